"""The plant as it was on a given day: its rules, streams and units. This is where "is it a leak?" is answered."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array, Row
from fieldkit.model.fields import SERVICES, TYPES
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
from fieldkit.programme.rule_book import RuleBook
from fieldkit.programme.standards import Standard, Standards, Traits, standard_for
from fieldkit.store.records import Facts, Records

READING_FIELDS = ["ppm", "over_range", "sensory"]

_OF_A_UNIT = ("ogi_frequency", "next_shutdown", "rules", "skip_periods", "new_source", "valve_improvement")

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


class Plant:
    def __init__(self, records: Records) -> None:
        self.records, self.register, self.states, self.clock = records, records.register, records.states, records.clock
        self.rules = records.once(RuleBook)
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
        self._changes = sorted({date.min, *self.stream_changes, *self.rules.changes})
        self._by_day: dict[date, Array] = {}
        self._by_epoch: dict[tuple[str, date], Array] = {}

    def stream(self, name: str, day: date) -> Row:
        """The first row reaches back."""
        rows = self.streams.get(name, [])
        return merged_stream(_in_force(rows, day) or rows[:1])

    def constituents_of(self, name: str, day: date) -> dict[str, float]:
        return {row.constituent: row.fraction for row in _in_force(self.constituents.get(name, []), day)}

    def unit(self, name: str, day: date) -> PlantUnit:
        """Each row changes the fields that it gives. Under Method 21, `ogi_frequency` is empty."""
        merged: Row = {"unit": name}
        for row in _in_force(self.units.get(name, []), day):
            given = {key: value for key in _OF_A_UNIT if (value := getattr(row, key)) is not None}
            # A row that gives nothing at all can only mean Method 21, and format 1 had no other way to say so.
            merged |= given
            if not given or row.ogi_frequency == NO_OGI:
                merged["ogi_frequency"] = None
        return PlantUnit(**merged)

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

    @cached_property
    def standards(self) -> Standards:
        return Standards(self.states, self.rules)

    def _places_on(self, day: date) -> Array:
        key = ("standard", self.epoch(day))
        if key not in self._by_epoch:
            carcinogenic = cmr = self.stream_values("carcinogenic", day, False)
            if any(pack.leak.cmr_ppm for pack in self.rules.packs):
                streams = {name: self.stream(name, day) for name in self.states["stream"].words}
                cmr = self.states["stream"].map(lambda name: is_cmr(streams[name]), bool)
            self._by_epoch[key] = self.standards.on(day, carcinogenic, cmr)
        return self._by_epoch[key]

    def standard(self, state: int, day: date) -> Standard:
        if day not in self._by_day:  # a large site asks this for each of its leaks
            self._by_day[day] = self._places_on(day)
        return self.standards.all[self._by_day[day].item(state)]

    def standards_on(self, day: date) -> list[Standard]:
        """Those that the components have. With no census yet, one for each type."""
        places = np.flatnonzero(np.bincount(self._places_on(day))).tolist()
        return [self.standards.all[place] for place in places] or [self.strictest(day, "", type_) for type_ in TYPES]

    def standard_of(self, component: int, day: date) -> Standard:
        return self.standard(self.states.of(component, day), day)

    def traits(self, state: int, day: date) -> Traits:
        fields = {name: self.states[name][state] for name in ("type", "service", "access", "designation")}
        stream = self.stream(self.states["stream"][state], day)
        return Traits(**fields, carcinogenic=bool(stream.get("carcinogenic")), cmr=bool(is_cmr(stream)))

    def answers(self, places: Array, question: Callable[[Standard], Any]) -> Array:
        return np.array([question(standard) for standard in self.standards.all] or [False])[places]

    def of_states(self, day: date, question: Callable[[Standard], Any]) -> Array:
        """An answer for each state, from its standard on the day."""
        return self.answers(self._places_on(day), question)

    def standard_places(self, readings: Facts[Reading]) -> Array:
        """Each one's place in `standards.all`."""
        places, states = np.zeros(len(readings), np.int32), self.states_of(readings)
        for day, rows in self.epochs(readings["time"]):
            places[rows] = self._places_on(day)[states[rows]]
        return places

    def of_readings(self, readings: Facts[Reading], question: Callable[[Standard], Any]) -> Array:
        """An answer for each reading, from its component's standard on its day."""
        return self.answers(self.standard_places(readings), question)

    def carcinogenic(self, day: date) -> Array:
        """For each component."""
        return self.stream_values("carcinogenic", day, False)[self.states.on(day)]

    def thresholds(self, day: date) -> Array:
        """For each component."""
        return self.of_states(day, lambda standard: float(standard.threshold))[self.states.on(day)]

    def thresholds_of(self, readings: Facts[Reading]) -> Array:
        return self.of_readings(readings, lambda standard: float(standard.threshold))

    def unit_is_carcinogenic(self, unit: str, day: date) -> bool:
        # From the census, since the round's register holds one component and not its whole unit.
        streams = self.records.census.streams_in(unit, day)
        return any(self.stream(stream, day).get("carcinogenic") for stream in streams)

    def may_leak(self, untagged: Untagged) -> bool:
        """A component with no tag has no known stream, so it is held to the lowest threshold that it could have."""
        if untagged.vent:
            return False
        if untagged.ppm is None and untagged.kg_h is not None:
            return not untagged.below_range
        standard = self.strictest(self.clock.day(untagged.time), untagged.unit or "", untagged.type)
        return bool(untagged.over_range or standard.exceeds(untagged.ppm or 0))

    def strictest(self, day: date, unit: str, type_: str | None = None) -> Standard:
        """Of those that a component with no designation can have in the unit."""
        pack, types = self.rules.at(day, unit), [type_] if type_ else TYPES
        possible = [Traits(own, service, carcinogenic=True, cmr=True) for own in types for service in SERVICES]
        return min((standard_for(pack, traits) for traits in possible), key=lambda standard: standard.threshold)

    @cached_property
    def lowest_threshold(self) -> float:
        packs = self.rules.packs
        tables = [table for pack in packs for table in (pack.leak.ppm, pack.leak.carcinogenic_ppm, pack.leak.cmr_ppm)]
        limits = [ppm for table in tables for ppm in table.values()]
        return min(limits + [rule.ppm for pack in packs for rule in pack.equipment if rule.ppm])

    def leaking(self, readings: Facts[Reading]) -> Array:
        """What is `high` is a leak, unless it is a designed vent, or a sign for which the rules ask a reading."""
        leaking = self.past_threshold(readings)
        sensed = np.flatnonzero(readings["sensory"] != 0)
        if len(sensed):
            leaking[sensed] |= self.of_readings(readings.take(sensed), lambda standard: standard.sign_is_leak)
        if leaking.any():
            leaking &= ~self.of_vents(readings)
        return leaking

    @cached_property
    def _vent_ids(self) -> Array:
        return self.records.ids_giving(READINGS, "vent")  # "no" is stored as nothing

    def of_vents(self, readings: Facts[Reading]) -> Array:
        return np.isin(readings["id"], self._vent_ids)

    def high(self, readings: Facts[Reading]) -> Array:
        """Past the threshold, over range, or seen, heard or smelt (Allegato H, table 1 and below it)."""
        return self.past_threshold(readings) | (readings["sensory"] != 0)

    def past_threshold(self, readings: Facts[Reading]) -> Array:
        past, rows = readings["over_range"] == 1, np.flatnonzero(readings["ppm"] >= self.lowest_threshold)
        high = readings.take(rows)
        places, background = self.standard_places(high), self.backgrounds(high)
        for place in np.flatnonzero(np.bincount(places)).tolist():
            own = places == place
            past[rows[own]] |= self.standards.all[place].exceeds(high["ppm"][own], background[own])
        return past

    def backgrounds(self, readings: Facts[Reading]) -> Array:
        """Loaded only where a rule takes it off. A reading that gives none is judged as read."""
        found = np.zeros(len(readings))
        if any(rule.above_background for pack in self.rules.packs for rule in pack.equipment):
            rows = np.flatnonzero(self.of_readings(readings, lambda standard: standard.equipment.above_background))
            ids = readings["id"][rows].tolist()
            stored = self.records.stored_facts(READINGS, ids, ["background"])
            by_id = dict(zip(stored["id"].tolist(), np.nan_to_num(stored["background"]).tolist(), strict=True))
            found[rows] = [by_id.get(number, 0) for number in ids]
        return found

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


def is_cmr(stream: Row) -> bool | None:
    return stream.get("cmr", stream.get("carcinogenic"))


def has_result(readings: Facts[Reading]) -> Array:
    return ~np.isnan(readings["ppm"]) | (readings["sensory"] != 0)
