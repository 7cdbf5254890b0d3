"""One leak: what was done about it, its deadlines and its state, and the reason for each date."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from fieldkit.i18n import N_, show, show_number
from fieldkit.i18n import worded as _  # cached, since a long list words a reason for each row
from fieldkit.model.fields import SENSES
from fieldkit.model.ldar_kinds import Repair
from fieldkit.model.periods import Period
from fieldkit.model.schema import choices
from fieldkit.programme.duty import FINISH, START, Deadline
from fieldkit.programme.rules import Rules
from fieldkit.programme.steps import Act

STATES = choices(N_("open"), N_("in repair"), N_("awaiting recheck"), N_("delayed"), N_("closed"))
URGENCY = {
    "carcinogenic": N_("start the same day: carcinogenic fluid"),
    "visible": N_("start the same day: visible leak"),
    "release": N_("start the same day: relief valve after a release"),
}
MISSED = choices(N_("start"), N_("finish"), N_("delay"), N_("recheck"))


class Work(NamedTuple):
    """A start, a finish, or a re-check that fails."""

    day: date
    act: Act


@dataclass(frozen=True, kw_only=True)
class Delay:
    until: date
    reason: str
    decided: date | None  # None where a sheet did not say, and it is taken as timely
    entered: date
    clock: int  # of the batch that entered it
    repair: Repair

    @property
    def text(self) -> str:
        return _("delayed until {day}: {reason}").format(day=show(self.until), reason=self.reason)


@dataclass(slots=True, kw_only=True)
class Leak:
    component: int
    state_found: int  # the component's state on the day found, which has its unit and type then
    tag: str
    time: float
    found: date
    ppm: float | None
    over_range: bool
    seen_by: str  # "ppm", "ogi" or a sense
    threshold: float
    rules: Rules
    urgency: str
    start_by: date
    needs_repair: bool  # a passing reading alone cannot close it
    last_failed: date
    last_ppm: float | None
    last_over_range: bool
    state: str = "open"
    started: date | None = None
    finished: date | None = None
    work: list[Work] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)
    closed: date | None = None
    closed_at: float | None = None
    closed_by: str = ""  # "recheck", "ogi", "reading" (with no repair) or "removal"
    ppm_after: float | None = None
    chronic: bool = False
    delays: list[Delay] = field(default_factory=list)  # in the order in which they were decided
    # `clocks.judge` fills in the rest.
    start: Deadline = field(init=False)
    finish: Deadline = field(init=False)
    recheck: Deadline | None = None  # of the last repair, unless the leak outlasted it
    deadlines: list[Deadline] = field(init=False)  # its duties in the ledger
    timely_delays: list[Delay] = field(init=False)
    missed: list[str] = field(init=False)

    @property
    def late(self) -> bool:
        return bool(self.missed)

    @property
    def finish_by(self) -> date:
        return self.finish.first_due

    @property
    def recheck_by(self) -> date | None:
        return self.recheck.due if self.recheck else None

    @property
    def delay(self) -> Delay | None:
        """The last that was decided in time; else the last."""
        delays = self.timely_delays or self.delays
        return delays[-1] if delays else None

    @property
    def was_worked_on(self) -> bool:
        """Whether a repair of it has ever been finished."""
        return any(work.act == Act.FINISH for work in self.work)

    def was_delayed_in(self, period: Period) -> bool:
        decided = [delay for delay in self.timely_delays if (delay.decided or self.found) <= period.last]
        return bool(decided) and min(self.closed or date.max, decided[-1].until) >= period.first

    @property
    def next_deadline(self) -> date | None:
        if self.closed:
            return None
        if self.state == "awaiting-recheck":
            return self.recheck_by
        return self.finish.due if self.started else self.start.due

    @property
    def cause(self) -> str:
        rule = self.rules.leak
        if self.seen_by == "ppm" and self.over_range:
            return _("over range")
        if self.seen_by == "ppm":
            text = _("at or above {limit} ppm") if rule.at_threshold else _("above {limit} ppm")
            return text.format(limit=show_number(self.threshold))
        return _("seen by OGI") if self.seen_by == "ogi" else _(SENSES[self.seen_by])

    @property
    def _counts_from_start(self) -> bool:
        """A start after the finish was due no longer moves the finish."""
        return self.started is not None and self.started <= self.finish.due

    def _clock(self, duty: str) -> str:
        rule = self.rules.repair
        days = _("working days") if rule.working_days else _("calendar days")
        if duty == START and self.urgency:
            return _(URGENCY[self.urgency])
        if duty == START:
            return _("start within {n} {days} of detection").format(n=rule.days_to_start, days=days)
        if duty == FINISH:
            origin = _("its start") if self._counts_from_start else _("the start deadline")
            origin = _("detection") if rule.finish_from == "detection" else origin
            return _("finish within {n} {days} of {origin}").format(n=rule.days_to_finish, days=days, origin=origin)
        if rule.recheck_within_finish:
            return _("re-check by the same day")
        return _("re-check within {n} {days} of the finish").format(n=rule.days_to_recheck, days=days)

    def why_owed(self, deadline: Deadline) -> str:
        if deadline.forfeit:
            why = _("the repair proved unfinished after its deadline of {day}").format(day=show(self.finish.due))
        elif deadline.duty in (START, FINISH):
            why = self._clock(deadline.duty)
        else:
            why = _("re-check of the repair finished on {day}").format(day=show(deadline.opens))
        parts = [_("leak of {day}").format(day=show(self.found)), why]
        if deadline.due != deadline.first_due:
            parts += [delay.text for delay in self.timely_delays if (delay.decided or self.found) <= deadline.due][-1:]
        return "; ".join(parts)

    @property
    def case(self) -> object:
        """Leaks of one case have one reason, which spares wording it thousands of times."""
        how = (id(self.rules), self.seen_by, self.over_range, self.threshold, self.urgency)
        return how, self._counts_from_start, not self.recheck, id(self) if self.delays else None, *self.missed

    @property
    def reason(self) -> str:
        clocks = [self._clock(deadline.duty) for deadline in (self.start, self.finish, self.recheck) if deadline]
        parts = [f"{self.cause} ({self.rules.leak.source})", f"{'; '.join(clocks)} ({self.rules.repair.source})"]
        parts += [delay.text for delay in self.timely_delays[-1:]]
        for delay in (delay for delay in self.delays if delay not in self.timely_delays):
            message = _("the delay until {until} was decided on {day}, too late to move a deadline")
            parts.append(message.format(until=show(delay.until), day=show(delay.decided)))
        if self.missed:
            parts.append(_("missed: {dates}").format(dates=", ".join(_(MISSED[name]) for name in self.missed)))
        return "; ".join(parts)
