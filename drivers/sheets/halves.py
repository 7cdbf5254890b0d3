"""A wide table that was printed in parts, one under another, each with the same first column."""

from dataclasses import replace

from drivers.sheets.grid import Cell, Cells, Grid
from drivers.sheets.sheet import Judge, Sheet, table_at, texts


def _parts(sheet: Sheet, judge: Judge) -> list[Sheet]:
    """Each table near the top, down to its first empty row."""
    rows, found, place = list(map(texts, sheet.grid.top)), [], 0
    while place < len(rows):
        if judge.score(rows[place]) < 2 or (sheet.span and place not in sheet.span):
            place += 1
            continue
        part = table_at(sheet.name, sheet.grid, rows, place, 0, judge)
        end = next((n for n in range(part.heading_row + 1, len(rows)) if not any(rows[n])), len(rows))
        found.append(replace(part, span=range(part.first_heading_row, end)))
        place = end
    return found


def _first_column(part: Sheet) -> list[list[str]]:
    return [part.headings[:1], *(texts(row[:1]) for row in part.rows())]


def joined(sheet: Sheet, judge: Judge) -> Sheet:
    """The parts side by side, if together they have every needed column. Else the sheet as it is."""
    parts = _parts(sheet, judge)
    own = next((part for part in parts if part.heading_row == sheet.heading_row), None)
    first, *others = [part for part in parts if own and _first_column(part) == _first_column(own)] or [sheet]
    headings = [*first.headings, *(heading for part in others for heading in part.headings[1:])]
    if not others or not judge.is_enough(headings):
        return sheet
    rows: list[Cells] = list(sheet.grid.top)
    for number, pieces in enumerate(
        zip(*(part.rows() for part in (first, *others)), strict=True), first.heading_row + 1
    ):
        cells: list[Cell] = []
        for part, piece in zip((first, *others), pieces, strict=True):
            if any(texts(piece[len(part.headings) :])):
                return sheet
            cells += [*piece, *[""] * len(part.headings)][bool(cells) : len(part.headings)]
        rows[number] = cells
    grid = Grid(sheet.grid.description, rows, rows.__iter__, sheet.grid.sheet, sheet.grid.looks)
    spans = [part.span for part in others if part.span]
    return replace(first, grid=grid, headings=headings, other_sheets=sheet.other_sheets, joined=spans)
