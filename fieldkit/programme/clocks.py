"""A leak's deadlines, found by going through its work and its delays in order of day."""

from datetime import date, timedelta

from fieldkit.model.periods import Period
from fieldkit.programme.calendar import WorkCalendar
from fieldkit.programme.duty import FINISH, GAVE_UP, GONE, NO_DATE, NOT_MET, PASSED, RECHECK, REWORKED, START, Deadline
from fieldkit.programme.grounds import Allowance, Delay, Grounds
from fieldkit.programme.leak import Leak, Work
from fieldkit.programme.steps import Act


class _Clocks:
    def __init__(self, leak: Leak, calendar: WorkCalendar, grounds: Grounds) -> None:
        self._leak, self._rule, self._calendar, self._grounds = leak, leak.rules.repair, calendar, grounds
        self.start = Deadline(START, leak.found, leak.start_by)
        self.finish = Deadline(FINISH, leak.found, self._finish_by(leak.start_by))
        self.recheck: Deadline | None = None
        self.all = [self.start, self.finish]
        self._granted: Allowance | None = None

    def _finish_by(self, started: date) -> date:
        # Allegato H counts from the start of work; the US rules count from detection.
        origin = self._leak.found if self._rule.finish_from == "detection" else started
        return self._calendar.add(origin, self._rule.days_to_finish, self._rule.working_days)

    def take(self, work: Work) -> None:
        if self.recheck:
            if work.act == Act.FAIL:
                self.recheck.done = work.day
            self.recheck.lapse(work.day, GAVE_UP if work.act == Act.GIVE_UP else REWORKED)
            self._reopen(work.day)
        if work.act == Act.START and not self.start.done:
            self.start.done = work.day
            if work.day <= self.finish.due:
                self.finish.first_due = self._finish_by(work.day)
        elif work.act == Act.FINISH:
            self.finish.done = work.day
            if self._leak.needs_recheck:
                self.recheck = self._recheck_after(work.day)
                self._wait_for_restart(self.recheck)
                self.all.append(self.recheck)

    def _reopen(self, day: date) -> None:
        """The repair was not finished after all."""
        finish, self.recheck = self.finish, None
        was_met = finish.done is not None and finish.done <= finish.due and not finish.forfeit
        if was_met and Period.around(finish.due, "quarterly").last < day:
            # That quarter has ended and may have been reported, so the breach belongs to the day on which it shows.
            self.finish = Deadline(FINISH, day, day, forfeit=True)
            self.all.append(self.finish)
        else:
            finish.done = None

    def _recheck_after(self, finished: date) -> Deadline:
        rule = self._rule
        if rule.recheck_within_finish:
            return Deadline(RECHECK, finished, max(self.finish.first_due, finished), self.finish.delayed_to)
        return Deadline(RECHECK, finished, self._calendar.add(finished, rule.days_to_recheck, rule.working_days))

    def _wait_for_restart(self, recheck: Deadline) -> None:
        """Equipment that is down holds nothing that could leak, so the reading waits until it runs again."""
        restart = self._grounds.restart_after(self._leak.rules, self._leak.state_found, recheck.opens)
        if not restart and self._granted and recheck.opens <= self._granted.until:
            restart = self._granted.restart
        if restart and restart.days is None:
            recheck.lapse(recheck.opens, NO_DATE)
        elif restart and restart.days is not None:
            recheck.delayed_to = restart.day + timedelta(restart.days)

    def delay(self, allowance: Allowance, day: date) -> bool:
        """Move each date that had not passed on the day of the decision. Returns whether there was any."""
        running = [self.start] if self._rule.delay_moves_start and not self.start.done else []
        # The finish moves even if the work is done, since its re-check may yet fail.
        running += [deadline for deadline in (self.finish, self.recheck) if deadline and not deadline.forfeit]
        in_time = [deadline for deadline in running if day <= deadline.due]
        for deadline in in_time:
            deadline.delayed_to = max(allowance.until, day)
        if self.finish in in_time:
            self._granted = allowance
        if self.recheck and self.recheck in in_time:
            self._wait_for_restart(self.recheck)
        return bool(in_time)

    def close(self, day: date, how: str) -> None:
        if self.recheck and how != "removal":
            self.recheck.done = day
        for deadline in self.all:
            deadline.lapse(day, GONE if how == "removal" else PASSED)


def _when(item: Work | Delay) -> tuple[date, bool]:
    """A decision comes after its day's work. One with no day comes before everything."""
    return (item.day, False) if isinstance(item, Work) else (item.decided or date.min, True)


def judge(leak: Leak, calendar: WorkCalendar, grounds: Grounds, last_whole_day: date) -> None:
    """Give the leak its deadlines, and the names of those that it missed. It can be called again with more delays."""
    clocks, leak.allowances, leak.granted = _Clocks(leak, calendar, grounds), [], []
    story: list[Work | Delay] = [*leak.work, *leak.delays]
    story.sort(key=_when)
    for item in story:
        if isinstance(item, Work):
            clocks.take(item)
            continue
        needed_by = clocks.all[1].first_due
        allowance = grounds.allow(
            item, leak.rules, leak.state_found, arose=leak.found, needed_by=needed_by, earlier=leak.granted
        )
        leak.allowances.append(allowance)
        if leak.owes_repair and not allowance.fault and clocks.delay(allowance, item.decided or leak.found):
            leak.granted.append(allowance)
    if leak.closed:
        clocks.close(leak.closed, leak.closed_by)
    leak.start, leak.finish, leak.recheck = clocks.all[0], clocks.all[1], clocks.recheck
    leak.deadlines = clocks.all if leak.owes_start else clocks.all[1:] if leak.owes_repair else []
    missed = {
        "delay" if deadline.due != deadline.first_due and deadline.duty != RECHECK else deadline.duty
        for deadline in leak.deadlines
        if deadline.state(last_whole_day) in NOT_MET
    }
    leak.missed = [name for name in (START, FINISH, "delay", RECHECK) if name in missed]
