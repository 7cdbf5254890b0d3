"""Putting damaged batches right from a sound copy: another device's, or this one's own spare."""

import json
from collections.abc import Collection, Iterable

from fieldkit.model.kinds import KINDS
from fieldkit.store import adding, branches, damage, derive, schema, sealed, spares
from fieldkit.store.chain import HEADER
from fieldkit.store.engine import Conn, any_text
from fieldkit.store.recovering import recover
from fieldkit.store.site import Site, no_progress
from fieldkit.store.tables import column_of, id_ranges, insert, row_ids, scalar, to_local
from sync.batch import Batch, Header, Seals, length
from sync.keys import is_genuine


def damaged(site: Site, numbers: Iterable[int] | None = None) -> dict[int, str]:
    """The names of those of these batches, or of all, whose header or rows fail their hash."""
    conn = site.conn
    every = sorted(column_of(conn, "SELECT id FROM batch") if numbers is None else numbers)
    found = {stored.number for stored, batch in sealed.batches(conn, site.id, every) if batch is None}
    if numbers is None:
        found |= sealed.strays(conn, site.id)
    with any_text(conn):
        return {number: site.chain.name(number) or "" for number in sorted(found)}


def delete_rows(conn: Conn, numbers: Collection[int]) -> None:
    for kind in KINDS.values():
        conn.executemany(f"DELETE FROM rec_{kind.sql_name} WHERE id BETWEEN ? AND ?", id_ranges(numbers))


def _put_header(conn: Conn, number: int, name: str, header: Header, seals: Seals, *, is_lost: bool) -> None:
    branch = scalar(conn, "SELECT branch FROM batch WHERE id = ?", number)
    values = (number, name, *header[1:], json.dumps(seals), branch, is_lost)
    marks = ", ".join("?" * len(values))
    conn.execute(f"REPLACE INTO batch (id, hash, {HEADER}, seals, branch, lost) VALUES ({marks})", values)


def gaps(site: Site) -> set[str]:
    """The batches that a head or a later batch of their own chain names, and that are not here."""
    sql = "SELECT parent FROM batch WHERE parent != '' UNION SELECT batch FROM head EXCEPT SELECT hash FROM batch"
    with any_text(site.conn):
        return set(column_of(site.conn, sql))


def has_lost_a_header(site: Site) -> bool:
    """Quick enough for every sync: batches are numbered in turn, so counting them shows that none has gone."""
    none_gone = scalar(site.conn, "SELECT (SELECT count(*) FROM batch) IS (SELECT max(id) FROM batch)")
    return not (none_gone and branches.are_consistent(site.conn)) and bool(gaps(site))


def _number_for(conn: Conn, batch: Batch) -> int | None:
    """Its own; or if its row has gone, a free one between its parent's and its child's, since parents come first."""
    if number := scalar(conn, "SELECT id FROM batch WHERE hash = ?", batch.id):
        return number
    misnamed = "SELECT id FROM batch WHERE device = ? AND parent = ? AND clock = ? AND seals = ?"
    if number := scalar(
        conn, misnamed, batch.header.device, batch.header.parent, batch.header.clock, json.dumps(batch.seals)
    ):
        return number
    after = scalar(conn, "SELECT id FROM batch WHERE hash = ?", batch.header.parent) or 0
    child = scalar(conn, "SELECT min(id) FROM batch WHERE parent = ?", batch.id)
    used = set(column_of(conn, "SELECT id FROM batch WHERE id > ?", after))
    beyond = max(used, default=after) + 1
    return max(set(range(after + 1, child or beyond)) - used, default=None if child else beyond)


def put_right(site: Site, copies: Iterable[Batch]) -> None:
    """Each copy has the name of a batch that is here, or of a gap. That is its hash, so it needs no other proof."""
    conn = site.conn
    with site.transaction():
        with schema.unguarded(conn):
            for batch in copies:
                if (number := _number_for(conn, batch)) is None:
                    continue
                delete_rows(conn, [number])
                _put_header(conn, number, batch.id, batch.header, batch.seals, is_lost=False)
                for name, table in batch.tables.items():
                    local = to_local(conn, KINDS[name], table)
                    insert(conn, KINDS[name], row_ids(number, length(table)), local, no_progress)
        _renumber_if_need_be(site)
        derive.rebuild_if_possible(conn)


def _renumber_if_need_be(site: Site) -> None:
    with any_text(site.conn):
        if not branches.are_consistent(site.conn):
            branches.renumber(site.conn, site.id)
            site.checked.forget_all()


def restore_rows(site: Site, numbers: Collection[int]) -> int:
    """Those of these damaged batches that the spares can make whole. Returns how many that was."""
    whole = []
    for stored in list(sealed.headers(site.conn, site.id, list(numbers))):
        tables = {name: recover(site, stored.number, name, expected).sound for name, expected in stored.seals.items()}
        if tables and (copy := Batch(stored.header, tables)).id == stored.name:
            whole.append(copy)
    if whole:
        put_right(site, whole)
    return len(whole)


def restore_headers(site: Site) -> int:
    """What to send is chosen by the headers, so this comes before any sync. Returns how many were put right."""
    conn, kept = site.conn, list(spares.headers(site.conn, site.key))
    stored = {item.number: item for item in sealed.headers(conn, site.id, [spare.number for spare in kept])}

    def is_sound(spare: spares.SpareHeader) -> bool:
        item = stored.get(spare.number)
        return bool(item and item.seals and item.name == spare.name) and (
            not stored[spare.number].is_lost or damage.is_on_record(conn, spare.name)
        )

    wrong = [spare for spare in kept if not is_sound(spare)]
    with any_text(conn):
        is_signed = not kept or any(head.device == site.key.device and is_genuine(head) for head in site.chain.heads())
        is_whole = not wrong and is_signed and branches.are_consistent(conn)
    if not is_whole:
        with site.transaction():
            _restore_headers(site, wrong, {spare.name for spare in kept})
    site.check_id()
    return len(wrong)


def _restore_headers(site: Site, wrong: list[spares.SpareHeader], own: set[str]) -> None:
    conn = site.conn
    with schema.unguarded(conn):
        for spare in wrong:
            site.id = spare.header.site
            conn.execute("REPLACE INTO meta VALUES ('site', ?)", [site.id])
            has_rows = any(
                scalar(
                    conn,
                    f"SELECT 1 FROM rec_{KINDS[name].sql_name} WHERE id BETWEEN ? AND ?",
                    *id_ranges([spare.number])[0],
                )
                for name in spare.seals
            )
            is_lost = not has_rows and damage.is_on_record(conn, spare.name)
            _put_header(conn, spare.number, spare.name, spare.header, spare.seals, is_lost=is_lost)
    branches.renumber(conn, site.id)
    for name in own.intersection(column_of(conn, "SELECT batch FROM head")):
        adding.sign(conn, site.key.sign(name))
    site.checked.forget_all()
    derive.rebuild_if_possible(conn)
