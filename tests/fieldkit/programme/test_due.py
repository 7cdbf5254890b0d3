"""Table 2's frequencies, and subpart VVa's."""

import pytest

VALVES = [f"V{n}" for n in range(100)]


@pytest.fixture
def plant(desk):
    desk.load("streams", "stream,carcinogenic,in_programme\nplain,no,\nbenzene,yes,\nheavy,no,no")
    return desk


def due(desk, day):
    return {row["tag"]: (row["due"], row["frequency"], row["reason"]) for row in desk.json("due", "--as-of", day)}


def test_each_cell_of_table_2(plant):
    expected = {
        ("valve", "benzene", ""): ("2025-06-30", "quarterly"),
        ("flange", "benzene", ""): ("2025-06-30", "quarterly"),
        ("pump", "benzene", ""): ("2025-06-30", "quarterly"),
        ("compressor", "benzene", ""): ("2025-06-30", "quarterly"),
        ("relief-valve", "benzene", ""): ("2025-06-30", "quarterly"),
        ("valve", "plain", ""): ("2026-12-31", "annual"),
        ("flange", "", ""): ("2026-12-31", "annual"),
        ("pump", "plain", ""): ("2026-12-31", "annual"),
        ("compressor", "plain", ""): ("2026-12-31", "annual"),
        ("valve", "benzene", "difficult"): ("2027-12-31", "biennial"),
        ("pump", "plain", "unsafe"): ("2027-12-31", "biennial"),
        ("valve", "heavy", ""): None,
    }
    plant.load(
        "components",
        "tag,service,type,stream,access\n" + "\n".join(f"C{n},gas,{','.join(key)}" for n, key in enumerate(expected)),
    )
    plant.load("readings", "tag,date,ppm\n" + "\n".join(f"C{n},2025-02-10,1" for n in range(len(expected))))
    found = due(plant, "2025-03-01")
    assert [found[f"C{n}"][:2] if f"C{n}" in found else None for n in range(len(expected))] == list(expected.values())
    assert all("Allegato H, tab. 2" in row[2] for row in found.values())


def test_a_component_never_read(plant):
    plant.load(
        "components",
        "tag,type,service,stream,enrolled\nA,pump,gas,benzene,2025-05-05\nB,pump,gas,benzene,\nC,pump,gas,benzene,",
    )
    # With no reading, the programme starts at the first enrolment; and before that, on the day asked about.
    assert [row[0] for row in due(plant, "2025-11-01").values()] == ["2025-06-30"] * 3
    assert [row[0] for row in due(plant, "2025-02-01").values()] == ["2025-03-31"] * 2
    plant.load("readings", "tag,date,ppm\nC,2025-01-10,1\nB,2025-02-10,INACC")
    day, _frequency, reason = due(plant, "2025-11-01")["B"]
    assert (day, reason.endswith("tried 2025-02-10: INACC")) == ("2025-03-31", True)


def test_events_call_for_a_reading_and_a_recheck_meets_its_period(plant):
    plant.load(
        "components",
        "tag,type,service,stream\nR,relief-valve,gas,\nS,relief-valve,gas,\nM,valve,gas,\nW,valve,gas,\nO,valve,gas,\nP,pump,gas,benzene",
    )
    plant.load(
        "events",
        "tag,time,event\nR,2025-03-03,release\nS,2025-03-04,reset\nM,2025-03-03,maintenance\nO,2025-03-01,out-of-service\nO,2025-05-01,in-service",
    )
    plant.load("repairs", "tag,started,finished\nW,2025-03-03,2025-03-04\nP,2025-03-28,2025-03-31")
    plant.load("readings", "tag,date,ppm\nP,2025-03-28,20000\nP,2025-04-02,5\nR,2025-04-01,5")
    days = {tag: row[0] for tag, row in due(plant, "2025-03-31").items()}
    assert days == {"R": "2025-03-03", "S": "2025-03-04", "M": "2025-03-10", "W": "2025-03-11", "P": "2025-04-07"}
    assert [due(plant, "2025-05-02")[tag][0] for tag in "PRO"] == ["2025-09-30", "2026-12-31", "2025-12-31"]


def campaigns(plant, leaking_by_day, high=20000, skip=""):
    plant.load(
        "components",
        "tag,type,service,unit,stream\nP,pump,light-liquid,A,benzene\n"
        + "\n".join(f"{tag},valve,gas,A,benzene" for tag in VALVES),
    )
    rows = [
        f"{tag},{day},{high if 100 - n <= leaking else 1}"
        for day, leaking in leaking_by_day.items()
        for n, tag in enumerate(["P", *VALVES], -1)
    ]
    plant.load("readings", "tag,date,ppm\n" + "\n".join(row for row in rows if not skip or not row.startswith(skip)))


def test_the_frequency_falls_after_two_and_five_good_periods_and_returns_after_a_bad_one(plant):
    campaigns(
        plant, {"2021-01-11": 1, "2021-04-12": 1, "2021-09-01": 0, "2022-02-01": 0, "2022-09-01": 0, "2023-02-01": 2}
    )
    assert due(plant, "2021-06-30")["V0"][:2] == ("2021-09-30", "quarterly")  # the second quarter has not ended
    day, frequency, reason = due(plant, "2021-07-01")["V0"]
    assert (day, frequency) == ("2021-12-31", "semiannual")
    assert reason.startswith("semiannual: unit A had 1.0% leaking in Q1 2021, 1.0% leaking in Q2 2021")
    assert due(plant, "2021-07-01")["P"][:2] == ("2021-09-30", "quarterly")
    assert due(plant, "2023-01-01")["V0"][:2] == ("2023-12-31", "annual")
    day, frequency, reason = due(plant, "2024-01-01")["V0"]
    assert (day, frequency, "not reduced: unit A had 2.0% leaking in 2023" in reason) == (
        "2024-03-31",
        "quarterly",
        True,
    )


def test_one_component_unread_spoils_a_period_but_a_reason_does_not(plant):
    campaigns(plant, {"2021-01-11": 0, "2021-04-12": 0}, skip="V7,2021-04")
    assert "not reduced: unit A left 1 of 100 unread in Q2 2021" in due(plant, "2021-07-01")["V0"][2]
    plant.load("readings", "tag,date,ppm\nV7,2021-04-12,INACC")
    assert due(plant, "2021-07-01")["V0"][1] == "semiannual"


def test_a_missed_half_year_keeps_its_date_and_shows_in_that_years_audit(plant):
    campaigns(plant, {"2021-01-11": 0, "2021-04-12": 0, "2021-09-01": 0, "2022-01-10": 0}, skip="V7,2021-09")
    assert due(plant, "2022-01-05")["V7"][:2] == ("2021-12-31", "quarterly")
    assert [f["tags"] for f in plant.json("audit", "--year", 2021) if f["code"] == "overdue"] == [["P", "V7"]]


def test_the_half_year_in_which_a_step_was_earned_can_lose_it(plant):
    campaigns(plant, {"2021-04-12": 0, "2021-09-01": 0, "2021-11-02": 50})
    assert [due(plant, day)["V0"][1] for day in ("2021-10-01", "2022-01-01")] == ["semiannual", "quarterly"]


def test_us_valves_go_from_monthly_to_quarterly_and_skip_at_exactly_two_percent(plant):
    plant("rules", "us-vva", "--throughout")
    plant("add", "units", "unit=A", "skip_periods=yes")
    campaigns(plant, {"2021-01-11": 2, "2021-02-11": 0, "2021-04-12": 2}, high=500)
    assert due(plant, "2021-01-20")["V0"][:2] == ("2021-02-28", "monthly")
    assert due(plant, "2021-02-20")["V0"][:2] == ("2021-04-30", "quarterly")
    found = due(plant, "2021-07-01")
    assert [found[tag][:2] for tag in ("V0", "V99", "P")] == [
        ("2021-10-31", "semiannual"),
        ("2021-05-31", "monthly"),
        ("2021-05-31", "monthly"),
    ]


def test_a_route_is_made_from_what_is_due_in_walking_order(plant):
    plant.load("components", "tag,type,service,sequence\nV10,valve,gas,\nV2,valve,gas,\nV3,valve,gas,1\nV4,valve,gas,")
    plant.load("readings", "tag,date,ppm\nV4,2025-01-10,1")
    plant("route", "make", "R", "--due", "--date", "2025-12-31", "--technician", "TECH-1")
    with plant.site() as site:
        assert site.conn.execute("SELECT stops FROM routes").fetchone()[0] == '["V3#0", "V2#0", "V10#0"]'
