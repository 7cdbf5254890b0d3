"""Rates that were measured, with a high-flow sampler or a camera, and take the place of a factor or an equation."""

from collections import defaultdict

import numpy as np

from fieldkit.emissions.points import IMAGED, READ, READ_CLEAN, SENSED, last_where, nearest_where
from fieldkit.emissions.rates import BELOW_RANGE, MEASURED
from fieldkit.model.clock import day_number, has_time
from fieldkit.model.columns import Array, Table, ends, starts, take
from fieldkit.model.ldar_kinds import OGI, READINGS
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import Schedule, leaks_among
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records

_VISIT_S = 3600  # our choice: a reading later than this after a measurement is of another visit


def is_measured(points: Table) -> Array:
    return points["table"] >= MEASURED


def with_rates(points: Table, kg_h: Array, below_range: Array, methane: Array) -> Table:
    """A rate that is below range with no limit given is not known, so its point keeps its own table."""
    given = ~np.isnan(kg_h)
    table = np.where(given, np.where(below_range, np.int8(BELOW_RANGE), np.int8(MEASURED)), points["table"])
    return points | {"table": table, "sv": np.where(given, kg_h, points["sv"]), "methane": given & methane}


def their_leaks(records: Records) -> Schedule:
    """Of the components that have a measured rate."""
    components = [records.once(Records.facts_giving, kind, "kg_h")["component"] for kind in (READINGS, OGI)]
    tagged = np.concatenate(components)
    return leaks_among(records, tagged[tagged >= 0])


def of_seen_leaks(records: Records, points: Table) -> None:
    """A rate that is measured on a leak which a camera or a sense found is that leak's, however low its ppm."""
    rows = np.flatnonzero(is_measured(points) & ~points["leak"])
    if not len(rows):
        return
    found, leaks = records.once(their_leaks), defaultdict[int, list[Leak]](list)
    for leak in found.leaks:
        leaks[leak.component] += [leak] if leak.seen_by != "ppm" else []
    readings = records.once(Plant).readings_of(np.unique(points["component"][rows]))
    days = records.clock.days(readings["time"])
    for row in rows.tolist():
        component, time, ppm = (points[name].item(row) for name in ("component", "time", "level"))
        day = records.clock.day(time)
        if not any(leak.found <= day and time <= (leak.closed_at or time) for leak in leaks[component]):
            continue
        # Where the repair has no time of day, it passes for the re-check. A lower reading after it shows otherwise.
        lower = (readings["component"] == component) & (days == day_number(day)) & (readings["ppm"] < ppm)
        if points["id"].item(row) not in found.rechecks or (readings["time"][lower] >= time).any():
            points["leak"][row], points["level"][row] = True, np.inf


def _adopt(points: Table, rows: Array, sources: Array) -> None:
    rows = rows & (sources >= 0) & (points["vent"][sources] == points["vent"])
    for name in ("table", "sv", "methane"):
        points[name][rows] = points[name][sources[rows]]


def _days_of_work(records: Records) -> set[tuple[int, int]]:
    """Each component and day on which a repair was finished, or a leak closed."""
    clock = records.clock
    days = [
        (component, clock.day(repair.finished))
        for component, repair in records.once(Records.repairs)
        if repair.finished
    ]
    days += [(leak.component, leak.closed) for leak in records.once(their_leaks).leaks if leak.closed]
    return {(component, day_number(day)) for component, day in days}


def _without_companions(records: Records, points: Table) -> Table:
    """A rate that has no ppm goes with its visit's passing reading, which must not be taken to have ended it."""
    days, time = records.clock.days(points["time"]), points["time"]
    visit = np.cumsum(starts(points["component"], days))
    has_ppm, measured = np.isfinite(points["level"]), is_measured(points)
    alone = np.isin(visit, visit[measured & ~has_ppm]) & ~np.isin(visit, visit[points["leak"] & has_ppm])
    drop = alone & np.isin(points["origin"], (READ, READ_CLEAN)) & ~points["leak"] & ~measured
    worked, rate = records.once(_days_of_work), last_where(measured & ~has_ppm, visit)
    for row in np.flatnonzero(drop & ends(visit) & (rate >= 0)).tolist():
        is_later_visit = points["origin"][rate[row]] == READ and time[row] - time[rate[row]] > _VISIT_S
        is_later_visit &= has_time(time[row]) and has_time(time[rate[row]])
        drop[row] = not is_later_visit and (points["component"].item(row), days.item(row)) not in worked
    return take(points, ~drop)


def shared(records: Records, points: Table) -> Table:
    """A measurement speaks for the day's other records of its leak, and for later sightings that give no value."""
    if not is_measured(points).any():
        return points
    points = _without_companions(records, points)
    is_recheck = np.isin(points["id"], list(records.once(their_leaks).rechecks)) & ~(
        is_measured(points) & np.isinf(points["level"])
    )
    visit = np.cumsum(starts(points["component"], records.clock.days(points["time"])) | is_recheck | ~points["leak"])
    _adopt(points, points["leak"] & ~is_measured(points), nearest_where(is_measured(points) & points["leak"], visit))

    sighting = points["leak"] & ~is_measured(points) & np.isin(points["origin"], (SENSED, IMAGED))
    before = last_where(~sighting, points["component"])
    _adopt(points, sighting & (is_measured(points) & points["leak"])[before], before)

    # After a repair, only a true measurement can say that the rate has risen.
    follows_one = np.roll(is_measured(points), 1) & ~is_measured(points)
    points["repaired"] |= is_recheck & ~points["leak"] & (follows_one | (points["table"] == BELOW_RANGE))
    return points
