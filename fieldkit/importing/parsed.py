"""A sheet or a form once it is read: its table, and every bad row with its cause."""

from collections import defaultdict
from dataclasses import dataclass, field
from gettext import gettext as _
from typing import NamedTuple

import numpy as np

from drivers.sheets.sheet import Sheet
from fieldkit.model.columns import Array, Coded, Table, runs, take
from fieldkit.model.schema import AnyKind

MAX_LINES = 1000
# Two columns that a table of components, tanks or fittings can have besides its kind's: the day from which each row
# holds, and whether the row itself gave it.
EFFECTIVE, OWN_DATE = "effective", "own_date"


def row_ranges(numbers: list[int]) -> str:
    """As in "2, 3, 7–12"."""
    spans = [numbers[run] for run in runs(np.array(numbers) - np.arange(len(numbers)))]
    return ", ".join(f"{span[0]}–{span[-1]}" if len(span) > 2 else ", ".join(map(str, span)) for span in spans)


class Fault(NamedTuple):
    rows: Array
    heading: str
    cause: str


@dataclass
class Parsed:
    kind: AnyKind
    sheet: Sheet | None  # None where the values were typed into a form
    columns: dict[str, str]  # each field's heading
    numbers: Array  # each row's number in the sheet
    table: Table = field(default_factory=dict)
    references: dict[str, Coded] = field(default_factory=dict)  # the columns that name other records
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    undecided: bool = False  # some value can be read in two ways, so skipping the bad rows would not be safe

    @property
    def bad(self) -> Array:
        bad = np.zeros(len(self.numbers), bool)
        for fault in self.faults:
            bad[fault.rows] = True
        return bad

    def fault(self, rows: Array, name: str, cause: str) -> None:
        if rows.any():
            self.faults.append(Fault(np.flatnonzero(rows), self.columns.get(name, name), cause))

    def fault_cells(self, name: str, codes: Array, errors: dict[int, str], undecided: bool = False) -> None:
        rows = np.flatnonzero(np.isin(codes, list(errors)))
        rows = rows[np.argsort(codes[rows], kind="stable")]
        heading = self.columns.get(name, name)
        found = [Fault(rows[run], heading, errors[codes[rows[run.start]]]) for run in runs(codes[rows])]
        self.undecided |= undecided
        # One option settles every ambiguous cell of a column, so a few examples are enough.
        self.faults += found[:3] if undecided and len(found) > 20 else found

    def causes(self) -> dict[int, str]:
        """What is wrong with each bad row, by its number in the sheet."""
        found = defaultdict(list)
        for rows, heading, cause in self.faults:
            for number in self.numbers[rows].tolist():
                found[number].append(f"{heading}: {cause}")
        return {number: " | ".join(causes) for number, causes in found.items()}

    def _line(self, fault: Fault) -> str:
        line = f'"{fault.heading}": {fault.cause}'
        if not line.endswith((".", "?")):
            line += "."
        if not self.sheet:
            return line
        place = _("{file}, row {rows}") if len(fault.rows) == 1 else _("{file}, rows {rows}")
        return place.format(file=self.sheet.name, rows=row_ranges(self.numbers[fault.rows].tolist())) + ", " + line

    def lines(self) -> list[str]:
        lines = [self._line(fault) for fault in sorted(self.faults, key=lambda fault: fault.rows[0])[:MAX_LINES]]
        if len(self.faults) > MAX_LINES:
            lines.append(_("There are more. --skip-invalid writes them all to a sheet."))
        return lines

    def good(self) -> Table:
        return take(self.table, ~self.bad) if self.faults else self.table
