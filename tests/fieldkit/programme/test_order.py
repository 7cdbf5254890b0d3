"""The same records give the same answers, in any order; and --as-of is a site that holds only the past."""

import random
from datetime import date, timedelta

import pytest

HEADINGS = {
    "readings": "tag,time,ppm,sensory,technician",
    "repairs": "tag,started,finished",
    "events": "tag,time,event",
    "ogi": "tag,time,leak,camera,distance_m",
}
CENSUS = "tag,type,service,unit,stream\n{}".format
CUT = "2025-06-20"


def facts(chance):
    def when():
        return str(date(2025, 1, 6) + timedelta(days=chance.randrange(12) * 25)) + chance.choice(
            ["", " 09:00", " 15:00"]
        )

    def tag():
        return f"C{chance.randrange(4)}"

    rows = [
        (
            "readings",
            tag(),
            when(),
            *chance.choice([("5", ""), ("900", ""), ("20000", ""), ("", "odour"), ("INACC", "")]),
            "T",
        )
        for _row in range(45)
    ]
    starts = {(tag(), when()[:10]) for _row in range(8)}
    rows += [
        ("repairs", *start, str(date.fromisoformat(start[1]) + timedelta(days=chance.choice([0, 25]))))
        for start in sorted(starts)
    ]
    rows += [("events", tag(), when(), chance.choice(["release", "maintenance", "replacement"])) for _row in range(4)]
    return sorted({*rows, ("ogi", tag(), when(), "yes", "G", "3")})


def filled(desk, rows, chance):
    desk.load("streams", "stream,carcinogenic\nB,yes")
    desk.load(
        "components", CENSUS("\n".join(chance.sample([f"C{n},valve,gas,A,{'B' * (n % 2)}" for n in range(4)], 4)))
    )
    rows = chance.sample(rows, len(rows))
    for half in (rows[::2], rows[1::2]):
        for kind in chance.sample(list(HEADINGS), 4):
            if some := [",".join(row[1:]) for row in half if row[0] == kind]:
                desk.load(kind, "\n".join([HEADINGS[kind], *some]))
    return desk


def answers(desk, day):
    found = [
        desk.json(*words, "--as-of", day)
        for words in (("leaks", "--all"), ("due",), ("emissions", "--year", 2025, "--by", "tag"))
    ]
    found[2].pop("settings")
    return found, [(finding["id"], finding["message"]) for finding in desk.json("audit", "--as-of", day)]


@pytest.mark.parametrize("seed", range(3))
def test_order_and_as_of(desk, seed):
    chance = random.Random(seed)
    rows, shuffled, past = facts(chance), desk.clone("shuffled"), desk.clone("past")
    known = [(*row[:3], "") if row[0] == "repairs" and row[3] > CUT else row for row in rows if row[2][:10] <= CUT]
    assert answers(filled(desk, rows, chance), "2025-12-31") == answers(filled(shuffled, rows, chance), "2025-12-31")
    assert answers(desk, CUT) == answers(filled(past, known, chance), CUT)
    assert answers(desk, CUT)[0][0]


@pytest.mark.parametrize("values", [(5, 900), (900, 5)])
def test_of_two_passes_at_one_moment_the_higher_closes_the_leak_whichever_came_first(desk, values):
    desk.valves("V1").load("readings", "tag,date,ppm\nV1,2025-03-03,25000")
    for ppm in values:
        desk("add", "readings", "tag=V1", "time=2025-03-10", f"ppm={ppm}")
    assert [leak["ppm_after"] for leak in desk.json("leaks", "--all")] == [900]
