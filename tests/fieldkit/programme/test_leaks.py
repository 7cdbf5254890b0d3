"""Allegato H's leak and repair rules. Every date was counted on a calendar by hand."""

import pytest

from tests.support import Desk

CENSUS = """
    tag,type,service,unit,stream
    V,valve,gas,A,plain
    F,flange,gas,A,plain
    P,pump,light-liquid,A,plain
    K,compressor,gas,A,plain
    M,agitator,light-liquid,A,plain
    R,relief-valve,gas,A,plain
    B,valve,gas,A,benzene
"""


def fill(desk):
    desk.load("streams", "stream,carcinogenic\nplain,no\nbenzene,yes")
    desk.load("components", CENSUS)
    return desk


@pytest.fixture
def plant(desk):
    return fill(desk)


def read(desk, *rows):
    desk.load("readings", "tag,time,ppm,sensory,background\n" + "\n".join(rows))


def repair(desk, *rows):
    desk.load("repairs", "tag,started,finished,delay_until,delay_reason\n" + "\n".join(rows))


def leaks(desk, day, *keys):
    return [tuple(leak[key] for key in keys) for leak in desk.json("leaks", "--all", "--as-of", day)]


@pytest.mark.parametrize(
    ("rules", "limits"),
    [
        ("ispra", {"P": 10000, "K": 10000, "V": 10000, "F": 10000, "M": 10000, "R": 10000}),
        ("ispra-renewal", {"P": 5000, "K": 5000, "V": 3000, "F": 3000, "M": 5000, "R": 3000}),
        ("us-vva", {"P": 1999, "K": 499, "V": 499, "F": 499, "M": 499, "R": 899}),  # at or above; R is over background
    ],
)
def test_table_1_exactly_the_threshold(plant, rules, limits):
    plant("rules", rules, "--throughout")
    read(plant, *(f"{tag},2025-03-0{3 + more},{ppm + more},,400" for tag, ppm in limits.items() for more in (0, 1)))
    assert sorted(leaks(plant, "2025-03-05", "tag", "found")) == sorted((tag, "2025-03-04") for tag in limits)


def test_over_range_and_the_senses_are_leaks_and_a_renewal_leaves_the_past(plant):
    plant("rules", "ispra-renewal", "--effective", "2025-06-01")
    read(
        plant,
        "V,2025-03-03,>2000",
        "F,2025-03-03,,odour",
        "P,2025-03-03,5,soap",
        "K,2025-05-31,6000",
        "M,2025-06-01,6000",
    )
    assert leaks(plant, "2025-06-02", "tag") == [("F",), ("P",), ("V",), ("M",)]


@pytest.mark.parametrize(
    ("found", "start_by", "finish_by"),
    [
        ("2025-03-03", "2025-03-10", "2025-03-31"),
        ("2025-03-08", "2025-03-14", "2025-04-04"),  # found on a Saturday
        ("2025-04-17", "2025-04-28", "2025-05-20"),  # Easter Monday, 25 April, 1 May
        ("2024-05-06", "2024-05-14", "2024-06-04"),  # San Cataldo, Friday 10 May
        ("2025-12-22", "2025-12-31", "2026-01-23"),  # 25 and 26 December, 1 and 6 January
    ],
)
def test_working_days(plant, found, start_by, finish_by):
    read(plant, f"V,{found},20000")
    assert leaks(plant, found, "start_by", "finish_by", "recheck_by") == [(start_by, finish_by, None)]


def test_the_sites_own_holidays_and_own_pack(plant):
    plant("settings", "own_holidays=03-04, 2025-03-05")
    pack = "extends = 'ispra'\n[leak]\ncarcinogenic_ppm = { default = 500 }\n"
    plant("rules", plant.file("own.toml", pack), "--throughout")
    read(plant, "V,2025-03-03,20000", "B,2025-03-03,501", "F,2025-03-03,501")
    assert leaks(plant, "2025-03-03", "tag", "start_by") == [("B", "2025-03-03"), ("V", "2025-03-12")]
    plant("rules", plant.file("own.toml", pack + "[repair]\ncarcinogenic_scope = 'unit'"), "--throughout")
    assert leaks(plant, "2025-03-03", "start_by") == [("2025-03-03",)] * 2
    assert (
        "days_to_stat"
        in plant("rules", plant.file("own.toml", pack + "[repair]\ndays_to_stat = 2"), "--throughout", code=2).err
    )


def test_work_starts_the_same_day_where_table_2_says_immediately(plant):
    plant.load("events", "tag,time,event\nR,2025-03-03,release")
    read(plant, "B,2025-03-03,20000", "F,2025-03-03,,visible", "R,2025-03-03,20000", "V,2025-03-03,,audible")
    assert [day for _tag, day in leaks(plant, "2025-03-03", "tag", "start_by")] == ["2025-03-03"] * 3 + ["2025-03-10"]
    assert "carcinogenic" in plant.json("leaks")[0]["reason"]


def test_a_leak_from_found_to_closed(plant):
    read(plant, "V,2025-03-03,20000", "V,2025-03-04,30000", "V,2025-03-13,40")
    repair(plant, "V,2025-03-05,2025-03-07")
    keys = ("state", "finish_by", "recheck_by", "late")
    assert leaks(plant, "2025-03-04", *keys) == [("open", "2025-03-31", None, False)]
    assert leaks(plant, "2025-03-06", *keys) == [("in-repair", "2025-03-26", None, False)]
    assert leaks(plant, "2025-03-07", *keys) == [("awaiting-recheck", "2025-03-26", "2025-03-14", False)]
    assert leaks(plant, "2025-12-31", *keys) == [("closed", "2025-03-26", "2025-03-14", False)]
    assert plant.json("leaks") == []


def test_a_failed_recheck_reopens_the_leak_with_its_first_deadlines(plant):
    read(plant, "V,2025-03-03,20000", "V,2025-03-10,15000")
    repair(plant, "V,2025-03-05,2025-03-07")
    assert leaks(plant, "2025-03-26", "state", "start_by", "finish_by", "late") == [
        ("open", "2025-03-10", "2025-03-26", False)
    ]
    assert leaks(plant, "2025-03-27", "late") == [(True,)]


def test_each_missed_date_makes_it_late_for_good(plant):
    read(
        plant,
        *(f"{tag},2025-03-03,20000" for tag in "FKPV"),
        "F,2025-03-12,1",
        "K,2025-03-28,1",
        "P,2025-03-17,1",
        "V,2025-04-07,1",
    )
    repair(
        plant,
        "F,2025-03-11,2025-03-11",
        "K,2025-03-05,2025-03-27",
        "P,2025-03-05,2025-03-07",
        "V,2025-03-10,2025-03-31",
    )
    assert leaks(plant, "2025-12-31", "state", "missed") == [
        ("closed", missed) for missed in (["start"], ["finish"], ["recheck"], [])
    ]


def test_a_missed_recheck_stays_missed_after_a_second_repair_and_a_future_pass_closes_nothing(plant):
    read(plant, "V,2025-02-03,20000", "V,2025-02-19,5", "F,2025-02-03,20000", "F,2052-02-04,5")
    repair(plant, "V,2025-02-04,2025-02-04", "V,2025-02-18,2025-02-18")
    assert leaks(plant, "2025-02-20", "state", "missed")[1] == ("closed", ["recheck"])
    assert [leak["tag"] for leak in plant.json("leaks")] == ["F"]


def test_a_pass_with_no_repair_closes_only_a_ppm_leak_and_only_on_a_later_day(plant):
    read(
        plant,
        "V,2025-03-03 09:00,20000",
        "V,2025-03-03 10:00,5",
        "V,2025-03-04,5",
        "F,2025-03-03,,odour",
        "F,2025-03-04,5",
    )
    assert leaks(plant, "2025-03-03", "state") == [("open",)] * 2
    assert leaks(plant, "2025-03-04", "tag", "state") == [("F", "open"), ("V", "closed")]
    assert "closed-without-repair" in plant.codes()


def test_without_times_a_day_runs_failing_repair_passing(plant):
    read(plant, "V,2025-03-03,5", "V,2025-03-03,20000", "F,2025-03-03 15:00,20000", "F,2025-03-03 08:00,5")
    repair(plant, "V,2025-03-03,2025-03-03", "F,2025-03-03,2025-03-03")
    assert leaks(plant, "2025-03-03", "tag", "state") == [("F", "awaiting-recheck"), ("V", "closed")]


def test_a_delay_excuses_until_its_date_and_no_leak_closed_in_an_earlier_year(plant):
    read(plant, "V,2024-10-07,20000", "V,2024-11-20,5", "V,2025-03-03,20000")
    repair(plant, "V,,,2025-06-30,shutdown")
    assert leaks(plant, "2024-11-10", "state", "late") == [("open", True)]
    assert leaks(plant, "2025-06-30", "state", "start_by", "late")[1] == ("delayed", "2025-03-10", False)
    assert leaks(plant, "2025-07-01", "state", "late")[1] == ("open", True)
    assert [row["tag"] for row in plant.json("shutdown", "--as-of", "2025-06-01")] == ["V"]


def test_removal_ends_a_leak_and_its_duties(plant):
    read(plant, "V,2025-03-03,20000")
    plant("component", "remove", "V", "--date", "2025-03-05", "--reason", "cut out")
    assert leaks(plant, "2025-12-31", "state", "late") == [("closed", False)]
    assert "V" not in [row["tag"] for row in plant.json("due")]


def test_chronic_is_twice_at_or_above_10000_in_four_quarters_until_replaced(plant):
    read(
        plant,
        "V,2024-01-10,10000",
        "V,2024-12-20,10000",
        "F,2024-01-10,20000",
        "F,2025-01-10,20000",
        "P,2024-01-10,20000",
        "P,2024-03-10,20000",
    )
    assert [row["tag"] for row in plant.json("shutdown")] == ["V"]
    plant("add", "events", "tag=V", "event=replacement", "time=2025-02-01")
    assert (plant.json("shutdown"), len(plant.json("shutdown", "--as-of", "2025-01-31"))) == ([], 1)


def test_us_clocks_are_calendar_days_from_detection_with_the_recheck_inside(tmp_path):
    plant = fill(Desk(tmp_path).init(rules="us-vva", holidays="US"))
    read(plant, "V,2025-07-01,500", "V,2025-07-17,5")
    repair(plant, "V,2025-07-05,2025-07-15")
    assert leaks(plant, "2025-07-16", "start_by", "finish_by", "recheck_by", "late") == [
        ("2025-07-06", "2025-07-16", "2025-07-16", False)
    ]
    assert leaks(plant, "2025-07-17", "state", "late") == [("closed", True)]


def test_a_repair_by_commands(plant):
    read(plant, "V,2025-03-03,20000")
    delayed = plant("repair", "delay", "V", "--until", "2025-06-30", "--reason", "parts", "--decided", "2025-03-04")
    assert delayed.out == "Recorded. Start by 2025-06-30, finish by 2025-06-30.\n"
    plant("repair", "start", "V", "--date", "2025-06-03", "--work-order", "WO-1")
    assert (
        "Re-check by 2025-06-11" in plant("repair", "finish", "V", "--date", "2025-06-04", "--action", "repacked").out
    )
    assert "closed" in plant("repair", "recheck", "V", "12", "--date", "2025-06-05").out
    assert [
        (row["work_order"], row["action"]) for row in plant.json("list", "repairs", "--where", "started>2025-01-01")
    ] == [("WO-1", "repacked")]
    assert leaks(plant, "2025-12-31", "late") == [(False,)]
