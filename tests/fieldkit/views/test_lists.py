"""Lists of what is recorded."""

import shutil

from tests.support import ROOT, Desk


def test_a_survey_of_a_whole_unit_is_listed_among_the_changes_since_a_report(desk):
    desk.valves("V1")("report", "--year", 2025, "--out", "report.html")
    desk.load("ogi", "unit,time,leak,camera,distance_m\nA,2025-05-05 10:00,no,CAM-1,3")
    desk.load("readings", "tag,date,ppm\nV1,2025-06-06,5\nV1,2026-01-01,5")
    lines = desk("issued", "report.html", "--format", "csv").out.splitlines()[1:]
    assert [line.split(",")[:3] for line in lines] == [["ogi", "added", "A"], ["readings", "added", "V1"]]


def test_a_filter_reads_an_empty_yes_or_no_as_the_programme_does(desk):
    desk.load("streams", "stream,in_programme,carcinogenic\nEMPTY,,\nNO,no,no\nYES,yes,yes")
    expected = {
        "in_programme=yes": ["EMPTY", "YES"],
        "in_programme=no": ["NO"],
        "in_programme=": ["EMPTY"],
        "carcinogenic=no": ["EMPTY", "NO"],
    }
    for condition, streams in expected.items():
        assert [row["stream"] for row in desk.json("list", "streams", "--where", condition)] == streams, condition


def test_no_list_adds_a_record(tmp_path):
    desk = Desk(shutil.copytree(ROOT / "tests/fixtures/format-1", tmp_path / "laptop"))
    before = desk.json("verify")
    lists = "components, readings, history N1, leaks --all, due, shutdown, route list, ogi checks, ogi surveys, ogi clips, exceptions, issued, imports, conflicts, sync status, rules, settings"
    for words in lists.split(", "):
        assert desk(*words.split()).out, words
    assert desk.json("verify") == before
