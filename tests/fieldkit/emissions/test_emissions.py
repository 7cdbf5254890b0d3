"""The fast sum against a slow, plain one that goes hour by hour."""

import random
from datetime import datetime, timedelta

import pytest

import fieldkit
from tests.support import Desk

START, HOURS = datetime(2024, 1, 1), 8784
# Refinery, gas: average; at or above 10,000; below; a; b; default zero; pegged at 10,000; at 100,000.
TABLES = {
    "valve": (0.0268, 0.2626, 0.0006, 2.29e-6, 0.746, 7.8e-6, 0.064, 0.14),
    "flange": (0.00025, 0.0375, 0.00006, 4.61e-6, 0.703, 3.1e-7, 0.085, 0.084),
}
CHANGE = 182 * 24  # 1 July, when the stream's TOC goes from 0.9 to 0.6


def at(hour):
    return START + timedelta(hours=hour)


def history(seed):
    chance, components = random.Random(seed), []
    for number in range(8):
        hours = sorted(chance.sample(range(-9000, 10000, 2), chance.choice([0, 1, 3, 6])))
        values = [
            (
                chance.choice([0, 3, 800, 9000, 10000, 40000, 120000]),
                chance.random() < 0.15,
                chance.choice([0, 5, 50000]),
            )
            for _hour in hours
        ]
        components.append(
            {
                "tag": f"C{number}",
                "type": chance.choice(list(TABLES)),
                "unit": chance.choice("AB"),
                "stream": chance.choice(["", "S"]),
            }
            | {
                "enrolled": chance.choice([-9600, 24 * 40]),
                "removed": chance.choice([24 * 300, 24 * 900]),
                "hours": chance.choice(["", "", 4000]),
            }
            | {
                "out": sorted(chance.sample(range(9000), 2)),
                "readings": [(hour, *value) for hour, value in zip(hours, values, strict=True)],
            }
        )
    return components


def load(desk, components):
    desk.load("streams", "stream,toc,voc,methane,response_factor,effective\nS,0.9,0.5,0.05,4,\nS,0.6,,,,2024-07-01")
    rows = [
        f"{c['tag']},{c['type']},gas,{c['unit']},{c['stream']},{at(c['enrolled']):%F},{at(c['removed']):%F},{c['hours']}"
        for c in components
    ]
    desk.load("components", "tag,type,service,unit,stream,enrolled,removed,hours\n" + "\n".join(rows))
    rows = [
        f"{c['tag']},{at(hour)},{'>' * over}{ppm},{back},Q{hour // 4000}"
        for c in components
        for hour, ppm, over, back in c["readings"]
    ]
    desk.load("readings", "tag,time,ppm,background,campaign\n" + "\n".join(rows))
    rows = [
        f"{c['tag']},{at(hour)},{event}"
        for c in components
        for hour, event in zip(c["out"], ("out-of-service", "in-service"), strict=True)
    ]
    desk.load("events", "tag,time,event\n" + "\n".join(rows))
    desk.load("downtime", f"unit,start,end\nA,{at(1000)},{at(1500)}\nA,{at(1400)},{at(1700)}")
    return desk


def slow_rate(component, reading, method, toc):
    average, high, low, a, b, zero, pegged, pegged_high = TABLES[component["type"]]
    adjustment = toc / (toc - 0.05) if component["stream"] else 1
    if reading is None or method == "average":
        return average * toc * adjustment
    _hour, ppm, over, background = reading
    if method == "leak-no-leak":
        return (high if over or ppm >= 10000 else low) * adjustment
    if over or ppm >= 100000:
        return pegged_high if ppm >= 100000 else pegged
    value = (ppm - (0 if ppm > 10000 and background > ppm else background)) * (4 if component["stream"] else 1)
    return a * value**b if value > 0 else zero


def slow(component, method, interval):
    readings, toc_kg, voc_kg = [r for r in component["readings"] if r[0] < HOURS], 0, 0
    for hour in range(max(component["enrolled"], 0), min(component["removed"], HOURS)):
        stopped = component["out"][0] <= hour < component["out"][1] or (
            component["unit"] == "A" and 1000 <= hour < 1700
        )
        if stopped and not component["hours"]:
            continue
        now, toc = hour + 0.5, (0.9 if hour < CHANGE else 0.6) if component["stream"] else 1
        before = next((r for r in reversed(readings) if r[0] < now), None)
        after = next((r for r in readings if r[0] > now), None)
        first, second = (slow_rate(component, r, method, toc) for r in (before or after, after or before))
        if not before or not after or ((before[1] > 10000 or before[2]) and after[1:3] < before[1:3]):
            rate = first
        elif interval == "midpoint":
            rate = first if now - before[0] < after[0] - now else second
        elif interval == "trapezoid" and second < first:
            rate = first
        else:
            rate = first + (second - first) * (now - before[0]) / (after[0] - before[0])
        kg = rate * (component["hours"] / HOURS if component["hours"] else 1)
        toc_kg, voc_kg = toc_kg + kg, voc_kg + kg * (0.5 / toc if component["stream"] else 1)
    return toc_kg, voc_kg


@pytest.mark.parametrize("seed", range(3))
def test_generated_histories(tmp_path, seed):
    desk, components = Desk(tmp_path).init(timezone="UTC"), history(seed)
    load(desk, components)
    for method, interval in [
        ("average", "midpoint"),
        ("leak-no-leak", "trapezoid"),
        *(("correlation", i) for i in ("midpoint", "linear", "trapezoid")),
    ]:
        options = ("--year", 2024, "--method", method, "--interval", interval)
        whole = desk.json("emissions", *options, "--by", "tag")
        for component, group in zip(components, whole["groups"], strict=True):
            assert (group["toc_kg"], group["voc_kg"]) == pytest.approx(slow(component, method, interval), rel=1e-8)
        explained = desk.json("explain", "C3", *options)
        assert explained["toc_kg"] == pytest.approx(whole["groups"][3]["toc_kg"])
        assert explained["toc_kg"] == pytest.approx(
            sum(step["hours"] * step["mean_kg_h"] for step in explained["steps"])
        )
        assert sum(whole["basis"].values()) == whole["components"] == 8
        for fields in (["month"], ["unit", "type", "service", "stream", "carcinogenic", "campaign"]):
            groups = desk.json("emissions", *options, *(f"--by={name}" for name in fields))["groups"]
            assert sum(group["toc_kg"] for group in groups) == pytest.approx(whole["toc_kg"])


def test_an_unfinished_year_stops_and_a_closed_one_stays_closed(desk):
    desk.valves("V").load("readings", "tag,date,ppm\nV,2015-06-01,100\nV,2026-01-02,50000")
    rate = 2.29e-6 * 100**0.746
    assert desk.json("emissions", "--year", 2025, "--as-of", "2025-01-10")["toc_kg"] == pytest.approx(rate * 240)
    with desk.site() as site, site.records() as records:
        assert fieldkit.component_emissions(records, 2025).toc_kg == pytest.approx(rate * 8760)


def test_a_sensory_leak_is_pegged_until_a_reading_replaces_it(desk):
    desk.valves("V").load("readings", "tag,date,ppm,sensory\nV,2024-12-01,,odour\nV,2025-01-02,0,")
    result = desk.json("emissions", "--year", 2025)
    assert (result["toc_kg"], result["rests_on"]["pegged_kg"]) == pytest.approx(
        (0.064 * 36 + 7.8e-6 * 8724, 0.064 * 36)
    )


@pytest.mark.parametrize(
    ("leak", "passed", "hours"), [("2025-01-01 15:00", "2025-01-01", 15), ("2025-01-01", "2025-01-01 10:00", 10)]
)
def test_noon_never_puts_a_days_pass_before_its_leak(desk, leak, passed, hours):
    desk.valves("V").load("readings", f"tag,time,ppm\nV,{leak},>100000\nV,{passed},0")
    assert desk.json("emissions", "--year", 2025)["toc_kg"] == pytest.approx(0.14 * hours + 7.8e-6 * (8760 - hours))


def test_species_follow_their_fractions_and_unknown_benzene_is_not_zero(desk):
    assert desk.valves("V").json("emissions", "--year", 2025)["benzene_kg"] is None
    desk.load("streams", "stream,toc,benzene,carcinogenic\nS,0.5,0.05,yes")
    desk.load("constituents", "stream,constituent,fraction\nS,toluene,0.1")
    desk("component", "edit", "--where", "unit=A", "stream=S", "--reason", "survey")
    result = desk.json("emissions", "--year", 2025, "--method", "average")
    assert (result["benzene_kg"], result["constituents_kg"]["toluene"]) == pytest.approx(
        (0.0268 * 8760 * 0.05, 0.0268 * 8760 * 0.1)
    )


def test_savings_and_the_sites_own_correlation(desk):
    desk.valves("V", "W", "X").load(
        "readings", "tag,date,ppm\nV,2025-12-29,>10000\nV,2025-12-31,0\nW,2025-05-05,20000\nX,2025-05-05,30000"
    )
    desk.load("repairs", "tag,started,finished\nV,2025-12-30,2025-12-30")
    saved = desk.json("savings", "--year", 2025)
    assert saved["avoided_toc_kg"] == pytest.approx((0.064 - 7.8e-6) * 12, rel=1e-4)
    assert [row["tag"] for row in saved["open_leaks"]] == ["X", "W"]
    assert "bagging" in desk("emissions", "--year", 2025, "--method", "unit-specific", code=2).err
    desk.load("bagging", "type,service,ppm,kg_h\nvalve,gas,10,0.0001\nvalve,gas,100,0.0010\nvalve,gas,1000,0.01")
    assert desk.json("explain", "W", "--year", 2025, "--method", "unit-specific")["toc_kg"] == pytest.approx(0.2 * 8760)
    desk("fit", "--out", "fit.html")
