"""Reviewing the changes that field devices ask for."""

from gettext import gettext as _
from typing import Annotated

import typer

from fieldkit.cli.options import Format, Reason, Restate, SiteFile, commands, entering, opened
from fieldkit.cli.output import print_listing, say, warn
from fieldkit.errors import FieldkitError

app, reviews = commands(), typer.Typer(rich_markup_mode=None, add_completion=False)
app.add_typer(reviews, name="review")


@reviews.callback(invoke_without_command=True)
def review_list(
    context: typer.Context,
    all_: Annotated[bool, typer.Option("--all", help=_("Those that are decided too"))] = False,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    from fieldkit.views.reviews import review_listing

    if context.invoked_subcommand is None:
        with opened(site) as own:
            print_listing(review_listing(own, all_), format_)
    elif site:
        raise FieldkitError(_("Options follow the command: put --site after it."))


@reviews.command("accept", help=_("Let changes count"))
@reviews.command(help=_("Keep changes from counting"))
def decline(
    ids: Annotated[list[str], typer.Argument(metavar="ID...")],
    reason: Reason,
    restate: Restate = "",
    site: SiteFile = None,
    *,
    context: typer.Context,
) -> None:
    from fieldkit.office.reviews import review

    with opened(site) as own:
        with entering(own, restate):
            notes = review(own, ids, accept=context.info_name == "accept", reason=reason)
        say(_("Recorded."))
        warn(*notes)
