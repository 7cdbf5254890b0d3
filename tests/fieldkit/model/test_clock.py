"""A date with no time of day stays one, whatever the zone."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from fieldkit.model.clock import Clock, day_number, has_time, surely_after
from fieldkit.model.periods import first_day, half_month, half_months

DAYS = [date(2024, 1, 1) + timedelta(days) for days in range(366)]


@pytest.mark.parametrize("zone", ["Europe/Rome", "America/Chicago", "Australia/Lord_Howe", "Pacific/Kiritimati"])
def test_every_day_of_a_year_comes_back_as_that_day(zone):
    clock = Clock(zone)
    for day in DAYS:
        undated, start = clock.undated(day), clock.start(day)
        assert not has_time(undated) and clock.when(undated) == day and clock.boundary(undated) == start
        assert has_time(start) and clock.when(start) == datetime(day.year, day.month, day.day, tzinfo=clock.zone)
        assert clock.when(clock.undated_end(day)) == day
    stored = np.array([clock.undated(day) for day in DAYS])
    assert clock.days(stored).tolist() == [day_number(day) for day in DAYS]


def test_a_date_alone_is_neither_before_nor_after_a_time_on_that_day():
    clock, day = Clock("Europe/Rome"), date(2025, 3, 10)
    undated = np.full(4, clock.undated(day))
    hours = clock.start(day) + 3600 * np.array([-1, 1, 23, 25])
    assert surely_after(undated, hours).tolist() == [True, False, False, False]
    assert surely_after(hours, undated).tolist() == [False, False, False, True]


def test_the_second_half_of_a_month_starts_on_the_sixteenth():
    halves = [half_month(day) for day in DAYS]
    assert [first_day(half) for half in halves] == [day.replace(day=1 if day.day < 16 else 16) for day in DAYS]
    assert half_months(np.array([day_number(day) for day in DAYS])).tolist() == halves
