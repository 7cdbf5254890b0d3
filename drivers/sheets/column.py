"""A column as its distinct cells, so that each is parsed once."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.sheets.grid import Cell, Shown, as_text
from drivers.sheets.text import has_two_lines_of_digits, tidy

MAX_DISTINCT = 300_000
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping a tag's zeros


@dataclass
class Column:
    codes: NDArray[Any]  # for each row, its place among the cells
    cells: list[Cell]
    unit: str = ""  # as its heading states it
    units: list[str] | None = None  # each cell's, where they have a column of their own
    is_plain: bool = False  # every cell is text that does not begin with a sign

    @classmethod
    def constant(cls, text: str, rows: int) -> "Column":
        return cls(np.zeros(rows, np.int32), [tidy(text)])

    def words(self) -> list[str]:
        if self.is_plain:
            return list(self.cells)  # type: ignore[arg-type]
        return [cell if isinstance(cell, str) else as_text(cell) for cell in self.cells]

    def counts(self) -> NDArray[Any]:
        return np.bincount(self.codes, minlength=len(self.cells))

    def is_empty(self) -> NDArray[Any]:
        """For each row."""
        if "" not in self.cells:
            return np.zeros(len(self.codes), bool)
        return np.array([cell == "" for cell in self.cells], bool)[self.codes]

    def take(self, rows: NDArray[Any]) -> "Column":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        if used.all():
            return replace(self, codes=codes)
        kept = np.flatnonzero(used).tolist()
        units = self.units and [self.units[index] for index in kept]
        return replace(self, codes=(np.cumsum(used) - 1)[codes], cells=[self.cells[i] for i in kept], units=units)


def _tidied(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    if has_two_lines_of_digits(cell):
        return Shown(tidy(cell), None, cell)  # tidied, they would look like one number with a space for its thousands
    cell = tidy(cell)
    kept = _KEPT_AS_TEXT.fullmatch(cell) if cell.startswith("=") else None
    return (Shown(kept[1], None, cell) if kept[1].strip() else "") if kept else cell


def _is_plain(cells: list[Any]) -> bool:
    """A million clean timestamps are checked in one pass, not one call each."""
    try:
        joined = "|".join(["", *cells, ""])
    except TypeError:
        return False
    return joined.isascii() and joined.isprintable() and not any(s in joined for s in ("  ", "| ", " |", "|=", "|#"))


class Gatherer:
    """Numbers a column's distinct cells. Where nearly all differ, as timestamps do, it gives up looking for repeats."""

    def __init__(self) -> None:
        self._seen: dict[Cell, int] = defaultdict(count().__next__)
        self._codes = [np.zeros(0, np.int32)]
        self._rest: list[Cell] = []

    def add(self, cells: list[Cell]) -> None:
        if self._rest or len(self._seen) > MAX_DISTINCT:
            self._rest += cells
        else:
            self._codes.append(np.fromiter(map(self._seen.__getitem__, cells), np.int32, len(cells)))

    def column(self) -> Column:
        later = np.arange(len(self._rest), dtype=np.int32) + len(self._seen)
        cells, self._seen = [*self._seen, *self._rest], {}
        codes = np.concatenate([*self._codes, later])
        return Column(codes, cells, is_plain=True) if _is_plain(cells) else Column(codes, list(map(_tidied, cells)))
