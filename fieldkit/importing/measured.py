"""A measured leak rate: a mass, or a volume of a stated gas; or the word that it was below the instrument's range."""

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
from fieldkit.model.record import known
from fieldkit.model.words import aliases
from fieldkit.programme.ogi_check import litres_per_minute

_YES_OR_NO = ("over_range", "below_range", "vent")


def drop_strangers(sheet: Sheet, found: dict[str, Source], options: ImportOptions, has_rate: bool = False) -> None:
    """Leave out the columns that only sound like a measurement's, as a yearly estimate or a calibration gas does."""
    if "kg_h" in found and "kg_h" not in {*options.map, *options.unit}:
        stated = sheet.stated_unit(found["kg_h"].columns[0], units.FLOW)
        if units.find(stated, "kg") or fold(stated) == "%" or units.find(stated, "ppm"):
            del found["kg_h"]
    if not has_rate and "kg_h" not in {*found, *options.set}:
        for name in {"gas", "below_range"}.intersection(found) - options.map.keys():
            del found[name]


def take_below_range(cells: Cells, numbers: Numbers, words: list[str]) -> set[int]:
    """As in "<5 g/h", which gives the limit, and "below range", which does not. Returns those cells."""
    names = aliases("readings")
    known_words = set(map(fold, [*names["below-detection"], *aliases("values")["below-range"]]))
    below = {index for index, sign in numbers.signs.items() if sign == "<"}
    below |= {index for index in numbers.words if fold(words[index]) in known_words}
    if zeros := np.flatnonzero(cells.values["kg_h"] == 0).tolist():
        cells.values["kg_h"][zeros] = np.nan
        cells.notes[_("no instrument measures 0, so it is taken as below range, with no limit given")] = zeros
    cells.values["below_range"] = np.where(np.isin(np.arange(len(words)), [*below, *zeros]), 1, np.nan)
    return below


def _to_mass(parsed: Parsed, written: str, rows: Array) -> None:
    table, flow = parsed.table, known(units.gas_flow(written))
    gases = table.setdefault("gas", parsed.kind["gas"].nulls(len(rows)))
    if flow.gas:
        in_unit = vocabulary.values(GASES)[flow.gas]
        parsed.fault(rows & (gases != "") & (gases != in_unit), "gas", _("the rate's unit names another gas. Keep one"))
        gases[rows & (gases == "")] = in_unit
    message = _("a rate in {unit} needs its gas. Name it in a column gas, or with --set gas=methane")
    parsed.fault(rows & (gases == "") & ~parsed.bad, "kg_h", message.format(unit=written))
    for gas in sorted(set(gases[rows].tolist()) - {""}):
        own, size = rows & (gases == gas), units.Unit(flow.litres / litres_per_minute(1000, gas, flow.celsius))
        table["kg_h"][own] = [size.convert(value) for value in table["kg_h"][own].tolist()]
        message = _("values in {unit} are converted to kg/h as {gas} at {celsius} °C and 1 atm: 1 is {size} kg/h")
        figures = {"celsius": show_number(flow.celsius, 1), "size": show_number(size.factor)}
        parsed.note(own, "kg_h", message.format(unit=written, gas=_(GASES[gas]), **figures))


def settle(parsed: Parsed) -> None:
    """Once every column of a row has been read."""
    table = parsed.table
    for name in table.keys() & _YES_OR_NO:  # "no" is stored as nothing, so that a reading has one form
        table[name] = np.where(table[name] == 1, 1, np.nan)
    if "kg_h" not in table or not vocabulary.is_measured(parsed.kind["kg_h"]):
        return
    stated = parsed.pending_units.pop("kg_h", np.zeros(0, object))
    for written in sorted(set(stated.tolist()) - {""}):
        _to_mass(parsed, written, stated == written)
    too_much = (table["kg_h"] > MEASURED.high) & ~parsed.bad
    parsed.fault(too_much, "kg_h", _("it is more than any leak emits. Check it and its unit"))
    if parsed.sheet:
        message = _("these are taken as measured, in place of the equations. If they were calculated, use --ignore")
        parsed.note(~np.isnan(table["kg_h"]), "kg_h", message)
