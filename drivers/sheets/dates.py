"""Dates and times as people write them. The order of day and month is decided for a whole column.

Cells are grouped by shape ("99/99/9999 99:99"), each shape is understood once, and its digits are read as arrays.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from gettext import gettext as _
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
_PATTERNS.append(re.compile(_TIME))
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
        if "half" in parts:
            hour = hour % 12 + 12 * (parts["half"] == "p")
        seconds = np.where(valid, hour * 3600 + minute * 60 + second, -1)
        if "utc" in parts or "sign" in parts:
            offsets = (number("oh") * 3600 + number("om") * 60) * (-1 if parts.get("sign") == "-" else 1)
    return dmy, mdy, seconds, offsets


def parse_moments(
    cells: Sequence[str | float], counts: Array, order: str | None = None, fallback: str | None = None
) -> Moments:
    """`order` is the user's word, dmy or mdy. Without it the column decides, and then `fallback`."""
    size = len(cells)
    result = Moments(np.full(size, np.nan), np.full(size, np.nan), np.full(size, np.nan), set(), {})
    if not size:
        return result
    month_first = np.full(size, np.nan)
    dated, bad = np.zeros((2, size), bool)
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
            dated[rows] = "y" in match.groupdict()
            continue
        for index in rows.tolist():
            cell = cells[index]
            if not isinstance(cell, str) or _SERIAL.fullmatch(shape):
                bad[index] = not _serial(result, index, float(str(cell).replace(",", ".")))
                month_first[index] = result.days[index]
            elif "9" in shape or (shape.startswith("#") and not is_placeholder(cell)):
                bad[index] = True
            else:
                result.words.add(index)
    _choose_order(result, cells, counts, month_first, order, fallback)
    for index in np.flatnonzero(bad | (result.seconds < 0) | (dated & np.isnan(result.days))).tolist():
        message = _('"{value}" is not a valid date or time. Write it as 2025-03-31 or 2025-03-31 14:30')
        result.errors.setdefault(index, message.format(value=cells[index]))
    return result


def _choose_order(
    result: Moments, cells: Sequence[str | float], counts: Array, mdy: Array, order: str | None, fallback: str | None
) -> None:
    dmy = result.days
    only = {"dmy": np.isnan(mdy) & ~np.isnan(dmy), "mdy": np.isnan(dmy) & ~np.isnan(mdy)}
    votes = {name: counts[rows].sum() for name, rows in only.items()}
    mixed = not order and all(votes.values())
    order = order or (max(votes, key=votes.__getitem__) if any(votes.values()) else fallback)
    if not order or mixed:
        for index in np.flatnonzero(np.abs(dmy - mdy) > 0).tolist():
            message = _("{value} may have the day or the month first. Pass --dates dmy or --dates mdy")
            result.errors[index] = message.format(value=cells[index])
            result.undecided = True
    for index in np.flatnonzero(only["dmy" if order == "mdy" else "mdy"]).tolist():
        message = _('"{value}" does not fit this column\'s order of dates, {order}. Correct it, or pass --dates')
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
