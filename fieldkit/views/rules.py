"""A rule pack in words."""

import json
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.i18n import show
from fieldkit.model.fields import TYPES
from fieldkit.model.kinds import RULES
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.periods import FREQUENCIES
from fieldkit.programme.leak import URGENCY
from fieldkit.programme.rules import Duty, LeakRule, ReductionRule, RepairRule, Rules
from fieldkit.store.records import Records


def _duty(duty: Duty) -> str:
    selected = {"type": duty.types, "service": duty.services, "access": duty.access}
    whom = [", ".join(map(COMPONENTS[name].word, words)) for name, words in selected.items() if words]
    if duty.carcinogenic:
        whom.append(_("carcinogenic stream"))
    frequency = _(FREQUENCIES[duty.frequency]) if duty.frequency else _("no date is set")
    if duty.monthly_until_clean:
        frequency = _("monthly until clean, then {frequency}").format(frequency=frequency)
    if duty.reducible:
        frequency += ", " + _("reducible")
    return f"{'; '.join(whom) or _('all others')}: {frequency} ({duty.source})"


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
    return f"{'; '.join(clocks)} ({repair.source})"


def _ladder(reduction: ReductionRule) -> str:
    ladder = _("semiannual after {two} periods and annual after {five}, with {sign} {percent}% leaking").format(
        two=reduction.semiannual_after,
        five=reduction.annual_after,
        sign="≤" if reduction.at_limit else "<",
        percent=show(reduction.percent),
    )
    return f"{ladder} ({reduction.source})"


def describe_rules(rules: Rules) -> list[tuple[str, str]]:
    leak = rules.leak
    heading = _("Leak at or above (ppm)") if leak.at_threshold else _("Leak above (ppm)")
    pairs = [(heading, f"{_thresholds(leak, leak.ppm)} ({leak.source})")]
    if leak.carcinogenic_ppm:
        pairs.append((_("On carcinogenic streams (ppm)"), _thresholds(leak, leak.carcinogenic_ppm)))
    pairs.append((_("Repairs"), _clocks(rules.repair)))
    pairs += [(_("Monitoring") if index == 0 else "", _duty(duty)) for index, duty in enumerate(rules.monitoring)]
    return [*pairs, (_("Reduction"), _ladder(rules.reduction))]


def rule_listing(records: Records) -> Listing:
    """Each adopted pack whole, for scripts."""
    return Listing([], [{"effective": rules.effective} | json.loads(rules.pack) for rules in records.all(RULES)])
