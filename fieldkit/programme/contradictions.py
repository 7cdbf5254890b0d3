"""Readings and sightings that the register says cannot have been made."""

import numpy as np

from fieldkit.model.clock import Clock, has_time
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import DOWNTIME, Untagged
from fieldkit.model.timeline import ALWAYS, FOREVER
from fieldkit.programme.plant import Plant
from fieldkit.programme.stops import Span, downtime, own_stops, unbroken
from fieldkit.store.records import Records


def before_enrolment(records: Records, components: Array, times: Array) -> Array:
    if not any(records.register["enrolled"].words):
        return np.zeros(len(times), bool)
    return records.clock.days(times) < records.register.days("enrolled", ALWAYS)[components]


def after_removal(records: Records, components: Array, times: Array) -> Array:
    return records.clock.days(times) > records.register.days("removed", FOREVER)[components]


def _is_within(clock: Clock, time: float, stop: Span) -> bool:
    """On a stop's first and last days, only times of day can show that the reading was not before or after it."""
    (start, end), day = stop, clock.day(time)
    if not start < time < end:
        return False
    if day == clock.day(start) and (start == clock.start(day) or not has_time(time)):
        return False
    return has_time(time) or end == np.inf or day != clock.day(end)


def _until(clock: Clock, time: float, stops: list[Span]) -> float:
    return max((stop[1] for stop in unbroken(stops) if _is_within(clock, time, stop)), default=np.nan)


def stops_of_unit(records: Records, unit: str | None) -> list[Span]:
    clock = records.clock
    return [(clock.boundary(row.start), clock.boundary(row.end)) for row in records.all(DOWNTIME, unit=unit)]


def untagged_stopped_until(records: Records, seen: Untagged) -> float:
    """The end of its unit's downtime in which it was made, or NaN."""
    return _until(records.clock, seen.time, stops_of_unit(records, seen.unit))


def stopped_until(records: Records, components: Array, times: Array) -> Array:
    """For each, the end of the outage or the unit's downtime in which it was made; NaN if it was made in none."""
    by_unit, until = downtime(records), np.full(len(times), np.nan)
    outages = records.once(Plant).outages
    rows = range(len(times)) if by_unit else np.flatnonzero(np.isin(components, list(outages))).tolist()
    for row in rows:
        until[row] = _until(records.clock, times.item(row), own_stops(records, components.item(row), by_unit))
    return until
