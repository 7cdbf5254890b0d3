"""Finding a sheet's headings, and reading the wanted columns as their distinct values."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from gettext import gettext as _
from itertools import count, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.errors import DriverError
from drivers.sheets.files import MAX_COLUMNS, Grid, grids
from drivers.sheets.text import tidy

MAX_DISTINCT = 300_000


class NoHeadings(DriverError):
    pass


@dataclass
class Column:
    """Each distinct cell once, so that it is parsed once. A cell is text, or a number that a workbook typed."""

    codes: NDArray[Any]
    cells: list[str | float]

    @classmethod
    def constant(cls, text: str, rows: int) -> "Column":
        return cls(np.zeros(rows, np.int32), [tidy(text)])

    def words(self) -> list[str]:
        return [cell if isinstance(cell, str) else as_text(cell) for cell in self.cells]

    def take(self, rows: NDArray[Any]) -> "Column":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        if used.all():
            return Column(codes, self.cells)
        return Column((np.cumsum(used) - 1)[codes], [self.cells[i] for i in np.flatnonzero(used).tolist()])


def as_text(cell: Any) -> str:
    """A tag that a spreadsheet turned into 1001.0 is 1001 again."""
    cell = _plain(cell)
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _plain(cell: Any) -> str | float:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, bool):
        return str(cell)
    if isinstance(cell, timedelta):
        cell = (datetime.min + cell % timedelta(days=1)).time()
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return cell.isoformat() if isinstance(cell, date | time) else float(cell)


def _tidy_all(cells: list[Any]) -> list[str | float]:
    try:
        joined = "|".join(["", *cells, ""])
    except TypeError:
        return list(map(_plain, cells))
    # A million clean timestamps are checked in one pass, not one call each.
    clean = joined.isascii() and joined.isprintable() and not any(s in joined for s in ("  ", "| ", " |"))
    return cells if clean else list(map(_plain, cells))


class _Gatherer:
    """Numbers a column's distinct cells. Where nearly all differ, as timestamps do, it gives up looking for repeats."""

    def __init__(self) -> None:
        self._seen: dict[Any, int] = defaultdict(count().__next__)
        self._codes = [np.zeros(0, np.int32)]
        self._rest: list[Any] = []

    def add(self, cells: list[Any]) -> None:
        if self._rest or len(self._seen) > MAX_DISTINCT:
            self._rest += cells
        else:
            self._codes.append(np.fromiter(map(self._seen.__getitem__, cells), np.int32, len(cells)))

    def column(self) -> Column:
        later = np.arange(len(self._rest), dtype=np.int32) + len(self._seen)
        cells, self._seen = [*self._seen, *self._rest], {}
        return Column(np.concatenate([*self._codes, later]), _tidy_all(cells))


@dataclass
class Body:
    columns: dict[int, Column]
    numbers: NDArray[Any]  # each row's number in the file
    overlong: NDArray[Any]  # rows with cells beyond the last heading


@dataclass
class Sheet:
    name: str
    grid: Grid
    heading_row: int
    headings: list[str]

    @property
    def description(self) -> str:
        return _("{format}, headings on row {row}").format(format=self.grid.description, row=self.heading_row + 1)

    def rows(self) -> Iterator[Sequence[Any]]:
        return islice(self.grid.rows(), self.heading_row + 1, None)

    def read(self, wanted: Collection[int], progress: Callable[[int], None]) -> Body:
        gatherers = {index: _Gatherer() for index in wanted}
        width, total, overlong = len(self.headings), 0, []
        source = self.rows()
        # Few rows at a time, so that they are still in the processor's cache for the last column.
        while chunk := list(islice(source, 1000)):
            if set(map(len, chunk)) != {width}:
                overlong += [total + i for i, row in enumerate(chunk) if any(map(as_text, row[width:]))]
                chunk = [row if len(row) >= width else [*row, *[""] * (width - len(row))] for row in chunk]
            for index, gatherer in gatherers.items():
                gatherer.add(list(map(itemgetter(index), chunk)))
            total += len(chunk)
            progress(total)
        columns = {index: gatherers.pop(index).column() for index in wanted}
        # Empty rows, and the headings repeated on each printed page, are not data.
        empty, repeated = np.ones(total, bool), np.ones(total, bool)
        for index, column in columns.items():
            if not (empty.any() or repeated.any()):
                break
            every = np.array(column.cells, object)
            empty &= (every == "")[column.codes]
            repeated &= (every == self.headings[index])[column.codes]
        keep = np.flatnonzero(~(empty | repeated))
        if len(keep) < total:
            columns = {index: column.take(keep) for index, column in columns.items()}
        return Body(columns, keep + self.heading_row + 2, np.isin(keep, overlong))


def _heading_row(grid: Grid, score: Callable[[list[str]], int]) -> tuple[int, int, list[str]]:
    best: tuple[int, int, list[str]] = (0, 0, [])
    rows = [[as_text(cell) for cell in row[: MAX_COLUMNS + 1]] for row in grid.top]
    for number, cells in enumerate(rows):
        points = score(cells)
        # A heading merged down over two rows is, in a text file, above an empty cell.
        if number and points:
            above = rows[number - 1]
            merged = [cell or (above[i] if i < len(above) else "") for i, cell in enumerate(cells)]
            if score(merged) > points and sum(map(bool, above)) > 1:
                cells, points = merged, score(merged)
        if points > best[0] or (points and number == best[1] + 1 and cells == best[2]):
            best = points, number, cells
    return best


def open_sheet(
    path: Path, score: Callable[[list[str]], int], sheet: str | None = None, encoding: str | None = None
) -> Sheet:
    """The separator, sheet and row whose cells `score` best as headings."""
    found = [(*_heading_row(grid, score), grid) for grid in grids(path, sheet, encoding)]
    if any(len(row) > MAX_COLUMNS for *_rest, grid in found for row in grid.top[:1]):
        message = _("{file} has more than the limit of {limit} columns. Delete those not needed.")
        raise DriverError(message.format(file=path.name, limit=MAX_COLUMNS))
    points, number, headings, grid = max(found, key=itemgetter(0), default=(0, 0, [], None))
    if not points or grid is None:
        message = _("{file}: no row of known headings was found. Name the columns with --map field=Heading.")
        raise NoHeadings(message.format(file=path.name))
    rivals = [other.sheet for p, *_rest, other in found if other.sheet and p >= min(points, max(points - 1, 3))]
    if len(rivals) > 1:
        message = _("{file}: several sheets fit ({sheets}). Choose one with --sheet.")
        raise DriverError(message.format(file=path.name, sheets=", ".join(rivals)))
    while not headings[-1] and grid.sheet is None and len(headings) > max(map(len, grid.top[number + 1 :]), default=1):
        headings = headings[:-1]
    return Sheet(path.name, grid, number, headings)
