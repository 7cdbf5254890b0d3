"""Finding the table in a file: its separator or sheet, and its rows of headings. It never chooses between two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _
from itertools import islice
from typing import Protocol

from drivers.errors import DriverError
from drivers.sheets import heading_units, units
from drivers.sheets.grid import MAX_COLUMNS, TOP, Cells, Grid, Merge, as_text
from drivers.sheets.text import fold

_NEAR_THE_TOP = 50


class NoHeadings(DriverError):
    pass


class SeveralSheets(DriverError):
    def __init__(self, message: str, sheets: list[str]) -> None:
        super().__init__(message)
        self.sheets = sheets


class Judge(Protocol):
    """What knows the headings that are looked for."""

    def score(self, cells: Sequence[str]) -> int: ...

    def is_enough(self, cells: Sequence[str]) -> bool: ...

    def knows(self, text: str) -> bool: ...


@dataclass
class Sheet:
    name: str  # the file's
    grid: Grid
    heading_row: int  # the last of them, where the headings take several rows
    headings: list[str]
    first_heading_row: int = 0
    groups: list[str] = field(default_factory=list)  # what stands above each heading, as a campaign does
    span: range | None = None  # the only rows to read
    other_sheets: list[str] = field(default_factory=list)
    joined: list[range] = field(default_factory=list)  # the rows of other tables that gave more columns to this one

    @property
    def description(self) -> str:
        return _("{format}, headings on row {row}").format(format=self.grid.description, row=self.heading_row + 1)

    def rows(self) -> Iterator[Cells]:
        return islice(self.grid.rows(), self.heading_row + 1, self.span.stop if self.span else None)

    def heading_rows(self) -> list[list[str]]:
        return list(map(texts, islice(self.grid.rows(), self.first_heading_row, self.heading_row + 1)))

    def group(self, column: int) -> str:
        return _at(self.groups, column)

    def stated_unit(self, column: int, own: str) -> str:
        """As the column's heading states it, or else its group's."""
        return heading_units.stated_unit(self.headings[column], own) or heading_units.of_group(self.group(column), own)

    def sample(self, column: int) -> list[str]:
        """The values of a column's first rows."""
        cells = (row[column] for row in self.grid.top[self.heading_row + 1 :][:200] if column < len(row))
        return [text for text in map(as_text, cells) if text]


def texts(row: Cells) -> list[str]:
    return [as_text(cell) for cell in row[: MAX_COLUMNS + 1]]


def _at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _is_unit(text: str) -> bool:
    is_bracketed = heading_units.brackets(text) == [text[1:-1].strip()]
    is_of_time = text.upper() in ("UTC", "GMT") or heading_units.DATE_FORM.fullmatch(text)
    return is_bracketed or units.is_unit(text) or bool(is_of_time)


def _with_units(headings: list[str], below: list[str]) -> list[str] | None:
    """The headings with the units that the next row gives; or None if it is not a row of units."""
    stated = [text if text != _at(headings, i) and text.strip("-–") else "" for i, text in enumerate(below)]
    # A row of data could be all single letters, but it would have one under its first heading.
    first = next(i for i, heading in enumerate(headings) if heading)
    may_be_data = _at(stated, first) and all(len(text) == 1 and text.isalpha() for text in stated if text)
    if not any(stated) or not all(map(_is_unit, filter(None, stated))) or may_be_data:
        return None
    joined, last = [], ""
    for column in range(max(len(headings), len(stated))):
        unit, heading = _at(stated, column), _at(headings, column)
        last = heading or (last if unit else "")  # one heading can stand over several units
        unit = unit if unit.startswith(("(", "[")) else f"({unit})"
        joined.append(f"{last} {unit}".strip() if _at(stated, column) else heading)
    return joined


def _spread(cells: list[str], merges: list[Merge]) -> list[str]:
    """The row with each merged cell's text in all its columns."""
    spread = list(cells)
    for merge in (merge for merge in merges if _at(cells, merge.left)):
        spread += [""] * (min(merge.right, MAX_COLUMNS) + 1 - len(spread))
        spread[merge.left : merge.right + 1] = [cells[merge.left]] * len(spread[merge.left : merge.right + 1])
    return spread


def _groups(above: list[str], own: list[str], merges: list[Merge]) -> list[str]:
    """A group's name is written once, over the first of its columns. Where no merge shows its end, the next does."""
    if not (len(set(filter(None, above))) > 1 or (any(above) and not above[0])):
        return []  # it is a title
    has_ends = bool(merges) or all(map(_is_unit, filter(None, above)))
    above, found, last = _spread(above, merges), [], ""
    for column, heading in enumerate(own):
        text = _at(above, column)
        last = "" if not heading or text == heading else text or ("" if has_ends else last)
        found.append(last)
    return found


def table_at(file: str, grid: Grid, rows: list[list[str]], place: int, start: int, judge: Judge) -> Sheet:
    """The table whose headings are `rows[place]`, where `rows` begin at the grid's row `start`."""
    own, above = rows[place], rows[place - 1] if place else []
    headings, first, last = own, place, place
    merges = grid.looks.merged_across
    groups = _groups(above, own, merges.get(start + place - 1, []))
    # A heading merged down over two rows is, in a text file, above an empty cell.
    merged = [_at(own, i) or _at(above, i) for i in range(max(len(own), len(above)))]
    if sum(map(bool, above)) > 1 and judge.score(merged) > judge.score(own) > 0:
        headings, first = merged, place - 1
    elif any(a and a == b for a, b in zip(above, own, strict=False)):
        first = place - 1
    below = _spread(rows[place + 1], merges.get(start + place + 1, [])) if place + 1 < len(rows) else []
    if any(headings) and (joined := _with_units(headings, below)):
        headings, last = joined, place + 1
    return Sheet(file, grid, start + last, list(headings), start + first, groups)


def _is_all_headings(cells: list[str], judge: Judge) -> bool:
    """As "Data" and "ppm" under "Misura" are, though the row above may have more known words."""
    filled = [text for text in cells if text]
    return judge.score(filled) > 1 and sum(map(judge.knows, filled)) > 0.7 * len(filled)


def _best_table(file: str, grid: Grid, judge: Judge, span: range | None, depth: int) -> tuple[int, Sheet] | None:
    """The first that has every needed column; else the one with most known headings."""
    start = span.start if span else 0
    cells = list(islice(grid.rows(), start, min(span.stop, start + TOP))) if span else grid.top
    best: tuple[int, Sheet] | None = None
    rows: list[list[str]] = []
    for place in range(min(len(cells), depth)):
        # One known word is too little to stop at: it may be a title. The next row may be the headings' lower half.
        if best and best[0] > 1 and place > best[1].heading_row + 1 and judge.is_enough(best[1].headings):
            break
        rows += map(texts, cells[len(rows) : place + 2])
        if judge.score(rows[place]):
            table = table_at(file, grid, rows, place, start, judge)
            points = judge.score(table.headings)
            follows = best and table.first_heading_row <= best[1].heading_row < table.heading_row
            if (
                not best
                or points > best[0]
                or (follows and (points == best[0] or _is_all_headings(rows[place], judge)))
            ):
                best = points, table
    return best


def _fits(points: int, sheet: Sheet, judge: Judge) -> bool:
    """It has every needed column, and a row. A single known word counts only at the very top of its sheet."""
    is_headings = points > 1 or not any(sheet.grid.top[: sheet.first_heading_row])
    return is_headings and judge.is_enough(sheet.headings) and any(any(texts(row)) for row in islice(sheet.rows(), TOP))


def _named(grid: Grid) -> str:
    return _("{sheet} (hidden)").format(sheet=grid.sheet) if grid.looks.hidden_sheet else grid.sheet or ""


def _chosen(file: str, found: list[Grid], name: str | None) -> list[Grid]:
    if name is None or found[0].sheet is None:
        return found
    chosen = [grid for grid in found if grid.sheet == name] or [g for g in found if fold(g.sheet or "") == fold(name)]
    if not chosen:
        message = _('{file} has no sheet "{sheet}". It has: {known}')
        raise DriverError(message.format(file=file, sheet=name, known=", ".join(map(_named, found))))
    return chosen


def find_table(file: str, found: list[Grid], judge: Judge, name: str | None = None, span: range | None = None) -> Sheet:
    """`name` is the sheet that the user has chosen, and `span` the rows."""
    # A text file is tried with each separator, and the wrong ones need not be searched far.
    for depth in (TOP,) if found[0].sheet else (_NEAR_THE_TOP, TOP):
        tables = [
            table for grid in _chosen(file, found, name) if (table := _best_table(file, grid, judge, span, depth))
        ]
        if any(points > 1 and judge.is_enough(table.headings) for points, table in tables):
            break
    if not tables and all(len(row) <= MAX_COLUMNS for grid in found for row in grid.top[:1]):
        message = _(
            "{file}: no row of known headings was found in its first {limit} rows. Name the columns with --map"
            " field=Heading, or say where the table is with --rows."
        )
        raise NoHeadings(message.format(file=file, limit=TOP))
    if not tables or any(len(table.headings) > MAX_COLUMNS for _points, table in tables):
        message = _("{file} has more than the limit of {limit} columns. Delete those not needed.")
        raise DriverError(message.format(file=file, limit=MAX_COLUMNS))
    fitting = [table for points, table in tables if table.grid.sheet and _fits(points, table, judge)]
    if len(fitting) > 1:
        message = _("{file}: several sheets fit ({sheets}). Choose one with --sheet.")
        message = message.format(file=file, sheets=", ".join(_named(table.grid) for table in fitting))
        raise SeveralSheets(message, [table.grid.sheet or "" for table in fitting])
    visible = [pair for pair in tables if not pair[1].grid.looks.hidden_sheet and pair[0] > 1]
    if fitting and not (fitting[0].grid.looks.hidden_sheet and visible):
        sheet = fitting[0]
    else:
        sheet = max(visible or tables, key=lambda pair: pair[0])[1]
    sheet.span = span
    sheet.other_sheets = [_named(grid) for grid in found if grid.sheet and grid is not sheet.grid and grid.top]
    widest = max(map(len, sheet.grid.top[sheet.heading_row + 1 :]), default=1)
    while not sheet.headings[-1] and len(sheet.headings) > widest:
        sheet.headings.pop()
    return sheet
