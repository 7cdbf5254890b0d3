"""Rates that were measured, with a high-flow sampler or a camera, and take the place of a factor or an equation."""

from collections.abc import Collection

import numpy as np

from fieldkit.emissions.points import IMAGED, SENSED, last_where
from fieldkit.emissions.rates import BELOW_RANGE, MEASURED
from fieldkit.model.columns import Array, Table, starts
from fieldkit.store.records import Records


def is_measured(points: Table) -> Array:
    return points["table"] >= MEASURED


def with_rates(points: Table, kg_h: Array, below_range: Array) -> Table:
    """A rate that is below range with no limit given is not known, so its point keeps its own table."""
    given = ~np.isnan(kg_h)
    table = np.where(given, np.where(below_range, np.int8(BELOW_RANGE), np.int8(MEASURED)), points["table"])
    return points | {"table": table, "sv": np.where(given, kg_h, points["sv"])}


def _adopt(points: Table, rows: Array, sources: Array) -> None:
    rows = rows & (sources >= 0) & (points["vent"][sources] == points["vent"])
    for name in ("table", "sv"):
        points[name][rows] = points[name][sources[rows]]


def share(records: Records, points: Table, rechecks: Collection[int]) -> None:
    """A measurement speaks for the day's other records of its leak, and for later sightings that give no value."""
    is_recheck = np.isin(points["id"], list(rechecks))
    visit = np.cumsum(starts(points["component"], records.clock.days(points["time"])) | is_recheck | ~points["leak"])
    measured = is_measured(points) & points["leak"]
    _adopt(points, points["leak"] & ~measured, last_where(measured, visit))
    following = last_where(measured[::-1], visit[::-1])[::-1]
    _adopt(points, points["leak"] & ~is_measured(points), np.where(following >= 0, len(visit) - 1 - following, -1))

    sighting = points["leak"] & ~is_measured(points) & np.isin(points["origin"], (SENSED, IMAGED))
    before = last_where(~sighting, points["component"])
    measured = is_measured(points) & points["leak"]
    _adopt(points, sighting & measured[before], before)

    follows_one = np.roll(measured, 1) & ~starts(points["component"])
    points["repaired"] |= is_recheck & follows_one & ~points["leak"] & ~is_measured(points)
