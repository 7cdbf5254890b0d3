"""Rates that were measured, with a high-flow sampler or a camera, and take the place of a factor or an equation."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from fieldkit.emissions.points import IMAGED, READ, READ_CLEAN, SENSED, last_where, nearest_where
from fieldkit.emissions.rates import BELOW_RANGE, MEASURED
from fieldkit.model.columns import Array, Table, starts, take
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.store.records import Records


def is_measured(points: Table) -> Array:
    return points["table"] >= MEASURED


def with_rates(points: Table, kg_h: Array, below_range: Array, methane: Array) -> Table:
    """A rate that is below range with no limit given is not known, so its point keeps its own table."""
    given = ~np.isnan(kg_h)
    table = np.where(given, np.where(below_range, np.int8(BELOW_RANGE), np.int8(MEASURED)), points["table"])
    return points | {"table": table, "sv": np.where(given, kg_h, points["sv"]), "methane": given & methane}


def of_seen_leaks(records: Records, points: Table) -> None:
    """A rate that is measured on a leak which a camera or a sense found is that leak's, however low its ppm."""
    rows = np.flatnonzero(is_measured(points) & ~points["leak"])
    if not len(rows):
        return
    found, leaks = records.once(schedule), defaultdict[int, list[Leak]](list)
    for leak in found.leaks:
        leaks[leak.component] += [leak] if leak.seen_by != "ppm" else []
    for row in rows.tolist():
        time, own = points["time"].item(row), leaks[points["component"].item(row)]
        is_open = any(leak.found <= records.clock.day(time) and time <= (leak.closed_at or time) for leak in own)
        if is_open and points["id"].item(row) not in found.rechecks:
            points["leak"][row], points["level"][row] = True, np.inf


def _adopt(points: Table, rows: Array, sources: Array) -> None:
    rows = rows & (sources >= 0) & (points["vent"][sources] == points["vent"])
    for name in ("table", "sv", "methane"):
        points[name][rows] = points[name][sources[rows]]


def _without_companions(records: Records, points: Table, is_recheck: Array) -> Table:
    """A rate that has no ppm goes with that day's passing reading, which must not be taken to have ended it."""
    day = np.cumsum(starts(points["component"], records.clock.days(points["time"])))
    has_ppm, measured = np.isfinite(points["level"]), is_measured(points)
    alone = np.isin(day, day[measured & ~has_ppm]) & ~np.isin(day, day[points["leak"] & has_ppm])
    passes = np.isin(points["origin"], (READ, READ_CLEAN)) & ~points["leak"] & ~measured & ~is_recheck
    return take(points, ~(alone & passes))


def shared(records: Records, points: Table, rechecks: Collection[int]) -> Table:
    """A measurement speaks for the day's other records of its leak, and for later sightings that give no value."""
    points = _without_companions(records, points, np.isin(points["id"], list(rechecks)))
    is_recheck = np.isin(points["id"], list(rechecks))
    visit = np.cumsum(starts(points["component"], records.clock.days(points["time"])) | is_recheck | ~points["leak"])
    _adopt(points, points["leak"] & ~is_measured(points), nearest_where(is_measured(points) & points["leak"], visit))

    sighting = points["leak"] & ~is_measured(points) & np.isin(points["origin"], (SENSED, IMAGED))
    before = last_where(~sighting, points["component"])
    _adopt(points, sighting & (is_measured(points) & points["leak"])[before], before)

    # After a repair, only a true measurement can say that the rate has risen.
    follows_one = np.roll(is_measured(points), 1) & ~is_measured(points)
    points["repaired"] |= is_recheck & ~points["leak"] & (follows_one | (points["table"] == BELOW_RANGE))
    return points
