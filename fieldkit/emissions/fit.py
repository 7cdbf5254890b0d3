"""A site's own correlations, fitted to its bagging data (EPA-453/R-95-017, approach 4; the steps are unconfirmed)."""

import math
from collections import defaultdict
from dataclasses import dataclass
from gettext import gettext as _

import numpy as np

from fieldkit.model.ldar_kinds import BaggingPair

RANGES = (100, 1_000, 10_000, 100_000)  # the upper ends of the screening ranges, in ppm
PAIRS_PER_RANGE = 6


@dataclass
class Fit:
    type: str
    service: str
    points: list[tuple[float, float]]  # ppm, kg/h
    a: float | None = None  # with the bias correction in it
    b: float | None = None
    sbcf: float | None = None
    mse: float | None = None
    r2: float | None = None

    @property
    def warning(self) -> str | None:
        names = {"type": self.type, "service": self.service, "count": len(self.points)}
        if self.a is None:
            return _("{type}, {service}: {count} pairs give no rising line, so EPA's correlation is used.").format(
                **names
            )
        counts = np.bincount(np.searchsorted(RANGES, [ppm for ppm, _rate in self.points]), minlength=4)
        if counts.min() < PAIRS_PER_RANGE:
            message = _("{type}, {service}: {count} pairs are too few. EPA asks for 6 in each screening range.")
            return message.format(**names)
        return None


def scale_bias_correction(mse: float, m: int) -> float:
    """Finney's series, which undoes the bias of fitting in logarithms. We take m = n − 1."""
    t = mse / 2 * math.log(10) ** 2
    term = (m - 1) * t / m
    total = 1 + term
    for k in range(2, 200):
        term *= (m - 1) ** 2 * t / (m * k * (m + 2 * k - 3))
        total += term
    return total


def fit_bagging(rows: list[BaggingPair]) -> list[Fit]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.type, row.service].append((row.ppm, row.kg_h))
    fits = [Fit(*key, sorted(points)) for key, points in sorted(groups.items())]
    for fit in fits:
        x, y = np.log10(fit.points).T
        if len(x) < 3 or x.min() == x.max():
            continue
        slope, intercept = np.polyfit(x, y, 1).tolist()
        if slope > 1e-9:
            residual = float(((y - intercept - slope * x) ** 2).sum())
            fit.mse, fit.r2 = residual / (len(x) - 2), 1 - residual / float(((y - y.mean()) ** 2).sum())
            fit.sbcf = scale_bias_correction(fit.mse, len(x) - 1)
            fit.a, fit.b = fit.sbcf * 10**intercept, slope
    return fits
