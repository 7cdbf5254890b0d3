"""A year's figures as at the end of 31 December, which closing the year records."""

import hashlib
import math
import zlib
from collections import Counter
from contextlib import suppress
from functools import cache
from gettext import gettext as _
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fieldkit.audit.checks import violations
from fieldkit.audit.finding import BREACHES
from fieldkit.audit.scope import Scope
from fieldkit.emissions.totals import component_emissions
from fieldkit.errors import FieldkitError
from fieldkit.i18n import N_, show, show_number
from fieldkit.inventory.whole import ALL_SOURCES, site_inventory
from fieldkit.measures import converted, relabelled
from fieldkit.model.columns import Array
from fieldkit.model.fields import TYPES
from fieldkit.model.periods import Period
from fieldkit.programme.duties import Duties, duties
from fieldkit.programme.duty import DUTY_STATES
from fieldkit.programme.leaks import schedule
from fieldkit.programme.periodic.repairs import reported_as
from fieldkit.store.records import Records
from fieldkit.version import __version__

MEASURES = {
    "voc_kg": N_("VOC (kg)"),
    "toc_kg": N_("TOC (kg)"),
    "benzene_kg": N_("Benzene (kg)"),
    "methane_kg": N_("Methane (kg)"),
    "constituent_kg": N_("Constituent (kg)"),
    "leaks": N_("Leaks"),
    "duties": N_("Duties"),
    "violations": N_("Violations"),
    "check": N_("Which duties were not met (a check number)"),
}
_SUBJECTS = ALL_SOURCES | TYPES | DUTY_STATES | BREACHES | {"total": N_("all sources")}
_CALCULATING = ("model", "programme", "emissions", "inventory", "audit")


class Figure(NamedTuple):
    measure: str
    of: str  # a source, a type, a state of duties, or the code of a violation
    name: str = ""  # the unit, the source's own name, or the instrument

    @property
    def label(self) -> str:
        subject = _(_SUBJECTS[self.of]) if self.of in _SUBJECTS else self.of
        return ", ".join(filter(None, (_(MEASURES[self.measure]), subject, self.name)))

    @property
    def shown_label(self) -> str:
        return relabelled(self.label, "kg") if self.measure.endswith("_kg") else self.label

    def shown(self, value: float) -> float:
        return converted(value, "kg") if self.measure.endswith("_kg") else value

    def value_in(self, figures: "Figures") -> float | None:
        """A count that is not there is zero. A mass that is not there is unknown."""
        return figures.get(self, None if self.measure.endswith("_kg") else 0)

    def text(self, value: float | None) -> str:
        if value is None:
            return "—"
        return show_number(self.shown(value), 3) if self.measure.endswith("_kg") else show(round(value))


Figures = dict[Figure, float]


def in_order(figures: set[Figure] | Figures) -> list[Figure]:
    return sorted(
        figures, key=lambda item: (list(MEASURES).index(item.measure), item.of != "total", item.of, item.name)
    )


def every_difference(before: Figures, after: Figures) -> list[Figure]:
    """Beyond what two computers' arithmetic can differ by."""
    found = []
    for figure in in_order({*before, *after}):
        old, new = figure.value_in(before), figure.value_in(after)
        if old != new and (old is None or new is None or not math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-6)):
            found.append(figure)
    return found


def differences(before: Figures, after: Figures) -> list[Figure]:
    """Those worth telling. The check number matters only where no count shows what has changed."""
    found = every_difference(before, after)
    if any(figure.measure in ("duties", "violations") for figure in found):
        return [figure for figure in found if figure.measure != "check"]
    return found


def difference_lines(before: Figures, after: Figures) -> list[str]:
    return [
        f"{figure.shown_label}: {figure.text(figure.value_in(before))} → {figure.text(figure.value_in(after))}"
        for figure in differences(before, after)
    ]


def _masses(records: Records, year: int) -> Figures:
    whole, found = site_inventory(records, year), dict[Figure, float]()
    found[Figure("voc_kg", "total")], found[Figure("benzene_kg", "total")] = whole.voc_kg, whole.benzene_kg
    for source in whole.sources:
        if source.source != "components" and source.voc_kg is not None:
            figure = Figure("voc_kg", source.source, source.name or "")
            found[figure] = found.get(figure, 0) + source.voc_kg
    if not any(source.source == "components" for source in whole.sources):
        return found
    components = component_emissions(records, year, by=["unit"])
    for row in components.groups:
        found |= {Figure(measure, "components", row["unit"] or ""): row[measure] for measure in ("voc_kg", "toc_kg")}
    found[Figure("methane_kg", "components")] = components.methane_kg
    return found | {
        Figure("constituent_kg", "components", name): kg for name, kg in components.constituents_kg.items() if kg
    }


def _check_number(records: Records, ledger: Duties, rows: Array) -> int:
    """It changes when one violation takes another's place, and not when a component is retagged."""
    entities = records.register["entity"].take(ledger.component[rows]).text()
    whose = np.where(ledger.component[rows] >= 0, entities, ledger.unit.take(rows).text())
    cases = zip(whose.tolist(), ledger.due[rows].tolist(), strict=True)
    return sum(zlib.crc32(f"{entity} {due}".encode()) for entity, due in cases) % 10**8


def year_figures(records: Records, year: int) -> Figures:
    period, found = Period.of(year), dict[Figure, float]()
    then = records.at_end_of(period.last)
    with suppress(FieldkitError):  # with a method that lacks its data, the masses are unknown
        found |= _masses(then, year)
    ledger = then.once(duties)
    found |= {Figure("duties", state): count for state, count in ledger.counts(ledger.chosen(period)).items() if count}
    if (not_met := ledger.chosen(period) & ledger.not_met).any():
        found[Figure("check", "")] = _check_number(then, ledger, not_met)
    cases = Counter[Figure]()
    for leak in then.once(schedule).leaks:  # those that a periodic report counts
        if leak.known_on in period and (type_ := reported_as(then, leak)):
            cases[Figure("leaks", type_, then.states["unit"][leak.state_found])] += 1
    for finding in violations(Scope(then, period)):
        cases[Figure("violations", finding.code, finding.group)] += finding.count
    return found | dict(cases)


@cache
def software() -> str:
    """The version, and a hash of the code and tables that give the figures, so that any correction to them shows."""
    digest, root = hashlib.sha256(), Path(__file__).parent.parent
    for package in _CALCULATING:
        for path in sorted(path for path in (root / package).rglob("*") if path.suffix in (".py", ".csv")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} {digest.hexdigest()[:8]}"
