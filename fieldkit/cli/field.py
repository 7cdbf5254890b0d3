"""Rounds, routes and analyzers."""

import queue
import sys
import time
from datetime import date, datetime
from gettext import gettext as _
from itertools import count as counting
from pathlib import Path
from typing import Annotated, Literal

import typer

from fieldkit.cli.options import Format, Out, SiteFile, commands, day_option, opened, reading
from fieldkit.cli.output import print_json, print_listing, say, warn, written
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import show
from fieldkit.model.periods import Period
from fieldkit.office.locations import find_site
from fieldkit.tui.request import RoundRequest

app, route = commands(), commands()
app.add_typer(route, name="route")
_ANALYZERS = _("tva2020, tva1000, phx42, rae-pid, or a TOML profile")
_PORT = _("A device such as COM3, or a pyserial URL")
_OPENING_S = 10


def open_screens(site: Path | None, request: RoundRequest | None = None) -> None:
    from fieldkit.tui.app import FieldkitApp
    from fieldkit.tui.photos import ask_terminal

    screens = FieldkitApp(find_site(site), request)
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise FieldkitError(_("The screens need a terminal. `fieldkit --help` lists the commands."))
    if screens.site:
        screens.draws_pictures = ask_terminal(screens.site, for_a_round=request is not None)
    screens.run()
    if screens.failure:
        raise screens.failure


@app.command("round")
def round_(
    name: Annotated[str | None, typer.Argument(metavar="[ROUTE]")] = None,
    analyzer: Annotated[str | None, typer.Option(help=_ANALYZERS)] = None,
    port: Annotated[str | None, typer.Option(help=_PORT)] = None,
    simulate: Annotated[bool, typer.Option("--simulate", help=_("Practise with a simulated analyzer"))] = False,
    site: SiteFile = None,
) -> None:
    from drivers.analyzers.profile import protocol_named
    from fieldkit.programme.walking import route_named

    if analyzer:
        protocol_named(analyzer)
    with reading(site) as records:
        visual = bool(name and route_named(records, name).visual)
    open_screens(site, RoundRequest(route=name, analyzer=analyzer, port=port, simulate=simulate, visual=visual))


@app.command()
def labels(
    out: Out,
    tags: Annotated[list[str] | None, typer.Argument(metavar="[TAG]...")] = None,
    unit: Annotated[str, typer.Option(help=_("Only this unit"))] = "",
    area: Annotated[str, typer.Option(help=_("Only this area"))] = "",
    route_name: Annotated[str, typer.Option("--route", help=_("Only this route"))] = "",
    leaks: Annotated[bool, typer.Option("--leaks", help=_("Leak tags, for the open leaks among them"))] = False,
    paper: Annotated[Literal["a4", "letter"], typer.Option(help=_("The paper's size"))] = "a4",
    site: SiteFile = None,
) -> None:
    from fieldkit.documents.labels import Wanted, component_labels, leak_tags
    from fieldkit.documents.writing import check_name, write

    check_name(out)
    wanted = Wanted(tags=tags or [], unit=unit, area=area, route=route_name)
    with opened(site) as own:
        written(*write((leak_tags if leaks else component_labels)(own, wanted, paper), out))


@route.command("make", help=_("Make a route, in walking order"))
def make(
    name: Annotated[str, typer.Argument()] = "",
    unit: Annotated[str, typer.Option(help=_("Only this unit"))] = "",
    area: Annotated[str, typer.Option(help=_("Only this area"))] = "",
    due: Annotated[bool, typer.Option("--due", help=_("what is due"))] = False,
    rechecks: Annotated[bool, typer.Option("--rechecks", help=_("pending re-checks"))] = False,
    coverage: Annotated[bool, typer.Option("--coverage", help=_("the year's Method 21 coverage"))] = False,
    drift: Annotated[bool, typer.Option("--drift", help=_("readings to repeat after drift"))] = False,
    visual: Annotated[bool, typer.Option("--visual", help=_("weekly looks and sensor checks"))] = False,
    narrow: Annotated[bool, typer.Option("--narrow", help=_("what would narrow the emissions' range"))] = False,
    year: Annotated[int | None, typer.Option(help=_("With --narrow: the year; else this one"))] = None,
    step: Annotated[int, typer.Option(min=1, help=_("With --narrow: which of the ranked steps"))] = 1,
    day: Annotated[date | None, day_option("--date", _("Due by this day; or the day of the drift"))] = None,
    technician: Annotated[str, typer.Option(help=_("Technician"))] = "",
    campaign: Annotated[str, typer.Option(help=_("Campaign"))] = "",
    site: SiteFile = None,
) -> None:
    from fieldkit.office.routes import make_route

    flags = {"due": due, "rechecks": rechecks, "coverage": coverage, "drift": drift, "narrow": narrow}
    flags["visual"] = visual
    sources = [source for source, given in flags.items() if given]
    if len(sources) > 1:
        raise FieldkitError(_("Give only one of --due, --rechecks, --coverage, --drift, --narrow and --visual."))
    if (year or step != 1) and not narrow:
        raise FieldkitError(_("--year and --step go with --narrow."))
    with opened(site) as own:
        name, stops = make_route(
            own,
            name,
            source=sources[0] if sources else "all",
            unit=unit,
            area=area,
            day=Period.of(year).first if year else day,
            technician=technician,
            campaign=campaign,
            step=step,
        )
        say(_("Route {route}, components: {count}.").format(route=name, count=show(stops)))


@route.command("list", help=_("List the routes and their progress"))
def list_routes(site: SiteFile = None, format_: Format = "table") -> None:
    from fieldkit.views.routes import routes

    with reading(site) as records:
        print_listing(routes(records), format_)


@route.command(help=_("Give a route to a technician"))
def assign(name: str, technician: str, site: SiteFile = None) -> None:
    from fieldkit.office.routes import assign_route

    with opened(site) as own:
        assign_route(own, name, technician)
        say(_("Recorded."))


@app.command()
def monitor(
    analyzer: Annotated[str, typer.Option(help=_ANALYZERS)],
    port: Annotated[str, typer.Option(help=_PORT)],
    count: Annotated[int | None, typer.Option(min=1, help=_("Stop after this many samples"))] = None,
    format_: Annotated[Literal["table", "json"], typer.Option("--format", help=_("How to print the result"))] = "table",
) -> None:
    from drivers.analyzers.link import Link
    from drivers.analyzers.profile import protocol_named

    link, left, last_problem = Link(protocol_named(analyzer), port), count, ""
    warn(_("No analyzer driver has been tried on real hardware yet."))
    try:
        for _event in counting():
            try:
                event = link.events.get(timeout=_OPENING_S)[1]
            except queue.Empty:
                event = _("no sample for {seconds} s").format(seconds=_OPENING_S)
            if isinstance(event, str) and not link.ever_connected:
                raise FieldkitError(
                    _("{port} could not be opened: {cause}. `fieldkit doctor` lists the ports.").format(
                        port=port, cause=event
                    )
                )
            if isinstance(event, str):
                if event != last_problem:
                    warn(_("{port}: {cause}. Trying again.").format(port=port, cause=event))
                last_problem = event
                continue
            now = datetime.now().astimezone().replace(microsecond=0)
            if format_ == "json":
                print_json(
                    {
                        "ppm": event.ppm,
                        "status": event.status,
                        "over_range": event.over_range,
                        "state": event.state,
                        "time": now,
                    }
                )
            else:
                say(f"{now:%H:%M:%S}  {show(event.ppm) or '—':>10} ppm  {event.status}")
            sys.stdout.flush()
            if left and not (left := left - 1):
                return
    finally:
        link.close()


@app.command()
def simulate(
    name: Annotated[str, typer.Argument(help="tva2020, tva1000, phx42, rae-pid")],
    faults: Annotated[bool, typer.Option("--faults", help=_("Add flame-outs, over range and unplugging"))] = False,
    interval: Annotated[float, typer.Option(min=0.01, help=_("Seconds between samples"))] = 1,
) -> None:
    from drivers.analyzers.simulator import VOICES, Simulator

    print(Simulator(one_of(name, VOICES), interval, wander=True, faults=faults).url, flush=True)
    warn(_("Give that address to --port. Ctrl-C stops the simulator."))
    while True:
        time.sleep(1)
