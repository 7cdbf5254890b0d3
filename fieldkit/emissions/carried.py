"""What a year's readings change in the years before it, which were reported without them.

Between a component's last point of one year and its first of a later one, the earlier year could only hold the last
rate. The interval rule then puts part of the change before 1 January. That mass is carried: it is in no year's total.
"""

from dataclasses import replace

import numpy as np

from fieldkit.emissions import over_time
from fieldkit.emissions.pieces import Reckoning
from fieldkit.emissions.points import UNREAD, in_each_state, last_where
from fieldkit.model.clock import DAY, whole_seconds
from fieldkit.model.columns import Array, Row, Table, concat, starts, take
from fieldkit.model.periods import Period


def _firsts(reckoning: Reckoning, points: Table, year: Period) -> Array:
    """The year's first points that can change anything before it."""
    clock, time = reckoning.records.clock, points["time"]
    new_year, end = clock.start(year.first), clock.start(year.last + DAY)
    rows = np.flatnonzero((time >= new_year) & (time < end) & (np.roll(time, 1) < new_year))
    rows = rows[~starts(points["component"])[rows] & (points["origin"][rows] != UNREAD)]
    if reckoning.interval == "midpoint":
        return rows[whole_seconds(time[rows - 1]) + whole_seconds(time[rows]) < 2 * new_year]
    return rows


def _revised(past: Reckoning, points: Table, firsts: Array, until: float) -> Table:
    """The pieces with these points, less those without, from each one's point before."""
    since = np.zeros(len(past.records.register))
    since[points["component"][firsts]] = whole_seconds(points["time"][firsts - 1])
    lasts = firsts - 1
    if points["repaired"].any():  # the rate after a repair rests on the point before it
        before = last_where(~points["repaired"], points["component"])[lasts]
        lasts = np.union1d(lasts, before[before >= 0])
    now, then = (
        past.pieces(in_each_state(past.records, take(points, rows), past.span))
        for rows in (np.union1d(lasts, firsts), lasts)
    )
    both = concat([now, over_time.negated(then)])
    return over_time.clip(both, since[both["component"]], until)


def carried(reckoning: Reckoning, points: Table, period: Period) -> tuple[Table, list[Row]]:
    """Pieces of either sign, and their streams. Each belongs to the period in which its later point was made.

    A period that crosses a new year holds some of that mass already, so only the rest is carried.
    """
    clock, time = reckoning.records.clock, points["time"]
    start, end = clock.start(period.first), clock.start(period.last + DAY)
    by_year = {year.first: _firsts(reckoning, points, year) for year in reckoning.span.split("annual")}
    by_year = {new_year: rows for new_year, rows in by_year.items() if len(rows)}
    if not by_year:
        return reckoning.pieces(take(points | {"state": points["component"]}, slice(0))), reckoning.streams
    earliest = min(time[rows - 1].min() for rows in by_year.values())
    past, parts = replace(reckoning, span=Period(clock.day(earliest), max(by_year) - DAY)), []
    for new_year, rows in by_year.items():
        inside, later = rows[(time[rows] >= start) & (time[rows] < end)], rows[time[rows] >= end]
        parts.append(_revised(past, points, inside, min(clock.start(new_year), start)))
        if new_year > period.first:
            held = over_time.clip(_revised(past, points, later, clock.start(new_year)), start, end)
            parts.append(over_time.negated(held))
    return concat(parts), past.streams
