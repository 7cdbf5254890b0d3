"""Correcting, voiding and restoring records, withdrawing an import, and closing conflicts. Nothing is ever erased."""

import json
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Listing, display
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import show
from fieldkit.importing.by_hand import check_row, typed
from fieldkit.model.clock import DAY, Clock, has_time
from fieldkit.model.kinds import ATTACHMENTS, DEVICES, KINDS, RULES, SETTINGS
from fieldkit.model.ldar_kinds import CALIBRATIONS, COMPONENTS, NOTES, OGI, OGI_CHECKS, READINGS, REPAIRS, UNTAGGED
from fieldkit.model.schema import Kind
from fieldkit.office.components import need_reason
from fieldkit.store import chain, trust
from fieldkit.store.changes import Draft, facts_at, find_fact
from fieldkit.store.conflicts import CLAIM, Conflict, conflicts
from fieldkit.store.facts import identity
from fieldkit.store.site import Site
from fieldkit.store.tables import column_of, name_ids, scalar
from fieldkit.store.versions import ORIGINAL, VOID, Version, edit

_EDITABLE = {
    name: kind for name, kind in KINDS.items() if (kind.key or kind.subject) and kind not in (SETTINGS, DEVICES)
}


def record_id(kind: Kind, number: int) -> str:
    """Its batch's number and its place there. It holds in this site file only."""
    return f"{kind.name}:{number >> 32}.{number & 0xFFFFFFFF}"


def _record(text: str) -> tuple[Kind, int]:
    try:
        name, place = text.split(":")
        batch, row = map(int, place.split("."))
    except ValueError:
        raise FieldkitError(_("There is no such record. `fieldkit history` shows the ids.")) from None
    return _EDITABLE[one_of(name, _EDITABLE)], (batch % (1 << 31) << 32) + row % (1 << 32)


def _entity(site: Site, kind: Kind, number: int) -> str:
    if entity := scalar(site.conn, f"SELECT entity FROM rec_{kind.sql_name} WHERE id = ?", number):
        return entity
    raise FieldkitError(_("There is no such record. `fieldkit history` shows the ids."))


def correct(site: Site, record: str, values: dict[str, str], reason: str) -> None:
    kind, number = _record(record)
    with site.transaction(), site.records() as records:
        given, draft, reason = typed(records, kind, values), Draft(site), need_reason(reason)
        if kind.key:
            if fixed := given.keys() & {"tag", *(() if kind is REPAIRS else kind.key)}:
                raise FieldkitError(
                    _("{field} says which record this is. Void it, and enter the right one.").format(field=fixed.pop())
                )
            entity = _entity(site, kind, number)
            for row in records.rows(kind, "entity = ?", entity):
                check_row(kind, row | given)
            draft.edit_row(kind, entity, given, reason)
        else:
            fact = find_fact(site, kind, number)
            row = (
                fact.values
                | ({"over_range": None, "reason": None} if kind is READINGS and "ppm" in given else {})
                | given
            )
            check_row(kind, row)
            if given.get(kind.subject, fact.original[kind.subject]) != fact.original[kind.subject]:
                # It was another component's all along: void here, and new there.
                draft.edit_fact(fact, VOID, reason)
                draft.put(kind, [row])
            else:
                draft.edit_fact(fact, row, reason)
        draft.save()


def set_void(site: Site, record: str, void: bool, reason: str) -> None:
    """Restoring brings a fact back as it was first recorded."""
    kind, number = _record(record)
    if kind is COMPONENTS:
        raise FieldkitError(_("A component is not voided. Use `fieldkit component remove`."))
    with site.transaction():
        draft = Draft(site)
        if kind is RULES and number == scalar(site.conn, "SELECT id FROM now_rules WHERE effective IS NULL"):
            raise FieldkitError(_("A site cannot be without rules. Replace them with `fieldkit rules`."))
        if kind.key:
            draft.edit_row(kind, _entity(site, kind, number), {VOID: VOID if void else None}, need_reason(reason))
        else:
            draft.edit_fact(find_fact(site, kind, number), VOID if void else ORIGINAL, need_reason(reason))
        draft.save()


def imports(site: Site) -> Listing:
    sql = (
        "SELECT hash, source, entered, author, seals, why FROM batch LEFT JOIN aside ON batch = id WHERE source !="
        " '' ORDER BY clock DESC"
    )
    with site.records() as records:
        rows = [
            {
                "batch": name[:12],
                "file": source,
                "entered": records.clock.local(entered),
                "author": author,
                "state": why,
            }
            | {"records": sum(rows for kind, (rows, _hash) in json.loads(seals).items() if kind != "files")}
            for name, source, entered, author, seals, why in site.conn.execute(sql)
        ]
    return Listing(["batch", "file", "records", "entered", "author", "state"], rows)


def _orphans(site: Site) -> set[tuple[str, str]]:
    """Names that records use, and that nothing defines."""
    tags = " UNION ".join(
        f"SELECT tag FROM rec_{kind.sql_name} r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = '{kind.name}' AND"
        " id = r.id)"
        for kind in KINDS.values()
        if kind.subject == "tag"
    )
    sql = (
        f"SELECT 'tag', text FROM name WHERE id IN ({tags} EXCEPT SELECT name FROM holding)"
        " UNION SELECT 'stream', stream FROM now_components WHERE stream NOT IN (SELECT stream FROM now_streams) AND"
        " stream NOT NULL"
    )
    return set(site.conn.execute(sql))


def withdraw(site: Site, batch: str, withdrawn: bool, reason: str) -> None:
    """Void all that an import added, or bring it back."""
    sql = (
        "SELECT hash, seals FROM batch WHERE source != '' AND (source = ?1 OR (length(?1) >= 6 AND substr(hash, 1,"
        " length(?1)) = ?1))"
    )
    with site.transaction():
        found = site.conn.execute(sql, [batch]).fetchall()
        if len(found) != 1:
            raise FieldkitError(
                _('"{value}" does not name one import. Give its batch, from `fieldkit imports`.').format(value=batch)
            )
        (name, seals), draft = found[0], Draft(site)
        defines = withdrawn and json.loads(seals).keys() & {"components", "streams"}
        before = _orphans(site) if defines else set()
        over = (version.id for version in trust.withdrawals(site.conn).get(name, []))
        draft.edits.append(edit("batches", name, VOID, VOID if withdrawn else None, over, need_reason(reason)))
        draft.save()
        if defines and (lost := sorted(_orphans(site) - before)):
            message = _('Other records depend on this import, as for {field} "{value}". Withdraw or void those first.')
            raise FieldkitError(message.format(field=lost[0][0], value=lost[0][1]))


def shift(site: Site, day: date, seconds: float, reason: str, **only: str | None) -> int:
    """Move what was recorded on one day under a wrong clock. `only` may name a technician, an instrument or a route."""
    wanted = {name: value for name, value in only.items() if value}
    if not wanted:
        raise FieldkitError(_("Say whose round it was: give its technician, instrument or route."))
    with site.transaction(), site.records() as records:
        draft, reason, moved = Draft(site), need_reason(reason), 0
        span = records.clock.start(day), records.clock.start(day + DAY)
        readings = [r for r in records.facts(READINGS, None, *span).rows() if all(r[k] == v for k, v in wanted.items())]
        people = {row["technician"] for row in readings} - {None} or {wanted.get("technician")}
        tags, times = {row["tag"] for row in readings}, [row["time"] for row in readings] or [0]
        for kind in (READINGS, CALIBRATIONS, NOTES, UNTAGGED, OGI, OGI_CHECKS, ATTACHMENTS):
            for row in readings if kind is READINGS else records.facts(kind, None, *span).rows():
                theirs = (
                    row["tag"] in tags if kind is ATTACHMENTS else row["technician"] and row["technician"] in people
                )
                if kind is READINGS or theirs:
                    fact = find_fact(site, kind, row["id"])
                    step = seconds if has_time(row["time"]) else round(seconds / 86400) * 86400
                    draft.edit_fact(fact, fact.values | {"time": row["time"] + round(step)}, reason)
                    moved += 1
        # First attempts at repair, made during the round.
        for row in records.rows(
            REPAIRS, "started = finished AND started BETWEEN ? AND ?", min(times), max(times) + 3600
        ):
            if row["tag"] in tags and has_time(row["started"]):
                draft.edit_row(
                    REPAIRS,
                    row["entity"],
                    dict.fromkeys(("started", "finished"), row["started"] + round(seconds)),
                    reason,
                )
                moved += 1
        if not moved:
            raise FieldkitError(
                _("Nothing of theirs is recorded on {day}. Give the day that the wrong clock showed.").format(
                    day=show(day)
                )
            )
        draft.save()
    return moved


def version_text(kind: Kind, field: str, value: object, clock: Clock) -> str:
    if isinstance(value, dict):
        return ", ".join(
            f"{k} {show(display(kind[k], v, clock))}"
            for k, v in value.items()
            if k in kind.by_name and k not in ("tag", "nth")
        )
    if field in kind.by_name:
        return show(kind[field].word(display(kind[field], value, clock))) or "—"
    return _("void") if value == VOID else _("as first recorded") if value in (ORIGINAL, None) else str(value)


def conflict_listing(site: Site) -> Listing:
    rows = []
    with site.records() as records:
        for item in conflicts(site.conn):
            options = []
            for version in item.versions:
                author, entered, device, *_rest = chain.origin(site.conn, version.batch)
                text = version_text(item.kind, item.field, version.value, records.clock)
                options.append(
                    {"value": text, "author": author, "device": device, "entered": records.clock.local(entered)}
                )
            told = [
                f"{n}: {o['value']} ({o['author']}, {o['device']}, {show(o['entered'])})"
                for n, o in enumerate(options, 1)
            ]
            rows.append(
                {
                    "id": item.id,
                    "kind": item.kind.name,
                    "tag": item.subject,
                    "field": item.field,
                    "values": "; ".join(told),
                    "options": options,
                }
            )
    return Listing(["id", "kind", "tag", "field", "values"], rows)


def _settle_claim(site: Site, draft: Draft, item: Conflict, keeper: Version, reason: str) -> None:
    """The others go back to the tag that they had before; one that had none was the same component, and is removed."""
    with site.records() as records:
        today = records.today
    for entity in (version.value for version in item.versions if version is not keeper):
        sql = (
            "SELECT text FROM now_components c JOIN holding ON component = c.id JOIN name ON name.id = holding.name"
            " WHERE entity = ? AND text != tag ORDER BY since"
        )
        if earlier := column_of(site.conn, sql, entity):
            draft.edit_row(COMPONENTS, entity, {"tag": earlier[-1]}, reason, records.clock.start(today))
        else:
            draft.edit_row(COMPONENTS, entity, {"removed": today.isoformat()}, reason)
    draft.edit_row(COMPONENTS, keeper.value, {"tag": item.subject}, reason, records.clock.start(today))


def resolve(site: Site, conflict: str, choice: int, reason: str) -> None:
    with site.transaction():
        found = {item.id: item for item in conflicts(site.conn)}
        item, draft, reason = found[one_of(conflict, found)], Draft(site), need_reason(reason)
        version = item.versions[int(one_of(str(choice), [str(n + 1) for n in range(len(item.versions))])) - 1]
        if item.field == CLAIM:
            _settle_claim(site, draft, item, version, reason)
        elif item.kind.key:
            draft.edit_row(item.kind, item.entity, {item.field: version.value}, reason, version.time)
        else:
            point = {item.kind.subject: name_ids(site.conn, [item.subject]), "time": np.array([version.time], float)}
            for fact in facts_at(site, item.kind, point):
                if identity(item.kind, fact.original) == item.entity:
                    draft.edit_fact(fact, version.value, reason)
        draft.save()
