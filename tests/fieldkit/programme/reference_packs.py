"""The rule packs and the calendar, as the reference reads them."""

import calendar
import tomllib
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import holidays

DAY = timedelta(days=1)
HOLIDAYS = holidays.country_holidays("IT", subdiv="TA")
FOLDER = Path(__file__).parents[3] / "fieldkit/programme/rule_packs"
MONTHS = {"monthly": 1, "bimonthly": 2, "quarterly": 3, "semiannual": 6, "annual": 12}
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# A site's own packs, whose figures let a dozen components reach steps that would otherwise take hundreds.
OWN = {
    "small-hon": """
        name = "small-hon"
        extends = "us-hon"
        [reduction]
        source = "40 CFR, scaled"
        percent = 20
        semiannual_under = 10
        annual_under = 5
        nonrepairable_percent = 10
        monthly_from_valves = 10
        [connectors]
        source = "40 CFR, scaled"
        nonrepairable_percent = 10
        steps = [
            { after = [1], under = 10, years = 2 },
            { after = [2, 4], under = 10, years = 4 },
            { after = [4], under = 25, years = 2 },
        ]
    """,
    "small-vvb": """
        name = "small-vvb"
        extends = "us-vvb"
        [reduction]
        source = "40 CFR, scaled"
        percent = 10
        [connectors]
        source = "40 CFR, scaled"
        steps = [
            { under = 10, years = 8, half_years = 4, half_percent = 20, rest_months = 6 },
            { under = 20, years = 4 },
        ]
    """,
}


def merged(base, own):
    return base | {
        key: merged(base.get(key, {}), value) if isinstance(value, dict) else value for key, value in own.items()
    }


@cache
def pack(name):
    own = tomllib.loads(OWN.get(name) or (FOLDER / f"{name}.toml").read_text("utf-8"))
    base = pack(own["extends"]) if "extends" in own else {}
    lists = {key: own.get(key, []) + base.get(key, []) for key in ("monitoring", "on_event", "equipment", "grounds")}
    return merged(base, own) | lists


class Profile:
    """The rules of one pack that fit one sort of component."""

    def __init__(self, name, kind, service, access, designations, carcinogenic, cmr):
        def fits(rule):
            return (
                kind in rule.get("types", [kind])
                and service in rule.get("services", [service])
                and access in rule.get("access", [access])
                and rule.get("carcinogenic", carcinogenic) == carcinogenic
                and ("designations" not in rule or designations & set(rule["designations"]))
                and not designations & set(rule.get("without", []))
            )

        self.rules = rules = pack(name)
        self.carcinogenic = carcinogenic
        self.equipment = next(filter(fits, rules["equipment"]), {})
        self.grounds = {rule["ground"]: rule for rule in reversed(rules["grounds"]) if fits(rule)}
        self.monitoring = {rule.get("duty", "routine"): rule for rule in reversed(rules["monitoring"]) if fits(rule)}
        after, self.events = rules["after"], {}
        if after["release"]:
            self.events |= {event: {"days": 0} for event in ("release", "reset")}
        if after["maintenance"]:
            days = {"days": after["days"], "working_days": rules["repair"]["working_days"]}
            self.events |= {"maintenance": days, "replacement": days}
        self.events |= {event: rule for rule in reversed(rules["on_event"]) if fits(rule) for event in rule["events"]}
        table = (cmr and rules["leak"].get("cmr_ppm")) or rules["leak"]["ppm"]
        self.ppm = self.equipment.get("ppm", table.get(kind, table["default"]))
        self.at_threshold = self.equipment.get("at_threshold", rules["leak"]["at_threshold"])
        self.sign = self.equipment.get("sign", "leak")

    def too_high(self, reading):
        if "ppm" not in reading.cells:
            return False
        ppm = reading["ppm"] - (reading.get("background", 0) if self.equipment.get("above_background") else 0)
        return bool(reading.get("over_range")) or (ppm >= self.ppm if self.at_threshold else ppm > self.ppm)


profile = cache(Profile)


def later(day, days, working=False):
    if not working:
        return day + DAY * days
    while days:
        day += DAY
        days -= day.weekday() < 5 and day not in HOLIDAYS
    return day


def months_later(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def period(frequency, day, week_starts="monday"):
    if frequency == "daily":
        return day, day
    if frequency == "weekly":
        first = day - DAY * ((day.weekday() - WEEKDAYS.index(week_starts)) % 7)
        return first, first + DAY * 6
    if frequency == "biennial":
        return date(day.year, 1, 1), date(day.year + 1, 12, 31)
    if frequency == "twice-quarterly":
        first, last = period("quarterly", day)
        middle = date(day.year, first.month + 1, 15)
        return (first, middle) if day <= middle else (middle + DAY, last)
    before = (day.month - 1) // MONTHS[frequency] * MONTHS[frequency]
    after = before + MONTHS[frequency]
    return date(day.year, before + 1, 1), date(day.year + after // 12, after % 12 + 1, 1) - DAY
