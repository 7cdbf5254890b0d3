"""A component's rate over time, worked out by hand."""

import pytest

import fieldkit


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


def test_benzene_among_the_constituents_is_the_streams_benzene(desk):
    desk.load("streams", "stream,toc\nS,1")
    desk.load("constituents", "stream,constituent,fraction\nS,Benzene,0.5")
    desk.load("components", "tag,type,service,stream\nV,valve,gas,S")
    assert desk.json("inventory", "--year", 2025)["benzene_kg"] == pytest.approx(0.0268 * 8760 * 0.5)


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
