"""The semiannual report of the US rules."""

from gettext import gettext as _
from pathlib import Path
from typing import Annotated

import typer

from fieldkit.cli.options import AsOf, First, Format, Last, SiteFile, Unit, commands, opened, period
from fieldkit.cli.output import print_json, print_listing, print_pairs, say, warn, written
from fieldkit.programme.periodic import report
from fieldkit.views.periodic import heading, parts

app = commands()


def _print(result: report.Periodic, format_: str) -> None:
    if format_ == "json":
        print_json(result)
        return
    if format_ == "csv":
        print_listing(next(part.listing for part in parts(result) if part.name == "months"), format_)
    else:
        print_pairs(heading(result))
        for part in parts(result):
            say("", f"{part.title} ({part.clause})" if part.clause else part.title)
            print_listing(part.listing) if part.listing.rows else say(_("None."))
    warn(*result.notes)


@app.command()
def periodic(
    first: First = None,
    last: Last = None,
    unit: Unit = None,
    out: Annotated[Path | None, typer.Option(help=_("The file to write: .pdf, .html, .xlsx or .ods"))] = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    if bool(first) != bool(last):
        raise typer.BadParameter(_("Give both --from and --to, or neither for the last half-year."))
    with opened(site) as own:
        with own.records(as_of) as records:
            span = period(records, None, None, first, last) if first else report.last_half_year(records.today)
        with own.records_for(span, as_of) as records:
            result = report.periodic(records, span, unit)
        if out:
            from fieldkit.documents.periodic import write_periodic

            path, advice = write_periodic(own, out, span, unit, as_of)
            if format_ == "table":
                written(path, advice)
                warn(*result.notes)
                return
        _print(result, format_)
