"""One leak, its delays and its duties, as docs/duties.md and docs/us-duties.md give them."""

from dataclasses import dataclass
from datetime import date

from tests.fieldkit.programme.reference_packs import DAY, later, months_later, period


@dataclass(eq=False)
class Duty:
    tag: str
    unit: str
    name: str
    opens: date
    due: date
    done: date | None = None
    excused: bool = False
    forfeit: bool = False  # Missed from its first day.
    first_due: date | None = None  # Before any delay.
    delay: "Delay | None" = None

    def state(self, today):
        if self.excused:
            return "excused"
        if self.forfeit:
            return "late" if self.done else "missed"
        if self.done:
            return "met" if self.done <= self.due else "late"
        return "missed" if self.due < today else "open"

    def drop(self, day):
        """Nothing can answer it any more."""
        self.excused = self.excused or self.state(day) == "open"


class Delay:
    """One decision. Its end is worked out anew each day, from the stops that have begun by then.

    `ground` is empty under a pack that has none. `since` is the first decision to wait for a shutdown.
    """

    def __init__(self, day, until, ground, found, since, one, unit):
        self.day, self.until, self.ground, self.found, self.since = day, until, ground, found, since
        self.one, self.unit = one, unit

    def shutdown(self):
        """The one with which it ends, as its first day, last day and restart."""
        if "shutdowns" not in self.ground:
            return None
        stops, count = (
            [stop for stop in self.unit.shutdowns() if stop[1] >= max(self.since, self.found + DAY)],
            self.ground["shutdowns"],
        )
        close = self.ground.get("close_months")
        if close and len(stops) >= count and stops[count - 1][0] < months_later(stops[count - 2][1], close):
            count += 1
        self.count = count
        return stops[count - 1] if len(stops) >= count and stops[count - 1][0] <= self.until else None

    def isolation(self, by):
        """The time out of service that began by a day, and had not ended before the decision."""
        return next((out for out in self.one.outages if out[0] <= max(by, self.day) and out[1] >= self.day), None)

    def end(self):
        end = self.until
        if shutdown := self.shutdown():
            end = shutdown[1]
        elif "months" in self.ground:
            end = min(end, months_later(self.found, self.ground["months"]))
        elif self.ground.get("while_isolated"):
            end = min(end, self.isolation(date.max)[1])
        return max(end, self.day)


class Leak:
    """`by_ppm`: only ppm have shown it. `read`: a ppm or an image has. `timed`: it has deadlines."""

    def __init__(self, one, unit, day, profile, seen, *, urgent, by_ppm, read, timed):
        self.one, self.unit, self.found, self.profile, self.seen = one, unit, day, profile, seen
        self.rules, self.by_ppm, self.read, self.timed = profile.rules["repair"], by_ppm, read, timed
        self.last_failure, self.passes = day, set()
        self.closed = self.recheck = self.first_decision = self.waits_since = self.holding = self.unproven = None
        self.at_work_since = None  # The last start, while no finish and no delay has followed it.
        self.duties = []
        self.start = self.owe("start", day, day if urgent else self.count(day, "days_to_start"))
        self.finish = self.owe("finish", day, self.finish_for(self.start.due))
        self.finish_by = self.finish.due
        if not read and not profile.equipment.get("unread_needs_start", True):
            seen.add("a leak with no start")
            self.duties.remove(self.start)

    @property
    def repaired(self):
        return bool(self.closed and self.start.done)

    def shutdown_on(self, day):
        """Only where the ground `shutdown` is open to the component."""
        stops = self.unit.shutdowns() if "shutdown" in self.profile.grounds else []
        return next((stop for stop in stops if stop[0] <= day <= stop[1]), None)

    def has_no_date(self, recheck):
        return bool(self.shutdown_on(recheck.opens)) and "restart_days" not in self.profile.grounds["shutdown"]

    def owe(self, name, opens, due):
        self.duties.append(Duty(self.one.tag, self.unit.name, name, opens, due, first_due=due))
        return self.duties[-1]

    def count(self, day, key):
        return later(day, self.rules[key], self.rules["working_days"])

    def finish_for(self, start):
        return self.count(start if self.rules["finish_from"] == "start" else self.found, "days_to_finish")

    def count_finish_from(self, start):
        self.finish_by = self.finish.first_due = self.finish_for(start)
        self.settle()

    def hurry(self, day):
        if not self.start.done and day < self.start.first_due:
            self.seen.add("start brought forward")
            self.start.first_due = day
            self.count_finish_from(day)

    def begin_work(self, day):
        if not self.start.done:
            self.start.done = day
            if day <= self.finish.due:
                self.count_finish_from(day)
        self.more_work(day)
        self.at_work_since = day

    def confirm_attempt(self, day):
        """A passing ppm soon after a start stands for the finish."""
        if not (self.rules.get("pass_ends_work") and self.timed and self.at_work_since):
            return
        if (day - self.at_work_since).days <= self.rules["days_to_finish"]:
            self.seen.add("a pass ends the work")
            self.end_work(day)

    def more_work(self, day):
        if self.recheck:
            self.seen.add("more work before the re-check")
            self.recheck.drop(day)
            self.reopen(day)

    def end_work(self, day):
        self.more_work(day)
        self.finish.done, self.at_work_since = day, None
        if not self.read and not self.profile.equipment.get("unread_needs_recheck", True):
            self.seen.add("closed by its repair")
            self.closed = day
            return
        self.recheck = self.owe("recheck", day, self.count(day, "days_to_recheck"))
        if self.rules["recheck_within_finish"]:
            self.recheck.first_due, self.recheck.delay = max(self.recheck.due, self.finish_by), self.finish.delay
            self.settle()

    def reopen(self, day):
        self.recheck = None
        if self.finish.state(day) == "met" and period("quarterly", self.finish.due)[1] < day:
            self.seen.add("a second finish")
            self.finish = self.owe("finish", day, day)
            self.finish.forfeit = True
        else:
            self.finish.done = None

    def fail(self, day, by_ppm, read, urgent):
        if self.recheck:
            self.seen.add("failed re-check")
            self.recheck.done = day
            self.reopen(day)
            self.settle()
        self.last_failure, self.by_ppm, self.read = day, self.by_ppm and by_ppm, self.read or read
        if urgent:
            self.hurry(day)

    def passed(self, day, by_ppm):
        if self.recheck:
            self.recheck.done = self.closed = day
            self.settle()
        elif by_ppm and not self.timed:
            self.close(day)
        elif by_ppm and day > self.last_failure and self.has_stopped(day):
            self.seen.add("closed with no repair")
            self.close(day)

    def has_stopped(self, day):
        months = self.rules.get("delayed_clean_months")
        if months is None or day <= (self.first_decision or day):
            return self.by_ppm
        self.passes.add(day.replace(day=1))
        wanted = [months_later(day.replace(day=1), -back) for back in range(months)]
        stopped = bool(wanted) and all(month in self.passes and month > self.last_failure for month in wanted)
        self.seen.add("two clean months close a delayed leak" if stopped else "a pass leaves a delayed leak open")
        return stopped

    def decide(self, day, until, ground):
        """`ground` is None if the delay has none that is open to the component."""
        self.first_decision, self.at_work_since = self.first_decision or day, None
        if (
            self.profile.rules["grounds"]
            and self.recheck
            and not self.closed
            and not self.was_still(self.recheck.opens)
        ):
            self.seen.add("a delay says that the attempt failed")
            self.recheck.drop(day)
            self.reopen(day)
        if ground is None:
            self.seen.add("a delay with no ground")
            return
        if "shutdowns" in ground:
            self.waits_since = self.waits_since or day
        delay = Delay(day, until, ground, self.found, self.waits_since, self.one, self.unit)
        if ground.get("while_isolated") and not delay.isolation(day):
            self.unproven = delay  # It holds if the component leaves service in time.
        else:
            self.unproven = None
            self.put_off(delay)

    def was_still(self, day):
        in_shutdown = any(first <= day <= last for first, last, _restart in self.unit.shutdowns())
        return in_shutdown or any(left <= day < back for left, back in self.one.outages)

    def put_off(self, delay):
        if delay.day > self.finish.due:
            self.seen.add("late delay")
        else:
            self.seen.add("shortened delay" if self.holding and delay.end() < self.holding.end() else "timely delay")
            self.seen.add(f"delay for {delay.ground.get('ground', 'any reason')}")
            self.holding = self.finish.delay = delay
        if self.rules.get("delay_moves_start", True) and not self.start.done and delay.day <= self.start.due:
            self.start.delay = delay
        if self.recheck and delay.day <= self.recheck.due:
            self.recheck.delay = delay
        self.settle()

    def settle(self):
        if self.unproven and self.unproven.isolation(self.finish_by):
            self.seen.add("isolated after the decision")
            delay, self.unproven = self.unproven, None
            self.put_off(delay)
        for duty in self.duties:
            duty.due = max(duty.first_due, duty.delay.end()) if duty.delay else duty.first_due
            shutdown = duty.delay and duty.delay.shutdown()
            if shutdown:
                self.seen.add(f"{duty.delay.ground['ground']} ends with shutdown {duty.delay.count}")
            elif duty.delay and duty.first_due < duty.due < duty.delay.until:
                self.seen.add(f"{duty.delay.ground['ground']} ends before the day given")
            if duty.name == "recheck":
                self.wait_for_restart(duty)

    def wait_for_restart(self, recheck):
        delay = recheck.delay
        if self.has_no_date(recheck):
            self.seen.add("re-check with no date")
            recheck.excused = not (recheck.done and recheck.done <= recheck.due)
            recheck.done = None if recheck.excused else recheck.done
        elif shutdown := self.shutdown_on(recheck.opens):
            self.seen.add("re-check after the restart")
            recheck.due = max(recheck.first_due, shutdown[2] + DAY * self.profile.grounds["shutdown"]["restart_days"])
        elif (
            delay
            and delay.ground.get("while_isolated")
            and recheck.opens <= delay.isolation(date.max)[1] <= delay.until
        ):
            self.seen.add("re-check after the return to service")
            recheck.due = max(recheck.due, delay.end() + DAY * delay.ground["restart_days"])

    def close(self, day):
        self.closed = day
        for duty in self.duties:
            duty.drop(day)
