"""Writing the report and the other documents, and the list of reports issued."""

from collections.abc import Callable
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.importing.forms import typed_day
from fieldkit.model.columns import Row
from fieldkit.model.periods import Period
from fieldkit.office.locations import file_name
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.verify import need_sound_records
from fieldkit.tui.dialogs import Ask, Form
from fieldkit.tui.lists import Action, ListPage, from_records
from fieldkit.views.issued import issued
from reports.document import Document

Writer = Callable[[Site, Path, dict[str, str]], tuple[Path, str | None]]


def write_file(page: ListPage, heading: str, questions: list[Ask], name: str, writer: Writer) -> None:
    given: dict[str, str] = {}

    def done(result: tuple[Path, str | None]) -> None:
        page.tell(_("Written: {file}").format(file=result[0]) + (f"\n{result[1]}" if result[1] else ""))
        page.reload()

    def start() -> None:
        page.progress()
        page.work(lambda site: writer(site, Path(given["file"]).expanduser(), given), done)

    page.app.push_screen(
        Form(heading, [*questions, Ask("file", _("File"), str(page.site.path.with_name(name)))], given.update, start)
    )


def write_document(page: ListPage, name: str, make: Callable[[Site], Document]) -> None:
    from fieldkit.documents.writing import write

    write_file(page, _("File"), [], file_name(name, ".pdf"), lambda site, path, _values: write(make(site), path))


def write_workbook(page: ListPage, name: str, export: Callable[[Records, Path], None]) -> None:
    def writer(site: Site, path: Path, _values: dict[str, str]) -> tuple[Path, None]:
        need_sound_records(site)
        with site.records() as records:
            export(records, path)
        return path, None

    write_file(page, _("Export"), [], name, writer)


def _report(page: ListPage, _row: Row) -> None:
    from fieldkit.documents.report.issue import campaign_period, write_report

    def writer(site: Site, path: Path, values: dict[str, str]) -> tuple[Path, str | None]:
        if not values["year"].isdigit():
            raise FieldkitError(_("Give the year in four digits, and a quarter from 1 to 4."))
        with site.records() as records:
            campaign, quarter = values["campaign"], int(values["quarter"] or 0) or None
            period = campaign_period(records, campaign) if campaign else Period.of(int(values["year"]), quarter)
        return write_report(
            site, path, period, unit=values["unit"] or None, campaign=campaign or None, progress=page.progress
        )

    with page.site.records() as records:
        year = str(records.today.year)
    quarters = {"": "—"} | {number: number for number in "1234"}
    questions = [
        Ask("year", _("Year"), year),
        Ask("quarter", _("Quarter"), choices=quarters),
        Ask("campaign", _("Campaign")),
        Ask("unit", _("Unit")),
    ]
    write_file(page, _("LDAR report"), questions, "report.pdf", writer)


def _periodic(page: ListPage, _row: Row) -> None:
    from fieldkit.documents.periodic import write_periodic
    from fieldkit.programme.periodic.report import last_half_year

    def writer(site: Site, path: Path, values: dict[str, str]) -> tuple[Path, str | None]:
        first, last = typed_day(site, values["first"]), typed_day(site, values["last"])
        if not first or not last or first > last:
            raise FieldkitError(_("Give the period's first and last days, in that order."))
        return write_periodic(site, path, Period(first, last), values["unit"] or None)

    with page.site.records() as records:
        half = last_half_year(records.today)
    questions = [Ask("first", _("From"), str(half.first)), Ask("last", _("To"), str(half.last)), Ask("unit", _("Unit"))]
    write_file(page, _("Periodic report"), questions, "periodic.pdf", writer)


def _day_sheet(page: ListPage, _row: Row) -> None:
    from fieldkit.documents.sheets import day_sheet
    from fieldkit.documents.writing import write

    questions = [
        Ask("technician", _("Technician"), page.site.author),
        Ask("day", _("Date"), hint=_("The day; else today")),
    ]
    write_file(
        page,
        _("Day sheet"),
        questions,
        "day-sheet.pdf",
        lambda site, path, v: write(day_sheet(site, v["technician"], typed_day(site, v["day"])), path),
    )


def _export(page: ListPage, _row: Row) -> None:
    from fieldkit.documents.exporting import export_register

    write_workbook(page, "register.xlsx", lambda records, path: export_register(records, path, page.progress))


def reports() -> ListPage:
    actions = [
        Action(key, label, run, needs_row=False)
        for key, label, run in (
            ("n", _("LDAR report"), _report),
            ("p", _("Periodic report"), _periodic),
            ("d", _("Day sheet"), _day_sheet),
            ("x", _("Export"), _export),
        )
    ]
    return ListPage(
        _("Reports"),
        _("The reports issued so far. Each prints the digest of its records."),
        from_records(issued),
        actions,
        detail=["digest"],
    )
