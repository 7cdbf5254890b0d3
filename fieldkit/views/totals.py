"""Emissions, tanks and the inventory as lists."""

from collections.abc import Sequence
from dataclasses import asdict
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.emissions.rates import METHODS
from fieldkit.emissions.result import Emissions, exact
from fieldkit.emissions.totals import component_emissions
from fieldkit.i18n import N_, show, show_number
from fieldkit.inventory.tanks import LOSSES, TankYear
from fieldkit.inventory.whole import ALL_SOURCES, Inventory
from fieldkit.model.columns import Row
from fieldkit.model.fields import SERVICES
from fieldkit.model.ldar_kinds import BAGGING, OGI
from fieldkit.model.periods import Period
from fieldkit.model.schema import choices
from fieldkit.store.records import Records

RULES = choices(
    N_("average"), N_("leak"), N_("no leak"), N_("correlation"), N_("unit specific"), N_("default zero"), N_("pegged"),
    N_("ogi leak"), N_("ogi no leak"),
)  # fmt: skip
RESTS_ON = {
    "pegged_kg": N_("pegged readings"),
    "average_kg": N_("average factors"),
    "default_zero_kg": N_("default zeros"),
    "substitute_kg": N_("substitute rows"),
    "default_stream_kg": N_("components with no stream"),
    "unconfirmed_kg": N_("unconfirmed figures"),
}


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
            pairs.append((name, f"{show_number(kg, 1 if kg >= 1 else 4)} kg"))
    pairs.append((_("Components"), f"{show(result.components)} ({by_rule})"))
    if shares:
        pairs.append((_("Rests on"), ", ".join(shares)))
    return pairs


def groups(result: Emissions, by: Sequence[str]) -> Listing:
    return Listing([*by, "components", "toc_kg", "voc_kg", "benzene_kg"], result.groups).filled()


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
            rows.append(
                {"method": method, "toc_kg": result.toc_kg, "voc_kg": result.voc_kg, "benzene_kg": result.benzene_kg}
            )
    return Listing(["method", "toc_kg", "voc_kg", "benzene_kg"], rows, words={"method": METHODS}).filled()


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


def gap_listing(result: Inventory) -> Listing:
    return Listing(["source", "name", "reason"], result.not_estimated, words={"source": ALL_SOURCES}).filled()
