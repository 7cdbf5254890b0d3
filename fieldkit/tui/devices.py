"""The dialogs that admit a device, and change its name, role or standing."""

from collections.abc import Callable
from functools import partial
from gettext import gettext as _

from fieldkit.exchange import devices
from fieldkit.importing.standing import not_counting_since
from fieldkit.model.columns import Row
from fieldkit.store.peers import ADMITTED, FIELD, NOT_ADMITTED, OFFICE, RETIRED
from fieldkit.tui.dialogs import Ask, Choose
from fieldkit.tui.lists import ListPage


def _record(page: ListPage, change: Callable[[], object]) -> str:
    before = page.site.log.last_number()
    change()
    return " ".join([_("Recorded."), *not_counting_since(page.site, before)])


def ask_to_admit(page: ListPage, device: str, then: Callable[[], object]) -> None:
    def admit(role: str) -> None:
        page.tell(_record(page, partial(devices.admit_device, page.site, device, role=role)))
        then()

    options: dict[str, Callable[[], object]] = {
        _("Admit it as a field device (proposed)"): partial(admit, FIELD),
        _("Admit it as an office device"): partial(admit, OFFICE),
        _("Not now"): lambda: None,
    }
    details = _(
        "A field device's readings, repairs and notes count at once, and its other changes wait for review."
        " An office device can change anything. If in doubt, ask its user for its id, which is {id}."
    )
    heading = _("New device: {device}").format(device=page.site.peers.label(device))
    page.app.push_screen(Choose(heading, options, details=details.format(id=device[:8])))


def _confirm_founder(page: ListPage) -> None:
    def confirm(values: dict[str, str]) -> str:
        name = devices.confirm_founder(page.site, values["code"])
        return _("{device} is now the founder here. Sync again.").format(device=name)

    lead = _("Do this only if the office has told you that its key is lost or stolen, and has given you the code.")
    page.ask(_("Confirm it as the founder"), [Ask("code", _("Code"))], confirm, lead)


def device_menu(page: ListPage, row: Row) -> None:
    site, device = page.site, row["device"]

    def doing(change: Callable[..., object], *arguments: object) -> Callable[[], None]:
        def run() -> None:
            page.tell(_record(page, partial(change, site, device, *arguments)))
            page.reload()

        return run

    def rename() -> None:
        question = Ask("name", _("Name"), site.peers.name(device) or "")
        page.ask(
            row["name"], [question], lambda v: _record(page, partial(devices.name_device, site, device, v["name"]))
        )

    options: dict[str, Callable[[], object]] = {_("Name a device"): rename}
    state = None if row["this"] else row["state"]
    if state == NOT_ADMITTED:
        options[_("Admit it")] = partial(ask_to_admit, page, device, page.reload)
    if state == ADMITTED and row["role"] == FIELD:
        options[_("Make it an office device")] = doing(devices.set_role, OFFICE)
    if state == ADMITTED and row["role"] == OFFICE:
        options[_("Make it a field device")] = doing(devices.set_role, FIELD)
    if state == ADMITTED:
        options[_("Retire a device: its later records are held")] = doing(devices.retire_device)
    if state == RETIRED:
        options[_("Take it back")] = doing(devices.admit_device)
        options[_("Accept what a retired device has sent since")] = doing(devices.retire_device, True)
    if device in site.peers.claimants():
        options[_("Confirm it as the founder")] = partial(_confirm_founder, page)
    page.app.push_screen(Choose(row["name"], options, details=f"{_('Id')}: {device[:8]}"))
