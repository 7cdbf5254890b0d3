"""Columns into and out of SQL. A row's id is its batch's number times 2**32, plus its place in the batch."""

import json
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from fieldkit.model.columns import Array, Coded, Table, is_null, texts
from fieldkit.model.schema import AnyKind
from fieldkit.store.engine import Conn
from fieldkit.store.layout import quoted
from sync.batch import length

AMONG = "(SELECT value FROM json_each(?))"
_CHUNK = 2000


def among(values: Iterable[Any]) -> str:
    """The parameter for `IN AMONG`, which has no limit on its length."""
    return json.dumps(values.tolist() if isinstance(values, np.ndarray) else list(values))


def scalar(conn: Conn, sql: str, *params: Any) -> Any:
    row = conn.execute(sql, params).fetchone()
    return row[0] if row else None


def column_of(conn: Conn, sql: str, *params: Any) -> list[Any]:
    return [row[0] for row in conn.execute(sql, params)]


def noted_list(stored: bytes | None) -> list[str]:
    """A local note that has been damaged says nothing, and must not stop a sync."""
    try:
        found = json.loads(stored or "[]")
    except ValueError:
        return []
    return found if isinstance(found, list) and all(isinstance(item, str) for item in found) else []


def local_list(conn: Conn, key: str) -> list[str]:
    """A list that this file keeps for itself, and never syncs."""
    return noted_list(scalar(conn, "SELECT CAST(value AS BLOB) FROM meta WHERE key = ?", key))


def keep_local_list(conn: Conn, key: str, values: list[str]) -> None:
    conn.execute("REPLACE INTO meta VALUES (?, ?)", (key, json.dumps(values)))


def id_ranges(batches: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last row id of each unbroken run of batches."""
    ranges: list[list[int]] = []
    for batch in sorted(batches):
        if ranges and ranges[-1][1] == batch - 1:
            ranges[-1][1] = batch
        else:
            ranges.append([batch, batch])
    return [(first << 32, (last + 1 << 32) - 1) for first, last in ranges]


def row_ids(batch: int, count: int, after: int = 0) -> Array:
    """For `count` rows of a batch, which follow the `after` that it has already."""
    return np.arange(count, dtype=np.int64) + (batch << 32) + after


def name_ids(conn: Conn, words: Sequence[str], add: bool = False) -> Array:
    """Each word's number: 0 for no word, -1 for one never stored."""
    wanted = [word for word in words if word]
    if not wanted:
        return np.zeros(len(words), np.int32)
    if len(wanted) > 50_000:
        known = dict(conn.execute("SELECT text, id FROM name"))
    else:
        known = dict(conn.execute(f"SELECT text, id FROM name WHERE text IN {AMONG}", [among(wanted)]))
    known[""] = 0
    if add and (new := sorted(set(wanted) - known.keys())):
        numbered = list(enumerate(new, scalar(conn, "SELECT coalesce(max(id), 0) + 1 FROM name")))
        conn.executemany("INSERT INTO name VALUES (?, ?)", numbered)
        known.update((word, number) for number, word in numbered)
    return np.array([known.get(word, -1) for word in words], np.int32)


def name_words(conn: Conn, ids: Array, unknown: str = "") -> Coded:
    """`unknown` stands for a number that has no word."""
    if len(ids) and not ids.any():  # a column of blanks, as most are
        return Coded(np.zeros(len(ids), np.int32), [""])
    codes: Array
    if len(ids) > 1000 and 0 <= ids.min() <= ids.max() < 50_000_000:
        present = np.bincount(ids) > 0
        used, codes = np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[ids]
    else:
        used, codes = np.unique(ids, return_inverse=True)
    known = dict(conn.execute(f"SELECT id, text FROM name WHERE id IN {AMONG}", [among(used)]))
    return Coded(codes, [str(known.get(number) or unknown) if number else "" for number in used.tolist()])


def to_local(conn: Conn, kind: AnyKind, table: Table) -> Table:
    """A fact's words as this file's numbers."""
    local = dict(table)
    for name, column in table.items():
        if kind.subject and column.dtype == object:
            coded = Coded.of(column.tolist())
            local[name] = name_ids(conn, coded.words, add=True)[coded.codes]
    return local


def to_text(conn: Conn, kind: AnyKind, table: Table, unknown: str = "") -> Table:
    return {
        name: name_words(conn, column, unknown).text() if kind.subject and kind[name].is_text else column
        for name, column in table.items()
        if name in kind.by_name
    }


def is_blank(column: Array) -> Array:
    return column == 0 if column.dtype.kind == "i" else is_null(column)


def local_nulls(kind: AnyKind, name: str, count: int) -> Array:
    if name == "id":
        return np.zeros(count, np.int64)
    return np.zeros(count, np.int32) if kind.subject and kind[name].is_text else kind[name].nulls(count)


def insert(conn: Conn, kind: AnyKind, ids: Array, local: Table, progress: Callable[[int], None]) -> None:
    used = {name: column for name, column in local.items() if not is_blank(column).all()}
    # SQLite stores NaN as NULL by itself. Many rows to a statement is a third quicker than one.
    marks = [{"i": "nullif(?, 0)", "O": "nullif(?, '')"}.get(column.dtype.kind, "?") for column in used.values()]
    sql, row = f"INSERT INTO rec_{kind.sql_name} (id, {quoted(used)}) VALUES ", f"(?, {', '.join(marks)})"
    width, total = len(used) + 1, length(local)
    for start in range(0, total, _CHUNK):
        columns = [column[start : start + _CHUNK].tolist() for column in (ids, *used.values())]
        flat = list(chain.from_iterable(zip(*columns, strict=True)))
        whole = len(flat) // (40 * width) * 40 * width
        if whole:
            conn.executemany(
                sql + ",".join([row] * 40), (flat[i : i + 40 * width] for i in range(0, whole, 40 * width))
            )
        conn.executemany(sql + row, (flat[i : i + width] for i in range(whole, len(flat), width)))
        progress(start + len(columns[0]))


def _name_numbers(stored: Array) -> Array:
    """0 for null, and -1 for anything that cannot be the number of a word."""
    stored = np.ascontiguousarray(stored)
    is_whole = (stored >= 1) & (stored < 2**31) & (stored == np.floor(stored))
    return np.where(is_whole, stored, np.where(np.isnan(stored), 0, -1)).astype(np.int32)


def select(
    conn: Conn,
    kind: AnyKind,
    where: str = "1",
    params: Sequence[Any] = (),
    fields: Iterable[str] | None = None,
    source: str = "rec",
) -> Table:
    """Rows with their `id`. A fact's words come as this file's numbers for them."""
    names = ["id", *(kind.by_name if fields is None else fields)]
    sql = f"SELECT {quoted(names)} FROM {source}_{kind.sql_name} r WHERE {where}"
    types = [(n, "i8" if n == "id" else "O" if kind[n].is_text and not kind.subject else "f8") for n in names]
    try:
        rows = np.fromiter(conn.execute(sql, params), types)
    except ValueError:
        # Someone has put text in a column of numbers. Reading it as infinity makes `verify` report the row.
        mended = (
            tuple(
                np.inf if isinstance(v, str | bytes) and t == "f8" else v for v, (_n, t) in zip(row, types, strict=True)
            )
            for row in conn.execute(sql, params)
        )
        rows = np.fromiter(mended, types)
    table = {}
    for name, type_ in types:
        if type_ == "O":
            table[name] = texts(["" if value is None else str(value) for value in rows[name].tolist()])
        elif name != "id" and kind[name].is_text:
            table[name] = _name_numbers(rows[name])
        else:
            table[name] = rows[name].copy()
    return table
