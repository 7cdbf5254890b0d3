"""Findings about deadlines and coverage."""

from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.model.clock import day_number, day_of_number
from fieldkit.model.columns import Array, runs
from fieldkit.model.periods import Period
from fieldkit.programme.chronic import chronic_emitters
from fieldkit.programme.due import next_due
from fieldkit.programme.leaks import schedule
from fieldkit.programme.surveys import FAULTS, Surveys, method21_coverage


def _by_unit(scope: Scope, components: Array, days: Array | None = None) -> Iterator[Case]:
    keep = scope.chosen[components]
    components, days = components[keep], np.zeros(keep.sum(), int) if days is None else days[keep]
    key = scope.register["unit"].codes[components].astype(np.int64) * 10**6 + days
    order = np.argsort(key, kind="stable")
    for run in runs(key[order]):
        some, day = components[order[run]], int(days[order[run.start]])
        yield Case(scope.unit_of(some[0]), scope.tags(some), day_of_number(day) if day else None, count=len(some))


def monitoring(scope: Scope) -> Iterator[Finding]:
    records, plant = scope.records, scope.plant
    due, today = records.once(next_due), day_number(records.today)
    late = due.day <= day_number(records.last_whole_day)
    text = _("Unit {group}: components overdue for monitoring: {count} (due {when}).")
    yield from gather("overdue", _by_unit(scope, due.component[late], due.day[late]), text)
    readings = plant.readings
    first = day_number(records.clock.day(readings["time"].min())) if len(readings) else today
    read = np.bincount(readings["component"], minlength=len(scope.register)) > 0
    since = scope.register.days("enrolled", first)
    unread = ~read & plant.in_programme(records.today) & (since + 365 < today)
    text = _("Unit {group}: components still unread after their first year: {count}.")
    yield from gather("average-factor", _by_unit(scope, np.flatnonzero(unread)), text)


def repairs(scope: Scope) -> Iterator[Finding]:
    first = scope.period.first if scope.period else None
    leaks = [
        (leak, Case(scope.unit_of(leak.component), [leak.tag], leak.found))
        for leak in scope.records.once(schedule).leaks
        if (leak.missed or leak.closed_by == "reading") and scope.chosen[leak.component]
        if not scope.period
        or (leak.found <= scope.period.last and (not leak.closed or not first or leak.closed >= first))
    ]
    text = _("Unit {group}: leaks that missed a deadline: {count} (found {when}).")
    yield from gather("late-repair", (case for leak, case in leaks if leak.late), text)
    text = _("Unit {group}: leaks closed by a passing reading with no repair on record: {count} (found {when}).")
    yield from gather("closed-without-repair", (case for leak, case in leaks if leak.closed_by == "reading"), text)
    chronic = np.array(list(scope.records.once(chronic_emitters)), int)
    yield from gather("chronic", _by_unit(scope, chronic), _("Unit {group}: chronic emitters: {count}."))


def imaging(scope: Scope) -> Iterator[Finding]:
    surveys = scope.records.once(Surveys)
    for fault, why in FAULTS.items():
        cases = [
            Case(s.record.camera, [s.record.tag] if s.record.tag else [], s.day, (s.record.id,))
            for s in surveys.all
            if s.fault == fault and scope.covers(s.day) and scope.chosen[surveys.components(s)].any()
        ]
        text = _("Camera {group}: survey rows: {count} ({when});") + f" {_(why)}."
        yield from gather("ogi-too-far" if fault == "too-far" else "ogi-no-check", cases, text, key=fault)
    today = scope.records.today
    began = min([today, *(survey.day for survey in surveys.all[:1])]).year
    years = range(scope.period.first.year, scope.period.last.year + 1) if scope.period else range(began, today.year + 1)
    for year in years:
        # A year still running can yet be completed.
        finished = scope.records.last_whole_day >= Period.of(year).last
        for unit in method21_coverage(scope.records, year):
            if unit.to_read and scope.unit in (None, unit.unit):
                text = _("Unit {group}: components still to read by Method 21 in {year}: {count}.").replace(
                    "{year}", str(year)
                )
                case = Case(unit.unit, scope.tags(unit.to_read), count=len(unit.to_read))
                yield from gather("m21-coverage", [case], text, None if finished else "warning", str(year))
