"""Dated changes. A register row holds its values from the beginning, and each change replaces one from a day."""

from collections.abc import Collection
from datetime import date

import numpy as np

from fieldkit.model.columns import Table
from fieldkit.model.kinds import DATED_CHANGES, DatedChange
from fieldkit.model.schema import AnyKind
from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among, scalar, select


def any_changes(conn: Conn, kind: AnyKind) -> bool:
    return bool(scalar(conn, "SELECT 1 FROM now_dated_changes WHERE kind = ? LIMIT 1", kind.name))


def changes_of(conn: Conn, kind: AnyKind, entities: Collection[str] | None = None) -> list[DatedChange]:
    """The earliest first, with those that are still to come."""
    where, params = ("", []) if entities is None else (f"AND record IN {AMONG}", [among(entities)])
    found = select(
        conn, DATED_CHANGES, f"kind = ? {where} ORDER BY effective, entity", [kind.name, *params], source="now"
    )
    return DATED_CHANGES.records(found)


def as_on(conn: Conn, kind: AnyKind, table: Table, day: date) -> Table:
    """Register rows, with the changes that had taken effect by the day."""
    if not kind.dated or not any_changes(conn, kind):
        return table
    places = {entity: place for place, entity in enumerate(table["entity"].tolist())}
    changed = {name: np.copy(column) for name, column in table.items()}
    for change in changes_of(conn, kind, places):
        if change.effective <= day.isoformat():
            item = kind[change.field]
            changed[change.field][places[change.record]] = item.column([item.from_text(change.value)])[0]
    return changed
