"""A measured leak rate: a mass, or a volume of a stated gas; or the word that it was below the instrument's range."""

import re
from gettext import gettext as _

import numpy as np

from drivers.sheets import units
from drivers.sheets.headings import Source
from drivers.sheets.numbers import Numbers
from drivers.sheets.sheet import Sheet
from drivers.sheets.text import fold
from fieldkit.i18n import show_number
from fieldkit.importing import vocabulary
from fieldkit.importing.cells import Cells
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import Parsed
from fieldkit.model.columns import Array
from fieldkit.model.fields import GASES, MEASURED
from fieldkit.model.words import aliases
from fieldkit.programme.ogi_check import litres_per_minute

_YES_OR_NO = ("over_range", "below_range", "vent")


def _has_a_unit(sheet: Sheet, column: int) -> bool:
    """In its heading, in its cells, or perhaps in another column."""
    if stated := sheet.stated_unit(column, units.FLOW):
        return bool(units.find(stated, units.FLOW))
    in_cells = (re.sub(r"^[-+<>=≤≥\d.,\s]*(e[-+]?\d+)?", "", text, flags=re.I) for text in sheet.sample(column))
    others = (text for index in range(len(sheet.headings)) for text in set(sheet.sample(index)))
    return any(units.find(text, units.FLOW) for text in (*in_cells, *others))


def drop_strangers(sheet: Sheet, found: dict[str, Source], options: ImportOptions, has_rate: bool = False) -> list[str]:
    """Leave out the columns that only sound like a measurement's, as a yearly estimate does. Returns the warnings."""
    notes = []
    is_asked = "kg_h" in {*options.map, *options.unit}
    if "kg_h" in found and not is_asked and not _has_a_unit(sheet, found["kg_h"].columns[0]):
        message = _(
            '{file}, "{heading}": it states no unit of a measured rate, and is not used. If it is one, give its unit,'
            " as in --unit kg_h=g/h."
        )
        notes.append(message.format(file=sheet.name, heading=sheet.headings[found.pop("kg_h").columns[0]]))
    if not has_rate and "kg_h" not in {*found, *options.set}:
        for name in {"gas", "below_range"}.intersection(found) - options.map.keys():
            del found[name]
    elif "gas" in found and "gas" not in {*options.map, *options.translate}:
        words = set(map(fold, sheet.sample(found["gas"].columns[0])))
        if words and words.isdisjoint(vocabulary.values(GASES)):
            del found["gas"]  # it names the fluid in other words. A volume then asks for its gas
    return notes


def _check_unit(parsed: Parsed, stated: Array, options: ImportOptions) -> None:
    """`stated` is each row's unit. No instrument gives kg/h unasked, so a bare number in a sheet is never taken so."""
    bare = (stated == "") & ~np.isnan(parsed.table["kg_h"])
    if not parsed.sheet or "kg_h" in options.set:
        return
    if "kg_h" in options.map and not (stated != "").any():
        parsed.note(bare, "kg_h", _("it states no unit, and is taken as kg/h. If it has another, use --unit kg_h=UNIT"))
    else:
        parsed.fault(bare & ~parsed.bad, "kg_h", _("it states no unit. Write it, or give it with --unit kg_h=UNIT"))


def take_below_range(cells: Cells, numbers: Numbers, words: list[str]) -> set[int]:
    """As in "<5 g/h", which gives the limit, and "below range", which does not. Returns the cells dealt with."""
    names = aliases("readings")
    known_words = set(map(fold, [*names["below-detection"], *aliases("values")["below-range"]]))
    below = {index for index, sign in numbers.signs.items() if sign == "<"}
    below |= {index for index in numbers.words if fold(words[index]) in known_words}
    if zeros := np.flatnonzero(cells.values["kg_h"] == 0).tolist():
        cells.values["kg_h"][zeros] = np.nan
        cells.notes[_("no instrument measures 0, so it is taken as below range, with no limit given")] = zeros
    for index in (index for index, sign in numbers.signs.items() if sign == ">"):
        message = _('"{value}" is above the instrument\'s range. Give your estimate of the rate, or empty the cell')
        cells.errors[index] = message.format(value=words[index])
    cells.values["below_range"] = np.where(np.isin(np.arange(len(words)), [*below, *zeros]), 1, np.nan)
    return below | set(numbers.signs)


def _take_gas(parsed: Parsed, gas: str, rows: Array) -> None:
    gases = parsed.table.setdefault("gas", parsed.kind["gas"].nulls(len(rows)))
    parsed.fault(rows & (gases != "") & (gases != gas), "gas", _("the rate's unit names another gas. Keep one"))
    gases[rows & (gases == "")] = gas


def _to_mass(parsed: Parsed, written: str, flow: units.GasFlow, rows: Array) -> None:
    table = parsed.table
    gases = table.get("gas", parsed.kind["gas"].nulls(len(rows)))
    message = _("a rate in {unit} needs its gas. Name it in a column gas, or with --set gas=methane")
    parsed.fault(rows & (gases == "") & ~parsed.bad, "kg_h", message.format(unit=written))
    for gas in sorted(set(gases[rows].tolist()) - {""}):
        own, size = rows & (gases == gas), units.Unit(flow.litres / litres_per_minute(1000, gas, flow.celsius))
        table["kg_h"][own] = [size.convert(value) for value in table["kg_h"][own].tolist()]
        message = _("values in {unit} are converted to kg/h as {gas} at {celsius} °C and 1 atm: 1 is {size} kg/h")
        figures = {"celsius": show_number(flow.celsius, 1), "size": show_number(size.factor)}
        parsed.note(own, "kg_h", message.format(unit=written, gas=_(GASES[gas]), **figures))


def settle(parsed: Parsed, options: ImportOptions) -> None:
    """Once every column of a row has been read."""
    table = parsed.table
    for name in table.keys() & _YES_OR_NO:  # "no" is stored as nothing, so that a reading has one form
        table[name] = np.where(table[name] == 1, 1, np.nan)
    if parsed.sheet and "vent" in table:
        parsed.note(
            table["vent"] == 1, "vent", _("these are taken as designed vents, which open no leak and owe no repair")
        )
    if "kg_h" not in table or not vocabulary.is_measured(parsed.kind["kg_h"]):
        return
    stated = parsed.pending_units.pop("kg_h")
    _check_unit(parsed, stated, options)
    given = ~np.isnan(table["kg_h"])
    for written in sorted(set(stated[given].tolist())):
        if gas := units.named_gas(written):
            _take_gas(parsed, vocabulary.values(GASES)[gas], given & (stated == written))
        if flow := units.gas_flow(written):
            _to_mass(parsed, written, flow, given & (stated == written))
    too_much = (table["kg_h"] > MEASURED.high) & ~parsed.bad
    parsed.fault(too_much, "kg_h", _("it is more than any leak emits. Check it and its unit"))
    if parsed.sheet:
        message = _("these are taken as measured, in place of the equations. If they were calculated, use --ignore")
        parsed.note(~np.isnan(table["kg_h"]), "kg_h", message)
