"""Deadlines, repairs and the register."""

from datetime import date
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fieldkit.cli.options import (
    AsOf,
    Day,
    Effective,
    Format,
    Out,
    Quarter,
    Reason,
    Restate,
    SiteFile,
    Unit,
    Values,
    Where,
    Year,
    commands,
    day_option,
    entering,
    opened,
    pairs,
    period,
    reading,
)
from fieldkit.cli.output import print_listing, say, warn, written
from fieldkit.errors import FieldkitError
from fieldkit.model.fields import DELAY_GROUNDS
from fieldkit.views.due import due as due_listing
from fieldkit.views.leaks import repair_schedule, shutdown_list, standing

if TYPE_CHECKING:
    from fieldkit.office.repairs import Step

app, repair, component = commands(), commands(), commands()
app.add_typer(repair, name="repair")
app.add_typer(component, name="component")
When = Annotated[str, typer.Option("--date", help=_("A date, with or without a time of day; else now"))]
Action = Annotated[str, typer.Option(help=_("Action"))]
WorkOrder = Annotated[str, typer.Option(help=_("Work order"))]
LeakPoint = Annotated[str, typer.Option(help=_("Leak point"))]


@app.command()
def leaks(
    closed_too: Annotated[bool, typer.Option("--all", help=_("Add the closed leaks"))] = False,
    unit: Unit = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with reading(site, as_of) as records:
        print_listing(repair_schedule(records, closed_too, unit), format_)


@app.command()
def due(
    until: Annotated[date | None, day_option("--until", _("Only what is due by this day"))] = None,
    unit: Unit = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with reading(site, as_of) as records:
        print_listing(due_listing(records, until, unit), format_)


@app.command()
def duties(
    year: Year = None,
    quarter: Quarter = None,
    state: Annotated[list[str] | None, typer.Option(help="open, met, missed, late, excused")] = None,
    tag: Annotated[str | None, typer.Option(help=_("Only this component"))] = None,
    unit: Unit = None,
    periods: Annotated[bool, typer.Option("--periods", help=_("Count them for each unit and period"))] = False,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    from fieldkit.views.closed_years import restatement_notes
    from fieldkit.views.duties import Wanted, duty_listing, period_listing

    with reading(site, as_of) as records:
        span = period(records, year, quarter) if year or quarter else None
        holders = {records.census.holder(tag), *(one.id for one in records.census.every_holder(tag))} if tag else None
        wanted = Wanted(period=span, unit=unit, states=state or (), components=holders)
        print_listing((period_listing if periods else duty_listing)(records, wanted), format_)
        warn(*restatement_notes(records, span) if span else ())


@app.command()
def shutdown(unit: Unit = None, site: SiteFile = None, as_of: AsOf = None, format_: Format = "table") -> None:
    with reading(site, as_of) as records:
        print_listing(shutdown_list(records, unit), format_)


def _record(step: "Step", path: Path | None, tag: str, values: dict[str, str], restate: str) -> None:
    with opened(path) as site:
        with entering(site, restate):
            step(site, tag, values)
        say(f"{_('Recorded.')} {standing(site, tag)}")


@repair.command(help=_("Record that work has started"))
def start(
    tag: str,
    when: When = "",
    action: Action = "",
    work_order: WorkOrder = "",
    leak_point: LeakPoint = "",
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    from fieldkit.office.repairs import start_repair

    values = {"started": when, "action": action, "work_order": work_order, "leak_point": leak_point}
    _record(start_repair, site, tag, values, restate)


@repair.command(help=_("Record that work has finished"))
def finish(
    tag: str,
    when: When = "",
    action: Action = "",
    work_order: WorkOrder = "",
    leak_point: LeakPoint = "",
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    from fieldkit.office.repairs import finish_repair

    values = {"finished": when, "action": action, "work_order": work_order, "leak_point": leak_point}
    _record(finish_repair, site, tag, values, restate)


@repair.command(help=_("Delay a repair, with the reason"))
def delay(
    tag: str,
    until: Annotated[str, typer.Option(metavar="DATE", help=_("Delayed until"))],
    reason: Reason,
    decided: Annotated[str, typer.Option(metavar="DATE", help=_("The day on which it was decided; else today"))] = "",
    ground: Annotated[str, typer.Option(help=", ".join(DELAY_GROUNDS))] = "",
    approver: Annotated[str, typer.Option(help=_("Delay approved by"))] = "",
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    from fieldkit.office.repairs import delay_repair

    values = {"delay_until": until, "delay_reason": reason, "delay_decided": decided}
    _record(delay_repair, site, tag, values | {"delay_ground": ground, "delay_approver": approver}, restate)


@repair.command(help=_("Record a re-check's reading"))
def recheck(
    tag: str,
    ppm: str,
    when: When = "",
    technician: Annotated[str, typer.Option(help=_("Technician"))] = "",
    instrument: Annotated[str, typer.Option(help=_("Instrument"))] = "",
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    from fieldkit.office.repairs import record_reading

    values = {"ppm": ppm, "time": when, "technician": technician, "instrument": instrument}
    _record(record_reading, site, tag, values, restate)


@repair.command(help=_("Write a repair sheet for each open leak"))
def sheet(
    out: Out, tags: Annotated[list[str] | None, typer.Argument()] = None, unit: Unit = None, site: SiteFile = None
) -> None:
    from fieldkit.documents.sheets import repair_sheets
    from fieldkit.documents.writing import write

    with opened(site) as own:
        written(*write(repair_sheets(own, tags or [], unit), out))


@component.command(help=_("Add a component, or reuse a freed tag"))
def add(
    tag: str,
    values: Values = None,
    untagged: Annotated[str | None, typer.Option(help=_("Its id in `exceptions`; it takes that reading"))] = None,
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    from fieldkit.office.components import add_component
    from fieldkit.office.signoffs import tag_untagged

    with opened(site) as own, entering(own, restate):
        if untagged:
            tag_untagged(own, untagged, pairs(values) | {"tag": tag})
            done = f"{_('Recorded.')} {standing(own, tag)}"
        elif day := add_component(own, pairs(values) | {"tag": tag}).enrolled:
            done = _("Recorded. It counts from {day}, its enrolled date.").format(day=day)
        else:
            done = _("Recorded.")
    say(done)


@component.command(help=_("Edit components, by tag or by condition"))
def edit(
    words: Annotated[list[str], typer.Argument(metavar="[TAG]... FIELD=VALUE...")],
    reason: Reason,
    where: Where = None,
    effective: Effective = None,
    restate: Restate = "",
    site: SiteFile = None,
) -> None:
    from fieldkit.office.components import edit_components
    from fieldkit.views.conditions import Condition
    from fieldkit.views.filtering import matching_components

    tags, values = [word for word in words if "=" not in word], pairs(word for word in words if "=" in word)
    if not values or bool(tags) == bool(where):
        raise FieldkitError(_("Give tags or --where, and at least one field=value."))
    with opened(site) as own, entering(own, restate), own.records(effective) as records:
        if where:
            matching = matching_components(records, [Condition.parse(text) for text in where])
            ids = records.register.ids[matching].tolist()
        else:
            ids = [own.census.holder(tag) for tag in tags]
        changed = edit_components(own, ids, values, reason, effective)
    say(_("Components changed: {count}.").format(count=changed))


@component.command(help=_("Give a component a new tag"))
def retag(tag: str, new: str, reason: Reason, day: Day = None, restate: Restate = "", site: SiteFile = None) -> None:
    from fieldkit.office.components import retag_component

    with opened(site) as own, entering(own, restate):
        retag_component(own, own.census.holder(tag), new, day, reason)
    say(_("Recorded."))


@component.command(help=_("Remove a component from the plant"))
def remove(tag: str, reason: Reason, day: Day = None, restate: Restate = "", site: SiteFile = None) -> None:
    from fieldkit.office.components import remove_component

    with opened(site) as own, entering(own, restate):
        remove_component(own, own.census.holder(tag), day, reason)
    say(_("Recorded."))
