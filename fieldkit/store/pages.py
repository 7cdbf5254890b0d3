"""Stored records a page at a time, so that a screen costs the same however many there are."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Generic

from fieldkit.model.ldar_kinds import COMPONENTS, Component
from fieldkit.model.schema import Kind, R
from fieldkit.store import dated
from fieldkit.store.engine import Conn
from fieldkit.store.layout import value_on
from fieldkit.store.tables import scalar, select, to_text

_SEARCHED = ("tag", "type", "unit", "area", "line", "stream", "pid", "location")


@dataclass(frozen=True)
class Found(Generic[R]):
    count: int
    read: Callable[[int, int], list[R]]  # from the first place up to, but not including, the second


class Pages:
    def __init__(self, conn: Conn, today: date) -> None:
        self._conn, self._today = conn, today

    def of_kind(self, kind: Kind[R]) -> Found[R]:
        """Facts with the last stored first, and register rows by their key. A fact's `component` is not filled in."""
        conn = self._conn
        source, order = ("rec", "id DESC") if kind.subject else ("now", "entity")
        where = f"id NOT IN (SELECT id FROM hidden WHERE kind = ?) ORDER BY {order} LIMIT ? OFFSET ?"

        def read(start: int, stop: int) -> list[R]:
            table = select(conn, kind, where, [kind.name, stop - start, start], source=source)
            table = dated.as_on(conn, kind, table, self._today)
            return kind.records(to_text(conn, kind, table) | {"id": table["id"]})

        stored = scalar(conn, f"SELECT count(*) FROM {source}_{kind.sql_name}")
        return Found(stored - scalar(conn, "SELECT count(*) FROM hidden WHERE kind = ?", kind.name), read)

    def components_with(self, words: list[str]) -> Found[Component]:
        """By tag. Each word must be somewhere in a component's row, and be given in lower case."""
        conn, values = self._conn, list(_SEARCHED)
        if dated.any_changes(conn, COMPONENTS):
            values = [value_on(COMPONENTS, name, f"'{self._today}'") for name in _SEARCHED]
        joined = " || ' ' || ".join(f"coalesce({value}, '')" for value in values)
        where = " AND ".join(f"instr(lower({joined}), ?)" for _word in words) or "1"

        def read(start: int, stop: int) -> list[Component]:
            page = f"{where} ORDER BY tag, id LIMIT ? OFFSET ?"
            table = select(conn, COMPONENTS, page, [*words, stop - start, start], source="now")
            return COMPONENTS.records(dated.as_on(conn, COMPONENTS, table, self._today))

        return Found(scalar(conn, f"SELECT count(*) FROM now_components r WHERE {where}", *words), read)
