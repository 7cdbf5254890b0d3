"""Entering one record from a command or a form, by the same rules as a row of a sheet."""

import re
from dataclasses import replace
from datetime import date
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.i18n import language
from fieldkit.importing import references
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsing import parse_form
from fieldkit.importing.run import put_table
from fieldkit.model.columns import Row, Table
from fieldkit.model.schema import Field, Kind
from fieldkit.store.changes import Draft, Outcome
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def _table(records: Records, kind: Kind, values: dict[str, str], whole: bool) -> Table:
    # An Italian types the day first. Elsewhere the site's setting decides, or the date must be plain.
    settings = replace(records.settings, dates=records.settings.dates or ("dmy" if language() == "it" else ""))
    parsed = parse_form(kind, values, ImportOptions(), settings, whole)
    if not parsed.faults:
        (references.check if whole else references.check_names)(records, parsed)
    if parsed.undecided:
        message = _("A value can be read in two ways. Write dates as 2025-03-31, and numbers with no thousands mark.")
        raise FieldkitError(f'"{values.get(parsed.faults[0][1], parsed.faults[0][1])}": {message}')
    if parsed.faults:
        raise FieldkitError("\n".join(parsed.lines()))
    return parsed.table


def typed(records: Records, kind: Kind, values: dict[str, str]) -> Row:
    """Some fields of a record, as stored values."""
    return kind.rows(_table(records, kind, values, whole=False))[0] if values else {}


def typed_day(site: Site, text: str) -> date | None:
    with site.records() as records:
        day = typed(records, Kind("", "", (Field("date", "", "date"),)), {"date": text})["date"]
    return day and date.fromisoformat(day)


def typed_duration(text: str) -> float:
    units = {"d": 86400, "h": 3600, "m": 60, "s": 1, "": 1}
    if not re.fullmatch(r"[-+]?(\d{1,6}[dhms]?)+", text):
        raise FieldkitError(_('"{value}" is not a length of time. Write it as 1h30m, -45s or 365d.').format(value=text))
    return sum(int(count) * units[unit] for count, unit in re.findall(r"(\d+)([dhms]?)", text)) * (
        -1 if text[0] == "-" else 1
    )


def as_typed(kind: Kind, row: Row) -> dict[str, str]:
    """A row's values as a form shows them for editing."""
    values = {item.name: row[item.name] for item in kind.sheet_fields}
    return {name: f"{v:.15g}" if isinstance(v, float) else str(v or "") for name, v in values.items()}


def check_row(kind: Kind, row: Row) -> None:
    table = kind.table([row])
    for check in kind.checks:
        if check.broken(table).any():
            raise FieldkitError(f'"{check.field}": {_(check.message)}.')


def now_text(records: Records) -> str:
    return records.clock.local(records.now).isoformat(" ")


def enter(site: Site, kind: Kind, values: dict[str, str], reason: str = "", exact: Row | None = None) -> Outcome:
    """Add a fact, or add or change a register row. A fact with no time happened now. `exact` values need no parsing."""
    with site.transaction(), site.records() as records:
        if kind.subject and not kind["time"].internal and not (values.get("time") or values.get("date")):
            values = values | {"time": now_text(records)}
        table = _table(records, kind, values, whole=True)
        draft = Draft(site)
        extra = {name: kind[name].column([value]) for name, value in (exact or {}).items()}
        outcome = put_table(draft, kind, table | extra, ImportOptions(), reason)
        draft.save()
    return outcome
