"""Enters a history through the command line, and reads the product's ledger back."""

import csv
import io
import random
import shutil
from functools import cache

from tests.fieldkit.programme.histories import END, LONG, Writer, history
from tests.fieldkit.programme.histories_ladders import connectors, crowded, valves
from tests.fieldkit.programme.histories_us import american, mixed
from tests.fieldkit.programme.reference import Plant, Row
from tests.fieldkit.programme.reference_packs import DAY, OWN
from tests.support import Desk

# Between them, the few cover what test_reference.py asks for. The first two sorts have one seed for each pack.
FEW = {
    history: (42, 49, 68),
    american: (28, 93, 138, 47),
    mixed: (4,),
    crowded: (14,),
    valves: (72, 99, 109, 177, 186),
    connectors: (53, 56, 101, 194),
}
MANY = {history: 105, american: 200, mixed: 70, crowded: 24, valves: 60, connectors: 60}

EMPTY, BUILT = {}, {}


def cases(writers=FEW, share=1):
    """Pairs of a seed and a writer. `share` is the part of the many seeds that a long run takes."""
    many = {write: range(int(MANY[write] * share) if LONG else 0) for write in writers}
    return [(seed, write) for write in writers for seed in sorted({*FEW[write], *many[write]})]


def cuts(history, seed, count):
    """Days to look back to: the end, and others that favour the edges of periods and the days of a repair."""
    writer = Writer(seed)
    writer.first = min(fact.day for fact in history.facts if fact.kind == "readings")
    busy = [fact.day for fact in history.facts if fact.kind in ("repairs", "delay", "downtime")]
    days = [
        writer.chance.choice(busy) + DAY * writer.chance.randrange(4) if busy and number % 2 else writer.some_day()
        for number in range(count - 1)
    ]
    return sorted({END, *(min(day, END) for day in days)})


def moment(day, at):
    return f"{day or ''} {at or ''}".strip()


def sheet_row(fact, tag):
    """The kind of sheet that takes a fact, and its row."""
    cells, time = fact.cells, moment(fact.day, fact.at)
    match fact.kind:
        case "census":
            return "components", {"tag": tag, "enrolled": fact.day, **cells}
        case "components":
            return "components", {"tag": tag, "effective": fact.day, **cells}
        case "streams" | "units":
            return fact.kind, {fact.kind[:-1]: fact.who, "effective": fact.day, **cells}
        case "downtime":
            return "downtime", {
                "unit": fact.who,
                "start": time,
                **cells,
                "end": moment(cells["end"], fact.at and "20:00"),
            }
        case "repairs":
            finished = moment(fact.get("finished"), fact.get("finished_at"))
            return "repairs", {"tag": tag, "started": time, "finished": finished}
        case "delay":
            return "repairs", {"tag": tag, "delay_decided": fact.day, **cells}
        case "ogi-checks":
            return fact.kind, {"time": time, "camera": "G", "gas": "propane", "purity": 99.5, "flow_g_h": 30, **cells}
        case "ogi":
            return "ogi", {"tag": tag, "time": time, "camera": "G", **cells}
    return fact.kind, {"tag": tag, "time": time, **cells}


def enter(desk, facts, retags=()):
    """Enters facts of one kind. A record names a component by the tag that it had on the record's day."""

    def tag(fact):
        return next(
            (
                new["new"]
                for new in retags
                if new.who == fact.who and (fact.kind in ("components", "removal") or new.day <= fact.day)
            ),
            fact.who,
        )

    if facts[0].kind in ("rules", "retag", "removal"):
        for fact in facts:
            if fact.kind == "rules":
                desk("rules", fact.who, "--effective", fact.day)
            elif fact.kind == "retag":
                desk("component", "retag", fact.who, fact["new"], "--date", fact.day, "--reason", "New plate")
            else:
                desk("component", "remove", tag(fact), "--date", fact.day, "--reason", "Cut out")
        return
    kinds, rows = zip(*(sheet_row(fact, tag(fact)) for fact in facts), strict=True)
    text = io.StringIO()
    writer = csv.DictWriter(text, sorted({name for row in rows for name in row}), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    desk.load(kinds[0], text.getvalue())


def load(desk, history, order=None):
    """Fills an empty site that has the history's first rules. `order` seeds another order of arrival."""
    facts, chance = list(history.facts), random.Random(order)
    if order is not None:
        chance.shuffle(facts)

    def take(wanted):
        taken = [fact for fact in facts if wanted(fact)]
        facts[:] = [fact for fact in facts if not wanted(fact)]
        return taken

    # A record cannot arrive before the stream, the component or the tag that it names.
    first = [take(lambda fact: fact.kind == "streams" and not fact.day), take(lambda fact: fact.kind == "census")]
    retags = take(lambda fact: fact.kind == "retag")
    for batch in filter(None, [*first, retags]):
        enter(desk, batch)
    batches = {}
    for fact in facts:
        batches.setdefault((fact.kind, order is not None and chance.random() < 0.5), []).append(fact)
    for batch in batches.values() if order is None else chance.sample(list(batches.values()), len(batches)):
        enter(desk, batch, retags)
    settings = history.settings | ({"programme_start": history.start} if history.start else {})
    if settings:
        desk("settings", *(f"{name}={value}" for name, value in settings.items()))
    return desk


def ledger(desk, history, day):
    """The product's duties, in the reference's form. They name each component by its first tag."""
    tags, rows = history.first_tags(), desk.json("duties", "--as-of", day)
    return sorted(
        Row(tags.get(row["tag"], row["tag"] or ""), *(row[name] or "" for name in Row._fields[1:])) for row in rows
    )


def empty_site(folders, rules):
    """Checking a pack is the slowest part of making a site, so it is done once."""
    if rules not in EMPTY:
        desk = Desk(folders.mktemp("site"))
        EMPTY[rules] = desk.init(rules=desk.file("own.toml", OWN[rules]) if rules in OWN else rules)
    return EMPTY[rules]


def site(folders, history, order=None):
    """`folders` is pytest's tmp_path_factory."""
    return load(copy(folders, empty_site(folders, history.rules)), history, order)


def copy(folders, desk):
    return Desk(shutil.copytree(desk.folder, folders.mktemp("site"), dirs_exist_ok=True))


class Case:
    """A history, its site and the days to look back to. Tests share it, so they change only copies of the site."""

    def __init__(self, folders, seed, write):
        self.seed, self.history = seed, write(seed)
        self.desk, self.days = site(folders, self.history), cuts(self.history, seed, 4)
        self.first = min(fact.day for fact in self.history.facts if fact.kind == "readings")
        self.ledger = cache(lambda day: ledger(self.desk, self.history, day))
        self.reference = cache(lambda day: Plant(self.history, day))


def case_name(params):
    return f"{params[1].__name__}-{params[0]}"


def shared_case(folders, seed, write):
    if (seed, write) not in BUILT:
        BUILT[seed, write] = Case(folders, seed, write)
    return BUILT[seed, write]
