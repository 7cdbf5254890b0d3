import json

import pytest

from tests import camera_files
from tests.support import fieldkit

CHECKS = "time,camera,lens,gas,purity,flow_l_min,distance_m,seen,procedure\n"
SURVEYS = "time,camera,lens,distance_m,tag,leak,unit,media\n"


@pytest.fixture
def plant(desk):
    desk.load("streams", "stream,detectable\nrich,0.9\nlean,0.5")
    rows = [
        "V,valve,gas,A,rich,3",
        "U,valve,gas,A,lean,",
        "K,compressor,gas,A,rich,",
        *(f"S{n},flange,gas,A,rich,2" for n in range(3)),
    ]
    desk.load("components", "tag,type,service,unit,stream,size_in\n" + "\n".join(rows))
    desk.load("units", "unit,ogi_frequency\nA,twice-quarterly")
    return desk


def check(desk, day, flow=1.5):
    desk.load("ogi-checks", f"{CHECKS}{day} 08:00,G,L,methane,99,{flow},5,yes,")


@pytest.mark.parametrize(
    ("options", "grams", "litres"),
    [
        (["monthly", "--gas", "methane"], 60, 1.50),
        (["monthly", "--gas", "methane", "--fraction", 0.3], 30, 0.75),
        (["twice-quarterly", "--gas", "propano", "--fraction", 1, "--reference-c", 0], 85, 85 / 44.097 * 22.414 / 60),
    ],
)
def test_the_flow(options, grams, litres):
    found = json.loads(fieldkit("ogi", "flow", "--frequency", *options, "--format", "json").out)
    assert (found["g_per_h"], found["l_per_min"]) == pytest.approx((grams, litres), abs=0.001)


def test_a_check_passes_or_says_why_not(plant):
    rows = ["99,1.50,5,yes,2", "99,1.51,5,yes,2", "97,1,5,yes,2", "99,1,5,no,2", "99,1.06,5,yes,1", "99,1.10,5,yes,1"]
    plant.load(
        "ogi-checks", CHECKS + "\n".join(f"2025-03-0{n} 08:00,G,L,methane,{row}" for n, row in enumerate(rows, 1))
    )
    found = plant.json("ogi", "checks")
    assert [row["passed"] for row in found] == [True, False, False, False, True, False]
    assert (found[4]["limit_g_h"], found[4]["stream"]) == (42.5, "lean")
    assert (
        "not seen"
        in plant("ogi", "check", "camera=G", "gas=propane", "purity=99", "flow_g_h=50", "distance_m=4", "seen=no").out
    )


def test_a_survey_counts_only_after_its_check_and_a_leak_counts_always(plant):
    check(plant, "2025-03-03")
    check(plant, "2025-03-05", flow=9)
    rows = ["03 07:00,G,L,5", "03 09:00,G,L,5", "03 10:00,G,L,6", "03 11:00,G,X,5", "04 09:00,G,L,5", "05 09:00,G,L,5"]
    plant.load("ogi", SURVEYS + "\n".join(f"2025-03-{row},V,yes,," for row in rows))
    whys = [row["why"] for row in plant.json("ogi", "surveys")]
    assert [
        why and word in why
        for why, word in zip(whys, ["before", "", "further", "lens", "no daily", "failed"], strict=True)
    ] == [True, None, *[True] * 4]
    assert {"ogi-no-check", "ogi-too-far"} <= plant.codes()
    assert [(leak["found"], leak["ppm"]) for leak in plant.json("leaks")] == [("2025-03-03", None)]


def test_due_follows_half_quarters_and_an_invalid_survey_satisfies_nothing(plant):
    check(plant, "2025-02-14")
    plant.load("ogi", SURVEYS + "2025-02-14 09:00,G,L,5,,,A,\n2025-02-17 09:00,G,L,5,,,A,")
    assert {(row["due"], row["frequency"]) for row in plant.json("due", "--as-of", "2025-03-01")} == {
        ("2025-03-31", "twice-quarterly")
    }


def test_ogi_as_the_recheck_restores_the_rate_before_the_leak(plant):
    plant.load("readings", "tag,time,ppm\nV,2024-12-31 23:00,100")
    for day in ("2025-01-01", "2025-01-02"):
        check(plant, day)
    plant.load("ogi", SURVEYS + "2025-01-01 09:00,G,L,5,V,yes,,\n2025-01-02 09:00,G,L,5,,,A,")
    plant.load("repairs", "tag,started,finished\nV,2025-01-01,2025-01-01")
    assert [leak["state"] for leak in plant.json("leaks", "--all")] == ["closed"]
    # Pegged from 04:00, midway to the reading before, until the re-check: 29 hours.
    assert plant.json("explain", "V", "--year", 2025)["toc_kg"] == pytest.approx(
        0.064 * 29 + 2.29e-6 * 100**0.746 * 8731
    )
    by_camera = plant.json("emissions", "--year", 2025, "--method", "ogi", "--by", "tag")
    assert by_camera["groups"][-1]["toc_kg"] == pytest.approx(0.2 * 33 + 0.00027 * 8727)
    assert any("not confirmed" in note for note in by_camera["notes"])


def test_method_21_must_cover_the_large_and_half_the_rest(plant):
    plant.load("readings", "tag,date,ppm\nV,2025-03-03,1\nS1,2025-03-03,1")
    (unit,) = plant.json("ogi", "coverage", "--year", 2025)
    assert [unit[key] for key in ("large", "large_read", "rest", "rest_needed", "to_read")] == [3, 1, 3, 2, 3]
    assert [(f["severity"], f["tags"]) for f in plant.json("audit", "--year", 2025) if f["code"] == "m21-coverage"] == [
        ("violation", ["K", "S0", "U"])
    ]
    assert "components: 3" in plant("route", "make", "--coverage", "--date", "2025-12-01").out


def test_files_match_by_name_or_time_and_a_doubt_is_shown(plant, tmp_path):
    (card := tmp_path / "card").mkdir()
    camera_files.mp4(card / "MOV_0327.mp4")
    for shade, taken in enumerate(["10:00:20", "12:00:10", "12:00:50"]):
        camera_files.jpeg(card / f"IR_000{shade}.jpg", f"2025:03:10 {taken}", shade * 60)
    (card / "cut.jpg").write_bytes(b"\xff\xd8")
    sheet = (
        SURVEYS + "2025-03-10 08:00,G,L,5,V,yes,,327\n2025-03-10 11:00,G,L,5,U,yes,,\n2025-03-10 13:00,G,L,5,K,yes,,"
    )
    said = plant.load("ogi", sheet, "--media", card, "--clock-offset", "1h").err
    assert "K: not sure which file is its own (IR_0001.jpg, IR_0002.jpg)" in said and "cut.jpg" in said
    digest = plant.digest()
    plant.load("ogi", sheet, "--media", card, "--clock-offset", "1h")
    assert plant.digest() == digest
    plant("ogi", "assign", "IR_0002.jpg", "tag=K")
    assert [row["name"] for row in plant.json("ogi", "clips")] == ["IR_0001.jpg"]
    assert [row["tag"] for row in plant.json("list", "attachments", "--role", "still")] == ["V", "U", "K"]
    plant("repair", "sheet", "V", "--out", "sheet.html")
    assert (tmp_path / "sheet.html").read_text().count("data:image/jpeg") == 1


def test_a_card_with_no_sheet(plant, tmp_path):
    (card := tmp_path / "card").mkdir()
    (card / "FLIR1.seq").write_bytes(camera_files.fff())
    plant("import", "ogi", "--media", card)
    plant("ogi", "assign", "FLIR1.seq", "tag=V", "leak=yes", "distance_m=3")
    assert [(row["time"], row["camera"], row["lens"]) for row in plant.json("ogi", "surveys")] == [
        ("2023-11-14T23:13:20+01:00", "GF320", "FOL23")
    ]
