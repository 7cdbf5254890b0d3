"""The frequency of valves by the mean of their last percentages (40 CFR 63.168(d) and (e))."""

import math
from collections import defaultdict
from datetime import date
from fractions import Fraction
from gettext import gettext as _
from itertools import pairwise

import numpy as np

from fieldkit.i18n import show_number
from fieldkit.model.clock import DAY, day_number
from fieldkit.model.columns import Array
from fieldkit.model.periods import HALF_MONTHS, Period, months_after
from fieldkit.model.timeline import FOREVER
from fieldkit.programme.course import Course, Judged, Stage, days_of
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import ReductionRule, Rules
from fieldkit.programme.spells import MEAN
from fieldkit.programme.tallies import Tally, exactly, ladder_begins
from fieldkit.programme.valve_skips import with_hard_to_reach
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_FOLLOW_UP_MONTHS = 3


def _failed_follow_ups(records: Records) -> list[Leak]:
    """The leaks found by the first reading after an earlier leak's repair, within the months allowed for it."""
    by_component, read, found = defaultdict(list), records.once(Visits).read, []
    for leak in records.once(schedule).leaks:
        by_component[leak.component].append(leak)
    for component, leaks in by_component.items():
        for earlier, leak in pairwise(leaks):
            repaired = earlier.closed if earlier.was_worked_on else None
            if repaired and leak.found <= months_after(repaired, _FOLLOW_UP_MONTHS):
                between = day_number(repaired) + 1, day_number(leak.found) - 1
                found += [] if read.any_within(np.array([component]), *between).any() else [leak]
    return found


def _forgiven(course: Course, valves: Array, period: Period) -> list[int]:
    """The valves whose only failure was an extra follow-up, and which were repaired and passed the routine reading.

    A follow-up is extra if it came before the unit's round: before the day by which half of its valves were read.
    """
    records, visits, found = course.records, course.records.once(Visits), list[int]()
    round_day = np.sort(course.read_on(valves, period))[(len(valves) - 1) // 2]
    for leak in (leak for leak in records.once(_failed_follow_ups) if leak.component in course.ever_in_unit):
        is_extra = leak.found in period and day_number(leak.found) < round_day != FOREVER
        if is_extra and leak.closed and leak.closed in period and leak.was_worked_on:
            one, (first, last), after = np.array([leak.component]), days_of(period), day_number(leak.closed) + 1
            other = visits.found_leaking(one, first, day_number(leak.found) - 1)
            other |= visits.found_leaking(one, after, last)
            found += [leak.component] if visits.read.any_within(one, after, last)[0] and not other[0] else []
    return found


def _valves_by_unit(records: Records, day: date) -> Array:
    """How many valves each unit has in gas or light liquid service, by its code."""
    states, then = records.states, records.states.on(day)
    is_valve = states["type"].isin("valve") & states["service"].isin("gas", "light-liquid")
    counted = is_valve[then] & records.register.present(day) & records.once(Plant).covered(day)
    return np.bincount(states["unit"].codes[then[counted]], minlength=len(states["unit"].words))


def tally_of_valves(course: Course, period: Period) -> Tally | None:
    """Valves that wait for a shutdown count when first found. After that, only those beyond the allowance do."""
    records, valves = course.records, course.members(period)
    if not len(valves):
        return None
    day, valves = min(period.last, records.today), with_hard_to_reach(course, valves, period)
    carried = course.nonrepairable(valves, period, found_before=period.first)
    found = records.once(Visits).found_leaking(valves, *days_of(period)) & ~carried
    found &= ~np.isin(valves, _forgiven(course, valves, period))
    rule = course.pack(day, _has_ladder).reduction
    share = exactly(rule.nonrepairable_percent) * records.once(_valves_by_unit, day).item(course.code) / 100
    allowed = math.ceil(share) if rule.nonrepairable_rounds_up else math.floor(share)
    return course.tally(period, valves, leaking=int(found.sum()) + max(int(carried.sum()) - allowed, 0))


def _mean(percents: list[Fraction], frequency: str) -> Fraction:
    """Of the last two periods. An annual unit may take any three of its last four, and so takes the best."""
    taken = sorted(percents[-4:])[:3] if frequency == "annual" else percents[-2:]
    return sum(taken, Fraction()) / len(taken)


def _frequency(course: Course, tally: Tally, mean: Fraction, periods: int, rule: ReductionRule) -> tuple[str, str]:
    """What the unit owes after a period, and what more its reason says."""
    elections = course.elections(tally.period.last + DAY)
    if mean >= exactly(rule.percent) and (periods > 1 or rule.one_period_raises):
        if course.records.once(_valves_by_unit, tally.period.last).sum() < rule.monthly_from_valves:
            return "quarterly", _("never monthly, with under {count} valves").format(count=rule.monthly_from_valves)
        return ("quarterly", _("under an improvement programme")) if elections.valve_improvement else ("monthly", "")
    if not tally.is_covered(rule):
        return "monthly" if course.stages[-1].frequency == "monthly" else "quarterly", ""
    if periods == 1 or mean >= exactly(rule.semiannual_under):
        return "quarterly", ""
    if not elections.skip_periods:
        return "quarterly", _("it may elect skip periods")
    return "annual" if mean < exactly(rule.annual_under) else "semiannual", ""


def _next_period(after: Period, frequency: str) -> Period:
    """Whole quarters follow the last month that was owed, once its own quarter is over."""
    if frequency == "monthly":
        return Period.around(after.last + DAY, frequency)
    return Period.lasting(Period.around(after.last, "quarterly", 1).first, HALF_MONTHS[frequency] // 2)


def _has_ladder(pack: Rules) -> bool:
    return pack.reduction.scheme == MEAN


def _walk(course: Course, began: date) -> Course:
    period, frequency, why = Period.around(began, "quarterly"), "quarterly", course.not_judged_yet
    percents: list[Fraction] = []
    while course.goes_on:
        course.stages.append(Stage(period.first, frequency, why, period))
        if course.is_over(period) and (tally := tally_of_valves(course, period)):
            rule, mean = course.pack(period.last, _has_ladder).reduction, None
            parts = [tally.result(course.unit, rule)]
            if tally.read:
                percents.append(tally.exact_percent)
                mean = _mean(percents, frequency)
                frequency, remark = _frequency(course, tally, mean, len(percents), rule)
                parts += [_("mean {percent}%").format(percent=show_number(float(mean), 2)), remark]
            elif frequency != "monthly":
                frequency = "quarterly"
            why = "; ".join(filter(None, parts))
            course.judged.append(Judged(tally, frequency, mean))
        last, period = period.last, _next_period(period, frequency)
        if period.first > last + DAY:
            course.stages.append(Stage(last + DAY, frequency, why))
    return course


def by_means(records: Records) -> dict[str, Course]:
    return {unit: _walk(Course(records, MEAN, unit), began) for unit, began in ladder_begins(records, MEAN).items()}
