"""Readings that were leaks until a later entry put the threshold above them, or exempted their component."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from fieldkit.model.clock import DAY
from fieldkit.model.kinds import RULES
from fieldkit.model.ldar_kinds import COMPONENTS, STREAMS, UNITS, Reading
from fieldkit.model.record import RegisterRow, known
from fieldkit.programme.plant import Plant, is_cmr
from fieldkit.programme.standards import standard_for
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records

_OF_A_COMPONENT = ("type", "stream", "service", "access", "designation", "unit")
_OF_A_STREAM = ("carcinogenic", "cmr")


@dataclass(frozen=True, kw_only=True)
class Revised:
    """A correction of something that sets a threshold, or a change to it that was dated back."""

    field: str  # of a component or a stream, or "rules"
    whose: str  # the component's entity, the stream's or the unit's name, or ""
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
        *((name, COMPONENTS, {entity: entity for entity in entities}) for name in _OF_A_COMPONENT),
        *((name, STREAMS, streams) for name in _OF_A_STREAM),
    ):
        for entity, earlier, by in records.revisions.of_field(kind, field, whose):
            yield Revised(
                field=field, whose=whose[entity], earlier=earlier, since=date.min, batch=by.batch, reason=by.reason
            )


def _dated_changes(records: Records, entities: set[str]) -> Iterator[Revised]:
    changes = [change for change in records.dated_changes(COMPONENTS, entities) if change.field in _OF_A_COMPONENT]
    values = {row["entity"]: row for row in COMPONENTS.rows(records.undated(COMPONENTS, {c.record for c in changes}))}
    for change in changes:
        before = values[change.record][change.field]
        yield _dated(change, change.effective, change.field, change.record, before, change.reason or "")
        values[change.record][change.field] = change.value
    for name, rows in records.once(Plant).streams.items():
        for row in rows[1:]:
            for field in (field for field in _OF_A_STREAM if row.effective and getattr(row, field) is False):
                yield _dated(row, row.effective or "", field, name, earlier=True)
    book = records.once(Plant).rules
    for adopted in records.all(RULES)[1:]:
        since = known(adopted.effective)
        yield _dated(adopted, since, "rules", "", book.at(date.fromisoformat(since) - DAY))
    for own in (own for own in records.all(UNITS) if own.rules):
        since = own.effective or date.min.isoformat()
        before = book.at(date.fromisoformat(since) - DAY, own.unit) if own.effective else book.at(records.today)
        yield _dated(own, since, "rules", own.unit, before)


def _would_leak(records: Records, reading: Reading, day: date, field: str, value: Any) -> bool:
    """With one thing that sets its threshold as it was before."""
    plant, state = records.once(Plant), records.states.of(reading.component, day)
    pack, traits = plant.standard(state, day).rules, plant.traits(state, day)
    if field == "rules":
        pack = value
    elif field == "unit":
        pack = plant.rules.at(day, value or "")
    elif field in ("stream", *_OF_A_STREAM):
        stream = plant.stream(value or "" if field == "stream" else records.states["stream"][state], day)
        stream |= {field: value}
        stream = {name: mark for name, mark in stream.items() if mark is not None}
        traits = traits._replace(carcinogenic=bool(stream.get("carcinogenic")), cmr=bool(is_cmr(stream)))
    else:
        earlier: dict[str, Any] = {field: value or ""}
        traits = traits._replace(**earlier)
    standard = standard_for(pack, traits)
    if not standard.exceeds(reading.ppm, reading.background or 0):
        return False
    now = plant.standard(state, day)
    return not now.exceeds(reading.ppm, reading.background or 0) or not standard.is_exempt


def _clock(records: Records, batch: int) -> int:
    return records.log.origin(batch).clock


def no_longer_leaks(records: Records) -> Iterator[tuple[Reading, Revised, object]]:
    """Each with the change that came after it, and the earlier value under which it leaked."""
    plant, register = records.once(Plant), records.register
    high = plant.readings.take(plant.readings["ppm"] >= plant.lowest_threshold)
    high = high.take(
        ~(plant.high(high) & plant.of_readings(high, lambda standard: not standard.is_exempt)) & ~plant.of_vents(high)
    )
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
        stream, unit = (records.states[name][records.states.of(reading.component, day)] for name in ("stream", "unit"))
        keys = [(name, entity) for name in _OF_A_COMPONENT] + [(name, stream) for name in _OF_A_STREAM]
        keys += [("rules", unit)] if unit in plant.rules.of_units else [("rules", "")]
        for change in (change for key in keys for change in changes.get(key, ()) if change.since <= day):
            if records.once(_clock, change.batch) < records.once(_clock, batch_of(reading.id)):
                continue  # it was never shown as a leak
            if earlier := [
                value for value in change.earlier if _would_leak(records, reading, day, change.field, value)
            ]:
                yield reading, change, earlier[-1].name if change.field == "rules" else earlier[-1]
                break
