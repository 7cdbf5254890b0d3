"""The years between surveys of a unit's connectors (40 CFR 60.482-11b(b) and 63.174(b))."""

from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.i18n import show, show_number
from fieldkit.model.clock import DAY, day_number, day_of_number
from fieldkit.model.columns import Table, take
from fieldkit.model.periods import EVERY_YEARS, Period, months_after
from fieldkit.model.record import known
from fieldkit.model.timeline import FOREVER
from fieldkit.programme.course import Course, Judged, Share, Stage, days_of
from fieldkit.programme.duty import GONE, ROUTINE, SHARE, Deadline
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import Rules, YearsStep
from fieldkit.programme.spells import BY_YEARS, follows_on, owed
from fieldkit.programme.tallies import Tally, exactly, ladder_begins
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_YEARLY = YearsStep(under=0, years=1)


def _has_ladder(pack: Rules) -> bool:
    return any(rule.reducible and rule.frequency == "annual" for rule in pack.monitoring)


def tally_of_connectors(course: Course, period: Period) -> Tally | None:
    """After the first period, some of those that wait for a shutdown may be left out."""
    connectors, rule = course.members(period), course.pack(period.last, _has_ladder).connectors
    if not len(connectors):
        return None
    leaking = course.records.once(Visits).found_leaking(connectors, *days_of(period))
    if not rule.nonrepairable_percent:
        return course.tally(period, connectors, leaking=int(leaking.sum()))
    waiting = course.nonrepairable(connectors, period)
    read = course.tally(period, connectors, leaking=0, counted=waiting).read
    is_first = not any(judged.tally.period.first < period.first for judged in course.judged)
    allowed = 0 if is_first else min(int(waiting.sum()), int(exactly(rule.nonrepairable_percent) * read // 100))
    return course.tally(period, connectors, leaking=int((leaking | waiting).sum()) - allowed, counted=waiting)


def _on_the_ladder(course: Course) -> Table:
    """The unit's spells."""
    spells = course.records.once(owed, ROUTINE)
    on_it = spells.of_regime(lambda regime: regime.ladder == BY_YEARS)
    return take(spells.table, on_it & (spells.table["unit"] == course.code))


def _is_all_read(course: Course, period: Period) -> bool:
    connectors = course.members(period)
    return len(connectors) > 0 and bool((course.read_on(connectors, period) != FOREVER).all())


def _all_read_by(course: Course, period: Period, since: date) -> date:
    """The first day from `since` on which a reading left no connector of the unit unread; else the period's end."""
    read_on = course.read_on(np.unique(_on_the_ladder(course)["component"]), period)
    days = map(day_of_number, np.unique(read_on[(read_on >= day_number(since)) & (read_on != FOREVER)]).tolist())
    return next((day for day in days if _is_all_read(course, Period(period.first, day))), period.last)


def _half_way(course: Course, period: Period, due: date) -> date | None:
    """The day by which half of those that began the period were read. One that leaves unread by `due` drops out."""
    spells, first = _on_the_ladder(course), day_number(period.first)
    stretch_ends = np.flatnonzero(~np.roll(follows_on(spells), -1))
    rows = np.flatnonzero((spells["first"] <= first) & (spells["last"] >= first))
    last = spells["last"][stretch_ends[np.searchsorted(stretch_ends, rows)]]
    left_on = np.where(last < day_number(due), last + 1, FOREVER)
    read_on = course.read_on(spells["component"][rows], period)
    days = np.minimum(read_on, left_on)
    order = np.argsort(days)
    # Half are read when twice their number, and the number that have left, make up the whole.
    reached = np.cumsum(np.where(read_on < left_on, 2, 1)[order]) >= len(rows)
    day = int(days[order][reached].min(initial=FOREVER)) if len(rows) else first
    return day_of_number(day) if day <= day_number(min(period.last, course.records.today)) else None


def _with_half_way(course: Course, stage: Stage, step: YearsStep, change: date | None) -> tuple[Stage, Period]:
    """A stage as its first half leaves it, and the period on which it is judged. `change` ends the ladder."""
    period = known(stage.window)
    half = Deadline(SHARE, period.first, Period.lasting(period.first, 12 * step.half_years).last)
    day, clause = _half_way(course, period, half.due), course.pack(period.first, _has_ladder).connectors.source
    if change and (day is None or day >= change):
        day = None
        half.lapse(change, GONE)
    tally = tally_of_connectors(course, Period(period.first, day)) if day else None
    if day and (course.read_on(_on_the_ladder(course)["component"], Period(period.first, day)) == FOREVER).all():
        half.lapse(day, GONE)
    else:
        half.done = day
    reason = _("half of the connectors within {years} years").format(years=step.half_years)
    course.shares.append(Share(unit=course.unit, deadline=half, clause=clause, reason=reason))
    if not day:
        reminder = _("half of them are due by {day}").format(day=show(half.due))
        return stage._replace(why=f"{stage.why}; {reminder}"), period
    if not (tally and tally.read) or tally.exact_percent < exactly(step.half_percent):
        return stage, period
    message = _("{percent}% of the half read by {day} leaked, so the rest are due within {months} months")
    why = message.format(percent=show_number(tally.percent or 0, 2), day=show(day), months=step.rest_months)
    window = Period(period.first, min(period.last, months_after(day, step.rest_months)))
    return stage._replace(why=why, window=window), Period(period.first, _all_read_by(course, window, since=day))


def _next_step(pack: Rules, tally: Tally, years: int) -> YearsStep:
    if not tally.is_covered(pack.reduction):
        return _YEARLY
    fitting = (step for step in pack.connectors.steps if not step.after or years in step.after)
    return next((step for step in fitting if tally.exact_percent < exactly(step.under)), _YEARLY)


def _other_steps_from(course: Course, period: Period, steps: list[YearsStep]) -> date | None:
    """The day in the period on which the unit came under a pack with another ladder, if it did."""
    book, today = course.records.once(Plant).rules, course.records.today
    packs = ((day, book.at(day, course.unit)) for day in book.changes_of(course.unit) if day in period and day <= today)
    return next((day for day, pack in packs if _has_ladder(pack) and pack.connectors.steps != steps), None)


def _walk(course: Course, began: date) -> Course:
    """Years that were earned on one pack's ladder do not hold on another's, which begins with a first survey."""
    first, step, why, is_first_survey = began, _YEARLY, course.not_judged_yet, True
    steps = course.pack(began, _has_ladder).connectors.steps
    while course.goes_on:
        period, year = Period.lasting(first, 12 * step.years), Period(first, date(first.year, 12, 31))
        stage, change = Stage(first, EVERY_YEARS[step.years], why, period), _other_steps_from(course, period, steps)
        if step.half_years and first <= course.records.today and change != first:
            stage, period = _with_half_way(course, stage, step, change)
        elif is_first_survey and course.is_over(year) and _is_all_read(course, year):
            period = year  # so that the periods after a first survey are calendar years
        course.stages += [stage] if change != first else []
        first, is_first_survey = period.last + DAY, False
        if change and change in period:
            first, step, why, is_first_survey = change, _YEARLY, course.not_judged_yet, True
            steps = course.pack(change, _has_ladder).connectors.steps
        elif course.is_over(period) and (tally := tally_of_connectors(course, period)):
            pack = course.pack(period.last, _has_ladder)
            step, why = _next_step(pack, tally, step.years), tally.result(course.unit, pack.reduction)
            course.judged.append(Judged(tally, EVERY_YEARS[step.years]))
    return course


def by_years(records: Records) -> dict[str, Course]:
    begins = ladder_begins(records, BY_YEARS)
    return {unit: _walk(Course(records, BY_YEARS, unit), began) for unit, began in begins.items()}
