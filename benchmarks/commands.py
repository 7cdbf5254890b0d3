"""Whole commands against bare SQLite and a pandas script: python -m benchmarks.commands [--ten-years]"""

import json
import math
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.plant import FIELDKIT, YEAR, make_site, run, write_history, write_readings

COMPONENTS = 250_000
ROUNDS = 3
HERE = Path(__file__).parent
JSON = ["--format", "json"]
EMISSIONS = ["emissions", "--year", str(YEAR), "--method", "correlation", *JSON]
IMPORT = ["import", "readings", "readings.csv"]
# Each command, what it is held against, and the most that the ratio may be.
TARGETS = {
    "import": (IMPORT, "limit", 2.5),
    "verify": (["verify"], "limit", 1.5),
    "emissions": (EMISSIONS, "peer", 0.5),
    "leaks": (["leaks", *JSON], "peer", 0.6),
    "due": (["due", *JSON], "peer", 1.5),
    "audit": (["audit", *JSON], "peer", 1.5),
    "--help": (["--help"], "typer", 2),
}
REFERENCES = {"limit": [str(HERE / "limit.py")], "peer": [str(HERE / "peer.py")], "typer": ["-c", "import typer"]}


def one_year(folder: Path) -> dict[str, tuple[float, float, bytes]]:
    site = make_site(folder, COMPONENTS)
    write_readings(folder / "readings.csv", COMPONENTS)
    empty, best = shutil.copy(site, folder / "empty.db"), {}
    commands = {name: [sys.executable, *words] for name, words in REFERENCES.items()}
    commands |= {name: [*FIELDKIT, *target[0]] for name, target in TARGETS.items()}
    for _round in range(ROUNDS):  # in turn, so that a busy moment falls on all alike
        shutil.copy(empty, site)
        for name, command in commands.items():
            best[name] = min(best.get(name, (math.inf,)), run(command, folder))
    assert math.isclose(json.loads(best["emissions"][2])["toc_kg"], float(best["peer"][2]), rel_tol=1e-9)
    for name, (seconds, megabytes, _output) in best.items():
        _words, against, most = TARGETS.get(name, (None, None, None))
        ratio = f"{seconds / best[against][0]:5.2f} x {against} (at most {most})" if against else ""
        print(f"{name:10} {seconds:6.2f} s {megabytes:5.0f} MB  {ratio}", flush=True)
    return best


def with_history(folder: Path) -> None:
    """The ledger's commands again, on a copy of the site with quarterly duties, repairs, delays and dated changes."""
    copy = folder / "history"
    copy.mkdir()
    for name in ("site.fieldkit", "components.csv", "readings.csv"):
        shutil.copy(folder / name, copy)
    write_history(copy, COMPONENTS)
    for kind, *words in (
        ("streams", "streams.csv"),
        ("components", "components.csv", "--set", "stream=reformate"),
        ("components", "changes.csv"),
        ("repairs", "repairs.csv"),
    ):
        run([*FIELDKIT, "import", kind, *words], copy)
    # At the year's end, or every later quarter would be missed by all.
    year_end, best = ["--as-of", f"{YEAR}-12-31"], {}
    commands = {"peer": [sys.executable, *REFERENCES["peer"]]}
    commands |= {name: [*FIELDKIT, *TARGETS[name][0], *year_end] for name in ("due", "audit")}
    for _round in range(ROUNDS):
        for name, command in commands.items():
            best[name] = min(best.get(name, (math.inf,)), run(command, copy)[:2])
    print("With quarterly duties, repairs, delays and dated changes:")
    for name, (seconds, megabytes) in best.items():
        print(f"{name:10} {seconds:6.2f} s {megabytes:5.0f} MB  {seconds / best['peer'][0]:5.2f} x peer", flush=True)


def ten_years(folder: Path, before: dict[str, tuple[float, float, bytes]]) -> None:
    for year in range(YEAR - 9, YEAR):
        write_readings(folder / "readings.csv", COMPONENTS, year)
        last = run([*FIELDKIT, *IMPORT], folder)
    print("With ten years stored:")
    for name, (words, _against, _most) in list(TARGETS.items())[:-1]:
        seconds, megabytes, _output = last if name == "import" else run([*FIELDKIT, *words], folder)
        print(
            f"{name:10} {seconds:6.2f} s {megabytes:5.0f} MB  {seconds / before[name][0]:5.2f} x one year", flush=True
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        figures = one_year(Path(temporary))
        report = [*FIELDKIT, "report", "--year", str(YEAR), "--out", "report.pdf"]
        print("{:10} {:6.2f} s {:5.0f} MB".format("report", *run(report, Path(temporary))[:2]), flush=True)
        with_history(Path(temporary))
        if "--ten-years" in sys.argv:
            ten_years(Path(temporary), figures)
