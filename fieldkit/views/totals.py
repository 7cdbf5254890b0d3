"""Emissions, tanks and the inventory as lists."""

from collections.abc import Sequence
from dataclasses import asdict
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.emissions.narrowing import ACTIONS
from fieldkit.emissions.rates import METHODS
from fieldkit.emissions.result import Emissions, exact
from fieldkit.emissions.totals import component_emissions
from fieldkit.i18n import N_, show, show_number
from fieldkit.inventory.tanks import LOSSES, TankYear
from fieldkit.inventory.whole import ALL_SOURCES, Inventory
from fieldkit.measures import show_mass
from fieldkit.model.columns import Row
from fieldkit.model.fields import SERVICES
from fieldkit.model.ldar_kinds import BAGGING, OGI
from fieldkit.model.periods import Period
from fieldkit.model.schema import choices
from fieldkit.store.records import Records

RULES = choices(
    N_("average"), N_("leak"), N_("no leak"), N_("correlation"), N_("unit specific"), N_("default zero"), N_("pegged"),
    N_("ogi leak"), N_("ogi no leak"), N_("measured"), N_("below range"),
)  # fmt: skip
RESTS_ON = {
    "measured_kg": N_("measured rates"),
    "vent_kg": N_("designed vents"),
    "pegged_kg": N_("pegged readings"),
    "average_kg": N_("average factors"),
    "default_zero_kg": N_("default zeros"),
    "substitute_kg": N_("substitute rows"),
    "default_stream_kg": N_("components with no stream"),
    "unconfirmed_kg": N_("unconfirmed figures"),
}


def range_text(low_kg: float, high_kg: float) -> str:
    return f"{show_mass(low_kg)} – {show_mass(high_kg)}"


def carried_text(kg: float, of: str) -> str:
    return _("{mass} of {species} in earlier years, and not in this total").format(mass=show_mass(kg), species=of)


def beside_total(result: Emissions) -> list[tuple[str, str]]:
    pairs = [(_("Range of the TOC"), range_text(result.range["low_kg"], result.range["high_kg"]))]
    if result.voc_kg != result.toc_kg:
        pairs.append((_("Range of the VOC"), range_text(result.range["voc_low_kg"], result.range["voc_high_kg"])))
    if round(result.carried_kg, 4):
        pairs.append((_("Carried"), carried_text(result.carried_kg, _("TOC"))))
    return pairs


def advice(result: Emissions) -> list[str]:
    """What would narrow the range, the most first."""
    lines = []
    for rank, step in enumerate(result.narrowing, 1):
        text = f"{rank}. {_(ACTIONS[step['action']]).format(count=show(step['components']))}"
        width = _("{mass} of TOC").format(mass=show_mass(step["width_kg"]))
        lines.append(f"{text}: {width}." if step["width_kg"] else f"{text}.")
    return lines


def narrowing_listing(result: Emissions) -> Listing:
    rows = [
        {"step": rank, **step, "advice": line}
        for rank, (step, line) in enumerate(zip(result.narrowing, advice(result), strict=True), 1)
    ]
    columns = ["action", "components", "width_kg", "tags", "advice"]
    return Listing(columns, rows, words={"action": choices(N_("read"), N_("measure"), N_("read more often"))})


def inventory_summary(result: Inventory) -> list[tuple[str, str]]:
    pairs = [(_("VOC"), show_mass(result.voc_kg)), (_("Benzene"), show_mass(result.benzene_kg))]
    pairs.append((_("Range of the VOC"), range_text(**result.range)))
    if round(result.carried_kg, 4):
        pairs.append((_("Carried"), carried_text(result.carried_kg, _("VOC"))))
    return pairs


def summary(result: Emissions) -> list[tuple[str, str]]:
    masses = {
        _("TOC"): result.toc_kg,
        _("VOC"): result.voc_kg,
        _("Methane"): result.methane_kg or None,
        _("Benzene"): result.benzene_kg,
    }
    shares = [
        f"{_(RESTS_ON[key])} {show_number(100 * kg / result.toc_kg, 1)}%" for key, kg in result.rests_on.items() if kg
    ]
    by_rule = ", ".join(f"{_(RULES[rule])} {show(count)}" for rule, count in result.basis.items())
    pairs = [(_("Method"), _(METHODS[result.settings["method"]]))]
    for name, kg in (masses | result.constituents_kg).items():
        if kg is not None:
            pairs.append((name, show_mass(kg)))
    pairs += beside_total(result)
    pairs.append((_("Components"), f"{show(result.components)} ({by_rule})"))
    if shares:
        pairs.append((_("Rests on"), ", ".join(shares)))
    return pairs


def groups(result: Emissions, by: Sequence[str]) -> Listing:
    rows = [{key: value for key, value in row.items() if key != "range"} | row["range"] for row in result.groups]
    return Listing([*by, "components", "toc_kg", "voc_kg", "benzene_kg", "low_kg", "high_kg"], rows).filled()


def by_method(
    records: Records,
    period: Period,
    *,
    unit: str | None = None,
    interval: str | None = None,
    ignore_streams: bool = False,
) -> Listing:
    """Every method that the site has the data for. They can differ tenfold."""
    rows = []
    for method in METHODS:
        needs = {"unit-specific": BAGGING, "ogi": OGI}.get(method)
        if not needs or len(records.facts(needs, ())):
            result = component_emissions(
                records, period, method, interval=interval, ignore_streams=ignore_streams, unit=unit
            )
            masses = {"toc_kg": result.toc_kg, "voc_kg": result.voc_kg, "benzene_kg": result.benzene_kg}
            rows.append({"method": method, **masses, **result.range, "carried_kg": result.carried_kg})
    columns = ["method", "toc_kg", "voc_kg", "benzene_kg", "low_kg", "high_kg"]
    return Listing(columns, rows, words={"method": METHODS}).filled()


def by_plant_and_service(result: Emissions) -> Listing:
    """Tonnes of VOC: a row for each plant, a column for each service."""
    services = [service for service in SERVICES if any(row["service"] == service for row in result.groups)]
    plants: dict[str, Row] = {}
    for row in result.groups:
        for name in (row["unit"] or "—", ""):
            line = plants.setdefault(name, {"unit": name or _("Total")} | {f"{s}_t": 0.0 for s in (*services, "voc")})
            for key in (f"{row['service']}_t", "voc_t"):
                line[key] = exact(line[key] + row["voc_kg"] / 1000)
    labels = {f"{service}_t": f"{_(SERVICES[service])} (t)" for service in services}
    return Listing(
        ["unit", *labels, "voc_t"], [plants[name] for name in sorted(plants, key=lambda name: not name)], labels=labels
    )


def tank_listing(result: TankYear, by: Sequence[str] = ()) -> Listing:
    return Listing([*(by or ("tank", "kind", "stock")), *LOSSES, "total_kg"], result.groups if by else result.tanks)


def source_listing(result: Inventory, cross_checks: bool = False) -> Listing:
    rows = [asdict(source) for source in (result.cross_checks if cross_checks else result.sources)]
    return Listing(
        ["source", "name", "voc_kg", "benzene_kg", "basis", "reason"], rows, words={"source": ALL_SOURCES}
    ).filled()


def gap_listing(gaps: list[Row]) -> Listing:
    return Listing(["source", "name", "reason"], gaps, words={"source": ALL_SOURCES}).filled()
