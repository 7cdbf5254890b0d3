"""US units, wherever a person reads an amount; and SI wherever a program does."""

import re
from pathlib import Path

import pytest

from drivers.sheets.files import grids
from fieldkit import measures, write_report
from fieldkit.display.labels import LABELS, unit_of
from fieldkit.display.listing import Listing
from fieldkit.i18n import set_language
from tests.keys import drive

WEATHER = "month,t_min_c,t_max_c,solar_mj_m2_day\n" + "\n".join(f"{n},10,25,16" for n in range(1, 13))


@pytest.fixture
def plant(desk):
    """V emits a pound an hour from 2025, and W was removed before it."""
    desk.load("components", "tag,type,service,enrolled,removed\n=V,valve,gas,2025-01-01,\nW,valve,gas,,2025-01-01")
    desk.load("readings", "tag,date,ppm,lb/h\n=V,2025-01-01 00:00,20000,1")
    desk.load("weather", WEATHER)
    desk.load("tanks", "tank,kind,stock,Diameter (ft),Height (ft),Throughput (bbl)\nT1,cone,toluene,40,30,9000")
    return desk


def test_tables_and_notes_convert_and_json_and_csv_do_not(plant):
    said = plant("emissions", "--year", 2025, "--by", "tag", "--units", "us")
    assert "8,760.0 lb" in said.out and "TOC (lb)" in said.out and "kg" not in said.out + said.err
    assert re.search(r"Diameter \(ft\).*\(bbl\).*\n.* 40 +30 +9,000 ", plant("list", "tanks", "--units=us").out)
    assert re.search(r"\(°F\).*\n.* 50 +77 ", plant("list", "weather", "--units", "us").out)
    as_si = [plant("inventory", "--year", 2025, "--format", name).out for name in ("json", "csv")]
    plant("settings", "units=us")
    assert (
        "lb" in plant("tanks", "--year", 2025).out and "lb" not in plant("tanks", "--year", 2025, "--units", "si").out
    )
    again = [plant("inventory", "--year", 2025, "--format", name).out for name in ("json", "csv")]
    assert [re.sub('"digest": "\\w+"', "", text) for text in again] == [
        re.sub('"digest": "\\w+"', "", t) for t in as_si
    ]
    assert re.search(r"TOC \(lb\), components +8,760", plant("close", "--year", 2025).out)


def test_a_report_and_the_screens_follow_the_site(plant):
    plant("settings", "units=us")

    async def script(keys):
        await keys.see("Needs attention")
        keys.press("e")
        await keys.see("VOC (lb)")
        keys.press("left")
        await keys.see("8,760.0 lb")
        keys.press("escape")
        await keys.see("Needs attention")
        keys.press("v")
        await keys.see("Benzene (lb)")
        keys.press("d")
        await keys.see("E-PRTR")

    with plant.site(lambda: 1_768_000_000) as site:  # in January 2026
        write_report(site, "report.html", 2025)
        drive(site, script)
    text = re.sub(r'"data:[^"]*"', "", Path("report.html").read_text("utf-8"))
    assert "4.380 short tons" in text and not re.search(r"\((kg|t)\)|\d (kg|t)\b", text)


@pytest.mark.parametrize("language", ["en", "it"])
def test_every_heading_of_an_amount_states_the_unit_shown(language):
    set_language(language)
    measures.ask_for("us")
    changing = [key for key in LABELS if measures.symbol(unit_of(key)) != unit_of(key)]
    listing = Listing([], [])
    assert len(changing) > 40
    assert [key for key in changing if measures.symbol(unit_of(key)) not in listing.label(key)] == []


def sheets(path):
    return {
        grid.sheet: [dict(zip(grid.top[0], row, strict=False)) for row in grid.top[1:]]
        for grid in grids(Path(path), None, None)
    }


@pytest.mark.parametrize(("name", "units", "per_kg"), [("all.xlsx", "kg", 1), ("all.ods", "lb", 1 / 0.45359237)])
def test_the_workbooks_have_each_component_and_tank_with_the_year_before(plant, name, units, per_kg):
    system = ("--units", "si" if units == "kg" else "us")
    plant("inventory", "--year", 2025, "--out", name, *system)
    found, now, before = sheets(name), f"({units}), 2025", f"({units}), 2024"
    rows = [(row["Tag"], row[f"VOC {now}"] or None, row.get(f"VOC {before}") or None) for row in found["By component"]]
    assert rows == [
        ("=V", pytest.approx(8760 * 0.45359237 * per_kg), None),
        ("W", None, pytest.approx(0.0268 * 8784 * per_kg)),
    ]
    for year, heading in ((2025, now), (2024, before)):
        tanks, whole = (plant.json(command, "--year", year)["voc_kg"] * per_kg for command in ("tanks", "inventory"))
        assert found["By tank"][0][f"Total {heading}"] == pytest.approx(tanks)
        assert found["VOC inventory"][-1][f"VOC {heading}"] == pytest.approx(whole)
    plant("emissions", "--year", 2025, "--out", name, *system)
    assert sheets(name)["By component"] == found["By component"]
