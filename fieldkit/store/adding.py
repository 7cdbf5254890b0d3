"""Storing batches: their headers, their rows, and the heads that they move."""

import json
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from fieldkit.model.columns import Array, Table
from fieldkit.model.kinds import KINDS
from fieldkit.model.schema import AnyKind
from fieldkit.store import cache
from fieldkit.store.chain import HEADER
from fieldkit.store.engine import Conn, any_text
from fieldkit.store.tables import insert, keep_local_list, local_list, row_ids, scalar, to_local
from sync.batch import Batch, Head, length

# The local list of every head that this file has had and not passed. It is kept apart from the table `head`, so that
# `verify` misses a whole branch that has been deleted.
EXPECTED_HEADS = "heads"
OPEN = "open"  # the local name of the batch that a round may still add to
_ROWS_AT_ONCE = 200_000
_BATCHES_AT_ONCE = 5000


def sign(conn: Conn, head: Head) -> None:
    conn.execute(
        "UPDATE head SET signature = ? WHERE batch = ? AND device = ?", (head.signature, head.batch, head.device)
    )


def move_expected_heads(conn: Conn, passed: set[str], reached: set[str]) -> None:
    keep_local_list(conn, EXPECTED_HEADS, sorted({*local_list(conn, EXPECTED_HEADS), *reached} - passed))


def close_open_batch(conn: Conn) -> None:
    conn.execute("DELETE FROM meta WHERE key = ?", [OPEN])


def open_batch(conn: Conn) -> str | None:
    with any_text(conn):
        return scalar(conn, "SELECT value FROM meta WHERE key = ?", OPEN)


def _joined(kind: AnyKind, tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    names = {name for table in tables for name in table}
    return {
        name: np.concatenate([table[name] if name in table else kind[name].nulls(length(table)) for table in tables])
        for name in names
    }


def _store_rows(conn: Conn, kind: AnyKind, ids: Array, local: Table, progress: Callable[[int], None]) -> None:
    if kind.subject and len(ids) >= cache.TAIL_ROWS:
        cache.flush_tail(conn, kind, at_least=1)
        cache.add_chunks(conn, kind, local | {"id": ids})
    insert(conn, kind, ids, local, progress)


class Adding:
    """Takes batches, parents first, and stores the rows of many at once. Call `finish` after the last.

    A branch has no valid signature until `sign` gives it one.
    """

    def __init__(self, conn: Conn, progress: Callable[[int], None]) -> None:
        self._conn, self._progress = conn, progress
        self.numbers: list[int] = []
        self._waiting: dict[str, list[tuple[int, Table]]] = defaultdict(list)
        self._rows_waiting, self._rows_stored = 0, 0
        self._passed: set[str] = set()
        self._reached: set[str] = set()

    def add(self, batch: Batch) -> int:
        conn, header = self._conn, batch.header
        branch = scalar(conn, "SELECT branch FROM head WHERE batch = ?", header.parent)
        branch = conn.execute("REPLACE INTO head VALUES (?, ?, ?, '')", (branch, header.device, batch.id)).lastrowid
        values = (batch.id, *header[1:], json.dumps(batch.seals), branch, bool(batch.stub_of))
        sql = f"INSERT INTO batch (hash, {HEADER}, seals, branch, lost) VALUES ({', '.join('?' * len(values))})"
        number = conn.execute(sql, values).lastrowid
        assert number is not None
        self.numbers.append(number)
        if header.parent in self._reached:
            self._reached.remove(header.parent)
        else:
            self._passed.add(header.parent)
        self._reached.add(batch.id)
        for name, table in batch.tables.items():
            self._waiting[name].append((number, table))
            self._rows_waiting += length(table)
        return number

    def store_if_many(self) -> None:
        if self._rows_waiting >= _ROWS_AT_ONCE or len(self.numbers) % _BATCHES_AT_ONCE == 0:
            self._store({})

    def _store(self, local: dict[str, Table]) -> None:
        for name, parts in self._waiting.items():
            kind, ids = KINDS[name], np.concatenate([row_ids(number, length(table)) for number, table in parts])
            rows = local.get(name) or to_local(self._conn, kind, _joined(kind, [table for _number, table in parts]))
            _store_rows(self._conn, kind, ids, rows, lambda done: self._progress(self._rows_stored + done))
            self._rows_stored += len(ids)
        self._waiting.clear()
        self._rows_waiting = 0

    def finish(self, local: dict[str, Table] | None = None) -> None:
        """After one batch alone, `local` may have what `to_local` gives for some of its tables."""
        self._store(local or {})
        if self.numbers:
            move_expected_heads(self._conn, self._passed, self._reached)
            close_open_batch(self._conn)
