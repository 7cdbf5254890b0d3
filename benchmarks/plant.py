"""A synthetic refinery of any size as CSV files and a site, and timing a whole process."""

import csv
import os
import subprocess
import sys
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

FIELDKIT = [sys.executable, "-m", "fieldkit"]
YEAR = 2025
_TYPES = {"valve": 0.35, "flange": 0.35, "connector": 0.25, "pump": 0.02, "open-ended-line": 0.02, "other": 0.01}


def tags(count: int) -> list[str]:
    return [f"U{index * 50 // count:02}-{index:06}" for index in range(count)]


def write_components(path: Path, count: int) -> None:
    chance = np.random.default_rng(1)
    types = chance.choice(list(_TYPES), count, p=list(_TYPES.values()))
    services = chance.choice(["gas", "light-liquid", "heavy-liquid"], count)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["tag", "type", "service", "unit"])
        writer.writerows((tag, t, s, tag[:3]) for tag, t, s in zip(tags(count), types, services, strict=True))


def write_readings(path: Path, count: int, year: int = YEAR, quarters: int = 4) -> None:
    """Each component once a quarter, by twenty technicians, in no order of tag. 2% leak."""
    chance, names = np.random.default_rng(year), np.array(tags(count))
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["tag", "time", "ppm", "background", "technician", "instrument"])
        for quarter in range(quarters):
            crew = np.arange(count) * 20 // count
            place = np.arange(count) - np.searchsorted(crew, crew)
            seconds = place // 400 * 86400 + place % 400 * 60 + crew * 2 + chance.integers(0, 20, count)
            times = np.datetime64(f"{year}-{3 * quarter + 1:02}-05T08:00:00") + seconds
            ppm = np.minimum(chance.lognormal(2.5, 1.6, count), 9000).round(1)
            ppm = np.where(chance.random(count) < 0.02, chance.integers(10001, 90000, count), ppm)
            columns = (names, np.char.replace(times.astype(str), "T", " "), ppm, chance.integers(0, 5, count), crew)
            order = np.argsort(times, kind="stable")
            writer.writerows(
                (*row[:4], f"TECH-{row[4]}", f"FID-{row[4]}")
                for row in zip(*(c[order].tolist() for c in columns), strict=True)
            )


def write_history(folder: Path, count: int) -> None:
    """What makes the ledger work hardest: carcinogenic streams, each leak repaired or delayed, and dated changes."""
    (folder / "streams.csv").write_text("stream,carcinogenic\nreformate,yes\nbenzene,yes\n")
    moved = "".join(f"{tag},benzene,{YEAR}-{index % 12 + 1:02}-15\n" for index, tag in enumerate(tags(count)[::50]))
    (folder / "changes.csv").write_text("tag,stream,effective\n" + moved)
    with (folder / "readings.csv").open() as source, (folder / "repairs.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["tag", "started", "finished", "delay_until", "delay_reason", "delay_decided"])
        leaks = (row for row in csv.DictReader(source) if float(row["ppm"]) > 10_000)
        for index, row in enumerate(leaks):
            day = date.fromisoformat(row["time"][:10])
            if index % 20:
                writer.writerow([row["tag"], day, day + timedelta(days=2), "", "", ""])
            else:
                writer.writerow([row["tag"], "", "", day + timedelta(days=120), "shutdown", day])


def run(command: list[str], folder: Path, cpu: bool = False) -> tuple[float, float, bytes]:
    """Seconds, peak megabytes and output. A small parent starts it, since a child begins with its parent's peak."""
    meter = "import os, subprocess, sys, time; t = time.perf_counter(); p = subprocess.Popen(sys.argv[1:]);"
    seconds = "use.ru_utime + use.ru_stime" if cpu else "time.perf_counter() - t"
    meter += f" _, status, use = os.wait4(p.pid, 0); print({seconds}, use.ru_maxrss, status, file=sys.stderr)"
    output = folder / "output"
    with output.open("wb") as file:
        environment = os.environ | {
            "FIELDKIT_HOME": str(folder / "home"),
            "PYTHONPATH": str(Path(__file__).parent.parent),
        }
        done = subprocess.run(
            [sys.executable, "-c", meter, *command], cwd=folder, env=environment, stdout=file, stderr=subprocess.PIPE
        )
    seconds, kilobytes, status = done.stderr.split()[-3:]
    if int(status):
        sys.exit(done.stderr.decode())
    return float(seconds), int(kilobytes) / 1024, output.read_bytes()


def make_site(folder: Path, components: int) -> Path:
    """With its census, and no readings."""
    folder.mkdir(parents=True, exist_ok=True)
    write_components(folder / "components.csv", components)
    settings = ["--sector", "refinery", "--rules", "ispra", "--timezone", "UTC", "--holidays", "IT"]
    run([*FIELDKIT, "init", "--name", "site", *settings], folder)
    run([*FIELDKIT, "import", "components", "components.csv"], folder)
    return folder / "site.fieldkit"


def with_readings(folder: Path, components: int, quarters: int = 4) -> Path:
    site = make_site(folder, components)
    write_readings(folder / "readings.csv", components, quarters=quarters)
    run([*FIELDKIT, "import", "readings", "readings.csv"], folder)
    return site


def timed(work) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
