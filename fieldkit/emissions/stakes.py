"""The mass that a total leaves out because the register contradicts a reading."""

from collections import defaultdict

import numpy as np

from fieldkit.emissions import over_time
from fieldkit.emissions.pieces import Reckoning
from fieldkit.emissions.points import RESTORED, SURVEYED, UNREAD
from fieldkit.model.clock import whole_seconds
from fieldkit.model.columns import Array, Table, take
from fieldkit.programme import contradictions

BEFORE_ENROLMENT, OUT_OF_SERVICE, AFTER_REMOVAL = "before-enrolment", "out-of-service", "after-removal"


def _of_components(reckoning: Reckoning, points: Table, rows: Array) -> Table:
    """All the time of the components that these points are of."""
    return reckoning.lay_out(take(points, np.isin(points["component"], points["component"][rows])))


def _before_enrolment(reckoning: Reckoning, points: Table, rows: Array) -> Table:
    records = reckoning.records
    pieces = _of_components(reckoning, take(points, points["origin"] != UNREAD), rows[points["origin"] != UNREAD])
    # As any first reading does, they reach back to 1 January of their own year.
    year_starts = np.array([-np.inf, *(records.clock.start(year.first) for year in reckoning.span.split("annual"))])
    since = np.full(len(records.register), np.inf)
    own_year = year_starts[np.searchsorted(year_starts, points["time"][rows], "right") - 1]
    np.minimum.at(since, points["component"][rows], own_year)
    enrolled = records.once(over_time.enrolment)[0]
    pieces = over_time.clip(pieces, since[pieces["component"]], enrolled[pieces["component"]])
    return over_time.while_running(records, pieces)


def _out_of_service(reckoning: Reckoning, points: Table, rows: Array, until: Array) -> Table:
    records, windows = reckoning.records, defaultdict(list)
    columns = (points["component"][rows], whole_seconds(points["time"][rows]), until)
    for component, time, end in zip(*(column.tolist() for column in columns), strict=True):
        windows[component].append((time, end))
    pieces = over_time.while_enrolled(records, _of_components(reckoning, points, rows))
    pieces = take(pieces, np.isnan(records.states.numbers("hours"))[pieces["state"]])  # stated hours lose no stop
    return over_time.cut(pieces, pieces["component"], {key: over_time.between(own) for key, own in windows.items()})


def _after_removal(reckoning: Reckoning, points: Table, rows: Array) -> Table:
    records, pieces = reckoning.records, _of_components(reckoning, points, rows)
    removed = records.once(over_time.enrolment)[1]
    return over_time.while_running(records, over_time.clip(pieces, removed[pieces["component"]], np.inf))


def at_stake(reckoning: Reckoning, points: Table) -> dict[str, Table]:
    """For each sort of contradiction that there is, the pieces that would count if the readings are right."""
    records, found = reckoning.records, {}
    early = contradictions.before_enrolment(records, points["component"], points["time"])
    if early.any() and (early := early & ~np.isin(points["origin"], (UNREAD, SURVEYED, RESTORED))).any():
        found[BEFORE_ENROLMENT] = _before_enrolment(reckoning, points, early)
    leaks = np.flatnonzero(points["leak"])
    component, time = points["component"][leaks], points["time"][leaks]
    until = contradictions.stopped_until(records, component, time)
    if (stopped := ~np.isnan(until)).any():
        found[OUT_OF_SERVICE] = _out_of_service(reckoning, points, leaks[stopped], until[stopped])
    if (late := contradictions.after_removal(records, component, time)).any():
        found[AFTER_REMOVAL] = _after_removal(reckoning, points, leaks[late])
    return found
