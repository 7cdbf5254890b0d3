"""A synthetic plant's technicians, who calibrate before they read."""

import random
from collections import defaultdict
from datetime import date, datetime, timedelta

from fieldkit.model.columns import Row

PLACES = ("at grade", "first deck", "pipe rack", "behind the exchanger", "by the stairs", "pump row")


class Crews:
    def __init__(self, seed: int, today: date, spans_ppm: tuple[int, ...]) -> None:
        self.chance, self.today, self.spans_ppm = random.Random(seed), today, spans_ppm
        self.sheets: dict[str, list[Row]] = defaultdict(list)
        self._calibrated: set[tuple[int, date]] = set()
        self._certified: dict[int, date] = {}

    def calibrate(self, crew: int, day: date) -> None:
        if (crew, day) in self._calibrated:
            return
        self._calibrated.add((crew, day))
        tests = [("daily", 0, "07:40")]
        for n, gas in enumerate(self.spans_ppm):
            tests += [("daily", gas, f"07:{43 + n}"), ("drift", gas, f"16:{30 + n}")]
        if not timedelta() <= day - self._certified.get(crew, date.min) < timedelta(days=60):
            self._certified[crew] = day
            tests += [
                (test, self.spans_ppm[0], f"07:{minute + n}")
                for test, minute in (("precision", 10), ("response", 20))
                for n in range(3)
            ]
        for test, gas, clock in tests:
            value = (
                {"seconds": round(self.chance.uniform(3, 4.5), 1)}
                if test == "response"
                else {"reading_ppm": round(gas * self.chance.gauss(1, 0.015))}
            )
            cylinder = {"cylinder": f"CYL-{day.year}", "cylinder_expiry": date(day.year + 1, 6, 30)} if gas else {}
            self.sheets["calibrations"].append(
                {
                    "instrument": f"FID-{crew}",
                    "time": f"{day} {clock}",
                    "test": test,
                    "gas_ppm": gas,
                    "technician": f"TECH-{crew}",
                }
                | value
                | cylinder
            )

    def read(
        self, crew: int, moment: datetime, tag: str, ppm: float, *, campaign: str = "", background: float = 2
    ) -> None:
        if moment.date() < self.today:
            self.calibrate(crew, moment.date())
            who = {"technician": f"TECH-{crew}", "instrument": f"FID-{crew}"}
            self.sheets["readings"].append(
                {"tag": tag, "time": moment, "ppm": ppm, "background": background, **who, "campaign": campaign}
            )
