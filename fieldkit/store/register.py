"""Register rows as they stand: the `now_` tables, merged field by field from first entries and edits."""

import json
import zlib
from collections import defaultdict
from collections.abc import Collection
from datetime import date
from functools import cache as memo
from functools import partial

from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row
from fieldkit.model.schema import AnyKind
from fieldkit.store.engine import Conn
from fieldkit.store.layout import quoted
from fieldkit.store.tables import AMONG, among, column_of, name_ids, scalar
from fieldkit.store.versions import VOID, Version, disagree, live, read_edits

ALWAYS = -1e15
History = dict[str, list[Version]]  # by field


def histories(conn: Conn, kind: AnyKind, entities: Collection[str]) -> dict[str, History]:
    """Every version of every field. Under "id" are the first entries themselves."""
    found: dict[str, History] = {entity: defaultdict(list) for entity in entities}
    names = [field.name for field in kind.fields]
    for entity, number, clock, by_hand, active, *values in conn.execute(
        f"SELECT r.entity, r.id, b.clock, b.source = '', b.id NOT IN (SELECT batch FROM aside), {quoted(names, 'r.')}"
        f" FROM rec_{kind.sql_name} r JOIN batch b ON b.id = r.id >> 32 WHERE r.entity IN {AMONG}",
        [among(entities)],
    ):
        entered = partial(Version, batch=number >> 32, clock=clock, by_hand=by_hand, active=active)
        found[entity]["id"].append(entered(number, supersedes=[]))
        for name, value in zip(names, values, strict=True):
            # A sheet that lacks a column has said nothing of it, so a blank competes with nothing.
            if value is not None:
                found[entity][name].append(entered(kind[name].load(value), supersedes=[]))
    for version in read_edits(conn, kind.name, f"e.entity IN {AMONG}", among(entities)):
        found[version.entity][version.field].append(version)
    return found


def resolve(kind: AnyKind, entity: str, history: History) -> Row | None:
    """The row as it stands. It is None if the row is void, or every batch that entered it is set aside."""
    void = live(history[VOID], void_wins=True)
    if not any(first.active for first in history["id"]) or (void and void[0].value == VOID):
        return None
    row: Row = {"id": min(first.value for first in history["id"]), "entity": entity, "conflict": False}
    for field in kind.fields:
        standing = live(history[field.name]) if len(history[field.name]) > 1 else history[field.name]
        row[field.name] = standing[0].value if standing and standing[0].active else None
        row["conflict"] |= disagree(standing)
    return row


def refresh(conn: Conn, kind: AnyKind, entities: Collection[str] | None) -> list[int]:
    """Work out the given rows again, or all of them. Returns the ids that they had or have."""
    now, stored = f"now_{kind.sql_name}", f"rec_{kind.sql_name}"
    where, params = ("1", []) if entities is None else (f"entity IN {AMONG}", [among(entities)])
    ids = f"SELECT json_group_array(id) FROM {now} WHERE {where}"  # one row is quicker to fetch than 250,000
    before = json.loads(scalar(conn, ids, *params))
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
    # By name, since a field added by a migration stands last in the table.
    insert = f"INSERT INTO {now} ({quoted(names)}, conflict)"
    conn.execute(
        f"{insert} SELECT {quoted(names)}, 0 FROM {stored} WHERE {where} AND entity NOT IN {AMONG} ORDER BY id",
        [*params, among(contested)],
    )
    rows = [resolve(kind, entity, history) for entity, history in histories(conn, kind, contested).items()]
    conn.executemany(
        f"{insert} VALUES ({', '.join('?' * (len(names) + 1))})",
        [[row[name] for name in (*names, "conflict")] for row in rows if row],
    )
    return list({*before, *json.loads(scalar(conn, ids, *params))})


def refresh_holdings(conn: Conn, ids: Collection[int], clock: Clock) -> set[int]:
    """Work out which tags these components have had. Returns the tags whose facts may have changed hands."""
    conn.create_function("day_start", 1, memo(lambda day: clock.start(date.fromisoformat(day))))
    conn.create_function("tie_break", 1, _tie)
    chosen, first_tag = [among(sorted(ids))], "substr(entity, 1, length(rtrim(entity, '0123456789')) - 1)"
    before = set(conn.execute(f"SELECT * FROM holding WHERE component IN {AMONG}", chosen))
    conn.execute(f"DELETE FROM holding WHERE component IN {AMONG}", chosen)
    firsts = (
        f"INSERT OR IGNORE INTO holding SELECT c.id, name.id, iif(enrolled IS NULL, {ALWAYS}, day_start(enrolled)),"
        f" iif(entity GLOB '*#0', 0, tie_break(entity)) FROM now_components c CROSS JOIN name ON text = {first_tag}"
        f" WHERE c.id IN {AMONG}"
    )
    if conn.execute(firsts, chosen).rowcount < len(ids):
        name_ids(
            conn, column_of(conn, f"SELECT {first_tag} FROM now_components WHERE id IN {AMONG}", *chosen), add=True
        )
        conn.execute(firsts, chosen)
    retags = conn.execute(
        "SELECT c.id, e.value, e.time, e.entity FROM "
        + ("now_components c CROSS JOIN rec_edits e" if len(ids) < 1000 else "rec_edits e CROSS JOIN now_components c")
        + " ON e.kind = 'components' AND e.entity = c.entity WHERE e.field = 'tag' AND e.time NOT NULL"
        f" AND e.id >> 32 NOT IN (SELECT batch FROM aside) AND c.id IN {AMONG}",
        chosen,
    ).fetchall()
    names = name_ids(conn, [json.loads(row[1]) for row in retags], add=True).tolist()
    conn.executemany(
        "INSERT OR IGNORE INTO holding VALUES (?, ?, ?, ?)",
        [(number, name, time, _tie(entity)) for (number, _tag, time, entity), name in zip(retags, names, strict=True)],
    )
    # A new component with a new tag moves nothing: that tag's facts were compared with each other already.
    shared = "EXISTS (SELECT 1 FROM holding other WHERE other.name = h.name AND other.component != h.component)"
    where = "1" if before else f"tie OR {shared}"
    after = set(conn.execute(f"SELECT * FROM holding h WHERE component IN {AMONG} AND ({where})", chosen))
    moved = {row[0] for row in before ^ after}
    return {row[1] for row in before | after if row[0] in moved} | set(
        column_of(conn, f"SELECT name FROM holding WHERE component IN {AMONG}", among(moved))
    )


def _tie(entity: str) -> int:
    """Orders two claims made at one moment, the same way on every device."""
    return zlib.crc32(entity.encode()) + 1
