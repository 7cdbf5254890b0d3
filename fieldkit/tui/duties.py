"""The ledger of duties: each unit's periods at a glance, and the duties behind each line."""

from collections.abc import Callable
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.model.columns import Row
from fieldkit.model.periods import Period
from fieldkit.store.records import Records
from fieldkit.tui.dialogs import Ask
from fieldkit.tui.lists import Action, ListPage, from_records, on_item
from fieldkit.views.duties import UnitPeriod, Wanted, duties_of_period, duty_listing, period_listing

_DUTY_COLUMNS = ["tag", "unit", "duty", "opens", "due", "done", "state"]


class PeriodsPage(ListPage):
    def __init__(self) -> None:
        actions = [
            Action("enter", _("Duties"), on_item(UnitPeriod, lambda _page, item: self._open(item))),
            Action("m", _("Not met"), lambda _page, _row: self._not_met(), needs_row=False),
            Action("u", _("Unit"), lambda _page, row: self._choose_unit(row), needs_row=False),
            Action("left", _("Year"), lambda _page, _row: self._move(-1), needs_row=False),
            Action("right", _("Year"), lambda _page, _row: self._move(1), needs_row=False),
        ]
        about = _("What each unit owed in each period of the year, and what became of it.")
        super().__init__(_("Duties"), about, from_records(self._periods), actions)
        self._years_on, self._unit = 0, ""

    def _wanted(self, records: Records, *states: str) -> Wanted:
        return Wanted(period=Period.of(records.today.year + self._years_on), unit=self._unit or None, states=states)

    def _periods(self, records: Records) -> Listing:
        wanted = self._wanted(records)
        self.heading = " · ".join(filter(None, (_("Duties"), str(wanted.period), self._unit)))
        return period_listing(records, wanted)

    def _move(self, years: int) -> None:
        self._years_on += years
        self.reload()

    def _choose_unit(self, row: Row) -> None:
        def keep(values: dict[str, str]) -> str:
            with self.site.records() as records:
                records.states.in_unit(values["unit"])  # refuses an unknown one
            self._unit = values["unit"]
            return ""

        self.ask(_("Unit"), [Ask("unit", _("Unit"), row.get("unit") or "", hint=_("Empty: every unit"))], keep)

    def _show(self, heading: str, load: Callable[[Records], Listing]) -> None:
        about = _("Each duty, with the reason for it under the list.")
        self.app.push_screen(
            ListPage(heading, about, from_records(load), columns=_DUTY_COLUMNS, detail=["reason", "clause"])
        )

    def _open(self, item: UnitPeriod) -> None:
        self._show(
            f"{_('Duties')} · {item.period} · {item.unit or '—'}", lambda records: duties_of_period(records, item)
        )

    def _not_met(self) -> None:
        self._show(_("Duties not met"), lambda records: duty_listing(records, self._wanted(records, "missed", "late")))
