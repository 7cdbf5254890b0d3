"""Columns that hold the unit of another column's values."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from drivers.sheets import units
from drivers.sheets.sheet import Sheet
from drivers.sheets.text import fold

_ALWAYS = "uom|um|udm|unitofmeasure|unitsofmeasure|unitofmeasurement|unitadimisura|timezone|tz|fusoorario|fuso"
_SOMETIMES = "units|unit|unita"  # or it is the plant's unit
_HEADING = re.compile(rf"(?P<before>.*?)(?:(?P<sure>{_ALWAYS})|{_SOMETIMES})(?P<after>.*)")


def _fits(values: set[str], own: str, *, every: bool) -> bool:
    known = [text for text in values if units.find(text, own)]
    if every:
        return len(known) == len(values) > 0
    return bool(known)


def _could_be_codes(values: set[str]) -> bool:
    """As a plant's units A and B are, or its sections HP and LT."""
    return all(re.fullmatch("[A-Z]{1,2}|[a-ln-z]", text) for text in values)


def _targets(sheet: Sheet, column: int, own_units: Mapping[int, str], is_a_field: bool) -> list[int]:
    """The columns whose units it could hold."""
    folded, values = fold(sheet.headings[column]), set(sheet.sample(column))
    parts = _HEADING.fullmatch(folded)
    name = parts["before"] + parts["after"] if parts else None
    named = [index for index in own_units if name and fold(sheet.headings[index]).startswith(name)]
    if named:
        return named[:1] if not is_a_field or _fits(values, own_units[named[0]], every=True) else []
    says_so = name == "" and not is_a_field
    is_sure = bool(says_so and parts and parts["sure"])
    found = [index for index, own in own_units.items() if _fits(values, own, every=not says_so)]
    if not is_sure and _could_be_codes(values) and (is_a_field or (folded and not says_so)):
        return []
    is_foreign = any(units.is_unit(text) and re.search("[/%]|L[EI][LE]", text.upper()) for text in values)
    if not found and not is_a_field and (is_sure or (says_so and is_foreign)):
        is_zone = folded.startswith(("tz", "timezone", "fuso"))
        found = [index for index, own in own_units.items() if (own == units.TIME_ZONE) == is_zone]
    return found if says_so or is_a_field or column - 1 in found else []


def unit_columns(
    sheet: Sheet, own_units: Mapping[int, str], free: Collection[int], plant_unit: int | None, apart: Collection[int]
) -> dict[int, int]:
    """For each column of values, the column of its units.

    `own_units` has the columns whose fields have a unit. The column that was taken for the `plant_unit` may turn out
    to hold units. Those in `apart` share no column of units with others.
    """
    candidates = list(free) if plant_unit is None else [*free, plant_unit]
    claims = {column: _targets(sheet, column, own_units, column == plant_unit) for column in candidates}
    rivals = defaultdict(list)
    for column, targets in sorted(claims.items()):
        for target in targets:
            rivals[target].append(column)
    found = {}
    for target, columns in rivals.items():
        stated = sheet.stated_unit(target, own_units[target])
        has_its_own = stated and stated != sheet.headings[target]
        if target + 1 in columns:
            found[target] = target + 1
        elif alone := [column for column in columns if claims[column] == [target]]:
            found[target] = alone[0]
        elif len(columns) == 1 and not has_its_own and target not in apart:
            found[target] = columns[0]
    return found
