"""Columns that state no unit, on a sheet that gives reason to think that theirs is not the field's own."""

import re
from collections.abc import Collection, Iterator, Mapping
from gettext import gettext as _

from drivers.sheets import heading_units, units
from drivers.sheets.sheet import Sheet, texts

_TITLE_ROWS = 10
_SYMBOLS = {units.GAUGE_KPA: "kPa", units.THROUGHPUT: "m³", units.FRACTION: "kg/kg", units.FLOW: "kg/h"}


def _is_another(stated: str, own: str) -> bool:
    unit = units.find(stated, own)
    return bool(stated) and not (unit and unit.is_same)


def _in_titles(sheet: Sheet, own: str) -> Iterator[str]:
    for row in sheet.grid.top[max(sheet.first_heading_row - _TITLE_ROWS, 0) : sheet.first_heading_row]:
        for title in (text for text in texts(row) if text and len(text) < 200 and text not in sheet.groups):
            yield from (heading_units.of_group(part.strip(), own) for part in re.split("[,;]", title))


def _other_unit(sheet: Sheet, own: str, own_units: Mapping[int, str], plant_unit: int | None) -> str | None:
    """One that a title gives, or a column of the same quantity, or the column that is taken for the plant's units."""
    found = list(_in_titles(sheet, own))
    if own != units.FRACTION:  # their values show whether they are per cent
        found += [sheet.stated_unit(index, own) for index in own_units if own_units[index] == own]
    else:
        found = [text for text in found if not units.find(text, own)]
    codes = sorted(set(sheet.sample(plant_unit))) if plant_unit is not None else []
    if all(len(code) > 1 and units.find(code, own) for code in codes):
        found += codes
    return next((text for text in found if _is_another(text, own)), None)


def notes(sheet: Sheet, own_units: Mapping[int, str], settled: Collection[int], plant_unit: int | None) -> list[str]:
    """`own_units` has the columns whose fields have a unit. Those in `settled` get theirs from somewhere else."""
    found = []
    for index, own in own_units.items():
        if index in settled or own in (units.TIME_ZONE, units.AMOUNT) or sheet.stated_unit(index, own):
            continue
        has_bare_numbers = any(re.fullmatch(r"[-\d.,]+", text) for text in sheet.sample(index))
        if has_bare_numbers and (other := _other_unit(sheet, own, own_units, plant_unit)):
            message = _(
                '{file}, "{heading}": it states no unit, and is taken as {own}, though the sheet also has "{other}".'
                " If that is its unit, write it in the heading or give it with --unit."
            )
            heading = sheet.headings[index]
            found.append(message.format(file=sheet.name, heading=heading, own=_SYMBOLS.get(own, own), other=other))
    return found
