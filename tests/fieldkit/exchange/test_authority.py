"""Who may do what: retirement, roles and review, and the founding key."""

import itertools
import re
import time

import pytest

from fieldkit import FieldkitError
from tests.fleet import WHY, Walk, add_reading, standing
from tests.support import Desk

DAY = 86_400


def reading_id(desk, tag):
    return desk.json("readings", "--tag", tag)[-1]["id"]


def leaks(desk):
    return [leak["tag"] for leak in desk.json("leaks")]


@pytest.mark.parametrize("order", ["at once", "office hears first", "laptop hears first"])
def test_of_two_devices_that_retire_each_other_the_senior_wins(fleet, order):
    office, laptop = fleet.office, fleet.laptop
    for hour in range(3):  # so that the office's clock is ahead
        add_reading(office, "V2", f"2025-03-04 0{hour}:00", 60_000)
    if order == "office hears first":
        laptop("sync", "retire", "office"), fleet.sync(laptop)
        assert "retired by laptop" in fleet.sync(office).err
    office("sync", "retire", "laptop")
    if order == "laptop hears first":
        fleet.sync(office), fleet.sync(laptop)
    if order != "office hears first":
        laptop("sync", "retire", "office")
    add_reading(office, "V3", "2025-03-05 09:00", 70_000)
    fleet.meet(laptop)
    for desk in (office, laptop):
        assert (standing(desk), leaks(desk)) == ({"office": "admitted", "laptop": "retired"}, ["V1", "V2", "V3"])
    office("sync", "admit", "laptop")
    assert set(standing(office).values()) == {"admitted"}, "taking it back must not revive what it decided"


def test_seniority_is_the_order_of_admission_and_a_retired_device_has_no_say_through_others(fleet):
    laptop, second = fleet.laptop, fleet.admitted("second")
    fleet.meet(laptop, second)
    puppet = second.laptop("puppet")
    laptop("sync", "retire", "second")
    second("sync", "retire", "laptop"), second("sync", "role", "laptop", "field")
    puppet("sync", "retire", "laptop"), puppet("sync", "retire", "office")
    puppet.send(second, "--trust")
    fleet.meet(second, laptop)
    rows = {row["name"]: (row["state"], row["role"]) for row in fleet.office.json("sync", "status")}
    assert [rows[name] for name in ("office", "laptop")] == [("admitted", "office")] * 2
    assert rows["second"][0] == "retired"


def test_an_old_office_can_be_retired_by_the_new_one(fleet):
    fleet.laptop("sync", "retire", "office")
    fleet.meet(fleet.laptop)
    assert "does not count" in add_reading(fleet.office, "V2", "2025-03-04 09:00", 60_000).err
    assert leaks(fleet.office) == ["V1"]
    with pytest.raises(FieldkitError, match="retired"):
        Walk(fleet.office)


@pytest.fixture
def field(fleet):
    fleet.office("sync", "role", "laptop", "field")
    fleet.meet(fleet.laptop)
    return fleet


def test_a_field_devices_ordinary_work_counts_at_once(field):
    laptop, noon = field.laptop, time.time() // DAY * DAY - DAY / 2
    with Walk(laptop, noon) as walk:
        _saved, stop = walk.read("V2", 20_000)
        walk.round.attempt_repair(stop, "tightened", "stem")
        walk.round.undo(walk.round.last_save, "slip")
        walk.round.add_note(stop, "hot")
        saved, stop = walk.read("V3", 30_000)
        walk.round.correct(stop, saved.reading, {"ppm": 300.0}, "typo")
        saved, stop = walk.read("V1", 4)
        walk.round.move(stop, saved.reading, walk.stop("V3"))
    laptop("repair", "start", "V1", "--date", "2025-03-04")
    laptop("repair", "finish", "V1", "--date", "2025-03-05", "--action", "replaced")
    laptop.load("readings", "tag,date,ppm\nV1,2025-03-06,5")
    field.meet(laptop)
    assert field.office.json("review") == []
    assert field.office.ppm("--from", "2025-03-04") == [("V1", 5), ("V2", 20_000), ("V3", 300), ("V3", 4)]
    assert leaks(field.office) == ["V2"]


CHANGES = {
    "void": (lambda desk: desk("void", reading_id(desk, "V1"), *WHY), "50,000"),
    "correct": (lambda desk: desk("correct", reading_id(desk, "V1"), "ppm=5", *WHY), "ppm 5"),
    "move": (lambda desk: desk("correct", reading_id(desk, "V1"), "tag=V2", *WHY), "V2"),
    "rules": (lambda desk: desk("rules", "us-vva", "--throughout"), "us-vva"),
    "setting": (lambda desk: desk("settings", "own_holidays=03-05"), "03-05"),
    "remove": (lambda desk: desk("component", "remove", "V1", "--date", "2025-03-04", *WHY), "2025-03-04"),
    "delay": (
        lambda desk: desk("repair", "delay", "V1", "--until", "2025-09-01", "--decided", "2025-03-04", *WHY),
        "2025-09-01",
    ),
    "event": (
        lambda desk: desk("add", "events", "tag=V2", "time=2025-01-01", "event=out-of-service"),
        "out of service",
    ),
    "retire": (lambda desk: desk("sync", "retire", "office"), "Retire office"),
    "admit": (lambda desk: desk("sync", "admit", "e" * 64, "--name", "extra"), "Admit extra"),
}


def results(desk):
    lists = [desk.json(*words) for words in (["leaks"], ["readings"], ["list", "events"])]
    without_ids = [[{key: value for key, value in row.items() if key != "id"} for row in rows] for rows in lists]
    return without_ids, [name for name, state in standing(desk).items() if state == "admitted"]


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.slow
def test_its_other_changes_wait_and_all_agree_on_the_outcome(field, change):
    office, laptop, before = field.office, field.laptop, results(field.office)
    make, told = CHANGES[change]
    assert "waits for review" in make(laptop).err
    field.sync(laptop)
    assert "wait for review at the office: 1" in field.sync(office).out
    assert results(office) == results(laptop) == before
    (request,) = office.json("review")
    assert told in request["what"] and request["device"] == "laptop"
    assert "Only an office device" in laptop("review", "accept", request["id"], *WHY, code=2).err
    office("review", "decline", request["id"], "--reason", "not so")
    assert (office.json("review"), results(office)) == ([], before)
    if change != "retire":
        office("review", "accept", request["id"], "--reason", "after all")
    field.meet(laptop)
    assert results(laptop) == results(office) and (results(office) == before) == (change == "retire")
    assert laptop.json("review", "--all")[0]["decision"] == ("not so" if change == "retire" else "after all")


def test_a_change_made_before_the_laptop_heard_of_its_role_waits_too(fleet):
    fleet.laptop("component", "edit", "V2", "line=L1", *WHY)
    fleet.meet(fleet.laptop)
    fleet.office("sync", "role", "laptop", "field")
    fleet.laptop("void", reading_id(fleet.laptop, "V1"), *WHY)
    fleet.meet(fleet.laptop)
    assert leaks(fleet.laptop) == ["V1"] and "unreviewed" in fleet.office.codes()
    assert fleet.office.json("components", "--tag", "V2")[0]["line"] == "L1", "what counted before still does"
    fleet.office("sync", "role", "laptop", "office")
    assert len(fleet.office.json("review")) == 1, "and a promotion accepts nothing"
    assert "waiting" in fleet.office("history", "V1").out


def test_a_correction_is_same_day_only_of_its_own_reading_and_only_until_the_device_leaves_that_day(field):
    second, noon = field.admitted("second", "--role", "field"), time.time() // DAY * DAY - 2.5 * DAY
    with Walk(second, noon) as walk:
        walk.read("V2", 20_000)
    field.meet(second, field.laptop)
    with Walk(field.laptop, noon) as walk:
        theirs = walk.stop("V2")
        walk.round.correct(theirs, theirs.readings[0].reading, {"ppm": 2.0}, "not mine")
        own, stop = walk.read("V3", 30_000)
        walk.time += DAY
        walk.round.add_note(stop, "the next day")
        walk.time -= DAY
        walk.round.correct(stop, own.reading, {"ppm": 3.0}, "with the clock set back")
        assert "waits for review" in walk.round.told("Corrected")
    assert leaks(field.laptop) == ["V1", "V2", "V3"] and len(field.laptop.json("review")) == 2


def test_an_imports_new_readings_do_not_wait_for_its_corrections(field):
    field.laptop.load("readings", "tag,time,ppm\nV1,2025-03-03 09:00,5\nV2,2025-03-03 09:05,20000", "--correct")
    field.meet(field.laptop)
    assert field.office.ppm() == [("V1", 50_000), ("V2", 20_000)]
    field.office("review", "accept", field.office.json("review")[0]["id"], *WHY)
    assert field.office.ppm() == [("V1", 5), ("V2", 20_000)]


def test_a_device_that_a_field_device_admits_is_held_until_the_office_agrees(field):
    extra = field.laptop.laptop("extra")
    add_reading(extra, "V2", "2025-03-04 09:00", 60_000)
    extra.send(field.laptop, "--trust")
    field.meet(field.laptop)
    assert leaks(field.office) == ["V1"]
    field.office("review", "accept", field.office.json("review")[0]["id"], *WHY)
    assert leaks(field.office) == ["V1", "V2"]


def accept_all(field):
    field.meet(field.laptop)
    return field.office("review", "accept", *(row["id"] for row in field.office.json("review")), *WHY)


def test_a_change_of_mind_supersedes_the_change_that_waits(field):
    laptop, record = field.laptop, reading_id(field.laptop, "V1")
    laptop.load("readings", "tag,date,ppm\nV2,2025-03-04,20000", name="r.csv")
    laptop("void", record, *WHY), laptop("restore", record, *WHY)
    laptop("withdraw", "r.csv", *WHY), laptop("withdraw", "r.csv", "--undo", *WHY)
    for unit in "BC":
        laptop("component", "edit", "V3", f"unit={unit}", *WHY)
    assert "still wait for review" in laptop("component", "edit", "V3", "unit=A", *WHY).err
    accept_all(field)
    assert (leaks(field.office), field.office.json("conflicts")) == (["V1", "V2"], [])
    assert field.office.json("components", "--tag", "V3")[0]["unit"] == "C"


@pytest.mark.parametrize("first", ["tag=V2", "ppm=90000"])
def test_a_reading_whose_correction_waits_is_not_changed_again(field, first):
    record = reading_id(field.laptop, "V1")
    field.laptop("correct", record, first, *WHY)
    for words in (("correct", record, "tag=V3"), ("correct", record, "note=windy"), ("restore", record)):
        assert field.laptop.json("review")[0]["id"] in field.laptop(*words, *WHY, code=2).err


def test_an_accepted_change_that_meets_a_later_one_is_said_to_conflict(field):
    field.laptop("component", "edit", "V2", "unit=B", *WHY)
    field.office("component", "edit", "V2", "unit=C", *WHY)
    assert "New conflicts" in accept_all(field).err


def test_a_leak_on_a_component_that_waits_or_is_declined_is_not_lost_from_view(field):
    office, sheet = field.office, "tag,type,service,date,ppm\nN1,valve,gas,2025-03-04,40000\nV2,valve,gas,2025-03-04,3"
    assert "the rest waits" in field.laptop.load("campaign", sheet).err
    field.meet(field.laptop)
    (request,) = office.json("review")
    assert "40,000 ppm" in request["what"]
    assert "40,000 ppm" in office("review", "decline", request["id"], *WHY).err
    (finding,) = [item for item in office.json("audit", "--year", 2025) if item["code"] == "unregistered"]
    assert finding["tags"] == ["N1"]
    field.sync(office)
    assert "has declined: 1" in field.sync(field.laptop).err
    office.valves("N1")
    assert "N1" in leaks(office) and "unregistered" not in office.codes()


def test_a_field_device_is_told_which_part_of_an_entry_waits(field):
    assert "waits for review" in field.laptop("close", "--year", 2025).out
    accept_all(field), field.meet(field.laptop)
    said = field.laptop("add", "readings", "tag=V2", "time=2025-05-05", "ppm=20000", "--restate", "late").err
    assert "The entry counts" in said and "is restated" not in said
    assert '"late"' in field.laptop.json("review")[0]["what"]


def test_records_that_are_held_are_announced(fleet):
    fleet.office("sync", "retire", "laptop")
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 66_000), fleet.sync(fleet.laptop)
    assert "Records of laptop are held" in fleet.sync(fleet.office).err and "held" in fleet.office.codes()


def test_a_stolen_key_cannot_block_its_replacement_by_retiring_the_claimant(fleet):
    thief, new = fleet.office, fleet.admitted("new")
    thief("sync", "retire", "new"), thief("void", reading_id(thief, "V1"), *WHY)
    code = claim(new)
    for desk in (thief, new, fleet.laptop):
        fleet.sync(desk)
    fleet.laptop("sync", "founder", code)
    assert (leaks(fleet.laptop), fleet.laptop.digest()) == (["V1"], new.digest())


def test_accepting_a_change_to_a_closed_year_needs_its_reason(field):
    field.office("close", "--year", 2025)
    field.laptop("void", reading_id(field.laptop, "V1"), *WHY)
    field.meet(field.laptop)
    accept = ("review", "accept", field.office.json("review")[0]["id"], *WHY)
    assert "--restate" in field.office(*accept, code=2).err
    field.office(*accept, "--restate", "the wrong plant")
    assert leaks(field.office) == []


@pytest.mark.parametrize("verdicts", itertools.permutations(["accept", "decline"]))
def test_two_offices_that_review_one_change_apart_end_alike(field, verdicts):
    second = field.admitted("second")
    field.laptop("void", reading_id(field.laptop, "V1"), *WHY)
    field.meet(field.laptop, second)
    for desk, verdict in zip((field.office, second), verdicts, strict=True):
        desk("review", verdict, desk.json("review")[0]["id"], *WHY)
    field.meet(second, field.laptop)
    assert leaks(field.office) == leaks(second) == leaks(field.laptop) == ["V1"]


def claim(desk):
    return re.search(r"founder ([0-9a-f-]{19})", desk("sync", "founder", "--reason", "lost").out)[1]


def test_a_sole_key_that_is_lost_is_replaced(desk):
    (desk.home / "device.key").unlink()
    add_reading(desk.valves("V1"), "V1", "2025-03-04 09:00", 6)
    assert "sync founder" in desk("verify").out
    code = claim(desk)
    desk("sync", "folder", "stick")
    assert desk.json("verify")["notes"] == []
    laptop = Desk(desk.folder.parent / "laptop")
    assert "asks to replace" in laptop("sync", "folder", "stick", "--trust").err
    laptop("sync", "founder", code)
    laptop("sync", "folder", "stick"), desk("sync", "folder", "stick", "--trust"), laptop("sync", "folder", "stick")
    assert sorted(row["state"] for row in laptop.json("sync", "status")) == ["admitted", "admitted", "retired"]
    assert (laptop.json("verify")["notes"], laptop.digest()) == ([], desk.digest())


def test_a_stolen_founding_key_is_replaced_on_each_device_by_its_code_and_never_by_a_bundle(fleet):
    thief, laptop, new = fleet.office, fleet.laptop, fleet.join("new")
    code = claim(new)
    thief("void", reading_id(thief, "V1"), *WHY)
    thief("sync", "retire", "laptop")
    fleet.sync(thief), fleet.sync(new)
    assert "asks to replace" in fleet.sync(laptop, code=1).err
    fleet.sync(laptop, "--trust")
    assert (leaks(laptop), standing(laptop)["office"]) == ([], "admitted"), "the bundle alone has changed nothing"
    assert laptop.digest() != new.digest()
    for wrong in (code[:9], "0" * 16):
        laptop("sync", "founder", wrong, code=2)
    laptop("sync", "founder", code)
    thief("sync", "admit", "new"), thief("sync", "retire", "new")
    for desk in (thief, laptop, new, laptop):
        fleet.sync(desk)
    for desk in (new, laptop):
        assert (leaks(desk), standing(desk)) == (["V1"], {"office": "retired", "laptop": "admitted", "new": "admitted"})
    assert laptop.digest() == new.digest()
