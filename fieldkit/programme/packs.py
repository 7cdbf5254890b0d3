"""Reading a rule pack: a built-in one, or a site's own TOML that extends one."""

from dataclasses import asdict
from gettext import gettext as _
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from drivers.sheets.text import read_toml
from fieldkit.errors import FieldkitError
from fieldkit.model.fields import OGI_FREQUENCIES
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.programme.rules import Rules

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).with_name("rule_packs").glob("*.toml"))}


def _merge(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            merged[key] = _merge(base[key], value)
        elif key == "monitoring" and isinstance(value, list):
            merged[key] = value + base.get(key, [])  # the first duty that fits wins, so the site's come first
        else:
            merged[key] = value
    return merged


def _resolve(path: Path) -> dict[str, Any]:
    pack = read_toml(path)
    pack.setdefault("name", path.stem)
    # A figure that the site changed must not be cited to the regulation.
    sections = [*pack.values(), *(pack["monitoring"] if isinstance(pack.get("monitoring"), list) else [])]
    for section in sections if path not in BUILT_IN.values() else ():
        if isinstance(section, dict):
            section.setdefault("source", pack["name"])
    base = pack.pop("extends", None)
    if base is not None and str(base) not in BUILT_IN:
        message = _('{file}: extends = "{value}" is not known. Use one of: {known}')
        raise FieldkitError(message.format(file=path.name, value=base, known=", ".join(BUILT_IN)))
    return _merge(_resolve(BUILT_IN[base]), pack) if base else pack


def _faults(rules: Rules) -> list[str]:
    thresholds = [*rules.leak.ppm.items(), *rules.leak.carcinogenic_ppm.items()]
    named = [("type", name) for name, _ppm in thresholds if name != "default"]
    for duty in rules.monitoring:
        named += [("type", t) for t in duty.types] + [("service", s) for s in duty.services]
        named += [("access", a) for a in duty.access]
    faults = [f'{field} "{word}"' for field, word in named if word not in COMPONENTS[field].choices]
    # 3.000 is three in TOML, though an Italian means three thousand.
    faults += [f"leak.ppm {name} = {ppm:g}" for name, ppm in thresholds if not 50 <= ppm <= 1e6]
    faults += [] if "default" in rules.leak.ppm else ["leak.ppm.default"]
    faults += [] if rules.chronic.times >= 1 and rules.chronic.ppm >= 50 else ["chronic"]
    faults += [] if rules.ogi.g_per_h.keys() == OGI_FREQUENCIES.keys() else ["ogi.g_per_h"]
    faults += ["monitoring.reducible" for duty in rules.monitoring if duty.reducible and duty.frequency != "quarterly"]
    days = {name: value for name, value in asdict(rules.repair).items() if name.startswith("days_")}
    return faults + [f"{name} = {n}" for name, n in (days | {"days": rules.after.days}).items() if not 0 <= n <= 3650]


def load_pack(name: str) -> Rules:
    path = BUILT_IN.get(name, Path(name))
    if not path.is_file():
        message = _('"{value}" is neither a file nor one of the rule packs: {known}')
        raise FieldkitError(message.format(value=name, known=", ".join(BUILT_IN)))
    try:
        rules = TypeAdapter(Rules).validate_python(_resolve(path))
        faults = _faults(rules)
    except ValidationError as error:
        faults = [f"{'.'.join(map(str, item['loc']))} ({item['msg']})" for item in error.errors()]
    if faults:
        message = _("{file}: these are missing, unknown or out of range: {faults}. docs/rules.md lists the keys.")
        raise FieldkitError(message.format(file=path.name, faults="; ".join(faults)))
    return rules
