"""Naming, admitting and retiring the devices that share a site."""

import json
import re
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.model.kinds import DEVICES, Device
from fieldkit.store.changes import save
from fieldkit.store.site import Site


def device_named(site: Site, text: str) -> str:
    """By its name, or the start of its id. A whole id may be of a device that is not known yet."""
    names = site.peers.names()
    found = [
        device
        for device in site.peers.every(site.key.device)
        if names.get(device) == text or (len(text) >= 4 and device.startswith(text))
    ]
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


def name_device(site: Site, text: str, name: str) -> None:
    device = device_named(site, text)
    _check_on_record(site, device)
    save(site, DEVICES, Device(device=device, name=name))


def admit_device(site: Site, text: str, name: str | None = None) -> None:
    """Admit a new device, or admit a retired one again."""
    device = _another_named(site, text)
    name = name or site.peers.names().get(device) or device[:8]
    save(site, DEVICES, Device(device=device, name=name, heads=None))


def retire_device(site: Site, text: str, again: bool = False) -> None:
    """What it has written so far counts; what arrives later is held. Retiring it `again` accepts what is held."""
    device = _another_named(site, text)
    if again != (device in site.peers.retired()):
        raise FieldkitError(_("Only a retired device's records are accepted, and a device is retired once."))
    _check_on_record(site, device)
    heads = [head.batch for head in site.chain.heads() if head.device == device]
    save(site, DEVICES, Device(device=device, heads=json.dumps(heads)))
