"""A check value for each row that has not left this device.

A batch's hash shows that a row of it is damaged, and not which one. Marks do, so that the others can still be sent.
"""

from collections.abc import Collection
from typing import TYPE_CHECKING

from fieldkit.model.columns import Table
from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among, column_of, scalar
from sync.batch import length

if TYPE_CHECKING:
    from sync.keys import DeviceKey

MOST_ROWS = 20_000  # a larger table is an import, and its file can be imported again


def _marks(key: "DeviceKey", number: int, kind: str, table: Table, first: int) -> list[bytes]:
    names = sorted(table)
    columns = [(table[name] if table[name].dtype == object else table[name] + 0.0).tolist() for name in names]
    found = []
    for place, row in enumerate(zip(*columns, strict=True), first):
        filled = [(name, value) for name, value in zip(names, row, strict=True) if value != "" and value == value]
        found.append(key.mark(ascii((number, kind, place, filled)).encode()))
    return found


def _stored(conn: Conn, number: int, kind: str) -> bytes:
    stored = scalar(conn, "SELECT marks FROM mark WHERE batch = ? AND kind = ?", number, kind)
    return stored if isinstance(stored, bytes) else b""


def add(conn: Conn, key: "DeviceKey", number: int, kind: str, table: Table, *, first: int = 0) -> None:
    """`first` is the place in the batch of the table's first row."""
    marks = _stored(conn, number, kind) if first else b""
    if length(table) <= MOST_ROWS:
        marks += b"".join(_marks(key, number, kind, table, first))
    conn.execute("REPLACE INTO mark VALUES (?, ?, ?)", (number, kind, marks))


def unchanged(conn: Conn, key: "DeviceKey", number: int, kind: str, row: Table, *, place: int) -> bool:
    """Whether one row is as this device wrote it there. With no mark, nothing shows that it is."""
    (mark,) = _marks(key, number, kind, row, place)
    sql = "SELECT substr(marks, ?, ?) FROM mark WHERE batch = ? AND kind = ?"
    return scalar(conn, sql, place * len(mark) + 1, len(mark), number, kind) == mark


def marked_batches(conn: Conn) -> list[int]:
    return column_of(conn, "SELECT DISTINCT batch FROM mark")


def drop_through(conn: Conn, heads: Collection[str]) -> None:
    """Up to the last of these that is on this file's own branch."""
    own = "(SELECT value FROM meta WHERE key = 'branch')"
    last = f"SELECT max(id) FROM batch WHERE hash IN {AMONG} AND branch = {own}"
    conn.execute(f"DELETE FROM mark WHERE batch <= ({last})", [among(heads)])
