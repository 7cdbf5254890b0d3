"""What the rules forbid outright, where there is no date to meet."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from fieldkit.model.clock import day_of_number
from fieldkit.model.columns import Array, starts, take
from fieldkit.programme.duty import MET, ROUTINE
from fieldkit.programme.follow_ups import follow_ups
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.recurring import recurring
from fieldkit.programme.rules import DifficultRule
from fieldkit.programme.tallies import exactly
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records


class OverCap(NamedTuple):
    unit: str
    rule: DifficultRule
    difficult: Array  # the components
    valves: int
    is_sure: bool  # False if the cap is for new sources, and the unit does not say whether it is one


def too_many_difficult(records: Records, day: date) -> Iterator[OverCap]:
    plant, states = records.once(Plant), records.states
    if not any(pack.difficult.percent for pack in plant.rules.packs):
        return
    then = states.on(day)
    valves = states["type"].isin("valve")[then] & records.register.present(day) & plant.covered(day)
    units, is_difficult = states["unit"].codes[then], states["access"].isin("difficult")[then]
    for code in np.unique(units[valves & is_difficult]).tolist():
        unit, own = states["unit"].words[code], valves & (units == code)
        rule, is_new = plant.rules.at(day, unit).difficult, plant.unit(unit, day).new_source
        difficult, count = np.flatnonzero(own & is_difficult), int(own.sum())
        applies = rule.percent and not (rule.new_sources_only and is_new is False)
        if applies and 100 * len(difficult) >= exactly(rule.percent) * count:
            yield OverCap(unit, rule, difficult, count, is_sure=bool(is_new) or not rule.new_sources_only)


def detectable_emissions(records: Records) -> list[Leak]:
    """Leaks of equipment that may have none. A relief valve's does not count in the days allowed after a release."""
    leaks = [leak for leak in records.once(schedule).leaks if leak.standard.equipment.is_limit]
    releases = [item for item in records.once(follow_ups) if item.event == "release"] if leaks else []

    def follows_a_release(leak: Leak) -> bool:
        own = (item.deadline for item in releases if item.component == leak.component)
        return any(one.opens <= leak.found <= min(one.due, one.done or date.max) for one in own)

    return [leak for leak in leaks if not follows_a_release(leak)]


def read_too_soon(records: Records) -> list[tuple[int, date]]:
    """The components whose periods were met too close together, with the later day. A later reading mends it."""
    routine = records.once(recurring, ROUTINE)
    if not any(regime.least_gap_days for regime in routine.regimes):
        return []
    met = take(routine.table, routine.table["state"] == MET)
    gap = np.array([regime.least_gap_days for regime in routine.regimes])[met["regime"]]
    rows = np.flatnonzero((gap > 0) & (np.roll(gap, 1) > 0) & ~starts(met["component"]))
    earliest = met["done"][rows - 1] + gap[rows]
    rows = rows[~records.once(Visits).read.any_within(met["component"][rows], earliest, met["due"][rows])]
    return list(zip(met["component"][rows].tolist(), map(day_of_number, met["done"][rows].tolist()), strict=True))
