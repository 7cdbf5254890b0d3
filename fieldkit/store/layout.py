"""The tables and views of a site file, and its migrations. docs/formats.md describes them."""

import sqlite3
from collections.abc import Callable, Iterable

from fieldkit.model.kinds import KINDS
from fieldkit.model.schema import Kind

APPLICATION_ID = 0x464B4954  # "FKIT"
PERIOD_BITS = 23  # 97 days: a period's facts lie together in the index
PERIOD = f"(CAST(time AS INTEGER) >> {PERIOD_BITS})"

_RECORDS = [
    "CREATE TABLE meta (key TEXT PRIMARY KEY, value)",
    "CREATE TABLE name (id INTEGER PRIMARY KEY, text TEXT NOT NULL UNIQUE)",
    "CREATE TABLE batch (id INTEGER PRIMARY KEY, hash TEXT NOT NULL UNIQUE, device TEXT, parent TEXT, counter INTEGER,"
    " clock INTEGER, author TEXT, entered INTEGER, source TEXT, seals TEXT, branch INTEGER)",
    "CREATE INDEX batch_branch ON batch (branch, counter)",
    "CREATE TABLE head (branch INTEGER PRIMARY KEY, device TEXT, batch TEXT, signature TEXT)",
    "CREATE TABLE peer (device TEXT PRIMARY KEY, heads TEXT, seen INTEGER)",
    "CREATE TABLE chunk (id INTEGER PRIMARY KEY, kind TEXT, period INTEGER, upto INTEGER, rows INTEGER)",
    "CREATE INDEX chunk_kind ON chunk (kind, upto)",
    "CREATE TABLE chunk_column (chunk INTEGER, field TEXT, data BLOB, UNIQUE (chunk, field))",
    "CREATE TABLE snapshot (source TEXT, field TEXT, data BLOB, words TEXT, UNIQUE (source, field))",
    "CREATE TABLE stale (id INTEGER PRIMARY KEY)",
]


def quoted(names: Iterable[str], prefix: str = "") -> str:
    return ", ".join(f'{prefix}"{name}"' for name in names)


def _columns(kind: Kind) -> str:
    text = "INTEGER" if kind.subject else "TEXT"  # a fact's words are numbers in `name`
    return ", ".join(f'"{name}" {text if field.is_text else "REAL"}' for name, field in kind.by_name.items())


def derived_tables() -> dict[str, str]:
    """What can be rebuilt from the records alone."""
    return {
        "aside": "(batch INTEGER PRIMARY KEY, why TEXT)",
        "hidden": "(kind TEXT, id INTEGER, PRIMARY KEY (kind, id)) WITHOUT ROWID",
        "holding": "(component INTEGER, name INTEGER, since REAL, tie INTEGER,"
        " PRIMARY KEY (component, name, since)) WITHOUT ROWID",
    } | {
        f"now_{kind.sql_name}": f"(id INTEGER PRIMARY KEY, {_columns(kind)}, conflict INTEGER)"
        for kind in KINDS.values()
        if kind.key
    }


def _view(kind: Kind) -> str:
    columns = []
    for field in kind.fields:
        value = f'r."{field.name}"'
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


def remake_views(conn: sqlite3.Connection) -> None:
    for name, sql in views().items():
        conn.execute(f'DROP VIEW IF EXISTS "{name}"')
        conn.execute(sql)


def _format_1(conn: sqlite3.Connection) -> None:
    statements = [f"PRAGMA application_id = {APPLICATION_ID}", *_RECORDS]
    statements += [f"CREATE TABLE {name} {shape}" for name, shape in derived_tables().items()]
    for kind in KINDS.values():
        table = f"rec_{kind.sql_name}"
        statements.append(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY, {_columns(kind)})")
        if kind.subject:
            statements.append(f'CREATE INDEX {table}_at ON {table} ({PERIOD}, "{kind.subject}", time)')
        elif kind.key:
            statements.append(f"CREATE INDEX {table}_entity ON {table} (entity)")
            statements.append(f"CREATE UNIQUE INDEX now_{kind.sql_name}_entity ON now_{kind.sql_name} (entity)")
            statements.append(f"CREATE INDEX now_{kind.sql_name}_conflict ON now_{kind.sql_name} (id) WHERE conflict")
    for table in ("batch", "name", *(f"rec_{kind.sql_name}" for kind in KINDS.values())):
        statements += [
            f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table}"
            " BEGIN SELECT RAISE(ABORT, 'records are append-only'); END"
            for verb in ("update", "delete")
        ]
    statements += [
        "CREATE INDEX rec_edits_entity ON rec_edits (kind, entity)",
        "CREATE INDEX rec_edits_time ON rec_edits (kind, time)",
        "CREATE INDEX holding_name ON holding (name)",
        "CREATE INDEX now_components_tag ON now_components (tag)",
        "CREATE INDEX now_repairs_component ON now_repairs (component)",
    ]
    for statement in statements:
        conn.execute(statement)
    remake_views(conn)


# One for each format, in order. A file's format is the number that it has been through.
MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [_format_1]


def migrate(conn: sqlite3.Connection) -> None:
    """Each step is one transaction, so a failure leaves the format before it."""
    from sqlite_utils import Database
    from sqlite_utils.migrations import Migrations

    steps = Migrations("fieldkit")
    for number, change in enumerate(MIGRATIONS, 1):

        @steps(name=f"format_{number}")
        def step(db: Database, number: int = number, change: Callable[[sqlite3.Connection], None] = change) -> None:
            change(db.conn)
            db.conn.execute(f"PRAGMA user_version = {number}")

    steps.apply(Database(conn, recursive_triggers=False, execute_plugins=False))
