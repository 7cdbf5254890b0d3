"""Putting records right."""

from datetime import date
from gettext import gettext as _
from typing import Annotated

import typer

from fieldkit.cli.options import Format, Reason, Restate, SiteFile, commands, day_option, entering, opened, pairs
from fieldkit.cli.output import print_listing, say
from fieldkit.importing.forms import typed_duration
from fieldkit.office import corrections, shifting, withdrawals
from fieldkit.office.conflicts import resolve_conflict
from fieldkit.views.conflicts import conflict_listing
from fieldkit.views.imports import import_listing

app = commands()
Record = Annotated[str, typer.Argument(help=_("Its id, from `history`, `readings` or `list`"))]


@app.command()
def correct(
    record: Record,
    values: Annotated[list[str], typer.Argument(metavar="FIELD=VALUE...")],
    reason: Reason,
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    with opened(site) as own, entering(own, restate):
        corrections.correct(own, record, pairs(values), reason)
    say(_("Recorded."))


@app.command()
def void(record: Record, reason: Reason, restate: Restate = "", site: SiteFile = None) -> None:
    with opened(site) as own, entering(own, restate):
        corrections.set_void(own, record, void=True, reason=reason)
    say(_("Recorded."))


@app.command()
def restore(record: Record, reason: Reason, restate: Restate = "", site: SiteFile = None) -> None:
    with opened(site) as own, entering(own, restate):
        corrections.set_void(own, record, void=False, reason=reason)
    say(_("Recorded."))


@app.command()
def shift(
    day: Annotated[date, day_option("--date", _("The day that the wrong clock showed"))],
    by: Annotated[str, typer.Option(help=_("What to add, as -1h or 365d"))],
    reason: Reason,
    technician: Annotated[str | None, typer.Option(help=_("Technician"))] = None,
    instrument: Annotated[str | None, typer.Option(help=_("Instrument"))] = None,
    route: Annotated[str | None, typer.Option(help=_("Route"))] = None,
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    with opened(site) as own, entering(own, restate):
        moved = shifting.shift(
            own, day, typed_duration(by), reason, technician=technician, instrument=instrument, route=route
        )
    say(_("Records moved: {count}.").format(count=moved))


@app.command()
def imports(site: SiteFile = None, format_: Format = "table") -> None:
    with opened(site) as own:
        print_listing(import_listing(own), format_)


@app.command()
def withdraw(
    batch: Annotated[str, typer.Argument(help=_("Its batch or its file's name, from `imports`"))],
    reason: Reason,
    undo: Annotated[bool, typer.Option("--undo", help=_("Bring it back"))] = False,
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    with opened(site) as own, entering(own, restate):
        withdrawals.withdraw(own, batch, withdrawn=not undo, reason=reason)
    say(_("Recorded."))


@app.command()
def conflicts(site: SiteFile = None, format_: Format = "table") -> None:
    with opened(site) as own:
        print_listing(conflict_listing(own), format_)


@app.command()
def resolve(
    conflict: str,
    keep: Annotated[int, typer.Option(help=_("The number of the value to keep"))],
    reason: Reason,
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    with opened(site) as own, entering(own, restate):
        resolve_conflict(own, conflict, keep, reason)
    say(_("Recorded."))
