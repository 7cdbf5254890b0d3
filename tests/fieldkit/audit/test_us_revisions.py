"""What takes a leak away under a US pack stays in view."""

from pathlib import Path

import pytest

from tests.us_plant import UsPlant


@pytest.fixture
def plant(tmp_path):
    return UsPlant(tmp_path, "us-vva", "2025-01-01").census("K,compressor,gas", "P,pump,light-liquid", "V,valve,gas")


def test_a_visual_check_that_found_something_and_is_voided(plant):
    plant.look("K,03-02,,tripped", "P,03-02,clear")
    for check in plant.json("list", "visual-checks"):
        plant("void", check["id"], "--reason", "Never made")
    assert plant.found("04-01", "leak-corrected") == [("warning", ["K"])]


def test_an_exemption_that_is_given_afterwards(plant):
    plant.read("V,03-02,3000")("component", "edit", "V", "designation=exempt", "--reason", "x")
    assert plant.found("04-01", "leak-corrected") == [("warning", ["V"])]
    assert "is not known" in plant("component", "edit", "V", "designation=none+exempt", "--reason", "x", code=2).err


@pytest.mark.parametrize("how", ["replace", "void", "withdraw"])
def test_a_units_pack_that_is_taken_back(plant, how):
    plant.load("units", "unit,rules\nA,Subpart VVb")
    assert "rules-changed" not in plant.codes()
    if how == "replace":
        assert len(plant.load("units", "unit,rules\nA,HON", name="again.csv").out) < 1000
    else:
        plant(how, plant.json("list", "units")[0]["id"] if how == "void" else "units.csv", "--reason", "A slip")
    assert [row["group"] for row in plant.json("audit") if row["code"] == "rules-changed"] == ["A"]


def test_a_pack_for_a_unit_that_has_no_component_is_a_warning(plant):
    said = plant.load("units", "unit,rules\na,us-hon")
    assert "No component is in these units yet: a" in said.out + said.err


def test_a_closed_year_keeps_its_count_of_leaks(plant):
    plant("close", "--year", 2025)
    said = plant("add", "visual-checks", "tag=P", "time=2025-12-30", "seen=declared-leak", code=2).err
    assert "Leaks, pump, A: 0 → 1" in said


def test_the_day_sheet_has_the_visual_checks(plant):
    plant.load("visual-checks", "tag,date,seen,technician\nP,2026-03-02,dripping,TECH-1\nV,2026-03-02,clear,TECH-1")
    plant("daysheet", "TECH-1", "--date", "2026-03-02", "--out", "day.html")
    assert all(
        words in Path("day.html").read_text("utf-8") for words in ("Made: 2. Not clear: 1.", "dripping", "03/02/2026")
    )
