"""What subpart H's report says of each monitoring period, of the tests for no detectable emissions, and of releases."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fieldkit.i18n import N_
from fieldkit.model.clock import DAY
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.periods import Period
from fieldkit.model.record import known
from fieldkit.programme.connector_years import by_years, tally_of_connectors
from fieldkit.programme.course import Course, days_of
from fieldkit.programme.leak import Leak
from fieldkit.programme.periodic.repairs import by_type, counts
from fieldkit.programme.plant import READING_FIELDS, Plant
from fieldkit.programme.pump_months import pump_months
from fieldkit.programme.standards import Standard
from fieldkit.programme.valve_means import by_means, tally_of_valves
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Facts, Records

_ETHYLENE_OXIDE = "ethylene-oxide"
STARTS = {
    "monthly-valves": N_("monthly monitoring of valves"),
    "valve-improvement": N_("an improvement programme for valves"),
    "pump-improvement": N_("an improvement programme for pumps"),
}


@dataclass(frozen=True, kw_only=True)
class MonitoringPeriod:
    unit: str | None
    type: str
    designation: str | None  # of those that are monitored apart from the rest
    first: date
    last: date
    ended: bool  # one that has not is given so far
    monitored: int
    leaking: int
    percent: float | None
    # Of the part that lies in the report's own period, so that two reports never count one repair.
    not_repaired: int
    nonrepairable: int


@dataclass(frozen=True, kw_only=True)
class LimitTest:
    unit: str | None
    tag: str
    type: str
    time: date | datetime
    ppm: float
    background: float | None
    passed: bool


@dataclass(frozen=True, kw_only=True)
class Release:
    unit: str | None
    tag: str
    time: date | datetime
    note: str | None


@dataclass(frozen=True, kw_only=True)
class Start:
    unit: str | None
    date: date
    what: str


def _overlap(one: Period, other: Period) -> Period | None:
    first, last = max(one.first, other.first), min(one.last, other.last)
    return Period(first, last) if first <= last else None


class _Figures(NamedTuple):
    type: str
    span: Period
    until: date  # its repairs are counted until the next period begins, which can be later than its own end
    monitored: int
    leaking: int
    percent: float | None
    designation: str | None = None


def _of_course(course: Course | None, type_: str) -> Iterator[_Figures]:
    """Each period that has begun. One that has not been judged is given so far."""
    if not course:
        return
    judged = {one.tally.period.first: one.tally for one in course.judged}
    for stage, following in pairwise(stage for stage in course.stages if stage.window):
        until = following.first - DAY
        span = Period(stage.first, min(known(stage.window).last, until))
        if span.first <= course.records.today:
            so_far = Period(span.first, min(span.last, course.records.today))
            tally = judged.get(span.first) or (tally_of_valves if type_ == "valve" else tally_of_connectors)(
                course, so_far
            )
            counted = (tally.read, tally.leaking, tally.percent) if tally else (0, 0, None)
            yield _Figures(type_, span, until, *counted)


def _in_ethylene_oxide(standard: Standard) -> bool:
    return _ETHYLENE_OXIDE in standard.equipment.designations and standard.equipment.counts_as != "pump"


def _of_ethylene_oxide(records: Records, unit: str, period: Period) -> Iterator[_Figures]:
    """Those valves and connectors are monthly, and on no ladder."""
    plant, visits = records.once(Plant), records.once(Visits)
    for part in Period(period.first, min(period.last, records.today)).split("monthly"):
        month = Period.around(part.first, "monthly")
        day = min(month.last, records.today)
        types = plant.of_states(day, lambda one: one.equipment.counts_as if _in_ethylene_oxide(one) else "")
        types = np.where(records.states["unit"].isin(unit), types, "")[records.states.on(day)]
        for type_ in ("valve", "connector"):
            chosen = np.flatnonzero((types == type_) & records.register.present(month.first, day))
            read = int(visits.read.any_within(chosen, *days_of(month)).sum())
            leaking = int(visits.found_leaking(chosen, *days_of(month)).sum())
            if len(chosen):
                yield _Figures(
                    type_, month, month.last, read, leaking, 100 * leaking / read if read else None, _ETHYLENE_OXIDE
                )


def periods(records: Records, unit: str, leaks: list[Leak], period: Period) -> list[MonitoringPeriod]:
    figures = [
        *_of_course(records.once(by_means).get(unit), "valve"),
        *_of_course(records.once(by_years).get(unit), "connector"),
        *_of_ethylene_oxide(records, unit, period),
    ]
    for one in records.once(pump_months).get(unit, ()):
        figures.append(_Figures("pump", one.month, one.month.last, one.read, one.leaking, one.percent))
    rows, of_type = [], by_type(records, leaks)
    for item in figures:
        if part := _overlap(Period(item.span.first, item.until), period):
            own = [leak for leak in of_type[item.type] if _in_ethylene_oxide(leak.standard) == bool(item.designation)]
            repairs = counts(records, own, part)
            row = MonitoringPeriod(
                unit=unit or None,
                type=item.type,
                designation=item.designation,
                first=item.span.first,
                last=item.span.last,
                ended=item.span.last <= records.last_whole_day,
                monitored=item.monitored,
                leaking=item.leaking,
                percent=item.percent,
                not_repaired=repairs.delayed + repairs.late,
                nonrepairable=repairs.nonrepairable,
            )
            rows.append(row)
    return rows


def _readings_against_a_limit(records: Records, period: Period) -> Facts[Reading]:
    span = records.clock.start(period.first), records.clock.start(period.last + DAY)
    found = records.facts(READINGS, READING_FIELDS, *span)
    is_test = records.once(Plant).of_readings(found, lambda standard: standard.equipment.is_limit)
    return found.take(is_test & ~np.isnan(found["ppm"]))


def tests(records: Records, unit: str, period: Period) -> list[LimitTest]:
    plant, found = records.once(Plant), records.once(_readings_against_a_limit, period)
    found = found.take(records.states["unit"].isin(unit)[plant.states_of(found)])
    columns = (found.records(), plant.states_of(found).tolist(), plant.leaking(found).tolist())
    return [
        LimitTest(
            unit=unit or None,
            tag=records.register["tag"][reading.component],
            type=records.states["type"][state],
            time=records.clock.when(reading.time),
            ppm=known(reading.ppm),
            background=reading.background,
            passed=not leaks,
        )
        for reading, state, leaks in sorted(zip(*columns, strict=True), key=lambda row: (row[0].time, row[0].tag))
    ]


def releases(records: Records, unit: str, period: Period) -> list[Release]:
    events = [row for own in records.once(Plant).events.values() for row in own if row.event == "release"]
    found = []
    for row in sorted(events, key=lambda row: (row.time, row.tag)):
        day = records.clock.day(row.time)
        if day in period and records.states["unit"][records.states.of(row.component, day)] == unit:
            tag = records.register["tag"][row.component]
            found.append(Release(unit=unit or None, tag=tag, time=records.clock.when(row.time), note=row.note))
    return found


def starts(records: Records, unit: str, period: Period) -> list[Start]:
    course, plant = records.once(by_means).get(unit), records.once(Plant)
    days = [date.fromisoformat(row.effective) for row in plant.units.get(unit, ()) if row.effective]
    histories = {
        "monthly-valves": [(stage.first, stage.frequency == "monthly") for stage in (course.stages if course else ())],
        "valve-improvement": [(day, bool(plant.unit(unit, day).valve_improvement)) for day in (date.min, *days)],
        "pump-improvement": [(one.month.last, one.needs_programme) for one in records.once(pump_months).get(unit, ())],
    }
    return [
        Start(unit=unit or None, date=day, what=what)
        for what, history in histories.items()
        for (_before, held), (day, holds) in pairwise(history)
        if holds and not held and day in period and day <= records.today
    ]
