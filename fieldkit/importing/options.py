"""How to read a sheet, and the mappings that a site has saved."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path

from fieldkit.errors import one_of
from fieldkit.model.kinds import MAPPINGS
from fieldkit.store.changes import Draft
from fieldkit.store.site import Site

_SAVED = ("map", "set", "ignore", "translate", "sheet", "encoding", "decimal", "dates", "ceiling", "percent")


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

    def __post_init__(self) -> None:
        for value, known in ((self.decimal, (".", ",")), (self.dates, ("dmy", "mdy")), (self.dst, ("first", "second"))):
            if value is not None:
                one_of(value, known)


def save_mapping(site: Site, name: str, options: ImportOptions) -> None:
    with site.transaction():
        draft = Draft(site)
        draft.put(MAPPINGS, [{"name": name, "value": json.dumps({key: getattr(options, key) for key in _SAVED})}])
        draft.save()


def with_mapping(site: Site, name: str, options: ImportOptions) -> ImportOptions:
    """What is given now wins over what was saved."""
    with site.records() as records:
        saved = {row["name"]: json.loads(row["value"]) for row in records.rows(MAPPINGS)}
    merged = {}
    for key, value in saved[one_of(name, saved)].items():
        given = getattr(options, key)
        merged[key] = (
            value | given if isinstance(value, dict) else value + given if isinstance(value, list) else given or value
        )
    return replace(options, **merged)
