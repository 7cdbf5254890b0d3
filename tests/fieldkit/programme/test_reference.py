"""The ledger equals a slow reference on generated histories, and the other commands agree with the ledger.

HYPOTHESIS_PROFILE=long runs many more seeds.
"""

import re
from collections import Counter
from datetime import date

import pytest

from tests.fieldkit.programme.histories import END, LONG, PACKS, SEEDS, crowded, history, shared_case
from tests.fieldkit.programme.reference import period
from tests.fieldkit.programme.reference_leaks import DAY

CASES = [(seed, history) for seed in SEEDS] + [(seed, crowded) for seed in (range(15) if LONG else (1, 2))]
MONITORING = ("routine", "ogi", "follow-up")
UNMET = ("missed", "late")
STATES = {
    "routine": "open met missed excused",
    "ogi": "open met missed excused",
    "follow-up": "met missed late excused",
    "start": "open met missed late excused",
    "finish": "open met missed late excused",
    "recheck": "open met missed late excused",
}
RULES = {
    *(f"routine {frequency}" for frequency in ("monthly", "quarterly", "semiannual", "annual", "biennial")),
    *(f"ogi {frequency}" for frequency in ("bimonthly", "twice-quarterly", "monthly")),
    "quarterly to semiannual",
    "semiannual to annual",
    "semiannual to quarterly",
    "exactly at the limit, and good",
    "exactly at the limit, and bad",
    "reasons for the rest",
    "too few read",
    "a duty gave way",
    "a period out of service",
    "failed re-check",
    "more work before the re-check",
    "a second finish",
    "start brought forward",
    "closed with no repair",
    "leak closed by removal",
    "timely delay",
    "late delay",
    "shortened delay",
}
DATED = "census removal retag components streams units rules downtime readings repairs delay events ogi"
EVENTS = "release reset maintenance replacement out-of-service in-service"


@pytest.fixture(scope="module", params=CASES, ids=lambda case: f"{case[1].__name__}-{case[0]}")
def case(request, tmp_path_factory):
    return shared_case(tmp_path_factory, *request.param)


def test_the_ledger_equals_the_reference(case):
    for day in case.days:
        assert case.ledger(day) == case.reference(day).ledger(), f"as of {day}"


def test_the_histories_are_not_thin(tmp_path_factory):
    cases = [shared_case(tmp_path_factory, *params) for params in CASES]
    rows = [row for case in cases for day in case.days for row in case.ledger(day)]
    facts = [fact for case in cases for fact in case.history.facts if fact.day]
    wanted = {(duty, state) for duty, states in STATES.items() for state in states.split()}
    assert wanted - {(row.duty, row.state) for row in rows} == set()
    assert RULES - {rule for case in cases for rule in case.reference(END).seen} == set()
    assert {case.history.rules for case in cases} == set(PACKS)
    assert {bool(case.history.start) for case in cases} == {True, False}
    assert {fact.kind for fact in facts} >= set(DATED.split())
    assert {fact["event"] for fact in facts if fact.kind == "events"} == set(EVENTS.split())
    assert {bool(fact.at) for fact in facts if fact.kind == "repairs"} == {True, False}
    assert {fact["ogi_frequency"] == "method-21" for fact in facts if fact.kind == "units"} == {True, False}
    deadlines = {date.fromisoformat(row.due) for row in rows if row.duty not in ("routine", "ogi")}
    assert sum(period("quarterly", day - DAY * 3) != period("quarterly", day + DAY * 3) for day in deadlines) >= 20


def still_to_do(row, one):
    if row.state != "missed" or row.duty in ("start", "finish"):
        return row.state == "open" and row.duty not in ("start", "finish")
    if row.duty == "recheck":
        return bool(one.leak and one.leak.recheck) and row.opens == str(one.leak.recheck.opens)
    return not any(str(look.day) > row.due for look in one.looks if row.duty in ("follow-up", look.name))


def test_due_gives_the_earliest_duty_still_to_do(case):
    tags = case.history.first_tags()
    for day in case.days[-2:]:
        listed = {tags.get(row["tag"], row["tag"]): row for row in case.desk.json("due", "--as-of", day)}
        for tag, one in case.reference(day).components.items():
            rows = [row for row in case.ledger(day) if row.tag == tag]
            first = min((row.due for row in rows if still_to_do(row, one)), default=None)
            # The docs do not say what becomes of a miss after a stop, or once that duty is no longer owed.
            missed = [row for row in rows if row.state == "missed" and row.duty in ("routine", "ogi")]
            if not one.plan or one.out or any(row.duty != one.plan.name for row in missed):
                continue
            if any(row.state == "excused" and row.due > (first or "") for row in rows if row.duty == one.plan.name):
                continue
            got = listed.get(tag, {})
            assert (got.get("due"), got.get("late", False)) == (first, bool(first) and first < str(day)), (tag, day)


def late_leaks(duties):
    """Only a duty's reason says which leak it belongs to."""
    return {
        (row["tag"], row["unit"], re.match(r"leak of ([\d-]+)", row["reason"])[1])
        for row in duties
        if row["duty"] not in MONITORING and row["state"] in UNMET
    }


def test_a_leak_is_late_when_one_of_its_duties_is(case):
    day = case.days[-2]
    leaks = case.desk.json("leaks", "--all", "--as-of", day)
    late = {(leak["tag"], leak["unit"], leak["found"]) for leak in leaks if leak["late"]}
    assert late == late_leaks(case.desk.json("duties", "--as-of", day))


def test_audit_and_stats_count_the_duties_of_the_year(case):
    day = case.days[-2]
    for options in (
        ("--year", day.year, "--as-of", day),
        ("--year", day.year - 1 + (day.year == 2022), "--as-of", END),
    ):
        duties, audit, stats = (case.desk.json(command, *options) for command in ("duties", "audit", "stats"))
        unmet = [row for row in duties if row["duty"] in MONITORING and row["state"] in UNMET]
        overdue = [finding for finding in audit if finding["code"] == "overdue"]
        assert {finding["group"]: finding["count"] for finding in overdue} == Counter(row["unit"] for row in unmet)
        assert {(finding["group"], tag) for finding in overdue for tag in finding["tags"]} == {
            (row["unit"], row["tag"]) for row in unmet
        }
        late, repairs = late_leaks(duties), [finding for finding in audit if finding["code"] == "late-repair"]
        assert {(tag, finding["group"]) for finding in repairs for tag in finding["tags"]} == {
            leak[:2] for leak in late
        }
        assert stats["late_repairs"] == sum(finding["count"] for finding in repairs) == len(late)
        assert +Counter(stats["duties"]) == Counter(row["state"] for row in duties)
