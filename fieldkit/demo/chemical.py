"""A synthetic US chemical plant under subpart H: an honest history, with a few faults planted in its last year."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

from fieldkit.demo.crews import PLACES, Crews
from fieldkit.demo.plant import write_sheets
from fieldkit.model.columns import Row
from fieldkit.model.periods import Period

UNITS = ("RXN", "DST")
_STREAMS = [
    {"stream": "ethylene", "toc": 1, "voc": 0.97, "methane": 0.01, "benzene": 0, "carcinogenic": "no"},
    {"stream": "benzene feed", "toc": 1, "voc": 1, "methane": 0, "benzene": 0.95, "carcinogenic": "yes"},
    {"stream": "heavy ends", "toc": 1, "voc": 1, "methane": 0, "benzene": 0, "carcinogenic": "no"},
]
_SERVICES = {"ethylene": "gas", "benzene feed": "light-liquid", "heavy ends": "heavy-liquid"}
# Of each unit: the tag's letters, how many, the type, the stream and the designation.
_EQUIPMENT = (
    ("V", 70, "valve", "ethylene", ""),
    ("V", 80, "valve", "benzene feed", ""),
    ("V", 10, "valve", "heavy ends", ""),
    ("C", 230, "connector", "benzene feed", ""),
    ("P", 7, "pump", "benzene feed", ""),
    ("P", 2, "pump", "benzene feed", "dual-seal+alarmed"),
    ("P", 1, "pump", "benzene feed", "sealless"),
    ("A", 1, "agitator", "benzene feed", ""),
    ("K", 1, "compressor", "ethylene", ""),
    ("PSV", 2, "relief-valve", "ethylene", ""),
    ("PSV", 1, "relief-valve", "ethylene", "rupture-disk"),
    ("OE", 5, "open-ended-line", "benzene feed", ""),
)
_DOCUMENTS = ("equipment", "designations", "exemptions", "plans", "sensors", "notices", "improvement")


def _days(count: int) -> timedelta:
    return timedelta(days=count)


class _History(Crews):
    def __init__(self, today: date) -> None:
        super().__init__(seed=11, today=today, spans_ppm=(500, 10_000))
        self.first, self._clocks, self._taken = (
            date(today.year - 2, 1, 1),
            dict[tuple[int, date], datetime](),
            set[str](),
        )
        self._census()
        for unit in UNITS:
            self._rounds(unit)
            self._visual_checks(unit)

    def _census(self) -> None:
        for unit in UNITS:
            rows = [(letters, *rest) for letters, count, *rest in _EQUIPMENT for _one in range(count)]
            for number, (letters, type_, stream, designation) in enumerate(rows, 1):
                row = {"tag": f"{unit}-{letters}{number:03}", "type": type_, "service": _SERVICES[stream], "unit": unit}
                row |= {"area": f"{unit}-{(number - 1) // 60 + 1}", "stream": stream, "designation": designation}
                row |= {
                    "location": f"{self.chance.choice(PLACES)}, line L-{number // 10 + 201}",
                    "sequence": str(number),
                }
                self.sheets["components"].append(row | {"access": "difficult" if number == 77 else "normal"})

    def those(self, unit: str, type_: str, designation: str = "") -> list[str]:
        rows = [row for row in self.sheets["components"] if row["service"] != "heavy-liquid"]
        return [
            row["tag"] for row in rows if (row["unit"], row["type"], row["designation"]) == (unit, type_, designation)
        ]

    def pick(self, unit: str, type_: str) -> str:
        """One that has never leaked, for a story of its own."""
        tag = next(tag for tag in self.those(unit, type_) if tag not in self._taken)
        self._taken.add(tag)
        return tag

    def take(self, tag: str, day: date, ppm: float) -> None:
        """Each unit has its own crew, which reads one component after another."""
        crew = UNITS.index(tag[:3]) + 1
        moment = self._clocks.get((crew, day), datetime.combine(day, time(8, 5)))
        self._clocks[crew, day] = moment = moment + timedelta(seconds=self.chance.randint(20, 60))
        self.read(crew, moment, tag, ppm, campaign=f"{day.year}-Q{(day.month + 2) // 3}")

    def repair(self, tag: str, day: date, ppm_after: int = 12) -> None:
        """It is re-checked on the next day."""
        if day < self.today:
            work = {"tag": tag, "started": day, "finished": day, "action": "tightened"}
            self.sheets["repairs"].append(work | {"work_order": f"WO-{2000 + len(self.sheets['repairs'])}"})
        self.take(tag, day + _days(1), ppm_after)

    def _round(self, tags: list[str], day: date, leaks: int) -> None:
        leaking = self.chance.sample([tag for tag in tags[20:] if tag not in self._taken], leaks)
        self._taken.update(leaking)
        for tag in tags:
            rise = min(round(self.chance.lognormvariate(2.5, 1.2)), 300) if self.chance.random() < 0.25 else 0
            self.take(tag, day, round(10 ** self.chance.uniform(2.8, 4.2)) if tag in leaking else 2 + rise)
        for tag in leaking:
            self.repair(tag, day + _days(2))
            self.take(tag, day + _days(30), 8)  # the follow-up

    def _rounds(self, unit: str) -> None:
        for month in Period(self.first, self.today).split("monthly"):
            self._round(self.those(unit, "pump") + self.those(unit, "agitator"), month.first + _days(4), leaks=0)
        for quarter in Period(self.first, self.today).split("quarterly"):
            self._round(self.those(unit, "valve"), quarter.first + _days(8), leaks=self.chance.choice([1, 1, 2]))
        for year in Period(self.first, self.today).split("annual"):
            self._round(self.those(unit, "connector"), year.first + _days(135), leaks=2)
            # No rule asks for these, but unread they would take the average factors.
            others = [row for row in self.sheets["components"] if row["type"] in ("compressor", "relief-valve")]
            self._round([row["tag"] for row in others if row["unit"] == unit], year.first + _days(220), leaks=0)

    def check(self, tag: str, day: date, clock: str = "07:00", **results: str) -> None:
        if day < self.today:
            self.sheets["visual-checks"].append(
                {"tag": tag, "time": f"{day} {clock}", **results, "technician": "TECH-3"}
            )

    def _visual_checks(self, unit: str) -> None:
        pumps = self.those(unit, "pump") + self.those(unit, "pump", "dual-seal+alarmed") + self.those(unit, "agitator")
        (compressor,) = self.those(unit, "compressor")
        for day in (self.first + _days(count) for count in range((self.today - self.first).days)):
            self.check(compressor, day, sensor="normal")
            for tag in pumps if day.weekday() == 2 or day == self.first else ():
                self.check(tag, day, seen="clear")

    def delay(self, tag: str, found: date, decision: Row) -> None:
        self.take(tag, found, 4200)
        self.repair(tag, found + _days(1), ppm_after=3100)
        self.sheets["repairs"].append({"tag": tag, "delay_decided": found + _days(3), **decision})


def _stories(history: _History, year: int) -> None:
    """What a well-run plant meets with, and handles by the rules."""
    sheets, (valve, relief, pump) = history.sheets, (history.pick("RXN", t) for t in ("valve", "relief-valve", "pump"))
    shutdown = {"delay_until": date(year, 9, 21), "delay_ground": "shutdown", "delay_approver": "MANAGER-1"}
    history.delay(valve, date(year, 5, 20), shutdown | {"delay_reason": "The valve cannot be isolated"})
    for reading in sheets["readings"]:
        if reading["tag"] == valve and reading["time"].date() in Period.of(year, 3):
            reading["ppm"] = 3600
    sheets["downtime"].append({"unit": "RXN", "start": date(year, 9, 15), "end": date(year, 9, 22)})
    sheets["repairs"].append(
        {"tag": valve, "started": date(year, 9, 17), "finished": date(year, 9, 18), "action": "repacked"}
    )
    history.take(valve, date(year, 9, 24), 6)
    sheets["events"].append({"tag": relief, "time": date(year, 3, 18), "event": "release", "note": "4 minutes, 30 lb"})
    history.take(relief, date(year, 3, 20), 14)
    history.check(pump, date(year, 6, 17), "13:00", seen="dripping")
    history.repair(pump, date(year, 6, 19))


def _faults(history: _History, year: int) -> None:
    """A late first attempt, a delay with no ground, a week with no looks, and a line left open."""
    late, delayed = history.pick("DST", "valve"), history.pick("DST", "connector")
    history.take(late, date(year, 2, 18), 2300)
    history.repair(late, date(year, 2, 26))
    history.delay(
        delayed, date(year, 10, 20), {"delay_until": date(year, 12, 15), "delay_reason": "No budget this month"}
    )
    history.repair(delayed, date(year, 11, 18))
    week = Period(date(year, 8, 11), date(year, 8, 17))
    history.sheets["visual-checks"][:] = [
        row
        for row in history.sheets["visual-checks"]
        if not (row["tag"].startswith("DST-P") and date.fromisoformat(row["time"][:10]) in week)
    ]
    history.check(history.pick("RXN", "open-ended-line"), date(year, 4, 22), "14:00", seen="uncapped")


def chemical_sheets(folder: Path, today: date) -> dict[str, Path]:
    history = _History(today)
    _stories(history, today.year - 1)
    _faults(history, today.year - 1)
    history.sheets["streams"] = _STREAMS
    history.sheets["units"] = [{"unit": unit, "new_source": "no"} for unit in UNITS]
    history.sheets["documents"] = [
        {"item": item, "reference": f"LDAR-{number:02} (synthetic)", "role": "Environment manager"}
        for number, item in enumerate(_DOCUMENTS, 1)
    ]
    return write_sheets(folder, history.sheets)
