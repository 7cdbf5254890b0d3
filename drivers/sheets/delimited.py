"""Text files: cells between separators, or a list ruled with bars and dashes as SAP prints it."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from gettext import gettext as _
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import TextIO

from drivers.errors import DriverError
from drivers.sheets.grid import MAX_CELL, MAX_ROWS, TOP, Cells, Grid

_BLOCK = 1 << 20
_CHUNK = 1000  # rows
_BLOCKS_IN_A_CHUNK = 32
_RULE = re.compile(r"[-|+=: ]*-{3}[-|+=: ]*")


def _too_long(path: Path) -> DriverError:
    message = _("{file} has lines past the limit of 1 MB each, or of 32 MB in a thousand. Check that it is a sheet.")
    return DriverError(message.format(file=path.name))


def refuse_oversized_text(path: Path) -> None:
    """Before it is read as text, where one endless line could take all the memory."""
    lines = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            ends = block.count(b"\n") or block.count(b"\r")
            if not ends and len(block) == _BLOCK:
                raise _too_long(path)
            lines += ends
    if lines > MAX_ROWS + TOP:
        raise DriverError(_("{file} has more than the limit of 10 million rows. Split it.").format(file=path.name))


def _between_cells(separator: str, first_lines: list[str]) -> re.Pattern[str]:
    """In a file that puts no space after its separators, one with a space after it is punctuation."""
    text = "".join(first_lines[:20])
    is_spaced = text.count(f"{separator} ") > text.count(separator) / 2
    return re.compile(re.escape(separator) + ("" if is_spaced else "(?! )"))


def _swallows_rows(cell: str, column: int, last_column: int, separator: re.Pattern[str]) -> bool:
    """A cell may hold line ends. One that holds whole rows, or the halves of two, began with a stray quote."""
    counts = [len(separator.findall(line)) for line in cell.splitlines()]
    if len(counts) < 2:
        return False
    return max(counts[1:]) >= last_column or (counts[0] == last_column - column and counts[-1] == column)


def _refuse_swallowed_rows(path: Path, rows: list[list[str]], separator: re.Pattern[str], line: int) -> None:
    last_column = max(max(map(len, rows)) - 1, 1)
    for row in rows:
        if any(_swallows_rows(cell, column, last_column, separator) for column, cell in enumerate(row)):
            message = _("{file}, line {line}: an unclosed quote takes in the rows after it. Close or remove it.")
            raise DriverError(message.format(file=path.name, line=line + 1))
        line += 1 + sum(len(cell.splitlines()[1:]) for cell in row)


def _unreadable(path: Path, encoding: str) -> DriverError:
    message = _("{file} is not a sheet in {encoding}. Save it as CSV UTF-8, or use --encoding.")
    return DriverError(message.format(file=path.name, encoding=encoding))


def _chunks(path: Path, encoding: str, separator: str) -> Iterator[list[list[str]]]:
    blocks_read = 0

    def blocks(file: TextIO) -> Iterator[list[str]]:
        nonlocal blocks_read
        while lines := file.readlines(_BLOCK):
            blocks_read += 1
            if blocks_read > _BLOCKS_IN_A_CHUNK:
                raise _too_long(path)
            yield lines

    try:
        with path.open(encoding=encoding, newline="") as file:
            first = file.readlines(_BLOCK // 16)
            lines = chain(first, chain.from_iterable(blocks(file)))
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            line, between = 0, _between_cells(separator, first)
            while chunk := list(islice(reader, _CHUNK)):
                if reader.line_num - line > len(chunk):
                    _refuse_swallowed_rows(path, chunk, between, line)
                line, blocks_read = reader.line_num, 0
                yield chunk
    except csv.Error:
        message = _("{file}, line {line}: a cell is longer than {limit} characters. Look for an unclosed quote.")
        raise DriverError(message.format(file=path.name, line=reader.line_num, limit=MAX_CELL)) from None
    except UnicodeError:
        raise _unreadable(path, encoding) from None


def _separated_rows(path: Path, encoding: str, separator: str) -> Iterator[Cells]:
    return chain.from_iterable(_chunks(path, encoding, separator))


def _ruled_rows(path: Path, encoding: str) -> Iterator[Cells]:
    """Text outside the bars, such as a page's title, goes into a first column of its own."""
    bars: list[int] = []
    try:
        with path.open(encoding=encoding) as file:
            for number, line in enumerate(map(str.strip, file), 1):
                if _RULE.fullmatch(line):
                    yield ()
                    continue
                own = [found.start() for found in re.finditer(r"\|", line)] if line.startswith("|") else []
                # A bar in a cell's text is told from a rule by where the rules stand in the line above.
                if not (len(own) > len(bars) > 1 and own[-1] == bars[-1] and set(bars) <= set(own)):
                    bars = own
                cells = ["", *(line[a + 1 : b].strip() for a, b in pairwise([*bars, len(line)]))] if own else [line]
                if max(map(len, cells)) > MAX_CELL:
                    message = _("{file}, line {line}: a cell is longer than {limit} characters. Shorten it.")
                    raise DriverError(message.format(file=path.name, line=number, limit=MAX_CELL))
                yield cells[:-1] if line.endswith("|") and own else cells
    except UnicodeError:
        raise _unreadable(path, encoding) from None


def _is_ruled(head: str) -> bool:
    lines = [line.strip() for line in head.splitlines()[:TOP]]
    return sum(line.startswith("|") for line in lines) > 1 and any(map(_RULE.fullmatch, lines))


def text_grids(path: Path, encoding: str) -> list[Grid]:
    csv.field_size_limit(MAX_CELL)
    try:
        with path.open(encoding=encoding) as file:
            head = file.read(_BLOCK)
    except (UnicodeError, LookupError):
        raise _unreadable(path, encoding) from None
    if "\0" in head.rstrip("\0"):
        raise _unreadable(path, encoding)
    if not head.strip():
        raise DriverError(_("{file} is empty. Export or copy it again.").format(file=path.name))
    found = []
    stated = re.match(r'"?sep=([^\n"])', head, re.IGNORECASE)
    if is_ruled := _is_ruled(head):
        rows, description = partial(_ruled_rows, path, encoding), _("{encoding}, a ruled list")
        found.append(Grid(description.format(encoding=encoding), list(islice(rows(), TOP)), rows, can_slip=True))
    for separator in stated[1] if stated else ",;\t" if is_ruled else ",;\t|":
        try:
            reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
            top: list[Cells] = list(islice(reader, TOP))
        except csv.Error:
            continue
        description = _("{encoding}, separator {separator}").format(encoding=encoding, separator=repr(separator))
        found.append(Grid(description, top, partial(_separated_rows, path, encoding, separator), can_slip=True))
    if not found:
        list(islice(_separated_rows(path, encoding, ","), TOP))  # raises, naming the line
    return found
