"""The register as spreadsheets, for the authority; and empty sheets to fill in."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from gettext import gettext as _
from pathlib import Path

from fieldkit.audit.stats import intervals, stats
from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import language
from fieldkit.model.kinds import DATED_CHANGES, IMPORTABLE
from fieldkit.model.ldar_kinds import COMPONENTS, DISCARDS, ESTIMATE, READINGS, REPAIRS
from fieldkit.model.periods import Period
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records
from fieldkit.store.site import Progress, no_progress
from fieldkit.version import __version__
from fieldkit.views import filtering
from fieldkit.views.due import due
from fieldkit.views.duties import Wanted, duty_listing, period_listing
from fieldkit.views.leaks import repair_schedule
from reports import spreadsheets
from reports.spreadsheets import Worksheet
from sync.files import atomic

_WORKBOOKS = {".xlsx": spreadsheets.write_xlsx, ".ods": spreadsheets.write_ods}


def write_csv_file(path: Path, sheet: Worksheet) -> None:
    """Write a CSV with the separator and decimal mark that a spreadsheet in the user's language expects."""
    rows = (
        [v.replace(tzinfo=None).isoformat(" ") if isinstance(v, datetime) else v for v in row] for row in sheet.rows
    )
    with atomic(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        spreadsheets.write_csv(file, Worksheet(sheet.name, sheet.headings, rows), "," if language() == "it" else ".")


def write_sheets(path: Path, sheets: Iterable[tuple[str, Worksheet]]) -> None:
    if writer := _WORKBOOKS.get(path.suffix.lower()):
        with atomic(path) as draft:
            writer(draft, (sheet for _name, sheet in sheets), language() == "it")
    elif path.suffix.lower() in (".csv", ".xls", ".pdf", ".fieldkit"):
        raise FieldkitError(_("Export to a file that ends in .xlsx or .ods, or to a folder for CSV files."))
    else:
        path.mkdir(exist_ok=True)
        for name, sheet in sheets:
            write_csv_file(path / f"{name}.csv", sheet)


def write_sheet(path: Path, sheet: Worksheet) -> None:
    """One sheet, as CSV or a workbook by its file's name."""
    if one_of(path.suffix.lower(), [".csv", *_WORKBOOKS]) == ".csv":
        write_csv_file(path, sheet)
    else:
        write_sheets(path, [(sheet.name, sheet)])


def interval_listing(records: Records, period: Period) -> Worksheet:
    readings, days = intervals(records, period)
    rows = zip(
        records.register["tag"].take(readings["component"]).text(),
        map(records.clock.when, readings["time"].tolist()),
        days.tolist(),
        strict=True,
    )
    return Worksheet(_("Intervals"), [_("Tag"), _("Time"), _("Days since the last")], rows)


def about(records: Records) -> Worksheet:
    rows = [
        (_("Site"), records.settings.name),
        (_("Position at"), records.today),
        (_("Digest of the records"), records.digest),
        (_("Time zone and holidays"), f"{records.settings.timezone} {records.settings.holidays}"),
        (_("Software"), f"fieldkit {__version__}"),
    ]
    return Worksheet(_("Site"), [_("Name"), _("Value")], rows)


def _sheets(records: Records, progress: Progress) -> Iterator[tuple[str, Worksheet]]:
    for number, kind in enumerate(IMPORTABLE.values()):
        progress(number)
        listing = filtering.listing(records, kind)
        if len(listing.rows) or kind in (COMPONENTS, READINGS, REPAIRS):
            yield kind.name, listing.worksheet(_(kind.label))
    for own_kind in (DATED_CHANGES, DISCARDS):
        if len((listing := filtering.listing(records, own_kind)).rows):
            yield own_kind.name, listing.worksheet(_(own_kind.label))
    yield "leaks", repair_schedule(records, closed_too=True).worksheet(_("Leaks"))
    yield "due", due(records).worksheet(_("Due"))
    yield "duties", period_listing(records, Wanted()).worksheet(_("Duties"))
    not_met = duty_listing(records, Wanted(states=("missed", "late")))
    yield "duties-not-met", not_met.worksheet(_("Duties not met"))
    if len(times := records.once(Plant).readings["time"]):
        first, last = records.clock.day(times.min()), records.clock.day(times.max())
        period = Period(Period.around(first, "quarterly").first, Period.around(last, "quarterly").last)
        figures = stats(records, period)
        periods = Listing([], figures.periods, labels={"first": _("From"), "last": _("To")})
        yield "periods", periods.worksheet(_("Periods"))
        yield "technician-days", Listing([], figures.technician_days).worksheet(_("Technician days"))
        yield "intervals", interval_listing(records, period)
    yield "about", about(records)


def export_register(records: Records, path: Path, progress: Progress = no_progress) -> None:
    write_sheets(path, _sheets(records, progress))


def write_template(kind_name: str, path: Path) -> Listing:
    """Write an empty sheet. Returns a list that explains its columns, which is also a workbook's second sheet."""
    kinds = IMPORTABLE | {ESTIMATE.name: ESTIMATE}
    kind = kinds[one_of(kind_name, kinds)]
    if path.exists():
        raise FieldkitError(_("{file} exists already. Choose another name.").format(file=path))
    rows = [
        {
            "column": item.name,
            "required": item.required,
            "meaning": ". ".join(filter(None, (item.title, ", ".join(map(_, item.choices.values())), item.hint))),
        }
        for item in kind.entry_fields
    ]
    guide = Listing(["column", "required", "meaning"], rows, labels={"column": _("Column"), "required": _("Required")})
    sheet = Worksheet(_(kind.label), [item.name for item in kind.entry_fields], [])
    if one_of(path.suffix.lower(), [".csv", *_WORKBOOKS]) == ".csv":
        write_csv_file(path, sheet)
    else:
        explained = Worksheet(_("Guide"), [guide.label(key) for key in guide.columns], map(guide.cells, rows))
        write_sheets(path, [(kind.name, sheet), ("guide", explained)])
    return guide
