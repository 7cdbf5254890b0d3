"""Which rows of a damaged batch can still be shown to be as they were written, by its seals and its spares."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fieldkit.model.columns import Row, Table, take, texts
from fieldkit.model.kinds import KINDS
from fieldkit.model.schema import AnyKind
from fieldkit.store import sealed, spares
from fieldkit.store.site import Site
from sync.batch import length, seal


class Recovered(NamedTuple):
    sound: Table  # in their order
    damaged: Table  # as they read now


def _with_spare_words(site: Site, rows: sealed.StoredRows, number: int) -> Table:
    table, words = dict(rows.table(number)), spares.words(site.conn)
    for name, numbers in take(rows.local, rows.runs.get(number, slice(0, 0))).items():
        if name in table and numbers.dtype.kind == "i":
            table[name] = texts([words.get(n, word) for n, word in zip(numbers.tolist(), table[name], strict=True)])
    return table


def _originals_in_edits(site: Site, kind: AnyKind) -> Iterator[Row]:
    """An edit names a fact by its values, so a fact that was corrected has a second copy."""
    sql = "SELECT DISTINCT CAST(subject AS BLOB), CAST(entity AS BLOB) FROM rec_edits WHERE kind = ? ORDER BY id DESC"
    for subject, entity in site.conn.execute(f"{sql} LIMIT 200", [kind.name]).fetchall():
        try:
            yield json.loads(entity) | {kind.subject: subject and subject.decode()}
        except (ValueError, TypeError):
            continue


def _by_marks(site: Site, kind: AnyKind, number: int, rows: sealed.StoredRows, count: int) -> Recovered:
    def is_true(row: Table, place: int) -> bool:
        return spares.is_unchanged(site.conn, site.key, number, kind.name, row, place=place)

    places, stored = (rows.ids(number) - (number << 32)).tolist(), rows.table(number)
    found: dict[int, Row] = {}
    for table in (stored, _with_spare_words(site, rows, number)):
        for index, place in enumerate(places[: spares.MOST_ROWS]):
            if place not in found and is_true(row := take(table, slice(index, index + 1)), place):
                found[place] = kind.rows(row)[0]
    missing = [place for place in range(min(count, spares.MOST_ROWS)) if place not in found]
    for values in _originals_in_edits(site, kind) if len(missing) <= 10 else ():
        found |= {place: values for place in missing if is_true(kind.table([values]), place)}
    is_damaged = np.array([place not in found for place in places], bool)
    return Recovered(kind.table([found[place] for place in sorted(found)]), take(stored, is_damaged))


def recover(site: Site, number: int, name: str, expected: tuple[int, str] | None) -> Recovered:
    """For one kind. `expected` is its seal, if the batch has one for it."""
    kind = KINDS[name]
    rows = sealed.read_rows(site.conn, kind, [number])
    stored = rows.table(number)
    if not expected:
        return Recovered({}, stored)
    for table in (stored, spares.table(site.conn, number, name), _with_spare_words(site, rows, number)):
        if table and length(table) == expected[0] and seal(table) == expected:
            return Recovered(table, {})
    return _by_marks(site, kind, number, rows, expected[0]) if kind.subject else Recovered({}, stored)
