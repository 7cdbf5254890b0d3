"""Tanks, and the whole site."""

from gettext import gettext as _
from typing import Annotated

import typer

from fieldkit.cli.options import AsOf, By, Format, Method, SiteFile, Year, commands, reading
from fieldkit.cli.output import print_listing, print_result, say
from fieldkit.display.listing import Listing
from fieldkit.errors import one_of
from fieldkit.i18n import show_number
from fieldkit.inventory import library as tables
from fieldkit.inventory.tanks import METHODS, tank_year
from fieldkit.model.periods import Period
from fieldkit.views import totals
from fieldkit.views.closed_years import restatement_notes
from fieldkit.views.results import site_inventory

app = commands()
TankMethod = Annotated[str | None, typer.Option(help=", ".join(METHODS))]


def _masses(voc_kg: float, benzene_kg: float) -> list[tuple[str, str]]:
    return [(_("VOC"), f"{show_number(voc_kg, 1)} kg"), (_("Benzene"), f"{show_number(benzene_kg, 1)} kg")]


@app.command()
def tanks(
    year: Year = None,
    method: TankMethod = None,
    by: By = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with reading(site, as_of) as records:
        result = tank_year(records, year or records.today.year, method, by or ())
        result.notes += restatement_notes(records, Period.of(result.settings["year"]))
        headline = [(_("Method"), result.settings["method"]), *_masses(result.voc_kg, result.benzene_kg)]
        defaults = [
            f"{row['tank']}, {_('Default').lower()} {key}: {value}"
            for row in result.tanks
            for key, value in row["defaults"].items()
        ]
        whole = {key: value for key, value in vars(result).items() if key != "steps"}
        print_result(whole, format_, totals.tank_listing(result, by or ()), headline, defaults + result.notes)


@app.command()
def inventory(
    year: Year = None,
    method: Method = None,
    tank_method: TankMethod = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with reading(site, as_of) as records:
        result = site_inventory(records, year or records.today.year, method, tank_method)
        print_result(
            result, format_, totals.source_listing(result), _masses(result.voc_kg, result.benzene_kg), result.notes
        )
        for title, listing in (
            (_("Cross-checks, not added"), totals.source_listing(result, cross_checks=True)),
            (_("Not estimated"), totals.gap_listing(result)),
        ):
            if format_ == "table" and listing.rows:
                say("", title)
                print_listing(listing)


@app.command()
def library(
    name: Annotated[str, typer.Argument(help=", ".join(["factors", *tables.TABLES]))], format_: Format = "table"
) -> None:
    from fieldkit.emissions.factors import tables as factors

    if one_of(name, ["factors", *tables.TABLES]) == "factors":
        rows = [
            {"sector": sector} | vars(factor)
            for (_table, sector), found in factors().items()
            for factor in found.values()
        ]
    else:
        rows = list(tables.table(name))
    print_listing(Listing([key for key in rows[0] if key != "substitute"], rows), format_)
