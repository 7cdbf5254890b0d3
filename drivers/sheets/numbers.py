"""Numbers as people write them. The decimal mark is decided for a whole column, from all its values."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _

import numpy as np

from drivers.sheets.grid import Cell, Shown, as_text
from drivers.sheets.text import has_two_lines_of_digits, is_placeholder

_PARTS = re.compile(r"(>=?|<=?|≥|≤)? ?([-+]? ?(?:\d[\d.,'’ ]*|[.,]\d+)(?<! )(?:[eE][-+]?\d{1,3})?) ?(.*)", re.ASCII)
_GRAMMAR = {
    mark: re.compile(rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_AROUND = re.compile(r"(>=?|<=?|≥|≤)? ?[-+]?[\d.,'’ ]*\d(?:[eE][-+]?\d+)?\.? ?(?:[°º]$)?(.*)")
_MINUS_AFTER = re.compile(r"^([\d.,]+)-$")  # as SAP writes it
_THREE_DECIMALS = re.compile(r"[.,]\d{3}")
_USUAL = re.compile(r"[1-9]\d*[.,]\d\d?", re.ASCII)
_BELOW_ONE = re.compile(r"[-+]?0[.,]")
_RUN_TOGETHER = re.compile(r"([1-9])(1/2|1/4|3/4)")
_FRACTION = re.compile(r"(?:(\d{1,3})[ \"-]+)?(\d{1,2})[/⁄]([1-9]\d?)")
_INCHES = re.compile(r"\s*(\"|''|″|”|in\.?|inch(es)?|pollici)$", re.IGNORECASE)
# Nominal pipe sizes (ISO 6708 against NPS). From DN100 on, an inch is 25.
_DN = {6: 0.125, 8: 0.25, 10: 0.375, 15: 0.5, 20: 0.75, 25: 1, 32: 1.25, 40: 1.5, 50: 2, 65: 2.5, 80: 3, 90: 3.5}


@dataclass
class Numbers:
    """One entry for each distinct cell."""

    values: list[float]  # NaN where the cell holds no number
    signs: dict[int, str] = field(default_factory=dict)  # ">" or "<"
    units: dict[int, str] = field(default_factory=dict)  # what follows the number
    run_together: set[int] = field(default_factory=set)  # sizes such as 11/2, which were taken as 1 1/2
    words: set[int] = field(default_factory=set)  # text that is no attempt at a number
    doubtful: set[int] = field(default_factory=set)  # such as 12.345 among 0.4 and 7.5, which could be thousands
    errors: dict[int, str] = field(default_factory=dict)
    undecided: bool = False


def _readings(digits: str) -> dict[str, float]:
    """The value under each decimal mark that allows this spelling."""
    digits = re.sub(r"^([-+]) ", r"\1", digits)
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", "."))
        for mark, grammar in _GRAMMAR.items()
        if grammar.fullmatch(digits)
    }


def nominal_inches(dn: float) -> float | None:
    if dn in _DN:
        return float(_DN[int(dn)])
    return dn / 25 if dn >= 100 and not dn % 25 else None


def _size(text: str, index: int, result: Numbers) -> str | float:
    """A size that says that it is in inches, or is a fraction, gets that unit."""
    if nominal := re.fullmatch(r"DN ?(\d{1,4})", text, re.IGNORECASE):
        result.units[index] = "in"
        return nominal_inches(int(nominal[1])) or text
    spaced = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", _INCHES.sub("", text)))
    bare = _INCHES.sub("", spaced)
    if _INCHES.search(text) or "/" in bare or "⁄" in bare:
        result.units[index] = "in"
    if together := _RUN_TOGETHER.fullmatch(bare):
        result.run_together.add(index)
        bare = " ".join(together.groups())
    parts = _FRACTION.fullmatch(bare)
    return int(parts[1] or 0) + int(parts[2]) / int(parts[3]) if parts and int(parts[2]) < int(parts[3]) else bare


def _note_marks(result: Numbers, index: int, sign: str | None, unit: str) -> None:
    if sign:
        result.signs[index] = ">" if sign[0] in ">≥" else "<"
    if unit:
        result.units[index] = unit


def _unwrapped(cell: Shown, index: int, result: Numbers, is_unit: Callable[[str], bool]) -> str | float:
    """Its text gives the sign and the unit; its value has the digits that the text rounds away."""
    around = _AROUND.fullmatch(as_text(cell))
    if cell.value is not None and around and (not around[2] or is_unit(around[2])):
        _note_marks(result, index, around[1], around[2])
        return cell.value
    return cell.stored if isinstance(cell.stored, str) and has_two_lines_of_digits(cell.stored) else as_text(cell)


@dataclass
class _Marks:
    """What a column's cells show of its decimal mark."""

    waiting: dict[int, dict[str, float]] = field(default_factory=dict)  # each cell's value under each possible mark
    votes: dict[str, int] = field(default_factory=lambda: {".": 0, ",": 0})
    has_three_decimals: bool = False  # in a cell that can be read in one way only

    def vote(self, mark: str, digits: str, count: int) -> None:
        self.votes[mark] += count
        self.has_three_decimals |= bool(_THREE_DECIMALS.search(digits, max(digits.rfind(mark), 0)))


def _decide(result: Numbers, cells: Sequence[Cell], marks: _Marks, stated: str | None, fallback: str | None) -> None:
    votes = marks.votes
    is_mixed = not stated and all(votes.values())
    mark = stated or (max(votes, key=votes.__getitem__) if any(votes.values()) else fallback)
    is_thin = not stated and mark != fallback and not marks.has_three_decimals
    for index, options in marks.waiting.items():
        is_open = len(options) == 2 and (is_mixed or mark not in options)
        if len(options) == 2 and is_thin and mark and options[mark] == min(options.values(), key=abs):
            # One stray 0.4 must not turn 12.500 into 12.5. Nobody pads only some numbers with zeros.
            result.doubtful.add(index)
            is_open |= round(max(map(abs, options.values()))) % 10 == 0
        if is_open:
            low, high = (np.format_float_positional(value, trim="-") for value in sorted(options.values()))
            message = _("{value} may mean {low} or {high}. Give the decimal mark with --decimal")
            result.errors[index] = message.format(value=as_text(cells[index]), low=low, high=high)
            result.undecided = True
        elif mark in options:
            result.values[index] = options[mark]
        else:
            message = _('"{value}" does not fit this column\'s decimal mark "{mark}". Correct it, or use --decimal')
            result.errors[index] = message.format(value=as_text(cells[index]), mark=mark)


def parse_numbers(
    cells: Sequence[Cell],
    counts: Sequence[int],
    *,
    mark: str | None = None,
    fallback: str | None = None,
    is_unit: Callable[[str], bool] = lambda _text: False,
    plausible: Callable[[float], bool] = math.isfinite,
    sizes: bool = False,
) -> Numbers:
    """`mark` is the user's word. Without it the column decides, and then `fallback`. `counts` weighs each cell."""
    result = Numbers([math.nan] * len(cells))
    marks = _Marks()
    for index, cell in enumerate(cells):
        if isinstance(cell, Shown):
            cell = _unwrapped(cell, index, result, is_unit)
        if sizes and isinstance(cell, str):
            cell = _size(cell, index, result)
        if not isinstance(cell, str) or (cell.isascii() and cell.isdigit()):
            result.values[index] = float(cell)
            continue
        if _USUAL.fullmatch(cell):  # most cells, by a quicker way to the same result
            marks.waiting[index] = {"." if "." in cell else ",": float(cell.replace(",", "."))}
            marks.votes["." if "." in cell else ","] += counts[index]
            continue
        parts = _PARTS.fullmatch(_MINUS_AFTER.sub(r"-\1", cell.replace("−", "-").lstrip("'").rstrip("°º")))
        if not parts and (is_placeholder(cell) or not re.search(r"\d|^#", cell)):
            result.words.add(index)
            continue
        options = _readings(parts[2]) if parts and (not parts[3] or is_unit(parts[3])) else {}
        if "\n" in cell or "\r" in cell:
            result.errors[index] = _('"{value}" is two numbers in one cell. Keep one').format(value=as_text(cell))
            continue
        if not parts or not options:
            result.errors[index] = _('"{value}" is not a number. Correct it').format(value=as_text(cells[index]))
            continue
        _note_marks(result, index, parts[1], parts[3])
        if len(set(options.values())) == 1 and len(options) == 2:
            result.values[index] = options["."]
            continue
        if len(options) == 1 and _BELOW_ONE.match(parts[2]):  # it can mean nothing else, whatever the others have
            ((own_mark, result.values[index]),) = options.items()
            marks.vote(own_mark, parts[2], counts[index])
            continue
        marks.waiting[index] = options
        possible = list(options) if len(options) == 1 else [m for m in options if plausible(options[m])]
        if len(possible) == 1 and (len(options) == 1 or index not in result.units):
            marks.vote(possible[0], parts[2], counts[index])
    _decide(result, cells, marks, mark, fallback)
    return result
