from datetime import date

import openpyxl
import pytest

from tests.sheet_files import Page, write
from tests.support import SHARED

DELIVERED = SHARED.parent / "cases/sheets/contractor-workbook"
HEADINGS = [
    "N.", "TAG", "Impianto", "Sezione", "Tipo componente", "Stato fisico", "Accessibilità", "Data misura", "Operatore",
    "Concentrazione (ppmv)", "Data intervento", "Tipo intervento", "ppmv dopo manutenzione", "Data rimisura",
]  # fmt: skip
MAY = [date(2025, 5, day) for day in range(1, 32)]
ROWS = [
    [1, "A", "TOP", "100", "Flangia", "Gas", "Accessibile", MAY[4], "TECH-1", 3],
    [2, "B", "TOP", "100", "Valvola di regolazione", "Gas", "Accessibile", MAY[4], "TECH-1", ">100000", MAY[7], "Serraggio", 24, MAY[11]],
    [3, "C", "TOP", "200", "Pompa", "Liquido leggero", "Coibentato", MAY[5], "TECH-1", "n.m."],
    [4, "D", "TOP", "200", "PSV", "Gas", "Accessibile"],
]  # fmt: skip


def workbook(rows=ROWS, name="Spring"):
    return write(
        "xlsx", Page([["Cover"]], "Cover"), [["CONTRACTOR-1"], [], HEADINGS, *rows, [], ["", "TOTALE", 4]], name=name
    )


def readings(desk):
    return sorted((row["tag"], row["time"], row["ppm"], row["campaign"]) for row in desk.json("readings"))


def test_one_row_gives_a_component_its_reading_its_repair_and_its_recheck(desk):
    (result,) = desk.json("import", "campaign", workbook())
    assert result["holds"] == {"components": 4, "readings": 2, "not_read": 1, "repairs": 1, "rechecks": 1}
    assert [(row["unit"], row["area"]) for row in desk.json("components")][2] == ("TOP", "200")
    assert readings(desk) == [
        ("A", "2025-05-05", 3, "Spring"), ("B", "2025-05-05", 100_000, "Spring"), ("B", "2025-05-12", 24, "Spring"),
        ("C", "2025-05-06", None, "Spring"),
    ]  # fmt: skip
    assert [(row["started"], row["finished"], row["action"]) for row in desk.json("list", "repairs")] == [
        ("2025-05-08", "2025-05-08", "Serraggio")
    ]
    assert desk.json("leaks") == []
    assert desk.json("campaigns") == [
        {"campaign": "Spring", "first": "2025-05-05", "last": "2025-05-12", "components": 3, "readings": 3, "not_read": 1, "leaks": 1, "repairs": 1, "rechecks": 1}
    ]  # fmt: skip


def test_it_is_all_or_nothing_once_only_and_withdrawn_whole(desk):
    blank = desk.digest()
    assert "row 7" in desk("import", "campaign", workbook([*ROWS[:3], [*ROWS[3], "", "", 20_000]]), code=2).err
    assert desk.digest() == blank
    desk("import", "campaign", workbook())
    digest = desk.digest()
    desk("import", "campaign", workbook(name="Renamed"))
    assert desk.digest() == digest
    desk("withdraw", "Spring.xlsx", "--reason", "wrong plant")
    assert (
        desk.json("components") == desk.json("readings") == desk.json("list", "repairs") == desk.json("campaigns") == []
    )
    assert "--restore" in desk("import", "campaign", "Spring.xlsx", code=2).err
    desk("import", "campaign", "Spring.xlsx", "--restore")
    assert len(readings(desk)) == 4


def test_a_skipped_row_is_skipped_in_every_part(desk):
    desk("import", "campaign", workbook([ROWS[0], [*ROWS[1][:-1], "soon"]]), "--skip-invalid")
    assert [row["tag"] for kind in ("components", "readings", "repairs") for row in desk.json("list", kind)] == [
        "A",
        "A",
    ]


@pytest.mark.parametrize(
    ("sheet", "names"),
    [
        (
            "TAG;I trim. 2025;;II trim. 2025;\n;Data;ppmv;Data;ppmv\nA;17/02/2025;5;11/05/2025;6\nB;;;11/05/2025;7",
            ["I trim. 2025", "II trim. 2025"],
        ),
        ("TAG;ppm 17/02/2025;ppm 11/05/2025\nA;5;6\nB;-;7", ["2025-02-17", "2025-05-11"]),
        ("TAG;17/02/2025;11/05/2025\nA;5;6\nB;;7", ["2025-02-17", "2025-05-11"]),
        (
            "Tag,Q1 date,Q1 ppm,Q2 date,Q2 ppm\nA,2/17/2025,5,2025-05-11,6\nB,,,2025-05-11,7",
            ["campaign Q1", "campaign Q2"],
        ),
        ("Tag,Date,ppm,Date,ppm\nA,2025-02-17,5,2025-05-11,6\nB,,,2025-05-11,7", ["campaign 1", "campaign 2"]),
    ],
    ids=["pairs", "dated headings", "bare dates", "labelled", "repeated"],
)
def test_a_column_or_a_pair_for_each_campaign(desk, sheet, names):
    desk.valves("A", "B").load("campaign", sheet)
    assert readings(desk) == [
        ("A", "2025-02-17", 5, names[0]),
        ("A", "2025-05-11", 6, names[1]),
        ("B", "2025-05-11", 7, names[1]),
    ]


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("tag,date,ppm 2024,ppm 2025\nA,2025-01-01,5,6", "no date of their own"),
        ("tag,ppm 01/02/2025,ppm 03/04/2025\nA,5,6", "--dates"),
        ("tag,date,ppm\nZ,2025-01-01,5", "import components first"),
        ("tag,date,ppm,Retest date\nA,2025-01-01,5,2025-01-09", "no column for recheck_ppm"),
    ],
)
def test_a_campaign_in_doubt_is_refused(desk, sheet, words):
    assert words in desk.valves("A").load("campaign", sheet, code=2).err


def test_headings_in_groups_and_what_a_row_leaves_in_doubt(desk):
    sheet = "TAG;Misura;;Intervento;Rimisura;\n;Data;ppm;Data;Data;ppm\nA;15/05/2025;20000;14/05/2025;13/05/2025;9\nB;15/05/2025;;;;"
    said = desk.valves("A", "B").load("campaign", sheet).err
    assert [row[1:3] for row in readings(desk)] == [("2025-05-13", 9), ("2025-05-15", 20_000)]
    assert all(words in said for words in ("before the reading", "before the repair", "a date but no reading"))


@pytest.mark.parametrize(("language", "ending"), [("en", "xlsx"), ("it", "ods"), ("it", "csv")])
def test_a_campaigns_export_gives_another_site_the_same_records(desk, language, ending):
    other = desk.clone("other")
    desk("import", "campaign", workbook())
    desk("export", f"out.{ending}", "--campaign", "Spring", "--lang", language)
    (again,) = desk.json("import", "campaign", f"out.{ending}")
    assert (again["added"], again["changed"], again["unused"], again["warnings"]) == (0, 0, [], [])
    other("import", "campaign", f"out.{ending}")
    assert readings(other) == readings(desk) and other.json("campaigns") == desk.json("campaigns")


def test_the_next_contractor_fills_in_the_export(desk):
    desk("import", "campaign", workbook())
    desk("export", "--campaign", "Autumn", "next.xlsx", "--lang", "it")
    book = openpyxl.load_workbook("next.xlsx")
    place = {cell.value: cell.column for cell in book.active[1]}
    assert [row[place["Lettura (ppm)"] - 1].value for row in book.active.iter_rows(min_row=2)] == [None] * 4
    book.active.cell(2, place["Data"], date(2025, 10, 1))
    book.active.cell(2, place["Lettura (ppm)"], 15)
    book.save("next.xlsx")
    assert "1 added, 4 there already, 0 changed" in desk("import", "campaign", "next.xlsx").out
    assert ("A", "2025-10-01", 15, "Autumn") in readings(desk)


@pytest.mark.skipif(not DELIVERED.is_dir(), reason="the sample workbooks are not beside this checkout")
def test_a_whole_delivery(desk):
    desk("import", "streams", DELIVERED / "Stream.xlsx")
    (result,) = desk.json("import", "campaign", DELIVERED / "Campagna LDAR 2025.xlsx")
    assert result["holds"] == {"components": 2000, "readings": 1887, "not_read": 113, "repairs": 24, "rechecks": 24}
    assert desk.json("leaks") == []
    for name in ("Storico 2026", "Storico 2026 solo ppm"):
        assert desk.json("import", "campaign", DELIVERED / f"{name}.xlsx", "--dry-run")[0]["added"] == 2349
