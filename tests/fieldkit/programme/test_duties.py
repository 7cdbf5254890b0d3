"""Monitoring duties in the ledger, by example. Every date was counted on a calendar by hand."""

import pytest

from tests.support import Desk

CENSUS = "tag,type,service,unit,stream\n"
READINGS = "tag,date,ppm\n"


@pytest.fixture
def plant(desk):
    desk.load("streams", "stream,carcinogenic\nbenzene,yes\nfeed,no")
    return desk


def ledger(desk, *options):
    return [(row["tag"], row["duty"], row["due"], row["state"]) for row in desk.json("duties", *options)]


def due(desk, day):
    return {row["tag"]: (row["due"], row["frequency"], row["late"]) for row in desk.json("due", "--as-of", day)}


def overdue(desk, *options):
    return [(f["tags"], f["days"]) for f in desk.json("audit", *options) if f["code"] == "overdue"]


def survey(desk, unit, *days):
    checks = "".join(f"{day},C,methane,99,50,5,yes\n" for day in days)
    desk.load("ogi-checks", "date,camera,gas,purity,flow_g_h,distance_m,seen\n" + checks)
    desk.load("ogi", "date,camera,distance_m,unit\n" + "".join(f"{day},C,3,{unit}\n" for day in days))


def test_a_later_reading_erases_no_miss_in_any_list_or_the_report(plant, tmp_path):
    plant.load("components", CENSUS + "P1,pump,light-liquid,A,benzene\nR1,relief-valve,gas,A,\nV1,valve,gas,B,")
    plant.load("units", "unit,ogi_frequency\nB,monthly")
    plant.load("events", "tag,date,event\nR1,2025-03-03,release")
    plant.load(
        "readings", READINGS + "P1,2025-02-13,5\nP1,2025-11-20,5\nR1,2025-02-13,5\nR1,2025-11-20,5\nV1,2025-02-13,5"
    )
    survey(plant, "B", "2025-01-15", "2025-12-15")
    ends = ["02-28", "03-31", "04-30", "05-31", "06-30", "07-31", "08-31", "09-30", "10-31", "11-30"]
    assert overdue(plant, "--year", 2025) == [
        (["P1", "R1"], ["2025-03-03", "2025-06-30", "2025-09-30"]),
        (["V1"], [f"2025-{end}" for end in ends]),
    ]
    assert plant.json("duties", "--year", 2025, "--state", "late") == [
        {
            "tag": "R1",
            "unit": "A",
            "duty": "follow-up",
            "opens": "2025-03-03",
            "due": "2025-03-03",
            "done": "2025-11-20",
            "state": "late",
            "clause": "Allegato H, tab. 2",
            "reason": "at once after the release of 2025-03-03",
        }
    ]
    assert plant.json("stats", "--year", 2025)["duties"] == {"open": 0, "met": 5, "missed": 12, "late": 1, "excused": 0}
    periods = plant.json("duties", "--year", 2025, "--quarter", 2, "--unit", "A", "--periods")
    assert [(row["period"], row["owed"], row["met"], row["missed"]) for row in periods] == [("Q2 2025", 1, 0, 1)]
    assert [row["state"] for row in plant.json("history", "P1")[0]["duties"]][:4] == ["met", "missed", "missed", "met"]
    assert "missed" in plant("history", "P1").out
    plant("report", "--year", 2025, "--out", "report.html")
    report = (tmp_path / "report.html").read_text()
    assert "5 met, 12 missed, 1 late" in report and "no non-compliance" not in report


def test_downtime_excuses_a_period_which_is_then_not_judged(plant):
    plant.load("components", CENSUS + "P1,pump,light-liquid,A,benzene\nV1,valve,gas,A,benzene")
    plant.load("readings", READINGS + "P1,2025-02-13,5\nV1,2025-02-13,5\nV1,2025-08-13,5")
    plant.load("downtime", "unit,start,end\nA,2025-03-25,2025-07-05")
    assert [row[3] for row in ledger(plant, "--year", 2025, "--quarter", 2)] == ["excused"] * 2
    assert overdue(plant, "--year", 2025, "--quarter", 2) == []
    assert due(plant, "2025-10-02") == {
        "P1": ("2025-09-30", "quarterly", True),
        "V1": ("2026-06-30", "semiannual", False),
    }


def test_one_running_day_is_enough_to_owe_a_period_and_two_stops_can_join(plant):
    plant.load("components", CENSUS + "P1,pump,gas,A,benzene\nP2,pump,gas,A,benzene")
    plant.load("readings", READINGS + "P1,2025-02-13,5\nP2,2025-02-13,5")
    plant.load("downtime", "unit,start,end\nA,2025-04-01,2025-06-30")
    plant.load("events", "tag,time,event\nP2,2025-06-20,out-of-service\nP2,2025-07-01,in-service")
    assert [row[3] for row in ledger(plant, "--year", 2025, "--quarter", 2)] == ["missed", "excused"]


def test_a_new_duty_is_first_owed_in_the_period_in_which_it_begins(plant):
    plant.load("streams", "stream,carcinogenic,effective\nfeed,yes,2025-10-01")
    plant.load("components", CENSUS + "V1,valve,gas,A,feed\nV2,valve,gas,B,benzene")
    plant.load("readings", READINGS + "V1,2025-02-13,5\nV2,2025-02-13,5")
    plant.load("events", "tag,date,event\nV2,2025-03-15,out-of-service\nV2,2025-10-01,in-service")
    assert due(plant, "2025-09-30") == {"V1": ("2026-12-31", "annual", False)}
    assert due(plant, "2025-10-02") == dict.fromkeys(("V1", "V2"), ("2025-12-31", "quarterly", False))
    assert overdue(plant, "--as-of", "2025-10-02") == []


@pytest.mark.parametrize("dated", [True, False])
def test_a_new_valve_leaves_an_earned_frequency_or_the_import_warns(plant, dated):
    plant.load("components", CENSUS + "V1,valve,gas,A,benzene")
    plant.load("readings", READINGS + "V1,2025-02-13,5\nV1,2025-05-13,5\nV1,2025-08-13,5")
    said = plant.load("components", CENSUS + "V2,valve,gas,A,benzene", *["--effective", "2026-02-01"] * dated).err
    if dated:
        assert (said, due(plant, "2026-02-02")) == (
            "",
            dict.fromkeys(("V1", "V2"), ("2026-06-30", "semiannual", False)),
        )
    else:
        assert "It changes the past: 2025" in said and "--effective" in said


@pytest.mark.parametrize(("read", "frequency"), [(1, "quarterly"), (8, "quarterly"), (9, "semiannual")])
def test_a_reduction_needs_nine_in_ten_read(plant, read, frequency):
    plant.load("components", CENSUS + "\n".join(f"V{n},valve,gas,A,benzene" for n in range(10)))
    rows = [
        f"V{n},{day},{5 if n < read else 'not reachable'}" for n in range(10) for day in ("2025-02-13", "2025-05-13")
    ]
    plant.load("readings", READINGS + "\n".join(rows))
    assert due(plant, "2025-07-02")["V0"][1] == frequency


def test_a_relief_valve_is_never_reduced_and_spoils_no_period(plant):
    plant.load("components", CENSUS + "V1,valve,gas,A,benzene\nR1,relief-valve,gas,A,benzene")
    plant.load("readings", READINGS + "V1,2025-02-13,5\nV1,2025-05-13,5\nR1,2025-02-13,20000\nR1,2025-05-13,5")
    assert due(plant, "2025-07-02") == {
        "V1": ("2025-12-31", "semiannual", False),
        "R1": ("2025-09-30", "quarterly", False),
    }


@pytest.mark.parametrize(
    ("rules", "day", "state"), [("ispra", "2025-06-30", "met"), ("us-vva", "2025-05-31", "missed")]
)
def test_a_recheck_meets_the_routine_duty_where_the_pack_says_so(tmp_path, rules, day, state):
    plant = Desk(tmp_path).init(rules=rules)
    plant.load("streams", "stream,carcinogenic\nbenzene,yes")
    plant.load("components", CENSUS + "V1,valve,gas,A,benzene\nV2,valve,gas,A,benzene")
    plant.load("readings", READINGS + "V1,2025-02-13,20000\nV2,2025-02-13,5\nV1,2025-05-13,5\nV2,2025-05-13,5")
    plant.load(
        "repairs", "tag,started,finished,delay_until,delay_reason\nV1,,,2025-05-31,shutdown\nV1,2025-05-12,2025-05-12,,"
    )
    assert ("V1", "routine", day, state) in ledger(plant, "--as-of", "2025-07-02")
    if rules == "ispra":
        assert due(plant, "2025-07-02")["V1"] == ("2025-09-30", "quarterly", False)
        assert "0.0% leaking in Q2 2025" in plant.json("due", "--as-of", "2025-07-02")[0]["reason"]


def test_a_dated_row_of_a_unit_changes_only_what_it_gives(plant):
    plant.valves("V1")("add", "units", "unit=A", "ogi_frequency=monthly")
    survey(plant, "A", "2025-06-16")
    plant("add", "units", "unit=A", "next_shutdown=2026-04-01", "effective=2025-07-01")
    assert due(plant, "2025-07-02")["V1"] == ("2025-07-31", "monthly", False)
    plant("add", "units", "unit=A", "ogi_frequency=method-21", "effective=2025-07-10")
    assert due(plant, "2025-07-10")["V1"] == ("2025-12-31", "annual", False)
    plant.load("units", "unit,ogi_frequency,effective\nA,monthly,2025-08-01\nA,,2025-09-01")
    assert [due(plant, day)["V1"][1] for day in ("2025-08-01", "2025-09-01")] == ["monthly", "annual"]


def test_due_keeps_a_miss_though_a_duty_that_was_met_before_it_ends_later(plant):
    plant.valves("V1").load("readings", READINGS + "V1,2025-03-29,5")
    plant("add", "units", "unit=A", "ogi_frequency=bimonthly", "effective=2025-07-01")
    assert due(plant, "2025-09-01")["V1"] == ("2025-08-31", "bimonthly", True)


def test_a_met_duty_stays_listed_while_its_valve_is_about_to_return_to_that_frequency(tmp_path):
    plant = Desk(tmp_path).init().valves("V1")
    plant("rules", plant.file("own.toml", 'extends = "us-vva"\n[reduction]\nscheme = "calendar"'), "--throughout")
    clean = [
        "2022-01",
        "2022-02",
        "2022-04",
        "2022-07",
        "2023-01",
        "2023-07",
        "2024-01",
        "2024-07",
        "2025-01",
        "2025-05",
        "2025-06",
    ]
    plant.load("readings", READINGS + "V1,2025-04-01,900\n" + "\n".join(f"V1,{month}-10,5" for month in clean))
    for day in ("2025-06-09", "2025-06-10", "2025-07-01"):
        assert ("V1", "routine", "2025-12-31", "met") in ledger(plant, "--as-of", day)


def test_the_programmes_start(plant):
    plant.load("components", "tag,type,service,stream,enrolled\nP1,pump,gas,benzene,2023-05-05")
    said = plant.load("readings", READINGS + "P1,2025-02-13,5").err
    assert "now starts on 2025-02-13, and not on 2023-05-05" in said
    assert plant.load("readings", READINGS + "P1,2025-05-13,5").err == ""
    assert overdue(plant, "--year", 2024) == [] and ledger(plant, "--year", 2024) == []
    plant("settings", "programme_start=2024-08-01")
    assert overdue(plant, "--year", 2024) == [(["P1"], ["2024-09-30", "2024-12-31"])]
    assert "will not do" in plant("settings", "programme_start=spring", code=2).err


def test_a_pack_can_give_one_component_several_duties(plant):
    pack = """
        extends = "ispra"
        [[monitoring]]
        duty = "seal-check"
        types = ["pump"]
        frequency = "semiannual"
        [[on_event]]
        duty = "restart"
        events = ["in-service"]
        days = 15
    """
    plant("rules", plant.file("own.toml", pack), "--throughout")
    plant.load("components", CENSUS + "P1,pump,gas,A,feed")
    plant.load("readings", READINGS + "P1,2025-02-13,5")
    plant.load("events", "tag,date,event\nP1,2025-03-01,out-of-service\nP1,2025-04-01,in-service")
    assert ledger(plant, "--year", 2025) == [
        ("P1", "restart", "2025-04-16", "missed"),
        ("P1", "seal-check", "2025-06-30", "met"),
        ("P1", "routine", "2025-12-31", "met"),
        ("P1", "seal-check", "2025-12-31", "missed"),
    ]
    for fault in ('duty = "finish"', 'events = ["startup"]'):
        bad = plant.file(
            "bad.toml",
            pack.replace(
                'duty = "restart"\n        events = ["in-service"]', fault + "\n" + "events = []" * ("duty" in fault)
            ),
        )
        assert fault.split('"')[1] in plant("rules", bad, "--throughout", code=2).err


def test_one_more_miss_ends_a_sign_off_though_it_adds_no_tag_and_no_day(plant):
    plant.load("components", CENSUS + "P1,pump,gas,A,benzene\nP2,pump,gas,A,benzene")
    plant.load(
        "readings", READINGS + "".join(f"{tag},2025-{day},5\n" for tag in ("P1", "P2") for day in ("02-13", "11-13"))
    )
    plant.load("readings", READINGS + "P2,2025-05-13,5", name="spring.csv")

    def finding():
        return next(f for f in plant.json("audit", "--year", 2025) if f["code"] == "overdue")

    plant("signoff", finding()["id"], "--year", 2025, "--reason", "told the authority")
    assert finding()["signed_off"]
    plant("withdraw", "spring.csv", "--reason", "another plant's")
    assert (finding()["count"], finding()["signed_off"]) == (4, None)


def test_a_leaking_image_spoils_a_leak_free_month(tmp_path):
    plant = Desk(tmp_path).init(rules="us-vva").valves("V1", "V2")
    plant.load("readings", READINGS + "".join(f"V{n},2025-0{month}-10,5\n" for n in (1, 2) for month in (1, 2)))
    plant.load("ogi", "date,camera,distance_m,tag,leak\n2025-02-20,C,3,V1,yes")
    assert due(plant, "2025-03-02") == {
        "V1": ("2025-03-31", "monthly", False),
        "V2": ("2025-04-30", "quarterly", False),
    }


def test_the_first_duty_is_listed_before_the_programme_starts(plant):
    plant.load("components", CENSUS + "P1,pump,gas,A,benzene")
    plant("settings", "programme_start=2025-08-01")
    assert ledger(plant, "--as-of", "2025-02-01") == [("P1", "routine", "2025-09-30", "open")]


def test_a_recheck_that_passes_its_own_threshold_and_fails_a_newer_one_is_a_new_leak(desk):
    desk.valves("V1")
    desk.load("readings", READINGS + "V1,2025-02-03,20000\nV1,2025-02-12,700")
    desk.load("repairs", "tag,started,finished\nV1,2025-02-04,2025-02-05")
    desk("rules", "us-vva", "--effective", "2025-02-10")
    repairs = [row for row in desk.json("duties", "--as-of", "2025-02-13") if row["duty"] != "routine"]
    assert sorted((row["opens"], row["duty"], row["state"]) for row in repairs) == [
        ("2025-02-03", "finish", "met"),
        ("2025-02-03", "start", "met"),
        ("2025-02-05", "recheck", "met"),
        ("2025-02-12", "finish", "open"),
        ("2025-02-12", "start", "open"),
    ]
