"""Columns kept as blobs, since reading a million rows from SQL takes longer than any sum over them.

Facts never change, so their chunks are only ever added to. The register does change, so its snapshot goes with a
list of the rows that have changed since. `verify` checks both against the records.
"""

from collections.abc import Collection, Iterable

import numpy as np

from fieldkit.model.columns import Array, Coded, Table, runs, take
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.store.engine import Conn
from fieldkit.store.layout import PERIOD, PERIOD_BITS
from fieldkit.store.tables import AMONG, among, column_of, is_blank, local_nulls, scalar, select

TAIL_ROWS = 5000  # fewer rows than this are read from SQL


def period_of(times: Array) -> Array:
    return times.astype(np.int64) >> PERIOD_BITS


def periods(conn: Conn, kind: AnyKind) -> list[int]:
    """Every period with a fact in it, by skipping along the index."""
    table = f"rec_{kind.sql_name}"
    return column_of(
        conn,
        f"WITH RECURSIVE found(p) AS (SELECT min({PERIOD}) FROM {table} UNION ALL"
        f" SELECT (SELECT min({PERIOD}) FROM {table} WHERE {PERIOD} > p) FROM found WHERE p IS NOT NULL)"
        " SELECT p FROM found WHERE p IS NOT NULL",
    )


def watermark(conn: Conn, kind: AnyKind) -> int:
    return scalar(conn, "SELECT max(upto) FROM chunk WHERE kind = ?", kind.name) or 0


def add_chunks(conn: Conn, kind: AnyKind, table: Table) -> None:
    period = period_of(table["time"])
    order = np.argsort(period, kind="stable")
    upto = int(table["id"].max(initial=0))
    for run in runs(period[order]):
        rows = order[run]
        values = (kind.name, int(period[rows[0]]), upto, len(rows))
        chunk = conn.execute("INSERT INTO chunk VALUES (NULL, ?, ?, ?, ?)", values).lastrowid
        for name, column in table.items():
            if not is_blank(part := column[rows]).all():
                conn.execute("INSERT INTO chunk_column VALUES (?, ?, ?)", (chunk, name, part.tobytes()))


def flush_tail(conn: Conn, kind: AnyKind, at_least: int = TAIL_ROWS) -> None:
    mark = watermark(conn, kind)
    if scalar(conn, f"SELECT count(*) FROM rec_{kind.sql_name} WHERE id > ?", mark) >= at_least:
        add_chunks(conn, kind, select(conn, kind, "id > ?", [mark]))


def _reaches(conn: Conn, chunk: int, span: tuple[float, float]) -> bool:
    data = scalar(conn, "SELECT data FROM chunk_column WHERE chunk = ? AND field = 'time'", chunk)
    return data is None or (np.frombuffer(data).max() >= span[0] and np.frombuffer(data).min() <= span[1])


def load(
    conn: Conn,
    kind: AnyKind,
    fields: Iterable[str],
    wanted: Collection[int] | None = None,
    span: tuple[float, float] | None = None,
) -> Table:
    """Every stored row of the wanted periods, hidden or not. Those outside a `span` of times may be left out."""
    names = list(dict.fromkeys(fields))
    found = conn.execute("SELECT id, period, rows FROM chunk WHERE kind = ? ORDER BY period, id", [kind.name])
    chunks = [(chunk, rows) for chunk, period, rows in found if wanted is None or period in wanted]
    chunks = [(chunk, rows) for chunk, rows in chunks if span is None or _reaches(conn, chunk, span)]
    where, params = "id > ?", [watermark(conn, kind)]
    if wanted is not None:
        where += f" AND +{PERIOD} IN ({', '.join(map(str, wanted))})"
    tail = select(conn, kind, where, params, names)
    table = {}
    for name in tail:
        parts = []
        for chunk, rows in chunks:
            data = scalar(conn, "SELECT data FROM chunk_column WHERE chunk = ? AND field = ?", chunk, name)
            parts.append(local_nulls(kind, name, rows) if data is None else np.frombuffer(data, tail[name].dtype))
        table[name] = np.concatenate([*parts, tail[name]])
    return table


def ids_giving(conn: Conn, kind: AnyKind, field: str) -> Array:
    """The stored rows that have a value in a field which few have. A chunk with none has no such column."""
    sql = "SELECT chunk FROM chunk CROSS JOIN chunk_column ON chunk = id WHERE kind = ? AND field = ?"
    data, parts = "SELECT data FROM chunk_column WHERE chunk = ? AND field = ?", []
    for chunk in column_of(conn, sql, kind.name, field):
        values = np.frombuffer(scalar(conn, data, chunk, field), local_nulls(kind, field, 0).dtype)
        parts.append(np.frombuffer(scalar(conn, data, chunk, "id"), np.int64)[~is_blank(values)])
    tail = f'SELECT id FROM rec_{kind.sql_name} WHERE id > ? AND "{field}" NOT NULL'
    return np.concatenate([*parts, np.array(column_of(conn, tail, watermark(conn, kind)), np.int64)])


def times_from(conn: Conn, kind: AnyKind, first_id: int) -> Array:
    """The time of every row from this one on, and perhaps of some earlier rows."""
    sql = "SELECT data FROM chunk JOIN chunk_column ON chunk = id WHERE kind = ? AND upto >= ? AND field = 'time'"
    chunks = [np.frombuffer(data) for data in column_of(conn, sql, kind.name, first_id)]
    tail = select(conn, kind, "id >= ?", [max(first_id, watermark(conn, kind) + 1)], ["time"])
    return np.concatenate([*chunks, tail["time"]])


def holdings(conn: Conn, where: str = "1", *params: object) -> Table:
    types = [("id", "i8"), ("name", "i8"), ("since", "f8"), ("tie", "i8")]
    rows = np.fromiter(conn.execute(f"SELECT component, name, since, tie FROM holding WHERE {where}", params), types)
    return {name: rows[name].copy() for name, _type in types}


def mark_stale(conn: Conn, ids: Iterable[int]) -> None:
    conn.execute(f"INSERT OR IGNORE INTO stale {AMONG[1:-1]}", [among(ids)])
    if scalar(conn, "SELECT count(*) FROM stale") >= TAIL_ROWS // 2:
        take_snapshot(conn)


def take_snapshot(conn: Conn) -> None:
    conn.execute("DELETE FROM snapshot")
    conn.execute("DELETE FROM stale")
    for source, table in (("components", select(conn, COMPONENTS, source="now")), ("holding", holdings(conn))):
        for name, column in table.items():
            coded = Coded.of(column.tolist()) if column.dtype == object else None
            data, words = (coded.codes, "\0".join(coded.words)) if coded else (column, None)
            conn.execute("INSERT INTO snapshot VALUES (?, ?, ?, ?)", (source, name, data.tobytes(), words))


def renew_snapshot(conn: Conn) -> None:
    """A snapshot taken before a field was added has no column for it."""
    stored = set(column_of(conn, "SELECT field FROM snapshot WHERE source = 'components'"))
    if stored and not stored >= COMPONENTS.by_name.keys():
        take_snapshot(conn)


class Snapshot:
    """The register's columns, or the holdings', as they stand: the snapshot, with the changed rows from SQL."""

    def __init__(self, conn: Conn, source: str, only: list[int] | None = None) -> None:
        self._conn, self._source, self._whole = conn, source, only is None
        changed = among(column_of(conn, "SELECT id FROM stale") if only is None else only)
        if source == "holding":
            self._fresh = holdings(conn, f"component IN {AMONG}", changed)
        else:
            self._fresh = select(conn, COMPONENTS, f"id IN {AMONG}", [changed], source="now")
        stale = column_of(conn, "SELECT id FROM stale") if self._whole else []
        self._keep = ~np.isin(self._blob("id", np.int64)[0], stale)

    def _blob(self, name: str, dtype: type | np.dtype[np.generic]) -> tuple[Array, str]:
        sql = "SELECT data, words FROM snapshot WHERE source = ? AND field = ?"
        row = self._conn.execute(sql, (self._source, name)).fetchone() if self._whole else None
        return np.frombuffer(row[0] if row else b"", dtype), row[1] if row else ""

    def numbers(self, name: str) -> Array:
        return np.concatenate([self._blob(name, self._fresh[name].dtype)[0][self._keep], self._fresh[name]])

    def coded(self, name: str) -> Coded:
        codes, joined = self._blob(name, np.int32)
        old = Coded(codes[self._keep], joined.split("\0") if len(codes) else [])
        if not len(self._fresh[name]):
            return old
        numbering = Coded.of([*old.words, *self._fresh[name].tolist()])
        return Coded(np.concatenate([old.codes, numbering.codes[len(old.words) :]]), numbering.words)


def without(table: Table, ids: Iterable[int] | Array) -> Table:
    unwanted = np.fromiter(ids, np.int64)
    return take(table, ~np.isin(table["id"], unwanted)) if len(unwanted) else table
