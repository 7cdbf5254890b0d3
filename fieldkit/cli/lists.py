"""Listing records."""

from gettext import gettext as _
from typing import Annotated

import typer

from fieldkit.cli.options import AsOf, First, Format, Last, SiteFile, Where, commands, opened, reading
from fieldkit.cli.output import print_listing, say
from fieldkit.errors import FieldkitError, one_of
from fieldkit.model.kinds import KINDS
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS
from fieldkit.model.schema import AnyKind
from fieldkit.views import filtering
from fieldkit.views.conditions import Condition
from fieldkit.views.history import history as component_history
from fieldkit.views.history import own_duties

app = commands()
_LISTED = [name for name, kind in KINDS.items() if kind.key or kind.subject]
ANY_COLUMN = {"allow_extra_args": True, "ignore_unknown_options": True}
_FILTERS = _("Any column is an option too: --unit A, --type valve, --campaign 2025-Q1.")


def conditions(context: typer.Context, where: list[str] | None) -> list[Condition]:
    words = [part for word in context.args for part in (word.split("=", 1) if word.startswith("--") else [word])]
    names, values = words[::2], words[1::2]
    if len(names) != len(values) or not all(name.startswith("--") for name in names):
        raise FieldkitError(_FILTERS)
    given = [Condition(name[2:].replace("-", "_"), "=", value) for name, value in zip(names, values, strict=True)]
    return given + [Condition.parse(text) for text in where or ()]


def _command(kind: AnyKind) -> None:
    @app.command(kind.name, context_settings=ANY_COLUMN, epilog=_FILTERS)
    def list_kind(
        context: typer.Context,
        where: Where = None,
        first: First = None,
        last: Last = None,
        site: SiteFile = None,
        as_of: AsOf = None,
        format_: Format = "table",
    ) -> None:
        wanted = conditions(context, where)
        with reading(site, as_of) as records:
            print_listing(filtering.listing(records, kind, wanted, first, last), format_)


_command(COMPONENTS)
_command(READINGS)


@app.command("list", context_settings=ANY_COLUMN, epilog=_FILTERS)
def list_any(
    context: typer.Context,
    kind: Annotated[str, typer.Argument(help=", ".join(_LISTED))],
    where: Where = None,
    first: First = None,
    last: Last = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    listed, wanted = KINDS[one_of(kind, _LISTED)], conditions(context, where)
    with reading(site, as_of) as records:
        print_listing(filtering.listing(records, listed, wanted, first, last), format_)


@app.command()
def history(tag: str, site: SiteFile = None, format_: Format = "table") -> None:
    with opened(site) as own:
        number = own.census.holder(tag)
        recorded = component_history(own, number)
        if format_ == "json":
            # Under the component's own row, so that every row of the list is still a record.
            recorded.rows[0]["duties"] = own_duties(own, number).rows
        print_listing(recorded, format_)
        if format_ == "table":
            say("", _("Duties"))
            print_listing(own_duties(own, number))
