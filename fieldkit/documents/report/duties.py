"""What was owed in the period and what became of it; and what has changed in a closed year."""

from collections.abc import Iterator
from dataclasses import replace
from gettext import gettext as _

from fieldkit.documents.report.subject import Subject
from fieldkit.i18n import show
from fieldkit.programme.start import programme_start
from fieldkit.views import closed_years
from fieldkit.views.duties import Wanted, duty_listing, period_listing
from reports.document import Block, Heading, Text


def duties(subject: Subject) -> Iterator[Block]:
    records, wanted = subject.records, Wanted(period=subject.period, unit=subject.unit)
    yield Heading(_("Duties"))
    yield from subject.table("duties", period_listing(records, wanted))
    if start := records.once(programme_start):
        yield Text(_("Monitoring is owed from {day}, the programme's start.").format(day=show(start)))
    yield Heading(_("Duties not met"), 2)
    not_met = duty_listing(records, replace(wanted, states=("missed", "late")))
    not_met.columns = ["tag", "unit", "duty", "due", "done", "state", "reason"]
    yield from subject.table("duties-not-met", not_met, limit=40)


def restatements(subject: Subject) -> Iterator[Block]:
    listing = closed_years.restatements(subject.records, subject.with_year_before)
    if listing.rows:
        yield Heading(_("Restatements"))
        yield Text(_("These figures of a closed year are no longer as they were closed."))
        yield from subject.table("restatements", listing)
