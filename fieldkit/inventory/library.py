"""The built-in tables of stocks, paints, seals, fittings and activities. Every row has its source and trust mark."""

import csv
from functools import cache
from gettext import gettext as _
from pathlib import Path

from drivers.sheets.text import fold, nearest
from fieldkit.errors import FieldkitError

TABLES = ("stocks", "paints", "seals", "fittings", "activities", "typical_counts", "thresholds")
_ALIASES = {
    "gasoline": "gasoline rvp 10", "petrol": "gasoline rvp 10", "benzina": "gasoline rvp 10", "gasolio": "diesel",
    "crude": "crude oil rvp 5", "crudeoil": "crude oil rvp 5", "greggio": "crude oil rvp 5", "kerosene": "jet kerosene",
    "cherosene": "jet kerosene", "jp4": "jet naphtha", "mtbe": "methyl-tert-butyl ether", "methanol": "methyl alcohol",
    "ethanol": "ethyl alcohol", "bianco": "white", "nero": "black", "grigiochiaro": "grey light",
    "grigiomedio": "grey medium", "graylight": "grey light", "graymedium": "grey medium", "primary": "mechanical shoe",
    "tenutaprimaria": "mechanical shoe", "secondary": "mechanical shoe, shoe mounted secondary",
    "tenutasecondaria": "mechanical shoe, shoe mounted secondary",
}  # fmt: skip


@cache
def table(name: str) -> list[dict[str, str]]:
    with (Path(__file__).with_name("tables") / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def matches(name: str, wanted: str) -> list[dict[str, str]]:
    key = fold(_ALIASES.get(fold(wanted), wanted))
    return [row for row in table(name) if fold(row["name"]) == key]


def lookup(name: str, wanted: str) -> list[dict[str, str]]:
    if found := matches(name, wanted):
        return found
    near = nearest(wanted, (row["name"] for row in table(name)))
    hint = " " + _('Did you mean "{near}"?').format(near=near) if near else ""
    raise FieldkitError(
        _('"{value}" is not listed by `fieldkit library {table}`.').format(value=wanted, table=name) + hint
    )


def typical_count(name: str, diameter_ft: float) -> int:
    """The table's count for the first diameter at or above this one. Beyond the table, its last count."""
    rows = matches("typical_counts", name)
    return int(next((row for row in rows if float(row["diameter_ft"]) >= diameter_ft - 0.01), rows[-1])["count"])
