"""The whole site's VOC, with nothing counted twice and every gap listed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from gettext import gettext as _
from typing import TypedDict

from fieldkit.emissions.rates import METHODS
from fieldkit.emissions.result import Emissions, exact
from fieldkit.emissions.totals import component_emissions
from fieldkit.errors import FieldkitError
from fieldkit.i18n import N_, show
from fieldkit.inventory.activities import Source, activity, recovery_stack
from fieldkit.inventory.stocks import BENZENE_SHARE, Stocks
from fieldkit.inventory.tanks import TankYear, tank_year
from fieldkit.model.columns import Row
from fieldkit.model.inventory_kinds import ACTIVITIES, SOURCES
from fieldkit.model.ldar_kinds import UNTAGGED
from fieldkit.model.schema import choices
from fieldkit.store.records import Records

ALL_SOURCES = choices(N_("components"), N_("tanks")) | SOURCES
# Allegato H, appendix A, asks for each of these.
REQUIRED = ("components", "tanks", "loading", "waste-water", "cooling-tower", "furnace", "blowdown", "flare")


class Span(TypedDict):
    low_kg: float
    high_kg: float


@dataclass
class Inventory:
    voc_kg: float = 0
    benzene_kg: float = 0
    sources: list[Source] = field(default_factory=list)
    cross_checks: list[Source] = field(default_factory=list)
    not_estimated: list[Row] = field(default_factory=list)
    settings: Row = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    range: Span = field(default_factory=lambda: Span(low_kg=0, high_kg=0))  # of the VOC
    carried_kg: float = 0  # of VOC, beside the total and not in it

    def gap(self, source: str, name: str | None, reason: object) -> None:
        self.not_estimated.append({"source": source, "name": name, "reason": str(reason).rstrip(".")})


@dataclass(kw_only=True)
class Parts:
    year: int
    method: str
    tank_method: str
    components: Emissions | None
    tanks: TankYear | FieldkitError  # or why there is no estimate of any


def parts_of(
    records: Records,
    year: int,
    method: str | None = None,
    tank_method: str | None = None,
    by: Sequence[str] = (),
    must_have_tanks: bool = True,
) -> Parts:
    """`by` groups the components. A tank method that is asked for by name must work, if `must_have_tanks`."""
    has_components = len(records.register) or len(records.facts_giving(UNTAGGED, "kg_h"))
    components = component_emissions(records, year, method, by) if has_components else None
    tanks: TankYear | FieldkitError
    try:
        tanks = tank_year(records, year, tank_method)
    except FieldkitError as error:
        if tank_method and must_have_tanks:
            raise
        tanks = error
    method, tank_method = method or records.settings.method, tank_method or records.settings.tank_method
    return Parts(year=year, method=method, tank_method=tank_method, components=components, tanks=tanks)


def _of_components(result: Emissions) -> Source:
    unknown = result.voc_without_benzene_kg
    notes = [_("where a stream has no benzene figure, benzene is the manual's 0.9% of VOC")] if unknown else []
    benzene = (result.benzene_kg or 0) + unknown * BENZENE_SHARE
    basis = _(METHODS[result.settings["method"]])
    return Source(
        "components",
        None,
        result.voc_kg,
        exact(benzene),
        basis,
        notes=notes,
        cmr_kg=result.cmr_kg,
        unmarked_kg=result.voc_unmarked_kg,
    )


def _of_tanks(tanks: TankYear) -> Source:
    has_default = any(tank["defaults"].get("benzene") == show(BENZENE_SHARE) for tank in tanks.tanks)
    notes = [_("where a stock has no benzene figure, benzene is the manual's 0.9% of VOC")] if has_default else []
    basis = tanks.settings["method"]
    return Source(
        "tanks",
        None,
        tanks.voc_kg,
        tanks.benzene_kg,
        basis,
        notes=notes,
        cmr_kg=tanks.cmr_kg,
        unmarked_kg=tanks.unmarked_kg,
    )


def _of_activities(records: Records, year: int, has_tanks: bool, whole: Inventory) -> list[Source]:
    rows, stocks, found = records.all(ACTIVITIES, year=year), Stocks(records, "2020"), []
    measured = {row.name for row in rows if row.source == "vapour-recovery"}
    for row in rows:
        try:
            if row.source == "vapour-recovery":
                feeding = [
                    other for other in rows if other.source == "loading" and other.recovery and other.name == row.name
                ]
                source = recovery_stack(row, feeding, stocks)
            else:
                source = activity(row, stocks)
        except FieldkitError as error:
            whole.gap(row.source, row.name or row.case, error)
            continue
        # A measured stack replaces the estimate of the loading that feeds it, and tanks bring their own benzene.
        source.counted &= not (row.source == "loading" and row.recovery and row.name in measured)
        source.counted &= not (row.source == "petrol-storage" and has_tanks)
        found.append(source)
    return found


def _add_range(whole: Inventory, components: Emissions | None) -> None:
    others = sum(source.voc_kg or 0 for source in whole.sources if source.source != "components")
    low, high = (components.range["voc_low_kg"], components.range["voc_high_kg"]) if components else (0, 0)
    whole.range = Span(low_kg=min(exact(others + low), whole.voc_kg), high_kg=max(exact(others + high), whole.voc_kg))
    whole.carried_kg = components.carried_voc_kg if components else 0
    if others:
        whole.notes.append(_("The range is the components' alone. The site's data give none for its other sources."))


def added_up(records: Records, parts: Parts) -> Inventory:
    whole, found, tanks = Inventory(), [], parts.tanks
    if parts.components:
        found.append(_of_components(parts.components))
        whole.notes += parts.components.notes
    if isinstance(tanks, FieldkitError):
        whole.gap("tanks", None, tanks)
    else:
        found += [_of_tanks(tanks)] if tanks.tanks else []
        whole.notes += tanks.notes
        for item in tanks.not_estimated:
            whole.gap("tanks", item["tank"], item["reason"])
    found += _of_activities(records, parts.year, any(source.source == "tanks" for source in found), whole)
    for source in found:
        (whole.sources if source.counted else whole.cross_checks).append(source)
        label = " ".join(filter(None, (_(ALL_SOURCES[source.source]), source.name)))
        whole.notes += [f"{label}: {note}." for note in source.notes]
    heard = {source.source for source in whole.sources} | {gap["source"] for gap in whole.not_estimated}
    for name in REQUIRED:
        if name not in heard:
            whole.gap(name, None, _("nothing is recorded for {year}").format(year=parts.year))
    whole.voc_kg = exact(sum(source.voc_kg or 0 for source in whole.sources))
    whole.benzene_kg = exact(sum(source.benzene_kg or 0 for source in whole.sources))
    _add_range(whole, parts.components)
    whole.settings = {
        "year": parts.year,
        "method": parts.method,
        "tank_method": parts.tank_method,
        "digest": records.digest,
    }
    return whole


def site_inventory(records: Records, year: int, method: str | None = None, tank_method: str | None = None) -> Inventory:
    return added_up(records, parts_of(records, year, method, tank_method))
