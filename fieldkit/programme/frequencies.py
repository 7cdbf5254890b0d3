"""The frequency that a component really has: the pack's own, as its unit and its own readings have changed it."""

from dataclasses import replace
from gettext import gettext as _

import numpy as np

from fieldkit.model.clock import day_number
from fieldkit.model.columns import Array, distinct, place_in_group, starts
from fieldkit.model.periods import first_days, half_months
from fieldkit.model.timeline import ALWAYS, Timeline
from fieldkit.programme.plant import Plant
from fieldkit.programme.reduction import ladders
from fieldkit.programme.spells import Spells, owed, split
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_MONTH_BITS = 16


def _reduced(records: Records, spells: Spells) -> Spells:
    """Each unit's earned frequency, from the day after the period that earned it."""
    reducible = spells.of_regime(lambda regime: regime.reducible)
    if not reducible.any():
        return spells
    names, rules = records.states["unit"].words, records.once(Plant).rules
    unchanged = len(names)  # the subject of every spell that cannot be reduced
    subjects, days, changes = [unchanged], [ALWAYS], [dict[str, str]()]
    for code, unit in enumerate(names):
        subjects.append(code)
        days.append(ALWAYS)
        changes.append({"why": _("unit {unit} has no finished period yet").format(unit=unit or "—")})
        ladder = records.once(ladders).get(unit)
        for rung in ladder.rungs if ladder else ():
            ended = rung.tally.period.last
            subjects.append(code)
            days.append(day_number(ended) + 1)
            changes.append({"frequency": rung.frequency, "why": rung.why, "clause": rules.at(ended).reduction.source})
    timeline = Timeline(np.array(subjects), np.array(days))
    table, entry = split(spells.table, timeline, np.where(reducible, spells.table["unit"], unchanged))
    case, cases = distinct(table["regime"], entry)
    regimes = [replace(spells.regimes[regime], **changes[change]) for regime, change in cases]  # type: ignore[arg-type]
    return Spells(table | {"regime": case}, regimes)


def _monthly_changes(records: Records, needed: int) -> tuple[Array, Array, Array]:
    """The components, the days, and whether each is monthly from that day (40 CFR 60.482-7a).

    A leak makes it monthly from the next month. Enough leak-free months in a row end that, from the month after them.
    """
    visits = records.once(Visits)
    keys = (visits.component.astype(np.int64) << _MONTH_BITS) + half_months(visits.day) // 2
    months = np.unique(keys[visits.is_routine | visits.is_leak])
    leaked = np.isin(months, keys[visits.is_leak])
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
    unsettled = [replace(regime, frequency="monthly", why=why, clause=regime.own_clause) for regime in spells.regimes]
    regime = np.where(is_monthly[entry], table["regime"] + len(spells.regimes), table["regime"])
    return Spells(table | {"regime": regime}, spells.regimes + unsettled)


def with_frequencies(records: Records, duty: str) -> Spells:
    """These spells can begin after today, where what has been read already decides the next period's frequency."""
    spells = _reduced(records, records.once(owed, duty))
    for needed in sorted({regime.monthly_until_clean for regime in spells.regimes} - {0}):
        spells = _monthly_until_clean(records, spells, needed)
    return spells
