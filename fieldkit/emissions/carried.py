"""What a year's readings change in the years before it, which were reported without them.

Between a component's last point of one year and its first of a later one, the earlier year could only hold the last
rate. The interval rule then puts part of the change before 1 January. That mass is carried: it is in no year's total.
"""

from dataclasses import replace

import numpy as np

from fieldkit.emissions import over_time
from fieldkit.emissions.pieces import Reckoning
from fieldkit.emissions.points import UNREAD, in_each_state
from fieldkit.model.clock import DAY, whole_seconds
from fieldkit.model.columns import Row, Table, concat, starts, take
from fieldkit.model.periods import Period


def carried(reckoning: Reckoning, points: Table, period: Period) -> tuple[Table, list[Row]]:
    """Pieces of either sign, and their streams. Each belongs to the period in which its later point was made."""
    records, clock, time = reckoning.records, reckoning.records.clock, points["time"]
    new_year = clock.start(reckoning.span.first)
    in_period = (time >= clock.start(period.first)) & (time < clock.start(period.last + DAY))
    firsts = np.flatnonzero(in_period & (np.roll(time, 1) < new_year) & ~starts(points["component"]))
    firsts = firsts[points["origin"][firsts] != UNREAD]
    if reckoning.interval == "midpoint":
        firsts = firsts[time[firsts - 1] + time[firsts] < 2 * new_year + 2]
    if not len(firsts):
        return reckoning.pieces(take(points | {"state": points["component"]}, firsts)), reckoning.streams
    since = np.zeros(len(records.register))
    since[points["component"][firsts]] = whole_seconds(time[firsts - 1])
    past = replace(reckoning, span=Period(clock.day(time[firsts - 1].min()), reckoning.span.first - DAY))
    # The rate after a repair rests on the point before it.
    lasts = np.union1d(firsts - 1, (firsts - 2)[~starts(points["component"])[firsts - 1]])
    now, then = (
        past.pieces(in_each_state(records, take(points, rows), past.span))
        for rows in (np.union1d(lasts, firsts), lasts)
    )
    both = concat([now, over_time.negated(then)])
    return over_time.clip(both, since[both["component"]], np.inf), past.streams
