"""Damaged rows of which there is no sound copy: taking them out, on the record, and keeping the rest of their batch."""

import json
import math
from collections.abc import Collection
from dataclasses import dataclass, field

from fieldkit.model.columns import Row, Table, take
from fieldkit.model.kinds import DEVICES, EDITS, KINDS, RULES, SETTINGS
from fieldkit.store import adding, derive, mending, schema, sealed, spares, trust
from fieldkit.store.changes import Draft
from fieldkit.store.decisions import DAMAGE
from fieldkit.store.facts import CORRECTION
from fieldkit.store.recovering import recover
from fieldkit.store.site import Site
from fieldkit.store.tables import AMONG, among
from fieldkit.store.verify_chains import missing_batches
from sync.batch import Header, length

# Every result rests on these, and some can never be entered again.
_FOUNDATIONS = {SETTINGS.name, RULES.name, DEVICES.name}


@dataclass
class _Salvage:
    """What can be kept of one damaged batch, and what cannot."""

    name: str
    header: Header | None  # None for rows of no batch
    kept: dict[str, Table] = field(default_factory=dict)
    lost: list[Row] = field(default_factory=list)
    count: int = 0  # of the lost, with those that are gone altogether


def _readable(kind: str, row: Row) -> Row:
    """For the record, which is JSON."""
    values = {name: value for name, value in row.items() if value != "" and value == value}
    for name, value in values.items():
        if value == sealed.NO_WORD or (isinstance(value, float) and math.isinf(value)):
            values[name] = "?"
    return {"kind": kind, "values": values}


def _with_own_corrections(tables: dict[str, Table]) -> dict[str, Table]:
    """An edit names its corrected row by its place, so those rows are made again from the edits that are kept."""
    tables = {
        name: take(table, table["nth"] != CORRECTION) if "nth" in table else table for name, table in tables.items()
    }
    edits = EDITS.rows(tables.get(EDITS.name, {}))
    for kind in (kind for kind in KINDS.values() if kind.subject):
        correcting = [edit for edit in edits if edit["kind"] == kind.name and edit.get("field")]
        for place, edit in enumerate(correcting):
            edit["field"] = str(place)
        if correcting:
            corrected = [json.loads(edit["value"]) | {"nth": CORRECTION} for edit in correcting]
            tables[kind.name] = kind.table(corrected + kind.rows(tables.get(kind.name, {})))
    return {name: table for name, table in (tables | {EDITS.name: EDITS.table(edits)}).items() if length(table)}


def _salvage(site: Site, number: int, stored: sealed.Stored | None) -> _Salvage:
    found = _Salvage(stored.name, stored.header) if stored else _Salvage(f"#{number}", None)
    seals = stored.seals if stored and not stored.is_lost else {}
    for name in KINDS:
        found.kept[name], damaged = recover(site, number, name, seals.get(name))
        lost = {field: column[: spares.MOST_ROWS].tolist() for field, column in damaged.items()}
        found.lost += [_readable(name, dict(zip(lost, row, strict=True))) for row in zip(*lost.values(), strict=True)]
        found.count += max(length(damaged), seals[name][0] - length(found.kept[name]) if name in seals else 0)
    # What did not count must not begin to, by being entered again. This device's own requests simply wait again.
    why, is_own = site.log.why_aside(number), stored is not None and stored.header.device == site.key.device
    found.kept = _with_own_corrections(found.kept) if why is None or (why == trust.WAITING and is_own) else {}
    return found


def set_aside(site: Site, numbers: Collection[int]) -> int:
    """Leave a stub for each damaged batch, enter its sound rows again, and record the rest. Returns how many those are.

    A batch is left as it is if its header is damaged, or if it has settings, rules or admissions.
    """
    conn = site.conn
    with site.transaction():
        headers = {stored.number: stored for stored in sealed.headers(conn, site.id, list(numbers))}
        left = {number for number, item in headers.items() if not item.seals or _FOUNDATIONS & item.seals.keys()}
        if not (chosen := sorted(set(numbers) - left)):
            return 0
        salvaged = [_salvage(site, number, headers.get(number)) for number in chosen]
        adding.close_open_batch(conn)
        with schema.unguarded(conn):
            mending.delete_rows(conn, chosen)
            conn.execute(f"UPDATE batch SET lost = 1 WHERE id IN {AMONG}", [among(chosen)])
        derive.rebuild_if_possible(conn)
        site.checked.forget_all()  # a bundle that has been read already may have a sound copy
        draft = Draft(site)
        for item in salvaged:
            kept, old = None, item.header
            if old and item.kept:
                header = site.next_header(old.author, old.entered, old.source)._replace(until=old.until)
                kept = site.write_under(header, item.kept)
            draft.decide(DAMAGE, item.name, {"records": item.count, "rows": item.lost, "kept": kept})
        draft.save()
        derive.rebuild_if_possible(conn)  # a later correction may rest on a row that has now been entered again
        return sum(item.count for item in salvaged)


def set_aside_all(site: Site) -> int:
    """Whoever wrote it, and whoever else has it. A sound copy that comes later is still taken."""
    with site.transaction():
        mending.restore_headers(site)
        mending.restore_rows(site, mending.damaged(site))
        derive.rebuild_if_possible(site.conn)
        lost, draft = set_aside(site, mending.damaged(site)), Draft(site)
        for name in missing_batches(site.conn, list(sealed.headers(site.conn, site.id))):
            draft.decide(DAMAGE, name, {"records": None, "rows": []})
        draft.save()
        return lost
