"""Generated histories, against the plain sum that goes hour by hour, and against what must hold for any."""

import os
import random
import re
import shutil
from datetime import date, timedelta
from itertools import pairwise

import pytest

from fieldkit import Period, component_emissions
from fieldkit.emissions.totals import GROUPS
from tests.fieldkit.emissions import hourly
from tests.fieldkit.emissions.histories import START, history, load
from tests.support import Desk

SEEDS = range(60 if os.environ.get("HYPOTHESIS_PROFILE") == "long" else 2)
WAYS = [
    ("average", "midpoint"),
    ("leak-no-leak", "trapezoid"),
    ("ogi", "midpoint"),
    ("ogi", "linear"),
    *(("correlation", interval) for interval in ("midpoint", "linear", "trapezoid")),
]
ENDS = ("low_kg", "high_kg")


@pytest.fixture(scope="module", params=SEEDS)
def plant(request, tmp_path_factory):
    parts, surveys = history(request.param)
    return load(Desk(tmp_path_factory.mktemp("plant")).init(timezone="UTC"), parts, surveys), parts


@pytest.fixture
def records(plant):
    with plant[0].site() as site, site.records() as found:
        yield found


def close_to(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-6)


def hour(day):
    return (day - START.date()).days * 24


def figures(result):
    return [result.toc_kg, result.voc_kg, *(result.range[end] for end in ENDS), result.carried_kg]


def test_every_component_equals_the_sum_by_hours(plant, records):
    spring = Period(date(2024, 3, 11), date(2024, 8, 2))
    for method, interval in WAYS:
        for period in (Period.of(2024), spring, Period(date(2024, 1, 1), date(2025, 12, 31))):
            hours = (hour(period.first), hour(period.last) + 24)
            expected = hourly.masses(plant[1], method, interval, period.first.year, period.last.year, hours)
            result = component_emissions(records, period, method, ["tag"], interval)
            found = {row["tag"]: row for row in result.groups}
            for tag, (*masses, _carried) in expected.items():
                row = found.get(tag, {"toc_kg": 0, "voc_kg": 0, "range": dict.fromkeys(ENDS, 0)})
                own = [row["toc_kg"], row["voc_kg"], *(row["range"][end] for end in ENDS)]
                assert own == close_to(masses), (tag, method, interval, period)
            sums = [sum(column) for column in zip(*expected.values(), strict=True)]
            compared = slice(4) if period is spring else slice(None)
            assert figures(result)[compared] == close_to(sums[compared]), (method, interval, period)


def test_the_mass_at_stake_equals_the_sum_by_hours(plant, records):
    for method, interval in WAYS[1:]:
        notes = " ".join(component_emissions(records, 2024, method, interval=interval).notes)
        told = re.search(r"out of service[^.]*\. If[^.]*lacks ([\d,.]+) kg", notes)
        expected = sum(hourly.at_stake(part, method, interval) for part in plant[1])
        assert (float(told[1].replace(",", "")) if told else 0) == pytest.approx(expected, abs=0.051)


def test_any_partition_of_a_year_sums_to_it(plant, records):
    chance = random.Random(plant[1][0].out[0])
    for method, interval in WAYS:
        cuts = [date(2025, 1, 1) + timedelta(days) for days in (0, *sorted(chance.sample(range(1, 365), 3)), 365)]
        parts = [Period(first, stop - timedelta(1)) for first, stop in pairwise(cuts)]
        each = [figures(component_emissions(records, part, method, interval=interval)) for part in parts]
        whole = component_emissions(records, 2025, method, interval=interval)
        assert [sum(column) for column in zip(*each, strict=True)] == close_to(figures(whole))


def test_years_and_carried_masses_sum_to_the_span(records):
    for method, interval in WAYS:
        for first, unit in ((2023, None), (2024, "A")):
            years = [component_emissions(records, y, method, (), interval, unit=unit) for y in range(first, 2026)]
            span = Period(date(first, 1, 1), date(2025, 12, 31))
            whole = component_emissions(records, span, method, (), interval, unit=unit)
            assert sum(y.toc_kg + y.carried_kg for y in years) == close_to(whole.toc_kg + whole.carried_kg)
            assert sum(y.voc_kg + y.carried_voc_kg for y in years) == close_to(whole.voc_kg + whole.carried_voc_kg)
            assert first > 2023 or whole.carried_kg == 0


def test_a_period_that_crosses_a_new_year_sums_with_its_carried_mass(records):
    days = [date(2023, 10, 1), date(2024, 2, 9), date(2025, 1, 20), date(2025, 8, 1)]
    for method, interval in WAYS[2:6]:

        def whole_mass(first, stop, method=method, interval=interval):
            result = component_emissions(records, Period(first, stop - timedelta(1)), method, interval=interval)
            return result.toc_kg + result.carried_kg

        by_year = [days[0], date(2024, 1, 1), date(2025, 1, 1), days[-1]]
        for cuts in (days, by_year):
            assert sum(whole_mass(*pair) for pair in pairwise(cuts)) == close_to(whole_mass(days[0], days[-1]))


def test_groups_sum_to_the_total_and_each_is_in_its_range_with_voc_under_toc(records):
    for method, interval in WAYS[2:5]:
        for by in (["month"], [name for name in GROUPS if name != "month"]):
            whole = component_emissions(records, 2024, method, by, interval)
            assert sum(row["toc_kg"] for row in whole.groups) == close_to(whole.toc_kg)
            assert sum(whole.basis.values()) == whole.components == 16
            for row in (vars(whole), *whole.groups):
                assert 0 <= row["range"]["low_kg"] <= row["toc_kg"] <= row["range"]["high_kg"]
                assert 0 <= row["range"]["voc_low_kg"] <= row["voc_kg"] <= row["range"]["voc_high_kg"]
                assert row["voc_kg"] + row["methane_kg"] <= row["toc_kg"] * (1 + 1e-9)
        widths = [step["width_kg"] for step in whole.narrowing]
        assert widths == sorted(widths, reverse=True)
        assert sum(widths) == pytest.approx(whole.range["high_kg"] - whole.range["low_kg"], abs=1e-4)


def test_explain_gives_each_components_own_sum(plant, records):
    for part, (method, interval) in zip(plant[1], WAYS * 2, strict=False):
        groups = component_emissions(records, 2024, method, ["tag"], interval).groups
        (row,) = (row for row in groups if row["tag"] == part.tag)
        tag = plant[0].json("explain", part.tag, "--year", 2024, "--method", method, "--interval", interval)
        assert [tag["toc_kg"], *tag["range"].values()] == close_to([row["toc_kg"], *row["range"].values()])
        assert tag["toc_kg"] == close_to(sum(step["hours"] * step["mean_kg_h"] for step in tag["steps"]))


def test_a_dated_change_alters_nothing_before_its_date(plant, tmp_path):
    def before(desk):
        with desk.site() as site, site.records() as records:
            periods = (Period.of(2024), Period(date(2025, 1, 1), date(2025, 5, 31)))
            return [component_emissions(records, p, m, ["tag"], i).groups for p in periods for m, i in WAYS[1::2]]

    def masses(results):
        return [row[name] for groups in results for row in groups for name in ("toc_kg", "voc_kg")]

    desk = Desk(shutil.copytree(plant[0].folder, tmp_path / "changed"))
    was = before(desk)
    desk.load("streams", "stream,toc,voc,methane,response_factor,effective\nS,0.3,0.1,0.2,9,2025-06-01\nT,1,,,7,")
    rows = "\n".join(f"{part.tag},pump,light-liquid,2000,T" for part in plant[1][::2] if part.removed > 24 * 600)
    desk.load("components", f"tag,type,service,hours,stream\n{rows}", "--effective", "2025-06-01")
    now = before(desk)
    assert masses(now) == close_to(masses(was))
    assert desk.json("emissions", "--year", 2025)["toc_kg"] != plant[0].json("emissions", "--year", 2025)["toc_kg"]
