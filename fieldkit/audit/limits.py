"""Findings about what the rules forbid outright, and about the grounds of delays."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from gettext import gettext as _

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.i18n import N_, show, show_number
from fieldkit.model.periods import Period
from fieldkit.programme.grounds import FAULTS, Allowance, Grounds
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.limits import detectable_emissions, read_too_soon, too_many_difficult
from fieldkit.programme.pump_months import pump_months
from fieldkit.programme.start import programme_start
from fieldkit.programme.visual import VisualChecks

# By code and key: the severity where it is not the code's own, and what is wrong with the delays.
_ABOUT_DELAYS = {
    **{("delay-ground", fault): (None, why) for fault, why in FAULTS.items()},
    ("delay-approver", "signed"): (None, N_("the rules ask who decided it, and no approver is on record")),
    ("delay-approver", ""): ("warning", N_("no approver is on record")),
    ("delay-inferred", ""): (None, N_("it gives no ground, so the one that its reason names was taken")),
    ("delay-end", "sooner"): (None, N_("its ground ends it before the day given")),
    ("delay-end", "unplanned"): (None, N_("no shutdown is logged or planned near the day given")),
}


def _wrong_with(scope: Scope, leak: Leak, allowance: Allowance) -> Iterator[tuple[str, str]]:
    delay, rule = allowance.delay, allowance.rule
    if allowance.fault:
        yield "delay-ground", allowance.fault
    if not rule:
        return
    if not delay.approver:
        yield "delay-approver", "signed" if rule.signed else ""
    if not delay.ground:
        yield "delay-inferred", ""
    if allowance is leak.allowances[-1] and not leak.closed:
        unit = scope.records.states["unit"][leak.state_found]
        if allowance.until < delay.until:
            yield "delay-end", "sooner"
        elif scope.records.once(Grounds).outlasts_plan(allowance, unit, delay.decided or leak.found):
            yield "delay-end", "unplanned"


def delay_grounds(scope: Scope) -> Iterator[Finding]:
    """A fault belongs to the day of the decision. A warning about a delay's end stands while its leak is open."""
    cases = defaultdict(list)
    for leak in (leak for leak in scope.records.once(schedule).leaks if leak.delays and leak.rules.grounds):
        unit = scope.records.states["unit"][leak.state_found]
        for allowance in leak.allowances if scope.chosen_states[leak.state_found] else ():
            day = allowance.delay.decided or leak.found
            for code, key in _wrong_with(scope, leak, allowance):
                if scope.covers(day) or (code == "delay-end" and scope.period and day <= scope.period.last):
                    cases[code, key].append(Case(unit, [leak.tag], day))
    text = _("Unit {group}: delays decided {when}: {count}. For each, {why}.")
    for (code, key), (severity, why) in _ABOUT_DELAYS.items():
        yield from gather(code, cases[code, key], text, severity, key, why=_(why))


def _days_of_the_cap(scope: Scope) -> list[date]:
    """The last day of each quarter, so that a year's findings are those of its quarters."""
    today, period = scope.records.today, scope.period
    if not period:
        return [today]
    start = scope.records.once(programme_start) or date.min
    parts = Period(period.first, min(period.last, today)).split("quarterly") if period.first <= today else []
    return [part.last for part in parts if part.last >= start]


def _difficult(scope: Scope) -> Iterator[Finding]:
    by_unit = defaultdict(list)
    for day in _days_of_the_cap(scope):
        for over in too_many_difficult(scope.records, day):
            if scope.unit in (None, over.unit):
                by_unit[over.unit, over.is_sure].append((day, over))
    text = _("Unit {group}: {difficult} of {valves} valves are difficult to monitor ({when}). The cap is under {cap}%.")
    for (unit, is_sure), found in by_unit.items():
        cases, last = [Case(unit, scope.tags(over.difficult), day) for day, over in found], found[-1][1]
        figures = {"difficult": show(len(last.difficult)), "valves": show(last.valves), "cap": show(last.rule.percent)}
        doubt = "" if is_sure else " " + _("It holds for a new source: say whether the unit is one, as new_source.")
        yield from gather("difficult-cap", cases, text + doubt, None if is_sure else "warning", "", **figures)


def _uncapped(scope: Scope) -> Iterator[Finding]:
    records, cases = scope.records, defaultdict(list)
    for component, checks in records.once(VisualChecks).troubles.items():
        for check in (check for check in checks if check.seen == "uncapped"):
            if scope.covers(day := records.clock.day(check.time), component):
                equipment = scope.plant.standard_of(component, day).equipment
                case = Case(scope.unit_of(component, day), scope.tags([component]), day, (check.id,))
                cases[None if equipment.must_be_closed else "warning"].append(case)
    text = _("Unit {group}: lines found with no cap, plug or closed purge: {count} ({when}).")
    for severity, some in cases.items():
        yield from gather("uncapped", some, text, severity, key=severity or "")


def equipment(scope: Scope) -> Iterator[Finding]:
    leaks = [leak for leak in detectable_emissions(scope.records) if scope.covers(leak.found, leak.component)]
    cases = [Case(scope.unit_of(leak.component, leak.found), [leak.tag], leak.found) for leak in leaks]
    text = _("Unit {group}: leaks on equipment that must have no detectable emissions: {count} ({when}).")
    yield from gather("detectable-emissions", cases, text)
    yield from _difficult(scope)
    yield from _uncapped(scope)


def gaps(scope: Scope) -> Iterator[Finding]:
    early = [(component, day) for component, day in read_too_soon(scope.records) if scope.covers(day, component)]
    cases = [Case(scope.unit_of(component, day), scope.tags([component]), day) for component, day in early]
    text = _("Unit {group}: readings too soon after the last period's: {count} ({when}).")
    yield from gather("too-soon", cases, text)


def improvement(scope: Scope) -> Iterator[Finding]:
    text = _(
        "Unit {group}: its pumps call for a quality improvement programme ({when}). Over {months} months, a mean of"
        " {mean} of {pumps} leaked."
    )
    for unit, months in scope.records.once(pump_months).items():
        over = [one for one in months if one.needs_programme and scope.covers(one.month.last)]
        if over and scope.unit in (None, unit):
            last, cases = over[-1], [Case(unit, [], one.month.last) for one in over]
            mean = show_number(float(last.mean or 0), 1)
            yield from gather("pump-improvement", cases, text, months=last.rule.months, mean=mean, pumps=last.pumps)
