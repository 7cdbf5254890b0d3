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
from fieldkit.programme.duty import FINISH, NO_DATE, START, Deadline
from fieldkit.programme.grounds import Allowance, Delay
from fieldkit.programme.rules import Rules
from fieldkit.programme.standards import Standard
from fieldkit.programme.steps import Act

STATES = choices(N_("open"), N_("in repair"), N_("awaiting recheck"), N_("delayed"), N_("closed"))
URGENCY = {
    "carcinogenic": N_("start the same day: carcinogenic fluid"),
    "visible": N_("start the same day: visible leak"),
    "release": N_("start the same day: relief valve after a release"),
}
_SEEN_BY = SENSES | {"ogi": N_("seen by OGI"), "sensor": N_("its seal sensor tripped")}
MISSED = choices(N_("start"), N_("finish"), N_("delay"), N_("recheck"))


class Work(NamedTuple):
    """A start, a finish, a re-check that fails, or giving up an attempt."""

    day: date
    act: Act


@dataclass(slots=True, kw_only=True)
class Leak:
    component: int
    state_found: int  # the component's state on the day found, which has its unit and type then
    tag: str
    time: float
    found: date
    ppm: float | None
    over_range: bool
    seen_by: str  # "ppm", "ogi", "sensor" or a sense
    standard: Standard
    owes_repair: bool  # a leak can be one that has no deadlines
    urgency: str
    start_by: date
    needs_repair: bool  # a passing reading alone cannot close it
    needs_recheck: bool  # a repair alone cannot close it
    last_failed: date
    last_ppm: float | None
    last_over_range: bool
    state: str = "open"
    declared: date | None = None  # the day on which a sign was taken for this leak
    started: date | None = None
    finished: date | None = None
    work: list[Work] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)
    closed: date | None = None
    closed_at: float | None = None
    closed_by: str = ""  # "recheck", "ogi", "repair", "reading" or "months" (with no repair), "worse" or "removal"
    ppm_after: float | None = None
    chronic: bool = False
    delays: list[Delay] = field(default_factory=list)  # in the order in which they were decided
    # `clocks.judge` fills in the rest.
    start: Deadline = field(init=False)
    finish: Deadline = field(init=False)
    recheck: Deadline | None = None  # of the last repair, unless the leak outlasted it
    deadlines: list[Deadline] = field(init=False)  # its duties in the ledger
    allowances: list[Allowance] = field(init=False)  # one for each delay
    granted: list[Allowance] = field(init=False)  # those that had a ground, and were decided in time
    missed: list[str] = field(init=False)

    @property
    def rules(self) -> Rules:
        return self.standard.rules

    @property
    def threshold(self) -> float:
        return self.standard.threshold

    @property
    def owes_start(self) -> bool:
        return self.owes_repair and (self.seen_by in ("ppm", "ogi") or self.standard.equipment.unread_needs_start)

    @property
    def known_on(self) -> date:
        """Reports count it on this day, since one that ended between its sign and its declaration saw no leak."""
        return self.declared or self.found

    @property
    def late(self) -> bool:
        return bool(self.missed)

    @property
    def finish_by(self) -> date | None:
        return self.finish.first_due if self.owes_repair else None

    @property
    def recheck_by(self) -> date | None:
        return self.recheck.due if self.recheck and self.owes_repair and self.recheck.excuse != NO_DATE else None

    @property
    def delay(self) -> Delay | None:
        """The last that was decided in time; else the last."""
        delays = self.granted or self.allowances
        return delays[-1].delay if delays else None

    @property
    def was_worked_on(self) -> bool:
        """Whether a repair of it has ever been finished."""
        return any(work.act == Act.FINISH for work in self.work)

    def granted_by(self, day: date) -> Allowance | None:
        """The delay that stood at the end of a day."""
        return next((one for one in reversed(self.granted) if (one.delay.decided or self.found) <= day), None)

    def was_delayed_in(self, period: Period) -> bool:
        granted = self.granted_by(period.last)
        return granted is not None and min(self.closed or date.max, granted.until) >= period.first

    def was_nonrepairable_in(self, period: Period) -> bool:
        """Whether it was delayed for a shutdown."""
        granted = self.granted_by(period.last)
        return granted is not None and granted.waits_for_shutdown and self.was_delayed_in(period)

    @property
    def next_deadline(self) -> date | None:
        if self.closed or not self.owes_repair:
            return None
        if self.state == "awaiting-recheck":
            return self.recheck_by
        return self.finish.due if self.started or not self.owes_start else self.start.due

    @property
    def cause(self) -> str:
        if self.seen_by == "ppm" and self.over_range:
            return _("over range")
        if self.seen_by == "ppm":
            text = _("at or above {limit} ppm") if self.standard.at_threshold else _("above {limit} ppm")
            text = text.format(limit=show_number(self.threshold))
            return f"{text} {_('over background')}" if self.standard.equipment.above_background else text
        return _(_SEEN_BY[self.seen_by])

    @property
    def _counts_from_start(self) -> bool:
        """A start after the finish was due no longer moves the finish."""
        return self.started is not None and self.started <= self.finish.due

    @property
    def _waits_for_restart(self) -> bool:
        recheck = self.recheck if self.rules.grounds else None
        return recheck is not None and (recheck.excuse == NO_DATE or recheck.delayed_to != self.finish.delayed_to)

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
        if self._waits_for_restart:
            return _("re-check after the restart")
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
        if deadline.due != deadline.first_due and (granted := self.granted_by(deadline.due)):
            parts.append(granted.text)
        return "; ".join(parts)

    @property
    def case(self) -> object:
        """Leaks of one case have one reason, which spares wording it thousands of times."""
        how = (id(self.standard), self.seen_by, self.over_range, self.owes_repair, self.urgency)
        return (
            how,
            self._counts_from_start,
            not self.recheck,
            self._waits_for_restart,
            id(self) if self.delays else None,
            *self.missed,
        )

    @property
    def clocks(self) -> str:
        equipment = self.standard.equipment
        if self.owes_repair:
            owed = [self.start if self.owes_start else None, self.finish, self.recheck]
            return f"{'; '.join(self._clock(one.duty) for one in owed if one)} ({self.standard.repair_source})"
        if equipment.repair:
            return _("repair is due only from {limit} ppm").format(limit=show_number(equipment.repair_ppm))
        if equipment.is_limit:
            return _("it must not leak, outside the days allowed after a release")
        return _("the rules set no date for its repair")

    @property
    def reason(self) -> str:
        parts = [f"{self.cause} ({self.standard.source})", self.clocks]
        parts += [granted.text for granted in self.granted[-1:]]
        for refused in (one for one in self.allowances if one not in self.granted and self.owes_repair):
            message = _("the delay until {until} was decided on {day}, too late to move a deadline")
            too_late = message.format(until=show(refused.delay.until), day=show(refused.delay.decided))
            parts.append(refused.text if refused.fault else too_late)
        if self.missed:
            parts.append(_("missed: {dates}").format(dates=", ".join(_(MISSED[name]) for name in self.missed)))
        return "; ".join(parts)
