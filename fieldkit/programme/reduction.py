"""How a unit earns a lower frequency by leaking little (Allegato H, table 2)."""

from dataclasses import dataclass, field
from gettext import gettext as _

from fieldkit.model.clock import DAY
from fieldkit.model.periods import Period
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import ReductionRule
from fieldkit.programme.spells import CALENDAR
from fieldkit.programme.tallies import Tally, calendar_tallies, ladder_begins
from fieldkit.store.records import Records

_PERIODS_SHOWN = 5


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
        if not last.is_covered(rule):
            return last.result(self.unit, rule)
        judged = [*(rung.tally for rung in self.rungs), last]
        figures = ", ".join(tally.figure for tally in judged[-max(min(self.good_in_a_row, _PERIODS_SHOWN), 1) :])
        text = _("unit {unit} had {figures}").format(unit=self.unit or "—", figures=figures)
        if frequency != "quarterly":
            return text
        return (_("not reduced yet: {why}") if self.good_in_a_row else _("not reduced: {why}")).format(why=text)


def ladders(records: Records) -> dict[str, Ladder]:
    """A period in which a unit owed nothing is not judged, and breaks no run of good ones."""
    book, found = records.once(Plant).rules, {}
    for unit, began in ladder_begins(records, CALENDAR).items():
        ladder = found[unit] = Ladder(unit)
        period = Period.around(began, ladder.frequency)
        while period.last <= records.last_whole_day:
            if tally := records.once(calendar_tallies, period).get(unit):
                ladder.judge(tally, book.at(period.last, unit).reduction)
            period = Period.around(period.last + DAY, ladder.frequency)
    return found
