"""A spell is a stretch of days in which a component was in the programme, and nothing that sets its duties changed.

Spells are columns, sorted by component and then by day. One that still goes on ends at `FOREVER`. A change that has
not yet taken effect is not seen.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from gettext import gettext as _
from typing import NamedTuple

import numpy as np

from fieldkit.model.clock import DAY, day_number
from fieldkit.model.columns import Array, Coded, Table, distinct, take
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.periods import FREQUENCIES, Period
from fieldkit.model.timeline import ALWAYS, FOREVER, Timeline
from fieldkit.programme.duty import DUTIES, IMAGING, ROUTINE
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import RecurringRule, Rules, Selective
from fieldkit.programme.start import programme_start
from fieldkit.store.records import Records

CALENDAR, SKIP, MEAN, BY_YEARS = "calendar", "skip", "mean", "years"  # the ladders
_NO_DATE, _EXEMPT = -1, -2


@dataclass(frozen=True, kw_only=True)
class Regime:
    """How often a recurring duty is owed, and why."""

    duty: str
    frequency: str
    why: str
    clause: str
    first_month: bool = False
    ladder: str = ""  # the scheme by which its unit can earn another frequency
    reduction_clause: str = ""
    monthly_until_clean: int = 0
    new_days: int = 0
    least_gap_days: int = 0
    needs_analyzer: bool = False
    # Some ladders name the days of each period themselves. A period that is skipped has none.
    has_own_periods: bool = False
    window: Period | None = None

    @cached_property
    def reason(self) -> str:
        return f"{_(FREQUENCIES[self.frequency])}: {self.why}"


class Changes(NamedTuple):
    """A timeline of named things, with each entry's name and first day."""

    timeline: Timeline
    entries: list[tuple[str, date]]


def changes_of(records: Records, names: list[str], days_of: Callable[[str], Iterable[str | None]]) -> Changes:
    subjects, days, entries = [], [], []
    for subject, name in enumerate(names):
        dated = sorted(date.fromisoformat(day) for day in days_of(name) if day)
        for day in [date.min, *(day for day in dated if day <= records.today)]:
            subjects.append(subject)
            days.append(ALWAYS if day == date.min else day_number(day))
            entries.append((name, day))
    return Changes(Timeline(np.array(subjects, np.int64), np.array(days, np.int64)), entries)


def split(spells: Table, timeline: Timeline, subjects: Array) -> tuple[Table, Array]:
    """Cut spells where their subjects change. Returns them, and the entry that each has."""
    pieces = timeline.split(subjects, spells["first"], spells["last"])
    if len(pieces.row) == len(subjects):
        return spells, pieces.entry
    return take(spells, pieces.row) | {"first": pieces.first, "last": pieces.last}, pieces.entry


def spell_on(spells: Table, timeline: Timeline, components: Array, days: Array | int) -> Array:
    """The spell that each component is in on its day, or -1."""
    found = timeline.at(components, days)
    return np.where(np.append(spells["last"], ALWAYS)[found] >= days, found, -1)


def follows_on(spells: Table) -> Array:
    """Whether each spell begins on the day after its component's previous one ends."""
    follows = np.zeros(len(spells["first"]), bool)
    follows[1:] = (np.diff(spells["component"]) == 0) & (spells["first"][1:] == spells["last"][:-1] + 1)
    return follows


def _present(records: Records) -> Table:
    """Each state of each component, from its enrolment until its removal."""
    states, register, today = records.states, records.register, day_number(records.today)
    removed = register.days("removed", FOREVER)
    last_day = np.where(removed <= today, removed - 1, FOREVER)
    spells = {
        "component": states.component,
        "state": np.arange(len(states)),
        "first": np.maximum(states.first, register.days("enrolled", ALWAYS)[states.component]),
        "last": np.minimum(states.last, last_day[states.component]),
    }
    rows = np.flatnonzero(spells["first"] <= np.minimum(spells["last"], today))
    if states.any_changed:
        rows = rows[np.lexsort((spells["first"][rows], spells["component"][rows]))]
    return take(spells, rows)


def covered(records: Records) -> Table:
    """The spells in which a component's stream is in the programme, each with its `pack` and `carcinogenic`."""
    plant, spells, streams = records.once(Plant), _present(records), records.states["stream"]
    changes = changes_of(records, streams.words, lambda name: (row.effective for row in plant.streams.get(name, ())))
    spells, entry = split(spells, changes.timeline, streams.codes[spells["state"]])
    values = [plant.stream(name, day) for name, day in changes.entries]
    spells["carcinogenic"] = np.array([stream.get("carcinogenic", False) for stream in values], bool)[entry]
    spells = take(spells, np.array([stream.get("in_programme", True) for stream in values], bool)[entry])
    book, units = plant.rules, records.states["unit"]
    changes = changes_of(records, units.words, lambda name: map(date.isoformat, book.changes_of(name)))
    spells, entry = split(spells, changes.timeline, units.codes[spells["state"]])
    return spells | {"pack": np.array([book.number(day, unit) for unit, day in changes.entries], np.int64)[entry]}


def fits(records: Records, pack: Rules, rule: Selective, spells: Table) -> Array:
    """Which of the spells the rule selects."""
    chosen = np.ones(len(spells["state"]), bool)
    access = [*rule.access, ""] if "normal" in rule.access else rule.access  # an empty access is normal
    for name, words in (("type", rule.types), ("service", rule.services), ("access", access)):
        if words:
            chosen &= records.states[name].isin(*words)[spells["state"]]
    if rule.designations or rule.without:
        chosen &= records.states["designation"].map(lambda own: pack.designated(rule, own), bool)[spells["state"]]
    if rule.carcinogenic is not None:
        chosen &= spells["carcinogenic"] == rule.carcinogenic
    return chosen


def _regime(pack: Rules, rule: RecurringRule, frequency: str) -> Regime:
    if rule.designations:
        why = _("designated {words}").format(words=" / ".join(map(COMPONENTS["designation"].word, rule.designations)))
    elif rule.duty != ROUTINE and rule.duty in DUTIES:
        why = _(DUTIES[rule.duty])
    elif rule.access:
        why = _("difficult or unsafe to reach")
    elif rule.carcinogenic:
        why = _("carcinogenic stream, never reduced for this type")
    elif rule.types:
        why = _("never reduced for this type")
    else:
        why = _("not a carcinogenic stream") if rule.duty == ROUTINE else rule.duty
    by_years = frequency == "annual"
    ladder = BY_YEARS if by_years else pack.reduction.scheme
    return Regime(
        duty=rule.duty,
        frequency=frequency,
        why=why,
        clause=rule.source,
        reduction_clause=pack.connectors.source if by_years else pack.reduction.source,
        first_month=rule.first_month,
        ladder=ladder if rule.reducible else "",
        new_days=rule.new_days,
        least_gap_days=rule.least_gap_days,
        needs_analyzer=rule.needs_analyzer,
        monthly_until_clean=rule.monthly_until_clean,
    )


@dataclass(frozen=True)
class Spells:
    """The spells in which one recurring duty is owed."""

    table: Table  # component, unit, first, last, regime
    regimes: list[Regime]

    def of_regime(self, question: Callable[[Regime], object]) -> Array:
        """An answer for each spell."""
        return np.array([question(regime) for regime in self.regimes] or [False])[self.table["regime"]]

    @cached_property
    def since(self) -> Array:
        """For each spell, the day from which its duty has been owed at that frequency without a break."""
        cadences = Coded.of(f"{regime.duty} {regime.frequency}" for regime in self.regimes)
        cadence = cadences.codes[self.table["regime"]]
        continues = follows_on(self.table) & (cadence == np.roll(cadence, 1))
        return self.table["first"][np.maximum.accumulate(np.where(continues, 0, np.arange(len(continues))))]

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline(self.table["component"], self.table["first"])

    def on(self, components: Array, days: Array | int) -> Array:
        return spell_on(self.table, self._timeline, components, days)


def _by_rule(records: Records, spells: Table, duty: str, regimes: list[Regime]) -> Array:
    """Each spell's place in `regimes`, to which this adds; or `_NO_DATE`, or `_EXEMPT` by a designation."""
    regime = np.full(len(spells["state"]), _NO_DATE)
    for number, pack in enumerate(records.once(Plant).rules.packs):
        untaken = spells["pack"] == number
        for rule in (rule for rule in pack.monitoring if rule.duty == duty):
            chosen = untaken & fits(records, pack, rule, spells)
            untaken &= ~chosen
            if rule.frequency:
                regime[chosen] = len(regimes)
                regimes.append(_regime(pack, rule, rule.frequency))
            elif rule.designations:
                regime[chosen] = _EXEMPT
    return regime


def _with_imaging(records: Records, spells: Table, regimes: list[Regime]) -> Table:
    """In a unit that is surveyed by OGI, the survey takes the place of the routine reading."""
    plant = records.once(Plant)
    names = records.states["unit"].words
    changes = changes_of(records, names, lambda name: (row.effective for row in plant.units.get(name, ())))
    frequencies = [plant.unit(name, day).ogi_frequency or "" for name, day in changes.entries]
    spells, entry = split(spells, changes.timeline, spells["unit"])
    kept = [_EXEMPT, *(number for number, regime in enumerate(regimes) if regime.needs_analyzer)]
    rows = np.flatnonzero(np.array(list(map(bool, frequencies)), bool)[entry] & ~np.isin(spells["regime"], kept))
    case, cases = distinct(entry[rows], spells["pack"][rows])
    spells["regime"][rows] = case + len(regimes)
    for change, pack in cases:
        why = _("unit {unit} is surveyed by OGI").format(unit=changes.entries[change][0])
        clause = plant.rules.packs[pack].ogi.source
        regimes.append(Regime(duty=IMAGING, frequency=frequencies[change], why=why, clause=clause))
    return spells


def new_since(records: Records) -> Array:
    """For each component, the day on which it was enrolled if that was after the programme's start; else `ALWAYS`."""
    enrolled = records.register.days("enrolled", ALWAYS)
    return np.where(enrolled > day_number(records.once(programme_start) or records.today), enrolled, ALWAYS)


def owed(records: Records, duty: str) -> Spells:
    """From the programme's start, at the pack's own frequency, before any reduction."""
    start, spells = records.once(programme_start) or records.last_whole_day + DAY, records.once(covered)
    spells = spells | {"first": np.maximum(spells["first"], day_number(start))}
    spells = take(spells, spells["first"] <= spells["last"])
    regimes: list[Regime] = []
    spells |= {
        "regime": _by_rule(records, spells, duty, regimes),
        "unit": records.states["unit"].codes[spells["state"]],
    }
    if duty == ROUTINE and records.once(Plant).units:
        spells = _with_imaging(records, spells, regimes)
    spells = take(
        {name: spells[name] for name in ("component", "unit", "first", "last", "regime")}, spells["regime"] >= 0
    )
    return Spells(spells, regimes)
