"""Each question about days, against a plain loop."""

import random

import numpy as np
import pytest

from fieldkit.model.timeline import ALWAYS, FOREVER, DaySet, Timeline


@pytest.mark.parametrize("seed", range(5))
def test_a_timeline_and_a_set_of_days(seed):
    chance = random.Random(seed)
    dated = sorted({(chance.randrange(4), chance.randrange(-5, 30)) for _entry in range(12)})
    entries = chance.sample([*dated, *((subject, ALWAYS) for subject in range(5))], len(dated) + 5)
    timeline, days = Timeline(*np.array(entries).T), DaySet(*np.array(dated).T)
    spans = [(chance.randrange(5), *sorted(chance.choices(range(-8, 33), k=2))) for _span in range(40)]
    subjects, first, last = np.array(spans).T

    def in_force(subject, day):
        return entries.index(max(entry for entry in entries if entry[0] == subject and entry[1] <= day))

    pieces = timeline.split(subjects, first, last)
    by_day = [(row, day, entry) for row, entry, a, b in zip(*pieces, strict=True) for day in range(a, b + 1)]
    assert by_day == [(row, day, in_force(s, day)) for row, (s, a, b) in enumerate(spans) for day in range(a, b + 1)]
    assert timeline.at(subjects, first).tolist() == [in_force(subject, day) for subject, day, _last in spans]
    assert timeline.at(np.array([5]), 0).tolist() == [-1]
    assert days.first_within(subjects, first, last).tolist() == [
        min((day for own, day in dated if own == subject and a <= day <= b), default=FOREVER) for subject, a, b in spans
    ]
    assert days.latest(np.arange(5)).tolist() == [
        max((day for own, day in dated if own == subject), default=ALWAYS) for subject in range(5)
    ]
