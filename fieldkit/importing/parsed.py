"""A sheet or a form once it is read: its table, and every bad row with its cause."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _
from typing import NamedTuple

import numpy as np

from drivers.sheets.sheet import Sheet
from fieldkit.i18n import show
from fieldkit.model.columns import Array, Coded, Table, runs, take
from fieldkit.model.schema import AnyKind

# Two columns that a table of components, tanks or fittings can have besides its kind's: the day from which each row
# holds, and whether the row itself gave it.
EFFECTIVE, OWN_DATE = "effective", "own_date"
_SPANS_SHOWN, _WORDS_SHOWN, _LINES_FOR_A_COLUMN = 6, 8, 10


def in_rows(numbers: Sequence[int] | Array) -> str:
    """As in "row 2", "rows 2, 3, 7–12" and "rows 2, 5, 9 and 1,997 more"."""
    ordered = np.unique(numbers)
    spans = [ordered[run] for run in runs(ordered - np.arange(len(ordered)))[:_SPANS_SHOWN]]
    shown = ", ".join(f"{span[0]}–{span[-1]}" if len(span) > 2 else ", ".join(map(str, span)) for span in spans)
    if more := len(ordered) - sum(map(len, spans)):
        return _("rows {rows} and {count} more").format(rows=shown, count=show(more))
    return (_("row {rows}") if len(ordered) == 1 else _("rows {rows}")).format(rows=shown)


def a_few(words: Sequence[str], most: int = _WORDS_SHOWN) -> str:
    shown = [f'"{word}"' if len(word) <= 60 else f'"{word[:60]}…"' for word in words[:most]]
    return ", ".join([*shown, "…"] if len(words) > most else shown)


class Fault(NamedTuple):
    rows: Array
    heading: str
    cause: str
    summary: str = ""  # one cause for this and the faults like it, where they are too many to tell one by one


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
    unused: list[str] = field(default_factory=list)  # headings
    left_out: list[str] = field(default_factory=list)  # titles and totals
    unknown_words: dict[str, list[str]] = field(default_factory=dict)  # by field
    pending_units: dict[str, Array] = field(
        default_factory=dict
    )  # by field: each row's unit, where it is not converted
    called_carcinogenic: Array | None = None  # the rows of a census that say so
    # The re-checks whose row has no reading. What is stored for their day may be the reading that found the leak.
    never_corrects: Array | None = None
    # The columns that release 1 read otherwise, as it read them, so that what it stored can be found.
    former: Table = field(default_factory=dict)

    @property
    def bad(self) -> Array:
        bad = np.zeros(len(self.numbers), bool)
        for fault in self.faults:
            bad[fault.rows] = True
        return bad

    def heading(self, name: str) -> str:
        return self.columns.get(name, name)

    def fault(self, rows: Array, name: str, cause: str) -> None:
        if rows.any():
            self.faults.append(Fault(np.flatnonzero(rows), self.heading(name), cause))

    def fault_cells(
        self,
        name: str,
        codes: Array,
        errors: Mapping[int, str],
        undecided: bool = False,
        summaries: Mapping[int, str] | None = None,
    ) -> None:
        if not errors:
            return
        rows = np.flatnonzero(np.isin(codes, list(errors)))
        rows = rows[np.argsort(codes[rows], kind="stable")]
        self.undecided |= undecided
        for run in runs(codes[rows]):
            code = codes[rows[run.start]]
            self.faults.append(Fault(rows[run], self.heading(name), errors[code], (summaries or {}).get(code, "")))

    def note(self, rows: Array, name: str, text: str) -> None:
        """A warning about some rows of one column."""
        if rows.any():
            self.notes.append(self._line(Fault(np.flatnonzero(rows), self.heading(name), text)))

    def causes(self) -> dict[int, str]:
        """What is wrong with each bad row, by its number in the sheet."""
        found = defaultdict(list)
        for fault in self.faults:
            for number in self.numbers[fault.rows].tolist():
                found[number].append(f"{fault.heading}: {fault.cause}")
        return {number: " | ".join(causes) for number, causes in found.items()}

    def _line(self, fault: Fault) -> str:
        line = f'"{fault.heading}": {fault.cause}'
        if not line.endswith((".", "?")):
            line += "."
        if not self.sheet:
            return line
        return _("{file}, {cause} In {rows}.").format(
            file=self.sheet.name, cause=line, rows=in_rows(self.numbers[fault.rows])
        )

    def _gathered(self) -> list[Fault]:
        alike = defaultdict(list)
        for fault in self.faults:
            alike[fault.heading, fault.summary or fault.cause].append(fault)
        found = []
        for (heading, cause), some in alike.items():
            is_few = some[0].summary and len(some) <= 3
            found += some if is_few else [Fault(np.concatenate([fault.rows for fault in some]), heading, cause)]
        return sorted(found, key=lambda fault: fault.rows.min())

    def lines(self) -> list[str]:
        """The cause first, then a few of the rows."""
        shown, rest = list[Fault](), defaultdict[str, list[Array]](list)
        for fault in self._gathered():
            if sum(other.heading == fault.heading for other in shown) < _LINES_FOR_A_COLUMN:
                shown.append(fault)
            else:
                rest[fault.heading].append(fault.rows)
        shown += [Fault(np.concatenate(rows), name, _("there are more faults")) for name, rows in rest.items()]
        return list(map(self._line, shown))

    def good(self) -> Table:
        return take(self.table, ~self.bad) if self.faults else self.table
