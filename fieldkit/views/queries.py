"""Records of any kind, filtered by any column: their own, their component's, or its readings' and repairs'."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from gettext import gettext as _
from typing import Any

import numpy as np

from fieldkit.display.listing import Listing, Paged, displayed
from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing.by_hand import typed
from fieldkit.model.clock import DAY, day_number, has_time
from fieldkit.model.columns import Array, Coded, Row, take
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS
from fieldkit.model.schema import Kind
from fieldkit.office.corrections import record_id
from fieldkit.store.records import Facts, Records
from fieldkit.store.tables import select

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    ">=": operator.ge, "<=": operator.le, "!=": operator.ne, "=": operator.eq, ">": operator.gt, "<": operator.lt,
    "~": lambda word, part: part.casefold() in word.casefold(),
}  # fmt: skip
_OF_COMPONENT = ("unit", "line", "stream", "type", "pid")
_GLANCE = {
    "components": ["tag", "type", "service", "unit", "area", "stream", "location", "removed"],
    "readings": ["tag", "time", "ppm", "reason", "sensory", "background", "technician", "instrument", "campaign", "id"],
}


@dataclass(frozen=True)
class Condition:
    field: str
    operator: str
    value: str

    @classmethod
    def parse(cls, text: str) -> "Condition":
        if parts := re.fullmatch(r"\s*([\w-]+)\s*(>=|<=|!=|=|>|<|~)\s*(.*)", text):
            return cls(parts[1].replace("-", "_"), parts[2], parts[3])
        raise FieldkitError(
            _('"{value}" is not a condition. Write one as ppm>=500, unit=A or location~pump.').format(value=text)
        )

    def holds(self, records: Records, kind: Kind, column: Coded | Array) -> Array:
        test, item = _OPERATORS[self.operator], kind[self.field]
        if isinstance(column, Coded):
            plain = item.type == "text" or self.operator == "~" or not self.value
            word = self.value if plain else typed(records, kind, {self.field: self.value})[self.field]
            return column.map(lambda own: (own or self.operator in ("=", "!=")) and test(own, word), bool)
        if not self.value or self.operator == "~":
            return np.isnan(column) == (one_of(self.operator, ("=", "!=")) == "=")
        # As a kind of one field, so that those which the product fills in can be asked for too.
        value = typed(records, Kind("", "", (replace(item, internal=False),)), {self.field: self.value})[self.field]
        if value is None:
            raise FieldkitError(_('"{value}" is not a number. Correct it').format(value=self.value))
        if item.type == "time" and not has_time(value):
            known = ~np.isnan(column)
            return known & test(records.clock.days(np.nan_to_num(column)), day_number(records.clock.day(value)))
        return test(np.nan_to_num(column) if item.type == "bool" else column, value)


def _all(
    records: Records, kind: Kind, conditions: Sequence[Condition], count: int, column: Callable[[str], Coded | Array]
) -> Array:
    keep = np.ones(count, bool)
    for condition in conditions:
        keep &= condition.holds(records, kind, column(condition.field))
    return keep


def _split(kind: Kind, conditions: Sequence[Condition]) -> dict[Kind, list[Condition]]:
    about_a_tag = "tag" in kind.by_name
    related = [kind, *([COMPONENTS, READINGS, REPAIRS] if about_a_tag else [])]
    owners = {f.name: owner for owner in reversed(related) for f in owner.fields if f.label}
    found: dict[Kind, list[Condition]] = {owner: [] for owner in related}
    for condition in conditions:
        # A tag means the component that has it now, with all its past.
        found[
            COMPONENTS if condition.field == "tag" and about_a_tag else owners[one_of(condition.field, owners)]
        ].append(condition)
    return found


def _fact_mask(records: Records, kind: Kind, conditions: Sequence[Condition], facts: Facts) -> Array:
    return _all(
        records, kind, conditions, len(facts), lambda name: facts.coded(name) if kind[name].is_text else facts[name]
    )


def _register_rows(records: Records, kind: Kind, conditions: Sequence[Condition]) -> dict[str, Array]:
    table = select(records.conn, kind, "1 ORDER BY entity", source="now")
    return take(
        table,
        _all(
            records, kind, conditions, len(table["id"]), lambda n: Coded.of(table[n]) if kind[n].is_text else table[n]
        ),
    )


def _components(records: Records, asked: dict[Kind, list[Condition]], listed: Kind) -> Array:
    register = records.register
    keep = _all(
        records,
        COMPONENTS,
        asked[COMPONENTS],
        len(register),
        lambda n: register[n] if COMPONENTS[n].is_text else register.numbers(n),
    )
    if asked[READINGS] and listed is not READINGS:
        facts = records.facts(READINGS, [condition.field for condition in asked[READINGS]])
        keep &= (
            np.bincount(facts["component"][_fact_mask(records, READINGS, asked[READINGS], facts)], minlength=len(keep))
            > 0
        )
    if asked[REPAIRS] and listed is not REPAIRS:
        keep &= register["entity"].map(
            set(_register_rows(records, REPAIRS, asked[REPAIRS])["component"]).__contains__, bool
        )
    return keep


def matching_components(records: Records, conditions: Sequence[Condition]) -> Array:
    """Positions in the register, by tag."""
    found = np.flatnonzero(_components(records, _split(COMPONENTS, conditions), COMPONENTS))
    return found[np.argsort(records.register.tag_rank[found], kind="stable")]


def _fact_listing(
    records: Records, kind: Kind, asked: dict[Kind, list[Condition]], span: tuple[float, float]
) -> Sequence[Row]:
    facts, register = records.facts(kind, None, *span), records.register
    keep = _fact_mask(records, kind, asked[kind], facts)
    tagged = kind.subject == "tag"
    if tagged and any(conditions for owner, conditions in asked.items() if owner is not kind):
        keep &= np.append(_components(records, asked, kind), False)[facts["component"]]
    facts = facts.take(keep)
    ties = [facts["ppm"] * -1] if "ppm" in kind.by_name else []
    order = np.lexsort(
        [*ties, np.append(records.register.tag_rank, -1)[facts["component"]] if tagged else facts["id"], facts["time"]]
    )

    def page(start: int, stop: int) -> list[Row]:
        rows = []
        for row in facts.take(order[start:stop]).rows():
            shown = displayed(kind, row, records.clock)
            if kind is READINGS:
                shown |= {name: register[name][row["component"]] or None for name in _OF_COMPONENT}
            if tagged and row["tag"]:
                shown |= {"tag": register["tag"][row["component"]], "tag_as_written": row["tag"]}
            rows.append(
                shown
                | ({"tag_as_written": None} if tagged and not row["tag"] else {})
                | {"id": record_id(kind, row["id"])}
            )
        return rows

    return Paged(len(order), page)


def listing(
    records: Records,
    kind: Kind,
    conditions: Sequence[Condition] = (),
    first: date | None = None,
    last: date | None = None,
) -> Listing:
    """The dates narrow facts by their time, repairs by their start, and components to those present."""
    asked, clock = _split(kind, conditions), records.clock
    span = (clock.start(first) if first else -np.inf, clock.start(last + DAY) if last else np.inf)
    rows: Sequence[Row]
    if kind.subject:
        rows = _fact_listing(records, kind, asked, span)
    elif kind is COMPONENTS:
        chosen = matching_components(records, conditions)
        if first or last or records.as_of:
            chosen = chosen[records.register.present(first or date.min, last or records.as_of or date.max)[chosen]]
        rows = Paged(
            len(chosen), lambda a, b: [displayed(kind, row, clock) for row in records.register.rows(chosen[a:b])]
        )
    else:
        table = _register_rows(records, kind, asked[kind])
        if kind is REPAIRS:
            entities = set(records.register["entity"].take(_components(records, asked, kind)).text())
            outside = (table["started"] < span[0]) | (table["started"] >= min(span[1], records.cutoff))
            table = take(table, np.array([entity in entities for entity in table["component"]], bool) & ~outside)
        rows = [
            displayed(kind, row, clock) | {"id": record_id(kind, n)}
            for row, n in zip(kind.rows(table), table["id"].tolist(), strict=True)
        ]
    columns = _GLANCE.get(kind.name) or [*(item.name for item in kind.sheet_fields), "id"]
    return Listing(columns, rows, kind, labels={"tag_as_written": _("Tag as written")})
