"""Readings that were leaks until a later entry put the threshold above them."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

from fieldkit.model.kinds import RULES
from fieldkit.model.ldar_kinds import COMPONENTS, STREAMS, Reading
from fieldkit.model.record import RegisterRow
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import Rules
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records


@dataclass(frozen=True, kw_only=True)
class Revised:
    """A correction of something that sets a threshold, or a change to it that was dated back."""

    field: str  # "type", "stream", "carcinogenic" or "rules"
    whose: str  # the component's entity, the stream's name, or ""
    earlier: list[Any]
    since: date
    batch: int
    reason: str


def _dated(row: RegisterRow, effective: str, field: str, whose: str, earlier: object, reason: str = "") -> Revised:
    since = date.fromisoformat(effective)
    return Revised(field=field, whose=whose, earlier=[earlier], since=since, batch=batch_of(row.id), reason=reason)


def _corrections(records: Records, entities: set[str]) -> Iterator[Revised]:
    streams = {row.entity: row.stream for row in records.all(STREAMS)}
    for field, kind, whose in (
        ("type", COMPONENTS, {entity: entity for entity in entities}),
        ("stream", COMPONENTS, {entity: entity for entity in entities}),
        ("carcinogenic", STREAMS, streams),
    ):
        for entity, earlier, by in records.revisions.of_field(kind, field, whose):
            yield Revised(
                field=field, whose=whose[entity], earlier=earlier, since=date.min, batch=by.batch, reason=by.reason
            )


def _dated_changes(records: Records, entities: set[str]) -> Iterator[Revised]:
    changes = [change for change in records.dated_changes(COMPONENTS, entities) if change.field in ("type", "stream")]
    values = {row["entity"]: row for row in COMPONENTS.rows(records.undated(COMPONENTS, {c.record for c in changes}))}
    for change in changes:
        before = values[change.record][change.field]
        yield _dated(change, change.effective, change.field, change.record, before, change.reason or "")
        values[change.record][change.field] = change.value
    for name, rows in records.once(Plant).streams.items():
        for row in rows[1:]:
            if row.effective and row.carcinogenic is False:
                yield _dated(row, row.effective, "carcinogenic", name, earlier=True)
    for old, new in pairwise(sorted(records.all(RULES), key=lambda row: row.effective or "")):
        yield _dated(new, new.effective or "", "rules", "", Rules.stored(json.loads(old.pack)))


def _would_leak(records: Records, reading: Reading, day: date, field: str, value: Any) -> bool:
    """With one thing that sets its threshold as it was before."""
    plant, state = records.once(Plant), records.states.of(reading.component, day)
    rule = (value if field == "rules" else plant.rules.at(day)).leak
    type_ = value if field == "type" else records.states["type"][state]
    stream = value or "" if field == "stream" else records.states["stream"][state]
    carcinogenic = value if field == "carcinogenic" else plant.stream(stream, day).get("carcinogenic")
    return rule.exceeds(reading.ppm, rule.threshold(type_, bool(carcinogenic)))


def _clock(records: Records, batch: int) -> int:
    return records.log.origin(batch).clock


def no_longer_leaks(records: Records) -> Iterator[tuple[Reading, Revised, object]]:
    """Each with the change that came after it, and the earlier value under which it leaked."""
    plant, register = records.once(Plant), records.register
    high = plant.readings.take(plant.readings["ppm"] >= plant.lowest_threshold)
    high = high.take(~plant.high(high) & ~plant.of_vents(high))
    if not len(high):
        return
    entities, changes = set(register["entity"].take(high["component"]).text()), defaultdict(list)
    for change in (*_corrections(records, entities), *_dated_changes(records, entities)):
        changes[change.field, change.whose].append(change)
    if not changes:
        return
    first = min(change.since for some in changes.values() for change in some)
    for reading in (high if first == date.min else high.take(high["time"] >= records.clock.start(first))).records():
        day, entity = records.clock.day(reading.time), register["entity"][reading.component]
        stream = records.states["stream"][records.states.of(reading.component, day)]
        keys = (("type", entity), ("stream", entity), ("carcinogenic", stream), ("rules", ""))
        for change in (change for key in keys for change in changes.get(key, ()) if change.since <= day):
            if records.once(_clock, change.batch) < records.once(_clock, batch_of(reading.id)):
                continue  # it was never shown as a leak
            if earlier := [
                value for value in change.earlier if _would_leak(records, reading, day, change.field, value)
            ]:
                yield reading, change, earlier[-1].name if change.field == "rules" else earlier[-1]
                break
