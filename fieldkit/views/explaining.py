"""One component's sum, or one tank's, laid out to be checked."""

from dataclasses import dataclass
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.emissions.explain import steps
from fieldkit.emissions.ledger import ledger
from fieldkit.emissions.totals import totals
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.inventory.tanks import LOSSES, METHODS, tank_year
from fieldkit.measures import converted, is_us, relabelled, show_amount, show_mass
from fieldkit.model.columns import Row
from fieldkit.model.inventory_kinds import TANKS
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.periods import Period
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.views import totals as listings


@dataclass
class Explanation:
    result: Row
    pairs: list[tuple[str, str]]
    listing: Listing
    notes: list[str]


def is_tank(site: Site, name: str, method: str | None) -> bool:
    """Where a tank and a component share a name, the method says which is meant."""
    with site.records() as records:
        if not records.all(TANKS, tank=name):
            return False
        return method in METHODS or not records.all(COMPONENTS, tag=name)


def _rate_text(kg_h: float) -> str:
    """The tables are in kg/h, so the equation's own result always shows."""
    return " = ".join(dict.fromkeys((f"{show(kg_h)} kg/h", show_amount(kg_h, "kg/h"))))


def _figure_text(key: str, value: object) -> str:
    """Every other figure's name states its unit."""
    if key in LOSSES and isinstance(value, int | float) and is_us():
        return f"{key.removesuffix('_kg')} = {show_amount(value, 'kg')}"
    return f"{key} = {show(value)}"


def component(
    records: Records,
    period: Period,
    method: str | None = None,
    interval: str | None = None,
    ignore_streams: bool = False,
) -> Explanation:
    book = ledger(records, period, method, interval, ignore_streams)
    total, found = totals(book), steps(book)
    result: Row = {
        "tag": records.register["tag"][0],
        "toc_kg": total.toc_kg,
        "voc_kg": total.voc_kg,
        "steps": found,
        "settings": total.settings,
        "notes": total.notes,
        "range": total.range,
        "carried_kg": total.carried_kg,
    }
    rows = [
        step
        | {
            "toc": show(converted(step["toc_kg"], "kg")),
            "detail": f"{step['basis']} {show(step['time'])}: {step['equation']} = {_rate_text(step['kg_h'])}."
            f" {step['table']}: {step['row']}",
        }
        for step in found
    ]
    labels = {"toc": relabelled(_("TOC (kg)"), "kg")}
    listing = Listing(["from", "to", "hours", "mean_kg_h", "toc", "detail"], rows, labels=labels)
    pairs = [(_("Tag"), result["tag"]), *listings.summary(total)[:3], *listings.beside_total(total)]
    return Explanation(result, pairs, listing, total.notes)


def tank(records: Records, name: str, year: int, method: str | None = None) -> Explanation:
    found = tank_year(records, year, method, only=name)
    if not found.tanks and not found.not_estimated:
        raise FieldkitError(_('"{tank}" was enrolled after {year}, or removed before it.').format(tank=name, year=year))
    if not found.tanks:
        raise FieldkitError(found.notes[0])
    result = found.tanks[0] | {
        "toc_kg": found.voc_kg,
        "voc_kg": found.voc_kg,
        "steps": found.steps,
        "settings": found.settings,
        "notes": found.notes,
    }
    pairs = [
        (_("Tank"), name),
        (_("Method"), found.settings["method"]),
        (_("VOC"), show_mass(found.voc_kg)),
    ]
    pairs += [(_("Default") + f" {key}", value) for key, value in found.tanks[0]["defaults"].items()]
    rows = [
        {key: step[key] for key in ("month", "stock")}
        | {"detail": ", ".join(_figure_text(key, value) for key, value in list(step.items())[2:])}
        for step in found.steps
    ]
    return Explanation(result, pairs, Listing(["month", "stock", "detail"], rows), found.notes)
