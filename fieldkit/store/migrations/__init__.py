"""The steps that make a site file, one for each format. docs/architecture.md says how to add a field or a kind.

A step spells out its own names and types, and never reads the declarations in `model/`. So it does the same to a file
in ten years as today, whatever has been declared since.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from fieldkit.store import cache, derive, layout
from fieldkit.store.engine import Conn
from fieldkit.store.migrations.routines import add_fact_kind, add_field, add_register_kind

if TYPE_CHECKING:
    from sqlite_utils import Database


def _format_1(db: "Database") -> None:
    db.executescript(Path(__file__).with_name("format_1.sql").read_text("utf-8"))


def _format_2(db: "Database") -> None:
    add_field(db, "repairs", "delay_decided", "text")
    add_field(db, "repairs", "delay_ground", "text")
    add_field(db, "repairs", "delay_approver", "text")
    add_field(db, "components", "designation", "text")
    add_field(db, "units", "rules", "text")
    add_field(db, "units", "pack", "text")
    for field in ("skip_periods", "new_source", "valve_improvement"):
        add_field(db, "units", field, "number")
    add_field(db, "downtime", "shutdown", "number")
    add_field(db, "routes", "visual", "number")
    add_fact_kind(
        db,
        "visual-checks",
        "tag",
        {"tag": "text", "time": "number", "seen": "text", "sensor": "text", "technician": "text", "note": "text"},
    )
    add_field(db, "tanks", "enrolled", "text")
    add_field(db, "tanks", "removed", "text")
    add_field(db, "stocks", "carcinogenic", "number")
    for kind in ("streams", "stocks", "activities"):
        add_field(db, kind, "cmr", "number")
    for kind in ("readings", "ogi", "untagged"):
        add_field(db, kind, "kg_h", "number")
        add_field(db, kind, "gas", "text")
        add_field(db, kind, "below_range", "number")
        add_field(db, kind, "vent", "number")
    add_register_kind(
        db,
        "dated-changes",
        {"kind": "text", "record": "text", "field": "text", "effective": "text", "value": "text", "reason": "text"},
    )
    db.execute("CREATE INDEX now_dated_changes_of ON now_dated_changes (kind, record, field, effective)")
    add_register_kind(
        db,
        "closings",
        {
            "year": "number",
            "revision": "number",
            "digest": "text",
            "reason": "text",
            "figures": "text",
            "heads": "text",
            "software": "text",
        },
    )
    add_fact_kind(
        db,
        "discards",
        "tag",
        {
            "tag": "text",
            "time": "number",
            "ppm": "number",
            "over_range": "number",
            "reason": "text",
            "technician": "text",
            "instrument": "text",
        },
    )
    for statement in (
        "ALTER TABLE batch ADD COLUMN until INTEGER DEFAULT 0",
        "ALTER TABLE batch ADD COLUMN saw TEXT DEFAULT ''",
        "ALTER TABLE batch ADD COLUMN lost INTEGER DEFAULT 0",
        "CREATE INDEX batch_lost ON batch (id) WHERE lost",
        "DROP TRIGGER IF EXISTS batch_no_update",
        "CREATE TRIGGER batch_no_update BEFORE UPDATE ON batch"
        " WHEN OLD.hash IS NOT (SELECT value FROM meta WHERE key = 'open')"
        " BEGIN SELECT RAISE(ABORT, 'records are append-only'); END",
        "ALTER TABLE peer ADD COLUMN name TEXT",
        "ALTER TABLE peer ADD COLUMN made REAL",
        "CREATE TABLE member (device TEXT PRIMARY KEY, state TEXT, role TEXT, rank INTEGER, terms TEXT)",
        "CREATE TABLE request (batch INTEGER PRIMARY KEY)",
        "CREATE TABLE spare (batch INTEGER, kind TEXT, data BLOB, PRIMARY KEY (batch, kind))",
        "CREATE TABLE spare_name (id INTEGER PRIMARY KEY, text TEXT)",
        "CREATE TABLE checked (stamp TEXT PRIMARY KEY, found TEXT) WITHOUT ROWID",
        "INSERT INTO meta SELECT 'heads', json_group_array(batch) FROM head",
    ):
        db.execute(statement)


# In order. A file's format is the number of steps that it has been through.
MIGRATIONS: list[Callable[["Database"], None]] = [_format_1, _format_2]


def _run_step(db: "Database", number: int) -> None:
    MIGRATIONS[number - 1](db)
    db.execute(f"PRAGMA user_version = {number}")
    if number == len(MIGRATIONS):
        # What is derived follows the declarations, which the tables match only after the last step.
        layout.remake_views(db.conn)
        cache.renew_snapshot(db.conn)
        derive.refresh(db.conn, [])


def migrate(conn: Conn) -> None:
    """Each step is one transaction, so a failure leaves the format before it."""
    # Loaded only here, since sqlite-utils imports pandas wherever that is installed.
    from sqlite_utils import Database
    from sqlite_utils.migrations import Migrations

    steps = Migrations("fieldkit")
    for number in range(1, len(MIGRATIONS) + 1):

        @steps(name=f"format_{number}")
        def step(db: Database, number: int = number) -> None:
            _run_step(db, number)

    steps.apply(Database(conn, recursive_triggers=False, execute_plugins=False))
