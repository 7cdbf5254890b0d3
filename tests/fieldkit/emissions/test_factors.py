"""Appendix A of Allegato H, figure by figure, through the `estimate` command."""

import json
import math
from itertools import product
from pathlib import Path

import pytest

from fieldkit.emissions.fit import fit_bagging, scale_bias_correction
from fieldkit.emissions.rates import Rater
from fieldkit.model.fields import SECTORS, SERVICES, TYPES
from fieldkit.model.ldar_kinds import BaggingPair
from tests.support import fieldkit

ROWS = [
    "valve,gas", "valve,light-liquid", "valve,heavy-liquid", "pump,light-liquid", "pump,heavy-liquid", "compressor,gas",
    "relief-valve,gas", "connector,gas", "open-ended-line,gas", "sampling,gas",
]  # fmt: skip
PRINTED = {
    "2-1": ("chemical", "average", "", [0.00597, 0.00403, 0.00023, 0.0199, 0.00862, 0.228, 0.104, 0.00183, 0.0017, 0.0150]),
    "2-2": ("refinery", "average", "", [0.0268, 0.0109, 0.00023, 0.114, 0.021, 0.636, 0.16, 0.00025, 0.0023, 0.0150]),
    "2-5 ≥": ("chemical", "leak-no-leak", 10000, [0.0782, 0.0892, 0.00023, 0.243, 0.216, 1.608, 1.691, 0.113, 0.01195]),
    "2-5 <": ("chemical", "leak-no-leak", 9999, [0.000131, 0.000165, 0.00023, 0.00187, 0.00210, 0.0894, 0.0447, 0.0000810, 0.00150]),
    "2-6 ≥": ("refinery", "leak-no-leak", 10000, [0.2626, 0.0852, 0.00023, 0.437, 0.3885, 1.608, 1.691, 0.0375, 0.01195]),
    "2-6 <": ("refinery", "leak-no-leak", 9999, [0.0006, 0.0017, 0.00023, 0.0120, 0.0135, 0.0894, 0.0447, 0.00006, 0.00150]),
}  # fmt: skip


def estimate(sheet, sector, method, *options):
    Path("e.csv").write_text(sheet, "utf-8")
    return json.loads(
        fieldkit("estimate", "e.csv", "--sector", sector, "--method", method, "--format", "json", *options).out
    )


def rates(rows, sector, method, ppm):
    sheet = "unit,type,service,ppm,hours\n" + "\n".join(f"{n:02},{row},{ppm},1" for n, row in enumerate(rows))
    return [group["toc_kg"] for group in estimate(sheet, sector, method, "--by", "unit")["groups"]]


@pytest.mark.parametrize("table", PRINTED)
def test_the_factors_as_printed(table):
    sector, method, ppm, printed = PRINTED[table]
    assert rates(ROWS[: len(printed)], sector, method, ppm) == printed


@pytest.mark.parametrize(
    ("sector", "row", "a", "b"),
    [
        ("chemical", "valve,gas", 1.87e-6, 0.873),
        ("chemical", "valve,light-liquid", 6.41e-6, 0.797),
        ("chemical", "pump,light-liquid", 1.90e-5, 0.824),
        ("chemical", "connector,gas", 3.05e-6, 0.885),
        ("refinery", "valve,gas", 2.29e-6, 0.746),
        ("refinery", "pump,light-liquid", 5.03e-5, 0.610),
        ("refinery", "other,gas", 1.36e-5, 0.589),
        ("refinery", "connector,gas", 1.53e-6, 0.735),
        ("refinery", "flange,gas", 4.61e-6, 0.703),
        ("refinery", "open-ended-line,gas", 2.20e-6, 0.704),
    ],
)
def test_the_correlations_as_printed(sector, row, a, b):
    assert [rates([row], sector, "correlation", ppm)[0] for ppm in (1, 500)] == pytest.approx([a, a * 500**b], rel=1e-9)


@pytest.mark.parametrize(
    ("sector", "method", "ppm", "row", "kg_h"),
    [
        ("refinery", "average", "", "flange,gas", 0.00025),
        ("refinery", "average", "", "agitator,heavy-liquid", 0.114),
        ("refinery", "average", "", "pump,gas", 0.636),
        ("refinery", "average", "", "relief-valve,light-liquid", 0.0109),
        ("refinery", "leak-no-leak", ">500", "sampling,gas", 0.01195),
        ("refinery", "correlation", 0, "valve,gas", 7.8e-6),
        ("refinery", "correlation", ">50000", "flange,gas", 0.085),
        ("refinery", "correlation", 100000, "flange,gas", 0.084),
        ("refinery", "correlation", "", "valve,gas", 0.0268),
        ("chemical", "correlation", ">100000", "compressor,gas", 0.62),
        ("chemical", "correlation", 0, "valve,heavy-liquid", 4.9e-7),
        ("terminal", "average", "", "flange,gas", 4.2e-5),
        ("terminal", "leak-no-leak", 10000, "valve,gas", 2.3e-2),
        ("production", "average", "", "pump,heavy-liquid", 1.3e-2),
        ("production", "average", "", "compressor,water-oil", 1.4e-2),
    ],
)
def test_substitutes_default_zeros_and_pegged_rates(sector, method, ppm, row, kg_h):
    assert rates([row], sector, method, ppm) == [kg_h]


@pytest.mark.parametrize("sector", SECTORS)
def test_no_type_service_and_sector_lacks_a_rate(sector):
    assert all(factor.kg_h > 0 for factor in Rater(sector, "correlation", 0.1, [], []).factors)
    assert min(rates([",".join(pair) for pair in product(TYPES, SERVICES)], sector, "average", "")) > 0


def test_composition_and_the_methane_adjustment():
    sheet = "type,service,count,hours,toc,voc,methane\nvalve,gas,10,1000,0.8,0.5,0.3"
    result = estimate(sheet, "refinery", "average")
    assert (result["toc_kg"], result["voc_kg"]) == pytest.approx((268 * 0.8 * 0.8 / 0.7, 268 * 0.8 * 0.5 / 0.7))
    assert estimate(sheet, "refinery", "average", "--methane-cap", "1")["toc_kg"] == pytest.approx(
        268 * 0.8 * 0.8 / 0.5
    )
    assert estimate(sheet, "refinery", "average", "--ignore-streams")["voc_kg"] == 268
    assert estimate(sheet, "chemical", "average")["toc_kg"] == pytest.approx(59.7 * 0.8)


def test_an_estimate_is_laid_out_by_plant_and_service():
    Path("e.csv").write_text("Impianto;Tipo;Fase;Numero\nPIO;Valvole;GAS;100\nPIO;Pompe;LL;10\nDeH;Valvole;GAS;10")
    table = fieldkit("estimate", "e.csv", "--sector", "chemical", "--method", "average").out.splitlines()[-3:]
    # 0.00597 × 8.76 t for each valve, and 0.0199 × 8.76 t for each pump.
    assert [line.split() for line in table] == [
        ["DeH", "0.523", "0.000", "0.523"],
        ["PIO", "5.230", "1.743", "6.973"],
        ["Total", "5.753", "1.743", "7.496"],
    ]


def test_all_five_corrupt_figures_of_the_enipower_table_are_named(desk):
    figures = [0.186111, 0.075694, 0.00023, 0.079167, 0.021, 0.441667, 0.16, 0.00025, 0.023, 0.015]
    said = desk.load(
        "factors",
        "type,service,kg_h,source\n" + "\n".join(f"{row},{kg},note" for row, kg in zip(ROWS, figures, strict=True)),
    ).err
    assert len(said.splitlines()) == 5
    assert all(f"time of day, {minutes} minutes" in said for minutes in (268, 109, 114, 636))
    assert "0.023 kg/h, and EPA's is 0.0023: a zero" in said
    assert desk.valves("V").json("emissions", "--year", 2025, "--method", "average")["toc_kg"] == pytest.approx(
        0.186111 * 8760
    )


def test_the_fit_and_its_bias_correction():
    assert [scale_bias_correction(0.3, m) for m in (29, 30)] == pytest.approx([2.1157, 2.1187], abs=1e-4)
    # log10 of the rate is -5 + 0.8 log10 of the ppm, 0.1 above and below it in turn: the MSE is 4 × 0.01 / 2.
    points = [(ppm, 10 ** (-5 + 0.8 * math.log10(ppm) + off)) for ppm in (10, 1000) for off in (0.1, -0.1)]
    (fit,) = fit_bagging([BaggingPair(type="valve", service="gas", ppm=ppm, kg_h=rate) for ppm, rate in points])
    t = 0.01 * math.log(10) ** 2
    assert (fit.b, fit.mse, fit.a) == pytest.approx((0.8, 0.02, 1e-5 * (1 + 2 * t / 3 + 8 * t**2 / 72)), rel=1e-4)
    assert "too few" in fit.warning
