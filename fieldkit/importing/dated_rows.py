"""Saving rows of components, tanks and fittings: those that hold from a day, and those that hold throughout."""

import numpy as np

from fieldkit.importing.dated_plan import DatedPlan, plan_for
from fieldkit.importing.parsed import EFFECTIVE
from fieldkit.model.columns import Row, Table
from fieldkit.model.kinds import DATED_CHANGES
from fieldkit.model.schema import AnyKind
from fieldkit.store.changes import Change, Draft, Outcome
from fieldkit.store.records import Records
from fieldkit.store.versions import VOID


def put_plan(draft: Draft, plan: DatedPlan, reason: str, restore: bool = False) -> Outcome:
    kind, rows = plan.kind, []
    outcome = draft.put_rows(kind, plan.rewritten, reason, fixed=["tag"], restore=restore)
    for planned in plan.changes:
        row: Row = {"kind": kind.name, "record": planned.entity, "field": planned.field, "effective": planned.effective}
        value = kind[planned.field].to_text(planned.new)
        rows.append(row | {"entity": DATED_CHANGES.entity(row), "value": value, "reason": reason})
    dated = draft.put_rows(DATED_CHANGES, DATED_CHANGES.table(rows), reason, fixed=["reason"], restore=restore)
    kept, void = {change.entity for change in dated.kept}, set(dated.still_void)
    for row, planned in zip(rows, plan.changes, strict=True):
        change = Change(planned.entity, planned.field, planned.old, planned.new)
        if row["entity"] in kept:
            outcome.kept.append(change)
        elif change.old != change.new and row["entity"] not in void and change.entity not in plan.new:
            outcome.changed.append(change)
    outcome.void += dated.void
    outcome.known = plan.row_count - outcome.added - outcome.restored
    return outcome


def void_changes(draft: Draft, records: Records, kind: AnyKind, fields: set[tuple[str, str]], reason: str) -> set[str]:
    """A correction applies throughout, so it voids the changes of each (entity, field). Returns whose they were."""
    ended = set()
    for change in records.dated_changes(kind, {entity for entity, _name in fields}):
        if (change.record, change.field) in fields:
            draft.edit_row(DATED_CHANGES, change.entity, {VOID: VOID}, reason)
            ended.add(change.record)
    return ended


def _histories(records: Records, kind: AnyKind, table: Table) -> dict[tuple[str, str], list[tuple[str, object]]]:
    """For each (entity, field) of the table that has dated changes: its values by day, from the first one."""
    changes = [change for change in records.dated_changes(kind) if change.field in table]
    listed = {change.record for change in changes}.intersection(table["entity"].tolist()) if changes else set()
    first = {row["entity"]: row for row in kind.rows(records.undated(kind, listed))}
    found: dict[tuple[str, str], list[tuple[str, object]]] = {}
    for change in (change for change in changes if change.record in first):
        history = found.setdefault((change.record, change.field), [("", first[change.record][change.field])])
        history.append((change.effective, kind[change.field].from_text(change.value)))
    return found


def put_undated(draft: Draft, records: Records, kind: AnyKind, table: Table, reason: str, restore: bool) -> Outcome:
    """A row that repeats today's value of a field is no correction of the time before that field changed.

    A sheet never overrides a real dated change, since it is far likelier to be an old census, or to lack its date.
    """
    histories, spared, overridden = _histories(records, kind, table), list[Change](), set[tuple[str, str]]()
    if histories:
        table = {name: np.copy(column) for name, column in table.items()}
    places = {entity: place for place, entity in enumerate(table["entity"].tolist())} if histories else {}
    for (entity, name), history in histories.items():
        first, given = history[0][1], kind[name].load(table[name].item(places[entity]))
        now = [value for day, value in history if day <= records.today.isoformat()][-1]
        has_changed = any(value != first for _day, value in history)
        if given != now and not (draft.source and has_changed):
            overridden.add((entity, name))
            continue
        table[name][places[entity]] = kind[name].column([first])[0]
        if given != now:
            spared.append(Change(entity, name, now, given))
    void_changes(draft, records, kind, overridden, reason)
    outcome = draft.put_rows(kind, table, reason, fixed=["tag"], restore=restore)
    outcome.undated = spared
    return outcome


def put_with_dates(draft: Draft, kind: AnyKind, table: Table, reason: str, restore: bool) -> Outcome:
    with draft.site.records() as records:
        if EFFECTIVE not in table:
            return put_undated(draft, records, kind, table, reason, restore)
        plan, rest = plan_for(records, kind, table)
        return put_undated(draft, records, kind, rest, reason, restore) + put_plan(draft, plan, reason, restore)
