"""Finding a fact as it was first recorded, with what has been done to it since."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fieldkit.model.columns import Row, Table, take
from fieldkit.model.schema import AnyKind
from fieldkit.store import facts
from fieldkit.store.record_ids import batch_of, no_such_record
from fieldkit.store.site import Site
from fieldkit.store.tables import column_of, id_ranges, name_ids, select, to_text
from fieldkit.store.versions import ORIGINAL, VOID, Version, identity
from sync.batch import length


@dataclass
class StoredFact:
    kind: AnyKind
    original: Row
    standing: facts.Standing

    @property
    def values(self) -> Row:
        """As last corrected, even if it is now void."""
        latest: Any = next((v.value for v in self.standing.versions if v.value != VOID), ORIGINAL)
        return self.original if latest == ORIGINAL else {name: latest.get(name) for name in self.kind.by_name}


def from_rows(site: Site, scope: facts.Scope, rows: Table) -> list[StoredFact]:
    """One for each fact among these original rows, however often it was repeated."""
    if not length(rows):
        return []
    values = scope.kind.rows(to_text(site.conn, scope.kind, rows))
    found = zip(values, facts.standings(site.conn, scope, rows), rows["id"].tolist(), strict=True)
    return [StoredFact(scope.kind, row, standing) for row, standing, number in found if standing.rows[0] == number]


def facts_at(site: Site, kind: AnyKind, points: Table) -> list[StoredFact]:
    """Every fact first recorded at these subjects and times, void ones too."""
    scope = facts.scope_of_points(site.conn, kind, points[kind.subject], points["time"])
    rows = take(scope.rows, (scope.rows["nth"] != facts.CORRECTION) & np.isin(scope.rows["time"], points["time"]))
    return from_rows(site, scope, rows)


def facts_edited_by(site: Site, kind: AnyKind, version: Version, subject: str) -> list[StoredFact]:
    point = {kind.subject: name_ids(site.conn, [subject]), "time": np.array([version.time], float)}
    return [fact for fact in facts_at(site, kind, point) if identity(kind, fact.original) == version.entity]


def edited_facts(site: Site, kind: AnyKind, first: float, last: float) -> list[StoredFact]:
    """Those first recorded between these times, and voided or corrected since."""
    sql = "SELECT DISTINCT coalesce(subject, ''), time FROM rec_edits WHERE kind = ? AND time BETWEEN ? AND ?"
    edited = site.conn.execute(sql, [kind.name, first, last]).fetchall()
    if not edited:
        return []
    subjects, times = zip(*edited, strict=True)
    found = facts_at(site, kind, {kind.subject: name_ids(site.conn, subjects), "time": np.array(times, float)})
    return [fact for fact in found if fact.standing.shown != fact.standing.rows[0]]


def find_fact(site: Site, kind: AnyKind, number: int) -> StoredFact:
    """The fact that a stored row belongs to, as its original, a repeat or a correction."""
    row = select(site.conn, kind, "id = ?", [number])
    if length(row) and row["nth"][0] == facts.CORRECTION:
        sql = "SELECT time FROM rec_edits WHERE id BETWEEN ? AND ? AND kind = ? AND field = ?"
        ((first, last),) = id_ranges([batch_of(number)])
        row["time"] = np.array(column_of(site.conn, sql, first, last, kind.name, str(number - first)))
    for fact in facts_at(site, kind, row):
        corrections = [facts.correction_row(edit) for edit in fact.standing.edits if edit.field]
        if number in fact.standing.rows or number in corrections:
            return fact
    raise no_such_record()
