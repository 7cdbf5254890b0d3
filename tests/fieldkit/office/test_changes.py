"""Changes that a person makes on one device. tests/fieldkit/exchange has what happens when devices meet."""

WHY = ("--reason", "checked")


def test_a_reading_corrected_to_another_tag_takes_its_leak_along(desk):
    desk.valves("V1", "V2").load("readings", "tag,date,ppm,note\nV1,2025-03-03,20000,stem")
    desk("correct", desk.json("readings")[0]["id"], "tag=V2", *WHY)
    (reading,) = desk.json("readings")
    assert [reading[key] for key in ("tag", "time", "ppm", "note")] == ["V2", "2025-03-03", 20000, "stem"]
    assert [leak["tag"] for leak in desk.json("leaks", "--all")] == ["V2"]


def test_a_corrected_value_is_no_longer_over_range(desk):
    desk.valves("V1").load("readings", "tag,date,ppm\nV1,2025-03-03,>50000")
    desk("correct", desk.json("readings")[0]["id"], "ppm=500", *WHY)
    assert [(row["ppm"], row["over_range"]) for row in desk.json("readings")] == [(500, False)]


def test_assigning_a_route_leaves_its_other_fields_alone(desk):
    desk.valves("V1", "V2")("route", "make", "R", "--campaign", "C1")
    (before,) = desk.json("list", "routes")
    desk("route", "assign", "R", "TECH-2")
    assert desk.json("list", "routes") == [before | {"technician": "TECH-2"}]
    assert before["campaign"] == "C1"


def test_a_correction_cannot_empty_a_field_that_every_record_has(desk):
    desk.valves("V1")("route", "make", "R")
    before = desk.digest()
    assert "it is empty" in desk("correct", desk.json("list", "routes")[0]["id"], "made=", *WHY, code=2).err
    assert desk.digest() == before
