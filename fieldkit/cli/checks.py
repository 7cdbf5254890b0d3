"""Verifying a site file, listing what was damaged, and backing it up."""

from gettext import gettext as _
from pathlib import Path
from typing import Annotated

import typer

from fieldkit.cli.options import Format, SiteFile, commands, opened
from fieldkit.cli.output import print_listing, print_result, progress, warn, written
from fieldkit.display.listing import Listing
from fieldkit.i18n import show
from fieldkit.store.verify import rebuild as rebuild_derived
from fieldkit.store.verify import verify as check

app = commands()


@app.command()
def verify(
    rebuild: Annotated[bool, typer.Option("--rebuild", help=_("First work out the derived tables again"))] = False,
    set_aside: Annotated[
        bool,
        typer.Option("--set-aside", help=_("First set aside, on the record, what is damaged and has no sound copy")),
    ] = False,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    with opened(site) as own:
        if set_aside:
            from fieldkit.store.setting_aside import set_aside_all

            warn(_("Records set aside: {count}.").format(count=show(set_aside_all(own))))
        if rebuild:
            rebuild_derived(own)
        verdict = check(own, progress)
        result = {"ok": verdict.ok} | vars(verdict)
        headline = [
            (_("Result"), _("pass") if verdict.ok else _("FAIL")),
            (_("Records"), show(verdict.records)),
            (_("Digest"), verdict.digest),
        ]
        headline += [(_("Problem"), text) for text in verdict.problems] + [(_("Note"), text) for text in verdict.notes]
        print_result(result, format_, Listing([], [result] if format_ == "csv" else []), headline)
    if not verdict.ok:
        raise typer.Exit(1)


@app.command()
def damaged(site: SiteFile = None, format_: Format = "table") -> None:
    from fieldkit.views.damaged import damaged_listing

    with opened(site) as own, own.records() as records:
        print_listing(damaged_listing(records), format_)


@app.command()
def backup(target: Annotated[Path, typer.Argument(metavar="FILE")], site: SiteFile = None) -> None:
    from fieldkit.exchange.backups import backup as copy

    with opened(site) as own:
        lacking = copy(own, target)
        written(target)
    warn(*lacking.problems, *lacking.notes)
    if lacking.problems:
        raise typer.Exit(1)
