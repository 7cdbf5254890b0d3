"""How a unit earns a lower frequency by leaking little (Allegato H, table 2)."""

from dataclasses import dataclass, field
from gettext import gettext as _

import numpy as np

from fieldkit.i18n import show_number
from fieldkit.model.clock import DAY, day_number, day_of_number
from fieldkit.model.columns import Array
from fieldkit.model.periods import Period
from fieldkit.model.timeline import FOREVER
from fieldkit.programme.duty import ROUTINE
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import ReductionRule
from fieldkit.programme.spells import owed
from fieldkit.programme.stops import Stops
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_PERIODS_SHOWN = 5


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

    def is_covered(self, rule: ReductionRule) -> bool:
        return self.read > 0 and not self.untried and 100 * self.read >= rule.read_percent * self.components

    def is_good(self, rule: ReductionRule) -> bool:
        # Without dividing, so that exactly 2% is exactly 2%.
        found, allowed = 100 * self.leaking, rule.percent * self.read
        return self.is_covered(rule) and (found <= allowed if rule.at_limit else found < allowed)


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


def _reducible_tallies(records: Records, period: Period) -> dict[str, Tally]:
    """A component counts where it was when first read, even if it has gone since; else where it was at the end."""
    spells, everyone = records.once(owed, ROUTINE), np.arange(len(records.register))
    first, last = day_number(period.first), day_number(period.last)
    reducible = np.append(spells.of_regime(lambda regime: regime.reducible), False)  # the last is for -1
    read_on = records.once(Visits).read.first_within(everyone, first, last)
    when_read = spells.on(everyone, np.minimum(read_on, last))
    spell = np.where(reducible[when_read], when_read, spells.on(everyone, last))
    components = np.flatnonzero(reducible[spell])
    spell = spell[components]
    running = ~records.once(Stops).cover(components, np.maximum(spells.since[spell], first), last)
    delayed = []
    if records.once(Plant).rules.at(period.last).reduction.delayed_leak:
        delayed = [leak.component for leak in records.once(schedule).leaks if leak.was_delayed_in(period)]
    return _tallies(records, period, components[running], spells.table["unit"][spell[running]], np.array(delayed, int))


@dataclass(frozen=True, kw_only=True)
class Rung:
    """A period as judged, and what holds from the day after it."""

    tally: Tally
    frequency: str
    why: str


@dataclass
class Ladder:
    """A unit's periods so far."""

    unit: str
    rungs: list[Rung] = field(default_factory=list)
    good_in_a_row: int = 0

    @property
    def frequency(self) -> str:
        return self.rungs[-1].frequency if self.rungs else "quarterly"

    def judge(self, tally: Tally, rule: ReductionRule) -> None:
        is_good = tally.is_good(rule)
        # Once a unit earns a lower frequency, its next period can be the half or year that holds the readings just
        # judged. A good result there would count those readings twice, so it is passed over. A bad one still counts.
        if is_good and self.rungs and self.rungs[-1].tally.period.last >= tally.period.first:
            return
        self.good_in_a_row = self.good_in_a_row + 1 if is_good else 0
        if self.good_in_a_row >= rule.annual_after:
            frequency = "annual"
        else:
            frequency = "semiannual" if self.good_in_a_row >= rule.semiannual_after else "quarterly"
        self.rungs.append(Rung(tally=tally, frequency=frequency, why=self._why(tally, rule, frequency)))

    def _why(self, last: Tally, rule: ReductionRule, frequency: str) -> str:
        unit = self.unit or "—"
        if not last.is_covered(rule):
            message = _("not reduced: unit {unit} left {count} of {total} unread in {period}")
            unread = last.untried or last.components - last.read
            return message.format(unit=unit, count=unread, total=last.components, period=last.period)
        judged = [*(rung.tally for rung in self.rungs), last]
        figures = ", ".join(
            _("{percent}% leaking in {period}").format(percent=show_number(tally.percent or 0, 1), period=tally.period)
            for tally in judged[-max(min(self.good_in_a_row, _PERIODS_SHOWN), 1) :]
        )
        text = _("unit {unit} had {figures}").format(unit=unit, figures=figures)
        if frequency != "quarterly":
            return text
        return (_("not reduced yet: {why}") if self.good_in_a_row else _("not reduced: {why}")).format(why=text)


def ladders(records: Records) -> dict[str, Ladder]:
    """A period in which a unit owed nothing is not judged, and breaks no run of good ones."""
    spells, rules, names = records.once(owed, ROUTINE), records.once(Plant).rules, records.states["unit"].words
    reducible, began = spells.of_regime(lambda regime: regime.reducible), np.full(len(names), FOREVER)
    np.minimum.at(began, spells.table["unit"][reducible], spells.table["first"][reducible])
    found = {}
    for code in np.flatnonzero(began != FOREVER).tolist():
        ladder = found[names[code]] = Ladder(names[code])
        period = Period.around(day_of_number(int(began[code])), ladder.frequency)
        while period.last <= records.last_whole_day:
            if tally := records.once(_reducible_tallies, period).get(ladder.unit):
                ladder.judge(tally, rules.at(period.last).reduction)
            period = Period.around(period.last + DAY, ladder.frequency)
    return found
