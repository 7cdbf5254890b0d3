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


WORK = "tag;data;ppm;data intervento;rimisura;data rimisura"


@pytest.mark.parametrize("ppm", [8_000, 20_000])
@pytest.mark.parametrize(("read", "again"), [("", ""), (" 14:00", ""), ("", " 09:00")])
def test_a_failed_recheck_on_the_day_of_a_lower_reading_leaves_the_leak_open(desk, ppm, read, again):
    sheet = f"{WORK}\nA;2025-05-05{read};{ppm};2025-05-05;25000;2025-05-05{again}"
    assert "earlier than the same day's reading" in desk.valves("A").load("campaign", sheet).err
    assert [leak["tag"] for leak in desk.json("leaks")] == ["A"]
    assert [row[2] for row in readings(desk)] == [ppm, 25_000]
    assert "0 added" in desk.load("campaign", sheet).out


def test_a_second_attempt_does_not_double_its_reading(desk):
    rows = ["A;2025-05-05;20000;2025-05-06;15000;2025-05-07", "A;2025-05-05;20000;2025-05-08;9;2025-05-09"]
    assert "stored once" in desk.valves("A").load("campaign", "\n".join([WORK, *rows])).err
    assert [row[2] for row in readings(desk)] == [20_000, 15_000, 9]


@pytest.mark.parametrize(
    ("read", "ppm", "start_by"), [("45000", 45_000, "2025-05-12"), ("gocciolamento", None, "2025-05-05")]
)
@pytest.mark.parametrize("hour", ["", " 09:00", " 14:00"])
def test_a_leak_is_found_by_its_reading_and_not_by_that_days_failed_recheck(desk, read, ppm, start_by, hour):
    desk.valves("A").load("campaign", f"{WORK}\nA;2025-05-05{hour};{read};2025-05-05;12000;2025-05-05")
    assert [(leak["ppm"], leak["start_by"]) for leak in desk.json("leaks")] == [(ppm, start_by)]


def test_a_recheck_that_is_given_a_time_comes_after_its_timed_repair(desk):
    desk.valves("A").load("campaign", f"{WORK}\nA;2025-05-05 09:00;45000;2025-05-05 15:00;150;2025-05-05")
    assert [row["time"][11:16] for row in desk.json("readings")] == ["09:00", "15:00"]
    assert desk.json("leaks") == []


def test_a_failed_recheck_below_a_passing_one_of_its_day_leaves_a_leak_open(desk):
    rows = ["A;2025-05-05;20000;2025-05-06;40;2025-05-06", "A;2025-05-05;20000;;25000;2025-05-06"]
    assert "earlier than the same day's" in desk.valves("A").load("campaign", "\n".join([WORK, *rows])).err
    assert [leak["ppm"] for leak in desk.json("leaks")] == [25_000]


def test_a_second_attempt_can_begin_with_the_failed_recheck(desk):
    rows = ["A;2025-05-05;20000;2025-05-06;15000;2025-05-07", "A;2025-05-07;15000;2025-05-08;9;2025-05-09"]
    assert "stored once" in desk.valves("A").load("campaign", "\n".join([WORK, *rows])).err
    assert [row[2] for row in readings(desk)] == [20_000, 15_000, 9]


def test_a_recheck_that_comes_alone_never_replaces_the_reading_that_found_the_leak(desk):
    desk.valves("A").load("campaign", f"{WORK}\nA;2025-05-05;20000;;;")
    said = desk.load("campaign", f"{WORK}\nA;;;2025-05-05;50;2025-05-05", "--correct", name="work.csv")
    assert "beside other values" in said.err
    assert [(leak["ppm"], leak["state"]) for leak in desk.json("leaks", "--all")] == [(20_000, "closed")]


def test_a_repair_whose_date_was_revised_is_named(desk):
    desk.valves("A").load("campaign", f"{WORK}\nA;2025-05-05;20000;2025-05-06;9;2025-05-09")
    revised = desk.load("campaign", f"{WORK}\nA;2025-05-05;20000;2025-05-07;9;2025-05-09", name="second.csv")
    assert "is added beside one of 2025-05-06" in revised.err


def test_a_reading_is_the_same_with_and_without_its_time_of_day(desk):
    desk.valves("A", "B").load("readings", "tag,time,ppm\nA,2025-05-05 09:00,5\nB,2025-05-05,6")
    desk.load("campaign", "tag,date,ppm\nA,2025-05-05,5\nB,2025-05-05 10:00,6", "--correct")
    assert [(tag, time[:16]) for tag, time, *_rest in readings(desk)] == [("A", "2025-05-05T09:00"), ("B", "2025-05-05T10:00")]  # fmt: skip


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("tag;ppm 17/02/2025;ppm 11/05/2025;Fuori scala\nA;5;9999;si", "could belong to any of the campaigns"),
        ("tag;ppm 9-13/02/2025;ppm 19/05/2025\nA;5;6", "no date of their own"),
        ("tag;ppm dal 9 al 13/02/2025;ppm 19/05/2025\nA;5;6", "no date of their own"),
        ("tag;ppm 13/02/2025 - 18/02/2025;ppm 19/05/2025\nA;5;6", "no date of their own"),
        ("tag;data;ppm;fuori scala\nA;2025-05-05;;si", "there is no reading"),
        ("tag;data;ppm;data intervento;data intervento\nA;2025-05-05;5;;", "columns D, E are both"),
        (f"{WORK};azione\nA;2025-05-05;20000;2025-05-06;;;x\nA;;;2025-05-06;;;y", "Give each its time of day"),
    ],
)
def test_what_cannot_be_placed_is_refused(desk, sheet, words):
    assert words in desk.valves("A").load("campaign", sheet, code=2).err


def test_words_for_none_make_no_record(desk):
    rows = "A;2025-05-05;5;N/A;n.a.;N/A;no;;\nB;2025-05-05;0;nessuno;-;-;;;\nC;2025-05-05;;;;;;coibentato;\nD;;;;;;;;scaffold"
    said = desk.valves(*"ABCD").load("campaign", f"{WORK};sensoriale;Motivo;note\n{rows}").err
    assert [(row["tag"], row["ppm"], row["reason"]) for row in sorted(desk.json("readings"), key=lambda r: r["tag"])] == [("A", 5, None), ("B", 0, None), ("C", None, "coibentato")]  # fmt: skip
    assert (
        desk.json("list", "repairs") == [] and "a note is stored with its reading, and there is none. In row 5" in said
    )


def test_one_set_of_repairs_beside_two_campaigns(desk):
    sheet = "tag;tecnico;ppm 17/02/2025;ppm 19/05/2025;data intervento;rimisura\nA;TECH-1;20000;6;18/02/2025;9"
    assert "hold for every campaign" in desk.valves("A").load("campaign", sheet).err
    assert [(row["campaign"], row["repairs"], row["rechecks"]) for row in desk.json("campaigns")] == [("2025-02-17", 1, 1), ("2025-05-19", 0, 0)]  # fmt: skip


def test_work_on_what_was_no_leak_is_listed_and_exported(desk):
    other = desk.valves("A").clone("other")
    desk.load("campaign", f"{WORK}\nA;2025-05-05;4000;2025-05-06;9;2025-05-07", name="Spring.csv")
    desk("export", "out.csv", "--campaign", "Spring")
    assert other.json("import", "campaign", "out.csv")[0]["holds"] == {"components": 1, "readings": 1, "not_read": 0, "repairs": 1, "rechecks": 1}  # fmt: skip
    assert desk.json("campaigns")[0]["repairs"] == 1


def test_a_reading_before_the_day_of_its_census_is_named(desk):
    assert "dated before --effective" in desk("import", "campaign", workbook(), "--effective", "2025-06-01").err
