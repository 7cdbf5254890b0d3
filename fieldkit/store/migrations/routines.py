"""What a step calls to add a field or a kind. Steps that are released rest on these, so what they make never changes.

Text, a choice and a date are stored as "text". A time, a yes or no, and any number are stored as "number".
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from fieldkit.store.layout import PERIOD

if TYPE_CHECKING:
    from sqlite_utils import Database

Stored = Literal["text", "number"]
_IN_A_REGISTER = {"text": "TEXT", "number": "REAL"}
_IN_A_FACT = {"text": "INTEGER", "number": "REAL"}  # a fact's words are numbers in the table `name`


def _sql_name(kind: str) -> str:
    return kind.replace("-", "_")


def _create_records(db: "Database", table: str, columns: Mapping[str, str]) -> None:
    db.table(table).create({"id": "INTEGER", **columns}, pk="id")
    for verb in ("update", "delete"):
        db.execute(
            f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table}"
            " BEGIN SELECT RAISE(ABORT, 'records are append-only'); END"
        )


def add_field(db: "Database", kind: str, field: str, stored: Stored) -> None:
    """The field is empty in every record so far, which leaves their hashes as they were."""
    records, standing = db.table(f"rec_{_sql_name(kind)}"), db.table(f"now_{_sql_name(kind)}")
    is_fact = "nth" in records.columns_dict
    records.add_column(field, _IN_A_FACT[stored] if is_fact else _IN_A_REGISTER[stored])
    if standing.exists():
        standing.add_column(field, _IN_A_REGISTER[stored])


def add_fact_kind(db: "Database", kind: str, subject: str, fields: Mapping[str, Stored]) -> None:
    """`fields` must include the subject and `time`."""
    table = f"rec_{_sql_name(kind)}"
    _create_records(db, table, {name: _IN_A_FACT[stored] for name, stored in fields.items()} | {"nth": "REAL"})
    db.execute(f'CREATE INDEX {table}_at ON {table} ({PERIOD}, "{subject}", time)')


def add_register_kind(db: "Database", kind: str, fields: Mapping[str, Stored]) -> None:
    records, standing = f"rec_{_sql_name(kind)}", f"now_{_sql_name(kind)}"
    columns = {name: _IN_A_REGISTER[stored] for name, stored in fields.items()} | {"entity": "TEXT"}
    _create_records(db, records, columns)
    db.table(records).create_index(["entity"], f"{records}_entity")
    db.table(standing).create({"id": "INTEGER", **columns, "conflict": "INTEGER"}, pk="id")
    db.table(standing).create_index(["entity"], f"{standing}_entity", unique=True)
    db.execute(f"CREATE INDEX {standing}_conflict ON {standing} (id) WHERE conflict")
