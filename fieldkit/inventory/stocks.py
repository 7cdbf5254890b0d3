"""What a tank holds: a liquid's vapour pressure, and what its vapour is made of (AP-42, section 7.1)."""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from gettext import gettext as _

from drivers.sheets.text import fold
from fieldkit.errors import FieldkitError
from fieldkit.inventory import library
from fieldkit.inventory.units import KPA_PER_MMHG, KPA_PER_PSI, rankine
from fieldkit.model.fields import BENZENE_NAMES
from fieldkit.model.inventory_kinds import MIXTURES, STOCKS, VAPOUR_PRESSURES, OwnStock
from fieldkit.model.record import known
from fieldkit.store.records import Records

GASOLINE_SLOPE = 3.0
BENZENE_SHARE = 0.009  # of VOC, where nothing better is known (the 2003 reporting manual)
_PETROLEUM = re.compile(
    r"\b(naphtha|nafta|gasoline|petrol|benzina|crude|greggio|diesel|gasolio|kerosene|cherosene|reformate|riformat[ao])\b",
    re.IGNORECASE,
)


def antoine_kpa(a: float, b: float, c: float, celsius: float) -> float:
    return KPA_PER_MMHG * 10 ** min(a - b / max(celsius + c, 1e-6), 30)


def exponential_kpa(a: float, b: float, celsius: float) -> float:
    return KPA_PER_PSI * math.exp(a - b / rankine(celsius))


def rvp_constants(rvp_psi: float, crude: bool, slope: float = GASOLINE_SLOPE) -> tuple[float, float]:
    log, root = math.log(rvp_psi), math.sqrt(slope)
    if crude:
        return 12.82 - 0.9672 * log, 7261 - 1216 * log
    return 15.64 - 1.854 * root - (0.8742 - 0.3280 * root) * log, 8742 - 1042 * root - (1049 - 179.4 * root) * log


def tabulated_kpa(points: list[tuple[float, float]], celsius: float) -> float:
    """Straight lines between the points, as TANKS has it. Beyond them, the curve's logarithm is carried on."""
    if len(points) == 1:
        return points[0][1]
    index = min(max(bisect_left(points, (celsius,)), 1), len(points) - 1)
    (t0, p0), (t1, p1) = points[index - 1 : index + 1]
    along = (celsius - t0) / (t1 - t0)
    return p0 * (p1 / p0) ** along if not 0 <= along <= 1 and p0 and p1 else max(p0 + (p1 - p0) * along, 0)


@dataclass
class Stock:
    name: str
    pressure_kpa: Callable[[float], float]  # at a temperature in °C
    vapour_mw: float
    liquid_mw: float
    density: float | None
    crude: bool = False
    benzene: float | None = None
    parts: list[tuple["Stock", float]] = field(default_factory=list)  # with each one's share of the liquid's mass
    source: str = ""
    tabulated: tuple[float, float] | None = None  # the temperatures that its table spans
    cmr: bool | None = None
    is_taken_as_pure: bool = False  # it has no benzene figure of its own, and its constants are a single chemical's

    def benzene_of(self, part: "Stock") -> float:
        """The share of benzene in one of its species. Its own figure comes first, and the default last."""
        return next(share for share in (self.benzene, part.benzene, BENZENE_SHARE) if share is not None)

    @property
    def purity_note(self) -> str:
        message = _('"{stock}" is taken as a pure chemical, with no benzene. If it has any, give that stock its share')
        return message.format(stock=self.name)

    def cmr_of(self, part: "Stock") -> bool | None:
        return part.cmr if self.cmr is None else self.cmr

    def _partial_masses(self, celsius: float) -> list[float]:
        """Raoult's law: each part's partial pressure, times its molecular weight."""
        moles = [share / part.liquid_mw for part, share in self.parts]
        return [
            n / sum(moles) * p.pressure_kpa(celsius) * p.vapour_mw
            for n, (p, _share) in zip(moles, self.parts, strict=True)
        ]

    def mw(self, celsius: float) -> float:
        pressure = self.pressure_kpa(celsius)
        return sum(self._partial_masses(celsius)) / pressure if self.parts and pressure else self.vapour_mw

    def species(self, celsius: float | None) -> list[tuple["Stock", float]]:
        """By mass: of the vapour at that temperature, or with None, of the liquid."""
        masses = self._partial_masses(celsius) if celsius is not None else []
        if not sum(masses):
            return self.parts or [(self, 1.0)]
        return [(part, mass / sum(masses)) for (part, _share), mass in zip(self.parts, masses, strict=True)]


def _built_in(name: str, edition: str) -> Stock:
    rows = library.lookup("stocks", name)
    row = next((row for row in rows if row["edition"] == edition), rows[0])
    numbers, crude = [float(word) for word in row["constants"].split()], row["name"].startswith("crude")
    span = None
    if row["equation"] == "antoine":
        pressure = partial(antoine_kpa, *numbers)
    elif row["equation"].startswith("psia"):
        points = [((40 + 10 * index - 32) / 1.8, psia * KPA_PER_PSI) for index, psia in enumerate(numbers)]
        pressure, span = partial(tabulated_kpa, points), (points[0][0], points[-1][0])
    else:
        pressure = partial(
            exponential_kpa, *(rvp_constants(numbers[0], crude) if row["equation"] == "rvp" else numbers)
        )
    benzene = float(row["name"] == "benzene") if row["equation"] == "antoine" else None
    return Stock(
        name,
        pressure_kpa=pressure,
        vapour_mw=float(row["vapour_mw"]),
        liquid_mw=float(row["liquid_mw"]),
        density=float(row["density_kg_m3"]) if row["density_kg_m3"] else None,
        crude=crude,
        benzene=benzene,
        source=f"{row['name']}: {row['source']}",
        tabulated=span,
        cmr=True if benzene else None,
    )


def _marked(stock: Stock, own: OwnStock) -> Stock:
    """With what the site's own row says of it."""
    cmr = next((mark for mark in (own.cmr, own.carcinogenic, stock.cmr) if mark is not None), None)
    benzene = stock.benzene if own.benzene is None or stock.benzene == 1 else own.benzene
    return replace(stock, cmr=cmr, benzene=benzene, is_taken_as_pure=stock.is_taken_as_pure and own.benzene is None)


def _has_antoine(own: OwnStock) -> bool:
    """A database writes three zeros where it has no constants."""
    return any((own.antoine_a, own.antoine_b, own.antoine_c))


def _is_one_chemical(own: OwnStock) -> bool:
    """By its name, where that is built in. Else Antoine constants are a chemical's, unless more says otherwise."""
    if listed := library.matches("stocks", own.stock):
        return listed[0]["equation"] == "antoine"
    is_petroleum = (
        _PETROLEUM.search(own.stock) or own.crude or own.rvp_psi or own.liquid_mw not in (None, own.vapour_mw)
    )
    return _has_antoine(own) and not is_petroleum


def _is_benzene(own: OwnStock, kpa_at_20_c: float) -> bool:
    """By its name; or by its molecular weight and its vapour pressure, unless it gives a share of its own."""
    if fold(own.stock) in BENZENE_NAMES:
        return True
    benzene = _built_in("benzene", "2020")
    weighs_alike = math.isclose(own.vapour_mw or 0, benzene.vapour_mw, abs_tol=0.15)
    return own.benzene is None and weighs_alike and math.isclose(kpa_at_20_c, benzene.pressure_kpa(20), rel_tol=0.05)


class Stocks:
    """The site's own stocks and mixtures, and behind them the built-in ones."""

    def __init__(self, records: Records, edition: str) -> None:
        self._edition = edition
        self._own = {row.stock: row for row in records.all(STOCKS)}
        self._points, self._mixtures = defaultdict(list), defaultdict(list)
        for point in records.all(VAPOUR_PRESSURES):
            self._points[point.stock].append((point.t_c, point.vapour_pressure_kpa))
        for part in records.all(MIXTURES):
            self._mixtures[part.stock].append(part)

    def get(self, name: str) -> Stock:
        return self._mixture(name) if name in self._mixtures else self._pure(name)

    def identity(self, name: str) -> str:
        """One word for "petrol", "Benzina" and "gasoline"."""
        is_own = name in self._mixtures or (name in self._own and self._own[name].vapour_mw)
        listed = [] if is_own else library.matches("stocks", name)
        return listed[0]["name"] if listed else name

    def _pure(self, name: str) -> Stock:
        own = self._own.get(name)
        if own and own.vapour_mw:
            return _marked(self._described(own, own.vapour_mw), own)
        # A row with no molecular weight only marks a built-in stock, under any of its names.
        stock = _built_in(name, self._edition)
        for row in (*self._own.values(), *([own] if own else [])):
            if not row.vapour_mw and self.identity(row.stock) == self.identity(name):
                stock = _marked(stock, row)
        return stock

    def _described(self, own: OwnStock, vapour_mw: float) -> Stock:
        name, points = own.stock, sorted(self._points[own.stock])
        points = points if any(kpa for _celsius, kpa in points) else []
        pressure, is_pure = _pressure(own, points), _is_one_chemical(own)
        is_benzene = _is_benzene(own, pressure(20))
        return Stock(
            name,
            pressure_kpa=pressure,
            vapour_mw=vapour_mw,
            liquid_mw=own.liquid_mw or vapour_mw,
            density=own.density_kg_m3,
            crude=bool(own.crude),
            benzene=float(is_benzene) if is_pure or is_benzene else None,
            cmr=True if is_benzene else None,
            is_taken_as_pure=is_pure and not is_benzene,
            tabulated=(points[0][0], points[-1][0]) if points else None,
        )

    def _mixture(self, name: str) -> Stock:
        total = sum(row.fraction for row in self._mixtures[name])
        if abs(total - 1) > 0.005:
            message = _('the fractions of the mixture "{stock}" add up to {total}, not 1')
            raise FieldkitError(message.format(stock=name, total=f"{total:.3g}"))
        parts = [(self._pure(row.constituent), row.fraction / total) for row in self._mixtures[name]]
        moles = sum(share / part.liquid_mw for part, share in parts)
        volume = sum(share / (part.density or math.nan) for part, share in parts)
        own = self._own.get(name)

        def pressure(celsius: float) -> float:
            return sum(share / part.liquid_mw / moles * part.pressure_kpa(celsius) for part, share in parts)

        density_of_parts = None if math.isnan(volume) else 1 / volume
        mixture = Stock(
            name,
            pressure_kpa=pressure,
            vapour_mw=1 / moles,
            liquid_mw=1 / moles,
            density=own.density_kg_m3 if own and own.density_kg_m3 else density_of_parts,
            crude=bool(own and own.crude),
            parts=parts,
            source="; ".join(part.source for part, _share in parts if part.source),
        )
        return _marked(mixture, own) if own else mixture


def _pressure(own: OwnStock, points: list[tuple[float, float]]) -> Callable[[float], float]:
    if points:
        return partial(tabulated_kpa, points)
    if _has_antoine(own):
        return partial(antoine_kpa, known(own.antoine_a), known(own.antoine_b), known(own.antoine_c))
    if own.rvp_psi is not None:
        slope = own.distillation_slope or GASOLINE_SLOPE
        return partial(exponential_kpa, *rvp_constants(own.rvp_psi, bool(own.crude), slope))
    if own.vapour_pressure_kpa is not None:
        return partial(tabulated_kpa, [(20, own.vapour_pressure_kpa)])
    message = _('the stock "{stock}" has no vapour pressure. Give Antoine constants, an RVP or a table')
    raise FieldkitError(message.format(stock=own.stock))
