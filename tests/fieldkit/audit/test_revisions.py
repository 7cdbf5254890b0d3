"""Changing the past leaves a finding."""

import shutil

import pytest

from tests.support import ROOT, Desk


@pytest.fixture
def plant(desk, monkeypatch):
    monkeypatch.setenv("FIELDKIT_AUTHOR", "OFFICE-1")
    desk.valves("V1", "V2").load("readings", "tag,date,ppm\nV1,2025-02-13,52000\nV2,2025-02-13,40", name="round.csv")
    return desk


def messages(desk, code, *options):
    return [finding["message"] for finding in desk.json("audit", *options) if finding["code"] == code]


@pytest.mark.parametrize(
    "words", [["correct", "ID", "ppm=100"], ["correct", "ID", "tag=V2"], ["void", "ID"], ["withdraw", "round.csv"]]
)
def test_a_leak_that_is_taken_away_is_named_with_who_when_and_why(plant, words):
    record = plant.json("readings")[0]["id"]
    plant(*(record if word == "ID" else word for word in words), "--reason", "typing {slip}")
    (message,) = messages(plant, "leak-corrected", "--year", 2025)
    today = plant.json("history", "V1")[0]["entered"][:10]
    assert all(part in message for part in ("V1 2025-02-13: 52,000 ppm", "OFFICE-1", today, "typing {slip}"))
    assert messages(plant, "leak-corrected", "--year", 2024) == []
    plant("restore", record, "--reason", "it was right")
    assert messages(plant, "leak-corrected") == []


def test_a_change_that_leaves_the_leak_raises_nothing(plant):
    leak, clean = (row["id"] for row in plant.json("readings"))
    plant("correct", leak, "ppm=25000", "--reason", "digits swapped")
    plant("correct", leak, "time=2025-02-12 10:00", "--reason", "the wrong day")
    plant("void", clean, "--reason", "the wrong tag")
    assert messages(plant, "leak-corrected") == messages(plant, "leak-corrected", "--year", 2025) == []


def test_an_import_that_corrects_an_imaged_or_untagged_leak_and_a_raised_threshold(plant):
    plant("rules", "ispra-renewal", "--effective", "2025-03-01")
    plant.load("readings", "tag,date,ppm\nV1,2025-02-13,52", "--correct", name="second.csv")
    plant.load("readings", "tag,date,ppm\nV2,2025-04-01,4000")
    plant("component", "edit", "V2", "type=pump", "--reason", "it is a pump")
    plant("add", "ogi", "tag=V1", "leak=yes", "camera=C", "distance_m=3", "time=2025-05-05")
    plant("correct", plant.json("list", "ogi")[0]["id"], "leak=no", "--reason", "steam")
    plant("add", "untagged", "unit=A", "location=drain", "ppm=9000", "time=2025-06-06")
    plant("void", plant.json("list", "untagged")[0]["id"], "--reason", "not ours")
    told = " ".join(messages(plant, "leak-corrected"))
    for part in ("52,000 ppm). Reason: second.csv", "4,000 ppm, type valve", "seen by OGI", "2025-06-06: 9,000 ppm"):
        assert part in told


@pytest.mark.parametrize(
    ("words", "was"),
    [
        ("rules ispra --effective 2025-03-02", "rules ispra-renewal"),
        ("component edit V2 type=pump --effective 2025-01-01 --reason x", "type valve"),
        ("correct ID time=2025-09-09 --reason x", "2025-04-01: 4,000 ppm"),
        ("rules ispra --effective 2025-04-02", None),
    ],
)
def test_a_change_that_is_dated_back_over_a_leak_or_moves_it_later(plant, words, was):
    plant("rules", "ispra-renewal", "--effective", "2025-03-01")
    plant.load("readings", "tag,date,ppm\nV2,2025-04-01,4000")
    plant(*words.replace("ID", plant.json("readings")[-1]["id"]).split())
    plant.load("readings", "tag,date,ppm\nV2,2025-10-01,3500")
    assert [was in message and ": 1 (" in message for message in messages(plant, "leak-corrected")] == [True] * bool(
        was
    )


def test_rules_changed_throughout_and_not_from_a_day(plant):
    plant("rules", "ispra-renewal", "--effective", "2025-06-01")
    assert messages(plant, "rules-changed") == []
    plant("rules", "us-vva", "--throughout")
    plant("void", plant.json("list", "rules")[1]["id"], "--reason", "the permit was not renewed")
    first, second = messages(plant, "rules-changed", "--year", 2025)
    assert "OFFICE-1 replaced the rules throughout, with us-vva" in first and "voided" in second
    assert (
        "not corrected" in plant("correct", plant.json("list", "rules")[0]["id"], "pack=x", "--reason", "x", code=2).err
    )


def test_a_site_keeps_its_pack_and_is_told_what_has_been_corrected(desk, tmp_path):
    old = Desk(shutil.copytree(ROOT / "tests/fixtures/format-1", tmp_path / "old"))
    old.load("streams", "stream,carcinogenic\nbenzene,yes")
    old.load("components", "tag,type,service,unit,stream\nR1,relief-valve,gas,R,benzene")
    old.load("readings", "tag,date,ppm\nR1,2025-03-13,5\nR1,2025-05-13,5")

    def frequency():
        return old.json("due", "--unit", "R", "--as-of", "2025-07-02")[0]["frequency"]

    def advice(site):
        return next(row["advice"] for row in site.json("doctor") if row["what"] == "Rules")

    for told in (old("rules").out, advice(old)):
        assert all(
            part in told for part in ("relief valve", "90% read", "re-check also counts", "rules ispra --effective")
        )
    assert frequency() == "semiannual"
    old("rules", "ispra", "--throughout")
    assert (frequency(), advice(old), advice(desk)) == ("quarterly", None, None)
