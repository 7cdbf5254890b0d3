"""The records of the site's other VOC sources. Inputs are SI, but for AP-42's own loss factors."""

from dataclasses import replace

from fieldkit.i18n import N_
from fieldkit.model.columns import is_null
from fieldkit.model.ldar_kinds import BENZENE, REASON
from fieldkit.model.schema import Check, Field, Kind, choices


def _number(name: str, label: str, unit: str = "", low: float = 0, high: float = 1e12, help: str = "") -> Field:
    return Field(name, label, "number", low=low, high=high, units=(unit,) if unit else (), help=help)


def _needed(field: Field) -> Field:
    return replace(field, required=True)


STOCK = Field("stock", N_("Stock"), required=True)
TANK = Field("tank", N_("Tank"), required=True, refers="tanks")
YEAR = Field("year", N_("Year"), "integer", low=1950, high=2200)
MONTH = Field("month", N_("Month"), "month", low=1, high=12)
THROUGHPUT = _number("throughput_m3", N_("Throughput"), "m³", high=1e9)
PRESSURE = _number("vapour_pressure_kpa", N_("Vapour pressure"), "kPa", high=2000)
AP42 = N_("In AP-42's own units")

STOCKS = Kind(
    "stocks",
    N_("Stocks"),
    (
        STOCK,
        _needed(_number("vapour_mw", N_("Vapour molecular weight"), "g/mol", 10, 1000)),
        _number("density_kg_m3", N_("Density"), "kg/m³", 300, 3500),
        Field("crude", N_("Crude oil"), "bool"),
        replace(BENZENE, help=N_("Its share of the emitted VOC")),
        _number("antoine_a", N_("Antoine A"), high=30, help=N_("For mmHg and °C")),
        _number("antoine_b", N_("Antoine B"), high=20000),
        _number("antoine_c", N_("Antoine C"), high=500),
        _number("rvp_psi", N_("RVP"), "psi", 0.1, 20),
        replace(PRESSURE, help=N_("Taken to hold at every temperature")),
        _number("liquid_mw", N_("Liquid molecular weight"), "g/mol", 10, 2000),
        _number("distillation_slope", N_("Distillation slope"), "°F/vol%", 0.1, 10),
    ),
    key=("stock",),
    checks=(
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

VAPOUR_PRESSURES = Kind(
    "vapour-pressures",
    N_("Tabulated vapour pressures"),
    (replace(STOCK, refers="stocks"), _needed(_number("t_c", N_("Temperature"), "°C", -60, 250)), _needed(PRESSURE)),
    key=("stock", "t_c"),
)

MIXTURES = Kind(
    "mixtures",
    N_("Mixtures"),
    (
        STOCK,
        Field("constituent", N_("Constituent"), required=True, help=N_("A stock of yours, or a built-in one")),
        Field("fraction", N_("Weight fraction"), "fraction", required=True),
    ),
    key=("stock", "constituent"),
)

WEATHER = Kind(
    "weather",
    N_("Weather"),
    (
        _needed(MONTH),
        _needed(_number("t_min_c", N_("Daily minimum"), "°C", -70, 45)),
        _needed(_number("t_max_c", N_("Daily maximum"), "°C", -60, 55)),
        _needed(_number("solar_mj_m2_day", N_("Sunshine"), "MJ/m²/day", 0, 45)),
        _number("wind_m_s", N_("Wind"), "m/s", 0, 30),
        _number("pressure_kpa", N_("Air pressure"), "kPa", 55, 110),
        replace(YEAR, help=N_("Empty: any year")),
    ),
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
TANKS = Kind(
    "tanks",
    N_("Tanks"),
    (
        replace(TANK, refers=""),
        Field("kind", N_("Kind"), "choice", required=True, choices=TANK_KINDS),
        replace(STOCK, help=N_("A stock of yours, or a built-in one")),
        _needed(_number("diameter_m", N_("Diameter"), "m", 0.1, 150)),
        _number("height_m", N_("Shell height"), "m", 0.1, 50),
        _number("length_m", N_("Length"), "m", 0.1, 100),
        _number("roof_m", N_("Roof height"), "m", 0, 40, N_("Above the shell")),
        _number("liquid_m", N_("Mean level"), "m", 0, 50),
        _number("max_liquid_m", N_("Highest level"), "m", 0.01, 50),
        _number("min_liquid_m", N_("Lowest level"), "m", 0, 50),
        THROUGHPUT,
        Field("absorptance", N_("Absorptance"), "fraction"),
        Field("paint", N_("Paint")),
        Field("seal", N_("Rim seal")),
        _number("kra", N_("KRa"), high=100, help=AP42),
        _number("krb", N_("KRb"), high=100, help=AP42),
        _number("n", N_("Wind exponent n"), high=6),
        Field("deck", N_("Deck"), "choice", choices=DECKS),
        _number("seams_m", N_("Length of deck seams"), "m", high=1e5),
        Field("columns", N_("Columns"), "integer", high=200),
        _number("column_m", N_("Column width"), "m", 0.01, 2),
        Field("shell", N_("Shell condition"), "choice", choices=choices(N_("light rust"), N_("dense rust"), "gunite")),
        _number("vent_kpa", N_("Vent pressure"), "kPa", 0, 20),
        _number("vacuum_kpa", N_("Vent vacuum"), "kPa", -20, 20),
        Field("indoor", N_("Indoor"), "bool"),
        _number("liquid_c", N_("Liquid temperature"), "°C", -60, 250, N_("For a heated tank")),
        _number("expansion_m3", N_("Expansion capacity"), "m³"),
        Field("transfers", N_("Transfers a year"), "integer"),
        Field("owner", N_("Owner")),
        Field("snap", N_("SNAP activity")),
    ),
    key=("tank",),
    checks=(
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

MOVEMENTS = Kind(
    "movements",
    N_("Tank movements"),
    (TANK, _needed(YEAR), _needed(THROUGHPUT), MONTH, replace(STOCK, required=False)),
    key=("tank", "year", "month", "stock"),
)

FITTINGS = Kind(
    "fittings",
    N_("Deck fittings"),
    (
        TANK,
        Field("fitting", N_("Fitting"), required=True),
        Field("count", N_("Count"), "integer", required=True, high=5000),
        _number("kfa", N_("KFa"), high=1000, help=AP42),
        _number("kfb", N_("KFb"), high=1000, help=AP42),
        _number("m", N_("Wind exponent m"), high=6),
    ),
    key=("tank", "fitting"),
)

SOURCES = choices(
    N_("loading"), N_("vapour recovery"), N_("service station"), N_("waste water"), N_("process area"),
    N_("cooling tower"), N_("furnace"), N_("blowdown"), N_("flare"), N_("petrol storage"), N_("other"),
)  # fmt: skip
ACTIVITIES = Kind(
    "activities",
    N_("Other sources"),
    (
        Field("source", N_("Source"), "choice", required=True, choices=SOURCES),
        _needed(YEAR),
        _needed(_number("quantity", N_("Quantity"), help=N_("`fieldkit library activities` gives cases and units"))),
        Field("case", N_("Case")),
        Field("name", N_("Name")),
        _number("factor", N_("Factor"), help=N_("kg for each unit of the quantity")),
        replace(REASON, help=N_("Why this factor")),
        replace(STOCK, required=False),
        replace(BENZENE, help=N_("Its share of the emitted VOC")),
        Field("filling", N_("Filling"), "choice", choices=choices(N_("submerged"), N_("splash"))),
        Field("recovery", N_("Share recovered"), "fraction"),
        _number("liquid_c", N_("Liquid temperature"), "°C", -60, 250),
        _number("air_c", N_("Air temperature"), "°C", -50, 50),
        _number("water_c", N_("Water temperature"), "°C", 0, 100),
        _number("tbp10_c", N_("10% boiling point"), "°C", 0, 600),
        _number("water_m3", N_("Water treated"), "m³"),
        STOCKS["density_kg_m3"],
    ),
    key=("source", "year", "case", "name"),
    checks=(
        Check(
            "reason",
            N_("a factor of your own needs its reason, which the report prints. Fill it in"),
            lambda t: ~is_null(t["factor"]) & is_null(t["reason"]),
        ),
    ),
)

KINDS = (STOCKS, VAPOUR_PRESSURES, MIXTURES, WEATHER, TANKS, MOVEMENTS, FITTINGS, ACTIVITIES)
