"""A real survey, with check values that were computed apart from this program."""

import csv

import pytest

from tests.support import ROOT, SHARED, Desk, needs_shared

pytestmark = needs_shared
SHEET = SHARED / "FortWorth.csv"
TAG, DATE = ("--map", "tag=EMISSION ID"), ("--map", "date=Date Completed")
READINGS = (
    "import",
    "readings",
    SHEET,
    *TAG,
    "--map",
    "ppm=Reading (ppm)",
    *DATE,
    "--map",
    "time=Data Collection Time",
)


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path).init("production", "ispra", "America/Chicago", "US")
    columns = ("--map", "unit=Site Address", "--map", "type=Modified Equipment Type (Summary)")
    desk("import", "components", SHEET, *TAG, *columns, "--set", "service=gas", "--ignore", "Equipment Size")
    return desk


def toc(desk, method):
    return round(desk.json("emissions", "--year", 2011, "--method", method)["toc_kg"], 1)


def test_the_check_values(desk):
    assert "--ceiling 50000" in desk(*READINGS).err
    assert len(desk.json("components")) == 2126
    assert sum(row["ppm"] is not None for row in desk.json("readings")) == 2100
    assert len(desk.json("leaks")) == 1732
    assert [toc(desk, method) for method in ("correlation", "leak-no-leak", "average")] == [
        105_121.5,
        1_120_235.1,
        108_140.4,
    ]
    digest = desk.digest()
    assert "0 added" in desk(*READINGS).out
    assert desk.digest() == digest


def test_with_a_ceiling(desk):
    desk(*READINGS, "--ceiling", 50000)
    assert toc(desk, "correlation") == 823_947.3
    assert desk.json("emissions", "--year", 2011)["basis"]["pegged"] == 1484


def test_as_an_ogi_survey(desk):
    columns = (*TAG, *DATE, "--map", "time=Time#2", "--map", "distance_ft=Site Dist (ft)")
    desk("import", "ogi", SHEET, *columns, "--set", "camera=unknown", "--set", "leak=yes", "--skip-invalid")
    surveys = desk.json("ogi", "surveys")
    assert (len(surveys), sum(row["distance_ft"] == 0 for row in surveys), len(desk.json("leaks"))) == (1330, 1, 1330)
    assert [len(f["tags"]) for f in desk.json("audit") if f["code"] == "ogi-no-check"] == [1330]


def test_with_its_measured_flows(desk):
    desk(*READINGS, "--map", "kg_h=% CFM", "--set", "gas=methane")
    with SHEET.open(encoding="latin-1", newline="") as file:
        cfm = sum(float(row[28]) for row in list(csv.reader(file))[5:] if row[0])
    result = desk.json("emissions", "--year", 2011)
    # A pound-mole is 379.48 standard cubic feet.
    assert result["toc_kg"] == pytest.approx(cfm * 60 * 8760 / 379.48 * 16.043 * 0.45359237, rel=1e-4)
    assert (result["basis"], result["methane_kg"]) == ({"measured": 2126}, result["toc_kg"])
    assert f"{result['toc_kg'] / 1000:,.0f} t" in (ROOT / "docs/methods.md").read_text("utf-8")
