"""Devices retire and demote one another in every order, with any clocks."""

import itertools
import random

import pytest

from fieldkit.store.authority import Authority
from fieldkit.store.decisions import Decision, Place

DEVICES = "FABC"  # the founder, then the others in the order in which it admitted them


def decision(author, act, about, *, clock, counter, spared=0):
    """`spared` is how many of its target's batches its author had seen."""
    batch = Place(0, f"{author}{counter}", author, DEVICES.index(author), counter, clock)
    return Decision(batch, 0, act, about, spared={DEVICES.find(about): spared})


ADMISSIONS = [decision("F", "admit", device, clock=n, counter=n) for n, device in enumerate("ABC", 1)]


def judged(decisions):
    return Authority(["F"], sorted([*ADMISSIONS, *decisions], key=lambda item: item.order))


def restricted(authority):
    return "".join(
        d for d in DEVICES if authority.retirement(d) or [r.act for r in authority.roles(d)[:1]] == ["field"]
    )


@pytest.mark.parametrize(("senior", "junior"), itertools.combinations(DEVICES, 2))
def test_the_senior_of_two_wins_whatever_the_clocks_and_whoever_heard_first(senior, junior):
    acts, clocks, heard = ["retire", "field"], itertools.permutations([10, 99]), [(5, 5), (9, 5), (5, 9)]
    for first, second, (early, late), (by_senior, by_junior) in itertools.product(acts, acts, clocks, heard):
        decisions = [
            decision(senior, first, junior, clock=early, counter=9, spared=by_senior),
            decision(junior, second, senior, clock=late, counter=9, spared=by_junior),
        ]
        assert restricted(judged(decisions)) == junior


@pytest.mark.parametrize(
    ("pairs", "retired"),
    [("AF", "F"), ("FA AB", "A"), ("FA AB BC", "AC"), ("AB BC CA", "B"), ("CF FB", "F"), ("AF BF FA", "F")],
)
def test_a_retired_devices_decisions_do_not_count(pairs, retired):
    """Each pair is a device and the one that it retires, with no knowledge of any other pair."""
    pairs = pairs.split()
    for clocks in itertools.permutations(range(10, 10 + len(pairs))):
        decisions = [
            decision(by, "retire", whom, clock=n, counter=n, spared=5)
            for (by, whom), n in zip(pairs, clocks, strict=True)
        ]
        assert restricted(judged(decisions)) == retired


def test_a_retirement_that_a_third_device_has_lifted_overrules_nothing():
    decisions = [
        decision("F", "retire", "A", clock=10, counter=6, spared=1),
        decision("B", "reinstate", "A", clock=11, counter=2),
        decision("A", "retire", "F", clock=12, counter=2, spared=6),
    ]
    assert restricted(judged(decisions)) == "F"


def test_the_founder_is_free_once_it_has_retired_all_others_whatever_they_did():
    chance = random.Random(1)
    for _case in range(300):
        decisions = []
        for counter in range(6, 6 + chance.randint(1, 8)):
            author, about = chance.choice("ABC"), chance.choice(DEVICES)
            act = chance.choice(["retire", "retire", "reinstate", "field", "office", "admit"])
            if author != about:
                decisions.append(
                    decision(
                        author, act, about, clock=chance.randint(4, 50), counter=counter, spared=chance.randint(3, 14)
                    )
                )
        answers = [
            decision("F", "retire", device, clock=60 + n, counter=20 + n, spared=20) for n, device in enumerate("ABC")
        ]
        assert restricted(judged(decisions + answers)) == "ABC"
