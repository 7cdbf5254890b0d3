"""The batches held, as chains. A branch is an unbroken run of one device's batches; a copied file forks a new one."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fieldkit.model.columns import Table, runs, take
from fieldkit.model.kinds import KINDS
from fieldkit.store import cache
from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among, column_of, id_ranges, insert, scalar, select, to_local, to_text
from sync.batch import Batch, Head, Header, length

Coverage = dict[int, int]  # for each branch, the counter of its last batch that is covered
_HEADER = "device, parent, counter, clock, author, entered, source"


class Link(NamedTuple):
    """A batch's place in its chain."""

    device: str
    counter: int
    clock: int


class Chain:
    """A batch's name is its hash, the same everywhere. Its number is this file's own."""

    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def holds(self, batch: str) -> bool:
        return scalar(self._conn, "SELECT 1 FROM batch WHERE hash = ?", batch) is not None

    def link(self, batch: str) -> Link | None:
        row = self._conn.execute("SELECT device, counter, clock FROM batch WHERE hash = ?", [batch]).fetchone()
        return Link(*row) if row else None

    def heads(self) -> list[Head]:
        return [Head(*row) for row in self._conn.execute("SELECT device, batch, signature FROM head ORDER BY batch")]

    def add(self, batch: Batch, progress: Callable[[int], None], local: dict[str, Table] | None = None) -> int:
        """Store a batch whose parent is held. Its branch has no valid signature until `sign` gives one."""
        conn, header = self._conn, batch.header
        branch = scalar(conn, "SELECT branch FROM head WHERE batch = ?", header.parent)
        branch = conn.execute("REPLACE INTO head VALUES (?, ?, ?, '')", (branch, header.device, batch.id)).lastrowid
        number = conn.execute(
            f"INSERT INTO batch (hash, {_HEADER}, seals, branch) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (batch.id, *header[1:], json.dumps(batch.seals), branch),
        ).lastrowid
        assert number is not None
        for name, table in batch.tables.items():
            kind = KINDS[name]
            rows = (local or {}).get(name) or to_local(conn, kind, table)
            if kind.subject and length(rows) >= cache.TAIL_ROWS:
                cache.flush_tail(conn, kind, at_least=1)
                cache.add_chunks(conn, kind, rows | {"id": np.arange(length(rows)) + (number << 32)})
            insert(conn, kind, number << 32, rows, progress)
        return number

    def sign(self, head: Head) -> None:
        sql = "UPDATE head SET signature = ? WHERE batch = ? AND device = ?"
        self._conn.execute(sql, (head.signature, head.batch, head.device))

    def read(self, site: str, numbers: list[int]) -> Iterator[Batch]:
        """The batches as they were hashed, in the order given, which must be ascending."""
        conn = self._conn
        for start in range(0, len(numbers), 2000):
            some = numbers[start : start + 2000]
            sql = f"SELECT id, seals, {_HEADER} FROM batch WHERE id IN {AMONG} ORDER BY id"
            headers = conn.execute(sql, [among(some)]).fetchall()
            tables: dict[int, dict[str, Table]] = {number: {} for number in some}
            for name in {name for row in headers for name in json.loads(row[1])}:
                for ids in id_ranges(some):
                    rows = select(conn, KINDS[name], "id BETWEEN ? AND ? ORDER BY id", ids)
                    text, owner = to_text(conn, KINDS[name], rows), rows["id"] >> 32
                    for run in runs(owner):
                        tables[int(owner[run.start])][name] = take(text, run)
            for number, _seals, *header in headers:
                yield Batch(Header(site, *header), tables.pop(number))

    def coverage(self, tips: Iterable[str]) -> Coverage:
        """The given batches and all their ancestors. A batch that this file does not have covers nothing."""
        covered: Coverage = {}
        pending = list(tips)
        while pending:
            row = self._conn.execute("SELECT branch, counter FROM batch WHERE hash = ?", [pending.pop()]).fetchone()
            if row and row[1] > covered.get(row[0], -1):
                covered[row[0]] = row[1]
                sql = "SELECT parent FROM batch WHERE branch = ? ORDER BY counter LIMIT 1"
                pending.append(scalar(self._conn, sql, row[0]))
        return covered

    def tips(self, covered: Coverage) -> list[str]:
        """The last covered batch of each branch."""
        sql = "SELECT hash FROM batch WHERE branch = ? AND counter = ?"
        return sorted(scalar(self._conn, sql, branch, counter) for branch, counter in covered.items())

    def covers(self, covered: Coverage, batch: str) -> bool:
        row = self._conn.execute("SELECT branch, counter FROM batch WHERE hash = ?", [batch]).fetchone()
        return row is not None and row[1] <= covered.get(row[0], -1)

    def beyond(self, covered: Coverage, device: str | None = None) -> list[int]:
        """The batches that a coverage lacks, parents first."""
        conn, sql = self._conn, "SELECT id FROM batch WHERE branch = ? AND counter > ?"
        branches = column_of(conn, "SELECT branch FROM head WHERE device = coalesce(?, device)", device)
        return sorted(number for branch in branches for number in column_of(conn, sql, branch, covered.get(branch, -1)))

    def record_count(self, numbers: Iterable[int]) -> dict[str, int]:
        """By kind."""
        counts: dict[str, int] = {}
        for seals in column_of(self._conn, f"SELECT seals FROM batch WHERE id IN {AMONG}", among(numbers)):
            for kind, (rows, _hash) in json.loads(seals).items():
                counts[kind] = counts.get(kind, 0) + rows
        return counts

    def digest(self) -> str:
        """One hash for everything held. Issuing a report changes no record, so it leaves the digest alone."""
        parents = {}
        for head in self.heads():
            tip = head.batch
            while row := self._conn.execute("SELECT parent, seals FROM batch WHERE hash = ?", [tip]).fetchone():
                if not row[1].startswith('{"reports"') or len(json.loads(row[1])) > 1:
                    parents[tip] = row[0]
                    break
                tip = row[0]
        earlier = self.coverage(parents.values())
        latest = sorted(tip for tip in parents if not self.covers(earlier, tip))
        return hashlib.sha256("".join(latest).encode()).hexdigest()
