"""Keeping the derived tables true after batches arrive, at a cost that follows the batches and not the site."""

import json
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from fieldkit.model.clock import Clock
from fieldkit.model.columns import concat
from fieldkit.model.kinds import KINDS, SETTINGS
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.store import cache, facts, register, trust
from fieldkit.store.chain import Chain
from fieldkit.store.engine import UNREADABLE, Conn
from fieldkit.store.layout import derived_tables, remake_views
from fieldkit.store.tables import column_of, id_ranges, name_ids, scalar, select
from fieldkit.store.tags import Tags

# Settings come first: the day on which a tag was taken depends on the site's zone.
_REGISTERS = [SETTINGS, *(kind for kind in KINDS.values() if kind.key and kind is not SETTINGS)]
_FACTS = [kind for kind in KINDS.values() if kind.subject]


def _clock(conn: Conn) -> Clock:
    return Clock(json.loads(scalar(conn, "SELECT value FROM now_settings WHERE name = 'timezone'") or '"UTC"'))


def refresh(conn: Conn, added: Collection[int]) -> None:
    batches = set(added) | trust.set_aside(conn, added)
    refresh_rows(conn, Chain(conn).record_count(batches), id_ranges(batches))


def refresh_rows(conn: Conn, counts: dict[str, int], ranges: list[tuple[int, int]]) -> None:
    """For the rows with ids in these ranges. `counts` says how many there are of each kind."""
    edited = defaultdict(list)
    for ids in ranges if "edits" in counts else ():
        for name, *edit in conn.execute(
            "SELECT kind, entity, subject, time FROM rec_edits WHERE id BETWEEN ? AND ?", ids
        ):
            edited[name].append(edit)
    moved: set[int] = set()
    for kind in (kind for kind in _REGISTERS if kind.name in counts or kind.name in edited):
        entities = None
        if counts.get(kind.name, 0) < 50_000:
            sql = f"SELECT entity FROM rec_{kind.sql_name} WHERE id BETWEEN ? AND ?"
            entities = {e for ids in ranges for e in column_of(conn, sql, *ids)} | {e[0] for e in edited[kind.name]}
        changed = register.refresh(conn, kind, entities)
        if kind is COMPONENTS:
            moved = register.refresh_holdings(conn, changed, _clock(conn))
            cache.mark_stale(conn, changed)
    for kind in _FACTS:
        if kind.name in counts or kind.name in edited or (moved and kind.subject == "tag"):
            cache.flush_tail(conn, kind)
            for ids in ranges if edited[kind.name] else ():
                facts.hide_corrections(conn, kind, ids)
            points = [(edit[1] or "", edit[2]) for edit in edited[kind.name]]
            moved_tags = moved if kind.subject == "tag" else set()
            _settle(conn, kind, ranges, rows=counts.get(kind.name, 0), edited=points, moved=moved_tags)


def _settle(
    conn: Conn,
    kind: AnyKind,
    ranges: list[tuple[int, int]],
    *,
    rows: int,
    edited: list[tuple[str, float]],
    moved: set[int],
) -> None:
    fields = (kind.subject, "time")
    points = [
        {kind.subject: name_ids(conn, [point[0] for point in edited]), "time": np.array([p[1] for p in edited], float)}
    ]
    if rows > facts.FEW:
        facts.settle(conn, facts.scope_of_times(conn, kind, cache.times_from(conn, kind, ranges[0][0])))
    elif rows:
        points += [select(conn, kind, "id BETWEEN ? AND ?", ids, fields) for ids in ranges]
    if moved:
        points.append(facts.of_subjects(conn, kind, Tags.load(conn, moved).aliases().keys() | moved, fields))
    joined = concat(points)
    if len(joined["time"]):
        facts.settle(conn, facts.scope_of_points(conn, kind, joined[kind.subject], joined["time"]))


def rebuild_if_possible(conn: Conn) -> None:
    """After some damage has been put right. Other damage may be left, which `verify` goes on reporting."""
    conn.execute("SAVEPOINT rebuilding")
    try:
        rebuild(conn)
    except UNREADABLE:
        conn.execute("ROLLBACK TO rebuilding")
    conn.execute("RELEASE rebuilding")


def rebuild(conn: Conn, caches: bool = True) -> None:
    """Work out every derived table from the records alone."""
    for table in (*derived_tables(), *(("chunk", "chunk_column") if caches else ())):
        conn.execute(f"DELETE FROM {table}")
    trust.set_aside(conn)
    for kind in _REGISTERS:
        changed = register.refresh(conn, kind, None)
        if kind is COMPONENTS:
            register.refresh_holdings(conn, changed, _clock(conn))
    if caches:
        cache.take_snapshot(conn)
        remake_views(conn)
    for kind in _FACTS:
        if caches:
            cache.flush_tail(conn, kind)
        facts.hide_corrections(conn, kind, (0, 2**63 - 1))
        if scalar(conn, f"SELECT 1 FROM rec_{kind.sql_name} LIMIT 1"):
            facts.settle(conn, facts.scope_of_periods(conn, kind, None, ()))
