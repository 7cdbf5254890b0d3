"""A tank with every gap in its record filled by a default, each of which is listed."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from gettext import gettext as _
from typing import Any

from fieldkit.errors import FieldkitError
from fieldkit.i18n import show, show_number
from fieldkit.inventory import library
from fieldkit.inventory.stocks import Stock
from fieldkit.inventory.units import FT_PER_M, KPA_PER_PSI, STANDARD_KPA
from fieldkit.model.columns import Row

FLOATING = ("internal-floating", "external-floating", "domed-floating")
CLINGAGE = {"light-rust": 0.0015, "dense-rust": 0.0075, "gunite": 0.15}  # bbl/1000 ft²; four times as much for crude
VENT_KPA = 0.03 * KPA_PER_PSI
ONE_FOOT_M = 0.3048
Factors = tuple[float, float, float]


@dataclass
class Tank:
    row: Row
    listed_fittings: list[Row]
    method: str
    defaults: dict[str, str] = field(default_factory=dict)
    warnings: set[str] = field(default_factory=set)

    def __getitem__(self, name: str) -> Any:
        if self.row[name] is None:
            raise FieldkitError(_("it has no {field}").format(field=name))
        return self.row[name]

    def get(self, name: str, default: Any, unconfirmed: bool = False) -> Any:
        if self.row.get(name) is not None:
            return self.row[name]
        self.defaults[name] = show(default) + (" " + _("(unconfirmed)") if unconfirmed else "")
        return default

    @property
    def kind(self) -> str:
        return self.row["kind"]

    @property
    def lies_down(self) -> bool:
        return self.kind in ("horizontal", "buried")

    @cached_property
    def absorptance(self) -> float:
        if self.kind == "buried":
            return 0
        if self.row["absorptance"] is not None:
            return self.row["absorptance"]
        colour, _comma, state = self.get("paint", "white").rpartition(",")
        if state.strip() not in ("new", "average", "aged"):
            colour, state = self.get("paint", "white"), "average" if self.method == "ap42-2020" else "new"
        return self.get("absorptance", float(library.lookup("paints", colour)[0][state.strip()]))

    @cached_property
    def liquid_m(self) -> float:
        return self.get("liquid_m", min(self["height_m"] / 2, self.row["max_liquid_m"] or math.inf))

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

    @cached_property
    def seal(self) -> Factors:
        if self.row["kra"] is not None:
            return self.row["kra"], self.get("krb", 0), self["n"] if self.row["krb"] else 0
        found = library.lookup("seals", self.get("seal", "mechanical shoe"))[0]
        return float(found["kra"]), float(found["krb"]), float(found["n"])

    @cached_property
    def fittings(self) -> list[tuple[float, Factors]]:
        rows = self.listed_fittings
        if not rows:
            typical = {name: count for name, count in self._typical_fittings().items() if count}
            self.get("fittings", "; ".join(f"{count} × {name}" for name, count in typical.items()), unconfirmed=True)
            rows = [{"fitting": name, "count": count, "kfa": None} for name, count in typical.items()]
        found = []
        for row in rows:
            source = row if row["kfa"] is not None else library.lookup("fittings", row["fitting"])[0]
            if source.get("trust") == "unconfirmed":
                self.warnings.add(_('the factors of "{name}" are unconfirmed').format(name=source["name"]))
            if source["kfb"] and source["m"] is None:
                raise FieldkitError(_("it has no {field}").format(field=f"m ({row['fitting']})"))
            found.append((row["count"], (float(source["kfa"]), float(source["kfb"] or 0), float(source["m"] or 0))))
        return found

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
    weather: Row
    throughput_m3: float
    yearly_m3: float
    held: float  # the share of the month for which the tank held this stock

    @property
    def solar(self) -> float:
        return 0 if self.tank.row["indoor"] else self.weather["solar_mj_m2_day"]

    @property
    def wind(self) -> float:
        if self.tank.kind != "external-floating" or self.tank.row["indoor"]:
            return 0
        if self.weather["wind_m_s"] is None:
            raise FieldkitError(_("the weather has no wind_m_s, which an external floating roof needs"))
        if self.weather["wind_m_s"] > 6.7:
            self.tank.warnings.add(_("the wind is above 6.7 m/s, the limit of the equations"))
        return self.weather["wind_m_s"]

    @property
    def air_kpa(self) -> float:
        return self.weather["pressure_kpa"] or self.tank.get("pressure_kpa", STANDARD_KPA)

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
            message = _(
                '"{stock}" boils in month {month}: {kpa} kPa at {celsius} °C. Check its figures and their units'
            )
            figures = {"kpa": show_number(pressure, 1), "celsius": show_number(celsius, 1)}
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
