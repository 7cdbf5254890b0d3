"""One column of cells becomes one field's values, with a cause for every cell that cannot."""

import math
import re
from dataclasses import dataclass, field
from gettext import gettext as _

import numpy as np

from drivers.sheets.dates import MONTHS, Moments, parse_moments
from drivers.sheets.numbers import Numbers, parse_numbers
from drivers.sheets.sheet import Column
from drivers.sheets.text import fold, is_placeholder, nearest
from fieldkit.i18n import show_number
from fieldkit.importing import vocabulary
from fieldkit.importing.options import ImportOptions
from fieldkit.model.columns import Array, texts
from fieldkit.model.fields import SKIPS
from fieldkit.model.schema import Field
from fieldkit.model.settings import Settings

# These words are never kept as a reason for no reading, since that would hide a leak.
_OVER_RANGE = {"over", "overrange", "overflow", "ol", "or", "pegged", "peg", "fs", "fondoscala", "fuoriscala", "max"}
_OVER_RANGE |= {"inf", "infinity", "infinito"}
_LEAK = {"leak", "leaker", "leaking", "perdita", "perde", "fail"}
_HIGHEST_DETECTION_LIMIT = 100


@dataclass
class Cells:
    """A parsed column, with one entry for each distinct cell."""

    values: dict[str, Array]  # by field: a ppm cell can also fill `over_range` or `reason`
    errors: dict[int, str] = field(default_factory=dict)
    undecided: bool = False
    notes: list[str] = field(default_factory=list)


def unknown(value: str, near: str | None, remedy: str) -> str:
    hint = _('Did you mean "{near}"?').format(near=near) + " " if near else ""
    return _('"{value}" is not known.').format(value=value) + f" {hint}{remedy}"


def _words(item: Field, words: list[str]) -> Cells:
    if item.type == "bool":
        known: dict[str, object] = dict.fromkeys(vocabulary.YES, 1) | dict.fromkeys(vocabulary.NO, 0)
        names = [_("yes"), _("no")]
    elif item.type == "month":
        known = {**MONTHS, **{f"{n:0{width}}": n for n in range(1, 13) for width in (1, 2)}}
        names = ["1", "…", "12"]
    else:
        known, names = {**vocabulary.values(item.choices)}, list(item.choices)
    # Numbers are not folded: that drops punctuation, and the month "1.0" would become "10".
    keys = [re.sub(r"[.,]0*$", "", word) if re.fullmatch(r"\d[\d\W]*", word) else fold(word) for word in words]
    cells = Cells({item.name: item.column(map(known.get, keys))})
    for index, word in enumerate(words):
        if keys[index] not in known and not is_placeholder(word):
            remedy = _("Use one of: {known}; or pass --translate").format(known=", ".join(names))
            near = nearest(word, known)
            cells.errors[index] = unknown(word, near and str(known[near]) if item.choices else None, remedy)
    return cells


def _ppm(cells: Cells, numbers: Numbers, words: list[str], ceiling: float | None) -> None:
    ppm, over, reason = cells.values["ppm"], np.full(len(words), np.nan), np.full(len(words), "", object)
    skips = vocabulary.values(SKIPS)
    for index in numbers.words:
        word = fold(words[index])
        if word in _OVER_RANGE and ceiling:
            ppm[index] = ceiling
        elif word in _OVER_RANGE | _LEAK or words[index].startswith(">"):
            cells.errors[index] = _('"{value}" has no value. Write it as >10000, or pass --ceiling').format(
                value=words[index]
            )
        else:
            reason[index] = skips.get(word, words[index])
    over[[index for index, sign in numbers.signs.items() if sign == ">"]] = 1
    over[ppm >= (ceiling or np.inf)] = 1
    cells.values |= {"over_range": over, "reason": reason}


def _numbers(item: Field, column: Column, options: ImportOptions, settings: Settings) -> Cells:
    is_ppm, high = "ppm" in item.units, 100 if item.type == "fraction" else item.high
    numbers = parse_numbers(
        column.cells,
        np.bincount(column.codes, minlength=len(column.cells)).tolist(),
        mark=options.decimal,
        fallback=settings.decimal or None,
        units=item.units,
        plausible=lambda value: item.low <= value <= high and (item.type != "integer" or value % 1 == 0),
        sizes=item.type == "size",
    )
    values, words = np.array(numbers.values, float), column.words()
    cells = Cells({item.name: values}, numbers.errors, numbers.undecided)
    percent = np.isin(np.arange(len(values)), list(numbers.percent))
    if item.type == "fraction":
        cells.values["marked"] = percent
    elif is_ppm:
        values[percent] = np.round(values[percent] * 10_000, 6)
    wrong = {index for index in numbers.words if item.type != "ppm" and not is_placeholder(words[index])}
    if not is_ppm and item.type != "fraction" and "%" not in item.units:
        wrong |= numbers.percent
    for index, sign in numbers.signs.items():
        if sign == "<" and is_ppm and values[index] <= _HIGHEST_DETECTION_LIMIT:
            # EPA's protocol: the default zero up to a limit of 1 ppm, and half the limit above that.
            values[index] = 0 if values[index] <= 1 else values[index] / 2
            cells.notes.append(
                _('"{value}" is taken as {ppm} ppm.').format(value=words[index], ppm=show_number(values[index]))
            )
        elif sign == "<" or item.type != "ppm":
            wrong.add(index)
    for index in wrong:
        cells.errors[index] = _('"{value}" is not a number. Correct it').format(value=words[index])
    outside = (values < item.low) | (values > high)
    if item.type == "integer":
        outside |= np.nan_to_num(values, posinf=0) % 1 != 0
    for index in np.flatnonzero(outside).tolist():
        message = _('"{value}" must be from {low} to {high} {unit}. Check it and its unit')
        limits = {"low": show_number(item.low), "high": show_number(high), "unit": "".join(item.units[:1])}
        cells.errors.setdefault(index, message.format(value=words[index], **limits).replace(" .", "."))
    if item.type == "ppm":
        _ppm(cells, numbers, words, options.ceiling)
    return cells


def moments(column: Column, options: ImportOptions, settings: Settings) -> Moments:
    counts = np.bincount(column.codes, minlength=len(column.cells))
    return parse_moments(column.cells, counts, options.dates, settings.dates or None)


def need_dates(found: Moments, column: Column) -> None:
    """Marks each cell that is neither a date nor empty."""
    for index in np.flatnonzero(np.isnan(found.days)).tolist():
        if not is_placeholder(str(column.cells[index])):
            message = _('"{value}" has no date. Write it as 2025-03-31, or name the column with --map date=Heading')
            found.errors.setdefault(index, message.format(value=column.cells[index]))


def parse_cells(item: Field, column: Column, options: ImportOptions, settings: Settings) -> Cells:
    if item.type == "text":
        words = column.words()
        if not item.required and len(words) < 50_000:
            words = [word if word.strip("-–—") else "" for word in words]  # a dash means that there is none
        return Cells({item.name: texts(words)})
    if item.type in ("choice", "bool", "month"):
        return _words(item, column.words())
    if item.type == "date":
        found = moments(column, options, settings)
        need_dates(found, column)
        days = ["" if math.isnan(day) else str(np.datetime64(int(day), "D")) for day in found.days.tolist()]
        return Cells({item.name: texts(days)}, found.errors, found.undecided)
    return _numbers(item, column, options, settings)
