"""The batches held, as chains. A branch is an unbroken run of one device's batches; a copied file forks a new one."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from fieldkit.model.columns import Table, runs, take
from fieldkit.model.kinds import KINDS
from fieldkit.store import cache
from fieldkit.store.tables import AMONG, Conn, among, column_of, id_ranges, insert, scalar, select, to_local, to_text
from sync.batch import Batch, Head, Header, length

Coverage = dict[int, int]  # for each branch, the counter of its last batch that is covered
_HEADER = "device, parent, counter, clock, author, entered, source"


def holds(conn: Conn, batch: str) -> bool:
    return scalar(conn, "SELECT 1 FROM batch WHERE hash = ?", batch) is not None


def origin(conn: Conn, number: int) -> tuple[str, int, str, str, int]:
    """A batch's author, time of entry, device's name, source and clock."""
    columns = "author, entered, coalesce(name, substr(device, 1, 8)), source, clock"
    sql = f"SELECT {columns} FROM batch LEFT JOIN now_devices USING (device) WHERE batch.id = ?"
    return conn.execute(sql, [number]).fetchone()


def heads(conn: Conn) -> list[Head]:
    return [Head(*row) for row in conn.execute("SELECT device, batch, signature FROM head ORDER BY batch")]


def add(conn: Conn, batch: Batch, progress: Callable[[int], None], local: dict[str, Table] | None = None) -> int:
    """Store a batch whose parent is held. Its branch has no valid signature until `sign` gives one."""
    header = batch.header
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


def sign(conn: Conn, head: Head) -> None:
    conn.execute("UPDATE head SET signature = ? WHERE batch = ? AND device = ?", head[::-1])


def read(conn: Conn, site: str, numbers: list[int]) -> Iterator[Batch]:
    """The batches as they were hashed, in the order given, which must be ascending."""
    for start in range(0, len(numbers), 2000):
        some = numbers[start : start + 2000]
        found = conn.execute(f"SELECT id, seals, {_HEADER} FROM batch WHERE id IN {AMONG} ORDER BY id", [among(some)])
        headers = found.fetchall()
        tables: dict[int, dict[str, Table]] = {number: {} for number in some}
        for name in {name for row in headers for name in json.loads(row[1])}:
            for ids in id_ranges(some):
                rows = select(conn, KINDS[name], "id BETWEEN ? AND ? ORDER BY id", ids)
                text, owner = to_text(conn, KINDS[name], rows), rows["id"] >> 32
                for run in runs(owner):
                    tables[int(owner[run.start])][name] = take(text, run)
        for number, _seals, *header in headers:
            yield Batch(Header(site, *header), tables.pop(number))


def coverage(conn: Conn, tips: Iterable[str]) -> Coverage:
    """The given batches and all before them. One that is not held covers nothing."""
    covered: Coverage = {}
    pending = list(tips)
    while pending:
        row = conn.execute("SELECT branch, counter FROM batch WHERE hash = ?", [pending.pop()]).fetchone()
        if row and row[1] > covered.get(row[0], -1):
            covered[row[0]] = row[1]
            pending.append(scalar(conn, "SELECT parent FROM batch WHERE branch = ? ORDER BY counter LIMIT 1", row[0]))
    return covered


def covers(conn: Conn, covered: Coverage, batch: str) -> bool:
    row = conn.execute("SELECT branch, counter FROM batch WHERE hash = ?", [batch]).fetchone()
    return row is not None and row[1] <= covered.get(row[0], -1)


def beyond(conn: Conn, covered: Coverage, device: str | None = None) -> list[int]:
    """The batches that a coverage lacks, parents first."""
    sql = "SELECT id FROM batch WHERE branch = ? AND counter > ?"
    branches = column_of(conn, "SELECT branch FROM head WHERE device = coalesce(?, device)", device)
    return sorted(number for branch in branches for number in column_of(conn, sql, branch, covered.get(branch, -1)))


def record_count(conn: Conn, numbers: Iterable[int]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for seals in column_of(conn, f"SELECT seals FROM batch WHERE id IN {AMONG}", among(numbers)):
        for kind, (rows, _hash) in json.loads(seals).items():
            counts[kind] = counts.get(kind, 0) + rows
    return counts


def digest(conn: Conn) -> str:
    """One hash for everything held. Issuing a report changes no record, so it leaves the digest alone."""
    parents = {}
    for head in heads(conn):
        tip = head.batch
        while row := conn.execute("SELECT parent, seals FROM batch WHERE hash = ?", [tip]).fetchone():
            if not row[1].startswith('{"reports"') or len(json.loads(row[1])) > 1:
                parents[tip] = row[0]
                break
            tip = row[0]
    earlier = coverage(conn, parents.values())
    return hashlib.sha256("".join(sorted(t for t in parents if not covers(conn, earlier, t))).encode()).hexdigest()
