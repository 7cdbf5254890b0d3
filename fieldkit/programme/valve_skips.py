"""Skip periods for valves (40 CFR 60.483-2a), and the percentage that earns them (60.485a(h))."""

from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.model.clock import DAY, day_number
from fieldkit.model.columns import Array
from fieldkit.model.periods import Period
from fieldkit.programme.course import Course, Judged, Stage, days_of
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import ReductionRule, Rules
from fieldkit.programme.spells import SKIP, new_since
from fieldkit.programme.stops import Stops
from fieldkit.programme.tallies import Tally, ladder_begins
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_FREQUENCIES = {0: "quarterly", 1: "semiannual", 3: "annual"}  # by the quarters that may be skipped


def _hard_to_reach(records: Records, period: Period) -> tuple[Array, Array]:
    """The difficult and unsafe valves that were read in the period, and the code of each one's unit."""
    states, plant, day = records.states, records.once(Plant), min(period.last, records.today)
    chosen = plant.of_states(day, lambda standard: standard.equipment.counts_as == "valve")
    chosen &= states["access"].isin("difficult", "unsafe")
    valves = np.flatnonzero(chosen[states.on(day)] & plant.covered(day))
    valves = valves[records.once(Visits).read.any_within(valves, *days_of(period))]
    return valves, states["unit"].codes[states.at(valves, day_number(day))]


def with_hard_to_reach(course: Course, valves: Array, period: Period) -> Array:
    """They count only in a period in which they were read."""
    others, units = course.records.once(_hard_to_reach, period)
    return np.union1d(valves, others[units == course.code])


def _tally(course: Course, quarter: Period, window: Period, since: date, rule: ReductionRule) -> Tally | None:
    """`window` is when the quarter's readings are owed, and `since` the day after the last quarter that was judged."""
    records, valves, visits = course.records, course.members(quarter), course.records.once(Visits)
    stops, entered = records.once(Stops), records.once(new_since)[valves]
    due, last = entered + rule.new_days, day_number(quarter.last)
    is_unread_new = (due >= day_number(since)) & (due <= last) & (rule.new_days > 0)
    is_unread_new &= ~visits.read.any_within(valves, entered, due) & ~stops.cover(valves, entered, due)
    was_excused = stops.cover(valves, np.full(len(valves), day_number(window.first)), day_number(window.last))
    unread_new = valves[is_unread_new]
    valves = valves[is_unread_new | ~was_excused | visits.read.any_within(valves, *days_of(quarter))]
    if not len(valves):
        return None
    valves = with_hard_to_reach(course, valves, quarter)
    delayed = [leak.component for leak in course.delayed if leak.was_delayed_in(quarter)]
    counted = np.isin(valves, unread_new) | np.isin(valves, delayed if rule.delayed_leak else [])
    leaking = visits.found_leaking(valves, *days_of(quarter)) | counted
    return course.tally(quarter, valves, leaking=int(leaking.sum()), counted=counted)


def _earned(good_in_a_row: int, rule: ReductionRule) -> int:
    if good_in_a_row >= rule.annual_after:
        return 3
    return 1 if good_in_a_row >= rule.semiannual_after else 0


def _why(course: Course, good_in_a_row: int, rule: ReductionRule, is_elected: bool) -> str:
    if not course.judged:
        return course.not_judged_yet
    parts = [course.judged[-1].tally.result(course.unit, rule)]
    if good_in_a_row:
        parts.append(_("good quarters in a row: {count}").format(count=good_in_a_row))
    if _earned(good_in_a_row, rule) and not is_elected:
        parts.append(_("it may elect skip periods"))
    return "; ".join(parts)


def _has_ladder(pack: Rules) -> bool:
    return pack.reduction.scheme == SKIP


def _walk(course: Course, began: date) -> Course:
    """A quarter that may be skipped is judged too if the unit was read in it, and the count of skips starts anew."""
    quarter, good_in_a_row, skipped = Period.around(began, "quarterly"), 0, 0
    since = quarter.first
    while course.goes_on:
        pack, is_elected = course.pack(quarter.first, _has_ladder), bool(course.elections(quarter.first).skip_periods)
        allowed = _earned(good_in_a_row, pack.reduction) if is_elected else 0
        in_first_month = any(rule.reducible and rule.first_month for rule in pack.monitoring)
        window = Period.around(quarter.first, "monthly") if in_first_month else quarter
        may_skip, why = skipped < allowed, _why(course, good_in_a_row, pack.reduction, is_elected)
        course.stages.append(Stage(quarter.first, _FREQUENCIES[allowed], why, None if may_skip else window))
        rule = course.pack(quarter.last, _has_ladder).reduction
        tally = _tally(course, quarter, window, since, rule) if course.is_over(quarter) else None
        if tally and (tally.is_covered(rule) or not may_skip):
            good_in_a_row, skipped, since = good_in_a_row + 1 if tally.is_good(rule) else 0, 0, quarter.last + DAY
            earned = _earned(good_in_a_row, rule) if course.elections(since).skip_periods else 0
            course.judged.append(Judged(tally, _FREQUENCIES[earned]))
        elif may_skip:
            skipped += 1
        elif not course.is_over(quarter):
            skipped = 0
        quarter = Period.around(quarter.first, "quarterly", 1)
    return course


def by_skips(records: Records) -> dict[str, Course]:
    return {unit: _walk(Course(records, SKIP, unit), began) for unit, began in ladder_begins(records, SKIP).items()}
