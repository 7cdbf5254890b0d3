"""The synthetic plant's census, and years of honest monitoring on it. No real site or person is behind any of it."""

from datetime import date, datetime, time, timedelta

from fieldkit.demo.crews import PLACES, Crews
from fieldkit.model.columns import Row
from fieldkit.model.periods import Period
from fieldkit.programme.calendar import WorkCalendar

HOLIDAYS = "IT-TA"
CAMERA = {"camera": "OGI-1", "lens": "23 mm"}
# Each unit's size, and its streams with their service.
UNITS = {
    "CDU": (240, {"crude": "light-liquid", "naphtha": "light-liquid", "fuel-gas": "gas", "gasoil": "heavy-liquid"}),
    "REF": (160, {"reformate": "light-liquid", "fuel-gas": "gas"}),
    "LPG": (100, {"lpg": "gas"}),
    "BLD": (90, {"petrol": "light-liquid", "gasoil": "heavy-liquid"}),
}
_TYPES = {
    "valve": ("V", 38),
    "flange": ("F", 40),
    "connector": ("C", 12),
    "pump": ("P", 4),
    "relief-valve": ("PSV", 3),
    "open-ended-line": ("OE", 3),
}


class History(Crews):
    def __init__(self, seed: int, first_year: int, today: date) -> None:
        super().__init__(seed, today, spans_ppm=(10_000,))
        self.calendar = WorkCalendar(HOLIDAYS)
        self._census()
        self.quarters = Period(date(first_year, 1, 1), today).split("quarterly")
        for quarter in self.quarters:
            self._campaign(quarter.first)
        for period in Period(date(first_year, 1, 1), today).split("bimonthly"):
            self._survey(self.calendar.add(period.first, 8))

    def _census(self) -> None:
        for unit, (size, streams) in UNITS.items():
            for number in range(1, size + 1):
                type_ = self.chance.choices(list(_TYPES), [weight for _prefix, weight in _TYPES.values()])[0]
                stream = list(streams)[number // 20 % len(streams)] if unit != "REF" or number > 120 else "reformate"
                type_ = "compressor" if type_ == "pump" and streams[stream] == "gas" else type_
                row = {
                    "tag": f"{unit}-{_TYPES.get(type_, 'K')[0]}{number:03}",
                    "type": type_,
                    "service": streams[stream],
                    "unit": unit,
                }
                row |= {
                    "area": f"{unit}-{(number - 1) // 40 + 1}",
                    "line": f"L-{number // 10 + 101}",
                    "stream": stream,
                    "pid": f"{unit}-PID-{number // 60 + 1}",
                }
                row |= {
                    "location": f"{self.chance.choice(PLACES)}, line L-{number // 10 + 101}",
                    "sequence": str(number),
                }
                row |= {
                    "size_in": self.chance.choice(['3/4"', '1"', '2"', '2"', "DN80", '6"']),
                    "power_kw": "15" if type_ == "pump" else "",
                }
                self.sheets["components"].append(row | {"access": "difficult" if number % 47 == 0 else "normal"})

    def repair(self, row: Row, found: date, wait: int = 2) -> None:
        """A repair that starts after `wait` working days, or at once on the carcinogenic stream, and its re-check."""
        start = found if row["stream"] == "reformate" else self.calendar.add(found, wait)
        finish = self.calendar.add(start, 2)
        if start < self.today:
            action = self.chance.choice(["packing tightened", "gasket replaced", "bolts retightened"])
            work = {
                "tag": row["tag"],
                "started": start,
                "finished": finish if finish < self.today else "",
                "action": action,
            }
            self.sheets["repairs"].append(work | {"work_order": f"WO-{1000 + len(self.sheets['repairs'])}"})
        # Re-checks have a crew of their own, which gives each unit two hours, so that it is never in two at once.
        hour = 8 + 2 * list(UNITS).index(row["unit"])
        moment = datetime.combine(self.calendar.add(finish, 2), time(hour)) + timedelta(
            seconds=int(row["sequence"]) * 23
        )
        self.read(3, moment, row["tag"], self.chance.randint(4, 90))

    def _campaign(self, first: date) -> None:
        """Every component in the second quarter, and those on the carcinogenic stream in the others."""
        campaign = f"{first.year}-Q{first.month // 3 + 1}"
        for index, unit in enumerate(UNITS):
            rows = [
                row
                for row in self.sheets["components"]
                if row["unit"] == unit and (first.month == 4 or row["stream"] == "reformate")
            ]
            day = self.calendar.add(first, 10 + index)
            for crew in (1, 2):
                moment, background = datetime.combine(day, time(8, 5)), self.chance.choice([1, 2, 3])
                for row in rows[(crew - 1) * len(rows) // 2 : crew * len(rows) // 2]:
                    luck, ppm = self.chance.random(), background
                    if luck < (0.004 if row["stream"] == "reformate" else 0.014):
                        ppm = round(10 ** self.chance.uniform(4.05, 4.68))
                        self.repair(row, day)
                    elif luck < 0.25:
                        ppm += min(round(self.chance.lognormvariate(3, 1.9)), self.chance.randint(2000, 9800))
                    # A technician passes clean components quickly, and stays longer where the reading rises.
                    quick = row["type"] in ("flange", "connector") and ppm < 50
                    moment += timedelta(seconds=self.chance.randint(3, 8) if quick else self.chance.randint(20, 70))
                    self.read(crew, moment, row["tag"], ppm, campaign=campaign, background=background)

    def _survey(self, day: date) -> None:
        if day < self.today:
            check = {
                "gas": "propane",
                "purity": 99.5,
                "flow_g_h": 55,
                "distance_m": 6,
                "seen": "yes",
                "technician": "TECH-4",
            }
            self.sheets["ogi-checks"].append({"time": f"{day} 08:10", **CAMERA, **check})
            self.sheets["ogi"].append(
                {"time": f"{day} 09:00", **CAMERA, "distance_m": 5, "unit": "LPG", "technician": "TECH-4"}
            )
