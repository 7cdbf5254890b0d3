"""Measured rates and designed vents: how they are read, what they emit, and what they owe."""

from pathlib import Path

import pytest

from tests.support import Desk

# A pound-mole is 379.48 standard cubic feet, and a mole is 22.414 L at 0 °C.
SCFM_METHANE = 60 / 379.48 * 16.043 * 0.45359237


def emitted(desk, *options):
    return desk.json("emissions", "--year", 2025, *options)


def rates(desk):
    return [(row["kg_h"], row["below_range"]) for row in desk.json("readings")]


@pytest.mark.parametrize(
    ("headings", "cells", "kg_h"),
    [
        ("kg_h", "0.5", 0.5),
        ("kg_h", "35 g/h", 0.035),
        ("Leak rate (g/s)", "2", 7.2),
        ("lb/hr", "10", 4.5359237),
        ("Leak rate,Unit", "35,g/h", 0.035),
        ("scfm,gas", "2,methane", 2 * SCFM_METHANE),
        ("Measured rate", "2 scfm of methane", 2 * SCFM_METHANE),
        ("Portata misurata (Nm3/h),Gas", "1,propano", 44.097 / 22.414),
    ],
)
def test_each_unit(desk, headings, cells, kg_h):
    desk.valves("V").load("readings", f"tag,date,ppm,{headings}\nV,2025-06-01,20000,{cells}")
    result = emitted(desk)
    assert (result["toc_kg"], result["basis"]) == (pytest.approx(kg_h * 8760, rel=1e-4), {"measured": 1})
    assert result["rests_on"]["measured_kg"] == result["toc_kg"]


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("scfm", "2", "needs its gas"),
        ("kg_h,gas", "2 scfm methane,propane", "another gas"),
        ("Leak rate,Method,Flow unit", "35,HFS,g/h", "states no unit"),
        ("kg_h", ">8", "above the instrument's range"),
        ("kg_h", "2 sccm", "not known"),
    ],
)
def test_a_rate_is_never_guessed(desk, headings, cells, cause):
    assert cause in desk.valves("V").load("readings", f"tag,date,ppm,{headings}\nV,2025-06-01,1,{cells}", code=2).err


@pytest.mark.parametrize("heading", ["Leak rate", "Leak rate (kg/yr)", "Emission factor"])
def test_a_column_that_only_sounds_like_a_rate_is_left_out(desk, heading):
    said = desk.valves("V").load("readings", f"tag,date,ppm,{heading},Gas\nV,2025-06-01,20000,35,span")
    assert f"not used: {heading}, Gas" in said.out + said.err and rates(desk) == [(None, None)]


def test_below_range_is_half_its_limit_and_unknown_with_none(desk):
    rows = "A,2025-06-01,>10000,<4\nB,2025-06-01,>10000,below range\nC,2025-06-01,>10000,0"
    desk.valves("A", "B", "C").load("readings", f"tag,date,ppm,g/h\n{rows}")
    assert rates(desk) == [(0.004, True), (None, True), (None, True)]
    result = emitted(desk, "--by", "tag")
    assert [row["toc_kg"] for row in result["groups"]] == pytest.approx([0.002 * 8760, 0.064 * 8760, 0.064 * 8760])
    assert list(result["groups"][0]["range"].values())[:2] == pytest.approx([0, 0.004 * 8760])
    assert result["basis"] == {"pegged": 2, "below-range": 1} and "no limit given" in " ".join(result["notes"])


@pytest.mark.parametrize("method", ["correlation", "leak-no-leak", "ogi"])
def test_a_measurement_speaks_for_its_day_and_for_later_sightings(desk, method):
    desk.valves("V").load("readings", "tag,time,ppm\nV,2025-03-01 09:00,50000")
    rows = "2025-03-01 10:00,C,3,V,yes,500\n2025-08-01 10:00,C,3,V,yes,"
    desk.load("ogi", f"time,camera,distance_m,tag,leak,g/h\n{rows}")
    result = desk.json("explain", "V", "--year", 2025, "--method", method)
    assert result["toc_kg"] == pytest.approx(0.5 * 8760)
    assert {step["basis"] for step in result["steps"]} == {"measured rate"}
    assert desk.json("savings", "--year", 2025)["open_leaks"][0]["toc_kg_a_year"] == pytest.approx(0.5 * 8760, rel=1e-4)


def test_a_vent_emits_and_owes_no_repair(desk):
    desk.valves("V", "W").load(
        "readings", "tag,date,ppm,kg_h,vent\nV,2025-02-01,90000,0.3,yes\nV,2025-05-01,90000,0.3,yes"
    )
    desk.load("ogi-checks", "date,camera,gas,purity,flow_g_h,distance_m,seen\n2025-06-01,C,methane,99,60,5,yes")
    desk.load("ogi", "date,camera,distance_m,tag,unit,vent,kg_h\n2025-02-01,C,3,W,,yes,0.1\n2025-06-01,C,3,,A,,")
    assert desk.json("leaks", "--all") == [] and not {"late-repair", "chronic"} & desk.codes()
    for method in ("correlation", "ogi"):
        groups = emitted(desk, "--by", "vent", "--method", method)["groups"]
        assert [(row["vent"], row["toc_kg"]) for row in groups] == [(True, pytest.approx(0.4 * 8760))]
    desk.load("readings", "tag,date,ppm\nV,2025-07-01,90000")
    desk("correct", desk.json("readings")[-1]["id"], "vent=yes", "--reason", "It is the controller's bleed")
    assert desk.json("leaks", "--all") == [] and "leak-corrected" in desk.codes()


def test_a_rate_alone_emits_and_is_named_since_it_opens_no_leak(desk):
    desk.valves("V")("add", "readings", "tag=V", "time=2025-02-01", "kg_h=2")
    assert emitted(desk)["toc_kg"] == pytest.approx(2 * 8760) and "measured-no-leak" in desk.codes()
    assert "leaves out the measured" in " ".join(emitted(desk, "--method", "average")["notes"])


def test_an_untagged_leak_emits_once_and_the_same_after_it_is_tagged(desk):
    desk.load("untagged", "unit,date,location,type,ppm,g/h\nA,2025-07-01,By the pump,valve,30000,55")
    desk("add", "untagged", "time=2025-07-01", "location=Roof", "ppm=20000")
    result = emitted(desk, "--by", "unit")
    assert (result["toc_kg"], result["groups"][0]["unit"]) == (pytest.approx(0.055 * 8760), "A")
    assert result["range"]["low_kg"] == pytest.approx(0.055 * (183.5 * 24 + 1))  # from noon of its day
    assert "1 untagged components have no" in " ".join(result["notes"])
    assert desk.json("inventory", "--year", 2025)["voc_kg"] == result["voc_kg"]
    (exception,) = {row["id"] for row in desk.json("exceptions") if row["kg_h"]}
    desk("component", "add", "NEW", "service=gas", "--untagged", exception)
    assert emitted(desk)["toc_kg"] == pytest.approx(0.055 * 8760)


def test_a_rate_measured_as_methane_is_methane_unless_a_stream_says_otherwise(desk):
    desk.load("streams", "stream,voc\nS,1")
    desk.load("components", "tag,type,service,stream\nV,valve,gas,\nW,valve,gas,S")
    desk.load("readings", "tag,date,ppm,kg_h,gas\nV,2025-02-01,20000,1000 g/h of CH4,\nW,2025-02-01,20000,2,methane")
    result = emitted(desk)
    assert (result["methane_kg"], result["voc_kg"], result["benzene_kg"]) == (8760, 2 * 8760, None)
    assert "on streams that have none (W)" in " ".join(result["notes"])


def test_measurements_survive_a_campaigns_sheet_and_an_export(desk, tmp_path):
    heading = "tag,type,service,date,ppm,Leak rate (g/h),Designed vent"
    desk.load(
        "campaign", f"{heading}\nV,valve,gas,2025-02-01,20000,<8,\nW,valve,gas,2025-02-01,30000,40,yes", name="C1.csv"
    )
    assert rates(desk) == [(0.008, True), (0.04, None)]
    desk("export", "--campaign", "C1", "again.xlsx", "--units", "us")
    other = Desk(tmp_path / "other").init()
    other("import", "campaign", "again.xlsx")
    assert rates(other) == rates(desk) and [leak["tag"] for leak in other.json("leaks")] == ["V"]


@pytest.mark.parametrize("method", ["correlation", "ogi"])
def test_the_days_passing_reading_does_not_end_a_rate_that_has_no_ppm(desk, method):
    desk.valves("V").load("readings", "tag,time,ppm,kg_h\nV,2025-03-01 10:00,,0.5\nV,2025-03-01 10:10,5000,")
    assert emitted(desk, "--method", method)["toc_kg"] == pytest.approx(0.5 * 8760)


def test_a_recheck_below_range_raises_no_rate_and_is_no_part_of_the_leak(desk):
    desk.valves("V", "W").load("repairs", "tag,started,finished\nV,2025-01-04,2025-01-04\nW,2025-01-04,2025-01-04")
    rows = "V,2025-01-01 00:00,12000,\nV,2025-01-05 00:00,10,<20\n"
    rows += "W,2025-01-01 00:00,12000,1000\nW,2025-01-05 00:00,,1\nW,2025-01-05 00:05,10,"
    desk.load("readings", f"tag,time,ppm,g/h\n{rows}")
    assert desk.json("explain", "V", "--year", 2025)["toc_kg"] == pytest.approx(2.29e-6 * 12000**0.746 * 8760)
    assert desk.json("savings", "--year", 2025)["avoided_toc_kg"] == pytest.approx(0.999 * (8664 - 5 / 60))


def test_an_untagged_leak_is_one_through_its_visits_and_its_registration(desk):
    rows = "A,2025-03-01,Rack,valve,50000,1\nA,2025-04-01,Rack,valve,50000,2\nA,2025-04-02,Rack,flange,50000,0.5"
    desk.load("untagged", f"unit,date,location,type,ppm,kg_h\n{rows}\nA,2025-05-01,Rack,flange,5,")
    first_quarter, to_may = 2159, 2879
    assert emitted(desk)["toc_kg"] == pytest.approx(first_quarter + 2 * (8760 - first_quarter) + 0.5 * to_may)
    desk("component", "add", "NEW", "service=gas", "--untagged", desk.json("exceptions")[1]["id"])
    assert [row["type"] for row in desk.json("exceptions")] == ["flange"] * 2
    record = desk.json("list", "untagged")[0]["id"]
    assert "registered as NEW" in desk("correct", record, "location=Pipe rack", "--reason", "typo", code=2).err
    desk("correct", desk.json("readings")[0]["id"], "kg_h=2", "time=2025-03-01 10:00", "--reason", "typo")
    assert emitted(desk)["toc_kg"] == pytest.approx(2 * 8760 + 0.5 * to_may)


@pytest.mark.parametrize(
    ("rows", "kg", "is_doubtful"),
    [
        (["03-01 09:00,valve,50000,1", "03-01 15:00,valve,5,"], 1431, False),
        (["03-01 09:00,valve,50000,1", "03-01 15:00,valve,5,<0.002"], 1431 + 0.001 * 7329, False),
        (["03-01,valve,,1", "03-01,flange,,2"], 3 * 8760, False),
        (["03-01,valve,50000,1", "03-01,valve,50000,2"], 3 * 8760, True),
        (["03-01,valve,50000,1", "03-01,valve,40000,2", "04-01,valve,5,", "04-01,valve,40000,"], 3 * 8760, True),
        (["03-01,valve,50000,1", "03-01,valve,40000,2", "04-01,valve,5,", "04-01,valve,6,"], 3 * 2159, True),
        (["03-01,,50000,1", "04-01,valve,5,", "09-01,flange,5,"], 2159, False),
        (["03-01 09:00,valve,5000,1", "03-01 09:05,valve,3000,0.2"], 1.2 * 8760, True),
        (["03-01,valve,50000,1", "03-01,valve,5,"], 8760, True),
        (["03-01,valve,50000,1", "03-05,valve,5,<0.002", "09-01,valve,50000,2"], 1512 + 2 * 7248, False),
        (["03-01,valve,5,", "04-01,valve,50000,1"], 8760 - 1416, False),
    ],
)
def test_records_of_one_place_are_one_leak_only_where_that_is_sure(desk, rows, kg, is_doubtful):
    desk.load("untagged", "\n".join(["time,type,ppm,kg_h,location", *(f"2025-{row},Rack" for row in rows)]))
    result = emitted(desk)
    assert (result["toc_kg"], "share their place" in " ".join(result["notes"])) == (pytest.approx(kg), is_doubtful)
    measured = [row["id"] for row in desk.json("exceptions") if row["kg_h"]]
    assert len(set(measured)) == len(measured)


@pytest.mark.parametrize(("method", "after"), [("correlation", 0.0006), ("ogi", 0.00027)])
def test_a_rate_measured_on_a_cameras_leak_is_the_leaks_however_low_its_ppm(desk, method, after):
    desk.valves("V").load("readings", "tag,time,ppm,kg_h\nV,2025-03-01 09:30,300,1")
    desk.load("ogi-checks", "date,camera,gas,purity,flow_g_h,distance_m,seen\n2025-03-05,C,methane,99,60,5,yes")
    desk.load("ogi", "time,camera,distance_m,tag,leak\n2025-03-01 09:00,C,3,V,yes\n2025-03-05,C,3,V,no")
    desk.load("repairs", "tag,started,finished\nV,2025-03-05,2025-03-05")
    assert emitted(desk, "--method", method)["toc_kg"] == pytest.approx(1524 + after * (8760 - 1524))


@pytest.mark.parametrize("method", ["correlation", "ogi"])
@pytest.mark.parametrize(
    ("seen", "rows", "finished", "hours"),
    [
        (True, ["03-01,5000,1", "03-01,0,"], "03-01", 1428),
        (False, ["03-01 09:00,20000,1", "03-05 08:00,,1", "03-05 11:00,0,"], None, 1523),
        (False, ["03-01 09:00,20000,1", "03-05 08:00,,1", "03-05 11:00,0,"], "03-05 10:00", 1523),
        (False, ["03-01 09:00,5000,", "03-01 09:10,,1", "03-01 09:40,0,"], "03-01 09:30", 1425.67),
        (False, ["03-01 09:00,,1", "03-01 11:00,0,"], None, 1427),
    ],
)
def test_a_leak_that_is_measured_and_mended_emits_until_then(desk, method, seen, rows, finished, hours):
    desk.valves("V").load("readings", "\n".join(["time,ppm,kg_h,tag", *(f"2025-{row},V" for row in rows)]))
    if seen:
        desk.load("ogi", "date,camera,distance_m,tag,leak\n2025-03-01,C,3,V,yes")
    if finished:
        desk.load("repairs", f"tag,started,finished\nV,2025-{finished},2025-{finished}")
    assert emitted(desk, "--method", method)["toc_kg"] == pytest.approx(hours, abs=2.1)  # the rest is under 2.1 kg
    saved = desk.json("savings", "--year", 2025)
    assert saved["avoided_toc_kg"] == pytest.approx(saved["repairs"] * (8760 - hours), rel=0.002)


def test_a_clean_image_ends_a_measured_rate_that_it_would_have_seen(desk):
    desk.valves("V", "W").load("readings", "tag,date,ppm,kg_h\nV,2025-03-01,5000,1\nW,2025-03-01,5000,0.01")
    desk.load("ogi-checks", "date,camera,gas,purity,flow_g_h,distance_m,seen\n2025-03-05,C,methane,99,60,5,yes")
    desk.load("ogi", "date,camera,distance_m,tag,leak\n2025-03-05,C,3,V,no\n2025-03-05,C,3,W,no")
    masses = [row["toc_kg"] for row in emitted(desk, "--by", "tag")["groups"]]
    assert masses == pytest.approx([1476 + 0.0006 * (8760 - 1476), 87.6])  # to halfway between the two


def test_an_untagged_vent_is_not_ended_by_a_leak_at_its_place(desk):
    rows = "2025-03-01,Rack,,,1,yes\n2025-06-01,Rack,flange,20000,0.01,\n2025-06-05,Rack,flange,3,,"
    desk.load("untagged", f"date,location,type,ppm,kg_h,vent\n{rows}")
    result = emitted(desk)
    assert (result["toc_kg"], result["rests_on"]["vent_kg"]) == pytest.approx((8760 + 0.01 * 3719, 8760))


def test_an_untagged_leak_with_no_type_is_in_the_report_and_named_if_its_unit_was_down(desk):
    desk.valves("V").load("downtime", "unit,start,end\nA,2025-06-01,2025-06-11")
    desk("add", "untagged", "unit=A", "time=2025-06-10 14:00", "location=Rack", "kg_h=2")
    desk("report", "--year", 2025, "--out", "report.html")
    assert "(Rack). If the readings are right, the total lacks 20.0 kg" in Path("report.html").read_text("utf-8")
    assert "leak-out-of-service" in desk.codes()
