"""Seeded histories of a small refinery from 2023 to 2025, in UTC. Times are hours from the start of 2024."""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta

START = datetime(2024, 1, 1)
NEW_YEAR = {2023: -8760, 2024: 0, 2025: 8784, 2026: 17544}
LEANER = 182 * 24  # 1 July 2024, when the stream's TOC goes from 0.9 to 0.6
DOWNTIME = (1000, 1700)  # of unit A
# A unit is surveyed on every fourth day at most, and its components have their own records on the others.
DAYS = range(-360, 730)


def at(hour):
    return START + timedelta(hours=hour)


@dataclass
class Event:
    hour: int
    what: str  # reading, image, repair or survey
    ppm: float | None = None
    over: bool = False
    background: float = 0
    leak: bool = False  # of an image
    kg_h: float | None = None
    below: bool = False
    vent: bool = False


@dataclass
class Part:
    tag: str
    type: str
    unit: str
    stream: str
    enrolled: int
    removed: int
    hours: int | None
    out: list[int]
    other_type_from: int | None
    events: list[Event] = field(default_factory=list)


def _event(chance, hour):
    what = chance.choice(["reading"] * 5 + ["image", "image", "repair", "repair"])
    event = Event(hour, what)
    if what == "reading":
        event.ppm, event.over = chance.choice([0, 3, 800, 9000, 10000, 40000, 120000]), chance.random() < 0.15
        event.background = chance.choice([0, 5, 50000])
    event.leak = what == "image" and chance.random() < 0.6
    if what == "reading" or event.leak:
        event.kg_h = chance.choice([None, None, None, 0.0001, 0.02, 1.5])
        event.below, event.vent = bool(event.kg_h) and chance.random() < 0.2, chance.random() < 0.1
    return event


def history(seed):
    chance, parts = random.Random(seed), []
    surveys = {unit: [Event(24 * day + 10, "survey") for day in chance.sample(DAYS[::4], 5)] for unit in "AB"}
    for number in range(16):
        part = Part(
            tag=f"C{number:02}",
            type=chance.choice(["valve", "flange"]),
            unit=chance.choice("AB"),
            stream=chance.choice(["", "S"]),
            enrolled=chance.choice([-24 * 365, -24 * 365, 24 * 40]),
            removed=chance.choice([24 * 300, 24 * 900, 24 * 900]),
            hours=chance.choice([None, None, 4000]),
            out=sorted(chance.sample(range(24 + 3, 8700, 24), 2)),
            other_type_from=chance.choice([None, None, 24 * 250]),
        )
        days = chance.sample([day for day in DAYS if day % 4], chance.choice([0, 1, 4, 9, 14]))
        own = [_event(chance, 24 * day + chance.choice([8, 12, 16])) for day in days]
        events = [event for event in own + surveys[part.unit] if part.enrolled <= event.hour < part.removed]
        part.events = sorted(events, key=lambda event: event.hour)
        parts.append(part)
    return parts, surveys


def _sheet(desk, kind, headings, rows):
    lines = [",".join("" if cell in (None, "") or cell is False else str(cell) for cell in row) for row in rows]
    desk.load(kind, "\n".join([headings, *lines]), "--decimal", ".")


def load(desk, parts, surveys):
    desk.load("streams", "stream,toc,voc,methane,response_factor,effective\nS,0.9,0.5,0.05,4,\nS,0.6,,,,2024-07-01")
    rows = [
        (c.tag, c.type, "gas", c.unit, c.stream, at(c.enrolled).date(), at(c.removed).date(), c.hours) for c in parts
    ]
    _sheet(desk, "components", "tag,type,service,unit,stream,enrolled,removed,hours", rows)
    other = {"valve": "flange", "flange": "valve"}
    rows = [(c.tag, other[c.type], at(c.other_type_from).date()) for c in parts if c.other_type_from]
    _sheet(desk, "components", "tag,type,effective", rows)
    own = {
        what: [(c.tag, at(e.hour), e) for c in parts for e in c.events if e.what == what]
        for what in ("reading", "image", "repair")
    }
    rows = [
        (tag, time, f"{'>' * e.over}{e.ppm}", e.background, f"Q{e.hour // 4000}", e.kg_h, e.below, e.vent)
        for tag, time, e in own["reading"]
    ]
    _sheet(desk, "readings", "tag,time,ppm,background,campaign,kg_h,below_range,vent", rows)
    rows = [
        (time, "C", 3, tag, "", "yes" if e.leak else "no", e.kg_h, e.below, e.vent) for tag, time, e in own["image"]
    ]
    rows += [(at(e.hour), "C", 3, "", unit, "", "", "", "") for unit, some in surveys.items() for e in some]
    _sheet(desk, "ogi", "time,camera,distance_m,tag,unit,leak,kg_h,below_range,vent", rows)
    checks = [(day, "C", "methane", 99, 60, 5, "yes") for day in sorted({row[0].date() for row in rows})]
    _sheet(desk, "ogi-checks", "date,camera,gas,purity,flow_g_h,distance_m,seen", checks)
    _sheet(desk, "repairs", "tag,started,finished", [(tag, time, time) for tag, time, _e in own["repair"]])
    names = ("out-of-service", "in-service")
    rows = [(c.tag, at(hour), name) for c in parts for hour, name in zip(c.out, names, strict=True)]
    _sheet(desk, "events", "tag,time,event", rows)
    desk.load("downtime", f"unit,start,end\nA,{at(DOWNTIME[0])},{at(1500)}\nA,{at(1400)},{at(DOWNTIME[1])}")
    return desk
