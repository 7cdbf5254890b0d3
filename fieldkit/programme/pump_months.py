"""How many of a unit's pumps leak each month, and when that calls for an improvement programme (40 CFR 63.163)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from fieldkit.model.clock import day_number, day_of_number
from fieldkit.model.columns import Array
from fieldkit.model.periods import Period, months_after
from fieldkit.model.schema import JOINER
from fieldkit.model.timeline import ALWAYS, FOREVER
from fieldkit.programme.course import days_of
from fieldkit.programme.duty import ROUTINE
from fieldkit.programme.grounds import Grounds
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import PumpRule
from fieldkit.programme.spells import owed
from fieldkit.programme.start import programme_start
from fieldkit.programme.stops import Stops
from fieldkit.programme.tallies import exactly
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_NOT_IN_SERVICE = {"vacuum", "under-300-hours", "exempt"}
_WELL_SEALED = {"dual-seal", "sealless", "no-detectable-emissions"}


@dataclass(frozen=True, kw_only=True)
class PumpMonth:
    month: Period
    rule: PumpRule
    pumps: int
    well_sealed: int
    read: int
    leaking: int  # by the monthly reading, so not the drips
    at_startup: int  # those of them that leaked within a month of starting up
    mean: Fraction | None = None  # of the pumps that counted as leaking, once there are enough months
    needs_programme: bool = False

    @property
    def is_exempt(self) -> bool:
        return 100 * self.well_sealed > exactly(self.rule.exempt_over_percent) * self.pumps

    @property
    def percent(self) -> float | None:
        if self.is_exempt or not self.read or self.pumps == self.at_startup:
            return None
        return 100 * (self.leaking - self.at_startup) / (self.pumps - self.at_startup)


def _designated(records: Records, words: set[str]) -> Array:
    """A mask of states."""
    return records.states["designation"].map(lambda own: not words.isdisjoint(own.split(JOINER)), bool)


def _leaked_at_startup(records: Records, pump: int, unit: str, month: Period) -> bool:
    """Pumps that were enrolled with the first census were running already."""
    visits, enrolled = records.once(Visits), records.register.days("enrolled", ALWAYS)
    events = records.once(Plant).events.get(pump, ())
    starts = [records.clock.day(row.time) for row in events if row.event in ("in-service", "replacement")]
    starts += [day_of_number(enrolled.item(pump))] if enrolled[pump] > enrolled.min() else []
    starts += [shutdown.restart for shutdown in records.once(Grounds).shutdowns.get(unit, ())]
    first, last = days_of(month)
    spans = [(max(day_number(day), first), min(day_number(months_after(day, 1)), last)) for day in starts]
    return any(visits.read_high(np.array([pump]), *span)[0] for span in spans if span[0] <= span[1])


def _of_month(records: Records, month: Period) -> dict[str, PumpMonth]:
    plant, states, visits = records.once(Plant), records.states, records.once(Visits)
    chosen = states["type"].isin("pump") & states["service"].isin("light-liquid")
    chosen, day = chosen & ~_designated(records, _NOT_IN_SERVICE), min(month.last, records.today)
    pumps = np.flatnonzero(chosen[states.on(day)] & plant.covered(day) & records.register.present(month.first, day))
    first, last = days_of(month)
    read_on = visits.read.first_within(pumps, first, last)
    read = read_on != FOREVER
    in_service = read | ~records.once(Stops).cover(pumps, np.full(len(pumps), first), last)
    then, found = states.at(pumps, day_number(day)), {}
    is_monthly = records.once(owed, ROUTINE).on(pumps, np.minimum(read_on, day_number(day))) >= 0
    leaking = visits.read_high(pumps, first, last) & is_monthly
    well_sealed = _designated(records, _WELL_SEALED)[then]
    for code in np.unique(states["unit"].codes[then[in_service]]).tolist():
        own, unit = in_service & (states["unit"].codes[then] == code), states["unit"].words[code]
        if (rule := plant.rules.at(day, unit).pumps).months:
            found[unit] = PumpMonth(
                month=month,
                rule=rule,
                pumps=int(own.sum()),
                well_sealed=int(well_sealed[own].sum()),
                read=int(read[own].sum()),
                leaking=int(leaking[own].sum()),
                at_startup=sum(
                    _leaked_at_startup(records, pump, unit, month) for pump in pumps[own & leaking].tolist()
                ),
            )
    return found


def _with_mean(months: list[PumpMonth]) -> PumpMonth:
    """The last of them. A month in which no pump was read says nothing, and is passed over."""
    last, rule = months[-1], months[-1].rule
    recent = [one for one in months if one.read][-rule.months :]
    if len(recent) < rule.months or last.is_exempt:
        return last
    mean = Fraction(sum(one.leaking - one.at_startup for one in recent), rule.months)
    pumps = Fraction(sum(one.pumps - one.at_startup for one in recent), rule.months)
    return replace(last, mean=mean, needs_programme=100 * mean >= exactly(rule.percent) * pumps and mean >= rule.pumps)


def pump_months(records: Records) -> dict[str, list[PumpMonth]]:
    """By unit, for each month that has begun. One that is not over has no mean."""
    start, found = records.once(programme_start), defaultdict[str, list[PumpMonth]](list)
    if not start or not any(pack.pumps.months for pack in records.once(Plant).rules.packs):
        return {}
    for part in Period(start, records.today).split("monthly"):
        for unit, one in _of_month(records, Period.around(part.first, "monthly")).items():
            found[unit].append(_with_mean([*found[unit], one]) if one.month.last <= records.last_whole_day else one)
    return dict(found)
