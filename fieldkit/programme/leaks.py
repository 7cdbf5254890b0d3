"""Each component's readings, surveys and repairs, followed in order to find its leaks and what became of them."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import numpy as np

from fieldkit.model.clock import time_order
from fieldkit.model.columns import Array, runs, starts
from fieldkit.model.ldar_kinds import OGI, Reading, Repair
from fieldkit.model.record import known
from fieldkit.programme import clocks
from fieldkit.programme.chronic import find_chronic
from fieldkit.programme.delays import Placed, decided_delays, place_delays
from fieldkit.programme.leak import Delay, Leak, Work
from fieldkit.programme.plant import Plant, Terms
from fieldkit.programme.start import stated_start
from fieldkit.programme.steps import Act, Step, in_order, other_steps, reading_steps
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Facts, Records


@dataclass
class Schedule:
    leaks: list[Leak] = field(default_factory=list)  # open or closed, by the day on which they were found
    rechecks: set[int] = field(default_factory=set)  # the ids of readings that were re-checks
    ogi_rechecks: set[int] = field(default_factory=set)
    # Work finished with no leak open: the component, the time, and "maintenance" or "replacement".
    maintenance: list[tuple[int, float, str]] = field(default_factory=list)
    delays: list[Placed] = field(default_factory=list)
    chronic: dict[int, list[date]] = field(default_factory=dict)  # each emitter, with the days that made it one


class _Follower:
    def __init__(self, plant: Plant, schedule: Schedule, component: int, tag: str) -> None:
        self.plant, self.schedule, self.component, self.tag = plant, schedule, component, tag
        self.leaks: list[Leak] = []
        self.open: Leak | None = None
        self.released = self.removed = False

    def is_leaking(self) -> bool:
        return self.open is not None

    def take(self, step: Step) -> None:
        if step.seen_by:
            self._observe(step)
        elif step.act == Act.START and self.open:
            self._start(self.open, step)
        elif step.act == Act.FINISH:
            self._finish(step)
        elif step.act == Act.RELEASE:
            self.released = True
        elif step.act == Act.REMOVAL:
            self.removed = True
            self._close(step, "removal")

    def _observe(self, step: Step) -> None:
        leak, fails = self.open, step.act == Act.FAIL
        if leak and leak.state == "awaiting-recheck":
            self._recheck(leak, step)
        elif leak and fails:
            self._fail_again(leak, step)
        elif leak and step.seen_by == "ppm" and not leak.needs_repair and step.day > leak.last_failed:
            self._close(step, "reading")
        if fails and not self.open and not self.removed:
            self._open(step)
        self.released = False

    def _recheck(self, leak: Leak, step: Step) -> None:
        """By the leak's own threshold. A reading that passes it, and fails a newer one, is a new leak."""
        by_camera, fails = step.seen_by == "ogi", step.act == Act.FAIL
        (self.schedule.ogi_rechecks if by_camera else self.schedule.rechecks).add(step.record)
        if step.seen_by == "ppm" and not step.over_range:
            fails = bool(leak.rules.leak.exceeds(known(step.ppm), leak.threshold))
        if fails:
            leak.work.append(Work(step.day, Act.FAIL))
            leak.state, leak.finished = "open", None
            self._fail_again(leak, step)
        else:
            self._close(step, "ogi" if by_camera else "recheck")

    def _fail_again(self, leak: Leak, step: Step) -> None:
        leak.needs_repair |= step.seen_by != "ppm"
        leak.last_failed = step.day
        if step.ppm is not None:
            leak.last_ppm, leak.last_over_range = step.ppm, step.over_range
        if not leak.started and not leak.urgency and step.day < leak.start_by:
            state = self.plant.states.of(self.component, step.day)
            if urgency := self._urgency(step, self.plant.terms(step.day), state):
                leak.urgency, leak.start_by = urgency, step.day

    def _urgency(self, step: Step, terms: Terms, state: int) -> str:
        rule, plant = terms.rules.repair, self.plant
        carcinogenic = terms.carcinogenic[state]
        if rule.carcinogenic_scope == "unit" and not carcinogenic:
            carcinogenic = plant.records.once(_unit_is_carcinogenic, plant.states["unit"][state], step.day)
        if carcinogenic and "carcinogenic" in rule.same_day:
            return "carcinogenic"
        if step.seen_by in rule.same_day:
            return step.seen_by
        return "release" if self.released and "release" in rule.same_day else ""

    def _open(self, step: Step) -> None:
        terms, state = self.plant.terms(step.day), self.plant.states.of(self.component, step.day)
        urgency = self._urgency(step, terms, state)
        self.open = Leak(
            component=self.component,
            state_found=state,
            tag=self.tag,
            time=step.time,
            found=step.day,
            ppm=step.ppm,
            over_range=step.over_range,
            seen_by=step.seen_by,
            threshold=terms.thresholds.item(state),
            rules=terms.rules,
            urgency=urgency,
            start_by=step.day if urgency else terms.start_by,
            needs_repair=step.seen_by != "ppm",
            last_failed=step.day,
            last_ppm=step.ppm,
            last_over_range=step.over_range,
        )
        self.leaks.append(self.open)

    def _start(self, leak: Leak, step: Step) -> None:
        leak.repairs.append(known(step.repair))
        leak.work.append(Work(step.day, Act.START))
        leak.state, leak.started, leak.finished = "in-repair", leak.started or step.day, None

    def _finish(self, step: Step) -> None:
        leak, repair = self.open, known(step.repair)
        if leak and any(repair is own for own in leak.repairs):
            leak.work.append(Work(step.day, Act.FINISH))
            leak.state, leak.finished = "awaiting-recheck", step.day
        else:
            event = "maintenance" if repair.entity else "replacement"  # a replacement has no row among the repairs
            self.schedule.maintenance.append((self.component, step.time, event))

    def _close(self, step: Step, how: str) -> None:
        if leak := self.open:
            leak.state, leak.closed, leak.closed_at, leak.closed_by = "closed", step.day, step.time, how
            leak.ppm_after, self.open = step.ppm, None


def _unit_is_carcinogenic(records: Records, unit: str, day: date) -> bool:
    return records.once(Plant).unit_is_carcinogenic(unit, day)


def _worth_following(plant: Plant, readings: Facts[Reading], leaking: Array, eventful: set[int]) -> Array:
    """Where a component has only readings, all that matter are the leaks and what follows up to a later day's first."""
    component, days = readings["component"], plant.clock.days(readings["time"])
    last_leak = np.maximum.accumulate(np.where(leaking, np.arange(len(days)), 0))
    follows = (component[last_leak] == component) & (np.roll(days, 1) == days[last_leak])
    # Readings at one moment go together, since the order of their rows differs by device.
    moment = np.cumsum(starts(component, readings["time"]))
    return leaking | np.isin(moment, moment[follows]) | np.isin(component, list(eventful))


def _follow(
    records: Records, repairs: list[tuple[int, Repair]], result: Schedule, among: Array | None = None
) -> dict[int, list[Leak]]:
    """The leaks of each component that has any, without their deadlines. `among` is a mask of those to follow."""
    plant, surveys, register = records.once(Plant), records.once(Surveys), records.register
    readings = plant.readings if among is None else plant.readings_of(np.flatnonzero(among))
    leaking, work = plant.leaking(readings), defaultdict(list)
    for component, repair in repairs:
        work[component].append(repair)
    # The components with more in their story than readings.
    eventful = {*work, *plant.events}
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
        follower, own = _Follower(plant, result, component, tag), by_component.get(component, [])
        if component in eventful:
            own += other_steps(plant, surveys, component, work.get(component, []))
        for step in in_order(own, follower.is_leaking):
            follower.take(step)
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
    plant, repairs, result = records.once(Plant), records.repairs(), Schedule()
    judge = partial(clocks.judge, calendar=plant.calendar, last_whole_day=records.last_whole_day)
    by_component, delays = _follow(records, repairs, result), decided_delays(records, repairs)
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
        if leak.timely_delays and leak.state in ("open", "in-repair") and leak.timely_delays[-1].until >= records.today:
            leak.state = "delayed"
        if start and leak.closed and leak.closed < start:  # history that was over before anything was owed
            leak.deadlines, leak.missed = [], []
    return result


def leaks_among(records: Records, components: Array) -> Schedule:
    """The leaks and re-checks of a few components, with no deadlines or delays. Following all takes far longer."""
    among, result = np.zeros(len(records.register), bool), Schedule()
    among[components] = True
    by_component = _follow(records, records.once(Records.repairs), result, among)
    result.leaks = [leak for leaks in by_component.values() for leak in leaks]
    return result


def latest_leak(records: Records) -> Leak | None:
    """For records narrowed to one component. Most have never leaked, and are answered without the surveys."""
    plant = records.once(Plant)
    ever = plant.leaking(plant.readings).any() or (records.facts(OGI, ["leak"])["leak"] == 1).any()
    leaks = records.once(schedule).leaks if ever else []
    return leaks[-1] if leaks else None
