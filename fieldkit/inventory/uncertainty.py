"""Uncertainties that the user states, and their sum (IPCC 2006, volume 1, chapter 3, approach 1).

An uncertainty is half the 95% interval, in per cent of its estimate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

WIDEST_NORMAL = 59  # approach 1 holds while the standard deviation is under 0.3 of the mean


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    percent: float
    half_width_kg: float
    low_kg: float
    high_kg: float
    lognormal: bool  # it is too wide to be symmetric


def of_estimate(kg: float, percent: float) -> Uncertainty:
    half_width = kg * percent / 100
    low, high = kg - half_width, kg + half_width
    if percent > WIDEST_NORMAL:
        variance = math.log(1 + (percent / 200) ** 2)
        low, high = (kg * math.exp(-variance / 2 + sign * 1.96 * math.sqrt(variance)) for sign in (-1, 1))
    return Uncertainty(
        percent=percent, half_width_kg=half_width, low_kg=low, high_kg=high, lognormal=percent > WIDEST_NORMAL
    )


def of_sum(kg: float, independent: Sequence[Uncertainty]) -> Uncertainty:
    """Only parts that share no method are independent. Those that do are one estimate, with one uncertainty."""
    half_width = math.hypot(*(part.half_width_kg for part in independent))
    return of_estimate(kg, 100 * half_width / kg if kg else 0)
