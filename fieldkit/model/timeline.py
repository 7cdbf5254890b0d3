"""Questions about days, asked for many subjects at once. A subject is a small number, and a day is days since 1970."""

from typing import NamedTuple

import numpy as np

from fieldkit.model.columns import Array

# Before and after every day that a date can name.
ALWAYS = -(1 << 22)
FOREVER = 1 << 22
_DAY_BITS = 24


def _keys(subjects: Array, days: Array | int) -> Array:
    """One number that sorts by subject and then by day."""
    return (subjects.astype(np.int64) << _DAY_BITS) + (days - ALWAYS)


def _subjects(keys: Array) -> Array:
    return keys >> _DAY_BITS


def _days(keys: Array) -> Array:
    return (keys & ((1 << _DAY_BITS) - 1)) + ALWAYS


def repeated(counts: Array) -> tuple[Array, Array]:
    """Each row's number, as many times as its count; and beside it 0, 1, 2 and so on within each row."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


class Pieces(NamedTuple):
    row: Array  # the span that each piece was cut from
    entry: Array  # the entry in force during it
    first: Array
    last: Array


class Timeline:
    """Entries that each hold for one subject from a day until its next entry. An entry is its place in the input."""

    def __init__(self, subjects: Array, days: Array) -> None:
        keys = _keys(subjects, days)
        order = np.argsort(keys, kind="stable")
        # An entry of no subject stands at each end, so that every search lands on something.
        self._keys = np.concatenate([[np.iinfo(np.int64).min], keys[order], [np.iinfo(np.int64).max]])
        self._entries = np.concatenate([[-1], order, [-1]])

    def _place(self, subjects: Array, days: Array | int) -> Array:
        return np.searchsorted(self._keys, _keys(subjects, days), "right") - 1

    def at(self, subjects: Array, days: Array | int) -> Array:
        """The entry in force for each, or -1."""
        place = self._place(subjects, days)
        return np.where(_subjects(self._keys[place]) == subjects, self._entries[place], -1)

    def split(self, subjects: Array, first: Array, last: Array) -> Pieces:
        """Cut spans of days wherever their subject has a new entry. Each subject needs an entry from `ALWAYS`."""
        begin, end = self._place(subjects, first), self._place(subjects, last)
        row, step = repeated(end - begin + 1)
        place = begin[row] + step
        return Pieces(
            row=row,
            entry=self._entries[place],
            first=np.where(step == 0, first[row], _days(self._keys[place])),
            last=np.where(place == end[row], last[row], _days(self._keys[place + 1]) - 1),
        )


class DaySet:
    """The days on which something happened to each subject."""

    def __init__(self, subjects: Array, days: Array) -> None:
        self._keys = np.concatenate([[np.iinfo(np.int64).min], _keys(subjects, days), [np.iinfo(np.int64).max]])
        self._keys.sort()

    def first_within(self, subjects: Array, first: Array | int, last: Array | int) -> Array:
        """For each, the first such day from `first` to `last`, or `FOREVER`."""
        found = self._keys[np.searchsorted(self._keys, _keys(subjects, first))]
        return np.where(found <= _keys(subjects, last), _days(found), FOREVER)

    def any_within(self, subjects: Array, first: Array | int, last: Array | int) -> Array:
        return self.first_within(subjects, first, last) != FOREVER

    def latest(self, subjects: Array) -> Array:
        """For each, the last such day, or `ALWAYS`."""
        found = self._keys[np.searchsorted(self._keys, _keys(subjects, FOREVER)) - 1]
        return np.where(_subjects(found) == subjects, _days(found), ALWAYS)
