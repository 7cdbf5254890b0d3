"""What every format is read into: rows of cells as the user sees them. And the limits on their size."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from gettext import gettext as _
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.errors import DriverError
from drivers.sheets.text import tidy

MAX_COLUMNS = 2_000
MAX_ROWS = 10_000_000
MAX_CELL = 32_767
MAX_CELLS = 50_000_000  # of all a workbook's sheets, from each one's first cell to its last with a value
TOP = 1000  # the headings are within this many rows

NO_RESULT = "#UNCALCULATED"  # stands for a formula whose result the file does not hold
_ERROR = re.compile(
    r"#(N/A|N/D|N\.D\.?|DIV/0!|FMT|#+|UNCALCULATED|GETTING_DATA|[A-Z]{3,12}[!?])|Err:\d{3}", re.IGNORECASE
)


class Shown(NamedTuple):
    """A cell that shows something other than what it stores, such as 00123, 5% or 60 ft."""

    text: str
    value: float | None  # the number that the text rounds: 5 for 5%
    stored: str | float


Cell = str | float | Shown
Cells = Sequence[Cell]


def as_text(cell: Cell) -> str:
    """A tag that a spreadsheet turned into 1001.0 is 1001 again."""
    if isinstance(cell, Shown):
        return tidy(cell.text)
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"


def is_error(text: str) -> bool:
    return text.startswith(("#", "Err:")) and bool(_ERROR.fullmatch(text))


def letters(column: int) -> str:
    """A column as a spreadsheet names it. Here rows and columns count from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


class Merge(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Looks:
    """What the eye sees of a sheet, and its values do not tell."""

    hidden_sheet: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)  # by row and column
    doubtful_formulas: set[tuple[int, int]] = field(default_factory=set)  # their result may be a script's dummy
    merges: list[Merge] = field(default_factory=list)

    @cached_property
    def merged_across(self) -> dict[int, list[Merge]]:
        """By their top row. Ask only once the sheet is read."""
        found: dict[int, list[Merge]] = {}
        for merge in self.merges:
            if merge.right > merge.left:
                found.setdefault(merge.top, []).append(merge)
        return found


@dataclass
class Grid:
    """One way to read a file: a separator of a text file, or a sheet of a workbook."""

    description: str
    top: list[Cells]
    rows: Callable[[], Iterator[Cells]]
    sheet: str | None = None
    looks: Looks = field(default_factory=Looks)
    # In delimited text a cell beyond the last heading means that the row has slipped.
    can_slip: bool = False


class Book:
    """Gathers a workbook's sheets, and refuses it as soon as it passes a limit."""

    def __init__(self, file: str, wanted: Callable[[str], bool]) -> None:
        self.file, self._wanted = file, wanted
        self.grids: list[Grid] = []
        self.cells_left = MAX_CELLS

    def open(self, name: str, *, hidden: bool = False) -> "Page | None":
        """None for a sheet that is not wanted, which is listed but not read."""
        page = Page(self, name, hidden)
        if self._wanted(name):
            return page
        self.grids.append(Grid(page.description, [[name]], lambda: iter(()), name, page.looks))
        return None


class Page:
    """One sheet while it is read. Rows are as long as their last value, so empty cells take no room."""

    def __init__(self, book: Book, name: str, hidden: bool) -> None:
        self._book, self.name, self.looks = book, name, Looks(hidden_sheet=hidden)
        self.description = _('sheet "{sheet}"').format(sheet=name)
        self._rows: list[Cells] = []
        self._width = 0

    def _refusal(self, row: int, column: int, cause: str) -> DriverError:
        return DriverError(f"{self._book.file}, {self.description}, {letters(column)}{row + 1}: {cause}")

    def reach(self, row: int, column: int) -> None:
        """Call it before making room for a value this far from the first cell."""
        if column >= MAX_COLUMNS:
            cause = _("this value is past the limit of {limit} columns. Delete those not needed.")
            raise self._refusal(row, column, cause.format(limit=MAX_COLUMNS))
        self._width = max(self._width, column + 1)
        if max(row + 1, len(self._rows)) * self._width > self._book.cells_left or not 0 <= row < MAX_ROWS:
            cause = _(
                "with this value the workbook spans more than the limit of 50 million cells."
                " Delete it if it is a stray one, or save the sheet as CSV."
            )
            raise self._refusal(row, column, cause)

    def checked(self, text: str, row: int, column: int) -> str:
        if len(text) > MAX_CELL:
            cause = _("this cell is longer than the limit of {limit} characters. Shorten it.")
            raise self._refusal(row, column, cause.format(limit=MAX_CELL))
        return text

    def place(self, cells: list[Cell], row: int, column: int, cell: Cell, is_struck: bool = False) -> None:
        """Into a row that is being gathered."""
        if cell == "":
            return
        if column != len(cells):
            self.reach(row, column)
        if column >= len(cells):
            cells += [""] * (column + 1 - len(cells))
        cells[column] = self.checked(cell, row, column) if isinstance(cell, str) else cell
        if is_struck:
            self.looks.struck.add((row, column))

    def put(self, row: int, cells: list[Cell], repeated: int = 1) -> None:
        while cells and cells[-1] == "":
            cells.pop()
        if not cells:
            return
        self.reach(row + repeated - 1, len(cells) - 1)
        if row == len(self._rows) and repeated == 1:
            self._rows.append(cells)
            return
        if row > len(self._rows):
            self._rows += [()] * (row - len(self._rows))
        if row < len(self._rows) and self._rows[row]:
            raise self._refusal(row, 0, _("the file holds this row twice. Open it in a spreadsheet, and save it."))
        self._rows[row : row + repeated] = [cells] * repeated

    def put_cells(self, rows: NDArray[Any], columns: NDArray[Any], cells: Iterable[Cell]) -> None:
        """Whole rows at once, from each cell's row and column."""
        given = np.fromiter(cells, object, len(rows))
        rows, columns, given = (values[given != ""] for values in (rows, columns, given))
        if not len(rows):
            return
        self.reach(int(rows[columns.argmax()]), int(columns.max()))
        numbers, places = np.unique(rows, return_inverse=True)
        block = np.full((len(numbers), columns.max() + 1), "", object)
        block[places, columns] = given
        if numbers[0] == len(self._rows) and numbers[-1] - numbers[0] < len(numbers) and (block[:, -1] != "").all():
            self.reach(int(numbers[-1]), int(columns.max()))
            self._rows += block.tolist()
            return
        widths = np.zeros(len(numbers), np.int64)
        np.maximum.at(widths, places, columns + 1)
        for number, row, width in zip(numbers.tolist(), block, widths.tolist(), strict=True):
            self.put(number, row[:width].tolist())

    def _fill_down(self, merge: Merge) -> int:
        """A cell merged downwards speaks for each row that it covers. Returns how many rows that took."""
        rows, left = self._rows, merge.left
        if merge.top >= len(rows) or left >= len(rows[merge.top]):
            return 0
        covered = range(merge.top + 1, min(merge.bottom + 1, len(rows)))
        for number in covered:
            if rows[number]:
                cells = [*rows[number], *[""] * (left + 1 - len(rows[number]))]
                cells[left] = rows[merge.top][left]
                rows[number] = cells
        return len(covered)

    def close(self) -> None:
        span = len(self._rows) * self._width
        for merge in self.looks.merges:
            span -= self._fill_down(merge)
            if span < 0:
                cause = _("merged cells overlap here. Open the file in a spreadsheet, and save it.")
                raise self._refusal(merge.top, merge.left, cause)
        self._book.cells_left -= len(self._rows) * self._width
        self._book.grids.append(Grid(self.description, self._rows[:TOP], self._rows.__iter__, self.name, self.looks))
