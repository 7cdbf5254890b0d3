"""Each component's readings, surveys and repairs, followed in order to find its leaks and what became of them."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import numpy as np

from fieldkit.model.clock import time_order
from fieldkit.model.columns import Array, runs, starts
from fieldkit.model.ldar_kinds import OGI, Reading
from fieldkit.programme import clocks
from fieldkit.programme.chronic import find_chronic
from fieldkit.programme.delays import Placed, decided_delays, place_delays
from fieldkit.programme.follower import Findings, Follower
from fieldkit.programme.grounds import Delay, Grounds
from fieldkit.programme.leak import Leak
from fieldkit.programme.plant import Plant
from fieldkit.programme.start import stated_start
from fieldkit.programme.steps import in_order, other_steps, reading_steps, visual_steps, with_signs
from fieldkit.programme.surveys import Surveys
from fieldkit.programme.visual import VisualChecks
from fieldkit.store.records import Facts, Records


@dataclass
class Schedule(Findings):
    leaks: list[Leak] = field(default_factory=list)  # open or closed, by the day on which they were found
    delays: list[Placed] = field(default_factory=list)
    chronic: dict[int, list[date]] = field(default_factory=dict)  # each emitter, with the days that made it one


def _worth_following(plant: Plant, readings: Facts[Reading], leaking: Array, eventful: set[int]) -> Array:
    """Where a component has only readings, all that matter are the leaks and what follows up to a later day's first."""
    component, days = readings["component"], plant.clock.days(readings["time"])
    last_leak = np.maximum.accumulate(np.where(leaking, np.arange(len(days)), 0))
    follows = (component[last_leak] == component) & (np.roll(days, 1) == days[last_leak])
    # Readings at one moment go together, since the order of their rows differs by device.
    moment = np.cumsum(starts(component, readings["time"]))
    return leaking | np.isin(moment, moment[follows]) | np.isin(component, list(eventful))


def _delays(records: Records) -> dict[int, list[Delay]]:
    return decided_delays(records, records.once(Records.repairs))


def _follow(records: Records, result: Schedule, among: Array | None = None) -> dict[int, list[Leak]]:
    """The leaks of each component that has any, without their deadlines. `among` is a mask of those to follow."""
    plant, surveys, register = records.once(Plant), records.once(Surveys), records.register
    readings = plant.readings if among is None else plant.readings_of(np.flatnonzero(among))
    leaking, work = plant.leaking(readings), defaultdict(list)
    for component, repair in records.once(Records.repairs):
        work[component].append(repair)
    # The components with more in their story than readings.
    troubles, delays = records.once(VisualChecks).troubles, records.once(_delays)
    sensed = set(readings["component"][readings["sensory"] != 0].tolist())
    eventful = {*work, *plant.events, *troubles, *sensed}
    eventful |= {component for component, own in surveys.tagged.items() if any(survey.record.is_leak for survey in own)}
    involved = np.zeros(len(register), bool)
    involved[readings["component"][leaking]] = True
    eventful |= set(np.flatnonzero(register["removed"].map(bool, bool) & involved).tolist())
    involved[list(eventful)] = True
    if among is not None:
        involved &= among
    # A vent's reading neither fails nor passes.
    rows = np.flatnonzero(involved[readings["component"]] & ~plant.of_vents(readings))
    rows = rows[time_order(readings["component"][rows], readings["time"][rows])]
    rows = rows[_worth_following(plant, readings.take(rows), leaking[rows], eventful)]
    steps, components = reading_steps(plant, readings.take(rows), leaking[rows]), readings["component"][rows]
    by_component = {int(components[run.start]): steps[run] for run in runs(components)}
    found = {}
    for component, tag in zip(np.flatnonzero(involved).tolist(), register["tag"].take(involved).text(), strict=True):
        follower = Follower(plant, result, component, tag, delays.get(component, []))
        own = by_component.get(component, [])
        if component in eventful:
            own = with_signs(plant, component, own) + visual_steps(plant, troubles.get(component, []))
            own += other_steps(plant, surveys, component, work.get(component, []))
        for step in in_order(own, follower.is_leaking):
            follower.take(step)
        if component in delays:
            follower.catch_up(date.max)
        found[component] = follower.leaks
    return found


def _placed_by_now(records: Records, delays: dict[int, list[Delay]]) -> dict[str, Placed]:
    """By each one's row. A delay with no day of decision can belong to a leak that was found after `as_of`."""
    undated = [component for component, own in delays.items() if not all(delay.decided for delay in own)]
    if not undated or records.today >= records.clock.day(records.now):
        return {}
    by_now = schedule(records.whole_life_of(undated)).delays
    return {placed.delay.repair.entity: placed for placed in by_now if not placed.delay.decided}


def schedule(records: Records) -> Schedule:
    plant, grounds, result = records.once(Plant), records.once(Grounds), Schedule()
    judge = partial(clocks.judge, calendar=plant.calendar, grounds=grounds, last_whole_day=records.last_whole_day)
    by_component, delays = _follow(records, result), records.once(_delays)
    result.leaks = [leak for leaks in by_component.values() for leak in leaks]
    result.leaks.sort(key=lambda leak: (leak.found, leak.tag, leak.time))
    for leak in result.leaks:
        judge(leak)
    by_now = _placed_by_now(records, delays)
    for component, own in delays.items():
        result.delays += place_delays(component, own, by_component[component], by_now, judge)
    result.chronic, start = find_chronic(records, result.rechecks), stated_start(records)
    for leak in result.leaks:
        leak.chronic = leak.component in result.chronic
        if leak.granted and leak.state in ("open", "in-repair") and leak.granted[-1].until >= records.today:
            leak.state = "delayed"
        if start and leak.closed and leak.closed < start:  # history that was over before anything was owed
            leak.deadlines, leak.missed = [], []
    return result


def leaks_among(records: Records, components: Array) -> Schedule:
    """The leaks and re-checks of a few components, with no deadlines or delays. Following all takes far longer."""
    among, result = np.zeros(len(records.register), bool), Schedule()
    among[components] = True
    by_component = _follow(records, result, among)
    result.leaks = [leak for leaks in by_component.values() for leak in leaks]
    return result


def latest_leak(records: Records) -> Leak | None:
    """For records narrowed to one component. Most have never leaked, and are answered without the surveys."""
    plant = records.once(Plant)
    has_signs = plant.readings["sensory"].any()
    ever = plant.leaking(plant.readings).any() or (records.facts(OGI, ["leak"])["leak"] == 1).any()
    leaks = records.once(schedule).leaks if ever or records.once(VisualChecks).troubles or has_signs else []
    return leaks[-1] if leaks else None
