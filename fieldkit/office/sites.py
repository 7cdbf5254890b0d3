"""Making and finding a site, and changing its settings and rules."""

import json
import os
import platform
import re
import sys
import time
import zoneinfo
from collections.abc import Callable
from dataclasses import asdict, fields
from datetime import date
from gettext import gettext as _
from pathlib import Path
from typing import Any, get_args

from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError, one_of
from fieldkit.home import preferences
from fieldkit.model.kinds import DEVICES, RULES, SETTINGS
from fieldkit.model.settings import Settings
from fieldkit.programme.calendar import WorkCalendar
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Site

_CLOUD = re.compile(r"(onedrive|dropbox|google ?drive|icloud|nextcloud|owncloud|cloudstorage|mobile documents)\b.*")
_NETWORK = ("nfs", "nfs4", "cifs", "smb3", "smbfs", "fuse.sshfs")
FIELDS = {item.name: item for item in fields(Settings)}


def file_name(name: str, ending: str = ".fieldkit") -> str:
    return (re.sub(r"[\W_]+", "-", name.lower()).strip("-")[:60] or "site") + ending


def named_site(given: Path | None) -> Path | None:
    named = given or os.environ.get("FIELDKIT_SITE")
    return Path(named) if named else None


def find_site(given: Path | None) -> Path | None:
    """--site, else FIELDKIT_SITE, else the only site file in the current folder."""
    if named := named_site(given):
        return named
    here = sorted(Path().glob("*.fieldkit"))
    if len(here) > 1:
        raise FieldkitError(
            _("There are several site files here ({files}). Choose one with --site.").format(
                files=", ".join(map(str, here))
            )
        )
    return here[0] if here else None


def _on_network(path: Path) -> bool:
    if sys.platform == "win32":
        import ctypes

        return ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == 4
    mounts = Path("/proc/mounts")
    places = [line.split()[1:3] for line in mounts.read_text(errors="replace").splitlines()] if mounts.exists() else []
    return max(((len(at), kind) for at, kind in places if path.is_relative_to(at)), default=(0, ""))[1] in _NETWORK


def location_warning(path: Path) -> str | None:
    path = path.resolve()
    if any(_CLOUD.fullmatch(part.lower()) for part in path.parent.parts) or _on_network(path):
        message = _(
            "{file} is on a network share or in a cloud folder, where it can be damaged."
            " Keep it on this computer's own disk, and use `sync folder` there."
        )
        return message.format(file=path.name)
    return None


def setting_value(name: str, text: str) -> Any:
    item = FIELDS[one_of(name, FIELDS)]
    if allowed := get_args(item.type):
        return one_of(text, allowed)
    try:
        if item.type in (int, float):
            value = item.type(text.replace(",", "."))
            if not item.metadata["low"] <= value <= item.metadata["high"]:
                raise ValueError(text)
            return value
        if name == "timezone":
            zoneinfo.ZoneInfo(text)
        elif name == "holidays":
            WorkCalendar(text).is_working(date(2024, 1, 2))
        elif name == "own_holidays":
            for day in WorkCalendar("", text).own:
                date.fromisoformat(day if len(day) == 10 else f"2024-{day}")
        elif name == "name" and not 0 < len(text.strip()) <= 200:
            raise ValueError(text)
    except (ValueError, zoneinfo.ZoneInfoNotFoundError, OSError):
        raise FieldkitError(
            _('"{value}" will not do for {name}: {meaning}.').format(
                value=text, name=name, meaning=_(item.metadata["help"])
            )
        ) from None
    return text.strip()


def _put_settings(draft: Draft, values: dict[str, Any]) -> None:
    draft.put(SETTINGS, [{"name": name, "value": json.dumps(value)} for name, value in values.items()])


def _put_rules(draft: Draft, pack: str, effective: date | None) -> None:
    from fieldkit.programme.packs import load_pack

    draft.put(RULES, [{"effective": effective and effective.isoformat(), "pack": json.dumps(asdict(load_pack(pack)))}])


def computer_name(site: Site) -> str:
    return str(preferences(site.home).get("device") or platform.node() or "laptop")[:200]


def create_site(
    path: str | Path, name: str, sector: str, rules: str, timezone: str, holidays: str = "",
    home: Path | None = None, now: Callable[[], float] = time.time,
) -> Site:  # fmt: skip
    """Make a site file, with this device as its founder."""
    given = {"name": name, "sector": sector, "timezone": timezone, "holidays": holidays}
    values = {key: setting_value(key, text) for key, text in given.items()}
    with Site.creating(Path(path), home=home, now=now) as site, site.transaction():
        draft = Draft(site)
        _put_settings(draft, values)
        _put_rules(draft, rules, None)
        draft.put(DEVICES, [{"device": site.key.device, "name": computer_name(site)}])
        draft.save()
    return Site(path, home, now)


def setting_listing(records: Records) -> Listing:
    values = vars(records.settings).items()
    rows = [{"name": name, "value": value, "meaning": _(FIELDS[name].metadata["help"])} for name, value in values]
    return Listing(["name", "value", "meaning"], rows)


def change_settings(site: Site, given: dict[str, str]) -> None:
    if "timezone" in given:
        raise FieldkitError(_("The time zone cannot change, since every stored day rests on it. Make a new site."))
    values = {name: setting_value(name, text) for name, text in given.items()}
    with site.transaction():
        _put_settings(draft := Draft(site), values)
        draft.save()


def adopt_rules(site: Site, pack: str, effective: date | None) -> None:
    """From a date; or with None, as a correction of the rules that the site began with."""
    with site.transaction():
        _put_rules(draft := Draft(site), pack, effective)
        draft.save()
