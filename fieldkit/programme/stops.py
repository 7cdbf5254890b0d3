"""The days on which a component could not be read, since it was out of service or its unit was down."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from fieldkit.model.clock import Clock, day_number, day_of_number
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import DOWNTIME
from fieldkit.model.timeline import ALWAYS, FOREVER, Timeline
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records

Span = tuple[float, float]


def downtime(records: Records) -> dict[int, list[Span]]:
    """By each unit's code in `records.states`."""
    codes = {unit: code for code, unit in enumerate(records.states["unit"].words)}
    found, clock = defaultdict(list), records.clock
    for row in records.all(DOWNTIME):
        if row.unit in codes and row.start < records.cutoff:
            found[codes[row.unit]].append((clock.boundary(row.start), clock.boundary(row.end)))
    return dict(found)


def unbroken(spans: Iterable[Span]) -> list[Span]:
    """Stops that overlap or meet are one."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif start < end:
            joined.append((start, end))
    return joined


def _whole_days(clock: Clock, spans: Iterable[Span]) -> list[tuple[int, int]]:
    """The first and last whole day of each unbroken stop."""
    days = []
    for start, end in unbroken(spans):
        first = day_number(clock.day(start - 1)) + 1
        last = FOREVER if end == math.inf else day_number(clock.day(end)) - 1
        if first <= last:
            days.append((first, last))
    return days


def own_stops(records: Records, component: int, by_unit: dict[int, list[Span]]) -> list[Span]:
    """Its outages, and each unit's downtime while it was in that unit."""
    states, clock = records.states, records.clock
    spans = list(records.once(Plant).outages.get(component, ()))
    for state in states.all_of(component):
        first, last = int(states.first[state]), int(states.last[state])
        began = -math.inf if first == ALWAYS else clock.start(day_of_number(first))
        ended = math.inf if last == FOREVER else clock.start(day_of_number(last + 1))
        spans += [(max(start, began), min(end, ended)) for start, end in by_unit.get(states["unit"].codes[state], ())]
    return spans


class Stops:
    def __init__(self, records: Records) -> None:
        states, stops = records.states, downtime(records)
        units = states["unit"].codes
        moved = states.component[units != units[states.component]].tolist() if stops else []
        # Most components share their unit's stops. One with an outage, or that changed unit, has a list of its own.
        self._list_of = units[: len(records.register)].astype(np.int64)
        lists = dict(stops)
        for number, component in enumerate({*records.once(Plant).outages, *moved}, len(states["unit"].words)):
            self._list_of[component] = number
            lists[number] = own_stops(records, component, stops)
        rows = [(number, *days) for number, spans in lists.items() for days in _whole_days(records.clock, spans)]
        numbers, first, self._last = np.array(rows, np.int64).reshape(-1, 3).T
        self._timeline = Timeline(numbers, first)

    def cover(self, components: Array, first: Array, last: Array | int) -> Array:
        """For each, whether it was stopped for the whole of every day from `first` to `last`."""
        if not len(self._last):
            return np.zeros(len(components), bool)
        stop = self._timeline.at(self._list_of[components], first)
        return (stop >= 0) & (self._last[stop] >= last)
