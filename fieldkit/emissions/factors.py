"""EPA's factors for each type and service, with a substitute wherever a table has no row."""

import csv
import hashlib
from dataclasses import dataclass, replace
from functools import cache
from gettext import gettext as _
from pathlib import Path

from fieldkit.i18n import show_number
from fieldkit.model.ldar_kinds import OwnFactor

_FILE = Path(__file__).with_name("factors.csv")
LIGHT = "light-liquid"
_SCREENING = ("average", "leak", "no-leak")


@dataclass(frozen=True)
class Factor:
    table: str
    type: str
    service: str
    kg_h: float  # for a correlation, the a of a × SV^b
    exponent: float
    source: str
    trust: str  # confirmed, secondary, weak, unconfirmed; site, for its own; or measured
    substitute: bool = False

    @property
    def row(self) -> str:
        return f"{self.table}, {self.type}, {self.service}"


@cache
def tables() -> dict[tuple[str, str], dict[tuple[str, str], Factor]]:
    found: dict[tuple[str, str], dict[tuple[str, str], Factor]] = {}
    with _FILE.open(encoding="utf-8") as file:
        for table, sector, type_, service, kg_h, exponent, source, trust in list(csv.reader(file))[1:]:
            factor = Factor(table, type_, service, float(kg_h), float(exponent or 0), source, trust)
            found.setdefault((table, sector), {})[type_, service] = factor
    return found


def version() -> str:
    return hashlib.sha256(_FILE.read_text("utf-8").encode()).hexdigest()[:12]


def _plant_row(table: str, type_: str, service: str) -> tuple[str, str]:
    """Refinery and chemical average and leak/no-leak tables."""
    if type_ == "compressor" or (type_, service) == ("pump", "gas"):
        return "compressor", "gas"
    if type_ == "agitator":
        return "pump", LIGHT
    if type_ == "other" or (type_ == "relief-valve" and service != "gas"):
        return "valve", service
    return {"flange": "connector", "sampling": "sampling" if table == "average" else "open-ended-line"}.get(
        type_, type_
    ), service


def _socmi_row(type_: str, service: str) -> tuple[str, str]:
    """Table 2-9, note c, and the same for its default-zero and pegged rates."""
    if type_ in ("pump", "compressor", "relief-valve", "agitator"):
        return "pump", LIGHT
    return ("valve", service) if type_ in ("valve", "other") else ("connector", service)


def epa_factor(table: str, sector: str, type_: str, service: str) -> Factor:
    if table.startswith("ogi"):
        sector = "any"
    elif table not in _SCREENING and sector != "chemical":
        sector = "petroleum"
    rows = tables()[table, sector]
    if sector in ("refinery", "chemical"):
        row, column = _plant_row(table, type_, service) if table in _SCREENING else _socmi_row(type_, service)
    else:
        row, column = "fitting" if sector == "terminal" and type_ in ("flange", "connector") else type_, service
        row = row if any(key[0] == row for key in rows) else "other"
    factor = rows.get((row, column)) or rows.get((row, "all")) or rows[row, LIGHT]
    return replace(factor, substitute=factor.type != type_ or factor.service not in (service, "all"))


def own_factor(own: list[OwnFactor], sector: str, type_: str, service: str) -> Factor | None:
    """The site's average factor for this very row, else for the row that EPA's table would lend it."""
    lent = epa_factor("average", sector, type_, service)
    rows = {(r.type, r.service): r for r in sorted(own, key=lambda r: bool(r.sector)) if r.sector in (None, sector)}
    for key in ((type_, service), (type_, "all"), (lent.type, service), (lent.type, lent.service), (lent.type, "all")):
        if row := rows.get(key):
            return Factor(
                "average",
                *key,
                row.kg_h,
                0,
                row.source,
                "site",
                key[0] != type_ or key[1] not in (service, "all"),
            )
    return None


def implausible(row: OwnFactor, sector: str) -> str | None:
    """What is wrong with a site's own average factor, if it is far from EPA's."""
    service = "gas" if row.service == "all" else row.service
    epa, own = epa_factor("average", row.sector or sector, row.type, service).kg_h, row.kg_h
    digits = int(f"{epa:.10f}".replace(".", "").strip("0"))
    ratio = own / epa
    if abs(own * 1440 - digits) < 0.01 and abs(ratio - 1) > 0.01:
        cause = _("a spreadsheet seems to have read EPA's figure as a time of day, {minutes} minutes").format(
            minutes=digits
        )
    elif any(abs(ratio / 10**power - 1) < 0.01 for power in (-3, -2, -1, 1, 2, 3)):
        cause = _("a zero seems to have been lost or added")
    elif not 1 / 3 <= ratio <= 3:
        cause = _("it is over three times off, so check its unit and its source")
    else:
        return None
    return _("The site's factor for {type}, {service} is {own} kg/h, and EPA's is {epa}: {cause}.").format(
        type=row.type, service=row.service, own=show_number(own), epa=show_number(epa), cause=cause
    )
