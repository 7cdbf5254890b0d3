"""The ledger, dated changes and closed years, by keys alone."""

import shutil

import pytest

from tests.keys import drive
from tests.support import ROOT, Desk


@pytest.fixture
def plant(desk):
    desk.load("streams", "stream,voc,carcinogenic\nlean,0.2,yes\nrich,1,yes")
    desk.load("components", "tag,type,service,unit,stream\nP1,pump,gas,A,lean")
    desk.load("readings", "tag,date,ppm\nP1,2025-02-13,20000\nP1,2025-11-20,15000")
    return desk


def at_new_year(desk):
    return desk.site(lambda: 1_768_000_000)  # 10 January 2026


async def by_way_of_home(keys, key):
    keys.press("escape")
    await keys.see("Needs attention")
    keys.press(key)


def test_a_units_periods_its_duties_and_a_components_history(plant):
    plant.load("downtime", "unit,start,end\nA,2025-06-20,2025-10-05")

    async def script(keys):
        await keys.see("duties not met this year")
        keys.press("u")
        await keys.see("Q1 2026")
        keys.press("left")
        await keys.see("Q4 2025")
        rows = [line.split()[-6:] for line in keys.text().splitlines() if "routine" in line]
        # Owed, met, missed, late, excused and open.
        assert ["".join(row) for row in rows] == ["110000", "101000", "100010", "110000"]
        keys.press("m")
        await keys.see("2025-06-30")
        keys.press("escape")
        await keys.see("Still open")
        await by_way_of_home(keys, "c")
        await keys.see("P1")
        keys.press("enter")
        await keys.see("excused")
        keys.press("end", "v")
        await keys.see("A duty is worked out")

    with at_new_year(plant) as site:
        drive(site, script)


def test_a_delay_with_its_day_a_dated_change_and_a_restatement(plant):
    async def edit_stream(keys):
        keys.press("b")
        await keys.fill("Edit all 1", "ss", "rich", "rerouted")  # the second field that begins with S
        await keys.see("It really changed")

    async def script(keys):
        keys.press("l")
        await keys.see("P1")
        keys.press("d")
        await keys.fill("Delay decided", "2026-03-31", "shutdown", "2025-02-13")
        await keys.see("Start by 2026-03-31")
        await by_way_of_home(keys, "y")
        await keys.see("Close a year")
        keys.press("c")
        await keys.fill("This records the year")
        await keys.see("2025 is closed")
        await by_way_of_home(keys, "c")
        await keys.see("lean")
        await edit_stream(keys)
        keys.press("1")
        await keys.fill("Effective from", "2025-12-01")
        await keys.fill("2025 is closed, and this would change it", "found in January")
        await keys.see("2025 is restated")
        await by_way_of_home(keys, "y")
        await keys.see("Figures restated")
        keys.press("enter")
        await keys.see("found in January")

    with at_new_year(plant) as site:
        drive(site, script)
    assert [plant.json("components", "--as-of", day)[0]["stream"] for day in ("2025-11-30", "2025-12-01")] == [
        "lean",
        "rich",
    ]


def test_the_import_screen_asks_whether_a_census_is_a_change(plant):
    sheet = plant.file("census.csv", "tag,type,service,stream\nP1,pump,gas,rich")

    async def script(keys):
        keys.press("i")
        await keys.see("Import a file")
        keys.press("n")
        await keys.fill("Use a saved mapping", "", str(sheet))
        await keys.see("rich")
        keys.press("enter")
        await keys.see("It really changed")
        keys.press("2")
        await keys.fill("F2 saves", "2026-01-01")
        await keys.see("This is what would change")
        keys.press("1")
        await keys.see("Esc closes")

    with at_new_year(plant) as site:
        drive(site, script)
    assert [row["effective"] for row in plant.json("list", "dated-changes")] == ["2026-01-01"]


def test_the_home_screen_says_that_the_pack_has_been_corrected(tmp_path):
    async def script(keys):
        await keys.see("The built-in pack ispra")
        keys.press("k")
        await keys.see("90% read")

    with Desk(shutil.copytree(ROOT / "tests/fixtures/format-1", tmp_path / "old")).site() as site:
        drive(site, script)
