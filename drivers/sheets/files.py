"""CSV files and workbooks, both as plain rows of cells."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from gettext import gettext as _
from itertools import chain, islice
from pathlib import Path
from typing import Any

from drivers.errors import DriverError
from drivers.sheets.text import detect_encoding, fold

MAX_FILE_BYTES = 2 << 30
MAX_WORKBOOK_BYTES = 1 << 30  # unpacked
MAX_WORKBOOK_CELLS = 100_000_000
MAX_COLUMNS = 2_000
MAX_CELL = 32_767
TOP = 50  # the headings are within this many rows


@dataclass
class Grid:
    """One way to read a file: a separator of a text file, or a sheet of a workbook."""

    description: str
    top: list[Sequence[Any]]
    rows: Callable[[], Iterator[Sequence[Any]]]
    sheet: str | None = None


def grids(path: Path, sheet: str | None = None, encoding: str | None = None) -> list[Grid]:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise DriverError(_("{file} is larger than the limit of {size} MB.").format(file=path.name, size=2048))
    with path.open("rb") as file:
        magic = file.read(4)
    if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return _workbook(path, sheet)
    return _text(path, encoding or detect_encoding(path))


def _refuse_swallowed_rows(path: Path, rows: list[list[str]], separator: str, line: int) -> None:
    """A cell may hold line ends. One that holds whole rows began with a quote that was never closed."""
    full = max(max(map(len, rows)) - 1, 1)
    for row in rows:
        inner = [text for cell in row for text in cell.splitlines()[1:]]
        if any(text.count(separator) >= full for text in inner):
            message = _("{file}, line {line}: an unclosed quote takes in the rows after it. Close or remove it.")
            raise DriverError(message.format(file=path.name, line=line + 1))
        line += 1 + len(inner)


def _text(path: Path, encoding: str) -> list[Grid]:
    csv.field_size_limit(MAX_CELL)

    def rows(separator: str) -> Iterator[Sequence[Any]]:
        return chain.from_iterable(chunks(separator))

    def chunks(separator: str) -> Iterator[list[list[str]]]:
        try:
            with path.open(encoding=encoding, newline="") as file:
                reader = csv.reader(file, delimiter=separator, skipinitialspace=True, strict=False)
                line = 0
                while chunk := list(islice(reader, 1000)):
                    if reader.line_num - line > len(chunk):
                        _refuse_swallowed_rows(path, chunk, separator, line)
                    line = reader.line_num
                    yield chunk
        except csv.Error:
            message = _("{file}, line {line}: a cell is longer than {limit} characters. Look for an unclosed quote.")
            raise DriverError(message.format(file=path.name, line=reader.line_num, limit=MAX_CELL)) from None
        except UnicodeError:
            raise unreadable from None

    unreadable = DriverError(
        _("{file} is not a sheet in {encoding}. Pass --encoding, or save it as CSV UTF-8.").format(
            file=path.name, encoding=encoding
        )
    )
    try:
        with path.open(encoding=encoding) as file:
            head = file.read(1 << 20)
    except (UnicodeError, LookupError):
        raise unreadable from None
    if "\0" in head.rstrip("\0"):
        raise unreadable
    stated = re.match(r'"?sep=(.)', head, re.IGNORECASE)
    found = []
    for separator in stated[1] if stated else ",;\t|":
        try:
            top: list[Sequence[Any]] = list(islice(csv.reader(io.StringIO(head), delimiter=separator), TOP))
        except csv.Error:
            continue
        description = _("{encoding}, separator {separator}").format(encoding=encoding, separator=repr(separator))
        found.append(Grid(description, top, partial(rows, separator)))
    if not found:
        list(islice(rows(","), TOP))  # raises, naming the line
    return found


def _refuse_oversized(path: Path) -> None:
    """The workbook reader lays a sheet out whole, so one far-off cell could take all the memory."""
    if not zipfile.is_zipfile(path):
        return
    too_large = DriverError(
        _("{file} unpacks past the limit of 1 GiB or 100 million cells. Save the sheet as CSV.").format(file=path.name)
    )
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise too_large
        for entry in archive.infolist():
            if not entry.filename.startswith("xl/worksheets/"):
                continue
            rows, columns = 0, 26
            with archive.open(entry) as part:
                while chunk := part.read(1 << 22):
                    rows = max([rows, *map(int, re.findall(rb'<(?:\w+:)?row r="(\d{1,9})"', chunk))])
                    for letters in set(re.findall(rb' r="([A-Z]{2,3})\d', chunk)):
                        columns = max(columns, sum((c - 64) * 26**i for i, c in enumerate(reversed(letters))))
            if rows * columns > MAX_WORKBOOK_CELLS:
                raise too_large


def _workbook(path: Path, wanted: str | None) -> list[Grid]:
    import zlib

    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _refuse_oversized(path)
        # From its bytes, since a workbook is often saved under another format's extension.
        book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        names = [name for name in book.sheet_names if wanted is None or fold(name) == fold(wanted)]
        if not names:
            message = _('{file} has no sheet "{sheet}". It has: {known}')
            raise DriverError(message.format(file=path.name, sheet=wanted, known=", ".join(book.sheet_names)))
        found = []
        for name in names:
            sheet = book.get_sheet_by_name(name)
            rows: list[Any] = sheet.to_python(skip_empty_area=False)
            # A cell merged downwards speaks for each row that it covers.
            for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
                for row in rows[top + 1 : bottom + 1]:
                    if left < len(row):
                        row[left] = rows[top][left]
            found.append(Grid(_('sheet "{sheet}"').format(sheet=name), rows[:TOP], rows.__iter__, name))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        message = _("{file} is not a workbook that can be read ({cause}). Save it again, with no password.")
        raise DriverError(message.format(file=path.name, cause=error)) from None
    return found
