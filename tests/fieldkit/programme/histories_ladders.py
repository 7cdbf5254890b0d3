"""Seeded histories of units that are read in whole rounds, so that they climb the ladders and fall off them."""

from datetime import date

from tests.fieldkit.programme.histories import END, Fact, History, Writer
from tests.fieldkit.programme.histories_us import American
from tests.fieldkit.programme.reference_packs import DAY, months_later, period

PLAIN = {"service": "gas", "unit": "A", "area": "N", "stream": "BZ", "access": "normal"}


def crowded(seed):
    """One unit of 50 valves, where one leak is exactly 2% and five unread leave exactly 90%."""
    writer = (American if seed % 2 else Writer)(seed // 2)
    writer.first, chance = date(2024, 7, 1), writer.chance
    writer.facts.append(Fact("units", None, "A", cells={"skip_periods": "yes"}))
    writer.streams()
    for number in range(50):
        writer.add(
            "census",
            None,
            f"C{number:02}",
            type="valve",
            service="gas",
            unit="A",
            area="N",
            stream="BZ",
            access="normal",
        )
        writer.lives[f"C{number:02}"] = (writer.first, END)
    for day in (
        date(2024, 7, 9),
        date(2024, 8, 9),
        date(2024, 10, 9),
        *(date(2025, month, 9) for month in (1, 4, 7, 10)),
    ):
        leaks, reasons, unread = chance.choice(
            [(0, 0, 0), (0, 5, 0), (0, 5, 0), (1, 0, 0), (1, 0, 0), (0, 6, 0), (1, 1, 0), (2, 0, 0), (0, 0, 1)]
        )
        for place, tag in enumerate(chance.sample(list(writer.lives), 50)):
            if place < leaks:
                writer.leak(tag, day)
            elif place < leaks + reasons:
                writer.add("readings", day, tag, reason="INACC")
            elif place >= leaks + reasons + unread and writer.claim(tag, day):
                writer.passing(tag, day)
    return History(writer.rules, None, writer.facts)


class Rounds(American):
    """One unit of one type of component. Packs with scaled figures make one leak in a dozen a near thing."""

    def __init__(self, seed, rules, first, kind, count):
        super().__init__(seed)
        self.rules, self.first = rules, first + DAY * self.chance.choice([0, self.chance.randrange(300)])
        self.streams()
        for number in range(count + self.chance.randrange(3)):
            tag, enrolled = f"C{number:02}", self.some_day() if number >= count else None
            access = "difficult" if enrolled and self.odds(0.2) else "normal"
            self.add("census", enrolled, tag, type=kind, **PLAIN | {"access": access})
            removed = self.some_day(enrolled) + DAY if number < 2 and self.odds(0.3) else None
            self.lives[tag] = (enrolled or self.first, min(removed - DAY, END) if removed else END)
            if removed:
                self.add("removal", removed, tag)

    def mended(self, tag, day):
        self.add("readings", day, tag, "08:00", ppm=20000)
        self.add("repairs", day, tag, "09:00", finished=day, finished_at="10:00")
        self.add("readings", day, tag, "11:00", ppm=5)

    def stuck(self, tag, day):
        self.add("readings", day, tag, ppm=20000)
        until = day + DAY * self.chance.choice([100, 200, 500])
        ground = self.chance.choice(["shutdown", "shutdown", "shutdown", "purge"])
        self.add("delay", day, tag, delay_until=until, delay_reason="Parts late", delay_ground=ground)
        if self.claim(tag, until):
            self.add("repairs", until, tag, "09:00", finished=until, finished_at="10:00")
            self.add("readings", until, tag, "11:00", ppm=5)

    def twice(self, tag, day):
        """It leaks again at the reading that its repair called for, and then stays tight."""
        self.mended(tag, day)
        again = day + DAY * self.chance.choice([20, 85])
        if self.claim(tag, again, again + DAY * 3):
            self.mended(tag, again)
            self.add("readings", again + DAY * 3, tag, ppm=5)

    def round(self, first, last, leaks, share=1):
        tags = self.chance.sample(list(self.lives), round(len(self.lives) * share))
        reasons = self.chance.choice([0] * 8 + [1, 2])
        for place, tag in enumerate(tags):
            if not self.claim(tag, day := self.between(first, last)):
                continue
            if place < leaks:
                self.chance.choice([self.mended, self.mended, self.stuck, self.twice])(tag, day)
            elif place < leaks + reasons:
                self.add("readings", day, tag, reason="INACC")
            else:
                self.add("readings", day, tag, ppm=5)

    def elect(self, name):
        for day, value in zip(self.change_days(self.chance.choice([0, 1, 2])), ("no", "yes"), strict=False):
            self.add("units", day, "A", **{name: value})

    def history(self):
        return History(self.rules, self.first if self.odds(0.5) else None, self.facts)


def valves(seed):
    """Three years of valves. Every tenth history has enough of them for us-hon itself to go monthly."""
    rules, large = ("us-vva", "small-hon", "small-vvb", "us-hon", "small-hon")[seed % 5], seed % 10 == 8
    writer = Rounds(seed, rules, date(2024 if large else 2022, 7, 1), "valve", 251 if large else 10)
    chance, scale = writer.chance, 2 if large else 1
    writer.add("units", chance.choice([None, None, writer.some_day()]), "A", skip_periods="yes")
    writer.elect("skip_periods")
    if writer.odds(0.4):
        writer.add("units", writer.some_day(), "A", valve_improvement="yes")
    if writer.odds(0.3):
        writer.add("downtime", day := writer.some_day(), "A", end=day + DAY * chance.choice([10, 200]))
    day, troubled = writer.first, chance.choice([0.05, 0.2, 0.4])
    # From some month on it may skip most quarters, whether or not it has earned that.
    skips_from = chance.choice([9, 18, 21, 48])
    for month in range(48):
        usual = 0.3 if month >= skips_from else 0.95
        last = period("monthly", day)[1]
        if day <= END and writer.odds(1 if month < 2 else usual if day.month % 3 == 1 else usual / 6):
            writer.round(day, last, scale * chance.choice([1, 1, 2, 3, 5]) if writer.odds(troubled) else 0)
        day = last + DAY
    return writer.history()


def connectors(seed):
    """Twelve years of connectors, with a whole round or a part of one in most years."""
    rules = ("us-vvb", "small-hon", "small-vvb", "us-hon")[seed % 4]
    writer = Rounds(seed, rules, date(2014, 1, 1), "connector", 10)
    day, chance = writer.first, writer.chance
    while day <= END:
        leaks = chance.choice([0, 0, 0, 0, 1, 1, 2])
        share = 1 if day == writer.first else chance.choice([1, 1, 1, 0.6, 0.3, 0])
        writer.round(day, day + DAY * chance.choice([20, 150]), leaks, share)
        day = months_later(day, chance.choice([5, 12, 12, 12, 24, 50]))
    return writer.history()
