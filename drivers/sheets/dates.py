"""Dates and times as people write them. The order of day and month is decided for a whole column.

Cells are grouped by shape ("99/99/9999 99:99"), each shape is understood once, and its digits are read as arrays.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from gettext import gettext as _
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.sheets.grid import Cell, Shown, as_text
from drivers.sheets.text import is_placeholder

Array = NDArray[Any]
_NAMES = (
    "january gennaio", "february febbraio", "march marzo", "april aprile", "may maggio", "june giugno", "july luglio",
    "august agosto", "september settembre", "october ottobre", "november novembre", "december dicembre",
)  # fmt: skip
MONTHS = {name[:n]: i + 1 for i, names in enumerate(_NAMES) for name in names.split() for n in (3, 4, 9)}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mer|gio|ven|sab|dom)[a-z?]*\.?,? )??"
_TIME = (
    r"(?P<H>99?)(?:[:.h](?P<M>99)(?:[:.](?P<S>99)(?:[.,]9+)?)?|(?= ?[ap]))"
    r" ?(?P<half>[ap])?(?(half)\.? ?m\.?) ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<oh>99)(?::?(?P<om>99))?)?"
)
_DATES = (
    r"(?P<y>9999)[-/. ](?P<m>99?)[-/. ](?P<d>99?)",
    r"(?P<y>9999)(?P<m>99)(?P<d>99)",
    r"(?P<a>99?)[-/. ](?P<b>99?)[-/. ](?P<y>9999|99)",
    r"(?P<d>99?)(?:st|nd|rd|th|\?)?[-/. ]*(?P<name>[a-z]{3,9})[-/., ]*(?P<y>9999|99)",
    r"(?P<name>[a-z]{3,9})[-/. ]*(?P<d>99?)(?:st|nd|rd|th)?[-/, ]+(?P<y>9999|99)",
    r"(?P<y>9999)[-/. ](?P<name>[a-z]{3,9})[-/. ](?P<d>99?)",
)
_PATTERNS = [re.compile(rf"{_WEEKDAY}{date}(?:(?:t|,? (?:ore |at |alle |- )?){_TIME})?") for date in _DATES]
_PATTERNS += [re.compile(_TIME), re.compile(r"(?P<H>99?)(?P<M>99)"), re.compile(r"(?P<H>99)(?P<M>99)(?P<S>99)")]
# What databases write for no date. Before a time of day, it leaves only that.
_NO_DATE = re.compile(
    r"(?:0{1,4}[-/.]0{1,2}[-/.]0{1,4}|0{8}|9999-?12-?31|(?:31[-/.]12|12[-/.]31)[-/.]9999|1899-12-3[01]|1900-01-0[01]"
    r"|(?:3[01][-/.]12|12[-/.]3[01])[-/.]1899|(?:0?[01][-/.]0?[01])[-/.]1900)(?:[ T](?P<time>.+))?"
)
SWAPPED = "swapped"  # as an order of dates: a spreadsheet took each day up to 12 for the month
_MOST = 0.75  # a few dates may have been retyped since a spreadsheet swapped the others
_SERIAL = re.compile(r"99999(?:[.,]9+)?|9[.,]999+")
_NINES = bytes.maketrans(b"012345678", b"9" * 9)


@dataclass
class Moments:
    """One entry for each distinct cell. NaN marks a part that the cell does not have."""

    days: Array  # since 1970
    seconds: Array  # since midnight
    offsets: Array  # east of UTC, in seconds
    words: set[int]  # text with no digit in it
    errors: dict[int, str]
    undecided: bool = False
    orders: tuple[str, ...] = ()  # those that some cell can only be read in
    none: set[int] = field(default_factory=set)  # a database's way to write no date
    half_swapped: bool = False  # it looks as if a spreadsheet had swapped day and month where it could


def _serial(result: Moments, index: int, value: float) -> bool:
    """A spreadsheet's count of days from 1899-12-30, for 1954 to 2118; or, under 1, a time of day."""
    if not (20_000 <= value < 80_000 or 0 <= value < 1):
        return False
    days, seconds = divmod(round(value * 86400), 86400)
    result.days[index] = days - 25569 if value > 1 else np.nan
    result.seconds[index] = seconds if value % 1 or value < 1 else np.nan
    return True


def _day_numbers(year: Array, month: Array, day: Array) -> Array:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    valid = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months) & (year >= 1950) & (year < 2200)
    return np.where(valid, days.astype(np.int64), np.nan)


def _read_shape(match: re.Match[str], digits: Array) -> tuple[Array, Array, Array, Array] | None:
    """Days read day first and month first, seconds (-1 where impossible) and offsets."""
    parts = {name: text for name, text in match.groupdict().items() if text}
    nothing = np.full(len(digits), np.nan)

    def number(name: str) -> Array:
        value = np.zeros(len(digits), np.int32)
        for position in range(*match.span(name)) if name in parts else ():
            value = value * 10 + (digits[:, position] - 48)
        return value

    if "name" in parts and parts["name"] not in MONTHS:
        return None
    dmy = mdy = seconds = offsets = nothing
    if "y" in parts:
        year = number("y")
        if len(parts["y"]) == 2:
            year = year + np.where(year < 70, 2000, 1900)
        if "a" in parts:
            dmy, mdy = _day_numbers(year, number("b"), number("a")), _day_numbers(year, number("a"), number("b"))
        else:
            dmy = mdy = _day_numbers(year, number("m") + MONTHS.get(parts.get("name", ""), 0), number("d"))
    if "H" in parts:
        hour, minute, second = number("H"), number("M"), number("S")
        valid = (hour <= (12 if "half" in parts else 23)) & (minute < 60) & (second < 60)
        if "half" not in parts:
            valid |= (hour == 24) & (minute == 0) & (second == 0)
        if "half" in parts:
            hour = hour % 12 + 12 * (parts["half"] == "p")
        seconds = np.where(valid, hour * 3600 + minute * 60 + second, -1)
        if "utc" in parts or "sign" in parts:
            offsets = (number("oh") * 3600 + number("om") * 60) * (-1 if parts.get("sign") == "-" else 1)
    return dmy, mdy, seconds, offsets


def _plain(cell: Cell) -> str | float:
    """Text, or a spreadsheet's serial. A whole number up to 2400 is a time of day that has lost its zeros."""
    if isinstance(cell, Shown):
        return as_text(cell)
    return f"{cell:04.0f}" if isinstance(cell, float) and cell.is_integer() and 100 <= cell <= 2400 else cell


def _without_false_dates(result: Moments, cells: Sequence[str | float], suspects: list[int]) -> None:
    for index in suspects:
        if found := _NO_DATE.fullmatch(as_text(cells[index])):
            alone = parse_moments([found["time"] or ""], np.ones(1))
            result.seconds[index] = alone.seconds[0]
            result.none.add(index)


def parse_moments(
    given: Sequence[Cell], counts: Array, order: str | None = None, fallback: str | None = None
) -> Moments:
    """`order` is the user's word: dmy, mdy or swapped. Without it the column decides, and then `fallback`."""
    cells: Sequence[Any] = given if set(map(type, given)) <= {str} else list(map(_plain, given))
    size = len(cells)
    result = Moments(np.full(size, np.nan), np.full(size, np.nan), np.full(size, np.nan), set(), {})
    if not size:
        return result
    month_first = np.full(size, np.nan)
    dated, bad, in_either_order, year_first = np.zeros((4, size), bool)
    seen: dict[bytes, int] = defaultdict(count().__next__)
    joined, shapes = bytearray(), np.zeros(size, np.int32)
    for at in range(0, size, 5000):  # in blocks, to hold few small objects at once
        text = "\n".join([cell if isinstance(cell, str) else "#" for cell in cells[at : at + 5000]])
        block = text.encode("ascii", "replace").lower()
        shapes[at : at + 5000] = list(map(seen.__getitem__, block.translate(_NINES).split(b"\n")))
        joined += block + b"\n"
    lengths = np.array([len(shape) + 1 for shape in seen])[shapes]
    begins, data = np.cumsum(lengths) - lengths, np.frombuffer(joined, np.uint8)
    groups = np.split(np.argsort(shapes, kind="stable"), np.cumsum(np.bincount(shapes))[:-1])
    for shape, rows in zip(map(bytes.decode, seen), groups, strict=True):
        match = next(filter(None, (pattern.fullmatch(shape) for pattern in _PATTERNS)), None)
        read = match and _read_shape(match, np.lib.stride_tricks.sliding_window_view(data, len(shape))[begins[rows]])
        if match and read:
            result.days[rows], month_first[rows], result.seconds[rows], result.offsets[rows] = read
            dated[rows], in_either_order[rows] = "y" in match.groupdict(), "a" in match.groupdict()
            year_first[rows] = shape.startswith("9999-")
            continue
        for index in rows.tolist():
            cell = cells[index]
            if not isinstance(cell, str) or _SERIAL.fullmatch(shape):
                bad[index] = not _serial(result, index, float(str(cell).replace(",", ".")))
                month_first[index], year_first[index] = result.days[index], True
            elif "9" in shape or (shape.startswith("#") and not is_placeholder(cell)):
                bad[index] = True
            else:
                result.words.add(index)
    invalid = bad | (dated & np.isnan(result.days) & np.isnan(month_first))
    _without_false_dates(result, cells, np.flatnonzero(invalid).tolist())
    text_has_high_days = (np.isnan(result.days) != np.isnan(month_first))[in_either_order & ~invalid]
    _choose_order(result, cells, counts, month_first, None if order == SWAPPED else order, fallback)
    if order == SWAPPED or (len(text_has_high_days) and text_has_high_days.mean() >= _MOST):
        _check_swapped(result, cells, year_first & ~np.isnan(result.days), in_either_order & ~invalid, order)
    invalid = bad | (dated & np.isnan(result.days))
    invalid[list(result.none)] = False
    for index in np.flatnonzero(invalid | (result.seconds < 0)).tolist():
        message = _('"{value}" is not a valid date or time. Write it as 2025-03-31 or 2025-03-31 14:30')
        result.errors.setdefault(index, message.format(value=as_text(cells[index])))
    return result


def _check_swapped(result: Moments, cells: Sequence[str | float], typed: Array, text: Array, order: str | None) -> None:
    """A spreadsheet that opens a file from another country swaps the dates that it can, and leaves the rest as text."""
    days = result.days[typed].astype(np.int64).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    number = months.astype(np.int64)
    swapped = _day_numbers(number // 12 + 1970, (days - months).astype(np.int64) + 1, number % 12 + 1)
    if order == SWAPPED:
        for index in np.flatnonzero(typed)[np.isnan(swapped)].tolist():
            message = _('"{value}" has a day over 12, so it was not swapped. Correct the dates in the sheet')
            result.errors[index] = message.format(value=as_text(cells[index]))
        result.days[typed] = swapped
        return
    others = result.days[text & ~np.isnan(result.days)]
    if not len(others) or (swapped == result.days[typed]).all() or np.isnan(swapped).mean() > 1 - _MOST:
        return
    result.half_swapped = True
    # It stops the import only where all can be swapped back, and that brings the dates closer together.
    if not order and np.ptp(np.r_[swapped, others]) < np.ptp(np.r_[result.days[typed], others]):
        message = _(
            "the spreadsheet seems to have swapped day and month in its date cells, and left days over 12 as text."
            " To swap them back use --dates swapped; to keep them, give the text's order with --dates"
        )
        result.errors |= dict.fromkeys(np.flatnonzero(typed).tolist(), message)
        result.undecided = True


def _choose_order(
    result: Moments, cells: Sequence[str | float], counts: Array, mdy: Array, order: str | None, fallback: str | None
) -> None:
    dmy = result.days
    only = {"dmy": np.isnan(mdy) & ~np.isnan(dmy), "mdy": np.isnan(dmy) & ~np.isnan(mdy)}
    votes = {name: counts[rows].sum() for name, rows in only.items()}
    mixed, result.orders = not order and all(votes.values()), tuple(name for name in votes if votes[name])
    order = order or (max(votes, key=votes.__getitem__) if any(votes.values()) else fallback)
    if not order or mixed:
        for index in np.flatnonzero(np.abs(dmy - mdy) > 0).tolist():
            message = _("{value} may have the day or the month first. Give the order with --dates dmy or --dates mdy")
            result.errors[index] = message.format(value=cells[index])
            result.undecided = True
    for index in np.flatnonzero(only["dmy" if order == "mdy" else "mdy"]).tolist():
        message = _('"{value}" does not fit this column\'s order of dates, {order}. Correct it, or use --dates')
        result.errors[index] = message.format(value=cells[index], order=order)
    result.days = mdy if order == "mdy" else dmy


def to_utc(wall: Array, zone: tzinfo, later: bool = False) -> tuple[Array, Array, Array]:
    """Wall-clock seconds as UTC; and which of them fall in the hour that is repeated, and the hour that is skipped."""
    known = ~np.isnan(wall)
    quarters, which = np.unique(np.where(known, wall, 0).astype(np.int64) // 900, return_inverse=True)
    epoch = datetime.fromtimestamp(0, UTC).replace(tzinfo=None)
    offsets = np.zeros((len(quarters), 2))
    for index, quarter in enumerate(quarters.tolist()):
        moment = epoch + timedelta(seconds=quarter * 900)
        offsets[index] = [(zone.utcoffset(moment.replace(fold=fold)) or timedelta()).total_seconds() for fold in (0, 1)]
    first, second = offsets[which, 0], offsets[which, 1]
    repeated = known & (first > second)
    return wall - np.where(repeated & later, second, first), repeated, known & (first < second)
