"""A round's saves are one batch, which is whole on disk after each of them."""

import pytest

from fieldkit.store import open_batch
from tests.fleet import Walk

MARCH_4 = 1_741_075_200  # 09:00 in Rome


@pytest.fixture
def plant(desk):
    return desk.valves("V1", "V2", "V3")


def batches(site):
    return site.log.last_number() - 2  # the site's first, and the census


def test_a_days_readings_notes_and_attempts_are_one_batch_that_verifies_after_each(plant):
    with Walk(plant, MARCH_4) as walk:
        digests = set()
        for count, (tag, ppm) in enumerate([("V1", 1), ("V2", 20_000), ("V3", 3)], 1):
            _saved, stop = walk.read(tag, ppm)
            assert len(plant.ppm()) == count  # as another program sees the file
            digests.add(plant.digest())
        walk.time += 60
        walk.round.attempt_repair(walk.stop("V2"), "tightened", "stem")
        walk.round.add_note(stop, "hot")
        assert (batches(walk.site), len(digests)) == (1, 3)
        walk.round.undo(walk.round.last_save, "slip")
    assert plant.json("list", "notes") == [] and len(plant.ppm()) == 3
    entered = {
        (row["kind"], row["entered"][11:16]) for row in plant.json("history", "V2") if row["kind"] != "components"
    }
    assert entered == {("readings", "09:02"), ("repairs", "09:04")}
    assert "future-date" not in plant.codes("--year", 2025)


@pytest.mark.parametrize(
    "words",
    [
        ("sync", "export", "out.fkb"),
        ("sync", "folder", "stick"),
        ("backup", "copy.fieldkit"),
        ("report", "--year", 2025, "--out", "r.html"),
        ("settings", "operator=OPERATOR-1"),
    ],
)
def test_whatever_names_the_batch_closes_it(plant, words):
    with Walk(plant, MARCH_4) as walk:
        walk.read("V1", 1)
        name = walk.site.log.last_name()
        plant(*words)
        walk.read("V2", 2)
        assert walk.site.chain.holds(name)
    plant("verify")


def test_a_batch_ends_with_its_size_its_hours_its_technician_or_a_clock_set_back(plant, monkeypatch):
    monkeypatch.setattr(open_batch, "MOST_ROWS", 2)
    with Walk(plant, MARCH_4) as walk:
        counts = []
        for step, author in ((0, "A"), (0, "A"), (0, "A"), (13 * 3600, "A"), (0, "B"), (-3600, "B")):
            walk.time, walk.site.author = walk.time + step, author
            walk.read("V1", len(counts))
            counts.append(batches(walk.site))
    assert counts == [1, 1, 2, 3, 4, 5]


def test_gas_recovered_from_an_earlier_hour_shows_when_it_was_really_entered(plant):
    with Walk(plant, MARCH_4) as walk:
        walk.read("V1", 1)
        walk.round.save_recovered(walk.stop("V2"), {"ppm": 20_000.0}, walk.round.witness_at(MARCH_4 - 3600))
    row = plant.json("history", "V2")[1]
    assert (row["time"][11:16], row["entered"][11:16]) == ("08:00", "09:01")


def test_a_save_that_is_rolled_back_is_not_in_the_next_ones_hash(plant):
    with Walk(plant, MARCH_4) as walk:
        walk.read("V1", 1)
        with walk.site.transaction(keep=False):
            walk.read("V2", 2)
        walk.read("V3", 3)
    assert plant.ppm() == [("V1", 1), ("V3", 3)] and plant.json("verify")["ok"]
