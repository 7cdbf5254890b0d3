"""The rules of docs/methods.md and docs/totals.md, hour by hour. Every array has a value for each hour of `HOURS`."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

import numpy as np

from tests.fieldkit.emissions.histories import DOWNTIME, LEANER, NEW_YEAR, Event

HOURS = np.arange(NEW_YEAR[2023], NEW_YEAR[2026]) + 0.5
# Refinery, gas, from EPA-453/R-95-017 and the OGI factors at 60 g/h: the valve's figure, and the flange's.
TABLES = {
    "average": (0.0268, 0.00025),
    "leak": (0.2626, 0.0375),
    "no-leak": (0.0006, 0.00006),
    "a": (2.29e-6, 4.61e-6),
    "b": (0.746, 0.703),
    "zero": (7.8e-6, 3.1e-7),
    "pegged": (0.064, 0.085),
    "pegged-high": (0.14, 0.084),
    "ogi-leak": (0.2, 0.12),
    "ogi-no-leak": (0.00027, 1.4e-5),
}


@dataclass
class Point:
    hour: int
    rule: str  # a table, "correlation", "measured" or "below"
    value: float = 0
    level: float = -1
    leak: bool = False
    vent: bool = False
    repaired: bool = False

    @property
    def is_measured(self):
        return self.rule in ("measured", "below")

    @property
    def may_be_new(self):
        return (self.leak or self.rule in ("leak", "measured")) and not self.vent


def during(first, stop):
    return (first < HOURS) & (stop > HOURS)


def total(share, kg_h):
    return (share * kg_h).sum()


def is_valve(part):
    return (part.type == "valve") != ((part.other_type_from or np.inf) < HOURS)


def toc(part):
    return np.where(HOURS < LEANER, 0.9, 0.6) if part.stream else np.ones(len(HOURS))


def voc_share(part):
    return 0.5 / toc(part) if part.stream else 1


def stops(part):
    return [] if part.hours else [part.out, *([DOWNTIME] if part.unit == "A" else [])]


def counted(part):
    """The share of each hour that counts."""
    share = during(part.enrolled, part.removed) * 1.0
    for stop in stops(part):
        share[during(*stop)] = 0
    return share * part.hours / np.where(during(0, 8784), 8784, 8760) if part.hours else share


def rate(part, point, lean=None):
    def table(name):
        return np.where(is_valve(part), *TABLES[name])

    if point.rule == "below":
        return np.full(len(HOURS), lean(0, point.value) if lean else point.value / 2)
    if point.rule == "measured":
        return np.full(len(HOURS), point.value)
    if point.rule == "correlation":
        return table("a") * point.value ** table("b")
    if point.rule.startswith("pegged") and lean:
        return lean(table("pegged"), table("pegged-high"))
    if point.rule in ("average", "leak", "no-leak"):
        without_methane = toc(part) / (toc(part) - 0.05) if part.stream else 1
        return table(point.rule) * without_methane * (toc(part) if point.rule == "average" else 1)
    return table(point.rule)


def _measured(point, event):
    return replace(point, rule="below" if event.below else "measured", value=event.kg_h) if event.kg_h else point


def _of_reading(part, event: Event, method):
    high = event.over or event.ppm > 10000
    value = (event.ppm - (0 if high and event.background > event.ppm else event.background)) * (4 if part.stream else 1)
    if method == "leak-no-leak":
        rule = "leak" if event.over or event.ppm >= 10000 else "no-leak"
    elif event.ppm >= 100000:
        rule = "pegged-high"
    else:
        rule = "pegged" if event.over else "correlation" if value > 0 else "zero"
    return _measured(Point(event.hour, rule, value, event.ppm + event.over / 2, high or event.vent, event.vent), event)


def points(part, method, until):
    """Follows the component's leaks, and says what each record means for its rate."""
    found, clean = [], None
    is_open = awaits_recheck = was_imaged = found_by_camera = False
    for event in (event for event in part.events if event.hour < until and method != "average"):
        last, hour = found[-1] if found else Point(0, ""), event.hour
        if event.what == "repair":
            awaits_recheck = is_open
        elif event.what == "reading":
            point = _of_reading(part, event, method)
            closes = is_open and not point.leak and (awaits_recheck or not was_imaged)
            point.repaired = (
                closes and awaits_recheck and (point.rule == "below" or (last.is_measured and not point.is_measured))
            )
            if point.is_measured and not point.leak and found_by_camera and not awaits_recheck:
                found.append(replace(point, leak=True, level=np.inf))
                continue
            if method != "ogi" or point.is_measured or (point.leak and (event.vent or not was_imaged)):
                found.append(point)
            elif closes:
                found.append(Point(hour, "ogi-no-leak", level=0, repaired=True))
            elif not point.leak and not is_open and (last.vent or last.is_measured):
                found.append(Point(hour, "ogi-no-leak", level=0))
            clean = clean if point.leak or point.is_measured else point
            if not event.vent:
                is_open, awaits_recheck = point.leak or (is_open and not closes), False
        elif event.leak:
            rule = {"ogi": "ogi-leak", "leak-no-leak": "leak"}.get(method, "pegged")
            point = Point(hour, rule, level=np.inf, leak=True, vent=event.vent)
            if last.leak and last.is_measured and last.vent == event.vent:
                point = replace(point, rule=last.rule, value=last.value)
            found.append(_measured(point, event))
            if not event.vent:
                found_by_camera |= not is_open
                is_open, awaits_recheck, was_imaged = True, False, True
        elif awaits_recheck:
            is_open = awaits_recheck = False
            back = Point(hour, "ogi-no-leak", level=0) if method == "ogi" else clean or Point(hour, "no-leak")
            if not (method == "ogi" and last.vent and event.what == "survey"):
                found.append(replace(back, hour=hour, level=0 if method == "ogi" else -1, repaired=True))
        elif method == "ogi" and not is_open and not (last.vent and event.what == "survey"):
            found.append(Point(hour, "ogi-no-leak", level=0))
        elif not is_open and event.what == "image" and (last.vent or (last.rule == "measured" and last.value > 0.06)):
            found.append(replace(clean or Point(hour, "no-leak"), hour=hour, level=-1, repaired=True))
        was_imaged &= is_open
        found_by_camera &= is_open
    return found


def _between(a, b, first, second, interval, lean):
    """The rate, and whether each hour is the first point's."""
    is_nearer_a = (a.hour + b.hour) / 2 > HOURS
    if lean and not a.leak and b.may_be_new:
        return lean(first, second), is_nearer_a
    by_rate = b.is_measured and b.leak and (a.is_measured or b.level == np.inf)
    falls = second < first if by_rate else b.level < a.level
    holds = (a.leak & falls) | ((interval == "trapezoid") & (second < first))
    if interval == "midpoint":
        free = np.where(is_nearer_a, first, second)
    else:
        free = first + (second - first) * (HOURS - a.hour) / (b.hour - a.hour)
    return np.where(holds, first, free), holds | is_nearer_a


def _measured_nearby(known, place):
    """The same leak's last measurement, or else its next."""
    for some in (known[place::-1], known[place:]):
        for point in takewhile(lambda point: point.leak, some):
            if point.is_measured:
                return point
    return None


@dataclass
class Hours:
    kg_h: np.ndarray
    unread: np.ndarray
    venting: np.ndarray


def hours_of(part, method, interval, until, lean=None):
    """From the records before `until`."""
    known, rates = points(part, method, until), []
    for place, point in enumerate(known):
        own = rate(part, point, lean)
        if lean and point.leak and not point.is_measured and (other := _measured_nearby(known, place)):
            own = lean(own, rate(part, other))
        rates.append(np.minimum(own, rates[-1]) if point.repaired and rates else own)
    kg_h, venting = rate(part, Point(0, "average")), np.zeros(len(HOURS), bool)
    if not known:
        return Hours(kg_h, ~venting, venting)
    first, last = known[0], known[-1]
    new_year = max(hour for hour in NEW_YEAR.values() if hour <= first.hour)
    before = rates[0]
    if lean is np.minimum and first.may_be_new:
        before = np.minimum(before, rate(part, Point(0, "ogi-no-leak" if method == "ogi" else "no-leak")))
    for span, value, vent in (
        (during(new_year, first.hour), before, first.vent),
        (last.hour < HOURS, rates[-1], last.vent),
    ):
        kg_h, venting = np.where(span, value, kg_h), venting | (span & vent)
    for (a, rate_a), (b, rate_b) in pairwise(zip(known, rates, strict=True)):
        value, is_as = _between(a, b, rate_a, rate_b, interval, lean)
        span = during(a.hour, b.hour)
        kg_h, venting = np.where(span, value, kg_h), venting | (span & np.where(is_as, a.vent, b.vent))
    return Hours(kg_h, new_year > HOURS, venting)


def _mean_rates(parts, central, years):
    """Of the read components, by unit and whether they are valves; and with None for any unit. All are in gas service."""
    sums = defaultdict(lambda: np.zeros(2))
    for part in parts:
        own = central[part.tag]
        for valve in (True, False):
            share = counted(part) * (years & (is_valve(part) == valve) & ~own.unread & ~own.venting)
            for unit in (part.unit, None):
                sums[unit, valve] += (total(share, own.kg_h), share.sum())
    return {key: kg / hours for key, (kg, hours) in sums.items() if hours}


def masses(parts, method, interval, first_year, last_year, period=None):
    """By tag: the TOC, the VOC, the range's two ends and the carried mass. `period` is a slice of those years."""
    start, until = NEW_YEAR[first_year], NEW_YEAR[last_year + 1]
    central, found = {part.tag: hours_of(part, method, interval, until) for part in parts}, {}
    means = _mean_rates(parts, central, during(start, until))
    for part in parts:
        own, share = central[part.tag], counted(part) * during(*(period or (start, until)))
        nearest = [means.get((part.unit, valve), means.get((None, valve), np.nan)) for valve in (True, False)]
        like, ends = np.where(is_valve(part), *nearest), []
        for lean, lean_past_gaps in ((np.minimum, np.fmin), (np.maximum, np.fmax)):
            kg_h = hours_of(part, method, interval, until, lean).kg_h
            ends.append(total(share, np.where(own.unread, lean_past_gaps(kg_h, like), kg_h)))
        carried = total(counted(part) * (start > HOURS), own.kg_h - hours_of(part, method, interval, start).kg_h)
        found[part.tag] = (total(share, own.kg_h), total(share, own.kg_h * voc_share(part)), *ends, carried)
    return found


def at_stake(part, method, interval):
    """In 2024, from each leak that was read during a stop to the end of that stop."""
    lost = np.zeros(len(HOURS), bool)
    stopped = np.any([lost, *(during(*stop) for stop in stops(part))], axis=0)
    for point in points(part, method, NEW_YEAR[2025]):
        if point.leak and any(start < point.hour < end for start, end in stops(part)):
            lost |= during(point.hour, HOURS[~stopped & (point.hour < HOURS)][0] - 0.5)
    return total(lost & during(part.enrolled, part.removed), hours_of(part, method, interval, NEW_YEAR[2025]).kg_h)
