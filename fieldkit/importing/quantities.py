"""A column of numbers, in whatever units it states, becomes values in the field's own unit."""

import re
from collections import defaultdict
from dataclasses import replace
from gettext import gettext as _

import numpy as np

from drivers.sheets import units
from drivers.sheets.column import Column
from drivers.sheets.grid import Cell, Shown
from drivers.sheets.numbers import Numbers, nominal_inches, parse_numbers
from drivers.sheets.text import fold, is_placeholder
from fieldkit.i18n import show_number
from fieldkit.importing import measured, ppm_cells
from fieldkit.importing.cells import Cells
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.vocabulary import is_measured, own_unit
from fieldkit.model.columns import Array, texts
from fieldkit.model.schema import Field
from fieldkit.model.settings import Settings
from fieldkit.model.words import is_known_reason

_DURATION = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?")
# A database writes 0 where it has no figure. For these fields that is never a figure.
_NONE_IF_ZERO = ("rvp_psi", "distillation_slope", "liquid_mw", "density_kg_m3")


def unknown_unit(written: str, item: Field) -> str:
    if not (own := own_unit(item)):
        return _('it has no unit, but "{unit}" is given. Check that this is the right column').format(unit=written)
    message = _(
        'the unit "{unit}" is not known for it. It takes {known}. Convert the values,'
        " or name their unit with --unit {field}=UNIT"
    )
    return message.format(unit=written, known=units.examples(own), field=item.name)


def _duration(cell: Cell, own: str) -> Cell:
    """8000:00 is hours and minutes. Seconds need all three parts, since 0:30 could be either."""
    parts = _DURATION.fullmatch(cell) if isinstance(cell, str) else None
    if not parts or (own == "s" and not parts[3]):
        return cell
    seconds = int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)
    return Shown(f"0 {own}", seconds / 3600 if own == "h" else seconds, parts[0])


def _read(item: Field, column: Column, options: ImportOptions, settings: Settings) -> Numbers:
    own, high = own_unit(item), 100 if item.type == "fraction" else item.high
    usual = units.Unit(1) if item.type == "fraction" else units.find(column.unit, own) or units.Unit(1)

    def is_plausible(value: float) -> bool:
        if column.units or usual.is_pending:
            return True
        return item.low <= usual.convert(value) <= high and (item.type != "integer" or value % 1 == 0)

    return parse_numbers(
        [_duration(cell, own) for cell in column.cells] if own in ("h", "s") else column.cells,
        column.counts().tolist(),
        mark=options.decimal,
        fallback=settings.decimal or None,
        is_unit=lambda text: units.is_unit(text) or bool(units.find(text, own)),
        plausible=is_plausible,
        sizes=item.type == "size",
    )


def _convert(item: Field, column: Column, numbers: Numbers, cells: Cells) -> Array:
    """A cell's own unit counts before its row's, and that before the heading's. Returns which are still pending."""
    own, values, by_unit = own_unit(item), cells.values[item.name], defaultdict(list)
    written = texts([text or column.unit for text in column.units or [""] * len(values)])
    written[list(numbers.units)] = list(numbers.units.values())
    cells.units, pending = written, np.zeros(len(values), bool)
    for index in np.flatnonzero(~np.isnan(values)).tolist():
        by_unit[written[index]].append(index)
    for text, indexes in by_unit.items():
        unit = units.find(text, own) if text else units.Unit(1)
        if unit is None:
            cells.errors |= dict.fromkeys(indexes, unknown_unit(text, item))
            cells.undecided |= text == column.unit
        elif not text and column.units and len(by_unit) > 1:
            cells.errors |= dict.fromkeys(indexes, _("its unit is empty, while other rows give theirs. Fill it in"))
        elif unit.is_pending:
            pending[indexes] = True
        elif not unit.is_same:
            is_nominal = item.type == "size"  # a pipe of 50 mm is one of 2 inches
            values[indexes] = [(is_nominal and nominal_inches(v)) or unit.convert(v) for v in values[indexes].tolist()]
            if item.type != "fraction":
                note = _("values in {unit} are converted to {own}").format(unit=text, own=item.units[0])
                cells.notes[note] = indexes
    return pending


def _check_range(item: Field, cells: Cells, words: list[str], exempt: Array) -> None:
    values, high = cells.values[item.name], 100 if item.type == "fraction" else item.high
    outside = (values < item.low) | (values > high)
    if item.type == "integer":
        outside |= np.nan_to_num(values, posinf=0) % 1 != 0
    for index in np.flatnonzero(outside & ~(exempt & (values >= 0) & np.isfinite(values))).tolist():
        message = _('"{value}" must be from {low} to {high} {unit}. Check it and its unit')
        limits = {"low": show_number(item.low), "high": show_number(high), "unit": "".join(item.units[:1])}
        cells.errors.setdefault(index, message.format(value=words[index], **limits).replace(" .", "."))
    values[np.isinf(values)] = np.nan


def _as_release_1_read(column: Column, numbers: Numbers, as_written: Array, values: Array) -> Array:
    """It took the stored number, and knew no unit but a % sign in a cell of text."""
    former = as_written.copy()
    for index in (index for index, unit in numbers.units.items() if fold(unit) == "%"):
        former[index] = values[index]
    for index, cell in enumerate([] if column.is_plain else column.cells):
        if isinstance(cell, Shown) and isinstance(cell.stored, float):
            former[index] = cell.stored
    return former


def number_cells(item: Field, column: Column, options: ImportOptions, settings: Settings) -> Cells:
    numbers, words = _read(item, column, options, settings), column.words()
    as_written = np.array(numbers.values, float)
    cells = Cells({item.name: as_written.copy()}, numbers.errors, numbers.undecided)
    values, pending = cells.values[item.name], _convert(item, column, numbers, cells)
    former, is_ppm = _as_release_1_read(column, numbers, as_written, values), "ppm" in item.units
    if not np.array_equal(former, values, equal_nan=True):
        cells.former[item.name] = former
    if item.type != "fraction" and not is_measured(item):
        cells.units = np.where(pending, cells.units, "") if pending.any() else None  # type: ignore[arg-type]
    wrong = set(numbers.signs) - (ppm_cells.take_signs(item, cells, numbers, words) if is_ppm else set())
    if item.type != "ppm":
        wrong |= {
            i
            for i in numbers.words
            if not is_placeholder(words[i]) and not (is_ppm and is_known_reason(words[i], settings))
        }
    if is_measured(item):
        wrong -= measured.take_below_range(cells, numbers, words)
    if item.name == "count":  # an empty one is 1, and no dash or "n.d." means that
        wrong |= {index for index in numbers.words if words[index]}
    for index in wrong:
        cells.errors[index] = _('"{value}" is not a number. Correct it').format(value=words[index])
    if item.type == "ppm" and numbers.doubtful:
        message = _("a mark before three digits is taken as decimal. If it marks thousands, say so with --decimal")
        cells.notes[message] = sorted(numbers.doubtful)
    for index in numbers.run_together:
        cells.note(
            index, _('"{value}" is taken as {size} in').format(value=words[index], size=show_number(values[index]))
        )
    if item.name in _NONE_IF_ZERO and (zeros := np.flatnonzero(values == 0).tolist()):
        values[zeros] = np.nan
        cells.notes[_("0 is taken to mean that there is none")] = zeros
    if is_ppm:
        ppm_cells.clamp_drift(item, cells)
    _check_range(item, cells, words, exempt=pending)
    if item.type == "ppm":
        ppm_cells.take_words(cells, numbers, words, options.ceiling, settings)
    return cells


def last_digit(item: Field, column: Column) -> Array:
    """For each row, what its last printed digit is worth in the field's own unit."""
    unit = units.find(column.unit, own_unit(item)) or units.Unit(1)
    decimals = [len(found[1]) if (found := re.search(r"[.,](\d+)", word)) else 0 for word in column.words()]
    return (unit.factor * 10.0 ** -np.array(decimals, float))[column.codes]


def in_own_unit(item: Field, column: Column, options: ImportOptions, settings: Settings) -> Array:
    """For each row. It is for comparing, so nothing is refused."""
    return number_cells(replace(item, low=-np.inf), column, options, settings).values[item.name][column.codes]
