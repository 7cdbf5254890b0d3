"""Time is stored as UTC seconds; days, quarters and years are the site's.

A fact with no time of day is stored at local noon plus half a second. Real times are whole seconds. Only this module
knows that: everything else asks it.
"""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from fieldkit.model.columns import Array

EPOCH = date(1970, 1, 1)
DAY = timedelta(days=1)
NOON_S = 43_200
_NO_TIME = 0.5


def has_time(seconds: float) -> bool:
    """Whether a stored time has a time of day."""
    return seconds % 1 == 0


def have_time(seconds: Array) -> Array:
    return seconds % 1 == 0


def stored_instant(seconds: float) -> float:
    """A measured time without its fraction of a second, which would read as "no time of day"."""
    return seconds // 1


def whole_seconds(seconds: Array) -> Array:
    """Stored times as instants to measure between. A date with no time of day is its noon."""
    return np.floor(seconds)


def mark_untimed(seconds: Array, untimed: Array) -> Array:
    """The stored form of these times. Those that are `untimed` must be given as their day's noon."""
    return seconds + np.where(untimed, _NO_TIME, 0)


def earliest(seconds: Array) -> Array:
    """The first moment that each stored time can mean, to within the hour of a change of clocks."""
    return np.where(have_time(seconds), seconds, seconds - NOON_S)


def surely_after(first: Array, second: Array) -> Array:
    """Where just one of the two has no time of day, it stands for its whole day."""
    return first - second > np.where(have_time(first) == have_time(second), 0, NOON_S)


def time_order(subject: Array, time: Array) -> Array:
    """Sort by subject, then time, as one integer key: several times quicker than a sort on two."""
    halves = (time / _NO_TIME).astype(np.int64)
    return np.argsort((subject.astype(np.int64) << 36) + (halves - halves.min(initial=0)), kind="stable")


def day_number(day: date) -> int:
    return (day - EPOCH).days


@lru_cache(maxsize=8192)
def day_of_number(number: int) -> date:
    return EPOCH + timedelta(days=number)


class Clock:
    def __init__(self, zone: str) -> None:
        self.zone = ZoneInfo(zone)
        self._epoch = datetime.fromtimestamp(0, ZoneInfo("UTC"))

    def local(self, seconds: float) -> datetime:
        # Not fromtimestamp(), which Windows refuses for times before 1970.
        return (self._epoch + timedelta(seconds=seconds // 1)).astimezone(self.zone)

    def day(self, seconds: float) -> date:
        return self.local(seconds).date()

    def when(self, seconds: float) -> date | datetime:
        """A stored time as it was given: a date alone where it had no time of day."""
        return self.local(seconds) if has_time(seconds) else self.day(seconds)

    def start(self, day: date) -> float:
        return datetime.combine(day, time(), self.zone).timestamp()

    def undated(self, day: date) -> float:
        return datetime.combine(day, time(12), self.zone).timestamp() + _NO_TIME

    def undated_end(self, day: date) -> float:
        """A time that comes after everything else on its day, and has no time of day."""
        return self.start(day + DAY) - _NO_TIME

    def boundary(self, seconds: float) -> float:
        """Where a span begins or ends: a date with no time of day means that day's start."""
        return seconds if has_time(seconds) else self.start(self.day(seconds))

    def days(self, seconds: Array) -> Array:
        """The local day of each time, as days since 1970."""
        if not len(seconds):
            return np.zeros(0, np.int64)
        # A zone's offset changes on a quarter of an hour, and at most once in a day.
        whole = seconds.astype(np.int64)
        utc = whole // 86400
        first = int(utc.min())
        used = np.flatnonzero(np.bincount(utc - first))
        before, after = np.zeros((2, used[-1] + 1), np.int64)
        for index in used.tolist():
            before[index], after[index] = (self._offset((first + index + n) * 86400) for n in (0, 1))
        offset = before[utc - first]
        changing = np.flatnonzero((before != after)[utc - first])
        quarters, which = np.unique(whole[changing] // 900, return_inverse=True)
        offset[changing] = np.array([self._offset(q * 900) for q in quarters.tolist()], np.int64)[which]
        return (whole + offset) // 86400

    def _offset(self, seconds: int) -> int:
        return int((self.local(seconds).utcoffset() or timedelta()).total_seconds())
