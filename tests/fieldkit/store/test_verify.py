"""Tampering shows, and a failed write leaves the old state or the new."""

import contextlib
import os
import shutil
import sqlite3

import pytest

from fieldkit.exchange import syncing
from fieldkit.field.rounds import Round
from fieldkit.importing.run import import_files
from fieldkit.store import cache, migrations
from fieldkit.store.verify import verify
from tests.support import Desk, tamper


@pytest.fixture
def plant(desk, monkeypatch):
    monkeypatch.setattr(cache, "TAIL_ROWS", 2)  # so that the caches are in use
    desk.valves("V1", "V2").load("readings", "tag,date,ppm\nV1,2025-01-02,20000\nV2,2025-01-02,5")
    return desk


@pytest.mark.parametrize(
    ("sql", "words"),
    [
        ("UPDATE rec_readings SET ppm = 9 WHERE ppm = 20000", "readings were edited"),
        ("UPDATE rec_readings SET ppm = 'none' WHERE ppm = 20000", "readings were edited"),
        ("UPDATE rec_readings SET background = 19999", "readings were edited"),
        ("DELETE FROM rec_readings WHERE ppm = 20000", "readings were deleted"),
        ("INSERT INTO rec_readings (tag, time, ppm, nth) VALUES (1, 5, 5, 0)", "readings were inserted"),
        ("UPDATE name SET text = 'V9' WHERE text = 'V1'", "readings were edited"),
        ("UPDATE rec_components SET type = 'flange'", "components were edited"),
        ("UPDATE batch SET author = 'other' WHERE id = 2", "header was edited"),
        (
            "DELETE FROM rec_readings; DELETE FROM rec_files WHERE id >> 32 = 3; DELETE FROM batch WHERE id = 3",
            "was deleted",
        ),
        ("UPDATE head SET signature = ''", "no valid signature"),
        ("UPDATE head SET branch = 7", "no valid signature"),
        ("UPDATE rec_readings SET tag = tag + 0.25 WHERE ppm = 20000", "readings were edited"),
        ("UPDATE rec_readings SET sensory = 999999 WHERE ppm = 5", "readings were edited"),
        ("UPDATE rec_readings SET sensory = 0", "readings were edited"),
        ("UPDATE rec_readings SET background = 'nan'", "readings were edited"),
        ("UPDATE rec_readings SET ppm = CAST('20000' AS BLOB) WHERE ppm = 20000", "readings were edited"),
        ("UPDATE rec_components SET removed = ''", "components were edited"),
        ("UPDATE rec_components SET unit = CAST(x'ff' AS TEXT)", "components were edited"),
        (
            "DELETE FROM rec_readings; DELETE FROM rec_files WHERE id >> 32 = 3; UPDATE batch SET lost = id = 3",
            "was deleted",
        ),
    ],
)
def test_an_edit_with_an_sql_tool_is_named(plant, sql, words):
    tamper(plant, sql)
    assert any(
        words in problem and problem.startswith("Batch ") for problem in plant.json("verify", code=1)["problems"]
    )


@pytest.mark.parametrize(
    "sql",
    [
        "INSERT INTO hidden SELECT 'readings', id FROM rec_readings WHERE ppm = 20000",
        "INSERT INTO aside VALUES (3, 'withdrawn')",
        "UPDATE chunk_column SET data = zeroblob(16) WHERE field = 'ppm'",
        "UPDATE chunk SET period = 1",
        "UPDATE now_components SET removed = '2020-01-01'",
        "UPDATE snapshot SET words = 'pump' WHERE field = 'type'",
        "DELETE FROM holding",
        "UPDATE chunk SET upto = 1 << 40",
        "UPDATE member SET role = 'field'",
        "DROP INDEX rec_readings_at",
        "DROP TRIGGER rec_readings_no_delete",
        "CREATE TRIGGER hide AFTER INSERT ON rec_readings BEGIN INSERT INTO hidden VALUES ('readings', new.id); END",
        "ALTER TABLE now_components RENAME COLUMN line TO was_line",
        "DROP VIEW readings; CREATE VIEW readings AS SELECT 1",
    ],
)
def test_a_leak_cannot_be_hidden_in_a_derived_table(plant, sql):
    tamper(plant, sql)
    assert "--rebuild" in plant("verify", code=1).out
    plant("verify", "--rebuild")
    assert [leak["tag"] for leak in plant.json("leaks")] == ["V1"]


def test_an_altered_table_of_records_fails_and_a_users_own_table_does_not(plant):
    tamper(plant, "CREATE TABLE mine (n); CREATE VIEW high AS SELECT * FROM readings; CREATE INDEX own ON mine (n)")
    plant("verify")
    tamper(plant, "ALTER TABLE rec_readings ADD COLUMN more")
    assert "rec_readings was altered" in plant("verify", "--rebuild", code=1).out


def test_an_index_that_has_lost_a_row_fails(plant):
    """`history` and the round find readings by the index alone."""
    change = "PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = {} WHERE name = 'rec_readings_at'"
    tamper(plant, change.format("sql || ' WHERE ppm < 10'"))
    tamper(plant, "REINDEX; " + change.format("replace(sql, ' WHERE ppm < 10', '')"))
    assert "rec_readings_at" in plant("verify", code=1).out
    plant("verify", "--rebuild")
    assert "20,000" in plant("history", "V1").out


def test_records_refuse_to_change_and_the_views_are_readable(plant):
    with contextlib.closing(sqlite3.connect(plant.path)) as conn:
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            conn.execute("DELETE FROM rec_readings")
        sql = "SELECT r.tag, time_utc, unit FROM readings r JOIN components c ON c.id = component_id WHERE ppm > 10000"
        assert conn.execute(sql).fetchall() == [("V1", "2025-01-02 11:00:00", "A")]


def test_a_missing_or_changed_file_fails_but_a_declined_one_does_not(plant):
    laptop = Desk(plant.folder.parent / "laptop")
    plant.send(laptop, "--no-media")
    assert len(laptop.json("verify")["notes"]) == 2
    first, second = sorted((plant.folder / "site.media").iterdir())
    first.unlink()
    second.write_text("other")
    assert [("missing" in problem, "changed" in problem) for problem in plant.json("verify", code=1)["problems"]] == [
        (True, False),
        (False, True),
    ]


def test_a_later_format_is_refused_untouched(desk):
    tamper(desk, "PRAGMA user_version = 99")
    before = desk.path.read_bytes()
    assert "Upgrade" in desk("leaks", code=2).err
    assert desk.path.read_bytes() == before
    desk.path.write_text("not a database at all, only some text")
    assert "not a fieldkit site" in desk("leaks", code=2).err


def _save_a_reading(site):
    work = Round(site, None, "TECH-1", "FID-1")
    work.save(work.stop(work.itinerary.place), {"ppm": 7.0})


def test_a_backup_taken_during_a_round_restores_whole(plant):
    with plant.site() as site:
        _save_a_reading(site)
        assert len(plant.ppm()) == 3  # a command, while the screen has the file
        plant("backup", plant.folder.parent / "copy.fieldkit")
    restored = Desk(plant.folder.parent / "restored")
    plant("backup", restored.path, "--site", plant.folder.parent / "copy.fieldkit")
    assert restored.digest() == plant.digest()


def _next_format(conn):
    conn.execute("CREATE TABLE added (n)")
    conn.execute("INSERT INTO added VALUES (1)")


class Failing(sqlite3.Connection):
    """Fails the nth write, as a full disk would, or dies at it."""

    left, kill = -1, False

    def _count(self, sql):
        if sql.split()[0].upper() in ("INSERT", "REPLACE", "UPDATE", "DELETE", "COMMIT", "CREATE", "VACUUM"):
            Failing.left -= 1
            if Failing.left == 0 and Failing.kill:
                os.kill(os.getpid(), 9)
            if Failing.left == 0:
                raise sqlite3.OperationalError("database or disk is full")

    def execute(self, sql, *params):
        self._count(sql)
        return super().execute(sql, *params)

    def executemany(self, sql, *params):
        self._count(sql)
        return super().executemany(sql, *params)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize(
    "kill", [False, pytest.param(True, marks=pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork"))]
)
@pytest.mark.parametrize("operation", ["save", "import", "sync", "migration"])
@pytest.mark.slow
def test_failing_each_write_in_turn(desk, monkeypatch, operation, kill):
    sheet = desk.valves("V1").file("r.csv", "tag,date,ppm\nV1,2025-01-02,20000\nV1,2025-01-03,5")
    other = desk.clone("other")
    other("import", "readings", sheet)
    other("sync", "export", bundle := other.folder / "b.fkb")
    work = {
        "save": _save_a_reading,
        "import": lambda site: import_files(site, "readings", [sheet]),
        "sync": lambda site: syncing.import_file(site, bundle),
        "migration": lambda site: None,
    }[operation]
    now = len(migrations.MIGRATIONS)
    whole = {"save": (1, now), "import": (2, now), "sync": (2, now), "migration": (0, now + 1)}[operation]
    connect, states = sqlite3.connect, []
    monkeypatch.setattr(Failing, "kill", kill)

    def attempt(copy, nth):
        with monkeypatch.context() as patch, contextlib.suppress(sqlite3.OperationalError):
            patch.setattr(sqlite3, "connect", lambda *words, **named: connect(*words, **named, factory=Failing))
            patch.setattr(migrations, "MIGRATIONS", migrations.MIGRATIONS + [_next_format] * (operation == "migration"))
            Failing.left = nth
            with copy.site() as site:
                work(site)

    while whole not in states:
        assert len(states) < 500, "it never comes to its end"
        copy = desk.clone("copy")
        if not kill:
            attempt(copy, len(states) + 1)
        elif child := os.fork():
            os.waitpid(child, 0)
        else:
            try:
                attempt(copy, len(states) + 1)
            finally:
                os._exit(0)  # a child that raised would go on to run the other tests
        with contextlib.closing(connect(copy.path)) as conn:
            states.append(
                conn.execute("SELECT (SELECT count(*) FROM readings), user_version FROM pragma_user_version").fetchone()
            )
        with monkeypatch.context() as patch:
            patch.setattr(migrations, "MIGRATIONS", migrations.MIGRATIONS + [_next_format] * (operation == "migration"))
            with copy.site() as site:
                assert verify(site).ok
        assert operation != "migration" or (copy.folder / f"site.fieldkit.format-{now}.bak").exists()
        shutil.rmtree(copy.folder)
    assert len(states) > 3
    assert set(states) == {(0, now), whole}
