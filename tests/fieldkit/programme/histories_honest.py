"""Seeded histories of a plant that does all that the reference asks of it, and no more."""

from datetime import date

from tests.fieldkit.programme.histories import END, ITALIAN, PACKS, History, Writer
from tests.fieldkit.programme.histories_us import American
from tests.fieldkit.programme.reference import Plant

KINDS = {"ogi": "ogi", "visual": "visual-checks", "sensor": "visual-checks"}


def answer(writer, duty):
    first, last = writer.lives[duty.tag]
    day = writer.between(max(date.fromisoformat(duty.opens), first), min(date.fromisoformat(duty.due), last))
    cells = {"ogi": {"distance_m": 3, "leak": "no"}, "visual": {"seen": "clear"}, "sensor": {"sensor": "normal"}}
    writer.add(KINDS.get(duty.duty, "readings"), day, duty.tag, "15:00", **cells.get(duty.duty, {"ppm": 5}))
    if duty.duty == "ogi" and day not in writer.surveyed:
        writer.surveyed.add(day)
        writer.add("ogi-checks", day, at="06:00", distance_m=6, seen="yes")


def honest(seed):
    """It repairs every leak at once, and takes just the readings, surveys and looks that are owed."""
    rules = PACKS[seed % len(PACKS)]
    writer = Writer(seed) if rules in ITALIAN else American(seed)
    writer.first = date(2024 if rules in ITALIAN else 2025, 1, 1)
    writer.census()
    writer.changes()
    for tag, life in writer.lives.items():
        day = writer.some_day(*life)
        if writer.odds(0.3):
            writer.add("readings", day, tag, "08:00", ppm=20000)
            writer.add("repairs", day, tag, "09:00", finished=day, finished_at="10:00")
            writer.add("readings", day, tag, "11:00", ppm=5)
        elif writer.odds(0.4):
            writer.add("events", day, tag, "08:00", event=writer.chance.choice(["release", "maintenance"]))
            writer.add("events", day, tag, "09:00", event="new-disk")
    plant = History(rules, writer.first, writer.facts)
    while True:
        duties = Plant(plant, END).ledger()
        # A reduction can make a reading that was planned earlier needless.
        used = {(KINDS.get(duty.duty, "readings"), duty.tag, duty.done) for duty in duties}
        needed = [fact for fact in plant.facts if fact.at != "15:00" or (fact.kind, fact.who, str(fact.day)) in used]
        unmet = [duty for duty in duties if duty.state in ("missed", "late")]
        if not unmet and len(needed) == len(plant.facts):
            return plant
        plant.facts[:] = needed
        for duty in unmet:
            answer(writer, duty)
