"""Making a site, and changing its settings and rules."""

import json
import time
import zoneinfo
from collections.abc import Callable
from datetime import date
from gettext import gettext as _
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from fieldkit.errors import FieldkitError, one_of
from fieldkit.home import computer_name
from fieldkit.model.kinds import DEVICES, RULES, SETTINGS, AdoptedRules, Device, Setting
from fieldkit.model.ldar_kinds import SITE_RULES, UNITS
from fieldkit.model.settings import SETTING_FIELDS
from fieldkit.programme.calendar import WorkCalendar
from fieldkit.store.changes import Draft, save
from fieldkit.store.site import Site


def setting_value(name: str, text: str) -> Any:
    item = SETTING_FIELDS[one_of(name, SETTING_FIELDS)]
    if get_origin(item.type) is Literal:
        return one_of(text, get_args(item.type))
    if item.default is None and not text.strip():
        return None
    try:
        if item.type in (int, float, float | None):
            value = (
                int(text)
                if item.type is int
                else float(text.replace(",", ".").removesuffix("%" if item.default is None else ""))
            )
            if not item.metadata["low"] <= value <= item.metadata["high"]:
                raise ValueError(text)
            return value
        if name == "timezone":
            zoneinfo.ZoneInfo(text)
        elif name == "holidays":
            WorkCalendar(text).is_working(date(2024, 1, 2))
        elif name == "own_holidays":
            for own in WorkCalendar("", text).own:
                date.fromisoformat(own if len(own) == 10 else f"2024-{own}")
        elif name in ("programme_start", "ethylene_oxide_from") and text.strip():
            day = date.fromisoformat(text.strip())
            if not 1950 <= day.year <= 2200:
                raise ValueError(text)
            return day.isoformat()
        elif name == "name" and not 0 < len(text.strip()) <= 200:
            raise ValueError(text)
    except (ValueError, zoneinfo.ZoneInfoNotFoundError, OSError):
        raise FieldkitError(
            _('"{value}" will not do for {name}: {meaning}.').format(
                value=text, name=name, meaning=_(item.metadata["help"])
            )
        ) from None
    return text.strip()


def _settings(values: dict[str, Any]) -> list[Setting]:
    return [Setting(name=name, value=json.dumps(value)) for name, value in values.items()]


def _adopted(pack: str, effective: date | None) -> AdoptedRules:
    from fieldkit.programme.packs import load_pack

    return AdoptedRules(effective=effective.isoformat() if effective else None, pack=load_pack(pack).as_text())


def create_site(
    path: str | Path,
    name: str,
    sector: str,
    rules: str,
    timezone: str,
    holidays: str = "",
    home: Path | None = None,
    now: Callable[[], float] = time.time,
) -> Site:
    """Make a site file, with this device as its founder."""
    given = {"name": name, "sector": sector, "timezone": timezone, "holidays": holidays}
    values = {key: setting_value(key, text) for key, text in given.items()}
    with Site.creating(Path(path), home=home, now=now) as site, site.transaction():
        draft = Draft(site)
        draft.add(SETTINGS, *_settings(values))
        draft.add(RULES, _adopted(rules, None))
        draft.add(DEVICES, Device(device=site.key.device, name=computer_name(site.home)))
        draft.save()
    return Site(path, home, now)


def change_settings(site: Site, given: dict[str, str]) -> None:
    if "timezone" in given:
        raise FieldkitError(_("The time zone cannot change, since every stored day rests on it. Make a new site."))
    values = {name: setting_value(name, text) for name, text in given.items()}
    save(site, SETTINGS, *_settings(values))


def adopt_rules(site: Site, pack: str, effective: date | None, unit: str | None = None) -> None:
    """Adopt a rule pack from a date. With no date, it replaces the rules that the site, or the unit, began with."""
    if not unit:
        save(site, RULES, _adopted(pack, effective))
        return
    with site.transaction(), site.records() as records:
        row = {"unit": one_of(unit, records.names.defined("units")), "effective": effective and effective.isoformat()}
        text = None if pack == SITE_RULES else _adopted(pack, effective).pack
        draft = Draft(site)
        draft.put(UNITS, [row | {"rules": json.loads(text)["name"] if text else pack, "pack": text}])
        draft.save()
