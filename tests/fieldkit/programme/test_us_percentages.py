"""Who counts in a unit's percentage, and what a stop or a new component does to it."""

import pytest

from tests.us_plant import UsPlant, a_round, many


def periods(plant, first, last, type_, *keys):
    return [tuple(row[key] for key in keys) for row in plant.periodic(first, last)["periods"] if row["type"] == type_]


@pytest.mark.parametrize(("failed_on", "routine_on", "leaking"), [("04-10", "06-10", 1), ("04-02", "04-10", 0)])
def test_a_failed_follow_up_is_forgiven_only_if_it_came_before_the_round(tmp_path, failed_on, routine_on, leaking):
    plant, tags = UsPlant(tmp_path, "us-hon"), many("V", 10)
    plant.census(*(f"{tag},valve,gas" for tag in tags)).repair(
        "V0,01-11,01-11", f"V0,{failed_on} 10:00,{failed_on} 11:00"
    )
    plant.read(*a_round(tags, "01-10", ["V0"]), "V0,01-12,5", *a_round(tags[1:], "04-10"))
    plant.read(f"V0,{failed_on} 09:00,900", f"V0,{failed_on} 12:00,5", f"V0,{routine_on},5")
    assert periods(plant, "04-01", "06-30", "valve", "monitored", "leaking") == [(10, leaking)]


def test_a_valve_whose_duty_was_excused_does_not_cost_the_unit_its_skip(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("V0,valve,gas", "V1,valve,gas")
    plant("add", "units", "unit=A", "skip_periods=yes")
    plant.read(*a_round(["V0", "V1"], "01-10"), *a_round(["V0", "V1"], "02-10"), "V0,04-10,5")
    assert plant.event("V1,03-25,out-of-service", "V1,05-20,in-service").next_due("07-01", "V0") == (
        "10-31",
        "semiannual",
    )


def test_a_connector_that_is_enrolled_as_the_year_ends_does_not_cost_the_unit_its_years(tmp_path):
    plant = UsPlant(tmp_path, "us-vvb", "2025-01-01").census("C,connector,gas", "N,connector,gas,,,2025-12-20")
    assert plant.read("C,2025-05-05,5").next_due("01-02", "C") == ("2033-12-31", "every-8-years")
    assert plant.json("duties", "--state", "missed", "--as-of", "2026-01-02") == []


def test_a_missed_half_is_not_made_up_by_connectors_that_leave_afterwards(tmp_path):
    plant = UsPlant(tmp_path, "us-vvb", "2020-01-01").census("A,connector,gas", "B,connector,gas", "C,connector,gas")
    plant.read("A,2020-05-05,5", "B,2020-05-05,5", "C,2020-05-05,5", "A,2022-05-05,5")
    plant("component", "remove", "C", "--date", "2025-03-01", "--reason", "cut out")
    assert plant.owed("2025-06-01", "share") == [("share", "2024-12-31", "missed")]


def test_years_earned_under_one_pack_do_not_hold_under_another(tmp_path):
    plant = UsPlant(tmp_path, "us-vvb", "2024-01-01").census("C,connector,gas").read("C,2024-05-05,5")
    plant("rules", "us-hon", "--effective", "2026-01-01")
    assert plant.owed("01-02", "routine", "share")[1:] == [
        ("routine", "12-31", "open"),
        ("share", "2028-12-31", "excused"),
    ]


def test_drips_and_pumps_that_leak_after_a_restart_are_not_in_the_pumps_percentage(tmp_path):
    plant = UsPlant(tmp_path, "us-hon").census(
        *(f"P{n},pump,light-liquid" for n in range(3)), "D,pump,light-liquid,dual-seal"
    )
    plant.read("P0,01-10,10,,visible", "D,01-10,1200", "P1,01-10,5", "P1,03-10,5000", "P2,03-10,5").down(
        "A,03-01,03-05"
    )
    assert periods(plant, "01-01", "03-31", "pump", "leaking", "percent") == [(0, 0), (0, None), (1, 0)]


def test_a_pump_that_is_tightened_with_no_repair_due_still_has_its_monthly_reading(tmp_path):
    plant = (
        UsPlant(tmp_path, "us-hon")
        .census("P,pump,light-liquid")
        .read("P,01-10,1500", "P,02-10,1400")
        .repair("P,01-12,01-12")
    )
    assert periods(plant, "02-01", "02-28", "pump", "monitored", "leaking") == [(1, 1)]


def test_a_repair_that_falls_due_between_two_periods_is_reported_with_the_first(tmp_path):
    plant, tags = UsPlant(tmp_path, "us-hon"), many("V", 250)
    plant.census(*(f"{tag},valve,gas" for tag in tags)).read(
        *a_round(tags, "01-10", tags[:5]), *a_round(tags, "04-20", ["V9"])
    )
    assert periods(plant, "04-01", "06-30", "valve", "last", "not_repaired") == [("2026-04-30", 1)]


def test_ethylene_oxide_has_rows_of_its_own(tmp_path):
    plant = (
        UsPlant(tmp_path, "us-hon")
        .census("C0,connector,gas,EtO", "C1,connector,gas,EtO")
        .read("C0,10-05,100", "C1,10-05,5")
    )
    assert ("ethylene-oxide", 2, 50, 1) in periods(
        plant, "10-01", "10-31", "connector", "designation", "monitored", "percent", "not_repaired"
    )


@pytest.mark.parametrize(
    ("rules", "owed"), [("us-vva", [("03-15", "missed")]), ("us-hon", [("03-15", "excused"), ("03-30", "open")])]
)
def test_a_release_as_the_unit_stops_is_not_forgotten(tmp_path, rules, owed):
    plant = UsPlant(tmp_path, rules).census("R,relief-valve,gas").event("R,03-10,release").down("A,03-10,03-25")
    assert [row[1:] for row in plant.owed("03-26", "follow-up")] == owed


def test_a_replaced_valve_is_monthly_again_and_a_replaced_pump_is_read_for_its_drip(tmp_path):
    plant = (
        UsPlant(tmp_path, "us-vva")
        .census("V,valve,gas", "P,pump,light-liquid")
        .event("V,04-15,replacement", "P,04-15,replacement")
    )
    plant.read("V,01-10,5", "V,02-10,5", "V,04-20,5", "V,05-10,5", "P,03-03,5").look(
        "P,03-02,dripping", "P,06-01,dripping"
    )
    assert [due for _duty, due, _state in plant.owed("06-02", "routine", tag="V")[2:]] == ["04-30", "05-31", "07-31"]
    assert plant.owed("06-02", "follow-up", tag="P")[-1] == ("follow-up", "06-06", "open")


def test_a_new_pump_that_has_had_its_first_reading_owes_the_next_month(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("P,pump,light-liquid,,,01-30").read("P,01-31,5")
    assert plant.owed("03-01", "routine")[0] == ("routine", "02-28", "missed")


def test_a_drip_that_is_declared_after_the_half_year_counts_in_the_next(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("P,pump,light-liquid").look("P,06-28,dripping").repair("P,07-01,07-01")
    rows = [row for half in (("01-01", "06-30"), ("07-01", "12-31")) for row in plant.periodic(*half)["months"]]
    assert [row["month"] for row in rows if row["found"]] == ["2026-07"]


def test_a_leak_on_a_stream_outside_the_programme_is_named_and_not_counted(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").rows("streams", "stream,in_programme", "water,no")
    plant.rows("components", "tag,type,service,unit,stream", "V,valve,gas,A,water").read("V,03-02,900")
    report = plant.periodic("01-01", "06-30")
    assert not any(row["found"] or row["late"] for row in report["months"])
    assert any("does not count" in note and "(V)" in note for note in report["notes"])


def test_a_failed_recheck_is_in_the_pumps_percentage_only_if_it_is_the_months_reading(tmp_path):
    plant = UsPlant(tmp_path, "us-hon").census("P,pump,light-liquid", "Q,pump,light-liquid")
    plant.read("P,06-25,5000", "P,07-08,5000", "Q,06-25,5000", "Q,07-08,5000", "Q,07-09,5", "Q,07-20,5")
    plant.repair("P,06-26,07-07", "Q,06-26,07-07", "Q,07-09,07-09")
    [july] = plant.periodic("07-01", "07-31")["periods"]
    assert (july["monitored"], july["leaking"], july["percent"]) == (2, 1, 50)
