"""Findings about changes to the past: a leak that was corrected away, and rules that were replaced."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.i18n import show
from fieldkit.model.columns import Array
from fieldkit.model.fields import SENSES
from fieldkit.model.kinds import RULES
from fieldkit.model.ldar_kinds import COMPONENTS, OGI, READINGS, STREAMS, UNTAGGED, Reading
from fieldkit.model.schema import AnyKind
from fieldkit.programme.plant import READING_FIELDS
from fieldkit.store.records import Facts, Records
from fieldkit.store.revisions import Corrected
from fieldkit.store.versions import VOID, Version

_LEAKS_NAMED = 5


@dataclass(frozen=True, kw_only=True)
class _Lost:
    """A leak that a change took away."""

    by: Version
    unit: str
    tag: str
    day: date
    record: int
    was: str


def _who(records: Records, change: Version) -> dict[str, str]:
    origin = records.log.origin(change.batch)
    return {
        "author": origin.author or origin.device,
        "entered": show(records.clock.local(origin.entered)),
        "reason": change.reason or origin.source or "—",
    }


def _as_read(ppm: float | None, over_range: bool | None, sensory: str | None = None) -> str:
    parts = [] if ppm is None else [f"{'>' if over_range else ''}{show(ppm)} ppm"]
    return ", ".join([*parts, _(SENSES[sensory])] if sensory else parts)


def _leaking(scope: Scope, facts: Facts) -> Array:  # type: ignore[type-arg]
    if facts.kind is READINGS:
        return scope.plant.leaking(facts)
    if facts.kind is OGI:
        return facts["leak"] == 1
    return np.array([scope.plant.may_leak(seen) for seen in facts.records()], bool)


def _superseded(scope: Scope, kind: AnyKind, fields: list[str]) -> Iterator[_Lost]:
    records, superseded = scope.records, scope.records.revisions.of_facts(kind)
    by_row = {row: item for item in superseded for row in item.rows}
    if not by_row:
        return
    old = records.stored_facts(kind, list(by_row), fields)
    # The records' view may end before the day to which a leak was moved.
    present = records.seen_from or records
    standing = present.facts(kind, fields)
    standing = standing.take(_leaking(Scope(present), standing))
    whose = "component" if kind.subject == "tag" else kind.subject
    still_leaks = set(standing["id"].tolist())
    moments = set(zip(standing[whose].tolist(), standing["time"].tolist(), strict=True))
    old = old.take(_leaking(scope, old))
    for row, subject in zip(old.rows(), old[whose].tolist(), strict=True):
        item, day = by_row[row["id"]], records.clock.day(row["time"])
        if item.now in still_leaks or (subject, row["time"]) in moments:
            continue
        was = _("seen by OGI") if kind is OGI else _as_read(row["ppm"], row["over_range"], row.get("sensory"))
        if kind is UNTAGGED:
            yield _Lost(by=item.by, unit=row["unit"] or "", tag="", day=day, record=row["id"], was=was)
        else:
            unit, tag = scope.unit_of(subject, day), scope.register["tag"][subject]
            yield _Lost(by=item.by, unit=unit, tag=tag, day=day, record=row["id"], was=was)


def _leaked_if(scope: Scope, reading: Reading, day: date, field: str, value: object) -> bool:
    """Whether a reading would be a leak if its component's type or stream, or that stream, had another value."""
    plant, states = scope.plant, scope.records.states
    state = states.of(reading.component, day)
    type_ = str(value) if field == "type" else states["type"][state]
    stream = str(value or "") if field == "stream" else states["stream"][state]
    carcinogenic = value if field == "carcinogenic" else plant.stream(stream, day).get("carcinogenic")
    threshold = plant.rules.at(day).leak.threshold(type_, bool(carcinogenic))
    return bool(plant.exceeds(np.array(reading.ppm), threshold, day))


def _thresholds_raised(scope: Scope) -> Iterator[_Lost]:
    """A correction of a type or a stream removes a leak where it puts the threshold above the reading."""
    records, plant = scope.records, scope.plant
    high = plant.readings.take(plant.readings["ppm"] >= plant.lowest_threshold)
    high = high.take(~plant.leaking(high))
    entities = set(scope.register["entity"].take(high["component"]).text()) if len(high) else set()
    corrections: dict[tuple[str, str], list[Corrected]] = {}
    for field in ("type", "stream"):
        for item in records.revisions.of_field(COMPONENTS, field, entities):
            corrections[field, item.entity] = [item]
    names = {row.entity: row.stream for rows in plant.streams.values() for row in rows}
    for item in records.revisions.of_field(STREAMS, "carcinogenic", names):
        corrections.setdefault(("carcinogenic", names[item.entity]), []).append(item)
    for reading in high.records() if corrections else ():
        day, entity = records.clock.day(reading.time), scope.register["entity"][reading.component]
        stream = records.states["stream"][records.states.of(reading.component, day)]
        for field, name in (("type", entity), ("stream", entity), ("carcinogenic", stream)):
            for item in corrections.get((field, name), ()):
                if earlier := [value for value in item.earlier if _leaked_if(scope, reading, day, field, value)]:
                    was = f"{_as_read(reading.ppm, False)}, {field} {show(earlier[-1])}"
                    unit, tag = scope.unit_of(reading.component, day), scope.register["tag"][reading.component]
                    yield _Lost(by=item.by, unit=unit, tag=tag, day=day, record=reading.id, was=was)


def corrected_leaks(scope: Scope) -> Iterator[Finding]:
    """One finding for each change and unit."""
    every = [
        *_superseded(scope, READINGS, READING_FIELDS),
        *_superseded(scope, OGI, ["leak"]),
        *_superseded(scope, UNTAGGED, ["ppm", "over_range"]),
        *_thresholds_raised(scope),
    ]
    by_change: dict[tuple[int, str], list[_Lost]] = {}
    for lost in sorted(every, key=lambda lost: (lost.day, lost.tag, lost.was)):
        if scope.covers(lost.day) and scope.unit in (None, lost.unit):
            by_change.setdefault((lost.by.batch, lost.unit), []).append(lost)
    text = _("Unit {group}: leaks that {author} corrected or voided on {entered}: {count} ({leaks}). Reason: {reason}.")
    for some in by_change.values():
        named = [f"{lost.tag} {show(lost.day)}: {lost.was}".strip() for lost in some[:_LEAKS_NAMED]]
        leaks = "; ".join([*named, "…"] if len(some) > _LEAKS_NAMED else named)
        cases = [Case(lost.unit, [lost.tag] if lost.tag else [], lost.day, (lost.record,)) for lost in some]
        change = some[0].by
        key = f"{change.id} {change.clock}"
        yield from gather("leak-corrected", cases, text, key=key, leaks=leaks, **_who(scope.records, change))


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
        details = _who(records, edit) | {"since": show(since), "pack": pack}
        if edit.field in (VOID, "pack"):
            yield from gather("rules-changed", [Case("", [])], text, key=f"{edit.entity} {edit.id}", **details)
