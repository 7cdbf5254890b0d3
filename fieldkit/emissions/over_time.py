"""Rates over time. A piece is a stretch of one component's time in service over which its rate is a straight line."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date

import numpy as np

from fieldkit.emissions.measured import is_measured
from fieldkit.emissions.points import UNREAD, emits_much
from fieldkit.model.clock import DAY, Clock, day_of_number, whole_seconds
from fieldkit.model.columns import Array, Table, concat, ends, starts, take
from fieldkit.model.periods import Period
from fieldkit.model.timeline import ALWAYS, FOREVER
from fieldkit.programme.plant import Plant
from fieldkit.programme.stops import Span, downtime
from fieldkit.programme.untagged import emitting_since
from fieldkit.store.records import Records

Lean = Callable[[Array, Array], Array]  # np.fmin or np.fmax: of two rates, the one that an end of the range takes


def _falls(points: Table, rate: Array) -> Array:
    """Whether the next point is lower. Its reading says so, unless it is a measurement with none, or after another."""
    falls, measured = np.roll(points["level"], -1) < points["level"], is_measured(points)
    if measured.any():
        by_rate = np.roll(measured & points["leak"], -1) & (measured | np.roll(np.isinf(points["level"]), -1))
        falls = np.where(by_rate, np.roll(rate, -1) < rate, falls)
    return falls


def spread(points: Table, rate: Array, interval: str, lean: Lean | None = None) -> Table:
    """Each point's share of time: `rate` holds `at` the point, and changes by `slope` a second from there.

    With `lean`, a leak began as early or as late as it can have.
    """
    time, index = whole_seconds(points["time"]), np.arange(len(rate), dtype=np.int32)
    last, next_time = ends(points["state"]), np.roll(time, -1)
    holds = points["leak"] & _falls(points, rate)  # until the next point
    if interval == "trapezoid":
        holds |= np.roll(rate, -1) < rate
    yields = points["origin"] == UNREAD  # at once, to the next point
    if lean:
        onset = ~points["leak"] & np.roll(emits_much(points) & ~points["vent"], -1) & ~yields
        keeps_its_rate = lean(rate, np.roll(rate, -1)) == rate
        holds, yields = np.where(onset, keeps_its_rate, holds), yields | (onset & ~keeps_its_rate)
    end = np.where(holds, next_time, (time + next_time) / 2)
    end[yields] = time[yields]
    end[last] = np.inf
    start = np.where(starts(points["state"]), -np.inf, np.roll(end, 1))
    if interval == "midpoint":
        return {"point": index, "start": start, "end": end}
    sloping = ~last & ~holds & ~yields & (next_time > time)
    slope = np.divide(np.roll(rate, -1) - rate, next_time - time, out=np.zeros(len(rate)), where=sloping)
    before = {"point": index, "start": start, "end": time, "at": time, "slope": np.roll(slope, 1)}
    return concat([before, {"point": index, "start": time, "end": end, "at": time, "slope": slope}])


def weigh(pieces: Table) -> Table:
    """Add each piece's hours, mean rate and mass."""
    rate = pieces["rate"]
    if "slope" in pieces:
        rate = rate + pieces["slope"] * ((pieces["start"] + pieces["end"]) / 2 - pieces["at"])
    hours = (pieces["end"] - pieces["start"]) / 3600 * pieces["share"]
    return pieces | {"rate": rate, "hours": hours, "kg": rate * hours}


def negated(pieces: Table) -> Table:
    return pieces | {name: -pieces[name] for name in ("rate", "slope") if name in pieces}


def clip(pieces: Table, start: Array | float, end: Array | float) -> Table:
    clipped = pieces | {"start": np.maximum(pieces["start"], start), "end": np.minimum(pieces["end"], end)}
    keep = clipped["end"] > clipped["start"]
    return clipped if keep.all() else take(clipped, keep)


def within(clock: Clock, pieces: Table, period: Period) -> Table:
    return clip(pieces, clock.start(period.first), clock.start(period.last + DAY))


def between(gaps: Iterable[Span]) -> list[Span]:
    """All the time that is in none of the gaps."""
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
        parts += [clip(theirs, *window) for window in between(gaps[int(owner[some[0]])])]
    return concat(parts)


def _day_starts(clock: Clock, days: Array) -> Array:
    used, which = np.unique(days, return_inverse=True)
    seconds = [clock.start(day_of_number(day)) if ALWAYS < day < FOREVER else day * np.inf for day in used.tolist()]
    return np.array(seconds)[which]


def in_state(records: Records, pieces: Table) -> Table:
    """Only the time for which each component was in the state that its piece has."""
    states, clock = records.states, records.clock
    if not states.any_changed:
        return pieces
    state = pieces["state"]
    return clip(pieces, _day_starts(clock, states.first)[state], _day_starts(clock, states.last + 1)[state])


def enrolment(records: Records) -> tuple[Array, Array]:
    """When each component was enrolled, and when removed. A former untagged leak counts from that leak's start."""
    register, clock = records.register, records.clock
    enrolled = register["enrolled"].map(lambda day: clock.start(date.fromisoformat(day)) if day else -np.inf)
    for number, since in emitting_since(records).items():
        enrolled[register.ids == number] = np.minimum(enrolled[register.ids == number], since)
    return enrolled, register["removed"].map(lambda day: clock.start(date.fromisoformat(day)) if day else np.inf)


def while_enrolled(records: Records, pieces: Table) -> Table:
    if not any(records.register["enrolled"].words) and not any(records.register["removed"].words):
        return pieces
    enrolled, removed = records.once(enrolment)
    return clip(pieces, enrolled[pieces["component"]], removed[pieces["component"]])


def while_running(records: Records, pieces: Table) -> Table:
    """Only the time for which each component was in service, and in a running unit."""
    states = records.states
    counted = np.isnan(states.numbers("hours"))  # stated hours are already net of every stop
    for owners, gaps in (
        (states["unit"].codes, records.once(downtime)),
        (states.component, records.once(Plant).outages),
    ):
        if gaps:
            pieces = cut(pieces, np.where(counted, owners, -1)[pieces["state"]], gaps)
    return pieces


def in_service(records: Records, pieces: Table) -> Table:
    return while_running(records, while_enrolled(records, pieces))
