"""Tanks, and the whole site."""

from functools import partial
from gettext import gettext as _
from typing import Annotated, Any

import typer

from fieldkit.cli.options import AsOf, By, Format, Method, SiteFile, Workbook, Year, commands, opened, reading
from fieldkit.cli.output import print_listing, print_result, say, warn
from fieldkit.display.listing import Listing
from fieldkit.errors import one_of
from fieldkit.inventory import library as tables
from fieldkit.inventory.tanks import METHODS, tank_year
from fieldkit.measures import show_mass
from fieldkit.model.periods import Period
from fieldkit.model.settings import SETTING_FIELDS
from fieldkit.office.sites import setting_value
from fieldkit.views import declaring, results, totals
from fieldkit.views.closed_years import restatement_notes

app = commands()
TankMethod = Annotated[str | None, typer.Option(help=", ".join(METHODS))]


def _percent(setting: str) -> Any:
    return typer.Option(
        parser=partial(setting_value, setting), metavar="PERCENT", help=_(SETTING_FIELDS[setting].metadata["help"])
    )


def _print_under(title: str, listing: Listing) -> None:
    if listing.rows:
        say("", title)
        print_listing(listing)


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
        headline = [
            (_("Method"), result.settings["method"]),
            (_("VOC"), show_mass(result.voc_kg)),
            (_("Benzene"), show_mass(result.benzene_kg)),
        ]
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
    out: Workbook = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with opened(site) as own, own.records(as_of) as records:
        year = year or records.today.year
        if out:
            from fieldkit.documents.workbooks import export_inventory
            from fieldkit.store.verify import need_sound_records

            need_sound_records(own)
            export_inventory(records, out, year, method, tank_method)
            warn(_("Written: {file}").format(file=out))
        result = results.site_inventory(records, year, method, tank_method)
        print_result(result, format_, totals.source_listing(result), totals.inventory_summary(result), result.notes)
        if format_ == "table":
            _print_under(_("Cross-checks, not added"), totals.source_listing(result, cross_checks=True))
            _print_under(_("Not estimated"), totals.gap_listing(result.not_estimated))


@app.command()
def declaration(
    year: Year = None,
    fugitive_uncertainty: Annotated[float | None, _percent("fugitive_uncertainty")] = None,
    non_fugitive_uncertainty: Annotated[float | None, _percent("non_fugitive_uncertainty")] = None,
    method: Method = None,
    tank_method: TankMethod = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with reading(site, as_of) as records:
        year = year or records.today.year
        result = results.declaration(
            records,
            year,
            method,
            tank_method,
            fugitive_percent=fugitive_uncertainty,
            non_fugitive_percent=non_fugitive_uncertainty,
        )
        print_result(result, format_, declaring.estimates(result), declaring.summary(result))
        if format_ == "table":
            _print_under(_("Thresholds"), declaring.thresholds(result))
            _print_under(_("Not estimated"), totals.gap_listing(result.not_estimated))
        if format_ != "json":
            warn(*result.notes)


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
