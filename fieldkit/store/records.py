"""One consistent view of a site's records. Everything derived is a pure function of this."""

import json
import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields as dataclass_fields
from datetime import date
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from fieldkit.model.clock import DAY, Clock
from fieldkit.model.columns import Array, Coded, Row, Table, concat, take
from fieldkit.model.kinds import DatedChange
from fieldkit.model.ldar_kinds import REPAIRS, Repair
from fieldkit.model.schema import AnyKind, Kind, R
from fieldkit.model.settings import Settings
from fieldkit.store import cache, dated, facts
from fieldkit.store.census import Census
from fieldkit.store.chain import Chain
from fieldkit.store.components import Register, States
from fieldkit.store.conflicts import Conflict, conflicts
from fieldkit.store.engine import Conn
from fieldkit.store.layout import PERIOD_BITS
from fieldkit.store.log import Log
from fieldkit.store.names import Names
from fieldkit.store.pages import Pages
from fieldkit.store.peers import Peers
from fieldkit.store.record_ids import no_such_record
from fieldkit.store.requests import Requests
from fieldkit.store.revisions import Revisions
from fieldkit.store.tables import AMONG, among, column_of, name_words, scalar, select, to_text
from fieldkit.store.tags import Tags
from fieldkit.store.versions import identity

T = TypeVar("T")


class Facts(Generic[R]):
    """Facts that count, by column. Those about a tag have its `component`."""

    def __init__(self, conn: Conn, kind: Kind[R], columns: Table) -> None:
        self._conn, self.kind, self.columns = conn, kind, columns

    def __len__(self) -> int:
        return len(self.columns["id"])

    def __getitem__(self, name: str) -> Array:
        """Numbers as they are; text as this file's numbers for it, 0 where there is none."""
        return self.columns[name]

    def coded(self, name: str) -> Coded:
        return name_words(self._conn, self.columns[name])

    def take(self, index: Array | slice) -> "Facts[R]":
        return Facts(self._conn, self.kind, take(self.columns, index))

    def rows(self) -> list[Row]:
        """For a list, which shows the loaded fields by their names."""
        rows = self.kind.rows(to_text(self._conn, self.kind, self.columns))
        for name in {"id", "component"} & self.columns.keys():
            for row, value in zip(rows, self.columns[name].tolist(), strict=True):
                row[name] = value
        return rows

    def records(self) -> list[R]:
        """Each one whole. Fields that were not loaded are fetched, or they would pass for empty ones."""
        columns = self.columns
        if missing := [name for name in self.kind.by_name if name not in columns]:
            rest = select(self._conn, self.kind, f"id IN {AMONG} ORDER BY id", [among(self["id"])], missing)
            columns = columns | take(rest, np.searchsorted(rest["id"], self["id"]))
        return [self.kind.record_type(**row) for row in Facts(self._conn, self.kind, columns).rows()]


class Records:
    def __init__(self, conn: Conn, now: float, as_of: date | None, only: list[int] | None) -> None:
        self._conn, self.now, self.as_of, self.only = conn, now, as_of, only
        stored = {name: json.loads(value) for name, value in conn.execute("SELECT name, value FROM now_settings")}
        self.settings = Settings(**{f.name: stored[f.name] for f in dataclass_fields(Settings) if f.name in stored})
        self.clock = Clock(self.settings.timezone)
        self.today = as_of or self.clock.day(now)
        self.last_whole_day = self.today - DAY  # a deadline on or before this day has passed
        self.cutoff = self.clock.start(as_of + DAY) if as_of else math.inf
        self.census, self.log, self.names = Census(conn), Log(conn), Names(conn)
        self.pages, self.revisions, self.requests = Pages(conn, self.today), Revisions(conn), Requests(conn)
        self.seen_from: Records | None = None  # the later view, if this one looks back from it at a period's end
        self.peers = Peers(conn)
        self._worked_out: dict[Any, Any] = {}

    def once(self, function: Callable[..., T], *arguments: Any) -> T:
        """`function(self, *arguments)`, worked out only the first time."""
        if (function, arguments) not in self._worked_out:
            self._worked_out[function, arguments] = function(self, *arguments)
        return self._worked_out[function, arguments]

    @cached_property
    def whole(self) -> "Records":
        """The same view with every component in it."""
        return self if self.only is None else Records(self._conn, self.now, self.as_of, None)

    def whole_life_of(self, components: list[int]) -> "Records":
        """A view of the components at these positions, which goes on past `as_of`."""
        return Records(self._conn, self.now, None, self.register.ids[components].tolist())

    def at_end_of(self, day: date) -> "Records":
        """The whole site as it stood once an earlier day was over, so that what was due on that day has passed."""
        then = Records(self._conn, self.now, day, None)
        then.last_whole_day, then.seen_from = day, self.seen_from or self.whole
        return then

    @cached_property
    def digest(self) -> str:
        return Chain(self._conn).digest()

    @cached_property
    def register(self) -> Register:
        return Register(self._conn, self.only, self.today)

    @property
    def states(self) -> States:
        return self.register.states

    @cached_property
    def _tags(self) -> Tags:
        """Its owners are positions in the register plus one, and not ids, since a million ids are slow to look up."""
        sql = f"SELECT name FROM holding WHERE component IN {AMONG}"
        names = None if self.only is None else column_of(self._conn, sql, among(self.only))
        holdings = Tags.load(self._conn, names).holdings
        return Tags(holdings | {"id": self.register.position(holdings["id"]) + 1})

    def all(self, kind: Kind[R], **equal: object) -> list[R]:
        """A small kind, whole: register rows by key, facts by time. `equal` narrows register rows by their fields."""
        if kind.subject:
            assert not equal, "facts are narrowed by column"
            return [kind.record_type(**row) for row in self.rows(kind)]
        where = " AND ".join(f'"{kind[name].name}" IS ?' for name in equal) or "1"
        return kind.records(self._standing(kind, where, *equal.values()))

    def table(self, kind: AnyKind) -> Table:
        """A kind of register row by column, with its `id`s, in order of key."""
        return self._standing(kind)

    def rows(self, kind: AnyKind, where: str = "1", *params: Any) -> list[Row]:
        """`all` as dicts, with a condition in SQL. It is kept for users' programs; other packages never call it."""
        if kind.subject:
            return sorted(self.facts(kind).rows(), key=lambda row: (row["time"], identity(kind, row)))
        return kind.rows(self._standing(kind, where, *params))

    def _standing(self, kind: AnyKind, where: str = "1", *params: Any) -> Table:
        table = select(self._conn, kind, f"{where} ORDER BY entity", params, source="now")
        return dated.as_on(self._conn, kind, table, self.today)

    def undated(self, kind: AnyKind, entities: Collection[str] | None = None) -> Table:
        """Register rows without their dated changes: as they were before the first."""
        where, params = ("1", []) if entities is None else (f"entity IN {AMONG}", [among(entities)])
        return select(self._conn, kind, f"{where} ORDER BY entity", params, source="now")

    def dated_changes(self, kind: AnyKind, entities: Collection[str] | None = None) -> list[DatedChange]:
        """The earliest first. `as_of` does not narrow them."""
        return dated.changes_of(self._conn, kind, entities)

    def entity_of(self, kind: AnyKind, number: int) -> str:
        """The register row that a stored row entered, void or not."""
        if entity := scalar(self._conn, f"SELECT entity FROM rec_{kind.sql_name} WHERE id = ?", number):
            return entity
        raise no_such_record()

    def repairs(self) -> list[tuple[int, Repair]]:
        """Each repair of these components, after its component's position. `as_of` does not narrow them."""
        if self.only is not None:
            entities = enumerate(self.register["entity"].text().tolist())
            return [(place, repair) for place, entity in entities for repair in self.all(REPAIRS, component=entity)]
        sql = "SELECT r.entity, c.id FROM now_repairs r JOIN now_components c ON c.entity = r.component"
        ids, repairs = dict(self._conn.execute(sql)), self.all(REPAIRS)
        places = self.register.position(np.array([ids.get(repair.entity, -1) for repair in repairs], np.int64))
        return [(place, repair) for place, repair in zip(places.tolist(), repairs, strict=True) if place >= 0]

    def repairs_after(self, time: float) -> list[Repair]:
        """Those that start or finish later than this."""
        return REPAIRS.records(self._standing(REPAIRS, "max(started, coalesce(finished, 0)) > ?", time))

    def conflicts(self) -> list[Conflict]:
        return conflicts(self._conn)

    def facts(
        self, kind: Kind[R], fields: Iterable[str] | None = None, start: float = -math.inf, end: float = math.inf
    ) -> Facts[R]:
        """From `start` up to but not including `end`, in no particular order."""
        names = list(dict.fromkeys([kind.subject, "time", *(kind.by_name if fields is None else fields)]))
        end = min(end, self.cutoff)
        if self.only is not None and kind.subject == "tag":
            table = facts.of_subjects(self._conn, kind, self._tags.holdings["name"], names)
            if not kind["tag"].required:
                table = concat([table, facts.without_subject(self._conn, kind, names)])
        else:
            spanned = [
                p for p in cache.periods(self._conn, kind) if start < p + 1 << PERIOD_BITS and p << PERIOD_BITS < end
            ]
            table = cache.load(self._conn, kind, names, spanned)
        table = self._of_components(kind, table, start, end)
        return Facts(self._conn, kind, cache.without(table, facts.hidden_among(self._conn, kind, table["id"])))

    def ids_giving(self, kind: AnyKind, field: str) -> Array:
        """Of the stored facts that have a value in a field which few have, whether or not they count."""
        return cache.ids_giving(self._conn, kind, field)

    def facts_giving(self, kind: Kind[R], field: str, fields: Iterable[str] = ()) -> Facts[R]:
        """Those that have a value in a field which few have. Where none has, it costs next to nothing."""
        ids = self.ids_giving(kind, field)
        if len(ids) <= facts.FEW:
            counting = set(ids.tolist()) - facts.hidden_among(self._conn, kind, ids)
            return self.stored_facts(kind, sorted(counting), [field, *fields])
        found = self.facts(kind, [field, *fields])
        return found.take(np.isin(found["id"], ids))

    def facts_of(self, kind: Kind[R], fields: list[str], components: Array, end: float = math.inf) -> Facts[R]:
        """Those of the components at these positions, before `end`. A few are looked up, and many are sifted."""
        if len(components) > facts.FEW:
            found = self.facts(kind, fields, end=end)
        else:
            holdings, names = self._tags.holdings, list(dict.fromkeys([kind.subject, "time", *fields]))
            table = facts.of_subjects(
                self._conn, kind, holdings["name"][np.isin(holdings["id"] - 1, components)], names
            )
            table = self._of_components(kind, table, -math.inf, min(end, self.cutoff))
            found = Facts(self._conn, kind, cache.without(table, facts.hidden_among(self._conn, kind, table["id"])))
        return found.take(np.isin(found["component"], components))

    def stored_facts(self, kind: Kind[R], ids: list[int], fields: Iterable[str]) -> Facts[R]:
        """The stored rows with these ids, whether or not they count."""
        table = select(self._conn, kind, f"id IN {AMONG}", [among(ids)], [kind.subject, "time", *fields])
        return Facts(self._conn, kind, self._of_components(kind, table, -math.inf, self.cutoff))

    def first_time(self, kind: AnyKind) -> float | None:
        """Of the whole site's earliest fact of a kind."""
        time = facts.first_time(self._conn, kind)
        return time if time is not None and time < self.cutoff else None

    def _of_components(self, kind: AnyKind, table: Table, start: float, end: float) -> Table:
        """The rows of the span that are about this view's components, or about none."""
        keep = (table["time"] >= start) & (table["time"] < end)
        if kind.subject == "tag" and len(keep):
            table["component"] = np.maximum(self._tags.owner(table["tag"], table["time"]) - 1, -1).astype(np.int32)
            keep &= (table["component"] >= 0) | (table["tag"] == 0)
        elif kind.subject == "tag":
            table["component"] = np.zeros(0, np.int32)
        return table if keep.all() else take(table, keep)

    def facts_reaching_back(
        self,
        kind: Kind[R],
        fields: list[str],
        start: float,
        end: float,
        settles: Callable[[Facts[R]], Array],
        whole: Array | None = None,
    ) -> Facts[R]:
        """The facts of a span, and each component's earlier ones back to the last for which `settles` is true.

        The components marked in `whole` get all their earlier facts.
        """
        parts = [self.facts(kind, fields, start, end).columns]
        wanting = np.ones(len(self.register), bool)
        for period in reversed([p for p in cache.periods(self._conn, kind) if p << PERIOD_BITS < start]):
            span = (period << PERIOD_BITS, min(period + 1 << PERIOD_BITS, start, end))
            if not wanting.any():
                break
            # An old period seldom has a wanted fact, so its tags are checked before its other columns are loaded.
            if len(parts) > 1 and self.only is None and not self._has_any(kind, period, wanting):
                continue
            older = self.facts(kind, fields, *span)
            older = older.take(wanting[older["component"]])
            parts.append(older.columns)
            wanting[older["component"][settles(older)]] = False
            if whole is not None:
                wanting |= whole
        return Facts(self._conn, kind, concat(parts))

    def _has_any(self, kind: AnyKind, period: int, components: Array) -> bool:
        holdings = self._tags.holdings
        names = holdings["name"][components[holdings["id"] - 1]]
        return bool(np.isin(cache.load(self._conn, kind, ["tag"], [period])["tag"], names, kind="table").any())
