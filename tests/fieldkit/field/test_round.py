import contextlib
import os
import sqlite3
import subprocess
import sys
import threading
from itertools import islice

import pytest

from drivers.analyzers.profile import protocol_named
from drivers.errors import DriverError
from fieldkit.errors import FieldkitError
from fieldkit.field import calibrating
from fieldkit.field.analyzer import Analyzer
from fieldkit.field.sampling import Window
from fieldkit.tui.request import RoundRequest
from tests.bench import Bench
from tests.keys import drive
from tests.rounds import MORNING
from tests.support import ROOT
from tests.technician import gas_at


@pytest.mark.slow
def test_400_components_with_an_unplug_a_flame_out_and_a_kill(desk):
    tags = [f"V{number}" for number in range(1, 401)]
    desk.valves(*tags)("route", "make", "R")
    command, environment = (
        [sys.executable, "-m", "tests.technician", desk.path],
        os.environ | {"FIELDKIT_HOME": str(desk.home)},
    )
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as first:
        shown = [line.strip() for line in islice(first.stdout, 200)]
        first.kill()
    assert len(shown) == 200 and set(shown) <= {tag for tag, _ppm in desk.ppm()}
    subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, check=True)
    assert sorted(desk.ppm()) == sorted((tag, pytest.approx(gas_at(tag))) for tag in tags)
    assert (len(desk.json("leaks")), desk.json("route", "list")[0]["progress"]) == (7, "400/400")
    desk("verify")


def test_with_no_analyzer_a_hung_port_holds_up_no_key_and_values_are_typed(desk, monkeypatch):
    hung = threading.Event()
    monkeypatch.setattr("serial.serial_for_url", lambda *_words, **_named: hung.wait())
    desk.valves("A1", "A2")

    async def script(keys):
        await keys.fill("Start of the day", "TECH-1", "FID-1")
        await keys.see("NOT CALIBRATED")
        keys.press("2")
        await keys.see("Press Enter to type it")
        keys.press("enter", "3", "enter", "f2", *"120", "enter")
        await keys.see("Saved: A1, 120 ppm")

    drive(desk.site(), script, RoundRequest(None, "tva2020", "COM9"))
    hung.set()
    assert [(row["tag"], row["ppm"], row["typed"], row["background"]) for row in desk.json("readings")] == [
        ("A1", 120, True, 3)
    ]


def test_a_locked_file_does_not_hold_up_the_keys(desk):
    desk.valves("A1", "A2")

    async def script(keys):
        await keys.fill("Start of the day", "TECH-1", "FID-1")
        keys.press("2")
        await keys.see("Threshold")
        with contextlib.closing(sqlite3.connect(desk.path, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            keys.press("f2", "7", "enter")
            await keys.see("locked by another program")
            assert keys.app.site.conn.execute("PRAGMA busy_timeout").fetchone()[0] <= 200
        keys.press("backspace", "8", "enter")
        await keys.see("Saved: A1, 8 ppm")

    drive(desk.site(), script, RoundRequest(None, "tva2020", "none"))
    assert desk.ppm() == [("A1", 8)]


def test_calibration_is_guided_and_a_failed_drift_check_ends_it_and_offers_a_route(desk, monkeypatch):
    desk.valves("A1", "A2")
    bench = Bench()
    monkeypatch.setattr("fieldkit.tui.day.Analyzer", lambda *_given: bench.analyzer)

    async def take(keys, prompt, ppm):
        await keys.see(prompt)
        bench.gas(ppm, 2)
        keys.press("x", "enter")
        await keys.see("Not saved: sampled for 2 s of 5")
        bench.gas(ppm, 3)
        keys.press("enter")  # a repeat
        await keys.see("5 s READY")
        keys.press("x", "enter")

    async def script(keys):
        await keys.fill("Start of the day", "TECH-1", "FID-1")
        keys.press("enter")
        await keys.fill("needs a gas from 5,000 to 12,000", "", "C-7", "2099-01-01")
        await take(keys, "Apply zero air", 2)
        await take(keys, "Apply the 10,000 ppm gas", 10_100)
        await keys.see("1.0%: pass")
        keys.press("enter")
        await keys.see("FID-1 · calibrated")
        await keys.see("Threshold")
        bench.gas(10_050, 2)  # the span gas, which is no leak
        bench.gas(2, 2)
        keys.press("escape", "f2", *"9500", "enter", "2", "enter")
        await keys.see("Saved: A1, 9,500 ppm")
        keys.press("escape")
        await keys.see("End the day")
        keys.press("3")
        await keys.fill("Test: drift")
        await take(keys, "Do not adjust", 8600)
        await keys.see("Components to read again: 1")
        keys.press("1")
        await keys.see("Calibrate again")
        await keys.see("NOT CALIBRATED: its drift check failed")

    drive(desk.site(lambda: MORNING + bench.time), script, RoundRequest(None, "tva2020", "COM9"))
    assert [row["components"] for row in desk.json("route", "list")] == [1]
    assert [(row["test"], row["cylinder"]) for row in desk.json("list", "calibrations")] == [
        ("daily", None),
        ("daily", "C-7"),
        ("drift", "C-7"),
    ]


@pytest.mark.parametrize(
    ("checks", "shown"),
    [
        ([], "DUE: 500 + 10,000 ppm"),
        (["07:20,drift,500,500", "07:21,drift,10000,10000"], "DUE: 500 + 10,000 ppm"),
        (["07:40,drift,10000,7000"], "FAILED · DUE: 500 ppm"),
        (["07:40,drift,500,500", "07:41,drift,10000,10000"], "done"),
    ],
)
def test_a_drift_check_is_due_for_each_gas_after_the_last_reading(desk, checks, shown):
    desk.valves("A1")("rules", "us-vva", "--throughout")
    rows = "".join(f"FID-1,2025-03-10 {row}\n" for row in ("07:00,daily,500,500", "07:01,daily,10000,10000", *checks))
    desk.load("calibrations", f"instrument,time,test,gas_ppm,reading_ppm\n{rows}")
    desk.load("readings", "tag,time,ppm,instrument\nA1,2025-03-10 07:30,3,FID-1")

    async def script(keys):
        await keys.fill("Start of the day", "TECH-1", "FID-1")
        if "FAILED" not in shown:  # a calibrated instrument goes straight to the round
            await keys.see("The route is complete")
            keys.press("escape")
        await keys.see(f"{'End the day: check the drift':42}{shown}")

    drive(desk.site(lambda: MORNING), script, RoundRequest(None, "tva2020", "none"))


def test_a_response_time_needs_the_gas_to_arrive_after_the_timing_begins():
    timed = calibrating.steps("response", 10_000)[1]
    bench = Bench()
    trial = calibrating.Trial(bench.analyzer, timed, 5)
    bench.gas(2, 6)
    with pytest.raises(FieldkitError, match="has not arrived"):
        trial.value()
    bench.gas(8900, 1)
    bench.gas(9000, 1)  # 90% of the final value, 8 s after the switch
    bench.gas(10_000, 4)
    assert trial.value() == 8
    trial = calibrating.Trial(bench.analyzer, timed, 5)
    bench.gas(10_000, 6)
    with pytest.raises(FieldkitError, match="before the timing began"):
        trial.value()


def test_over_range_is_marked_and_the_dwell_is_the_time_near_the_peak():
    window = Window(0, 50_000, flowing=True)
    for second, ppm in enumerate((5, 800, 50_000, 45_500, 300), 1):
        window.add(second, ppm)
    assert window.observed(5.5) == {"ppm": 50_000, "over_range": True, "seconds": 5.5, "dwell": 2}
    assert window.seconds(60) == 6, "silence is no sample"


def test_a_line_profile_inherits_no_ceiling_and_a_pids_must_state_it(tmp_path):
    assert protocol_named("rae-pid").ceiling == 10_000
    (tmp_path / "own.toml").write_text("pattern = '(?P<ppm>\\d+)'\n")
    with pytest.raises(FieldkitError, match="states no ceiling"):
        Analyzer("own.toml", "loop://")
    with contextlib.closing(Analyzer("own.toml", "loop://", ceiling=2000)) as analyzer:
        assert analyzer.ceiling == 2000
    (tmp_path / "pid.toml").write_text("driver = 'tva2020'\ndetector = 'pid'\n")
    with pytest.raises(DriverError, match="must state the top of its range"):
        Analyzer("pid.toml", "loop://")
