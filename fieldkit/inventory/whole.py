"""The whole site's VOC, with nothing counted twice and every gap listed."""

from dataclasses import dataclass, field
from gettext import gettext as _

from fieldkit.emissions.rates import METHODS
from fieldkit.emissions.result import exact
from fieldkit.emissions.totals import component_emissions
from fieldkit.errors import FieldkitError
from fieldkit.i18n import N_
from fieldkit.inventory.activities import Source, activity
from fieldkit.inventory.manual import BENZENE_SHARE
from fieldkit.inventory.stocks import Stocks
from fieldkit.inventory.tanks import tank_year
from fieldkit.model.columns import Row
from fieldkit.model.inventory_kinds import ACTIVITIES, SOURCES
from fieldkit.model.schema import choices
from fieldkit.store.records import Records

ALL_SOURCES = choices(N_("components"), N_("tanks")) | SOURCES
# Allegato H, appendix A, asks for each of these.
REQUIRED = ("components", "tanks", "loading", "waste-water", "cooling-tower", "furnace", "blowdown", "flare")


@dataclass
class Inventory:
    voc_kg: float = 0
    benzene_kg: float = 0
    sources: list[Source] = field(default_factory=list)
    cross_checks: list[Source] = field(default_factory=list)
    not_estimated: list[Row] = field(default_factory=list)
    settings: Row = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def gap(self, source: str, name: str | None, reason: object) -> None:
        self.not_estimated.append({"source": source, "name": name, "reason": str(reason).rstrip(".")})


def _components(records: Records, year: int, method: str | None) -> Source:
    result = component_emissions(records, year, method)
    unknown = result.voc_without_benzene_kg
    notes = [_("where a stream has no benzene figure, benzene is the manual's 0.9% of VOC")] if unknown else []
    benzene = (result.benzene_kg or 0) + unknown * BENZENE_SHARE
    return Source("components", None, result.voc_kg, exact(benzene), _(METHODS[result.settings["method"]]), notes=notes)


def site_inventory(records: Records, year: int, method: str | None = None, tank_method: str | None = None) -> Inventory:
    whole, found = Inventory(), []
    if len(records.register):
        found.append(_components(records, year, method))
    tanks = None
    try:
        tanks = tank_year(records, year, tank_method)
    except FieldkitError as error:
        if tank_method:
            raise
        whole.gap("tanks", None, error)
    if tanks:
        found += (
            [Source("tanks", None, tanks.voc_kg, tanks.benzene_kg, tanks.settings["method"])] if tanks.tanks else []
        )
        whole.notes += tanks.notes
        for item in tanks.not_estimated:
            whole.gap("tanks", item["tank"], item["reason"])
    rows, stocks = records.all(ACTIVITIES, year=year), Stocks(records, "2020")
    measured = {row.name for row in rows if row.source == "vapour-recovery"}
    for row in rows:
        try:
            source = activity(row, stocks)
        except FieldkitError as error:
            whole.gap(row.source, row.name or row.case, error)
            continue
        # A measured stack replaces the estimate of the loading that feeds it, and tanks bring their own benzene.
        source.counted &= not (row.source == "loading" and row.recovery and row.name in measured)
        source.counted &= not (row.source == "petrol-storage" and tanks and tanks.tanks)
        found.append(source)
    for source in found:
        (whole.sources if source.counted else whole.cross_checks).append(source)
        label = " ".join(filter(None, (_(ALL_SOURCES[source.source]), source.name)))
        whole.notes += [f"{label}: {note}." for note in source.notes]
    heard = {source.source for source in whole.sources} | {gap["source"] for gap in whole.not_estimated}
    for name in REQUIRED:
        if name not in heard:
            whole.gap(name, None, _("nothing is recorded for {year}").format(year=year))
    whole.voc_kg = exact(sum(source.voc_kg or 0 for source in whole.sources))
    whole.benzene_kg = exact(sum(source.benzene_kg or 0 for source in whole.sources))
    chosen = {"method": method or records.settings.method, "tank_method": tank_method or records.settings.tank_method}
    whole.settings = {"year": year, **chosen, "digest": records.digest}
    return whole
