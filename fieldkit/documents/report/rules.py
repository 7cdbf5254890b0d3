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
from fieldkit.programme.rules import Rules
from reports.document import Block, Bullets, Heading, Pairs, Text


def rules(subject: Subject) -> Iterator[Block]:
    settings, sources = subject.records.settings, "EPA-453/R-95-017" + ("" if subject.is_us else "; Allegato H, app. A")
    yield Heading(_("Rules and methods"), new_page=True)
    described: list[Rules] = []
    for since, pack, unit in subject.adopted:
        heading = [f"{_('Rule pack')} {pack.name}", _("unit {unit}").format(unit=unit) if unit else ""]
        heading.append(_("from {day}").format(day=show(since)) if since > date.min else "")
        yield Heading(", ".join(filter(None, heading)), 2)
        yield Text(_("As above.")) if pack in described else Pairs(describe_rules(pack))
        described.append(pack)
    if subject.is_us:
        yield Text(_("No regulator or lawyer has reviewed this reading of the rules."), "note")
    yield Heading(_("Calculation"), 2)
    yield Pairs(
        [
            (_("Sector"), _(SECTORS[settings.sector])),
            (_("Method"), f"{_(METHODS[subject.total.settings['method']])} ({sources})"),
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
            _("Unless a rule above says otherwise, a leak is judged as read, with no background subtracted."),
            _("Over range and OGI leaks always count. So do sensory leaks, unless a rule above asks for a reading."),
            _(
                "A period is a slice of its calendar year. A first reading's rate reaches back to 1 January, and the"
                " last one's forward to the year's end."
            ),
            _("A measured rate takes the place of the factor or the equation."),
            _("A leak's rate holds until a lower reading. A component with no reading takes the average factor."),
        ]
    )
