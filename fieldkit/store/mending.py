"""Putting damaged batches right from a sound copy, or setting them aside where there is none.

These are the only places where stored records are taken out, and they take out only what fails its hash.
"""

import json
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from fieldkit.model.columns import Row, Table, take
from fieldkit.model.kinds import EDITS, KINDS
from fieldkit.store import adding, derive, marks, schema, sealed, trust
from fieldkit.store.chain import HEADER
from fieldkit.store.changes import Draft
from fieldkit.store.decisions import DAMAGE
from fieldkit.store.engine import Conn
from fieldkit.store.facts import CORRECTION
from fieldkit.store.site import Site, no_progress
from fieldkit.store.tables import AMONG, among, id_ranges, insert, row_ids, scalar, to_local
from fieldkit.store.verify_chains import missing_batches
from sync.batch import Batch, Head, Header, length
from sync.keys import is_genuine

_ROWS_ON_RECORD = 200


def damaged(site: Site, numbers: list[int] | None = None) -> dict[int, str]:
    """The names of those of these batches, or of all, whose header or rows fail their hash."""
    conn, chain = site.conn, site.chain
    every = sorted(stored.number for stored in sealed.headers(conn, site.id)) if numbers is None else sorted(numbers)
    found = {stored.number for stored, batch in sealed.batches(conn, site.id, every) if batch is None}
    if numbers is None:
        found |= sealed.strays(conn, site.id)
    return {number: chain.name(number) or "" for number in sorted(found)}


def _delete_rows(conn: Conn, numbers: Collection[int]) -> None:
    for kind in KINDS.values():
        conn.executemany(f"DELETE FROM rec_{kind.sql_name} WHERE id BETWEEN ? AND ?", id_ranges(numbers))


def put_right(site: Site, copies: Iterable[Batch]) -> None:
    """Each copy has the name of a batch that is here. That name is its hash, so it needs no other proof."""
    conn = site.conn
    with site.transaction():
        with schema.unguarded(conn):
            for batch in copies:
                number = scalar(conn, "SELECT id FROM batch WHERE hash = ?", batch.id)
                _delete_rows(conn, [number])
                values = (*batch.header[1:], json.dumps(batch.seals), False)
                sql = f"UPDATE batch SET ({HEADER}, seals, lost) = ({', '.join('?' * len(values))}) WHERE id = ?"
                conn.execute(sql, (*values, number))
                for name, table in batch.tables.items():
                    local = to_local(conn, KINDS[name], table)
                    insert(conn, KINDS[name], row_ids(number, length(table)), local, no_progress)
        derive.rebuild(conn)


@dataclass
class _Salvage:
    """What can be kept of one damaged batch, and what cannot."""

    name: str
    header: Header | None  # None if it is damaged too
    kept: dict[str, Table] = field(default_factory=dict)
    lost: list[Row] = field(default_factory=list)
    missing: int = 0  # rows that are gone altogether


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


def _salvage(site: Site, number: int) -> _Salvage:
    conn, stored = site.conn, next(sealed.headers(site.conn, site.id, [number]), None)
    seals = stored.seals if stored and not stored.is_lost else {}
    found = _Salvage(str(stored.name) if stored else f"#{number}", stored.header if stored and seals else None)
    for name, kind in KINDS.items():
        rows = sealed.read_rows(conn, kind, [number])
        ids, table = rows.ids(number).tolist(), rows.table(number)
        if name in seals and not rows.fault(number, seals[name]):
            found.kept[name] = table
            continue
        sound = np.zeros(len(ids), bool)
        for index, row_id in enumerate(ids[: marks.MOST_ROWS]):
            row, place = take(table, slice(index, index + 1)), row_id - (number << 32)
            sound[index] = row_id not in rows.odd and marks.unchanged(conn, site.key, number, name, row, place=place)
        found.kept[name], lost = take(table, sound), take(table, ~sound)
        shown = {field: column[:_ROWS_ON_RECORD].tolist() for field, column in lost.items()}
        found.lost += [_readable(name, dict(zip(shown, row, strict=True))) for row in zip(*shown.values(), strict=True)]
        count = max(len(ids), seals[name][0] if name in seals else 0)
        found.missing += count - int(sound.sum()) - min(length(lost), _ROWS_ON_RECORD)
    # What did not count must not begin to, by being entered again. This device's own requests simply wait again.
    why, is_own = site.log.why_aside(number), found.header is None or found.header.device == site.key.device
    found.kept = _with_own_corrections(found.kept) if why is None or (why == trust.WAITING and is_own) else {}
    return found


def _enter_again(site: Site, salvaged: list[_Salvage]) -> int:
    """Returns how many records are lost."""
    derive.rebuild(site.conn)
    site.checked.forget_all()  # a bundle that has been read already may have a sound copy
    for item in (item for item in salvaged if item.kept):
        old = item.header or site.next_header("", int(site.now()), "")
        site.write_under(site.next_header(old.author, old.entered, old.source)._replace(until=old.until), item.kept)
    draft = Draft(site)
    for item in salvaged:
        draft.decide(DAMAGE, item.name, {"records": len(item.lost) + item.missing, "rows": item.lost})
    draft.save()
    return sum(len(item.lost) + item.missing for item in salvaged)


def set_aside(site: Site, numbers: Collection[int]) -> int:
    """Leave a stub for each damaged batch, enter its sound rows again, and record the rest. Returns how many those are.

    A batch whose header is damaged has no stub, and is left as it is.
    """
    conn = site.conn
    with site.transaction():
        headless = {stored.number for stored in sealed.headers(conn, site.id, list(numbers)) if not stored.seals}
        numbers = sorted(set(numbers) - headless)
        if not numbers:
            return 0
        salvaged = [_salvage(site, number) for number in numbers]
        adding.close_open_batch(conn)
        with schema.unguarded(conn):
            _delete_rows(conn, numbers)
            conn.execute(f"UPDATE batch SET lost = 1 WHERE id IN {AMONG}", [among(numbers)])
        return _enter_again(site, salvaged)


def _own_break(site: Site) -> tuple[int, list[sealed.Stored], list[sealed.Stored]] | None:
    """This device's branch, its batches before the first broken link, and those from there on. None if it is whole."""
    conn = site.conn
    branch = scalar(conn, "SELECT value FROM meta WHERE key = 'branch'")
    row = conn.execute("SELECT device, batch, signature FROM head WHERE branch = ?", [branch]).fetchone()
    numbers = [number for (number,) in conn.execute("SELECT id FROM batch WHERE branch = ?", [branch])]
    own = list(sealed.headers(conn, site.id, numbers))
    if not any(stored.header.device == site.key.device for stored in own) and not (row and row[0] == site.key.device):
        return None
    sound = 0
    for stored in own:
        parent = stored.header.parent
        follows = parent == own[sound - 1].name if sound else not parent or site.chain.holds(parent)
        if not stored.seals or not follows:
            break
        sound += 1
    if sound == len(own) and own and (not row or row[1] == own[-1].name):
        if row and is_genuine(Head(*row)):
            return None
        sound -= 1
    return branch, own[:sound], own[sound:]


def restart_own_chain(site: Site) -> int | None:
    """Where a header or a signature of unsent work is damaged, enter that work again from there on.

    Returns how many records are lost, or None if there is no such damage, or other devices have the batches.
    """
    conn, chain = site.conn, site.chain
    with site.transaction():
        if not (found := _own_break(site)):
            return None
        branch, sound, tail = found
        last = sound[-1] if sound else None
        heard = [site.peers.last_heard(device) for device in site.peers.every(site.key.device)]
        named = {head for item in heard if item for head in item.heads}
        if any(stored.name in named for stored in tail) or not all(map(chain.holds, named)):
            return None
        later = [number for number in marks.marked_batches(conn) if number > (last.number if last else 0)]
        # Another user of this computer, with a key of their own, may have written to the same file.
        others = {
            s.number for s in sealed.headers(conn, site.id, later) if s.seals and s.header.device != site.key.device
        }
        numbers = sorted({*later, *(stored.number for stored in tail)} - others)
        salvaged = [_salvage(site, number) for number in numbers]
        # Whatever has named these batches may have used a name that is now found only as a parent, or as the head.
        names = {str(stored.header.parent) for stored in tail} | {chain.name(number) or "" for number in numbers}
        names |= {scalar(conn, "SELECT batch FROM head WHERE branch = ?", branch) or ""}
        with schema.unguarded(conn):
            _delete_rows(conn, numbers)
            conn.execute(f"DELETE FROM batch WHERE id IN {AMONG}", [among(numbers)])
        conn.execute("DELETE FROM head WHERE branch = ?", [branch])
        conn.execute(f"DELETE FROM mark WHERE batch IN {AMONG}", [among(numbers)])
        if last:
            conn.execute("INSERT INTO head VALUES (?, ?, ?, ?)", (branch, *site.key.sign(last.name)))
        gone = {str(name) for name in names if name and not chain.holds(name)}
        adding.move_expected_heads(conn, gone, {last.name} if last else set())
        salvaged += [_Salvage(name, None) for name in sorted(gone - {item.name for item in salvaged})]
        return _enter_again(site, salvaged)


def set_aside_all(site: Site) -> int:
    """Whoever wrote it, and whoever else has it. A sound copy that comes later is still taken."""
    with site.transaction():
        lost = (restart_own_chain(site) or 0) + set_aside(site, damaged(site))
        draft = Draft(site)
        for name in missing_batches(site.conn, list(sealed.headers(site.conn, site.id))):
            draft.decide(DAMAGE, name, {"records": None, "rows": []})
        draft.save()
        return lost
