"""The batches held, as chains. A branch is an unbroken run of one device's batches; a copied file forks a new one."""

import hashlib
import json
from collections.abc import Iterable
from typing import NamedTuple

from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among, column_of, local_list, scalar
from sync.batch import Head

Coverage = dict[int, int]  # for each branch, the counter of its last batch that is covered
Span = tuple[int, int, int]  # a run of batches: its branch, and its first and last counter
HEADER = "device, parent, counter, clock, author, entered, source, until, saw"  # a header's fields, but the site
FOUNDERS = "founders"  # the local list of the devices that have been confirmed here in the founder's place


class Link(NamedTuple):
    """A batch's place in its chain."""

    number: int
    branch: int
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
        sql = "SELECT id, branch, device, counter, clock FROM batch WHERE hash = ?"
        row = self._conn.execute(sql, [batch]).fetchone()
        return Link(*row) if row else None

    def name(self, number: int) -> str:
        return scalar(self._conn, "SELECT hash FROM batch WHERE id = ?", number)

    def heads(self) -> list[Head]:
        return [Head(*row) for row in self._conn.execute("SELECT device, batch, signature FROM head ORDER BY batch")]

    def lost(self) -> list[str]:
        """The batches of which only a stub is held."""
        return sorted(column_of(self._conn, "SELECT hash FROM batch WHERE lost"))

    def coverage(self, tips: Iterable[str]) -> Coverage:
        """The given batches and all their ancestors. A batch that this file does not have covers nothing."""
        covered: Coverage = {}
        pending = list(tips)
        while pending:
            row = self._conn.execute("SELECT branch, counter FROM batch WHERE hash = ?", [pending.pop()]).fetchone()
            if row and row[1] > covered.get(row[0], -1):
                covered[row[0]] = row[1]
                pending.append(self._root(row[0])[0])
        return covered

    def _root(self, branch: int) -> tuple[str, int]:
        """The batch from which a branch forks, if it does, and the counter before the branch's first."""
        sql = "SELECT parent, counter - 1 FROM batch WHERE branch = ? ORDER BY counter LIMIT 1"
        return self._conn.execute(sql, [branch]).fetchone() or ("", 0)

    def spans(self, after: str, last: str) -> list[Span]:
        """Of the batches from the child of `after` down to `last`."""
        before = self.coverage([after])
        return [
            (branch, (before.get(branch) or self._root(branch)[1]) + 1, counter)
            for branch, counter in self.coverage([last]).items()
            if counter > before.get(branch, -1)
        ]

    def coverage_of_spans(self, spans: Iterable[Span]) -> Coverage:
        """What can be put together from them. A span that follows a gap adds nothing."""
        covered: Coverage = {}
        # A branch is numbered after the one from which it forks, so that one's coverage is known by then.
        for branch, first, last in sorted(spans):
            if branch not in covered:
                parent, before = self._root(branch)
                if first == before + 1 and (not parent or self.covers(covered, parent)):
                    covered[branch] = last
            elif first <= covered[branch] + 1:
                covered[branch] = max(covered[branch], last)
        return covered

    def tips(self, covered: Coverage) -> list[str]:
        """The last covered batch of each branch."""
        sql = "SELECT hash FROM batch WHERE branch = ? AND counter = ?"
        return sorted(filter(None, (scalar(self._conn, sql, branch, counter) for branch, counter in covered.items())))

    def covers(self, covered: Coverage, batch: str) -> bool:
        link = self.link(batch)
        return link is not None and link.counter <= covered.get(link.branch, -1)

    def beyond(self, covered: Coverage, device: str | None = None) -> list[int]:
        """The batches that a coverage lacks, parents first."""
        conn, sql = self._conn, "SELECT id FROM batch WHERE branch = ? AND counter > ?"
        branches = column_of(conn, "SELECT branch FROM head WHERE device = coalesce(?, device)", device)
        return sorted(number for branch in branches for number in column_of(conn, sql, branch, covered.get(branch, -1)))

    def record_count(self, numbers: Iterable[int]) -> dict[str, int]:
        """By kind."""
        counts: dict[str, int] = {}
        for seals in column_of(self._conn, f"SELECT seals FROM batch WHERE id IN {AMONG} AND NOT lost", among(numbers)):
            for kind, (rows, _hash) in json.loads(seals).items():
                counts[kind] = counts.get(kind, 0) + rows
        return counts

    def by_device(self, numbers: Iterable[int]) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for number, device in self._conn.execute(f"SELECT id, device FROM batch WHERE id IN {AMONG}", [among(numbers)]):
            found.setdefault(device, []).append(number)
        return found

    def digest(self) -> str:
        """One hash for everything held. Issuing a report changes no record, so it leaves the digest alone."""
        parents = {}
        for head in self.heads():
            tip = head.batch
            while row := self._conn.execute("SELECT parent, seals FROM batch WHERE hash = ?", [tip]).fetchone():
                if json.loads(row[1]).keys() != {"reports"}:
                    parents[tip] = row[0]
                    break
                tip = row[0]
        earlier = self.coverage(parents.values())
        latest = sorted(tip for tip in parents if not self.covers(earlier, tip))
        # Two files with the same heads give other results if one lacks a batch's rows, or has another founder.
        differences = [*self.lost(), *local_list(self._conn, FOUNDERS)[-1:]]
        return hashlib.sha256("".join([*latest, *differences]).encode()).hexdigest()
