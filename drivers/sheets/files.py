"""Recognising a file by its content, whatever its name, and reading it into grids. Or saying why it cannot be read."""

import re
import zipfile
import zlib
from gettext import gettext as _
from pathlib import Path
from xml.etree.ElementTree import ParseError

from drivers.errors import DriverError
from drivers.sheets.delimited import refuse_oversized_text, text_grids
from drivers.sheets.grid import Book, Grid
from drivers.sheets.text import detect_encoding, fold

MAX_FILE_BYTES = 2 << 30
MAX_WORKBOOK_BYTES = 1 << 30  # unpacked
MAX_TAGS = 100_000_000  # of XML. Reading takes time for each, even where it holds no value
MAX_XLS_BYTES = 256 << 20
MAX_PAGE_BYTES = 64 << 20
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OLD_XLS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08\x08\x00", b"\x09\x08\x10\x00")
_OTHER_FORMATS = {
    b"%PDF-": "PDF", b"\xff\xd8\xff": "JPEG", b"\x89PNG": "PNG", b"\x1f\x8b": "gzip", b"Rar!": "RAR",
    b"7z\xbc\xaf": "7z", b"SQLite format 3": "SQLite", b"\0\1\0\0Standard": "Access", b"{\\rtf": "RTF",
    b"PAR1\x15": "Parquet",
}  # fmt: skip
_HTML = re.compile(r"<(!doctype html|html|head|body|meta|table)\b", re.IGNORECASE)
_MIME = re.compile(r"(?=[-\w]+:).*?^content-type: *(multipart/related|text/html)", re.I | re.M | re.S)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ParseError, LookupError, ValueError, ArithmeticError, RuntimeError)


def _refuse_larger(path: Path, limit: int) -> None:
    if path.stat().st_size > limit:
        message = _("{file} is larger than the limit of {size} MB for its format. Split it, or save it as CSV.")
        raise DriverError(message.format(file=path.name, size=limit >> 20))


def _not_a_sheet(path: Path, format_: str) -> DriverError:
    message = _("{file} is not a sheet: its format is {format}. Get its table as XLSX, ODS or CSV.")
    return DriverError(message.format(file=path.name, format=format_))


def _refuse_oversized_archive(path: Path, archive: zipfile.ZipFile) -> None:
    size, tags = sum(entry.file_size for entry in archive.infolist()), 0
    if MAX_TAGS < size <= MAX_WORKBOOK_BYTES:
        for entry in archive.infolist():
            with archive.open(entry) as part:
                while block := part.read(1 << 22):
                    # An empty element costs as much as a pair of tags.
                    tags += 2 * (block.count(b"<") - block.count(b"</"))
    if size > MAX_WORKBOOK_BYTES or tags > MAX_TAGS:
        message = _("{file} unpacks past the limit of 1 GiB or 50 million XML elements. Save the sheet as CSV.")
        raise DriverError(message.format(file=path.name))


def _read_archive(path: Path, book: Book) -> None:
    from drivers.sheets.ods import read_ods
    from drivers.sheets.xlsx import read_xlsx

    with zipfile.ZipFile(path) as archive:
        names = {name.replace("\\", "/").lstrip("/").lower() for name in archive.namelist()}
        is_locked = any(entry.flag_bits & 1 for entry in archive.infolist()) or "encrypted-package" in names
        if "content.xml" in names and not is_locked and "META-INF/manifest.xml" in archive.namelist():
            with archive.open("META-INF/manifest.xml") as manifest:
                is_locked = b"encryption-data" in manifest.read(1 << 20)
        if is_locked:
            raise DriverError(_("{file} is protected by a password. Save a copy without one.").format(file=path.name))
        _refuse_oversized_archive(path, archive)
        if "xl/workbook.bin" in names:
            message = _("{file} is a binary workbook (XLSB), which fieldkit does not read. Save it as XLSX.")
            raise DriverError(message.format(file=path.name))
        if "content.xml" in names:
            read_ods(archive, book)
        elif any(name.endswith(("workbook.xml", "workbook.xml.rels")) for name in names):
            read_xlsx(archive, book)
        else:
            raise _not_a_sheet(path, "DOCX" if "word/document.xml" in names else "ZIP")


def _read_markup(path: Path, start: str, encoding: str | None, book: Book) -> None:
    from drivers.sheets import web_pages, xml2003

    if not start.startswith("<"):
        _refuse_larger(path, MAX_PAGE_BYTES)
        web_pages.read_mhtml(path.read_bytes().lstrip(b"\xef\xbb\xbf \r\n"), book)
    elif xml2003.SPACE in start and re.search(r"<(\w+:)?Workbook\b", start):
        _refuse_larger(path, MAX_XLS_BYTES)
        with path.open("rb") as stream:
            xml2003.read_xml2003(stream, book)
    elif _HTML.search(start):
        _refuse_larger(path, MAX_PAGE_BYTES)
        data, stated = path.read_bytes(), None
        if not encoding and not data.startswith((b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf")):
            stated = web_pages.stated_encoding(data)
        encoding = encoding or stated or detect_encoding(path)
        try:
            text = data.decode(encoding)
        except (UnicodeError, LookupError):
            message = _("{file} is not a sheet in {encoding}. Save it as CSV UTF-8, or use --encoding.")
            raise DriverError(message.format(file=path.name, encoding=encoding)) from None
        web_pages.read_html(text, book)
    else:
        raise _not_a_sheet(path, "XML")


def _read_workbook(path: Path, head: bytes, start: str, encoding: str | None, book: Book) -> None:
    try:
        if head.startswith(_ZIP):
            _read_archive(path, book)
        elif head.startswith((_OLE, *_OLD_XLS)):
            from drivers.sheets.xls import read_xls

            _refuse_larger(path, MAX_XLS_BYTES)
            read_xls(path.read_bytes(), book)
        else:
            _read_markup(path, start, encoding, book)
    except (*_DAMAGE, AssertionError) as error:  # the HTML parser asserts
        message = _("{file} is damaged or cut short ({cause}). Get it again, or open it in a spreadsheet and save it.")
        raise DriverError(message.format(file=path.name, cause=str(error)[:80])) from None


def grids(path: Path, sheet: str | None = None, encoding: str | None = None) -> list[Grid]:
    """With `sheet`, a workbook's other sheets are listed but not read."""
    _refuse_larger(path, MAX_FILE_BYTES)
    with path.open("rb") as file:
        head = file.read(8192)
    for magic, format_ in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise _not_a_sheet(path, format_)
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").decode("latin-1")
    is_markup = start.startswith("<?xml") or (start.startswith("<") and _HTML.search(start)) or _MIME.match(start)
    if not head.startswith((_ZIP, _OLE, *_OLD_XLS)) and not is_markup:
        refuse_oversized_text(path)
        return text_grids(path, encoding or detect_encoding(path))
    book = Book(path.name, lambda name: sheet is None or fold(name) == fold(sheet))
    _read_workbook(path, head, start, encoding, book)
    if not any(grid.top for grid in book.grids):
        raise DriverError(_("{file} is empty. Export or copy it again.").format(file=path.name))
    return book.grids
