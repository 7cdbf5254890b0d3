"""The yearly estimate as lists."""

from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.i18n import N_
from fieldkit.inventory.declaration import CLASSES, FUGITIVE, NON_FUGITIVE, POLLUTANTS, Declaration, Estimate
from fieldkit.measures import show_mass
from fieldkit.model.columns import Row
from fieldkit.views.totals import carried_text, range_text

_ROWS = CLASSES | {"total": N_("Total")}
_PARTS = {"other": N_("other VOC"), "cmr": "CMR"}


def _row(name: str, estimate: Estimate) -> Row:
    stated = estimate.uncertainty
    return {
        "emission": name,
        "other_kg": estimate.other_kg,
        "cmr_kg": estimate.cmr_kg,
        "total_kg": estimate.total_kg,
        "uncertainty_percent": stated and float(stated.percent),
        "half_width_kg": stated and stated.half_width_kg,
        "lower_limit_kg": stated and stated.low_kg,
        "upper_limit_kg": stated and stated.high_kg,
    }


def summary(found: Declaration) -> list[tuple[str, str]]:
    pairs = [(_("Year"), str(found.settings["year"]))]
    if found.range:
        pairs.append((_("Range of the VOC"), range_text(**found.range)))
    if round(found.carried_kg, 4):
        pairs.append((_("Carried"), carried_text(found.carried_kg, _("VOC"))))
    if found.stacks_kg is not None:
        pairs.append((_("From stacks"), show_mass(found.stacks_kg)))
    return pairs


def estimates(found: Declaration) -> Listing:
    named = ((FUGITIVE, found.fugitive), (NON_FUGITIVE, found.non_fugitive), ("total", found.total))
    is_skewed = any(row.uncertainty and row.uncertainty.lognormal for _name, row in named)
    limits = ["lower_limit_kg", "upper_limit_kg"] if is_skewed else ["half_width_kg"]
    columns = ["emission", "other_kg", "cmr_kg", "total_kg", "uncertainty_percent", *limits]
    return Listing(columns, [_row(*pair) for pair in named], words={"emission": _ROWS})


def _verdict(over: bool | None) -> str:
    return _("not estimated") if over is None else _("over") if over else _("not shown over")


def thresholds(found: Declaration) -> Listing:
    """BAT 22's, above which sources must be monitored, and then the E-PRTR's."""
    names = [f"BAT 22: {_(CLASSES[row['emission']])}, {_(_PARTS[row['class']])}" for row in found.monitoring]
    names += [f"E-PRTR: {_(POLLUTANTS[row['pollutant']])}" for row in found.releases]
    rows = [
        {"name": name, "total_kg": row["kg"], "threshold_kg": row["threshold_kg"], "result": _verdict(row["over"])}
        | {"source": row["source"], "trust": row["trust"]}
        for name, row in zip(names, [*found.monitoring, *found.releases], strict=True)
    ]
    return Listing(["name", "total_kg", "threshold_kg", "result"], rows)
