"""Records in bulk are columns, never an object a row."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Table = dict[str, Array]  # float64 with NaN for null, or text with "" for null
# Values by name, with None for null: a line of a list, or the fields of a record of any kind. Code that knows which
# kind it has takes the kind's own class, whose names mypy checks.
Row = dict[str, Any]


def texts(values: Sequence[Any]) -> Array:
    column = np.empty(len(values), object)
    column[:] = values
    return column


@dataclass(frozen=True)
class Coded:
    """A column of text as small numbers, so that a question is asked once for each distinct word."""

    codes: Array
    words: list[str]

    @classmethod
    def of(cls, values: Iterable[str]) -> "Coded":
        seen: dict[str, int] = defaultdict(count().__next__)
        return cls(np.fromiter(map(seen.__getitem__, values), np.int32), list(seen))

    def map(self, question: Callable[[str], Any], dtype: Any = float) -> Array:
        return np.array([question(word) for word in self.words], dtype)[self.codes]

    def isin(self, *words: str) -> Array:
        return self.map(words.__contains__, bool)

    def take(self, index: Array) -> "Coded":
        return Coded(self.codes[index], self.words)

    def text(self) -> Array:
        if len(self.codes) < len(self.words) // 8:
            return texts([self.words[code] for code in self.codes.tolist()])
        return texts(self.words)[self.codes]

    def __getitem__(self, index: int) -> str:
        return self.words[self.codes[index]]


def is_null(column: Array) -> Array:
    return column == "" if column.dtype == object else np.isnan(column)


def take(table: Table, index: Array | slice) -> Table:
    return {name: column[index] for name, column in table.items()}


def concat(tables: Sequence[Table]) -> Table:
    return tables[0] if len(tables) == 1 else {name: np.concatenate([t[name] for t in tables]) for name in tables[0]}


def starts(*sorted_columns: Array) -> Array:
    """True where a run of equal rows begins. Null equals null."""
    new = np.zeros(len(sorted_columns[0]), bool)
    new[:1] = True
    for column in sorted_columns:
        differs = column[1:] != column[:-1]
        if column.dtype.kind == "f":
            differs &= ~(np.isnan(column[1:]) & np.isnan(column[:-1]))
        new[1:] |= differs
    return new


def ends(*sorted_columns: Array) -> Array:
    """True where a run of equal rows ends."""
    return np.roll(starts(*sorted_columns), -1)


def group(*columns: Array) -> tuple[Array, Array]:
    """Number the distinct rows. Returns each row's number, and the first row of each number."""
    numeric = [Coded.of(column.tolist()).codes if column.dtype == object else column for column in columns]
    order = np.lexsort(numeric[::-1])
    new = starts(*(column[order] for column in numeric))
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(new) - 1
    return number, order[new]


def distinct(*columns: Array) -> tuple[Array, list[tuple[int, ...]]]:
    """Number the distinct rows of some columns of small whole numbers. Returns each row's number, and those rows."""
    if not len(columns[0]):
        return np.zeros(0, np.int64), []
    key = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        lowest = int(column.min())
        key = key * (int(column.max()) - lowest + 1) + (column - lowest)
    _keys, examples, number = np.unique(key, return_index=True, return_inverse=True)
    return number, list(zip(*(column[examples].tolist() for column in columns), strict=True))


def place_in_group(number: Array) -> Array:
    """0 for the first row of each group, 1 for the second, and so on."""
    order = np.argsort(number, kind="stable")
    index = np.arange(len(number))
    place = np.empty(len(number), np.int64)
    place[order] = index - np.maximum.accumulate(np.where(starts(number[order]), index, 0))
    return place


def runs(sorted_column: Array) -> list[slice]:
    bounds = [*np.flatnonzero(starts(sorted_column)).tolist(), len(sorted_column)]
    return list(map(slice, bounds, bounds[1:]))
