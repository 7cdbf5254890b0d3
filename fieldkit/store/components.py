"""The components by column: as they are on one day, and as they have been between their dated changes."""

from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from fieldkit.errors import one_of
from fieldkit.model.clock import day_number
from fieldkit.model.columns import Array, Coded, Row, Table, ends, group, texts
from fieldkit.model.ldar_kinds import COMPONENTS, Component
from fieldkit.model.timeline import ALWAYS, FOREVER, Timeline
from fieldkit.store import cache
from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among


def _dated_changes(conn: Conn, only: list[int] | None, day: date) -> Table:
    """Those that had taken effect by the day, each with its component's `id`."""
    tables = "now_dated_changes d CROSS JOIN now_components c"
    where, params = "", [day.isoformat()]
    if only is not None:
        tables, where = "now_components c CROSS JOIN now_dated_changes d", f"AND c.id IN {AMONG}"
        params.append(among(only))
    rows = conn.execute(
        f"SELECT c.id, d.effective, d.field, d.value FROM {tables}"
        f" ON d.kind = 'components' AND d.record = c.entity WHERE d.effective <= ? {where}",
        params,
    ).fetchall()
    return {
        "id": np.array([row[0] for row in rows], np.int64),
        "day": np.array([row[1] for row in rows], "datetime64[D]").astype(np.int64),
        "field": texts([row[2] for row in rows]),
        "value": texts([row[3] or "" for row in rows]),
    }


class States:
    """A state is a component as it was from one dated change until the next.

    The first states are the components as first registered, in the register's order. So a site with no dated change
    has one state for each component, with the same number.
    """

    def __init__(self, columns: cache.Snapshot, count: int, changes: Table) -> None:
        self._columns, self._count, self._changes = columns, count, changes
        self._loaded: dict[str, Any] = {}
        later = group(changes["component"], changes["day"])[1]
        self.any_changed = bool(len(later))
        self.component = np.concatenate([np.arange(count), changes["component"][later]])
        self.first = np.concatenate([np.full(count, ALWAYS), changes["day"][later]])
        self.last = np.full(len(self), FOREVER)
        if self.any_changed:
            order = np.lexsort((self.first, self.component))
            has_next = ~ends(self.component[order])
            self.last[order[has_next]] = np.roll(self.first[order], -1)[has_next] - 1

    def __len__(self) -> int:
        return len(self.component)

    def _changed(self, name: str) -> tuple[Array, list[str]]:
        """The states in which a change gives this field its value, and those values."""
        own = np.flatnonzero(self._changes["field"] == name)
        timeline = Timeline(self._changes["component"][own], self._changes["day"][own])
        change = timeline.at(self.component[self._count :], self.first[self._count :])
        return np.flatnonzero(change >= 0) + self._count, self._changes["value"][own[change[change >= 0]]].tolist()

    def __getitem__(self, name: str) -> Coded:
        if name not in self._loaded:
            column = self._columns.coded(name)
            if self.any_changed:
                states, values = self._changed(name)
                numbering = Coded.of([*column.words, *values])
                codes = column.codes[self.component]
                codes[states] = numbering.codes[len(column.words) :]
                column = Coded(codes, numbering.words)
            self._loaded[name] = column
        return self._loaded[name]

    def numbers(self, name: str) -> Array:
        if name not in self._loaded:
            column = self._columns.numbers(name)[self.component]
            states, values = self._changed(name)
            column[states] = [float(value or "nan") for value in values]
            self._loaded[name] = column
        return self._loaded[name]

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.component, self.first)

    @cached_property
    def _later(self) -> dict[int, list[int]]:
        """Each changed component's later states, in order."""
        found: dict[int, list[int]] = {}
        for state, component in enumerate(self.component[self._count :].tolist(), self._count):
            found.setdefault(component, []).append(state)
        return found

    def at(self, components: Array, days: Array | int) -> Array:
        """The state of each component on its day."""
        if not self.any_changed:
            return components
        # Few components have changed, so only those are searched for.
        rows, states = np.flatnonzero(self.last[components] != FOREVER), components.astype(np.int64)
        states[rows] = self.timeline.at(components[rows], days if isinstance(days, int) else days[rows])
        return states

    def on(self, day: date) -> Array:
        """The state of every component on one day."""
        return self.at(np.arange(self._count), day_number(day))

    def all_of(self, component: int) -> list[int]:
        return [component, *self._later.get(component, ())]

    def of(self, component: int, day: date) -> int:
        if component not in self._later:
            return component
        return next(state for state in self.all_of(component) if day_number(day) <= self.last[state])

    def in_unit(self, unit: str | None) -> Array:
        """A mask of the unit's states, or of all. An unknown unit is refused, or it would pass for an empty one."""
        if not unit:
            return np.ones(len(self), bool)
        return self["unit"].isin(one_of(unit, sorted(filter(None, self["unit"].words))))


class Register:
    """The components as they are on one day. Elsewhere a component is its position here."""

    def __init__(self, conn: Conn, only: list[int] | None, day: date) -> None:
        self._columns, self._day = cache.Snapshot(conn, "components", only), day
        self._loaded: dict[str, Any] = {}
        self.ids = self._columns.numbers("id")
        self._order = np.argsort(self.ids, kind="stable")
        changes = _dated_changes(conn, only, day)
        self.states = States(self._columns, len(self), changes | {"component": self.position(changes["id"])})

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def _current(self) -> Array:
        return self.states.on(self._day)

    def __getitem__(self, name: str) -> Coded:
        """A field that can have dated changes has the same codes here as in `states`."""
        if name not in self._loaded:
            is_dated = name in COMPONENTS.dated
            self._loaded[name] = self.states[name].take(self._current) if is_dated else self._columns.coded(name)
        return self._loaded[name]

    def numbers(self, name: str) -> Array:
        if name not in self._loaded:
            is_dated = name in COMPONENTS.dated
            self._loaded[name] = self.states.numbers(name)[self._current] if is_dated else self._columns.numbers(name)
        return self._loaded[name]

    def in_unit(self, unit: str | None) -> Array:
        """A mask of the unit's components, or of all."""
        return self.states.in_unit(unit)[self._current]

    def days(self, name: str, missing: int) -> Array:
        """A date column as days since 1970."""
        return self[name].map(lambda day: day_number(date.fromisoformat(day)) if day else missing, np.int64)

    @cached_property
    def tag_rank(self) -> Array:
        """Each component's place in the order of tags, which unlike its position is the same on every device."""
        tags = self["tag"]
        rank = np.empty(len(tags.words), np.int64)
        rank[sorted(range(len(tags.words)), key=tags.words.__getitem__)] = np.arange(len(tags.words))
        return rank[tags.codes]

    def position(self, ids: Array) -> Array:
        """The position of each component's id, or -1 for one that is not in this register."""
        if not len(self):
            return np.full(len(ids), -1)
        if np.array_equal(ids, self.ids):
            return np.arange(len(self))
        found = self._order[np.minimum(np.searchsorted(self.ids[self._order], ids), len(self) - 1)]
        return np.where(self.ids[found] == ids, found, -1)

    def _table(self, positions: Array) -> Table:
        return {
            name: self[name].take(positions).text() if item.is_text else self.numbers(name)[positions]
            for name, item in COMPONENTS.by_name.items()
        }

    def rows(self, positions: Array) -> list[Row]:
        """For a list, which shows every field by its name."""
        return COMPONENTS.rows(self._table(positions))

    def components(self, positions: Array) -> list[Component]:
        return COMPONENTS.records(self._table(positions) | {"id": self.ids[positions]})

    def component(self, position: int) -> Component:
        return self.components(np.array([position]))[0]

    def present(self, first: date, last: date | None = None) -> Array:
        """A mask of the components that were enrolled, and not yet removed, on some day of the span."""
        enrolled = self["enrolled"].map(lambda day: day <= (last or first).isoformat(), bool)
        return enrolled & self["removed"].map(lambda day: not day or day > first.isoformat(), bool)
