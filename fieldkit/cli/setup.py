"""Making a site and setting it up."""

import shlex
import shutil
import sys
import time
from contextlib import nullcontext
from datetime import date
from gettext import gettext as _
from pathlib import Path
from typing import Annotated

import typer

from fieldkit.cli.options import Format, Restate, SiteFile, Values, commands, day_option, entering, opened, pairs
from fieldkit.cli.output import Working, print_listing, print_pairs, print_result, say, warn, written
from fieldkit.display.listing import Listing
from fieldkit.i18n import show
from fieldkit.measures import following_site
from fieldkit.model.periods import Period
from fieldkit.office import locations, sites
from fieldkit.programme.pack_names import pack_choices
from fieldkit.store.site import Site
from fieldkit.views.settings import setting_listing

app = commands()
_PACKS = pack_choices()


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("demo"),
    rules: Annotated[str, typer.Option(help=_("ispra for a refinery, or us-hon for a US chemical plant"))] = "ispra",
) -> None:
    from fieldkit.demo.run import build_demo
    from fieldkit.documents.periodic import write_periodic
    from fieldkit.documents.report.issue import write_report
    from fieldkit.programme.periodic.report import last_half_year
    from fieldkit.programme.rule_book import RuleBook
    from fieldkit.views import totals
    from fieldkit.views.leaks import repair_schedule

    with build_demo(folder, say, rules) as site:
        with site.records() as records, following_site(site.units()):
            today, year = records.today, records.today.year
            has_periodic = RuleBook(records).at(today).periodic.form
            say("", _("Repair schedule at {day}").format(day=show(records.today)))
            leaks = repair_schedule(records)
            print_listing(Listing(["tag", "found", "ppm", "state", "start_by", "finish_by", "late"], leaks.rows))
            say("", f"{_('Emissions from components')}, {year}")
            print_listing(totals.by_method(records, Period.of(year)))
        say("")
        with Working():
            written(*write_report(site, folder / f"report-{year}.pdf", year))
            if has_periodic:
                written(*write_periodic(site, folder / "periodic.pdf", last_half_year(today)))
    own = Path(sys.argv[0])
    program = (
        "fieldkit" if shutil.which("fieldkit") or not own.name.startswith("fieldkit") else shlex.quote(own.as_posix())
    )
    where = f"--site {shlex.quote(site.path.as_posix())}"
    say("", _("Open a round with a simulated analyzer:"), f"  {program} round --simulate {where}")
    say(_("Open the terminal UI on this plant:"), f"  {program} {where}")


@app.command()
def init(
    name: Annotated[str, typer.Option(help=_("The site's name"))],
    sector: Annotated[str, typer.Option(help="refinery, chemical, terminal, production")],
    rules: Annotated[str, typer.Option(help=_PACKS)],
    timezone: Annotated[str, typer.Option(help=_("The time zone, such as Europe/Rome"))],
    holidays: Annotated[str, typer.Option(help=_("Country and province for public holidays, such as IT-TA"))],
    site: SiteFile = None,
) -> None:
    path = locations.named_site(site) or Path(locations.file_name(name))
    sites.create_site(path, name=name, sector=sector, rules=rules, timezone=timezone, holidays=holidays).close()
    written(path, locations.location_warning(path))


@app.command()
def settings(values: Values = None, restate: Restate = "", site: SiteFile = None, format_: Format = "table") -> None:
    with opened(site) as own:
        if values:
            with entering(own, restate):
                sites.change_settings(own, pairs(values))
        with own.records() as records:
            listing = setting_listing(records)
        listing.rows = [row for row in listing.rows if not values or row["name"] in pairs(values)]
        print_result(records.settings, format_, listing)


@app.command()
def rules(
    pack: Annotated[str | None, typer.Argument(help=_PACKS)] = None,
    effective: Annotated[date | None, day_option("--effective", _("The day from which they hold"))] = None,
    throughout: Annotated[
        bool, typer.Option("--throughout", help=_("Correct the rules that the site began with"))
    ] = False,
    unit: Annotated[str | None, typer.Option(help=_("Adopt them for this unit alone"))] = None,
    restate: Restate = "",
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    from fieldkit.display.outdated_rules import outdated_pack
    from fieldkit.views.rules import packs_in_words, rule_listing

    if pack and bool(effective) == throughout:
        raise typer.BadParameter(_("Give either --effective DATE or --throughout."))
    if unit and not pack:
        raise typer.BadParameter(_("--unit goes with a pack to adopt."))
    with opened(site) as own:
        if pack:
            with entering(own, restate):
                sites.adopt_rules(own, pack, effective, unit)
        with own.records() as records:
            if format_ != "table":
                print_listing(rule_listing(records), format_)
            for described in packs_in_words(records) if format_ == "table" else ():
                print_pairs(described)
                say("")
            if outdated := outdated_pack(records):
                (say if format_ == "table" else warn)(*outdated.lines)


@app.command()
def doctor(site: SiteFile = None, format_: Format = "table") -> None:
    from fieldkit.office.doctor import examine

    path = locations.find_site(site)
    with Site(path) if path else nullcontext() as own:
        print_listing(examine(own, time.time()), format_)
    warn(_("No analyzer driver has been tried on real hardware yet."))
