"""The 2003 manual's other sources, each worked out by hand."""

import pytest

BASIN = "air_c=18 tbp10_c=150 water_c=30"
# 18, 150 and 30 °C are 64.4, 302 and 86 °F.
BASIN_KG = 600 * 100 * (-6.6339 + 0.0319 * 64.4 - 0.0286 * 302 + 0.2145 * 86) / 100


def inventory(desk, *activities):
    for words in activities:
        desk("add", "activities", "year=2025", *words.split())
    return desk.json("inventory", "--year", 2025)


@pytest.mark.parametrize(
    ("words", "voc_kg", "benzene_kg"),
    [
        ("source=loading case=road quantity=1000 factor=0.5 reason=r", 500, 4.5),
        ("source=loading case=road quantity=1000 factor=1 reason=r filling=splash", 1000, 12.9),
        ("source=loading case=rail quantity=1000 factor=0.4 reason=r filling=submerged", 400, 5.3),
        ("source=loading case=road quantity=1000 factor=1 reason=r recovery=0.95", 50, 0.36),
        ("source=loading case=road quantity=1000 factor=1 reason=r filling=splash benzene=0.02", 1000, 20),
        ("source=loading case=road quantity=1000 stock=petrol filling=submerged liquid_c=15.56", 590, 5.3),
        ("source=vapour-recovery quantity=80", 80, 0.72),
        ("source=service-station case=petrol quantity=1000", 40 + 1320 + 120 + 80, 14.04),
        ("source=service-station case=petrol-recovery quantity=1000", 40 + 132 + 120 + 80, 3.348),
        ("source=service-station case=diesel quantity=1000", 0.4 + 13.2 + 1.2 + 8, 0.2052),
        (f"source=waste-water quantity=100 {BASIN}", BASIN_KG, BASIN_KG * 0.009),
        (f"source=waste-water case=separator quantity=100 water_m3=5000 {BASIN}", BASIN_KG, 0.8),
        (f"source=waste-water case=flotation quantity=100 water_m3=5000 {BASIN}", BASIN_KG, 2.4),
        ("source=petrol-storage case=fixed-roof quantity=1000", 0, 0.5),
        ("source=petrol-storage case=filling quantity=1000", 0, 10.3),
        ("source=petrol-storage case=emptying quantity=1000", 0, 4.1),
        ("source=cooling-tower case=uncontrolled quantity=3785412", 6 * 453.59, 0),  # a thousand million gallons
        ("source=blowdown case=uncontrolled quantity=158.9873", 580 * 0.45359, 0),  # a thousand barrels
        ("source=furnace case=gas quantity=28316.85", 5.5 * 0.45359, 0),  # a million cubic feet
        ("source=flare case=elevated quantity=1055.056", 660 * 0.45359, 0),  # a thousand MMBtu
    ],
)
def test_each_source(desk, words, voc_kg, benzene_kg):
    result = inventory(desk, words)
    assert (result["voc_kg"], result["benzene_kg"]) == pytest.approx(
        (voc_kg, benzene_kg), rel=0.005 if "stock" in words else 1e-4
    )


def test_nothing_is_counted_twice_and_gaps_are_listed(desk):
    result = inventory(
        desk.valves("V"),
        "source=process-area case=ldar quantity=1000000 factor=0.12 reason=r",
        "source=loading case=road name=bay quantity=1000 factor=1 reason=r recovery=0.95",
        "source=vapour-recovery name=bay quantity=30",
        "source=loading case=rail quantity=1000",
        "source=waste-water quantity=100 air_c=18 tbp10_c=150 water_c=10",
    )
    assert (result["voc_kg"], result["benzene_kg"]) == pytest.approx((0.0268 * 8760 + 30, (0.0268 * 8760 + 30) * 0.009))
    assert [row["voc_kg"] for row in result["cross_checks"]] == pytest.approx([50, 120_000])
    gaps = {row["source"]: row["reason"] for row in result["not_estimated"]}
    assert (
        gaps.keys() == {"loading", "tanks", "cooling-tower", "furnace", "blowdown", "flare"}
        and "0.336 to 1" in gaps["loading"]
    )
    assert any("taken as zero" in note for note in result["notes"])
    assert "reason" in desk("add", "activities", "year=2025", "source=loading", "quantity=1", "factor=0.5", code=2).err
