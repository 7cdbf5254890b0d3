"""The records of the site's other VOC sources. Inputs are SI, but for AP-42's own loss factors."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from fieldkit.i18n import N_
from fieldkit.model.columns import is_null
from fieldkit.model.fields import BENZENE, CARCINOGENIC, CMR, ENROLLED, NAME, REASON, REMOVED, WEIGHT_FRACTION, YEAR
from fieldkit.model.ldar_kinds import IN_ORDER
from fieldkit.model.record import RegisterRow
from fieldkit.model.schema import AnyKind, Check, Field, choices, declare


def _number(label: str, unit: str = "", *, low: float = 0, high: float = 1e12, help: str = "") -> Field:
    return Field(label, "number", low=low, high=high, units=(unit,) if unit else (), help=help)


STOCK = Field(N_("Stock"))
TANK = Field(N_("Tank"), refers="tanks")
MONTH = Field(N_("Month"), "month", low=1, high=12)
THROUGHPUT = _number(N_("Throughput"), "m³", high=1e9)
PRESSURE = _number(N_("Vapour pressure"), "kPa", high=2000)
DENSITY = _number(N_("Density"), "kg/m³", low=300, high=3500)
LIQUID_C = _number(N_("Liquid temperature"), "°C", low=-60, high=250)
BENZENE_OF_VOC = replace(BENZENE, help=N_("Its share of the emitted VOC"))
AP42 = N_("In AP-42's own units")
ANY_STOCK = N_("A stock of yours, or a built-in one")


class OwnStock(RegisterRow):
    stock: Annotated[str, STOCK]
    vapour_mw: Annotated[float | None, _number(N_("Vapour molecular weight"), "g/mol", low=10, high=1000)] = None
    density_kg_m3: Annotated[float | None, DENSITY] = None
    crude: Annotated[bool | None, Field(N_("Crude oil"), "bool")] = None
    benzene: Annotated[float | None, BENZENE_OF_VOC] = None
    antoine_a: Annotated[float | None, _number(N_("Antoine A"), high=30, help=N_("For mmHg and °C"))] = None
    antoine_b: Annotated[float | None, _number(N_("Antoine B"), high=20000)] = None
    antoine_c: Annotated[float | None, _number(N_("Antoine C"), high=500)] = None
    rvp_psi: Annotated[float | None, _number(N_("RVP"), "psi", low=0.1, high=20)] = None
    vapour_pressure_kpa: Annotated[float | None, replace(PRESSURE, help=N_("Taken to hold at every temperature"))] = (
        None
    )
    liquid_mw: Annotated[float | None, _number(N_("Liquid molecular weight"), "g/mol", low=10, high=2000)] = None
    distillation_slope: Annotated[float | None, _number(N_("Distillation slope"), "°F/vol%", low=0.1, high=10)] = None
    carcinogenic: Annotated[bool | None, CARCINOGENIC] = None
    cmr: Annotated[bool | None, CMR] = None


_PROPERTIES = ("density_kg_m3", "antoine_a", "rvp_psi", "vapour_pressure_kpa", "liquid_mw", "distillation_slope")

STOCKS = declare(
    OwnStock,
    "stocks",
    N_("Stocks"),
    key=("stock",),
    checks=(
        Check(
            "vapour_mw",
            N_("it is empty. Fill it in. A row without it can only mark a built-in stock or a mixture, as with cmr"),
            lambda t: is_null(t["vapour_mw"]) & ~np.all([is_null(t[name]) for name in _PROPERTIES], axis=0),
        ),
        Check(
            "antoine_a",
            N_("the three Antoine constants go together. Give all or none"),
            lambda t: (
                (is_null(t["antoine_a"]) != is_null(t["antoine_b"]))
                | (is_null(t["antoine_a"]) != is_null(t["antoine_c"]))
            ),
        ),
    ),
)


class VapourPressure(RegisterRow):
    stock: Annotated[str, replace(STOCK, refers="stocks")]
    t_c: Annotated[float, _number(N_("Temperature"), "°C", low=-60, high=250)]
    vapour_pressure_kpa: Annotated[float, PRESSURE]


VAPOUR_PRESSURES = declare(VapourPressure, "vapour-pressures", N_("Tabulated vapour pressures"), key=("stock", "t_c"))


class MixturePart(RegisterRow):
    stock: Annotated[str, STOCK]
    constituent: Annotated[str, Field(N_("Constituent"), help=ANY_STOCK)]
    fraction: Annotated[float, WEIGHT_FRACTION]


MIXTURES = declare(MixturePart, "mixtures", N_("Mixtures"), key=("stock", "constituent"))


class Weather(RegisterRow):
    month: Annotated[int, MONTH]
    t_min_c: Annotated[float, _number(N_("Daily minimum"), "°C", low=-70, high=45)]
    t_max_c: Annotated[float, _number(N_("Daily maximum"), "°C", low=-60, high=55)]
    solar_mj_m2_day: Annotated[float, _number(N_("Sunshine"), "MJ/m²/day", high=45)]
    wind_m_s: Annotated[float | None, _number(N_("Wind"), "m/s", high=30)] = None
    pressure_kpa: Annotated[float | None, _number(N_("Air pressure"), "kPa", low=55, high=110)] = None
    year: Annotated[int | None, replace(YEAR, help=N_("Empty: any year"))] = None


WEATHER = declare(
    Weather,
    "weather",
    N_("Weather"),
    key=("month", "year"),
    checks=(
        Check("t_min_c", N_("the minimum is above the maximum. Check both"), lambda t: t["t_min_c"] > t["t_max_c"]),
    ),
)

TANK_KINDS = choices(
    N_("cone"), N_("dome"), N_("horizontal"), N_("buried"), N_("internal floating"), N_("external floating"),
    N_("domed floating"), N_("variable"), N_("pressure"),
)  # fmt: skip
DECKS = choices(N_("pontoon"), N_("double deck"), N_("welded"), N_("bolted"))
SHELLS = choices(N_("light rust"), N_("dense rust"), "gunite")


class TankRecord(RegisterRow):
    tank: Annotated[str, replace(TANK, refers="")]
    kind: Annotated[str, Field(N_("Kind"), "choice", choices=TANK_KINDS)]
    stock: Annotated[str, replace(STOCK, help=ANY_STOCK)]
    diameter_m: Annotated[float, _number(N_("Diameter"), "m", low=0.1, high=150)]
    height_m: Annotated[float | None, _number(N_("Shell height"), "m", low=0.1, high=50)] = None
    length_m: Annotated[float | None, _number(N_("Length"), "m", low=0.1, high=100)] = None
    roof_m: Annotated[float | None, _number(N_("Roof height"), "m", high=40, help=N_("Above the shell"))] = None
    liquid_m: Annotated[float | None, _number(N_("Mean level"), "m", high=50)] = None
    max_liquid_m: Annotated[float | None, _number(N_("Highest level"), "m", low=0.01, high=50)] = None
    min_liquid_m: Annotated[float | None, _number(N_("Lowest level"), "m", high=50)] = None
    throughput_m3: Annotated[float | None, THROUGHPUT] = None
    absorptance: Annotated[float | None, Field(N_("Absorptance"), "fraction")] = None
    paint: Annotated[str | None, Field(N_("Paint"))] = None
    seal: Annotated[str | None, Field(N_("Rim seal"))] = None
    kra: Annotated[float | None, _number(N_("KRa"), high=100, help=AP42)] = None
    krb: Annotated[float | None, _number(N_("KRb"), high=100, help=AP42)] = None
    n: Annotated[float | None, _number(N_("Wind exponent n"), high=6)] = None
    deck: Annotated[str | None, Field(N_("Deck"), "choice", choices=DECKS)] = None
    seams_m: Annotated[float | None, _number(N_("Length of deck seams"), "m", high=1e5)] = None
    columns: Annotated[int | None, Field(N_("Columns"), "integer", high=200)] = None
    column_m: Annotated[float | None, _number(N_("Column width"), "m", low=0.01, high=2)] = None
    shell: Annotated[str | None, Field(N_("Shell condition"), "choice", choices=SHELLS)] = None
    vent_kpa: Annotated[float | None, _number(N_("Vent pressure"), "kPa", high=20)] = None
    vacuum_kpa: Annotated[float | None, _number(N_("Vent vacuum"), "kPa", low=-20, high=20)] = None
    indoor: Annotated[bool | None, Field(N_("Indoor"), "bool")] = None
    liquid_c: Annotated[float | None, replace(LIQUID_C, help=N_("For a heated tank"))] = None
    expansion_m3: Annotated[float | None, _number(N_("Expansion capacity"), "m³")] = None
    transfers: Annotated[int | None, Field(N_("Transfers a year"), "integer")] = None
    owner: Annotated[str | None, Field(N_("Owner"))] = None
    snap: Annotated[str | None, Field(N_("SNAP activity"))] = None
    enrolled: Annotated[str | None, ENROLLED] = None
    removed: Annotated[str | None, REMOVED] = None


TANKS = declare(
    TankRecord,
    "tanks",
    N_("Tanks"),
    key=("tank",),
    dated=tuple(name for name in TankRecord.__annotations__ if name not in ("tank", "enrolled", "removed")),
    checks=(
        IN_ORDER,
        Check(
            "liquid_m",
            N_("the liquid level is above the shell. Check the levels and the height, in metres"),
            lambda t: (t["liquid_m"] > t["height_m"]) | (t["max_liquid_m"] > t["height_m"]),
        ),
        Check(
            "max_liquid_m",
            N_("the levels are out of order. They run lowest, mean, highest"),
            lambda t: (t["liquid_m"] > t["max_liquid_m"]) | (t["min_liquid_m"] >= t["max_liquid_m"]),
        ),
    ),
)


class Movement(RegisterRow):
    tank: Annotated[str, TANK]
    year: Annotated[int, YEAR]
    throughput_m3: Annotated[float, THROUGHPUT]
    month: Annotated[int | None, MONTH] = None
    stock: Annotated[str | None, STOCK] = None


MOVEMENTS = declare(Movement, "movements", N_("Tank movements"), key=("tank", "year", "month", "stock"))


class Fitting(RegisterRow):
    tank: Annotated[str, TANK]
    fitting: Annotated[str, Field(N_("Fitting"))]
    count: Annotated[int, Field(N_("Count"), "integer", high=5000)]
    kfa: Annotated[float | None, _number(N_("KFa"), high=1000, help=AP42)] = None
    kfb: Annotated[float | None, _number(N_("KFb"), high=1000, help=AP42)] = None
    m: Annotated[float | None, _number(N_("Wind exponent m"), high=6)] = None


# A fitting that was added on a day has no count before it.
FITTINGS = declare(
    Fitting, "fittings", N_("Deck fittings"), key=("tank", "fitting"), dated=("count", "kfa", "kfb", "m")
)

SOURCES = choices(
    N_("loading"), N_("vapour recovery"), N_("service station"), N_("waste water"), N_("process area"),
    N_("cooling tower"), N_("furnace"), N_("blowdown"), N_("flare"), N_("petrol storage"), N_("other"),
)  # fmt: skip
FILLINGS = choices(N_("submerged"), N_("splash"))


class Activity(RegisterRow):
    source: Annotated[str, Field(N_("Source"), "choice", choices=SOURCES)]
    year: Annotated[int, YEAR]
    quantity: Annotated[float, _number(N_("Quantity"), help=N_("`fieldkit library activities` gives cases and units"))]
    case: Annotated[str | None, Field(N_("Case"))] = None
    name: Annotated[str | None, NAME] = None
    factor: Annotated[float | None, _number(N_("Factor"), help=N_("kg for each unit of the quantity"))] = None
    reason: Annotated[str | None, replace(REASON, help=N_("Why this factor"))] = None
    stock: Annotated[str | None, STOCK] = None
    benzene: Annotated[float | None, BENZENE_OF_VOC] = None
    filling: Annotated[str | None, Field(N_("Filling"), "choice", choices=FILLINGS)] = None
    recovery: Annotated[float | None, Field(N_("Share recovered"), "fraction")] = None
    liquid_c: Annotated[float | None, LIQUID_C] = None
    air_c: Annotated[float | None, _number(N_("Air temperature"), "°C", low=-50, high=50)] = None
    water_c: Annotated[float | None, _number(N_("Water temperature"), "°C", high=100)] = None
    tbp10_c: Annotated[float | None, _number(N_("10% boiling point"), "°C", high=600)] = None
    water_m3: Annotated[float | None, _number(N_("Water treated"), "m³")] = None
    density_kg_m3: Annotated[float | None, DENSITY] = None
    cmr: Annotated[bool | None, replace(CMR, help=N_("Empty: as its stock"))] = None


ACTIVITIES = declare(
    Activity,
    "activities",
    N_("Other sources"),
    key=("source", "year", "case", "name"),
    checks=(
        Check(
            "reason",
            N_("a factor of your own needs its reason, which the report prints. Fill it in"),
            lambda t: ~is_null(t["factor"]) & is_null(t["reason"]),
        ),
    ),
)

KINDS: tuple[AnyKind, ...] = (STOCKS, VAPOUR_PRESSURES, MIXTURES, WEATHER, TANKS, MOVEMENTS, FITTINGS, ACTIVITIES)
