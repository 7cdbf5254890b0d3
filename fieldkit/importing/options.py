"""How to read a sheet."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from fieldkit.errors import one_of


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

    def __post_init__(self) -> None:
        for value, known in ((self.decimal, (".", ",")), (self.dates, ("dmy", "mdy")), (self.dst, ("first", "second"))):
            if value is not None:
                one_of(value, known)
