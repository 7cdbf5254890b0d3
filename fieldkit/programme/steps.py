"""What happened to a component, as steps in the order in which they are taken to have happened."""

import math
from collections.abc import Callable, Iterator
from datetime import date
from enum import IntEnum
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from fieldkit.model.clock import day_of_number, has_time
from fieldkit.model.columns import Array, texts
from fieldkit.model.ldar_kinds import Reading, Repair
from fieldkit.model.visual_kinds import VisualCheck
from fieldkit.programme.plant import Plant
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Facts


class Act(IntEnum):
    """In their order at one moment."""

    RELEASE = 0
    SIGN = 1  # seen, heard or smelt, where that is no leak until it has been read or declared
    FAIL = 2
    START = 3
    FINISH = 4
    PASS = 5
    REMOVAL = 6
    GIVE_UP = 7  # a delay that follows an attempt, and so says that it failed


class Step(NamedTuple):
    time: float
    act: Act
    rank: float  # among readings at one moment, the highest first
    day: date
    seen_by: str = ""  # "ppm", "ogi", "sensor" or a sense
    ppm: float | None = None
    over_range: bool = False
    record: int = 0  # the id of a reading or a survey
    background: float = 0
    repair: Repair | None = None


_MOMENT, _DAY = attrgetter("time", "act", "rank"), attrgetter("day")
# Where a step with no time of day is taken to lie among those that have one.
_WHOLE_DAY = dict.fromkeys((Act.RELEASE, Act.SIGN, Act.FAIL), -math.inf) | {Act.PASS: math.inf, Act.REMOVAL: math.inf}


def _tie_break(sense: str) -> float:
    """Readings at one moment are ordered by their values, since the order of their rows differs by device."""
    return sum(sense.encode()) / 1e7


def reading_steps(plant: Plant, readings: Facts[Reading], leaking: Array) -> list[Step]:
    senses, over_range = readings.coded("sensory"), readings["over_range"] == 1
    height = np.nan_to_num(readings["ppm"]) + np.where(over_range, 0.5, 0) + senses.map(_tie_break)
    columns = (
        readings["time"].tolist(),
        texts([Act.PASS, Act.FAIL])[leaking.astype(int)].tolist(),
        (-height).tolist(),
        map(day_of_number, plant.clock.days(readings["time"]).tolist()),
        senses.map(lambda sense: sense or "ppm", object).tolist(),
        np.where(np.isnan(readings["ppm"]), None, readings["ppm"]).tolist(),  # type: ignore[call-overload]
        over_range.tolist(),
        readings["id"].tolist(),
        plant.backgrounds(readings).tolist(),
    )
    return list(map(Step, *columns))


def with_signs(plant: Plant, component: int, readings: list[Step]) -> list[Step]:
    """Where what was sensed is no leak by itself, it becomes a step of its own, and its ppm another."""
    steps = []
    for step in readings:
        if step.seen_by == "ppm" or plant.standard_of(component, step.day).sign_is_leak:
            steps.append(step)
            continue
        steps.append(step._replace(act=Act.SIGN, ppm=None, over_range=False))
        if step.ppm is not None:
            steps.append(step._replace(seen_by="ppm"))
    return steps


def visual_steps(plant: Plant, checks: list[VisualCheck]) -> list[Step]:
    steps = []
    for check in checks:
        day = plant.clock.day(check.time)
        if check.seen in ("dripping", "declared-leak"):
            is_leak = check.seen != "dripping" or plant.standard_of(check.component, day).sign_is_leak
            steps.append(Step(check.time, Act.FAIL if is_leak else Act.SIGN, rank=2, day=day, seen_by="visible"))
        if check.sensor == "tripped":
            steps.append(Step(check.time, Act.FAIL, rank=3, day=day, seen_by="sensor"))
    return steps


def other_steps(plant: Plant, surveys: Surveys, component: int, repairs: list[Repair]) -> list[Step]:
    """Surveys, releases, repairs and removal. A replacement is a repair that starts and finishes at once."""
    clock, steps, work = plant.clock, list[Step](), list(repairs)
    for survey in surveys.of(component):
        if survey.record.leak or survey.record.time < plant.horizon:
            act = Act.FAIL if survey.record.leak else Act.PASS
            steps.append(Step(survey.record.time, act, rank=1, day=survey.day, seen_by="ogi", record=survey.record.id))
    for event in plant.events.get(component, ()):
        if event.event == "release":
            steps.append(Step(event.time, Act.RELEASE, rank=0, day=clock.day(event.time)))
        elif event.event == "replacement":
            work.append(Repair(tag=event.tag, started=event.time, finished=event.time))
    for repair in work:
        for act, time in ((Act.START, repair.started), (Act.FINISH, repair.finished)):
            if time is not None and time < plant.horizon:
                steps.append(Step(time, act, rank=0, day=clock.day(time), repair=repair))
    if (removed := plant.register["removed"][component]) and date.fromisoformat(removed) <= plant.records.today:
        day = date.fromisoformat(removed)
        steps.append(Step(clock.undated_end(day), Act.REMOVAL, rank=0, day=day))
    return steps


def _placed(day: list[Step]) -> list[Step]:
    """One day's steps, given in order of time. Those with no time run: failing reading, repair, passing reading."""
    last_fail, last_start, first_finish = -math.inf, -math.inf, math.inf
    for step in day:
        if has_time(step.time):
            if step.act in (Act.SIGN, Act.FAIL):
                last_fail = step.time
            elif step.act == Act.START:
                last_start = step.time
            elif step.act == Act.FINISH:
                first_finish = min(first_finish, step.time)
    assumed = _WHOLE_DAY | {Act.START: min(last_fail, first_finish), Act.FINISH: max(last_fail, last_start)}
    return sorted(day, key=lambda step: (step.time if has_time(step.time) else assumed[step.act], step.act, step.rank))


def _with_finishes_first(day: list[Step], is_leaking: Callable[[], bool]) -> Iterator[Step]:
    """A finish with no time of day comes before the day's last reading, unless that one found the leak."""
    observations = [place for place, step in enumerate(day) if step.act in (Act.FAIL, Act.PASS)]
    if not observations:
        yield from day
        return
    before, last, after = day[: observations[-1]], day[observations[-1]], day[observations[-1] + 1 :]
    yield from before
    early = []
    if last.act == Act.PASS or is_leaking():
        # A repair that is known to have started later cannot have finished by then.
        finished = {id(step.repair) for step in after if step.act == Act.FINISH and not has_time(step.time)}
        finished -= {id(step.repair) for step in after if step.act == Act.START and has_time(step.time)}
        early = [step for step in after if id(step.repair) in finished]
    yield from early
    yield last
    yield from (step for step in after if not any(step is other for other in early))


def in_order(steps: list[Step], is_leaking: Callable[[], bool]) -> Iterator[Step]:
    """`is_leaking` says whether a leak is open after the steps that have been yielded so far."""
    steps.sort(key=_MOMENT)
    for _day, same_day in groupby(steps, key=_DAY):
        day = list(same_day)
        untimed = [step.act for step in day if not has_time(step.time)] if len(day) > 1 else []
        if Act.FINISH in untimed:
            yield from _with_finishes_first(_placed(day), is_leaking)
        else:
            yield from _placed(day) if untimed else day
