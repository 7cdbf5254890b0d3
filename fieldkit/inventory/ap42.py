"""AP-42, section 7.1, in its 2006 and 2020 forms and in its own units: ft, °R, psia, mph, bbl and lb."""

import math
from dataclasses import dataclass
from gettext import gettext as _

from fieldkit.inventory import units
from fieldkit.inventory.tank import FLOATING, VENT_KPA, Losses, Month, Tank
from fieldkit.inventory.units import FT_PER_M, KG_PER_LB, KPA_PER_PSI, M3_PER_BBL, celsius

GAS_CONSTANT = 10.731  # psia ft³ / (lb-mol °R)
SEAM_FACTOR = 0.14  # lb-mol / (ft yr), for a bolted deck


@dataclass
class Temperatures:
    bulk: float
    surface: float
    vapour: float
    swing: float  # of the vapour, over a day


def _temperatures(month: Month, ratio: float) -> Temperatures:
    """`ratio` is the shell's height over its diameter. Roof and shell are taken to have one paint."""
    tank, low, high = month.tank, units.rankine(month.weather.t_min_c), units.rankine(month.weather.t_max_c)
    air, sun = (low + high) / 2, tank.absorptance * month.solar * units.BTU_FT2_PER_MJ_M2
    heated = None if tank.record.liquid_c is None else units.rankine(tank.record.liquid_c)
    if tank.method == "ap42-2006" or tank.kind == "variable":
        bulk = heated or air + 6 * tank.absorptance - 1
        surface = heated or 0.44 * air + 0.56 * bulk + 0.0079 * sun
        return Temperatures(bulk, surface, surface, 0.72 * (high - low) + 0.028 * sun)
    g, s = 2.2 * ratio + 1.9, (0.021 + 0.013 * ratio) * sun
    bulk = air + 0.003 * sun
    if tank.kind == "external-floating" and tank.deck == "double-deck":
        bulk = air + (0.39 + 0.485 * ratio) * sun / (170 * ratio + 45)
        surface = 0.3 * air + 0.7 * bulk + 0.009 * sun
    elif tank.kind == "external-floating":
        bulk = air + (0.71 + 0.485 * ratio) * sun / (170 * ratio + 57)
        surface = 0.7 * air + 0.3 * bulk + 0.008 * sun
    elif tank.kind in FLOATING:
        surface = (2.86 * ratio + 1.43) * air + (3.52 * ratio + 3.79) * bulk + (0.027 + 0.017 * ratio) * sun
        surface /= 6.38 * ratio + 5.22
    else:
        surface = (0.5 - 0.4 / g) * air + (0.5 + 0.4 / g) * bulk + s / (2 * g)
    vapour = ((2.2 * ratio + 1.1) * air + 0.8 * (heated or bulk) + s) / g
    return Temperatures(heated or bulk, heated or surface, vapour, (1 - 0.8 / g) * (high - low) + 2 * s / g)


def _vapour_space(tank: Tank) -> tuple[float, float, float]:
    """The diameter and outage in feet, and the height over the diameter."""
    diameter = tank["diameter_m"]
    if not tank.lies_down:
        outage = tank["height_m"] - tank.liquid_m + tank.roof_outage_m
        return diameter * FT_PER_M, outage * FT_PER_M, tank["height_m"] / diameter
    effective, height = math.sqrt(4 * tank["length_m"] * diameter / math.pi), math.pi * diameter / 4
    outage = diameter / 2 if tank.method == "ap42-2006" else height / 2
    return effective * FT_PER_M, outage * FT_PER_M, height / effective


def turnover_factor(turnovers: float) -> float:
    return 1 if turnovers <= 36 else (180 + turnovers) / (6 * turnovers)


def pressure_function(vapour: float, air: float) -> float:
    return vapour / air / (1 + math.sqrt(1 - vapour / air)) ** 2


def wind_loss(still: float, windy: float, exponent: float, mph: float) -> float:
    return still + (windy * mph**exponent if mph else 0)  # with no wind, an exponent of 0 would still give 1


def _psia(month: Month, rankine: float) -> float:
    return month.vapour_kpa(celsius(rankine), month.air_kpa) / KPA_PER_PSI


def fixed_roof(month: Month) -> Losses:
    tank, stock = month.tank, month.stock
    diameter, outage, ratio = _vapour_space(tank)
    t = _temperatures(month, ratio)
    p_va, p_a, mw = _psia(month, t.surface), month.air_kpa / KPA_PER_PSI, stock.mw(celsius(t.surface))
    low, high = (stock.pressure_kpa(celsius(t.surface + sign * t.swing / 4)) / KPA_PER_PSI for sign in (-1, 1))
    vent, vacuum = (abs(tank.get(name, VENT_KPA)) / KPA_PER_PSI for name in ("vent_kpa", "vacuum_kpa"))
    k_e = max(t.swing / t.surface + (high - low - vent - vacuum) / (p_a - p_va), 0)
    if not k_e and tank.kind != "buried":
        tank.warnings.add(_("in some months the vents hold the whole daily expansion, so nothing is lost standing"))
    volume, density = math.pi / 4 * diameter**2 * outage, mw * p_va / (GAS_CONSTANT * t.vapour)
    k_s, k_p, k_b = 1 / (1 + 0.053 * p_va * outage), 0.75 if stock.crude else 1, 1.0
    turnovers = tank.turnovers(month.turned_m3)
    k_n, barrels = turnover_factor(turnovers), month.throughput_m3 / M3_PER_BBL
    if tank.method == "ap42-2006":
        working = 0.0010 * mw * p_va * barrels * k_n * k_p
    else:
        k_e = min(k_e, 1)
        if vent > 0.031 and k_n * (vent + p_a) / p_a > 1:
            k_b = (p_a / k_n - p_va) / (vent + p_a - p_va)
        working = 5.614 * barrels * k_n * k_p * density * k_b
    standing = 0 if tank.kind == "buried" else month.days * month.held * volume * density * k_e * k_s
    figures = {
        "T_B °R": t.bulk, "T_LA °R": t.surface, "T_V °R": t.vapour, "ΔT_V °R": t.swing, "P_VA psia": p_va,
        "ΔP_V psi": high - low, "M_V": mw, "H_VO ft": outage, "V_V ft³": volume, "W_V lb/ft³": density, "K_E": k_e,
        "K_S": k_s, "Q bbl": barrels, "N": turnovers, "K_N": k_n, "K_P": k_p, "K_B": k_b,
    }  # fmt: skip
    return Losses(celsius(t.surface), figures, standing * KG_PER_LB, working * KG_PER_LB)


def floating_roof(month: Month) -> Losses:
    tank, stock = month.tank, month.stock
    diameter, mph = tank["diameter_m"] * FT_PER_M, month.wind * units.MPH_PER_M_S
    height = tank.get("height_m", 12.0) if tank.method == "ap42-2020" else 0
    t = _temperatures(month, height / tank["diameter_m"])
    p_va, mw, k_c = _psia(month, t.surface), stock.mw(celsius(t.surface)), 0.4 if stock.crude else 1
    if p_va * KPA_PER_PSI < 0.7 or tank["diameter_m"] <= 6:
        tank.warnings.add(_("the equations were made for over 0.7 kPa of vapour and over 6 m of diameter"))
    p_star = pressure_function(p_va, month.air_kpa / KPA_PER_PSI)
    kg_per_mole = p_star * mw * k_c * month.held * month.days / month.days_in_year * KG_PER_LB
    rim = wind_loss(*tank.seal, mph) * diameter
    fittings = sum(count * wind_loss(*factors, 0.7 * mph) for count, factors in tank.fittings)
    seams = 0.0
    if tank.kind == "internal-floating" and tank.deck == "bolted":
        area = math.pi / 4 * diameter**2
        seams = SEAM_FACTOR * tank.get("seams_m", 0.20 * area / FT_PER_M) * FT_PER_M / area * diameter**2
    columns = tank.columns and tank.columns * tank.get("column_m", 0.3048) * FT_PER_M
    barrels, lb_gal = month.throughput_m3 / M3_PER_BBL, month.density / units.KG_M3_PER_LB_GAL if month.yearly_m3 else 0
    withdrawal = 0.943 * barrels * month.clingage * lb_gal / diameter * (1 + columns / diameter)
    figures = {
        "T_B °R": t.bulk, "T_LA °R": t.surface, "P_VA psia": p_va, "P*": p_star, "M_V": mw, "K_C": k_c, "v mph": mph,
        "F_R lb-mol/yr": rim, "F_F lb-mol/yr": fittings, "F_D lb-mol/yr": seams, "Q bbl": barrels,
        "C_S": month.clingage, "W_L lb/gal": lb_gal,
    }  # fmt: skip
    losses = (rim * kg_per_mole, withdrawal * KG_PER_LB, fittings * kg_per_mole, seams * kg_per_mole)
    return Losses(celsius(t.surface), figures, *losses)


def variable_space(month: Month) -> Losses:
    tank = month.tank
    tank.warnings.add(_("the equation for a variable vapour space is unconfirmed"))
    surface = _temperatures(month, 0).surface
    p_va, mw = _psia(month, surface), month.stock.mw(celsius(surface))
    absorbed = 0.25 * tank["expansion_m3"] * tank["transfers"]
    vented = 1 - absorbed / month.yearly_m3 if month.yearly_m3 else 0
    if vented <= 0:
        tank.warnings.add(_("its expansion capacity takes all the displaced vapour, so nothing is lost"))
    per_1000_gal = 0.024 * mw * p_va * max(vented, 0)
    figures = {"T_LA °R": surface, "P_VA psia": p_va, "M_V": mw, "L_V lb/1000 gal": per_1000_gal}
    return Losses(celsius(surface), figures, 0, per_1000_gal * month.throughput_m3 / M3_PER_BBL * 0.042 * KG_PER_LB)


def losses(month: Month) -> Losses:
    return floating_roof(month) if month.tank.kind in FLOATING else fixed_roof(month)
