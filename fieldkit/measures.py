"""The units in which people read amounts: SI or US. Records, results and JSON are always SI."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from drivers.sheets import units
from fieldkit.i18n import N_, show_number, worded

SYSTEMS = ("si", "us")


class _UsUnit(NamedTuple):
    symbol: str
    size: units.Unit  # in the SI unit


def _known(symbol: str, si: str) -> _UsUnit:
    size = units.find(symbol, si)
    assert size is not None
    return _UsUnit(symbol, size)


_SYMBOLS = {
    "kg": "lb",
    "kg/h": "lb/h",
    "m": "ft",
    "m³": "bbl",
    "°C": "°F",
    "kPa": "psi",
    "m/s": "mph",
    "kg/m³": "lb/gal",
    "MJ/m²/day": "Btu/ft²/day",
}
_SHORT_TON = _UsUnit(N_("short tons"), units.Unit(0.90718474))  # 2,000 lb


@dataclass
class _Choice:
    asked: str | None = None  # for this run, whatever the site says
    of_site: str = "si"


_choice = _Choice()


def ask_for(system: str | None) -> None:
    """At the start of a run. With None, the site that is opened decides."""
    _choice.asked, _choice.of_site = system, "si"


def follow_site(system: str) -> None:
    _choice.of_site = system


@contextmanager
def following_site(system: str) -> Iterator[None]:
    before, _choice.of_site = _choice.of_site, system
    try:
        yield
    finally:
        _choice.of_site = before


def is_us() -> bool:
    return (_choice.asked or _choice.of_site) == "us"


def _other(si: str) -> _UsUnit | None:
    """The unit that is shown in place of this one, if any."""
    if not is_us():
        return None
    if si == "t":
        return _SHORT_TON
    return _known(_SYMBOLS[si], si) if si in _SYMBOLS else None


def symbol(si: str) -> str:
    other = _other(si)
    return worded(other.symbol) if other else si


def converted(value: float, si: str) -> float:
    """To twelve figures, so that 40 ft, stored in metres, is 40 ft again."""
    other = _other(si)
    return float(f"{round((value - other.size.offset) / other.size.factor, 10):.12g}") if other else value


def show_amount(value: float, si: str, decimals: int | None = None) -> str:
    return f"{show_number(converted(value, si), decimals)} {symbol(si)}"


def show_mass(kg: float) -> str:
    """With more decimals for a small one, which would otherwise read as zero."""
    return show_amount(kg, "kg", 1 if abs(converted(kg, "kg")) >= 1 else 4)


def relabelled(heading: str, si: str) -> str:
    """A heading that states its unit, as "VOC (kg)" and "kg/h" do, with the unit that is shown."""
    if not _other(si):
        return heading
    return re.sub(rf"(?:^|(?<=\()){re.escape(si)}(?=[) ]|/anno|$)", symbol(si), heading, count=1)
