"""Cells and headings whose meaning lies in their neighbours or their looks."""

from datetime import date
from pathlib import Path

import pytest
import xlsxwriter
import xlwt

from drivers.sheets import units
from drivers.sheets.heading_units import stated_unit
from tests.fieldkit.importing.test_nothing_silent import AT_NINE, CENSUS, READINGS, estimate, values
from tests.sheet_files import WORKBOOKS, Page, Styled, write

TANK = ["tank", "kind", "stock", "diameter", "height"]
ROW = ["T1", "cone", "benzene", 100, 50]


def sizes(desk):
    return values(desk, "tanks", "diameter_m", "height_m")


@pytest.mark.parametrize("format_", [*WORKBOOKS, "html"])
@pytest.mark.parametrize(
    "page",
    [
        Page([["", "", "", "Dimensions (ft)"], TANK, ROW], merges=[(0, 3, 0, 4)]),
        Page([["", "", "", "Dimensions in feet"], TANK, ROW]),
        Page([["", "", "", "ft", "ft"], TANK, ROW]),
        Page([TANK, ["", "", "", "ft"], ROW], merges=[(1, 3, 1, 4)]),
    ],
    ids=["merged group", "group", "above", "merged below"],
)
def test_a_unit_that_stands_over_or_under_several_columns(desk, format_, page):
    desk("import", "tanks", write(format_, page))
    assert sizes(desk) == [(30.48, 15.24)]


def test_a_row_of_units_can_begin_with_a_single_sign(desk):
    desk.valves("V1")
    rows = [["Reading", "tag", "time"], ["%", "", ""], [1.42, "V1", "2025-03-03 09:00"]]
    desk("import", "readings", write("csv", rows))
    assert [row["ppm"] for row in desk.json("readings")] == [14_200]


@pytest.mark.parametrize(
    "rows", [[["Tanks, dimensions in feet"], [], TANK, ROW], [[*TANK[:3], "diameter (ft)", "height"], ROW]]
)
def test_a_column_with_no_unit_on_a_sheet_in_feet_is_named(desk, rows):
    assert '"height": it states no unit, and is taken as m' in desk("import", "tanks", write("csv", rows)).err


@pytest.mark.parametrize(
    ("heading", "own", "size"),
    [
        ("DiamFt", "m", 0.3048), ("Dia-ft", "m", 0.3048), ("D/ft", "m", 0.3048), ("Altezza (mt)", "m", 1),
        ("WindKmh", "m/s", 1 / 3.6), ("Wind kts", "m/s", 1852 / 3600), ("Reading (ppm as CH4)", "ppm", 1),
        ("timestampUTC", units.TIME_ZONE, 0), ("CONC_PCT", "ppm", 10_000), ("Lettura percentuale", "ppm", 10_000),
        ("Conc kppm", "ppm", None), ("Conc perc", "ppm", None),
        ("Throughput kt", units.THROUGHPUT, None), ("Throughput MMbbl", units.THROUGHPUT, None),
        ("Throughput bpd", units.THROUGHPUT, None), ("Movimentato quintali", units.THROUGHPUT, None),
        ("Throughput (UK gallons)", units.THROUGHPUT, None), ("Throughput gal (imp)", units.THROUGHPUT, None),
        ("Reading x100", "ppm", None), ("LEL (%)", "ppm", None), ("Time EST", units.TIME_ZONE, None),
        ("Benzene % (vol)", units.FRACTION, None), ("Benzene (%) v/v", units.FRACTION, None),
        ("Benzene % molare", units.FRACTION, None), ("Benzene volume fraction", units.FRACTION, None),
    ],
)  # fmt: skip
def test_a_headings_unit_is_converted_or_unknown_but_never_missed(heading, own, size):
    stated = stated_unit(heading, own)
    unit = units.find(stated, own)
    assert stated and (unit and unit.factor) == size


def test_codes_are_not_taken_for_units(desk):
    said = desk.load("components", "tag,type,service,size (nominal),unit\nA,valve,gas,2,MM").err
    assert values(desk, "components", "size_in", "unit") == [(2, "MM")] and 'also has "MM"' in said


def test_a_record_merged_over_two_rows_counts_once(desk):
    merges = [(1, column, 2, column) for column in range(3)]
    page = Page([[*READINGS, "other"], ["V1", AT_NINE, 5, "a"], ["", "", "", "b"]], merges=merges)
    assert "row 3" in desk.valves("V1")("import", "readings", write("xlsx", page)).err
    assert desk.ppm() == [("V1", 5)]
    page = Page([["type", "service", "count"], ["valve", "gas", 7], ["pump", "light liquid"]], merges=[(1, 2, 2, 2)])
    assert "counts once for each row" in estimate(write("xlsx", page)).out


def _rich_xlsx(look):
    with xlsxwriter.Workbook("rich.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, READINGS)
        sheet.write_row(1, 0, ["V1", "2025-03-03"])
        sheet.write_rich_string(1, 2, "500", book.add_format(look), "1")
    return "rich.xlsx"


def _rich_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate([READINGS, ["V1", "2025-03-03"]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write_rich_text(1, 2, ["500", ("1", xlwt.easyfont("escapement superscript"))])
    book.save("rich.xls")
    return "rich.xls"


def _web_page(cell):
    Path("page.xls").write_text(
        f"<html><table><tr><td>tag<td>time<td>ppm<tr><td>V1<td>2025-03-03<td>{cell}</table></html>"
    )
    return "page.xls"


@pytest.mark.parametrize(
    "make",
    [
        lambda: _rich_xlsx({"font_script": 1}),
        lambda: _rich_xlsx({"font_strikeout": True}),
        _rich_xls,
        lambda: _web_page("500<sup>1</sup>"),
        lambda: _web_page("<s>500</s>12"),
        lambda: _web_page("12<br>500"),
        lambda: write("xlsx", [READINGS, ["V1", AT_NINE, "12\n500"]]),
        lambda: write("csv", [READINGS, ["V1", AT_NINE, "12\n500"]]),
    ],
)
def test_two_numbers_in_a_cell_are_not_run_together(desk, make):
    assert '"ppm"' in desk.valves("V1")("import", "readings", make(), code=2).err


def test_what_a_web_page_hides_in_a_cell_is_not_read(desk):
    desk.valves("V1")("import", "readings", _web_page('<span style="display:none">0012</span>12'))
    assert desk.ppm() == [("V1", 12)]


@pytest.mark.parametrize("cell", ["12.500", ">10.000"])
def test_one_stray_decimal_does_not_shrink_a_leak(desk, cell):
    sheet = f"tag;date;ppm\nV1;2025-03-03;{cell}\nV1;2025-03-04;0.4"
    assert "--decimal" in desk.valves("V1").load("readings", sheet, code=2).err
    assert "If it marks thousands" in desk.load("readings", sheet.replace(cell, "12.345")).err


@pytest.mark.parametrize("format_", ["xlsx", "xls", "xml"])
def test_a_format_that_adds_to_a_text(desk, format_):
    desk("import", "components", write(format_, [CENSUS, [Styled("V1", '"10-"@', "10-V1"), "valve", "gas"]]))
    assert values(desk, "components", "tag") == ["10-V1"]


@pytest.mark.parametrize("format_", ["xlsx", "ods"])
def test_formats_that_show_thousands(desk, format_):
    cells = [Styled(12_500, "#,##0,", "13"), Styled(12_500, '0.0," %"', "12.5 %")]
    desk.valves("V1", "V2")("import", "readings", write(format_, [READINGS, ["V1", AT_NINE, cells[0]], ["V2", AT_NINE, cells[1]]]))  # fmt: skip
    assert desk.ppm() == [("V1", 12_500), ("V2", 125_000)]


@pytest.mark.parametrize("counts", [(1, 2, 3, 1, 2), (10, 20, 30, 40, 50), (4, "n.d.", 7, 90, 3)])
def test_counts_that_are_none(desk, counts):
    assert (
        '"N."'
        in estimate(write("csv", [["type", "service", "N."], *(["valve", "gas", n] for n in counts)]), code=2).err
    )


def test_one_retyped_date_does_not_hide_that_the_others_were_swapped(desk):
    days = [date(2025, month, 3) for month in (4, 5, 6, 7)] + [date(2025, 3, 20), "14/03/2025", "17/03/2025"]
    rows = [READINGS, *(["V1", day, 5] for day in days)]
    assert "--dates swapped" in desk.valves("V1")("import", "readings", write("xlsx", rows)).err


@pytest.mark.parametrize(
    ("kind", "sheet", "words"),
    [
        ("readings", "tag,date,time,ppm\nV1,2025-03-03,2025-03-09 10:00,5", 'its day is not that of "date"'),
        ("readings", "tag,date,ppm\nV1,2025-03-03,500-", "must be from 0"),
        ("weather", "month,t_min,t_max,solar,wind\n1,2,9,5,3\n1,3,9,5,3", "one key and different values"),
        ("movements", f"tank,year,throughput\nT1,{'9' * 400},5", "must be from"),
    ],
    ids=["two days", "minus after", "month twice", "endless year"],
)
def test_contradictions_are_refused_with_their_cause(desk, kind, sheet, words):
    assert words in desk.valves("V1").load(kind, sheet, code=2).err


def test_a_note_is_just_what_it_says(desk):
    rows = 'V1,2025-03-03,5,idem\nV1,2025-03-04,5,#URGENT!\nV1,2025-03-05,5,"Bring:\nbolts, nuts, gasket, tape"'
    desk.valves("V1").load("readings", f"tag,date,ppm,note\n{rows}")
    assert sorted(values(desk, "readings", "note")) == ["#URGENT!", "Bring: bolts, nuts, gasket, tape", "idem"]


def test_names_that_differ_in_their_zeros_and_tags_that_became_numbers(desk):
    said = desk.load("components", "tag;type;service;unit\n1,23457E+11;valve;gas;CDU-1\nB;valve;gas;CDU 01").err
    assert "spelt in several ways" in said and "powers of ten" in said
