"""ODS (OpenDocument 1.3, part 3). A cell holds both its value and the text that it showed."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from drivers.sheets.grid import MAX_CELL, MAX_COLUMNS, NO_RESULT, Book, Cell, Merge, Page, Shown
from drivers.sheets.number_formats import clock_text
from drivers.sheets.runs import Run, joined
from drivers.sheets.xml_stream import PlainRows, elements

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ROW, _COLUMN, _CELL = (_TABLE + name for name in ("table-row", "table-column", "table-cell"))
_REPEATED, _STYLE_NAME, _FORMULA = (_TABLE + name for name in ("number-columns-repeated", "style-name", "formula"))
_DOWN, _ACROSS = _TABLE + "number-rows-spanned", _TABLE + "number-columns-spanned"
_TYPE, _DATE_VALUE, _PARAGRAPH = _OFFICE + "value-type", _OFFICE + "date-value", _TEXT + "p"
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": " ", _TEXT + "line-break": "\n"}
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u00a0\u202f]\d{3})+")
_WITH_A_SIGN_OR_UNIT = re.compile(r"[<>≥≤]=? ?(?P<limit>[\d.,]+).*|(?P<amount>[\d.,]+) ?(?![eE][-+\d])(%|[^\W\d]).*")
_REMEMBERED = 100_000
_PREFIXES = {"office": _OFFICE, "table": _TABLE, "text": _TEXT, "calcext": _ERROR_TYPE.removesuffix("value-type")}
_ATTRIBUTE = re.compile(r' (\w+):([-\w]+)="([^"]*)"')
# Of a cell's attributes, only a formula may have an entity, since its text is not used.
_PLAIN_ROW = (
    rb'<table:table-row(?: table:style-name="\w*+")?>(?:<table:table-cell'
    rb'(?: [-\w:]++="[^"<>&]*+"| table:formula="[^"<>]*+")*+'
    rb"(?:/>|><text:p>[^<&]*+</text:p></table:table-cell>))*+</table:table-row>"
)
_PLAIN_TAG_OR_TIME = re.compile(
    r'(?: table:style-name="\w*")? office:value-type='
    r'(?:"string" calcext:value-type="string"><text:p>([^<]{1,200})<|"date" office:date-value="([^"]+)"'
    r' calcext:value-type="date">)'
)


class _Styles(NamedTuple):
    """The names of those that are struck out, and of those that are raised."""

    struck: Collection[str | None]
    raised: Collection[str | None]


def _runs(element: Element, styles: _Styles) -> Iterator[Run]:
    name = element.get(_TEXT + "style-name")
    look = name in styles.raised, name in styles.struck
    yield Run(_SPACES.get(element.tag) or element.text or "", *look)
    for child in element:
        yield from _runs(child, styles)
        yield Run(child.tail or "", *look)


def _text(cell: Element, styles: _Styles) -> str | None:
    """Without its comment."""
    paragraphs = [joined(_runs(child, styles)) for child in cell if child.tag == _PARAGRAPH]
    return "\n".join(paragraphs) if paragraphs else None


def _is_masked(text: str, value: float) -> bool:
    """Whether its format shows another number, as "12.5 t" for 12500 and ">10000" for 25000 do."""
    if not (parts := _WITH_A_SIGN_OR_UNIT.fullmatch(text)):
        return False
    digits = re.sub(r"\D", "", parts["limit"] or parts["amount"])
    return digits.lstrip("0")[:2] != f"{value:.0f}"[:2] if parts["limit"] else len(digits) < len(f"{abs(value):.0f}")


def _number(kind: str, stored: str, text: str) -> Cell:
    value = float(stored)
    if kind == "percentage":
        percent = float(f"{value * 100:.15g}")
        return Shown(text if "%" in text else f"{percent:.15g}%", percent, value)
    if text == stored:
        return value
    if not any(map(str.isdigit, text)):
        return Shown(text, None, value) if any(map(str.isalpha, text)) else value
    if _is_masked(text, value):
        return Shown(text, None, value)
    # The marks depend on the country in which the file was last saved, so a tag takes none and a point.
    if _GROUPED.fullmatch(text) and re.sub(r"\D", "", text) == stored:
        return value
    text = text.replace(",", ".") if re.fullmatch(r"-?\d+,\d+", text) else text
    return value if text == f"{value:.15g}" else Shown(text, value, value)


def _date(stored: str) -> str:
    if "." in stored:
        stored = (datetime.fromisoformat(stored) + timedelta(seconds=0.5)).isoformat("T", "seconds")
    return stored.removesuffix("T00:00:00").replace("T", " ")


def _time(stored: str) -> str:
    if not (parts := _DURATION.fullmatch(stored)):
        return stored
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
    total = round(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
    if total < 20_000 * 86400:
        return clock_text(total)
    return (datetime(1899, 12, 30) + timedelta(seconds=total)).isoformat(" ")  # a date whose format shows only its time


def _value(attributes: Mapping[str, str], text: str | None) -> Cell:
    """`text` is None where the cell has no paragraph. A formula whose result is empty still has one."""
    kind, has_formula = attributes.get(_TYPE), _FORMULA in attributes
    if kind == "string" or attributes.get(_ERROR_TYPE) == "error":
        return text or attributes.get(_OFFICE + "string-value", "")
    if kind is None or kind == "void":
        return NO_RESULT if has_formula and text is None else text or ""
    if kind == "date":
        return _date(attributes[_DATE_VALUE])
    if kind == "time":
        return _time(attributes[_OFFICE + "time-value"])
    if kind == "boolean":
        return str(attributes.get(_OFFICE + "boolean-value") in ("true", "1"))
    stored = attributes.get(_OFFICE + "value")
    if has_formula and (not stored or (not text and not float(stored))):
        return NO_RESULT
    return _number(kind, stored, text or "") if stored else text or ""


class _Item(NamedTuple):
    """A cell as it is written."""

    cell: Cell
    repeated: int
    attributes: Mapping[str, str]
    is_simple: bool  # it is one cell, with no span, in a file where nothing is struck out
    inner_styles: Collection[str | None] = ()


@lru_cache(maxsize=1000)
def _plain_attributes(written: str) -> dict[str, str]:
    return {_PREFIXES.get(prefix, "") + name: value for prefix, name, value in _ATTRIBUTE.findall(written)}


class _Sheet:
    def __init__(self, page: Page, styles: _Styles) -> None:
        self._page, self._styles, self._struck, self._number = page, styles, styles.struck, 0
        self._column_styles: list[str | None] = []
        self._known: dict[str, _Item] = {}

    def add_column(self, column: Element) -> None:
        styles = self._column_styles
        repeated = min(int(column.get(_REPEATED, 1)), MAX_COLUMNS - len(styles))
        if column.get(_TABLE + "visibility", "visible") != "visible":
            self._page.looks.hidden_columns.update(range(len(styles), len(styles) + repeated))
        styles += [column.get(_TABLE + "default-cell-style-name")] * repeated

    def _item(self, attributes: Mapping[str, str], cell: Cell, inner_styles: Collection[str | None] = ()) -> _Item:
        repeated = max(int(attributes[_REPEATED]), 1) if _REPEATED in attributes else 1
        is_short = not isinstance(cell, str) or len(cell) <= MAX_CELL
        is_simple = repeated == 1 and is_short and not (self._struck or _DOWN in attributes or _ACROSS in attributes)
        return _Item(cell, repeated, attributes, is_simple, inner_styles)

    def _place(self, cells: list[Cell], column: int, item: _Item) -> None:
        page, number, attributes = self._page, self._number, item.attributes
        inherited = self._column_styles[column] if column < len(self._column_styles) else None
        is_struck = any(style in self._struck for style in (attributes.get(_STYLE_NAME, inherited), *item.inner_styles))
        page.reach(number, column + item.repeated - 1)
        page.place(cells, number, column, item.cell, is_struck)
        cells += [item.cell] * (item.repeated - 1)
        down, across = int(attributes.get(_DOWN, 1)), int(attributes.get(_ACROSS, 1))
        if down > 1 or across > 1:
            page.looks.merges.append(Merge(number, column, number + down - 1, column + across - 1))

    def _add(self, items: Iterable[_Item], repeated: int = 1, is_hidden: bool = False) -> None:
        cells: list[Cell] = []
        column = 0
        for item in items:
            if item.is_simple and column == len(cells):
                cells.append(item.cell)
            elif item.cell != "":
                self._place(cells, column, item)
            column += item.repeated
        self._page.put(self._number, cells, repeated)
        if cells and is_hidden:
            self._page.looks.hidden_rows.update(range(self._number, self._number + repeated))
        self._number += repeated

    def add_row(self, row: Element) -> None:
        items = []
        for cell in row:
            # What a merged cell covers is not seen, even where it still holds a value.
            value = _value(cell.attrib, _text(cell, self._styles)) if cell.tag == _CELL else ""
            inner = [part.get(_TEXT + "style-name") for part in cell.iter()] if self._struck else []
            items.append(self._item(cell.attrib, value, inner))
        repeated = max(int(row.get(_TABLE + "number-rows-repeated", 1)), 1)
        self._add(items, repeated, is_hidden=row.get(_TABLE + "visibility", "visible") != "visible")

    def _plain_item(self, piece: str) -> _Item:
        # Tags and times differ in each row, so they take most of the time unless their attributes are skipped.
        if not self._struck and (parts := _PLAIN_TAG_OR_TIME.match(piece)):
            item = _Item(parts[1] or _date(parts[2]), 1, {}, True)
        else:
            written, has_text, rest = piece.partition("><text:p>")
            attributes = _plain_attributes(written)
            item = self._item(attributes, _value(attributes, rest.partition("<")[0] if has_text else None))
        self._known[piece] = item
        return item

    def add_plain_rows(self, text: str) -> None:
        """Most cells are the same as an earlier one, and are looked up."""
        known = self._known
        for row in text.split("</table:table-row>")[:-1]:
            self._add([known.get(piece) or self._plain_item(piece) for piece in row.split("<table:table-cell")[1:]])
        if len(known) > _REMEMBERED:
            known.clear()


def _styles_with(styles: list[Element], name: str, is_meant: Callable[[str], bool]) -> set[str | None]:
    return {
        style.get(_STYLE + "name")
        for style in styles
        for part in style
        if name in part.attrib and is_meant(part.attrib[name])
    }


def read_ods(archive: ZipFile, book: Book) -> None:
    declarations = [f'xmlns:{prefix}="{space[1:-1]}"'.encode() for prefix, space in list(_PREFIXES.items())[:3]]
    plain, styles = PlainRows(_PLAIN_ROW, declarations), list[Element]()
    with archive.open("content.xml") as stream:
        found = elements(book.file, stream, {_ROW, _COLUMN, _STYLE + "style"}, {_TABLE + "table"}, plain)
        for table, items in groupby(found, key=itemgetter(0)):
            if table.tag != _TABLE + "table":
                styles += [style for _root, style in items]
                continue
            hidden = _styles_with(styles, _TABLE + "display", lambda value: value == "false")
            page = book.open(table.get(_TABLE + "name", ""), hidden=table.get(_STYLE_NAME) in hidden)
            struck = _styles_with(styles, _STYLE + "text-line-through-style", lambda value: value != "none")
            raised = _styles_with(styles, _STYLE + "text-position", lambda value: bool(re.match("super|[1-9]", value)))
            sheet = _Sheet(page, _Styles(struck, raised)) if page else None
            for _table, item in items:
                text = plain.text(item) if item.tag == PlainRows.TAG else ""
                if sheet and text:
                    sheet.add_plain_rows(text)
                elif sheet and item.tag == _ROW:
                    sheet.add_row(item)
                elif sheet:
                    sheet.add_column(item)
            if page:
                page.close()
