"""What each kind of equipment owes under the US packs, and a unit's own pack."""

import json

import pytest

from tests.support import Desk
from tests.us_plant import UsPlant, a_round, many

LIMITS = {
    "us-vva": {
        "valve,gas": 500, "valve,heavy-liquid": 10000, "relief-valve,light-liquid": 10000, "pump,light-liquid": 2000,
        "pump,light-liquid,monomer": 5000, "pump,light-liquid,monomer+dual-seal": 2000, "pump,heavy-liquid": 10000,
        "pump,light-liquid,NDE": 530, "flange,heavy-liquid": 10000, "other,gas,vent-duct": 531,
    },
    "us-ggga": {"valve,gas": 500, "connector,gas": 10000, "pump,light-liquid": 2000},
    "us-vvb": {"valve,gas": 100, "valve,gas,NDE": 130, "connector,gas": 500, "valve,heavy-liquid": 10000},
    "us-hon": {
        "valve,gas": 500, "pump,light-liquid": 1000, "pump,light-liquid,food": 2000, "pump,light-liquid,monomer": 5000,
        "agitator,gas": 10000, "pump,heavy-liquid": 2000, "agitator,heavy-liquid": 10000, "valve,heavy-liquid": 500,
        "valve,gas,EtO": 100, "connector,gas,EtO": 100, "pump,light-liquid,EtO": 500, "compressor,gas,NDE": 530,
    },
}  # fmt: skip


@pytest.mark.parametrize("rules", LIMITS)
def test_each_leak_definition_at_its_edge_with_a_background_of_30(tmp_path, rules):
    limits = {f"C{number:02}": pair for number, pair in enumerate(LIMITS[rules].items())}
    plant = UsPlant(tmp_path, rules).census(*(f"{tag},{what}" for tag, (what, _ppm) in limits.items()))
    plant.read(
        *(f"{tag},09-0{2 + more},{ppm - 1 + more},30" for tag, (_what, ppm) in limits.items() for more in (0, 1))
    )
    assert plant.leaks("09-04", "tag", "found") == [(tag, "09-03") for tag in limits]


@pytest.mark.parametrize(
    ("rules", "owed"),
    [
        (
            "us-vva",
            {
                "pump,light-liquid": "routine visual", "pump,light-liquid,dual-seal": "sensor visual",
                "pump,light-liquid,dual-seal+alarmed": "visual", "pump,light-liquid,routed": "",
                "pump,light-liquid,NDE": "routine", "pump,heavy-liquid": "", "compressor,gas": "sensor",
                "compressor,gas,hydrogen": "sensor", "connector,gas": "", "relief-valve,gas": "", "valve,gas,vacuum": "",
                "open-ended-line,gas": "", "valve,gas,routed": "routine", "valve,gas,,unsafe": "",
            },
        ),
        ("us-ggga", {"compressor,gas,hydrogen": "", "compressor,gas": "sensor", "connector,gas": ""}),
        ("us-vvb", {"flange,gas": "routine", "connector,gas,ceramic": "", "connector,gas,,difficult": ""}),
        ("us-hon", {"agitator,gas": "routine visual", "pump,light-liquid,sealless": "", "connector,gas": "routine"}),
    ],
)  # fmt: skip
def test_who_owes_which_recurring_duties(tmp_path, rules, owed):
    plant = UsPlant(tmp_path, rules).census(*(f"C{number},{what}" for number, what in enumerate(owed)))
    rows = plant.json("duties", "--as-of", "2026-01-02")
    names = [" ".join(sorted({row["duty"] for row in rows if row["tag"] == f"C{n}"})) for n in range(len(owed))]
    assert dict(zip(owed, names, strict=True)) == owed


def test_a_designation_holds_from_its_day(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("P,pump,light-liquid")
    plant(
        "component", "edit", "P", "designation=Dual seal, alarmed", "--effective", "2026-03-01", "--reason", "New seal"
    )
    assert [due for _duty, due, _state in plant.owed("06-01", "routine", "sensor")] == ["01-31", "02-28"]
    assert [row["designation"] for row in plant.json("components", "--where", "designation=alarmed")] == [
        "dual-seal+alarmed"
    ]
    assert "is not known" in plant("component", "edit", "P", "designation=dual-seal+x", "--reason", "x", code=2).err


def test_what_was_only_seen_is_no_monthly_reading(tmp_path):
    plant = UsPlant(tmp_path, "us-hon").census("P,pump,light-liquid").read("P,01-10,,,visible")
    assert plant.owed("02-01", "routine")[0] == ("routine", "01-31", "missed")


def test_a_sign_that_is_removed_owes_no_reading_and_stops_emitting(tmp_path):
    plant = UsPlant(tmp_path, "us-vva", "2025-01-01").census("V,valve,heavy-liquid").read("V,2025-03-10,,,odour")
    for_the_year = plant.json("emissions", "--year", 2025)["toc_kg"]
    plant.repair("V,2025-03-12,2025-03-12")
    assert (plant.owed("2025-04-01", "follow-up", "start"), plant.leaks("2025-04-01")) == (
        [("follow-up", "2025-03-15", "met")],
        [],
    )
    assert plant.json("emissions", "--year", 2025, "--quarter", 3)["toc_kg"] < for_the_year / 100


@pytest.mark.parametrize(("designation", "duties"), [("", ["finish", "start"]), ("dual-seal", ["finish"])])
def test_a_drip_that_is_worked_on_unread_is_a_leak_since_it_was_seen(tmp_path, designation, duties):
    plant = UsPlant(tmp_path, "us-vva").census(f"P,pump,light-liquid,{designation}").look("P,03-02,dripping")
    plant.repair("P,03-05,03-06")
    assert plant.leaks("04-01", "found", "finish_by", "closed", "late") == [("03-02", "03-17", "03-06", False)]
    assert sorted(name for name, *_rest in plant.owed("04-01", "start", "finish", "recheck")) == duties


@pytest.mark.parametrize(("designation", "duties"), [("", 1), ("dual-seal", 2)])
def test_a_single_seal_that_passed_after_one_drip_is_not_read_for_the_next(tmp_path, designation, duties):
    plant = UsPlant(tmp_path, "us-vva").census(f"P,pump,light-liquid,{designation}")
    assert (
        len(plant.look("P,03-02,dripping", "P,03-09,dripping").read("P,03-03,40").owed("04-01", "follow-up")) == duties
    )


def test_a_pump_under_subpart_h_leaks_from_1000_and_is_repaired_from_2000(tmp_path):
    plant = UsPlant(tmp_path, "us-hon").census("P,pump,light-liquid").read("P,01-10,1999", "P,02-10,2000")
    assert plant.leaks("02-11", "found", "finish_by", "late") == [("01-10", None, False), ("02-10", "02-25", False)]


def test_detectable_emissions_and_an_open_line_are_violations_in_themselves(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("R,relief-valve,gas", "N,valve,gas,nde", "O,open-ended-line,gas")
    plant.read("R,03-02,600,10", "N,03-02,530.3,30.3").look("O,03-02,uncapped")
    assert plant.found("03-03", "detectable-emissions") == [("violation", ["N", "R"])]
    assert plant.found("03-03", "uncapped") == [("violation", ["O"])]


def test_a_relief_valve_that_leaves_service_is_read_on_its_return_under_subpart_h(tmp_path):
    plant = UsPlant(tmp_path, "us-hon").census("R,relief-valve,gas")
    plant.event("R,03-02,release", "R,03-03,out-of-service", "R,04-01,in-service")
    assert plant.owed("04-02", "follow-up") == [("follow-up", "03-07", "excused"), ("follow-up", "04-06", "open")]


def test_skipping_is_an_election_and_two_good_quarters_skip_one(tmp_path):
    plant = UsPlant(tmp_path, "us-vva", "2026-04-01").census("V,valve,gas").read("V,04-10,5", "V,05-10,5", "V,07-10,5")
    assert plant.next_due("10-01", "V") == ("10-31", "quarterly")
    plant("add", "units", "unit=A", "skip_periods=yes", "effective=2026-10-01")
    assert plant.next_due("10-01", "V") == ("2027-01-31", "semiannual")


def test_five_good_quarters_skip_three(tmp_path):
    plant = UsPlant(tmp_path, "us-vva", "2025-01-01").census("V,valve,gas")
    plant.read(*(f"V,{month}-10,5" for month in ("2025-01", "2025-02", "2025-04", "2025-07", "2025-10", "2026-01")))
    plant("add", "units", "unit=A", "skip_periods=yes")
    assert plant.next_due("04-01", "V") == ("2027-01-31", "annual")


@pytest.mark.parametrize(
    ("valves", "programme", "due"),
    [(250, "no", ("04-30", "monthly")), (249, "no", ("06-30", "quarterly")), (250, "yes", ("06-30", "quarterly"))],
)
def test_2_percent_makes_valves_monthly_at_a_site_of_250(tmp_path, valves, programme, due):
    plant, tags = UsPlant(tmp_path, "us-hon"), many("V", valves)
    plant.census(*(f"{tag},valve,gas" for tag in tags)).read(*a_round(tags, "01-10", tags[:5]))
    plant("add", "units", "unit=A", f"valve_improvement={programme}")
    assert plant.next_due("04-01", "V100") == due


def test_a_unit_has_its_own_pack_from_its_day_and_can_go_back(desk):
    desk.load("components", "tag,type,service,unit\nA1,valve,gas,A\nB1,valve,gas,B")
    desk.load("units", "unit,ogi_frequency,rules,effective\nB,monthly,,\nB,,US-VVb,2026-03-01\nB,,site,2026-09-01")
    days = ("02-02", "03-02", "03-04", "09-02")
    desk.load(
        "readings",
        "tag,date,ppm\n" + "\n".join(f"{t},2026-{d},{5 if d == '03-04' else 150}" for t in ("A1", "B1") for d in days),
    )
    (leak,) = desk.json("leaks", "--all")
    assert (leak["tag"], leak["found"], leak["finish_by"], "60.482-7b" in leak["reason"]) == (
        "B1",
        "2026-03-02",
        "2026-03-17",
        True,
    )
    assert {row["duty"] for row in desk.json("duties", "--unit", "B", "--year", 2026)} == {"ogi", "start", "finish"}
    assert "Use one of" in desk.load("units", "unit,rules\nA,us-uu", code=2).err


def test_a_units_pack_is_stored_whole_and_outlives_its_file(tmp_path):
    desk = Desk(tmp_path).init().valves("V")
    own = desk.file("permit.toml", 'extends = "us-vva"\n[leak]\nppm = { valve = 200 }')
    desk("rules", own, "--unit", "A", "--throughout")
    own.unlink()
    desk.load("readings", "tag,date,ppm\nV,2026-03-02,200")
    assert "200 ppm (permit)" in desk.json("leaks")[0]["reason"]
    with desk.site() as site:
        assert json.loads(site.conn.execute("SELECT pack FROM now_units").fetchone()[0])["leak"]["ppm"]["valve"] == 200
    desk("correct", desk.json("list", "units")[0]["id"], "rules=ispra", "--reason", "A slip")
    assert desk.json("leaks") == []


def test_two_yearly_readings_under_120_days_apart_are_a_warning_until_it_is_read_again(tmp_path):
    plant = UsPlant(tmp_path, "us-vva", "2025-01-01").census("V,valve,gas,nde").read("V,2025-12-01,5", "V,03-30,5")
    assert plant.found("04-01", "too-soon") == [("warning", ["V"])]
    assert plant.read("V,03-31,5").found("04-01", "too-soon") == []


def test_a_leak_that_was_seen_and_also_read_needs_its_recheck(tmp_path):
    plant = (
        UsPlant(tmp_path, "us-vva").census("K,compressor,gas").read("K,03-02,20000,,visible").repair("K,03-03,03-03")
    )
    assert plant.owed("03-04", "recheck") == [("recheck", "03-17", "open")]


def test_a_monthly_unit_is_not_freed_by_months_that_it_left_unread(tmp_path):
    plant, tags = UsPlant(tmp_path, "us-hon"), many("V", 250)
    plant.census(*(f"{tag},valve,gas" for tag in tags)).read(
        *a_round(tags, "01-10", tags[:5]), "V9,04-10,5", "V9,05-10,5"
    )
    assert plant.next_due("06-01", "V9") == ("06-30", "monthly")


@pytest.mark.parametrize("rules", ["us-vva", "us-hon"])
def test_a_first_attempt_that_works_on_the_spot_is_a_repair(tmp_path, rules):
    plant = UsPlant(tmp_path, rules).census("V,valve,gas").read("V,03-10 09:00,900", "V,03-10 09:20,20")
    plant.repair("V,03-10 09:10")
    assert plant.leaks("05-01", "closed", "late") == [("03-10", False)]
    assert {state for *_rest, state in plant.owed("05-01", "start", "finish", "recheck")} == {"met"}


def test_exempt_equipment_owes_nothing_in_an_ogi_unit(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("V,valve,gas", "X,valve,gas,vacuum", "P,pump,light-liquid,routed")
    plant("add", "units", "unit=A", "ogi_frequency=bimonthly")
    assert plant.found("2027-01-01", "overdue") == [("violation", ["V"])]
    assert {tuple(tags) for _severity, tags in plant.found("2027-01-01", "m21-coverage")} == {("V",)}


@pytest.mark.parametrize("method", ["correlation", "ogi"])
def test_a_drip_stops_emitting_at_a_passing_reading_or_at_a_repair_that_no_reading_is_owed_for(tmp_path, method):
    plant = UsPlant(tmp_path, "us-vva", "2025-01-01").census("A,pump,light-liquid", "B,pump,light-liquid")
    plant.read(
        "A,2025-03-03,,,visible",
        "A,2025-03-04,10",
        "B,2025-01-06,,,visible",
        "B,2025-01-07,10",
        "B,2025-03-03,,,visible",
    )
    plant.repair("B,2025-03-04,2025-03-04")
    # Pegged, a pump gives 0.14 kg/h, or 300 kg in a quarter.
    assert plant.json("emissions", "--year", 2025, "--quarter", 3, "--method", method)["toc_kg"] < 10


def test_a_pumps_recheck_is_its_reading_for_that_month(tmp_path):
    plant = UsPlant(tmp_path, "us-vva").census("P,pump,light-liquid").read("P,01-28,9000", "P,02-03,5")
    assert plant.repair("P,02-02,02-02").owed("03-01", "routine")[1] == ("routine", "02-28", "met")


@pytest.mark.parametrize("rules", ["us-vva", "us-hon"])
def test_a_camera_stands_for_no_test_of_no_detectable_emissions(tmp_path, rules):
    plant = UsPlant(tmp_path, rules).census(
        "K,compressor,gas,no-detectable-emissions", "D,pump,light-liquid,dual-seal", "R,relief-valve,gas,rupture-disk"
    )
    plant("add", "units", "unit=A", "ogi_frequency=bimonthly")
    plant.read("K,03-05,900").repair("K,03-07,03-07")
    plant.rows("ogi-checks", "camera,time,gas,purity,flow_g_h,seen,distance_m", "CAM-1,03-10,propane,99,30,yes,5")
    plant.rows("ogi", "camera,tag,time,leak,distance_m", "CAM-1,K,03-10,no,3")
    assert plant.owed("07-01", "routine", "ogi") == [("routine", "12-31", "met"), ("routine", "2027-12-31", "open")]
    assert plant.leaks("03-11", "state") == [("awaiting-recheck",)]


def test_a_pass_ends_work_that_began_after_the_delay(tmp_path):
    plant = UsPlant(tmp_path, "us-hon").census("V,valve,gas").read("V,03-10,900", "V,03-16,20", "V,05-06,5")
    plant.repair("V,03-11", "V,05-02").delay("V,03-12,06-30,shutdown")
    assert plant.leaks("07-01", "closed", "late") == [("05-06", False)]
