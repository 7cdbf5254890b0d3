"""OGI surveys: which count, what they cover, and the Method 21 readings that an OGI unit still owes each year."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from fieldkit.i18n import N_
from fieldkit.model.clock import DAY, day_number, has_time
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import OGI, OGI_CHECKS, OgiCheck, OgiObservation
from fieldkit.model.periods import Period
from fieldkit.model.record import known
from fieldkit.model.timeline import ALWAYS, FOREVER
from fieldkit.programme.ogi_check import Check, Target, check_flow, judge
from fieldkit.programme.plant import Plant
from fieldkit.programme.start import programme_start
from fieldkit.store.records import Records

FAULTS = {
    "no-check": N_("no daily check of this camera that day"),
    "other-lens": N_("that day's check was with another lens"),
    "failed-check": N_("that day's check failed"),
    "before-check": N_("surveyed before that day's check"),
    "too-far": N_("further away than that day's check"),
}


@dataclass
class Survey:
    record: OgiObservation
    day: date
    fault: str = ""
    check: Check | None = None

    @property
    def distance_m(self) -> float:
        return self.record.distance_m if self.record.distance_m is not None else known(self.record.distance_ft) * 0.3048


def _setup(row: OgiObservation | OgiCheck) -> tuple[str, str]:
    return row.camera.casefold(), (row.lens or "").casefold()


class Surveys:
    def __init__(self, records: Records) -> None:
        self._plant = plant = records.once(Plant)
        self._states_in: dict[tuple[str, str | None], Array] = {}
        self.all = [Survey(row, plant.clock.day(row.time)) for row in records.all(OGI)]
        by_day = defaultdict(list)
        for survey in self.all:
            by_day[survey.day, _setup(survey.record)].append(survey)
        self.checks: list[Check] = []
        checks_by_day = defaultdict(list)
        rows = records.all(OGI_CHECKS)
        if records.only is not None and any(row.procedure == 1 for row in rows):
            # Such a check is judged by every stream surveyed that day, not only by these components'.
            self.checks, rows = records.whole.once(Surveys).checks, []
        for row in rows:
            day = plant.clock.day(row.time)
            surveyed = [self.components(survey) for survey in by_day[day, _setup(row)] if row.procedure == 1]
            target = self.target(day, row.procedure, np.concatenate(surveyed) if surveyed else None)
            self.checks.append(judge(row, target, plant.rules.at(day).ogi))
        for check in self.checks:
            checks_by_day[plant.clock.day(check.record.time), _setup(check.record)[0]].append(check)
        for survey in self.all:
            _tie(survey, checks_by_day[survey.day, _setup(survey.record)[0]])
        self.tagged: dict[int, list[Survey]] = defaultdict(list)
        self.credits: dict[tuple[str, str | None], list[Survey]] = defaultdict(list)
        for survey in self.all:
            if survey.record.tag:
                self.tagged[survey.record.component].append(survey)
            elif not survey.fault:
                self.credits[_place(survey.record)].append(survey)

    def components(self, survey: Survey) -> Array:
        if survey.record.tag:
            return np.array([survey.record.component])
        return self.members(survey.day, *_place(survey.record))

    def members(self, day: date, unit: str, area: str | None = None) -> Array:
        """The components that were in a unit, or in one area of it, on the day."""
        states, number = self._plant.states, day_number(day)
        if (unit, area) not in self._states_in:
            inside = states["unit"].isin(unit) & (states["area"].isin(area) if area else True)
            self._states_in[unit, area] = np.flatnonzero(inside)
        own = self._states_in[unit, area]
        components = states.component[own[(states.first[own] <= number) & (number <= states.last[own])]]
        return components[(self._enrolled[components] <= number) & (number < self._removed[components])]

    @cached_property
    def _enrolled(self) -> Array:
        return self._plant.register.days("enrolled", ALWAYS)

    @cached_property
    def _removed(self) -> Array:
        return self._plant.register.days("removed", FOREVER)

    def frequencies(self, day: date) -> dict[str, str]:
        found = {unit: self._plant.unit(unit, day).ogi_frequency for unit in self._plant.units}
        return {unit: frequency for unit, frequency in found.items() if frequency}

    def target(self, day: date, procedure: int | None, components: Array | None = None) -> Target:
        """Procedure 1 goes by the streams surveyed; before any survey, by those of every OGI unit."""
        plant, register = self._plant, self._plant.register
        rule, frequencies = plant.rules.at(day).ogi, self.frequencies(day)
        if procedure != 1:
            return Target(check_flow(rule, None, None))
        states, then = plant.states, plant.states.on(day)
        if components is None:
            components = np.flatnonzero(states["unit"].isin(*frequencies)[then] | (not frequencies))
        chosen = then[components[register.present(day)[components]]]
        pairs = sorted(set(zip(states["stream"].take(chosen).text(), states["unit"].take(chosen).text(), strict=True)))
        flows = []
        for stream, unit in pairs or [("", "")]:
            fraction = plant.stream(stream, day).get("detectable")
            if fraction is None:
                return Target(None, stream or "—")
            flows.append((check_flow(rule, frequencies.get(unit), fraction), stream, fraction))
        return Target(*min(flows))

    def of(self, component: int) -> Iterable[Survey]:
        """What says whether one component leaked. A unit's credit is silent on a day when its tag has a row."""
        own = [survey for survey in self.tagged.get(component, []) if survey.record.emits or not survey.fault]
        yield from (survey for survey in own if not survey.record.vent)
        states, days = self._plant.states, {survey.day for survey in own}
        for state in states.all_of(component) if self.credits else ():
            unit, area = states["unit"][state], states["area"][state]
            for survey in (*self.credits.get((unit, None), ()), *self.credits.get((unit, area), ())):
                was_there = self._enrolled[component] <= day_number(survey.day) < self._removed[component]
                if was_there and survey.day not in days and states.of(component, survey.day) == state:
                    yield survey


def _place(row: OgiObservation) -> tuple[str, str | None]:
    """Of a survey with no tag."""
    return row.unit or "", row.area


def _tie(survey: Survey, checks: list[Check]) -> None:
    """Narrow the camera's checks of that day. The test that leaves none is why the survey does not count."""
    time = survey.record.time
    tests = {
        "no-check": lambda check: True,
        "other-lens": lambda check: _setup(check.record) == _setup(survey.record),
        "failed-check": lambda check: check.passed,
        "before-check": lambda check: check.record.time <= time or not (has_time(time) and has_time(check.record.time)),
        "too-far": lambda check: survey.distance_m <= check.record.distance_m + 1e-6,
    }
    for fault, test in tests.items():
        if not (checks := list(filter(test, checks))):
            survey.fault = fault
            return
    survey.check = checks[-1]


@dataclass(kw_only=True)
class Coverage:
    unit: str
    year: int
    large: int
    large_read: int
    rest: int
    rest_read: int
    rest_needed: int
    to_read: list[int]  # the components that would complete it


def method21_coverage(records: Records, year: int) -> list[Coverage]:
    """Allegato H, SMART LDAR, item g. An unknown size counts as large."""
    plant, surveys, period = records.once(Plant), records.once(Surveys), Period.of(year)
    day, register = min(period.last, records.today), records.register
    units = surveys.frequencies(day)
    if not units or day < period.first or day < (records.once(programme_start) or day):
        return []
    states, readings = records.states, plant.readings
    is_excused = plant.of_states(day, lambda standard: standard.is_exempt)
    is_excused |= states["access"].isin("unsafe") & plant.of_states(day, lambda standard: standard.rules.is_us)
    types, active = states["type"], plant.in_programme(day) & ~is_excused[states.on(day)]
    is_small = states.numbers("size_in") < plant.of_states(day, lambda standard: standard.rules.ogi.large_in)
    is_weak = states.numbers("power_kw") < plant.of_states(day, lambda standard: standard.rules.ogi.large_kw)
    large = (types.isin("valve", "flange") & ~is_small) | (types.isin("pump") & ~is_weak) | types.isin("compressor")
    large = large[states.on(day)]
    within = (readings["time"] >= plant.clock.start(period.first)) & (readings["time"] < plant.clock.start(day + DAY))
    read = np.bincount(readings["component"][within & ~np.isnan(readings["ppm"])], minlength=len(register)) > 0
    found = []
    for unit in sorted(units):
        rule, members = plant.rules.at(day, unit).ogi, surveys.members(day, unit)
        members = members[active[members]]
        big, rest = members[large[members]], members[~large[members]]
        needed, done = math.ceil(len(rest) * rule.rest_percent / 100), int(read[rest].sum())
        easy = sorted(
            rest[~read[rest]].tolist(),
            key=lambda c: (register["access"][c] in ("difficult", "unsafe"), register["tag"][c]),
        )
        to_read = big[~read[big]].tolist() + easy[: max(needed - done, 0)]
        found.append(
            Coverage(
                unit=unit,
                year=year,
                large=len(big),
                large_read=int(read[big].sum()),
                rest=len(rest),
                rest_read=done,
                rest_needed=needed,
                to_read=to_read,
            )
        )
    return found
