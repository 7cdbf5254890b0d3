"""Naming, admitting and retiring the devices that share a site, giving them roles, and replacing the founder."""

import json
import re
from gettext import gettext as _

from fieldkit.errors import FieldkitError, one_of
from fieldkit.exchange.tally import Exchange
from fieldkit.home import computer_name
from fieldkit.model.kinds import DEVICES, Device
from fieldkit.office.reasons import need_reason
from fieldkit.store import decisions
from fieldkit.store.changes import Draft, save
from fieldkit.store.peers import FIELD, NOT_ADMITTED, OFFICE, RETIRED
from fieldkit.store.site import Site

CODE_DIGITS = 16  # too many for anyone to make a key whose id begins alike


def device_named(site: Site, text: str) -> str:
    """By its name, or the start of its id. A whole id may be of a device that is not known yet."""
    every = site.peers.every(site.key.device)
    found = [device for device in every if len(text) >= 4 and device.startswith(text)]
    # A name on record comes before one that a device gives itself.
    found += [device for device, name in site.peers.names().items() if name == text and device not in found]
    found = found or [device for device in every if site.peers.name(device) == text]
    if len(found) == 1 or re.fullmatch(r"[0-9a-f]{64}", text):
        return found[0] if found else text
    message = _('"{value}" does not name one device. Give its id, from `fieldkit sync status`.')
    raise FieldkitError(message.format(value=text))


def _another_named(site: Site, text: str) -> str:
    if (device := device_named(site, text)) == site.key.device:
        raise FieldkitError(_("A device cannot do that to itself. Do it on another one."))
    return device


def _check_on_record(site: Site, device: str) -> None:
    if device not in site.peers.names():
        raise FieldkitError(_("That device is not admitted. `fieldkit sync admit` admits and names it."))


def _check_may_restrict(site: Site, device: str) -> None:
    """Of two devices that restrict each other the senior wins. That must not be a field device's way round review."""
    own = site.key.device
    member, other = site.peers.member(own), site.peers.member(device)
    is_senior = 0 < (member.rank or 0) < (other.rank or 0)
    if member.role == FIELD and is_senior and site.peers.role_set_by(own) == device:
        raise FieldkitError(_("This is a field device. Do that on an office device."))


def _heads_of(site: Site, device: str) -> list[str]:
    return [head.batch for head in site.chain.heads() if head.device == device]


def name_device(site: Site, text: str, name: str) -> None:
    device = device_named(site, text)
    _check_on_record(site, device)
    save(site, DEVICES, Device(device=device, name=name))


def record_admissions(site: Site, names: dict[str, str], role: str | None) -> None:
    """`names` is by id. The role is for all that they have written, even before now."""
    with site.transaction():
        draft = Draft(site)
        for device, name in names.items():
            draft.enter_again(DEVICES, Device(device=device, name=site.peers.names().get(device, name)))
            if role:
                draft.decide(decisions.ROLES, device, [one_of(role, (OFFICE, FIELD)), []])
        draft.save()


def admit_device(site: Site, text: str, name: str | None = None, role: str | None = None) -> None:
    """Admit a new device, or admit a retired one again."""
    device = _another_named(site, text)
    with site.transaction():
        member = site.peers.member(device)
        if member.state == NOT_ADMITTED:
            record_admissions(site, {device: name or site.peers.name(device) or device[:8]}, role)
        elif role and role != member.role:
            set_role(site, device, role)
        if member.state == RETIRED:
            _retire_at(site, device, None)
        if name and device in site.peers.names():
            name_device(site, device, name)


def _retire_at(site: Site, device: str, heads: list[str] | None) -> None:
    with site.transaction():
        draft = Draft(site)
        draft.edit_row(DEVICES, device, {"heads": None if heads is None else json.dumps(heads)}, reason="")
        draft.save()


def retire_device(site: Site, text: str, again: bool = False) -> None:
    """What it has written so far counts; what arrives later is held. Retiring it `again` accepts what is held."""
    device, own = _another_named(site, text), site.key.device
    # One that a third device has retired may still have retired this one, and only this one's answer overrules that.
    is_answer = not again and site.peers.retired_by(own) == device
    if again != (site.peers.member(device).state == RETIRED) and not is_answer:
        raise FieldkitError(_("Only a retired device's records are accepted, and a device is retired once."))
    _check_on_record(site, device)
    _check_may_restrict(site, device)
    _retire_at(site, device, _heads_of(site, device))


def set_role(site: Site, text: str, role: str) -> None:
    """For all that it writes after what is here now."""
    device, role = _another_named(site, text), one_of(role, (OFFICE, FIELD))
    _check_on_record(site, device)
    if role == FIELD:
        _check_may_restrict(site, device)
    with site.transaction():
        draft = Draft(site)
        draft.decide(decisions.ROLES, device, [role, _heads_of(site, device)])
        draft.save()


def founder_code(device: str) -> str:
    return "-".join(device[start : start + 4] for start in range(0, CODE_DIGITS, 4))


def claim_founding(site: Site, reason: str) -> str:
    """Take the founder's place, on this device. Returns the code with which each other device's user confirms that."""
    own, peers = site.key.device, site.peers
    if peers.founder() == own:
        if peers.has_claimed(own):
            return founder_code(own)
        raise FieldkitError(_("This device has the site's founding key, so there is nothing to replace."))
    if peers.member(own).role == FIELD or peers.retired_by(own) not in (None, peers.founder()):
        raise FieldkitError(
            _("A field device or a retired one cannot be the founder. Join a new computer, and use that.")
        )
    with site.transaction():
        draft, reason = Draft(site), need_reason(reason)
        for earlier in peers.founders():
            if earlier != own:
                draft.decide(decisions.CLAIMS, earlier, _heads_of(site, earlier), reason)
        if own not in peers.names():
            draft.enter_again(DEVICES, Device(device=own, name=computer_name(site.home)))
        peers.confirm_founder(own)
        draft.save()
    return founder_code(own)


def confirm_founder(site: Site, code: str) -> str:
    """The code must come from the office by some other way than a bundle. Returns the new founder's name."""
    digits = re.sub(r"[\s-]", "", code.lower())
    asking = [*site.peers.claimants(), *site.peers.founders()[1:][-1:]]
    found = [device for device in asking if len(digits) >= CODE_DIGITS and device.startswith(digits)]
    if not found:
        message = _(
            "No device with the code {code} has asked to be the founder. Sync first, and check all 16 digits"
            " with the office."
        )
        raise FieldkitError(message.format(code=code))
    with site.transaction():
        site.peers.confirm_founder(found[0])
        site.take_in([])
    return site.peers.label(found[0])


def stranger_label(device: str, name: str) -> str:
    """Its name is only its own word so far, so the start of its id goes with it."""
    return f"{name} ({device[:8]})"


def strangers_in(site: Site, done: Exchange) -> list[str]:
    """The ids of the devices whose records that exchange left waiting for their admission."""
    peers = site.peers
    every = peers.every(site.key.device)
    return [device for device in every if stranger_label(device, peers.name(device) or device[:8]) in done.strangers]


def standing_notes(site: Site) -> list[str]:
    """What this device's user must know of its place in the site."""
    notes = site.peers.claim_notes()
    if by := site.peers.retired_by(site.key.device):
        message = _(
            "This computer was retired by {device}, so what it records does not count. If that is wrong, ask the"
            " office; the office itself answers with `fieldkit sync retire`."
        )
        notes.append(message.format(device=site.peers.label(by)))
    return notes
