"""Damaged rows and files: none is sent or reported, none holds back the rest, and no sound copy is destroyed."""

import os
import shutil

import pytest

from fieldkit import FieldkitError
from fieldkit.exchange import spot_checks
from sync import files
from tests.fleet import WHY, Walk, add_reading
from tests.support import Desk, tamper

MARCH_4 = 1_741_075_200
DELETE_THE_LAPTOP = """
    DELETE FROM head WHERE device IN (SELECT device FROM batch WHERE id IN (SELECT id >> 32 FROM rec_readings));
    DELETE FROM batch WHERE id IN (SELECT id >> 32 FROM rec_readings); DELETE FROM rec_readings"""


def only_file(folder):
    (path,) = folder.iterdir()
    return path


def spoil(path, how):
    if how == "gone":
        path.unlink()
    else:
        path.write_bytes(b"cut" if how == "cut" else bytes(path.stat().st_size))


@pytest.mark.parametrize("how", ["cut", "zeros", "gone"])
@pytest.mark.parametrize("side", ["laptop/site.media", "stick/media"])
def test_a_file_is_healed_from_the_other_side(fleet, side, how):
    fleet.sync(fleet.laptop)
    path = only_file(fleet.top / side)
    sound = path.read_bytes()
    spoil(path, how)
    fleet.sync(fleet.laptop)
    assert [only_file(fleet.top / name).read_bytes() for name in ("laptop/site.media", "stick/media")] == [sound] * 2


def test_with_no_sound_copy_both_are_kept_and_said_to_be_damaged(fleet):
    paths = [only_file(fleet.top / name) for name in ("laptop/site.media", "stick/media")]
    spoil(paths[0], "cut"), spoil(paths[1], "zeros")
    assert "components.csv" in fleet.sync(fleet.laptop, code=1).err
    assert all(path.exists() for path in paths)
    fleet.meet(fleet.office), fleet.meet(fleet.laptop)


def test_decay_that_leaves_no_trace_in_the_folders_listing_is_found_by_mend(fleet, monkeypatch):
    monkeypatch.setattr(spot_checks, "_MOST_FILES", 0)
    listed = files._listed
    monkeypatch.setattr(files, "_listed", lambda name, status: listed(name, status)._replace(stamp=name))
    fleet.sync(fleet.office)
    path = only_file(fleet.stick / "media")
    sound = path.read_bytes()
    spoil(path, "zeros")
    fleet.sync(fleet.office)
    assert path.read_bytes() != sound
    assert "Put right" in fleet.sync(fleet.office, "--mend").out and path.read_bytes() == sound


def test_a_bundle_neither_carries_a_damaged_file_nor_leaves_one(fleet):
    spoil(only_file(fleet.laptop.folder / "site.media"), "zeros")
    assert fleet.laptop.json("sync", "export", "laptop.fkb", code=1)["files_sent"] == 0
    fleet.office.send(fleet.laptop)
    fleet.laptop("verify")


@pytest.mark.parametrize("how", ["zeros", "gone"])
def test_a_backup_that_lacks_a_file_says_so(fleet, how):
    spoil(only_file(fleet.office.folder / "site.media"), how)
    said = fleet.office("backup", "b.fieldkit", code=1)
    assert "components.csv" in said.err and "lacks 1 of the site's 1 files" in said.err and os.path.exists("b.fieldkit")
    assert "never fetched" in fleet.join("light", "--no-media")("backup", "c.fieldkit").err
    assert "not copied" in fleet.laptop("backup", fleet.laptop.folder / "site.bak").err


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE rec_readings SET ppm = 21 WHERE ppm = 20",
        "UPDATE rec_readings SET tag = tag + 0.5 WHERE ppm = 20",
        "UPDATE rec_readings SET time = 'noon', ppm = 9e999 WHERE ppm = 20",
        "DELETE FROM rec_readings WHERE ppm = 20",
    ],
)
@pytest.mark.parametrize("entry", ["singly", "round", "sheet"])
def test_one_damaged_unsent_row_is_set_aside_and_the_rest_is_sent(fleet, entry, sql):
    laptop, rows = fleet.laptop, [("V1", 10), ("V2", 20), ("V3", 70_000)]
    if entry == "round":
        with Walk(laptop, MARCH_4) as walk:
            for row in rows:
                walk.read(*row)
    elif entry == "sheet":
        laptop.load("readings", "tag,date,ppm\n" + "\n".join(f"{tag},2025-03-04,{ppm}" for tag, ppm in rows))
    else:
        for tag, ppm in rows:
            add_reading(laptop, tag, "2025-03-04 09:00", ppm)
    tamper(laptop, sql)
    assert laptop.json("sync", "folder", fleet.stick, code=1)["set_aside"] == 1
    fleet.meet(laptop)
    assert fleet.office.ppm("--from", "2025-03-04") == [("V1", 10), ("V3", 70_000)]
    (finding,) = [item for item in fleet.office.json("audit", "--year", 2025) if item["code"] == "set-aside"]
    assert ("V2 2025-03-04 21 ppm" in finding["message"]) == ("21" in sql)
    assert "set aside: 1" in fleet.office("verify").out and len(fleet.office.json("damaged")) == 1


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE rec_settings SET value = '\"UTC\"' WHERE name = 'timezone'",
        "UPDATE rec_rules SET pack = 'x'",
        "UPDATE rec_edits SET value = 'x'",
        "UPDATE rec_files SET file = 'x'",
        "DELETE FROM rec_components WHERE tag = 'V1'; DELETE FROM rec_devices",
    ],
)
def test_unsent_rows_that_cannot_be_measured_again_are_put_right_from_their_spare(desk, sql):
    desk.valves("V1", "V2")("sync", "admit", "e" * 64, "--role", "field")
    digest = desk.digest()
    tamper(desk, sql)
    assert "Put right" in desk("sync", "export", "all.fkb").out
    laptop = Desk(desk.folder.parent / "laptop")
    laptop("sync", "import", "all.fkb")
    assert desk.digest() == laptop.digest() == digest and laptop.json("verify")["notes"] == []


def test_rows_that_are_entered_again_are_withdrawn_with_their_import(fleet):
    fleet.laptop.load("readings", "tag,date,ppm\nV2,2025-03-04,20\nV3,2025-03-04,30", name="wrong.csv")
    fleet.laptop.send(fleet.office)
    fleet.office("withdraw", "wrong.csv", *WHY)
    tamper(fleet.laptop, "UPDATE rec_readings SET ppm = 21 WHERE ppm = 20")
    fleet.sync(fleet.laptop, code=1)
    fleet.meet(fleet.laptop)
    assert fleet.laptop.ppm() == fleet.office.ppm() == [("V1", 50_000)]
    fleet.office("withdraw", "wrong.csv", "--undo", *WHY)
    assert fleet.office.ppm("--from", "2025-03-04") == [("V2", 20), ("V3", 30)]


def test_a_stub_is_written_again_once_it_is_on_record(fleet):
    second = fleet.admitted("second")
    fleet.meet(fleet.laptop, second)
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 20)
    second.meet(fleet.laptop)
    tamper(fleet.laptop, "UPDATE rec_readings SET ppm = 21 WHERE ppm = 20")
    fleet.sync(fleet.laptop, code=1), fleet.sync(fleet.office, code=1)
    fleet.laptop("verify", "--set-aside")
    add_reading(fleet.laptop, "V3", "2025-03-04 09:00", 30)
    fleet.meet(fleet.laptop)
    assert fleet.office.ppm("--from", "2025-03-04") == [("V3", 30)]


def test_a_day_sheet_is_not_made_without_a_reading_that_was_deleted(fleet):
    add_reading(fleet.office, "V2", "2025-03-03 10:00", 1)
    tamper(fleet.office, "DELETE FROM rec_readings WHERE ppm = 50000")
    assert (
        "fails its check" in fleet.office("daysheet", "TECH-1", "--date", "2025-03-03", "--out", "d.html", code=2).err
    )


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file be replaced")
def test_a_round_does_not_save_into_a_file_that_a_backup_has_replaced(fleet):
    fleet.laptop("backup", "b.fieldkit")
    with Walk(fleet.laptop) as walk:
        os.replace("b.fieldkit", fleet.laptop.path)
        with pytest.raises(FieldkitError, match="replaced"):
            walk.read("V2", 8000)


def test_a_row_that_is_changed_during_the_round_is_not_signed_by_the_next_save(fleet):
    with Walk(fleet.laptop, MARCH_4) as walk:
        walk.read("V2", 60_000)
        tamper(fleet.laptop, "UPDATE rec_readings SET ppm = 6 WHERE ppm = 60000")
        walk.read("V3", 3)
    fleet.laptop("verify", code=1)
    fleet.laptop("sync", "export", "out.fkb", code=1)
    fleet.office("sync", "import", "out.fkb")
    assert fleet.office.ppm("--from", "2025-03-04") == [("V3", 3)]


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE batch SET author = 'other' WHERE id = {first}",
        "UPDATE batch SET counter = 1 WHERE id = {first} + 1",
        "UPDATE batch SET hash = 'x' WHERE id = {first}",
        "UPDATE batch SET branch = 9 WHERE id = {first}",
        "UPDATE batch SET seals = '' WHERE id = {first} + 1",
        "UPDATE batch SET lost = 1 WHERE id = {first}",
        "UPDATE batch SET author = CAST(x'ff' AS TEXT) WHERE id = {first}",
        "UPDATE head SET branch = 9 WHERE branch = (SELECT branch FROM batch WHERE id = {first})",
        "DELETE FROM head WHERE branch = (SELECT branch FROM batch WHERE id = {first})",
        "UPDATE meta SET value = 'f' || value WHERE key = 'site'",
        "UPDATE name SET text = 'TECH-!' WHERE text = 'TECH-1'",
        "UPDATE peer SET heads = '[', seen = 'x'; UPDATE checked SET found = 'x'; REPLACE INTO meta VALUES ('not_fetched', x'ff')",
        "UPDATE checked SET found = '1'; REPLACE INTO meta VALUES ('open', CAST(x'ff' AS TEXT))",
        "DELETE FROM batch WHERE id = {first}",
        "DELETE FROM batch WHERE id = {first} + 1",
        "UPDATE head SET signature = '00' WHERE batch IN (SELECT hash FROM batch WHERE id = {first} + 1)",
    ],
)
def test_a_damaged_header_word_or_local_note_loses_no_unsent_row(fleet, sql):
    for tag in ("V2", "V3"):
        add_reading(fleet.laptop, tag, "2025-03-04 09:00", 7)
    tamper(fleet.laptop, sql.format(first="(SELECT min(id >> 32) FROM rec_readings WHERE ppm = 7)"))
    assert "Sent: Readings 2" in fleet.sync(fleet.laptop).out
    fleet.meet(fleet.laptop)
    assert fleet.office.ppm("--from", "2025-03-04") == [("V2", 7), ("V3", 7)]


def test_the_sound_corrections_of_a_damaged_batch_still_correct_the_right_rows(fleet):
    laptop = fleet.laptop
    for tag, ppm in (("V2", 2), ("V3", 3)):
        add_reading(laptop, tag, "2025-03-04 09:00", ppm)
    laptop("shift", "--date", "2025-03-04", "--technician", "TECH-1", "--by", "1h", *WHY)
    tamper(laptop, "UPDATE rec_readings SET ppm = 9 WHERE ppm = 2 AND nth = -1")
    fleet.sync(laptop, code=1)
    fleet.meet(laptop)
    times = [(row["tag"], row["time"][11:16]) for row in fleet.office.json("readings", "--from", "2025-03-04")]
    assert times == [("V2", "10:00"), ("V3", "10:00")]
    assert fleet.office.ppm("--from", "2025-03-04") == [("V2", 2), ("V3", 3)]


def test_a_corrected_reading_comes_back_from_its_edit_and_its_neighbours_correction_still_counts(fleet):
    fleet.office("sync", "role", "laptop", "field"), fleet.meet(fleet.laptop)
    with Walk(fleet.laptop, MARCH_4) as walk:
        walk.read("V3", 1)
        saved, stop = walk.read("V2", 300)
        for ppm in (90_000.0, 30_000.0):
            walk.round.correct(stop, saved.reading, {"ppm": ppm}, "typo")
    tamper(fleet.laptop, "UPDATE rec_readings SET ppm = ppm + 1 WHERE ppm IN (1, 300)")
    assert fleet.laptop.json("sync", "folder", fleet.stick, code=1)["set_aside"] == 1
    fleet.meet(fleet.laptop)
    assert (fleet.office.ppm("--from", "2025-03-04"), fleet.office.json("review")) == ([("V2", 30_000)], [])


def test_a_correction_that_was_made_of_a_damaged_value_does_not_bring_it_back(fleet):
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 30_000)
    tamper(fleet.laptop, "UPDATE rec_readings SET ppm = 2 WHERE ppm = 30000")
    fleet.laptop("correct", fleet.laptop.json("readings", "--tag", "V2")[0]["id"], "note=windy", *WHY)
    fleet.sync(fleet.laptop, code=1), fleet.meet(fleet.laptop)
    assert fleet.office.ppm("--from", "2025-03-04") == [] and len(fleet.office.json("damaged")) == 1


@pytest.mark.parametrize(
    "sql",
    ["UPDATE name SET text = 'TECH-7' WHERE text = 'TECH-1'", "DELETE FROM name WHERE id = (SELECT max(id) FROM name)"],
)
def test_a_word_that_is_damaged_between_two_rounds_loses_neither(fleet, sql):
    with Walk(fleet.laptop, MARCH_4) as walk:
        walk.read("V2", 22_000)
        tamper(fleet.laptop, sql)
        walk.round.add_note(walk.stop("V3"), "a new word")
        walk.read("V3", 3)
    with Walk(fleet.laptop, MARCH_4 + 86_400) as walk:
        walk.read("V3", 77_777)
    fleet.laptop.send(fleet.office)
    found = [
        (row["ppm"], row["technician"], row["instrument"])
        for row in fleet.office.json("readings", "--from", "2025-03-04")
    ]
    assert found == [(ppm, "TECH-1", "FID-1") for ppm in (22_000, 3, 77_777)]
    assert fleet.laptop.digest() == fleet.office.digest()


def test_nothing_is_written_under_a_damaged_site_id(fleet):
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 7)
    tamper(fleet.laptop, "DELETE FROM meta WHERE key = 'site'")
    assert "--rebuild" in fleet.laptop("add", "notes", "tag=V2", "note=x", code=2).err
    fleet.laptop("verify", "--rebuild"), fleet.meet(fleet.laptop)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE batch SET counter = 'x' WHERE id = 2",
        "UPDATE batch SET clock = NULL",
        "UPDATE batch SET hash = 'x' WHERE id = 2",
        "UPDATE head SET batch = NULL WHERE branch = (SELECT value FROM meta WHERE key = 'branch')",
        "UPDATE head SET device = 'x'",
        "UPDATE peer SET device = CAST(x'ff' AS TEXT)",
        "UPDATE rec_devices SET device = CAST(x'ff' AS TEXT)",
        "UPDATE holding SET tie = NULL",
        "DELETE FROM batch WHERE id IN (2, 3)",
        "DELETE FROM batch WHERE id = 4",
    ],
)
def test_damage_to_what_was_synced_strands_nothing_and_is_mended_from_the_folder(fleet, sql):
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 60_000)
    tamper(fleet.laptop, sql)
    assert fleet.sync(fleet.laptop, code=None).code in (0, 1)
    fleet.sync(fleet.office)
    assert fleet.office.ppm()[-1] == ("V2", 60_000)
    fleet.sync(fleet.laptop, "--mend")
    assert fleet.laptop.digest() == fleet.office.digest()


def test_a_sound_copy_that_turns_up_later_takes_the_place_of_the_stub(fleet):
    second = fleet.admitted("second")
    fleet.meet(fleet.laptop, second)
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 60_000)
    fleet.laptop.send(second)
    tamper(fleet.laptop, "UPDATE rec_readings SET ppm = 6 WHERE ppm = 60000")
    fleet.sync(fleet.laptop, code=1), fleet.sync(fleet.office)
    assert "set-aside" in fleet.office.codes()
    fleet.meet(second, fleet.laptop)
    assert fleet.laptop.ppm()[-1] == fleet.office.ppm()[-1] == ("V2", 60_000)
    assert "set-aside" not in fleet.office.codes()


def test_another_devices_row_that_is_damaged_here_is_never_sent_and_is_healed_by_that_device(fleet):
    tamper(fleet.office, "UPDATE rec_readings SET ppm = 5")
    shutil.rmtree(fleet.stick), fleet.stick.mkdir()
    assert "Records of laptop are damaged" in fleet.sync(fleet.office, code=1).err
    fleet.sync(Desk(fleet.top / "early"), code=2)
    fleet.sync(fleet.laptop)
    assert fleet.join("newcomer").ppm() == [("V1", 50_000)]
    assert "Put right from a sound copy: 1" in fleet.sync(fleet.office).out
    assert fleet.office.digest() == fleet.laptop.digest()


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE rec_readings SET ppm = 5",
        "UPDATE name SET text = 'V9' WHERE text = 'V1'",
        "UPDATE batch SET author = 'x'",
        DELETE_THE_LAPTOP,
    ],
)
@pytest.mark.parametrize("way", ["folder", "file"])
def test_damage_that_verify_finds_is_mended_from_a_sound_copy(fleet, way, sql):
    tamper(fleet.office, sql)
    fleet.office("verify", code=1)
    fleet.sync(fleet.office, "--mend") if way == "folder" else fleet.laptop.send(fleet.office)
    assert fleet.office.digest() == fleet.laptop.digest() and fleet.office.ppm() == [("V1", 50_000)]


@pytest.mark.parametrize("witness", ["the report r.html", "a later batch", "another device", "this file's own list"])
def test_a_whole_laptop_that_is_deleted_is_missed_by_whatever_names_it(fleet, witness):
    office, second = fleet.office, fleet.admitted("second")
    add_reading(second, "V2", "2025-03-04 09:00", 60_000)
    second.send(office)
    if "report" in witness:
        office("report", "--year", 2025, "--out", "r.html")
    if "later" in witness:
        office("settings", "operator=OPERATOR-1")
    tamper(
        office,
        "DELETE FROM head WHERE batch IN (SELECT hash FROM batch, rec_readings r ON batch.id = r.id >> 32 AND ppm = 60000);"
        " DELETE FROM batch WHERE id IN (SELECT id >> 32 FROM rec_readings WHERE ppm = 60000);"
        " DELETE FROM rec_readings WHERE ppm = 60000",
    )
    if "device" not in witness:
        tamper(office, "DELETE FROM peer")
    if "own" not in witness:
        tamper(office, "UPDATE meta SET value = (SELECT json_group_array(batch) FROM head) WHERE key = 'heads'")
    (problem,) = office.json("verify", code=1)["problems"]
    assert problem.endswith(f"was deleted: {witness} names it.")
    if "report" in witness:
        assert "fails its check" in office("issued", "r.html", code=1).err


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE rec_readings SET ppm = 5",
        "INSERT INTO hidden SELECT 'readings', id FROM rec_readings",
        DELETE_THE_LAPTOP,
    ],
)
def test_nothing_that_vouches_for_the_records_is_made_from_an_edited_file(fleet, sql):
    tamper(fleet.office, sql)
    for words in (("report", "--year", 2025, "--out", "r.html"), ("export", "r.xlsx"), ("close", "--year", 2025)):
        assert "fails its check" in fleet.office(*words, code=2).err
    for command in ("emissions", "inventory"):
        assert "fails its check" in fleet.office(command, "--year", 2025, "--out", "r.xlsx", code=2).err
    fleet.office("daysheet", "TECH-1", "--date", "2025-03-03", "--out", "r.html", code=2)
    assert not os.path.exists("r.html") and not os.path.exists("r.xlsx")


@pytest.mark.parametrize("sql", ["UPDATE rec_readings SET ppm = 5", DELETE_THE_LAPTOP])
def test_where_no_sound_copy_is_left_the_loss_is_recorded_and_the_report_says_so(fleet, sql):
    tamper(fleet.office, sql)
    fleet.office("verify", "--set-aside", "--rebuild")
    fleet.office("report", "--year", 2025, "--out", "r.html")
    with open("r.html", encoding="utf-8") as report:
        assert "Device office found" in report.read()
