"""Findings about deadlines and coverage. What was missed is read from the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.i18n import show
from fieldkit.model.clock import day_number, day_of_number
from fieldkit.model.columns import Array, runs
from fieldkit.model.periods import Period
from fieldkit.programme.duties import Duties, duties
from fieldkit.programme.duty import NOT_MET
from fieldkit.programme.follow_ups import follow_ups
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.start import programme_start
from fieldkit.programme.surveys import FAULTS, Surveys, method21_coverage


def _by_unit(scope: Scope, components: Array) -> Iterator[Case]:
    components, units = components[scope.chosen[components]], scope.register["unit"]
    components = components[np.argsort(units.codes[components], kind="stable")]
    for run in runs(units.codes[components]):
        yield Case(units[components[run.start]], scope.tags(components[run]), count=len(components[run]))


def _overdue(scope: Scope, ledger: Duties) -> Iterator[Finding]:
    rows = np.flatnonzero(ledger.chosen(scope.period, scope.unit) & ledger.not_met & ~ledger.is_repair)
    rows = rows[np.lexsort((ledger.due[rows], ledger.unit.codes[rows]))]
    text = _("Unit {group}: monitoring duties not met: {count} (due {when}).")
    for unit in runs(ledger.unit.codes[rows]):
        own, cases = rows[unit], []
        for day in runs(ledger.due[own]):
            tags, first = scope.tags(ledger.component[own[day]]), own[day.start]
            cases.append(Case(ledger.unit[first], tags, day_of_number(int(ledger.due[first])), count=len(own[day])))
        # Where a component has missed several, one more need add no tag and no day, and must still end a sign-off.
        repeats = len(own) > len(np.unique(ledger.component[own]))
        yield from gather("overdue", cases, text, key=str(len(own)) if repeats else "")


def monitoring(scope: Scope) -> Iterator[Finding]:
    records, plant = scope.records, scope.plant
    yield from _overdue(scope, records.once(duties))
    start = day_number(records.once(programme_start) or records.today)
    read = np.bincount(plant.readings["component"], minlength=len(scope.register)) > 0
    first_year_over = scope.register.days("enrolled", start) + 365 < day_number(records.today)
    # The US rules let much go unread, and set no limit on average factors.
    is_us = plant.of_states(records.today, lambda standard: standard.rules.is_us)[records.states.on(records.today)]
    unread = ~read & plant.in_programme(records.today) & first_year_over & ~is_us
    text = _("Unit {group}: components still unread after their first year: {count}.")
    yield from gather("average-factor", _by_unit(scope, np.flatnonzero(unread)), text)


def _case(scope: Scope, leak: Leak) -> Case:
    return Case(scope.records.states["unit"][leak.state_found], [leak.tag], leak.found)


def _was_open(scope: Scope, leak: Leak) -> bool:
    if not scope.chosen_states[leak.state_found]:
        return False
    period = scope.period
    return not period or (leak.found <= period.last and (not leak.closed or leak.closed >= period.first))


def _carried_in(scope: Scope, period: Period) -> Iterator[Leak]:
    """The leaks that began the period with a deadline behind them."""
    for leak in scope.records.once(schedule).leaks:
        if leak.missed and _was_open(scope, leak):
            passed = [deadline for deadline in leak.deadlines if deadline.due < period.first]
            undone = [
                deadline for deadline in passed if (deadline.done or deadline.lapsed or period.first) >= period.first
            ]
            if any(deadline.state(scope.records.last_whole_day) in NOT_MET for deadline in undone):
                yield leak


def repairs(scope: Scope) -> Iterator[Finding]:
    ledger, found = scope.records.once(duties), scope.records.once(schedule)
    late = ledger.late_leaks(ledger.chosen(scope.period, scope.unit))
    text = _("Unit {group}: leaks that missed a deadline: {count} (found {when}).")
    yield from gather("late-repair", (_case(scope, leak) for leak in late), text)
    if scope.period:
        counted = set(map(id, late))
        cases = [_case(scope, leak) for leak in _carried_in(scope, scope.period) if id(leak) not in counted]
        text = _("Unit {group}: leaks that were already past a deadline when the period began: {count} (found {when}).")
        yield from gather("still-late", cases, text)
    unrepaired = [leak for leak in found.leaks if leak.closed_by == "reading" and leak.owes_repair]
    cases = [_case(scope, leak) for leak in unrepaired if _was_open(scope, leak)]
    text = _("Unit {group}: leaks closed by a passing reading with no repair on record: {count} (found {when}).")
    yield from gather("closed-without-repair", cases, text)
    chronic = np.array(list(found.chronic), int)
    yield from gather("chronic", _by_unit(scope, chronic), _("Unit {group}: chronic emitters: {count}."))


def delays(scope: Scope) -> Iterator[Finding]:
    undated, stray = defaultdict(list), []
    of_follow_ups = {id(granted.delay) for item in scope.records.once(follow_ups) for granted in item.delays}
    for placed in scope.records.once(schedule).delays:
        delay, leak = placed.delay, placed.leak
        day = delay.decided or delay.until
        if leak and not delay.decided and any(_was_open(scope, fit) for fit in (leak, *placed.rivals)):
            undated[bool(placed.rivals)].append((leak, placed))
        elif not leak and id(delay) not in of_follow_ups and scope.covers(day, placed.component):
            stray.append(Case(scope.unit_of(placed.component, day), scope.tags([placed.component]), day))
    text = _("Unit {group}: delays with no day of decision, taken as timely: {count} (leaks found {when}).")
    yield from gather("undated-delay", (_case(scope, leak) for leak, _placed in undated[False]), text)
    text = _(
        "{tag}: the delay until {until} has no day of decision. It is given to the leak of {when},"
        " and would also fit the leaks found on: {others}."
    )
    for leak, placed in undated[True]:
        until, others = placed.delay.until, show([rival.found for rival in placed.rivals])
        yield from gather(
            "undated-delay", [_case(scope, leak)], text, key=str(until), tag=leak.tag, until=show(until), others=others
        )
    text = _("Unit {group}: delays with no leak open to take them: {count} ({when}).")
    yield from gather("stray-delay", stray, text)


def imaging(scope: Scope) -> Iterator[Finding]:
    surveys, states = scope.records.once(Surveys), scope.records.states
    for fault, why in FAULTS.items():
        cases = [
            Case(s.record.camera, [s.record.tag] if s.record.tag else [], s.day, (s.record.id,))
            for s in surveys.all
            if s.fault == fault and scope.covers(s.day)
            if scope.chosen_states[states.at(surveys.components(s), day_number(s.day))].any()
        ]
        text = _("Camera {group}: survey rows: {count} ({when});") + f" {_(why)}."
        yield from gather("ogi-too-far" if fault == "too-far" else "ogi-no-check", cases, text, key=fault)
    today = scope.records.today
    began = min(scope.records.once(programme_start) or today, today).year
    years = range(scope.period.first.year, scope.period.last.year + 1) if scope.period else range(began, today.year + 1)
    text = _("Unit {group}: components still to read by Method 21 in {year}: {count}.")
    for year in years:
        # A year still running can yet be completed.
        severity = None if scope.records.last_whole_day >= Period.of(year).last else "warning"
        for unit in method21_coverage(scope.records, year):
            if unit.to_read and scope.unit in (None, unit.unit):
                case = Case(unit.unit, scope.tags(unit.to_read), count=len(unit.to_read))
                yield from gather("m21-coverage", [case], text, severity, key=str(year), year=year)
