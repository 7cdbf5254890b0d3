from datetime import datetime, timedelta

import numpy as np
import pytest

from drivers.sheets.dates import parse_moments
from drivers.sheets.numbers import parse_numbers


def numbers(*cells, **options):
    return parse_numbers(cells, [1] * len(cells), **options)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["10.000", "2,5"], [10000, 2.5]),
        (["10,000", "2.5"], [10000, 2.5]),
        (["1.234,5", "1 234", "1'234"], [1234.5, 1234, 1234]),
        (["1,2E+04", "> 10.000", "−3"], [12000, 10000, -3]),
        (["0.125", "1.500"], [0.125, 1.5]),
        (["1.000.000", "2.500"], [1e6, 2500]),
        ([12.5, "7"], [12.5, 7]),
    ],
)
def test_a_column_decides_its_decimal_mark(cells, expected):
    assert numbers(*cells).values == expected


def test_a_column_that_cannot_decide_says_so():
    assert numbers("10.000", "15").errors == {0: "10.000 may mean 10 or 10000. Give the decimal mark with --decimal"}
    assert numbers("10.000", fallback=",").values == [10000]
    assert list(numbers("1,5", "2,5", "3.5").errors) == [2]
    assert list(numbers("12a", "1..2", "#DIV/0!", "1-2").errors) == [0, 1, 2, 3]


def test_sizes():
    cells = ['3"', "3/4", "1 1/2", '1-1/2"', "1½", "DN80", "DN 200", "2 in"]
    assert numbers(*cells, sizes=True).values == [3, 0.75, 1.5, 1.5, 1.5, 3, 8, 2]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2025-03-31", "2025-03-31"), ("31/03/25", "2025-03-31"), ("3/31/2025 2:05 PM", "2025-03-31 14:05"),
        ("31.03.2025 09.30", "2025-03-31 09:30"), ("31 marzo 2025", "2025-03-31"), ("March 31, 2025 12:10 am", "2025-03-31 00:10"),
        ("31-MAR-25 09:30:15", "2025-03-31 09:30:15"), ("lunedì 31 marzo 2025", "2025-03-31"), ("mar 31 2025", "2025-03-31"),
        ("2025-03-31T09:30:00.250+02:00", "2025-03-31 07:30"), ("2025-03-31T09:30Z", "2025-03-31 09:30"),
        (45747.5, "2025-03-31 12:00"), ("45747", "2025-03-31"), ("20250331", "2025-03-31"),
    ],
)  # fmt: skip
def test_dates(cell, expected):
    found = parse_moments([cell], np.ones(1))
    seconds = found.days[0] * 86400 + np.nan_to_num(found.seconds[0]) - np.nan_to_num(found.offsets[0])
    assert datetime(1970, 1, 1) + timedelta(seconds=seconds) == datetime.fromisoformat(expected)
    assert np.isnan(found.seconds[0]) == (len(expected) == 10)


def test_the_order_of_dates_is_never_guessed():
    assert "--dates dmy" in parse_moments(["01/02/2025"], np.ones(1)).errors[0]
    assert parse_moments(["01/02/2025", "13/02/2025"], np.ones(2)).days[0] == 20120  # 1 February
    assert list(parse_moments(["2025-02-30", "2025-01-01 25:00", "12345678901"], np.ones(3)).errors) == [0, 1, 2]
