"""The synthetic plant's sheets. tests/test_docs.py runs the whole demo."""

import csv
from datetime import date

import pytest

from fieldkit.demo.plant import demo_sheets


@pytest.mark.parametrize("today", [date(2027, 1, 1), date(2028, 2, 29), date(2028, 7, 1)])
def test_one_day_always_gives_the_same_sheets_with_no_reading_in_the_future(tmp_path, today):
    folders = [tmp_path / "first", tmp_path / "second"]
    for folder in folders:
        folder.mkdir()
    first, second = (demo_sheets(folder, today) for folder in folders)
    assert all(first[kind].read_bytes() == second[kind].read_bytes() for kind in first)
    with first["readings"].open(encoding="utf-8-sig") as file:
        readings = list(csv.DictReader(file))
    assert max(row["time"][:10] for row in readings) <= today.isoformat()
    assert all(row["technician"].startswith("TECH-") for row in readings)
