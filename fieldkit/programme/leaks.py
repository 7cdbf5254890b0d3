"""Each component's readings, surveys and repairs, followed in order to find its leaks and what became of them."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from fieldkit.model.clock import day_of_number, has_time, time_order
from fieldkit.model.columns import Array, runs
from fieldkit.model.ldar_kinds import OGI, Reading, Repair
from fieldkit.programme.chronic import chronic_emitters
from fieldkit.programme.leak import Leak
from fieldkit.programme.plant import Plant, Terms
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Facts, Records

RELEASE, FAIL, START, FINISH, PASS, REMOVAL = range(6)  # also their order at one moment
_MOMENT = itemgetter(0, 1, 2)


class Step(NamedTuple):
    time: float
    what: int
    rank: float  # among readings at one moment, the highest first
    day: date
    seen_by: str = ""
    ppm: float | None = None
    over_range: bool = False
    source: Any = None  # the id of a reading or survey, or a Repair


@dataclass
class Schedule:
    leaks: list[Leak] = field(default_factory=list)
    rechecks: set[int] = field(default_factory=set)  # the ids of readings that were not routine
    ogi_rechecks: set[int] = field(default_factory=set)
    maintenance: list[tuple[int, float]] = field(default_factory=list)  # repairs finished with no leak open


def _in_order(steps: list[Step]) -> list[Step]:
    """Where times of day are missing, a day runs: failing reading, repair, passing reading."""
    steps.sort(key=_MOMENT)
    if all(has_time(step.time) for step in steps):
        return steps
    ordered = []
    for _day, same_day in groupby(steps, key=lambda step: step.day):
        day = list(same_day)
        timed = [step for step in day if has_time(step.time)]
        repair = max((step.time for step in timed if step.what in (FAIL, START)), default=-np.inf)
        place = {RELEASE: -np.inf, FAIL: -np.inf, START: repair, FINISH: repair, PASS: np.inf, REMOVAL: np.inf}
        # A start with no time comes no later than its own finish.
        place[START] = min([repair, *(step.time for step in timed if step.what == FINISH)])
        ordered += sorted(day, key=lambda s: (s.time if has_time(s.time) else place[s.what], s.what, s.rank))
    return ordered


class _Follower:
    def __init__(self, plant: Plant, schedule: Schedule, component: int, tag: str) -> None:
        self.plant, self.schedule, self.component, self.tag = plant, schedule, component, tag
        self.leaks: list[Leak] = []
        self.open: Leak | None = None
        self.released = self.removed = False
        self.working: dict[int, Leak] = {}

    def take(self, step: Step) -> None:
        if step.what == FAIL or step.what == PASS:
            self._observe(step)
        elif step.what == START and self.open:
            self._start(self.open, step)
        elif step.what == FINISH:
            self._finish(step)
        elif step.what == RELEASE:
            self.released = True
        elif step.what == REMOVAL:
            self.removed = True
            self._close(step, "removal")

    def _observe(self, step: Step) -> None:
        leak = self.open
        is_recheck = leak is not None and leak.state == "awaiting-recheck"
        if leak and is_recheck and leak.recheck_by:
            leak.rechecks.append((leak.recheck_by, step.day))
            (self.schedule.ogi_rechecks if step.seen_by == "ogi" else self.schedule.rechecks).add(step.source)
        if step.what == PASS:
            if is_recheck:
                self._close(step, "ogi" if step.seen_by == "ogi" else "recheck")
            elif leak and step.seen_by == "ppm" and not leak.needs_repair and step.day > leak.last_failed:
                self._close(step, "reading")
        elif leak:
            if is_recheck:
                leak.state, leak.finished, leak.recheck_by = "open", None, None
            leak.needs_repair |= step.seen_by != "ppm"
            leak.last_failed = step.day
            if step.ppm is not None:
                leak.last_ppm, leak.last_over_range = step.ppm, step.over_range
            if (
                not leak.started
                and not leak.urgency
                and step.day < leak.start_by
                and (why := self._urgency(step, self.plant.terms(step.day)))
            ):
                leak.urgency, leak.start_by = why, step.day
                leak.set_finish(self.plant.calendar)
        elif not self.removed:
            self._open(step)
        self.released = False

    def _urgency(self, step: Step, terms: Terms) -> str:
        rule, plant = terms.rules.repair, self.plant
        if "carcinogenic" in rule.same_day and (
            terms.carcinogenic[self.component]
            or (
                rule.carcinogenic_scope == "unit"
                and plant.records.once(_unit_is_carcinogenic, plant.register["unit"][self.component], step.day)
            )
        ):
            return "carcinogenic"
        if step.seen_by in rule.same_day:
            return step.seen_by
        return "release" if self.released and "release" in rule.same_day else ""

    def _open(self, step: Step) -> None:
        plant, day, index = self.plant, step.day, self.component
        terms = plant.terms(day)
        urgency = self._urgency(step, terms)
        start_by = day if urgency else terms.start_by
        self.open = Leak(
            component=index,
            tag=self.tag,
            time=step.time,
            found=day,
            ppm=step.ppm,
            over_range=step.over_range,
            seen_by=step.seen_by,
            threshold=terms.thresholds.item(index),
            rules=terms.rules,
            urgency=urgency,
            start_by=start_by,
            finish_by=start_by,
            needs_repair=step.seen_by != "ppm",
            last_failed=day,
            last_ppm=step.ppm,
            last_over_range=step.over_range,
        )
        self.open.set_finish(plant.calendar)
        self.leaks.append(self.open)

    def _start(self, leak: Leak, step: Step) -> None:
        self.working[id(step.source)] = leak
        leak.repairs.append(step.source)
        if leak.recheck_by:  # never made, and so judged by the day on which work began again
            leak.rechecks.append((leak.recheck_by, step.day))
        leak.state, leak.finished, leak.recheck_by = "in-repair", None, None
        if not leak.started:
            leak.started = step.day
            leak.set_finish(self.plant.calendar)

    def _finish(self, step: Step) -> None:
        leak = self.working.pop(id(step.source), None)
        if leak is None or leak is not self.open:
            self.schedule.maintenance.append((self.component, step.time))
            return
        rule = leak.rules.repair
        leak.state, leak.finished = "awaiting-recheck", step.day
        leak.finishes.append(step.day)
        leak.recheck_by = self.plant.calendar.add(step.day, rule.days_to_recheck, rule.working_days)

    def _close(self, step: Step, how: str) -> None:
        if leak := self.open:
            leak.state, leak.closed, leak.closed_at, leak.closed_by = "closed", step.day, step.time, how
            leak.ppm_after, self.open = step.ppm, None


def _unit_is_carcinogenic(records: Records, unit: str, day: date) -> bool:
    return records.once(Plant).unit_is_carcinogenic(unit, day)


def _repairs(records: Records) -> dict[int, list[Repair]]:
    """By component, as they stood at the records' cut-off."""
    found = defaultdict(list)
    for component, repair in records.repairs():
        if (repair.started or 0) < records.cutoff:
            is_finished_by_then = (repair.finished or 0) < records.cutoff
            found[component].append(repair if is_finished_by_then else repair.changed(finished=None))
    return found


def _other_steps(plant: Plant, surveys: Surveys, component: int, repairs: list[Repair]) -> list[Step]:
    clock, steps = plant.clock, list[Step]()
    for survey in surveys.of(component):
        steps.append(
            Step(
                survey.record.time, FAIL if survey.record.leak else PASS, 1, survey.day, "ogi", source=survey.record.id
            )
        )
    work = list(repairs)
    for event in plant.events.get(component, ()):
        if event.event == "release":
            steps.append(Step(event.time, RELEASE, 0, clock.day(event.time)))
        elif event.event == "replacement":
            work.append(Repair(tag=event.tag, started=event.time, finished=event.time))
    for repair in work:
        for what, time in ((START, repair.started), (FINISH, repair.finished)):
            if time is not None:
                steps.append(Step(time, what, 0, clock.day(time), source=repair))
    if (removed := plant.register["removed"][component]) and date.fromisoformat(removed) <= plant.records.today:
        day = date.fromisoformat(removed)
        steps.append(Step(clock.undated_end(day), REMOVAL, 0, day))
    return steps


def _delay(records: Records, component: int, leaks: list[Leak], repairs: list[Repair]) -> None:
    delays = [(date.fromisoformat(repair.delay_until), repair) for repair in repairs if repair.delay_until]
    for until, repair in sorted(delays, key=itemgetter(0)):
        if repair.started is not None:
            owners = [leak for leak in leaks if any(repair is own for own in leak.repairs)]
        else:
            owners = [leak for leak in leaks if leak.found <= until][-1:]
            if records.as_of and until > records.as_of:
                # The delay may belong to a leak that had not been found yet.
                whole = records.whole_life_of(component)
                owners = [] if any(records.as_of < later.found <= until for later in schedule(whole).leaks) else owners
        for leak in owners:
            leak.delay_until, leak.delay_reason = until, repair.delay_reason


def _telling(plant: Plant, readings: Facts[Reading], leaking: Array, eventful: set[int]) -> Array:
    """Where there are only readings, all that count are the leaks and the first passes after each."""
    component, days = readings["component"], plant.clock.days(readings["time"])
    last_leak = np.maximum.accumulate(np.where(leaking, np.arange(len(days)), 0))
    follows = (component[last_leak] == component) & (np.roll(days, 1) == days[last_leak])
    return leaking | follows | np.isin(component, list(eventful))


def schedule(records: Records) -> Schedule:
    """Every leak, open or closed, by the day on which it was found."""
    plant, surveys, result = records.once(Plant), records.once(Surveys), Schedule()
    readings, repairs = plant.readings, _repairs(records)
    leaking = plant.leaking(readings)
    # Components with more in their story than readings.
    eventful = {c for c, found in surveys.tagged.items() if any(survey.record.leak for survey in found)} | set(repairs)
    involved = np.zeros(len(records.register), bool)
    involved[readings["component"][leaking]] = involved[list(eventful)] = True
    rows = np.flatnonzero(involved[readings["component"]])
    rows = rows[time_order(readings["component"][rows], readings["time"][rows])]
    eventful |= set(plant.events) | set(np.flatnonzero(records.register["removed"].map(bool, bool) & involved).tolist())
    rows = rows[_telling(plant, readings.take(rows), leaking[rows], eventful)]
    some = readings.take(rows)
    ppm = [None if value != value else value for value in some["ppm"].tolist()]
    steps = list(
        map(
            Step,
            some["time"].tolist(),
            np.where(leaking[rows], FAIL, PASS).tolist(),
            (
                -np.nan_to_num(some["ppm"]) - (some["over_range"] == 1) * 0.5 - some.coded("sensory").map(_weight)
            ).tolist(),
            map(day_of_number, plant.clock.days(some["time"]).tolist()),
            some.coded("sensory").map(lambda word: word or "ppm", object).tolist(),
            ppm,
            (some["over_range"] == 1).tolist(),
            some["id"].tolist(),
        )
    )
    by_component = {int(some["component"][run.start]): steps[run] for run in runs(some["component"])}
    chronic = records.once(chronic_emitters)
    for component, tag in zip(
        np.flatnonzero(involved).tolist(), records.register["tag"].take(involved).text(), strict=True
    ):
        follower, work = _Follower(plant, result, component, tag), repairs.get(component, [])
        others = _other_steps(plant, surveys, component, work) if component in eventful else []
        for step in _in_order(by_component.get(component, []) + others):
            follower.take(step)
        if work:
            _delay(records, component, follower.leaks, work)
        for leak in follower.leaks:
            leak.chronic = component in chronic
            leak.conclude(records.today)
        result.leaks += follower.leaks
    result.leaks.sort(key=lambda leak: (leak.found, leak.tag, leak.time))
    return result


def latest_leak(records: Records) -> Leak | None:
    """For records narrowed to one component. Most have never leaked, and are answered without the surveys."""
    plant = records.once(Plant)
    ever = plant.leaking(plant.readings).any() or (records.facts(OGI, ["leak"])["leak"] == 1).any()
    leaks = records.once(schedule).leaks if ever else []
    return leaks[-1] if leaks else None


def _weight(sense: str) -> float:
    """Breaks ties between readings at one moment by their values, since the order of rows differs by device."""
    return sum(sense.encode()) / 1e7
