"""The ledger equals a slow reference on generated histories, and the other commands agree with the ledger.

HYPOTHESIS_PROFILE=long runs many more seeds.
"""

import re
from collections import Counter
from datetime import date

import pytest

from tests.fieldkit.programme.histories import END, LONG, PACKS
from tests.fieldkit.programme.histories_site import case_name, cases, shared_case
from tests.fieldkit.programme.histories_us import american, mixed
from tests.fieldkit.programme.reference_packs import DAY, FOLDER, OWN, period

REPAIR = ("start", "finish", "recheck")
UNMET = ("missed", "late")
STATES = {
    **dict.fromkeys(("routine", "ogi", "visual", "sensor"), "open met missed excused"),
    **dict.fromkeys(("follow-up", *REPAIR), "open met missed late excused"),
    "share": "open met",
}
RECURRING = {
    *(f"routine {how}" for how in ("monthly", "quarterly", "semiannual", "annual", "biennial", "first month", "own")),
    *(f"ogi {frequency}" for frequency in ("bimonthly", "twice-quarterly", "monthly")),
    *("visual weekly", "visual annual", "sensor daily"),
    *("a duty gave way", "a period out of service", "too new to owe a period"),
    *("a unit's own pack", "ethylene oxide ignored", "ethylene oxide in force"),
}
LEAKS = {
    *("failed re-check", "more work before the re-check", "a second finish", "start brought forward"),
    *("closed with no repair", "closed by its repair", "leak closed by removal"),
    *("a leak with no deadlines", "a leak gains deadlines", "a leak with no start"),
    *("a pass over background", "a leak only on a CMR stream"),
}
FOLLOW_UPS = {
    *(
        f"reading after {event}"
        for event in ["release", "reset", "maintenance", "replacement", "enrolment", "repair", "opened"]
    ),
    *("pass after release", "new-disk after release", "a release's duty delayed", "owed anew on the return to service"),
    *(
        f"read-or-{rule} answered by {answer}"
        for rule in ("remove", "declare")
        for answer in ("a reading", "a declaration", "work")
    ),
    *("declared in time", "declared too late", "a drip that was read before"),
}
DELAYS = {
    *("timely delay", "late delay", "shortened delay", "a delay with no ground"),
    *("a reason that names a shutdown", "a reason that names no shutdown"),
    *(f"delay for {ground}" for ground in ("any reason", "shutdown", "isolated", "purge", "new-seal", "out-of-stock")),
    *("shutdown ends with shutdown 1", "out-of-stock ends with shutdown 2", "out-of-stock ends with shutdown 3"),
    *("isolated after the decision", "isolated ends before the day given", "new-seal ends before the day given"),
    *("re-check after the restart", "re-check with no date", "re-check after the return to service"),
    "a delay says that the attempt failed",
    *("a pass leaves a delayed leak open", "two clean months close a delayed leak"),
}
LADDERS = {
    *("quarterly to semiannual", "semiannual to annual", "semiannual to quarterly"),
    *("exactly at the limit, and good", "exactly at the limit, and bad", "reasons for the rest", "too few read"),
    *("skipped 1 in a row", "skipped 3 in a row", "read all the same", "a difficult valve counts"),
    *("a delay counts as a leak", "an unread new valve counts as a leak"),
    *(f"valves from {was} to {now} months" for was, now in ((3, 1), (1, 3), (3, 6), (3, 12), (12, 3))),
    *("too few valves to go monthly", "quarterly under an improvement programme", "no valve read"),
    *("nonrepairable valves allowed", "nonrepairable valves beyond the allowance", "a failed follow-up is forgiven"),
    *(f"connectors from 1 to {years} years" for years in (1, 2, 4, 8)),
    *(f"connectors from {was} to {now} years" for was, now in ((2, 1), (2, 4), (4, 2), (4, 8), (8, 1))),
    *("the first period ends with its year", "a good half", "a bad half", "the rest were read early"),
    *("a valve stopped for the first month does not count", "a replacement makes a valve monthly"),
    "another pack's ladder for connectors",
    *("nonrepairable connectors allowed", "nonrepairable connectors counted"),
}
DATED = "census removal retag components streams units rules downtime readings repairs delay events ogi visual-checks"
EVENTS = "release reset maintenance replacement out-of-service in-service new-disk opened"


@pytest.fixture(scope="module", params=cases(), ids=case_name)
def case(request, tmp_path_factory):
    return shared_case(tmp_path_factory, *request.param)


# The other commands only read the ledger, so a quick run tries them on fewer histories.
@pytest.fixture(scope="module", params=cases(share=0.5) if LONG else cases([american, mixed]), ids=case_name)
def busy(request, tmp_path_factory):
    return shared_case(tmp_path_factory, *request.param)


def test_the_ledger_equals_the_reference(case):
    for day in case.days:
        assert case.ledger(day) == case.reference(day).ledger(), f"as of {day}"


def test_the_histories_are_not_thin(tmp_path_factory):
    built = [shared_case(tmp_path_factory, *params) for params in cases()]
    rows = [row for case in built for day in case.days for row in case.ledger(day)]
    facts = [fact for case in built for fact in case.history.facts if fact.day]
    wanted = {(duty, state) for duty, states in STATES.items() for state in states.split()}
    assert wanted - {(row.duty, row.state) for row in rows} == set()
    seen = {rule for case in built for rule in case.reference(END).seen}
    assert (RECURRING | LEAKS | FOLLOW_UPS | DELAYS | LADDERS) - seen == set()
    assert {case.history.rules for case in built} == {*PACKS, *OWN}
    assert set(PACKS) == {path.stem for path in FOLDER.glob("*.toml")}
    assert {bool(case.history.start) for case in built} == {True, False}
    assert len({case.history.settings.get("week_starts", "monday") for case in built}) > 2
    assert {fact.kind for fact in facts} >= set(DATED.split())
    assert {fact["event"] for fact in facts if fact.kind == "events"} == set(EVENTS.split())
    assert {bool(fact.at) for fact in facts if fact.kind == "repairs"} == {True, False}
    assert {fact["ogi_frequency"] == "method-21" for fact in facts if fact.get("ogi_frequency")} == {True, False}
    assert {fact.get("shutdown") for fact in facts if fact.kind == "downtime"} == {"yes", "no", None}
    assert any("designation" in fact.cells for fact in facts if fact.kind == "components")
    deadlines = {date.fromisoformat(row.due) for row in rows if row.duty in ("follow-up", *REPAIR)}
    assert sum(period("quarterly", day - DAY * 3) != period("quarterly", day + DAY * 3) for day in deadlines) >= 20


def still_to_do(row, one):
    if row.duty in ("start", "finish", "visual", "sensor"):
        return False
    if row.state != "missed":
        return row.state == "open"
    if row.duty == "follow-up":
        return True  # Its answer, however late, would have made it late.
    if row.duty == "recheck":
        return bool(one.leak and one.leak.recheck) and row.opens == str(one.leak.recheck.opens)
    return not any(str(look.day) > row.due for look in one.looks if row.duty == look.name)


def test_due_gives_the_earliest_duty_still_to_do(busy):
    tags = busy.history.first_tags()
    for day in busy.days[-2:]:
        listed = {tags.get(row["tag"], row["tag"]): row for row in busy.desk.json("due", "--as-of", day)}
        for tag, one in busy.reference(day).components.items():
            rows = [row for row in busy.ledger(day) if row.tag == tag]
            first = min((row.due for row in rows if still_to_do(row, one)), default=None)
            # The docs do not say what becomes of a miss after a stop, or once that duty is no longer owed.
            missed = [row for row in rows if row.state == "missed" and row.duty in ("routine", "ogi")]
            plan = one.tracks["routine"].plan
            if not plan or one.out or any(row.duty != plan.name for row in missed):
                continue
            if any(row.state == "excused" and row.due > (first or "") for row in rows if row.duty == plan.name):
                continue
            got = listed.get(tag, {})
            assert (got.get("due"), got.get("late", False)) == (first, bool(first) and first < str(day)), (tag, day)


def late_leaks(duties):
    """Only a duty's reason says which leak it belongs to."""
    return {
        (row["tag"], row["unit"], re.match(r"leak of ([\d-]+)", row["reason"])[1])
        for row in duties
        if row["duty"] in REPAIR and row["state"] in UNMET
    }


def test_a_leak_is_late_when_one_of_its_duties_is(busy):
    day = busy.days[-2]
    leaks = busy.desk.json("leaks", "--all", "--as-of", day)
    late = {(leak["tag"], leak["unit"], leak["found"]) for leak in leaks if leak["late"]}
    assert late == late_leaks(busy.desk.json("duties", "--as-of", day))


def test_audit_and_stats_count_the_duties_of_the_year(busy):
    day = busy.days[-2]
    for options in (
        ("--year", day.year, "--as-of", day),
        ("--year", day.year - 1 + (day.year == busy.first.year), "--as-of", END),
    ):
        duties, audit, stats = (busy.desk.json(command, *options) for command in ("duties", "audit", "stats"))
        unmet = [row for row in duties if row["duty"] not in REPAIR and row["state"] in UNMET]
        overdue = [finding for finding in audit if finding["code"] == "overdue"]
        assert {finding["group"]: finding["count"] for finding in overdue} == Counter(row["unit"] for row in unmet)
        assert {(finding["group"], tag) for finding in overdue for tag in finding["tags"]} == {
            (row["unit"], row["tag"]) for row in unmet if row["duty"] != "share"
        }
        late, repairs = late_leaks(duties), [finding for finding in audit if finding["code"] == "late-repair"]
        assert {(tag, finding["group"]) for finding in repairs for tag in finding["tags"]} == {
            leak[:2] for leak in late
        }
        assert stats["late_repairs"] == sum(finding["count"] for finding in repairs) == len(late)
        assert +Counter(stats["duties"]) == Counter(row["state"] for row in duties)
