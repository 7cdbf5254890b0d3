"""The repair board."""

from functools import partial
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.listing import Listing
from fieldkit.documents.exporting import write_csv_file
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import READINGS, REPAIRS
from fieldkit.office import repairs
from fieldkit.store.records import Records, holder
from fieldkit.tui import components
from fieldkit.tui.dialogs import Ask, asks
from fieldkit.tui.findings import write_document
from fieldkit.tui.lists import Action, ListPage, from_records
from fieldkit.views import schedules

_WORK = ("action", "work_order", "leak_point")


def _record(heading: str, questions: list[Ask], act: repairs.Step, page: ListPage, row: Row) -> None:
    def submit(values: dict[str, str]) -> str:
        act(page.site, row["tag"], values)
        return f"{_('Recorded.')} {schedules.standing(page.site, row['tag'])}"

    for ask in questions:
        ask.hint = (
            _("A date, with or without a time of day; else now")
            if ask.name in ("started", "finished", "time")
            else ask.hint
        )
        ask.label = ask.label.rstrip("*") if ask.name == "time" else ask.label
    page.ask(f"{row['tag']}: {heading}", questions, submit)


def _sheet(page: ListPage, row: Row) -> None:
    from fieldkit.documents.sheets import repair_sheets

    write_document(page, f"repair-{row['tag']}", lambda site: repair_sheets(site, [row["tag"]]))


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
            from_records(schedules.shutdown_list),
            [Action("x", "CSV", _csv)],
            detail=["reason"],
        )
    )


def board() -> ListPage:
    closed_too = [False]

    def load(records: Records) -> Listing:
        listing = schedules.leaks(records, closed_too[0])
        listing.rows = sorted(
            listing.rows, key=lambda row: (bool(row["closed"]), row["next_deadline"] or row["closed"])
        )
        return listing

    def toggle(page: ListPage, _row: Row) -> None:
        closed_too[0] ^= True
        page.reload()

    steps: list[tuple[str, str, list[Ask], repairs.Step]] = [
        ("s", _("Start"), asks(REPAIRS, "started", *_WORK), repairs.start_repair),
        ("f", _("Finish"), asks(REPAIRS, "finished", *_WORK), repairs.finish_repair),
        ("d", _("Delay"), asks(REPAIRS, "delay_until", "delay_reason"), repairs.delay_repair),
        ("r", _("Re-check"), asks(READINGS, "ppm", "time", "technician", "instrument"), repairs.record_reading),
    ]
    actions = [Action(key, label, partial(_record, label, questions, act)) for key, label, questions, act in steps]
    actions += [
        Action(
            "enter",
            _("History"),
            lambda page, row: page.app.push_screen(components.history(holder(page.site.conn, row["tag"]), row["tag"])),
        ),
        Action("p", _("Repair sheet"), _sheet),
        Action("x", "CSV", _csv),
        Action("u", _("Shutdown list"), _shutdown, needs_row=False),
        Action("a", _("Closed too"), toggle, needs_row=False),
    ]
    about = _("Open leaks, the nearest deadline first. Under the list is the reason for each date.")
    columns = ["tag", "found", "ppm", "state", "next_deadline", "late", "chronic"]
    return ListPage(_("Leaks and repairs"), about, from_records(load), actions, columns, ["reason"])
