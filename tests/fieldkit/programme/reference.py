"""A slow ledger of duties that lives through a history one day at a time.

It was written from the docs and the rule packs, and not from the product's code, so that the two can check each other.
"""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from tests.fieldkit.programme.reference_ladders import SCHEMES, Plan
from tests.fieldkit.programme.reference_leaks import Duty
from tests.fieldkit.programme.reference_packs import DAY, months_later, pack, period, profile
from tests.fieldkit.programme.reference_work import Work

REGISTER = ("census", "components", "removal", "streams", "units", "rules")


class Row(NamedTuple):
    """A duty as text, with no `done` as an empty string, so that rows can be sorted."""

    tag: str
    unit: str
    duty: str
    opens: str
    due: str
    done: str
    state: str


class Unit:
    def __init__(self, name):
        self.name, self.fields, self.stops = name, {}, []
        self.ladders, self.packs = {}, {}  # By scheme.

    @property
    def ogi(self):
        frequency = self.fields.get("ogi_frequency")
        return None if frequency == "method-21" else frequency

    def shutdowns(self):
        """The first day, last day and restart of each. A stop with a time of day lasts a few hours of one day."""
        found = []
        for stop in self.stops:
            if stop.get("shutdown", "no" if stop.at else "yes") == "no":
                continue
            first, last, restart = stop.day, stop["end"] - DAY * (not stop.at), stop["end"]
            if found and first <= found[-1][2]:
                first, last, restart = found[-1][0], max(last, found[-1][1]), max(restart, found.pop()[2])
            found.append((first, last, restart))
        return found


class Units(dict):
    def __missing__(self, name):
        return self.setdefault(name, Unit(name))


class Track:
    """One component's recurring duties of one name. Surveys take the place of readings on the routine one."""

    def __init__(self):
        self.plan = self.current = None
        self.running = []  # The duties of the present plan.
        self.began = date.min


class Component:
    def __init__(self, tag, day):
        self.tag, self.here_since, self.fields = tag, day, {}
        self.removed = self.released = False
        self.looks, self.reasons, self.leaks, self.duties, self.outages = [], [], [], [], []
        self.met = defaultdict(list)  # The days of the records that can meet each recurring duty.
        self.tracks = {name: Track() for name in ("routine", "visual", "sensor")}
        self.follow_ups, self.releases = [], []  # Those still waiting; and all those that a delay can move.
        self.may_return = []  # Those that a time out of service puts off.
        self.sign = self.signed = None  # The duty of an unanswered sign, and the profile of its day.
        self.cleared = False  # A reading has passed one of its drips.
        self.first_ran, self.ran = date.max, date.min  # The first and last days on which it was in service.
        self.months_run = set()  # The first day of each month in which it ran.
        self.scheme, self.joined = None, {}  # Its ladder, and the day on which it last came onto each.
        self.new, self.judged_new = None, False
        self.delayed_on, self.waited_for_shutdown = date.min, {}  # The last days; the second for each leak.
        self.monthly, self.clean, self.failed_on = True, 0, date.min
        self.replaced_on = date.min  # With no leak open.
        self.followed = None  # A leak whose repair has called for its reading already.
        self.repairs = {}  # The leak of each repair under way.
        self.last_look = ""

    @property
    def leak(self):
        return self.leaks[-1] if self.leaks and not self.leaks[-1].closed else None

    @property
    def out(self):
        return bool(self.outages) and self.outages[-1][1] == date.max


class Plant(Work):
    """`seen` collects the names of the rules that came into play."""

    def __init__(self, history, today):
        self.today, self.seen, self.settings, self.shares = today, set(), history.settings, []
        facts = history.until(today).facts
        self.days = defaultdict(list)
        for fact in facts:
            self.days[fact.day].append(fact)
            if fact.kind == "repairs" and fact.get("finished") not in (None, fact.day):
                self.days[fact["finished"]].append(fact)
        self.stops_begin = {fact.day for fact in facts if fact.kind == "downtime"}
        self.pack, self.streams, self.units, self.components = history.rules, {}, Units(), {}
        self.fixed_start = history.start
        looked = [fact.day for fact in facts if fact.kind in ("readings", "ogi")]
        enrolled = [fact.day for fact in facts if fact.kind == "census" and fact.day]
        self.start = history.start or min(looked or enrolled or [today])
        self.oxide_from = self.settings.get("ethylene_oxide_from") or date.fromisoformat(
            pack("us-hon")["ethylene_oxide_from"]
        )
        always = self.days.pop(None, [])
        self.day = min([self.start, *self.days])
        self.register(always)
        while self.day <= today:
            self.live(self.days.get(self.day, []))
            self.day += DAY
        self.day = today
        for one in self.components.values():
            for name in one.tracks:
                self.look_ahead(one, name)

    def ledger(self):
        first, duties = self.fixed_start or date.min, list(self.shares)
        for one in self.components.values():
            duties += [duty for duty in one.duties if duty.due >= first]
            leaks = [leak for leak in one.leaks if leak.timed and (leak.closed or date.max) >= first]
            duties += [duty for leak in leaks for duty in leak.duties]
        rows = [(d.tag, d.unit, d.name, d.opens, d.due, d.done, d.state(self.today)) for d in duties]
        return sorted(Row(*(str(cell or "") for cell in row)) for row in rows)

    def live(self, facts):
        self.register(facts)
        ladders = [ladder for unit in self.units.values() for ladder in unit.ladders.values()]
        for ladder in ladders:
            ladder.begin_day()
        named, month = {fact.who for fact in facts}, self.day.replace(day=1)
        for one in self.components.values():
            own = facts if one.tag in named or "" in named else []
            if own:
                self.work(one, own)
            if one.follow_ups or one.releases or one.may_return:
                self.follow(one, own)
            if one.leaks:
                self.watch_delays(one)
            if not self.stopped(one, own):
                one.first_ran, one.ran = min(one.first_ran, self.day), self.day
                one.months_run.add(month)
            if self.day >= self.start:
                for name in one.recurs:
                    self.recur(one, name)
        for ladder in ladders:
            ladder.end_day()
            if self.day == ladder.last < self.today:
                ladder.judge()
        if (self.day + DAY).day == 1 and self.day < self.today:
            for one in self.components.values():
                self.end_month(one)

    def register(self, facts):
        for fact in sorted(facts, key=lambda fact: fact.kind != "census"):
            if fact.kind in ("census", "components"):
                self.components.setdefault(fact.who, Component(fact.who, self.day)).fields.update(fact.cells)
            elif fact.kind == "removal":
                self.components[fact.who].removed = True
            elif fact.kind == "streams":
                self.streams.setdefault(fact.who, {}).update(fact.cells)
            elif fact.kind == "units":
                self.units[fact.who].fields.update(fact.cells)
            elif fact.kind == "downtime":
                self.units[fact.who].stops.append(fact)
            elif fact.kind == "rules":
                self.pack = fact.who
        if any(fact.kind in REGISTER for fact in facts) or self.day in (self.start, self.oxide_from):
            for one in self.components.values():
                self.classify(one)
                self.join_ladder(one)

    def join_ladder(self, one):
        """A unit's ladder begins with its first component, and goes on through a time under another pack."""
        rules, unit = one.profile.rules, one.unit
        unit.packs[rules["reduction"].get("scheme", "calendar")] = rules
        was, (_unit, one.scheme) = one.scheme, self.pool(one) or (None, None)
        if one.scheme != was:
            one.joined[one.scheme] = self.day
        if "connectors" in rules:
            old = unit.ladders.get("years")
            if old and old.rules["steps"] != rules["connectors"]["steps"]:
                old.abandon()
                unit.ladders["years"] = SCHEMES["years"](self, unit)
            unit.packs["years"] = rules
        if one.scheme and self.day >= self.start and one.scheme not in unit.ladders:
            unit.ladders[one.scheme] = SCHEMES[one.scheme](self, unit)

    # What holds today.

    def pack_of(self, unit):
        own = unit.fields.get("rules", "site")
        return self.pack if own == "site" else own

    def profile_under(self, name, one):
        return profile(name, *one.traits)

    def classify(self, one):
        own, stream = one.fields, self.streams[one.fields["stream"]]
        one.unit, one.in_programme = self.units[own["unit"]], not one.removed and stream["in_programme"] == "yes"
        designations = frozenset(own.get("designation", "none").split("+"))
        if "ethylene-oxide" in designations and self.pack_of(one.unit) == "us-hon":
            self.seen.add(f"ethylene oxide {'ignored' if self.day < self.oxide_from else 'in force'}")
        if self.day < self.oxide_from:
            designations -= {"ethylene-oxide"}
        if self.pack_of(one.unit) != self.pack:
            self.seen.add("a unit's own pack")
        flags = stream["carcinogenic"] == "yes", stream.get("cmr", stream["carcinogenic"]) == "yes"
        one.traits = (own["type"], own["service"], own["access"], designations, *flags)
        one.profile = self.profile_under(self.pack_of(one.unit), one)
        owed = [name for name, rule in one.profile.monitoring.items() if "frequency" in rule]
        # Only for speed: most components never have the other two.
        one.recurs = [name for name, track in one.tracks.items() if name == "routine" or track.plan or name in owed]

    def pool(self, one, if_read=False):
        """The unit in whose percentage it counts, and the scheme that judges it."""
        rule = one.profile.monitoring.get("routine", {})
        if not one.in_programme or one.unit.ogi:
            return None
        scheme = one.profile.rules["reduction"].get("scheme", "calendar")
        if rule.get("reducible"):
            return one.unit.name, "years" if rule["frequency"] == "annual" else scheme
        if if_read and one.fields["access"] != "normal" and one.profile.equipment.get("counts_as") == "valve":
            return one.unit.name, scheme
        return None

    def ladder(self, one, name):
        rule = one.profile.monitoring.get(name, {})
        if name != "routine" or not self.pool(one) or ("monthly_until_clean" in rule and one.monthly):
            return None
        return one.unit.ladders.get(self.pool(one)[1])

    def plan(self, one, name):
        if not one.in_programme:
            return None
        rule = one.profile.monitoring.get(name, {})
        is_exempt = "designations" in rule and "frequency" not in rule
        if name == "routine" and one.unit.ogi and not is_exempt and not rule.get("needs_analyzer"):
            return Plan("ogi", one.unit.ogi)
        if "frequency" not in rule:
            return None
        if "monthly_until_clean" in rule and one.monthly:
            return Plan(name, "monthly")
        ladder = rule.get("reducible") and self.ladder(one, name)
        return ladder.plan() if ladder else Plan(name, "first month" if rule.get("first_month") else rule["frequency"])

    def down(self, one, day):
        return any(stop.day <= day < stop["end"] for stop in one.unit.stops)

    def stopped(self, one, facts):
        """Whether it stood still for all of today."""
        if one.out and not any(f.who == one.tag and f.get("event") == "out-of-service" and f.at for f in facts):
            return True
        return bool(one.unit.stops) and self.down(one, self.day)

    def watch_delays(self, one):
        for leak in one.leaks:
            if leak.first_decision or self.day in self.stops_begin:
                leak.settle()
            if leak.holding and self.day <= min(leak.holding.end(), leak.closed or date.max):
                one.delayed_on = self.day
                if "shutdowns" in leak.holding.ground:
                    one.waited_for_shutdown[leak] = self.day

    # Recurring duties.

    def span(self, plan, day):
        if plan.frequency == "first month":
            return period("monthly", period("quarterly", day)[0])
        return plan.span or period(plan.frequency, day, self.settings.get("week_starts", "monday"))

    def too_new(self, one, plan, opens, due):
        days = plan.name == "routine" and one.new and one.profile.monitoring["routine"].get("new_days")
        if days and due < one.new + DAY * days and not any(day < opens for day in one.met["routine"]):
            self.seen.add("too new to owe a period")
            return True
        return False

    def recur(self, one, name):
        track, plan = one.tracks[name], self.plan(one, name)
        duty = track.current
        if duty and self.day > duty.due:
            duty = None
        elif duty and plan != track.plan:
            if not duty.done and plan:
                self.seen.add("a duty gave way")
                one.duties.remove(duty)
            duty.excused = not duty.done
            duty = None
        elif duty and duty.done and plan.frequency == "biennial" and self.day.year > duty.done.year:
            duty = None
        if plan != track.plan:
            track.running = []
        if plan and plan.frequency and not duty:
            duty = self.begin_period(one, track, plan)
        track.plan, track.current = plan, duty
        # A duty goes with the component to another unit even once it is met.
        for running in track.running[-2:]:
            if self.day <= running.due:
                running.unit = one.unit.name
        if duty and not duty.done:
            if one.met[duty.name][-1:] == [self.day]:
                duty.done, duty.excused = self.day, False
            elif one.ran < track.began and (self.day == duty.due or self.known_down(one, duty.due)):
                self.seen.add("a period out of service")
                duty.excused = True

    def begin_period(self, one, track, plan):
        opens, due = self.span(plan, self.day)
        if due < self.day or self.too_new(one, plan, opens, due):
            return None
        done = next((day for day in one.met[plan.name] if day >= opens), None)
        duty, track.began = Duty(one.tag, one.unit.name, plan.name, opens, due, done), self.day
        # A frequency that comes back within its period brings back the same duty.
        if opens < self.day:
            one.duties[:] = [old for old in one.duties if (old.name, old.opens, old.due) != (duty.name, opens, due)]
        one.duties.append(duty)
        track.running.append(duty)
        self.seen.add(f"{plan.name} {plan.frequency}")
        return duty

    def look_ahead(self, one, name):
        duty, was = one.tracks[name].current, self.plan(one, name)
        if not was or (duty and duty.state(self.today) == "open"):
            return
        if name == "routine":
            self.end_month(one)
        plan, ladder = self.plan(one, name), self.ladder(one, name)
        if self.today < self.start:
            day = self.start
            if name == "routine" and self.pool(one) == (one.unit.name, "years"):
                plan = Plan(name, "own", (day, months_later(day, 12) - DAY))
            elif self.span(plan, day)[1] < day:
                day = period("quarterly", day)[1] + DAY
        elif plan != was:
            day = period("monthly", self.today)[1] + DAY
        elif ladder:
            day = None
        elif plan.frequency == "biennial":
            day = date((duty.done or duty.due).year + 1, 1, 1)
        else:
            day = self.span(plan, self.today)[1] + DAY
        opens, due = ladder.next() if ladder else self.span(plan, day)
        while not ladder and (any(day >= opens for day in one.met[plan.name]) or self.too_new(one, plan, opens, due)):
            opens, due = self.span(plan, date(opens.year + 1, 1, 1) if plan.frequency == "biennial" else due + DAY)
        # None is listed if a stop would excuse it.
        if not (one.out or all(self.down(one, opens + DAY * n) for n in range((due - opens).days + 1))):
            one.duties.append(Duty(one.tag, one.unit.name, plan.name, opens, due))

    def end_month(self, one):
        looks = [look for look in one.looks if look.day >= self.day.replace(day=1)]
        if one.replaced_on >= self.day.replace(day=1):
            if not one.monthly and self.pool(one) == (one.unit.name, "skip"):
                self.seen.add("a replacement makes a valve monthly")
            one.monthly, one.clean = True, 0
        if one.failed_on >= self.day.replace(day=1):
            one.monthly, one.clean = True, 0
        else:
            one.clean = one.clean + 1 if any(look.name == "routine" for look in looks) else 0
            one.monthly = one.monthly and one.clean < 2
