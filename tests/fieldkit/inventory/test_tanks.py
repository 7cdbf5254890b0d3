"""Worked examples, in SI through `import` and `tanks`, with twelve equal months."""

import pytest

FT, LB, BBL, PSI = 0.3048, 0.45359237, 0.158987295, 6.894757
KEYS = ("standing_kg", "working_kg", "fittings_kg", "seams_kg")
STOCKS = """
    stock,vapour_mw,density_kg_m3,crude,rvp_psi,antoine_a,antoine_b,antoine_c
    G,66,671.03,,10,,,
    C,50,850.76,yes,5,,,
    JP,80,,,,,,
    benzene,78.1,,,,6.905,1211.033,220.79
    T,92.1,,,,6.954,1344.8,219.48
    X,84.2,,,,6.841,1201.53,222.65
    M3,79.3,874.73,,,,,
"""


def celsius(fahrenheit):
    return (fahrenheit - 32) / 1.8


def weather(desk, low, high, solar, wind, kpa):
    rows = [f"{month},{low},{high},{solar},{wind},{kpa}" for month in range(1, 13)]
    desk.load(
        "weather", "month,t_min_c,t_max_c,solar_mj_m2_day,wind_m_s,pressure_kpa\n" + "\n".join(rows), "--decimal", "."
    )


def us_weather(desk, low, high, btu, mph, psia):
    weather(desk, celsius(low), celsius(high), btu / 88.055, mph / 2.236936, psia * PSI)


def tanks(desk, rows, fittings=None):
    names = list(dict.fromkeys(key for row in rows.values() for key in row))
    lines = [",".join([tank, *(f'"{row.get(key, "")}"' for key in names)]) for tank, row in rows.items()]
    desk.load("tanks", "\n".join([",".join(["tank", *names]), *lines]), "--decimal", ".")
    if fittings:
        lines = [
            f"{tank},own {n},{','.join(map(str, row))}"
            for tank, listed in fittings.items()
            for n, row in enumerate(listed)
        ]
        desk.load("fittings", "\n".join(["tank,fitting,count,kfa,kfb,m", *lines]), "--decimal", ".")


def losses(desk, method, unit=1.0):
    return {
        row["tank"]: [(row[key] or 0) / unit for key in KEYS]
        for row in desk.json("tanks", "--year", 2025, "--method", method)["tanks"]
    }


@pytest.fixture
def farm(desk):
    desk.load("stocks", STOCKS, "--decimal", ".")
    return desk


def test_a_the_tanks_409d_printout(farm):
    farm.load(
        "vapour-pressures",
        "stock,t_c,vapour_pressure_kpa\n"
        + "\n".join(f"JP,{celsius(t)},{p * PSI}" for t, p in ((50, 1), (60, 1.3), (70, 1.6))),
    )
    us_weather(farm, 57.884 - 12.4077 / 2, 57.884 + 12.4077 / 2, 1420.4466, 0, 14.45)
    levels = {"height_m": 23.6220 * FT, "liquid_m": 18.7453 * FT, "max_liquid_m": 18.7453 * FT}
    tanks(
        farm,
        {
            "A": {
                "kind": "dome",
                "stock": "JP",
                "diameter_m": 9.5472 * FT,
                "throughput_m3": 34619.5509 / 42 * BBL,
                "absorptance": 0.17,
                **levels,
            }
        },
    )
    assert losses(farm, "ap42-2006", LB)["A"][:2] == pytest.approx([84.7384, 85.3346], rel=0.0005)
    step = farm.json("explain", "A", "--year", 2025, "--method", "ap42-2006")["steps"][0]
    assert [step[key] for key in ("T_B °R", "T_LA °R", "P_VA psia", "K_S")] == pytest.approx(
        [517.5740, 519.4729, 1.2941, 0.7250], rel=0.0005
    )


def test_b_the_ap42_sample_calculations(farm):
    shares = {"M1": (2812, 258, 101), "M3": (75, 15, 10)}
    rows = [
        f"{stock},{part},{mass / sum(masses)}"
        for stock, masses in shares.items()
        for part, mass in zip(("benzene", "T", "X"), masses, strict=True)
    ]
    farm.load("mixtures", "stock,constituent,fraction\n" + "\n".join(rows))
    us_weather(farm, 36.2, 64.3, 1568, 0, 14.7)
    small = {"stock": "M1", "diameter_m": 6 * FT, "throughput_m3": 201 * BBL, "absorptance": 0.17}
    floating = {
        "kind": "external-floating",
        "stock": "M3",
        "diameter_m": 20 * FT,
        "throughput_m3": 23810 * BBL,
        "absorptance": 0.17,
        "kra": 1.6,
        "krb": 0.3,
        "n": 1.6,
    }
    rows = {
        "1": {"kind": "cone", "height_m": 12 * FT, "liquid_m": 8 * FT, **small},
        "2": {"kind": "horizontal", "length_m": 12 * FT, **small},
        "3": floating,
    }
    tanks(farm, rows, {"3": [(1, 36, 5.9, 1.2), (1, 7.8, 0.01, 4.0), (1, 2.3, 0, 0)]})
    found = losses(farm, "ap42-2006", LB)
    assert found["1"][:2] + found["2"][:2] == pytest.approx([34.2, 13.9, 66.86, 14.15], rel=0.02)
    us_weather(farm, 505.6 - 459.67, 522.2 - 459.67, 1165, 10.2, 14.7)
    assert losses(farm, "ap42-2006", LB)["3"][:3] == pytest.approx([376, 12, 181], rel=0.03)
    result = farm.json("tanks", "--year", 2025, "--by", "species")
    assert result["benzene_kg"] == pytest.approx(
        next(row["total_kg"] for row in result["groups"] if row["species"] == "benzene")
    )


def test_d_the_2020_cases(farm):
    us_weather(farm, 51.1, 70.8, 1407, 9.2, 14.36)
    cone = {
        "kind": "cone",
        "diameter_m": 60 * FT,
        "height_m": 40 * FT,
        "liquid_m": 20 * FT,
        "min_liquid_m": FT,
        "max_liquid_m": 39 * FT,
    }
    roof = {"diameter_m": 100 * FT, "height_m": 40 * FT, "throughput_m3": 1e6 * BBL, "kra": 0.6, "krb": 0.4, "n": 1}
    cases = {
        "cone": (cone | {"throughput_m3": 1e5 * BBL}, [31456.8, 36312.6, 0, 0]),
        "crude": (cone | {"stock": "C", "throughput_m3": 2e6 * BBL}, [12141.0, 103988, 0, 0]),
        "lying": (
            {"kind": "horizontal", "diameter_m": 10 * FT, "length_m": 30 * FT, "throughput_m3": 5000 * BBL},
            [2029.48, 1819.34, 0, 0],
        ),
        "pontoon": (roof | {"kind": "external-floating"}, [3518.22, 79.212, 18321.3, 0]),
        "double": (roof | {"kind": "external-floating", "deck": "double-deck"}, [3593.26, 79.212, 18712.1, 0]),
        "domed": (roof | {"kind": "domed-floating"}, [477.295, 79.212, 794.855, 0]),
        "internal": (
            roof | {"kind": "internal-floating", "deck": "bolted", "columns": 6, "column_m": 1.1 * FT},
            [477.295, 84.440, 6324.16, 2227.38],
        ),
    }
    outside = [
        (1, 1.6, 0, 0),
        (1, 31, 150, 1.4),
        (1, 14, 5.4, 1.1),
        (1, 6.2, 1.2, 0.94),
        (17, 2.0, 0.37, 0.91),
        (16, 0.82, 0.53, 0.14),
    ]
    inside = [(count, kfa, 0, 0) for count, kfa in ((1, 36), (6, 51), (1, 98), (32, 7.9), (1, 6.2), (80, 1.2))]
    rows = {name: {"stock": "G", "absorptance": 0.25} | row for name, (row, _lb) in cases.items()}
    tanks(farm, rows, dict.fromkeys(("pontoon", "double", "domed"), outside) | {"internal": inside})
    assert losses(farm, "ap42-2020", LB) == {name: pytest.approx(lb, rel=0.001) for name, (_row, lb) in cases.items()}


@pytest.fixture
def f_and_e(farm):
    weather(farm, 13.5, 22.5, 4400 * 0.0036, 4, 101.325)
    f = {
        "kind": "cone",
        "diameter_m": 20,
        "height_m": 14,
        "liquid_m": 7,
        "max_liquid_m": 13,
        "throughput_m3": 40000,
        "paint": "white",
    }
    e = {
        "kind": "external-floating",
        "stock": "gasoline rvp 10",
        "diameter_m": 40,
        "throughput_m3": 200000,
        "paint": "white",
        "seal": "mechanical shoe",
    }
    tanks(
        farm,
        {
            "FT": f | {"stock": "toluene"},
            "FG": f | {"stock": "G"},
            "E": e,
            "EC": e | {"stock": "C", "seal": "secondary"},
        },
    )
    named = {
        "access hatch, bolted, gasketed": 1, "unslotted guidepole, no gasket": 1, "gauge float well, unbolted, no gasket": 1,
        "gauge hatch, weighted, gasketed": 1, "vacuum breaker, weighted, gasketed": 1,
        "deck leg, pontoon, adjustable, no gasket": 20, "deck leg, centre, adjustable, no gasket": 28,
    }  # fmt: skip
    farm.load("fittings", "tank,fitting,count\n" + "\n".join(f'E,"{name}",{count}' for name, count in named.items()))
    return farm


def test_tanks_f_and_e_by_2006(f_and_e):
    found = losses(f_and_e, "ap42-2006")
    assert found["FT"][:2] + found["FG"][:2] + found["E"][:3] == pytest.approx(
        [2211, 4209, 15505, 44055, 17702, 34.4, 8234], rel=0.002
    )


def test_inemar_keeps_its_own_physics(f_and_e):
    found = losses(f_and_e, "inemar")
    assert found["FT"][:2] == pytest.approx([2596, 3977], rel=0.002)
    # At 18 °C: P = 6894.757 exp(11.724 − 5237.3/524.07) = 38,919 Pa, so P* = 0.12058 where 2006 has 0.1262.
    assert found["E"][:3] == pytest.approx([17702 * 0.12058 / 0.1262, 34.4, 8234 * 0.12058 / 0.1262], rel=0.003)


def test_the_2003_manuals_floating_roofs(f_and_e):
    found = losses(f_and_e, "manual-2003")
    assert found["E"][:2] == pytest.approx([0.365 * 1.2 * 6.26**1.5 * 64 * 40, 39.0])
    assert found["EC"][:2] == pytest.approx(
        [0.365 * 0.8 * 6.26**1.2 * 50 * 0.4 * 40, 0.004 * 0.0103 * 850 * 200000 / 40]
    )
    assert found.keys() == {"E", "EC"}


def test_movements_by_month_and_stock(f_and_e):
    f_and_e.load("movements", "tank,year,month,stock,throughput_m3\nFT,2025,3,,10000\nFT,2025,7,G,10000")
    groups = f_and_e.json("tanks", "--year", 2025, "--method", "ap42-2006", "--by", "tank", "--by", "stock")["groups"]
    # Toluene until June, 181 days; then gasoline, 184 days.
    expected = [15505 * 184 / 365, 44055 / 4, 2211 * 181 / 365, 4209 / 4]
    assert [row[key] for row in groups if row["tank"] == "FT" for key in KEYS[:2]] == pytest.approx(expected, rel=0.002)


def test_odd_tanks_are_named_and_never_a_silent_zero(farm):
    farm.load("stocks", "stock,vapour_mw,vapour_pressure_kpa\nflat,60,10")
    cone = {"kind": "cone", "stock": "flat", "diameter_m": 10, "height_m": 10, "throughput_m3": 1000}
    variable = cone | {"kind": "variable", "expansion_m3": 100, "transfers": 10}
    rows = {
        "boils": cone | {"stock": "propane"},
        "sphere": cone | {"kind": "pressure"},
        "bare": cone | {"kind": "variable"},
        "variable": variable,
    }
    rows |= {
        "out": cone,
        "in": cone | {"indoor": "yes"},
        "idle": cone | {"throughput_m3": ""},
        "buried": cone | {"kind": "buried", "length_m": 20},
    }
    tanks(farm, rows | {"cold": cone | {"stock": "T"}, "hot": cone | {"stock": "T", "liquid_c": 60}})
    assert "1, 2, 3" in farm("tanks", "--year", 2025, code=2).err
    weather(farm, 13.5, 22.5, 16, "", "")
    result, found = farm.json("tanks", "--year", 2025), losses(farm, "ap42-2020")
    assert [(row["tank"], word in row["reason"]) for row, word in zip(result["not_estimated"], ("expansion_m3", "boils", "no method"), strict=True)] == [
        ("bare", True), ("boils", True), ("sphere", True),
    ]  # fmt: skip
    assert found["variable"][1] == pytest.approx(0.024 * 60 * 10 / PSI * 0.75 * 1000 / BBL * 0.042 * LB)
    assert found["in"][0] < found["out"][0] and found["hot"][1] > 4 * found["cold"][1] and found["buried"][0] == 0
    idle = next(row for row in result["tanks"] if row["tank"] == "idle")
    assert idle["working_kg"] is None and idle["defaults"].keys() >= {"liquid_m", "paint", "roof_m", "pressure_kpa"}
    assert (
        "above the shell"
        in farm.load("tanks", "tank,kind,stock,diameter_m,height_m,liquid_m\nZ,cone,G,10,10,11", code=2).err
    )
    assert "0 to 45" in farm.load("weather", "month,t_min_c,t_max_c,solar_mj_m2_day\n1,4,13,4400", code=2).err


def test_the_sasol_studys_weather_loads_with_its_italian_months(desk):
    months = "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre"
    sun, low = (
        (4.1, 5.6, 8.9, 11.6, 14.9, 17.3, 20.8, 17.7, 11.9, 7.7, 4.7, 3.5),
        (4, 5.2, 8.8, 12.6, 16.5, 19.9, 23, 22.3, 19.7, 14.9, 9.6, 5.3),
    )
    rows = [
        f"{month};{s};{t:.2f};{t + 9:.2f};4.00".replace(".", ",")
        for month, s, t in zip(months.split(), sun, low, strict=True)
    ]
    desk.load(
        "weather",
        "Mese;Irradiazione (MJ/m²);Temperatura minima (°C);Temperatura massima (°C);Velocità del vento (m/s)\n"
        + "\n".join(rows),
    )
    assert sorted((row["month"], row["solar_mj_m2_day"]) for row in desk.json("list", "weather")) == list(
        enumerate(sun, 1)
    )
