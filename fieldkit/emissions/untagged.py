"""The measured rates of leaks and vents that have no tag. They are numbered after the register's components."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldkit.emissions import measured, over_time
from fieldkit.emissions.pieces import Reckoning
from fieldkit.emissions.points import UNTAGGED, new_points
from fieldkit.model.clock import DAY, whole_seconds
from fieldkit.model.columns import Table, concat, take
from fieldkit.model.ldar_kinds import Untagged
from fieldkit.model.periods import Period
from fieldkit.programme import contradictions
from fieldkit.programme.untagged import registered_as, signed_off_at, untagged_leaks
from fieldkit.store.records import Records


@dataclass(kw_only=True)
class Stray:
    """One record, and the time for which its rate holds."""

    record: Untagged
    start: float
    end: float
    is_first: bool  # of its leak, so that nothing shows when it began
    was_tested_clean: bool  # which ended its leak
    is_doubtful: bool  # its place has other records that may be of the same leak


class StrayPieces(NamedTuple):
    central: Table
    lower: Table
    higher: Table
    at_stake: Table


def strays(records: Records, years: Period) -> list[Stray]:
    """One that has been registered emits as its component."""
    found = []
    for leak in untagged_leaks(records, records.clock.start(years.last + DAY)) if records.only is None else ():
        own = [stretch for stretch in leak.stretches if not registered_as(records, stretch.record)]
        found += [
            Stray(
                record=stretch.record,
                start=stretch.start,
                end=min(stretch.end, signed_off_at(records, stretch.record)),
                is_first=stretch.is_first,
                was_tested_clean=stretch is leak.stretches[-1] and stretch.end < np.inf,
                is_doubtful=leak.may_repeat_another or len(own) < len(leak.stretches),
            )
            for stretch in own
        ]
    return found


def stray_points(records: Records, found: list[Stray]) -> Table:
    rows = [stray.record for stray in found]
    number = np.arange(len(rows))
    vents = [bool(row.vent) for row in rows]
    points = new_points(number + len(records.register), [row.time for row in rows], UNTAGGED, leak=True, vent=vents)
    below_range = np.array([bool(row.below_range) for row in rows], bool)
    methane = np.array([row.gas == "methane" for row in rows], bool)
    points = measured.with_rates(points, np.array([row.kg_h for row in rows], float), below_range, methane)
    return points | {"state": number + len(records.states)}


def stray_pieces(reckoning: Reckoning, found: list[Stray], period: Period, first_point: int) -> StrayPieces:
    records, rater = reckoning.records, reckoning.rater
    points, count = stray_points(records, found), len(found)
    factor = rater.index(points["table"], np.zeros(count, np.int16))
    whole = {
        "point": np.arange(count) + first_point,
        "component": points["component"],
        "state": points["state"],
        "start": np.array([stray.start for stray in found]),
        "end": np.array([stray.end for stray in found]),
        "at": whole_seconds(points["time"]),
        "slope": np.zeros(count),
        "rate": rater.unscaled(factor, points["sv"]),
        "factor": factor,
        "stream": reckoning.with_no_stream(points["methane"]),
        "share": np.ones(count),
        "capped": np.zeros(count, bool),
    }
    stopped_until = np.array([contradictions.untagged_stopped_until(records, stray.record) for stray in found])
    at_stake = over_time.clip(whole, whole["at"], np.nan_to_num(stopped_until, nan=-np.inf))
    stops = {n: contradictions.stops_of_unit(records, stray.record.unit) for n, stray in enumerate(found, first_point)}
    pieces = over_time.cut(whole, whole["point"], {number: some for number, some in stops.items() if some})
    pieces = over_time.within(records.clock, pieces, period)
    own = [found[number] for number in (pieces["point"] - first_point).tolist()]
    below = np.array([bool(stray.record.below_range) for stray in own], bool)
    may_be_new = np.array([stray.is_first and not stray.record.vent for stray in own], bool)
    # Below range is from nothing to twice the rate taken. A leak may have begun just before it was found.
    lost = over_time.clip(pieces, -np.inf, np.where(below, np.inf, np.where(may_be_new, pieces["at"], -np.inf)))
    at_stake = over_time.within(records.clock, at_stake, period)
    return StrayPieces(pieces, over_time.negated(lost), take(pieces, below), at_stake)


def joined(pieces: Table, more: Table) -> Table:
    return concat([pieces, {name: more[name] for name in pieces}])
