"""A sheet that release 1 misread, imported again. Each test first stores what that release made of the sheet."""

from datetime import date

import pytest

from tests.sheet_files import Page, Styled, write

NINE = "2025-03-03 09:00"


def stored(desk):
    return [(row["tag"], row["time"][:16], row["ppm"], row["reason"]) for row in desk.json("readings")]


@pytest.mark.parametrize(
    ("then", "rows", "options", "right"),
    [
        (f"V1,{NINE},0.05,", [["tag", "time", "ppm"], ["V1", NINE, Styled(0.05, "0%", "5%")]], [], ("2025-03-03T09:00", 50_000)),
        (f"V1,{NINE},,off scale", [["tag", "time", "ppm"], ["V1", NINE, "off scale"]], [], ("2025-03-03T09:00", 10_000)),
        (f"V1,{NINE},1.42,", [["tag", "time", "ppm", "unit"], ["V1", NINE, 1.42, "%"]], [], ("2025-03-03T09:00", 14_200)),
        (f"V1,{NINE},1.42,", [["tag", "Time (UTC)", "Reading (% vol)"], ["V1", NINE, 1.42]], [], ("2025-03-03T10:00", 14_200)),
        ("V1,2025-03-03T00:00+01:00,5,", [["tag", "time", "ppm"], ["V1", "2025-03-03 00:00:00", 5]], [], ("2025-03-03", 5)),
        ("V1,2025-11-03,5,", [["tag", "time", "ppm"], ["V1", date(2025, 11, 3), 5]], ["--dates", "swapped"], ("2025-03-11", 5)),
    ],
    ids=["per cent", "word", "unit column", "utc", "midnight", "swapped"],
)  # fmt: skip
def test_a_misread_reading_is_listed_and_not_added_until_it_is_corrected(desk, then, rows, options, right):
    desk.valves("V1").load("readings", f"tag,time,ppm,reason\n{then}")
    path, digest = write("xlsx", rows), desk.digest()
    (result,) = desk.json("import", "readings", path, *options)
    assert (result["added"], result["differs"]) == (0, 1) and desk.digest() == digest
    assert "→" in result["warnings"][-2] and "--correct" in result["warnings"][-1]
    (result,) = desk.json("import", "readings", path, *options, "--correct")
    assert (result["added"], result["known"], result["changed"]) == (0, 0, 1)
    assert stored(desk) == [("V1", *right, None)]
    digest = desk.digest()
    assert desk.json("import", "readings", path, *options)[0]["differs"] == 0 and desk.digest() == digest


def test_a_merged_row_that_was_stored_for_each_of_its_lines_is_left_with_one(desk):
    rows = [
        ["tag", "time", "ppm"],
        ["V1", NINE, Styled(0.02, "0%", "2%")],
        [],
        ["V2", NINE, 700],
        [],
        [],
        ["V3", NINE, 5],
    ]
    merges = [(top, column, bottom, column) for top, bottom in ((1, 2), (3, 5)) for column in range(3)]
    then = [rows[0], *[["V1", NINE, 0.02]] * 2, *[["V2", NINE, 700]] * 3, rows[-1]]
    desk.valves("V1", "V2", "V3")("import", "readings", write("xlsx", then))
    path = write("xlsx", Page(rows, merges=merges))
    (result,) = desk.json("import", "readings", path)
    assert (result["added"], result["differs"]) == (0, 4) and len(stored(desk)) == 6
    desk("import", "readings", path, "--correct")
    assert sorted(desk.ppm()) == [("V1", 20_000), ("V2", 700), ("V3", 5)]
    digest = desk.digest()
    assert desk.json("import", "readings", path, "--correct")[0]["differs"] == 0 and desk.digest() == digest


def test_the_second_of_a_repeated_hour_takes_the_place_of_the_first(desk):
    sheet = "tag,time,ppm\nV1,2024-10-27 02:30,20000"
    assert "--dst second" in desk.valves("V1").load("readings", sheet).err
    assert "0 added" in desk.load("readings", sheet, "--dst", "second").out
    desk.load("readings", sheet, "--dst", "second", "--correct")
    assert [row["time"] for row in desk.json("readings")] == ["2024-10-27T02:30:00+01:00"]


def test_a_column_that_was_not_read_then_does_not_double_the_row(desk):
    desk.valves("V1").load("readings", f"tag,time,ppm,technician\nV1,{NINE},5,TECH-1", "--ignore", "technician")
    assert "read differently: 1" in desk.load("readings", f"tag,time,ppm,technician\nV1,{NINE},5,TECH-1").err
    assert len(stored(desk)) == 1


def test_another_reading_of_the_same_moment_is_still_kept_beside_it(desk):
    desk.valves("V1").load("readings", f"tag,time,ppm\nV1,{NINE},300")
    assert (
        "Both are kept"
        in desk(
            "import", "readings", write("xlsx", [["tag", "time", "ppm"], ["V1", NINE, Styled(0.05, "0%", "5%")]])
        ).err
    )
    assert sorted(ppm for _tag, ppm in desk.ppm()) == [300, 50_000]


def test_a_tag_that_lost_its_zeros_gets_them_back_and_keeps_its_readings(desk):
    desk.valves("123").load("readings", f"tag,time,ppm\n123,{NINE},20000")
    tag = Styled(123, "00000", "00123")
    census = write("xlsx", [["tag", "type", "service", "unit"], [tag, "valve", "gas", "A"]], name="census")
    assert "tag 123 → 00123" in desk("import", "components", census).err
    assert [row["tag"] for row in desk.json("components")] == ["123"]
    desk("import", "components", census, "--correct")
    assert "0 added, 1 there already, 0 changed" in desk("import", "components", census).out
    assert "0 added" in desk("import", "readings", write("xlsx", [["tag", "time", "ppm"], [tag, NINE, 20_000]])).out
    assert [row["tag"] for row in desk.json("components")] == [leak["tag"] for leak in desk.json("leaks")] == ["00123"]


def test_a_repair_at_midnight_gives_way_to_its_date(desk):
    desk.valves("V1").load("repairs", "tag,started,finished\nV1,2025-03-03T00:00+01:00,2025-03-03T00:00+01:00")
    sheet = "tag,started,finished\nV1,2025-03-03 00:00:00,2025-03-03 00:00:00"
    assert "read differently: 1" in desk.load("repairs", sheet).err
    assert [row["started"] for row in desk.json("list", "repairs")] == ["2025-03-03T00:00:00+01:00"]
    assert "0 added, 0 there already, 1 changed" in desk.load("repairs", sheet, "--correct").out
    assert [row["started"] for row in desk.json("list", "repairs")] == ["2025-03-03"]


def test_a_time_of_day_that_was_not_read_then_does_not_double_the_row(desk):
    sheet = "tag;data;ora misura;ppm\nV1;2025-03-03;09:00;5"
    desk.valves("V1").load("readings", sheet, "--ignore", "ora misura")
    assert "read differently: 1" in desk.load("readings", sheet).err
    desk.load("readings", sheet, "--correct")
    assert stored(desk) == [("V1", "2025-03-03T09:00", 5, None)]


def test_a_time_that_moves_onto_the_next_row_doubles_neither(desk):
    rows = "V1,2025-03-03 09:00,5\nV1,2025-03-03 10:00,5"
    desk.valves("V1").load("readings", f"tag,time,ppm\n{rows}")
    assert "read differently: 2" in desk.load("readings", f"tag,time (UTC),ppm\n{rows}").err
    for _run in range(2):
        desk.load("readings", f"tag,time (UTC),ppm\n{rows}", "--correct")
        assert sorted(time for _tag, time, *_rest in stored(desk)) == ["2025-03-03T10:00", "2025-03-03T11:00"]


@pytest.mark.parametrize("options", [[], ["--correct"]])
def test_what_a_person_voided_or_corrected_does_not_come_back(desk, options):
    desk.valves("V1", "V2").load("readings", f"tag,time,ppm\nV1,{NINE},0.05\nV2,{NINE},0.05")
    ids = {row["tag"]: row["id"] for row in desk.json("readings")}
    desk("void", ids["V1"], "--reason", "wrong tag")
    desk("correct", ids["V2"], "ppm=48000", "--reason", "from the log")
    rows = [["tag", "time", "ppm"], *([tag, NINE, Styled(0.05, "0%", "5%")] for tag in ids)]
    said = desk("import", "readings", write("xlsx", rows), *options).err
    assert desk.ppm() == [("V2", 48_000)]
    assert "stay void: 1" in said and "edited by hand: V2" in said


def test_a_number_that_its_format_hid_is_not_doubled(desk):
    desk.valves("V1").load("readings", f"tag,time,ppm\nV1,{NINE},25000")
    for format_ in ("xlsx", "ods"):
        rows = [["tag", "time", "ppm"], ["V1", NINE, Styled(25_000, '[>=10000]">10000";0', ">10000")]]
        assert "read differently: 1" in desk("import", "readings", write(format_, rows)).err
    assert desk.ppm() == [("V1", 25_000)]


def test_rows_with_several_rivals_are_named(desk):
    desk.valves("V1").load("readings", "tag,date,ppm\nV1,2025-03-03,20000\nV1,2025-03-03,30")
    said = desk.load("readings", "tag,date,ppm\nV1,2025-03-03,21000", "--correct").err
    assert 'beside other values for their tag and time: 1 ("V1")' in said
