"""When each component must next be monitored, and why."""

from dataclasses import dataclass
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.i18n import N_, show
from fieldkit.model.clock import day_number, day_of_number, has_time, time_order
from fieldkit.model.columns import Array, Coded, ends, group, starts
from fieldkit.model.fields import SKIPS
from fieldkit.model.ldar_kinds import Reading
from fieldkit.model.periods import FREQUENCIES, Period, half_months
from fieldkit.model.record import known
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.reduction import attempts, duties, ladders, routine_readings
from fieldkit.programme.rules import Duty
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Facts, Records

_AFTER = {
    "release": N_("at once after the release of {day}"),
    "reset": N_("at once after the reset of {day}"),
    "maintenance": N_("within {n} days of the maintenance of {day}"),
    "replacement": N_("within {n} days of the replacement of {day}"),
}
_NEVER = -(10**6)


@dataclass
class Due:
    """By column, for the components that have a duty."""

    component: Array
    day: Array  # days since 1970
    frequency: Coded
    reason: Coded


def _latest(records: Records, facts: Facts[Reading]) -> Array:
    last = np.full(len(records.register), -np.inf)
    np.maximum.at(last, facts["component"], facts["time"])
    return last


def _days(records: Records, times: Array) -> Array:
    days = np.full(len(times), _NEVER)
    days[np.isfinite(times)] = records.clock.days(times[np.isfinite(times)])
    return days


def _unsettled(records: Records, months: int) -> Array:
    """40 CFR 60.482-7a: a valve is read monthly until it has had this many leak-free months in a row."""
    plant, routine = records.once(Plant), records.once(routine_readings)
    last_leak = half_months(_days(records, _latest(records, plant.readings.take(plant.leaking(plant.readings))))) // 2
    routine = routine.take(time_order(routine["component"], routine["time"]))
    component, month = routine["component"], half_months(records.clock.days(routine["time"])) // 2
    keep = starts(component, month) & (month > last_leak[component])
    component, month, gap = component[keep], month[keep], months - 1
    stop = len(component) - gap
    in_a_row = (component[gap:] == component[:stop]) & (month[gap:] - month[:stop] == gap) if stop > 0 else []
    return np.bincount(component[gap:][in_a_row], minlength=len(records.register)) == 0


def _why(records: Records, duty: Duty, unit: str, unsettled: bool) -> tuple[str, str]:
    if unsettled:
        return "monthly", _("until {n} leak-free months in a row").format(
            n=duty.monthly_until_clean
        ) + f" ({duty.source})"
    if duty.reducible:
        ladder, source = records.once(ladders).get(unit), records.once(Plant).rules.at(records.today).reduction.source
        why = ladder.reason if ladder else _("unit {unit} has no finished period yet").format(unit=unit or "—")
        return ladder.frequency if ladder else "quarterly", f"{why} ({source})"
    if duty.access:
        why = _("difficult or unsafe to reach")
    elif duty.carcinogenic:
        why = _("carcinogenic stream, never reduced for this type")
    else:
        why = _("never reduced for this type") if duty.types else _("not a carcinogenic stream")
    return duty.frequency or "", f"{why} ({duty.source})"


def _routine(
    records: Records, duty: Duty | None, unit: str, unsettled: bool, last: int, since: int
) -> tuple[date, str, str]:
    """`duty` is None in an OGI unit. `last` is the day of the last routine reading; `since`, when the duty began."""
    plant = records.once(Plant)
    if duty:
        frequency, why = _why(records, duty, unit, unsettled)
    else:
        frequency = known(plant.unit(unit, records.today).ogi_frequency)
        why = _("unit {unit} is surveyed by OGI").format(unit=unit) + f" ({plant.rules.at(records.today).ogi.source})"
    read = last != _NEVER
    day = day_of_number(last if read else since)
    period = Period.around(day, "annual", 1 + read) if frequency == "biennial" else Period.around(day, frequency, read)
    ladder = records.once(ladders).get(unit) if duty and duty.reducible and not unsettled else None
    if ladder and ladder.fell_after and read and day in ladder.fell_after:
        # It was read as the frequency then required, so the return to quarters cannot make it late in the past.
        period = Period.around(ladder.fell_after.last, frequency, 1)
    elif ladder and ladder.fell_after and read and day < ladder.fell_after.first:
        period = next((tally.period for tally in ladder.judged if tally.period.first > day), period)
    due = period.last
    if duty and duty.first_month and period == Period.around(period.first, "quarterly"):
        due = Period.around(period.first, "monthly").last
    history = _("last read {day}").format(day=show(day)) if read else _("never read")
    return due, frequency, f"{_(FREQUENCIES[frequency])}: {why}; {history}"


def _prompt(records: Records) -> dict[int, tuple[date, str]]:
    """Readings that an event or a repair calls for, and that have not been taken."""
    plant, found = records.once(Plant), dict[int, tuple[date, str]]()
    events = [(c, e.time, e.event) for c, rows in plant.events.items() for e in rows if e.event in _AFTER]
    events += [(component, time, "maintenance") for component, time in records.once(schedule).maintenance]
    last = _latest(records, plant.readings) if events else np.zeros(0)
    for component, time, event in sorted(events, key=lambda event: event[1:], reverse=True):
        day = plant.clock.day(time)
        rules, at_once = plant.rules.at(day), event in ("release", "reset")
        seen = max([last[component], *(survey.record.time for survey in records.once(Surveys).of(component))])
        done = np.isfinite(seen) and (
            seen >= time if has_time(seen) and has_time(time) else plant.clock.day(seen) >= day
        )
        if not done and (rules.after.release if at_once else rules.after.maintenance):
            due = day if at_once else plant.calendar.add(day, rules.after.days, rules.repair.working_days)
            why = _(_AFTER[event]).format(day=show(day), n=rules.after.days) + f" ({rules.after.source})"
            found[component] = min(found.get(component, (date.max, "")), (due, why))
    for leak in records.once(schedule).leaks:
        if leak.state == "awaiting-recheck" and leak.recheck_by:
            why = _("re-check of the repair finished on {day}").format(day=show(leak.finished))
            found[leak.component] = min(
                found.get(leak.component, (date.max, "")), (leak.recheck_by, f"{why} ({leak.rules.repair.source})")
            )
    return found


def _beginnings(records: Records, by_camera: Array) -> Array:
    """The day from which a component that was never read is owed a reading."""
    plant, surveys = records.once(Plant), records.once(Surveys)
    first = min([plant.readings["time"].min(initial=np.inf), *(survey.record.time for survey in surveys.all[:1])])
    since = records.register.days("enrolled", day_number(plant.clock.day(first) if first < np.inf else records.today))
    switched = records.register["unit"].map(
        lambda unit: day_number(date.fromisoformat(plant.unit(unit, records.today).effective or "1900-01-01"))
    )
    return np.where(by_camera, np.maximum(since, switched), since).astype(np.int64)


def next_due(records: Records) -> Due:
    plant, surveys, register, today = records.once(Plant), records.once(Surveys), records.register, records.today
    listed = plant.rules.at(today).monitoring
    duty, active = records.once(duties, plant.epoch(today)), plant.in_programme(today)
    by_camera = register["unit"].isin(*surveys.frequencies(today))
    last = _latest(records, records.once(routine_readings))
    last = np.where(by_camera, surveys.last_routine(records.once(schedule).ogi_rechecks), last)
    unsettled = np.zeros(len(register), bool)
    for index, item in enumerate(listed):
        if item.monthly_until_clean:
            unsettled |= (duty == index) & _unsettled(records, item.monthly_until_clean)
    rows = np.flatnonzero(active & (by_camera | np.array([bool(d.frequency) for d in listed] + [False])[duty]))
    last_day = _days(records, last)
    since = np.where(last_day == _NEVER, _beginnings(records, by_camera), 0)
    # The unit matters only to a ladder or a camera; leaving it out elsewhere leaves far fewer cases to work out.
    by_unit = by_camera | np.array([d.reducible for d in listed] + [False])[duty]
    keys = [np.where(by_camera, -1, duty), np.where(by_unit, register["unit"].codes, -1), unsettled, last_day, since]
    case, examples = group(*(key[rows] for key in keys))
    answers = [
        _routine(records, listed[d] if d >= 0 else None, register["unit"].words[u] if u >= 0 else "", *rest)
        for d, u, *rest in zip(*(key[rows[examples]].tolist() for key in keys), strict=True)
    ]
    answer = np.full(len(register), -1)
    answer[rows] = case

    def replace(component: int, due: date, why: str) -> None:
        answers.append((due, answers[answer[component]][1] if answer[component] >= 0 else "", why))
        answer[component] = len(answers) - 1

    for component, (due, why) in _prompt(records).items():
        if active[component] and (answer[component] < 0 or due <= answers[answer[component]][0]):
            replace(component, due, why)
    tried = records.once(attempts)
    tried = tried.take((tried["time"] > last[tried["component"]]) & (answer[tried["component"]] >= 0))
    tried = tried.take(np.lexsort((tried.coded("reason").text().astype(str), tried["time"], tried["component"])))
    for attempt in tried.take(ends(tried["component"])).records():
        due, _frequency, why = answers[answer[attempt.component]]
        excuse = _(SKIPS[attempt.reason]) if attempt.reason in SKIPS else attempt.reason
        tried_on = _("tried {day}: {reason}").format(day=show(plant.clock.day(attempt.time)), reason=excuse)
        replace(attempt.component, due, f"{why}; {tried_on}")
    rows = np.flatnonzero(answer >= 0)
    days = np.array([day_number(item[0]) for item in answers], np.int64)[answer[rows]]
    return Due(rows, days, *(Coded(answer[rows], [str(item[part]) for item in answers]) for part in (1, 2)))
