"""Excel 2003 XML, which many systems export under the name .xls."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby
from operator import itemgetter
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from drivers.sheets.grid import MAX_COLUMNS, NO_RESULT, Book, Cell, Merge, Page
from drivers.sheets.number_formats import NumberFormat
from drivers.sheets.runs import Run, joined
from drivers.sheets.xml_stream import elements, local

SPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS, _VISIBLE = f"{{{SPACE}}}", "{urn:schemas-microsoft-com:office:excel}Visible"
_NAMED_FORMATS = {
    "Percent": "0.00%", "Fixed": "0.00", "Standard": "0.00", "General Date": "yyyy-mm-dd", "Long Date": "yyyy-mm-dd",
    "Medium Date": "yyyy-mm-dd", "Short Date": "yyyy-mm-dd", "Long Time": "h:mm", "Medium Time": "h:mm",
    "Short Time": "h:mm", "General Number": "", "Currency": "", "Euro Currency": "", "Scientific": "", "Yes/No": "",
    "True/False": "", "On/Off": "",
}  # fmt: skip


class _Style(NamedTuple):
    format: NumberFormat
    is_struck: bool = False


_PLAIN = _Style(NumberFormat(""))


def _get(element: Element, name: str, default: str = "") -> str:
    return element.get(_SS + name) or element.get(name) or default


def _style(element: Element, parent: _Style) -> _Style:
    style = parent
    for part in element:
        if local(part.tag) == "NumberFormat":
            code = _get(part, "Format")
            style = style._replace(format=NumberFormat(_NAMED_FORMATS.get(code, code)))
        elif _get(part, "StrikeThrough") == "1":
            style = style._replace(is_struck=True)
    return style


def _moment(text: str, style: _Style) -> Cell:
    moment = datetime.fromisoformat(text) + timedelta(seconds=0.5)
    if moment.year > 1910:
        return moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    # Times and durations are written as dates from the last day of 1899, with Excel's 29 February 1900.
    days = (moment.replace(microsecond=0) - datetime(1899, 12, 31)) / timedelta(days=1)
    return (NumberFormat("h:mm") if days < 1 else style.format).show(days + (days >= 60))


def _runs(element: Element, is_raised: bool = False, is_struck: bool = False) -> Iterator[Run]:
    is_raised, is_struck = is_raised or local(element.tag) == "Sup", is_struck or local(element.tag) == "S"
    yield Run(element.text or "", is_raised, is_struck)
    for child in element:
        yield from _runs(child, is_raised, is_struck)
        yield Run(child.tail or "", is_raised, is_struck)


def _value(cell: Element, style: _Style) -> Cell:
    data = cell.find(_SS + "Data")
    text, kind = (joined(_runs(data)), _get(data, "Type")) if data is not None else ("", "")
    if not text.strip():
        return NO_RESULT if _get(cell, "Formula") and kind != "String" else ""
    try:
        if kind == "Number":
            return style.format.show(float(text))
        return _moment(text, style) if kind == "DateTime" else style.format.show_text(text)
    except ValueError:  # scripts write this format by hand, and often give text the wrong type
        return text


class _Sheet:
    def __init__(self, page: Page, styles: dict[str, _Style]) -> None:
        self._page, self._styles = page, styles
        self._row = self._column = 0
        self._column_styles: dict[int, str] = {}

    def add_column(self, item: Element) -> None:
        first = int(_get(item, "Index", "0")) - 1 if _get(item, "Index") else self._column
        self._column = first + int(_get(item, "Span", "0")) + 1
        for column in range(max(first, 0), min(self._column, MAX_COLUMNS)):
            self._column_styles[column] = _get(item, "StyleID")
            if _get(item, "Hidden") == "1":
                self._page.looks.hidden_columns.add(column)

    def add_row(self, row: Element) -> None:
        page, number = self._page, int(_get(row, "Index")) - 1 if _get(row, "Index") else self._row
        cells: list[Cell] = []
        column = 0
        for item in row.iterfind(_SS + "Cell"):
            column = max(int(_get(item, "Index", "0")) - 1, column)
            name = _get(item, "StyleID") or _get(row, "StyleID") or self._column_styles.get(column, "")
            style = self._styles.get(name, _PLAIN)
            down, across = (max(int(_get(item, way, "0")), 0) for way in ("MergeDown", "MergeAcross"))
            if (cell := _value(item, style)) != "":
                page.place(cells, number, column, cell, style.is_struck)
                if down or across:
                    page.looks.merges.append(Merge(number, column, number + down, column + across))
            column += across + 1
        page.put(number, cells)
        if _get(row, "Hidden") == "1":
            page.looks.hidden_rows.add(number)
        self._row = number + int(_get(row, "Span", "0")) + 1


def read_xml2003(stream: IO[bytes], book: Book) -> None:
    styles: dict[str, _Style] = {}
    found = elements(book.file, stream, {_SS + "Style", _SS + "Row", _SS + "Column", _VISIBLE}, {_SS + "Worksheet"})
    for holder, items in groupby(found, key=itemgetter(0)):
        if holder.tag != _SS + "Worksheet":
            for _root, item in items:
                styles[_get(item, "ID")] = _style(item, styles.get(_get(item, "Parent"), _PLAIN))
        elif page := book.open(_get(holder, "Name")):
            sheet = _Sheet(page, styles)
            for _holder, item in items:
                if item.tag == _SS + "Row":
                    sheet.add_row(item)
                elif item.tag == _SS + "Column":
                    sheet.add_column(item)
                elif item.tag == _VISIBLE:
                    page.looks.hidden_sheet = "Hidden" in (item.text or "")
            page.close()
