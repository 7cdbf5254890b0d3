"""How a unit's results set its next period: one class for each scheme.

A ladder gives the `plan` of its components for today, and for the period that comes `next` as far as is known. The plant
calls `begin_day` and `end_day` on it, and `judge` once the day `last` is over.
"""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.fieldkit.programme.reference_leaks import Duty
from tests.fieldkit.programme.reference_packs import DAY, months_later, period


class Plan(NamedTuple):
    """What recurs. A `span` is a period that is not the calendar's; with no frequency either, nothing is owed just now."""

    name: str
    frequency: str | None
    span: tuple | None = None


def exactly(percent):
    return Fraction(str(percent))


@dataclass
class Tally:
    """Sets of components."""

    counted: set = field(default_factory=set)
    read: set = field(default_factory=set)
    explained: set = field(default_factory=set)
    leaking: set = field(default_factory=set)

    def add_leaking(self, ones):
        for group in (self.counted, self.read, self.leaking):
            group.update(ones)

    @property
    def percent(self):
        return Fraction(100 * len(self.leaking), len(self.read) or 1)

    def complete(self, share):
        return 100 * len(self.read) >= share * len(self.counted) and self.counted <= self.read | self.explained


class Ladder:
    def __init__(self, plant, unit):
        self.plant, self.unit, self.seen = plant, unit, plant.seen
        self.first, self.last = period("quarterly", plant.day)

    @property
    def pack(self):
        """The unit's; or, once it has left for another scheme, the last that it had with this one."""
        return self.unit.packs[self.scheme]

    @property
    def rules(self):
        return self.pack["reduction"]

    def begin_day(self):
        pass

    def end_day(self):
        pass

    def routine(self, one):
        return [look for look in one.looks if look.day >= self.first and look.name == "routine"]

    def members(self):
        return [one for one in self.plant.components.values() if self.plant.pool(one) == (self.unit.name, self.scheme)]

    def is_excused(self, one):
        """Whether one that was not read owed no reading."""
        return one.in_programme and self.plant.too_new(one, Plan("routine", None), self.first, self.plant.day)

    def tally(self):
        tally = Tally()
        for one in self.plant.components.values():
            looks = self.routine(one)
            pool = looks[0].pool if looks else None
            pool = pool if pool and pool[1] == self.scheme else self.plant.pool(one)
            if pool != (self.unit.name, self.scheme) or one.ran < max(
                self.first, one.joined.get(self.scheme, date.min)
            ):
                continue
            if not looks and self.is_excused(one):
                continue
            tally.counted.add(one)
            if one.fields["access"] != "normal" and self.scheme in ("skip", "mean"):
                self.seen.add("a difficult valve counts")
            if looks:
                tally.read.add(one)
            if any(day >= self.first for day in one.reasons):
                tally.explained.add(one)
            if any(look.failed for look in [look for look in looks if not look.recheck] or looks):
                tally.leaking.add(one)
        return tally

    def good(self, tally):
        limit, complete = self.rules["percent"], tally.complete(self.rules["read_percent"])
        few = tally.percent <= limit if self.rules["at_limit"] else tally.percent < limit
        if tally.percent == limit:
            self.seen.add(f"exactly at the limit, and {'good' if few else 'bad'}")
        if few and tally.counted - tally.read and tally.complete(0):
            self.seen.add("reasons for the rest" if complete else "too few read")
        return few and complete


class Calendar(Ladder):
    """Allegato H."""

    scheme = "calendar"
    frequency, run, earned = "quarterly", 0, date.min

    def plan(self):
        return Plan("routine", self.frequency)

    def next(self):
        return period(self.frequency, self.last + DAY)

    def judge(self):
        tally, was = self.tally(), self.frequency
        if tally.counted and not self.good(tally):
            self.frequency, self.run = "quarterly", 0
        elif tally.counted and self.first > self.earned:
            self.run += 1
            if self.run >= self.rules["semiannual_after"]:
                self.frequency = "annual" if self.run >= self.rules["annual_after"] else "semiannual"
        if self.frequency != was:
            self.seen.add(f"{was} to {self.frequency}")
            self.earned = self.last if self.run else date.min
        self.first, self.last = period(self.frequency, self.last + DAY)


class Skip(Ladder):
    """Part 60's valves."""

    scheme = "skip"
    run, skips, skipping = 0, 0, False

    def allowed(self):
        if self.unit.fields.get("skip_periods") != "yes" or self.run < self.rules["semiannual_after"]:
            return 0
        return 3 if self.run >= self.rules["annual_after"] else 1

    def begin_day(self):
        if self.plant.day == self.first:
            self.skipping = self.skips < self.allowed()

    def plan(self):
        return Plan("routine", None) if self.skipping else Plan("routine", "first month")

    def next(self):
        ahead = max(self.allowed() - (self.skips + 1 if self.skipping else 0), 0)
        return period("monthly", months_later(self.first, 3 + 3 * ahead))

    def is_excused(self, one):
        stood_still = self.first not in one.months_run and one.here_since <= period("monthly", self.first)[1]
        if stood_still:
            self.seen.add("a valve stopped for the first month does not count")
        return stood_still or super().is_excused(one)

    def judge(self):
        tally, overdue = self.tally(), set()
        for one in [one for one in tally.counted if one.new and not one.judged_new]:
            by = one.new + DAY * self.rules["new_days"]
            if any(day <= by for day in one.met["routine"]):
                continue
            if one.first_ran <= by <= self.last:
                overdue.add(one)
        delayed = {one for one in tally.counted if one.delayed_on >= self.first}
        complete = tally.complete(self.rules["read_percent"])
        tally.add_leaking(overdue | delayed)
        if self.skipping and not (tally.counted and complete):
            self.skips += 1
            self.seen.add(f"skipped {self.skips} in a row")
        elif tally.counted:
            self.seen.update(["read all the same"] * self.skipping, ["a delay counts as a leak"] * len(delayed))
            self.seen.update(["an unread new valve counts as a leak"] * len(overdue))
            self.run, self.skips = self.run + 1 if self.good(tally) else 0, 0
            for one in overdue:
                one.judged_new = True
        self.first, self.last = period("quarterly", self.last + DAY)


class Mean(Ladder):
    """Subpart H's valves."""

    scheme = "mean"
    months, results = 3, ()

    def plan(self):
        if self.plant.day < self.first:
            return Plan("routine", None)
        return Plan("routine", "own", (self.first, self.last))

    def next(self):
        first = self.first if self.plant.day < self.first else self.last + DAY
        return first, months_later(first, self.months) - DAY

    def valves(self, unit=None):
        return sum(
            one.in_programme and one.profile.equipment.get("counts_as") == "valve" and unit in (None, one.unit)
            for one in self.plant.components.values()
        )

    def forgiven(self, one, tally):
        looks = self.routine(one)
        failures = [look for look in looks if look.failed]
        mended = any(leak.repaired and leak.found == failures[0].day for leak in one.leaks)
        read_by_then = sum(self.routine(each)[0].day <= failures[0].day for each in tally.read)
        early = 2 * read_by_then < len(tally.counted) <= 2 * len(tally.read)
        return len(failures) == 1 and failures[0].after_repair and early and mended and not looks[-1].failed

    def percent(self, tally):
        stuck = {
            one
            for one in tally.counted
            if any(leak.found < self.first <= day for leak, day in one.waited_for_shutdown.items())
        }
        forgiven = {one for one in tally.leaking - stuck if self.forgiven(one, tally)}
        beyond = max(len(stuck) - self.valves(self.unit) * exactly(self.rules["nonrepairable_percent"]) // 100, 0)
        self.seen.update(["a failed follow-up is forgiven"] * len(forgiven))
        if stuck:
            self.seen.add("nonrepairable valves beyond the allowance" if beyond else "nonrepairable valves allowed")
        leaking = len(tally.leaking - stuck - forgiven) + beyond
        return Fraction(100 * leaking, len(tally.read)) if tally.read else None

    def earned(self, tally):
        percent, rules = self.percent(tally), self.rules
        if percent is None:
            self.seen.add("no valve read")
            return min(self.months, 3)
        self.results += (percent,)
        last = sorted(self.results[-4:])[:3] if self.months == 12 else self.results[-2:]
        mean = sum(last) / len(last)
        if mean >= rules["percent"]:
            if self.unit.fields.get("valve_improvement") == "yes":
                self.seen.add("quarterly under an improvement programme")
                return 3
            if self.valves() < rules["monthly_from_valves"]:
                self.seen.add("too few valves to go monthly")
                return 3
            return 1
        if len(last) < 2 or not tally.complete(rules["read_percent"]):
            return min(self.months, 3)
        if self.unit.fields.get("skip_periods") != "yes" or mean >= exactly(rules["semiannual_under"]):
            return 3
        return 12 if mean < exactly(rules["annual_under"]) else 6

    def judge(self):
        self.ended = self.tally()

    def begin_day(self):
        # An election counts if it is made by the day after the period.
        if self.plant.day <= self.last:
            return
        was, self.months = self.months, self.earned(self.ended) if self.ended.counted else self.months
        self.seen.add(f"valves from {was} to {self.months} months")
        self.first = period("quarterly", self.last)[1] + DAY if self.months > 1 else self.last + DAY
        self.last = months_later(self.first, self.months) - DAY


class Years(Ladder):
    """Connectors."""

    scheme = "years"

    def __init__(self, plant, unit):
        super().__init__(plant, unit)
        self.opening = True
        self.begin(plant.day, {"years": 1})

    @property
    def rules(self):
        return self.pack["connectors"]

    def begin(self, first, step):
        self.step, self.share, self.hurried = step, None, False
        # A period that ends early has had all its duties met, and they keep their date.
        self.first = first
        self.due = self.last = months_later(first, 12 * step["years"]) - DAY

    def plan(self):
        return Plan("routine", "own", (self.first, self.due))

    def next(self):
        return self.last + DAY, months_later(self.last + DAY, 12 * self.step["years"]) - DAY

    def begin_day(self):
        if self.plant.day == self.first and "half_years" in self.step and (members := self.members()):
            due = months_later(self.first, 12 * self.step["half_years"]) - DAY
            self.share, self.began = Duty("", self.unit.name, "share", self.first, due), set(members)
            self.plant.shares.append(self.share)

    def abandon(self):
        self.seen.add("another pack's ladder for connectors")
        if self.share:
            self.share.drop(self.plant.day)

    def hurry(self, last):
        """Brings the period's end forward, and with it the duties that are already owed."""
        was = self.plan()
        self.due = self.last = last
        for one in self.plant.components.values():
            if one.tracks["routine"].plan == was and one.unit is self.unit:
                one.tracks["routine"].plan = self.plan()
            for duty in one.duties:
                if (duty.name, duty.unit, (duty.opens, duty.due)) == ("routine", self.unit.name, was.span):
                    duty.due = last

    def all_read(self):
        tally = self.tally()
        return tally.counted and tally.counted == tally.read

    def end_day(self):
        day = self.plant.day
        year_is_over = day == date(self.first.year, 12, 31) < min(self.last, self.plant.today)
        if self.opening and year_is_over and self.all_read():
            self.seen.add("the first period ends with its year")
            self.last = day
        if not self.plant.days.get(day):
            return
        if self.share and not self.share.done:
            self.count_half()
        if self.hurried and self.all_read():
            self.seen.add("the rest were read early")
            self.last = day

    def count_half(self):
        read = {one for one in self.began if self.routine(one)}
        if self.plant.day <= self.share.due:
            self.began &= read | set(self.members())
        if not self.began:
            self.share.drop(self.plant.day)
        elif 2 * len(read) >= len(self.began):
            self.share.done = self.plant.day
            self.hurried = self.tally().percent >= exactly(self.step["half_percent"])
            self.seen.add("a bad half" if self.hurried else "a good half")
            if self.hurried:
                self.hurry(min(self.last, months_later(self.plant.day, self.step["rest_months"])))

    def judge(self):
        tally, step = self.tally(), self.step
        if tally.counted:
            allowed = 0
            if "nonrepairable_percent" in self.rules:
                stuck = {one for one in tally.counted if any(d >= self.first for d in one.waited_for_shutdown.values())}
                tally.add_leaking(stuck)
                if not self.opening:
                    allowed = min(len(stuck), len(tally.read) * exactly(self.rules["nonrepairable_percent"]) // 100)
                self.seen.update([f"nonrepairable connectors {'allowed' if allowed else 'counted'}"] * len(stuck))
            percent, years = Fraction(100 * (len(tally.leaking) - allowed), len(tally.read) or 1), self.step["years"]
            steps = self.rules["steps"] if tally.complete(self.pack["reduction"]["read_percent"]) else []
            step = next(
                (step for step in steps if percent < exactly(step["under"]) and years in step.get("after", [years])),
                {"years": 1},
            )
            self.seen.add(f"connectors from {years} to {step['years']} years")
        self.opening = False
        self.begin(self.last + DAY, step)


SCHEMES = {ladder.scheme: ladder for ladder in (Calendar, Skip, Mean, Years)}
