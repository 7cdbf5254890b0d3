"""Everything ever recorded of one component, with who entered it and when."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.display.values import version_text
from fieldkit.i18n import show
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row
from fieldkit.model.kinds import DATED_CHANGES, DatedChange
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS
from fieldkit.model.schema import AnyKind
from fieldkit.store.history import Recorded, component_history
from fieldkit.store.log import Origin
from fieldkit.store.record_ids import batch_of, record_id
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.versions import VOID, Version
from fieldkit.views.duties import Wanted, duty_listing

_UNSAID = ("time", "tag", "entity", "component", "nth", "dwell")


@dataclass(frozen=True, kw_only=True)
class _Entry:
    """A record being entered, or one edit of it."""

    record: Recorded
    origin: Origin
    time: float | None
    what: str
    detail: str
    state: str | None
    reason: str = ""


def trend(site: Site, number: int) -> list[float]:
    with site.records(only=[number]) as records:
        return [reading.ppm for reading in records.all(READINGS) if reading.ppm is not None]


def _said(kind: AnyKind, values: Row, clock: Clock) -> str:
    worth_saying = {name: value for name, value in values.items() if value is not None and name not in _UNSAID}
    return version_text(kind, "", worth_saying, clock)


def _state(records: Records, record: Recorded) -> str | None:
    why = None if record.counts else records.log.why_aside(batch_of(record.id))
    if why and why != "withdrawn":
        return why
    return "void" if record.is_void else None


def _first_entry(records: Records, record: Recorded) -> _Entry:
    detail = _said(record.kind, record.original, records.clock)
    time = record.original["time"] if record.kind.subject else record.original.get("started")
    origin = records.log.origin(batch_of(record.id))
    if record.kind is DATED_CHANGES:
        change = DatedChange(**record.original)
        value = version_text(COMPONENTS, change.field, COMPONENTS[change.field].from_text(change.value), records.clock)
        detail, time = f"{change.field}: {value}", records.clock.undated(date.fromisoformat(change.effective))
    return _Entry(
        record=record,
        origin=origin._replace(entered=origin.entered_for(time)),
        time=time,
        what=_("recorded"),
        detail=f"{record.original['tag']}: {detail}" if record.kind is COMPONENTS else detail,
        state=_state(records, record),
        reason=record.original["reason"] or "" if record.kind is DATED_CHANGES else "",
    )


def _edit_entry(records: Records, record: Recorded, edit: Version) -> _Entry:
    kind, text = record.kind, ""
    # A corrected fact's time is worth saying only if it is one of the things that changed.
    if isinstance(edit.value, dict) and edit.value["time"] == record.original.get("time"):
        text = _said(kind, edit.value, records.clock)
    text = text or version_text(kind, edit.field, edit.value, records.clock)
    return _Entry(
        record=record,
        origin=records.log.origin(edit.batch),
        time=edit.time,
        what=_("voided") if edit.value == VOID else _("changed"),
        detail=f"{edit.field}: {text}" if edit.field in kind.by_name else text,
        state=records.log.why_aside(edit.batch),
        reason=edit.reason,
    )


def _place(entry: _Entry) -> tuple[bool, float, int]:
    """The component's own row and its edits come first. An entry with no time goes by when it was entered."""
    time = entry.origin.entered if entry.time is None else entry.time
    return entry.record.kind is not COMPONENTS, time, entry.origin.clock


def _line(entry: _Entry, clock: Clock) -> Row:
    return {
        "time": None if entry.time is None else clock.when(entry.time),
        "kind": entry.record.kind.name,
        "what": entry.what,
        "detail": entry.detail,
        "state": entry.state,
        "reason": entry.reason or entry.origin.source or None,
        "author": entry.origin.author,
        "device": entry.origin.device,
        "entered": clock.local(entry.origin.entered),
        "id": record_id(entry.record.kind, entry.record.id),
    }


def history(site: Site, number: int) -> Listing:
    entries = []
    with site.records() as records:
        for record in component_history(site, number):
            entries.append(_first_entry(records, record))
            entries += [_edit_entry(records, record, edit) for edit in record.edits]
    rows = [_line(entry, records.clock) for entry in sorted(entries, key=_place)]
    return Listing(["time", "kind", "what", "detail", "state", "reason", "author", "entered", "id"], rows)


def own_duties(site: Site, number: int) -> Listing:
    with site.records() as records:
        listing = duty_listing(records, Wanted(components=[number]))
        return replace(listing, columns=[key for key in listing.columns if key != "tag"], rows=list(listing.rows))


def _day(row: Row) -> date:
    when = row["time"] or row["entered"]
    return when.date() if isinstance(when, datetime) else when


def history_with_duties(site: Site, number: int) -> Listing:
    """One list, for a screen. Each duty stands after the records of the day on which it was due, and has no id."""
    recorded, owed = history(site, number), own_duties(site, number)
    rows = [row for row in recorded.rows if row["kind"] == COMPONENTS.name]
    later = [row for row in recorded.rows if row["kind"] != COMPONENTS.name]
    for duty in owed.rows:
        done = _("done {day}").format(day=show(duty["done"])) if duty["done"] else ""
        later.append(
            {
                "time": duty["due"],
                "kind": _("Duty"),
                "what": owed.cell("duty", duty),
                "state": owed.cell("state", duty),
                "detail": "; ".join(filter(None, (done, duty["reason"]))),
                "reason": duty["clause"],
                "id": None,
            }
        )
    return replace(recorded, rows=rows + sorted(later, key=_day))
