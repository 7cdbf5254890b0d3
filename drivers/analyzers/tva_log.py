"""A TVA's logged data (LOG.TXT). Columns are taken from the rules of dashes under the headings.

The manual gives the fields. The order of columns is unconfirmed, so each is found by its heading.
"""

import re
from gettext import gettext as _
from pathlib import Path

from drivers.analyzers.tva import FID_CEILING_PPM, STATES
from drivers.errors import DriverError
from drivers.sheets.grid import TOP, Cells, Grid
from drivers.sheets.sheet import Sheet
from drivers.sheets.text import read_text

HEADINGS = ["tag", "time", "ppm", "background", "note"]
_NOTES = {"LEAK", "LEAK SOURCE", "REPAIR METHOD", "COMMENT", "DET", "DETECTOR"}
_KNOWN = {"DATE", "TIME", "TAG", *_NOTES} | {
    d + c for d in ("", "FID ", "PID ") for c in ("BACKGROUND", "CONCENTRATION")
}
_VALUE = re.compile(r"(-{3,}|-?\d+\.?\d*|-?\.\d+) *(PPB|PPM|%) +([A-Z_&]+)")
_IN_PPM = {"PPB": 0.001, "PPM": 1, "%": 10_000}


def _concentration(cell: str, ceiling: float) -> str:
    """As a sheet would have it: a number, ">ceiling", or the status as the reason for no reading."""
    parts = _VALUE.fullmatch(cell)
    state = STATES.get(parts[3]) if parts else None
    if not parts or not state or (state == "ok" and parts[1].startswith("---")):
        raise ValueError(cell)
    if state == "ok":
        return f"{max(float(parts[1]), 0) * _IN_PPM[parts[2]]:.10g}"
    return f">{ceiling:g}" if state == "over-range" else parts[3]


def _row(cells: dict[str, str], ceiling: float) -> list[str]:
    detector = next(prefix for prefix in ("FID ", "", "PID ") if prefix + "CONCENTRATION" in cells)
    background = cells.get(detector + "BACKGROUND") and _concentration(cells[detector + "BACKGROUND"], ceiling)
    notes = [
        f"{name}: {cells[name]}"
        for name in sorted(_NOTES & cells.keys())
        if cells[name] not in ("", "OK", "N/A", "FID")
    ]
    return [
        cells.get("TAG", ""),
        f"{cells['DATE']} {cells['TIME']}",
        _concentration(cells[detector + "CONCENTRATION"], ceiling),
        background if background and background[0].isdigit() else "",
        "; ".join(notes + ["PID"] * (detector == "PID ")),
    ]


def read_log(path: Path, ceiling: float | None = None) -> Sheet:
    """The log as a sheet of readings, each row on the line that it had."""
    lines = read_text(path, 64 << 20).splitlines()

    def refusal(number: int, cause: str) -> DriverError:
        message = _("{file}, line {line}: {cause}. Save the readings as a sheet, and use `import readings`.")
        return DriverError(message.format(file=path.name, line=number, cause=cause))

    if next((line.strip() for line in lines if line.strip()), "") != "LOGGED DATA":
        raise refusal(1, _('a TVA log begins with "LOGGED DATA"'))
    rows: list[Cells] = [HEADINGS, *[[]] * len(lines)]
    columns: dict[str, tuple[int, int]] = {}
    for index, line in enumerate(lines):
        if re.fullmatch(r" *-{2,}( +-{2,})+ *", line):
            spans = [rule.span() for rule in re.finditer(r"-+", line)]
            columns = {" ".join(lines[index - 1][max(a - 1, 0) : b + 1].split()): (a, b) for a, b in spans}
            usable = {"DATE", "TIME"} <= columns.keys() and any(name.endswith("CONCENTRATION") for name in columns)
            if not usable or columns.keys() - _KNOWN or len(columns) != len(spans):
                raise refusal(index, _("this layout is not known ({headings})").format(headings=" | ".join(columns)))
        elif re.match(r" *\d", line) or (columns and re.search(r"\d\d:\d\d:\d\d", line)):
            try:
                # Anything between the columns means that the row has slipped, and a digit could be lost.
                inside = sum(len(line[a:b].replace(" ", "")) for a, b in columns.values())
                if inside != len(line.replace(" ", "")):
                    raise ValueError(line)
                rows[index] = _row(
                    {name: line[a:b].strip() for name, (a, b) in columns.items()}, ceiling or FID_CEILING_PPM
                )
            except ValueError:
                raise refusal(index + 1, _("this row does not fit the headings above it")) from None
    if not columns or "END" not in (line.strip(" \x1a") for line in lines[-5:]):
        raise refusal(len(lines), _("the log has no table, or is cut short before its END"))
    return Sheet(path.name, Grid(_("a TVA log"), rows[:TOP], rows.__iter__), 0, HEADINGS)
