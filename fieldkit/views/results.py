"""A period's emissions as users get them: with a note if its year was closed and has changed since."""

from collections.abc import Sequence

from fieldkit.emissions import totals
from fieldkit.emissions.result import Emissions
from fieldkit.inventory import declaration as yearly
from fieldkit.inventory import whole
from fieldkit.model.periods import Period
from fieldkit.store.records import Records
from fieldkit.views.closed_years import restatement_notes


def component_emissions(
    records: Records,
    period: Period | int,
    method: str | None = None,
    by: Sequence[str] = (),
    interval: str | None = None,
    ignore_streams: bool = False,
    unit: str | None = None,
) -> Emissions:
    """The components' emissions over a year or any period. The site's settings fill in what is not given."""
    span = Period.of(period) if isinstance(period, int) else period
    result = totals.component_emissions(records, span, method, by, interval, ignore_streams, unit)
    result.notes += restatement_notes(records, span)
    return result


def declaration(
    records: Records,
    year: int,
    method: str | None = None,
    tank_method: str | None = None,
    fugitive_percent: float | None = None,
    non_fugitive_percent: float | None = None,
) -> yearly.Declaration:
    result = yearly.declaration(records, year, method, tank_method, fugitive_percent, non_fugitive_percent)
    result.notes += restatement_notes(records, Period.of(year))
    return result


def site_inventory(
    records: Records, year: int, method: str | None = None, tank_method: str | None = None
) -> whole.Inventory:
    result = whole.site_inventory(records, year, method, tank_method)
    result.notes += restatement_notes(records, Period.of(year))
    return result
