"""Reading stored rows to hold them against their seals.

Hashing converts a value, and a reader in SQL does not. So a value that only hashes like the true one, such as the text
"nan" for an empty number or a word's number plus a quarter, counts as an edit.
"""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from fieldkit.model.columns import Array, Table, concat, runs, take
from fieldkit.model.kinds import KINDS
from fieldkit.model.schema import AnyKind
from fieldkit.store import damage
from fieldkit.store.chain import HEADER
from fieldkit.store.engine import Conn, any_text
from fieldkit.store.tables import AMONG, among, column_of, id_ranges, select, to_text
from sync.batch import Batch, Header, Seals, batch_id, seal

Fault = Literal["inserted", "deleted", "edited"]
EVERY_ID = (-(2**63), 2**63 - 1)
NO_WORD = "\0?"  # no stored word has a zero byte, so this never hashes like one
_BATCHES_AT_ONCE = 500


@dataclass
class Survey:
    used: list[str]  # the fields that any of the rows has
    odd: list[int]  # the rows with a value of the wrong type


def survey(conn: Conn, kind: AnyKind, ids: tuple[int, int] = EVERY_ID, source: str = "rec") -> Survey:
    """SQLite sorts numbers before text, and text before bytes, so a column's extremes show its types."""
    rows = f"FROM {source}_{kind.sql_name} WHERE id BETWEEN ? AND ?"
    is_text = {name: item.is_text and not kind.subject for name, item in kind.by_name.items()}
    tops = ", ".join(f'typeof(max("{name}"))' for name in kind.by_name)
    found = dict(zip(kind.by_name, conn.execute(f"SELECT {tops} {rows}", ids).fetchone(), strict=True))
    used, tests = [name for name, top in found.items() if top != "null"], []
    for name in used:
        if is_text[name]:
            tests.append(f"\"{name}\" = ''")
        if found[name] == "blob" or (found[name] == "text" and not is_text[name]):
            wrong = "'blob'" if is_text[name] else "'blob', 'text'"
            tests.append(f'typeof("{name}") IN ({wrong})')
    return Survey(used, column_of(conn, f"SELECT id {rows} AND ({' OR '.join(tests)})", *ids) if tests else [])


class StoredRows:
    """One kind's rows in some ranges of ids, by batch."""

    def __init__(self, conn: Conn, kind: AnyKind, ranges: list[tuple[int, int]], surveys: list[Survey]) -> None:
        used = [name for name in kind.by_name if any(name in found.used for found in surveys)]
        self.odd = {number for found in surveys for number in found.odd}
        try:
            self._read(conn, kind, ranges, used)
        except sqlite3.OperationalError:  # text that is not UTF-8
            with any_text(conn):
                self._read(conn, kind, ranges, used)
        owners = self.local["id"] >> 32
        self.runs = {int(owners[run.start]): run for run in runs(owners)}
        self._odd_batches = {number >> 32 for number in self.odd}

    def _read(self, conn: Conn, kind: AnyKind, ranges: list[tuple[int, int]], used: list[str]) -> None:
        self.local = concat([select(conn, kind, "id BETWEEN ? AND ? ORDER BY id", ids, used) for ids in ranges])
        self._text = to_text(conn, kind, self.local, NO_WORD)

    def ids(self, batch: int) -> Array:
        return self.local["id"][self.runs.get(batch, slice(0, 0))]

    def table(self, batch: int) -> Table:
        return take(self._text, self.runs.get(batch, slice(0, 0)))

    def fault(self, batch: int, expected: tuple[int, str]) -> Fault | None:
        ids = self.ids(batch)
        if len(ids) != expected[0]:
            return "inserted" if len(ids) > expected[0] else "deleted"
        in_place = ids[-1] == (batch << 32) + len(ids) - 1
        return None if in_place and batch not in self._odd_batches and seal(self.table(batch)) == expected else "edited"


def read_rows(conn: Conn, kind: AnyKind, batches: list[int]) -> StoredRows:
    ranges = id_ranges(batches)
    return StoredRows(conn, kind, ranges, [survey(conn, kind, ids) for ids in ranges])


@dataclass
class Stored:
    """A batch as this file has it."""

    number: int
    name: str
    branch: int
    header: Header
    seals: Seals  # empty if the header does not give the batch's name
    is_lost: bool

    @property
    def stub(self) -> Batch:
        return Batch(self.header, {}, self.seals)


def _checked_seals(name: str, header: Header, text: Any) -> Seals:
    try:
        seals = {kind: (rows, digest) for kind, (rows, digest) in json.loads(text).items()}
        # These two are hashed only if one of them is set, so an empty value of another type would pass.
        has_types = isinstance(header.until, int) and isinstance(header.saw, str) and isinstance(text, str)
        return seals if has_types and batch_id(header, seals) == name else {}
    except (ValueError, TypeError, AttributeError):
        return {}


def headers(conn: Conn, site: str, numbers: list[int] | None = None) -> Iterator[Stored]:
    """Parents first."""
    where, params = ("1", []) if numbers is None else (f"id IN {AMONG}", [among(numbers)])
    sql = f"SELECT id, hash, branch, seals, lost IS NOT 0, {HEADER} FROM batch WHERE {where} ORDER BY id"
    rows = conn.execute(sql, params)
    while True:
        with any_text(conn):
            some = rows.fetchmany(_BATCHES_AT_ONCE)
        if not some:
            return
        for number, name, branch, text, is_lost, *fields in some:
            header = Header(site, *fields)
            yield Stored(number, name, branch, header, _checked_seals(name, header, text), bool(is_lost))


def batches(conn: Conn, site: str, numbers: list[int]) -> Iterator[tuple[Stored, Batch | None]]:
    """Each one as it was signed, or None if it is damaged. A lost one is its stub. `numbers` must be ascending."""
    for start in range(0, len(numbers), _BATCHES_AT_ONCE):
        some = list(headers(conn, site, numbers[start : start + _BATCHES_AT_ONCE]))
        kinds = {name for stored in some for name in stored.seals}
        rows = {name: read_rows(conn, KINDS[name], [stored.number for stored in some]) for name in kinds}
        for stored in some:
            if stored.seals and stored.is_lost:
                yield stored, stored.stub if damage.is_on_record(conn, stored.name) else None
            elif stored.seals and not any(rows[name].fault(stored.number, s) for name, s in stored.seals.items()):
                yield stored, Batch(stored.header, {name: rows[name].table(stored.number) for name in stored.seals})
            else:
                yield stored, None


def strays(conn: Conn, site: str) -> set[int]:
    """The numbers of the batches, there or not, under which rows are stored that no seal covers."""
    sealed = {stored.number: () if stored.is_lost else stored.seals for stored in headers(conn, site)}
    return {
        number
        for kind in KINDS.values()
        for number in column_of(conn, f"SELECT DISTINCT id >> 32 FROM rec_{kind.sql_name}")
        if kind.name not in sealed.get(number, ())
    }
