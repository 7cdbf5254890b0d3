"""What subpart H's report says of each monitoring period, of the tests for no detectable emissions, and of releases."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise

import numpy as np

from fieldkit.i18n import N_
from fieldkit.model.clock import DAY
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.periods import Period
from fieldkit.model.record import known
from fieldkit.programme.connector_years import by_years, tally_of_connectors
from fieldkit.programme.course import Course
from fieldkit.programme.leak import Leak
from fieldkit.programme.periodic.repairs import by_type, counts
from fieldkit.programme.plant import READING_FIELDS, Plant
from fieldkit.programme.pump_months import pump_months
from fieldkit.programme.tallies import Tally
from fieldkit.programme.valve_means import by_means, tally_of_valves
from fieldkit.store.records import Facts, Records

STARTS = {
    "monthly-valves": N_("monthly monitoring of valves"),
    "valve-improvement": N_("an improvement programme for valves"),
    "pump-improvement": N_("an improvement programme for pumps"),
}


@dataclass(frozen=True, kw_only=True)
class MonitoringPeriod:
    unit: str | None
    type: str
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


def _of_course(course: Course | None, type_: str) -> Iterator[tuple[Period, Tally]]:
    """Each period that has been judged, and the one under way."""
    if not course:
        return
    yield from ((judged.tally.period, judged.tally) for judged in course.judged)
    stage = [stage for stage in course.stages if stage.first <= course.records.today][-1:]
    for window in (one.window for one in stage if one.window):
        so_far = Period(window.first, min(window.last, course.records.today))
        is_judged = any(judged.tally.period.first == window.first for judged in course.judged)
        tally = (tally_of_valves if type_ == "valve" else tally_of_connectors)(course, so_far)
        if tally and not is_judged:
            yield window, tally


def periods(records: Records, unit: str, leaks: list[Leak], period: Period) -> list[MonitoringPeriod]:
    figures = [
        (type_, span, tally.read, tally.leaking, tally.percent)
        for type_, courses in (("valve", by_means), ("connector", by_years))
        for span, tally in _of_course(records.once(courses).get(unit), type_)
    ]
    for month in records.once(pump_months).get(unit, ()):
        figures.append(("pump", month.month, month.read, month.leaking, month.percent))
    rows, of_type = [], by_type(leaks)
    for type_, span, monitored, leaking, percent in figures:
        if part := _overlap(span, period):
            own = counts(records, of_type.get(type_, []), part)
            row = MonitoringPeriod(
                unit=unit or None,
                type=type_,
                first=span.first,
                last=span.last,
                ended=span.last <= records.last_whole_day,
                monitored=monitored,
                leaking=leaking,
                percent=percent,
                not_repaired=own.delayed + own.late,
                nonrepairable=own.nonrepairable,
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
