"""Holding a file's tables, indexes and triggers against those that its migrations make.

A user's own tables, views and indexes change no result, and are left alone. A trigger could, so none may be added.
"""

import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache
from typing import Any, NamedTuple

from fieldkit.store import layout, migrations
from fieldkit.store.engine import Conn


class Part(NamedTuple):
    type: str
    table: str
    sql: str


def _parts(conn: Conn) -> dict[str, Part]:
    sql = "SELECT name, type, tbl_name, sql FROM main.sqlite_master WHERE sql NOT NULL AND type != 'view'"
    return {name: Part(*rest) for name, *rest in conn.execute(sql)}


@cache
def _made_by(_steps: tuple[Callable[[Any], None], ...]) -> dict[str, Part]:
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as conn:
        migrations.migrate(conn)
        return _parts(conn)


def _expected() -> dict[str, Part]:
    return _made_by(tuple(migrations.MIGRATIONS))


def _wording(part: Part | None) -> str:
    """Without the spaces and quotes, in which versions of the libraries differ."""
    return re.sub(r'[\s"\[\]]', "", part.sql).lower() if part else ""


def wrong_parts(conn: Conn) -> dict[str, str]:
    """The name and type of each part that is missing, changed, or a trigger that does not belong."""
    found, expected = _parts(conn), _expected()
    wrong = {name: part.type for name, part in expected.items() if _wording(part) != _wording(found.get(name))}
    added = {name for name, part in found.items() if part.type == "trigger" and part.table in expected}
    return wrong | dict.fromkeys(added - expected.keys(), "trigger")


def holds_records(table: str) -> bool:
    """Whether a table could not be worked out again, were it dropped."""
    return table not in {*layout.derived_tables(), *layout.CACHES}


def restore(conn: Conn) -> None:
    """Make each wrong part again, but for tables of records. Rebuild what is derived afterwards."""
    for type_ in ("table", "index", "trigger"):
        for name in [name for name, found in wrong_parts(conn).items() if found == type_]:
            if type_ != "table" or not holds_records(name):
                escaped = name.replace('"', '""')
                conn.execute(f'DROP {type_} IF EXISTS "{escaped}"')
                if name in _expected():
                    conn.execute(_expected()[name].sql)


@contextmanager
def unguarded(conn: Conn) -> Iterator[None]:
    """Inside a transaction, lets damaged records be taken out."""
    restore(conn)
    for name, part in _expected().items():
        if part.type == "trigger":
            conn.execute(f'DROP TRIGGER "{name}"')
    yield
    restore(conn)
