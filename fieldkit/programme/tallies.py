"""How many of a unit's components were read in a period, and how many of them leaked."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from gettext import gettext as _

import numpy as np

from fieldkit.i18n import show_number
from fieldkit.model.clock import day_number, day_of_number
from fieldkit.model.columns import Array
from fieldkit.model.periods import Period
from fieldkit.model.timeline import FOREVER
from fieldkit.programme.duty import ROUTINE
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import ReductionRule
from fieldkit.programme.spells import CALENDAR, new_since, owed
from fieldkit.programme.stops import Stops
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records


def exactly(percent: float) -> Fraction:
    """A pack's figure as it was written, so that 7 of 2,000 is exactly 0.35%."""
    return Fraction(str(percent))


@dataclass(frozen=True, kw_only=True)
class Tally:
    """One unit's components in one period, each counted once."""

    period: Period
    components: int
    read: int
    leaking: int
    untried: int  # neither read, nor given a reason for no reading

    @property
    def percent(self) -> float | None:
        return 100 * self.leaking / self.read if self.read else None

    @property
    def exact_percent(self) -> Fraction:
        return Fraction(100 * self.leaking, self.read)

    def is_covered(self, rule: ReductionRule) -> bool:
        return self.read > 0 and not self.untried and 100 * self.read >= rule.read_percent * self.components

    def is_good(self, rule: ReductionRule) -> bool:
        if not self.is_covered(rule):
            return False
        found, allowed = self.exact_percent, exactly(rule.percent)
        return found <= allowed if rule.at_limit else found < allowed

    def result(self, unit: str, rule: ReductionRule) -> str:
        if self.is_covered(rule):
            return _("unit {unit} had {figures}").format(unit=unit or "—", figures=self.figure)
        message = _("not reduced: unit {unit} left {count} of {total} unread in {period}")
        unread = self.untried or self.components - self.read
        return message.format(unit=unit or "—", count=unread, total=self.components, period=self.period)

    @property
    def figure(self) -> str:
        percent = show_number(self.percent or 0, 1 if round(self.percent or 0, 1) == round(self.percent or 0, 2) else 2)
        return _("{percent}% leaking in {period}").format(percent=percent, period=self.period)


def _tallies(records: Records, period: Period, components: Array, units: Array, delayed: Array) -> dict[str, Tally]:
    """By unit. `units` has the code of the unit in which each component counts, and `delayed` ones count as leaking."""
    visits, first, last = records.once(Visits), day_number(period.first), day_number(period.last)
    carried, names = np.isin(components, delayed), records.states["unit"].words
    read = visits.read.any_within(components, first, last) | carried
    leaking = visits.found_leaking(components, first, last) | carried
    untried = ~read & ~visits.tried.any_within(components, first, last)
    counts = [
        np.bincount(some, minlength=len(names)).tolist()
        for some in (units, units[read], units[leaking], units[untried])
    ]
    return {
        name: Tally(period=period, components=total, read=were_read, leaking=leaked, untried=left)
        for name, total, were_read, leaked, left in zip(names, *counts, strict=True)
        if total
    }


def leaking_by_unit(records: Records, period: Period, chosen: Array) -> dict[str, Tally]:
    """Of any states, reducible or not. A component counts where it was when first read; else where it is at the end."""
    plant, everyone, day = records.once(Plant), np.arange(len(records.register)), min(period.last, records.today)
    read_on = records.once(Visits).read.first_within(everyone, day_number(period.first), day_number(period.last))
    states = records.states.at(everyone, np.minimum(read_on, day_number(day)))
    counted = plant.in_programme(day) | ((read_on != FOREVER) & plant.stream_values("in_programme", day, True)[states])
    components = np.flatnonzero(chosen[states] & counted)
    return _tallies(records, period, components, records.states["unit"].codes[states[components]], np.zeros(0, int))


def on_ladder(records: Records, ladder: str, period: Period) -> tuple[Array, Array]:
    """The components that count for a ladder, and the code of the unit in which each does.

    That is where it was when first read, even if it has gone since; else where it was at the end.
    """
    spells, everyone = records.once(owed, ROUTINE), np.arange(len(records.register))
    first, last = day_number(period.first), day_number(period.last)
    reducible = np.append(spells.of_regime(lambda regime: regime.ladder == ladder), False)  # the last is for -1
    read_on = records.once(Visits).read.first_within(everyone, first, last)
    when_read = spells.on(everyone, np.minimum(read_on, last))
    spell = np.where(reducible[when_read], when_read, spells.on(everyone, last))
    components = np.flatnonzero(reducible[spell])
    spell = spell[components]
    running = ~records.once(Stops).cover(components, np.maximum(spells.since[spell], first), last)
    new_days = spells.of_regime(lambda regime: regime.new_days)[spell]
    if new_days.any():  # one that is new, and still has time for its first reading, does not count
        running &= (read_on[components] != FOREVER) | (records.once(new_since)[components] + new_days <= last)
    return components[running], spells.table["unit"][spell[running]]


def ladder_begins(records: Records, ladder: str) -> dict[str, date]:
    """By unit, the first day on which any of its components was on the ladder."""
    spells, names = records.once(owed, ROUTINE), records.states["unit"].words
    chosen, began = spells.of_regime(lambda regime: regime.ladder == ladder), np.full(len(names), FOREVER)
    np.minimum.at(began, spells.table["unit"][chosen], spells.table["first"][chosen])
    return {name: day_of_number(day) for name, day in zip(names, began.tolist(), strict=True) if day != FOREVER}


def calendar_tallies(records: Records, period: Period) -> dict[str, Tally]:
    book, units = records.once(Plant).rules, records.states["unit"]
    delayed = [
        leak.component
        for leak in records.once(delayed_leaks)
        if leak.was_delayed_in(period) and book.at(period.last, units[leak.state_found]).reduction.delayed_leak
    ]
    return _tallies(records, period, *on_ladder(records, CALENDAR, period), np.array(delayed, int))


def delayed_leaks(records: Records) -> list[Leak]:
    return [leak for leak in records.once(schedule).leaks if leak.granted]
