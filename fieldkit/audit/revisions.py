"""Findings about changes to the past: a leak that was corrected away, and rules that were replaced."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.audit.thresholds import no_longer_leaks
from fieldkit.i18n import show
from fieldkit.measures import show_amount
from fieldkit.model.columns import Array, Row
from fieldkit.model.fields import SENSES
from fieldkit.model.kinds import RULES
from fieldkit.model.ldar_kinds import OGI, READINGS, UNITS, UNTAGGED
from fieldkit.model.schema import AnyKind
from fieldkit.model.visual_kinds import VISUAL_CHECKS
from fieldkit.programme.plant import READING_FIELDS
from fieldkit.programme.visual import found_something
from fieldkit.store.records import Facts, Records
from fieldkit.store.versions import VOID

_LEAKS_NAMED = 5


@dataclass(frozen=True, kw_only=True)
class _Lost:
    """A leak that a change took away."""

    batch: int
    reason: str
    unit: str
    tag: str
    day: date
    record: int
    was: str


def _who(records: Records, batch: int, reason: str) -> dict[str, str]:
    origin = records.log.origin(batch)
    return {
        "author": origin.author or origin.device,
        "entered": show(records.clock.local(origin.entered)),
        "reason": reason or origin.source or "—",
    }


def _as_read(ppm: float | None, over_range: bool | None, sensory: str | None = None) -> str:
    parts = [] if ppm is None else [f"{'>' if over_range else ''}{show(ppm)} ppm"]
    return ", ".join([*parts, _(SENSES[sensory])] if sensory else parts)


def _as_found(kind: AnyKind, row: Row) -> str:
    if kind is VISUAL_CHECKS:
        return ", ".join(kind[name].word(row[name]) for name in ("seen", "sensor") if row[name])
    return _("seen by OGI") if kind is OGI else _as_read(row["ppm"], row["over_range"], row.get("sensory"))


def _leaking(scope: Scope, facts: Facts) -> Array:  # type: ignore[type-arg]
    if facts.kind is READINGS:
        return scope.plant.high(facts) & ~scope.plant.of_vents(facts)  # with the signs that call for a reading
    if facts.kind is VISUAL_CHECKS:
        return found_something(facts)
    if facts.kind is OGI:
        return (facts["leak"] == 1) & (facts["vent"] != 1)
    return np.array([scope.plant.may_leak(seen) for seen in facts.records()], bool)


def _superseded(scope: Scope, kind: AnyKind, fields: list[str]) -> Iterator[_Lost]:
    records, superseded = scope.records, scope.records.revisions.of_facts(kind)
    by_row = {row: item for item in superseded for row in item.rows}
    if not by_row:
        return
    old = records.stored_facts(kind, list(by_row), fields)
    standing = records.facts(kind, fields)
    standing = standing.take(_leaking(scope, standing))
    whose = "component" if kind.subject == "tag" else kind.subject
    still_leaks = dict(zip(standing["id"].tolist(), standing["time"].tolist(), strict=True))
    moments = set(zip(standing[whose].tolist(), standing["time"].tolist(), strict=True))
    old = old.take(_leaking(scope, old))
    for row, subject in zip(old.rows(), old[whose].tolist(), strict=True):
        item, day = by_row[row["id"]], records.clock.day(row["time"])
        # A leak that was moved to a later day is gone from its own, and its deadlines with it.
        is_no_later = item.now in still_leaks and records.clock.day(still_leaks[item.now]) <= day
        if is_no_later or (subject, row["time"]) in moments:
            continue
        was = _as_found(kind, row)
        if kind is UNTAGGED:
            was = was or show_amount(row["kg_h"], "kg/h")
            unit, tag = row["unit"] or "", ""
        else:
            unit, tag = scope.unit_of(subject, day), scope.register["tag"][subject]
        yield _Lost(batch=item.by.batch, reason=item.by.reason, unit=unit, tag=tag, day=day, record=row["id"], was=was)


def _thresholds_raised(scope: Scope) -> Iterator[_Lost]:
    for reading, change, earlier in no_longer_leaks(scope.records):
        day = scope.records.clock.day(reading.time)
        unit, tag = scope.unit_of(reading.component, day), scope.register["tag"][reading.component]
        was = f"{_as_read(reading.ppm, False)}, {change.field} {show(earlier)}"
        yield _Lost(batch=change.batch, reason=change.reason, unit=unit, tag=tag, day=day, record=reading.id, was=was)


def corrected_leaks(scope: Scope) -> Iterator[Finding]:
    """One finding for each change and unit."""
    every = [
        *_superseded(scope, READINGS, READING_FIELDS),
        *_superseded(scope, OGI, ["leak", "vent"]),
        *_superseded(scope, UNTAGGED, ["ppm", "over_range", "kg_h"]),
        *_superseded(scope, VISUAL_CHECKS, ["seen", "sensor"]),
        *_thresholds_raised(scope),
    ]
    by_change: dict[tuple[int, str], list[_Lost]] = {}
    for lost in sorted(every, key=lambda lost: (lost.day, lost.tag, lost.was)):
        if scope.covers(lost.day) and scope.unit in (None, lost.unit):
            by_change.setdefault((lost.batch, lost.unit), []).append(lost)
    text = _("Unit {group}: leaks that {author} corrected or voided on {entered}: {count} ({leaks}). Reason: {reason}.")
    for some in by_change.values():
        named = [f"{lost.tag} {show(lost.day)}: {lost.was}".strip() for lost in some[:_LEAKS_NAMED]]
        leaks = "; ".join([*named, "…"] if len(some) > _LEAKS_NAMED else named)
        cases = [Case(lost.unit, [lost.tag] if lost.tag else [], lost.day, (lost.record,)) for lost in some]
        who = _who(scope.records, some[0].batch, some[0].reason)
        key = str(scope.records.log.origin(some[0].batch).clock)
        yield from gather("leak-corrected", cases, text, key=key, leaks=leaks, **who)


def changed_rules(scope: Scope) -> Iterator[Finding]:
    """Rules that were adopted from a day leave the past alone. Replacing or voiding a pack does not."""
    records = scope.records
    names = {row.entity: json.loads(row.pack)["name"] for row in records.all(RULES)}
    for edit in records.revisions.edits(RULES):
        since = date.min if edit.entity == "-" else date.fromisoformat(edit.entity)
        if since > records.today or (edit.field == VOID and edit.value is None and edit.entity in names):
            continue
        if edit.field == VOID:
            text = _("On {entered} {author} voided the rules that held from {since}.")
        elif since == date.min:
            text = _("On {entered} {author} replaced the rules throughout, with {pack}.")
        else:
            text = _("On {entered} {author} replaced the rules that held from {since}, with {pack}.")
        pack = "" if edit.field != "pack" else json.loads(edit.value)["name"]
        details = _who(records, edit.batch, edit.reason) | {"since": show(since), "pack": pack}
        if edit.field in (VOID, "pack"):
            yield from gather("rules-changed", [Case("", [])], text, key=f"{edit.entity} {edit.id}", **details)


def changed_rules_of_units(scope: Scope) -> Iterator[Finding]:
    """The same for a unit's own pack."""
    records = scope.records
    text = _("On {entered} {author} replaced, voided or withdrew the rules of unit {group}. Reason: {reason}.")
    for unit, by in records.revisions.taken_back(UNITS, "rules", naming="unit"):
        if scope.unit in (None, unit):
            details = _who(records, by.batch, by.reason)
            yield from gather("rules-changed", [Case(unit, [])], text, key=f"{by.entity} {by.id}", **details)
