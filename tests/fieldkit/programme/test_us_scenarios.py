"""Worked cases of the US and EU rules. Every date and figure was counted by hand from the clauses."""

import pytest

from tests.us_plant import UsPlant, a_round, many

PART_60 = ["us-vva", "us-ggga", "us-vvb"]
REPAIR = ("start", "finish", "recheck")


@pytest.mark.parametrize("rules", ["us-vva", "us-hon"])
def test_a_gas_relief_valve_passes_within_5_days_of_its_release_or_gets_a_new_disk(tmp_path, rules):
    plant = UsPlant(tmp_path, rules).census("R,relief-valve,gas", "D,relief-valve,gas,rupture-disk")
    plant.event("R,12-28,release", "D,12-28,release").read("R,12-31,530,30", "R,2027-01-02,520,30", "D,12-30,5")
    assert plant.owed("12-31", "follow-up", "routine", *REPAIR) == [("follow-up", "2027-01-02", "open")] * 2
    assert plant.leaks("12-31", "tag", "state", "finish_by") == [("R", "open", None)]
    assert plant.owed("2027-01-03", "follow-up", *REPAIR, tag="R") == [("follow-up", "2027-01-02", "met")]
    assert plant.owed("2027-01-03", "follow-up", tag="D") == [("follow-up", "2027-01-02", "missed")]
    assert not plant.found("2027-01-03", "detectable-emissions")
    plant.event("D,2027-01-02,new-disk")
    assert plant.owed("2027-01-03", "follow-up", tag="D") == [("follow-up", "2027-01-02", "met")]


@pytest.mark.parametrize(
    ("rules", "ppm", "is_leak"),
    [*((rules, 12000, True) for rules in PART_60), ("us-vva", 9999, False), ("us-hon", 9999, True)],
)
def test_a_heavy_liquid_drip_is_read_in_5_days_and_its_clocks_run_from_the_reading(tmp_path, rules, ppm, is_leak):
    plant = UsPlant(tmp_path, rules).census("V,valve,heavy-liquid").read("V,03-10,,,visible", f"V,03-13,{ppm}")
    assert (plant.owed("03-12", "follow-up", "routine"), plant.leaks("03-12")) == ([("follow-up", "03-15", "open")], [])
    assert plant.owed("03-14", "follow-up") == [("follow-up", "03-15", "met")]
    assert plant.leaks("03-14", "start_by", "finish_by") == ([("03-18", "03-28")] if is_leak else [])


def test_a_week_begins_on_the_day_that_the_site_says(tmp_path):
    plant = (
        UsPlant(tmp_path, "us-vva", "2026-02-02").census("P,pump,light-liquid").look("P,02-02,clear", "P,02-15,clear")
    )
    assert plant.owed("02-16", "visual") == [
        ("visual", "02-08", "met"),
        ("visual", "02-15", "met"),
        ("visual", "02-22", "open"),
    ]
    plant("settings", "week_starts=sunday")
    assert [row[1:] for row in plant.owed("02-16", "visual")[:3]] == [
        ("02-07", "met"),
        ("02-14", "missed"),
        ("02-21", "met"),
    ]


@pytest.mark.parametrize("by_reading", [False, True])
def test_a_pumps_drip_is_read_under_vva_and_is_a_leak_under_subpart_h(tmp_path, by_reading):
    vva, hon = (UsPlant(tmp_path, rules).census("P,pump,light-liquid") for rules in ("us-vva", "us-hon"))
    for plant in (vva, hon):
        (plant.read("P,02-02,,,visible") if by_reading else plant.look("P,02-02,dripping")).read("P,02-04,1500")
    assert (vva.owed("02-05", "follow-up"), vva.leaks("02-05")) == ([("follow-up", "02-07", "met")], [])
    assert hon.leaks("02-05", "found", "start_by", "finish_by") == [("02-02", "02-07", "02-17")]


def test_a_valve_that_leaked_is_monthly_until_two_clean_months_and_then_joins_the_next_quarter(tmp_path):
    vva, hon = (UsPlant(tmp_path, rules, "2025-10-01").census("V,valve,gas") for rules in ("us-vva", "us-hon"))
    for plant in (vva, hon):
        plant.read("V,2025-10-10,5", "V,2025-11-10,5", "V,01-20,800", "V,01-23,5", "V,02-17,5", "V,03-17,500")
        plant.read("V,03-19,5", "V,04-14,5", "V,05-12,5").repair("V,01-23,01-23", "V,03-19,03-19")
    assert vva.leaks("05-13", "found", "start_by", "finish_by", "late") == [
        ("01-20", "01-25", "02-04", False),
        ("03-17", "03-22", "04-01", False),
    ]
    assert [due for _duty, due, _state in vva.owed("06-15", "routine")[2:]] == [
        "01-31", "02-28", "03-31", "04-30", "05-31", "07-31",
    ]  # fmt: skip
    assert vva.json("duties", "--as-of", "2026-06-15", "--state", "open")[0]["opens"] == "2026-07-01"
    assert hon.owed("01-24", "follow-up") == [("follow-up", "04-23", "open")]


@pytest.mark.parametrize(("new_are_read", "due"), [(True, ("10-31", "semiannual")), (False, ("07-31", "quarterly"))])
def test_8_of_400_valves_is_a_good_quarter_and_10_ends_skipping(tmp_path, new_are_read, due):
    plant, old = UsPlant(tmp_path, "us-vva"), many("V", 398)
    plant.census(*(f"{tag},valve,gas" for tag in old), "N1,valve,gas,,,05-11", "N2,valve,gas,,,05-11")
    plant("add", "units", "unit=A", "skip_periods=yes")
    delayed, leaking = ["V0", "V1"], many("V", 8, first=2)
    plant.read(*a_round(old, "01-10"), *a_round(old, "02-10", delayed), *a_round(old, "04-10", delayed + leaking))
    plant.delay(*(f"{tag},02-12,12-31,purge" for tag in delayed))
    plant.repair(*(f"{tag},04-11,04-11" for tag in leaking)).read(*a_round(leaking, "04-12"))
    plant.read(*a_round(["N1", "N2"], "06-10" if new_are_read else "06-11"))
    assert plant.next_due("07-01", "V100") == due
    (reason,) = [row["reason"] for row in plant.json("due", "--as-of", "2026-07-01") if row["tag"] == "V100"]
    assert f"{'2.0' if new_are_read else '2.5'}% leaking in Q2 2026" in reason
    assert plant.owed("07-01", "routine", "follow-up", tag="N1")[:2] == [
        ("follow-up", "06-10", "met" if new_are_read else "late"),
        ("routine", "06-30", "met"),
    ]


@pytest.mark.parametrize(("difficult", "findings"), [(11, 0), (12, 1)])
def test_difficult_valves_must_be_under_3_percent(tmp_path, difficult, findings):
    plant = UsPlant(tmp_path, "us-vva")
    plant.census(*(f"V{n},valve,gas,,{'difficult' if n < difficult else ''}" for n in range(400)))
    assert [severity for severity, _tags in plant.found("01-15", "difficult-cap")] == ["violation"] * findings


@pytest.mark.parametrize("rules", PART_60)
def test_the_semiannual_report_and_the_duties_that_a_shutdown_brings(tmp_path, rules):
    plant = UsPlant(tmp_path, rules).census("A,valve,gas", "B,valve,gas", "K,compressor,gas", "P,pump,light-liquid")
    plant.read("A,02-24,900", "A,03-11,5", "B,03-25,900").look("K,02-02,,tripped").down("A,10-12,10-19")
    plant.repair("A,02-25,03-11", "B,03-27", "K,02-03,02-20").delay("B,03-30,12-31,shutdown,It cannot be isolated")
    report = plant.periodic("01-01", "06-30")
    counts = {(row["month"], row["type"]): (row["found"], row["delayed"], row["late"]) for row in report["months"]}
    assert {key: own for key, own in counts.items() if any(own)} == {
        ("2026-02", "valve"): (1, 0, 0),
        ("2026-02", "compressor"): (1, 0, 1),
        ("2026-03", "valve"): (1, 0, 0),
        ("2026-04", "valve"): (0, 1, 0),
    }
    assert len(counts) == 6 * (4 if rules == "us-vvb" else 3)
    assert [(row["tag"], row["delay_reason"]) for row in report["delays"]] == [("B", "It cannot be isolated")]
    assert report["shutdowns"] == []
    assert plant.owed("10-13", "finish", tag="B") == [("finish", "10-18", "open")]
    plant("repair", "finish", "B", "--date", "2026-10-15")
    assert plant.owed("10-20", "finish", "recheck", tag="B") == [
        ("finish", "10-18", "met"),
        ("recheck", "11-03", "open"),
    ]
    assert plant.periodic("07-01", "12-31")["shutdowns"] == [{"unit": "A", "first": "2026-10-12", "last": "2026-10-18"}]


def test_nonrepairable_valves_count_beyond_1_percent_and_the_mean_of_two_quarters_decides(tmp_path):
    plant, valves, stuck = UsPlant(tmp_path, "us-hon"), many("V", 1000), many("V", 12)
    plant.census(*(f"{tag},valve,gas" for tag in valves)).delay(*(f"{tag},01-12,2027-12-31,shutdown" for tag in stuck))
    found = {"01": many("V", 14, 12), "04": many("V", 19, 14), "07": many("V", 25, 19)}
    plant.read(*(row for month, new in found.items() for row in a_round(valves, f"{month}-10", stuck + new)))
    plant.repair(*(f"{tag},{month}-11,{month}-11" for month, new in found.items() for tag in new))
    plant.read(*(row for month, new in found.items() for row in a_round(new, f"{month}-12")))
    assert [(row["leaking"], row["percent"]) for row in plant.periodic("01-01", "09-30")["periods"]] == [
        (14, 1.4), (7, 0.7), (8, 0.8),
    ]  # fmt: skip
    assert plant.next_due("10-01", "V500") == ("12-31", "quarterly")
    plant("add", "units", "unit=A", "skip_periods=yes")
    assert plant.next_due("07-01", "V500") == ("09-30", "quarterly")  # a mean of 1.05%
    assert plant.next_due("10-01", "V500") == ("2027-03-31", "semiannual")  # and of 0.75%


@pytest.mark.parametrize(
    ("count", "leaks", "starts"), [(40, (3, 5, 4, 4, 5, 3), True), (20, (2, 3, 2, 3, 2, 3), False)]
)
def test_pumps_call_for_a_programme_at_the_greater_of_10_percent_and_3(tmp_path, count, leaks, starts):
    plant, pumps = UsPlant(tmp_path, "us-hon"), many("P", count)
    plant.census(*(f"{tag},pump,light-liquid" for tag in pumps))
    plant.read(*(row for month, n in enumerate(leaks, 1) for row in a_round(pumps, f"0{month}-10", pumps[:n])))
    assert not plant.found("06-30", "pump-improvement")
    assert bool(plant.found("07-01", "pump-improvement")) == starts
    assert [row["what"] for row in plant.periodic("01-01", "06-30")["starts"]] == ["pump-improvement"] * starts


def test_a_pump_that_leaks_within_a_month_of_its_startup_is_left_out(tmp_path):
    plant, pumps = UsPlant(tmp_path, "us-hon"), many("P", 40)
    plant.census("P0,pump,light-liquid,,,02-20", *(f"{tag},pump,light-liquid" for tag in pumps[1:]))
    plant.read(*a_round(pumps, "03-10", pumps[:5]))
    assert plant.periodic("03-01", "03-31")["periods"][0]["percent"] == pytest.approx(100 * 4 / 39)


@pytest.fixture
def connectors(tmp_path):
    def surveyed(rules):
        plant, tags = UsPlant(tmp_path, rules, "2025-01-01"), many("C", 4000)
        plant.census(*(f"{tag},connector,gas" for tag in tags)).read(*a_round(tags, "2025-05-05", tags[-9:]))
        return plant, tags

    return surveyed


@pytest.mark.parametrize(("leaks", "due"), [(7, "2029-12-15"), (6, "2033-12-31")])
def test_half_the_connectors_are_read_in_4_years_and_say_when_the_rest_are(connectors, leaks, due):
    plant, tags = connectors("us-vvb")
    assert plant.owed("01-02", "share") == [("share", "2029-12-31", "open")]
    plant.read(*a_round(tags[:1000], "2029-03-01", tags[:leaks]), *a_round(tags[1000:2000], "2029-06-15"))
    assert plant.owed("2029-06-16", "share") == [("share", "2029-12-31", "met")]
    assert plant.next_due("2029-06-16", "C3000")[0] == due
    plant.repair("C0,2029-04-14,2029-04-14").read("C0,2029-04-14,5")
    assert plant.owed("2029-06-16", "follow-up", tag="C0") == [("follow-up", "2029-07-13", "open")]


def test_the_same_survey_earns_only_2_years_under_subpart_h(connectors):
    assert connectors("us-hon")[0].next_due("01-02", "C0") == ("2027-12-31", "biennial")


@pytest.mark.parametrize(("programme", "repairs"), [("first", (1, 3, 1)), ("later", (3, 5, 3))])
def test_the_chemical_sectors_thresholds_are_above_and_cmr_2_counts_as_other(desk, programme, repairs):
    first = 'extends = "ispra-wgc"\n[leak]\nppm = { default = 5000 }\ncmr_ppm = { default = 1000 }'
    desk("rules", desk.file("first.toml", first) if programme == "first" else "ispra-wgc", "--throughout")
    desk.load("streams", "stream,carcinogenic,cmr\nother,no,\ncmr-1,no,yes\ncmr-2,yes,no")
    points = [
        (f"{stream}:{ppm}", stream, ppm)
        for stream in ("other", "cmr-1", "cmr-2")
        for ppm in (500, 501, 1000, 1001, 5000, 5001)
    ]
    desk.load("components", "tag,type,service,stream\n" + "\n".join(f"{tag},valve,gas,{s}" for tag, s, _ppm in points))
    desk.load("readings", "tag,date,ppm\n" + "\n".join(f"{tag},2026-03-02,{ppm}" for tag, _stream, ppm in points))
    streams = [row["tag"].split(":")[0] for row in desk.json("leaks", "--as-of", "2026-03-03")]
    assert tuple(map(streams.count, ("other", "cmr-1", "cmr-2"))) == repairs
