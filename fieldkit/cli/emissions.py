"""The components' emissions."""

from dataclasses import asdict
from gettext import gettext as _
from pathlib import Path
from typing import Annotated

import typer

from fieldkit.cli import sheet_options as sheet
from fieldkit.cli.options import (
    AsOf,
    By,
    First,
    Format,
    Last,
    Method,
    Quarter,
    SiteFile,
    Unit,
    Workbook,
    Year,
    commands,
    opened,
    pairs,
    period,
    reading,
)
from fieldkit.cli.output import Working, print_listing, print_result, say, warn, written
from fieldkit.display.listing import Listing
from fieldkit.emissions.result import Emissions, range_note
from fieldkit.errors import FieldkitError
from fieldkit.measures import show_mass
from fieldkit.model.ldar_kinds import UNTAGGED
from fieldkit.model.periods import Period
from fieldkit.views import totals
from fieldkit.views.closed_years import restatement_notes
from fieldkit.views.results import component_emissions

app = commands()
Interval = Annotated[str | None, typer.Option(help="midpoint, linear, trapezoid")]
IgnoreStreams = Annotated[
    bool, typer.Option("--ignore-streams", help=_("Allegato H's own formulas, with no composition"))
]


def _print(result: Emissions, format_: str, listing: Listing) -> None:
    if format_ == "csv" and not result.groups:
        row = {name: getattr(result, name) for name in ("components", "toc_kg", "voc_kg", "methane_kg", "benzene_kg")}
        listing = Listing([], [{**row, **result.range, "carried_kg": result.carried_kg}])
    print_result(result, format_, listing, totals.summary(result), result.notes)


def _advise(result: Emissions, span: Period) -> None:
    if lines := totals.advice(result):
        command = f"fieldkit route make --narrow --year {span.last.year}"
        hint = _("`{command}` makes the first a route, and --step another.").format(command=command)
        say("", _("To narrow the range"), *lines, hint)


@app.command()
def emissions(
    year: Year = None,
    quarter: Quarter = None,
    first: First = None,
    last: Last = None,
    method: Method = None,
    by: By = None,
    interval: Interval = None,
    unit: Unit = None,
    top: Annotated[int | None, typer.Option(min=1, metavar="N", help=_("List the largest emitters"))] = None,
    compare: Annotated[bool, typer.Option("--compare", help=_("Show the methods side by side"))] = False,
    ignore_streams: IgnoreStreams = False,
    out: Workbook = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with opened(site) as own, own.records(as_of) as records:
        span, by = period(records, year, quarter, first, last), by or (["tag", "unit", "type"] if top else [])
        if top and by[0] == "tag" and "location" not in by and len(records.facts_giving(UNTAGGED, "kg_h")):
            by.append("location")  # it is all the name that an untagged leak has
        if out:
            from fieldkit.documents.workbooks import export_emissions
            from fieldkit.store.verify import need_sound_records

            need_sound_records(own)
            export_emissions(records, out, span, method, interval, ignore_streams, unit)
            warn(_("Written: {file}").format(file=out))
        if compare:
            print_listing(
                totals.by_method(records, span, unit=unit, interval=interval, ignore_streams=ignore_streams), format_
            )
            warn(range_note(), *restatement_notes(records, span))
            return
        result = component_emissions(
            records, span, method, by=by, interval=interval, ignore_streams=ignore_streams, unit=unit
        )
        if top:
            result.groups = sorted(result.groups, key=lambda row: -row["toc_kg"])[:top]
        _print(result, format_, totals.groups(result, by))
        if format_ == "table":
            _advise(result, span)


@app.command()
def explain(
    tag: Annotated[str, typer.Argument(help=_("A component's tag, or a tank"))],
    year: Year = None,
    quarter: Quarter = None,
    first: First = None,
    last: Last = None,
    method: Method = None,
    interval: Interval = None,
    ignore_streams: IgnoreStreams = False,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    from fieldkit.views import explaining

    with opened(site) as own:
        is_tank = explaining.is_tank(own, tag, method)
        with own.records(as_of, None if is_tank else [own.census.holder(tag)]) as records:
            span = period(records, year, quarter, first, last)
            found = (
                explaining.tank(records, tag, span.first.year, method)
                if is_tank
                else explaining.component(records, span, method, interval, ignore_streams)
            )
        print_result(
            found.result,
            format_,
            found.listing if format_ == "table" else Listing([], found.result["steps"]),
            found.pairs,
            found.notes,
        )


@app.command()
def savings(
    year: Year = None, method: Method = None, site: SiteFile = None, as_of: AsOf = None, format_: Format = "table"
) -> None:
    from fieldkit.emissions.savings import savings as saved

    with reading(site, as_of) as records:
        result = saved(records, period(records, year), method)
        headline = [
            (_("TOC avoided"), show_mass(result.avoided_toc_kg)),
            (_("Repairs"), str(result.repairs)),
        ]
        print_result(
            result,
            format_,
            Listing(["tag", "ppm", "state", "toc_kg_a_year"], result.open_leaks),
            headline,
            [result.assumption],
        )


@app.command()
def fit(
    out: Annotated[Path | None, typer.Option(help=_("Write the plots to this file, .pdf or .html"))] = None,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    from fieldkit.emissions.ledger import site_rater

    with reading(site) as records:
        fits = site_rater(records, "unit-specific").fits
        rows = [asdict(item) | {"points": len(item.points), "warning": item.warning} for item in fits]
        print_listing(Listing(["type", "service", "points", "a", "b", "sbcf", "r2"], rows), format_)
        warn(*(item.warning for item in fits if item.warning))
        if out:
            from fieldkit.documents.sheets import fit_sheet
            from fieldkit.documents.writing import write

            written(*write(fit_sheet(records, fits), out))


@app.command()
def estimate(
    file: Path,
    sector: Annotated[str, typer.Option(help="refinery, chemical, terminal, production")],
    method: Annotated[str, typer.Option(help="average, leak-no-leak, correlation")],
    by: By = None,
    factors: Annotated[Path | None, typer.Option(metavar="FILE", help=_("The site's own factors"))] = None,
    methane_cap: Annotated[
        float, typer.Option(min=0, max=1, help=_("The most methane that adjusts a refinery factor"))
    ] = 0.10,
    ignore_streams: IgnoreStreams = False,
    map_: sheet.Map = None,
    set_: sheet.Set = None,
    ignore: sheet.Ignore = None,
    translate: sheet.Translate = None,
    sheet_name: sheet.Sheet = None,
    encoding: sheet.Encoding = None,
    decimal: sheet.Decimal = None,
    dates: sheet.Dates = None,
    ceiling: sheet.Ceiling = None,
    percent: sheet.Percent = False,
    skip_invalid: sheet.SkipInvalid = False,
    unit: sheet.Unit = None,
    fill_down: sheet.FillDown = None,
    rows: sheet.Rows = None,
    format_: Format = "table",
) -> None:
    from fieldkit.importing.options import ImportOptions
    from fieldkit.office.estimating import estimate_sheet

    if method in ("unit-specific", "ogi"):
        raise FieldkitError(_("That method needs a site. Use average, leak-no-leak or correlation."))
    options = ImportOptions(
        map=pairs(map_),
        set=pairs(set_),
        ignore=ignore or [],
        translate=sheet.translations(translate),
        sheet=sheet_name,
        encoding=encoding,
        decimal=decimal,
        dates=dates,
        ceiling=ceiling,
        percent=percent,
        skip_invalid=skip_invalid,
        unit=pairs(unit),
        fill_down=fill_down or [],
        rows=rows,
    )
    with Working():
        result, how_read = estimate_sheet(
            file,
            options,
            sector=sector,
            method=method,
            by=by or ["unit", "service"],
            factors=factors,
            methane_cap=methane_cap,
            ignore_streams=ignore_streams,
        )
    warn(*how_read)
    _print(
        result,
        format_,
        totals.by_plant_and_service(result) if not by and format_ == "table" else totals.groups(result, by or []),
    )
