"""The visual round, by keys alone."""

import itertools
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from fieldkit.tui.request import RoundRequest
from tests.keys import drive
from tests.us_plant import UsPlant

WEDNESDAY = datetime(2026, 3, 4, 9, tzinfo=ZoneInfo("America/Chicago")).timestamp()


@pytest.fixture
def plant(tmp_path):
    return UsPlant(tmp_path, "us-vva", "2026-03-02").census(
        "P1,pump,light-liquid", "P2,pump,light-liquid,dual-seal", "P3,pump,light-liquid", "O1,open-ended-line,gas"
    )


@pytest.fixture
def unhurried(monkeypatch):
    """Each key comes a second after the last."""
    monkeypatch.setattr("fieldkit.tui.visual.monotonic", itertools.count().__next__)


def checks(plant):
    return sorted((row["tag"], row["seen"] or "", row["sensor"] or "") for row in plant.json("list", "visual-checks"))


def test_one_key_for_each_pump_from_the_home_screen(plant, unhurried):
    async def script(keys):
        await keys.see("3 visual checks to make")
        keys.press("w")
        await keys.see("The whole site")
        keys.press("enter")
        await keys.fill("Technician", "TECH-1")
        await keys.see("1/3 · 3 to do")
        keys.press("enter")
        await keys.see("Is the seal sensor normal?")
        keys.press("enter", "f2")
        await keys.see("Due by 2026-03-09")
        await keys.see("ALL DONE")
        keys.press("pageup")
        await keys.fill("Reason", "It was rain")
        await keys.see("3/3 · 1 to do")
        keys.press("f3")
        await keys.see("Start by 2026-03-09, finish by 2026-03-19")
        keys.press("f5")
        await keys.see("tag of the open line")
        keys.press(*"o1", "enter")
        await keys.see("OFF ROUTE")
        keys.press("f5")
        await keys.see("Saved: O1, uncapped")

    drive(plant.site(lambda: WEDNESDAY), script)
    assert checks(plant) == [
        ("O1", "uncapped", ""), ("P1", "clear", ""), ("P2", "clear", "normal"), ("P3", "declared-leak", ""),
    ]  # fmt: skip
    assert plant.json("visual", "due", "--as-of", "2026-03-04") == []
    assert [(row["tag"], row["duty"]) for row in plant.json("visual", "due", "--as-of", "2026-03-05")] == [
        ("P2", "sensor")
    ]


def test_a_held_key_counts_once_and_a_scanned_tag_records_nothing(plant):
    plant("route", "make", "R", "--visual")

    async def script(keys):
        await keys.fill("Technician", "TECH-1")
        await keys.see("3 to do")
        keys.press("enter", "enter", "enter", *"X9", "enter")
        await keys.see('There is no component "X9"')
        keys.press(*"P3", "f2")
        await keys.see("Not saved")

    drive(plant.site(lambda: WEDNESDAY), script, RoundRequest(route="R", visual=True))
    assert checks(plant) == [("P1", "clear", "")]


def test_a_sheet_that_is_filled_in_meets_the_duties(plant):
    plant("visual", "sheet", "--out", "round.csv")
    heading, *rows = Path("round.csv").read_text("utf-8-sig").splitlines()
    filled = [f"{row.split(',')[0]},,2026-03-04,OK,{'ok' if 'P2' in row else ''},TECH-1," for row in rows]
    plant.load("visual-checks", "\n".join([heading, *filled]))
    assert (len(rows), plant.json("visual", "due", "--as-of", "2026-03-04")) == (3, [])
    assert "exists already" in plant("visual", "sheet", "--out", "round.csv", code=2).err
