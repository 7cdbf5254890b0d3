"""Stored values as people know them: dates and times as such, in the site's zone."""

import json
from datetime import date
from gettext import gettext as _
from typing import Any

from fieldkit.i18n import show
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row
from fieldkit.model.schema import AnyKind, Field, Kind, R
from fieldkit.store.versions import ORIGINAL, VOID


def display(item: Field, value: Any, clock: Clock) -> Any:
    if value is not None and item.type == "time":
        return clock.when(value)
    if value is not None and item.type == "date":
        return date.fromisoformat(value)
    return bool(value) if item.name == "over_range" else value


def displayed(kind: AnyKind, values: Row, clock: Clock) -> Row:
    """A line of a list, with every field that has a label."""
    return {item.name: display(item, values.get(item.name), clock) for item in kind.fields if item.label}


def displayed_record(kind: Kind[R], record: R, clock: Clock) -> Row:
    return displayed(kind, kind.values(record), clock)


def marked_over(ppm: str, over_range: bool | None) -> str:
    return f">{ppm}" if over_range else ppm


def version_text(kind: AnyKind, field: str, value: object, clock: Clock) -> str:
    """What an edit says: the new values of a fact, the new value of one field, or that a record is void or restored."""
    if isinstance(value, dict):
        told = [name for name in value if name in kind.by_name and name not in ("tag", "nth")]
        return ", ".join(f"{name} {show(display(kind[name], value[name], clock))}" for name in told)
    if field == "pack" and isinstance(value, str):
        return json.loads(value)["name"]  # the whole of it runs to pages
    if field in kind.by_name:
        return show(kind[field].word(display(kind[field], value, clock))) or "—"
    if value == VOID:
        return _("void")
    return _("as first recorded") if value in (ORIGINAL, None) else str(value)
