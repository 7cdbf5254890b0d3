"""The one-off duties of one component, as docs/duties.md gives them. It shares no code with the product."""

from dataclasses import dataclass
from datetime import date, timedelta

import holidays

DAY = timedelta(days=1)
HOLIDAYS = holidays.country_holidays("IT", subdiv="TA")


def later(day, days, working):
    while days:
        day += DAY
        days -= not working or (day.weekday() < 5 and day not in HOLIDAYS)
    return day


def quarter(day):
    return day.year, (day.month - 1) // 3


@dataclass
class Duty:
    tag: str
    unit: str
    name: str
    opens: date
    due: date
    done: date | None = None
    excused: bool = False
    forfeit: bool = False  # Missed from its first day.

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


class Leak:
    def __init__(self, tag, unit, day, rules, urgent, by_ppm, seen):
        self.tag, self.unit, self.found, self.rules, self.seen = tag, unit, day, rules, seen
        self.by_ppm, self.last_failure = by_ppm, day
        self.closed = self.recheck = self.delayed_to = self.limit = None
        self.duties = []
        self.start_by = day if urgent else self.count(day, "days_to_start")
        self.finish_by = self.finish_for(self.start_by)
        self.start = self.owe("start", day, self.start_by)
        self.finish = self.owe("finish", day, self.finish_by)
        # The end of the delay that holds for each date.
        self.start_delay = self.finish_delay = date.min

    def owe(self, name, opens, due):
        self.duties.append(Duty(self.tag, self.unit, name, opens, due))
        return self.duties[-1]

    def count(self, day, key):
        return later(day, self.rules[key], self.rules["working_days"])

    def finish_for(self, start):
        return self.count(start if self.rules["finish_from"] == "start" else self.found, "days_to_finish")

    def count_finish_from(self, start):
        self.finish_by = self.finish_for(start)
        self.finish.due = max(self.finish_by, self.finish_delay)

    def hurry(self, day):
        if not self.start.done and day < self.start_by:
            self.seen.add("start brought forward")
            self.start_by = day
            self.start.due = max(day, self.start_delay)
            self.count_finish_from(day)

    def begin_work(self, day):
        if not self.start.done:
            self.start.done = day
            if day <= self.finish.due:
                self.count_finish_from(day)
        self.more_work(day)

    def more_work(self, day):
        if self.recheck:
            self.seen.add("more work before the re-check")
            self.recheck.drop(day)
            self.reopen(day)

    def end_work(self, day):
        self.more_work(day)
        self.finish.done = day
        self.recheck_by = self.count(day, "days_to_recheck")
        if self.rules["recheck_within_finish"]:
            self.recheck_by = max(self.recheck_by, self.finish_by)
        due = max(self.recheck_by, self.finish.due) if self.rules["recheck_within_finish"] else self.recheck_by
        self.recheck = self.owe("recheck", day, due)

    def reopen(self, day):
        self.recheck = None
        if self.finish.state(day) == "met" and quarter(self.finish.due) < quarter(day):
            self.seen.add("a second finish")
            self.finish = self.owe("finish", day, day)
            self.finish.forfeit = True
        else:
            self.finish.done = None

    def look(self, day, failed, by_ppm, urgent):
        if self.recheck:
            self.recheck.done = day
            if failed:
                self.seen.add("failed re-check")
                self.reopen(day)
            else:
                self.closed = day
        elif not failed and by_ppm and self.by_ppm and day > self.last_failure:
            self.seen.add("closed with no repair")
            self.close(day)
        if failed:
            self.last_failure = day
            self.by_ppm = self.by_ppm and by_ppm
            if urgent:
                self.hurry(day)

    def delay(self, day, until):
        until = max(until, day)
        if day > self.finish.due:
            self.seen.add("late delay")
        else:
            self.seen.add("shortened delay" if until < self.finish_delay else "timely delay")
            self.finish_delay = self.delayed_to = until
            self.finish.due = max(self.finish_by, until)
        if not self.start.done and day <= self.start.due:
            self.start_delay = until
            self.start.due = max(self.start_by, until)
        if self.recheck and day <= self.recheck.due:
            self.delayed_to = until
            self.recheck.due = max(self.recheck_by, until)

    def close(self, day):
        self.closed = day
        for duty in self.duties:
            duty.drop(day)


@dataclass
class Look:
    """A reading or a survey. `name` is the recurring duty that it can meet."""

    day: date
    name: str | None
    failed: bool
    recheck: bool
    pool: str | None


class Work:
    """The part of `reference.Plant` that takes a component through one day's readings, repairs and events."""

    def limit(self, one):
        """Today's threshold, and whether a reading at it fails."""
        leak = self.rules["leak"]
        return leak["ppm"].get(one.fields["type"], leak["ppm"]["default"]), leak["at_threshold"]

    def fails(self, one, fact, limit=None):
        if fact.kind == "ogi":
            return fact.get("leak") == "yes"
        if fact.get("sensory") or fact.get("over_range"):
            return True
        ppm, at_threshold = limit or self.limit(one)
        return fact["ppm"] >= ppm if at_threshold else fact["ppm"] > ppm

    def counts(self, survey, facts):
        return any(
            check.kind == "ogi-checks" and check["seen"] == "yes" and survey["distance_m"] <= check["distance_m"]
            for check in facts
        )

    def looks_at(self, one, facts):
        """Today's readings and surveys of it, in order, each with its time. With none, failures come first."""
        looks = []
        for fact in facts:
            if fact.kind == "ogi" and not fact.who:
                mine = fact["unit"] == one.fields["unit"] and fact.get("area") in (None, one.fields["area"])
                mine = mine and not one.removed
            else:
                mine = fact.kind in ("readings", "ogi") and fact.who == one.tag and not fact.get("reason")
            if mine and (fact.kind == "readings" or self.fails(one, fact) or self.counts(fact, facts)):
                looks.append((fact.at or ("00:00" if self.fails(one, fact) else "23:59"), fact))
        return sorted(looks, key=lambda look: look[0])

    def steps(self, one, facts):
        """What happened to it today, in order."""
        looks = self.looks_at(one, facts)
        steps = [((at, place), "look", fact) for place, (at, fact) in enumerate(looks)]
        failures = [when for when, _step, fact in steps if self.fails(one, fact)]
        start = finish = (failures[-1][0], failures[-1][1] + 0.5) if failures else ("", 0)
        # With no time, work ends before the day's last reading, unless that reading found the leak.
        if steps and (one.leak or failures[:1] != [steps[-1][0]]):
            finish = (steps[-1][0][0], -1 if steps[-1][0][0] == "23:59" else steps[-1][0][1] - 0.5)

        def when(at, untimed):
            return (at, -1) if at else untimed

        for fact in (fact for fact in facts if fact.who == one.tag):
            if fact.get("reason"):
                one.reasons.append(self.day)
            elif fact.kind == "delay":
                # A delay comes after the work of its own day.
                steps.append((("24:00", 0), "delay", fact))
            elif fact.kind == "repairs":
                finished = fact.get("finished") == self.day
                if fact.day == self.day:
                    steps.append((when(fact.at, finish if finished else start), "begin", fact))
                if finished:
                    steps.append((when(fact["finished_at"], finish), "end", fact))
            elif fact.get("event") == "replacement":
                steps += [(when(fact.at, finish), step, fact) for step in ("begin", "end")]
            elif fact.kind == "events":
                steps.append(((fact.at, -1), "event", fact))
        return sorted(steps, key=lambda step: step[0])

    def work(self, one, facts):
        for _when, step, fact in self.steps(one, facts):
            if step == "look":
                self.look(one, fact, facts)
            elif step == "delay" and one.leaks and one.leaks[-1].closed in (None, self.day):
                one.leaks[-1].delay(self.day, fact["delay_until"])
            elif step == "begin":
                one.repairs[id(fact)] = one.leak
                if one.leak:
                    one.leak.begin_work(self.day)
            elif step == "end":
                leak = one.repairs.pop(id(fact))
                # Work that outlasts its leak ends as maintenance.
                if not leak or leak.closed:
                    self.call_for_reading(
                        one, "maintenance", fact.get("finished_at", "") if fact.kind == "repairs" else fact.at
                    )
                else:
                    leak.end_work(self.day)
            elif step == "event":
                self.event(one, fact)
        if one.removed and one.leak:
            self.seen.add("leak closed by removal")
            one.leak.close(self.day)

    def event(self, one, fact):
        if fact["event"] in ("out-of-service", "in-service"):
            one.out = fact["event"] == "out-of-service"
        elif fact["event"] == "maintenance":
            self.call_for_reading(one, "maintenance", fact.at)
        else:
            one.released = one.released or fact["event"] == "release"
            self.call_for_reading(one, "release", fact.at)

    def look(self, one, fact, facts):
        failed, repair = self.fails(one, fact), self.rules["repair"]
        by_ppm = fact.kind == "readings" and not fact.get("sensory")
        recheck = bool(one.leak and one.leak.recheck)
        grounds = {
            "carcinogenic": self.carcinogenic(one),
            "visible": fact.get("sensory") == "visible",
            "release": one.released,
        }
        one.released = False
        if one.leak:
            still_fails = self.fails(one, fact, one.leak.limit) if recheck else failed
            one.leak.look(self.day, still_fails, by_ppm, any(grounds[why] for why in one.leak.rules["same_day"]))
        if failed and not one.leak:
            urgent = any(grounds[why] for why in repair["same_day"])
            one.leaks.append(Leak(one.tag, one.fields["unit"], self.day, repair, urgent, by_ppm, self.seen))
            one.leak.limit = self.limit(one)
        if fact.kind == "readings":
            name = "routine" if repair["recheck_is_routine"] or not recheck else None
        else:
            name = "ogi" if self.counts(fact, facts) and not (recheck and fact.who) else None
        one.looks.append(Look(self.day, name, failed, recheck, self.pool(one)))
        one.last_look = fact.at
        for waiting in one.follow_ups:
            duty = waiting["duty"]
            if not duty.excused or self.day <= duty.due:
                duty.done, duty.excused = self.day, False
        one.follow_ups = []

    def call_for_reading(self, one, why, at):
        if not self.rules["after"][why] or not self.in_programme(one):
            return
        due = self.day if why == "release" else later(self.day, self.rules["after"]["days"], working=True)
        # Of like events on one day, the reading must follow the last.
        one.duties[:] = [old for old in one.duties if (old.name, old.opens, old.due) != ("follow-up", self.day, due)]
        one.duties.append(Duty(one.tag, one.fields["unit"], "follow-up", self.day, due))
        if one.looks and one.looks[-1].day == self.day and not (at and one.last_look):
            one.duties[-1].done = self.day
        else:
            one.follow_ups.append({"duty": one.duties[-1], "ran": False})

    def follow(self, one, facts):
        for waiting in one.follow_ups:
            duty = waiting["duty"]
            waiting["ran"] = waiting["ran"] or not self.stopped(one, facts)
            idle = not waiting["ran"] and (self.day == duty.due or self.known_down(one, duty.due))
            if self.day <= duty.due and (idle or not self.in_programme(one)):
                duty.excused = True

    def known_down(self, one, last):
        """Whether the downtime known today covers every day from tomorrow to `last`."""
        # A component that is out of service is taken to stay so.
        return self.day == self.today and (
            one.out or all(self.down(one, self.day + DAY * n) for n in range(1, (last - self.day).days + 1))
        )
