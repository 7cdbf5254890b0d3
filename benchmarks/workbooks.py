"""Importing 250,000 readings from each format, against an earlier checkout: python -m benchmarks.workbooks FOLDER

The earlier checkout runs on this environment's libraries, so release 1 needs python-calamine installed.
"""

import compileall
import csv
import math
import shutil
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path

import xlsxwriter

from benchmarks.plant import run, write_components, write_readings

ROWS, ROUNDS = 250_000, 5
TARGETS = {"csv": 1.0, "xlsx": 2.0, "ods": 2.0}


def write_workbook(source: Path, target: Path) -> None:
    """With shared strings, date cells and a number format, as a spreadsheet saves it."""
    with source.open() as file, xlsxwriter.Workbook(target, {"default_date_format": "dd/mm/yyyy hh:mm:ss"}) as book:
        rows, page = csv.reader(file), book.add_worksheet()
        page.set_column(2, 2, None, book.add_format({"num_format": "#,##0.0"}))
        page.write_row(0, 0, next(rows))
        for number, (tag, time, ppm, background, *rest) in enumerate(rows, 1):
            page.write_row(number, 0, [tag, datetime.fromisoformat(time), float(ppm), float(background), *rest])


def fieldkit_in(checkout: Path) -> list[str]:
    for package in ("fieldkit", "drivers", "reports", "sync"):  # as installing it does
        compileall.compile_dir(checkout / package, quiet=1)
    start = f"import sys; sys.path.insert(0, {str(checkout)!r}); from fieldkit.cli.main import main; main()"
    return [sys.executable, "-c", start]


def compare(folder: Path, earlier: Path) -> None:
    write_components(folder / "components.csv", ROWS)
    write_readings(folder / "readings.csv", ROWS, quarters=1)
    write_workbook(folder / "readings.csv", folder / "readings.xlsx")
    if shutil.which("soffice"):  # LibreOffice writes the ODS, or it is left out
        subprocess.run(
            ["soffice", "--headless", "--convert-to", "ods", "readings.xlsx"], cwd=folder, capture_output=True
        )
    programs = {"earlier": fieldkit_in(earlier), "now": fieldkit_in(Path(__file__).parent.parent)}
    settings = ["--name", "site", "--sector", "refinery", "--rules", "ispra", "--timezone", "UTC", "--holidays", "IT"]
    for name, program in programs.items():
        (folder / name).mkdir()
        run([*program, "init", *settings], folder / name)
        run([*program, "import", "components", "../components.csv"], folder / name)
        shutil.copy(folder / name / "site.fieldkit", folder / name / "empty.db")
    for format_ in (format_ for format_ in TARGETS if (folder / f"readings.{format_}").exists()):
        best = dict.fromkeys(programs, (math.inf, 0.0))
        for _round in range(ROUNDS):  # in turn, so that a busy moment falls on both alike
            for name, program in programs.items():
                shutil.copy(folder / name / "empty.db", folder / name / "site.fieldkit")
                *figures, output = run([*program, "import", "readings", f"../readings.{format_}"], folder / name)
                assert b"250,000 added" in output
                best[name] = min(best[name], tuple(figures))
        (seconds, megabytes), before = best["now"], best["earlier"][0]
        ratio = f"{seconds / before:.2f} x earlier, {before:.2f} s (at most {TARGETS[format_]})"
        print(f"{format_:5} {seconds:6.2f} s {megabytes:5.0f} MB  {ratio}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        compare(Path(temporary), Path(sys.argv[1]).resolve())
