"""A slow ledger of duties that lives through a history one day at a time.

It was written from the docs and the rule packs, and not from the product's code, so that the two can check each other.
"""

import tomllib
from collections import defaultdict
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tests.fieldkit.programme.reference_leaks import DAY, Duty, Work

PACKS = Path(__file__).parents[3] / "fieldkit/programme/rule_packs"
MONTHS = {"monthly": 1, "bimonthly": 2, "quarterly": 3, "semiannual": 6, "annual": 12}


@cache
def pack(name):
    own = tomllib.loads((PACKS / f"{name}.toml").read_text("utf-8"))
    base = pack(own["extends"]) if "extends" in own else {}
    return base | {key: base.get(key, {}) | value if isinstance(value, dict) else value for key, value in own.items()}


def period(frequency, day):
    if frequency == "biennial":
        return date(day.year, 1, 1), date(day.year + 1, 12, 31)
    if frequency == "twice-quarterly":
        first, last = period("quarterly", day)
        middle = date(day.year, first.month + 1, 15)
        return (first, middle) if day <= middle else (middle + DAY, last)
    before = (day.month - 1) // MONTHS[frequency] * MONTHS[frequency]
    after = before + MONTHS[frequency]
    return date(day.year, before + 1, 1), date(day.year + after // 12, after % 12 + 1, 1) - DAY


class Row(NamedTuple):
    """A duty as text, with no `done` as an empty string, so that rows can be sorted."""

    tag: str
    unit: str
    duty: str
    opens: str
    due: str
    done: str
    state: str


class Plan(NamedTuple):
    name: str
    frequency: str
    first_month: bool = False


class Unit:
    def __init__(self):
        self.ogi, self.down = None, []
        self.frequency, self.run, self.earned = "quarterly", 0, date.min


class Component:
    def __init__(self, tag):
        self.tag, self.fields = tag, {}
        self.removed = self.out = self.released = False
        self.looks, self.reasons, self.leaks, self.duties = [], [], [], []
        self.follow_ups = []  # Those still waiting, each with its event.
        self.plan = self.current = None
        self.running = []  # The duties of the present plan.
        self.ran = date.min  # The last day on which it was in service.
        self.monthly, self.clean = True, 0
        self.repairs = {}  # The leak of each repair under way.
        self.began, self.last_look = date.min, ""

    @property
    def leak(self):
        return self.leaks[-1] if self.leaks and not self.leaks[-1].closed else None


class Plant(Work):
    """`seen` collects the names of the rules that came into play."""

    def __init__(self, history, today):
        self.today, self.seen = today, set()
        facts = history.until(today).facts
        self.days = defaultdict(list)
        for fact in facts:
            self.days[fact.day].append(fact)
            if fact.kind == "repairs" and fact.get("finished") not in (None, fact.day):
                self.days[fact["finished"]].append(fact)
        self.rules, self.streams, self.units, self.components = pack(history.rules), {}, defaultdict(Unit), {}
        self.fixed_start = history.start
        looked = [fact.day for fact in facts if fact.kind in ("readings", "ogi")]
        enrolled = [fact.day for fact in facts if fact.kind == "census" and fact.day]
        self.start = history.start or min(looked or enrolled or [today])
        self.register(self.days.pop(None, []))
        self.day = min([self.start, *self.days])
        while self.day <= today:
            self.live(self.days.get(self.day, []))
            self.day += DAY
        self.day = today
        for one in self.components.values():
            self.look_ahead(one)

    def ledger(self):
        rows = []
        for one in self.components.values():
            first = self.fixed_start or date.min
            duties = [duty for duty in one.duties if duty.due >= first]
            duties += [duty for leak in one.leaks if (leak.closed or date.max) >= first for duty in leak.duties]
            rows += [(d.tag, d.unit, d.name, d.opens, d.due, d.done, d.state(self.today)) for d in duties]
        return sorted(Row(*(str(cell or "") for cell in row)) for row in rows)

    def live(self, facts):
        self.register(facts)
        for one in self.components.values():
            if facts:
                self.work(one, facts)
            self.follow(one, facts)
            if self.day >= self.start:
                self.recur(one, facts)
        if (self.day + DAY).day == 1 and self.day < self.today:
            for name, unit in list(self.units.items()):
                if period(unit.frequency, self.day)[1] == self.day >= self.start:
                    self.judge(name, unit)
            for one in self.components.values():
                self.end_month(one)

    def register(self, facts):
        for fact in sorted(facts, key=lambda fact: fact.kind != "census"):
            if fact.kind in ("census", "components"):
                self.components.setdefault(fact.who, Component(fact.who)).fields.update(fact.cells)
            elif fact.kind == "removal":
                self.components[fact.who].removed = True
            elif fact.kind == "streams":
                self.streams.setdefault(fact.who, {}).update(fact.cells)
            elif fact.kind == "units":
                self.units[fact.who].ogi = None if fact["ogi_frequency"] == "method-21" else fact["ogi_frequency"]
            elif fact.kind == "downtime":
                self.units[fact.who].down.append((fact.day, fact["end"]))
            elif fact.kind == "rules":
                self.rules = pack(fact.who)

    # What holds for a component today.

    def carcinogenic(self, one):
        return self.streams[one.fields["stream"]]["carcinogenic"] == "yes"

    def in_programme(self, one):
        return not one.removed and self.streams[one.fields["stream"]]["in_programme"] == "yes"

    def rule(self, one):
        if not self.in_programme(one):
            return {}
        own = one.fields
        for rule in self.rules["monitoring"]:
            if (
                ("types" not in rule or own["type"] in rule["types"])
                and ("services" not in rule or own["service"] in rule["services"])
                and ("access" not in rule or own["access"] in rule["access"])
                and ("carcinogenic" not in rule or rule["carcinogenic"] == self.carcinogenic(one))
            ):
                return rule
        return {}

    def plan(self, one):
        rule, unit = self.rule(one), self.units[one.fields["unit"]]
        if unit.ogi and self.in_programme(one):
            return Plan("ogi", unit.ogi)
        if "frequency" not in rule:
            return None
        if "monthly_until_clean" in rule and one.monthly:
            return Plan("routine", "monthly")
        frequency = unit.frequency if rule.get("reducible") else rule["frequency"]
        return Plan("routine", frequency, frequency == "quarterly" and rule.get("first_month", False))

    def pool(self, one):
        """The unit whose percentage it counts in."""
        unit = one.fields["unit"]
        return unit if self.rule(one).get("reducible") and not self.units[unit].ogi else None

    def down(self, one, day):
        return any(start <= day < end for start, end in self.units[one.fields["unit"]].down)

    def stopped(self, one, facts):
        """Whether it stood still for all of today."""
        ran_a_while = any(fact.who == one.tag and fact.get("event") == "out-of-service" and fact.at for fact in facts)
        return (one.out and not ran_a_while) or self.down(one, self.day)

    def owe(self, one, plan, day):
        opens, due = period(plan.frequency, day)
        if plan.first_month:
            due = period("monthly", opens)[1]
        return Duty(one.tag, one.fields["unit"], plan.name, opens, due)

    def recur(self, one, facts):
        plan, duty = self.plan(one), one.current
        if duty and self.day > duty.due:
            duty = None
        elif duty and plan != one.plan:
            if not duty.done and plan:
                self.seen.add("a duty gave way")
                one.duties[:] = [other for other in one.duties if other is not duty]
            duty.excused = not duty.done
            duty = None
        elif duty and duty.done and plan.frequency == "biennial" and self.day.year > duty.done.year:
            duty = None
        if plan != one.plan:
            one.running = []
        fresh = plan and not duty and self.owe(one, plan, self.day)
        if fresh and fresh.due >= self.day:
            duty, one.began = fresh, self.day
            # A frequency that comes back within its period brings back the same duty.
            one.duties[:] = [
                old for old in one.duties if (old.name, old.opens, old.due) != (duty.name, duty.opens, duty.due)
            ]
            one.duties.append(duty)
            one.running.append(duty)
            self.seen.add(f"{plan.name} {plan.frequency}")
            duty.done = next(
                (look.day for look in one.looks if look.name == duty.name and look.day >= duty.opens), None
            )
        one.plan, one.current = plan, duty
        if not self.stopped(one, facts):
            one.ran = self.day
        # A duty goes with the component to another unit even once it is met.
        for running in one.running[-2:]:
            if self.day <= running.due:
                running.unit = one.fields["unit"]
        if duty and not duty.done:
            if facts and any(look.day == self.day and look.name == duty.name for look in one.looks):
                duty.done = self.day
            elif one.ran < one.began and (self.day == duty.due or self.known_down(one, duty.due)):
                self.seen.add("a period out of service")
                duty.excused = True

    def look_ahead(self, one):
        duty, plan = one.current, self.plan(one)
        if not plan or (duty and duty.state(self.today) == "open"):
            return
        self.end_month(one)
        was, plan = plan, self.plan(one)
        if self.today < self.start:
            day = self.start
        elif plan != was:
            day = period("monthly", self.today)[1] + DAY
        elif plan.frequency == "biennial":
            day = date((duty.done or duty.due).year + 1, 1, 1)
        else:
            day = period(plan.frequency, self.today)[1] + DAY
        while True:
            duty = self.owe(one, plan, day)
            if duty.due >= day and not any(look.name == duty.name and look.day >= duty.opens for look in one.looks):
                # None is listed if a stop would excuse it.
                if not (
                    one.out
                    or all(self.down(one, duty.opens + DAY * n) for n in range((duty.due - duty.opens).days + 1))
                ):
                    one.duties.append(duty)
                return
            day = period("annual" if plan.frequency == "biennial" else plan.frequency, day)[1] + DAY

    def end_month(self, one):
        looks = [look for look in one.looks if look.day >= self.day.replace(day=1)]
        if any(look.failed for look in looks):
            one.monthly, one.clean = True, 0
        else:
            one.clean = one.clean + 1 if any(look.name == "routine" for look in looks) else 0
            one.monthly = one.monthly and one.clean < 2

    def judge(self, name, unit):
        first, rules = period(unit.frequency, self.day)[0], self.rules["reduction"]
        counted = read = explained = leaking = 0
        for one in self.components.values():
            looks = [look for look in one.looks if look.day >= first and look.name == "routine"]
            if ((looks and looks[0].pool) or self.pool(one)) != name or one.ran < first:
                continue
            delayed = rules["delayed_leak"] and any(
                min(leak.delayed_to or date.min, leak.closed or date.max) >= first for leak in one.leaks
            )
            counted += 1
            read += bool(looks)
            explained += not looks and any(day >= first for day in one.reasons)
            leaking += delayed or any(look.failed for look in [look for look in looks if not look.recheck] or looks)
        if not counted:
            return
        few = 100 * leaking <= rules["percent"] * read if rules["at_limit"] else 100 * leaking < rules["percent"] * read
        was = unit.frequency
        if leaking and 100 * leaking == rules["percent"] * read:
            self.seen.add(f"exactly at the limit, and {'good' if few else 'bad'}")
        if few and explained and read + explained == counted:
            self.seen.add("reasons for the rest" if 100 * read >= rules["read_percent"] * counted else "too few read")
        if not (few and 100 * read >= rules["read_percent"] * counted and read + explained == counted):
            unit.frequency, unit.run = "quarterly", 0
        elif first > unit.earned:
            unit.run += 1
            if unit.run >= rules["semiannual_after"]:
                unit.frequency = "annual" if unit.run >= rules["annual_after"] else "semiannual"
        if unit.frequency != was:
            self.seen.add(f"{was} to {unit.frequency}")
            unit.earned = self.day if unit.run else date.min
