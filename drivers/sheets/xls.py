"""XLS, the binary workbook of Excel 97 to 2003, through xlrd."""

import io
import struct
from collections.abc import Iterator
from functools import cache
from gettext import gettext as _
from itertools import pairwise
from typing import Any

import xlrd

from drivers.errors import DriverError
from drivers.sheets.grid import Book, Cell, Merge, Page
from drivers.sheets.number_formats import BUILT_IN, NumberFormat
from drivers.sheets.runs import Run, joined

_FORMULA, _END_OF_SHEET = 0x0006, 0x000A
_SUPERSCRIPT = 1
_DUMMIES = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")  # zero, and empty text


def _formulas(source: Any, index: int) -> Iterator[tuple[int, int, bytes]]:
    """The row, column and stored result of each ([MS-XLS] 2.4.127). xlrd does not say which cells are formulas."""
    data, position = source.mem, source._sh_abs_posn[index]
    while position + 4 <= len(data):
        kind, size = struct.unpack_from("<HH", data, position)
        if kind == _END_OF_SHEET:
            return
        if kind == _FORMULA:
            yield struct.unpack_from("<HH2x8s", data, position + 4)
        position += 4 + size


def _runs(source: Any, text: str, changes: list[tuple[int, int]], first_font: int) -> list[Run]:
    """`changes` has each place in the text where another font begins."""
    places, fonts = [0, *(place for place, _font in changes), len(text)], [first_font, *(font for _at, font in changes)]
    return [
        Run(text[start:end], font.escapement == _SUPERSCRIPT, bool(font.struck_out))
        for (start, end), font in zip(pairwise(places), map(source.font_list.__getitem__, fonts), strict=True)
    ]


def _read_sheet(source: Any, index: int, page: Page) -> None:
    @cache
    def style(number: int) -> tuple[NumberFormat, bool]:
        xf = source.xf_list[number]
        code = source.format_map[xf.format_key].format_str or BUILT_IN.get(xf.format_key, "")
        return NumberFormat(code, bool(source.datemode)), bool(source.font_list[xf.font_index].struck_out)

    sheet = source.sheet_by_index(index)
    for row in range(sheet.nrows):
        cells: list[Cell] = []
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if value == "":
                cells.append("")
                continue
            format_, is_struck = style(sheet.cell_xf_index(row, column))
            if changes := sheet.rich_text_runlist_map.get((row, column)):
                runs = _runs(source, value, changes, source.xf_list[sheet.cell_xf_index(row, column)].font_index)
                value, is_struck = joined(runs), any(run.is_struck for run in runs if run.text)
            if is_struck:
                page.looks.struck.add((row, column))
            if kind == xlrd.XL_CELL_ERROR:
                cells.append(xlrd.error_text_from_code.get(value, "#VALUE!"))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                cells.append(str(bool(value)))
            elif kind == xlrd.XL_CELL_TEXT:
                cells.append(format_.show_text(page.checked(value, row, column)))
            else:
                cells.append(format_.show(value))
        page.put(row, cells)
    page.looks.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
    page.looks.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
    page.looks.merges = [Merge(top, left, below - 1, past - 1) for top, below, left, past in sheet.merged_cells]
    # This format has no mark for a formula that was never calculated. A script leaves every one empty or 0.
    formulas = list(_formulas(source, index))
    if all(result in _DUMMIES for _row, _column, result in formulas):
        page.looks.doubtful_formulas = {(row, column) for row, column, _result in formulas}


def _not_a_workbook(data: bytes, error: Exception) -> str:
    if "EncryptedPackage".encode("utf-16-le") in data or "encrypted" in str(error):
        return _("{file} is protected by a password. Save a copy without one.")
    if "WordDocument".encode("utf-16-le") in data:
        return _("{file} is a text document, not a sheet. Copy its table into a spreadsheet.")
    return _("{file} is damaged or cut short ({cause}). Get it again, or open it in a spreadsheet and save it.")


def read_xls(data: bytes, book: Book) -> None:
    try:
        source = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
        for index, name in enumerate(source.sheet_names()):
            if page := book.open(name):
                _read_sheet(source, index, page)
                page.looks.hidden_sheet = bool(source.sheet_by_index(index).visibility)
                page.close()
                source.unload_sheet(index)
    except (DriverError, MemoryError):
        raise
    except Exception as error:  # on a damaged file xlrd raises nearly anything, assertions included
        message = _not_a_workbook(data, error)
        raise DriverError(message.format(file=book.file, cause=str(error)[:80] or type(error).__name__)) from None
