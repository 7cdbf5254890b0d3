"""The yearly estimate. The uncertainties are invented for these tests."""

import pytest


def declared(desk, *options):
    return desk.json("declaration", "--year", 2025, *options)


def masses(estimate):
    return [estimate[name] for name in ("other_kg", "cmr_kg", "total_kg")]


@pytest.fixture
def works(desk):
    """40 t and 0.8 t from components, and 60 t and 0.3 t from loading. All the CMR is benzene."""
    desk.load("streams", "stream,benzene,carcinogenic,cmr\nsolvent,0,yes,no\nbenzene,1,yes,")
    desk.load("components", "tag,type,service,stream,hours\nA,valve,gas,solvent,1000\nB,valve,gas,benzene,1000")
    desk.load("readings", "tag,date,ppm,kg_h\nA,2025-06-01,20000,40\nB,2025-06-01,20000,0.8")
    rows = "loading,2025,a,60000,1,test,toluene\nloading,2025,b,300,1,test,benzene"
    desk.load("activities", f"source,year,name,quantity,factor,reason,stock\n{rows}")
    return desk


def test_the_four_figures_their_uncertainty_and_the_thresholds(works):
    result = declared(works, "--fugitive-uncertainty", "50%", "--non-fugitive-uncertainty", 30)
    assert masses(result["fugitive"]) + masses(result["non_fugitive"]) == [40000, 800, 40800, 60000, 300, 60300]
    total = result["total"]["uncertainty"]
    # √(20.40² + 18.09²) t. Four independent cells would give 26.91 t.
    assert (result["total"]["total_kg"], round(total["half_width_kg"], -1)) == (101100, 27270)
    assert round(total["percent"], 1) == 27.0
    assert [row["over"] for row in result["monitoring"]] == [True, False, True, False]
    released = [(row["pollutant"], row["kg"], row["over"]) for row in result["releases"]]
    assert released == [("methane", 0, False), ("nmvoc", 101100, True), ("benzene", 1100, True)]


def test_no_uncertainty_is_invented_and_a_wide_one_stays_above_zero(works):
    works("settings", "fugitive_uncertainty=100")
    result = declared(works)
    assert result["total"]["uncertainty"] is result["non_fugitive"]["uncertainty"] is None
    assert "No uncertainty is stated for: non-fugitive" in result["notes"][0]
    limits = [result["fugitive"]["uncertainty"][end] / 40800 - 1 for end in ("low_kg", "high_kg")]
    assert limits == pytest.approx([-0.646, 1.258], abs=0.001)
    works("settings", "fugitive_uncertainty=")
    assert declared(works)["fugitive"]["uncertainty"] is None


def test_vents_stacks_and_marked_stocks_go_to_their_classes(works):
    works("add", "untagged", "time=2025-06-01", "location=Bleed", "kg_h=0.1", "vent=yes")
    works("add", "activities", "year=2025", "source=vapour-recovery", "quantity=70")
    works("add", "stocks", "stock=Toluene", "carcinogenic=yes")
    result = declared(works)
    assert (masses(result["non_fugitive"]), result["fugitive"]["total_kg"]) == ([876, 60300, 61176], 40800)
    assert (result["stacks_kg"], result["releases"][1]["kg"]) == (70, 40800 + 61176 + 70)
    assert "vapour_mw" in works("add", "stocks", "stock=Tolune", "cmr=yes", code=2).err


def test_what_is_not_recorded_is_not_zero_and_a_threshold_must_be_exceeded(desk):
    desk("add", "activities", "year=2025", "source=flare", "quantity=100000", "factor=1", "reason=test")
    result = declared(desk)
    assert masses(result["fugitive"]) == masses(result["total"]) == [None] * 3 and result["range"] is None
    assert [(row["kg"], row["over"]) for row in result["releases"]] == [(None, None), (100000, False), (None, None)]
