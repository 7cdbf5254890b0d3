"""How to read a sheet."""

import re
from dataclasses import dataclass, field
from datetime import date
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError, one_of


@dataclass
class ImportOptions:
    map: dict[str, str] = field(default_factory=dict)
    set: dict[str, str] = field(default_factory=dict)
    ignore: list[str] = field(default_factory=list)
    translate: dict[str, dict[str, str]] = field(default_factory=dict)  # by field: the sheet's word, and ours
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    dst: str | None = None  # "first" or "second": which of the repeated hours is meant
    ceiling: float | None = None
    percent: bool = False
    media: Path | None = None
    clock_offset: float = 0  # seconds to add to the camera's clock
    dry_run: bool = False
    skip_invalid: bool = False
    correct: bool = False
    restore: bool = False
    effective: date | None = None  # the day from which rows with no date of their own hold
    restate: str = ""  # the reason for changing a closed year
    unit: dict[str, str] = field(default_factory=dict)  # by field, in place of what its heading states
    fill_down: list[str] = field(default_factory=list)  # fields in which an empty cell or a ditto mark means "as above"
    rows: str | None = None  # the table's rows, from its headings on, as "7-120" or "7-"

    def __post_init__(self) -> None:
        orders = ("dmy", "mdy", "swapped")
        for value, known in ((self.decimal, (".", ",")), (self.dates, orders), (self.dst, ("first", "second"))):
            if value is not None:
                one_of(value, known)
        self.span()

    def span(self) -> range | None:
        """The rows to read, counted from 0."""
        if self.rows is None:
            return None
        ends = re.fullmatch(r"([1-9]\d{0,7}) ?(?:[-–:] ?(\d{1,8})?)?", self.rows.strip())
        if not ends or int(ends[2] or ends[1]) < int(ends[1]):
            raise FieldkitError(_('"{value}" is not a span of rows. Write it as 7-120.').format(value=self.rows))
        return range(int(ends[1]) - 1, int(ends[2] or 10**8))
