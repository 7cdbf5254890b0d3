"""Seeded histories under the US packs. They are short, since a sensor owes a duty on every day."""

from datetime import date

from tests.fieldkit.programme.histories import AMERICAN, CHOICES, END, PACKS, History, Writer
from tests.fieldkit.programme.reference_packs import DAY, WEEKDAYS
from tests.fieldkit.programme.reference_work import REASONS

ANY = ("vacuum", "under-300-hours", "exempt", "vent-pipe", "vent-duct")
# Those that mean something for each type.
DESIGNATIONS = {
    "valve": ("no-detectable-emissions", "ethylene-oxide", "ethylene-oxide"),
    "pump": (
        *("dual-seal", "dual-seal", "dual-seal+alarmed", "dual-seal+ethylene-oxide", "unmanned", "ethylene-oxide"),
        *("sealless", "monomer", "food-or-medical", "routed", "no-detectable-emissions"),
    ),
    "compressor": ("alarmed", "alarmed", "hydrogen", "routed", "no-detectable-emissions"),
    "relief-valve": ("rupture-disk", "rupture-disk", "routed"),
    "connector": ("ceramic", "ethylene-oxide", "ethylene-oxide"),
}
TYPES = ("valve", "pump", "pump", "pump", "relief-valve", "relief-valve", "connector", "connector", "flange")
# Every plant has these, so that the rarer rules come into play.
CAST = {
    2: ("pump", "light-liquid", "none"),
    3: ("pump", "light-liquid", "dual-seal+alarmed"),
    4: ("relief-valve", "gas", "none"),
    5: ("connector", "gas", "none"),
}
GROUNDS = ("shutdown", "shutdown", "isolated", "purge", "new-seal", "out-of-stock", None)


class American(Writer):
    packs = AMERICAN
    choices = CHOICES | {
        "type": (*TYPES, "valve", "compressor", "agitator", "open-ended-line", "other"),
        "designation": ("none", *ANY, *(each for some in DESIGNATIONS.values() for each in some)),
    }
    events = (*Writer.events, "replacement", "opened", "new-disk")

    def __init__(self, seed):
        super().__init__(seed)
        self.first = date(2025, 1, 1) - DAY * self.chance.choice([0, self.chance.randrange(100)])

    def component(self, number):
        cells = super().component(number + 2)
        if number in CAST:
            kind, service, designation = CAST[number]
            stream = self.chance.choice(["BZ", "FUEL"])
            return cells | {
                "type": kind,
                "service": service,
                "designation": designation,
                "stream": stream,
                "access": "normal",
            }
        if cells["type"] in ("pump", "relief-valve") and self.odds(0.6):
            cells["service"] = "light-liquid" if cells["type"] == "pump" else "gas"
        own = ANY if self.odds(0.15) else DESIGNATIONS.get(cells["type"], ["none"])
        return cells | {"designation": self.chance.choice(own) if self.odds(0.5) else "none"}

    def tags(self, *types):
        return [fact.who for fact in self.facts if fact.kind == "census" and fact["type"] in types]

    def passing(self, tag, day, at=""):
        self.add("readings", day, tag, at, ppm=self.chance.choice([0, 5, 40, 40, 99, 99, 99, 499]))

    def failing(self, tag, day, at=""):
        if self.odds(0.15):
            ppm, background = self.chance.choice([(100, 1), (500, 0), (510, 10), (510, 20), (1500, 10), (5000, 5)])
            self.add("readings", day, tag, at, ppm=ppm, background=background)
        elif self.odds(0.05):
            # The docs do not place work with no time against a record that is both a sign and a pass.
            ppm = self.chance.choice([5 if at else 20000, 20000])
            self.add("readings", day, tag, at, ppm=ppm, sensory="visible")
        else:
            super().failing(tag, day, at)

    def finding(self, tag, day, at):
        if self.odds(0.2):
            self.sight(tag, day, at)
        else:
            self.failing(tag, day, at)

    def sight(self, tag, day, at=""):
        seen = self.chance.choice(["dripping", "dripping", "dripping", "declared-leak", None])
        self.add("visual-checks", day, tag, at, **({"seen": seen} if seen else {"sensor": "tripped"}))

    def grounds(self, tag, day):
        cells = {"delay_reason": self.chance.choice(list(REASONS))}
        if ground := self.chance.choice(GROUNDS):
            cells["delay_ground"] = ground
        if ground == "isolated" and self.odds(0.8):
            self.outage(tag, day + DAY * self.chance.choice([-3, 2, 3, 13]), self.chance.choice([3, 30, 200]))
        return cells | ({"delay_approver": "TECH-1"} if self.odds(0.7) else {})

    def outage(self, tag, day, days):
        had_one = any(fact.who == tag and fact.get("event") == "out-of-service" for fact in self.facts)
        if not had_one and self.claim(tag, day):
            self.add("events", day, tag, event="out-of-service")
            if self.claim(tag, day + DAY * days):
                self.add("events", day + DAY * days, tag, event="in-service")

    def shutdowns(self):
        """Some meet or overlap, some last only hours, and some say for themselves whether they are shutdowns."""
        for unit in "ABC":
            day = self.first
            while (day := day + DAY * self.chance.choice([25, 60, 110, 200])) < END:
                hours = self.odds(0.2)
                end = day + DAY * (0 if hours else self.chance.choice([1, 4, 12, 35]))
                said = {"shutdown": "yes" if hours else "no"} if self.odds(0.5 if hours else 0.15) else {}
                self.add("downtime", day, unit, "08:00" if hours else "", end=end, **said)
                if not hours and not said and self.odds(0.2):
                    self.add("downtime", max(end - DAY * self.chance.randrange(2), day + DAY), unit, end=end + DAY * 5)
                day = end

    def stops(self):
        self.shutdowns()
        for tag, life in self.lives.items():
            if self.odds(0.15):
                self.outage(tag, self.some_day(*life), self.chance.choice([2, 20, 100, 400]))

    def drips(self):
        for tag in self.tags("pump", "connector", "other", "relief-valve"):
            for _drip in range(self.chance.randrange(3)):
                day = self.some_day(*self.lives[tag])
                then = day + DAY * self.chance.choice([1, 3, 5, 6, 12])
                if self.claim(tag, day, then):
                    self.add("visual-checks", day, tag, seen="dripping")
                    self.chance.choice([self.passing, self.passing, self.failing, self.sight, self.mend])(tag, then)

    def mend(self, tag, day):
        self.add("repairs", day, tag, finished=day, finished_at="")

    def waits(self):
        """Leaks that wait for a shutdown, and are repaired in it or just after it."""
        for stop in [fact for fact in self.facts if fact.kind == "downtime" and self.odds(0.5)]:
            tags = [fact.who for fact in self.facts if fact.kind == "census" and fact["unit"] == stop.who]
            tag, day = self.chance.choice(tags or ["C00"]), stop.day - DAY * self.chance.choice([10, 20, 80])
            mended = stop["end"] + DAY * self.chance.choice([-1, -1, 0, 3])
            read = stop["end"] + DAY * self.chance.choice([4, 14, 15, 16])
            if self.claim(tag, day, mended, read) and (tag, day, "delay") not in self.busy:
                self.busy.add((tag, day, "delay"))
                self.add("readings", day, tag, ppm=20000)
                until, ground = stop.day + DAY * self.chance.choice([-1, 0, 60]), self.chance.choice(GROUNDS[::5])
                self.add("delay", day, tag, delay_until=until, delay_reason="Parts late", delay_ground=ground)
                self.mend(tag, mended)
                self.passing(tag, read)

    def long_waits(self):
        """Delays whose ground may end before the day given."""
        for tag in self.tags("pump", "valve"):
            day, pump = self.some_day(last=self.first + DAY * 150), tag in self.tags("pump")
            if self.odds(0.25) and (tag, day, "delay") not in self.busy and self.claim(tag, day):
                self.busy.add((tag, day, "delay"))
                self.add("readings", day, tag, ppm=20000)
                ground = self.chance.choice(["isolated", *["new-seal" if pump else "out-of-stock"] * 2])
                self.add("delay", day, tag, delay_until=END, delay_reason="Parts late", delay_ground=ground)
                if ground == "isolated":
                    self.outage(tag, day + DAY * self.chance.choice([-1, 15, 16]), 40)

    def near_things(self):
        """A pump's leak that is too slight for a repair and may grow, and a reading that its background may save."""
        day = self.some_day()
        if self.claim("C02", day, day + DAY * 9):
            self.add("readings", day, "C02", ppm=1500)
            self.add("readings", day + DAY * 9, "C02", ppm=self.chance.choice([1999, 2000, 2000]))
        if self.claim("C04", day):
            self.add("readings", day, "C04", ppm=510, background=self.chance.choice([10, 20, 20]))

    def openings(self):
        """Releases and opened connectors, some with a delay or a time out of service."""
        for tag in self.tags("relief-valve", "connector") * 2:
            day, relief = self.some_day(*self.lives[tag]), tag in self.tags("relief-valve")
            if not self.claim(tag, day):
                continue
            self.add("events", day, tag, event="release" if relief else "opened")
            if relief and self.odds(0.4):
                self.delay(tag, day + DAY * self.chance.choice([1, 5, 6]))
            if self.odds(0.5):
                self.outage(tag, day + DAY * self.chance.choice([1, 5, 6]), self.chance.choice([2, 20, 100]))
            if self.odds(0.4) and self.claim(tag, day + DAY * 2):
                self.failing(tag, day + DAY * 2)
            if self.claim(tag, then := day + DAY * self.chance.choice([3, 4, 8, 25, 100])):
                self.passing(tag, then)
                if relief and self.odds(0.6):
                    self.add("events", then, tag, event="new-disk")

    def walks(self):
        for tag in self.tags("pump", "compressor", "agitator", "open-ended-line"):
            day, last = self.lives[tag]
            while (day := day + DAY * self.chance.choice([1, 6, 7, 8, 30])) <= last:
                cells = self.chance.choice([{"seen": "clear"}] * 3 + [{"sensor": "normal"}, {"seen": "uncapped"}])
                if self.claim(tag, day):
                    self.add("visual-checks", day, tag, **cells)

    def settings(self):
        chosen = {"week_starts": self.chance.choice(WEEKDAYS), "ethylene_oxide_from": self.some_day()}
        return {name: value for name, value in chosen.items() if self.odds(0.7)}

    def write(self):
        parts = (
            self.census,
            self.stops,
            self.long_waits,
            self.waits,
            self.near_things,
            self.troubles,
            self.drips,
            self.openings,
            self.changes,
        )
        for part in (*parts, self.rounds, self.surveys, self.walks):
            part()
        if self.odds(0.6):
            self.add("units", self.first - DAY, "A", skip_periods="yes")
        start = self.first + DAY * self.chance.choice([0, 0, 45]) if self.odds(0.4) else None
        return History(self.rules, start, self.facts, self.settings())


class Mixed(American):
    """Its units, and the site itself, move between the packs of both countries."""

    packs = PACKS


def american(seed):
    return American(seed).write()


def mixed(seed):
    writer = Mixed(seed)
    writer.add("units", None, "B", rules=writer.chance.choice(PACKS))
    return writer.write()
