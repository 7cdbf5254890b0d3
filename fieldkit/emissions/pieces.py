"""Points become pieces, each with the rate that its component's type and stream gave it at the time.

A piece has its `point`, `component`, `state`, `start`, `end`, `rate`, `factor`, its `share` of the hours, which
`stream` it had, and whether it is `capped` at the rate of the leak before it.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise

import numpy as np

from fieldkit.emissions import over_time
from fieldkit.emissions.rates import Rater, classes
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array, Row, Table, concat, starts
from fieldkit.model.periods import Period
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records


def _capped(points: Table, rate: Array) -> Array:
    """A repair never raises a rate, so these points take the rate of the point before."""
    if not points["repaired"].any():
        return points["repaired"]
    return points["repaired"] & ~starts(points["state"]) & (rate > np.roll(rate, 1))


@dataclass
class Reckoning:
    """How points are rated over a span of days. Whatever it lays out numbers the streams alike."""

    records: Records
    rater: Rater
    interval: str
    ignore_streams: bool
    span: Period

    @cached_property
    def _bounds(self) -> list[date]:
        """No stream and no year changes between two of these."""
        changes = [] if self.ignore_streams else self.records.once(Plant).stream_changes
        years = (year.first for year in self.span.split("annual"))
        return sorted({*(day for day in changes if day in self.span), *years, self.span.last + DAY})

    @cached_property
    def _names(self) -> list[str]:
        return self.records.states["stream"].words or [""]

    @cached_property
    def streams(self) -> list[Row]:
        """Each stream, as it was from each of the bounds."""
        plant, found = self.records.once(Plant), list[Row]()
        for day in self._bounds[:-1]:
            for name in self._names:
                is_known = name and not self.ignore_streams
                found.append(
                    plant.stream(name, day) | {"constituents": plant.constituents_of(name, day)} if is_known else {}
                )
        return found

    @cached_property
    def _scales(self) -> Array:
        return np.array([self.rater.scales(stream) for stream in self.streams])

    @cached_property
    def classes(self) -> Array:
        return classes(self.records.states["type"], self.records.states["service"])

    def factors(self, table: Array, state: Array) -> Array:
        return self.rater.index(table, self.classes[state])

    def lay_out(self, points: Table, lean: over_time.Lean | None = None) -> Table:
        """The pieces of points that have their states, whether or not each component was in service.

        With `lean`, each point's `other` is a rate that it could as well have, or NaN.
        """
        states, clock, parts = self.records.states, self.records.clock, []
        factor = self.factors(points["table"], points["state"])
        unscaled, codes = self.rater.unscaled(factor, points["sv"]), states["stream"].codes[points["state"]]
        for number, (first, stop) in enumerate(pairwise(self._bounds)):
            stream = codes + number * len(self._names)
            rate = unscaled * self._scales[stream, points["table"]]
            rate = lean(rate, points["other"]) if lean else rate
            capped = _capped(points, rate)
            rated_by = np.arange(len(rate)) - capped if capped.any() else slice(None)
            rate = rate[rated_by]
            part = over_time.spread(points, rate, self.interval, lean)
            part = over_time.clip(part, clock.start(first), clock.start(stop))
            point, year = part["point"], Period.around(first, "annual")
            part |= {"component": points["component"][point], "factor": factor[rated_by][point], "rate": rate[point]}
            part["state"] = points["state"][point] if states.any_changed else part["component"]
            part["stream"], part["capped"] = stream[point], capped[point]
            share = np.nan_to_num(states.numbers("hours") / (24 * ((year.last - year.first).days + 1)), nan=1)
            part["share"] = share[part["state"]]
            parts.append(over_time.in_state(self.records, part))
        return concat(parts)

    def pieces(self, points: Table, lean: over_time.Lean | None = None) -> Table:
        return over_time.in_service(self.records, self.lay_out(points, lean))
