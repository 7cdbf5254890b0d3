"""Seeded histories of a small plant, over four years under Allegato H."""

import os
import random
from dataclasses import dataclass, field, replace
from datetime import date

from tests.fieldkit.programme.reference_packs import DAY, period

LONG = os.environ.get("HYPOTHESIS_PROFILE") == "long"
END = date(2025, 12, 31)
ITALIAN = ("ispra", "ispra-wgc", "ispra-renewal")
AMERICAN = ("us-vva", "us-hon", "us-vvb", "us-ggga")
PACKS = ITALIAN + AMERICAN
STREAMS = {"BZ": ("yes", "yes"), "BZ2": ("yes", "yes"), "FUEL": ("no", "yes"), "WATER": ("no", "no")}
OGI = ("bimonthly", "twice-quarterly", "monthly")
CHOICES = {
    "type": ("valve",) * 5 + ("pump", "pump", "flange", "relief-valve", "compressor"),
    "service": ("gas", "gas", "light-liquid", "light-liquid", "light-liquid", "heavy-liquid"),
    "unit": ("A", "B", "B", "C", "C"),
    "area": ("N", "S"),
    "stream": ("BZ", "BZ", "BZ2", "BZ2", "FUEL", "FUEL", "FUEL", "WATER"),
    "access": ("normal",) * 7 + ("difficult", "unsafe"),
}


@dataclass
class Fact:
    """One record. It has no day if it has always held. `who` is a component's first tag, a unit, a stream or a pack."""

    kind: str
    day: date | None
    who: str = ""
    at: str = ""
    cells: dict = field(default_factory=dict)

    def get(self, name, default=None):
        return self.cells.get(name, default)

    def __getitem__(self, name):
        return self.cells[name]


@dataclass
class History:
    rules: str
    start: date | None
    facts: list
    settings: dict = field(default_factory=dict)

    def until(self, day):
        """What had happened by the end of a day."""
        return replace(
            self,
            facts=[
                replace(fact, cells={}) if fact.get("finished", day) > day else fact
                for fact in self.facts
                if (fact.day or day) <= day
            ],
        )

    def value(self, kinds, who, name, day):
        """A field of a component, a stream or a unit on a day."""
        given = [fact for fact in self.facts if fact.kind in kinds and fact.who == who and name in fact.cells]
        given = sorted((fact.day or date.min, fact[name]) for fact in given)
        return next((value for since, value in reversed(given) if since <= day), None)

    def pack(self, unit, day):
        site = max(
            ((fact.day, fact.who) for fact in self.facts if fact.kind == "rules" and fact.day <= day), default=None
        )
        own = self.value(["units"], unit, "rules", day)
        return own if own not in (None, "site") else site[1] if site else self.rules

    def first_tags(self):
        return {fact["new"]: fact.who for fact in self.facts if fact.kind == "retag"}


class Writer:
    """Writes a history. Unit A is read diligently and seldom leaks, so that it earns reductions; B and C are not."""

    packs, choices = ITALIAN, CHOICES
    events = ("release", "release", "reset", "maintenance", "maintenance", "replacement", "repair")

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.rules = self.packs[seed % len(self.packs)]
        self.first = date(2022, 1, 1) + DAY * chance.choice([0, chance.randrange(120), chance.randrange(500)])
        self.facts, self.lives, self.busy, self.surveyed, self.worked = [], {}, set(), set(), set()

    def add(self, kind, day, who="", at="", **cells):
        # The docs do not order two repairs that start or finish on one day.
        if kind == "repairs" or cells.get("event") == "replacement":
            days = {(who, day), (who, cells.get("finished", day))}
            if days & self.worked:
                return
            self.worked |= days
        if kind == "units" and (old := [old for old in self.facts if (kind, day, who) == (old.kind, old.day, old.who)]):
            old[0].cells.update(cells)  # A unit has one row for each day.
        elif day is None or day <= END:
            self.facts.append(Fact(kind, day, who, at, cells))

    def odds(self, share):
        return self.chance.random() < share

    def between(self, first, last):
        return first + DAY * self.chance.randint(0, (last - first).days)

    def some_day(self, first=None, last=END):
        """Often at the edge of a quarter or a month, or so near it that a deadline falls there."""
        first = first or self.first
        day = self.between(first, last)
        end = period(self.chance.choice(["quarterly", "quarterly", "monthly"]), day)[1]
        day = self.chance.choice([day, day, end, end + DAY, end - DAY * self.chance.randrange(30)])
        return min(max(day, first), last)

    def claim(self, tag, *days):
        """Keeps a day for one story, since the docs do not order two stories of one day."""
        first, last = self.lives[tag]
        if any((tag, day) in self.busy or not first <= day <= last for day in days):
            return False
        self.busy.update((tag, day) for day in days)
        return True

    def streams(self):
        for name, (carcinogenic, in_programme) in STREAMS.items():
            self.add("streams", None, name, carcinogenic=carcinogenic, in_programme=in_programme)
            if self.odds(0.3):
                self.facts[-1].cells["cmr"] = self.chance.choice(["yes", "no"])

    def component(self, number):
        cells = {name: self.chance.choice(values) for name, values in self.choices.items()}
        if number < 4:
            cells.update(type="valve", service="gas", unit="A", stream="BZ", access="normal")
        return cells

    def census(self):
        self.streams()
        for number in range(13):
            tag, cells = f"C{number:02}", self.component(number)
            enrolled = self.some_day() if number > 1 and self.odds(0.2) else self.chance.choice([None, self.first])
            removed = self.some_day(enrolled) + DAY if number > 1 and self.odds(0.2) else None
            self.add("census", enrolled, tag, **cells)
            self.lives[tag] = (enrolled or self.first, min(removed - DAY, END) if removed else END)
            if removed:
                self.add("removal", removed, tag)

    def change_days(self, count, first=None, last=END, tag=None):
        """Some fall while a repair is under way."""
        first = first or self.first
        busy = [fact.day for fact in self.facts if fact.kind == "repairs" and tag in (None, fact.who)]
        days = {
            self.chance.choice(busy) + DAY if busy and self.odds(0.3) else self.some_day(first, last)
            for _ in range(count)
        }
        return sorted(day for day in days if first < day <= last)

    def changes(self):
        for tag, (first, last) in self.lives.items():
            for day in self.change_days(self.chance.choice([0, 0, 1, 2]), first, last, tag):
                name = self.chance.choice([*self.choices, "unit", "stream"])
                self.add("components", day, tag, **{name: self.chance.choice(self.choices[name])})
            if self.odds(0.1) and first < last:
                self.add("retag", self.some_day(first + DAY, last), tag, new=f"N{tag}")
        for day in self.change_days(self.chance.randrange(4)):
            name = self.chance.choice(["carcinogenic", "in_programme", "cmr"])
            self.add(
                "streams",
                day,
                self.chance.choice(["BZ2", "FUEL", "WATER"]),
                **{name: self.chance.choice(["yes", "no"])},
            )
        if self.odds(0.3):
            self.add("units", None, "C", ogi_frequency=self.chance.choice(OGI))
        for day in self.change_days(self.chance.randrange(4)):
            self.add(
                "units",
                day,
                self.chance.choice("ABCCCCCC"),
                ogi_frequency=self.chance.choice([*OGI, "method-21", "method-21"]),
            )
        for day in self.change_days(self.chance.choice([0, 0, 1, 2])):
            self.add("rules", day, self.chance.choice(self.packs))
        for day in self.change_days(self.chance.choice([0, 0, 1, 2])):
            self.add("units", day, self.chance.choice("ABC"), rules=self.chance.choice([*self.packs, "site"]))

    def stops(self):
        for unit in "ABC":
            if self.odds(0.5):
                day = self.some_day()
                self.add("downtime", day, unit, end=self.some_day(day + DAY, day + DAY * 300))
        for tag, (first, last) in self.lives.items():
            day = self.some_day(first, last)
            if self.odds(0.25) and self.claim(tag, day):
                self.add("events", day, tag, self.chance.choice(["", "10:00"]), event="out-of-service")
                back = self.some_day(day + DAY, day + DAY * 400)
                if self.claim(tag, back):
                    self.add("events", back, tag, self.chance.choice(["", "10:00"]), event="in-service")
                if self.odds(0.5):
                    self.event(tag, day + DAY * self.chance.randrange(1, 9))

    def passing(self, tag, day, at=""):
        self.add("readings", day, tag, at, ppm=self.chance.choice([0, 5, 40, 499]))

    def failing(self, tag, day, at=""):
        """It may pass after all, since the thresholds differ."""
        cells = self.chance.choice(
            [{"ppm": ppm} for ppm in (500, 501, 1000, 1001, 2000, 3000, 4000, 10000, 10001, 20000, 20000, 30000, 50000)]
            + [{"ppm": 9999, "over_range": "yes"}, {"sensory": "visible"}, {"sensory": "odour"}]
        )
        self.add("readings", day, tag, at, **cells)

    def rounds(self):
        for fact in [fact for fact in self.facts if fact.kind == "census"]:
            diligent = fact["unit"] == "A"
            monthly = self.rules in AMERICAN and (diligent or self.odds(0.5))
            day, last = self.lives[fact.who]
            while day <= last:
                end = min(period("monthly" if monthly else "quarterly", day)[1], last)
                when = self.chance.choice([day, end, self.between(day, end), self.between(day, end)])
                if self.odds(0.995 if diligent else 0.6) and self.claim(fact.who, when):
                    if self.odds(0.005 if diligent else 0.1):
                        self.add("readings", when, fact.who, reason="INACC")
                    else:
                        self.passing(fact.who, when, self.chance.choice(["", "09:00"]))
                day = end + DAY

    def check(self, day):
        if day not in self.surveyed:
            self.surveyed.add(day)
            if self.odds(0.95):
                self.add("ogi-checks", day, at="06:00", distance_m=6, seen="yes" if self.odds(0.95) else "no")

    def survey(self, day, tag="", at="07:00", **cells):
        self.check(day)
        self.add("ogi", day, tag, at, distance_m=3 if self.odds(0.95) else 9, **cells)

    def surveys(self):
        for unit in sorted({fact.who for fact in self.facts if "ogi_frequency" in fact.cells}):
            day = self.first
            while (day := day + DAY * self.chance.randint(15, 70)) <= END:
                # The docs do not order a survey and a reading of one day when only one of them has a time.
                if not any((tag, day) in self.busy for tag in self.lives):
                    self.survey(day, unit=unit, **({"area": "N"} if self.odds(0.2) else {}))

    def event(self, tag, day):
        if not self.claim(tag, day):
            return
        at, what = self.chance.choice(["", "10:00"]), self.chance.choice(self.events)
        if what == "repair":
            self.add("repairs", day, tag, at, finished=day, finished_at=at and "11:00")
        else:
            self.add("events", day, tag, at, event=what)
        after = day + DAY * self.chance.choice([0, 0, 0, 1, 6, 7, 8, 40])
        if self.odds(0.85) and (after == day or self.claim(tag, after)):
            if self.odds(0.15):
                self.leak(tag, after, claimed=True, hour=12)
            else:
                self.passing(tag, after, self.chance.choice(["", "08:00", "15:00"]))

    def grounds(self, _tag, _day):
        return {"delay_reason": "Parts late"}

    def finding(self, tag, day, at):
        self.failing(tag, day, at)

    def delay(self, tag, day):
        for _decision in range(self.chance.choice([1, 1, 2, 3])):
            if self.lives[tag][1] >= day and (tag, day, "delay") not in self.busy:
                self.busy.add((tag, day, "delay"))
                until = self.some_day(day + DAY, day + DAY * self.chance.choice([20, 150]))
                self.add("delay", day, tag, delay_until=until, **self.grounds(tag, day))
            day += DAY * self.chance.choice([3, 10, 25, 60])

    def leak(self, tag, day, claimed=False, hour=8):
        """A finding, then rounds of work and re-check, any of which may be late or never come."""
        if not claimed and not self.claim(tag, day):
            return
        timed, hours = self.odds(0.5), iter(range(hour * 60, 24 * 60, 20))
        timed_work = timed and self.odds(0.6)

        def clock(wanted):
            return "{:02}:{:02}".format(*divmod(next(hours), 60)) if wanted else ""

        def step(*gaps):
            nonlocal day
            gap = self.chance.choice(gaps)
            day += DAY * gap
            return not gap or self.claim(tag, day)

        if timed and self.odds(0.2):
            self.survey(day, tag, clock(True), leak="yes")
        else:
            self.finding(tag, day, clock(timed))
        if self.odds(0.35):
            self.delay(tag, day + DAY * self.chance.choice([0, 1, 5, 7, 14, 15, 16, 22, 30, 45]))
        if self.odds(0.3) and step(1, 2, 4, 12):
            self.add("readings", day, tag, clock(timed), **self.chance.choice([{"ppm": 20000}, {"sensory": "visible"}]))
        for attempt in range(3):
            if self.odds(0.1) or not step(*((1, 2, 6, 20, 50) if attempt else (0, 0, 0, 1, 4, 5, 6, 7, 8, 30))):
                return
            started, at = day, clock(timed_work)
            if self.odds(0.1):
                self.add("events", day, tag, at, event="replacement")
            elif self.odds(0.95) and step(0, 0, 0, 1, 9, 14, 15, 20, 21, 22, 45) and day <= END:
                self.add("repairs", started, tag, at, finished=day, finished_at=clock(timed_work))
            else:
                self.add("repairs", started, tag, at)
                return
            if self.odds(0.15):
                continue
            if not step(0, 0, 0, 1, 5, 7, 8, 10, 40):
                return
            failed = self.odds(0.3)
            if timed and self.odds(0.2):
                self.survey(day, tag, clock(True), leak="yes" if failed else "no")
            else:
                (self.failing if failed else self.passing)(tag, day, clock(timed))
            if not failed:
                return

    def troubles(self):
        for fact in [fact for fact in self.facts if fact.kind == "census"]:
            first, last = self.lives[fact.who]
            for _leak in range(self.odds(0.2) if fact["unit"] == "A" else self.chance.randrange(4)):
                self.leak(fact.who, self.some_day(first, last))
            if last < END and self.odds(0.4):
                self.leak(fact.who, last - DAY * self.chance.randrange(25))
            for _event in range(self.chance.randrange(2 if fact["unit"] == "A" else 3)):
                self.event(fact.who, self.some_day(first, last))


def history(seed):
    writer = Writer(seed)
    for part in (writer.census, writer.stops, writer.troubles, writer.changes, writer.rounds, writer.surveys):
        part()
    start = writer.first + DAY * writer.chance.choice([0, 0, 45, 200]) if writer.odds(0.4) else None
    return History(writer.rules, start, writer.facts)
