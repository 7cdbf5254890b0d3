"""Reading a rule pack: a built-in one, or a site's own TOML that extends one."""

import re
from dataclasses import asdict
from datetime import date
from gettext import gettext as _
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from drivers.sheets.text import read_toml
from fieldkit.errors import FieldkitError
from fieldkit.model.fields import DELAY_GROUNDS, OGI_FREQUENCIES
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.programme.duty import DUTIES, FOLLOW_UP, OCCASIONS, ROUTINE, WITHOUT_ANALYZER
from fieldkit.programme.pack_names import BUILT_IN
from fieldkit.programme.rules import Rules, Selective

_LISTS = ("monitoring", "on_event", "equipment", "grounds")


def _merge(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            merged[key] = _merge(base[key], value)
        elif key in _LISTS and isinstance(value, list):
            merged[key] = value + base.get(key, [])  # the first rule that fits wins, so the site's come first
        else:
            merged[key] = value
    return merged


def _tables(pack: dict[str, Any]) -> list[dict[str, Any]]:
    tables = [*pack.values(), *(rule for key in _LISTS if isinstance(pack.get(key), list) for rule in pack[key])]
    return [table for table in tables if isinstance(table, dict)]


def _resolve(path: Path) -> dict[str, Any]:
    pack = read_toml(path)
    pack.setdefault("name", path.stem)
    is_built_in = path in BUILT_IN.values()
    cites = pack.pop("cites", {}) if is_built_in else {}
    # A figure that the site changed must not be cited to the regulation.
    for table in () if is_built_in else _tables(pack):
        table.setdefault("source", pack["name"])
    base = pack.pop("extends", None)
    if base is not None and str(base) not in BUILT_IN:
        message = _('{file}: extends = "{value}" is not known. Use one of: {known}')
        raise FieldkitError(message.format(file=path.name, value=base, known=", ".join(BUILT_IN)))
    inherited = _resolve(BUILT_IN[base]) if base else {}
    for table in _tables(inherited):
        for pattern, replacement in cites.items():
            table["source"] = re.sub(pattern, replacement, table["source"])
    return _merge(inherited, pack)


def _unknown_words(rules: Rules) -> list[str]:
    by_type = (*rules.leak.ppm, *rules.leak.carcinogenic_ppm, *rules.leak.cmr_ppm)
    named = [
        ("type", name)
        for name in (*by_type, *rules.periodic.types, *rules.repair.recheck_is_routine_for)
        if name != "default"
    ]
    named += [("type", rule.counts_as) for rule in rules.equipment if rule.counts_as]
    named += [("designation", word) for word in rules.ignored]
    selective: list[Selective] = [*rules.monitoring, *rules.on_event, *rules.equipment, *rules.grounds]
    for rule in selective:
        named += [("type", word) for word in rule.types]
        named += [("service", word) for word in rule.services]
        named += [("access", word) for word in rule.access]
        named += [("designation", word) for word in (*rule.designations, *rule.without)]
    faults = [f'{field} "{word}"' for field, word in named if word not in COMPONENTS[field].choices]
    faults += [f'event "{word}"' for rule in rules.on_event for word in rule.events if word not in OCCASIONS]
    faults += [f'ground "{rule.ground}"' for rule in rules.grounds if rule.ground not in DELAY_GROUNDS]
    # The product's own names keep their meaning, so that a list of duties can be relied on.
    taken = DUTIES.keys() - {ROUTINE, *WITHOUT_ANALYZER}
    faults += [f'duty "{rule.duty}"' for rule in rules.monitoring if rule.duty in taken]
    faults += [f'duty "{rule.duty}"' for rule in rules.on_event if rule.duty != FOLLOW_UP and rule.duty in DUTIES]
    return faults


def _is_a_day(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def _out_of_range(rules: Rules) -> list[str]:
    thresholds = [*rules.leak.ppm.items(), *rules.leak.carcinogenic_ppm.items(), *rules.leak.cmr_ppm.items()]
    thresholds += [("equipment", rule.ppm) for rule in rules.equipment if rule.ppm is not None]
    # 3.000 is three in TOML, though an Italian means three thousand.
    faults = [f"leak.ppm {name} = {ppm:g}" for name, ppm in thresholds if not 50 <= ppm <= 1e6]
    days = [(name, value) for name, value in asdict(rules.repair).items() if name.startswith("days_")]
    days += [("days", count) for count in (rules.after.days, *(rule.days for rule in rules.on_event))]
    days += [("sign_days", rule.sign_days) for rule in rules.equipment]
    days += [("months", rule.months) for rule in rules.on_event] + [("months", rule.months) for rule in rules.grounds]
    faults += [f"{name} = {count}" for name, count in days if not 0 <= count <= 3650]
    reducible = [rule for rule in rules.monitoring if rule.reducible]
    ladders = ("quarterly", "annual") if rules.connectors.steps else ("quarterly",)
    sound = {
        "leak.ppm.default": "default" in rules.leak.ppm,
        "chronic": rules.chronic.times >= 1 and rules.chronic.ppm >= 50,
        "ogi.g_per_h": rules.ogi.g_per_h.keys() == OGI_FREQUENCIES.keys(),
        "reduction.read_percent": 0 <= rules.reduction.read_percent <= 100,
        "calibration.span_above_ppm": rules.calibration.span_above_ppm >= 0,
        "calibration.span_least_percent": 0 <= rules.calibration.span_least_percent <= 100,
        "monitoring.reducible": all(rule.frequency in ladders and rule.duty == ROUTINE for rule in reducible),
        "ethylene_oxide_from": not rules.ethylene_oxide_from or _is_a_day(rules.ethylene_oxide_from),
    }
    return faults + [name for name, is_sound in sound.items() if not is_sound]


def load_pack(name: str) -> Rules:
    path = BUILT_IN.get(name, Path(name))
    if not path.is_file():
        message = _('"{value}" is neither a file nor one of the rule packs: {known}')
        raise FieldkitError(message.format(value=name, known=", ".join(BUILT_IN)))
    try:
        rules = TypeAdapter(Rules).validate_python(_resolve(path))
        faults = _unknown_words(rules) + _out_of_range(rules)
    except ValidationError as error:
        faults = [f"{'.'.join(map(str, item['loc']))} ({item['msg']})" for item in error.errors()]
    if faults:
        message = _("{file}: these are missing, unknown or out of range: {faults}. docs/rules.md lists the keys.")
        raise FieldkitError(message.format(file=path.name, faults="; ".join(faults)))
    return rules
