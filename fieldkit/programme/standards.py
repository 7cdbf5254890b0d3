"""What a leak is for each component: its pack, its rule for equipment, and its threshold."""

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from fieldkit.model.columns import Array, distinct
from fieldkit.programme.rule_book import RuleBook
from fieldkit.programme.rules import EquipmentRule, Rules, Selective
from fieldkit.store.components import States


class Traits(NamedTuple):
    """All that a rule can select on."""

    type: str
    service: str = ""
    access: str = ""
    designation: str = ""
    carcinogenic: bool = False
    cmr: bool = False


def selects(pack: Rules, rule: Selective, traits: Traits) -> bool:
    asked = ((rule.types, traits.type), (rule.services, traits.service), (rule.access, traits.access or "normal"))
    if any(words and own not in words for words, own in asked):
        return False
    return rule.carcinogenic in (None, traits.carcinogenic) and pack.designated(rule, traits.designation)


@dataclass(frozen=True, eq=False)
class Standard:
    rules: Rules
    equipment: EquipmentRule
    threshold: float

    @property
    def at_threshold(self) -> bool:
        own = self.equipment.at_threshold
        return self.rules.leak.at_threshold if own is None else own

    @property
    def source(self) -> str:
        """A threshold that a site's own pack sets is cited to that pack."""
        leak = self.rules.leak.source
        return leak if leak == self.rules.name and not self.equipment.ppm else self.equipment.source or leak

    @property
    def repair_source(self) -> str:
        repair = self.rules.repair.source
        return repair if repair == self.rules.name else self.equipment.source or repair

    @property
    def is_exempt(self) -> bool:
        """Its leaks have no consequence."""
        return not (self.equipment.repair or self.equipment.is_limit)

    @property
    def recheck_is_routine(self) -> bool:
        rule = self.rules.repair
        return rule.recheck_is_routine or self.equipment.counts_as in rule.recheck_is_routine_for

    @property
    def sign_is_leak(self) -> bool:
        return self.equipment.sign == "leak"

    def exceeds(self, ppm: Any, background: Any = 0) -> Any:
        """For one reading, or for a column of them."""
        if self.equipment.above_background:
            ppm = np.round(ppm - background, 6)  # 530.3 - 30.3 is 500, whatever binary fractions make of it
        return ppm >= self.threshold if self.at_threshold else ppm > self.threshold


_ORDINARY = EquipmentRule(source="")


def standard_for(pack: Rules, traits: Traits) -> Standard:
    equipment = next((rule for rule in pack.equipment if selects(pack, rule, traits)), _ORDINARY)
    tables = [pack.leak.carcinogenic_ppm] if traits.carcinogenic else []
    tables += [pack.leak.cmr_ppm] if traits.cmr else []
    general = equipment.ppm or pack.leak.ppm.get(traits.type, pack.leak.ppm["default"])
    special = [table.get(traits.type, table.get("default", general)) for table in tables]
    return Standard(pack, equipment, min([general, *special]))


class Standards:
    """A site has few, so each state is given the place of its own in `all`."""

    def __init__(self, states: States, book: RuleBook) -> None:
        self._book, self.all = book, list[Standard]()
        self._places: dict[tuple[int, int, float], int] = {}
        names = ["type", "unit"] if book.of_units else ["type"]
        if any(pack.equipment for pack in book.packs):
            names += ["service", "access", "designation"]
        sorts: list[tuple[int, ...]]
        if len(names) == 1:  # the usual case, which needs no sort
            self._sort, sorts = states["type"].codes, [(code,) for code in range(len(states["type"].words))]
        else:
            self._sort, sorts = distinct(*(states[name].codes for name in names))
        self._sorts = [{name: states[name].words[code] for name, code in zip(names, s, strict=True)} for s in sorts]

    def _place(self, standard: Standard) -> int:
        key = (id(standard.rules), id(standard.equipment), standard.threshold)
        if key not in self._places:
            self._places[key] = len(self.all)
            self.all.append(standard)
        return self._places[key]

    def on(self, day: date, carcinogenic: Array, cmr: Array) -> Array:
        """For each state, given what its stream was on the day."""
        cases = self._sort * 4 + carcinogenic * 2 + cmr
        places = np.zeros(len(self._sorts) * 4, np.int32)
        for case in np.flatnonzero(np.bincount(cases)).tolist():
            fields = dict(self._sorts[case // 4])
            pack = self._book.at(day, fields.pop("unit", ""))
            traits = Traits(**fields, carcinogenic=bool(case & 2), cmr=bool(case & 1))
            places[case] = self._place(standard_for(pack, traits))
        return places[cases]
