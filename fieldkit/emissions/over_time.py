"""Rates over time. A piece is a stretch of one component's time in service over which its rate is a straight line."""

from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np

from fieldkit.model.clock import Clock, day_of_number, whole_seconds
from fieldkit.model.columns import Array, Table, concat, ends, starts, take
from fieldkit.model.timeline import ALWAYS, FOREVER
from fieldkit.programme.plant import Plant
from fieldkit.programme.stops import Span, downtime
from fieldkit.store.records import Records


def spread(points: Table, rate: Array, interval: str) -> Table:
    """Each point's share of time: `rate` holds at the point, and changes by `slope` a second from there."""
    time, index = whole_seconds(points["time"]), np.arange(len(rate), dtype=np.int32)
    last = ends(points["state"])
    next_time = np.roll(time, -1)
    holds = points["leak"] & (np.roll(points["level"], -1) < points["level"])
    if interval == "trapezoid":
        holds |= np.roll(rate, -1) < rate
    end = np.where(last, np.inf, np.where(holds, next_time, (time + next_time) / 2))
    start = np.where(starts(points["state"]), -np.inf, np.roll(end, 1))
    if interval == "midpoint":
        return {"point": index, "start": start, "end": end}
    sloping = ~last & ~holds & (next_time > time)
    slope = np.divide(np.roll(rate, -1) - rate, next_time - time, out=np.zeros(len(rate)), where=sloping)
    before = {"point": index, "start": start, "end": time, "slope": np.roll(slope, 1)}
    return concat([before, {"point": index, "start": time, "end": end, "slope": slope}])


def clip(pieces: Table, start: Array | float, end: Array | float) -> Table:
    clipped = pieces | {"start": np.maximum(pieces["start"], start), "end": np.minimum(pieces["end"], end)}
    keep = clipped["end"] > clipped["start"]
    return clipped if keep.all() else take(clipped, keep)


def _between(gaps: Iterable[Span]) -> list[Span]:
    windows, start = [], -np.inf
    for begins, finishes in sorted(gaps):
        if begins > start:
            windows.append((start, begins))
        start = max(start, finishes)
    return [*windows, (start, np.inf)]


def cut(pieces: Table, owner: Array, gaps: Mapping[int, list[Span]]) -> Table:
    """Take each owner's gaps out of its pieces."""
    affected = np.isin(owner, list(gaps))
    rows = np.flatnonzero(affected)
    rows = rows[np.argsort(owner[rows], kind="stable")]
    parts = [take(pieces, ~affected)]
    for some in np.split(rows, np.flatnonzero(starts(owner[rows])))[1:]:
        theirs = take(pieces, some)
        parts += [clip(theirs, *window) for window in _between(gaps[int(owner[some[0]])])]
    return concat(parts)


def _day_starts(clock: Clock, days: Array) -> Array:
    used, which = np.unique(days, return_inverse=True)
    seconds = [clock.start(day_of_number(day)) if ALWAYS < day < FOREVER else day * np.inf for day in used.tolist()]
    return np.array(seconds)[which]


def in_service(records: Records, points: Table, pieces: Table) -> Table:
    """Only the time for which each component was in that state, enrolled, in service, and in a running unit."""
    plant, register, states, clock = records.once(Plant), records.register, records.states, records.clock
    if states.any_changed:
        state = points["state"][pieces["point"]]
        pieces = clip(pieces, _day_starts(clock, states.first)[state], _day_starts(clock, states.last + 1)[state])
    if any(register["enrolled"].words) or any(register["removed"].words):
        enrolled = register["enrolled"].map(lambda day: clock.start(date.fromisoformat(day)) if day else -np.inf)
        removed = register["removed"].map(lambda day: clock.start(date.fromisoformat(day)) if day else np.inf)
        component = points["component"][pieces["point"]]
        pieces = clip(pieces, enrolled[component], removed[component])
    # Stated hours are already net of every stop.
    counted = np.isnan(states.numbers("hours"))
    for owners, gaps in ((states["unit"].codes, downtime(records)), (states.component, plant.outages)):
        if gaps:
            pieces = cut(pieces, np.where(counted, owners, -1)[points["state"][pieces["point"]]], gaps)
    return pieces
