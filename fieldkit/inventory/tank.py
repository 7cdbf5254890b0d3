"""A tank with every gap in its record filled by a default, each of which is listed."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from gettext import gettext as _
from typing import Any, TypeVar

from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.inventory import library
from fieldkit.inventory.stocks import Stock
from fieldkit.inventory.units import FT_PER_M, KPA_PER_PSI, STANDARD_KPA
from fieldkit.measures import show_amount, symbol
from fieldkit.model.inventory_kinds import TANKS, WEATHER, Fitting, TankRecord, Weather
from fieldkit.model.record import known

FLOATING = ("internal-floating", "external-floating", "domed-floating")
CLINGAGE = {"light-rust": 0.0015, "dense-rust": 0.0075, "gunite": 0.15}  # bbl/1000 ft²; four times as much for crude
VENT_KPA = 0.03 * KPA_PER_PSI
ONE_FOOT_M = 0.3048
T = TypeVar("T")
Factors = tuple[float, float, float]


@dataclass
class Tank:
    record: TankRecord
    listed_fittings: list[Fitting]
    method: str
    defaults: dict[str, str] = field(default_factory=dict)
    warnings: set[str] = field(default_factory=set)

    def __getitem__(self, name: str) -> Any:
        """A field that the method cannot do without."""
        if (value := getattr(self.record, name)) is None:
            raise FieldkitError(_("it has no {field}").format(field=name))
        return value

    def get(self, name: str, default: Any, unconfirmed: bool = False) -> Any:
        value = getattr(self.record, name)
        return self.assume(name, default, unconfirmed) if value is None else value

    def assume(self, name: str, default: T, unconfirmed: bool = False) -> T:
        """Take a default, and list it."""
        unit = next(("".join(kind[name].units[:1]) for kind in (TANKS, WEATHER) if name in kind.by_name), "")
        shown = f"{show(default)} ({show_amount(float(default), unit)})" if symbol(unit) != unit else show(default)  # type: ignore[arg-type]
        self.defaults[name] = shown + (" " + _("(unconfirmed)") if unconfirmed else "")
        return default

    @property
    def kind(self) -> str:
        return self.record.kind

    @property
    def lies_down(self) -> bool:
        return self.kind in ("horizontal", "buried")

    @cached_property
    def absorptance(self) -> float:
        if self.kind == "buried":
            return 0
        if self.record.absorptance is not None:
            return self.record.absorptance
        colour, _comma, state = self.get("paint", "white").rpartition(",")
        if state.strip() not in ("new", "average", "aged"):
            colour, state = self.get("paint", "white"), "average" if self.method == "ap42-2020" else "new"
        return self.get("absorptance", float(library.lookup("paints", colour)[0][state.strip()]))

    @cached_property
    def liquid_m(self) -> float:
        return self.get("liquid_m", min(self["height_m"] / 2, self.record.max_liquid_m or math.inf))

    @cached_property
    def roof_outage_m(self) -> float:
        radius = self["diameter_m"] / 2
        if self.kind == "cone":
            return self.get("roof_m", 0.0625 * radius) / 3
        height = self.get("roof_m", radius * (2 - math.sqrt(3)))  # a dome whose radius is the tank's diameter
        return height * (1 / 2 + (height / radius) ** 2 / 6)

    def turnovers(self, yearly_m3: float) -> float:
        area = math.pi / 4 * self["diameter_m"] ** 2
        if self.lies_down:
            return yearly_m3 / (area * self["length_m"])
        highest = self.get("max_liquid_m", max(self["height_m"] - ONE_FOOT_M, self["height_m"] / 2, self.liquid_m))
        lowest = self.get("min_liquid_m", min(ONE_FOOT_M, highest / 2)) if self.method == "ap42-2020" else 0
        if lowest >= highest:
            raise FieldkitError(_("its lowest level is not below its highest"))
        return yearly_m3 / (area * (highest - lowest))

    @cached_property
    def deck(self) -> str:
        return self.get("deck", "welded" if self.kind == "internal-floating" else "pontoon")

    @cached_property
    def columns(self) -> int:
        if self.kind != "internal-floating":
            return 0
        return self.get("columns", library.typical_count("columns", self["diameter_m"] * FT_PER_M), unconfirmed=True)

    def _are_none(self, *constants: float | None) -> bool:
        """A database writes zeros where it has no constants. One zero alone is a true zero."""
        if any(constants) or constants.count(0) < 2:
            return False
        self.warnings.add(_("loss factors that are all 0 are taken to mean that there are none"))
        return True

    @cached_property
    def seal(self) -> Factors:
        if self.record.kra is not None and not self._are_none(self.record.kra, self.record.krb, self.record.n):
            return self.record.kra, self.get("krb", 0), self["n"] if self.record.krb else 0
        found = library.lookup("seals", self.get("seal", "mechanical shoe"))[0]
        return float(found["kra"]), float(found["krb"]), float(found["n"])

    @cached_property
    def fittings(self) -> list[tuple[float, Factors]]:
        listed = self.listed_fittings
        if not listed:
            typical = {name: count for name, count in self._typical_fittings().items() if count}
            self.assume("fittings", "; ".join(f"{count} × {name}" for name, count in typical.items()), unconfirmed=True)
            listed = [Fitting(tank=self.record.tank, fitting=name, count=count) for name, count in typical.items()]
        return [(fitting.count, self._loss_factors(fitting)) for fitting in listed]

    def _loss_factors(self, fitting: Fitting) -> Factors:
        """Its own, else the library's."""
        if fitting.kfa is not None and not self._are_none(fitting.kfa, fitting.kfb, fitting.m):
            if fitting.kfb and fitting.m is None:
                raise FieldkitError(_("it has no {field}").format(field=f"m ({fitting.fitting})"))
            return fitting.kfa, fitting.kfb or 0.0, fitting.m or 0.0
        found = library.lookup("fittings", fitting.fitting)[0]
        if found["trust"] == "unconfirmed":
            self.warnings.add(_('the factors of "{name}" are unconfirmed').format(name=found["name"]))
        return float(found["kfa"]), float(found["kfb"] or 0), float(found["m"] or 0)

    def _typical_fittings(self) -> dict[str, int]:
        """40 CFR 63 subpart G, tables 27 and 30, with AP-42's counts by diameter."""
        feet = self["diameter_m"] * FT_PER_M
        if self.kind == "internal-floating":
            return {
                "access hatch, unbolted, no gasket": 1,
                "gauge float well, unbolted, no gasket": 1,
                "column well, built-up, sliding cover, no gasket": self.columns,
                "ladder well, sliding cover, no gasket": 1,
                "deck leg, internal roof, adjustable": round(5 + feet / 10 + feet**2 / 600),
                "gauge hatch, slit fabric, 10% open": 1,
                "stub drain, 1 inch": round(feet**2 / 125) if self.deck == "bolted" else 0,
                "vacuum breaker, weighted, gasketed": 1,
            }
        double = self.deck == "double-deck"
        return {
            "access hatch, bolted, gasketed": 1,
            "unslotted guidepole, no gasket": 1,
            "gauge float well, unbolted, no gasket": 1,
            "gauge hatch, weighted, gasketed": 1,
            "rim vent, weighted, gasketed": 1,
            "vacuum breaker, weighted, gasketed": library.typical_count(
                f"{'double-deck' if double else 'pontoon'} breakers", feet
            ),
            "deck leg, pontoon, adjustable, no gasket": 0 if double else library.typical_count("pontoon legs", feet),
            "deck leg, centre, adjustable, no gasket": library.typical_count(
                "double-deck legs" if double else "centre legs", feet
            ),
        }


@dataclass
class Month:
    """One stock in one tank for one month, in SI."""

    tank: Tank
    stock: Stock
    number: int
    days: int
    days_in_year: int
    climate: Weather | None  # None for a method that ignores it
    throughput_m3: float
    yearly_m3: float  # at that rate for a whole year
    turned_m3: float  # what the year's turnovers are counted from, which is less where the tank came or went
    held: float  # the share of the month for which the tank held this stock

    @property
    def weather(self) -> Weather:
        return known(self.climate)

    @property
    def solar(self) -> float:
        return 0 if self.tank.record.indoor else self.weather.solar_mj_m2_day

    @property
    def wind(self) -> float:
        if self.tank.kind != "external-floating" or self.tank.record.indoor:
            return 0
        if self.weather.wind_m_s is None:
            raise FieldkitError(_("the weather has no wind_m_s, which an external floating roof needs"))
        if self.weather.wind_m_s > 6.7:
            self.tank.warnings.add(_("the wind is above 6.7 m/s, the limit of the equations"))
        return self.weather.wind_m_s

    @property
    def air_kpa(self) -> float:
        return self.weather.pressure_kpa or self.tank.assume("pressure_kpa", STANDARD_KPA)

    @property
    def density(self) -> float:
        if self.stock.density is None:
            raise FieldkitError(_("it has no {field}").format(field=f"density_kg_m3 ({self.stock.name})"))
        return self.stock.density

    @property
    def clingage(self) -> float:
        return CLINGAGE[self.tank.get("shell", "light-rust")] * (4 if self.stock.crude else 1)

    def vapour_kpa(self, celsius: float, air_kpa: float) -> float:
        pressure, span = self.stock.pressure_kpa(celsius), self.stock.tabulated
        if pressure >= air_kpa:
            message = _('"{stock}" boils in month {month}: {pressure} at {heat}. Check its figures and their units')
            figures = {"pressure": show_amount(pressure, "kPa", 1), "heat": show_amount(celsius, "°C", 1)}
            raise FieldkitError(message.format(stock=self.stock.name, month=self.number, **figures))
        if span and not span[0] <= celsius <= span[1]:
            self.tank.warnings.add(
                _('the vapour pressure of "{stock}" is taken beyond its table').format(stock=self.stock.name)
            )
        if pressure < 1e-9:
            self.tank.warnings.add(
                _('"{stock}" has no vapour pressure to speak of. Check its units').format(stock=self.stock.name)
            )
        return pressure


@dataclass
class Losses:
    """Kilograms in the month, and the figures on the way to them."""

    celsius: float  # of the liquid's surface
    figures: dict[str, float]
    standing_kg: float = 0
    working_kg: float = 0
    fittings_kg: float = 0
    seams_kg: float = 0
