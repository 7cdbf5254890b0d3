"""Findings and field exceptions."""

from collections.abc import Callable
from gettext import gettext as _

from fieldkit.audit.exceptions import FieldException
from fieldkit.audit.finding import Finding
from fieldkit.audit.findings import audit
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import Component
from fieldkit.office.signoffs import settle
from fieldkit.tui import components
from fieldkit.tui.dialogs import reason
from fieldkit.tui.lists import Action, ListPage, from_records, on_item
from fieldkit.views import findings as listings


def _sign(page: ListPage, item: Finding | FieldException) -> None:
    page.ask_entry(_("Sign off"), [reason()], lambda values: settle(page.site, item, values["reason"]))


def findings() -> ListPage:
    about = _(
        "What an inspector would find. A sign-off is printed in the report, and lapses if a new case joins the finding."
    )
    return ListPage(
        _("Audit"),
        about,
        from_records(lambda records: listings.finding_listing(audit(records))),
        [Action("s", _("Sign off"), on_item(Finding, _sign))],
        columns=["severity", "code", "signed_off", "message"],
        detail=["message", "tags"],
    )


def _on_component(act: Callable[[ListPage, Component], None]) -> Callable[[ListPage, Row], object]:
    def run(page: ListPage, item: FieldException) -> None:
        census = page.site.census
        act(page, census.component(census.holder(item.tag or "")))

    return on_item(FieldException, run)


def exceptions() -> ListPage:
    actions = [
        Action("a", _("Add a component"), on_item(FieldException, components.add)),
        Action("t", _("Retag"), _on_component(components.retag)),
        Action("x", _("Remove"), _on_component(components.remove)),
        Action("s", _("Close"), on_item(FieldException, _sign)),
    ]
    about = _("From the field: not found, tag missing, or untagged. A later reading or a removal closes one by itself.")
    columns = ["exception", "time", "tag", "unit", "location", "ppm", "leak"]
    return ListPage(_("Field exceptions"), about, from_records(listings.exceptions), actions, columns=columns)
