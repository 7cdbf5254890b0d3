"""A tank's dates, its stock from year to year, and its benzene. The weather is the same in every month."""

import pytest

from tests.support import tamper

WEATHER = "month,t_min_c,t_max_c,solar_mj_m2_day,wind_m_s\n" + "\n".join(f"{n},13,22,16,3" for n in range(1, 13))
METHANOL = "32.04,7.897,1474.08,229.13"


@pytest.fixture
def farm(desk):
    desk.load("weather", WEATHER)
    return desk


def cones(desk, headings, *rows, code=0):
    sheet = [f"tank,kind,diameter_m,height_m,{headings}", *(row.replace(",", ",cone,20,14,", 1) for row in rows)]
    return desk.load("tanks", "\n".join(sheet), code=code)


def tanks(desk, year=2025):
    return {row["tank"]: row for row in desk.json("tanks", "--year", year)["tanks"]}


def notes(desk, command="tanks"):
    return " ".join(desk.json(command, "--year", 2025)["notes"])


def test_a_tank_emits_between_its_dates(farm):
    rows = ("ALWAYS,gasoline,9000,,", "GONE,gasoline,9000,,2025-04-11", "NEW,gasoline,9000,2025-04-11,")
    cones(farm, "stock,throughput_m3,enrolled,removed", *rows)
    found = tanks(farm)
    assert found["GONE"]["standing_kg"] == pytest.approx(found["ALWAYS"]["standing_kg"] * 100 / 365)
    assert found["GONE"]["total_kg"] + found["NEW"]["total_kg"] == pytest.approx(found["ALWAYS"]["total_kg"])
    assert (set(tanks(farm, 2024)), set(tanks(farm, 2026))) == ({"ALWAYS", "GONE"}, {"ALWAYS", "NEW"})
    assert "removed before it is enrolled" in cones(farm, "stock,enrolled", "GONE,gasoline,2025-10-01", code=2).err
    farm.load("movements", "tank,year,throughput_m3\nGONE,2026,500")
    assert "GONE has movements in 2026" in " ".join(farm.json("tanks", "--year", 2026)["notes"])


def test_a_dated_seal_and_a_new_tank_leave_the_year_before(farm):
    sheet = "tank,kind,stock,diameter_m,height_m,seal\nT1,external-floating,gasoline,40,14,{}"
    farm.load("tanks", sheet.format("mechanical shoe"))
    before = tanks(farm)
    farm.load("tanks", sheet.format("secondary\nNEW,cone,gasoline,20,14,"), "--effective", "2026-01-01")
    assert tanks(farm) == before and tanks(farm, 2026)["T1"]["standing_kg"] < before["T1"]["standing_kg"] / 2


def test_a_stock_carries_over_the_new_year_until_a_dated_change(farm):
    cones(farm, "stock", "T1,diesel", "CONTROL,gasoline", "CHANGED,diesel", "DIESEL,diesel")
    rows = "T1,2023,11,gasoline,3000\nT1,2025,7,gasoline,3000\nCONTROL,2025,7,gasoline,3000\nCHANGED,2024,3,toluene,10"
    farm.load("movements", f"tank,year,month,stock,throughput_m3\n{rows}")
    farm.load("movements", "tank,year,month,throughput_m3\nT1,2024,12,0")
    farm("add", "tanks", "tank=CHANGED", "stock=gasoline", "effective=2024-09-01")
    found = tanks(farm)
    assert found["T1"]["total_kg"] == pytest.approx(found["CONTROL"]["total_kg"])
    for standing in (found["CHANGED"]["standing_kg"], tanks(farm, 2026)["T1"]["standing_kg"]):
        assert standing == pytest.approx(found["CONTROL"]["standing_kg"])


def test_two_stocks_carry_over_by_their_volumes(farm):
    cones(farm, "stock", "T1,toluene", "BENZENE,benzene")
    farm.load("movements", "tank,year,stock,throughput_m3\nT1,2024,toluene,990\nT1,2024,benzene,10")
    found = tanks(farm)
    assert found["T1"]["benzene_kg"] == pytest.approx(found["BENZENE"]["standing_kg"] / 100)


@pytest.mark.parametrize(
    ("again", "m3", "note"),
    [
        ("gasoline,40000", 40000, ""),
        ("Benzina,40000\nT1,2025,petrol,40000", 40000, ""),
        ("gasoline,30000", 30000, "in two amounts"),
        ("gasoline rvp 13,40000", None, ""),
    ],
)
def test_a_movement_imported_again_with_its_stock_counts_once(farm, again, m3, note):
    control = f"CONTROL,gasoline,{m3}" if m3 else "CONTROL,gasoline rvp 13,40000"
    cones(farm, "stock,throughput_m3", "T1,gasoline,", control)
    farm.load("movements", "tank,year,throughput_m3\nT1,2025,40000")
    farm.load("movements", f"tank,year,stock,throughput_m3\nT1,2025,{again}")
    found = tanks(farm)
    assert found["T1"]["total_kg"] == pytest.approx(found["CONTROL"]["total_kg"]) and note in notes(farm)


def test_one_movement_gives_one_loss_by_month_or_by_year(farm):
    cones(farm, "stock,enrolled", "A,toluene,2025-12-01", "B,toluene,2025-12-01")
    farm.load("movements", "tank,year,month,throughput_m3\nA,2025,12,50000\nB,2025,,50000")
    found = tanks(farm)
    assert found["A"]["working_kg"] == pytest.approx(found["B"]["working_kg"])


def test_benzene_follows_a_mixtures_vapour_and_a_pure_chemical_has_none(farm):
    rows = f"MeOH,{METHANOL}\nVirgin naphtha,{METHANOL}\nC6 puro,78.11,6.905,1211.03,220.79"
    farm.load("stocks", f"stock,vapour_mw,antoine_a,antoine_b,antoine_c\n{rows}")
    rows = "E5,gasoline,0.95\nE5,ethanol,0.05\nBT,benzene,0.5\nBT,toluene,0.5"
    farm.load("mixtures", f"stock,constituent,fraction\n{rows}")
    cones(farm, "stock", "A,MeOH", "B,Virgin naphtha", "C,C6 puro", "BLEND,E5")
    found = tanks(farm)
    assert [found[name]["benzene_kg"] / found[name]["total_kg"] for name in "ABC"] == pytest.approx([0, 0.009, 1])
    species = farm.json("tanks", "--year", 2025, "--by", "species")["groups"]
    (petrol,) = (row["total_kg"] for row in species if row["species"] == "gasoline")
    assert found["BLEND"]["benzene_kg"] == pytest.approx(0.009 * petrol)
    assert '"MeOH" is taken as a pure chemical' in notes(farm, "inventory")
    rows = "loading,2025,a,10000,BT,submerged,20,\nloading,2025,b,10000,MeOH,submerged,20,"
    rows += "\nloading,2025,c,10000,BT,submerged,20,0.95\nvapour-recovery,2025,c,70,,,,"
    farm.load("activities", f"source,year,name,quantity,stock,filling,liquid_c,recovery\n{rows}")
    sources = farm.json("inventory", "--year", 2025)["sources"][1:]
    # By Raoult's law: 5.43 × 78.11 / (5.43 × 78.11 + 1.33 × 92.14).
    assert [row["benzene_kg"] / row["voc_kg"] for row in sources] == pytest.approx([0.776, 0, 0.776], abs=0.002)


def test_constants_that_are_all_zero_are_none(farm):
    farm.load("stocks", "stock,vapour_mw,rvp_psi,antoine_a,antoine_b,antoine_c\nZERO,66,10,0,0,0\nNONE,66,10,,,")
    rows = "A,external-floating,ZERO,30,0,0,0\nB,external-floating,NONE,30,,,"
    farm.load("tanks", f"tank,kind,stock,diameter_m,kra,krb,n\n{rows}")
    hatch = '"access hatch, bolted, gasketed"'
    farm.load("fittings", f"tank,fitting,count,kfa,kfb,m\nA,{hatch},1,0,0,0\nB,{hatch},1,,,")
    expected = tanks(farm)["B"]["total_kg"]
    assert tanks(farm)["A"]["total_kg"] == expected > 0
    # Format 1 stored the zeros.
    tamper(farm, "UPDATE now_stocks SET antoine_a = 0, antoine_b = 0, antoine_c = 0 WHERE stock = 'ZERO'")
    tamper(farm, "UPDATE now_tanks SET kra = 0, krb = 0, n = 0; UPDATE now_fittings SET kfa = 0, kfb = 0, m = 0")
    assert tanks(farm)["A"]["total_kg"] == expected


def test_the_inventory_keeps_every_note_of_its_parts(farm):
    farm("settings", "sector=terminal")
    cones(farm.valves("V"), "stock", "T1,gasoline")
    parts = [note for command in ("emissions", "tanks") for note in farm.json(command, "--year", 2025)["notes"]]
    assert set(parts) <= set(farm.json("inventory", "--year", 2025)["notes"])
    assert all(words in " ".join(parts) for words in ("not confirmed", "no throughput"))
