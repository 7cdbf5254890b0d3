"""Every check of a site's records."""

from fieldkit.audit import (
    calibration,
    contradictions,
    discards,
    duties,
    instruments,
    limits,
    reasons,
    register,
    revisions,
    unsettled,
    work,
)
from fieldkit.audit.finding import Finding
from fieldkit.audit.scope import Scope

# Those that can find a violation, and so bear on a closed year.
_OF_THE_RULES = (
    duties.monitoring,
    duties.repairs,
    duties.imaging,
    limits.delay_grounds,
    limits.equipment,
    calibration.daily,
    instruments.quarterly_tests,
    instruments.drift,
    register.consistency,
)
_OTHERS = (
    contradictions.with_the_register,
    contradictions.measured_with_no_leak,
    discards.discarded_gas,
    reasons.unknown_words,
    duties.delays,
    limits.gaps,
    limits.improvement,
    revisions.corrected_leaks,
    revisions.changed_rules,
    revisions.changed_rules_of_units,
    unsettled.set_aside,
    unsettled.awaiting_review,
    unsettled.unregistered,
    unsettled.held,
    work.pace,
    work.values,
    work.few_leaks,
)


def violations(scope: Scope) -> list[Finding]:
    return [finding for check in _OF_THE_RULES for finding in check(scope) if finding.severity == "violation"]


def every_finding(scope: Scope) -> list[Finding]:
    return [finding for check in (*_OF_THE_RULES, *_OTHERS) for finding in check(scope)]
