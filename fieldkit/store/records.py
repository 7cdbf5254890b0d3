"""One consistent view of a site's records. Everything derived is a pure function of this."""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import fields as dataclass_fields
from datetime import date
from functools import cached_property
from gettext import gettext as _
from typing import Any, TypeVar

import numpy as np

from fieldkit.errors import FieldkitError, one_of
from fieldkit.model.clock import DAY, Clock
from fieldkit.model.columns import Array, Coded, Row, Table, concat, take
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import Kind
from fieldkit.model.settings import Settings
from fieldkit.store import cache, chain, facts
from fieldkit.store.layout import PERIOD_BITS
from fieldkit.store.tables import AMONG, Conn, among, column_of, name_words, select, to_text
from fieldkit.store.tags import Tags

T = TypeVar("T")


def holder(conn: Conn, tag: str) -> int:
    """The component that has this tag, else the last that had it."""
    found = column_of(
        conn,
        "SELECT c.id FROM name JOIN holding ON holding.name = name.id JOIN now_components c ON c.id = component"
        " WHERE text = ? ORDER BY c.tag = text AND c.removed IS NULL DESC, since DESC, tie DESC LIMIT 1",
        tag,
    )
    if not found:
        raise FieldkitError(
            _('No component has the tag "{tag}". Look for it with `fieldkit components`.').format(tag=tag)
        )
    return found[0]


class Register:
    """The components, by column. Elsewhere a component is its position here."""

    def __init__(self, conn: Conn, only: list[int] | None) -> None:
        self._columns = cache.Snapshot(conn, "components", only)
        self._loaded: dict[str, Any] = {}
        self.ids = self._columns.numbers("id")
        self._order = np.argsort(self.ids, kind="stable")

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, name: str) -> Coded:
        if name not in self._loaded:
            self._loaded[name] = self._columns.coded(name)
        return self._loaded[name]

    def numbers(self, name: str) -> Array:
        if name not in self._loaded:
            self._loaded[name] = self._columns.numbers(name)
        return self._loaded[name]

    @cached_property
    def tag_rank(self) -> Array:
        """Each component's place in the order of tags, which unlike its position is the same on every device."""
        tags = self["tag"]
        rank = np.empty(len(tags.words), np.int64)
        rank[sorted(range(len(tags.words)), key=tags.words.__getitem__)] = np.arange(len(tags.words))
        return rank[tags.codes]

    def position(self, ids: Array) -> Array:
        """-1 for a component that is not here."""
        if not len(self):
            return np.full(len(ids), -1)
        if np.array_equal(ids, self.ids):
            return np.arange(len(self))
        found = self._order[np.minimum(np.searchsorted(self.ids[self._order], ids), len(self) - 1)]
        return np.where(self.ids[found] == ids, found, -1)

    def rows(self, positions: Array) -> list[Row]:
        fields = COMPONENTS.by_name.values()
        return COMPONENTS.rows(
            {
                f.name: self[f.name].take(positions).text() if f.is_text else self.numbers(f.name)[positions]
                for f in fields
            }
        )

    def in_unit(self, unit: str | None) -> Array:
        """Every component, if no unit is named. A misspelt unit must not pass for one with nothing in it."""
        if not unit:
            return np.ones(len(self), bool)
        return self["unit"].isin(one_of(unit, sorted(filter(None, self["unit"].words))))

    def days(self, name: str, missing: float) -> Array:
        """A date column as days since 1970."""
        return self[name].map(lambda day: np.datetime64(day, "D").astype(int) if day else missing)

    def present(self, first: date, last: date | None = None) -> Array:
        """Enrolled, and not yet removed, on some day of the span."""
        enrolled = self["enrolled"].map(lambda day: day <= (last or first).isoformat(), bool)
        return enrolled & self["removed"].map(lambda day: not day or day > first.isoformat(), bool)


class Facts:
    """Facts that count, by column. Those about a tag have its `component`."""

    def __init__(self, conn: Conn, kind: Kind, columns: Table) -> None:
        self._conn, self.kind, self.columns = conn, kind, columns

    def __len__(self) -> int:
        return len(self.columns["id"])

    def __getitem__(self, name: str) -> Array:
        """Numbers as they are; text as this file's numbers for it, 0 where there is none."""
        return self.columns[name]

    def coded(self, name: str) -> Coded:
        return name_words(self._conn, self.columns[name])

    def take(self, index: Array | slice) -> "Facts":
        return Facts(self._conn, self.kind, take(self.columns, index))

    def rows(self) -> list[Row]:
        rows = self.kind.rows(to_text(self._conn, self.kind, self.columns))
        for name in {"id", "component"} & self.columns.keys():
            for row, value in zip(rows, self.columns[name].tolist(), strict=True):
                row[name] = value
        return rows


class Records:
    def __init__(self, conn: Conn, now: float, as_of: date | None, only: list[int] | None) -> None:
        self.conn, self.now, self.as_of, self.only = conn, now, as_of, only
        stored = {name: json.loads(value) for name, value in conn.execute("SELECT name, value FROM now_settings")}
        self.settings = Settings(**{f.name: stored[f.name] for f in dataclass_fields(Settings) if f.name in stored})
        self.clock = Clock(self.settings.timezone)
        self.today = as_of or self.clock.day(now)
        self.last_whole_day = self.today - DAY  # what was due by then is late, and a period that ended then is judged
        self.cutoff = self.clock.start(as_of + DAY) if as_of else math.inf
        self._worked_out: dict[Any, Any] = {}

    def once(self, function: Callable[..., T], *arguments: Any) -> T:
        """`function(self, *arguments)`, worked out only the first time."""
        if (function, arguments) not in self._worked_out:
            self._worked_out[function, arguments] = function(self, *arguments)
        return self._worked_out[function, arguments]

    @cached_property
    def whole(self) -> "Records":
        """The same view with every component in it."""
        return self if self.only is None else Records(self.conn, self.now, self.as_of, None)

    @cached_property
    def digest(self) -> str:
        return chain.digest(self.conn)

    @cached_property
    def register(self) -> Register:
        return Register(self.conn, self.only)

    @cached_property
    def _tags(self) -> Tags:
        """With positions in the register, plus one, for ids: looking up a million ids would be slow."""
        sql = f"SELECT name FROM holding WHERE component IN {AMONG}"
        names = None if self.only is None else column_of(self.conn, sql, among(self.only))
        holdings = Tags.load(self.conn, names).holdings
        return Tags(holdings | {"id": self.register.position(holdings["id"]) + 1})

    def rows(self, kind: Kind, where: str = "1", *params: Any) -> list[Row]:
        """A small kind, whole: register rows by key, facts by time."""
        if kind.subject:
            return sorted(self.facts(kind).rows(), key=lambda row: (row["time"], facts.identity(kind, row)))
        return kind.rows(select(self.conn, kind, f"{where} ORDER BY entity", params, source="now"))

    def facts(
        self, kind: Kind, fields: Iterable[str] | None = None, start: float = -math.inf, end: float = math.inf
    ) -> Facts:
        """From `start` up to but not including `end`, in no particular order."""
        names = list(dict.fromkeys([kind.subject, "time", *(kind.by_name if fields is None else fields)]))
        end = min(end, self.cutoff)
        if self.only is not None and kind.subject == "tag":
            table = facts.of_subjects(self.conn, kind, self._tags.holdings["name"], names)
            if not kind["tag"].required:
                table = concat([table, facts.without_subject(self.conn, kind, names)])
        else:
            spanned = [
                p for p in cache.periods(self.conn, kind) if start < p + 1 << PERIOD_BITS and p << PERIOD_BITS < end
            ]
            table = cache.load(self.conn, kind, names, spanned)
        keep = (table["time"] >= start) & (table["time"] < end)
        if kind.subject == "tag" and len(keep):
            table["component"] = np.maximum(self._tags.owner(table["tag"], table["time"]) - 1, -1).astype(np.int32)
            keep &= (table["component"] >= 0) | (table["tag"] == 0)
        elif kind.subject == "tag":
            table["component"] = np.zeros(0, np.int32)
        table = table if keep.all() else take(table, keep)
        return Facts(self.conn, kind, cache.without(table, facts.hidden_among(self.conn, kind, table["id"])))

    def facts_reaching_back(
        self, kind: Kind, fields: list[str], start: float, end: float, settles: Callable[[Facts], Array], whole: Array
    ) -> Facts:
        """Also what came before `start`, back to a fact that `settles` each component; all of it for `whole`."""
        parts = [self.facts(kind, fields, start, end).columns]
        wanting = np.ones(len(self.register), bool)
        for period in reversed([p for p in cache.periods(self.conn, kind) if p << PERIOD_BITS < start]):
            span = (period << PERIOD_BITS, min(period + 1 << PERIOD_BITS, start, end))
            if not wanting.any():
                break
            # Most of an old period is not wanted, which its tags alone can show.
            if len(parts) > 1 and self.only is None and not self._has_any(kind, period, wanting):
                continue
            older = self.facts(kind, fields, *span)
            older = older.take(wanting[older["component"]])
            parts.append(older.columns)
            wanting[older["component"][settles(older)]] = False
            wanting |= whole
        return Facts(self.conn, kind, concat(parts))

    def _has_any(self, kind: Kind, period: int, components: Array) -> bool:
        holdings = self._tags.holdings
        names = holdings["name"][components[holdings["id"] - 1]]
        return bool(np.isin(cache.load(self.conn, kind, ["tag"], [period])["tag"], names, kind="table").any())
