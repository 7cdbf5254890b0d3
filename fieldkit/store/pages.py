"""Stored records a page at a time, so that a screen costs the same however many there are."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from fieldkit.model.ldar_kinds import COMPONENTS, Component
from fieldkit.model.schema import Kind, R
from fieldkit.store.engine import Conn
from fieldkit.store.tables import scalar, select, to_text

_SEARCHED = ("tag", "type", "unit", "area", "line", "stream", "pid", "location")


@dataclass(frozen=True)
class Found(Generic[R]):
    count: int
    read: Callable[[int, int], list[R]]  # from the first place up to, but not including, the second


class Pages:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def of_kind(self, kind: Kind[R]) -> Found[R]:
        """Facts with the last stored first, and register rows by their key. A fact's `component` is not filled in."""
        conn = self._conn
        source, order = ("rec", "id DESC") if kind.subject else ("now", "entity")
        where = f"id NOT IN (SELECT id FROM hidden WHERE kind = ?) ORDER BY {order} LIMIT ? OFFSET ?"

        def read(start: int, stop: int) -> list[R]:
            table = select(conn, kind, where, [kind.name, stop - start, start], source=source)
            return kind.records(to_text(conn, kind, table) | {"id": table["id"]})

        stored = scalar(conn, f"SELECT count(*) FROM {source}_{kind.sql_name}")
        return Found(stored - scalar(conn, "SELECT count(*) FROM hidden WHERE kind = ?", kind.name), read)

    def components_with(self, words: list[str]) -> Found[Component]:
        """By tag. Each word must be somewhere in a component's row, and be given in lower case."""
        joined = " || ' ' || ".join(f"coalesce({name}, '')" for name in _SEARCHED)
        where = " AND ".join(f"instr(lower({joined}), ?)" for _word in words) or "1"

        def read(start: int, stop: int) -> list[Component]:
            page = f"{where} ORDER BY tag, id LIMIT ? OFFSET ?"
            return COMPONENTS.records(select(self._conn, COMPONENTS, page, [*words, stop - start, start], source="now"))

        return Found(scalar(self._conn, f"SELECT count(*) FROM now_components WHERE {where}", *words), read)
