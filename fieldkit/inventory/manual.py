"""The formulas of the 2003 environmental reporting manual (section 2.2), as printed."""

from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.inventory import library
from fieldkit.inventory.tank import FLOATING, Losses, Month
from fieldkit.inventory.units import fahrenheit

OIL_DENSITY = 600  # kg/m³
LOADING_BENZENE_KG_M3 = {"splash": 0.0129, "submerged": 0.0053, "recovery": 0.00036}
STORAGE_BENZENE_KG_M3 = {"fixed-roof": 0.0005, "filling": 0.0103, "emptying": 0.0041}
WATER_BENZENE_KG_M3 = {"separator": 0.00016, "flotation": 0.00048}


def floating_roof(month: Month) -> Losses:
    """The manual calls the first term a working loss. It is the rim seal's, with wind and vapour pressure frozen."""
    tank = month.tank
    if tank.kind not in FLOATING:
        raise FieldkitError(_("the 2003 manual has formulas for floating roofs only"))
    k_c, mw, clingage, density = (0.4, 50, 0.0103, 850) if month.stock.crude else (1.0, 64, 0.0026, 750)
    if not month.stock.crude and month.stock.pressure_kpa(20) < 15:
        tank.warnings.add(_("the manual knows only petrol and crude, and this stock is far less volatile than petrol"))
    seal = library.lookup("seals", tank.get("seal", "mechanical shoe"))[0]["name"]
    k_s, n = (0.8, 1.2) if "secondary" in seal else (1.2, 1.5)
    yearly = 0.365 * k_s * 6.26**n * mw * k_c * tank["diameter_m"]
    moving = 0.004 * clingage * density * month.throughput_m3 / tank["diameter_m"]
    figures = {"Ks": k_s, "n": n, "Mv": mw, "Kc": k_c, "C": clingage, "d": density, "MOV m³": month.throughput_m3}
    return Losses(20, figures, yearly * month.held / 12, moving)


def basin_percent(air_c: float, tbp10_c: float, water_c: float) -> float:
    """The share of incoming oil that evaporates. The formula takes °F, and goes negative in the cold."""
    return -6.6339 + 0.0319 * fahrenheit(air_c) - 0.0286 * fahrenheit(tbp10_c) + 0.2145 * fahrenheit(water_c)
