"""The devices that share a site: naming, admitting and retiring them, and what each is known to hold."""

import json
import re
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError
from fieldkit.model.kinds import DEVICES
from fieldkit.store import chain, trust
from fieldkit.store.changes import Draft
from fieldkit.store.site import Site
from fieldkit.store.tables import column_of, scalar


def device_names(site: Site) -> dict[str, str]:
    return dict(site.conn.execute("SELECT device, coalesce(name, substr(device, 1, 8)) FROM now_devices"))


def _every(site: Site) -> list[str]:
    sql = "SELECT device FROM now_devices UNION SELECT device FROM head UNION SELECT device FROM peer UNION SELECT ?"
    return column_of(site.conn, sql, site.key.device)


def device_named(site: Site, text: str) -> str:
    """By its name, or the start of its id."""
    names = device_names(site)
    found = [d for d in _every(site) if names.get(d) == text or (len(text) >= 4 and d.startswith(text))]
    if len(found) == 1 or re.fullmatch(r"[0-9a-f]{64}", text):
        return found[0] if found else text
    raise FieldkitError(
        _('"{value}" does not name one device. Give its id, from `fieldkit sync status`.').format(value=text)
    )


def _put(site: Site, device: str, **values: str | None) -> None:
    with site.transaction():
        draft = Draft(site)
        draft.put(DEVICES, [{"device": device, **values}])
        draft.save()


def name_device(site: Site, text: str, name: str) -> None:
    device = device_named(site, text)
    if device not in device_names(site):
        raise FieldkitError(_("That device is not admitted. `fieldkit sync admit` admits and names it."))
    _put(site, device, name=name)


def _other(site: Site, text: str) -> str:
    if (device := device_named(site, text)) == site.key.device:
        raise FieldkitError(_("A device cannot do that to itself. Do it on another one."))
    return device


def admit_device(site: Site, text: str, name: str | None = None) -> None:
    """Also takes back a retired one."""
    device = _other(site, text)
    _put(site, device, name=name or device_names(site).get(device) or device[:8], heads=None)


def retire_device(site: Site, text: str, again: bool = False) -> None:
    """What it has written so far counts; what arrives later is held. Retiring it `again` accepts what is held."""
    device = _other(site, text)
    if again != bool(scalar(site.conn, "SELECT heads FROM now_devices WHERE device = ?", device)):
        raise FieldkitError(_("Only a retired device's records are accepted, and a device is retired once."))
    if device not in device_names(site):
        raise FieldkitError(_("That device is not admitted. `fieldkit sync admit` admits and names it."))
    _put(site, device, heads=json.dumps([head.batch for head in chain.heads(site.conn) if head.device == device]))


def unsent(site: Site) -> int:
    """How many of this device's records have not left it."""
    sent = json.loads(scalar(site.conn, "SELECT value FROM meta WHERE key = 'sent'") or "[]")
    return sum(
        chain.record_count(
            site.conn, chain.beyond(site.conn, chain.coverage(site.conn, sent), site.key.device)
        ).values()
    )


def status(site: Site) -> Listing:
    conn, rows = site.conn, []
    with site.records() as records:
        admitted, names = trust.admitted(conn), device_names(site)
        retired = column_of(conn, "SELECT device FROM now_devices WHERE heads NOT NULL")
        for device in _every(site):
            heads, seen = conn.execute("SELECT heads, seen FROM peer WHERE device = ?", [device]).fetchone() or (
                None,
                None,
            )
            own = device == site.key.device
            lacks = [] if own else chain.beyond(conn, chain.coverage(conn, json.loads(heads))) if heads else None
            held = column_of(
                conn, "SELECT batch FROM aside JOIN batch b ON b.id = batch WHERE why = 'held' AND device = ?", device
            )
            rows.append(
                {
                    "device": device,
                    "id": device[:8] + "*" * own,
                    "name": names.get(device),
                    "this": own,
                    "state": "retired" if device in retired else "admitted" if device in admitted else "not-admitted",
                    "records": sum(chain.record_count(conn, chain.beyond(conn, {}, device)).values()),
                    "lacks": None if lacks is None else sum(chain.record_count(conn, lacks).values()),
                    "held": sum(chain.record_count(conn, held).values()),
                    "forks": max(scalar(conn, "SELECT count(*) FROM head WHERE device = ?", device) - 1, 0),
                    "seen": None if own or not seen else records.clock.local(seen),
                }
            )
    rows.sort(key=lambda row: (row["name"] or "", row["device"]))
    return Listing(["id", "name", "state", "records", "lacks", "held", "forks", "seen"], rows)
