"""Which duty each component has, and how a unit earns a lower frequency by leaking little (Allegato H, table 2)."""

from dataclasses import dataclass, field
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.i18n import show_number
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.periods import Period
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant, has_result
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Facts, Records


def duties(records: Records, day: date) -> Array:
    """Each component's place in the pack's list of duties, or -1."""
    plant, register = records.once(Plant), records.register
    found = np.full(len(register), -1)
    for index, duty in enumerate(plant.rules.at(day).monitoring):
        fits = found < 0
        for name, words in (("type", duty.types), ("service", duty.services), ("access", duty.access)):
            if words:
                fits &= register[name].isin(*words, *([""] if "normal" in words else []))
        if duty.carcinogenic is not None:
            fits &= plant.carcinogenic(day) == duty.carcinogenic
        found[fits] = index
    return found


def routine_readings(records: Records) -> Facts[Reading]:
    readings, rechecks = records.once(Plant).readings, records.once(schedule).rechecks
    return readings.take(~np.isin(readings["id"], list(rechecks))) if rechecks else readings


def attempts(records: Records) -> Facts[Reading]:
    """Visits that gave a reason for no reading."""
    found = records.facts(READINGS, ["reason"])
    if not found["reason"].any():
        return found.take(slice(0))
    found = records.facts(READINGS, ["reason", "ppm", "sensory"])
    return found.take(~has_result(found))


@dataclass
class Tally:
    """One unit's components in one period, each counted once."""

    period: Period
    components: int
    read: int
    leaking: int
    untried: int
    good: bool = False
    frequency_after: str = ""

    @property
    def percent(self) -> float | None:
        return 100 * self.leaking / self.read if self.read else None


class Tallies:
    def __init__(self, records: Records) -> None:
        self._records, self._plant = records, records.once(Plant)
        self._routine, self._attempts = records.once(routine_readings), records.once(attempts)
        self._leaking = self._routine.take(self._plant.leaking(self._routine))

    def flags(self, period: Period) -> tuple[Array, Array, Array]:
        """For each component: whether it was read, found leaking, and tried in vain."""
        start, end = self._plant.clock.start(period.first), self._plant.clock.start(period.last + DAY)
        found = np.zeros((3, len(self._records.register)), bool)
        for flag, facts in zip(found, (self._routine, self._leaking, self._attempts), strict=True):
            flag[facts["component"][(facts["time"] >= start) & (facts["time"] < end)]] = True
        return found[0], found[1], found[2]

    def by_unit(self, period: Period, chosen: Array, delayed_leak: bool = False) -> dict[str, Tally]:
        """A component read in the period counts even if it has gone since; one that has gone is not owed."""
        read, leaking, tried = self.flags(period)
        for leak in self._records.once(schedule).leaks if delayed_leak else ():
            if (
                leak.delay_until
                and leak.found <= period.last
                and min(leak.closed or date.max, leak.delay_until) >= period.first
            ):
                read[leak.component] = leaking[leak.component] = True
        day = min(period.last, self._records.today)
        covered = self._plant.stream_values("in_programme", day, default=True)
        members = chosen & (self._plant.in_programme(day) | (read & covered))
        units = self._records.register["unit"]
        counts = [
            np.bincount(units.codes[members & flag], minlength=len(units.words)).tolist()
            for flag in (members, read, leaking, ~read & ~tried)
        ]
        return {unit: Tally(period, *n) for unit, *n in zip(units.words, *counts, strict=True) if n[0]}


@dataclass
class Ladder:
    """A unit's periods so far, and the frequency that they have earned."""

    unit: str
    next: Period
    judged: list[Tally] = field(default_factory=list)
    frequency: str = "quarterly"
    streak: int = 0
    fell_after: Period | None = None

    @property
    def reason(self) -> str:
        unit = self.unit or "—"
        if not self.judged:
            return _("unit {unit} has no finished period yet").format(unit=unit)
        last = self.judged[-1]
        if not last.good and (last.untried or not last.read):
            message = _("not reduced: unit {unit} left {count} of {total} unread in {period}")
            return message.format(
                unit=unit, count=last.untried or last.components, total=last.components, period=last.period
            )
        shown = self.judged[-max(min(self.streak, 5), 1) :]
        figures = ", ".join(
            _("{percent}% leaking in {period}").format(percent=show_number(t.percent or 0, 1), period=t.period)
            for t in shown
        )
        text = _("unit {unit} had {figures}").format(unit=unit, figures=figures)
        if self.frequency != "quarterly":
            return text
        return (_("not reduced yet: {why}") if last.good else _("not reduced: {why}")).format(why=text)


def _reducible(records: Records, day: date) -> Array:
    plant = records.once(Plant)
    flags = np.array([duty.reducible for duty in plant.rules.at(day).monitoring] + [False])
    by_camera = records.register["unit"].isin(*records.once(Surveys).frequencies(day))
    return flags[records.once(duties, plant.epoch(day))] & ~by_camera


def _tally(records: Records, period: Period) -> dict[str, Tally]:
    rule = records.once(Plant).rules.at(period.last).reduction
    found = records.once(Tallies).by_unit(period, _reducible(records, period.last), rule.delayed_leak)
    for tally in found.values():
        # In whole numbers, so that exactly 2% is exactly 2%.
        over = tally.leaking * 100 - rule.percent * tally.read
        tally.good = tally.read > 0 and not tally.untried and (over <= 0 if rule.at_limit else over < 0)
    return found


def ladders(records: Records) -> dict[str, Ladder]:
    plant, routine = records.once(Plant), records.once(routine_readings)
    epochs = {plant.epoch(day) for day in (date.min, records.today, *plant.stream_changes, *plant.rules.dates)}
    ever = np.any([_reducible(records, day) for day in (*epochs, records.today)], axis=0)
    units = records.register["unit"]
    first = np.full(len(units.words), np.inf)
    chosen = ever[routine["component"]]
    np.minimum.at(first, units.codes[routine["component"][chosen]], routine["time"][chosen])
    found = {}
    for code in np.flatnonzero(np.isfinite(first)).tolist():
        unit = units.words[code]
        ladder = found[unit] = Ladder(unit, Period.around(plant.clock.day(first[code]), "quarterly"))
        while ladder.next.last <= records.last_whole_day:
            _climb(records, ladder, records.once(_tally, ladder.next).get(unit))
    return found


def _climb(records: Records, ladder: Ladder, tally: Tally | None) -> None:
    period = ladder.next
    # Once a unit earns a lower frequency, its next period is the half or year that holds the readings just judged.
    # A good result there would count those readings twice, so it is passed over. A bad result still counts.
    if tally and not (tally.good and ladder.judged and ladder.judged[-1].period.last >= period.first):
        rule, before = records.once(Plant).rules.at(period.last).reduction, ladder.frequency
        ladder.streak = ladder.streak + 1 if tally.good else 0
        steps = (("annual", rule.annual_after), ("semiannual", rule.semiannual_after), ("quarterly", 0))
        ladder.frequency = tally.frequency_after = next(name for name, after in steps if ladder.streak >= after)
        ladder.fell_after = period if before != "quarterly" and not tally.good else ladder.fell_after
        ladder.judged.append(tally)
    ladder.next = Period.around(period.last + DAY, ladder.frequency)
