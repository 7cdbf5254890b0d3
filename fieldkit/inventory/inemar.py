"""The INEMAR tank module with its own physics. Only its slips of units are mended: docs/inventory.md lists each.

A number in a comment is that of the module's equation.
"""

import math

from fieldkit.inventory.ap42 import pressure_function, wind_loss
from fieldkit.inventory.tank import FLOATING, Losses, Month
from fieldkit.inventory.units import FT_PER_M, KG_PER_LB, MPH_PER_M_S, STANDARD_KPA

AIR_PA = 101_325


def _pascals(month: Month, celsius: float) -> float:
    return month.vapour_kpa(celsius, STANDARD_KPA) * 1000


def losses(month: Month) -> Losses:
    heated = month.tank.record.liquid_c
    air = (month.weather.t_min_c + month.weather.t_max_c) / 2 if heated is None else heated
    return _floating(month, air) if month.tank.kind in FLOATING else _fixed(month, air)


def _fixed(month: Month, air: float) -> Losses:
    tank, stock, low, high = month.tank, month.stock, month.weather.t_min_c, month.weather.t_max_c
    alpha, diameter, wh_m2 = tank.absorptance, tank["diameter_m"], month.solar / 0.0036
    if tank.lies_down:
        outage, diameter = 0.5 * diameter, math.sqrt(tank["length_m"] * diameter / 0.785)  # 2a, and 17 without its 3.28
    else:
        outage = tank["height_m"] - tank.liquid_m + (0.01 if tank.kind == "cone" else 0.0685) * diameter
    volume = math.pi / 4 * diameter**2 * outage  # 2
    surface = air + 3.36 * alpha - 0.56 + 0.003 * alpha * wh_m2 if tank.record.liquid_c is None else air  # 3
    p_v, mw = _pascals(month, surface), stock.mw(surface)
    density = mw * p_v / (8314 * (surface + 273.15))  # 5
    swing = 1.3 * (high - low) + 0.009 * alpha * wh_m2  # 6
    p_swing = (stock.pressure_kpa(high) - stock.pressure_kpa(low)) * 1000  # 7
    k_e = max(swing / (surface * 1.8 + 492) + (p_swing - 413.7) / (AIR_PA - p_v), 0)  # 8
    k_s = 1 / (1 + 2.5e-5 * p_v * outage)  # 9
    standing = 0 if tank.kind == "buried" else 30 * month.held * volume * density * k_e * k_s  # 1
    k_p, p_air = 0.75 if stock.crude else 1, _pascals(month, air)
    working = 0.414e-6 * stock.mw(air) * p_air * month.throughput_m3 * k_p  # 10
    figures = {
        "T_sup °C": surface, "P_v Pa": p_v, "P_v(T_amb) Pa": p_air, "PM": mw, "V_v m³": volume, "D_v kg/m³": density,
        "ΔT_v": swing, "ΔP_v Pa": p_swing, "K_E": k_e, "K_S": k_s, "Q m³": month.throughput_m3, "K_p": k_p,
    }  # fmt: skip
    return Losses(surface, figures, standing, working)


def _floating(month: Month, air: float) -> Losses:
    tank, stock, mph = month.tank, month.stock, month.wind * MPH_PER_M_S
    p_v, mw, k_c = _pascals(month, air), stock.mw(air), 0.4 if stock.crude else 1
    p_star = pressure_function(p_v, AIR_PA)  # 12
    rim = wind_loss(*tank.seal, mph) * KG_PER_LB * FT_PER_M * tank["diameter_m"]  # 11
    fittings = sum(count * wind_loss(*factors, 0.7 * mph) for count, factors in tank.fittings) * KG_PER_LB  # 15, 16
    moved_kg = month.throughput_m3 and month.throughput_m3 * month.density
    working = 0.00684 * moved_kg * month.clingage / tank["diameter_m"]  # 13
    per_kmol = p_star * mw * k_c * month.held / 12
    figures = {
        "T_amb °C": air, "P_v Pa": p_v, "P*": p_star, "PM": mw, "K_C": k_c, "v m/s": month.wind, "F_R kmol/yr": rim,
        "F_F kmol/yr": fittings, "Q kg": moved_kg, "C": month.clingage,
    }  # fmt: skip
    return Losses(air, figures, rim * per_kmol, working, fittings * per_kmol)
