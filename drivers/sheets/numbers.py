"""Numbers as people write them. The decimal mark is decided for a whole column, from all its values."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _

import numpy as np

from drivers.sheets.grid import Cell, Shown, as_text
from drivers.sheets.text import is_placeholder

_PARTS = re.compile(r"(>=?|<=?|≥|≤)? ?([-+]? ?(?:\d[\d.,'’ ]*|[.,]\d+)(?<! )(?:[eE][-+]?\d{1,3})?) ?(.*)", re.ASCII)
_GRAMMAR = {
    mark: re.compile(rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_AROUND = re.compile(r"(>=?|<=?|≥|≤)? ?[-+]?[\d.,'’ ]*\d(?:[eE][-+]?\d+)?\.? ?(.*)")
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
    open_: dict[int, dict[str, float]] = {}
    votes = {".": 0, ",": 0}
    for index, cell in enumerate(cells):
        if isinstance(cell, Shown):
            # Its text gives the sign and the unit; its value has the digits that the text rounds away.
            around = _AROUND.fullmatch(as_text(cell))
            if cell.value is not None and around and (not around[2] or is_unit(around[2])):
                _note_marks(result, index, around[1], around[2])
                cell = cell.value
            else:
                cell = as_text(cell)
        if sizes and isinstance(cell, str):
            cell = _size(cell, index, result)
        if not isinstance(cell, str) or (cell.isascii() and cell.isdigit()):
            result.values[index] = float(cell)
            continue
        if _USUAL.fullmatch(cell):  # most cells, by a quicker way to the same result
            open_[index] = {"." if "." in cell else ",": float(cell.replace(",", "."))}
            votes["." if "." in cell else ","] += counts[index]
            continue
        parts = _PARTS.fullmatch(cell.replace("−", "-").lstrip("'"))
        if not parts and (is_placeholder(cell) or not re.search(r"\d|^#", cell)):
            result.words.add(index)
            continue
        options = _readings(parts[2]) if parts and (not parts[3] or is_unit(parts[3])) else {}
        if not parts or not options:
            result.errors[index] = _('"{value}" is not a number. Correct it').format(value=as_text(cells[index]))
            continue
        _note_marks(result, index, parts[1], parts[3])
        if len(set(options.values())) == 1 and len(options) == 2:
            result.values[index] = options["."]
            continue
        if len(options) == 1 and _BELOW_ONE.match(parts[2]):  # it can mean nothing else, whatever the others have
            ((own_mark, result.values[index]),) = options.items()
            votes[own_mark] += counts[index]
            continue
        open_[index] = options
        possible = list(options) if len(options) == 1 else [m for m in options if plausible(options[m])]
        if len(possible) == 1 and (len(options) == 1 or index not in result.units):
            votes[possible[0]] += counts[index]
    mixed = not mark and all(votes.values())
    mark = mark or (max(votes, key=votes.__getitem__) if any(votes.values()) else fallback)
    for index, options in open_.items():
        if mark in options and not (mixed and len(options) == 2):
            result.values[index] = options[mark]
        elif len(options) == 2:
            low, high = (np.format_float_positional(value, trim="-") for value in sorted(options.values()))
            message = _("{value} may mean {low} or {high}. Give the decimal mark with --decimal")
            result.errors[index] = message.format(value=as_text(cells[index]), low=low, high=high)
            result.undecided = True
        else:
            message = _('"{value}" does not fit this column\'s decimal mark "{mark}". Correct it, or use --decimal')
            result.errors[index] = message.format(value=as_text(cells[index]), mark=mark)
    return result
