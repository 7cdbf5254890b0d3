"""The US demo, its periodic report in each form, and an audit report that follows the pack."""

import re
from datetime import date
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from fieldkit.demo.chemical import chemical_sheets
from tests.support import Desk
from tests.us_plant import UsPlant


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("hon")).init("chemical", "us-hon", "America/Chicago", "US-TX")
    for kind, path in chemical_sheets(desk.folder / "sheets", date(2026, 2, 3)).items():
        desk("import", kind, path)
    return desk


def words(path):
    return re.sub(r"<(style|a)\b.*?</\1>|<[^>]+>", " ", Path(path).read_text("utf-8"), flags=re.DOTALL)


def test_the_us_demo_is_honest_but_for_its_planted_faults(demo):
    found = [(row["code"], row["group"], row["count"]) for row in demo.json("audit", "--as-of", "2026-02-02")]
    assert found == [
        ("overdue", "DST", 9),
        ("late-repair", "DST", 2),
        ("delay-ground", "DST", 1),
        ("uncapped", "RXN", 1),
    ]


def test_the_periodic_report_is_the_same_as_json_as_a_workbook_and_as_a_page(demo):
    options = ["periodic", "--from", "2025-01-01", "--to", "2025-06-30", "--unit", "RXN"]
    report = demo.json(*options)
    (june,) = [row for row in report["months"] if (row["month"], row["type"]) == ("2025-06", "valve")]
    assert (june["delayed"], june["nonrepairable"], june["late"]) == (1, 1, 0)  # found on 20 May
    assert [(row["time"][:10], row["ppm"], row["passed"]) for row in report["tests"]] == [("2025-03-20", 14, True)]
    demo(*options, "--out", "periodic.xlsx")
    book = CalamineWorkbook.from_path("periodic.xlsx")
    (name,) = [name for name in book.sheet_names if name.startswith("Leaks found")]
    assert book.get_sheet_by_name(name).to_python()[1:] == [list(row.values()) for row in report["months"]]
    demo(*options, "--out", "periodic.html")
    assert all(
        text in words("periodic.html")
        for text in ("05/20/2025", "The valve cannot be isolated", "MANAGER-1", "63.182(d)")
    )
    assert "Issued" in demo("issued", "periodic.html").out


def test_a_site_with_no_us_pack_has_no_periodic_report_and_a_mixed_one_names_the_units_left_out(desk):
    desk.load("components", "tag,type,service,unit\nA1,valve,gas,A\nB1,valve,gas,B")
    assert "The US packs have one" in desk("periodic", code=2).err
    desk("rules", "us-vva", "--unit", "B", "--throughout")
    report = desk.json("periodic", "--from", "2025-01-01", "--to", "2025-06-30")
    assert {row["unit"] for row in report["months"]} == {"B"}
    assert any("(A)" in note for note in report["notes"]) and any(
        "zeros show nothing" in note for note in report["notes"]
    )


def test_the_audit_report_has_its_packs_checklist_paper_and_dates(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("V,valve,gas").read("V,03-02,900")
    plant("add", "documents", "item=plans", "reference=PLAN-7")
    plant("report", "--year", 2026, "--quarter", 1, "--out", "us.html")
    text = words("us.html")
    assert "Allegato" not in text and not re.search(r"2026-\d\d-\d\d", text)
    assert all(part in text for part in ("03/17/2026", "40 CFR part 60, records", "PLAN-7"))
    assert "size: letter" in Path("us.html").read_text("utf-8")
    plant("settings", "dates=dmy")
    plant("report", "--year", 2026, "--quarter", 1, "--out", "dmy.html")
    assert "17/03/2026" in words("dmy.html")
