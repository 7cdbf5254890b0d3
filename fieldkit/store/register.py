"""Register rows as they stand: the `now_` tables, merged field by field from first entries and edits."""

import zlib
from collections import defaultdict
from collections.abc import Collection
from datetime import date
from functools import cache as memo
from typing import Any

from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import Kind
from fieldkit.store.layout import quoted
from fieldkit.store.tables import AMONG, Conn, among, column_of, name_ids
from fieldkit.store.versions import VOID, Version, disagree, live, read_edits

ALWAYS = -1e15
History = dict[str, list[Version]]  # by field


def histories(conn: Conn, kind: Kind, entities: Collection[str]) -> dict[str, History]:
    """Every version of every field. Under "id" are the first entries themselves."""
    found: dict[str, History] = {entity: defaultdict(list) for entity in entities}
    names = [field.name for field in kind.fields]
    for entity, number, clock, by_hand, active, *values in conn.execute(
        f"SELECT r.entity, r.id, b.clock, b.source = '', b.id NOT IN (SELECT batch FROM aside), {quoted(names, 'r.')}"
        f" FROM rec_{kind.sql_name} r JOIN batch b ON b.id = r.id >> 32 WHERE r.entity IN {AMONG}",
        [among(entities)],
    ):
        found[entity]["id"].append(Version(number, [], number >> 32, clock, by_hand, active))
        for name, value in zip(names, values, strict=True):
            # A sheet that lacks a column has said nothing of it, so a blank competes with nothing.
            if value is not None:
                found[entity][name].append(Version(kind[name].load(value), [], number >> 32, clock, by_hand, active))
    for version in read_edits(conn, kind.name, f"e.entity IN {AMONG}", among(entities)):
        found[version.entity][version.field].append(version)
    return found


def resolve(kind: Kind, entity: str, history: History) -> Row | None:
    """None where the row is void, or all that entered it is set aside."""
    void = live(history[VOID], void_wins=True)
    if not any(first.active for first in history["id"]) or (void and void[0].value == VOID):
        return None
    row: Row = {"id": min(first.value for first in history["id"]), "entity": entity, "conflict": False}
    for field in kind.fields:
        standing = live(history[field.name]) if len(history[field.name]) > 1 else history[field.name]
        row[field.name] = standing[0].value if standing and standing[0].active else None
        row["conflict"] |= disagree(standing)
    return row


def refresh(conn: Conn, kind: Kind, entities: Collection[str] | None) -> list[int]:
    """Work out the given rows again, or all of them. Returns the ids that they had or have."""
    now, stored = f"now_{kind.sql_name}", f"rec_{kind.sql_name}"
    where, params = ("1", []) if entities is None else (f"entity IN {AMONG}", [among(entities)])
    before = column_of(conn, f"SELECT id FROM {now} WHERE {where}", *params)
    conn.execute(f"DELETE FROM {now} WHERE {where}", params)
    contested = column_of(
        conn,
        f"SELECT entity FROM {stored} WHERE {where} GROUP BY entity"
        " HAVING count(*) > 1 OR id >> 32 IN (SELECT batch FROM aside)"
        f" UNION SELECT entity FROM rec_edits WHERE kind = ? AND {where}",
        *params,
        kind.name,
        *params,
    )
    names = ["id", *kind.by_name]
    conn.execute(
        f"INSERT INTO {now} SELECT {quoted(names)}, 0 FROM {stored} WHERE {where} AND entity NOT IN {AMONG}"
        " ORDER BY id",
        [*params, among(contested)],
    )
    rows = [resolve(kind, entity, history) for entity, history in histories(conn, kind, contested).items()]
    conn.executemany(
        f"INSERT INTO {now} VALUES ({', '.join('?' * (len(names) + 1))})",
        [[row[name] for name in (*names, "conflict")] for row in rows if row],
    )
    return list({*before, *column_of(conn, f"SELECT id FROM {now} WHERE {where}", *params)})


def refresh_holdings(conn: Conn, ids: Collection[int], clock: Clock) -> set[int]:
    """Work out which tags these components have had. Returns the tags whose facts may have changed hands."""

    @memo
    def since(day: str | None) -> float:
        return clock.start(date.fromisoformat(day)) if day else ALWAYS

    chosen = among(sorted(ids))
    before = set(conn.execute(f"SELECT * FROM holding WHERE component IN {AMONG}", [chosen]))
    found = conn.execute(f"SELECT id, entity, enrolled FROM now_components WHERE id IN {AMONG}", [chosen]).fetchall()
    claims: list[tuple[Any, ...]] = [
        (number, entity[:-2], since(day), 0)
        if entity.endswith("#0")
        else (number, entity.rpartition("#")[0], since(day), _tie(entity))
        for number, entity, day in found
    ]
    number_of = {entity: number for number, entity, _day in found}
    few = (f"e.entity IN {AMONG}", among(number_of)) if len(found) < 1000 else ("1",)
    for edit in read_edits(conn, COMPONENTS.name, f"e.field = 'tag' AND {few[0]}", *few[1:]):
        if edit.active and edit.entity in number_of and edit.time is not None:
            claims.append((number_of[edit.entity], edit.value, edit.time, _tie(edit.entity)))
    names = name_ids(conn, [claim[1] for claim in claims], add=True).tolist()
    rows = [(claim[0], name, claim[2], claim[3]) for claim, name in zip(claims, names, strict=True)]
    conn.execute(f"DELETE FROM holding WHERE component IN {AMONG}", [chosen])
    conn.executemany("INSERT OR IGNORE INTO holding VALUES (?, ?, ?, ?)", rows)
    changed = before.symmetric_difference(rows)
    # One tag on one component changes nothing: its facts were compared by that tag already.
    moved = {row[0] for row in changed if row[3] or row in before}
    shared = f"SELECT name FROM holding WHERE name IN {AMONG} GROUP BY name HAVING count(*) > 1"
    return {row[1] for row in (*before, *rows) if row[0] in moved} | set(
        column_of(conn, shared, among(row[1] for row in changed))
    )


def _tie(entity: str) -> int:
    """Orders two claims made at one moment, the same way on every device."""
    return zlib.crc32(entity.encode()) + 1
