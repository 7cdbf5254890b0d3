"""Format 1 is fixed, the tables match the declarations, and the routine for adding a field or a kind works."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys

import pytest

from fieldkit.model.kinds import KINDS
from fieldkit.store import layout, migrations
from fieldkit.store.cache import TAIL_ROWS
from fieldkit.store.engine import connect
from fieldkit.store.migrations.routines import add_field, add_register_kind
from sync import bundle
from tests.support import ROOT, Desk, Result

FIXTURES = ROOT / "tests/fixtures/format-1"
NEXT_FORMAT = len(migrations.MIGRATIONS) + 1

# What a developer would write, by docs/architecture.md, to add three fields and a kind of each sort.
NEW_FIELDS = {
    "Component": 'paint: Annotated[str | None, Field("Paint")] = None',
    "Reading": 'trial_gust: Annotated[float | None, Field("Trial gust", "number")] = None\n'
    '    trial_sky: Annotated[str | None, Field("Trial sky")] = None',
}
NEW_KINDS = """
class Wash(TaggedFact):
    tag: Annotated[str, TAG]
    time: Annotated[float, TIME]
    ladder: Annotated[str | None, Field("Ladder", refers="trial-ladders")] = None
    technician: Annotated[str | None, TECHNICIAN] = None

class Ladder(RegisterRow):
    ladder: Annotated[str, Field("Ladder")]
    rungs: Annotated[int | None, Field("Rungs", "integer")] = None
    tag: Annotated[str | None, TAG] = None

KINDS += (declare(Wash, "trial-washes", "Washes", subject="tag"), declare(Ladder, "trial-ladders", "Ladders", key=("ladder",)))
"""
NEW_STEP = """
from fieldkit.store.migrations.routines import add_fact_kind, add_field, add_register_kind

def _throw_away(db):
    add_field(db, "components", "paint", "text")
    add_field(db, "readings", "trial_gust", "number")
    add_field(db, "readings", "trial_sky", "text")
    add_fact_kind(db, "trial-washes", "tag", {"tag": "text", "time": "number", "ladder": "text", "technician": "text"})
    add_register_kind(db, "trial-ladders", {"ladder": "text", "rungs": "number", "tag": "text"})

MIGRATIONS.append(_throw_away)
"""


def query(path, sql):
    with contextlib.closing(sqlite3.connect(path)) as conn:
        return conn.execute(sql).fetchall()


def schema(path):
    """Without the views, which follow the declarations."""
    return sorted(query(path, "SELECT type, name, sql FROM sqlite_master WHERE type != 'view' AND sql IS NOT NULL"))


def columns(path, table):
    return dict(query(path, f"SELECT name, type FROM pragma_table_info('{table}')"))


def migrated(path):
    with contextlib.closing(connect(path)) as conn:
        migrations.migrate(conn)
    return path


def test_the_first_step_makes_the_released_format(tmp_path, monkeypatch):
    # With a step to follow, nothing that depends on today's declarations runs after the first.
    monkeypatch.setattr(migrations, "MIGRATIONS", [migrations.MIGRATIONS[0], lambda db: 1 / 0])
    with pytest.raises(ZeroDivisionError):
        migrated(tmp_path / "new")
    assert schema(tmp_path / "new") == schema(shutil.copy(FIXTURES / "site.fieldkit", tmp_path))
    assert query(tmp_path / "new", "PRAGMA user_version") == [(1,)]


def test_the_steps_make_a_column_for_every_declared_field(tmp_path):
    """When this fails, a field or a kind was declared with no step. docs/architecture.md has the routine."""
    path = migrated(tmp_path / "new")
    for kind in KINDS.values():
        words = "INTEGER" if kind.subject else "TEXT"
        declared = {"id": "INTEGER"} | {name: words if item.is_text else "REAL" for name, item in kind.by_name.items()}
        assert columns(path, f"rec_{kind.sql_name}") == declared
        if kind.key:
            assert columns(path, f"now_{kind.sql_name}") == declared | {"conflict": "INTEGER"}
    assert {name for (name,) in query(path, "SELECT name FROM sqlite_master WHERE type = 'view'")} == set(
        layout.views()
    )
    assert len(migrations.MIGRATIONS) == bundle.FORMAT


def test_a_step_that_fails_leaves_the_file_as_it_was(desk, monkeypatch):
    def failing(db):
        add_field(db, "readings", "trial_gust", "number")
        add_register_kind(db, "trial-ladders", {"ladder": "text"})
        raise OSError("the disk is full")

    before = schema(desk.valves("V1").path)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="disk is full"):
        patch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, failing])
        desk.site()
    assert schema(desk.path) == before and desk.json("verify")["ok"]


@pytest.fixture(scope="module")
def next_release(tmp_path_factory):
    """A copy of the source, with the throw-away additions made."""
    root = tmp_path_factory.mktemp("next")
    for package in ("fieldkit", "sync"):
        shutil.copytree(ROOT / package, root / package, ignore=shutil.ignore_patterns("__pycache__"))

    def rewrite(name, change):
        (root / name).write_text(change((root / name).read_text("utf-8")), "utf-8")

    def with_fields(text):
        for name, field in NEW_FIELDS.items():
            end = text.index("\n\n\n", text.index(f"\nclass {name}("))
            text = f"{text[:end]}\n    {field}{text[end:]}"
        return text

    rewrite("fieldkit/model/ldar_kinds.py", lambda text: with_fields(text) + NEW_KINDS)
    rewrite("fieldkit/store/migrations/__init__.py", lambda text: text + NEW_STEP)
    rewrite("sync/bundle.py", lambda text: text.replace(f"\nFORMAT = {bundle.FORMAT}", f"\nFORMAT = {NEXT_FORMAT}"))
    return root


class UpgradedDesk(Desk):
    """The same computer, running the copy."""

    def __init__(self, folder, source):
        super().__init__(folder)
        self.source = source

    def __call__(self, *words, code=0):
        own = {"PYTHONPATH": str(self.source), "FIELDKIT_HOME": str(self.home), "FIELDKIT_SITE": str(self.path)}
        command = [sys.executable, "-m", "fieldkit", *map(str, words), "--lang", "en"]
        done = subprocess.run(command, env=os.environ | own, capture_output=True, encoding="utf-8")
        assert done.returncode == code, done.stderr
        return Result(done.returncode, done.stdout, done.stderr)


@pytest.mark.slow
def test_throw_away_fields_and_kinds_reach_sheets_lists_sql_and_sync(tmp_path, next_release):
    old = Desk(shutil.copytree(FIXTURES, tmp_path / "laptop")).laptop("office")
    # Enough rows that the file has cached columns, which know nothing of the new fields.
    tags = [f"T{number}" for number in range(TAIL_ROWS)]
    old.valves(*tags).load("readings", "tag,date,ppm\n" + "\n".join(f"{tag},2025-05-05,3" for tag in tags))
    assert query(old.path, "SELECT 1 FROM snapshot") and query(old.path, "SELECT 1 FROM chunk")
    digest, emissions = old.digest(), old.json("emissions", "--year", 2025)

    new = UpgradedDesk(old.folder, next_release)
    assert new.digest() == digest and new.json("emissions", "--year", 2025) == emissions
    assert (new.folder / f"site.fieldkit.format-{NEXT_FORMAT - 1}.bak").exists()
    assert "0 added" in new("import", "readings", new.folder / "readings.csv").out

    new.load("components", "tag,type,service,paint\nT1,valve,gas,red")
    new.load("readings", "tag,date,ppm,trial_gust,trial_sky\nT1,2025-06-06,4,2.5,clear")
    new.load("trial-ladders", "ladder,rungs,tag\nL1,12,T1\nL2,8,T2")
    assert "L9" in new("add", "trial-washes", "tag=T1", "ladder=L9", code=2).err
    new("add", "trial-washes", "tag=T1", "time=2025-06-07 10:00", "ladder=L1", "technician=TECH-1")
    new("shift", "--date", "2025-06-07", "--technician", "TECH-1", "--by", "1h", "--reason", "a wrong clock")
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        query(new.path, "DELETE FROM rec_trial_washes")

    laptop = UpgradedDesk(tmp_path / "laptop", next_release)
    new.send(laptop, "--trust")
    assert laptop.json("verify")["ok"]
    readings = laptop.json("readings", "--where", "paint=red")
    assert [(row["ppm"], row["trial_gust"], row["trial_sky"]) for row in readings] == [
        (3, None, None),
        (4, 2.5, "clear"),
    ]
    ladders = laptop.json("list", "trial-ladders", "--tag", "T1")
    assert [(row["ladder"], row["rungs"]) for row in ladders] == [("L1", 12)]
    # 11:00 in Rome.
    assert query(laptop.path, "SELECT tag, ladder, time_utc FROM trial_washes") == [("T1", "L1", "2025-06-07 09:00:00")]
    assert query(laptop.path, "SELECT tag, trial_gust, trial_sky FROM readings WHERE trial_gust") == [
        ("T1", 2.5, "clear")
    ]

    # A new file has the same tables as a migrated one, and today's program refuses what it cannot hold.
    assert schema(UpgradedDesk(tmp_path / "fresh", next_release).init().path) == schema(new.path)
    assert "Upgrade" in old("verify", code=2).err
    assert "Upgrade" in Desk(tmp_path / "stranger")("sync", "import", new.folder / "out.fkb", code=2).err
