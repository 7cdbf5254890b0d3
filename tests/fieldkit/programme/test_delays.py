"""Delays, re-checks and chronic emitters, by example. Every date was counted on a calendar by hand."""

from datetime import datetime

import pytest

from fieldkit.model.ldar_kinds import REPAIRS, Repair
from fieldkit.store.changes import save

ROWS = "tag,started,finished,delay_until,delay_reason,delay_decided\n"


@pytest.fixture
def plant(desk):
    return desk.valves("V1")


def read(desk, *rows):
    desk.load("readings", "tag,time,ppm\n" + "\n".join(f"V1,{row}" for row in rows))


def delay(desk, until, decided=None, code=0):
    return desk(
        "repair",
        "delay",
        "V1",
        "--until",
        until,
        "--reason",
        "parts",
        *["--decided", decided] * bool(decided),
        code=code,
    )


def leaks(desk, day, *keys):
    return [tuple(leak[key] for key in keys) for leak in desk.json("leaks", "--all", "--as-of", day)]


def repair_duties(desk, *options):
    return [
        (row["duty"], row["due"], row["state"]) for row in desk.json("duties", *options) if row["duty"] != "routine"
    ]


def finding(desk, code, *options):
    return [item for item in desk.json("audit", *options) if item["code"] == code]


@pytest.mark.parametrize("second", ["2025-02-04", "2025-05-02"])
def test_a_later_decision_shortens_a_delay(plant, second):
    read(plant, "2025-02-03,20000")
    delay(plant, "2025-09-30", "2025-02-04")
    delay(plant, "2025-06-30", second)
    assert leaks(plant, "2025-06-30", "state", "late", "start_by") == [("delayed", False, "2025-02-10")]
    assert leaks(plant, "2025-07-01", "state", "late", "delay_until") == [("open", True, "2025-06-30")]


def test_a_decision_never_moves_a_date_before_its_own_day_or_before_the_first_deadline(plant):
    read(plant, "2025-02-03,20000")
    delay(plant, "2025-02-20", "2025-02-04")
    assert repair_duties(plant, "--as-of", "2025-02-05") == [
        ("start", "2025-02-20", "open"),
        ("finish", "2025-03-03", "open"),
    ]
    delay(plant, "2025-09-30", "2025-02-20")
    delay(plant, "2025-04-01", "2025-05-05")
    assert repair_duties(plant) == [("start", "2025-05-05", "missed"), ("finish", "2025-05-05", "missed")]
    delay(plant, "2025-09-30", "2025-05-05")  # the same end as before, decided anew
    assert [row[1] for row in repair_duties(plant)] == ["2025-09-30"] * 2


def test_a_delay_stays_with_its_leak(plant):
    read(plant, "2025-02-03,20000")
    delay(plant, "2025-12-31", "2025-02-04")
    plant("repair", "finish", "V1", "--date", "2025-05-12")
    read(plant, "2025-05-13,5", "2025-09-01,50000")
    assert leaks(plant, "2025-11-30", "state", "late", "delay_until", "start_by") == [
        ("closed", False, "2025-12-31", "2025-02-10"),
        ("open", True, None, "2025-09-08"),
    ]


def test_a_delay_typed_today_clears_no_late_repair_by_any_route(plant):
    read(plant, "2025-02-03,20000")
    delay(plant, "2025-03-31", "2025-02-04")
    plant("repair", "start", "V1", "--date", "2025-08-04")
    assert "It is late" in delay(plant, "2099-03-31").out
    plant("add", "repairs", "tag=V1", "delay_until=2098-01-01", "delay_reason=parts")
    (row,) = plant.json("list", "repairs", "--where", "started>2025-01-01")
    plant("correct", row["id"], "delay_until=2097-01-01", "delay_reason=parts", "--reason", "forgotten")
    plant.load("repairs", ROWS + "V1,,,2099-03-31,parts,")
    assert leaks(plant, "2025-06-30", "state", "late") == [("open", True)]
    assert repair_duties(plant) == [("start", "2025-03-31", "late"), ("finish", "2025-03-31", "missed")]
    assert finding(plant, "late-repair", "--year", 2025) and "too late to move" in plant.json("leaks")[0]["reason"]


def test_a_delay_that_is_put_off_on_its_own_row_is_a_second_decision(plant):
    read(plant, "2025-02-03,20000")
    plant.load("repairs", ROWS + "V1,2025-02-04,,2025-04-15,parts,2025-02-10")
    plant.load("repairs", ROWS + "V1,2025-02-04,,2025-09-01,shutdown,2025-04-10")
    assert repair_duties(plant)[1] == ("finish", "2025-09-01", "missed")
    assert leaks(plant, "2025-04-09", "delay_until", "delay_reason") == [("2025-04-15", "parts")]
    record = plant.json("list", "repairs")[0]["id"]
    plant.load("repairs", "tag,started,delay_until,delay_reason\nV1,2025-02-04,2098-01-01,shutdown")
    plant("correct", record, "delay_until=2099-01-01", "--reason", "extended")
    assert repair_duties(plant)[1] == ("finish", "2025-09-01", "missed")
    plant("correct", record, "delay_until=2025-10-01", "delay_decided=2025-04-10", "--reason", "mistyped")
    assert repair_duties(plant)[1] == ("finish", "2025-10-01", "missed")


def test_a_delay_that_is_corrected_to_an_earlier_end_keeps_its_day(plant):
    read(plant, "2025-02-03,20000")
    plant.load("repairs", ROWS + "V1,,,2025-07-15,parts,")
    plant("correct", plant.json("list", "repairs")[0]["id"], "delay_until=2025-07-14", "--reason", "mistyped")
    assert [row[1] for row in repair_duties(plant)] == ["2025-07-14"] * 2


def test_a_campaigns_report_answers_for_its_leaks_deadlines(plant, tmp_path):
    plant.load("readings", "tag,time,sensory,campaign\nV1,2025-06-03,odour,C1")
    plant("report", "--campaign", "C1", "--out", "report.html")
    assert "missed a deadline since it ended: 1" in (tmp_path / "report.html").read_text()


def test_a_delay_after_the_missed_start_moves_only_the_finish(plant, tmp_path):
    read(plant, "2025-02-03,20000")
    delay(plant, "2025-06-30", "2025-02-11")
    assert repair_duties(plant, "--as-of", "2025-04-01") == [
        ("start", "2025-02-10", "missed"),
        ("finish", "2025-06-30", "open"),
    ]
    plant("report", "--year", 2025, "--out", "report.html")
    decisions = (tmp_path / "report.html").read_text().rpartition("Decisions to delay")[2].partition("</table>")[0]
    assert "2025-02-11" in decisions and plant.json("leaks")[0]["delay_entered"] in decisions


def test_a_day_of_decision_must_be_past_and_have_its_leak(plant):
    read(plant, "2025-02-03,20000")
    assert "no leak open on 2025-02-02" in delay(plant, "2025-06-30", "2025-02-02", code=2).err
    assert "still to come" in delay(plant, "2099-06-30", "2099-01-01", code=2).err
    assert "belongs to a delay" in plant.load("repairs", ROWS + "V1,2025-02-04,,,,2025-02-04", code=2).err
    plant.load("repairs", ROWS + "V1,,,2025-06-30,parts,2025-01-02")
    assert finding(plant, "stray-delay")[0]["days"] == ["2025-01-02"] and plant.json("leaks")[0]["delay_until"] is None


@pytest.mark.parametrize(("typed", "late"), [(datetime(2025, 2, 5, 12), False), (datetime(2025, 6, 5, 12), True)])
def test_a_delay_typed_under_format_1_was_decided_when_it_was_entered(plant, typed, late):
    read(plant, "2025-02-03,20000")
    with plant.site(typed.timestamp) as site:
        save(site, REPAIRS, Repair(tag="V1", component="V1#0", delay_until="2025-12-31", delay_reason="parts"))
    assert leaks(plant, "2025-07-01", "late", "delay_decided") == [(late, str(typed.date()))]
    assert not finding(plant, "undated-delay")


def test_a_delay_on_a_later_repairs_row_counts_before_it_and_for_that_leak_alone(plant):
    read(plant, "2025-02-03,20000", "2025-04-20,5", "2025-11-03,20000", "2026-03-12,5")
    said = plant.load("repairs", ROWS + "V1,2026-03-10,2026-03-11,2026-03-31,shutdown,").err
    assert "taken as timely: V1" in said
    assert leaks(plant, "2025-03-31", "state", "late") == [("open", True)]
    assert leaks(plant, "2025-12-31", "state", "late", "delay_until")[1] == ("delayed", False, "2026-03-31")
    assert [item["days"] for item in finding(plant, "late-repair", "--year", 2025)] == [["2025-02-03"]]
    assert finding(plant, "undated-delay", "--year", 2025)[0]["severity"] == "warning"


def test_an_undated_delay_goes_to_the_earliest_leak_that_needs_it_and_the_others_are_named(plant):
    read(plant, "2025-01-07,20000", "2025-01-09,5", "2025-02-03,20000", "2025-05-13,5", "2025-09-01,50000")
    plant.load("repairs", ROWS + "V1,,,2025-12-31,shutdown,")
    assert leaks(plant, "2025-11-30", "late", "delay_until") == [(False, None), (False, "2025-12-31"), (True, None)]
    assert (
        "leak of 2025-02-03, and would also fit the leaks found on: 2025-09-01"
        in finding(plant, "undated-delay")[0]["message"]
    )
    plant.load("repairs", ROWS + "V1,,,2025-12-31,shutdown,2025-09-02")
    assert leaks(plant, "2025-11-30", "late") == [(False,), (True,), (False,)] and not finding(plant, "undated-delay")


def test_a_finish_with_no_time_comes_before_that_days_failed_recheck(plant):
    read(plant, "2025-03-03,20000")
    plant("repair", "finish", "V1", "--date", "2025-03-05")
    plant("repair", "recheck", "V1", 18000, "--date", "2025-03-05 16:30")
    assert leaks(plant, "2025-03-06", "state", "recheck_by", "finish_by") == [("open", None, "2025-03-26")]
    plant("repair", "finish", "V1", "--date", "2025-03-20")
    plant("repair", "recheck", "V1", 5, "--date", "2025-03-21")
    assert leaks(plant, "2025-12-31", "state", "missed") == [("closed", [])]


def test_finish_acts_on_the_open_leak(plant):
    read(plant, "2025-03-03,20000")
    plant("repair", "start", "V1", "--date", "2025-03-04")
    plant("add", "events", "tag=V1", "time=2025-03-05", "event=replacement")
    plant("repair", "recheck", "V1", 5, "--date", "2025-03-06")
    plant("add", "readings", "tag=V1", "time=2025-09-01", "sensory=audible")
    plant("repair", "finish", "V1", "--date", "2025-09-02")
    plant("repair", "recheck", "V1", 5, "--date", "2025-09-03")
    assert leaks(plant, "2025-12-31", "state", "late", "started", "finished")[1] == (
        "closed",
        False,
        "2025-09-02",
        "2025-09-02",
    )
    assert [row["finished"] for row in plant.json("list", "repairs")] == [None, "2025-09-02"]


def test_a_start_long_overdue_does_not_bring_the_finish_back(plant):
    read(plant, "2025-02-03,20000", "2025-06-04,5")
    plant.load("repairs", ROWS + "V1,2025-06-03,2025-06-03,,,")
    assert repair_duties(plant) == [
        ("start", "2025-02-10", "late"),
        ("finish", "2025-03-03", "late"),
        ("recheck", "2025-06-10", "met"),
    ]


def test_a_repair_that_fails_its_recheck_in_the_new_year_is_a_violation_of_that_year(plant):
    # Started on 5 December, so due on the 31st: the 8th, 25th and 26th are holidays.
    read(plant, "2025-12-03,20000", "2026-01-05,15000")
    plant.load("repairs", ROWS + "V1,2025-12-05,2025-12-30,,,")
    assert repair_duties(plant)[1:3] == [("finish", "2025-12-31", "met"), ("finish", "2026-01-05", "missed")]
    assert [bool(finding(plant, "late-repair", "--year", year)) for year in (2025, 2026)] == [False, True]


def test_a_report_does_not_say_complies_while_an_overdue_leak_stays_open(plant, tmp_path):
    read(plant, "2024-02-05,20000")
    plant.load("readings", "tag,time,sensory\nV1,2025-02-03,odour")
    assert [f["code"] for f in plant.json("audit", "--year", 2025) if "late" in f["code"]] == ["still-late"]
    plant("report", "--year", 2025, "--out", "report.html")
    assert "no non-compliance" not in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(("ppm", "chronic"), [(">9999", True), (">9000", False), ("9999", False)])
def test_over_range_at_9999_is_10000_or_more(plant, ppm, chronic):
    read(plant, f"2025-02-13,{ppm}", f"2025-08-13,{ppm}")
    assert bool(plant.json("shutdown")) == chronic


def test_a_failed_recheck_makes_no_chronic_emitter_but_a_second_finding_does(plant):
    read(plant, "2025-03-28,20000")
    plant("repair", "finish", "V1", "--date", "2025-03-31")
    plant("repair", "recheck", "V1", 15000, "--date", "2025-04-02")
    assert plant.json("shutdown") == []
    read(plant, "2025-08-13,15000")
    assert plant.json("leaks")[0]["chronic"]
