"""A point is a moment at which a component's rate is known. Points are columns, and a component's lie together.

| Column | Holds |
|---|---|
| `table`, `sv` | Which table gives its rate, and the value that goes into it: net ppm, or a measured kg/h |
| `response` | The response factor that is in `sv` |
| `leak` | Whether it shows a leak or a vent, whose rate holds until a lower point |
| `level` | What tells a lower point from a higher one |
| `repaired` | Whether it follows a repair, so that its rate can be no higher than the one before |
| `methane` | Whether its rate was measured as methane |
| `id` | Its reading, or 0 |
"""

from typing import Any

import numpy as np

from fieldkit.emissions.rates import AVERAGE, LEAK, MEASURED
from fieldkit.model.clock import day_number, have_time, time_order
from fieldkit.model.columns import Array, Table, group, starts, take
from fieldkit.model.periods import Period
from fieldkit.store.records import Records

# Where a point came from. IMAGED is a survey of the component itself, and SURVEYED one of its whole unit.
# READ_CLEAN is a passing reading under the OGI method, which takes no rate from its ppm.
READ, SENSED, IMAGED, SURVEYED, RESTORED, UNREAD, UNTAGGED, READ_CLEAN = range(8)
_BLANK = {
    "table": np.int8(AVERAGE),
    "sv": np.nan,
    "response": 1.0,
    "level": -1.0,
    "leak": False,
    "vent": False,
    "repaired": False,
    "methane": False,
    "id": 0,
}


def new_points(component: Array | list[int], time: Array | list[float], origin: int, **columns: object) -> Table:
    count = len(component)
    table = {name: np.full(count, columns.get(name, blank), np.asarray(blank).dtype) for name, blank in _BLANK.items()}
    fixed = {"component": np.asarray(component, np.int32), "time": np.asarray(time, float)}
    return table | fixed | {"origin": np.full(count, origin, np.int8)}


def insert_before(points: Table, rows: Array, **changed: Any) -> Table:
    """Put a copy of each of these points before it, with other values in some columns."""
    return {name: np.insert(column, rows, changed.get(name, column[rows])) for name, column in points.items()}


def last_where(chosen: Array, owner: Array) -> Array:
    """For each row, the last chosen one of the same owner at or before it; or -1."""
    last = np.maximum.accumulate(np.where(chosen, np.arange(len(chosen)), -1))
    return np.where(owner[last] == owner, last, -1)


def nearest_where(chosen: Array, owner: Array) -> Array:
    """The same, or else the first one after it."""
    before, after = last_where(chosen, owner), last_where(chosen[::-1], owner[::-1])[::-1]
    return np.where((before < 0) & (after >= 0), len(owner) - 1 - after, before)


def emits_much(points: Table) -> Array:
    """A leak or a vent; or a reading under the threshold that took a leak's factor, or has a measured rate."""
    return points["leak"] | (points["table"] == LEAK) | (points["table"] == MEASURED)


def _keep_the_days_order(records: Records, points: Table) -> None:
    """A point with no time of day is at noon, unless that would put a day's pass before its leak."""
    time, leak = points["time"], points["leak"]
    untimed = ~have_time(time)
    if untimed.any() and not untimed.all():
        visit = group(points["component"], records.clock.days(time))[0]
        first_pass, last_leak = np.full(len(time), np.inf), np.full(len(time), -np.inf)
        np.minimum.at(first_pass, visit[~untimed & ~leak], time[~untimed & ~leak])
        np.maximum.at(last_leak, visit[~untimed & leak], time[~untimed & leak])
        moved = np.where(leak, np.minimum(time, first_pass[visit]), np.maximum(time, last_leak[visit]))
        points["time"] = np.where(untimed, moved, time)


def in_order(records: Records, points: Table) -> Table:
    """By component and time. It empties the table that it is given, to spare the memory."""
    _keep_the_days_order(records, points)
    order = time_order(points["component"], points["time"])
    if not starts(points["component"][order], points["time"][order]).all():
        # At one moment, the highest first; and by value, since the order of rows differs from device to device.
        by_value = (
            points["methane"],
            points["origin"],
            points["vent"],
            points["table"],
            -np.nan_to_num(points["sv"]),
            -points["level"],
        )
        order = np.lexsort((*by_value, ~points["leak"], points["time"], points["component"]))
    return {name: points.pop(name)[order] for name in list(points)}


def in_each_state(records: Records, points: Table, period: Period) -> Table:
    """A component's points, once for each state that it had in the period. A state's points lie together.

    Its readings hold across a dated change, while their rates follow the type and the stream of the day.
    """
    states = records.states
    if not states.any_changed:
        return points | {"state": points["component"]}
    count = len(points["component"])
    first, last = (np.full(count, day_number(day)) for day in (period.first, period.last))
    pieces = states.timeline.split(points["component"], first, last)
    order = np.argsort(pieces.entry, kind="stable")
    return take(points, pieces.row[order]) | {"state": pieces.entry[order]}
