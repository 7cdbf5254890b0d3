"""Periods, open leaks, repairs and contradictions, each worked out by hand for a refinery's gas valve."""

import json
import re
from pathlib import Path

import pytest

from tests.support import tamper

CLEAN = 2.29e-6 * 5**0.746  # at 5 ppm
CHECKS = "date,camera,gas,purity,flow_g_h,distance_m,seen\n" + "\n".join(
    f"2025-{month:02}-15,C,methane,99,60,5,yes" for month in range(1, 13)
)


def emitted(desk, *options, year=2025):
    return desk.json("emissions", "--year", year, *options)


def monthly_surveys(desk, *own_rows):
    desk.load("ogi-checks", CHECKS)
    rows = [f"2025-{month:02}-15,C,3,A,," for month in range(1, 13)]
    desk.load("ogi", "\n".join(["date,camera,distance_m,unit,tag,leak", *own_rows, *rows]))


def test_a_leak_found_in_january_is_carried_beside_the_year(desk):
    desk.valves("V").load("readings", "tag,date,ppm\nV,2024-01-15,5\nV,2025-01-15,>100000\nV,2025-01-16,5")
    before, year = emitted(desk, year=2024), emitted(desk)
    # The midpoint is 13:00 on 16 July, which is 168.5 days before the new year.
    assert (before["carried_kg"], year["carried_kg"]) == pytest.approx((0, (0.14 - CLEAN) * 168.5 * 24))
    assert year["toc_kg"] == pytest.approx(0.14 * 372 + CLEAN * (8760 - 372))
    span = desk.json("emissions", "--from", "2024-01-01", "--to", "2025-12-31")
    assert before["toc_kg"] + year["toc_kg"] + year["carried_kg"] == pytest.approx(span["toc_kg"])
    assert [emitted(desk, "--quarter", n)["carried_kg"] for n in (1, 2)] == [year["carried_kg"], 0]
    assert "566.1 kg of TOC (V)" in " ".join(year["notes"])
    assert desk.json("inventory", "--year", 2025)["carried_kg"] == year["carried_voc_kg"]


def test_a_quarter_is_a_slice_of_its_year_in_a_report_too(desk):
    desk.valves("V").load("readings", "tag,date,ppm\nV,2025-11-13,5")
    assert emitted(desk, "--quarter", 1)["toc_kg"] == pytest.approx(CLEAN * 2159)
    assert emitted(desk, "--quarter", 1, "--as-of", "2025-11-12")["toc_kg"] == pytest.approx(0.0268 * 2159)
    desk("report", "--year", 2025, "--quarter", 1, "--out", "first.html")
    assert f"{CLEAN * 2159:.4f} kg" in Path("first.html").read_text("utf-8")
    span = desk.json("emissions", "--from", "2024-01-01", "--to", "2025-12-31")
    assert span["toc_kg"] == pytest.approx(0.0268 * 8784 + CLEAN * 8760)


@pytest.mark.parametrize("later_row", [[], ["2025-03-15,C,3,,V,no"]])
def test_an_open_leak_emits_whatever_later_surveys_say(desk, later_row):
    monthly_surveys(desk.valves("V"), "2025-01-15,C,3,,V,yes", *later_row)
    assert emitted(desk, "--method", "ogi")["toc_kg"] == pytest.approx(0.2 * 8760)
    desk("repair", "finish", "V", "--date", "2025-06-01")
    open_hours = 165 * 24 + 11  # until the survey of 15 June
    assert emitted(desk, "--method", "ogi")["toc_kg"] == pytest.approx(0.2 * open_hours + 0.00027 * (8760 - open_hours))


def test_a_leak_that_no_camera_saw_emits_under_the_ogi_method_too(desk):
    monthly_surveys(desk.valves("V"))
    desk.load("readings", "tag,date,ppm\nV,2025-01-15,>10000")
    assert emitted(desk, "--method", "ogi")["toc_kg"] == pytest.approx(0.064 * 8760)


@pytest.mark.parametrize(
    ("type_", "leak", "after"),
    [("valve", 2.29e-6 * 12000**0.746, 0.0006), ("compressor", 1.36e-5 * 12000**0.589, None)],
)
def test_a_passing_ogi_recheck_never_raises_the_rate(desk, type_, leak, after):
    desk.load("components", f"tag,type,service,unit\nV,{type_},gas,A")
    desk.load("readings", "tag,date,ppm\nV,2025-01-10,12000")
    desk("repair", "finish", "V", "--date", "2025-01-12")
    monthly_surveys(desk)
    result = desk.json("explain", "V", "--year", 2025)
    assert result["toc_kg"] == pytest.approx(leak * 348 + (after or leak) * (8760 - 348))
    assert ("no-leak factor" if after else "leak's own rate") in result["steps"][-1]["basis"]


def stake(result):
    return [float(mass.replace(",", "")) for mass in re.findall(r"lacks ([\d,.]+) kg", " ".join(result["notes"]))]


def test_a_reading_before_enrolment_is_named_with_its_mass(desk):
    desk.load("components", "tag,type,service,enrolled\nV,valve,gas,2026-03-01")
    desk.load("readings", "tag,date,ppm\nV,2025-02-13,>10000")
    assert (emitted(desk)["toc_kg"], stake(emitted(desk))) == (0, [560.6])
    assert stake(desk.json("inventory", "--year", 2025)) == [560.6]
    assert "before-enrolment" in desk.codes("--year", 2025)
    assert stake(emitted(desk, year=2024)) == []


def test_a_leak_read_out_of_service_is_named_with_its_mass(desk):
    desk.valves("V", "W").load("events", "tag,date,event\nV,2025-02-01,out-of-service\nW,2025-02-01,out-of-service")
    desk.load("readings", "tag,date,ppm\nV,2025-03-01,>10000\nV,2025-09-01,>10000\nW,2025-02-01,>10000")
    assert stake(emitted(desk)) == [round(0.064 * 7332, 1)]
    # W was found leaking on the day that it was taken out.
    assert [f["tags"] for f in desk.json("audit", "--year", 2025) if f["code"] == "leak-out-of-service"] == [["V"]]


def test_a_leak_read_after_removal_is_named_with_its_mass(desk):
    desk.load("components", "tag,type,service,removed\nV,valve,gas,2025-12-01")
    desk.load("readings", "tag,date,ppm\nV,2025-12-10,>10000")
    assert stake(emitted(desk)) == [round(0.064 * 744, 1)]


def test_voc_never_exceeds_toc_however_the_stream_came_to_be(desk):
    rows = "stream,toc,voc,effective\nfeed,1,0.9,\nfeed,0.5,{},2025-01-01"
    assert "more than the TOC" in desk.load("streams", rows.format(""), code=2).err
    desk.load("streams", rows.format(0.4))
    desk.load("components", "tag,type,service,stream\nV,valve,gas,feed")
    desk.load("readings", "tag,date,ppm\nV,2025-02-13,>10000")
    tamper(desk, "UPDATE now_streams SET voc = NULL WHERE effective NOT NULL")  # as format 1 could store it
    result = emitted(desk)
    assert (result["toc_kg"], result["voc_kg"]) == pytest.approx((560.64, 560.64))
    assert "cut to fit" in json.dumps(result["notes"])
