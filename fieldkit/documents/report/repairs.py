"""Leaks and their repairs, and the checks of the instruments that found them."""

from collections.abc import Iterator
from datetime import date
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.documents.report.subject import Subject
from fieldkit.field.calibrating import test_listing
from fieldkit.i18n import show, worded
from fieldkit.model.clock import DAY
from fieldkit.model.kinds import ATTACHMENTS
from fieldkit.office import ogi
from fieldkit.programme.leak import MISSED, Leak
from fieldkit.programme.quality import Instruments
from fieldkit.store.media import Media
from fieldkit.store.records import Records
from fieldkit.views import schedules
from reports.document import Block, Heading, Pictures, Text

PRINTED_STILLS = 24


def _stills_by_component(records: Records) -> dict[int, list[tuple[float, str]]]:
    found: dict[int, list[tuple[float, str]]] = {}
    for row in records.rows(ATTACHMENTS):
        if row["role"] == "still":
            found.setdefault(row["component"], []).append((row["time"], row["file"]))
    return found


def stills(records: Records, leak: Leak, any_time: bool = False) -> list[tuple[str, str]]:
    """The files of the pictures taken while a leak was open, each with its caption."""
    start, end = (
        records.clock.start(leak.found),
        records.clock.start(leak.closed + DAY) if leak.closed else float("inf"),
    )
    own = records.once(_stills_by_component).get(leak.component, [])
    return [
        (file, f"{leak.tag}, {show(records.clock.when(time))}") for time, file in own if any_time or start <= time < end
    ]


def pictures(media: Media, files: list[tuple[str, str]], limit: int) -> Iterator[Block]:
    here = [(file, caption) for file, caption in files if media.has(file)]
    yield Pictures([(media.path(file).read_bytes(), caption) for file, caption in here[:limit]])
    if len(files) > min(len(here), limit):
        message = _("{shown} of {count} pictures are printed; {absent} are not on this computer.")
        yield Text(message.format(shown=min(len(here), limit), count=len(files), absent=len(files) - len(here)), "note")


def repairs(subject: Subject) -> Iterator[Block]:
    records = subject.records
    rows = schedules.leak_rows(records, subject.leaks)
    yield Heading(_("Leaks and repairs"))
    yield Heading(_("Repair schedule at {day}").format(day=show(records.today)), 2)
    waiting = sorted((row for row in rows if not row["closed"]), key=lambda row: row["next_deadline"])
    columns = ["tag", "found", "ppm", "state", "start_by", "finish_by", "recheck_by", "late"]
    yield from subject.table("open-leaks", Listing(columns, waiting))
    yield Heading(_("Leaks closed"), 2)
    columns = ["tag", "found", "ppm", "started", "finished", "closed", "ppm_after", "late"]
    yield from subject.table("closed-leaks", Listing(columns, [row for row in rows if row["closed"]]))
    yield Heading(_("Late and delayed repairs"), 2)
    late = [
        row | {"missed": ", ".join(worded(MISSED[name]) for name in row["missed"])}
        for row in rows
        if row["late"] or row["delay_until"]
    ]
    columns = ["tag", "found", "start_by", "finish_by", "missed", "delay_until", "delay_reason"]
    yield from subject.table("late-repairs", Listing(columns, late).filled(), 40)
    yield Heading(_("Chronic emitters and the next shutdown"), 2)
    yield from subject.table("shutdown", schedules.shutdown_list(records, subject.unit).filled(), 40)
    if files := [still for leak in subject.leaks for still in stills(records, leak)]:
        yield Heading(_("Pictures of leaks"), 2)
        yield from pictures(subject.media, files, PRINTED_STILLS)


def instruments(subject: Subject) -> Iterator[Block]:
    records = subject.records
    tests = [test for test in records.once(Instruments).tests if test.day in subject.period]
    subject.attach(test_listing(tests, records).worksheet("calibrations", for_people=False))
    yield Heading(_("Instruments"))
    yield Heading(_("Calibrations"), 2)
    rows = []
    for instrument, name in sorted({(test.instrument, test.test) for test in tests}):
        own = [test for test in tests if (test.instrument, test.test) == (instrument, name)]
        counts = {"days": len({test.day for test in own}), "failed": sum(test.passed is False for test in own)}
        rows.append({"instrument": instrument, "test": name, **counts, "from": own[0].day, "to": own[-1].day})
    yield from subject.table(
        "calibration-summary",
        Listing(["instrument", "test", "days", "failed", "from", "to"], rows, labels={"failed": _("Failed")}),
    )
    if failed := [test for test in tests if test.passed is False]:
        yield from subject.table("failed-tests", test_listing(failed, records), 30)
    yield Heading(_("OGI daily checks"), 2)
    checks = ogi.checks(records)
    checks.rows = [row for row in checks.rows if date.fromordinal(row["time"].toordinal()) in subject.period]
    yield from subject.table("ogi-checks", checks.filled(), 30)
