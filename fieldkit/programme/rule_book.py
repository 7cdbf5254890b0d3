"""Which pack holds for a unit on a given day."""

import json
from bisect import bisect_right
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from fieldkit.errors import one_of
from fieldkit.model.kinds import RULES
from fieldkit.model.ldar_kinds import SITE_RULES, UNITS, PlantUnit
from fieldkit.model.record import known
from fieldkit.programme.pack_names import BUILT_IN
from fieldkit.programme.rules import CalibrationRule, Rules
from fieldkit.store.records import Records


class Adopted(NamedTuple):
    since: date
    rules: Rules | None  # None where a unit goes back to the site's
    unit: str = ""


def _since(effective: str | None) -> date:
    return date.fromisoformat(effective) if effective else date.min


def has_its_pack(row: PlantUnit) -> bool:
    """Fields are merged one by one, so two devices' edits can leave a unit's row with another name's pack."""
    return bool(row.pack) and json.loads(known(row.pack))["name"] == row.rules


def _latest(adopted: list[Adopted], day: date) -> Rules | None:
    place = bisect_right(adopted, day, key=lambda item: item.since)
    return adopted[place - 1].rules if place else None


class RuleBook:
    def __init__(self, records: Records) -> None:
        self._read: dict[str, Rules] = {}
        self.of_site = [Adopted(_since(row.effective), self._pack(row.pack)) for row in records.all(RULES)]
        rows = sorted((row for row in records.all(UNITS) if row.rules), key=lambda row: (row.unit, row.effective or ""))
        stored = {row.rules: self._pack(known(row.pack)) for row in rows if has_its_pack(row)}
        self._named = {known(item.rules).name: item.rules for item in self.of_site} | stored
        self.of_units: dict[str, list[Adopted]] = {}
        for row in rows:
            self.of_units.setdefault(row.unit, []).append(Adopted(_since(row.effective), self._of_row(row), row.unit))
        self.packs = [*self._read.values()]  # every one that holds somewhere at some time
        self._before_ethylene_oxide: dict[int, tuple[date, Rules]] = {}
        for pack in (pack for pack in self._read.values() if pack.ethylene_oxide_from):
            day = date.fromisoformat(records.settings.ethylene_oxide_from or pack.ethylene_oxide_from)
            self.packs.append(replace(pack, ignored=[*pack.ignored, "ethylene-oxide"]))
            self._before_ethylene_oxide[id(pack)] = (day, self.packs[-1])
        self.changes = sorted({day for unit in ("", *self.of_units) for day in self.changes_of(unit)})

    def _pack(self, text: str) -> Rules:
        if text not in self._read:
            self._read[text] = Rules.stored(json.loads(text))
        return self._read[text]

    def _of_row(self, row: PlantUnit) -> Rules | None:
        if row.rules == SITE_RULES:
            return None
        return self._pack(known(row.pack) if has_its_pack(row) else self.named(known(row.rules)).as_text())

    @property
    def adopted(self) -> list[Adopted]:
        """The site's, and then each unit's, in order of date."""
        return [*self.of_site, *(item for own in self.of_units.values() for item in own)]

    @property
    def names(self) -> list[str]:
        """Of the packs that the site has stored."""
        return [name for name in self._named if name]

    def named(self, name: str) -> Rules:
        """The built-in pack as it now is; else the one that the site has stored under that name."""
        from fieldkit.programme.packs import load_pack

        return load_pack(name) if name in BUILT_IN or name not in self._named else known(self._named[name])

    def changes_of(self, unit: str) -> list[date]:
        """The days on which a unit's rules may change."""
        days = {item.since for item in (*self.of_site[1:], *self.of_units.get(unit, ()))}
        return sorted(days.union(day for day, _pack in self._before_ethylene_oxide.values()) - {date.min})

    def as_adopted(self, day: date, unit: str = "") -> Rules:
        """The site's first pack reaches back."""
        own = _latest(self.of_units.get(unit, []), day)
        return own or _latest(self.of_site, day) or known(self.of_site[0].rules)

    def at(self, day: date, unit: str = "") -> Rules:
        pack = self.as_adopted(day, unit)
        starts, before = self._before_ethylene_oxide.get(id(pack), (date.min, pack))
        return before if day < starts else pack

    def number(self, day: date, unit: str) -> int:
        """Its place in `packs`."""
        pack = self.at(day, unit)
        return next(place for place, other in enumerate(self.packs) if other is pack)

    def calibration(self, day: date) -> CalibrationRule:
        """For an analyzer that may be taken to any unit."""
        rules = [self.at(day, unit).calibration for unit in ("", *self.of_units)]
        return next((rule for rule in rules if rule.drift_check), rules[0])


def unit_pack(records: Records, entity: str, name: str) -> tuple[str, str]:
    """The name and the pack to store on a unit's row. A row that has that name already keeps its pack."""
    book = records.once(RuleBook)
    names = {word.casefold(): word for word in (SITE_RULES, *BUILT_IN, *book.names)}
    subpart = name.casefold().removeprefix("subpart").strip()
    name = name and one_of(names.get(name.casefold()) or names.get(f"us-{subpart}") or name, names.values())
    if name in ("", SITE_RULES):
        return name, ""
    stored = [row.pack for row in records.all(UNITS, entity=entity) if row.rules == name and has_its_pack(row)]
    return name, stored[0] or "" if stored else book.named(name).as_text()
