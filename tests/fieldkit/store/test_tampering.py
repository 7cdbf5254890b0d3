"""Whatever one value is changed to, and whichever rows are dropped: `verify` fails, or no result has changed."""

import contextlib
import os
import random
import shutil
import sqlite3
from dataclasses import asdict
from datetime import date

import pytest

from fieldkit import Site, component_emissions
from fieldkit.model.kinds import KINDS
from fieldkit.store import cache
from fieldkit.store.verify import verify
from fieldkit.views import filtering
from fieldkit.views.conflicts import conflict_listing
from fieldkit.views.history import history
from fieldkit.views.imports import import_listing
from fieldkit.views.leaks import repair_schedule
from fieldkit.views.reviews import review_listing
from tests.fleet import WHY, Fleet, Walk
from tests.support import Desk, tamper

IS_LONG = os.environ.get("HYPOTHESIS_PROFILE") == "long"
SEEDS = range(12 if IS_LONG else 2)
CHANGES = [
    "NULL", "''", "0", "-1", "999999", "1e300", "'nan'", "'[]'", "{0} + 1", "{0} - 1", "{0} + 0.25", "{0} + 4294967296",
    "{0} || ' '", "{0} || char(0)", "lower({0})", "upper({0})", "CAST({0} AS BLOB)", "CAST({0} AS TEXT)",
    "substr({0}, 2)", "zeroblob(length({0}))", "(SELECT min({0}) FROM {1})", "(SELECT max({0}) FROM {1})",
]  # fmt: skip


@pytest.fixture(scope="module")
def office(tmp_path_factory, _blank):
    """With a round, an edit of each sort, a withdrawal, a retirement, roles, reviews, a report and a damaged row."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cache, "TAIL_ROWS", 4)
        fleet = Fleet(Desk(shutil.copytree(_blank, tmp_path_factory.mktemp("tampering") / "office")))
        office, laptop, second = fleet.office, fleet.laptop, fleet.admitted("second")
        office("sync", "role", "laptop", "field"), office("sync", "retire", "second")
        office.load("readings", "tag,date,ppm,technician\nV2,2025-02-01,15000,TECH-2\nV3,2025-02-01,3,")
        office.load("readings", "tag,date,ppm\nV3,2025-02-02,30000", name="wrong.csv")
        office("withdraw", "wrong.csv", *WHY)
        office("correct", office.json("readings", "--tag", "V3")[0]["id"], "ppm=4", *WHY)
        office("component", "retag", "V3", "N3", "--date", "2025-06-01", *WHY)
        second.load("readings", "tag,date,ppm\nV2,2025-02-05,1")
        with Walk(laptop, 1_741_075_200) as walk:
            walk.round.attempt_repair(walk.stop("V1"), "tightened", "stem")
            walk.read("V1", 8), walk.read("V3", 9)
        tamper(laptop, "UPDATE rec_readings SET ppm = 10 WHERE ppm = 9")
        fleet.sync(laptop, code=1)
        for line in ("L1", "L2", "L3"):
            laptop("component", "edit", "V2", f"line={line}", *WHY)
        fleet.meet(laptop, second)
        for verdict in ("accept", "decline"):
            office("review", verdict, office.json("review")[0]["id"], *WHY)
        office("report", "--year", 2025, "--out", office.folder / "r.html")
    return office


def results(site):
    with site.records(date(2025, 12, 31)) as records:
        found = [list(filtering.listing(records, kind).rows) for kind in KINDS.values() if kind.key or kind.subject]
        found += [repair_schedule(records, True).rows, asdict(component_emissions(records, 2025)), records.digest]
        found += [history(site, number).rows for number in records.register.ids.tolist()]
    found += [conflict_listing(site).rows, import_listing(site).rows, review_listing(site, True).rows]
    found += [[(device, site.peers.member(device)) for device in sorted(site.peers.names())]]
    for (view,) in site.conn.execute("SELECT name FROM sqlite_master WHERE type = 'view' ORDER BY 1").fetchall():
        found.append(site.conn.execute(f'SELECT * FROM "{view}" ORDER BY id').fetchall())
    return repr(found)


def statements(conn, chance):
    """For every table that has rows: changes of one value, in each of its columns in turn, and drops of rows."""
    tables = [name for (name,) in conn.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    drops = []
    for table in tables:
        columns = conn.execute(f"SELECT name, pk FROM pragma_table_info('{table}')").fetchall()
        key = ", ".join(f'"{name}"' for name, is_key in columns if is_key) or "rowid"
        (count,) = conn.execute(f"SELECT count(*) FROM {table}").fetchone()

        def some(most, table=table, key=key, count=count):
            return f"({key}) IN (SELECT {key} FROM {table} LIMIT {most} OFFSET {chance.randrange(count)})"

        for name, _is_key in columns if count else ():
            yield f'UPDATE {table} SET "{name}" = {chance.choice(CHANGES).format(f"`{name}`", table)} WHERE {some(1)}'
        drops += [f"DELETE FROM {table} WHERE {where}" for where in (some(1), some(3), "1")] if count else []
    yield from drops
    for _case in range(20):
        yield "; ".join(chance.sample(drops, chance.randint(2, 6)))
    records = [table for table in tables if table.startswith("rec_")]
    for (device,) in conn.execute("SELECT DISTINCT device FROM head").fetchall():
        whole = [
            f"DELETE FROM {table} WHERE id >> 32 IN (SELECT id FROM batch WHERE device = '{device}')"
            for table in records
        ]
        whole += [f"DELETE FROM {table} WHERE device = '{device}'" for table in ("batch", "head", "member")]
        yield "; ".join([*whole, "DELETE FROM peer", "DELETE FROM meta WHERE key = 'heads'"])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_verify_fails_or_no_result_has_changed(office, tmp_path, seed):
    chance, copy = random.Random(seed), Desk(shutil.copytree(office.folder, tmp_path / "copy"))
    with office.site() as site:
        assert verify(site).ok
        true, every = results(site), list(statements(site.conn, chance))
    caught = 0
    for sql in every if IS_LONG else chance.sample(every, 50):
        shutil.copy(office.path, copy.path)
        with contextlib.suppress(sqlite3.IntegrityError):  # the table itself has refused the value
            tamper(copy, sql)
        with Site(copy.path, copy.home) as site:
            if verify(site).ok:
                assert results(site) == true, sql
            else:
                caught += 1
    assert caught > 20
