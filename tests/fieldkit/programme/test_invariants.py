"""The five invariants of docs/duties.md, and an honest plant, on generated histories.

HYPOTHESIS_PROFILE=long runs many more seeds.
"""

import random
from collections import Counter
from datetime import date

import pytest

from tests.fieldkit.programme.histories import END, ITALIAN, LONG, PACKS, Fact, Writer, history
from tests.fieldkit.programme.histories_honest import honest
from tests.fieldkit.programme.histories_site import case_name, cases, copy, enter, ledger, shared_case, site
from tests.fieldkit.programme.histories_us import american
from tests.fieldkit.programme.reference_packs import DAY

pytestmark = pytest.mark.slow

REGISTER = ("census", "components")
RECURRING = ("routine", "ogi", "visual", "sensor")
CHECKED = cases(share=0.25) if LONG else cases([history, american])


@pytest.fixture(scope="module", params=CHECKED, ids=case_name)
def case(request, tmp_path_factory):
    return shared_case(tmp_path_factory, *request.param)


@pytest.fixture(scope="module", params=range(28) if LONG else (0, 4))
def plant(request, tmp_path_factory):
    return shared_case(tmp_path_factory, request.param, honest)


def those(rows, states, due_by):
    return Counter((row.tag, row.duty, row.opens, row.due) for row in rows if row.state in states and row.due <= due_by)


def test_nothing_after_its_date_makes_a_duty_met_or_excused(case):
    last = case.ledger(END)
    deadlines = sorted({row.due for row in last if row.duty not in RECURRING and row.due < str(END)})
    for day in [
        *case.days,
        *map(date.fromisoformat, random.Random(case.seed).sample(deadlines, min(len(deadlines), 3))),
    ]:
        if day < (case.history.start or day):
            continue  # A leak that closes before a start that was set has no duties.
        then, good, bad = case.ledger(day), ("met", "excused"), ("missed", "late")
        assert not those(last, good, str(day)) - those(then, good, str(day)), day
        assert not those(then, bad, str(day)) - those(last, bad, str(day)), day


def test_no_duty_falls_due_before_what_creates_it(case):
    facts, value, tags = case.history.facts, case.history.value, case.history.first_tags()
    start = case.history.start or min(fact.day for fact in facts if fact.kind in ("readings", "ogi"))
    for row in case.desk.json("duties", "--as-of", END):
        tag, opens, due = tags.get(row["tag"], row["tag"]), *map(date.fromisoformat, (row["opens"], row["due"]))
        assert opens <= due, row
        if row["duty"] == "share":
            assert tag is None and opens > start, row
            continue
        assert value(REGISTER, tag, "type", due), row
        if row["duty"] not in RECURRING:
            # A survey of the whole unit can close a leak, and so call for the reading after a repair.
            own = [fact for fact in facts if fact.who == tag or (fact.get("unit"), fact.kind) == (row["unit"], "ogi")]
            assert any(opens in (fact.day, fact.get("finished")) for fact in own), row
            continue
        assert due >= start, row
        if row["state"] == "missed":
            unit = value(REGISTER, tag, "unit", due)
            assert ("40 CFR" in row["clause"]) == (case.history.pack(unit, due) not in ITALIAN), row
            assert value(["streams"], value(REGISTER, tag, "stream", due), "in_programme", due) == "yes", row
            camera = value(["units"], unit, "ogi_frequency", due)
            assert row["duty"] != ("ogi" if camera in (None, "method-21") else "routine"), row
            stops = {fact.get("event"): fact.day for fact in facts if fact.who == tag}
            assert not (stops.get("out-of-service", date.max) < opens and due < stops.get("in-service", date.max)), row


def test_a_years_violations_are_those_of_its_quarters(case):
    read = [fact.day for fact in case.history.facts if fact.kind == "readings" and "ppm" in fact.cells]
    year = random.Random(case.seed).choice([day for day in read if day >= (case.history.start or day)]).year

    def violations(*options):
        found = case.desk.json("audit", "--year", year, *options, "--as-of", END)
        # Coverage is about the year as a whole.
        found = [each for each in found if each["severity"] == "violation" and each["code"] != "m21-coverage"]
        cases = {(each["code"], each["group"], item) for each in found for item in each["tags"] + each["days"]}
        return cases, sum(each["count"] for each in found if each["code"] == "overdue")

    cases, counts = zip(*(violations("--quarter", quarter) for quarter in (1, 2, 3, 4)), strict=True)
    assert violations() == (set().union(*cases), sum(counts))
    assert any(cases)


def test_a_change_leaves_the_duties_due_before_it(case, tmp_path_factory):
    writer, facts = Writer(case.seed), case.history.facts
    writer.first = case.first
    desk, before, changed = copy(tmp_path_factory, case.desk), case.ledger(END), 0
    removed = {fact.who for fact in facts if fact.kind in ("removal", "retag")}
    tags = [
        fact.who
        for fact in facts
        if fact.kind == "census" and fact.who not in removed and (fact.day or date.min) <= writer.first
    ]
    changes = [
        ("rules", writer.chance.choice([name for name in PACKS if name != case.history.rules]), {}),
        ("units", "A", {"rules": writer.chance.choice(PACKS), "skip_periods": "yes"}),
        ("components", writer.chance.choice(tags), {"designation": "exempt"}),
        ("streams", "BZ", {"carcinogenic": "no"}),
        ("streams", "FUEL", {"in_programme": "no"}),
        ("units", "A", {"ogi_frequency": "monthly"}),
        ("components", writer.chance.choice(tags), {"unit": "D", "access": "difficult"}),
        ("downtime", "B", {"end": END}),
    ]
    taken = {fact.day for fact in facts if fact.kind in ("rules", "streams", "units", "components")}
    # The latest comes first, so that no change hides the next.
    days = {writer.some_day(writer.first + DAY * 90, END - DAY) for _change in changes[: None if LONG else 4]}
    days = sorted(days - taken, reverse=True)
    for day, (kind, who, cells) in zip(days, writer.chance.sample(changes, len(days)), strict=True):
        enter(desk, [Fact(kind, day, who, cells=cells)])
        after = ledger(desk, case.history, END)
        moved = set(before) ^ set(after)
        assert not [row for row in moved if row.due < str(day)], (kind, day)
        changed, before = changed + (after != before), after
    assert changed


def test_the_order_of_arrival_changes_nothing(case, tmp_path_factory):
    shuffled = site(tmp_path_factory, case.history, order=case.seed)
    assert shuffled.json("duties", "--as-of", END) == case.desk.json("duties", "--as-of", END)


def test_as_of_equals_a_site_that_holds_only_the_past(case, tmp_path_factory):
    for day in case.days[:-1] if LONG else case.days[-2:-1]:
        past = site(tmp_path_factory, case.history.until(day))
        assert ledger(past, case.history, day) == case.ledger(day), day


def test_an_honest_plant_misses_nothing(plant):
    states = Counter(row.state for row in plant.ledger(END))
    assert states["met"] > 20
    assert states["missed"] == states["late"] == 0
    assert not plant.desk.codes("--year", plant.first.year, "--as-of", END) & {"overdue", "late-repair", "still-late"}


def owed(plant):
    """Each reading that alone answers a duty, with the first such duty. After a change a duty may lapse instead."""
    readings, tags = plant.desk.json("readings"), plant.history.first_tags()
    for reading in readings:
        tag, day = tags.get(reading["tag"], reading["tag"]), reading["time"][:10]
        answered = [
            row for row in plant.ledger(END) if (row.tag, row.done) == (tag, day) and row.duty not in RECURRING[1:]
        ]
        if not answered:
            continue
        duty = min(answered, key=lambda row: row.due)
        others = [fact for fact in plant.history.facts if duty.opens <= str(fact.day) <= duty.due]
        own = [fact for fact in others if fact.who == tag and fact.kind in ("readings", "ogi", "components", "removal")]
        if (
            len(own) == 1
            and duty.due < str(END)
            and not any(fact.kind in ("rules", "streams", "units") for fact in others)
        ):
            yield reading["id"], duty


def test_without_a_reading_that_was_owed_its_duty_is_missed(plant, tmp_path_factory):
    readings, before = list(owed(plant)), plant.ledger(END)
    assert readings
    for record, duty in readings if LONG else random.Random(plant.seed).sample(readings, 6):
        desk = copy(tmp_path_factory, plant.desk)
        desk("void", record, "--reason", "Never taken")
        after = ledger(desk, plant.history, END)
        # A later reading still answers a follow-up, but late.
        assert {row.state for row in after if row[:5] == duty[:5]} in (
            {"missed"},
            {"late" if duty.duty == "follow-up" else "missed"},
        ), duty
        assert [row for row in after if row.due < duty.due] == [row for row in before if row.due < duty.due], duty
