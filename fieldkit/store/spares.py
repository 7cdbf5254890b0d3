"""What this device keeps beside each batch that no other device has yet, since nobody else could put damage right.

Its header, its words and its tables of register rows and edits are kept whole, as they cannot be measured again. A fact
has only a mark. A batch's hash shows that some row is damaged, and the marks show which, so the others can be sent.
"""

import json
import zlib
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fieldkit.model.columns import Table, is_null
from fieldkit.model.kinds import KINDS
from fieldkit.store.engine import Conn, any_text
from fieldkit.store.tables import AMONG, among, scalar
from sync.batch import Batch, Header, Seals, length

if TYPE_CHECKING:
    from sync.keys import DeviceKey

MOST_ROWS = 20_000  # a larger table is an import, and its file can be imported again
_HEADER = ""  # in place of a kind


class SpareHeader(NamedTuple):
    number: int
    name: str
    header: Header
    seals: Seals


def _get(conn: Conn, number: int, kind: str) -> bytes:
    return scalar(conn, "SELECT CAST(data AS BLOB) FROM spare WHERE batch = ? AND kind = ?", number, kind) or b""


def _put(conn: Conn, number: int, kind: str, data: bytes) -> None:
    conn.execute("REPLACE INTO spare VALUES (?, ?, ?)", (number, kind, data))


def _marks(key: "DeviceKey", number: int, kind: str, table: Table, first: int) -> list[bytes]:
    names = sorted(table)
    columns = [(table[name] if table[name].dtype == object else table[name] + 0.0).tolist() for name in names]
    found = []
    for place, row in enumerate(zip(*columns, strict=True), first):
        filled = [(name, value) for name, value in zip(names, row, strict=True) if value != "" and value == value]
        found.append(key.mark(ascii((number, kind, place, filled)).encode()))
    return found


def _keep_facts(conn: Conn, key: "DeviceKey", number: int, kind: str, new: Table, *, first: int) -> None:
    _put(
        conn,
        number,
        kind,
        (_get(conn, number, kind) if first else b"") + b"".join(_marks(key, number, kind, new, first)),
    )
    words = {word for column in new.values() if column.dtype == object for word in column.tolist()}
    conn.execute(f"INSERT OR IGNORE INTO spare_name SELECT id, text FROM name WHERE text IN {AMONG}", [among(words)])


def keep(conn: Conn, key: "DeviceKey", number: int, batch: Batch, *, grown: str | None = None) -> None:
    """After its rows are stored. If it has only `grown` by one row of a kind, the rest is kept already."""
    text = json.dumps([number, batch.id, batch.header, batch.seals]).encode()
    _put(conn, number, _HEADER, key.mark(text).hex().encode() + b" " + text)
    for kind, table in batch.tables.items():
        if length(table) > MOST_ROWS or grown not in (None, kind):
            continue
        if KINDS[kind].subject:
            first = length(table) - 1 if grown else 0
            _keep_facts(conn, key, number, kind, {name: column[first:] for name, column in table.items()}, first=first)
        else:
            filled = {name: column.tolist() for name, column in table.items() if not is_null(column).all()}
            _put(conn, number, kind, zlib.compress(json.dumps(filled).encode(), 1))


def headers(conn: Conn, key: "DeviceKey") -> Iterator[SpareHeader]:
    """Those that this key has kept, and that are undamaged themselves."""
    sql = "SELECT coalesce(CAST(data AS BLOB), x'') FROM spare WHERE kind = ? ORDER BY batch"
    for (data,) in conn.execute(sql, [_HEADER]).fetchall():
        mark, _space, text = data.partition(b" ")
        if mark == key.mark(text).hex().encode():
            number, name, header, seals = json.loads(text)
            yield SpareHeader(number, name, Header(*header), {kind: (n, digest) for kind, (n, digest) in seals.items()})


def table(conn: Conn, number: int, kind: str) -> Table | None:
    """Hold it against its seal before it is used."""
    try:
        columns = json.loads(zlib.decompress(_get(conn, number, kind)))
        return {
            name: np.array(values, object if KINDS[kind][name].is_text else float) for name, values in columns.items()
        }
    except (zlib.error, ValueError, KeyError):
        return None


def words(conn: Conn) -> dict[int, str]:
    """Each by the number that it had when this device first used it."""
    with any_text(conn):
        return dict(conn.execute("SELECT id, text FROM spare_name WHERE typeof(text) = 'text'"))


def is_unchanged(conn: Conn, key: "DeviceKey", number: int, kind: str, row: Table, *, place: int) -> bool:
    """Whether one fact is as this device wrote it there. With no mark, nothing shows that it is."""
    (mark,) = _marks(key, number, kind, row, place)
    sql = "SELECT substr(data, ?, ?) FROM spare WHERE batch = ? AND kind = ?"
    return scalar(conn, sql, place * len(mark) + 1, len(mark), number, kind) == mark


def drop_through(conn: Conn, heads: Collection[str]) -> None:
    """Up to the last of these that is on this file's own branch."""
    own = "(SELECT value FROM meta WHERE key = 'branch')"
    last = f"SELECT max(id) FROM batch WHERE hash IN {AMONG} AND branch = {own}"
    if conn.execute(f"DELETE FROM spare WHERE batch <= ({last})", [among(heads)]).rowcount:
        # The words are kept while any batch is, since it is not recorded which batch uses which.
        conn.execute("DELETE FROM spare_name WHERE NOT EXISTS (SELECT 1 FROM spare)")
