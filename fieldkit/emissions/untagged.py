"""The measured rates of leaks and vents that have no tag. They are numbered after the register's components."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fieldkit.emissions import measured, over_time
from fieldkit.emissions.points import UNTAGGED, new_points
from fieldkit.emissions.rates import Rater
from fieldkit.model.clock import DAY, whole_seconds
from fieldkit.model.columns import Table, concat, take
from fieldkit.model.ldar_kinds import DOWNTIME, Untagged
from fieldkit.model.ldar_kinds import UNTAGGED as KIND
from fieldkit.model.periods import Period
from fieldkit.programme.untagged import settled_at
from fieldkit.store.records import Records


@dataclass
class Stray:
    """One record, and the time for which its rate holds."""

    record: Untagged
    start: float
    end: float
    is_first: bool  # of its place, so that nothing shows when it began


def strays(records: Records, years: Period) -> list[Stray]:
    """Like a first reading, each reaches back to 1 January. A later day's record of the same place takes over."""
    clock, by_place = records.clock, defaultdict(list)
    for seen in records.all(KIND) if records.only is None else ():
        if seen.kg_h is not None and clock.day(seen.time) <= years.last:
            by_place[seen.unit, seen.location.casefold()].append(seen)
    found = []
    for own in by_place.values():
        days, ended = sorted({clock.day(seen.time) for seen in own}), -np.inf
        for day, later in zip(days, [*days[1:], None], strict=True):
            is_first = ended < clock.start(day)
            start = max(clock.start(Period.around(day, "annual").first), ended) if is_first else clock.start(day)
            for seen in (seen for seen in own if clock.day(seen.time) == day):
                end = min(settled_at(records, seen), clock.start(later) if later else np.inf)
                found.append(Stray(seen, start, end, is_first))
                ended = max(ended, end)
    return found


def stray_points(records: Records, found: list[Stray]) -> Table:
    rows = [stray.record for stray in found]
    number = np.arange(len(rows))
    vents = [bool(row.vent) for row in rows]
    points = new_points(number + len(records.register), [row.time for row in rows], UNTAGGED, leak=True, vent=vents)
    below_range = np.array([bool(row.below_range) for row in rows], bool)
    points = measured.with_rates(points, np.array([row.kg_h for row in rows], float), below_range)
    return points | {"state": number + len(records.states)}


def stray_pieces(
    records: Records, rater: Rater, found: list[Stray], period: Period, first_point: int, stream: int
) -> tuple[Table, Table, Table]:
    """Their pieces, and those that give the low and the high end. `stream` is the number of an empty one."""
    points, clock, count = stray_points(records, found), records.clock, len(found)
    factor = rater.index(points["table"], np.zeros(count, np.int16))
    pieces = {
        "point": np.arange(count) + first_point,
        "component": points["component"],
        "state": points["state"],
        "start": np.array([stray.start for stray in found]),
        "end": np.array([stray.end for stray in found]),
        "at": whole_seconds(points["time"]),
        "slope": np.zeros(count),
        "rate": rater.unscaled(factor, points["sv"]),
        "factor": factor,
        "stream": np.full(count, stream),
        "share": np.ones(count),
        "capped": np.zeros(count, bool),
    }
    stops = defaultdict(list)
    for stop in records.all(DOWNTIME):
        for number in (number for number, stray in enumerate(found) if stray.record.unit == stop.unit):
            stops[number + first_point].append((clock.boundary(stop.start), clock.boundary(stop.end)))
    pieces = over_time.cut(pieces, pieces["point"], stops)
    pieces = over_time.clip(pieces, clock.start(period.first), clock.start(period.last + DAY))
    own = [found[number] for number in (pieces["point"] - first_point).tolist()]
    below = np.array([bool(stray.record.below_range) for stray in own], bool)
    may_be_new = np.array([stray.is_first and not stray.record.vent for stray in own], bool)
    # Below range is from nothing to twice the rate taken. A leak may have begun just before it was found.
    lost = over_time.clip(pieces, -np.inf, np.where(below, np.inf, np.where(may_be_new, pieces["at"], -np.inf)))
    return pieces, over_time.negated(lost), take(pieces, below)


def joined(pieces: Table, more: Table) -> Table:
    return concat([pieces, {name: more[name] for name in pieces}])
