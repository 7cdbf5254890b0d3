"""One leak: its deadlines, its state, and the reason for each date."""

from dataclasses import dataclass, field
from datetime import date
from gettext import gettext as _

from fieldkit.i18n import N_, show, show_number
from fieldkit.model.fields import SENSES
from fieldkit.model.ldar_kinds import Repair
from fieldkit.model.schema import choices
from fieldkit.programme.calendar import WorkCalendar
from fieldkit.programme.rules import Rules

STATES = choices(N_("open"), N_("in repair"), N_("awaiting recheck"), N_("delayed"), N_("closed"))
URGENCY = {
    "carcinogenic": N_("start the same day: carcinogenic fluid"),
    "visible": N_("start the same day: visible leak"),
    "release": N_("start the same day: relief valve after a release"),
}
MISSED = choices(N_("start"), N_("finish"), N_("delay"), N_("recheck"))


@dataclass(slots=True, kw_only=True)
class Leak:
    component: int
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
    finish_by: date
    needs_repair: bool  # a passing reading alone cannot close it
    last_failed: date
    last_ppm: float | None
    last_over_range: bool
    state: str = "open"
    recheck_by: date | None = None
    started: date | None = None
    finished: date | None = None
    finishes: list[date] = field(default_factory=list)
    rechecks: list[tuple[date, date]] = field(default_factory=list)  # when each was due, and when it was made
    repairs: list[Repair] = field(default_factory=list)
    delay_until: date | None = None
    delay_reason: str | None = None
    closed: date | None = None
    closed_at: float | None = None
    closed_by: str = ""  # "recheck", "ogi", "reading" (with no repair) or "removal"
    ppm_after: float | None = None
    missed: list[str] = field(default_factory=list)
    chronic: bool = False

    @property
    def late(self) -> bool:
        return bool(self.missed)

    def excused(self, deadline: date) -> date:
        return max(deadline, self.delay_until) if self.delay_until else deadline

    @property
    def next_deadline(self) -> date | None:
        if self.closed:
            return None
        if self.state == "awaiting-recheck" and self.recheck_by:
            return self.recheck_by
        return self.excused(self.finish_by if self.started else self.start_by)

    def set_finish(self, calendar: WorkCalendar) -> None:
        rule = self.rules.repair
        # Allegato H counts from the start of work; the US rules count from detection.
        origin = self.found if rule.finish_from == "detection" else self.started or self.start_by
        self.finish_by = calendar.add(origin, rule.days_to_finish, rule.working_days)

    def conclude(self, today: date) -> None:
        """Judge the dates once the leak's whole story is known."""
        end, finish_by = self.closed or today, self.excused(self.finish_by)
        done = self.finishes[-1] if self.finished else end
        if self.rules.repair.recheck_within_finish:
            self.recheck_by = self.recheck_by and finish_by
            self.rechecks = [(finish_by, made) for _due, made in self.rechecks]
        pending = self.recheck_by and self.closed_by not in ("recheck", "ogi") and end > self.recheck_by
        late_start, late_finish = (self.started or end) > self.excused(self.start_by), done > finish_by
        if late_start or late_finish:
            self.missed += ["delay"] if self.delay_until else ["start"] * late_start + ["finish"] * late_finish
        if pending or (self.rechecks and any(made > due for due, made in self.rechecks)):
            self.missed.append("recheck")
        if self.state in ("open", "in-repair") and self.delay_until and self.delay_until >= today:
            self.state = "delayed"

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
    def case(self) -> object:
        """Leaks of one case have one reason, which spares wording it thousands of times."""
        how = (id(self.rules), self.seen_by, self.over_range, self.threshold, self.urgency)
        return how, not self.started, not self.recheck_by, self.delay_until, self.delay_reason, *self.missed

    @property
    def reason(self) -> str:
        rule = self.rules.repair
        days = _("working days") if rule.working_days else _("calendar days")
        origin = _("its start") if self.started else _("the start deadline")
        parts = [
            f"{self.cause} ({self.rules.leak.source})",
            _(URGENCY[self.urgency])
            if self.urgency
            else _("start within {n} {days} of detection").format(n=rule.days_to_start, days=days),
            _("finish within {n} {days} of {origin}").format(
                n=rule.days_to_finish, days=days, origin=_("detection") if rule.finish_from == "detection" else origin
            ),
        ]
        if self.recheck_by and rule.recheck_within_finish:
            parts.append(_("re-check by the same day"))
        elif self.recheck_by:
            parts.append(_("re-check within {n} {days} of the finish").format(n=rule.days_to_recheck, days=days))
        parts[-1] += f" ({rule.source})"
        if self.delay_until:
            parts.append(
                _("delayed until {day}: {reason}").format(day=show(self.delay_until), reason=self.delay_reason)
            )
        if self.missed:
            parts.append(_("missed: {dates}").format(dates=", ".join(_(MISSED[name]) for name in self.missed)))
        return "; ".join(parts)
