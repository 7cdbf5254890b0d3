"""Units as plants write them, and their exact sizes (NIST SP 811, appendix B).

A general library would take "bbl" for a barrel of 31.5 gallons, and guess at "ton". Here what is ambiguous is unknown.
"""

import re
from functools import cache
from typing import NamedTuple

from drivers.sheets.text import fold

# The fields whose own unit is more than a symbol. An amount is a volume, a mass or an energy, by its row.
FRACTION, GAUGE_KPA, THROUGHPUT, AMOUNT, TIME_ZONE = "fraction", "kPa gauge", "throughput", "amount", "time zone"
FLOW = "flow"  # of gas: a mass in a time, or a volume in a time
_FT, _INCH, _LB, _GALLON, _PSI = 0.3048, 0.0254, 0.45359237, 0.003785411784, 6.894757293168
_BTU_FT2 = 1055.05585262e-6 / _FT**2  # in MJ/m²


class Unit(NamedTuple):
    factor: float
    offset: float = 0
    is_pending: bool = False  # it cannot be converted without more of the row, as a mass needs its density

    def convert(self, value: float) -> float:
        if self.factor == 1 and not self.offset:
            return value
        return float(f"{round(value * self.factor + self.offset, 10 if self.offset else 300):.12g}")

    @property
    def is_same(self) -> bool:
        return self == Unit(1)


class GasFlow(NamedTuple):
    litres: float  # a minute
    celsius: float  # at which that volume holds, at one atmosphere


def _per(sizes: dict[str, float], *periods: str) -> dict[str, float]:
    """The same units, also with a period or an item that changes nothing."""
    return {", ".join(n + p for n in names.split(", ") for p in ("", *periods)): size for names, size in sizes.items()}


_PER_CENT = "%, percent, percentage, pct, per cento, percentuale"
_BY_VOLUME = _PER_CENT + ", % vol, vol %, % v, % v/v, % by volume, % volume, % in volume, volume %"
_VOLUME: dict[str, float] = {
    "m³, mc, cubic metres, cubic meters, metri cubi": 1,
    "L, lt, litres, liters, litri": 0.001,
    "bbl, bbls, barrel, barrels, barili": 42 * _GALLON,
    "gal, gals, US gal, gallon, gallons, US gallons, galloni, galloni USA": _GALLON,
    "ft³, cu ft, cubic feet": _FT**3,
}
_MASS: dict[str, float] = {
    "kg, chilogrammi": 1,
    "t, tonne, tonnes, tonnellate, metric tons": 1000,
    "lb, lbs, pounds": _LB,
}
_YEARLY = ("/yr", "/y", "/year", " per year", "/anno", "/a", " all'anno", " anno-1")
_PRESSURE: dict[str, float] = {
    "kPa": 1, "Pa": 0.001, "hPa, mbar": 0.1, "bar": 100, "psi": _PSI, "mmHg, torr": 0.133322387, "inHg": 3.38638864,
}  # fmt: skip
_TIME: dict[str, float] = {"s, sec, secs, seconds, secondi": 1, "minutes, minuti": 60, "h, hr, hrs, hours, ore": 3600}
_CUBIC_FOOT_L, _SIXTY_F = 1000 * _FT**3, (60 - 32) / 1.8
# A standard cubic foot is at 60 °F, as in 40 CFR 98.233. So is one that names no reference; a litre is at 20 °C.
_GAS_FLOWS = {
    "scfm, scf/min, cfm, ft³/min": GasFlow(_CUBIC_FOOT_L, _SIXTY_F),
    "scfh, scf/h, scf/hr, cfh, ft³/h, ft³/hr": GasFlow(_CUBIC_FOOT_L / 60, _SIXTY_F),
    "scfd, scf/d, scf/day": GasFlow(_CUBIC_FOOT_L / 1440, _SIXTY_F),
    "L/min, lpm": GasFlow(1, 20),
    "L/h": GasFlow(1 / 60, 20),
    "mL/min, cc/min": GasFlow(0.001, 20),
    "m³/h, mc/h": GasFlow(1000 / 60, 20),
    "Sm³/h, Smc/h": GasFlow(1000 / 60, 15),
    "Nm³/h, Nmc/h": GasFlow(1000 / 60, 0),
    "NL/min": GasFlow(1, 0),
    "NL/h": GasFlow(1 / 60, 0),
}
_GASES = (
    "methane, CH4, metano, ethane, etano, propane, propano, butane, butano, ethylene, etilene, propylene, propilene"
)

# For each unit in which a field is stored: the units that it can be given in, each with its size.
_SIZES: dict[str, dict[str, float]] = {
    "ppm": _per({"ppm, ppmv": 1}, " v/v", " vol", " CH4", " as CH4", " as methane", " come CH4", " come metano")
    | {"µmol/mol": 1, "ppb, ppbv": 0.001, _BY_VOLUME: 10_000},
    "%": {_BY_VOLUME + ", mol %, % mol": 1},
    FRACTION: {
        "fraction, frazione, w/w, kg/kg, wt fraction, weight fraction, frazione in peso": 1,
        _PER_CENT + ", wt %, % wt, % w, % w/w, % by weight, weight %": 0.01,
        "% p, % p/p, % m/m, % peso, % in peso": 0.01,
        "ppmw, mg/kg": 1e-6,
    },
    "m": {
        "m, mt, metre, metres, meter, meters, metri": 1, "cm": 0.01, "mm": 0.001, "ft, foot, feet, piede, piedi": _FT,
        "in, inch, inches, pollici": _INCH,
    },
    "in": {"in, inch, inches, pollici, NPS": 1, "mm, DN": 1 / 25.4},
    "m³": _per(_VOLUME, *_YEARLY),
    "kg": _per(_MASS, *_YEARLY),
    "GJ": _per({"GJ": 1, "MJ": 0.001, "MWh": 3.6, "MMBtu": 1.05505585262}, *_YEARLY),
    "kPa": _PRESSURE | {"psia": _PSI, "bara": 100, "atm": 101.325},
    GAUGE_KPA: _PRESSURE | {
        "psig": _PSI, "barg": 100, "mbarg": 0.1, "mmH2O, mm c.a.": 0.00980665, "inH2O, in wc": 0.24908891,
        "oz/in²": _PSI / 16,
    },
    "kg/m³": {
        "kg/m³, kg/mc, g/L": 1, "kg/L, kg/dm³, g/cm³, g/mL, t/m³": 1000, "lb/gal": _LB / _GALLON,
        "lb/ft³": _LB / _FT**3,
    },
    "m/s": {
        "m/s, m/sec": 1, "km/h, kph": 1 / 3.6, "mph, mi/h": 0.44704, "kn, kt, kts, knots, nodi": 1852 / 3600,
        "ft/s": _FT,
    },
    "MJ/m²/day": _per(
        {"MJ/m²": 1, "kWh/m²": 3.6, "Wh/m²": 0.0036, "Btu/ft²": _BTU_FT2}, "/day", "/d", "/giorno", "/g", " al giorno"
    ) | {"W/m²": 0.0864},  # a mean over the 24 hours
    "kg/h": _per(
        {
            "kg/h, kg/hr, kg/ora": 1, "g/h, g/hr, g/ora, gr/h": 0.001, "g/s, g/sec": 3.6, "lb/h, lb/hr, lbs/hr": _LB,
            "mg/s": 0.0036, "g/min": 0.06, "kg/d, kg/day": 1 / 24, "lb/d, lb/day": _LB / 24,
        },
        "/source", "/component", "/equipment", "/elemento", "/sorgente", "/componente",
    ),
    "L/min": {"L/min, lpm": 1, "L/h": 1 / 60, "mL/min": 0.001, "m³/h": 1000 / 60},
    "kW": {"kW": 1, "W": 0.001, "hp": 0.745699872, "CV": 0.73549875},
    "g/mol": {"g/mol, g/mole, g mol-1, kg/kmol, lb/lbmol, lb/lbmole": 1},
    "°F/vol%": {"°F/vol%, °F/%": 1, "°C/vol%, °C/%": 1.8},
    "s": _TIME,
    "h": _per({names: size / 3600 for names, size in _TIME.items()}, *_YEARLY),
}  # fmt: skip
_SAME_QUANTITY = {"ft": "m", "psi": "kPa", "g/h": "kg/h", "t": "kg"}
_TEMPERATURES = {
    "°C, ºC, deg C, Celsius, gradi C": Unit(1),
    "°F, ºF, deg F, Fahrenheit, gradi F": Unit(5 / 9, -160 / 9),
    "K, kelvin": Unit(1, -273.15),
}
# These are units, but none can be converted without knowing more.
_OTHERS = (
    "mg/m³, mg/Nm³, µg/m³, g/m³, LEL, % LEL, % LIE, % UEL, ppm·m, ton, tons, kton, Mg, quintali, q.li, Mbbl, MMbbl,"
    " kbbl, bpd, kbpd, kgal, Mgal, MMgal, gpm, imp gal, ML, kL, ettolitri, Nm³, Sm³, scfm, yd, yards, kppm, perc,"
    " sccm, slpm, tpy"
)
_ZONE = re.compile(r"(?:UTC|GMT|Z|zulu)? ?(?:(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?", re.I)


def _key(text: str) -> str:
    return {'"': "in", "''": "in", "″": "in", "”": "in", "'": "ft"}.get(text.strip()) or fold(text)


def _of_each_gas(name: str) -> list[str]:
    """The keys of a unit alone, and as in "scfm of methane"."""
    links = ("", "of", "as", "di", "come")
    return [_key(name), *(_key(name + link + gas) for gas in _GASES.split(", ") for link in links)]


@cache
def _gas_flows() -> dict[str, GasFlow]:
    return {key: flow for names, flow in _GAS_FLOWS.items() for name in names.split(", ") for key in _of_each_gas(name)}


def named_gas(written: str) -> str:
    """The gas that a unit of flow names, folded; or ""."""
    return max((gas for gas in map(fold, _GASES.split(", ")) if _key(written).endswith(gas)), key=len, default="")


def gas_flow(written: str) -> GasFlow | None:
    return _gas_flows().get(_key(written))


@cache
def _table(own: str) -> dict[str, Unit]:
    if own == FLOW:
        masses = {key: unit for name, unit in _table("kg/h").items() for key in _of_each_gas(name)}
        return _table("kg/h") | masses | dict.fromkeys(_gas_flows(), Unit(1, is_pending=True))
    if own == THROUGHPUT:
        return _table("m³") | dict.fromkeys(_table("kg"), Unit(1, is_pending=True))
    if own == AMOUNT:
        return dict.fromkeys([*_table(THROUGHPUT), *_table("GJ")], Unit(1, is_pending=True))
    if own in _SAME_QUANTITY:
        base = _table(_SAME_QUANTITY[own])
        return {key: Unit(unit.factor / base[_key(own)].factor) for key, unit in base.items()}
    units = _TEMPERATURES if own == "°C" else {names: Unit(size) for names, size in _SIZES.get(own, {}).items()}
    return {_key(name): unit for names, unit in units.items() for name in names.split(", ")}


def find(written: str, own: str) -> Unit | None:
    """How to bring a value into the field's own unit. For a time zone, `offset` is the seconds east of UTC."""
    if own != TIME_ZONE:
        return _table(own).get(_key(written))
    if not written or not (zone := _ZONE.fullmatch(written)):
        return None
    seconds = int(zone["hours"] or 0) * 3600 + int(zone["minutes"] or 0) * 60
    return Unit(0, -seconds if zone["sign"] == "-" else seconds)


@cache
def _every() -> set[str]:
    return {key for own in (*_SIZES, "°C") for key in _table(own)} | _unusable()


@cache
def _unusable() -> set[str]:
    return set(map(_key, _OTHERS.split(", ")))


def is_unusable(written: str) -> bool:
    return _key(written) in _unusable()


def is_unit(written: str) -> bool:
    """Of any quantity."""
    return _key(written) in _every()


def examples(own: str) -> str:
    if own in (TIME_ZONE, "°C"):
        return "UTC, UTC+1" if own == TIME_ZONE else "°C, °F, K"
    if own == FLOW:
        return ", ".join([examples("kg/h"), *(names.split(", ")[0] for names in _GAS_FLOWS)])
    sizes = _SIZES["m³"] | _SIZES["kg"] if own in (THROUGHPUT, AMOUNT) else _SIZES.get(_SAME_QUANTITY.get(own, own), {})
    return ", ".join(names.split(", ")[0] for names in sizes)
