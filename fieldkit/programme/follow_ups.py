"""The readings that events call for: after a release, a reset, or maintenance with no leak open."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from fieldkit.i18n import N_, show
from fieldkit.i18n import worded as _  # cached, since a long list words a reason for each row
from fieldkit.model.clock import day_number, day_of_number, has_time
from fieldkit.model.columns import Table, take
from fieldkit.model.timeline import FOREVER, Timeline
from fieldkit.programme.duty import GONE, STOPPED, Deadline
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import EventRule
from fieldkit.programme.spells import covered, fits, follows_on, spell_on
from fieldkit.programme.start import stated_start
from fieldkit.programme.stops import Stops
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Records

_EVENTS = {
    "release": N_("the release of {day}"),
    "reset": N_("the reset of {day}"),
    "maintenance": N_("the maintenance of {day}"),
    "replacement": N_("the replacement of {day}"),
    "out-of-service": N_("its leaving service on {day}"),
    "in-service": N_("its return to service on {day}"),
}


class _Occasion(NamedTuple):
    component: int
    time: float
    event: str


@dataclass(frozen=True, kw_only=True)
class FollowUp:
    component: int
    event: str
    rule: EventRule
    deadline: Deadline

    @property
    def clause(self) -> str:
        return self.rule.source

    @property
    def reason(self) -> str:
        event = _(_EVENTS[self.event]).format(day=show(self.deadline.opens))
        if not self.rule.days:
            return _("at once after {event}").format(event=event)
        days = _("working days") if self.rule.working_days else _("calendar days")
        return _("within {n} {days} of {event}").format(n=self.rule.days, days=days, event=event)


def _occasions(records: Records) -> list[_Occasion]:
    # A replacement is a repair, so it calls for a follow-up only where the schedule found no leak for it.
    found = [_Occasion(*work) for work in records.once(schedule).maintenance]
    for component, events in records.once(Plant).events.items():
        found += [_Occasion(component, row.time, row.event) for row in events if row.event != "replacement"]
    return sorted(occasion for occasion in found if records.clock.day(occasion.time) <= records.today)


def _observations(records: Records, components: set[int]) -> dict[int, list[tuple[date, float]]]:
    """The day and time of each one's readings and surveys, in order."""
    readings, found = records.once(Plant).readings, defaultdict(list)
    readings = readings.take(np.isin(readings["component"], list(components)))
    days = map(day_of_number, records.clock.days(readings["time"]).tolist())
    for component, day, time in zip(readings["component"].tolist(), days, readings["time"].tolist(), strict=True):
        found[component].append((day, time))
    for component in components:
        found[component] += [(survey.day, survey.record.time) for survey in records.once(Surveys).of(component)]
        found[component].sort()
    return found


def _answered(observations: list[tuple[date, float]], day: date, time: float) -> date | None:
    """The day of the first observation after an event. Without both times of day, that day's will do."""
    for seen_on, seen_at in observations[bisect_left(observations, (day,)) :]:
        if seen_on > day or seen_at >= time or not (has_time(seen_at) and has_time(time)):
            return seen_on
    return None


def _called_for(records: Records, occasions: list[_Occasion], spells: Table) -> Iterator[tuple[int, EventRule]]:
    """Each occasion, by its place, with the first rule of each duty that fits it. `spells` has each one's spell."""
    events = np.array([occasion.event for occasion in occasions], object)
    for number, pack in enumerate(records.once(Plant).rules.packs):
        untaken = {rule.duty: spells["pack"] == number for rule in pack.event_rules}
        for rule in pack.event_rules:
            chosen = untaken[rule.duty] & np.isin(events, rule.events) & fits(records, rule, spells)
            untaken[rule.duty] &= ~chosen
            yield from ((place, rule) for place in np.flatnonzero(chosen).tolist())


def follow_ups(records: Records) -> list[FollowUp]:
    """Events that would give one component the same duty on the same days give it once, from the last of them."""
    plant, occasions = records.once(Plant), _occasions(records)
    if not occasions:
        return []
    spells = records.once(covered)
    components = np.array([occasion.component for occasion in occasions])
    days = records.clock.days(np.array([occasion.time for occasion in occasions]))
    spell = spell_on(spells, Timeline(spells["component"], spells["first"]), components, days)
    occasions = [occasion for occasion, is_covered in zip(occasions, spell >= 0, strict=True) if is_covered]
    spell = spell[spell >= 0]
    stretch_ends = np.flatnonzero(~np.roll(follows_on(spells), -1))
    covered_until = spells["last"][stretch_ends[np.searchsorted(stretch_ends, spell)]].tolist()
    seen, found = _observations(records, set(components.tolist())), {}
    for place, rule in sorted(_called_for(records, occasions, take(spells, spell)), key=lambda pair: pair[0]):
        component, time, event = occasions[place]
        day = records.clock.day(time)
        deadline = Deadline(rule.duty, day, plant.calendar.add(day, rule.days, rule.working_days))
        done = _answered(seen[component], day, time)
        if covered_until[place] != FOREVER:
            deadline.lapse(day_of_number(covered_until[place] + 1), GONE)
        deadline.done = done if done and done <= records.today else None
        if deadline.due >= (stated_start(records) or date.min):
            key = (component, rule.duty, day, deadline.due)
            found[key] = FollowUp(component=component, event=event, rule=rule, deadline=deadline)
    _excuse_stopped(records, list(found.values()))
    return list(found.values())


def _excuse_stopped(records: Records, found: list[FollowUp]) -> None:
    spans = [(item.component, day_number(item.deadline.opens), day_number(item.deadline.due)) for item in found]
    stopped = records.once(Stops).cover(*np.array(spans, np.int64).reshape(-1, 3).T)
    for place in np.flatnonzero(stopped).tolist():
        deadline = found[place].deadline
        deadline.lapsed, deadline.excuse = deadline.opens, STOPPED
