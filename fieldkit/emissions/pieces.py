"""Points become pieces, each with the rate that its component's type and stream gave it at the time.

A piece has its `point`, `component`, `state`, `start`, `end`, `rate`, `factor`, its `share` of the hours, which
`stream` it had, and whether it is `capped` at the rate of the leak before it.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise

import numpy as np

from drivers.sheets.text import fold
from fieldkit.emissions import over_time
from fieldkit.emissions.points import last_where
from fieldkit.emissions.rates import CORRELATION, MEASURED_METHANE, Rater, applied_response, classes
from fieldkit.model.clock import DAY, day_number
from fieldkit.model.columns import Array, Row, Table, concat
from fieldkit.model.fields import BENZENE_NAMES
from fieldkit.model.periods import Period
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records


def before_repair(points: Table) -> Array:
    """For each point, the last that follows no repair; or -1."""
    return last_where(~points["repaired"], points["state"])


def _rated_by(points: Table, rate: Array) -> Array:
    """A repair never raises a rate, so a point that follows one may take the rate of the leak before it."""
    before = before_repair(points)
    return np.where((before >= 0) & (rate > rate[before]), before, np.arange(len(rate)))


def _stream(plant: Plant, name: str, day: date) -> Row:
    """With no figure of its own for benzene, it takes that of its constituents."""
    constituents = plant.constituents_of(name, day)
    benzene = [fraction for constituent, fraction in constituents.items() if fold(constituent) in BENZENE_NAMES]
    return ({"benzene": benzene[0]} if benzene else {}) | plant.stream(name, day) | {"constituents": constituents}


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
        """Each stream, as it was from each of the bounds. The last two stand for none, and for a measured methane."""
        plant, names = self.records.once(Plant), ["" if self.ignore_streams else name for name in self._names]
        found = [_stream(plant, name, day) if name else {} for day in self._bounds[:-1] for name in names]
        return [*found, {}, MEASURED_METHANE]

    def with_no_stream(self, methane: Array) -> Array:
        """The number of the stream that each takes. A measurement's gas is all that is known of its fluid."""
        return len(self.streams) - 2 + (methane & (not self.ignore_streams))

    @cached_property
    def _scales(self) -> Array:
        return np.array([self.rater.scales(stream) for stream in self.streams])

    @cached_property
    def classes(self) -> Array:
        return classes(self.records.states["type"], self.records.states["service"])

    def factors(self, table: Array, state: Array) -> Array:
        return self.rater.index(table, self.classes[state])

    def _as_known_then(self, points: Table, response: Array, stop: date) -> Array:
        """Each SV. One that reaches back across a dated change takes the response factor from before the change."""
        until = np.minimum(self.records.states.last[points["state"]] + 1, day_number(stop))
        is_later = (self.records.clock.days(points["time"]) >= until) & (points["table"] == CORRELATION)
        return np.where(is_later, points["sv"] / points["response"] * response, points["sv"])

    def lay_out(self, points: Table, lean: over_time.Lean | None = None) -> Table:
        """The pieces of points that have their states, whether or not each component was in service.

        With `lean`, each point's `other` is a rate that it could as well have, or NaN.
        """
        states, clock, parts = self.records.states, self.records.clock, []
        factor = self.factors(points["table"], points["state"])
        unscaled, codes = self.rater.unscaled(factor, points["sv"]), states["stream"].codes[points["state"]]
        responses = applied_response(np.array([row.get("response_factor", 1) for row in self.streams]))
        for number, (first, stop) in enumerate(pairwise(self._bounds)):
            stream = codes + number * len(self._names)
            if (responses != 1).any() or (points["response"] != 1).any():
                unscaled = self.rater.unscaled(factor, self._as_known_then(points, responses[stream], stop))
            if points["methane"].any():
                has_none = np.array([not row for row in self.streams])[stream]
                stream = np.where(has_none, self.with_no_stream(points["methane"]), stream)
            rate = unscaled * self._scales[stream, points["table"]]
            rate = lean(rate, points["other"]) if lean else rate
            rated_by = _rated_by(points, rate) if points["repaired"].any() else slice(None)
            capped = rate[rated_by] < rate
            rate, stream = rate[rated_by], stream[rated_by]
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
