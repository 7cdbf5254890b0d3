"""What dated rows of components, tanks or fittings would change, and whether the rows that result are sound."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import NamedTuple

import numpy as np

from fieldkit.importing.parsed import EFFECTIVE, OWN_DATE
from fieldkit.model.columns import Row, Table, take
from fieldkit.model.schema import AnyKind
from fieldkit.store.records import Records


@dataclass(frozen=True, kw_only=True)
class DatedRow:
    entity: str
    effective: str
    values: Row  # the fields that it gives
    # A row with a date of its own is recorded whole, so that it holds whatever is later dated before it. Of a whole
    # census only the differences are kept, since the rest would double the register every year.
    only_differences: bool = False


class Planned(NamedTuple):
    entity: str
    field: str
    effective: str
    old: object
    new: object


class DatedPlan:
    """What some dated rows would add and change. `undated` are rows of the same sheet that hold from the beginning."""

    def __init__(self, records: Records, kind: AnyKind, rows: Sequence[DatedRow], undated: Iterable[Row] = ()) -> None:
        self.kind, self.row_count = kind, len(rows)
        entities = {row.entity for row in rows}
        self._first = {row["entity"]: row for row in kind.rows(records.undated(kind, entities))}
        self._later: dict[str, dict[tuple[str, str], object]] = defaultdict(dict)  # by day and field
        for change in records.dated_changes(kind, entities):
            self._later[change.record][change.effective, change.field] = kind[change.field].from_text(change.value)
        self.new, self._rewritten = entities - self._first.keys(), set[str]()
        self.changes: list[Planned] = []
        self.not_yet_enrolled: list[str] = []
        self.enrolment_kept: list[str] = []  # a dated row gave another `enrolled`, which would change the past
        for values in undated:
            self.row_count += 1
            self._rewrite(values["entity"], values)
        for row in sorted(rows, key=lambda row: row.effective):
            if row.entity in self._first:
                self._change(row)
            else:
                self._enrol(row)
        self._rows = rows

    def _rewrite(self, entity: str, values: Row) -> None:
        self._first[entity] = self._first.get(entity, dict.fromkeys(self.kind.by_name)) | values | {"entity": entity}
        self._rewritten.add(entity)

    def _on(self, entity: str, day: str) -> Row:
        later = sorted(item for item in self._later.get(entity, {}).items() if item[0][0] <= day)
        return self._first[entity] | {name: value for (_day, name), value in later} if later else self._first[entity]

    def _enrol(self, row: DatedRow) -> None:
        if "enrolled" in self.kind.by_name:
            self._rewrite(row.entity, {"enrolled": row.effective} | row.values)
        else:
            self._rewrite(row.entity, {name: row.values[name] for name in self.kind.key})
            self._change(row)

    def _change(self, row: DatedRow) -> None:
        kind, before = self.kind, self._on(row.entity, row.effective)
        if (before.get("enrolled") or "") > row.effective and "enrolled" not in row.values:
            self.not_yet_enrolled.append(before[kind.key[0]])
        for name, value in row.values.items():
            if name in kind.dated and (value != before[name] or not row.only_differences):
                self._later[row.entity][row.effective, name] = value
                self.changes.append(Planned(row.entity, name, row.effective, old=before[name], new=value))
            elif name == "enrolled" and value != before[name] and min(value or "", before[name] or "") < row.effective:
                self.enrolment_kept.append(before[kind.key[0]])
            elif name not in kind.dated and name not in kind.key and value != before[name]:
                self._rewrite(row.entity, {name: value})  # a description has no history

    def faults(self) -> list[tuple[int, str, str]]:
        """The place of each bad row, with the field and the cause. What results is checked from its day onwards."""
        places, results = [], []
        for place, row in enumerate(self._rows):
            later = {day for day, _name in self._later.get(row.entity, ()) if day > row.effective}
            for day in (row.effective, *sorted(later)):
                places.append(place)
                results.append(self._on(row.entity, day))
        table, found = self.kind.table(results), dict[int, tuple[str, str]]()
        for item in (item for item in self.kind.fields if item.required):
            for index, result in enumerate(results):
                if result[item.name] is None:
                    found.setdefault(places[index], (item.name, _("it is empty. Fill it in")))
        for check in self.kind.checks:
            for index in np.flatnonzero(check.broken(table)).tolist():
                found.setdefault(places[index], (check.field, _(check.message)))
        return [(place, *fault) for place, fault in found.items()]

    @property
    def rewritten(self) -> Table:
        """The rows that are new, or whose undated values change."""
        return self.kind.table([self._first[entity] for entity in sorted(self._rewritten)])


def _without_dates(table: Table) -> Table:
    return {name: column for name, column in table.items() if name not in (EFFECTIVE, OWN_DATE)}


def plan_for(records: Records, kind: AnyKind, table: Table) -> tuple[DatedPlan, Table]:
    """The plan for a sheet's dated rows, and the rows that it leaves. An empty cell of a dated row gives nothing."""
    is_dated = table[EFFECTIVE] != ""
    dated, rows = take(table, is_dated), []
    for row, day, own_date in zip(kind.rows(dated), dated[EFFECTIVE].tolist(), dated[OWN_DATE].tolist(), strict=True):
        values = {name: value for name, value in row.items() if value is not None and name != "entity"}
        rows.append(DatedRow(entity=row["entity"], effective=day, values=values, only_differences=not own_date))
    entities = {row.entity for row in rows}
    in_plan = np.array([entity in entities for entity in table["entity"].tolist()], bool)
    plan = DatedPlan(records, kind, rows, kind.rows(take(table, in_plan & ~is_dated)))
    return plan, _without_dates(take(table, ~in_plan))
