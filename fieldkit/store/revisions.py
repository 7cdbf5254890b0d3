"""What records said before someone changed them, and who did."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from fieldkit.model.columns import take
from fieldkit.model.schema import AnyKind
from fieldkit.store import facts, register, trust
from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among, column_of, id_ranges, name_ids, scalar
from fieldkit.store.versions import ORIGINAL, VOID, Version, live, read_edits


class Superseded(NamedTuple):
    """Stored rows of facts that no longer count."""

    rows: list[int]
    by: Version  # the correction, voiding or withdrawal
    now: int | None  # the row that counts in their place, if any does


class Corrected(NamedTuple):
    """One field of a register row."""

    entity: str
    earlier: list[Any]  # the other values that it has had
    by: Version


class Entry(NamedTuple):
    """The values that one batch gave to some fields of a register row."""

    batch: int
    clock: int
    by_hand: bool
    values: dict[str, Any]


class Revisions:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def of_facts(self, kind: AnyKind) -> list[Superseded]:
        return [*self._edited(kind), *self._withdrawn(kind)]

    def _edited(self, kind: AnyKind) -> Iterator[Superseded]:
        conn, edits = self._conn, read_edits(self._conn, kind.name)
        if not edits:
            return
        times = np.array([edit.time for edit in edits], float)
        scope = facts.scope_of_points(conn, kind, name_ids(conn, [edit.subject for edit in edits]), times)
        rows = take(scope.rows, (scope.rows["nth"] != facts.CORRECTION) & np.isin(scope.rows["time"], times))
        for standing in {standing.rows[0]: standing for standing in facts.standings(conn, scope, rows)}.values():
            if standing.versions and standing.counted and not standing.withdrawn_by:
                corrections = [edit for edit in standing.edits if edit.active and edit.value not in (VOID, ORIGINAL)]
                every = [standing.rows[0], *map(facts.correction_row, corrections)]
                yield Superseded([row for row in every if row != standing.shown], standing.versions[0], standing.shown)

    def _withdrawn(self, kind: AnyKind) -> Iterator[Superseded]:
        conn = self._conn
        for name, versions in trust.withdrawals(conn).items():
            sql = "SELECT id FROM batch JOIN aside ON batch = id WHERE hash = ? AND why = ?"
            if number := scalar(conn, sql, name, trust.WITHDRAWN):
                sql = "SELECT id FROM hidden WHERE kind = ? AND id BETWEEN ? AND ?"
                yield Superseded(column_of(conn, sql, kind.name, *id_ranges([number])[0]), versions[0], None)

    def of_field(self, kind: AnyKind, field: str, among_rows: Collection[str]) -> list[Corrected]:
        """Those of the rows in which this field has had another value than it has now."""
        edits = read_edits(self._conn, kind.name, f"e.entity IN {AMONG} AND e.field = ?", among(among_rows), field)
        entities = {edit.entity for edit in edits}
        found = []
        for entity, history in sorted(register.histories(self._conn, kind, entities).items()):
            versions = sorted((version for version in history[field] if version.active), key=lambda v: (v.clock, v.id))
            if not versions:
                continue
            standing, values = live(history[field])[0], [version.value for version in versions]
            if versions[0].field:  # the first is an edit, so the row was entered with this field empty
                values.insert(0, None)
            if earlier := [value for value in dict.fromkeys(values) if value != standing.value]:
                found.append(Corrected(entity, earlier, standing))
        return found

    def taken_back(self, kind: AnyKind, field: str, naming: str) -> list[tuple[str, Version]]:
        """Each edit, voiding or withdrawal that took a value of this field from a register row, after its `naming`."""
        conn, table = self._conn, f"rec_{kind.sql_name}"
        names = dict(conn.execute(f'SELECT entity, "{naming}" FROM {table}'))
        withdrawn = {
            scalar(conn, "SELECT id FROM batch WHERE hash = ?", name): own
            for name, own in trust.withdrawals(conn).items()
        }
        found = []
        for entity, history in sorted(register.histories(conn, kind, names).items()):
            given = [version for version in history[field] if version.value is not None]
            for version in given:
                if not version.active and withdrawn.get(version.batch) and withdrawn[version.batch][0].value == VOID:
                    found.append((names[entity], withdrawn[version.batch][0]))
            voidings = [version for version in history[VOID] if version.value == VOID]
            later = [edit for edit in history[field] if any(old.active and old.clock < edit.clock for old in given)]
            found += [(names[entity], edit) for edit in (*later, *voidings) if edit.active and edit.field and given]
        return found

    def edits(self, kind: AnyKind) -> list[Version]:
        """Every edit of a kind that counts, the earliest first."""
        edits = [edit for edit in read_edits(self._conn, kind.name) if edit.active]
        return sorted(edits, key=lambda edit: (edit.clock, edit.id))

    def entries(self, kind: AnyKind, fields: Collection[str], entities: Collection[str]) -> dict[str, list[Entry]]:
        """For each row, what each batch that counts has said of these fields, in an order that all devices share."""
        found = {}
        for entity, history in register.histories(self._conn, kind, entities).items():
            by_batch: dict[int, Entry] = {}
            for name in fields:
                for version in (version for version in history[name] if version.active):
                    entry = Entry(version.batch, version.clock, version.by_hand, {})
                    by_batch.setdefault(version.batch, entry).values[name] = version.value
            found[entity] = sorted(by_batch.values(), key=lambda entry: (entry.clock, repr(entry.values)))
        return found
