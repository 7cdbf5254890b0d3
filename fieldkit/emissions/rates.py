"""A component's rate in kg/h of TOC, for whole columns of readings at once."""

from dataclasses import dataclass
from gettext import gettext as _
from itertools import product

import numpy as np

from fieldkit.emissions.factors import Factor, epa_factor, own_factor
from fieldkit.emissions.fit import Fit
from fieldkit.i18n import N_, show
from fieldkit.model.columns import Array, Coded, Row
from fieldkit.model.fields import SERVICES, TYPES
from fieldkit.model.ldar_kinds import OwnFactor

METHODS = {
    "average": N_("Average factors"),
    "leak-no-leak": N_("Leak/no-leak"),
    "correlation": N_("EPA correlation"),
    "unit-specific": N_("Unit-specific correlation"),
    "ogi": N_("OGI leak/no-leak"),
}
OGI_COLUMNS = (3, 6, 30, 60)  # the camera's threshold, g/h
TABLES = [
    "average", "leak", "no-leak", "correlation", "default-zero", "pegged-10000", "pegged-100000",
    *(f"ogi-{result}-{column}" for result in ("no-leak", "leak") for column in OGI_COLUMNS),
    "measured", "below-range",
]  # fmt: skip
AVERAGE, LEAK, NO_LEAK, CORRELATION, DEFAULT_ZERO, PEGGED_LOW, PEGGED_HIGH, OGI = range(8)
OGI_NO_LEAK = TABLES.index("ogi-no-leak-60")  # the column for a survey with no check
MEASURED, BELOW_RANGE = TABLES.index("measured"), TABLES.index("below-range")
CLASSES = list(product(TYPES, SERVICES))
MEASURED_METHANE: Row = {"methane": 1}  # the stream of a rate that was measured as methane, where it has no other
SCREENING_PPM = 10_000
CEILING_PPM = 100_000
CORRECTED_ABOVE = 3  # a response factor up to this is left out


def classes(types: Coded, services: Coded) -> Array:
    return types.map(list(TYPES).index, np.int16) * len(SERVICES) + services.map(list(SERVICES).index, np.int16)


def composition(stream: Row) -> tuple[float, float, float]:
    """TOC, VOC and methane, as weight fractions. What is not given is taken to be VOC.

    An import refuses parts that exceed their whole, but two devices' edits or a voided row can still leave them.
    """
    toc: float = stream.get("toc", 1)
    voc: float = stream.get("voc", toc)
    methane = min(stream.get("methane", 0), toc)
    return toc, min(voc, toc - methane), methane


def benzene_fraction(stream: Row) -> float:
    return min(stream.get("benzene", 0), composition(stream)[1])


def is_impossible(stream: Row) -> bool:
    _toc, voc, methane = composition(stream)
    taken = {"voc": voc, "methane": methane, "benzene": benzene_fraction(stream)}
    return any(stream.get(name, 0) > fraction + 1e-9 for name, fraction in taken.items())


def applied_response(response: Array | float) -> Array:
    return np.where(np.greater(response, CORRECTED_ABOVE), response, 1.0)


def screening_value(ppm: Array, background: Array, leaking: Array, response: Array | float) -> Array:
    """A background above a leaking reading cannot be true, and is ignored."""
    usable = np.where(np.isnan(background) | (leaking & (background > ppm)), 0, background)
    return (ppm - usable) * applied_response(response)


def ceiling_doubts(ppm: Array, remedy: str = "") -> list[str]:
    """Many readings on one round maximum were probably over range, which can change a total eightfold."""
    values, counts = np.unique(ppm[(ppm >= SCREENING_PPM - 1) & np.isfinite(ppm)], return_counts=True)
    top = int(counts.argmax()) if len(counts) else None
    if top is None or values[top] % 1000 not in (0, 999) or counts[top] < max(5, 10 * counts[top + 1 :].sum()):
        return []
    message = _(
        "{count} readings are exactly {ppm} ppm. If that is the instrument's ceiling, they are over range and emit"
        " far more: {remedy}."
    )
    ceiling = int(values[top])
    remedy = (remedy or _("import them with --ceiling {value} --correct")).format(value=ceiling)
    return [message.format(count=show(int(counts[top])), ppm=show(ceiling), remedy=remedy)] * (ceiling < CEILING_PPM)


@dataclass
class Rater:
    sector: str
    method: str
    methane_cap: float
    own: list[OwnFactor]
    fits: list[Fit]

    def __post_init__(self) -> None:
        self.factors = [self._factor(table, *pair) for table in TABLES for pair in CLASSES]
        self._kg_h = np.array([factor.kg_h for factor in self.factors])
        self._exponent = np.array([factor.exponent for factor in self.factors])

    def _factor(self, table: str, type_: str, service: str) -> Factor:
        if table in ("measured", "below-range"):
            # A measurement is its own SV. Below range it is half the limit, as EPA's protocol has it for a ppm.
            return Factor(table, type_, service, 1 if table == "measured" else 0.5, 1, _("measured"), "measured")
        for fit in self.fits if table == "correlation" else ():
            if (fit.type, fit.service) == (type_, service) and fit.a and fit.b:
                return Factor("unit-specific", type_, service, fit.a, fit.b, _("the site's bagging data"), "site")
        own = own_factor(self.own, self.sector, type_, service) if table == "average" and self.own else None
        return own or epa_factor(table, self.sector, type_, service)

    def tables(self, ppm: Array, over_range: Array, sv: Array) -> Array:
        """Which table each reading takes. No reading takes the average."""
        if self.method == "leak-no-leak":
            table = np.where(over_range | (ppm >= SCREENING_PPM), np.int8(LEAK), np.int8(NO_LEAK))
        elif self.method == "average":
            table = np.full(len(ppm), AVERAGE, np.int8)
        else:
            table = np.where(sv > 0, np.int8(CORRELATION), np.int8(DEFAULT_ZERO))
            table[over_range] = PEGGED_LOW
            table[ppm >= CEILING_PPM] = PEGGED_HIGH
        table[np.isnan(ppm)] = AVERAGE
        return table

    @staticmethod
    def index(table: Array, class_: Array) -> Array:
        """Positions in `factors`."""
        return table.astype(np.int16) * len(CLASSES) + class_

    def unscaled(self, factor: Array, sv: Array) -> Array:
        """The table's own figure: a × SV^b for a correlation, where b is 0 for every other table."""
        return self._kg_h[factor] * np.fmax(sv, 0) ** self._exponent[factor]

    def methane_adjustment(self, toc: float, methane: float) -> float | None:
        """Refinery factors leave methane out. None where the stream is nothing but methane."""
        rest = toc - min(methane, self.methane_cap)
        return 1 if self.sector != "refinery" or not methane else toc / rest if rest > 0 else None

    def scales(self, stream: Row) -> list[float]:
        """What each table's figure is multiplied by for a stream."""
        toc, _voc, methane = composition(stream)
        adjustment = self.methane_adjustment(toc, methane) or 1
        return [toc * adjustment, adjustment, adjustment] + [1] * (len(TABLES) - 3)
