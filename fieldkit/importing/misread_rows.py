"""Register rows that an earlier import stored under another key. One with its right key changes as any other does."""

from gettext import gettext as _

import numpy as np

from fieldkit.i18n import show
from fieldkit.importing import references
from fieldkit.importing.misread import Again, Misread
from fieldkit.model.columns import Array, take, texts
from fieldkit.model.ldar_kinds import COMPONENTS, REPAIRS, STREAMS
from fieldkit.store.changes import Draft
from fieldkit.store.versions import VOID

_NEAR_S = 30 * 86400


def _former_entities(again: Again, places: Array) -> list[str]:
    then = take(again.table | again.former, places)
    if again.kind is REPAIRS:
        references.identify_repairs(again.records, then)
        return then["entity"].tolist()
    if again.kind is COMPONENTS:
        return (then["tag"] + "#0").tolist()
    return [again.kind.entity(row) for row in again.kind.rows(then)]


def _find(again: Again) -> None:
    kind, table = again.kind, again.table
    places = np.flatnonzero(again.read_otherwise({"tag", *kind.key}) & (table["entity"] != ""))
    if kind is STREAMS or not len(places):  # a spare stream is harmless
        return
    formers, listed = _former_entities(again, places), set(table["entity"].tolist())
    found = again.records.undated(kind, {*formers, *table["entity"][places].tolist()})
    stored = {row["entity"]: row | {"id": n} for row, n in zip(kind.rows(found), found["id"].tolist(), strict=True)}
    for place, former, now in zip(places.tolist(), formers, kind.rows(take(table, places)), strict=True):
        if now["entity"] in stored or former in listed or former not in stored:
            continue
        old = stored[former]
        others = [name for name in now if name not in ("entity", "tag", "component", *kind.key, *again.former)]
        if kind is REPAIRS or all(old[name] == now[name] for name in others) or again.is_from_this_file(old["id"]):
            again.misread.append(Misread(place, stored.pop(former), now))


def settle(again: Again, draft: Draft, correct: bool) -> None:
    """A component takes its right tag, and keeps its history. Any other row gives way to the right one."""
    _find(again)
    entities, records = texts(again.table["entity"].tolist()), again.records
    for place, stored, now in again.misread:
        if not correct:
            entities[place] = ""
        elif again.kind is COMPONENTS:
            today = records.clock.start(records.today)
            draft.edit_row(COMPONENTS, stored["entity"], {"tag": now["tag"]}, draft.source, time=today)
            entities[place] = stored["entity"]
        else:
            draft.edit_row(again.kind, stored["entity"], {VOID: VOID}, draft.source)
    again.table = again.table | {"entity": entities}


def moved_repairs(again: Again) -> list[str]:
    """A repair is known by its start, so one whose date a revised sheet has changed looks like a second."""
    if again.kind is not REPAIRS or not (again.sources or again.is_campaign):
        return []
    records, rows, found = again.records, REPAIRS.records(again.table), []
    listed = {row.entity for row in rows} | {item.stored["entity"] for item in again.misread}
    for row in rows:
        stored = records.all(REPAIRS, component=row.component)
        if not row.entity or not row.started or any(old.entity == row.entity for old in stored):
            continue
        for old in stored:
            if old.entity in listed or not old.started or abs(old.started - row.started) > _NEAR_S:
                continue
            if again.is_campaign or again.is_from_this_file(old.id):
                message = _(
                    "{tag}: the repair of {new} is added beside one of {old}. If it is the same, void that one."
                )
                new_day, old_day = show(records.clock.day(row.started)), show(records.clock.day(old.started))
                found.append(message.format(tag=row.tag, new=new_day, old=old_day))
    return found
