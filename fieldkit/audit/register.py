"""Findings about the records themselves."""

from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.exceptions import field_exceptions
from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.model.clock import NOON_S, day_number, earliest
from fieldkit.model.ldar_kinds import CALIBRATIONS, EVENTS, OGI, OGI_CHECKS, READINGS, REPAIRS
from fieldkit.model.record import known

_CLOCK_SLACK_S = 600


def _future(scope: Scope) -> Iterator[Case]:
    records = scope.records
    for kind in (READINGS, EVENTS, CALIBRATIONS, OGI, OGI_CHECKS):
        facts = records.facts(kind, ())
        limit = np.minimum(records.log.entered(facts["id"], facts["time"]), records.now) + _CLOCK_SLACK_S
        future = facts.take(earliest(facts["time"]) > limit)
        if kind.subject == "tag":
            future = future.take(np.append(scope.chosen, True)[future["component"]])  # -1, for no tag, is kept
        subjects = future.coded(kind.subject).text().tolist()
        for subject, time, number in zip(subjects, future["time"].tolist(), future["id"].tolist(), strict=True):
            tags = [subject] if subject and kind.subject == "tag" else []
            yield Case(kind.name, tags, records.clock.day(time), (number,))
    if not records.as_of:
        # Half a day's grace, since a repair dated today with no time of day is at noon.
        for repair in records.repairs_after(records.now + NOON_S):
            yield Case(REPAIRS.name, [repair.tag], records.clock.day(known(repair.finished or repair.started)))


def consistency(scope: Scope) -> Iterator[Finding]:
    records, readings = scope.records, scope.readings
    text = _("Records of {group} dated after their entry, or after today: {count} ({when}).")
    yield from gather("future-date", _future(scope), text)
    removed = scope.register.days("removed", day_number(records.today) + 10**6)[readings["component"]]
    text = _("Unit {group}: readings on components already removed: {count} ({when}).")
    yield from gather("removed-component", scope.cases(np.flatnonzero(scope.days > removed)), text)
    text = _("Unit {group}: leaking readings below their own background: {count} ({when}).")
    yield from gather(
        "background", scope.cases(np.flatnonzero(scope.leaking & (readings["background"] > readings["ppm"]))), text
    )
    exceptions = [item for item in field_exceptions(records) if scope.unit in (None, item.unit)]
    for leak, text in (
        (True, _("Unit {group}: leaks with no repair dates, on components not in the register: {count} ({when}).")),
        (False, _("Unit {group}: components not found, with no tag, or not in the register: {count} ({when}).")),
    ):
        cases = [
            Case(item.unit or "", [item.tag] if item.tag else [], records.clock.day(item.time))
            for item in exceptions
            if bool(item.leak) == leak
        ]
        yield from gather("field-exception", cases, text, "violation" if leak else None, "leak" if leak else "")
    cases = [Case(item.kind.name, [item.subject]) for item in records.conflicts()]
    yield from gather("conflict", cases, _("Two devices disagree on {group}: {count}."))
