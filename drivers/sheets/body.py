"""Reading a table's wanted columns, and accounting for every row and column with content that is left out."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from gettext import gettext as _
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.errors import DriverError
from drivers.sheets.column import Column, Gatherer
from drivers.sheets.grid import Cells, as_text
from drivers.sheets.sheet import Judge, Sheet, texts
from drivers.sheets.text import fold

MAX_CHARACTERS = 1 << 29  # in the wanted columns. A workbook can repeat one long text at no cost to its own size
_FEW_DISTINCT = 50_000
_TOTAL = re.compile(
    r"\*{1,4}|(grand |sub[- ]?)?(total[eis]?|tot\.?|somma|sum)( generale| complessivo)?:?(?P<more> .*)?", re.IGNORECASE
)
_NUMBER = re.compile(r"[-+<>]?[\d.,:/ ]*\d[-\d.,:/ %]*")
_RULE = re.compile(r"[-=_+]{3,}")
_SEPARATOR = re.compile(r"[;,\t|](?! )")


@dataclass
class LeftOut:
    """Rows by their numbers in the file, from 1."""

    totals: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)  # titles and notes, of one cell each
    elsewhere: list[int] = field(default_factory=list)  # with content only in columns that are not used
    other_tables: list[int] = field(default_factory=list)
    unheaded: set[int] = field(default_factory=set)  # columns, from 0


@dataclass
class Body:
    columns: dict[int, Column]
    numbers: NDArray[Any]  # each row's number in the file
    overlong: NDArray[Any]  # rows of a text file with cells beyond the last heading
    left_out: LeftOut


class _Scan:
    """One pass over the rows. Few at a time, so that they are still in the processor's cache for the last column."""

    def __init__(self, sheet: Sheet, wanted: Collection[int], progress: Callable[[int], None]) -> None:
        gatherers, width = {index: Gatherer() for index in wanted}, len(sheet.headings)
        unheaded = {index for index, heading in enumerate(sheet.headings) if not heading and index not in wanted}
        self.count, self.overlong, self.blank = 0, list[int](), set[int]()
        self.unheaded = Counter[int]()  # the cells with content in each column that has no heading
        source = sheet.rows()
        while chunk := list(islice(source, 1000)):
            if set(map(len, chunk)) != {width}:
                for place, row in enumerate(chunk, self.count):
                    if beyond := [i for i in range(width, len(row)) if row[i] != "" and as_text(row[i])]:
                        self.overlong.append(place)
                        self.unheaded.update(beyond)
                chunk = [row if len(row) >= width else [*row, *[""] * (width - len(row))] for row in chunk]
            for order, (index, gatherer) in enumerate(gatherers.items()):
                cells = list(map(itemgetter(index), chunk))
                gatherer.add(cells)
                if not order and "" in cells:
                    self.blank.update(n for n, row in enumerate(chunk, self.count) if row.count("") == len(row))
            for index in unheaded:
                self.unheaded[index] += len(chunk) - list(map(itemgetter(index), chunk)).count("")
            self.count += len(chunk)
            progress(self.count)
        self.columns = {index: gatherers.pop(index).column() for index in wanted}


def _refuse_too_much_text(sheet: Sheet, columns: Iterable[Column]) -> None:
    if sheet.grid.sheet is not None:
        lengths = (np.array(list(map(len, column.words())), np.int64)[column.codes].sum() for column in columns)
        if sum(lengths) > MAX_CHARACTERS:
            message = _("{file} has more than the limit of 500 million characters in its cells. Split it.")
            raise DriverError(message.format(file=sheet.name))


def _suspects(scan: _Scan, judge: Judge, headings: Collection[str]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The rows that may be no data, and how many of the wanted cells each row fills."""
    filled, odd = np.zeros(scan.count, np.int16), np.zeros(scan.count, bool)
    fewest = min((len(column.cells) for column in scan.columns.values()), default=0)
    for column in scan.columns.values():
        filled += ~column.is_empty()
        if len(column.cells) <= max(_FEW_DISTINCT, fewest):
            words = [cell if isinstance(cell, str) and not cell[:1].isdigit() else "" for cell in column.cells]
            telling = [
                bool(w and (w in headings or judge.knows(w) or _TOTAL.fullmatch(w) or _RULE.fullmatch(w)))
                for w in words
            ]
            odd |= np.array(telling, bool)[column.codes] if any(telling) else False
    # A row of totals or a remark has fewer values than most rows.
    usual = np.bincount(filled).argmax() if scan.count else 0
    odd |= (filled <= 1) | (filled <= usual // 2)
    return odd, filled


def merged_down(sheet: Sheet, column: int, count: int) -> NDArray[Any]:
    """For the first `count` rows under the headings: whether this column's cell is part of one from a row above."""
    covered, first = np.zeros(count, bool), sheet.heading_row + 1
    for merge in sheet.grid.looks.merges:
        if merge.left == column and merge.top >= first:
            covered[merge.top + 1 - first : merge.bottom + 1 - first] = True
    return covered


def _only_continued(sheet: Sheet, scan: _Scan) -> NDArray[Any]:
    """The rows in which each wanted cell is empty, or belongs to a row above."""
    only = np.full(scan.count, bool(sheet.grid.looks.merges))
    for index, column in scan.columns.items() if only.any() else ():
        only &= column.is_empty() | merged_down(sheet, index, scan.count)
    return only


def _is_total(cells: list[str], is_sparse: bool) -> bool:
    """A component or a stream can be called Total, so the rest of the row must be numbers."""
    words = [text for text in cells if text and not _NUMBER.fullmatch(text)]
    label = _TOTAL.fullmatch(words[0]) if words else None
    return bool(label and len(set(words)) == 1 and (is_sparse or not label["more"]))


def _is_remark(cells: list[str], first_column: int) -> bool:
    filled = [text for text in cells if text]
    if len(filled) != 1 or cells.index(filled[0]) > first_column:
        return False
    is_prose = " " in filled[0] and any(map(str.isalpha, filled[0]))
    return is_prose and len(_SEPARATOR.findall(filled[0])) < 2  # or it is a row with the wrong separator


def _shape(cells: list[str]) -> tuple[tuple[int, str], ...]:
    return tuple((column, fold(text)) for column, text in enumerate(cells) if text)


def _two_tables(sheet: Sheet, number: int) -> DriverError:
    message = _(
        "{file} has two tables that fit, with headings on rows {first} and {second}. Give both the same columns,"
        " or import one at a time with --rows {first}-{last}."
    )
    return DriverError(
        message.format(file=sheet.name, first=sheet.first_heading_row + 1, second=number, last=number - 1)
    )


class _Sorter:
    """Says what each suspect row is. Rows are by their place under the headings."""

    def __init__(self, sheet: Sheet, scan: _Scan, judge: Judge, lone_cell_is_data: bool) -> None:
        self._sheet, self._scan, self._judge, self._lone_cell_is_data = sheet, scan, judge, lone_cell_is_data
        self.first_number = sheet.heading_row + 2
        self.left_out, self.dropped = LeftOut(), set(scan.blank)
        self._breaks = set(scan.blank)  # blank rows, rules and repeated headings
        self._remarks: list[int] = []
        self._first = next(column for column, heading in enumerate(sheet.headings) if heading)
        self._other_since: int | None = None
        self._headings = {*map(_shape, sheet.heading_rows()), _shape(sheet.headings)}

    def _leave(self, place: int, numbers: list[int]) -> None:
        self.dropped.add(place)
        numbers.append(place + self.first_number)

    def _end_other_table(self, stop: int) -> None:
        if self._other_since is not None:
            for place in range(self._other_since, stop):
                if place not in self.dropped:
                    self._leave(place, self.left_out.other_tables)
        self._other_since = None

    def _is_headings(self, cells: list[str]) -> bool:
        return self._judge.score(cells) > 1 and not any(map(_NUMBER.fullmatch, cells))

    def sort(self, place: int, row: Cells, filled: int) -> None:
        cells = texts(row)
        if not any(cells) or all(_RULE.fullmatch(text) for text in cells if text):
            self.dropped.add(place)
            self._breaks.add(place)
        elif _shape(cells) in self._headings:  # they are repeated on each printed page
            self._end_other_table(place)
            self.dropped.add(place)
            self._breaks.add(place)
        elif self._is_headings(cells) and self._judge.is_enough(cells):
            raise _two_tables(self._sheet, place + self.first_number)
        elif self._other_since is not None:
            return
        elif self._is_headings(cells) and (place - 1 in self._breaks or place - 1 in self._remarks[-1:]):
            self._other_since = place
        elif _is_total(cells, filled < len(self._scan.columns)):
            self._leave(place, self.left_out.totals)
            self._breaks.add(place)
        elif not filled:
            self._leave(place, self.left_out.remarks if _is_remark(cells, self._first) else self.left_out.elsewhere)
            self._scan.unheaded.subtract(column for column, text in enumerate(cells) if text)  # the row is named
        elif _is_remark(cells, self._first) and not self._lone_cell_is_data:
            self._remarks.append(place)

    def finish(self) -> None:
        """One cell of prose is a remark only at the edge of a table. Among its rows it is a bad row."""
        self._end_other_table(self._scan.count)
        edges = self._breaks | {self._scan.count}
        for step, places in ((-1, self._remarks), (1, self._remarks[::-1])):
            for place in places:
                if place + step in edges and place not in self.dropped:
                    edges.add(place)
                    self._leave(place, self.left_out.remarks)
        self.left_out.unheaded = {column for column, count in self._scan.unheaded.items() if count > 0}


def read_body(
    sheet: Sheet, wanted: Collection[int], judge: Judge, progress: Callable[[int], None], lone_cell_is_data: bool
) -> Body:
    """`lone_cell_is_data` is for kinds whose row can be a name and nothing else."""
    scan = _Scan(sheet, wanted, progress)
    _refuse_too_much_text(sheet, scan.columns.values())
    odd, filled = _suspects(scan, judge, {text for row in sheet.heading_rows() for text in row})
    continued = _only_continued(sheet, scan)
    odd[continued], filled[continued] = True, 0
    odd[list(scan.blank)] = False
    sorter, rows, position = _Sorter(sheet, scan, judge, lone_cell_is_data), sheet.rows(), 0
    for place in np.flatnonzero(odd).tolist():
        sorter.sort(place, next(islice(rows, place - position, None)), int(filled[place]))
        position = place + 1
    sorter.finish()
    is_kept = np.ones(scan.count, bool)
    is_kept[list(sorter.dropped)] = False
    keep, columns = np.flatnonzero(is_kept), scan.columns
    if sorter.dropped:
        columns = {index: column.take(keep) for index, column in columns.items()}
    overlong = np.isin(keep, scan.overlong if sheet.grid.can_slip else [])
    return Body(columns, keep + sorter.first_number, overlong, sorter.left_out)
