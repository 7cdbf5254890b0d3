"""The rules and the methods in force."""

from collections.abc import Iterator
from datetime import date
from gettext import gettext as _

from fieldkit.display.rules import describe_rules
from fieldkit.documents.report.subject import Subject
from fieldkit.emissions.ledger import INTERVALS
from fieldkit.emissions.rates import METHODS
from fieldkit.i18n import show
from fieldkit.model.fields import SECTORS
from fieldkit.programme.plant import Plant
from reports.document import Block, Bullets, Heading, Pairs


def rules(subject: Subject) -> Iterator[Block]:
    book, settings, period = subject.records.once(Plant).rules, subject.records.settings, subject.period
    yield Heading(_("Rules and methods"), new_page=True)
    for since, pack in zip(book.dates, book.packs, strict=True):
        if pack is book.at(period.first) or since in period:
            heading = f"{_('Rule pack')} {pack.name}"
            if since > date.min:
                heading += ", " + _("from {day}").format(day=show(since))
            yield Heading(heading, 2)
            yield Pairs(describe_rules(pack))
    yield Heading(_("Calculation"), 2)
    yield Pairs(
        [
            (_("Sector"), _(SECTORS[settings.sector])),
            (_("Method"), f"{_(METHODS[subject.total.settings['method']])} (EPA-453/R-95-017; Allegato H, app. A)"),
            (_("The rate between two readings"), _(INTERVALS[settings.interval])),
            (
                _("Time zone and holidays"),
                ", ".join(filter(None, (settings.timezone, settings.holidays, settings.own_holidays))),
            ),
            (_("Factor tables"), subject.total.settings["tables"]),
        ]
    )
    yield Bullets(
        [
            _(
                "A leak is judged as read, with no background subtracted. Over range,"
                " sensory and OGI leaks always count."
            ),
            _(
                "A period is a slice of its calendar year. A first reading's rate reaches back to 1 January, and the"
                " last one's forward to the year's end."
            ),
            _("A measured rate takes the place of the factor or the equation."),
            _("A leak's rate holds until a lower reading. A component with no reading takes the average factor."),
        ]
    )
