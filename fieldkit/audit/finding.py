"""A finding groups like cases, names their records, and says what to do."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from gettext import gettext as _
from itertools import chain

from fieldkit.i18n import N_, show
from fieldkit.model.schema import choices

SEVERITIES = choices(N_("violation"), N_("warning"), N_("prompt"))
_PROMPT = N_("This is a prompt to look, not proof of a fault.")
# Each code's severity, and what to do about it.
CODES = {
    "overdue": ("violation", N_("`fieldkit duties` lists them, and `fieldkit route make --due` routes those unread.")),
    "late-repair": ("violation", N_("Finish the work. A delay moves only a date that has not passed.")),
    "still-late": ("warning", N_("Finish the work. A delay moves only a date that has not passed.")),
    "delay-ground": ("violation", N_("Such a delay moves no date. Repair the leak, or correct delay_ground.")),
    "delay-approver": ("violation", N_("Correct the record, with delay_approver.")),
    "delay-inferred": ("warning", N_("Check it, and correct the record with delay_ground.")),
    "delay-end": ("warning", N_("`fieldkit leaks` has the day that holds. Give the unit its next_shutdown.")),
    "detectable-emissions": ("violation", N_("Repair them, and check that the designation still holds.")),
    "difficult-cap": ("violation", N_("Make some of them accessible, and monitor those with the rest.")),
    "uncapped": ("violation", N_("Close them.")),
    "too-soon": ("warning", N_("Read them again later in the period.")),
    "pump-improvement": ("warning", N_("Run the programme until the mean is back under the limit.")),
    "undated-delay": ("warning", N_("Give the day of decision, as delay_decided.")),
    "stray-delay": ("warning", N_("Check the tag and the dates.")),
    "leak-corrected": ("warning", N_("Check that the change was right, or restore the record.")),
    "rules-changed": ("warning", N_("Check that the permit says so for the past too.")),
    "restated": ("warning", N_("`fieldkit restatements` lists them. Sign this off to give the reason.")),
    "closed-without-repair": ("warning", N_("Record the repair if one was made.")),
    "chronic": ("warning", N_("Replace them at the unit's next shutdown, and record the replacement.")),
    "no-calibration": ("violation", N_("Add the calibration records, or read the components again.")),
    "span-gas": (
        "violation",
        N_("Calibrate with a gas in the range that `fieldkit rules` gives, and read them again."),
    ),
    "zero-air": ("violation", N_("Check the zero air and the probe, and calibrate again.")),
    "no-result": ("warning", N_("Add the gas and what the instrument read, so that each test can be judged.")),
    "no-drift-check": ("violation", N_("Add the drift checks that were made, and end each day with one.")),
    "discarded-gas": ("warning", N_("Check that no leak was missed. `fieldkit list discards` lists them all.")),
    "unknown-word": (
        "warning",
        N_("If it means a leak or a value, correct the readings. If a reason, add it to the setting skip_reasons."),
    ),
    "certification": ("violation", N_("Run the quarterly tests, and record them.")),
    "drift": ("violation", N_("Check the instrument. `fieldkit route make --drift` makes the route.")),
    "short-dwell": ("prompt", _PROMPT),
    "too-fast": ("prompt", _PROMPT),
    "two-places": ("prompt", _PROMPT),
    "repeated-values": ("prompt", _PROMPT),
    "just-under": ("prompt", _PROMPT),
    "few-leaks": ("prompt", _PROMPT),
    "future-date": ("warning", N_("Check the clock. `fieldkit shift` moves a whole round.")),
    "removed-component": ("warning", N_("Check the tag, or the date of removal.")),
    "before-enrolment": ("warning", N_("That time is in no total. Correct the date of enrolment, or the reading.")),
    "leak-out-of-service": (
        "warning",
        N_("That time is in no total. Record the return to service, or correct the reading."),
    ),
    "measured-no-leak": (
        "warning",
        N_("The rules know a leak by its ppm, by a camera or by the senses. Add that record, or mark the vent."),
    ),
    "background": ("warning", N_("Check the background, which the emissions ignore.")),
    "field-exception": ("warning", N_("Work through `fieldkit exceptions`.")),
    "ogi-no-check": ("violation", N_("These surveys do not count. Add the check, or survey again.")),
    "ogi-too-far": ("violation", N_("These surveys do not count. Survey again from nearer.")),
    "m21-coverage": ("violation", N_("`fieldkit route make --coverage` makes the route that completes it.")),
    "average-factor": ("warning", N_("Read them: appendix A allows average factors in the first year only.")),
    "set-aside": ("warning", N_("Do not trust those values. `fieldkit damaged` lists them all: enter them again.")),
    "unregistered": ("warning", N_("They may be leaks. Accept the change, or add the components.")),
    "held": ("warning", N_("If they are true, accept them with `fieldkit sync accept`, or admit the device.")),
    "unreviewed": ("warning", N_("Accept or decline them: `fieldkit review` lists them.")),
    "conflict": ("warning", N_("Choose a value: `fieldkit conflicts` lists them.")),
}

# How a report's summary names the codes that can be violations.
BREACHES = {
    "overdue": N_("monitoring overdue"),
    "late-repair": N_("repairs late"),
    "delay-ground": N_("delays with no ground"),
    "delay-approver": N_("delays with no approver"),
    "detectable-emissions": N_("detectable emissions"),
    "difficult-cap": N_("too many difficult valves"),
    "uncapped": N_("lines left open"),
    "no-calibration": N_("readings with no calibration"),
    "span-gas": N_("readings with an unsuitable span gas"),
    "zero-air": N_("zero air not clean"),
    "no-drift-check": N_("readings with no drift check"),
    "certification": N_("quarterly instrument tests missing"),
    "drift": N_("instrument drift"),
    "field-exception": N_("leaks on components not in the register"),
    "ogi-no-check": N_("OGI surveys with no daily check"),
    "ogi-too-far": N_("OGI surveys from too far"),
    "m21-coverage": N_("Method 21 coverage short"),
}


@dataclass(frozen=True)
class Case:
    """One instance of a finding. Cases with the same `group` are told together."""

    group: str
    tags: list[str]
    day: date | None = None
    records: tuple[int, ...] = ()
    count: int = 1


@dataclass
class Finding:
    code: str
    severity: str
    tags: list[str]
    message: str
    id: str  # a hash of its cases, so that a new case ends a sign-off
    days: list[date] = field(default_factory=list)
    records: list[int] = field(default_factory=list)
    signed_off: str | None = None
    signed_by: str | None = None
    group: str = ""  # the unit, person or instrument that its cases share
    count: int = 0  # of its cases


def gather(
    code: str, cases: Iterable[Case], text: str, severity: str | None = None, key: str = "", **details: object
) -> Iterator[Finding]:
    """`text` may use {group}, {count}, {when} and the details. `key` tells apart findings of one code and group."""
    grouped = defaultdict(list)
    for case in cases:
        grouped[case.group].append(case)
    for group, found in sorted(grouped.items()):
        # Not a set, whose order would be random: tags come nearly sorted, and then sort several times quicker.
        tags = sorted(dict.fromkeys(chain.from_iterable(case.tags for case in found)))
        days = sorted({case.day for case in found if case.day})
        when = " – ".join(dict.fromkeys(map(show, days[:1] + days[-1:])))
        count = sum(case.count for case in found)
        name = hashlib.sha256("\0".join([code, key, group, *tags, *map(str, days)]).encode()).hexdigest()[:8]
        message = text.format(group=group or "—", count=show(count), when=when, **details)
        records = sorted(record for case in found for record in case.records)
        usual_severity, remedy = CODES[code]
        yield Finding(
            code=code,
            severity=severity or usual_severity,
            tags=tags,
            message=f"{message} {_(remedy)}",
            id=name,
            days=days,
            records=records,
            group=group,
            count=count,
        )
