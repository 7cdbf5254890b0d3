"""The tables of a web page or a web archive (MHTML), which many systems export under the name .xls."""

import codecs
import email
import posixpath
import re
from dataclasses import dataclass, field
from gettext import gettext as _
from html.parser import HTMLParser
from typing import NamedTuple

from drivers.errors import DriverError
from drivers.sheets.grid import MAX_COLUMNS, MAX_ROWS, Book, Cell, Merge, Page
from drivers.sheets.runs import Run, joined

_UNSEEN = ("script", "style", "title", "xml")
_STRUCK = ("s", "del", "strike")
_BREAKS = ("br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption")
_INLINE = ("span", "font", "div", "p", "a", "b", "i", "sup", *_STRUCK)
_HIDDEN = re.compile(r"display *: *none", re.IGNORECASE)
_DEEPEST = 50


def _span(attributes: dict[str, str | None], name: str, most: int) -> int:
    text = (attributes.get(name) or "").strip()
    return min(max(int(text), 1), most) if re.fullmatch("[0-9]{1,9}", text) else 1


class _Inline(NamedTuple):
    """An open element inside a cell, with how its text looks."""

    tag: str = ""
    is_raised: bool = False
    is_struck: bool = False
    is_hidden: bool = False


@dataclass
class _Table:
    first_merge: int  # its place among the page's
    row: int | None = None  # the open row's number on the page
    cells: list[Cell] = field(default_factory=list)
    text: list[Run] | None = None  # of the open cell
    across: int = 1
    covered: dict[int, int] = field(default_factory=dict)  # for each column, the last row that a cell above covers


class _Parser(HTMLParser):
    """Lays the page out as one sheet: its tables one under another, with the text between them."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page, self._next_row = page, 0
        self.tables: list[_Table] = []
        self.has_table = self.has_end = self._is_unseen = False
        self._loose: list[str] = []
        self._inline = [_Inline()]

    def _end_cell(self, table: _Table) -> None:
        if table.text is not None and table.row is not None:
            text = self._page.checked(re.sub(" {2,}", " ", joined(table.text)).strip(), table.row, len(table.cells))
            table.cells += [text, *[""] * (table.across - 1)]
        table.text = None
        del self._inline[1:]

    def _end_row(self, table: _Table) -> None:
        self._end_cell(table)
        if table.row is not None:
            self._page.put(table.row, table.cells)
        table.row, table.cells = None, []

    def _begin_row(self, table: _Table) -> int:
        self._end_row(table)
        table.row, self._next_row = self._next_row, self._next_row + 1
        return table.row

    def _begin_cell(self, table: _Table, attributes: dict[str, str | None]) -> None:
        self._end_cell(table)
        row = self._begin_row(table) if table.row is None else table.row
        while table.covered.get(len(table.cells), -1) >= row:
            table.cells.append("")
        column, down = len(table.cells), _span(attributes, "rowspan", MAX_ROWS)
        self._page.reach(row, column)
        table.text, table.across = [], _span(attributes, "colspan", MAX_COLUMNS)
        if down > 1 or table.across > 1:
            self._page.looks.merges.append(Merge(row, column, row + down - 1, column + table.across - 1))
            table.covered |= dict.fromkeys(range(column, column + table.across), row + down - 1)

    def end_loose_text(self) -> None:
        if text := " ".join("".join(self._loose).split()):
            self._page.put(self._next_row, [self._page.checked(text, self._next_row, 0)])
            self._next_row += 1
        self._loose = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes, table = dict(attrs), self.tables[-1] if self.tables else None
        style = attributes.get("style") or ""
        self._is_unseen = tag in _UNSEEN
        if tag == "table":
            self.end_loose_text()
            self.tables.append(_Table(len(self._page.looks.merges)))
            self.has_table = True
        elif tag == "tr" and table:
            self.end_loose_text()
            row = self._begin_row(table)
            if "hidden" in attributes or _HIDDEN.search(style):
                self._page.looks.hidden_rows.add(row)
        elif tag in ("td", "th") and table:
            self._begin_cell(table, attributes)
        elif tag in _BREAKS:
            self._add_text("\n")
        is_struck = tag in _STRUCK or "line-through" in style
        if table and table.row is not None and is_struck:
            self._page.looks.struck.add((table.row, len(table.cells)))
        if table and table.text is not None and tag in _INLINE and len(self._inline) < _DEEPEST:
            outer, is_hidden = self._inline[-1], "hidden" in attributes or bool(_HIDDEN.search(style))
            self._inline.append(
                _Inline(
                    tag, outer.is_raised or tag == "sup", outer.is_struck or is_struck, outer.is_hidden or is_hidden
                )
            )

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        if tag in _BREAKS:
            self._add_text("\n")
        if opened := [place for place, element in enumerate(self._inline) if element.tag == tag]:
            del self._inline[opened[-1] :]
        self.has_end |= tag in ("body", "html")
        if tag in ("td", "th") and self.tables:
            self._end_cell(self.tables[-1])
        elif tag == "tr" and self.tables:
            self._end_row(self.tables[-1])
        elif tag == "table" and self.tables:
            self.end_table()

    def end_table(self) -> None:
        table = self.tables.pop()
        self._end_row(table)
        if max(table.covered.values(), default=0) >= self._next_row:  # a span ends with its table
            merges, own = self._page.looks.merges, slice(table.first_merge, None)
            merges[own] = [merge._replace(bottom=min(merge.bottom, self._next_row - 1)) for merge in merges[own]]
        self._next_row += 1

    def _add_text(self, text: str) -> None:
        inside, look = self.tables[-1].text if self.tables else None, self._inline[-1]
        if inside is None:
            self._loose.append(text)
        elif not look.is_hidden:
            inside.append(Run(text, look.is_raised, look.is_struck))

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self._add_text(data.replace("\n", " ").replace("\r", " "))  # only a tag breaks a line


def _read_page(text: str, name: str, book: Book) -> bool:
    """Returns whether it has a table."""
    if not re.search("<table", text, re.IGNORECASE):
        return False
    if page := book.open(name):
        parser = _Parser(page)
        parser.feed(text)
        if parser.tables and not parser.has_end:
            message = _("{file} is a web page that ends inside its table, so it is cut short. Get it again.")
            raise DriverError(message.format(file=book.file))
        while parser.tables:
            parser.end_table()
        parser.end_loose_text()
        page.close()
    return True


def stated_encoding(data: bytes) -> str | None:
    stated = re.search(rb"<meta[^>]{0,200}charset *= *[\"']?([-\w]+)", data[:4096], re.IGNORECASE)
    try:
        name = codecs.lookup(stated[1].decode()).name if stated else None
    except LookupError:
        return None
    return "cp1252" if name in ("ascii", "iso8859-1") else name  # as browsers take them


def _no_table(book: Book) -> DriverError:
    message = _(
        "{file} is a web page with no table in it. If Excel saved it, its sheets are in the folder beside it:"
        " open it in Excel, and save it as XLSX."
    )
    return DriverError(message.format(file=book.file))


def read_html(text: str, book: Book) -> None:
    if not _read_page(text, "HTML", book):
        raise _no_table(book)


def read_mhtml(data: bytes, book: Book) -> None:
    found = False
    for number, part in enumerate(email.message_from_bytes(data).walk()):
        body = part.get_payload(decode=True)
        # SAP sends its page as text/html, and older versions as an Excel type.
        if isinstance(body, bytes) and part.get_content_type() in ("text/html", "application/vnd.ms-excel"):
            name = posixpath.basename(str(part.get("Content-Location", "")).replace("\\", "/")) or f"HTML {number}"
            encoding = stated_encoding(body) or part.get_content_charset() or "utf-8"
            found |= _read_page(body.decode(encoding), name, book)
    if not found:
        raise _no_table(book)
