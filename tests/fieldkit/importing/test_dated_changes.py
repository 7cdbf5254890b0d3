"""A real change has its day, and leaves the past as it was."""

import pytest

CENSUS = "tag,type,service,unit,stream\n"
PEGGED, AVERAGE = 0.064, 0.0268  # kg/h: a refinery's valve over range at 10,000 ppm, and its unread gas valve
WEATHER = "month,t_min_c,t_max_c,solar_mj_m2_day,wind_m_s\n" + "\n".join(f"{month},8,18,15,3" for month in range(1, 13))


@pytest.fixture
def plant(desk):
    desk.load("streams", "stream,toc,voc\nlean,1,0.2\nrich,1,1")
    desk.load("components", CENSUS + "V1,valve,gas,A,lean")
    desk.load("readings", "tag,date,ppm\nV1,2024-02-13,>10000")
    return desk


def voc(desk, year, *options):
    return desk.json("emissions", "--year", year, *options)["voc_kg"]


def change(desk, day, *values):
    return desk("component", "edit", "V1", *values, "--effective", day, "--reason", "rerouted")


def test_a_census_with_its_date_leaves_the_year_before(plant):
    census = CENSUS + "V1,valve,gas,A,rich\nV2,valve,gas,A,rich"
    (result,) = plant.json("import", "components", plant.file("new.csv", census), "--effective", "2025-01-01")
    assert [result[key] for key in ("added", "changed", "changes", "warnings")] == [
        1,
        1,
        ["V1: stream lean → rich"],
        [],
    ]
    expected = pytest.approx([PEGGED * 8784 * 0.2, (PEGGED + AVERAGE) * 8760])
    assert [voc(plant, 2024), voc(plant, 2025)] == expected
    digest = plant.digest()
    assert (
        plant.load("components", census, "--effective", "2025-01-01").err + plant.load("components", census).err == ""
    )
    assert "Left as it is" in plant.load("components", CENSUS + "V1,valve,gas,A,lean").err
    assert plant.digest() == digest
    plant("withdraw", "new.csv", "--reason", "the wrong plant")
    assert voc(plant, 2025) == pytest.approx(PEGGED * 8760 * 0.2)


def test_a_census_with_no_date_says_which_years_it_changes(plant):
    said = plant.load("components", CENSUS + "V1,valve,gas,A,rich").err
    assert "It changes the past: 2024, 2025" in said and "--effective" in said
    assert voc(plant, 2024) == pytest.approx(PEGGED * 8784)
    assert plant("component", "edit", "V1", "location=deck", "--reason", "moved the sign").err == ""


def test_each_field_counts_from_its_day(plant):
    change(plant, "2025-02-01", "stream=rich", "unit=B")
    change(plant, "2025-03-01", "type=pump", "hours=4380")
    change(plant, "2025-12-01", "hours=")
    plant.load("downtime", "unit,start,end\nA,2025-01-21,2025-02-11\nB,2025-01-01,2025-02-02")
    # A pump over range takes 0.074 kg/h. March to November is 275 days, at half the hours.
    in_b = PEGGED * 27 * 24 + 0.074 * (275 * 24 / 2 + 31 * 24)
    groups = plant.json("emissions", "--year", 2025, "--by", "unit")["groups"]
    assert {row["unit"]: row["voc_kg"] for row in groups} == pytest.approx({"A": PEGGED * 20 * 24 * 0.2, "B": in_b})
    assert voc(plant, 2025, "--unit", "B") == pytest.approx(in_b)
    assert plant.json("explain", "V1", "--year", 2025)["voc_kg"] == pytest.approx(voc(plant, 2025))
    assert [(leak["unit"], leak["type"]) for leak in plant.json("leaks")] == [("A", "valve")]


def test_lists_history_and_sql_show_the_values_of_the_day(plant):
    change(plant, "2025-02-01", "stream=rich", "hours=100")
    change(plant, "2099-01-01", "stream=lean")
    assert [plant.json("components", *day)[0]["stream"] for day in ([], ["--as-of", "2025-01-31"])] == ["rich", "lean"]
    with plant.site() as site, site.records() as records:
        assert site.conn.execute("SELECT stream, hours, unit FROM components").fetchall() == [("rich", 100, "A")]
        assert [records.pages.components_with([word]).count for word in ("rich", "lean")] == [1, 0]
    changes = [row for row in plant.json("history", "V1") if row["kind"] == "dated-changes"]
    assert [(row["time"], row["detail"], row["reason"]) for row in changes][1] == (
        "2025-02-01",
        "stream: rich",
        "rerouted",
    )
    plant("void", changes[1]["id"], "--reason", "not so")
    assert plant.json("components")[0]["stream"] == "lean" and plant.json("verify")["ok"]


def test_a_correction_by_hand_applies_throughout_and_says_what_it_voids(plant):
    change(plant, "2025-02-01", "stream=rich")
    said = plant("component", "edit", "V1", "stream=rich", "--reason", "it always was").err
    assert "no longer count: 1" in said and voc(plant, 2024) == pytest.approx(PEGGED * 8784)


@pytest.mark.parametrize("order", [1, -1])
def test_rows_with_their_own_dates_give_one_history_in_either_order(plant, order):
    for row in ["V1,rich,2025-02-01", "V1,lean,2025-03-01"][::order]:
        plant.load("components", "tag,stream,effective\n" + row)
    assert voc(plant, 2025) == pytest.approx(PEGGED * 24 * (28 + 337 * 0.2))


def test_a_dated_row_means_the_component_that_had_its_tag_on_that_day(plant):
    plant("component", "remove", "V1", "--date", "2025-06-01", "--reason", "cut out")
    plant("component", "add", "V1", "type=valve", "service=gas", "unit=C", "enrolled=2025-07-01")
    assert plant.load("components", "tag,unit,effective\nV1,B,2025-02-01\nV1,A,2025-08-01").err == ""
    changes = [(row["record"], row["value"]) for row in plant.json("list", "dated-changes")]
    assert changes == [("V1#0", "B"), ("V1#1", "A")]


def test_one_sheet_can_hold_a_components_whole_history(plant):
    rows = "V2,valve,gas,A,lean,\nV2,,,,rich,2025-02-01\nV3,,,B,,2025-03-01\nV3,valve,gas,A,rich,2025-02-01"
    (result,) = plant.json("import", "components", plant.file("c.csv", CENSUS.strip() + ",effective\n" + rows))
    assert [result[key] for key in ("added", "known", "changed")] == [2, 2, 0]
    by_tag = plant.json("emissions", "--year", 2025, "--by", "tag", "--by", "unit")["groups"][1:]
    assert [row["voc_kg"] / AVERAGE / 24 for row in by_tag] == pytest.approx([31 * 0.2 + 334, 28, 306])


@pytest.mark.parametrize(
    ("kind", "sheet", "cause"),
    [
        ("components", "tag,stream,effective\nV9,rich,2025-01-01", '"type": it is empty. Fill it in. In row 2'),
        ("components", "tag,stream,effective\nV9,rich,", '"type": it is empty. Fill it in. In row 2'),
        ("components", "tag,stream,effective\nV1,rich,2025-01-01\nV1,lean,2025-01-01", "one key"),
        ("components", "tag,stream,effective\nV1,thin,2025-01-01", "thin"),
        ("streams", "stream,toc,effective\nrich,0.5,2025-01-01", "more than the TOC"),
        ("tanks", "tank,height_m,effective\nT1,5,2025-01-01", "above the shell"),
    ],
)
def test_the_row_that_results_is_checked_whole(plant, kind, sheet, cause):
    plant.load("tanks", "tank,kind,stock,diameter_m,height_m\nT1,cone,diesel,20,10")
    plant("add", "tanks", "tank=T1", "liquid_m=8", "effective=2025-06-01")
    digest = plant.digest()
    assert cause in plant.load(kind, sheet, code=2).err and plant.digest() == digest


def test_a_date_is_never_dropped_in_silence(plant):
    assert (
        "Only these kinds"
        in plant.load("readings", "tag,date,ppm\nV1,2025-01-01,1", "--effective", "2025-01-01", code=2).err
    )
    assert (
        "effective"
        in plant("component", "edit", "V1", "stream=rich", "effective=2025-01-01", "--reason", "x", code=2).err
    )
    plant.load("streams", "stream,voc\nlean,0.5", "--effective", "2025-01-01")
    assert [voc(plant, 2024), voc(plant, 2025)] == pytest.approx([PEGGED * 8784 * 0.2, PEGGED * 8760 * 0.5])


def monthly(desk):
    return [row["total_kg"] for row in desk.json("tanks", "--year", 2025, "--by", "month")["groups"]]


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("tanks", ["seal=liquid mounted, rim mounted secondary"]),
        ("tanks", ["stock=diesel", "throughput_m3=1000"]),
        ("fittings", ["fitting=access hatch, bolted, gasketed", "count=2"]),
    ],
)
def test_a_tank_is_as_it_was_before_its_day_and_as_it_is_after(desk, kind, values):
    tank = [
        "tank=T1",
        "kind=external-floating",
        "stock=gasoline",
        "diameter_m=30",
        "height_m=12",
        "throughput_m3=90000",
    ]
    desk.load("weather", WEATHER)
    desk("add", "tanks", *tank)
    before, always = monthly(desk), desk.clone("always")
    whole = {word.partition("=")[0]: word for word in [*(tank if kind == "tanks" else tank[:1]), *values]}
    always("add", kind, *whole.values())
    after = monthly(always)
    said = desk("add", kind, "tank=T1", *values, "effective=2025-06-11").err
    for text in (said, desk("tanks", "--year", 2025).err):
        assert ("take the place of all the typical ones" in text) == (kind == "fittings")
    assert before != after and monthly(desk) == pytest.approx(
        [*before[:5], before[5] / 3 + after[5] * 2 / 3, *after[6:]]
    )


def test_a_dated_stock_ends_the_one_last_moved_and_a_gap_costs_only_its_own_days(desk):
    desk.load("weather", WEATHER)
    desk.load("tanks", "tank,kind,stock,diameter_m,height_m\nT1,cone,diesel,20,10")
    desk.load("movements", "tank,year,month,throughput_m3,stock\nT1,2025,3,3000,diesel")
    desk("add", "tanks", "tank=T1", "stock=toluene", "effective=2025-07-01")
    before = monthly(desk)
    desk("add", "tanks", "tank=T1", "kind=pressure", "effective=2025-10-01")
    result = desk.json("tanks", "--year", 2025, "--by", "month", "--by", "stock")
    assert ["toluene" in row["stock"].lower() for row in result["groups"]] == [False] * 6 + [True] * 3
    assert monthly(desk) == before[:9] and "(Q4 2025)" in result["not_estimated"][0]["reason"]


def test_what_a_correction_cannot_reach_or_reaches_further_is_said(plant):
    plant.load("streams", "stream,voc,effective\nlean,0.5,2025-01-01")
    assert (
        "lean: a dated row gives voc too, and still holds from 2025-01-01"
        in plant("add", "streams", "stream=lean", "voc=0.3").err
    )
    census = "tag,type,service,enrolled\nV1,valve,gas,2026-01-01"
    assert "keep their day of enrolment" in plant.load("components", census, "--effective", "2026-01-01").err
    assert voc(plant, 2024) == pytest.approx(PEGGED * 8784 * 0.3)
    assert "It changes the past: 2024, 2025" in plant.load("components", census).err
    assert (
        "empty cells have erased: 1, as V1: stream lean → —" in plant.load("components", CENSUS + "V1,valve,gas,A,").err
    )


def test_two_laptops_that_date_one_change_differently_are_told_which(plant):
    laptop = plant.laptop("laptop")
    change(plant, "2025-02-01", "hours=100")
    change(laptop, "2025-02-01", "hours=200")
    plant.meet(laptop)
    assert [row["tag"] for row in plant.json("conflicts")] == ["V1 hours 2025-02-01"]


def test_a_new_tank_counts_from_its_day_with_all_that_moved_through_it(desk):
    desk.load("weather", WEATHER)
    sheet = "tank,kind,stock,diameter_m,height_m\nT1,external-floating,gasoline,30,12"
    always = desk.clone("always")
    always.load("tanks", sheet)
    desk.load("tanks", sheet, "--effective", "2025-07-01")
    for site in (desk, always):
        site.load("movements", "tank,year,throughput_m3\nT1,2025,90000")
    (new,), (old,) = (site.json("tanks", "--year", 2025)["tanks"] for site in (desk, always))
    assert new["working_kg"] == pytest.approx(old["working_kg"]) and len(monthly(desk)) == 6
    assert new["standing_kg"] == pytest.approx(old["standing_kg"] * 184 / 365, rel=1e-3)
    assert desk.json("tanks", "--year", 2024)["tanks"] == []
