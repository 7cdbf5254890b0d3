"""The plant as it was on a given day: its rules, streams and units. This is where "is it a leak?" is answered."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array, Row
from fieldkit.model.fields import TYPES
from fieldkit.model.ldar_kinds import (
    CONSTITUENTS,
    EVENTS,
    READINGS,
    STREAMS,
    UNITS,
    Constituent,
    Event,
    PlantUnit,
    Reading,
    Stream,
    Untagged,
)
from fieldkit.programme.calendar import WorkCalendar
from fieldkit.programme.rules import RuleBook, Rules
from fieldkit.store.records import Facts, Records

READING_FIELDS = ["ppm", "over_range", "sensory"]


Dated = TypeVar("Dated", Stream, Constituent, PlantUnit)


def _timeline(rows: list[Dated], key: Callable[[Dated], str]) -> dict[str, list[Dated]]:
    by_key = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.effective or ""):
        by_key[key(row)].append(row)
    return by_key


def _in_force(rows: list[Dated], day: date) -> list[Dated]:
    return [row for row in rows if (row.effective or "") <= day.isoformat()]


class Terms(NamedTuple):
    """What holds for a leak found on one day."""

    rules: Rules
    thresholds: Array
    carcinogenic: Array
    start_by: date


class Plant:
    def __init__(self, records: Records) -> None:
        self.records, self.register, self.clock = records, records.register, records.clock
        self.rules = RuleBook(records)
        self.calendar = WorkCalendar(records.settings.holidays, records.settings.own_holidays)
        self.streams = _timeline(records.all(STREAMS), lambda row: row.stream)
        self.constituents = _timeline(records.all(CONSTITUENTS), lambda row: row.stream)
        self.units = _timeline(records.all(UNITS), lambda row: row.unit)
        dated = [row.effective for rows in self.streams.values() for row in rows]
        dated += [row.effective for rows in self.constituents.values() for row in rows]
        self.stream_changes = sorted({date.fromisoformat(day) for day in dated if day})
        self._changes = sorted({date.min, *self.stream_changes, *self.rules.dates})
        self._terms: dict[date, Terms] = {}
        self._by_epoch: dict[tuple[str, date], Array] = {}

    def stream(self, name: str, day: date) -> Row:
        """A dated row changes the fields that it gives. The first row reaches back."""
        rows = self.streams.get(name, [])
        return {
            k: v for row in _in_force(rows, day) or rows[:1] for k, v in STREAMS.values(row).items() if v is not None
        }

    def constituents_of(self, name: str, day: date) -> dict[str, float]:
        return {row.constituent: row.fraction for row in _in_force(self.constituents.get(name, []), day)}

    def unit(self, name: str, day: date) -> PlantUnit:
        """A unit with no row in force has every optional field empty."""
        rows = _in_force(self.units.get(name, []), day)
        return rows[-1] if rows else PlantUnit(unit=name)

    def epoch(self, day: date) -> date:
        """The day since which no rule or stream has changed."""
        return self._changes[bisect_right(self._changes, day) - 1] if len(self._changes) > 1 else date.min

    def stream_values(self, name: str, day: date, default: float) -> Array:
        key = (name, self.epoch(day))
        if key not in self._by_epoch:
            self._by_epoch[key] = self.register["stream"].map(
                lambda s: self.stream(s, day).get(name, default), type(default)
            )
        return self._by_epoch[key]

    def carcinogenic(self, day: date) -> Array:
        return self.stream_values("carcinogenic", day, False)

    def unit_is_carcinogenic(self, unit: str, day: date) -> bool:
        # From the census, since the round's register holds one component and not its whole unit.
        streams = self.records.census.streams_in(unit, day)
        return any(self.stream(stream, day).get("carcinogenic") for stream in streams)

    def thresholds(self, day: date) -> Array:
        key = ("threshold", self.epoch(day))
        if key not in self._by_epoch:
            rule, types = self.rules.at(day).leak, self.register["type"]
            ordinary, special = (types.map(partial(rule.threshold, carcinogenic=c)) for c in (False, True))
            self._by_epoch[key] = np.where(self.carcinogenic(day), special, ordinary)
        return self._by_epoch[key]

    def terms(self, day: date) -> Terms:
        if day not in self._terms:
            rules = self.rules.at(day)
            start_by = self.calendar.add(day, rules.repair.days_to_start, rules.repair.working_days)
            self._terms[day] = Terms(rules, self.thresholds(day), self.carcinogenic(day), start_by)
        return self._terms[day]

    def epochs(self, times: Array) -> list[tuple[date, Array]]:
        """The times, split by the rules and streams in force at them."""
        which = np.searchsorted([self.clock.start(day) for day in self._changes[1:]], times, "right")
        return [(self._changes[index], np.flatnonzero(which == index)) for index in np.flatnonzero(np.bincount(which))]

    def exceeds(self, ppm: Array, components: Array, day: date) -> Array:
        limit = self.thresholds(day)[components]
        return ppm >= limit if self.rules.at(day).leak.at_threshold else ppm > limit

    def may_leak(self, untagged: Untagged) -> bool:
        """A component with no tag has no known stream, so it is held to the lowest threshold that it could have."""
        rule, ppm = self.rules.at(self.clock.day(untagged.time)).leak, untagged.ppm or 0
        limit = min(rule.threshold(type_, True) for type_ in TYPES if untagged.type in (None, type_))
        return bool(untagged.over_range) or ppm > limit or (rule.at_threshold and ppm == limit)

    def leaking(self, readings: Facts[Reading]) -> Array:
        """Past the threshold as read, over range, or seen, heard or smelt (Allegato H, table 1 and below it)."""
        leaking = (readings["over_range"] == 1) | (readings["sensory"] != 0)
        lowest = min(min(*p.leak.ppm.values(), *p.leak.carcinogenic_ppm.values(), 1e9) for p in self.rules.packs)
        high = np.flatnonzero(readings["ppm"] >= lowest)
        for day, rows in self.epochs(readings["time"][high]):
            leaking[high[rows]] |= self.exceeds(readings["ppm"][high[rows]], readings["component"][high[rows]], day)
        return leaking

    @cached_property
    def readings(self) -> Facts[Reading]:
        """Every reading that says whether its component leaked. A reason for no reading does not."""
        found = self.records.facts(READINGS, READING_FIELDS)
        told = has_result(found)
        # A pass dated in the future is a slip, and must neither close a leak nor put off a duty.
        if (future := found["time"] >= self.clock.start(self.records.today + 2 * DAY)).any():
            told &= ~future | self.leaking(found)
        return found if told.all() else found.take(told)

    @cached_property
    def events(self) -> dict[int, list[Event]]:
        by_component = defaultdict(list)
        for row in self.records.all(EVENTS):
            by_component[row.component].append(row)
        return by_component

    @cached_property
    def outages(self) -> dict[int, list[tuple[float, float]]]:
        """When each component was out of service. An outage with no end runs on."""
        found: dict[int, list[tuple[float, float]]] = {}
        for component, events in self.events.items():
            spans: list[tuple[float, float]] = []
            for row in sorted(events, key=lambda row: (row.time, row.event == "in-service")):
                out = bool(spans) and spans[-1][1] == np.inf
                if row.event == "out-of-service" and not out:
                    spans.append((self.clock.boundary(row.time), np.inf))
                elif row.event == "in-service" and out:
                    spans[-1] = (spans[-1][0], self.clock.boundary(row.time))
            if spans:
                found[component] = spans
        return found

    def in_programme(self, day: date) -> Array:
        """Enrolled, not removed, in service at the day's end, and on a stream that the programme covers."""
        active = self.register.present(day) & self.stream_values("in_programme", day, default=True)
        end = self.clock.start(day) + 86399
        active[[c for c, spans in self.outages.items() if any(a <= end < b for a, b in spans)]] = False
        return active


def has_result(readings: Facts[Reading]) -> Array:
    return ~np.isnan(readings["ppm"]) | (readings["sensory"] != 0)
