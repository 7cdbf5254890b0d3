"""Grounds for delay, the end that each allows, and shutdowns."""

import pytest

from tests.us_plant import UsPlant


def leaking(tmp_path, rules="us-vva", component="V,valve,gas"):
    """Found on 2 March, so the first attempt is due on the 7th and the repair on the 17th."""
    return UsPlant(tmp_path, rules).census(component).read("V,03-02,20000")


def finish(plant, as_of):
    (row,) = plant.owed(as_of, "finish")
    return row[1:]


@pytest.mark.parametrize("rules", ["us-vva", "us-hon"])
def test_a_delay_does_not_excuse_the_first_attempt(tmp_path, rules):
    plant = leaking(tmp_path, rules).delay("V,03-03,06-30,purge")
    assert plant.owed("03-20", "start", "finish") == [("start", "03-07", "missed"), ("finish", "06-30", "open")]


@pytest.mark.parametrize("reason", ["because x", "No shutdown is needed", "parts"])
def test_a_delay_with_no_ground_is_a_finding_and_moves_nothing(tmp_path, reason):
    plant = leaking(tmp_path).repair("V,03-03")
    said = plant("repair", "delay", "V", "--until", "2099-01-01", "--reason", reason, "--decided", "2026-03-04").out
    assert "The delay moves no date" in said
    assert (finish(plant, "04-01"), plant.found("04-01", "delay-ground")) == (
        ("03-17", "missed"),
        [("violation", ["V"])],
    )
    (delay,) = [row for row in plant.json("list", "repairs") if row["delay_until"]]
    plant("correct", delay["id"], "delay_ground=purge", "delay_approver=MANAGER-1", "--reason", "It was left out")
    assert (finish(plant, "04-01"), plant.found("04-01", "delay-ground")) == (("2099-01-01", "open"), [])


def test_a_reason_that_names_a_shutdown_is_taken_as_that_ground_and_the_audit_says_so(tmp_path):
    plant = leaking(tmp_path)
    plant("repair", "delay", "V", "--until", "2099-01-01", "--reason", "Needs a turnaround", "--decided", "2026-03-04")
    assert finish(plant, "04-01") == ("2099-01-01", "open")
    assert [plant.found("04-01", code)[0][0] for code in ("delay-inferred", "delay-approver", "delay-end")] == [
        "warning", "violation", "warning",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("rules", "component", "ground", "due"),
    [
        ("us-vva", "V,pump,light-liquid", "new-seal", "09-02"),
        ("us-vva", "V,pump,light-liquid", "purge", "03-17"),
        ("us-vva", "V,valve,gas", "new-seal", "03-17"),
        ("us-vva", "V,valve,gas", "isolated", "03-17"),  # it never left service
        ("us-hon", "V,agitator,light-liquid", "purge", "2027-12-31"),
        ("us-vva", "V,agitator,light-liquid", "purge", "03-17"),
    ],
)
def test_each_ground_is_open_to_some_equipment(tmp_path, rules, component, ground, due):
    plant = leaking(tmp_path, rules, component).delay(f"V,03-04,2027-12-31,{ground}")
    assert (finish(plant, "03-10")[0], bool(plant.found("03-10", "delay-ground"))) == (due, due == "03-17")


def test_a_ground_that_is_not_open_is_refused_when_typed(tmp_path):
    words = ["repair", "delay", "V", "--until", "2026-09-01", "--reason", "x", "--ground", "new-seal"]
    assert "shutdown, isolated, purge, out-of-stock" in leaking(tmp_path)(*words, code=2).err


def test_isolation_ends_on_the_return_to_service(tmp_path):
    plant = leaking(tmp_path).delay("V,03-04,12-31,isolated").event("V,03-05,out-of-service", "V,06-10,in-service")
    assert [finish(plant, day) for day in ("06-09", "06-11")] == [("12-31", "open"), ("06-10", "missed")]


@pytest.mark.parametrize(
    ("stops", "until", "due"),
    [
        (["A,06-01 08:00,06-01 20:00"], "12-31", "12-31"),  # under 24 hours
        (["A,06-01 08:00,06-01 20:00,yes"], "12-31", "06-01"),
        (["A,06-01,06-05,no", "A,09-01,09-05"], "12-31", "09-04"),
        (["B,06-01,06-05"], "12-31", "12-31"),
        (["A,06-01,06-20"], "06-05", "06-19"),  # it had begun by the day expected
        (["A,06-01,06-20"], "05-31", "05-31"),
    ],
)
def test_a_delay_for_a_shutdown_ends_with_the_units_next(tmp_path, stops, until, due):
    assert finish(leaking(tmp_path).delay(f"V,03-04,{until},shutdown").down(*stops), "11-01")[0] == due


def test_deciding_again_does_not_pass_over_a_shutdown(tmp_path):
    plant = leaking(tmp_path).delay("V,03-04,06-30,shutdown", "V,06-03,12-31,shutdown")
    assert finish(plant.down("A,06-01,06-05", "A,11-01,11-05"), "12-01") == ("06-04", "missed")


@pytest.mark.parametrize(
    ("rules", "second", "due"),
    [("us-vva", "11-04", "2027-06-04"), ("us-vva", "12-04", "12-09"), ("us-hon", "11-04", "12-09")],
)
def test_a_valve_that_is_out_of_stock_may_pass_one_shutdown(tmp_path, rules, second, due):
    plant = leaking(tmp_path, rules).delay("V,03-04,06-30,shutdown", "V,06-03,2028-01-01,out-of-stock")
    assert finish(plant.down("A,06-01,06-05", f"A,{second},12-10", "A,2027-06-01,2027-06-05"), "2027-07-01")[0] == due


@pytest.mark.parametrize(("rules", "closed"), [("us-vva", "07-10"), ("us-hon", None)])
def test_a_delayed_leak_that_stops_needs_two_clean_months_in_a_row(tmp_path, rules, closed):
    plant = (
        leaking(tmp_path, rules).delay("V,03-04,12-31,purge").read("V,03-20,5", "V,04-10,5", "V,06-10,5", "V,07-10,5")
    )
    assert plant.leaks("08-01", "closed") == [(closed,)]


def test_subpart_h_sets_no_date_for_the_reading_after_a_shutdown(tmp_path):
    plant = leaking(tmp_path, "us-hon").delay("V,03-04,06-30,shutdown").down("A,06-01,06-05").repair("V,06-02,06-03")
    assert plant.owed("08-01", "recheck")[0][2] == "excused"
    assert plant.leaks("08-01", "state", "recheck_by") == [("awaiting-recheck", None)]


def test_ethylene_oxide_has_its_own_limits_from_its_day_and_no_delay_but_isolation(tmp_path):
    plant = UsPlant(tmp_path, "us-hon").census("V,valve,gas,EtO").read("V,07-14,100", "V,07-15,100")
    plant.delay("V,07-16,12-31,shutdown")
    assert (plant.leaks("08-01", "found"), finish(plant, "08-01")) == ([("07-15",)], ("07-30", "missed"))
    assert plant.next_due("08-01", "V")[1] == "monthly"
    plant("settings", "ethylene_oxide_from=2028-07-15")
    assert plant.leaks("08-01") == []


def test_a_new_disk_can_be_delayed_with_no_leak(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("D,relief-valve,gas,rupture-disk").event("D,03-02,release")
    words = ["--until", "2026-06-30", "--reason", "x", "--ground", "shutdown", "--decided", "2026-03-05"]
    assert "Due by 2026-06-30" in plant("repair", "delay", "D", *words).out
    assert (plant.owed("04-01", "follow-up"), plant.found("04-01", "stray-delay")) == (
        [("follow-up", "06-30", "open")],
        [],
    )


@pytest.mark.parametrize("rules", ["us-vva", "us-hon"])
def test_a_delay_after_an_unchecked_attempt_says_that_it_failed(tmp_path, rules):
    plant = leaking(tmp_path, rules).repair("V,03-04,03-04").delay("V,03-10,06-30,shutdown").down("A,06-01,06-05")
    plant.read("V,04-10,20000")
    assert plant.owed("07-01", "start", "finish", "recheck") == [
        ("start", "03-07", "met"), ("recheck", "03-17", "excused"), ("finish", "06-04", "missed"),
    ]  # fmt: skip
    assert "2026-04-10" in {row["done"] for row in plant.json("duties", "--state", "met") if row["duty"] == "routine"}


def test_the_first_reading_after_a_turnaround_is_the_routine_one_under_subpart_h(tmp_path):
    plant = leaking(tmp_path, "us-hon").delay("V,03-04,06-30,shutdown").down("A,04-08,04-15").repair("V,04-10,04-10")
    assert plant.owed("05-01", "follow-up") == [("follow-up", "07-10", "open")]
    assert plant.read("V,05-10,5").owed("07-01", "routine", "follow-up")[1:3] == [
        ("routine", "06-30", "met"),
        ("follow-up", "07-10", "met"),
    ]


def test_a_delay_with_no_day_does_not_join_two_leaks(tmp_path):
    plant = leaking(tmp_path).repair("V,03-03").read("V,03-05,5", "V,07-10,5000")
    plant.load("repairs", "tag,delay_until,delay_reason,delay_ground\nV,2026-03-31,x,purge")
    assert plant.leaks("08-01", "found", "late") == [("03-02", False), ("07-10", True)]


def test_a_leak_found_in_starting_up_waits_for_the_next_shutdown(tmp_path):
    plant = leaking(tmp_path).down("A,02-20,03-02 05:00").delay("V,03-02,12-31,shutdown")
    assert finish(plant, "04-01") == ("12-31", "open")


def test_a_recheck_is_due_15_days_after_the_restart_or_the_return_that_follows_the_work(tmp_path):
    plant = leaking(tmp_path).census("P,pump,light-liquid").read("P,03-02,20000").down("A,04-14,04-21")
    plant.delay("V,03-04,2027-10-01,out-of-stock", "P,03-04,12-31,isolated").repair("V,04-15,04-15", "P,05-05,05-05")
    plant.event("P,03-03,out-of-service", "P,06-10 22:00,in-service")
    assert plant.owed("06-11", "recheck") == [("recheck", "05-06", "missed"), ("recheck", "06-25", "open")]


def test_a_ground_must_still_be_open_on_the_day_decided(tmp_path):
    plant = UsPlant(tmp_path, "us-hon").census("V,valve,gas,EtO").read("V,07-10,900").delay("V,07-22,12-31,shutdown")
    assert finish(plant, "08-01") == ("07-25", "missed")


def test_putting_off_a_delay_by_a_correction_says_that_it_is_a_new_decision(tmp_path):
    plant = leaking(tmp_path).delay("V,03-04,06-30,purge")
    delay = plant.json("list", "repairs")[0]["id"]
    assert "new decision" in plant("correct", delay, "delay_until=2026-10-20", "--reason", "A slip").err
