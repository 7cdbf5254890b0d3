"""An honest year is quiet, and each planted fault raises its own finding."""

import shutil
from datetime import date, datetime, timedelta

import pytest

from fieldkit import create_site, import_files
from fieldkit.audit.findings import audit
from fieldkit.demo.history import History
from fieldkit.demo.plant import fixed_sheets, write_sheets
from tests.support import Desk

END = date(2025, 12, 31)
ABOUT_WORK = {
    "no-calibration",
    "certification",
    "drift",
    "short-dwell",
    "too-fast",
    "two-places",
    "repeated-values",
    "just-under",
    "few-leaks",
}


def honest(site, folder, seed):
    sheets = History(seed, 2025, END).sheets | {"streams": fixed_sheets()["streams"]}
    for kind, path in write_sheets(folder, sheets).items():
        import_files(site, kind, [path])


@pytest.mark.parametrize("seed", range(20))
def test_an_honest_year_raises_nothing(desk, seed):
    with desk.site() as site:
        honest(site, desk.folder, seed)
        with site.records(END) as records:
            assert [finding.message for finding in audit(records) if finding.code != "chronic"] == []


@pytest.fixture(scope="module")
def _year(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("year") / "office")
    with create_site(desk.path, "S", "refinery", "ispra", "Europe/Rome", "IT-TA", desk.home) as site:
        honest(site, desk.folder, 1)
    rows = [f"{unit}{n},valve,gas,{unit}" for unit in "XY" for n in range(600)]
    desk.load("components", "tag,type,service,unit\n" + "\n".join(rows))
    tests = [f"I,2025-11-03 07:0{n},{test},10000,10000,5" for n, test in enumerate(("precision", "response", "daily"))]
    desk.load("calibrations", "instrument,time,test,gas_ppm,reading_ppm,seconds\n" + "\n".join(tests))
    return desk


@pytest.fixture
def plant(_year, tmp_path):
    return Desk(shutil.copytree(_year.folder, tmp_path / "office"))


def walk(desk, values, gap=30, unit="X", who="T", day="2025-11-03", start=0):
    began = datetime.fromisoformat(f"{day} 08:00:07") + timedelta(seconds=start)
    rows = [f"{unit}{n},{began + timedelta(seconds=n * gap)},{ppm},{who},I" for n, ppm in enumerate(values)]
    desk.load("readings", "tag,time,ppm,technician,instrument\n" + "\n".join(rows))


FAULTS = {
    "no-calibration": lambda d: walk(d, [2], day="2025-11-04"),
    "certification": lambda d: (
        walk(d, [2]),
        d("add", "calibrations", "instrument=I", "time=2025-11-03 07:30", "test=response", "seconds=90"),
    ),
    "drift": lambda d: (
        walk(d, [2, 8600, 8400]),
        d(
            "add",
            "calibrations",
            "instrument=I",
            "time=2025-11-03 17:00",
            "test=drift",
            "gas_ppm=10000",
            "reading_ppm=8500",
        ),
    ),
    "short-dwell": lambda d: walk(d, [2, 3000], gap=6),
    "too-fast": lambda d: walk(d, [2] * 40, gap=2),
    "two-places": lambda d: (walk(d, [2, 2]), walk(d, [2], unit="Y", start=10)),
    "repeated-values": lambda d: walk(d, [2, *[350] * 8, 900]),
    "just-under": lambda d: walk(d, range(9500, 9990, 40)),
    "few-leaks": lambda d: (
        walk(d, [2] * 500),
        walk(d, [20000 + n if n % 20 == 0 else 2 for n in range(500)], who="U", start=20000),
    ),
}


@pytest.mark.parametrize("code", FAULTS)
def test_each_fault_in_the_work_raises_its_own(plant, code):
    FAULTS[code](plant)
    findings = [finding for finding in plant.json("audit", "--as-of", END) if finding["code"] in ABOUT_WORK]
    assert [finding["code"] for finding in findings] == [code]
    assert code != "drift" or findings[0]["tags"] == ["X1"]
    assert findings[0]["severity"] != "prompt" or "prompt to look" in findings[0]["message"]


def test_faults_in_the_records_and_their_sign_off(desk):
    desk.valves("A", "B", "C", "D", "E", "F")("component", "remove", "B", "--date", "2024-02-01", "--reason", "gone")
    desk.load(
        "readings",
        "tag,date,ppm,background\nA,2099-01-01,20000,\nB,2024-03-01,1,\nC,2024-03-01,20000,30000\nC,2024-06-01,20000,\nD,2024-03-01,not found,",
    )
    findings = {finding["code"]: finding for finding in desk.json("audit")}
    expected = {
        "future-date": ["A"],
        "removed-component": ["B"],
        "background": ["C"],
        "late-repair": ["C"],
        "chronic": ["C"],
        "field-exception": ["D"],
    }
    assert {code: findings[code]["tags"] for code in expected} == expected
    assert findings["average-factor"]["tags"] == ["D", "E", "F"] and "E" in findings["overdue"]["tags"]
    assert "A" in [leak["tag"] for leak in desk.json("leaks")] and "future-date" not in desk.codes(
        "--as-of", "2025-01-01"
    )
    desk("audit", "--strict", code=1)
    for finding in findings.values():
        desk("signoff", finding["id"], "--reason", "known")
    desk("audit", "--strict")
    desk.load("readings", "tag,date,ppm\nE,2024-03-01,20000")
    assert [f["signed_off"] for f in desk.json("audit") if f["code"] == "late-repair"] == [None]


def test_item_k_figures_and_filters(desk):
    desk.load(
        "components",
        "tag,type,service,unit,line,pid,enrolled\nA,valve,gas,U1,L1,P1,2024-05-01\nB,pump,gas,U2,L2,P2,2023-01-01",
    )
    desk.load(
        "readings",
        "tag,date,ppm,technician,campaign\nA,2024-12-22,1,T,Q4\nA,2025-01-01,20000,T,Q1\nB,2025-01-01,5,T,Q1\nB,2025-04-11,5,U,Q2\nB,2025-04-12,--,U,Q2",
    )
    desk.load("repairs", "tag,delay_until,delay_reason\nA,2025-02-01,parts")
    stats = desk.json("stats", "--year", 2025)
    assert (stats["readings"], stats["late_repairs"], [period["readings"] for period in stats["periods"]]) == (
        3,
        1,
        [2, 1, 0, 0],
    )
    assert (stats["intervals"]["min_days"], stats["intervals"]["max_days"]) == (10, 100)
    assert stats["technician_days"] == [
        {"technician": "T", "date": "2025-01-01", "components": 2},
        {"technician": "U", "date": "2025-04-11", "components": 1},
    ]
    for condition in (
        "enrolled>=2024-01-01",
        "campaign=Q4",
        "unit=U1",
        "line=L1",
        "type=valvola",
        "pid~p1",
        "ppm>10000",
        "delay_reason=parts",
        "delay_until<2025-03-01",
    ):
        for command in ("components", "readings"):
            assert {row["tag"] for row in desk.json(command, "--where", condition)} == {"A"}, condition
    assert desk.ppm("--from", "2025-01-01", "--to", "2025-01-01", "--type", "pump") == [("B", 5)]
