"""Naming each sheet, row and column with content that an import does not use, and each that it uses unseen."""

from collections.abc import Collection
from gettext import gettext as _
from itertools import islice

import numpy as np

from drivers.sheets.body import Body
from drivers.sheets.grid import letters
from drivers.sheets.sheet import Sheet, texts
from fieldkit.importing.parsed import Parsed, a_few, in_rows


def _outside(sheet: Sheet) -> tuple[list[int], list[int]]:
    """The rows outside the table: titles, and those that could be data."""
    titles, others, width = [], [], sum(map(bool, sheet.headings))
    table = range(sheet.first_heading_row, sheet.span.stop if sheet.span else 10**9)
    for place, row in enumerate(sheet.grid.rows() if sheet.span else islice(sheet.grid.rows(), table.start)):
        if place in table or any(place in span for span in sheet.joined):
            continue
        filled = [text for text in texts(row) if text]
        if len(filled) >= min(max(width / 2, 2), 3) and any(char.isdigit() for text in filled for char in text):
            others.append(place + 1)
        elif filled and not filled[0].lower().startswith("sep="):
            titles.append(place + 1)
    return titles, others


def _not_used(parsed: Parsed, sheet: Sheet, body: Body) -> None:
    (titles, outside), left = _outside(sheet), body.left_out
    for rows, text in ((titles, _("titles or notes, in {rows}")), (left.totals, _("totals, in {rows}"))):
        parsed.left_out += [text.format(rows=in_rows(rows))] if rows else []
    for rows, text in (
        (outside, _("{file}: not used, since they are outside the table: {rows}.")),
        (left.other_tables, _("{file}: not used, since they are another table: {rows}.")),
        (left.remarks, _("{file}: not used, since they hold only a remark: {rows}.")),
        (left.elsewhere, _("{file}: not used, since they have nothing in the columns that are read: {rows}.")),
    ):
        parsed.notes += [text.format(file=sheet.name, rows=in_rows(rows))] if rows else []
    if left.unheaded and not body.overlong.any():
        names = ", ".join(map(letters, sorted(left.unheaded)[:20]))
        message = _("{file}: not used, since they have no heading: columns {columns}.")
        parsed.notes.append(message.format(file=sheet.name, columns=names))
    if sheet.other_sheets:
        message = _("{file}: these sheets are not used: {sheets}.")
        parsed.notes.append(message.format(file=sheet.name, sheets=a_few(sheet.other_sheets, 50)))
    for span in sheet.joined:
        message = _("{file}: the table in {rows} has the same first column, and is joined to the one above.")
        parsed.notes.append(message.format(file=sheet.name, rows=in_rows([place + 1 for place in span])))


def _unseen(parsed: Parsed, sheet: Sheet, body: Body, used: Collection[int]) -> None:
    looks = sheet.grid.looks
    across = [merge.top for merge in looks.merges if any(merge.left < column <= merge.right for column in used)]
    for places, text in (
        (looks.hidden_rows, _("{file}: hidden rows are imported like the others: {rows}.")),
        (
            [row for row, column in looks.struck if column in used],
            _("{file}: struck-out cells are imported like the others: {rows}."),
        ),
        (across, _("{file}: a cell that is merged across columns counts for the first of them only: {rows}.")),
        (
            [row for row, column in looks.doubtful_formulas if column in used],
            _(
                "{file}: every formula is empty or 0, as when a program wrote the file. If so, open it in a"
                " spreadsheet, recalculate it and save it: {rows}."
            ),
        ),
    ):
        if places and len(rows := np.intersect1d(np.array(list(places)) + 1, body.numbers)):
            parsed.notes.append(text.format(file=sheet.name, rows=in_rows(rows)))
    if hidden := [sheet.headings[column] for column in sorted(looks.hidden_columns) if column in used]:
        message = _("{file}: hidden columns are imported like the others: {headings}.")
        parsed.notes.append(message.format(file=sheet.name, headings=a_few(hidden)))
    if looks.hidden_sheet:
        message = _('{file}: the sheet that is imported, "{sheet}", is a hidden one.')
        parsed.notes.append(message.format(file=sheet.name, sheet=sheet.grid.sheet))


def tell(parsed: Parsed, sheet: Sheet, body: Body, used: Collection[int]) -> None:
    _not_used(parsed, sheet, body)
    _unseen(parsed, sheet, body, used)
