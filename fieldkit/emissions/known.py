"""Every component's points, by whichever method."""

import numpy as np

from fieldkit.emissions.from_readings import from_readings
from fieldkit.emissions.from_surveys import from_surveys
from fieldkit.emissions.points import UNREAD, insert_before, new_points
from fieldkit.emissions.rates import Rater
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Table, concat, starts
from fieldkit.model.periods import Period
from fieldkit.store.records import Records


def _unread_in_earlier_years(records: Records, points: Table, years: Period) -> Table:
    """A first reading reaches back to the start of its own year. The years before it were reported without it."""
    year_starts = np.array([records.clock.start(year.first) for year in years.split("annual")])
    if len(year_starts) == 1:
        return points
    rows = np.flatnonzero(starts(points["component"]) & (points["time"] >= year_starts[1]))
    until = year_starts[np.searchsorted(year_starts, points["time"][rows], "right") - 1]
    return insert_before(points, rows, **new_points(points["component"][rows], until, UNREAD))


def known_rates(records: Records, rater: Rater, years: Period, streams: bool) -> Table:
    """In time order, up to the end of `years`, which begins on a 1 January. One with no reading takes the average."""
    start, end = records.clock.start(years.first), records.clock.start(years.last + DAY)
    if rater.method == "average":
        return new_points(np.arange(len(records.register)), np.full(len(records.register), start), UNREAD)
    points = (from_surveys if rater.method == "ogi" else from_readings)(records, rater, start, end, streams)
    points = _unread_in_earlier_years(records, points, years)
    unread = np.flatnonzero(np.bincount(points["component"], minlength=len(records.register)) == 0)
    return concat([points, new_points(unread, np.full(len(unread), start), UNREAD)]) if len(unread) else points
