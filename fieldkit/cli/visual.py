"""Rounds that need no analyzer."""

from gettext import gettext as _
from pathlib import Path
from typing import Annotated

import typer

from fieldkit.cli.options import AsOf, Format, SiteFile, Unit, commands, reading
from fieldkit.cli.output import print_listing, written

app, visual = commands(), commands()
app.add_typer(visual, name="visual")
RouteName = Annotated[str | None, typer.Argument(metavar="[ROUTE]")]


@visual.command(help=_("List the looks and sensor checks that are owed now"))
def due(
    route: RouteName = None, unit: Unit = None, site: SiteFile = None, as_of: AsOf = None, format_: Format = "table"
) -> None:
    from fieldkit.views.visual import visual_due

    with reading(site, as_of) as records:
        print_listing(visual_due(records, route, unit), format_)


@visual.command(help=_("Write a sheet to print, or to fill in and import"))
def sheet(
    out: Annotated[Path, typer.Option(help=_("The file to write: .pdf, .html, .xlsx, .ods or .csv"))],
    route: RouteName = None,
    unit: Unit = None,
    site: SiteFile = None,
) -> None:
    from fieldkit.documents.visual_sheet import write_visual_sheet

    with reading(site) as records:
        written(*write_visual_sheet(records, out, route, unit))


@visual.command("round", help=_("Open the screen of a visual round"))
def round_(route: RouteName = None, site: SiteFile = None) -> None:
    from fieldkit.cli.field import open_screens
    from fieldkit.programme.walking import route_named
    from fieldkit.tui.request import RoundRequest

    with reading(site) as records:
        if route:
            route_named(records, route)
    open_screens(site, RoundRequest(route=route, visual=True))
