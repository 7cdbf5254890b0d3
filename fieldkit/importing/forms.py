"""Reading what a person typed in a command or a form, by the same rules as a row of a sheet. Nothing here writes."""

import re
from dataclasses import replace
from datetime import date
from gettext import gettext as _
from typing import Any

from fieldkit.errors import FieldkitError
from fieldkit.i18n import language
from fieldkit.importing import references
from fieldkit.importing.parsing import parse_form
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row, Table
from fieldkit.model.record import Record
from fieldkit.model.schema import AnyKind, Field, Kind, R
from fieldkit.store.records import Records
from fieldkit.store.site import Site

_DAY = Field("", "date", name="date")
_SECONDS_IN = {"d": 86400, "h": 3600, "m": 60, "s": 1, "": 1}


def form_table(records: Records, kind: AnyKind, values: dict[str, str], *, whole: bool) -> Table:
    """Parse a form as one row. With `whole` it must be a complete record; else only the given fields are checked."""
    # The site's setting gives the order of day and month. Without one, Italian means the day comes first.
    settings = replace(records.settings, dates=records.settings.dates or ("dmy" if language() == "it" else ""))
    parsed = parse_form(kind, values, settings, whole=whole)
    if not parsed.faults and whole:
        references.check(records, parsed)
    elif not parsed.faults:
        references.check_names(records, parsed)
    if parsed.undecided:
        heading = parsed.faults[0].heading
        message = _("A value can be read in two ways. Write dates as 2025-03-31, and numbers with no thousands mark.")
        raise FieldkitError(f'"{values.get(heading, heading)}": {message}')
    if parsed.faults:
        raise FieldkitError("\n".join(parsed.lines()))
    return parsed.table


def typed(records: Records, kind: AnyKind, values: dict[str, str]) -> Row:
    """Parse what was typed for some fields of a record into their stored values."""
    return kind.rows(form_table(records, kind, values, whole=False))[0] if values else {}


def typed_value(records: Records, item: Field, text: str) -> Any:
    """One field on its own, even one that the product fills in."""
    alone = Kind("", "", Record, (replace(item, internal=False),))
    return typed(records, alone, {item.name: text})[item.name]


def typed_day(site: Site, text: str) -> date | None:
    with site.records() as records:
        day = typed_value(records, _DAY, text)
    return date.fromisoformat(day) if day else None


def typed_duration(text: str) -> float:
    """In seconds."""
    if not re.fullmatch(r"[-+]?(\d{1,6}[dhms]?)+", text):
        raise FieldkitError(_('"{value}" is not a length of time. Write it as 1h30m, -45s or 365d.').format(value=text))
    seconds = sum(int(count) * _SECONDS_IN[unit] for count, unit in re.findall(r"(\d+)([dhms]?)", text))
    return -seconds if text.startswith("-") else seconds


def _as_text(item: Field, value: Any, clock: Clock) -> str:
    if value is None:
        return ""
    if item.type == "bool":
        return "yes" if value else "no"
    if item.type == "time":
        return str(clock.when(value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def as_typed(kind: Kind[R], record: R, clock: Clock) -> dict[str, str]:
    """A record's values as a form shows them for editing. `typed` reads them back unchanged."""
    return {item.name: _as_text(item, getattr(record, item.name), clock) for item in kind.sheet_fields}


def check_row(kind: AnyKind, row: Row) -> None:
    table = kind.table([row])
    for check in kind.checks:
        if check.broken(table).any():
            raise FieldkitError(f'"{check.field}": {_(check.message)}.')


def now_text(records: Records) -> str:
    return records.clock.local(records.now).isoformat(" ")
