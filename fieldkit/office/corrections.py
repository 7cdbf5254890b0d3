"""Correcting, voiding and restoring a record. Nothing is ever erased."""

from datetime import date
from gettext import gettext as _

from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing.by_hand import change_rows, enter
from fieldkit.importing.dated_rows import void_changes
from fieldkit.importing.forms import check_row, typed
from fieldkit.importing.references import stream_faults
from fieldkit.model.columns import Row
from fieldkit.model.kinds import CLOSINGS, DATED_CHANGES, DEVICES, KINDS, RULES, SETTINGS
from fieldkit.model.ldar_kinds import (
    COMPONENTS,
    CONSTITUENTS,
    DISCARDS,
    READINGS,
    REPAIRS,
    STREAMS,
    UNITS,
    UNTAGGED,
    Untagged,
)
from fieldkit.model.schema import AnyKind
from fieldkit.office.reasons import need_reason
from fieldkit.programme.rule_book import unit_pack
from fieldkit.programme.untagged import registered_as
from fieldkit.store.changes import Draft
from fieldkit.store.record_ids import parse_record_id
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.stored_facts import StoredFact, find_fact
from fieldkit.store.versions import ORIGINAL, VOID

_EDITABLE = {
    name: kind
    for name, kind in KINDS.items()
    if (kind.key or kind.subject) and kind not in (SETTINGS, DEVICES, CLOSINGS, DISCARDS)
}


def _kind_and_row(record: str) -> tuple[AnyKind, int]:
    name, number = parse_record_id(record)
    if name == DISCARDS.name:
        raise FieldkitError(_("A discard stays on record. Sign off its finding, or enter the reading of the leak."))
    return _EDITABLE[one_of(name, _EDITABLE)], number


def _correct_register_row(
    draft: Draft, records: Records, kind: AnyKind, number: int, *, given: Row, reason: str
) -> None:
    # A repair keeps the key that it was entered with, so its dates can be corrected.
    identifying = {"tag"} if kind is REPAIRS else {"tag", *kind.key}
    if fixed := given.keys() & identifying:
        message = _("{field} says which record this is. Void it, and enter the right one.")
        raise FieldkitError(message.format(field=min(fixed)))
    if kind in (RULES, DATED_CHANGES):  # their values are checked only on the way in
        raise FieldkitError(_("This record is not corrected. Enter it again with the same date, or void it."))
    entity = records.entity_of(kind, number)
    for standing in kind.rows(records.undated(kind, [entity])):
        check_row(kind, standing | given)
        for check in stream_faults(records, [standing | given]).values() if kind is STREAMS else ():
            raise FieldkitError(f'"{check.field}": {_(check.message)}.')
    if kind is UNITS and "rules" in given:
        name, pack = unit_pack(records, entity, given["rules"] or "")
        given = given | {"rules": name or None, "pack": pack or None}
    void_changes(draft, records, kind, {(entity, name) for name in given}, reason)
    draft.edit_row(kind, entity, given, reason)


def _check_measurement(records: Records, fact: StoredFact, given: Row) -> None:
    row = fact.values
    if row.get("kg_h") is None or "vent" not in fact.kind.by_name:
        return
    if row["gas"] and given.get("gas", row["gas"]) != row["gas"] and "kg_h" not in given:
        raise FieldkitError(_("A volume was converted for its gas. Give kg_h again with the right one."))
    if fact.kind is UNTAGGED and (component := registered_as(records, Untagged(**row))):
        message = _("It has been registered as {tag}. Correct that component, or its reading.")
        raise FieldkitError(message.format(tag=component.tag))


def _correct_fact(draft: Draft, records: Records, fact: StoredFact, given: Row, reason: str) -> None:
    kind, row = fact.kind, fact.values
    _check_measurement(records, fact, given)
    if kind is READINGS and "ppm" in given:
        row = row | {"over_range": None, "reason": None}  # both described the old value
    if "kg_h" in given:
        row = row | {"below_range": None}
    row = row | given
    check_row(kind, row)
    if kind.subject in given and given[kind.subject] != fact.original[kind.subject]:
        # A correction cannot change a fact's subject, so the fact is voided and entered again under the right one.
        draft.edit_fact(fact, VOID, reason)
        draft.put(kind, [row])
    else:
        draft.edit_fact(fact, row, reason)


def correct(site: Site, record: str, values: dict[str, str], reason: str, exact: Row | None = None) -> None:
    """`exact` values need no parsing."""
    kind, number = _kind_and_row(record)
    with site.transaction(), site.records() as records:
        given, draft, reason = typed(records, kind, values) | (exact or {}), Draft(site), need_reason(reason)
        if kind.key:
            _correct_register_row(draft, records, kind, number, given=given, reason=reason)
        else:
            _correct_fact(draft, records, find_fact(site, kind, number), given, reason)
        draft.save()


def can_change_on_a_day(kind: AnyKind, name: str) -> bool:
    """Whether a field can have really changed, so that a new value for it need not be a correction."""
    return name in kind.dated or (kind in (STREAMS, CONSTITUENTS, UNITS) and name not in kind.key)


def change_from(site: Site, record: str, values: dict[str, str], day: date, reason: str) -> None:
    kind, number = _kind_and_row(record)
    with site.transaction(), site.records() as records:
        entity, reason = records.entity_of(kind, number), need_reason(reason)
        if kind.dated:
            change_rows(site, kind, [entity], typed(records, kind, values), day, reason)
        else:
            (row,) = kind.rows(records.undated(kind, [entity]))
            key = {name: row[name] for name in kind.key}
            enter(site, kind, key | values | {"effective": day.isoformat()}, reason)


def set_void(site: Site, record: str, void: bool, reason: str) -> None:
    """Restoring brings a fact back as it was first recorded."""
    kind, number = _kind_and_row(record)
    if kind is COMPONENTS:
        raise FieldkitError(_("A component is not voided. Use `fieldkit component remove`."))
    with site.transaction(), site.records() as records:
        draft = Draft(site)
        if kind is RULES and any(first.id == number for first in records.all(RULES, effective=None)):
            raise FieldkitError(_("A site cannot be without rules. Replace them with `fieldkit rules`."))
        if kind.key:
            draft.edit_row(kind, records.entity_of(kind, number), {VOID: VOID if void else None}, need_reason(reason))
        else:
            _check_measurement(records, fact := find_fact(site, kind, number), {})
            draft.edit_fact(fact, VOID if void else ORIGINAL, need_reason(reason))
        draft.save()
