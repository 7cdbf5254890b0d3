"""Holding the derived tables and the caches against the records."""

from collections.abc import Iterator

import numpy as np

from fieldkit.model.columns import Table
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.store import cache, derive, layout, sealed
from fieldkit.store.engine import Conn
from fieldkit.store.tables import is_blank, scalar, select


def cache_matches(conn: Conn, kind: AnyKind, rows: Table) -> bool:
    if cache.watermark(conn, kind) > rows["id"].max(initial=0):
        return False  # it would hide the next rows to come
    order = np.argsort(cache.load(conn, kind, ())["id"], kind="stable")
    for name in ("id", *kind.by_name):
        cached = cache.load(conn, kind, [name] if name != "id" else ())[name]
        same = np.array_equal(cached[order], rows[name], equal_nan=True) if name in rows else is_blank(cached).all()
        if not same:
            return False
    sql = "SELECT period, data FROM chunk JOIN chunk_column ON chunk = id WHERE kind = ? AND field = 'time'"
    return all(
        (cache.period_of(np.frombuffer(data)) == period).all() for period, data in conn.execute(sql, [kind.name])
    )


def wrong_tables(conn: Conn) -> Iterator[str]:
    """Rebuilds each in a temporary table that shadows it, and compares the two."""
    yield from layout.wrong_views(conn)
    for name, shape in layout.derived_tables().items():
        conn.execute(f"CREATE TEMP TABLE {name} {shape}")
    conn.execute("CREATE INDEX temp.holding_name ON holding (name)")
    derive.rebuild(conn, caches=False)
    for name in layout.derived_tables():
        info = conn.execute(f"PRAGMA temp.table_info({name})").fetchall()
        key = " AND ".join(f'a."{column[1]}" = b."{column[1]}"' for column in info if column[5])
        same = " AND ".join(f'a."{column[1]}" IS b."{column[1]}"' for column in info)
        counts = [f"SELECT count(*) FROM {part}" for part in (f"main.{name}", f"temp.{name}")]
        counts.append(f"SELECT count(*) FROM temp.{name} a JOIN main.{name} b ON {key} WHERE {same}")
        if len({scalar(conn, sql) for sql in counts}) > 1:
            yield name


def snapshot_matches(conn: Conn) -> bool:
    used = sealed.survey(conn, COMPONENTS, source="now").used
    components = select(conn, COMPONENTS, "1 ORDER BY id", fields=used, source="now")
    for source, table in (("components", components), ("holding", cache.holdings(conn, "1 ORDER BY 1, 2, 3"))):
        snapshot = cache.Snapshot(conn, source)
        order = np.argsort(snapshot.numbers("id"), kind="stable")
        for name in {*table, *(COMPONENTS.by_name if table is components else ())}:
            is_text = table is components and name != "id" and COMPONENTS[name].is_text
            cached = (snapshot.coded(name).text() if is_text else snapshot.numbers(name))[order]
            if not (np.array_equal(cached, table[name], not is_text) if name in table else is_blank(cached).all()):
                return False
    return True
