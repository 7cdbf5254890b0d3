"""What events call for: a reading after a release, maintenance, a repair or a sign of a leak; or a new disk."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from fieldkit.i18n import N_, show
from fieldkit.i18n import worded as _  # cached, since a long list words a reason for each row
from fieldkit.model.clock import DAY, day_number, day_of_number, has_time
from fieldkit.model.columns import Table, take
from fieldkit.model.fields import SENSES
from fieldkit.model.periods import months_after
from fieldkit.model.record import known
from fieldkit.model.timeline import ALWAYS, FOREVER, Timeline
from fieldkit.programme.duty import GONE, ISOLATED, OCCASIONS, STOPPED, Deadline
from fieldkit.programme.follower import Sign
from fieldkit.programme.grounds import Allowance, Grounds
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import EventRule, Rules
from fieldkit.programme.spells import covered, fits, follows_on, new_since, spell_on
from fieldkit.programme.start import stated_start
from fieldkit.programme.stops import Stops, downtime, own_stops, unbroken
from fieldkit.programme.surveys import Surveys
from fieldkit.programme.visits import is_measured
from fieldkit.store.records import Records

_SOON = timedelta(days=5)  # a stop that begins later has nothing to do with the event
ANSWERS = {"pass": N_("a passing reading"), "new-disk": N_("a new disk")}
SIGN_ANSWERS = {
    "read-or-remove": N_("read it, or remove the sign"),
    "read-or-declare": N_("read it, or declare a leak"),
}


class _Occasion(NamedTuple):
    component: int
    time: float
    event: str


@dataclass(frozen=True, kw_only=True)
class FollowUp:
    component: int
    event: str
    clause: str
    reason: str
    deadline: Deadline
    stops_excuse: bool = False
    delayed_under: Rules | None = None  # the pack, if it lets this duty be delayed
    delays: tuple[Allowance, ...] = ()


def time_allowed(rule: EventRule) -> str:
    if rule.months:
        return _("within {n} months").format(n=rule.months)
    days = _("working days") if rule.working_days else _("calendar days")
    return _("within {n} {days}").format(n=rule.days, days=days) if rule.days else _("the same day")


def _reason(rule: EventRule, event: str, day: date) -> str:
    after = _(OCCASIONS[event]).format(day=show(day))
    if rule.months:
        text = _("within {n} months of {event}").format(n=rule.months, event=after)
    elif rule.days:
        days = _("working days") if rule.working_days else _("calendar days")
        text = _("within {n} {days} of {event}").format(n=rule.days, days=days, event=after)
    else:
        text = _("at once after {event}").format(event=after)
    return f"{_(ANSWERS[rule.answer])}, {text}" if rule.answer in ANSWERS else text


def _occasions(records: Records) -> list[_Occasion]:
    plant, followed, clock = records.once(Plant), records.once(schedule), records.clock
    # A replacement is a repair, so it calls for a follow-up only where the schedule found no leak for it.
    found = [_Occasion(*work) for work in followed.maintenance]
    for component, events in plant.events.items():
        found += [_Occasion(component, row.time, row.event) for row in events if row.event != "replacement"]
    wanted = {event for pack in plant.rules.packs for rule in pack.on_event for event in rule.events}
    if "repair" in wanted:
        found += [_Occasion(component, time, "repair") for component, time in followed.repaired]
    if "enrolment" in wanted:
        since = records.once(new_since)
        for component in np.flatnonzero(since != ALWAYS).tolist():
            found.append(_Occasion(component, clock.undated(day_of_number(since.item(component))), "enrolment"))
    return sorted(occasion for occasion in found if clock.day(occasion.time) <= records.today)


class _Answers:
    """The day and time of each record that can answer a duty, in order, by the kind of answer and the component."""

    def __init__(self, records: Records, components: set[int]) -> None:
        plant, self._clock, self._today = records.once(Plant), records.clock, records.today
        self._of: dict[tuple[str, int], list[tuple[date, float]]] = defaultdict(list)
        readings = plant.readings.take(np.isin(plant.readings["component"], list(components)))
        readings = readings.take(is_measured(plant, readings))
        days = map(day_of_number, records.clock.days(readings["time"]).tolist())
        columns = (readings["component"].tolist(), readings["time"].tolist(), plant.leaking(readings).tolist())
        for day, component, time, leaks in zip(days, *columns, strict=True):
            for answer in ("reading",) if leaks else ("reading", "pass"):
                self._of[answer, component].append((day, time))
        for component in components:
            self._of["reading", component] += [(s.day, s.record.time) for s in records.once(Surveys).of(component)]
            disks = [row for row in plant.events.get(component, ()) if row.event in ("new-disk", "replacement")]
            self._of["new-disk", component] += [(records.clock.day(row.time), row.time) for row in disks]
        for own in self._of.values():
            own.sort()

    def first(self, answer: str, occasion: _Occasion) -> date | None:
        """Without both times of day, that day's will do. After a repair, it takes a later day than the re-check's."""
        own, day = self._of.get((answer, occasion.component), []), self._clock.day(occasion.time)
        for seen_on, seen_at in own[bisect_left(own, (day + DAY if occasion.event == "repair" else day,)) :]:
            if seen_on > day or seen_at >= occasion.time or not (has_time(seen_at) and has_time(occasion.time)):
                return seen_on if seen_on <= self._today else None
        return None


def _called_for(records: Records, occasions: list[_Occasion], spells: Table) -> Iterator[tuple[int, Rules, EventRule]]:
    """Each occasion, by its place, with the first rule of each duty that fits it. `spells` has each one's spell."""
    events = np.array([occasion.event for occasion in occasions], object)
    for number, pack in enumerate(records.once(Plant).rules.packs):
        untaken = {rule.duty: spells["pack"] == number for rule in pack.event_rules}
        for rule in pack.event_rules:
            chosen = untaken[rule.duty] & np.isin(events, rule.events) & fits(records, pack, rule, spells)
            untaken[rule.duty] &= ~chosen
            yield from ((place, pack, rule) for place in np.flatnonzero(chosen).tolist() if rule.answer != "none")


def _owed(plant: Plant, answers: _Answers, occasion: _Occasion, pack: Rules, rule: EventRule) -> Iterator[FollowUp]:
    day = plant.clock.day(occasion.time)
    due = months_after(day, rule.months) if rule.months else plant.calendar.add(day, rule.days, rule.working_days)
    deadline = Deadline(rule.duty, day, due, done=answers.first(rule.answer, occasion))
    yield FollowUp(
        component=occasion.component,
        event=occasion.event,
        clause=rule.source,
        reason=_reason(rule, occasion.event, day),
        deadline=deadline,
        stops_excuse=rule.stops_excuse and not rule.waits_for_return,
        delayed_under=pack if rule.may_be_delayed else None,
    )
    if rule.waits_for_return and not (deadline.done and deadline.done <= due):
        soon = plant.clock.start(min(due, day + _SOON) + DAY)
        for left, returned in unbroken(own_stops(plant.records, occasion.component, plant.records.once(downtime))):
            if left < soon and returned > occasion.time:
                deadline.lapsed, deadline.excuse = max(plant.clock.day(left), day), ISOLATED
                if returned < plant.clock.start(plant.records.today + DAY):
                    back = _Occasion(occasion.component, returned, "in-service")
                    yield from _owed(plant, answers, back, pack, replace(rule, waits_for_return=False))
                return


def _with_delays(records: Records, item: FollowUp) -> FollowUp:
    """A delay puts off the repair, and not the reading that shows it to be needed."""
    deadline, granted = item.deadline, list[Allowance]()
    delays = [placed for placed in records.once(schedule).delays if placed.component == item.component]
    state = records.states.of(item.component, deadline.opens)
    for placed in sorted(delays, key=lambda placed: placed.delay.decided or date.min):
        delay, day = placed.delay, placed.delay.decided or date.min
        allowance = records.once(Grounds).allow(
            delay, known(item.delayed_under), state, arose=deadline.opens, needed_by=deadline.first_due, earlier=granted
        )
        if deadline.opens <= day <= deadline.due and not allowance.fault:
            deadline.delayed_to = max(allowance.until, day)
            granted.append(allowance)
    reason = "; ".join([item.reason, *(allowance.text for allowance in granted[-1:])])
    return replace(item, reason=reason, delays=tuple(granted))


def _of_events(records: Records) -> list[FollowUp]:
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
    answers, found = _Answers(records, set(components.tolist())), {}
    for place, pack, rule in sorted(_called_for(records, occasions, take(spells, spell)), key=lambda call: call[0]):
        for item in _owed(plant, answers, occasions[place], pack, rule):
            deadline = item.deadline
            if covered_until[place] != FOREVER and not deadline.lapsed:
                deadline.lapsed, deadline.excuse = day_of_number(covered_until[place] + 1), GONE
            was_read = answers.first("reading", occasions[place]) or date.max
            if item.delayed_under and (rule.answer != "pass" or was_read <= deadline.due):
                item = _with_delays(records, item)
            found[item.component, rule.duty, deadline.opens, deadline.first_due] = item
    return list(found.values())


def _of_sign(sign: Sign) -> FollowUp:
    equipment = sign.standard.equipment
    reason = _("sign of a leak on {day} ({sense}): {answer}, within {n} calendar days").format(
        day=show(sign.step.day),
        sense=_(SENSES[sign.step.seen_by]),
        answer=_(SIGN_ANSWERS[equipment.sign]),
        n=equipment.sign_days,
    )
    return FollowUp(
        component=sign.component, event="sign", clause=equipment.source, reason=reason, deadline=sign.deadline
    )


def follow_ups(records: Records) -> list[FollowUp]:
    found = _of_events(records)
    spans = [(item.component, day_number(item.deadline.opens), day_number(item.deadline.first_due)) for item in found]
    stopped = records.once(Stops).cover(*np.array(spans, np.int64).reshape(-1, 3).T)
    for item in (item for item, was_stopped in zip(found, stopped, strict=True) if was_stopped and item.stops_excuse):
        item.deadline.lapsed, item.deadline.excuse = item.deadline.opens, STOPPED
    found += [_of_sign(sign) for sign in records.once(schedule).signs if sign.step.day <= records.today]
    return [item for item in found if item.deadline.due >= (stated_start(records) or date.min)]
