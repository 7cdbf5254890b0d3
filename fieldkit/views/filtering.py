"""Records of any kind, filtered by any column: their own, their component's, or its readings' and repairs'."""

from collections.abc import Callable, Sequence
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Listing, Paged
from fieldkit.display.values import displayed, displayed_record
from fieldkit.errors import one_of
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array, Coded, Row, Table, take
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS
from fieldkit.model.schema import AnyKind, R
from fieldkit.store.record_ids import record_id
from fieldkit.store.records import Facts, Records
from fieldkit.views.conditions import Condition

Asked = dict[AnyKind, list[Condition]]  # the conditions, by the kind whose field each names
_OF_COMPONENT = ("unit", "line", "stream", "type", "pid")
_GLANCE = {
    "components": ["tag", "type", "service", "unit", "area", "stream", "location", "removed"],
    "readings": [
        "tag", "time", "ppm", "kg_h", "below_range", "vent", "reason", "sensory", "background", "technician",
        "instrument", "campaign", "id",
    ],
}  # fmt: skip


def _meeting(
    records: Records, kind: AnyKind, conditions: Sequence[Condition], count: int, column: Callable[[str], Coded | Array]
) -> Array:
    """Which of `count` rows meet every condition. `column` gives a field's column by its name."""
    keep = np.ones(count, bool)
    for condition in conditions:
        keep &= condition.holds(records, kind, column(condition.field))
    return keep


def _by_kind(kind: AnyKind, conditions: Sequence[Condition]) -> Asked:
    """A field is the listed kind's own if it has one of that name; else the component's, a reading's or a repair's."""
    # Any other kind's `tag` is plain text, which the store does not tie to a component.
    about_a_tag = kind.subject == "tag" or kind in (COMPONENTS, REPAIRS)
    related: list[AnyKind] = [kind, COMPONENTS, READINGS, REPAIRS] if about_a_tag else [kind]
    owners = {item.name: owner for owner in reversed(related) for item in owner.fields if item.label}
    if about_a_tag:
        owners["tag"] = COMPONENTS  # a tag means the component that has it now, with all its past
    found: Asked = {owner: [] for owner in related}
    for condition in conditions:
        found[owners[one_of(condition.field, owners)]].append(condition)
    return found


def _fact_mask(records: Records, conditions: Sequence[Condition], facts: Facts[R]) -> Array:
    def column(name: str) -> Coded | Array:
        return facts.coded(name) if facts.kind[name].is_text else facts[name]

    return _meeting(records, facts.kind, conditions, len(facts), column)


def _register_rows(records: Records, kind: AnyKind, conditions: Sequence[Condition]) -> Table:
    table = records.table(kind)

    def column(name: str) -> Coded | Array:
        return Coded.of(table[name]) if kind[name].is_text else table[name]

    return take(table, _meeting(records, kind, conditions, len(table["id"]), column))


def _components(records: Records, asked: Asked, listed: AnyKind) -> Array:
    """Those that meet their own conditions, and have a reading and a repair that meet theirs."""
    register = records.register

    def column(name: str) -> Coded | Array:
        return register[name] if COMPONENTS[name].is_text else register.numbers(name)

    keep = _meeting(records, COMPONENTS, asked[COMPONENTS], len(register), column)
    if asked[READINGS] and listed is not READINGS:
        readings = records.facts(READINGS, [condition.field for condition in asked[READINGS]])
        matching = readings["component"][_fact_mask(records, asked[READINGS], readings)]
        keep &= np.bincount(matching, minlength=len(keep)) > 0
    if asked[REPAIRS] and listed is not REPAIRS:
        repaired = set(_register_rows(records, REPAIRS, asked[REPAIRS])["component"])
        keep &= register["entity"].map(lambda entity: entity in repaired, bool)
    return keep


def matching_components(records: Records, conditions: Sequence[Condition]) -> Array:
    """The positions in the register of the components that meet the conditions, sorted by tag."""
    found = np.flatnonzero(_components(records, _by_kind(COMPONENTS, conditions), COMPONENTS))
    return found[np.argsort(records.register.tag_rank[found], kind="stable")]


def _fact_rows(records: Records, kind: AnyKind, asked: Asked, span: tuple[float, float]) -> Sequence[Row]:
    """By time, then by tag, then the highest reading first."""
    facts, register, tagged = records.facts(kind, None, *span), records.register, kind.subject == "tag"
    keep = _fact_mask(records, asked[kind], facts)
    # A fact with no tag has the component -1, which picks the value that is appended here and below.
    if tagged and any(conditions for owner, conditions in asked.items() if owner is not kind):
        keep &= np.append(_components(records, asked, kind), False)[facts["component"]]
    facts = facts.take(keep)
    by_ppm = [-facts["ppm"]] if "ppm" in kind.by_name else []
    by_tag = np.append(register.tag_rank, -1)[facts["component"]] if tagged else facts["id"]
    order = np.lexsort([*by_ppm, by_tag, facts["time"]])

    def line(row: Row) -> Row:
        shown = displayed(kind, row, records.clock)
        if kind is READINGS:
            shown |= {name: register[name][row["component"]] or None for name in _OF_COMPONENT}
        if tagged:
            shown["tag"] = register["tag"][row["component"]] if row["tag"] else None
            shown["tag_as_written"] = row["tag"]
        shown["id"] = record_id(kind, row["id"])
        return shown

    return Paged(len(order), lambda start, stop: [line(row) for row in facts.take(order[start:stop]).rows()])


def _component_rows(
    records: Records, conditions: Sequence[Condition], first: date | None, last: date | None
) -> Sequence[Row]:
    register, chosen = records.register, matching_components(records, conditions)
    if first or last or records.as_of:
        chosen = chosen[register.present(first or date.min, last or records.as_of or date.max)[chosen]]

    def page(start: int, stop: int) -> list[Row]:
        return [displayed(COMPONENTS, row, records.clock) for row in register.rows(chosen[start:stop])]

    return Paged(len(chosen), page)


def _other_rows(records: Records, kind: AnyKind, asked: Asked, span: tuple[float, float]) -> Sequence[Row]:
    table = _register_rows(records, kind, asked[kind])
    if kind is REPAIRS:
        entities = set(records.register["entity"].take(_components(records, asked, kind)).text())
        outside = (table["started"] < span[0]) | (table["started"] >= min(span[1], records.cutoff))
        table = take(table, np.array([entity in entities for entity in table["component"]], bool) & ~outside)
    return [
        displayed_record(kind, record, records.clock) | {"id": record_id(kind, record.id)}
        for record in kind.records(table)
    ]


def listing(
    records: Records,
    kind: AnyKind,
    conditions: Sequence[Condition] = (),
    first: date | None = None,
    last: date | None = None,
) -> Listing:
    """The dates narrow facts by their time, repairs by their start, and components to those present."""
    asked, clock = _by_kind(kind, conditions), records.clock
    span = (clock.start(first) if first else -np.inf, clock.start(last + DAY) if last else np.inf)
    if kind.subject:
        rows = _fact_rows(records, kind, asked, span)
    elif kind is COMPONENTS:
        rows = _component_rows(records, conditions, first, last)
    else:
        rows = _other_rows(records, kind, asked, span)
    columns = _GLANCE.get(kind.name) or [*(item.name for item in kind.sheet_fields), "id"]
    return Listing(columns, rows, kind, labels={"tag_as_written": _("Tag as written")})
