"""The options that commands share, and opening the site that they name."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from gettext import gettext as _
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fieldkit import measures
from fieldkit.cli.output import Working, warn
from fieldkit.errors import FieldkitError
from fieldkit.model.periods import Period
from fieldkit.office.locations import find_site, location_warning
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def commands(about: str | None = None) -> typer.Typer:
    return typer.Typer(rich_markup_mode=None, add_completion=False, no_args_is_help=True, help=about)


def _day(text: str) -> date:
    try:
        if 1950 <= (day := date.fromisoformat(text)).year <= 2200:
            return day
    except ValueError:
        pass
    raise typer.BadParameter(_("A date, as 2025-03-31"))


def day_option(name: str, about: str) -> Any:
    return typer.Option(name, parser=_day, metavar="DATE", help=about)


SiteFile = Annotated[Path | None, typer.Option("--site", help=_("The site file"))]
Format = Annotated[Literal["table", "json", "csv"], typer.Option("--format", help=_("How to print the result"))]
AsOf = Annotated[date | None, day_option("--as-of", _("Ignore what happened after this day"))]
First = Annotated[date | None, day_option("--from", _("The first day"))]
Last = Annotated[date | None, day_option("--to", _("The last day"))]
Day = Annotated[date | None, day_option("--date", _("The day; else today"))]
Year = Annotated[int | None, typer.Option(help=_("The year"))]
Quarter = Annotated[int | None, typer.Option(help=_("One quarter of the year, 1 to 4"))]
Unit = Annotated[str | None, typer.Option(help=_("Only this unit"))]
Reason = Annotated[str, typer.Option(help=_("Why; it stays on record"))]
Restate = Annotated[str, typer.Option(metavar="REASON", help=_("Why a closed year may change"))]
Effective = Annotated[date | None, day_option("--effective", _("The day of a real change; else it is a correction"))]
Method = Annotated[str | None, typer.Option(help="average, leak-no-leak, correlation, unit-specific, ogi")]
By = Annotated[list[str] | None, typer.Option(metavar="FIELD", help=_("Group by this field; may be repeated"))]
Values = Annotated[list[str] | None, typer.Argument(metavar="FIELD=VALUE...")]
Out = Annotated[Path, typer.Option(help=_("The file to write, .pdf or .html"))]
Workbook = Annotated[Path | None, typer.Option("--out", help=_("Also write a workbook, .xlsx or .ods"))]
Where = Annotated[list[str] | None, typer.Option(help=_("A condition, as ppm>=500 or location~pump; may be repeated"))]


def pairs(words: Iterable[str] | None) -> dict[str, str]:
    found = {}
    for word in words or ():
        name, equals, value = word.partition("=")
        if not equals or (name := name.strip().replace("-", "_")) in found:
            raise FieldkitError(_('"{value}": write each field once, as field=value.').format(value=word))
        found[name] = value
    return found


def period(
    records: Records, year: int | None, quarter: int | None = None, first: date | None = None, last: date | None = None
) -> Period:
    """The period that the options name. With none of them, it is the year so far."""
    whole = Period.of(year or (first or last or records.today).year, quarter)
    chosen = Period(first or whole.first, last or (whole.last if year or quarter or not first else records.today))
    if chosen.first > chosen.last:
        raise FieldkitError(_("The period ends before it begins. Check --from and --to."))
    return chosen


@contextmanager
def opened(path: Path | None) -> Iterator[Site]:
    if (found := find_site(path)) is None:
        raise FieldkitError(_("There is no site file here. Pass --site, or make one with `fieldkit init`."))
    with Site(found) as site, Working():
        measures.follow_site(site.units())
        if warning := location_warning(found):
            warn(warning)
        yield site


@contextmanager
def entering(site: Site, restate: str) -> Iterator[None]:
    """For a change that a person makes. Print its result after the block, since it can be refused at the end."""
    from fieldkit.importing.entries import entry

    with entry(site, restate) as notes:
        yield
    warn(*notes)


@contextmanager
def reading(path: Path | None, as_of: date | None = None) -> Iterator[Records]:
    with opened(path) as site, site.records(as_of) as records:
        yield records
