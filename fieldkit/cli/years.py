"""Closing a year, and what has changed in it since."""

from gettext import gettext as _
from typing import Annotated

import typer

from fieldkit.cli.options import Format, Restate, SiteFile, Year, commands, opened, reading
from fieldkit.cli.output import print_listing, say, warn
from fieldkit.importing.restating import close_year
from fieldkit.model.periods import Period
from fieldkit.views import closed_years

app = commands()


@app.command()
def close(
    year: Annotated[int, typer.Option(help=_("The year"))],
    restate: Restate = "",
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    with opened(site) as own:
        figures, done = close_year(own, year, restate)
        print_listing(closed_years.figure_listing(figures), format_)
        (say if format_ == "table" else warn)(done)


@app.command()
def restatements(year: Year = None, site: SiteFile = None, format_: Format = "table") -> None:
    with reading(site) as records:
        print_listing(closed_years.restatements(records, Period.of(year) if year else None, afresh=True), format_)
