"""A rule pack in words."""

from gettext import gettext as _

from fieldkit.i18n import N_, show
from fieldkit.model.fields import DELAY_GROUNDS, TYPES
from fieldkit.model.ldar_kinds import COMPONENTS, EVENT_NAMES
from fieldkit.model.periods import EVERY_YEARS, FREQUENCIES
from fieldkit.model.schema import choices
from fieldkit.programme.duty import DUTIES, FOLLOW_UP, ROUTINE
from fieldkit.programme.follow_ups import ANSWERS, SIGN_ANSWERS, time_allowed
from fieldkit.programme.leak import URGENCY
from fieldkit.programme.rules import (
    CalibrationRule,
    EquipmentRule,
    EventRule,
    GroundRule,
    LeakRule,
    RecurringRule,
    ReductionRule,
    RepairRule,
    Rules,
    Selective,
    YearsStep,
)

_EVENTS = EVENT_NAMES | choices(N_("enrolment"), N_("repair"))


def _whom(rule: Selective, otherwise: str, duty: str = ROUTINE) -> str:
    selected = {"type": rule.types, "service": rule.services, "access": rule.access, "designation": rule.designations}
    whom = [", ".join(map(COMPONENTS[name].word, words)) for name, words in selected.items() if words]
    if rule.without:
        whom.append(_("unless {words}").format(words=", ".join(map(COMPONENTS["designation"].word, rule.without))))
    if rule.carcinogenic is not None:
        whom.append(_("carcinogenic stream") if rule.carcinogenic else _("not a carcinogenic stream"))
    text = "; ".join(whom) or otherwise
    return text if duty in (ROUTINE, FOLLOW_UP) else f"{_(DUTIES[duty]) if duty in DUTIES else duty}, {text}"


def _after_event(rule: EventRule) -> str:
    events = ", ".join(_(_EVENTS[event]) for event in rule.events)
    owed = f"{_(ANSWERS[rule.answer])} {time_allowed(rule)}" if rule.answer in ANSWERS else time_allowed(rule)
    owed = _("nothing") if rule.answer == "none" else owed
    return f"{_whom(rule, _('all'), rule.duty)}; {events}: {owed} ({rule.source})"


def _recurring(duty: RecurringRule) -> str:
    frequency = _(FREQUENCIES[duty.frequency]) if duty.frequency else _("no date is set")
    if duty.monthly_until_clean:
        frequency = _("monthly until clean, then {frequency}").format(frequency=frequency)
    if duty.reducible:
        frequency += ", " + _("reducible")
    return f"{_whom(duty, _('all others'), duty.duty)}: {frequency} ({duty.source})"


def _equipment(rule: EquipmentRule) -> str:
    sign = _("after a sign of a leak, {answer} within {n} days")
    answer = _(SIGN_ANSWERS[rule.sign]) if rule.sign in SIGN_ANSWERS else ""
    told = [
        (rule.ppm, f"{'> ' if rule.at_threshold is False else ''}{show(rule.ppm)} ppm"),
        (rule.above_background, _("over background")),
        (rule.is_limit, _("a leak is itself a violation")),
        (rule.repair_ppm, _("repair is due only from {limit} ppm").format(limit=show(rule.repair_ppm))),
        (not rule.repair, _("the rules set no date for its repair")),
        (answer, sign.format(answer=answer, n=rule.sign_days)),
        (not rule.unread_needs_start, _("a drip or an alarm needs no first attempt")),
        (not rule.unread_needs_recheck, _("a drip or an alarm needs no re-check")),
        (rule.must_be_closed, _("it must be kept closed")),
    ]
    text = ", ".join(words for holds, words in told if holds) or _("the general threshold and days")
    return f"{_whom(rule, _('all others'))}: {text} ({rule.source})"


def _ground(rule: GroundRule) -> str:
    if rule.shutdowns:
        end = _("until the next shutdown ends") if rule.shutdowns == 1 else _("until the second shutdown ends")
    elif rule.months:
        end = _("within {n} months").format(n=rule.months)
    else:
        end = _("until its return to service") if rule.while_isolated else _("no date is set")
    return f"{_(DELAY_GROUNDS[rule.ground])} ({_whom(rule, _('all'))}): {end} ({rule.source})"


def _years(step: YearsStep, source: str) -> str:
    frequency = _(FREQUENCIES[EVERY_YEARS[step.years]])
    text = _("connectors: {frequency} with < {percent}% leaking").format(frequency=frequency, percent=show(step.under))
    if step.after:
        text += ", " + _("if it was {frequency}").format(
            frequency=" / ".join(_(FREQUENCIES[EVERY_YEARS[years]]) for years in step.after if years in EVERY_YEARS)
        )
    if step.half_years:
        text += ", " + _("half of the connectors within {years} years").format(years=step.half_years)
    return f"{text} ({source})"


def _limits(rules: Rules) -> list[str]:
    lines, difficult, pumps = [], rules.difficult, rules.pumps
    if difficult.percent:
        text = _("difficult valves under {percent}% of a unit's").format(percent=show(difficult.percent))
        lines.append(f"{text}{', ' + _('at new sources') if difficult.new_sources_only else ''} ({difficult.source})")
    if pumps.months:
        text = _("an improvement programme once {percent}% of pumps, and {pumps}, leak over {months} months")
        text = text.format(percent=show(pumps.percent), pumps=pumps.pumps, months=pumps.months)
        lines.append(f"{text} ({pumps.source})")
    return lines


def _thresholds(rule: LeakRule, by_type: dict[str, float]) -> str:
    parts = [f"{_(TYPES[name])} {show(ppm)}" for name, ppm in by_type.items() if name != "default"]
    if "default" in by_type:
        others = f"{_('all others')} {_('(our choice)')}" if rule.default_is_ours else _("all others")
        parts.append(f"{others if parts else _('all')} {show(by_type['default'])}")
    return "; ".join(parts)


def _clocks(repair: RepairRule) -> str:
    days = _("working days") if repair.working_days else _("calendar days")
    origin = _("detection") if repair.finish_from == "detection" else _("its start")
    recheck = _("re-check within {n} {days} of the finish").format(n=repair.days_to_recheck, days=days)
    clocks = [
        _("start within {n} {days} of detection").format(n=repair.days_to_start, days=days),
        *(_(URGENCY[why]) for why in repair.same_day),
        _("finish within {n} {days} of {origin}").format(n=repair.days_to_finish, days=days, origin=origin),
        _("re-check by the same day") if repair.recheck_within_finish else recheck,
    ]
    if not repair.delay_moves_start:
        clocks.append(_("a delay does not move the start"))
    return f"{'; '.join(clocks)} ({repair.source})"


def _ladder(reduction: ReductionRule) -> str:
    if reduction.scheme == "mean":
        ladder = _(
            "valves, by the mean of two periods: monthly from {percent}%; if elected, every 2 quarters under {two}%,"
            " and every 4 under {four}%"
        )
        figures = {"two": show(reduction.semiannual_under), "four": show(reduction.annual_under)}
        return f"{ladder.format(percent=show(reduction.percent), **figures)} ({reduction.source})"
    ladder = _("semiannual after {two} periods and annual after {five}, with {sign} {percent}% leaking")
    if reduction.scheme == "skip":
        ladder = _("if elected, skip 1 quarter after {two} and 3 after {five}, with {sign} {percent}% leaking")
    ladder = ladder.format(
        two=reduction.semiannual_after,
        five=reduction.annual_after,
        sign="≤" if reduction.at_limit else "<",
        percent=show(reduction.percent),
    )
    return f"{ladder} ({reduction.source})"


def _calibration(rule: CalibrationRule) -> list[str]:
    above = _("span gas at most {ppm} ppm above the threshold").format(ppm=show(rule.span_above_ppm))
    least = _("span gas at least {percent}% of the threshold").format(percent=show(rule.span_least_percent))
    lines = [f"{above} {_('(our choice)')}" if rule.span_above_is_ours else f"{above} ({rule.source})"]
    lines.append(f"{least} {_('(our choice)')}")
    if rule.drift_check:
        lines.append(f"{_('a drift check at the end of each day')} ({rule.source})")
    return lines


def describe_rules(rules: Rules) -> list[tuple[str, str]]:
    leak = rules.leak
    heading = _("Leak at or above (ppm)") if leak.at_threshold else _("Leak above (ppm)")
    pairs = [(heading, f"{_thresholds(leak, leak.ppm)} ({leak.source})")]
    if leak.carcinogenic_ppm:
        pairs.append((_("On carcinogenic streams (ppm)"), _thresholds(leak, leak.carcinogenic_ppm)))
    if leak.cmr_ppm:
        pairs.append((_("On CMR 1A or 1B streams (ppm)"), _thresholds(leak, leak.cmr_ppm)))
    pairs.append((_("Repairs"), _clocks(rules.repair)))
    monitoring = [_recurring(rule) for rule in rules.monitoring]
    if rules.repair.recheck_is_routine:
        monitoring.append(_("a Method 21 re-check also counts as the period's reading"))
    else:
        types = ", ".join(_(TYPES[name]) for name in rules.repair.recheck_is_routine_for)
        but = ", " + _("unless {words}").format(words=types) if types else ""
        monitoring.append(_("a re-check does not count as the period's reading") + but)
    reduction = [_ladder(rules.reduction), *(_years(step, rules.connectors.source) for step in rules.connectors.steps)]
    if percent := rules.reduction.read_percent:
        reduction.append(_("a good period needs {percent}% read (our choice)").format(percent=show(percent)))
    for heading, lines in (
        (_("By equipment"), [_equipment(rule) for rule in rules.equipment]),
        (_("Grounds for delay"), [_ground(rule) for rule in rules.grounds]),
        (_("Monitoring"), monitoring),
        (_("After an event"), [_after_event(rule) for rule in rules.event_rules]),
        (_("Reduction"), reduction),
        (_("Limits"), _limits(rules)),
        (_("Calibration"), _calibration(rules.calibration)),
    ):
        pairs += [("" if index else heading, line) for index, line in enumerate(lines)]
    return pairs
