"""The frequency that a component really has: the pack's own, as its unit and its own readings have changed it."""

from dataclasses import replace
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.model.clock import DAY, day_number
from fieldkit.model.columns import Array, distinct, place_in_group, starts
from fieldkit.model.periods import first_days, half_months
from fieldkit.model.timeline import ALWAYS, Timeline
from fieldkit.programme.course import Stage
from fieldkit.programme.courses import COURSES
from fieldkit.programme.leaks import schedule
from fieldkit.programme.reduction import ladders
from fieldkit.programme.spells import CALENDAR, Regime, Spells, owed, split
from fieldkit.programme.surveys import Surveys
from fieldkit.programme.visits import Visits
from fieldkit.programme.visual import VisualChecks
from fieldkit.store.records import Records

_MONTH_BITS = 16


def _months(components: Array, days: Array) -> Array:
    """One number for each component and month, which sorts by both."""
    return (components.astype(np.int64) << _MONTH_BITS) + half_months(days) // 2


def _stages(records: Records, ladder: str, unit: str) -> list[Stage]:
    if ladder != CALENDAR:
        course = records.once(COURSES[ladder]).get(unit)
        return course.stages if course else []
    climbed = records.once(ladders).get(unit)
    return [
        Stage(date.min, "quarterly", _("unit {unit} has no finished period yet").format(unit=unit or "—")),
        *(Stage(rung.tally.period.last + DAY, rung.frequency, rung.why) for rung in (climbed.rungs if climbed else ())),
    ]


def _at_stage(regime: Regime, stage: Stage | None) -> Regime:
    if stage is None:
        return regime
    earned = replace(regime, frequency=stage.frequency, why=stage.why, clause=regime.reduction_clause)
    return replace(earned, has_own_periods=regime.ladder != CALENDAR, window=stage.window)


def _reduced(records: Records, spells: Spells, ladder: str) -> Spells:
    """Each unit's earned frequency, from the day after the period that earned it."""
    chosen, names = spells.of_regime(lambda regime: regime.ladder == ladder), records.states["unit"].words
    if not chosen.any():
        return spells
    unchanged = len(names)  # the subject of every spell that is not on this ladder
    subjects, days, stages = [unchanged], [ALWAYS], list[Stage | None]([None])
    for code in np.unique(spells.table["unit"][chosen]).tolist():
        for place, stage in enumerate(_stages(records, ladder, names[code])):
            subjects.append(code)
            days.append(day_number(stage.first) if place else ALWAYS)
            stages.append(stage)
    timeline = Timeline(np.array(subjects), np.array(days))
    table, entry = split(spells.table, timeline, np.where(chosen, spells.table["unit"], unchanged))
    case, cases = distinct(table["regime"], entry)
    return Spells(table | {"regime": case}, [_at_stage(spells.regimes[regime], stages[step]) for regime, step in cases])


def _monthly_changes(records: Records, needed: int) -> tuple[Array, Array, Array]:
    """The components, the days, and whether each is monthly from that day (40 CFR 60.482-7a).

    A leak or a replacement makes it monthly from the next month, until the month after enough leak-free ones in a row.
    """
    visits = records.once(Visits)
    seen = [(s.record.component, s.day) for s in records.once(Surveys).all if s.record.is_leak]
    checks = [check for own in records.once(VisualChecks).troubles.values() for check in own if check.shows_a_leak]
    seen += [(check.component, records.clock.day(check.time)) for check in checks]
    seen_on = np.array([(one, day_number(day)) for one, day in seen if day <= records.today], np.int64).reshape(-1, 2)
    read = _months(visits.component, visits.day)
    leaks = np.concatenate([read[visits.is_leak], _months(*seen_on.T)])
    replaced = [(one, time) for one, time, work in records.once(schedule).maintenance if work == "replacement"]
    renewed_on = [(one, day_number(day)) for one, time in replaced if (day := records.clock.day(time)) <= records.today]
    renewals = _months(*np.array(renewed_on, np.int64).reshape(-1, 2).T)
    leaks = np.concatenate([leaks, np.setdiff1d(renewals, read[visits.is_routine])])  # unread, that month is not clean
    months = np.union1d(read[visits.is_routine], leaks)
    leaked, renewed = np.isin(months, leaks), np.isin(months, renewals)
    run_begins = leaked | renewed | np.roll(leaked, 1) | (np.diff(months, prepend=-1) != 1)
    settles = ~leaked & (place_in_group(np.cumsum(run_begins)) == needed - 1)
    changes = leaked | renewed | settles
    months, monthly = months[changes], ~settles[changes]
    components = months >> _MONTH_BITS
    differs = starts(components, monthly)
    next_month = months[differs] % (1 << _MONTH_BITS) + 1
    return components[differs], first_days(2 * next_month), monthly[differs]


def _monthly_until_clean(records: Records, spells: Spells, needed: int) -> Spells:
    count = len(records.register)
    components, days, monthly = _monthly_changes(records, needed)
    # Every component begins as monthly. One more subject stands for the spells that have no such rule.
    timeline = Timeline(np.r_[np.arange(count + 1), components], np.r_[np.full(count + 1, ALWAYS), days])
    is_monthly = np.r_[np.ones(count, bool), False, monthly]
    applies = spells.of_regime(lambda regime: regime.monthly_until_clean == needed)
    table, entry = split(spells.table, timeline, np.where(applies, spells.table["component"], count))
    why = _("until {n} leak-free months in a row").format(n=needed)
    unsettled = [replace(regime, frequency="monthly", why=why, ladder="") for regime in spells.regimes]
    regime = np.where(is_monthly[entry], table["regime"] + len(spells.regimes), table["regime"])
    return Spells(table | {"regime": regime}, spells.regimes + unsettled)


def with_frequencies(records: Records, duty: str) -> Spells:
    """These spells can begin after today, where what has been read already decides the next period's frequency."""
    spells = records.once(owed, duty)
    for needed in sorted({regime.monthly_until_clean for regime in spells.regimes} - {0}):
        spells = _monthly_until_clean(records, spells, needed)
    for ladder in sorted({regime.ladder for regime in spells.regimes} - {""}):
        spells = _reduced(records, spells, ladder)
    return spells
