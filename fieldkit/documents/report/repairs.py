"""Leaks and their repairs, and the checks of the instruments that found them."""

from collections.abc import Iterator
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.documents.report.subject import Subject
from fieldkit.documents.stills import stills
from fieldkit.documents.writing import pictures
from fieldkit.i18n import show, worded
from fieldkit.programme.leak import MISSED
from fieldkit.programme.quality import Instruments, Test
from fieldkit.views import ogi
from fieldkit.views.calibrations import calibration_listing
from fieldkit.views.leaks import by_deadline, leak_rows, shutdown_list
from reports.document import Block, Heading

PRINTED_STILLS = 24


def _late_and_delayed(subject: Subject) -> Listing:
    leaks = [leak for leak in subject.leaks if leak.late or leak.delays]
    rows = [
        row | {"missed": ", ".join(worded(MISSED[name]) for name in leak.missed)}
        for leak, row in zip(leaks, leak_rows(subject.records, leaks), strict=True)
    ]
    return Listing(["tag", "found", "start_by", "finish_by", "missed", "delay_until", "delay_reason"], rows).filled()


def _delays(subject: Subject) -> Listing:
    """Every decision, with the day on which it was entered, so that one written down afterwards shows as such."""
    rows = [
        {
            "tag": leak.tag,
            "found": leak.found,
            "delay_until": delay.until,
            "delay_decided": delay.decided or _("not stated"),
            "delay_entered": delay.entered,
            "in_time": allowance in leak.granted,
            "delay_reason": delay.reason,
            "delay_ground": allowance.rule.ground if allowance.rule else delay.ground,
            "delay_approver": delay.approver,
        }
        for leak in subject.leaks
        for delay, allowance in zip(leak.delays, leak.allowances, strict=True)
    ]
    return Listing(list(rows[0]) if rows else [], rows, labels={"in_time": _("Moved a date")}).filled()


def repairs(subject: Subject) -> Iterator[Block]:
    records = subject.records
    yield Heading(_("Leaks and repairs"))
    yield Heading(_("Repair schedule at {day}").format(day=show(records.today)), 2)
    waiting = by_deadline([leak for leak in subject.leaks if not leak.closed])
    columns = ["tag", "found", "ppm", "state", "start_by", "finish_by", "recheck_by", "late"]
    yield from subject.table("open-leaks", Listing(columns, leak_rows(records, waiting)))
    yield Heading(_("Leaks closed"), 2)
    closed = [leak for leak in subject.leaks if leak.closed]
    columns = ["tag", "found", "ppm", "started", "finished", "closed", "ppm_after", "late"]
    yield from subject.table("closed-leaks", Listing(columns, leak_rows(records, closed)))
    yield Heading(_("Late and delayed repairs"), 2)
    yield from subject.table("late-repairs", _late_and_delayed(subject), limit=40)
    if (delays := _delays(subject)).rows:
        yield Heading(_("Decisions to delay"), 2)
        yield from subject.table("delays", delays, limit=40)
    yield Heading(_("Waiting for a shutdown") if subject.is_us else _("Chronic emitters and the next shutdown"), 2)
    yield from subject.table("shutdown", shutdown_list(records, subject.unit).filled(), limit=40)
    if files := [still for leak in subject.leaks for still in stills(records, leak)]:
        yield Heading(_("Pictures of leaks"), 2)
        yield from pictures(subject.media, files, PRINTED_STILLS)


def _failed(tests: list[Test]) -> list[Test]:
    return [test for test in tests if test.passed is False]


def _test_summary(tests: list[Test]) -> Listing:
    rows = []
    for instrument, name in sorted({(test.instrument, test.test) for test in tests}):
        own = [test for test in tests if (test.instrument, test.test) == (instrument, name)]
        counts = {"days": len({test.day for test in own}), "failed": len(_failed(own))}
        rows.append({"instrument": instrument, "test": name, **counts, "from": own[0].day, "to": own[-1].day})
    return Listing(["instrument", "test", "days", "failed", "from", "to"], rows, labels={"failed": _("Failed")})


def instruments(subject: Subject) -> Iterator[Block]:
    records = subject.records
    tests = [test for test in records.once(Instruments).tests if test.day in subject.period]
    subject.attach(calibration_listing(tests, records.clock).worksheet("calibrations", for_people=False))
    yield Heading(_("Instruments"))
    yield Heading(_("Calibrations"), 2)
    yield from subject.table("calibration-summary", _test_summary(tests))
    if failed := _failed(tests):
        yield from subject.table("failed-tests", calibration_listing(failed, records.clock), limit=30)
    yield Heading(_("OGI daily checks"), 2)
    yield from subject.table("ogi-checks", ogi.checks(records, subject.period).filled(), limit=30)
