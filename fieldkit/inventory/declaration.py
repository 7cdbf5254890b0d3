"""The chemical sector's yearly estimate (Decision (EU) 2022/2427, BAT 20), and the E-PRTR's thresholds for air."""

from collections.abc import Iterator
from dataclasses import dataclass
from gettext import gettext as _

from fieldkit.emissions.result import exact
from fieldkit.i18n import N_, show_number
from fieldkit.inventory import library, uncertainty
from fieldkit.inventory.activities import Source
from fieldkit.inventory.uncertainty import Uncertainty
from fieldkit.inventory.whole import ALL_SOURCES, Inventory, Span, added_up, parts_of
from fieldkit.measures import show_mass
from fieldkit.model.columns import Row
from fieldkit.store.records import Records

FUGITIVE, NON_FUGITIVE = "fugitive", "non-fugitive"
CLASSES = {FUGITIVE: N_("fugitive"), NON_FUGITIVE: N_("non-fugitive")}
POLLUTANTS = {"methane": N_("Methane"), "nmvoc": N_("NMVOC"), "benzene": N_("Benzene")}
_FROM_STACKS = ("furnace", "flare", "vapour-recovery")


@dataclass(kw_only=True)
class Estimate:
    """Of VOC. Where nothing is recorded its masses are None."""

    other_kg: float | None
    cmr_kg: float | None
    total_kg: float | None
    uncertainty: Uncertainty | None  # its two parts share one method, and so this percentage


@dataclass(kw_only=True)
class Declaration:
    fugitive: Estimate
    non_fugitive: Estimate
    total: Estimate
    stacks_kg: float | None  # no diffuse emission, but part of the NMVOC
    range: Span | None  # of the total
    carried_kg: float
    monitoring: list[Row]
    releases: list[Row]
    not_estimated: list[Row]
    settings: Row
    notes: list[str]


def _estimate(parts: list[tuple[float, float]], percent: float | None) -> Estimate:
    """Each part is its VOC, and how much of that is CMR."""
    if not parts:
        return Estimate(other_kg=None, cmr_kg=None, total_kg=None, uncertainty=None)
    total, cmr = exact(sum(kg for kg, _cmr in parts)), exact(sum(cmr for _kg, cmr in parts))
    return Estimate(
        other_kg=exact(sum(max(kg - cmr, 0) for kg, cmr in parts)),
        cmr_kg=cmr,
        total_kg=total,
        uncertainty=None if percent is None else uncertainty.of_estimate(total, percent),
    )


def _total(rows: list[Estimate]) -> Estimate:
    total = _estimate([(row.total_kg, row.cmr_kg or 0) for row in rows if row.total_kg is not None], None)
    stated = [row.uncertainty for row in rows if row.total_kg]
    if total.total_kg and None not in stated:
        total.uncertainty = uncertainty.of_sum(total.total_kg, [part for part in stated if part])
    return total


def _range(total_kg: float | None, whole: Inventory) -> Span | None:
    """The inventory's, without the stacks."""
    if total_kg is None:
        return None
    less, more = whole.voc_kg - whole.range["low_kg"], whole.range["high_kg"] - whole.voc_kg
    return Span(low_kg=exact(max(total_kg - less, 0)), high_kg=exact(total_kg + more))


def _threshold(name: str, of: str, kg: float | None) -> Row:
    (row,) = (row for row in library.matches("thresholds", name) if row["of"] == of)
    over = None if kg is None else kg > float(row["kg"])
    return {"kg": kg, "threshold_kg": float(row["kg"]), "over": over, "source": row["source"], "trust": row["trust"]}


def _monitoring(rows: dict[str, Estimate]) -> list[Row]:
    return [
        {"emission": name, "class": class_} | _threshold("monitoring", f"{name} {class_}", kg)
        for name, row in rows.items()
        for class_, kg in (("other", row.other_kg), ("cmr", row.cmr_kg))
    ]


def _of_uncertainty(rows: dict[str, Estimate], total: Estimate) -> Iterator[str]:
    if missing := [_(CLASSES[name]) for name, row in rows.items() if row.total_kg and not row.uncertainty]:
        message = _(
            "No uncertainty is stated for: {classes}. BAT 20 asks for it. Give yours as the settings"
            " fugitive_uncertainty and non_fugitive_uncertainty."
        )
        yield message.format(classes=", ".join(missing))
    stated = [row.uncertainty for row in (*rows.values(), total) if row.uncertainty]
    if any(0 < part.percent < 1 for part in stated):
        yield _("An uncertainty is under 1%. Check that it is in per cent, and not a fraction.")
    if stated:
        yield _(
            "The uncertainties are the user's own, as half the 95% interval. The fugitive and the non-fugitive are"
            " taken as independent, and combined as the root of the sum of squares."
        )
    if any(part.lognormal for part in stated):
        message = _(
            "Above {percent}% that sum is only rough, and the limits are a lognormal's. Its source is unconfirmed."
        )
        yield message.format(percent=show_number(uncertainty.WIDEST_NORMAL))


def _of_marks(sources: list[Source]) -> Iterator[str]:
    unmarked: dict[str, float] = {}
    for source in sources:
        name = _(ALL_SOURCES[source.source])
        unmarked[name] = unmarked.get(name, 0) + source.unmarked_kg
    if any(unmarked.values()):
        message = _(
            "This VOC counts as other, since nothing says whether it is CMR: {masses}. Mark its streams and stocks."
        )
        yield message.format(masses="; ".join(f"{name} {show_mass(kg)}" for name, kg in unmarked.items() if kg))
    if benzene := sum(max((source.benzene_kg or 0) - source.cmr_kg, 0) for source in sources if source.voc_kg):
        message = _("The mark goes by the whole fluid, so other VOC includes at least {mass} of benzene.")
        yield message.format(mass=show_mass(benzene))


def _of_scope(records: Records, year: int, stacks_kg: float | None) -> Iterator[str]:
    yield _("Fugitive means equipment leaks. Designed vents, tanks, loading and other open sources are non-fugitive.")
    yield _("That sorting is second-hand, and unconfirmed for all but the tanks. So is the non-fugitive limit of 5 t.")
    if stacks_kg:
        yield _("Furnaces, flares and vapour recovery emit through stacks, so they count only in the NMVOC.")
    yield _(
        "The E-PRTR tests the whole facility, stacks included. These figures can show that a threshold is exceeded,"
        " and never that it is not. Methane is the components' alone."
    )
    if year > 2027:
        yield _(
            "From 2028 Regulation (EU) 2024/1244 applies. As enacted it has the same thresholds: check for changes."
        )
    if records.settings.sector != "chemical":
        yield _("Decision 2022/2427 is the chemical sector's, and this site's sector is another.")


def declaration(
    records: Records,
    year: int,
    method: str | None = None,
    tank_method: str | None = None,
    fugitive_percent: float | None = None,
    non_fugitive_percent: float | None = None,
) -> Declaration:
    """The site's settings fill in what is not given."""
    settings, parts = records.settings, parts_of(records, year, method, tank_method, by=["vent", "cmr"])
    whole, components = added_up(records, parts), parts.components
    others = [source for source in whole.sources if source.source != "components" and source.voc_kg is not None]
    diffuse = [source for source in others if source.source not in _FROM_STACKS]
    stacks = [source.voc_kg or 0 for source in others if source.source in _FROM_STACKS]
    leaks, vents = (
        [(row["voc_kg"], row["voc_kg"] * row["cmr"]) for row in components.groups if row["vent"] == vent]
        if components
        else []
        for vent in (False, True)
    )
    rows = {
        FUGITIVE: _estimate(
            leaks,
            settings.fugitive_uncertainty if fugitive_percent is None else fugitive_percent,
        ),
        NON_FUGITIVE: _estimate(
            [*vents, *((source.voc_kg or 0, source.cmr_kg) for source in diffuse)],
            settings.non_fugitive_uncertainty if non_fugitive_percent is None else non_fugitive_percent,
        ),
    }
    total, stacks_kg = _total(list(rows.values())), exact(sum(stacks)) if stacks else None
    estimated = [source for source in whole.sources if source.source != "components" or leaks or vents]
    released = {
        "methane": components.methane_kg if components and components.components else None,
        "nmvoc": whole.voc_kg if total.total_kg is not None or stacks else None,
        "benzene": whole.benzene_kg if any(source.benzene_kg is not None for source in estimated) else None,
    }
    return Declaration(
        fugitive=rows[FUGITIVE],
        non_fugitive=rows[NON_FUGITIVE],
        total=total,
        stacks_kg=stacks_kg,
        range=_range(total.total_kg, whole),
        carried_kg=whole.carried_kg,
        monitoring=_monitoring(rows),
        releases=[{"pollutant": name} | _threshold("release", name, kg) for name, kg in released.items()],
        not_estimated=whole.not_estimated,
        settings=whole.settings,
        notes=[
            *_of_uncertainty(rows, total),
            *_of_marks([source for source in whole.sources if source.source not in _FROM_STACKS]),
            *_of_scope(records, year, stacks_kg),
            *whole.notes,
        ],
    )
