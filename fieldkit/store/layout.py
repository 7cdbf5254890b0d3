"""The derived tables and the views that today's declarations call for. docs/formats.md describes them."""

from collections.abc import Iterable

from fieldkit.model.kinds import KINDS
from fieldkit.model.schema import AnyKind
from fieldkit.store.engine import Conn

APPLICATION_ID = 0x464B4954  # "FKIT"
PERIOD_BITS = 23  # 97 days: a period's facts lie together in the index
PERIOD = f"(CAST(time AS INTEGER) >> {PERIOD_BITS})"
CACHES = ("chunk", "chunk_column", "snapshot", "stale", "checked", "peer", "spare", "spare_name")


def quoted(names: Iterable[str], prefix: str = "") -> str:
    return ", ".join(f'{prefix}"{name}"' for name in names)


def _register_columns(kind: AnyKind) -> str:
    return ", ".join(f'"{name}" {"TEXT" if field.is_text else "REAL"}' for name, field in kind.by_name.items())


def derived_tables() -> dict[str, str]:
    """What can be rebuilt from the records alone."""
    return {
        "aside": "(batch INTEGER PRIMARY KEY, why TEXT)",
        "member": "(device TEXT PRIMARY KEY, state TEXT, role TEXT, rank INTEGER, terms TEXT)",
        "request": "(batch INTEGER PRIMARY KEY)",
        "hidden": "(kind TEXT, id INTEGER, PRIMARY KEY (kind, id)) WITHOUT ROWID",
        "holding": "(component INTEGER, name INTEGER, since REAL, tie INTEGER,"
        " PRIMARY KEY (component, name, since)) WITHOUT ROWID",
    } | {
        f"now_{kind.sql_name}": f"(id INTEGER PRIMARY KEY, {_register_columns(kind)}, conflict INTEGER)"
        for kind in KINDS.values()
        if kind.key
    }


def value_on(kind: AnyKind, name: str, day: str) -> str:
    """SQL for a field of the row `r`, with its dated changes up to a day. `day` is SQL too."""
    if name not in kind.dated:
        return f'r."{name}"'
    changes = (
        f"FROM now_dated_changes d WHERE d.kind = '{kind.name}' AND d.record = r.entity AND d.field = '{name}'"
        f" AND d.effective <= {day}"
    )
    value = "d.value" if kind[name].is_text else "CAST(d.value AS REAL)"
    latest = f"SELECT {value} {changes} ORDER BY d.effective DESC LIMIT 1"
    return f'CASE WHEN EXISTS (SELECT 1 {changes}) THEN ({latest}) ELSE r."{name}" END'


def _view(kind: AnyKind) -> str:
    columns = []
    for field in kind.fields:
        value = value_on(kind, field.name, "date('now', 'localtime')")
        if field.type == "time":
            columns.append(f"datetime(CAST({value} AS INTEGER), 'unixepoch') AS {field.name}_utc")
        elif field.is_text and kind.subject:
            columns.append(f'(SELECT text FROM name WHERE id = {value}) AS "{field.name}"')
        else:
            columns.append(f'{value} AS "{field.name}"')
    if kind.key:
        return f'CREATE VIEW "{kind.sql_name}" AS SELECT r.id, {", ".join(columns)} FROM now_{kind.sql_name} r'
    if kind.subject == "tag":
        columns.append(
            "coalesce((SELECT component FROM holding WHERE name = r.tag AND since <= r.time"
            " ORDER BY since DESC, tie DESC), (SELECT component FROM holding WHERE name = r.tag"
            " ORDER BY since, tie)) AS component_id"
        )
    return (
        f'CREATE VIEW "{kind.sql_name}" AS SELECT r.id, {", ".join(columns)} FROM rec_{kind.sql_name} r'
        f" WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = '{kind.name}' AND id = r.id)"
    )


def views() -> dict[str, str]:
    return {kind.sql_name: _view(kind) for kind in KINDS.values() if kind.key or kind.subject}


def wrong_views(conn: Conn) -> dict[str, str]:
    """The views that are missing or differ from their declarations, each with the SQL that it should have."""
    stored = dict(conn.execute("SELECT name, sql FROM sqlite_master WHERE type = 'view'"))
    return {name: sql for name, sql in views().items() if stored.get(name) != sql}


def remake_views(conn: Conn) -> None:
    for name, sql in wrong_views(conn).items():
        conn.execute(f'DROP VIEW IF EXISTS "{name}"')
        conn.execute(sql)
