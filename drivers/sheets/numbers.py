"""Numbers as people write them. The decimal mark is decided for a whole column, from all its values."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _

import numpy as np

from drivers.sheets.text import fold, is_placeholder

_PARTS = re.compile(r"(>=?|<=?|≥|≤)? ?([-+]? ?(?:\d[\d.,'’ ]*|[.,]\d+)(?<! )(?:[eE][-+]?\d{1,3})?) ?(.*)", re.ASCII)
_GRAMMAR = {
    mark: re.compile(rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_FRACTION = re.compile(r"(?:(\d{1,3})[ \"-]+)?(\d{1,2})[/⁄]([1-9]\d?)")
_INCHES = re.compile(r"\s*(\"|''|″|”|in\.?|inch(es)?|pollici)$", re.IGNORECASE)
# Nominal pipe sizes (ISO 6708 against NPS). From DN100 on, an inch is 25.
_DN = {6: 0.125, 8: 0.25, 10: 0.375, 15: 0.5, 20: 0.75, 25: 1, 32: 1.25, 40: 1.5, 50: 2, 65: 2.5, 80: 3, 90: 3.5}


@dataclass
class Numbers:
    """One entry for each distinct cell."""

    values: list[float]  # NaN where the cell holds no number
    signs: dict[int, str] = field(default_factory=dict)  # ">" or "<"
    percent: set[int] = field(default_factory=set)
    words: set[int] = field(default_factory=set)  # text that is no attempt at a number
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


def _size(text: str) -> str | float:
    if nominal := re.fullmatch(r"DN ?(\d{1,4})", text, re.IGNORECASE):
        number = int(nominal[1])
        return float(_DN.get(number) or number / 25) if number in _DN or (number >= 100 and not number % 25) else text
    text = _INCHES.sub("", unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", _INCHES.sub("", text))))
    if parts := _FRACTION.fullmatch(text):
        return int(parts[1] or 0) + int(parts[2]) / int(parts[3])
    return text


def parse_numbers(
    cells: Sequence[str | float],
    counts: Sequence[int],
    *,
    mark: str | None = None,
    fallback: str | None = None,
    units: Sequence[str] = (),
    plausible: Callable[[float], bool] = math.isfinite,
    sizes: bool = False,
) -> Numbers:
    """`mark` is the user's word. Without it the column decides, and then `fallback`. `counts` weighs each cell."""
    result = Numbers([math.nan] * len(cells))
    suffixes = {"", *map(fold, units)}
    open_: dict[int, dict[str, float]] = {}
    votes = {".": 0, ",": 0}
    for index, cell in enumerate(cells):
        if sizes and isinstance(cell, str):
            cell = _size(cell)
        if not isinstance(cell, str) or (cell.isascii() and cell.isdigit()):
            result.values[index] = float(cell)
            continue
        parts = _PARTS.fullmatch(cell.replace("−", "-").lstrip("'"))
        if not parts and (is_placeholder(cell) or not re.search(r"\d|^#", cell)):
            result.words.add(index)
            continue
        known_suffix = parts and (parts[3] == "%" or not parts[3] or fold(parts[3]) in suffixes - {""})
        options = _readings(parts[2]) if parts and known_suffix else {}
        if not parts or not options:
            result.errors[index] = _('"{value}" is not a number. Correct it').format(value=cell)
            continue
        if parts[1]:
            result.signs[index] = ">" if parts[1][0] in ">≥" else "<"
        if parts[3] == "%":
            result.percent.add(index)
        if len(set(options.values())) == 1 and len(options) == 2:
            result.values[index] = options["."]
            continue
        open_[index] = options
        possible = list(options) if len(options) == 1 else [m for m in options if plausible(options[m])]
        if len(possible) == 1 and (len(options) == 1 or index not in result.percent):
            votes[possible[0]] += counts[index]
    mixed = not mark and all(votes.values())
    mark = mark or (max(votes, key=votes.__getitem__) if any(votes.values()) else fallback)
    for index, options in open_.items():
        if mark in options and not (mixed and len(options) == 2):
            result.values[index] = options[mark]
        elif len(options) == 2:
            low, high = (np.format_float_positional(value, trim="-") for value in sorted(options.values()))
            message = _("{value} may mean {low} or {high}. Pass --decimal , or --decimal .")
            result.errors[index] = message.format(value=cells[index], low=low, high=high)
            result.undecided = True
        else:
            message = _('"{value}" does not fit this column\'s decimal mark "{mark}". Correct it, or pass --decimal')
            result.errors[index] = message.format(value=cells[index], mark=mark)
    return result
