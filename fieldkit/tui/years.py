"""Closing a year, and what has changed in it since."""

from gettext import gettext as _

from fieldkit.audit.closed_years import ClosedYear
from fieldkit.errors import FieldkitError
from fieldkit.importing.restating import WouldRestate, close_year
from fieldkit.model.columns import Row
from fieldkit.model.periods import Period
from fieldkit.office.reasons import need_reason
from fieldkit.tui.dialogs import Ask, reason
from fieldkit.tui.lists import Action, ListPage, from_records, on_item
from fieldkit.views import closed_years


def _close(page: ListPage, _row: Row) -> None:
    def submit(values: dict[str, str]) -> str:
        if not values["year"].isdecimal():
            raise FieldkitError(_("Give the year in four digits, and a quarter from 1 to 4."))
        try:
            return close_year(page.site, int(values["year"]))[1]
        except WouldRestate as refusal:
            raise FieldkitError(refusal.difference) from None

    with page.site.records() as records:
        last_year = str(records.today.year - 1)
    lead = _("This records the year's tonnes, duties and violations. It cannot be undone.")
    page.ask(_("Close a year"), [Ask("year", _("Year"), last_year)], submit, lead)


def _restatements(page: ListPage, closed: ClosedYear) -> None:
    load = from_records(lambda records: closed_years.restatements(records, Period.of(closed.year), afresh=True))
    about = _("These figures of a closed year are no longer as they were closed.")
    heading = f"{_('Restatements')} · {closed.year}"
    page.app.push_screen(ListPage(heading, about, load, columns=["figure", "closed", "now"], detail=["cause"]))


def _figures(page: ListPage, closed: ClosedYear) -> None:
    about = _("The year's figures as they were closed.")
    page.app.push_screen(ListPage(str(closed.year), about, lambda _site: closed_years.figure_listing(closed.closed)))


def _give_reason(page: ListPage, closed: ClosedYear) -> None:
    def submit(values: dict[str, str]) -> str:
        return close_year(page.site, closed.year, restate=need_reason(values["reason"]))[1]

    page.ask(_("Restate a closed year"), [reason()], submit)


def years() -> ListPage:
    actions = [
        Action("c", _("Close a year"), _close, needs_row=False),
        Action("enter", _("Restatements"), on_item(ClosedYear, _restatements)),
        Action("f", _("Figures"), on_item(ClosedYear, _figures)),
        Action("r", _("Give the reason"), on_item(ClosedYear, _give_reason)),
    ]
    about = _("Once a year is closed, an entry that would change it needs a reason. What sync changes shows here.")
    return ListPage(_("Closed years"), about, from_records(closed_years.closing_listing), actions)
