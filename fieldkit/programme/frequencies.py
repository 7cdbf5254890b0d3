"""The frequency that a component really has: the pack's own, as its unit and its own readings have changed it."""

from dataclasses import replace
from gettext import gettext as _
from typing import NamedTuple

import numpy as np

from fieldkit.model.clock import day_number
from fieldkit.model.columns import Array, distinct, place_in_group, starts
from fieldkit.model.periods import first_days, half_months
from fieldkit.model.timeline import ALWAYS, Timeline
from fieldkit.programme.reduction import ladders
from fieldkit.programme.spells import Regime, Spells, owed, split
from fieldkit.programme.surveys import Surveys
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_MONTH_BITS = 16


class _Earned(NamedTuple):
    unit: int
    day: int
    frequency: str
    why: str

    def applied_to(self, regime: Regime) -> Regime:
        if not regime.reducible:
            return regime
        return replace(regime, frequency=self.frequency, why=self.why, clause=regime.reduction_clause)


def _months(components: Array, days: Array) -> Array:
    """One number for each component and month, which sorts by both."""
    return (components.astype(np.int64) << _MONTH_BITS) + half_months(days) // 2


def _reduced(records: Records, spells: Spells) -> Spells:
    """Each unit's earned frequency, from the day after the period that earned it."""
    reducible = spells.of_regime(lambda regime: regime.reducible)
    if not reducible.any():
        return spells
    names = records.states["unit"].words
    unchanged = len(names)  # the subject of every spell that cannot be reduced
    earned = [_Earned(unchanged, ALWAYS, "", "")]
    for code, unit in enumerate(names):
        why = _("unit {unit} has no finished period yet").format(unit=unit or "—")
        earned.append(_Earned(code, ALWAYS, "quarterly", why))
        ladder = records.once(ladders).get(unit)
        for rung in ladder.rungs if ladder else ():
            earned.append(_Earned(code, day_number(rung.tally.period.last) + 1, rung.frequency, rung.why))
    timeline = Timeline(np.array([step.unit for step in earned]), np.array([step.day for step in earned]))
    table, entry = split(spells.table, timeline, np.where(reducible, spells.table["unit"], unchanged))
    case, cases = distinct(table["regime"], entry)
    return Spells(table | {"regime": case}, [earned[step].applied_to(spells.regimes[regime]) for regime, step in cases])


def _monthly_changes(records: Records, needed: int) -> tuple[Array, Array, Array]:
    """The components, the days, and whether each is monthly from that day (40 CFR 60.482-7a).

    A leak makes it monthly from the next month. Enough leak-free months in a row end that, from the month after them.
    """
    visits = records.once(Visits)
    seen = [survey for survey in records.once(Surveys).all if survey.record.is_leak and survey.day <= records.today]
    imaged = np.array([(survey.record.component, day_number(survey.day)) for survey in seen], np.int64).reshape(-1, 2)
    read = _months(visits.component, visits.day)
    leaks = np.concatenate([read[visits.is_leak], _months(*imaged.T)])
    months = np.union1d(read[visits.is_routine], leaks)
    leaked = np.isin(months, leaks)
    run_begins = leaked | np.roll(leaked, 1) | (np.diff(months, prepend=-1) != 1)
    settles = ~leaked & (place_in_group(np.cumsum(run_begins)) == needed - 1)
    months, leaked = months[leaked | settles], leaked[leaked | settles]
    components = months >> _MONTH_BITS
    differs = starts(components, leaked)
    next_month = months[differs] % (1 << _MONTH_BITS) + 1
    return components[differs], first_days(2 * next_month), leaked[differs]


def _monthly_until_clean(records: Records, spells: Spells, needed: int) -> Spells:
    count = len(records.register)
    components, days, monthly = _monthly_changes(records, needed)
    # Every component begins as monthly. One more subject stands for the spells that have no such rule.
    timeline = Timeline(np.r_[np.arange(count + 1), components], np.r_[np.full(count + 1, ALWAYS), days])
    is_monthly = np.r_[np.ones(count, bool), False, monthly]
    applies = spells.of_regime(lambda regime: regime.monthly_until_clean == needed)
    table, entry = split(spells.table, timeline, np.where(applies, spells.table["component"], count))
    why = _("until {n} leak-free months in a row").format(n=needed)
    unsettled = [replace(regime, frequency="monthly", why=why, reducible=False) for regime in spells.regimes]
    regime = np.where(is_monthly[entry], table["regime"] + len(spells.regimes), table["regime"])
    return Spells(table | {"regime": regime}, spells.regimes + unsettled)


def with_frequencies(records: Records, duty: str) -> Spells:
    """These spells can begin after today, where what has been read already decides the next period's frequency."""
    spells = records.once(owed, duty)
    for needed in sorted({regime.monthly_until_clean for regime in spells.regimes} - {0}):
        spells = _monthly_until_clean(records, spells, needed)
    return _reduced(records, spells)
