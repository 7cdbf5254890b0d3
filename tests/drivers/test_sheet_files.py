"""Each format's cells as the user sees them, and the files that cannot be read."""

import contextlib
import random
import re
import struct
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter

from drivers.errors import DriverError
from drivers.sheets import units, xml_stream
from drivers.sheets.files import grids
from drivers.sheets.grid import NO_RESULT, as_text
from drivers.sheets.heading_units import stated_unit
from drivers.sheets.number_formats import NumberFormat
from reports.spreadsheets import Worksheet, write_ods
from tests.sheet_files import FORMATS, WORKBOOKS, Page, Styled, write


def seen(path):
    return [[as_text(cell) for cell in row] for row in grids(Path(path))[0].rows()]


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (123, "00000", "00123"), (101.1, "0.00", "101.10"), (7, '"V-"000', "V-007"), (7, r"\V\-000", "V-007"),
        (123456, "000-000", "123-456"), (0.05, "0%", "5%"), (0.0995, "0.0%", "10.0%"), (2.5, "0", "3"),
        (60, '0" ft"', "60 ft"), (1500, "#,##0", "1500"), (-3, "0.0;(0.0)", "-3.0"), (0, '0;-0;"-"', "0"),
        (0, '0;-0;"n.m."', "n.m."), (20000, '[>=10000]">10000";0', ">10000"), (5, '[>=10000]">10000";0', "5"),
        (1.5, "# ?/?", "1.5"), (12000, "0.00E+00", "12000"), (14200, '0.0,"k"', "14.2k"), (5, "[Red]0.0", "5.0"),
        (8000 / 24, "[h]:mm", "8000:00:00"), (0.375, "h:mm AM/PM", "09:00:00"), (45719, "[$-410]d mmmm yyyy", "2025-03-03"),
        (45719.375, "dd/mm/yyyy", "2025-03-03 09:00:00"), (-1, "dd/mm/yyyy", "####"), (5, 'General" ppm"', "5 ppm"),
    ],
)  # fmt: skip
def test_number_formats(value, code, text):
    assert as_text(NumberFormat(code).show(float(value))) == text


def test_a_workbook_can_count_its_days_from_1904():
    with xlsxwriter.Workbook("mac.xlsx", {"date_1904": True}) as book:
        book.add_worksheet().write(0, 0, date(2025, 3, 3), book.add_format({"num_format": 14}))
    assert seen("mac.xlsx") == [["2025-03-03"]]


@pytest.mark.parametrize("format_", [*WORKBOOKS, "html", "mhtml"])
def test_every_format_shows_the_same_cells_and_what_is_hidden_or_struck_out(format_):
    rows = [
        [Styled(123, "00000", "00123"), Styled(0.05, "0%", "5%"), "REF", "città & <b>"],
        [datetime(2025, 3, 3, 9), date(2025, 3, 4), "", 1.25],
        ["#REF!", "x", "", "y"],
    ]
    path = write(format_, Page(rows, hidden_rows=(1,), struck_rows=(2,), merges=[(0, 2, 2, 2)]))
    assert seen(path) == [
        ["00123", "5%", "REF", "città & <b>"], ["2025-03-03 09:00:00", "2025-03-04", "REF", "1.25"], ["#REF!", "x", "REF", "y"],
    ]  # fmt: skip
    looks = grids(path)[0].looks
    assert looks.hidden_rows == {1} and {row for row, _column in looks.struck} == {2}


@pytest.mark.parametrize("format_", ["xlsx", "ods", "xml"])
def test_a_formula_with_no_result_is_not_empty(format_):
    assert seen(write(format_, [["a", "=120*4"]])) == [["a", NO_RESULT]]


def test_plain_rows_read_as_text_equal_those_read_as_xml(monkeypatch):
    chance = random.Random(1)
    values = [
        None,
        None,
        "V-1",
        "a & b",
        "_x0041_",
        " x ",
        0,
        2.5,
        1e-7,
        True,
        date(2025, 3, 3),
        datetime(2025, 3, 3, 9, 1),
    ]
    rows = [[chance.choice(values) for _column in range(6)] for _row in range(3000)]
    write_ods(Path("a.ods"), [Worksheet("S", list("abcdef"), rows)])
    for name, options in (("shared.xlsx", {}), ("inline.xlsx", {"constant_memory": True})):
        with xlsxwriter.Workbook(name, options | {"default_date_format": "d/m/yy"}) as book:
            page, struck = book.add_worksheet(), book.add_format({"font_strikeout": True, "num_format": "0%"})
            for number, row in enumerate(rows):
                page.set_row(number, options={"hidden": number % 7 == 0})
                page.write_row(number, 0, row, struck if number % 11 == 0 else None)
                page.write_formula(number, 7, "=A1&B1", None, number % 3)

    def read():
        return [
            (list(grid.rows()), grid.looks)
            for name in ("a.ods", "shared.xlsx", "inline.xlsx")
            for grid in grids(Path(name))
        ]

    used, text = [], xml_stream.PlainRows.text
    monkeypatch.setattr(xml_stream.PlainRows, "text", lambda *given: used.append(1) or text(*given))
    quick = read()
    monkeypatch.setattr(xml_stream.PlainRows, "suits", lambda *_given: False)
    assert len(used) > 500 and read() == quick


def test_a_far_off_empty_cell_takes_no_room():
    with xlsxwriter.Workbook("far.xlsx") as book:
        page = book.add_worksheet()
        page.write(0, 0, "tag")
        page.write_blank("DA1048576", None, book.add_format({"bold": True}))
    assert seen("far.xlsx") == [["tag"]]


def test_a_zip_whose_two_copies_of_a_time_differ_is_read():
    path = write("xlsx", [["tag"]])
    path.write_bytes(
        re.sub(rb"(?s)(PK\x03\x04.{6}).{4}", lambda found: found[1] + struct.pack("<HH", 1, 33), path.read_bytes())
    )
    assert seen(path) == [["tag"]]


def archive(**parts):
    with zipfile.ZipFile("made.zip", "w", zipfile.ZIP_DEFLATED) as made:
        for name, content in parts.items():
            made.writestr(name.replace("__", "/").replace("_", "."), content)
    return Path("made.zip").read_bytes()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: b"", "is empty"),
        (lambda: b" \r\n", "is empty"),
        (lambda: write("xlsx", []).read_bytes(), "is empty"),
        (lambda: b"%PDF-1.7", "its format is PDF"),
        (lambda: b"<?xml version='1.0'?><orders/>", "its format is XML"),
        (lambda: archive(word__document_xml=""), "its format is DOCX"),
        (lambda: archive(xl__workbook_bin=""), "XLSB"),
        (lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (lambda: write("xlsx", [["a"]]).read_bytes()[:900], "damaged or cut short"),
        (lambda: write("xls", [["a"]]).read_bytes()[:900], "damaged or cut short"),
        (lambda: b"<html><frameset><frame src='a_files/sheet001.htm'></frameset></html>", "folder beside it"),
        (lambda: b"<table><tr><td>tag<tr><td>V1", "cut short"),
        (lambda: b"tag,ppm\nV1," + b"," * (3 << 20), "limit of 1 MB"),
    ],
    ids=range(13),
)
def test_a_file_that_cannot_be_read_is_told_why(content, words):
    Path("given.xls").write_bytes(content())
    with pytest.raises(DriverError, match=words):
        grids(Path("given.xls"))


def ods_with(rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    return archive(
        content_xml=f'<office:document {spaces}><table:table table:name="S">{rows}</table:table></office:document>'
    )


@pytest.mark.parametrize(
    ("row", "cell", "length", "words"),
    [
        ('table:number-rows-repeated="1000000"', 'table:number-columns-repeated="90"', 1, "50 million cells"),
        ("", 'table:number-columns-repeated="999999999"', 1, "2000 columns"),
        ("", "", 40_000, "32767 characters"),
        ("", "", 20_000_000, "16 MB"),
    ],
)
def test_a_small_file_that_stands_for_a_huge_sheet_is_refused(row, cell, length, words):
    text = f'<table:table-cell {cell} office:value-type="string"><text:p>{"x" * length}</text:p></table:table-cell>'
    Path("big.ods").write_bytes(ods_with(f"<table:table-row {row}>{text}</table:table-row>"))
    with pytest.raises(DriverError, match=words):
        grids(Path("big.ods"))


@pytest.mark.parametrize("format_", FORMATS)
def test_a_damaged_file_is_read_or_refused(format_):
    rows = [["tag", "time", "ppm"], [Styled(7, "000", "007"), datetime(2025, 3, 3, 9), Styled(0.05, "0%", "5%")]]
    path, chance, refused = write(format_, Page(rows, merges=[(1, 0, 2, 0)])), random.Random(3), 0
    whole = path.read_bytes()
    parts = (
        {name: zipfile.ZipFile(path).read(name) for name in zipfile.ZipFile(path).namelist()}
        if whole[:2] == b"PK"
        else {}
    )

    def damaged(data):
        at = chance.randrange(min(len(data), 2500))
        return (
            data[:at]
            + chance.choice([b"", b"9999999999", b"-1", b'"', b"<", b"\0", b"\xff", b"e999"])
            + data[at + chance.choice([0, 1, 4]) :]
        )

    for _case in range(80):
        path.write_bytes(damaged(whole))
        with zipfile.ZipFile(path, "w") if parts else contextlib.nullcontext() as made:
            for name, data in parts.items():
                made.writestr(name, damaged(data) if chance.random() < 0.3 else data)
        try:
            [list(grid.rows()) for grid in grids(path)]
        except DriverError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("value", "written", "own", "expected"),
    [
        (100, "ft", "m", 30.48), (1, "bbl", units.THROUGHPUT, 0.158987294928), (1000, "gal", "m³", 3.785411784),
        (212, "°F", "°C", 100), (32, "F", "°C", 0), (1, "psi", "kPa", 6.894757293), (68.94757293, "kPa", "psi", 10),
        (1, "lb/h", "kg/h", 0.45359237), (1, "lb/gal", "kg/m³", 119.8264273), (36, "km/h", "m/s", 10),
        (5, "kWh/m²", "MJ/m²/day", 18), (1000, "Btu/(ft² day)", "MJ/m²/day", 11.35652668), (1.42, "% vol", "ppm", 14200),
        (26000, "ppb", "ppm", 26), (3, "m", "ft", 9.842519685),
    ],
)  # fmt: skip
def test_units_against_nist(value, written, own, expected):
    assert units.find(written, own).convert(value) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("heading", "own", "unit"),
    [
        ("Dia [ft]", "m", "ft"), ("dia_ft", "m", "ft"), ("Altezza in piedi", "m", "piedi"), ("Dia", "m", ""),
        ("% COV", units.FRACTION, "%"), ("Reading (FID)", "ppm", ""), ("Reading (max)", "ppm", ""),
        ("Densità (15°C) (kg/l)", "kg/m³", "kg/l"), ("time_utc", units.TIME_ZONE, "utc"), ("ppm after repair", "ppm", "ppm"),
    ],
)  # fmt: skip
def test_the_unit_in_a_heading(heading, own, unit):
    assert stated_unit(heading, own) == unit


@pytest.mark.parametrize(
    ("heading", "own"),
    [
        ("Dia (cubits)", "m"), ("Reading % LEL", "ppm"), ("Reading mg/m3", "ppm"), ("VOC (% vol)", units.FRACTION),
        ("Q bbl/day", units.THROUGHPUT), ("Q bbl per day", units.THROUGHPUT), ("Q 1000 bbl", units.THROUGHPUT),
        ("Q (ton)", units.THROUGHPUT), ("Q x1000 (bbl)", units.THROUGHPUT), ("P (psig)", "kPa"), ("Dia (kg)", "m"),
    ],
)  # fmt: skip
def test_a_unit_that_cannot_be_converted_is_never_taken_for_one_that_can(heading, own):
    stated = stated_unit(heading, own)
    assert stated and units.find(stated, own) is None
