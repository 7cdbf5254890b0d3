"""Amounts whose unit needs more than their own cell: a throughput by mass, and an activity's quantity."""

from collections import defaultdict
from datetime import date
from gettext import gettext as _

import numpy as np

from drivers.sheets import units
from drivers.sheets.text import fold
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show_number
from fieldkit.importing.parsed import EFFECTIVE, Parsed
from fieldkit.inventory import library
from fieldkit.inventory.stocks import Stocks
from fieldkit.inventory.tank_history import stretches
from fieldkit.model.columns import Row
from fieldkit.model.inventory_kinds import MIXTURES, STOCKS, TANKS
from fieldkit.model.record import known
from fieldkit.store.records import Records


def _stock_of(records: Records, row: Row) -> str:
    """The row's own, or the one that its tank held then."""
    if row.get("stock"):
        return row["stock"]
    day = date.fromisoformat(row[EFFECTIVE]) if row.get(EFFECTIVE) else None
    year = row.get("year") or (day or records.today).year
    parts = [part for tank in records.once(stretches, year) for part in tank if part.tank.tank == row["tank"]]
    if row.get("month") or day:
        parts = [part for part in parts if (day in part.period if day else part.share_of(row["month"]))]
    held = {part.tank.stock for part in parts}
    if len(held) != 1:
        raise FieldkitError(_("a throughput by mass needs the stock's density, and the stock is in doubt. Name it"))
    return held.pop()


def _density(records: Records, name: str) -> float | None:
    """A stock of the site's own may have no vapour pressure yet, which `Stocks` would refuse."""
    own = records.all(STOCKS, stock=name)
    if own and own[0].vapour_mw and not records.all(MIXTURES, stock=name):
        return own[0].density_kg_m3
    return Stocks(records, "2020" if records.settings.tank_method == "ap42-2020" else "2006").get(name).density


def _by_volume(records: Records, row: Row, written: str) -> tuple[float, str]:
    name = _stock_of(records, row)
    density = records.once(_density, name)
    if not density:
        message = _('a throughput by mass needs a density, and the stock "{stock}" has none. Give it one first')
        raise FieldkitError(message.format(stock=name))
    volume = float(f"{known(units.find(written, 'kg')).convert(row['throughput_m3']) / density:.12g}")
    if volume > TANKS["throughput_m3"].high:
        raise FieldkitError(_("it is more than any tank moves. Check it and its unit"))
    note = _("values in {unit} are converted to m³ at the density of {stock}, {density} kg/m³")
    return volume, note.format(unit=written, stock=name, density=show_number(density))


def _in_the_unit_of_its_case(row: Row, written: str) -> tuple[float, str]:
    cases = library.matches("activities", row["source"] or "")
    own_case = [case for case in cases if fold(case["case"]) == fold(row.get("case") or "")]
    owns = {case["unit"].split()[0] for case in own_case or cases}
    if row.get("factor") is not None and (not own_case and row["source"] == "other"):
        return row["quantity"], ""  # its factor is for each unit of the quantity, whichever that is
    unit = units.find(written, min(owns)) if len(owns) == 1 else None
    if not unit:
        message = _('the unit "{unit}" does not suit this source, whose quantity is in {own}. Convert it')
        raise FieldkitError(message.format(unit=written, own=", ".join(sorted(owns))))
    if row.get("factor") is not None and not unit.is_same:
        message = _("it is in {unit}, so its factor could be for each {unit} or each {own}. Give both for {own}")
        raise FieldkitError(message.format(unit=written, own=min(owns)))
    note = "" if unit.is_same else _("values in {unit} are converted to {own}").format(unit=written, own=min(owns))
    return unit.convert(row["quantity"]), note


def convert(records: Records, parsed: Parsed) -> None:
    for name, stated in parsed.pending_units.items():
        rows, faults, notes = parsed.kind.rows(parsed.table), defaultdict(list), defaultdict(list)
        for place in np.flatnonzero((stated != "") & ~parsed.bad).tolist():
            row = rows[place] | ({EFFECTIVE: parsed.table[EFFECTIVE][place]} if EFFECTIVE in parsed.table else {})
            try:
                if name == "quantity":
                    parsed.table[name][place], note = _in_the_unit_of_its_case(row, stated[place])
                else:
                    parsed.table[name][place], note = _by_volume(records, row, stated[place])
                notes[note].append(place)
            except FieldkitError as error:
                faults[str(error)].append(place)
        for cause, places in faults.items():
            parsed.fault(np.isin(np.arange(len(rows)), places), name, cause)
        for note, places in notes.items():
            parsed.note(np.isin(np.arange(len(rows)), places if note else []), name, note)
    parsed.pending_units = {}
