"""What a user would expect when devices meet."""

import pytest

from sync import bundle
from sync.batch import Batch
from tests.support import Desk

CENSUS = "tag,type,service,unit\nV1,valve,gas,A\nV2,valve,gas,A"
SHEET = "tag,date,ppm\nV1,2025-01-10,500\nV2,2025-01-10,7"
WHY = ("--reason", "checked")


@pytest.fixture
def office(desk):
    desk.load("components", CENSUS)
    desk.load("readings", SHEET)
    return desk


def correct(desk, tag, *values):
    desk("correct", desk.json("readings", "--tag", tag)[0]["id"], *values, *WHY)


def reuse(desk, *values):
    desk("component", "remove", "V1", "--date", "2025-03-01", *WHY)
    desk("component", "add", "V1", "type=pump", "service=gas", "enrolled=2025-03-01", *values)


def test_the_old_census_and_readings_after_a_retag_add_nothing(office):
    office("component", "retag", "V1", "N1", "--date", "2025-02-01", *WHY)
    digest = office.digest()
    office.load("components", CENSUS)
    office.load("readings", SHEET)
    office.load("readings", SHEET.replace("V1", "N1"))
    assert office.digest() == digest
    assert office.ppm() == [("N1", 500), ("V2", 7)]


def test_a_late_reading_for_a_reused_tag_goes_to_the_old_component(office):
    reuse(office)
    office.load("components", CENSUS)
    office.load("readings", "tag,date,ppm\nV1,2025-02-10,40\nV1,2025-04-10,50")
    assert [(row["ppm"], row["type"]) for row in office.json("readings", "--tag", "V1")] == [
        (500, "valve"),
        (40, "valve"),
        (50, "pump"),
    ]


def test_two_devices_that_remove_and_reuse_one_tag_make_one_component(office):
    laptop = office.laptop("laptop")
    reuse(office, "line=L1")
    reuse(laptop, "area=N")
    office.meet(laptop)
    assert [
        (r["type"], r["line"], r["area"]) for r in laptop.json("components", "--tag", "V1", "--where", "removed=")
    ] == [("pump", "L1", "N")]
    assert laptop.json("conflicts") == []


def test_two_corrections_of_one_reading_leave_one_reading_and_a_conflict_until_closed(office):
    laptop = office.laptop("laptop")
    correct(office, "V1", "ppm=600")
    correct(laptop, "V1", "ppm=700")
    assert "Conflicts for a person to close: 1." in laptop.send(office, "--trust").out
    office.meet(laptop)
    assert office.ppm() == laptop.ppm() and len(office.ppm()) == 2
    (conflict,) = office.json("conflicts")
    assert all(option["author"] and option["entered"] for option in conflict["options"])
    assert "conflict" in office.codes()
    loser = 1300 - office.ppm()[0][1]
    office("resolve", conflict["id"], "--keep", 2, *WHY)
    office.meet(laptop)
    assert (laptop.ppm()[0], laptop.json("conflicts")) == (("V1", loser), [])


def test_a_voiding_beats_a_concurrent_correction(office):
    laptop = office.laptop("laptop")
    office("void", office.json("readings")[0]["id"], *WHY)
    for ppm in (600, 700):
        correct(laptop, "V1", f"ppm={ppm}")
    office.meet(laptop)
    assert laptop.ppm() == [("V2", 7)]


def test_a_value_corrected_and_corrected_back(office):
    laptop = office.laptop("laptop")
    for ppm in (600, 500, 600, 500):
        correct(office, "V1", f"ppm={ppm}")
        office.send(laptop)
        assert laptop.ppm()[0] == ("V1", ppm)
    assert [row["what"] for row in laptop.json("history", "V1") if row["kind"] == "readings"] == ["recorded"] + [
        "changed"
    ] * 4


def test_a_void_reading_stays_void_until_restored(office):
    record = office.json("readings")[0]["id"]
    office("void", record, *WHY)
    assert "stay void" in office.load("readings", SHEET).err
    assert office.ppm() == [("V2", 7)]
    office("restore", record, *WHY)
    assert len(office.ppm()) == 2


def test_an_import_withdrawn_here_is_void_though_another_laptop_imported_it_too(office):
    laptop, sheet = office.laptop("laptop"), "tag,date,ppm\nV1,2025-05-05,20000"
    office.load("readings", sheet, name="may.csv")
    laptop.load("readings", sheet + "\nV2,2025-05-05,9")
    office("withdraw", "may.csv", *WHY)
    office.meet(laptop)
    assert laptop.ppm("--from", "2025-05-01") == [("V2", 9)]
    laptop.load("readings", sheet, "--restore")
    office.meet(laptop)
    assert office.ppm("--from", "2025-05-01") == [("V1", 20000), ("V2", 9)]
    assert "depend" in office("withdraw", "components.csv", *WHY, code=2).err


def test_a_sheet_imported_again_with_one_value_changed(office):
    changed = SHEET.replace("500", "5000")
    assert "--correct" in office.load("readings", changed, "--dry-run").err
    office.load("readings", changed, "--correct")
    digest = office.digest()
    for sheet in (changed, SHEET):
        office.load("readings", sheet)
    assert (office.ppm(), office.digest()) == ([("V1", 5000), ("V2", 7)], digest)


def test_a_retag_and_an_add_that_claim_one_tag_are_a_conflict(office):
    laptop = office.laptop("laptop")
    office("component", "retag", "V1", "N1", *WHY)
    laptop("component", "add", "N1", "type=pump", "service=gas")
    office.meet(laptop)
    (conflict,) = laptop.json("conflicts")
    laptop("resolve", conflict["id"], "--keep", 1, *WHY)
    assert (laptop.json("conflicts"), [row["tag"] for row in laptop.json("components")]) == ([], ["N1", "V1", "V2"])


def test_a_round_under_a_wrong_clock_is_shifted_at_once(office):
    office.load(
        "readings",
        "tag,time,ppm,technician\nV1,2024-06-01 09:00,1,T1\nV2,2024-06-01 09:05,2,T1\nV2,2024-06-01 09:10,3,T2",
    )
    office("shift", "--date", "2024-06-01", "--technician", "T1", "--by", "365d1h", *WHY)
    assert [row["time"][:16] for row in office.json("readings", "--where", "ppm<4")] == [
        "2024-06-01T09:10",
        "2025-06-01T10:00",
        "2025-06-01T10:05",
    ]
    office("verify")


def test_bad_bundles_are_refused_with_the_cause(office, tmp_path):
    laptop, digest = office.laptop("laptop"), office.digest()
    laptop.load("readings", "tag,date,ppm\nV1,2025-06-01,20000")
    laptop("sync", "export", good := tmp_path / "good.fkb")
    Desk(tmp_path / "foreign").init()("sync", "export", tmp_path / "foreign.fkb")
    whole, found = good.read_bytes(), bundle.Bundle(good)
    *earlier, last = found.batches()
    altered = Batch(
        last.header, last.tables | {"readings": last.tables["readings"] | {"ppm": last.tables["readings"]["ppm"] / 10}}
    )
    bundle.write(tmp_path / "altered.fkb", found.manifest, [*earlier, altered], {})
    cases = {
        "cut short": whole[:-50],
        "damaged": whole[:-50] + bytes([whole[-50] ^ 1]) + whole[-49:],
        "another site": (tmp_path / "foreign.fkb").read_bytes(),
        "Upgrade": whole.replace(b"BUNDLE 2", b"BUNDLE 3"),
        "signature": (tmp_path / "altered.fkb").read_bytes(),
        "--trust": whole,
    }
    for cause, content in cases.items():
        (tmp_path / "bad.fkb").write_bytes(content)
        assert cause in office("sync", "import", tmp_path / "bad.fkb", *["--trust"] * (cause != "--trust"), code=2).err
    assert office.digest() == digest


def test_only_what_a_device_lacks_travels_and_a_gap_is_refused(office, tmp_path):
    laptop = office.laptop("laptop")
    behind = office.clone("behind")
    laptop.load("readings", "tag,date,ppm\nV1,2025-06-01,1")
    office.meet(laptop)
    laptop.load("readings", "tag,date,ppm\nV1,2025-06-02,2")
    theirs = next(row for row in laptop.json("sync", "status") if not row["this"])
    assert laptop.json("sync", "export", tmp_path / "b.fkb", "--for", theirs["device"][:8])["sent"] == {
        "readings": 1,
        "files": 1,
    }
    assert "not here" in behind("sync", "import", tmp_path / "b.fkb", "--trust", code=2).err
    office("sync", "import", tmp_path / "b.fkb")
    assert office.digest() == laptop.digest()


def test_a_folder_passes_over_bad_files_and_heals(office, tmp_path):
    stick, laptop = tmp_path / "stick", Desk(tmp_path / "laptop")
    office("sync", "folder", stick)
    (first,) = stick.glob("*.fkb")
    laptop("sync", "folder", stick)
    laptop.load("readings", "tag,date,ppm\nV1,2025-06-01,1")
    assert laptop.json("sync", "folder", stick)["sent"] == {"readings": 1, "files": 1}
    assert "--trust" in office("sync", "folder", stick, code=1).err
    (stick / "notes.txt").write_text("stray")
    (stick / "Thumbs.db").write_text("litter")
    first.write_bytes(first.read_bytes()[:200])
    passed_over = office.json("sync", "folder", stick, "--trust", code=1)["passed_over"]
    assert sorted(line.split()[0] for line in passed_over) == sorted([first.name, "notes.txt"])
    newcomer = Desk(tmp_path / "newcomer")
    newcomer("sync", "folder", stick, code=1)
    assert (newcomer.digest(), newcomer.json("verify")["notes"]) == (office.digest(), [])
    count = len(list(stick.iterdir()))
    office("sync", "folder", stick, code=1)
    assert len(list(stick.iterdir())) == count


def test_a_retired_device_is_held_until_accepted(office):
    laptop = office.laptop("laptop")
    laptop.load("readings", "tag,date,ppm\nV1,2025-06-01,1")
    office.meet(laptop)
    device = next(row["device"] for row in laptop.json("sync", "status") if row["this"])
    office("sync", "name", device, "L1")
    office("sync", "retire", "L1")
    laptop.load("readings", "tag,date,ppm\nV1,2025-06-02,2")
    office.meet(laptop)
    assert office.ppm("--from", "2025-06-01") == laptop.ppm("--from", "2025-06-01") == [("V1", 1)]
    laptop("sync", "accept", "L1", code=2)
    office("sync", "accept", "L1")
    assert office.ppm("--from", "2025-06-01") == [("V1", 1), ("V1", 2)]


def test_a_copied_file_forks_and_both_branches_survive(office):
    copy = office.clone("copy")
    for desk, ppm in ((office, 1), (copy, 2)):
        desk.load("readings", f"tag,date,ppm\nV1,2025-06-0{ppm},{ppm}")
    office.meet(copy)
    assert (len(office.ppm()), office.json("sync", "status")[0]["forks"]) == (4, 1)
