"""The changes that field devices ask for, each in words that say what accepting it would do."""

import json
from datetime import date
from gettext import gettext as _

from fieldkit.audit.unsettled import highest
from fieldkit.display.labels import WORDS
from fieldkit.display.listing import Line, Listing
from fieldkit.display.values import display, version_text
from fieldkit.i18n import show
from fieldkit.model.columns import Row
from fieldkit.model.kinds import CLOSINGS, DATED_CHANGES, DEVICES, EDITS, FILES, KINDS, RULES, SIGNOFFS, Edit
from fieldkit.model.schema import AnyKind
from fieldkit.store import decisions
from fieldkit.store.records import Records
from fieldkit.store.requests import WAITING, Request
from fieldkit.store.routine import FIELD_FACTS
from fieldkit.store.site import Site
from fieldkit.store.versions import VOID

_ROWS_TOLD = 20
_UNSAID = ("entity", "component", "nth", "dwell", "typed", "heads", "figures", "digest", "stops")


def _values(records: Records, kind: AnyKind, row: Row) -> str:
    """In the order in which the kind declares them, but with the tag and the time first."""
    if row.get("pack"):
        row = row | {"pack": json.loads(row["pack"])["name"]}
    parts = []
    for item in sorted(kind.fields, key=lambda item: item.name not in ("tag", "time")):
        if (value := row.get(item.name)) is not None and item.name not in _UNSAID:
            text = str(value) if item.name == "year" else show(item.word(display(item, value, records.clock)))
            parts.append(text if item.name in ("tag", "time") else f"{item.spoken_name} {text}")
    return ", ".join(parts)


def _new_row(records: Records, kind: AnyKind, row: Row) -> str:
    if kind is DEVICES:
        return _("Admit {device}").format(device=f"{row.get('name')} ({row['device'][:8]})")
    if kind is CLOSINGS and row["revision"]:
        message = _('Give "{reason}" as the reason why {year} has changed, which `fieldkit restatements` shows')
        return message.format(reason=row.get("reason"), year=row["year"])
    if kind is CLOSINGS:
        return _("Close {year}").format(year=row["year"])
    if kind is SIGNOFFS:
        message = _("Sign off the finding or exception {id} of `fieldkit audit`: {reason}")
        return message.format(id=row["finding"], reason=row["reason"])
    if kind is DATED_CHANGES:
        of, field, day = KINDS[row["kind"]], row["field"], show(date.fromisoformat(row["effective"]))
        value = version_text(of, field, of[field].from_text(row.get("value")), records.clock)
        whose = next(iter(of.rows(records.undated(of, [row["record"]]))), {}).get("tag") or row["record"]
        return f"{_(of.label)}: {whose}, {of[field].spoken_name} → {value} ({_('Effective from')} {day})"
    return f"{_(kind.label)}: + {_values(records, kind, row)}"


def _decision(site: Site, records: Records, edit: Edit) -> str:
    value = json.loads(edit.value)
    if edit.kind == decisions.ROLES:
        return _("Give {device} the role {role}").format(
            device=site.peers.label(edit.entity), role=_(WORDS["role"][value[0]])
        )
    if edit.kind == DEVICES.name:
        message = _("Retire {device}") if value else _("Take {device} back")
        return message.format(device=site.peers.label(edit.entity))
    file = next((item.file for item in records.log.imports() if item.batch == edit.entity), edit.entity[:12])
    return (_("Withdraw the import {file}") if value == VOID else _("Bring back the import {file}")).format(file=file)


def _edit(site: Site, records: Records, edit: Edit) -> str:
    if edit.kind not in KINDS or (edit.kind == DEVICES.name and edit.field == "heads"):
        return _decision(site, records, edit)
    kind, value, clock = KINDS[edit.kind], json.loads(edit.value), records.clock
    if kind.subject:
        first = {kind.subject: edit.subject} | json.loads(edit.entity)
        new = version_text(kind, "", value, clock)
        if isinstance(value, dict):
            changed = {
                name: value.get(name) for name in {*first, *value} - {"nth"} if value.get(name) != first.get(name)
            }
            emptied = [f"{kind[name].spoken_name} —" for name, item in sorted(changed.items()) if item is None]
            new = ", ".join(filter(None, [_values(records, kind, changed), *emptied]))
        return f"{_(kind.label)}: {_values(records, kind, first)} → {new}"
    standing, field = next(iter(kind.rows(records.undated(kind, [edit.entity]))), {}), edit.field or ""
    if kind is RULES and field == "pack":
        return f"{_(kind.label)}: {_values(records, kind, standing)} → {_values(records, kind, {field: value})}"
    if field not in kind.by_name:
        was = _values(records, kind, standing) or edit.entity
        return f"{_(kind.label)}: {was} → {version_text(kind, '', value, clock)}"
    whose = standing.get("tag") or (site.peers.label(edit.entity) if kind is DEVICES else edit.entity.strip("|"))
    before = f"{version_text(kind, field, standing.get(field), clock)} " if standing.get(field) != value else ""
    return f"{_(kind.label)}: {whose}, {kind[field].spoken_name} {before}→ {version_text(kind, field, value, clock)}"


def _changes(site: Site, records: Records, request: Request, is_import: bool) -> tuple[list[str], list[str]]:
    """A line for each change, and the reasons that came with them."""
    lines, reasons = [], []
    for kind, count, rows in records.requests.rows(request, _ROWS_TOLD):
        if kind is FILES or (is_import and kind.name in FIELD_FACTS):
            continue  # they count already
        if kind is EDITS:
            lines += [_edit(site, records, Edit(**row)) for row in rows]
        else:
            lines += [_new_row(records, kind, row) for row in rows]
        reasons += [row["reason"] for row in rows if kind is EDITS and row.get("reason")]
        if count > len(rows):
            lines.append(f"{_(kind.label)}: {_('And {count} more.').format(count=show(count - len(rows)))}")
    if count := len((readings := records.requests.unregistered(request.number))["tag"]):
        message = _("Readings on its new components, in no result until it is accepted: {count}, up to {highest}")
        lines.insert(0, message.format(count=count, highest=highest(readings)))
    return lines, list(dict.fromkeys(reasons))


def _line(site: Site, records: Records, request: Request) -> Line:
    origin, review = records.log.origin(request.number), request.review
    changes, reasons = _changes(site, records, request, is_import=bool(origin.source))
    cells = {
        "id": request.batch[:8],
        "entered": records.clock.local(origin.entered),
        "device": origin.device,
        "author": origin.author,
        "what": "; ".join(changes),
        "reason": "; ".join(reasons) or origin.source or None,
        "state": request.state,
        "decided_by": records.log.origin(review.batch.number).author if review else None,
        "decision": review.reason if review else None,
    }
    return Line(request, cells)


def review_listing(site: Site, decided_too: bool = False) -> Listing:
    with site.records() as records:
        requests = [request for request in records.requests.all() if decided_too or request.state == WAITING]
        rows = [_line(site, records, request) for request in requests]
    columns = ["id", "entered", "device", "author", "what", "reason"]
    return Listing(
        [*columns, "state", "decided_by", "decision"] if decided_too else columns,
        rows,
        labels={"device": _("Device"), "decided_by": _("Decided by"), "decision": _("Why")},
    )
