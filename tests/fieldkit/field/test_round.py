import os
import subprocess
import sys
import threading
from itertools import islice

import pytest

from drivers.analyzers.protocol import Sample
from drivers.analyzers.simulator import Simulator
from fieldkit.errors import FieldkitError
from fieldkit.field.rounds import Round
from fieldkit.field.sampling import Sampler
from fieldkit.tui.request import RoundRequest
from tests import camera_files
from tests.keys import drive
from tests.support import ROOT
from tests.technician import gas_at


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


def sampled(*values, before=()):
    sampler = Sampler(50_000)
    for second, value in enumerate([*before, "next", *values]):
        if value == "next":
            sampler.restart(second, after_tail=True)
        else:
            sampler.feed(second, value if isinstance(value, Sample) else Sample("ok", "OK", value))
    return sampler, second


def test_one_leaks_tail_is_not_booked_to_the_next():
    sampler, now = sampled(30_000, 30_000, 30_000, 30_000, 9000, 900, before=[30_000])
    assert "clearing" in sampler.refusal(now)
    assert sampled(30_000, 9000, 900, 90, 9, 40, before=[30_000])[0].peak == 40
    assert sampled(9000, 900, 600, 2000, 12_000, 15_000, before=[30_000])[0].peak == 15_000


def test_a_fault_or_silence_is_never_saved_and_over_range_is_marked():
    sampler, now = sampled(5, Sample("flame-out", "DET_OFF"))
    assert "FLAME OUT" in sampler.refusal(now)
    sampler, now = sampled(5, 800, Sample("over-range", "OVERFLOW"), 45_500)
    assert sampler.reading(now + 1) == {"ppm": 50_000, "over_range": True, "seconds": 4, "dwell": 2}
    assert sampler.refusal(now + 4) == "NO DATA"


async def by_hand(keys):
    await keys.fill("Start of the day", "TECH-1", "FID-1")
    await keys.see("Read components")
    keys.press("2")
    await keys.see("Threshold")


def test_each_key_records_its_thing_and_a_scanner_presses_none(desk, monkeypatch):
    hung = threading.Event()
    monkeypatch.setattr("serial.serial_for_url", lambda *_words, **_named: hung.wait())
    desk.valves("A1", "A2", "A3", "q 2-[b]f1")

    async def script(keys):
        await by_hand(keys)
        keys.press("f3")
        await keys.fill("A1: Background", "3")
        keys.press("f2")
        await keys.fill("A1: Typed by hand", "120")
        await keys.see("Saved: A1, 120 ppm")
        keys.press("f7")
        await keys.fill("A1: Correct 120", "12", "slip")
        await keys.see("Corrected: A1")
        keys.press("f4")
        await keys.see("A2: Why no reading")
        keys.press("2")
        await keys.see("Saved: A2, not found")
        keys.press("f5")
        await keys.see("A3: Sensory leak")
        keys.press("1")
        await keys.see("Start by")
        keys.press("f6")
        await keys.fill("First attempt", "repacked")
        keys.press("f2")
        await keys.fill("A3: Typed by hand", "4")
        keys.press("left", "left", *"q 2-[b]f1", "enter", "enter", "f9")
        await keys.fill("q 2-[b]f1: Note", "seal [/old]", str(camera_files.jpeg(desk.folder / "p.jpg")))
        keys.press("f10")
        await keys.fill("untagged", "under the deck", "", ">50000")
        await keys.see("it needs a tag")

    drive(desk.site(), script, RoundRequest(None, "tva2020", "COM9"))
    hung.set()
    found = {
        row["tag"] + (row["sensory"] or ""): (row["ppm"], row["reason"], row["typed"], row["background"])
        for row in desk.json("readings")
    }
    assert found == {
        "A1": (12, None, True, 3),
        "A2": (None, "not-found", None, None),
        "A3visible": (None,) * 4,
        "A3": (4, None, True, 3),
    }
    assert [leak["state"] for leak in desk.json("leaks", "--all")] == ["closed"]
    assert [(row["tag"], row["note"]) for row in desk.json("list", "notes")] == [("q 2-[b]f1", "seal [/old]")]
    assert len(desk.json("list", "attachments")) == 2
    assert sorted(row["exception"] for row in desk.json("exceptions")) == ["not-found", "untagged"]
    assert ("field-exception", "violation") in {(f["code"], f["severity"]) for f in desk.json("audit")}
    found = next(row for row in desk.json("exceptions") if row["leak"])
    desk("component", "add", "N1", "type=valve", "service=gas", "--untagged", found["id"])
    assert [(leak["tag"], leak["ppm"], leak["over_range"]) for leak in desk.json("leaks")] == [("N1", 50000, True)]
    assert [row["exception"] for row in desk.json("exceptions")] == ["not-found"]


def test_a_detour_keeps_the_place_and_only_todays_readings_are_corrected(desk):
    desk.valves("A1", "A2").load("components", "tag,type,service,unit\nB1,valve,gas,B")
    desk.load("readings", "tag,date,ppm\nA1,2025-01-08,40")
    desk("route", "make", "r", "--unit", "A")
    with desk.site() as site:
        work = Round(site, "r", "TECH-1", "FID-1")
        with pytest.raises(FieldkitError, match="no reading of today"):
            work.correctable()
        work.jump("B1")
        work.background = 2.5
        work.save({"ppm": 5})
        work.advance()
        assert (work.stop.component.tag, work.correctable().component.tag) == ("A1", "B1")
        assert [Round(site, "r", "TECH-1", name).background for name in ("FID-1", "FID-2")] == [2.5, None]


def test_calibration_is_guided_and_drift_offers_a_route(desk):
    desk.valves("A1", "A2")
    simulator = Simulator("tva2020", interval=0.02)
    simulator.detector.lag_s, simulator.detector.noise = 0, 0

    async def take(keys, prompt, ppm):
        await keys.see(prompt)
        simulator.detector.at_probe = ppm
        await keys.see(f"Peak {ppm:,}")
        keys.press("enter")

    async def script(keys):
        await keys.fill("Start of the day", "TECH-1", "FID-1")
        keys.press("enter")
        await keys.fill("Test: daily", "", "C-7", "2099-01-01")
        await take(keys, "Apply zero air", 2)
        await take(keys, "Apply the 10,000 ppm gas", 10_100)
        await keys.see("1.0%: pass")
        keys.press("enter")
        await keys.see("Threshold")
        keys.press("f2")
        await keys.fill("Typed by hand", "9500")
        simulator.detector.at_probe = 2
        await keys.see("Analyzer OK")
        keys.press("escape")
        await keys.see("End the day")
        await keys.until(lambda: keys.app.site.now() % 1 > 0.9)
        keys.press("3")
        await keys.fill("Test: drift")
        keys.press("f2")
        await keys.fill("Reading (ppm)", "8600")
        await keys.see("Components to read again: 1")
        keys.press("1")
        await keys.see("Calibrate again")

    drive(desk.site(), script, RoundRequest(None, "tva2020", simulator.url))
    simulator.close()
    assert [row["components"] for row in desk.json("route", "list")] == [1]
    assert [(row["test"], row["cylinder"]) for row in desk.json("list", "calibrations")] == [
        ("daily", None),
        ("daily", "C-7"),
        ("drift", "C-7"),
    ]
