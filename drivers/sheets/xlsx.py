"""XLSX (ECMA-376). The libraries either drop formats and errors, or take minutes for a year's readings."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache
from string import digits
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

import numpy as np

from drivers.sheets.grid import MAX_CELL, MAX_COLUMNS, NO_RESULT, Book, Cell, Merge, Page
from drivers.sheets.number_formats import BUILT_IN, NumberFormat
from drivers.sheets.runs import Run, joined
from drivers.sheets.xml_stream import PlainRows, elements, local

_SPACES = ("http://schemas.openxmlformats.org/spreadsheetml/2006/main", "http://purl.oclc.org/ooxml/spreadsheetml/main")
_RELATIONSHIP = {"{http://schemas.openxmlformats.org/package/2006/relationships}Relationship", "Relationship"}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,8}):([A-Z]{1,3})(\d{1,8})")
_TRUE = ("1", "true")
_REMEMBERED = 100_000  # cells, so that a repeated one is formatted and held once
_ROW_TAG = re.compile(r"</?row[^>]*+>")
_REFERENCE = re.compile(r'<c r="([A-Z]++)(\d++)"')
# What follows a cell's reference: its style, type, formula, and value or inline text.
_PLAIN_CELL = re.compile(
    r'(?: s="(\d++)")?(?: t="(\w++)")?(?: ?/>|>(<f[^<>]*/>|<f[^<>]*+>[^<]*+</f>)?'
    r"(?:<v>([^<&]*+)</v>|<is><t>([^<&]*+)</t></is>)?</c>)"
)
_PLAIN_ROW = rb'<row r="\d++"(?: (?!hidden="[1t])[\w:]++="[^"<>]*+")*+>(?:<c r="[A-Z]{1,3}\d{1,9}+"%b)*+</row>' % (
    re.sub(r"\((?!\?)", "(?:", _PLAIN_CELL.pattern).encode()
)


def _tags(*names: str) -> set[str]:
    return {f"{{{space}}}{name}" for space in _SPACES for name in names} | set(names)


_VALUE, _FORMULA, _INLINE, _TEXT, _RUN, _CELL, _ROW = map(_tags, ("v", "f", "is", "t", "r", "c", "row"))


class _Style(NamedTuple):
    format: NumberFormat
    is_struck: bool


@cache
def _column(name: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", name):
        raise ValueError(name)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(name.upper()))) - 1


def _is_struck(font: Element) -> bool:
    return any(local(part.tag) == "strike" and part.get("val", "1") in _TRUE for part in font.iter())


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _run(element: Element) -> Run:
    text = "".join(part.text or "" for part in element.iter() if part.tag in _TEXT)
    return Run(text, any(part.get("val") == "superscript" for part in element.iter()), _is_struck(element))


def _string(item: Element) -> str:
    """Its plain text or its runs, without the phonetic guide."""
    if len(item) == 1 and item[0].tag in _TEXT:
        return _unescaped(item[0].text or "")
    return _unescaped(joined(_run(child) for child in item if child.tag in _RUN or child.tag in _TEXT))


class _Reader:
    def __init__(self, archive: ZipFile, book: Book) -> None:
        self._archive, self._book = archive, book
        self._names = {name.replace("\\", "/").lstrip("/").lower(): name for name in archive.namelist()}
        self._from_1904 = self._is_uncalculated = False
        self._strings: list[str] = []
        self._struck_strings: set[int] = set()
        self._styles: dict[str | None, _Style] = {}
        self._known: dict[str, Cell] = {}
        self._unusual: dict[str, bool] = {}  # the known cells that are struck out (True) or too long

    def _each(self, part: str, tags: set[str], plain: PlainRows | None = None) -> Iterator[Element]:
        with self._archive.open(self._names[part.lower()]) as stream:
            for _holder, element in elements(self._book.file, stream, tags, plain=plain):
                yield element

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """By id: what each related part is, and its name."""
        folder, name = posixpath.split(part)
        found = {}
        for item in self._each(posixpath.join(folder, "_rels", f"{name}.rels"), _RELATIONSHIP):
            target = posixpath.normpath(posixpath.join(folder, item.attrib["Target"].replace("\\", "/"))).lstrip("/")
            found[item.attrib["Id"]] = (posixpath.basename(item.get("Type", "")), target)
        return found

    def _read_styles(self, part: str) -> None:
        lists = {local(item.tag): item for item in self._each(part, _tags("numFmts", "fonts", "cellXfs"))}
        codes = BUILT_IN | {int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in lists.get("numFmts", ())}
        struck = {str(number) for number, font in enumerate(lists.get("fonts", ())) if _is_struck(font)}
        formats = cache(lambda code: NumberFormat(code, self._from_1904))
        for number, style in enumerate(lists.get("cellXfs", ())):
            code = codes.get(int(style.get("numFmtId", 0)), "")
            self._styles[str(number)] = _Style(formats(code), style.get("fontId") in struck)

    def _read_strings(self, part: str) -> None:
        for item in self._each(part, _tags("si")):
            if len(item) and item[0].tag in _RUN and _is_struck(item):
                self._struck_strings.add(len(self._strings))
            self._strings.append(_string(item))

    def read(self) -> None:
        main = dict(self._related("").values())["officeDocument"] if "_rels/.rels" in self._names else "xl/workbook.xml"
        sheets = []
        for item in self._each(main, _tags("sheet", "workbookPr", "calcPr")):
            self._from_1904 |= item.get("date1904") in _TRUE
            # A script cannot calculate, so it writes 0 for each formula and leaves the rest to Excel.
            self._is_uncalculated |= item.get("fullCalcOnLoad") in _TRUE or item.get("calcOnSave") in ("0", "false")
            if local(item.tag) == "sheet":
                sheets.append({local(name): value for name, value in item.attrib.items()})
        related = self._related(main)
        parts = {"styles": "xl/styles.xml", "sharedStrings": "xl/sharedStrings.xml"} | dict(related.values())
        if parts["styles"].lower() in self._names:
            self._read_styles(parts["styles"])
        self._styles[None] = self._styles.setdefault("0", _Style(NumberFormat(""), False))
        if parts["sharedStrings"].lower() in self._names:
            self._read_strings(parts["sharedStrings"])
        for sheet in sheets:
            role, part = related.get(sheet.get("id", ""), ("", ""))
            is_hidden = sheet.get("state", "visible") != "visible"
            if role == "worksheet" and (page := self._book.open(sheet["name"], hidden=is_hidden)):
                self._read_sheet(part, page)
                page.close()

    def _read_sheet(self, part: str, page: Page) -> None:
        number, plain = -1, PlainRows(_PLAIN_ROW, [b'xmlns="%b"' % _SPACES[0].encode()])
        for item in self._each(part, _ROW | _tags("col", "mergeCell"), plain):
            if item.tag == PlainRows.TAG:
                self._read_plain_rows(text := plain.text(item), page)
                number = int(text[text.rindex("<row ") :].split('"')[1]) - 1
            elif item.tag in _ROW:
                number = int(item.get("r", number + 2)) - 1
                self._read_row(item, number, page)
            elif item.get("hidden") in _TRUE:
                last = min(int(item.attrib["max"]), MAX_COLUMNS)
                page.looks.hidden_columns.update(range(max(int(item.attrib["min"]) - 1, 0), last))
            elif ends := _RANGE.fullmatch(item.get("ref", "")):
                page.looks.merges.append(Merge(int(ends[2]) - 1, _column(ends[1]), int(ends[4]) - 1, _column(ends[3])))

    def _read_row(self, row: Element, number: int, page: Page) -> None:
        cells: list[Cell] = []
        column = -1
        for item in (item for item in row if item.tag in _CELL):
            reference = item.get("r")
            column = _column(reference.rstrip(digits)) if reference else column + 1
            kind, text, has_formula = item.get("t"), None, False
            for part in item:
                if part.tag in _VALUE:
                    text = part.text or ""
                elif part.tag in _INLINE:
                    kind, text = "inlineStr", _string(part)
                has_formula |= part.tag in _FORMULA
            cell, is_struck = self._value(kind, item.get("s"), text, has_formula)
            page.place(cells, number, column, cell, is_struck)
        page.put(number, cells)
        if row.get("hidden") in _TRUE:
            page.looks.hidden_rows.add(number)

    def _plain_value(self, written: str) -> Cell:
        """`written` is what follows the cell's reference."""
        style, kind, formula, text, inline = _PLAIN_CELL.fullmatch(written).groups()  # type: ignore[union-attr]
        cell, is_struck = self._value(kind, style, text if inline is None else _unescaped(inline), bool(formula))
        if is_struck or (isinstance(cell, str) and len(cell) > MAX_CELL):
            self._unusual[written] = is_struck
        return cell

    def _read_plain_rows(self, text: str, page: Page) -> None:
        """Most cells are the same as an earlier one but for their place, and are looked up."""
        parts, known = _REFERENCE.split(_ROW_TAG.sub("", text)), self._known
        columns, written = list(map(_column, parts[1::3])), parts[3::3]
        rows = np.array(list(map(int, parts[2::3])), np.int64) - 1
        if len(known) > _REMEMBERED:
            known.clear()
        known.update({each: self._plain_value(each) for each in set(written).difference(known)})
        if not self._unusual.keys().isdisjoint(written):
            for row, column, each in zip(rows.tolist(), columns, written, strict=True):
                page.place([], row, column, known[each], self._unusual.get(each, False))
        page.put_cells(rows, np.array(columns, np.int64), map(known.__getitem__, written))

    def _value(self, kind: str | None, style_id: str | None, text: str | None, has_formula: bool) -> tuple[Cell, bool]:
        """The cell, and whether it is struck out."""
        format_, is_struck = self._styles.get(style_id) or self._styles[None]
        if has_formula and (text is None or (not text and kind != "str") or (text == "0" and self._is_uncalculated)):
            return NO_RESULT, is_struck
        if not text:
            return "", False
        if kind == "s":
            return format_.show_text(self._strings[int(text)]), is_struck or int(text) in self._struck_strings
        if kind is None or kind == "n":
            return format_.show(float(text)), is_struck
        if kind == "b":
            return str(text in _TRUE), is_struck
        if kind == "d":
            return text.removesuffix("T00:00:00"), is_struck
        if kind == "e":
            return text, is_struck
        return format_.show_text(text if kind == "inlineStr" else _unescaped(text)), is_struck


def read_xlsx(archive: ZipFile, book: Book) -> None:
    _Reader(archive, book).read()
