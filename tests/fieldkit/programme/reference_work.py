"""Takes one component through one day's readings, signs, repairs and events."""

from dataclasses import dataclass
from datetime import date

from tests.fieldkit.programme.reference_leaks import Delay, Duty, Leak
from tests.fieldkit.programme.reference_packs import DAY, Profile, later, months_later

# The reasons that the histories give, and whether each names a shutdown and denies nothing.
REASONS = {"Needs a shutdown": True, "At the next turnaround": True, "No shutdown needed": False, "Parts late": False}


@dataclass
class Look:
    """A reading or a survey. `name` is the recurring duty that it can meet, and `pool` is where it counts."""

    day: date
    name: str | None
    failed: bool
    recheck: bool
    pool: tuple | None
    measured: bool
    after_repair: bool  # The first one that a repair called for.


@dataclass
class Waiting:
    """A follow-up that nothing has answered yet."""

    duty: Duty
    event: str
    rule: dict
    profile: Profile
    ran: bool = False
    read_in_time: bool = False
    unproven: Delay | None = None  # It holds once the component is known to be isolated, if that is its ground.


def declares(fact):
    return fact.get("seen") == "declared-leak" or fact.get("sensor") == "tripped"


def is_sign(fact):
    return bool(fact.get("sensory")) or fact.get("seen") == "dripping"


class Work:
    """A part of `reference.Plant`."""

    def shown(self, fact, profile):
        """Whether a ppm or an image shows a leak."""
        return fact.get("leak") == "yes" or profile.too_high(fact)

    def fails(self, fact, profile):
        return self.shown(fact, profile) or declares(fact) or (is_sign(fact) and profile.sign == "leak")

    def counts(self, survey, facts):
        return any(
            check.kind == "ogi-checks" and check["seen"] == "yes" and survey["distance_m"] <= check["distance_m"]
            for check in facts
        )

    def looks_at(self, one, facts):
        """Today's readings, surveys and signs of it, in order, each with its time. With none, failures come first."""
        looks = []
        for fact in facts:
            if fact.kind == "ogi" and not fact.who:
                mine = fact["unit"] == one.fields["unit"] and fact.get("area") in (None, one.fields["area"])
                mine = mine and not one.removed
            else:
                mine = fact.kind in ("readings", "ogi", "visual-checks") and fact.who == one.tag
            if not mine or fact.get("reason"):
                continue
            bad = self.fails(fact, one.profile) or is_sign(fact)
            if bad or fact.kind == "readings" or (fact.kind == "ogi" and self.counts(fact, facts)):
                looks.append((fact.at or ("00:00" if bad else "23:59"), bad, fact))
        # A mere sign comes before the reading that may answer it.
        return sorted(looks, key=lambda look: (look[0], look[1] and self.fails(look[2], one.profile)))

    def steps(self, one, facts):
        """What happened to it today, in order."""
        looks = self.looks_at(one, facts)
        steps = [((at, place), "look", fact) for place, (at, _bad, fact) in enumerate(looks)]
        failures = [(at, place) for place, (at, bad, _fact) in enumerate(looks) if bad]
        start = finish = (failures[-1][0], failures[-1][1] + 0.5) if failures else ("", 0)
        # With no time, work ends before the day's last reading, unless that reading found the leak.
        found = [when for when, _step, fact in steps if self.fails(fact, one.profile)]
        judged = [when for when, _step, fact in steps if when in found or "ppm" in fact.cells or fact.kind == "ogi"]
        if judged and (one.leak or found[:1] != judged[-1:]):
            at, place = judged[-1]
            finish = (at, -1 if at == "23:59" else place - 0.5)

        def when(at, untimed):
            return (at, -1) if at else untimed

        for fact in (fact for fact in facts if fact.who == one.tag):
            if fact.get("seen") or fact.get("sensory"):
                one.met["visual"].append(self.day)
            if fact.get("sensor"):
                one.met["sensor"].append(self.day)
            if fact.get("reason"):
                one.reasons.append(self.day)
            elif fact.kind == "census" and self.day > self.start:
                one.new = self.day
                steps.append((("", -2), "enrolment", fact))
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
            leak = one.leak
            if step == "look":
                self.look(one, fact, facts)
            elif step == "enrolment":
                self.call_for(one, "enrolment")
            elif step == "delay":
                self.delay(one, fact)
            elif step == "begin":
                self.begin(one, fact)
            elif step == "end":
                self.end(one, fact)
            else:
                self.event(one, fact)
            if leak and leak.repaired and leak is not one.followed:
                self.call_for(one, "repair")
        if one.removed and one.leak:
            self.seen.add("leak closed by removal")
            one.leak.close(self.day)
        if one.removed and one.sign:
            one.sign.drop(self.day)

    def begin(self, one, fact):
        if one.sign and one.signed.sign == "read-or-declare":
            self.declare(one, "work")
        one.repairs[id(fact)] = one.leak
        if one.leak:
            one.leak.begin_work(self.day)

    def end(self, one, fact):
        leak, replaced = one.repairs.pop(id(fact)), fact.kind == "events"
        if replaced:
            one.cleared = False
            self.answer(one, "new-disk")
        if one.sign and one.signed.sign == "read-or-remove":
            self.answer_sign(one, "work")
        if leak and not leak.closed:
            leak.end_work(self.day)
            if leak.recheck and leak.has_no_date(leak.recheck):
                one.followed = leak
                self.call_for(one, "repair")
        elif replaced:
            one.replaced_on = self.day
            self.call_for(one, "replacement", fact.at)
        else:  # Work that outlasts its leak ends as maintenance too.
            self.call_for(one, "maintenance", fact["finished_at"])

    def event(self, one, fact):
        if fact["event"] == "out-of-service":
            if not one.out:
                one.outages.append([self.day, date.max])
        elif fact["event"] == "in-service":
            if one.out:
                one.outages[-1][1] = self.day
        elif fact["event"] == "new-disk":
            self.answer(one, "new-disk")
        else:
            one.released = one.released or fact["event"] == "release"
            self.call_for(one, fact["event"], fact.at)

    def ground(self, one, profile, fact):
        """It must be open both under `profile`, which is that of the day found, and today."""
        if not profile.rules["grounds"]:
            return {}
        if not fact.get("delay_ground"):
            self.seen.add(f"a reason that {'names a' if REASONS[fact['delay_reason']] else 'names no'} shutdown")
        name = fact.get("delay_ground") or (REASONS[fact["delay_reason"]] and "shutdown")
        return profile.grounds.get(name) if name in self.profile_under(profile.rules["name"], one).grounds else None

    def delay(self, one, fact):
        if one.leaks and (leak := one.leaks[-1]).closed in (None, self.day):
            leak.decide(self.day, fact["delay_until"], self.ground(one, leak.profile, fact))
        for waiting in one.releases:
            duty, ground = waiting.duty, self.ground(one, waiting.profile, fact)
            if ground and self.day <= duty.due:
                since = duty.delay.since if duty.delay and "shutdowns" in duty.delay.ground else self.day
                unit = self.units[duty.unit]
                waiting.unproven = Delay(self.day, fact["delay_until"], ground, duty.opens, since, one, unit)
                self.move(waiting)

    # Readings, surveys and signs.

    def open_leak(self, one, day, profile, *, urgent=False, by_ppm=False, read=False, timed=None):
        timed = profile.equipment.get("repair", True) if timed is None else timed
        if not timed:
            self.seen.add("a leak with no deadlines")
        unit = one.sign.unit if one.sign and day < self.day else one.fields["unit"]
        one.leaks.append(
            Leak(one, self.units[unit], day, profile, self.seen, urgent=urgent, by_ppm=by_ppm, read=read, timed=timed)
        )

    def answer_sign(self, one, how):
        self.seen.add(f"{one.signed.sign} answered by {how}")
        one.sign.done, one.sign = self.day, None

    def declare(self, one, how):
        in_time = self.day <= one.sign.due
        self.seen.add("declared in time" if in_time else "declared too late")
        self.open_leak(one, *((one.sign.opens, one.signed) if in_time else (self.day, one.profile)))
        self.answer_sign(one, how)

    def sign(self, one):
        if one.cleared and one.profile.equipment.get("read_once"):
            self.seen.add("a drip that was read before")
        elif not one.leak and not one.sign:
            due = later(self.day, one.profile.equipment["sign_days"])
            one.sign, one.signed = Duty(one.tag, one.fields["unit"], "follow-up", self.day, due), one.profile
            one.duties.append(one.sign)

    def look(self, one, fact, facts):
        profile, measured = one.profile, "ppm" in fact.cells
        if is_sign(fact) and profile.sign != "leak":
            self.sign(one)
        if one.sign and not measured and fact.kind != "ogi" and self.fails(fact, profile):
            self.declare(one, "a declaration")
            return
        if one.sign and (measured or fact.get("leak") == "yes"):
            one.cleared = one.cleared or (one.signed.equipment.get("read_once") and not self.shown(fact, profile))
            self.answer_sign(one, "a reading")
        leak = one.leak
        if leak and measured and not self.fails(fact, profile):
            leak.confirm_attempt(self.day)
            leak = one.leak
        recheck = bool(leak and leak.recheck and leak.timed and not leak.has_no_date(leak.recheck))
        if leak and fact.kind == "ogi" and leak.profile.equipment.get("is_limit") and not self.fails(fact, profile):
            recheck = False
        elif measured or fact.kind == "ogi" or self.fails(fact, profile):
            self.judge_look(one, fact)
        if self.fails(fact, profile) or is_sign(fact):
            one.failed_on = self.day
        if fact.kind == "visual-checks" or (
            fact.kind == "readings" and not measured and profile.rules["leak"].get("needs_ppm")
        ):
            return
        if fact.kind == "readings":
            repair = profile.rules["repair"]
            by_type = profile.equipment.get("counts_as") in repair.get("recheck_is_routine_for", [])
            name = "routine" if repair["recheck_is_routine"] or by_type or not recheck else None
        else:
            name = "ogi" if self.counts(fact, facts) and not (recheck and fact.who) else None
        failed = self.fails(fact, profile)
        after_repair = any(each.event == "repair" and self.day <= each.duty.due for each in one.follow_ups)
        one.looks.append(Look(self.day, name, failed, recheck, self.pool(one, if_read=True), measured, after_repair))
        one.met[name].append(self.day)
        one.last_look = fact.at
        for waiting in one.follow_ups:
            waiting.read_in_time |= measured and self.day <= waiting.duty.first_due
        self.answer(one, "reading")
        if measured and not failed:
            self.answer(one, "pass")

    def judge_look(self, one, fact):
        profile, leak, equipment = one.profile, one.leak, one.profile.equipment
        failed, read = self.fails(fact, profile), self.shown(fact, profile)
        by_ppm = "ppm" in fact.cells and not (is_sign(fact) and profile.sign == "leak")
        slight = by_ppm and not fact.get("over_range") and fact["ppm"] < equipment.get("repair_ppm", 0)
        timed = equipment.get("repair", True) and not slight
        grounds = {
            "carcinogenic": profile.carcinogenic,
            "visible": fact.get("sensory") == "visible" or fact.get("seen") in ("dripping", "declared-leak"),
            "release": one.released,
        }
        one.released = one.released and fact.kind == "visual-checks"
        if by_ppm and not failed and fact["ppm"] > profile.ppm:
            self.seen.add("a pass over background")
        if (
            by_ppm
            and failed
            and fact["ppm"] <= profile.rules["leak"]["ppm"]["default"]
            and "cmr_ppm" in profile.rules["leak"]
        ):
            self.seen.add("a leak only on a CMR stream")
        if leak and not leak.timed and failed and timed:
            self.seen.add("a leak gains deadlines")
            leak.close(self.day)
        elif leak and (leak.profile.too_high(fact) if leak.recheck and by_ppm else failed):
            leak.fail(self.day, by_ppm, read, any(grounds[why] for why in leak.rules["same_day"]))
        elif leak:
            leak.passed(self.day, by_ppm)
        if failed and not one.leak:
            urgent = any(grounds[why] for why in profile.rules["repair"]["same_day"])
            self.open_leak(one, self.day, profile, urgent=urgent, by_ppm=by_ppm, read=read, timed=timed)

    # Follow-ups.

    def call_for(self, one, event, at=""):
        rule = one.profile.events.get(event)
        if not rule or rule.get("answer") == "none" or not one.in_programme:
            return
        self.seen.add(f"{rule.get('answer', 'reading')} after {event}")
        self.owe_follow_up(one, event, rule, self.day, at)

    def owe_follow_up(self, one, event, rule, day, at=""):
        due = later(months_later(day, rule.get("months", 0)), rule.get("days", 0), rule.get("working_days"))
        duty = Duty(one.tag, one.fields["unit"], "follow-up", day, due, first_due=due)
        # Of like events on one day, the reading must follow the last.
        one.duties[:] = [old for old in one.duties if (old.first_due, old.opens) != (due, day)]
        one.duties.append(duty)
        last = one.looks[-1] if one.looks and one.looks[-1].day == self.day and not (at and one.last_look) else None
        waiting = Waiting(duty, event, rule, one.profile, read_in_time=bool(last))
        answers = ("reading", "pass") if last and last.measured and not last.failed else ("reading",)
        if last and event != "repair" and rule.get("answer", "reading") in answers:
            duty.done = self.day
        else:
            one.follow_ups.append(waiting)
        if rule.get("may_be_delayed"):
            one.releases.append(waiting)
        if rule.get("waits_for_return"):
            one.may_return.append(waiting)

    def answer(self, one, how):
        for waiting in list(one.follow_ups):
            duty = waiting.duty
            if waiting.rule.get("answer", "reading") != how or (waiting.event, duty.opens) == ("repair", self.day):
                continue
            self.move(waiting)
            if not duty.excused or self.day <= duty.due:
                duty.done, duty.excused = self.day, False
            one.follow_ups.remove(waiting)

    def move(self, waiting):
        duty, delay = waiting.duty, waiting.unproven
        if delay and (not delay.ground.get("while_isolated") or delay.isolation(duty.first_due)):
            duty.delay, waiting.unproven = delay, None
        if duty.delay and (waiting.read_in_time or waiting.rule["answer"] != "pass"):
            self.seen.add("a release's duty delayed")
            duty.due = max(duty.first_due, duty.delay.end())

    def follow(self, one, facts):
        for waiting in one.releases:
            self.move(waiting)
        for waiting in list(one.follow_ups):
            duty, stopped = waiting.duty, self.stopped(one, facts)
            if self.day <= duty.due:
                waiting.ran = waiting.ran or not stopped or not waiting.rule.get("stops_excuse", True)
                idle = not waiting.ran and (self.day == duty.due or self.known_down(one, duty.due))
                duty.excused = duty.excused or idle or not one.in_programme
        for waiting in list(one.may_return):
            self.wait_for_return(one, waiting)

    def stop_after(self, one, day):
        """The day on which the first stop ends that touches a day or the five after it. Stops that meet are one."""
        stops = [(left, back, back > day) for left, back in one.outages]
        stops += [(stop.day, stop["end"], stop["end"] + DAY * bool(stop.at) > day) for stop in one.unit.stops]
        end = None
        for left, back, lasts in sorted(stops):
            if lasts and left <= (end or day + DAY * 5):
                end = max(back, end or back)
        return end

    def wait_for_return(self, one, waiting):
        duty = waiting.duty
        back = self.stop_after(one, duty.opens)
        if (duty.done and duty.done <= duty.first_due) or (not back and self.day > duty.first_due):
            one.may_return.remove(waiting)
        elif back and (self.day >= duty.first_due or self.day == self.today):
            duty.excused = True
            if back <= self.day:
                self.seen.add("owed anew on the return to service")
                one.may_return.remove(waiting)
                self.owe_follow_up(one, "in-service", waiting.rule | {"waits_for_return": False}, back)

    def known_down(self, one, last):
        """Whether the downtime known today covers every day from tomorrow to `last`."""
        # A component that is out of service is taken to stay so.
        return self.day == self.today and (
            one.out or all(self.down(one, self.day + DAY * n) for n in range(1, (last - self.day).days + 1))
        )
