"""The measured rates of leaks and vents that have no tag. They are numbered after the register's components."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldkit.emissions import measured, over_time
from fieldkit.emissions.pieces import Reckoning
from fieldkit.emissions.points import UNTAGGED, new_points
from fieldkit.model.clock import whole_seconds
from fieldkit.model.columns import Table, concat, take
from fieldkit.model.ldar_kinds import READINGS, Untagged
from fieldkit.model.periods import Period
from fieldkit.programme import contradictions
from fieldkit.programme.plant import Plant
from fieldkit.programme.untagged import Visit, measurements, places, registered_as, settled_at
from fieldkit.store.records import Records


@dataclass(kw_only=True)
class Stray:
    """One record, and the time for which its rate holds."""

    record: Untagged
    start: float
    end: float
    is_first: bool  # of its place, so that nothing shows when it began
    replaces_one: bool  # another of its place and day was entered earlier


class StrayPieces(NamedTuple):
    central: Table
    lower: Table
    higher: Table
    at_stake: Table


def _as_it_stands(records: Records, seen: Untagged) -> Untagged:
    """Once it is registered, its component's reading is the record that gets corrected."""
    if not (component := registered_as(records, seen)):
        return seen
    readings = records.once(Records.facts_giving, READINGS, "kg_h")
    (place,) = records.register.position(np.array([component.id]))
    for reading in readings.take((readings["component"] == place) & (readings["time"] == seen.time)).records():
        return seen.changed(kg_h=reading.kg_h, gas=reading.gas, below_range=reading.below_range, vent=reading.vent)
    return seen.changed(kg_h=None)


def is_clean(records: Records, seen: Untagged) -> bool:
    """Whether it was tested, and showed nothing."""
    was_tested = seen.ppm is not None or bool(seen.below_range)
    return was_tested and not seen.vent and not records.once(Plant).may_leak(seen)


def _of_place(records: Records, visits: list[Visit]) -> list[Stray]:
    clock, found, ended = records.clock, [], -np.inf
    telling = [visit for visit in visits if any(s.kg_h is not None or is_clean(records, s) for s in visit)]
    day_starts = [clock.start(clock.day(visit[0].time)) for visit in telling]
    for visit, day_start, next_start in zip(telling, day_starts, [*day_starts[1:], np.inf], strict=False):
        counted, is_first = measurements(records, visit), ended < day_start
        new_year = clock.start(Period.around(clock.day(day_start), "annual").first)
        start = max(new_year, ended) if is_first else day_start
        replaces_one = len(counted) < sum(seen.kg_h is not None for seen in visit)
        for seen in counted:
            record, end = _as_it_stands(records, seen), min(settled_at(records, seen), next_start)
            if record.kg_h is not None:
                found.append(Stray(record=record, start=start, end=end, is_first=is_first, replaces_one=replaces_one))
            ended = max(ended, end)
        ended = ended if counted else day_start
    return found


def strays(records: Records, years: Period) -> list[Stray]:
    """Like a first reading, each reaches back to 1 January. A later day's rate, or clean test, takes over."""
    found = []
    for visits in records.once(places) if records.only is None else ():
        found += _of_place(records, [visit for visit in visits if records.clock.day(visit[0].time) <= years.last])
    return found


def stray_points(records: Records, found: list[Stray]) -> Table:
    rows = [stray.record for stray in found]
    number = np.arange(len(rows))
    vents = [bool(row.vent) for row in rows]
    points = new_points(number + len(records.register), [row.time for row in rows], UNTAGGED, leak=True, vent=vents)
    below_range = np.array([bool(row.below_range) for row in rows], bool)
    methane = np.array([row.gas == "methane" for row in rows], bool)
    points = measured.with_rates(points, np.array([row.kg_h for row in rows], float), below_range, methane)
    return points | {"state": number + len(records.states)}


def stray_pieces(reckoning: Reckoning, found: list[Stray], period: Period, first_point: int) -> StrayPieces:
    records, rater = reckoning.records, reckoning.rater
    points, count = stray_points(records, found), len(found)
    factor = rater.index(points["table"], np.zeros(count, np.int16))
    whole = {
        "point": np.arange(count) + first_point,
        "component": points["component"],
        "state": points["state"],
        "start": np.array([stray.start for stray in found]),
        "end": np.array([stray.end for stray in found]),
        "at": whole_seconds(points["time"]),
        "slope": np.zeros(count),
        "rate": rater.unscaled(factor, points["sv"]),
        "factor": factor,
        "stream": reckoning.with_no_stream(points["methane"]),
        "share": np.ones(count),
        "capped": np.zeros(count, bool),
    }
    stopped_until = np.array([contradictions.untagged_stopped_until(records, stray.record) for stray in found])
    at_stake = over_time.clip(whole, whole["at"], np.nan_to_num(stopped_until, nan=-np.inf))
    stops = {n: contradictions.stops_of_unit(records, stray.record.unit) for n, stray in enumerate(found, first_point)}
    pieces = over_time.cut(whole, whole["point"], {number: some for number, some in stops.items() if some})
    pieces = over_time.within(records.clock, pieces, period)
    own = [found[number] for number in (pieces["point"] - first_point).tolist()]
    below = np.array([bool(stray.record.below_range) for stray in own], bool)
    may_be_new = np.array([stray.is_first and not stray.record.vent for stray in own], bool)
    # Below range is from nothing to twice the rate taken. A leak may have begun just before it was found.
    lost = over_time.clip(pieces, -np.inf, np.where(below, np.inf, np.where(may_be_new, pieces["at"], -np.inf)))
    at_stake = over_time.within(records.clock, at_stake, period)
    return StrayPieces(pieces, over_time.negated(lost), take(pieces, below), at_stake)


def joined(pieces: Table, more: Table) -> Table:
    return concat([pieces, {name: more[name] for name in pieces}])
