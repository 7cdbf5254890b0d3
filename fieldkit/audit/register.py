"""Findings about the records themselves, and the exceptions that come back from the field."""

import hashlib
from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.model.clock import day_number
from fieldkit.model.columns import Row, ends, time_order
from fieldkit.model.kinds import KINDS, SIGNOFFS
from fieldkit.model.ldar_kinds import REPAIRS, UNTAGGED
from fieldkit.programme.plant import Plant
from fieldkit.programme.reduction import attempts
from fieldkit.store.conflicts import conflicts
from fieldkit.store.records import Records

_CLOCK_SLACK_S = 600
_UNTAGGED = ("type", "ppm", "over_range", "leak", "technician", "instrument")


def field_exceptions(records: Records) -> list[Row]:
    """Open ones: a later reading, a removal or a sign-off closes each."""
    register, plant, found = records.register, records.once(Plant), []
    tried = records.once(attempts)
    tried = tried.take(
        tried.coded("reason").isin("not-found", "tag-missing") & register.present(records.today)[tried["component"]]
    )
    tried = tried.take(time_order(tried["component"], tried["time"]))
    for row in tried.take(ends(tried["component"])).rows():
        if not ((plant.readings["component"] == row["component"]) & (plant.readings["time"] > row["time"])).any():
            place = {name: register[name][row["component"]] or None for name in ("tag", "unit", "location")}
            found.append({"exception": row["reason"], "time": row["time"], **place} | dict.fromkeys(_UNTAGGED))
    for row in records.rows(UNTAGGED):
        found.append(
            {"exception": "untagged", "tag": None}
            | {name: row.get(name) for name in ("time", "unit", "location", *_UNTAGGED)}
            | {"leak": plant.may_leak(row)}
        )
    closed = {row["finding"] for row in records.rows(SIGNOFFS)}
    for row in found:
        row["id"] = hashlib.sha256(
            repr([row[k] for k in ("exception", "time", "tag", "ppm")] + [row["tag"] or row["location"]]).encode()
        ).hexdigest()[:8]
    return sorted((row for row in found if row["id"] not in closed), key=lambda row: (row["time"], row["id"]))


def _future(scope: Scope) -> Iterator[Case]:
    records = scope.records
    entered = np.array(records.conn.execute("SELECT id, entered FROM batch ORDER BY id").fetchall(), np.int64)
    for kind in (KINDS[name] for name in ("readings", "events", "calibrations", "ogi", "ogi-checks")):
        facts = records.facts(kind, ())
        limit = np.minimum(entered[np.searchsorted(entered[:, 0], facts["id"] >> 32), 1], records.now) + _CLOCK_SLACK_S
        # A date with no time of day is stored as noon, and is early only if the day itself is.
        for row in facts.take(facts["time"] - (facts["time"] % 1 > 0) * 43200 > limit).rows():
            if row.get("component", -1) < 0 or scope.chosen[row["component"]]:
                yield Case(
                    kind.name, [row["tag"]] if row.get("tag") else [], records.clock.day(row["time"]), (row["id"],)
                )
    for row in (
        records.rows(REPAIRS, "max(started, coalesce(finished, 0)) - 43200 > ?", records.now)
        if not records.as_of
        else ()
    ):
        yield Case(REPAIRS.name, [row["tag"]], records.clock.day(row["finished"] or row["started"]))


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
    exceptions = [row for row in field_exceptions(records) if scope.unit in (None, row["unit"])]
    for leak, text in (
        (True, _("Unit {group}: leaks with no repair dates, on components not in the register: {count} ({when}).")),
        (False, _("Unit {group}: components not found, with no tag, or not in the register: {count} ({when}).")),
    ):
        cases = [
            Case(row["unit"] or "", [row["tag"]] if row["tag"] else [], records.clock.day(row["time"]))
            for row in exceptions
            if bool(row["leak"]) == leak
        ]
        yield from gather("field-exception", cases, text, "violation" if leak else None, "leak" * leak)
    cases = [Case(item.kind.name, [item.subject]) for item in conflicts(records.conn)]
    yield from gather("conflict", cases, _("Two devices disagree on {group}: {count}."))
