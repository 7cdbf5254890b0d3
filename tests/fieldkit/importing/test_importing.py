import unicodedata
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter

from fieldkit.model.kinds import IMPORTABLE
from reports.spreadsheets import Worksheet, write_ods
from tests.support import fieldkit

CLEAN = "tag,time,ppm,note\nV1,2025-03-31 09:30,12500.5,città\n007,2025-04-01,3,\n"
EXPECTED = [("V1", "2025-03-31T09:30:00+02:00", 12500.5, "città"), ("007", "2025-04-01", 3, None)]
ITALIAN = "Codice;Data;Ora;Lettura (ppmv);Note\r\nV1;31/03/2025;09.30;12.500,5;città\r\n007;01/04/2025;--;3;\r\n"


def stored(desk):
    return [(row["tag"], row["time"], row["ppm"], row["note"]) for row in desk.json("readings")]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r").encode("cp1252"),
        unicodedata.normalize("NFD", CLEAN).encode(),
        ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
        ("Survey of unit A,,,,\n\n" + "".join(f",{line}\n,,,,\n" for line in CLEAN.splitlines())).encode(),
        CLEAN.replace(",", " ,\u00a0").encode(),
        ITALIAN.encode("cp1252"),
        CLEAN.replace("tag,time,ppm", "ComponentTag,DateTime,RawReading").encode(),
    ],
    ids=["mark", "utf-16", "unmarked", "mac", "decomposed", "sep", "title", "spaces", "italian", "vendor names"],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(desk, content):
    (desk.valves("V1", "007").folder / "r.csv").write_bytes(content)
    desk("import", "readings", desk.folder / "r.csv")
    assert stored(desk) == EXPECTED


def test_a_workbook_with_a_cover_merged_cells_formulas_and_numeric_tags(desk):
    with xlsxwriter.Workbook(path := desk.folder / "r.xlsx") as book:
        book.add_worksheet("Cover").write(0, 0, "Campaign")
        page, style = book.add_worksheet("Data"), book.add_format({"num_format": "dd/mm/yyyy hh:mm"})
        page.merge_range(0, 0, 1, 0, "Tag")
        page.merge_range(0, 1, 0, 2, "Measurement")
        page.write_row(1, 1, ["Time", "ppm"])
        page.merge_range(2, 0, 3, 0, 1001)
        page.write_column(2, 1, [datetime(2025, 3, 31, 9, 30), date(2025, 4, 1)], style)
        page.write_formula(2, 2, "=2*60", None, 120)
        page.write(3, 2, 1.25)
    desk.valves("1001")("import", "readings", path)
    assert stored(desk) == [("1001", "2025-03-31T09:30:00+02:00", 120, None), ("1001", "2025-04-01", 1.25, None)]


def test_two_sheets_that_fit_need_a_choice(desk):
    write_ods(
        path := desk.folder / "r.ods",
        [
            Worksheet(name, ["tag", "date", "ppm"], [["V1", date(2025, 1, 2), ppm]])
            for name, ppm in (("A", 1), ("B", 2))
        ],
    )
    assert "--sheet" in desk.valves("V1")("import", "readings", path, code=2).err
    desk("import", "readings", path, "--sheet", "B")
    assert desk.ppm() == [("V1", 2)]


def test_every_bad_row_is_named_and_nothing_is_written(desk):
    digest = desk.valves("V1", "007").digest()
    sheet = "tag,date,Lettura\nV1,2025-01-02,5\n7,2025-01-02,5\nV1,2025-02-30,5\nV1,2025-01-03,-4\nV1,2025-01-04,\nV1,2025-01-05,12,5"
    lines = desk.load("readings", sheet, code=2).err.splitlines()
    assert lines[0].startswith('readings.csv, "tag": "7" is not known. Did you mean "007"?')
    assert [line.rpartition(" In ")[2] for line in lines[:-1]] == [f"row {n}." for n in range(3, 8)]
    assert desk.digest() == digest
    assert len(list((desk.folder / "site.media").iterdir())) == 1
    desk.load("readings", sheet, "--skip-invalid")
    assert desk.ppm() == [("V1", 5)]
    assert len((desk.folder / "readings.rejected.csv").read_text().splitlines()) == 6


def test_two_files_are_all_or_nothing(desk):
    files = (
        desk.valves("V1").file("a.csv", "tag,date,ppm\nV1,2025-01-02,5"),
        desk.file("b.csv", "tag,date,ppm\nV9,2025-01-02,5"),
    )
    desk("import", "readings", *files, code=2)
    assert desk.ppm() == []


def test_what_is_ambiguous_stops_even_with_skip_invalid_until_the_site_settles_it(desk):
    sheet = "tag;date;ppm\nV1;01/02/2025;10.000"
    message = desk.valves("V1").load("readings", sheet, "--skip-invalid", code=2).err
    assert "--decimal" in message and "--dates" in message
    desk("settings", "decimal=,", "dates=dmy")
    desk.load("readings", sheet)
    assert stored(desk) == [("V1", "2025-02-01", 10000, None)]


def test_what_a_ppm_cell_can_hold(desk):
    cells = ["> 10.000", "<1", "5%", "1,2E+04", "INACC", "--"]
    desk.valves("V1").load(
        "readings", "tag;date;ppm\n" + "\n".join(f"V1;2025-01-0{n};{cell}" for n, cell in enumerate(cells, 1))
    )
    assert [(row["ppm"], row["over_range"], row["reason"]) for row in desk.json("readings")] == [
        (10000, True, None), (0, False, None), (50000, False, None), (12000, False, None), (None, False, "INACC"), (None, False, "--"),
    ]  # fmt: skip
    assert "--ceiling" in desk.load("readings", "tag,date,ppm\nV1,2025-02-01,OVER").err
    assert "has no value" in desk.load("readings", "tag,date,ppm\nV1,2025-02-01,leak", code=2).err


def test_the_odd_hours_of_daylight_saving_are_announced(desk):
    said = (
        desk.valves("V1")
        .load("readings", "tag,time,ppm\nV1,2025-03-30 02:30,1\nV1,2025-10-26 02:30,2", "--dst", "second")
        .err
    )
    assert "skipped" in said
    assert [row["time"] for row in desk.json("readings")] == ["2025-03-30T03:30:00+02:00", "2025-10-26T02:30:00+01:00"]


@pytest.mark.parametrize(
    "sheet",
    [
        "stream,toc,voc\nS,90%,45%",
        "stream,TOC (%),VOC (%)\nS,90,45",
        "stream,toc,voc\nS,90,45",
        "stream,toc,voc\nS,0.900,0.45",
    ],
)
def test_fractions_as_per_cent(desk, sheet):
    desk.load("streams", sheet)
    assert [(row["toc"], row["voc"]) for row in desk.json("list", "streams")] == [(0.9, 0.45)]


@pytest.mark.parametrize(
    ("kind", "sheet", "words"),
    [
        ("streams", "stream,toc,benzene\nS,90,0.5", "--percent"),
        ("streams", "stream,toc,voc,methane\nS,0.9,0.8,0.2", "more than the TOC"),
        ("components", "tag,type,service,stream\nV2,valve,gas,benzen", "import streams"),
        ("components", "tag,type,service\nV2,vlave,gas", 'Did you mean "valve"'),
        ("components", "tag,type,service\nV2,valve,gas\nV2,pump,gas", "rows 2, 3"),
        ("readings", "tag,Codice,date,ppm\nV1,V1,2025-01-01,5", "--map tag"),
        ("readings", "tag,ppm\nV1,5", "no column for time"),
        ("readings", "a,b\n1,2", "no row of known headings"),
        ("readings", "tag,date,ppm" + ",x" * 2001, "2000 columns"),
        ("readings", 'tag,date,ppm\nV1,2025-01-01,"' + "9" * 40_000, "unclosed quote"),
        ("repairs", "tag,started,finished\nV1,2025-02-02,2025-02-01", "before it starts"),
        ("repairs", "tag,delay_until\nV1,2025-02-02", "its reason"),
    ],
    ids=range(12),
)
def test_a_refusal_names_the_cause(desk, kind, sheet, words):
    assert words in desk.valves("V1").load(kind, sheet, code=2).err


def test_an_unclosed_quote_cannot_swallow_the_rows_after_it(desk):
    sheet = 'tag,date,ppm,note\nV1,2025-01-01,5,"6 inch\nV1,2025-01-02,50000,\nV1,2025-01-03,7,'
    assert "unclosed quote" in desk.valves("V1").load("readings", sheet, code=2).err


def test_a_zip_bomb_and_a_far_off_cell_are_refused(desk, monkeypatch):
    with xlsxwriter.Workbook(desk.folder / "far.xlsx") as book:
        book.add_worksheet().write("XFD1048576", 1)
    assert "limit" in desk("import", "readings", desk.folder / "far.xlsx", code=2).err
    monkeypatch.setattr("drivers.sheets.files.MAX_WORKBOOK_BYTES", 1 << 20)
    with zipfile.ZipFile(desk.folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2 << 20))
    assert "limit" in desk("import", "readings", desk.folder / "bomb.xlsx", code=2).err


def test_a_saved_mapping_keeps_its_columns_and_translations(desk):
    options = (
        "--map",
        "tag=Plant+No",
        "--map",
        "unit=Plant",
        "--map",
        "type=Sort",
        "--set",
        "service=LL",
        "--translate",
        "type:GLOBE=valve",
    )
    desk.load("components", "Plant,No,Sort\nA,1,GLOBE", *options, "--save-mapping", "old")
    desk.load("components", "Plant,No,Sort\nB,1,globe", "--mapping", "old")
    assert [(row["tag"], row["type"], row["service"]) for row in desk.json("components")] == [
        (tag, "valve", "light-liquid") for tag in ("A-1", "B-1")
    ]


def test_equal_rows_count_once_but_a_sheet_may_hold_two(desk):
    desk.valves("V1").load("readings", "tag,date,ppm" + "\nV1,2025-01-02,5" * 2)
    assert "1 added, 2 there already" in desk.load("readings", "tag,date,ppm" + "\nV1,2025-01-02,5" * 3).out


def test_a_census_shows_its_changes_first_and_spares_hand_edits(desk):
    desk.load("components", "tag,type,service,line\nV1,valve,gas,L1\nV2,valve,gas,L1")
    desk("component", "edit", "V1", "line=L9", "--reason", "surveyed")
    census, digest = "tag,type,service,line\nV1,valve,gas,L2\nV2,valve,gas,L2", desk.digest()
    assert "V2: line L1 → L2" in desk.load("components", census, "--dry-run").out
    assert desk.digest() == digest
    assert "edited by hand" in desk.load("components", census).err
    assert [row["line"] for row in desk.json("components")] == ["L9", "L2"]


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_every_template_is_understood(desk, ending):
    for kind in IMPORTABLE:
        fieldkit("template", kind, path := desk.folder / f"{kind}{ending}")
        assert desk.json("import", kind, path)[0]["unused"] == []


LOG = """
LOGGED DATA
VER= 2.00

VOC DATA
  DATE       TIME          TAG            FID BACKGROUND       FID CONCENTRATION
---------  --------  ----------------  --------------------  --------------------
13 MAR 25  09:00:01  V1                   2.5 PPM OK           1.25 %   HIGH_ALRM
13 MAR 25  09:01:01  V1                  2500 PPB OK         ------ PPM DET_OFF
13 MAR 25  09:02:01  V1                   2.5 PPM OK          50000 PPM OVERFLOW

END
"""


def test_a_tva_log_is_read_by_its_rules_and_units_and_kept(desk):
    desk.valves("V1").load("tva", LOG, name="LOG.TXT")
    assert [(row["ppm"], row["over_range"], row["reason"], row["background"]) for row in desk.json("readings")] == [
        (12500, False, None, 2.5), (None, False, "DET_OFF", 2.5), (50000, True, None, 2.5),
    ]  # fmt: skip
    assert "LOG.TXT" in [row["name"] for row in desk.json("list", "files")]
    assert "layout is not known" in desk.load("tva", LOG.replace("TAG ", "WHAT"), code=2).err
    assert "cut short" in desk.load("tva", LOG.replace("END", ""), code=2).err
    assert "line 7" in desk.load("tva", LOG.replace("1.25 %  ", "1.25 MG "), code=2).err


def test_a_likely_ceiling_stays_in_the_results_notes_until_it_is_given(desk):
    sheet = "tag,date,ppm\n" + "\n".join(f"V{n},2025-02-01,50000" for n in range(5))
    desk.valves(*(f"V{n}" for n in range(5))).load("readings", sheet)
    assert "5 readings are exactly 50,000 ppm" in " ".join(desk.json("emissions", "--year", 2025)["notes"])
    desk.load("readings", sheet, "--ceiling", 50000, "--correct")
    result = desk.json("emissions", "--year", 2025)
    assert result["basis"] == {"pegged": 5} and "exactly" not in " ".join(result["notes"])


@pytest.mark.parametrize("language", ["en", "it"])
def test_the_export_imports_again_with_over_range_kept(desk, language):
    desk.valves("V1", "V2").load("readings", "tag,time,ppm\nV1,2025-02-01 09:00,>50000\nV2,2025-02-01 09:05,7")
    desk("export", "register.xlsx", "--lang", language)
    assert "0 added, 2 there already" in desk("import", "readings", "register.xlsx").out


@pytest.mark.parametrize("text", ["Клапан".encode("cp1251"), "unità".encode() + b" \xe8"])
def test_text_that_would_be_garbled_is_refused(desk, text):
    Path("c.csv").write_bytes(b"tag,type,service,location\nV1,valve,gas," + text)
    assert "c.csv, line 2" in desk("import", "components", "c.csv", code=2).err
    desk("import", "components", "c.csv", "--encoding", "cp1251")


def test_a_month_with_a_decimal_point_is_that_month(desk):
    desk.load("weather", "month,t_min_c,t_max_c,solar_mj_m2_day\n1.0,2,9,6")
    assert [row["month"] for row in desk.json("list", "weather")] == [1]


def test_a_component_added_by_hand_leaves_past_years_alone(desk):
    desk.valves("V1")("component", "add", "V2", "type=valve", "service=gas")
    assert desk.json("emissions", "--year", 2025, "--method", "average")["components"] == 1
    desk("component", "add", "V3", "type=valve", "service=gas", "enrolled=")
    assert desk.json("emissions", "--year", 2025, "--method", "average")["components"] == 2
