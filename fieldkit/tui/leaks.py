"""The repair board."""

from functools import partial
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.listing import Listing
from fieldkit.documents.exporting import write_csv_file
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import READINGS, REPAIRS
from fieldkit.office import repairs
from fieldkit.programme.leak import Leak
from fieldkit.store.records import Records
from fieldkit.tui.components import HistoryPage
from fieldkit.tui.dialogs import Ask, asks
from fieldkit.tui.lists import Action, ListPage, from_records, on_item
from fieldkit.tui.reports import write_document
from fieldkit.views.leaks import by_deadline, chosen_leaks, leak_listing, shutdown_list, standing

_WORK = ("action", "work_order", "leak_point")
_DELAY = ("delay_until", "delay_reason", "delay_decided", "delay_ground", "delay_approver")


def _record(heading: str, questions: list[Ask], act: repairs.Step, page: ListPage, leak: Leak) -> None:
    def submit(values: dict[str, str]) -> str:
        act(page.site, leak.tag, values)
        return f"{_('Recorded.')} {standing(page.site, leak.tag)}"

    for ask in questions:
        if ask.name in ("started", "finished", "time"):
            ask.label, ask.hint = ask.label.rstrip("*"), _("A date, with or without a time of day; else now")
        elif ask.name == "delay_decided":
            ask.hint = _("The day on which it was decided; else today")
    page.ask_entry(f"{leak.tag}: {heading}", questions, submit)


def _history(page: ListPage, leak: Leak) -> None:
    page.app.push_screen(HistoryPage(page.site.census.holder(leak.tag), leak.tag))


def _sheet(page: ListPage, leak: Leak) -> None:
    from fieldkit.documents.sheets import repair_sheets

    write_document(page, f"repair-{leak.tag}", lambda site: repair_sheets(site, [leak.tag]))


def _leak_tags(page: ListPage, _row: Row) -> None:
    from fieldkit.documents.labels import Wanted, leak_tags

    write_document(page, "leak-tags", lambda site: leak_tags(site, Wanted()))


def _csv(page: ListPage, _row: Row) -> None:
    def save(values: dict[str, str]) -> str:
        if page.rows.listing:
            write_csv_file(Path(values["file"]), page.rows.listing.worksheet(""))
        return _("Written: {file}").format(file=values["file"])

    page.ask("CSV", [Ask("file", _("File"), str(page.site.path.with_name("deadlines.csv")))], save)


def _shutdown(page: ListPage, _row: Row) -> None:
    about = _("Delayed repairs and chronic emitters, by unit.")
    page.app.push_screen(
        ListPage(
            _("Shutdown list"),
            about,
            from_records(shutdown_list),
            [Action("x", "CSV", _csv)],
            detail=["reason"],
        )
    )


def board() -> ListPage:
    closed_too = False

    def load(records: Records) -> Listing:
        return leak_listing(records, by_deadline(chosen_leaks(records, closed_too)))

    def toggle(page: ListPage, _row: Row) -> None:
        nonlocal closed_too
        closed_too = not closed_too
        page.reload()

    steps: list[tuple[str, str, list[Ask], repairs.Step]] = [
        ("s", _("Start"), asks(REPAIRS, "started", *_WORK), repairs.start_repair),
        ("f", _("Finish"), asks(REPAIRS, "finished", *_WORK), repairs.finish_repair),
        ("d", _("Delay"), asks(REPAIRS, *_DELAY), repairs.delay_repair),
        ("r", _("Re-check"), asks(READINGS, "ppm", "time", "technician", "instrument"), repairs.record_reading),
    ]
    actions = [
        *(
            Action(key, label, on_item(Leak, partial(_record, label, questions, act)))
            for key, label, questions, act in steps
        ),
        Action("enter", _("History"), on_item(Leak, _history)),
        Action("p", _("Repair sheet"), on_item(Leak, _sheet)),
        Action("l", _("Leak tags"), _leak_tags),
        Action("x", "CSV", _csv),
        Action("u", _("Shutdown list"), _shutdown, needs_row=False),
        Action("a", _("Closed too"), toggle, needs_row=False),
    ]
    about = _("Open leaks, the nearest deadline first. Under the list is the reason for each date.")
    columns = ["tag", "found", "ppm", "state", "next_deadline", "late", "chronic"]
    return ListPage(_("Leaks and repairs"), about, from_records(load), actions, columns=columns, detail=["reason"])
