"""The plant as it was on a given day: its rules, streams and units. This is where "is it a leak?" is answered."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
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
    NO_OGI,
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


def _by_name(rows: list[Dated], name: Callable[[Dated], str]) -> dict[str, list[Dated]]:
    found = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.effective or ""):
        found[name(row)].append(row)
    return found


def _in_force(rows: list[Dated], day: date) -> list[Dated]:
    return [row for row in rows if (row.effective or "") <= day.isoformat()]


def merged_stream(rows: Iterable[Stream]) -> Row:
    """Each row, in order of date, changes the fields that it gives."""
    return {name: value for row in rows for name, value in STREAMS.values(row).items() if value is not None}


class Terms(NamedTuple):
    """What holds for a leak found on one day. The columns have a row for each state of a component."""

    rules: Rules
    thresholds: Array
    carcinogenic: Array
    start_by: date


class Plant:
    def __init__(self, records: Records) -> None:
        self.records, self.register, self.states, self.clock = records, records.register, records.states, records.clock
        self.rules = RuleBook(records)
        self.calendar = WorkCalendar(records.settings.holidays, records.settings.own_holidays)
        self.streams = _by_name(records.all(STREAMS), lambda row: row.stream)
        self.constituents = _by_name(records.all(CONSTITUENTS), lambda row: row.stream)
        self.units = _by_name(records.all(UNITS), lambda row: row.unit)
        dated = [row.effective for rows in self.streams.values() for row in rows]
        dated += [row.effective for rows in self.constituents.values() for row in rows]
        self.stream_changes = sorted({date.fromisoformat(day) for day in dated if day})
        # Good news dated later than this is a slip, and must neither close a leak nor meet a duty. Tomorrow is allowed,
        # since two devices' clocks can differ.
        self.horizon = min(self.clock.start(records.today + 2 * DAY), records.cutoff)
        self._changes = sorted({date.min, *self.stream_changes, *self.rules.dates})
        self._terms: dict[date, Terms] = {}
        self._by_epoch: dict[tuple[str, date], Array] = {}

    def stream(self, name: str, day: date) -> Row:
        """The first row reaches back."""
        rows = self.streams.get(name, [])
        return merged_stream(_in_force(rows, day) or rows[:1])

    def constituents_of(self, name: str, day: date) -> dict[str, float]:
        return {row.constituent: row.fraction for row in _in_force(self.constituents.get(name, []), day)}

    def unit(self, name: str, day: date) -> PlantUnit:
        """Each row changes the fields that it gives. Under Method 21, `ogi_frequency` is empty."""
        frequency = shutdown = None
        for row in _in_force(self.units.get(name, []), day):
            # A row that gives nothing at all can only mean Method 21, and format 1 had no other way to say so.
            if row.ogi_frequency or not row.next_shutdown:
                frequency = None if row.ogi_frequency == NO_OGI else row.ogi_frequency
            shutdown = row.next_shutdown or shutdown
        return PlantUnit(unit=name, ogi_frequency=frequency, next_shutdown=shutdown)

    def epoch(self, day: date) -> date:
        """The day since which no rule or stream has changed."""
        return self._changes[bisect_right(self._changes, day) - 1]

    def epochs(self, times: Array) -> list[tuple[date, Array]]:
        """The times, split by the rules and streams in force at them."""
        which = np.searchsorted([self.clock.start(day) for day in self._changes[1:]], times, "right")
        return [(self._changes[index], np.flatnonzero(which == index)) for index in np.flatnonzero(np.bincount(which))]

    def states_of(self, facts: Facts[Reading]) -> Array:
        """The state that each one's component had on its day."""
        if not self.states.any_changed:
            return facts["component"]
        return self.states.at(facts["component"], self.clock.days(facts["time"]))

    def stream_values(self, name: str, day: date, default: float) -> Array:
        """A field of each state's stream, as that stream was on the day."""
        key = (name, self.epoch(day))
        if key not in self._by_epoch:
            self._by_epoch[key] = self.states["stream"].map(
                lambda stream: self.stream(stream, day).get(name, default), type(default)
            )
        return self._by_epoch[key]

    def _state_thresholds(self, day: date) -> Array:
        key = ("threshold", self.epoch(day))
        if key not in self._by_epoch:
            rule, types = self.rules.at(day).leak, self.states["type"]
            ordinary = types.map(partial(rule.threshold, carcinogenic=False))
            special = types.map(partial(rule.threshold, carcinogenic=True))
            self._by_epoch[key] = np.where(self.stream_values("carcinogenic", day, False), special, ordinary)
        return self._by_epoch[key]

    def carcinogenic(self, day: date) -> Array:
        """For each component."""
        return self.stream_values("carcinogenic", day, False)[self.states.on(day)]

    def thresholds(self, day: date) -> Array:
        """For each component."""
        return self._state_thresholds(day)[self.states.on(day)]

    def thresholds_of(self, readings: Facts[Reading]) -> Array:
        found, states = np.zeros(len(readings)), self.states_of(readings)
        for day, rows in self.epochs(readings["time"]):
            found[rows] = self._state_thresholds(day)[states[rows]]
        return found

    def unit_is_carcinogenic(self, unit: str, day: date) -> bool:
        # From the census, since the round's register holds one component and not its whole unit.
        streams = self.records.census.streams_in(unit, day)
        return any(self.stream(stream, day).get("carcinogenic") for stream in streams)

    def terms(self, day: date) -> Terms:
        if day not in self._terms:
            rules = self.rules.at(day)
            self._terms[day] = Terms(
                rules=rules,
                thresholds=self._state_thresholds(day),
                carcinogenic=self.stream_values("carcinogenic", day, False),
                start_by=self.calendar.add(day, rules.repair.days_to_start, rules.repair.working_days),
            )
        return self._terms[day]

    def may_leak(self, untagged: Untagged) -> bool:
        """A component with no tag has no known stream, so it is held to the lowest threshold that it could have."""
        if untagged.vent:
            return False
        if untagged.ppm is None and untagged.kg_h is not None:
            return not untagged.below_range
        rule, ppm = self.rules.at(self.clock.day(untagged.time)).leak, untagged.ppm or 0
        limit = min(rule.threshold(type_, True) for type_ in TYPES if untagged.type in (None, type_))
        return bool(untagged.over_range) or rule.exceeds(ppm, limit)

    @cached_property
    def lowest_threshold(self) -> float:
        leak_rules = [pack.leak for pack in self.rules.packs]
        return min(ppm for rule in leak_rules for ppm in (*rule.ppm.values(), *rule.carcinogenic_ppm.values()))

    def leaking(self, readings: Facts[Reading]) -> Array:
        """What is `high` is a leak, unless it is marked as a designed vent."""
        leaking = self.high(readings)
        if leaking.any():
            leaking &= ~self.of_vents(readings)
        return leaking

    @cached_property
    def _vent_ids(self) -> Array:
        return self.records.ids_giving(READINGS, "vent")  # "no" is stored as nothing

    def of_vents(self, readings: Facts[Reading]) -> Array:
        return np.isin(readings["id"], self._vent_ids)

    def high(self, readings: Facts[Reading]) -> Array:
        """Past the threshold as read, over range, or seen, heard or smelt (Allegato H, table 1 and below it)."""
        leaking = (readings["over_range"] == 1) | (readings["sensory"] != 0)
        rows = np.flatnonzero(readings["ppm"] >= self.lowest_threshold)
        high = readings.take(rows)
        limits = self.thresholds_of(high)
        for day, some in self.epochs(high["time"]):
            leaking[rows[some]] |= self.rules.at(day).leak.exceeds(high["ppm"][some], limits[some])
        return leaking

    @cached_property
    def readings(self) -> Facts[Reading]:
        """Every reading that says whether its component leaked. A reason for no reading does not."""
        return self._telling(self.records.facts(READINGS, READING_FIELDS))

    def readings_of(self, components: Array) -> Facts[Reading]:
        """The same for a few components, without loading the rest."""
        return self._telling(self.records.facts_of(READINGS, READING_FIELDS, components))

    def _telling(self, found: Facts[Reading]) -> Facts[Reading]:
        told = has_result(found)
        if (future := found["time"] >= self.horizon).any():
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

    def covered(self, day: date) -> Array:
        """For each component: whether the programme covers its stream."""
        return self.stream_values("in_programme", day, default=True)[self.states.on(day)]

    def in_programme(self, day: date) -> Array:
        """Enrolled, not removed, in service at the day's end, and on a stream that the programme covers."""
        active = self.register.present(day) & self.covered(day)
        end = self.clock.start(day + DAY)
        for component, spans in self.outages.items():
            if any(left < end <= returned for left, returned in spans):
                active[component] = False
        return active


def has_result(readings: Facts[Reading]) -> Array:
    return ~np.isnan(readings["ppm"]) | (readings["sensory"] != 0)
