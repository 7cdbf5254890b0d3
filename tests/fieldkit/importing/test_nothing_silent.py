"""What a sheet shows is stored, or refused, or named in a warning."""

import json
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter

from tests.sheet_files import FORMATS, WORKBOOKS, Page, Styled, write
from tests.support import ROOT, fieldkit

AT_NINE = datetime(2025, 3, 3, 9)
READINGS, CENSUS = ["tag", "time", "ppm"], ["tag", "type", "service"]


@pytest.fixture
def plant(desk):
    return desk.valves("V1", "V2", "V3", "V4")


def values(desk, kind, *names):
    rows = desk.json(*([kind] if kind in ("readings", "components") else ["list", kind]))
    rows = sorted(rows, key=lambda row: str(next(iter(row.values()))))
    return [tuple(row[name] for name in names) if len(names) > 1 else row[names[0]] for row in rows]


def estimate(path, *options, code=0):
    return fieldkit(
        "estimate", path, "--sector", "refinery", "--method", "correlation", "--format", "json", *options, code=code
    )


# The cell that the user sees


@pytest.mark.parametrize("format_", FORMATS)
def test_a_cell_that_shows_five_per_cent_is_a_leak(plant, format_):
    plant(
        "import", "readings", write(format_, [READINGS, ["V1", AT_NINE, Styled(0.05, "0%", "5%")], ["V2", AT_NINE, 12]])
    )
    assert plant.ppm() == [("V1", 50_000), ("V2", 12)]


@pytest.mark.parametrize("format_", WORKBOOKS)
def test_formatted_tags_hours_fractions_and_merged_cells(desk, format_):
    desk(
        "import",
        "streams",
        write(
            format_,
            [["stream", "VOC (%)", "Benzene (%)"], ["S", Styled(0.95, "0%", "95%"), Styled(0.0604, "0.0%", "6.0%")]],
        ),
    )
    assert values(desk, "streams", "voc", "benzene") == [(0.95, 0.0604)]
    tags = [Styled(123, "00000", "00123"), Styled(101.1, "0.00", "101.10"), Styled(7, '"V-"000', "V-007")]
    rows = [
        [*CENSUS, "stream", "hours"],
        *([tag, "valve", "gas", "", Styled(8000 / 24, "[h]:mm", "8000:00")] for tag in tags),
    ]
    rows[1][3] = "S"
    desk("import", "components", write(format_, Page(rows, merges=[(1, 3, 3, 3)])))
    assert values(desk, "components", "tag", "stream", "hours") == [
        (tag, "S", 8000) for tag in ("00123", "101.10", "V-007")
    ]


def test_a_tag_kept_as_text_by_a_formula_and_a_purity_in_per_cent(desk):
    desk.load("components", 'tag,type,service\n="00456",valve,gas')
    assert values(desk, "components", "tag") == ["00456"]
    check = [
        ["time", "camera", "gas", "purity", "flow_g_h", "distance_m", "seen"],
        [AT_NINE, "C", "propane", Styled(0.995, "0.0%", "99.5%"), 50, 6, "yes"],
    ]
    desk("import", "ogi-checks", write("xlsx", check))
    assert values(desk, "ogi-checks", "purity") == [99.5]


@pytest.mark.parametrize("format_", [*WORKBOOKS, "csv"])
def test_an_error_cell_is_a_bad_row(desk, format_):
    said = desk(
        "import", "components", write(format_, [[*CENSUS, "stream"], ["A", "valve", "gas", "#REF!"]]), code=2
    ).err
    assert '"stream": the cell shows the error #REF!' in said and "row 2" in said and "not known" not in said
    assert "#N/A" in estimate(write(format_, [["type", "service", "count"], ["valve", "gas", "#N/A"]]), code=2).err


def test_a_formula_that_was_never_calculated_is_not_one_or_zero(plant):
    counts = [["type", "service", "count"], ["valve", "gas", "=120*4"]]
    assert "no stored result" in estimate(write("xlsx", counts), code=2).err
    assert "recalculate it" in " ".join(json.loads(estimate(write("xls", counts)).out)["notes"])
    with xlsxwriter.Workbook("zero.xlsx") as book:
        page = book.add_worksheet()
        page.write_row(0, 0, READINGS)
        page.write_row(1, 0, ["V1", "2025-03-03", "=14202-2"])
    assert "no stored result" in plant("import", "readings", "zero.xlsx", code=2).err


@pytest.mark.parametrize("format_", WORKBOOKS)
def test_hidden_and_struck_rows_and_odd_sizes_are_named_in_json_too(desk, format_):
    rows = [[*CENSUS, "Diametro"], *([f"A{n}", "valve", "gas", size] for n, size in enumerate([25, 50, 300, '11/2"']))]
    path = write(format_, Page(rows, hidden_rows=(2,), struck_rows=(3,)))
    warnings = desk.json("import", "components", path, "--dry-run")[0]["warnings"]
    assert desk("import", "components", path).err.splitlines() == warnings
    for words in (
        "hidden rows are imported like the others: row 3",
        "struck-out cells are imported like the others: row 4",
        "look like DN",
    ):
        assert words in " ".join(warnings)
    desk("import", "components", path, "--unit", "size_in=DN")
    assert values(desk, "components", "size_in") == [1, 2, 12, 1.5]


def test_ordinary_times_and_a_drift_below_zero(plant):
    cells = [("30/12/1899 09:30:00", 5), ("24:00:00", 5), ("0930", 5), ("09:40", -0.4)]
    said = plant.load(
        "readings", "tag,date,time,ppm\n" + "\n".join(f"V{n},13/03/2025,{t},{p}" for n, (t, p) in enumerate(cells, 1))
    ).err
    assert [(time[8:16], ppm) for time, ppm in values(plant, "readings", "time", "ppm")] == [
        ("13T09:30", 5),
        ("14T00:00", 5),
        ("13T09:30", 5),
        ("13T09:40", 0),
    ]
    assert "taken as 0 ppm. In row 5" in said
    plant.load("readings", "tag,date,ppm\nV1,2025-04-01,-1", code=2)


# Accounting for everything


def test_two_ditto_marks_cannot_swallow_a_row(desk):
    sheet = 'tag,unit,type,service\nA-1,CDU,valve,gas\nA-2,",valve,gas\nA-3,",valve,gas\nA-4,REF,valve,gas'
    assert "line 3: an unclosed quote" in desk.load("components", sheet, code=2).err
    path = write(
        "xlsx", [[*CENSUS, "unit"], ["A", "valve", "gas", "CDU"], ["B", "valve", "gas", '"'], ["C", "valve", "gas"]]
    )
    assert "ditto mark" in desk("import", "components", path, code=2).err
    desk("import", "components", path, "--fill-down", "unit")
    assert values(desk, "components", "unit") == ["CDU"] * 3


@pytest.mark.parametrize(
    "second",
    [
        "tag,time,ppm,note\nV3,2025-03-04,12,windy",
        "ppm,tag,time\n12,V3,2025-03-04",
        ",,,tag,time,ppm\n,,,V3,2025-03-04,12",
    ],
)
def test_two_tables_that_fit_need_a_choice(plant, second):
    sheet = f"Unit CDU\ntag,time,ppm\nV1,2025-03-03,14200\nV2,2025-03-03,3\n\nUnit REF\n{second}"
    assert "rows 2 and 7" in plant.load("readings", sheet, "--skip-invalid", code=2).err
    assert "outside the table: row 8" in plant.load("readings", sheet, "--rows", "2-6").err
    plant.load("readings", sheet, "--rows", "7-")
    assert plant.ppm() == [("V1", 14200), ("V2", 3), ("V3", 12)]


@pytest.mark.parametrize("format_", WORKBOOKS)
@pytest.mark.parametrize("hidden", [False, True])
def test_two_sheets_that_fit_need_a_choice_and_the_other_is_named(plant, format_, hidden):
    fuller = Page([[*READINGS, "background", "technician"], ["V1", AT_NINE, 5, 1, "TECH-1"]], "March", hidden)
    path = write(format_, Page([READINGS, ["V2", AT_NINE, 25_000]], "June"), fuller)
    assert "several sheets fit (June, March" in plant("import", "readings", path, code=2).err
    assert 'not used: "March' in plant("import", "readings", path, "--sheet", "June").err
    assert plant.ppm() == [("V2", 25_000)]


def test_titles_totals_remarks_and_columns_with_no_heading_are_named(plant):
    rows = [
        ["Survey 2025"],
        [*READINGS, "spare", ""],
        ["V1", AT_NINE, 5, "", "leaks!"],
        ["", "", "", "V2 at 30000"],
        ["Totale", "", 5],
        [],
        ["Signed on site"],
        [],
        ["Tag", "Note"],
        ["V3", "x"],
    ]
    (result,) = plant.json("import", "readings", write("xlsx", rows))
    assert (result["added"], result["unused"], result["left_out"]) == (
        1,
        ["spare"],
        ["titles or notes, in row 1", "totals, in row 5"],
    )
    assert [warning.rpartition(": ")[2] for warning in result["warnings"]] == [
        "rows 9, 10.",
        "row 7.",
        "row 4.",
        "columns E.",
    ]


def test_a_row_with_the_wrong_separator_or_a_lone_tag_is_no_remark(plant):
    for last in ("V2;2025-03-03 09:00;50000", "V2"):
        plant.load("readings", f"tag,time,ppm\nV1,2025-03-03,5\n{last}", code=2)


def test_headings_far_down_are_found_and_past_the_limit_it_is_named():
    Path("deep.csv").write_text("Remark\n" * 110 + "type,service,count\nvalve,gas,10\n")
    assert json.loads(estimate("deep.csv").out)["components"] == 10
    Path("deep.csv").write_text("Remark\n" * 1100 + "type,service,count\nvalve,gas,10\n")
    assert "first 1000 rows" in estimate("deep.csv", code=2).err
    assert json.loads(estimate("deep.csv", "--rows", "1101-").out)["components"] == 10


def test_a_sap_list_with_pages_and_its_ways_to_write_no_date(desk):
    page = (
        "13.03.2025   Equipment list   {}\n" + "-" * 36 + "\n|Tag |Type |Service|Line|Removed   |\n|" + "-" * 34 + "|\n"
    )
    rows = (
        "|A-1 |valve|gas    |1|2 |00.00.0000|\n",
        "|A-2 |valve|gas    |L2  |31.12.9999|\n|A-3 |valve|gas    |    |          |\n",
    )
    desk.load(
        "components",
        "".join(page.format(n) + text + "-" * 36 + "\n\f" for n, text in enumerate(rows, 1)),
        name="list.txt",
    )
    assert values(desk, "components", "tag", "line", "removed") == [
        ("A-1", "1|2", None),
        ("A-2", "L2", None),
        ("A-3", None, None),
    ]


def test_one_long_text_in_many_cells_is_refused(plant, monkeypatch):
    monkeypatch.setattr("drivers.sheets.body.MAX_CHARACTERS", 50_000)
    assert (
        "limit"
        in plant(
            "import", "readings", write("xlsx", [[*READINGS, "note"], *[["V1", AT_NINE, 5, "x" * 30_000]] * 2]), code=2
        ).err
    )


# Units


@pytest.mark.parametrize(
    ("headings", "cells", "options"),
    [
        ("Diameter (ft),Height (ft),Throughput (bbl)", "100,40,500000", []),
        (
            "D [ft],H [ft],Q bbl/yr",
            "100,40,500000",
            ["--map", "diameter_m=D [ft]", "--map", "height_m=H [ft]", "--map", "throughput_m3=Q bbl/yr"],
        ),
        ("diameter_m,height_m,throughput_m3", "100 ft,480 in,21000000 gal", []),
        ("diameter,height,throughput\n,,,ft,ft,bbl", "100,40,500000", []),
        ("diameter,height,UoM,throughput,throughput unit", "100,40,ft,500000,bbl", []),
        (
            "diameter,height,throughput",
            "100,40,500000",
            ["--unit", "diameter_m=ft", "--unit", "height_m=ft", "--unit", "throughput_m3=bbl"],
        ),
    ],
    ids=["heading", "mapped", "cell", "row", "column", "option"],
)
def test_feet_and_barrels_wherever_they_are_stated(desk, headings, cells, options):
    assert "converted to m." in desk.load("tanks", f"tank,kind,stock,{headings}\nT1,cone,diesel,{cells}", *options).err
    assert values(desk, "tanks", "diameter_m", "height_m", "throughput_m3") == [
        (30.48, 12.192, pytest.approx(79_493.647))
    ]


def test_utc_and_per_cent_by_volume_under_map(plant):
    sheet = "tag,When (UTC),Gas (% vol)\nV1,2025-06-30 22:30,1.42"
    plant.load("readings", sheet, "--map", "time=When (UTC)", "--map", "ppm=Gas (% vol)")
    assert values(plant, "readings", "time", "ppm") == [("2025-07-01T00:30:00+02:00", 14_200)]


def test_a_column_of_units(plant):
    plant.load("readings", "tag,date,reading,unit\nV1,2025-03-03,1.42,%\nV2,2025-03-03,3,ppm\nV3,2025-03-03,26000,ppb")
    assert plant.ppm() == [("V1", 14_200), ("V2", 3), ("V3", 26)]
    plant.load("readings", "tag,date,reading,unit\nV4,2025-03-03,7,HP")  # a unit of the plant


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("tag,date,Reading (mg/m3)\nV1,2025-03-03,5", '"mg/m3" is not known'),
        ("tag,date,reading,unit\nV1,2025-03-03,5,% LEL", '"% LEL" is not known'),
        ("tag,date,reading,unit\nV1,2025-03-03,5,%\nV2,2025-03-03,5,", "its unit is empty"),
        ("tag,Time (EST),ppm\nV1,2025-03-03 09:00,5", '"EST"'),
        ("tag,date,ppm,Reading (%)\nV1,2025-03-03,5,5", "another value"),
    ],
)
def test_a_unit_in_doubt_is_refused(plant, sheet, words):
    assert words in plant.load("readings", sheet, code=2).err


def test_weather_in_us_units(desk):
    desk.load("weather", "month,T min (°F),T max (°F),Solar (kWh/m²),Wind (km/h),Pressure (psi)\n1,32,50,2.5,18,14.5")
    assert values(desk, "weather", "t_min_c", "t_max_c", "solar_mj_m2_day", "wind_m_s", "pressure_kpa") == [
        (0, 10, 9, 5, pytest.approx(99.974, abs=1e-3))
    ]


def test_a_throughput_by_mass_takes_its_stocks_density(desk):
    desk.load("stocks", "stock,vapour_mw,density_kg_m3\nlight,66,800\nbare,66,")
    desk.load("tanks", "tank,kind,stock,diameter_m,Movimentazione (kg/anno)\nT1,cone,light,20,4000000000")
    desk.load("movements", "tank,year,throughput_t\nT1,2025,400")
    assert values(desk, "tanks", "throughput_m3") + values(desk, "movements", "throughput_m3") == [5_000_000, 500]
    assert '"bare" has none' in desk.load("movements", "tank,year,stock,Throughput (lb)\nT1,2024,bare,400", code=2).err


def test_an_activitys_quantity_goes_into_the_unit_of_its_case(desk):
    desk.load("activities", "source,case,year,Quantity (gal)\nservice-station,petrol,2025,1000")
    assert values(desk, "activities", "quantity") == [3.785411784]
    assert (
        "is in m³"
        in desk.load("activities", "source,case,year,Quantity (t)\nservice-station,diesel,2025,5", code=2).err
    )


# Words


def test_known_words_are_understood_and_others_are_named_and_found(plant):
    words = ["off scale", "Fuori scala", "visual leak", "gocciola", "<LOD", "non accessibile", "n.m.", "ND", "big one"]
    said = plant.load(
        "readings", "tag,date,ppm\n" + "\n".join(f"V1,2025-03-0{n},{word}" for n, word in enumerate(words, 1))
    ).err
    assert values(plant, "readings", "ppm", "over_range", "sensory", "reason") == [
        *[(10_000, True, None, None)] * 2, *[(None, False, "visible", None)] * 2, (0, False, None, None),
        *((None, False, None, reason) for reason in ("not-reachable", "n.m.", "ND", "big one")),
    ]  # fmt: skip
    assert 'kept as reasons for no reading: "ND", "big one"' in said and "--ceiling" in said

    def found():
        return [
            finding["message"].split('"')[1] for finding in plant.json("audit") if finding["code"] == "unknown-word"
        ]

    assert found() == ["ND", "big one"]
    plant("settings", "skip_reasons=ND")
    assert found() == ["big one"]


@pytest.mark.parametrize("word", ["Threaded Coupling", "Valvola di sfera", "Valvola deviatrice", "Sampler pot", "PSE"])
def test_a_hint_never_suggests_another_type(desk, word):
    assert "Did you mean" not in desk.load("components", f"tag,type,service\nA,{word},gas", code=2).err


def test_ordinary_words_and_dtm_and_utm_columns(desk):
    desk.load(
        "components",
        "tag,type,service,DTM,UTM\nA,Threaded Connection,Gas/Vapore,Y,N\nB,Valvola di regolazione,LL,Y,Y\nC,PSV,gas,N,N",
    )
    assert values(desk, "components", "type", "access") == [
        ("connector", "difficult"),
        ("valve", "unsafe"),
        ("relief-valve", "normal"),
    ]
    assert desk.json("import", "components", desk.file("c.csv", "tag,type,service,UTM\nD,valve,gas,33T 689000"))[0][
        "unused"
    ] == ["UTM"]


def test_many_faults_give_their_cause_first_and_a_few_rows(desk):
    rows = [f"A{n},valve,gas,{f'S{n % 16}' if n % 2 else ''}" for n in range(2000)]
    first, _ending = desk.load("components", "\n".join(["tag,type,service,stream", *rows]), code=2).err.splitlines()
    assert first.startswith('components.csv, "stream": 8 streams are not defined ("S1", ')
    assert first.endswith("import streams first. In rows 3, 5, 7, 9, 11, 13 and 994 more.")


# The implausible


def test_half_swapped_dates_stop_until_the_user_says(plant):
    days = [date(2025, 11, 3), date(2025, 12, 3), "03/13/2025", "03/14/2025"]
    path = write("xlsx", [["tag", "date", "ppm"], *([f"V{n}", day, 5] for n, day in enumerate(days, 1))])
    assert "swapped day and month" in plant("import", "readings", path, "--skip-invalid", code=2).err
    assert "--dates swapped" in plant("import", "readings", path, "--dates", "mdy", "--dry-run").err
    plant("import", "readings", path, "--dates", "swapped")
    assert values(plant, "readings", "time") == [f"2025-03-{day}" for day in (11, 12, 13, 14)]


def test_a_column_that_is_all_midnight_holds_dates(plant):
    plant.load("readings", "tag,time,ppm\nV1,2025-03-03 09:00,14200\nV2,2025-03-03 00:00,5")
    assert "midnight" in plant.load("repairs", "tag,started,finished\nV1,2025-03-03 00:00:00,2025-03-03 00:00:00").err
    assert [leak["state"] for leak in plant.json("leaks", "--as-of", "2025-03-05")] == ["awaiting-recheck"]
    assert values(plant, "readings", "time")[1] == "2025-03-03T00:00:00+01:00"


def test_row_numbers_are_not_counts():
    Path("list.csv").write_text("N.;Tipo;Servizio;Lettura\n" + "".join(f"{n};valvola;gas;500\n" for n in range(1, 7)))
    assert "number the rows" in estimate("list.csv", code=2).err
    assert json.loads(estimate("list.csv", "--ignore", "N.").out)["components"] == 6
    assert json.loads(estimate("list.csv", "--map", "count=N.").out)["components"] == 21


def test_an_estimate_warns_of_a_likely_ceiling():
    Path("survey.csv").write_text("type,service,ppm\n" + "valve,gas,50000\n" * 8 + "valve,gas,700\n")
    assert "--ceiling 50000" in estimate("survey.csv").out
    assert "exactly" not in estimate("survey.csv", "--ceiling", 50_000).out


def test_one_unit_spelt_two_ways_in_a_sheet_or_against_the_site(desk):
    assert (
        '"CDU", "cdu", "CDU."'
        in desk.load("components", "tag,type,service,unit\nA,valve,gas,CDU\nB,valve,gas,cdu\nC,valve,gas,CDU.").err
    )
    assert "spelt" not in desk.load("components", "tag,type,service,unit\nD,valve,gas,U 1-11\nE,valve,gas,U 11-1").err
    assert '"U 1-11", "u1-11"' in desk.load("components", "tag,type,service,unit\nF,valve,gas,u1-11").err


def test_constants_that_are_all_zero_are_none(desk):
    said = desk.load(
        "stocks", "stock,vapour_mw,antoine_a,antoine_b,antoine_c,rvp_psi\nA,66,0,0,0,10\nB,78,6.9,1211,221,0"
    ).err
    assert values(desk, "stocks", "antoine_a", "antoine_c", "rvp_psi") == [(None, None, 10), (6.9, 221, None)]
    assert "Antoine constants of 0" in said
    assert "true zero" in desk.load("components", "tag,type,service,hours\nA,valve,gas,0").err


def test_a_row_that_calls_a_harmless_stream_carcinogenic_is_named(desk):
    desk.load("streams", "stream,carcinogenic\nyes,yes\nno,no")
    assert (
        "Mark the stream. In row 3."
        in desk.load("components", "tag,type,service,stream,H350\nA,valve,gas,yes,SI\nB,valve,gas,no,SI").err
    )


def test_the_studies_tables_load_as_printed(desk):
    def load(kind, name, *settings):
        return desk(
            "import", kind, ROOT / f"examples/studies/{name}.txt", *(word for s in settings for word in ("--set", s))
        )

    assert load("factors", "enipower-1", "source=EniPower").err.count("The site's factor") == 5
    load("factors", "sasol-2", "source=Sasol", "sector=chemical")
    factors = values(desk, "factors", "source", "type", "service", "kg_h")
    assert len(factors) == 10 + 13
    assert {
        ("EniPower", "pump", "light-liquid", 0.079167),
        ("Sasol", "open-ended-line", "heavy-liquid", 0.0017),
    } <= set(factors)
    load("stocks", "sasol-5")
    load("vapour-pressures", "sasol-1", "t_c=20")
    load("weather", "sasol-8", "wind_m_s=4")
    assert ("Kerosene", 114, 795) in values(desk, "stocks", "stock", "vapour_mw", "density_kg_m3")
    assert ("Desorbente", 56.5682) in values(desk, "vapour-pressures", "stock", "vapour_pressure_kpa")
    assert (7, 23, 32, 20.8) in values(desk, "weather", "month", "t_min_c", "t_max_c", "solar_mj_m2_day")
