"""The range's ends by hand, and what would narrow it."""

import pytest

CLEAN = 2.29e-6 * 5**0.746  # a refinery's valve at 5 ppm


@pytest.fixture
def plant(desk):
    desk.valves("PEGGED", "CLEAN", "UNREAD-1", "UNREAD-2")
    desk.load("components", "tag,type,service,unit\nALONE,pump,light-liquid,A")
    rows = "PEGGED,2025-01-11,5\nPEGGED,2025-01-21,>10000\nPEGGED,2025-01-31,5\nCLEAN,2025-01-11,5"
    desk.load("readings", f"tag,date,ppm\n{rows}")
    return desk


def test_each_doubt_taken_one_way_and_the_other(plant):
    result = plant.json("emissions", "--year", 2025, "--by", "tag")
    ends = {row["tag"]: (row["range"]["low_kg"], row["toc_kg"], row["range"]["high_kg"]) for row in result["groups"]}
    pegged = [rate * hours + CLEAN * (8760 - hours) for rate, hours in ((0.064, 240), (0.064, 360), (0.14, 480))]
    assert ends["PEGGED"] == pytest.approx(pegged)
    assert ends["UNREAD-1"] == pytest.approx(((pegged[1] + CLEAN * 8760) / 2, 0.0268 * 8760, 0.0268 * 8760))
    assert ends["ALONE"] == pytest.approx((0.114 * 8760,) * 3)
    notes = " ".join(result["notes"])
    assert "not a confidence interval" in notes and "their 998.6 kg have no range" in notes
    steps = [(step["action"], step["components"], step["width_kg"]) for step in result["narrowing"]]
    assert steps == [
        ("read", 3, pytest.approx(2 * (ends["UNREAD-1"][2] - ends["UNREAD-1"][0]))),
        ("measure", 1, pytest.approx((0.14 - 0.064) * 360)),
        ("read-more-often", 1, pytest.approx(pegged[2] - pegged[0] - (0.14 - 0.064) * 360)),
    ]


def test_the_ranking_becomes_a_route(plant):
    assert "1. Read these 3 components" in plant("emissions", "--year", 2025).out
    assert "components: 3" in plant("route", "make", "--narrow", "--year", 2025).out
    assert "components: 1" in plant("route", "make", "--narrow", "--year", 2025, "--step", 2).out
    assert "2025: 3" in plant("route", "make", "--narrow", "--year", 2025, "--step", 4, code=2).err


def test_the_inventorys_range_is_its_components_with_the_rest_added(plant):
    plant("add", "activities", "year=2025", "source=vapour-recovery", "quantity=80")
    own, whole = (plant.json(command, "--year", 2025)["range"] for command in ("emissions", "inventory"))
    assert whole == pytest.approx({"low_kg": own["voc_low_kg"] + 80, "high_kg": own["voc_high_kg"] + 80})


def test_an_estimate_has_its_range_too(desk):
    sheet = desk.file("counts.csv", "type,service,count,ppm\nvalve,gas,1,>10000\nvalve,gas,3,5\nvalve,gas,10,")
    found = desk.json("estimate", sheet, "--sector", "refinery", "--method", "correlation")["range"]
    like_neighbours = (0.064 + 3 * CLEAN) / 4
    expected = (0.064 + 3 * CLEAN + 10 * like_neighbours, 0.14 + 3 * CLEAN + 10 * 0.0268)
    assert (found["low_kg"] / 8760, found["high_kg"] / 8760) == pytest.approx(expected)
