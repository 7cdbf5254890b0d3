"""Putting damaged batches right from a sound copy: another device's, or this one's own spare."""

import json
from collections.abc import Collection, Iterable
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.model.columns import Table
from fieldkit.model.kinds import KINDS
from fieldkit.store import adding, branches, damage, derive, schema, sealed, spares
from fieldkit.store.chain import HEADER
from fieldkit.store.engine import Conn, any_text
from fieldkit.store.site import Site, no_progress
from fieldkit.store.tables import column_of, id_ranges, insert, row_ids, scalar, to_local
from sync.batch import Batch, Header, Seals, length, seal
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


def put_right(site: Site, copies: Iterable[Batch]) -> None:
    """Each copy has the name of a batch that is here. That name is its hash, so it needs no other proof."""
    conn = site.conn
    with site.transaction():
        with schema.unguarded(conn):
            for batch in copies:
                number = scalar(conn, "SELECT id FROM batch WHERE hash = ?", batch.id)
                delete_rows(conn, [number])
                _put_header(conn, number, batch.id, batch.header, batch.seals, is_lost=False)
                for name, table in batch.tables.items():
                    local = to_local(conn, KINDS[name], table)
                    insert(conn, KINDS[name], row_ids(number, length(table)), local, no_progress)
        derive.rebuild_if_possible(conn)


def sound_tables(site: Site, stored: sealed.Stored) -> dict[str, Table]:
    """Those of a batch's tables that match their seals, as stored or in the spare."""
    found = {}
    for name, expected in stored.seals.items():
        rows, spare = (
            sealed.read_rows(site.conn, KINDS[name], [stored.number]),
            spares.table(site.conn, stored.number, name),
        )
        if not rows.fault(stored.number, expected):
            found[name] = rows.table(stored.number)
        elif spare and seal(spare) == expected:
            found[name] = spare
    return found


def _restore_words(site: Site, numbers: Collection[int]) -> None:
    """Only if that leaves fewer of these batches damaged, since the spare could be what is wrong."""
    conn = site.conn
    conn.execute("SAVEPOINT words")
    with schema.unguarded(conn):
        differing = (
            "SELECT id, text FROM spare_name s WHERE text != '' AND text IS NOT (SELECT text FROM name WHERE id = s.id)"
        )
        conn.execute(f"REPLACE INTO name {differing}")
    if len(damaged(site, numbers)) == len(numbers):
        conn.execute("ROLLBACK TO words")
    else:
        derive.rebuild_if_possible(conn)
    conn.execute("RELEASE words")


def restore_rows(site: Site, numbers: Collection[int]) -> int:
    """Those of these damaged batches that the spares can make whole. Returns how many that was."""
    with site.transaction():
        _restore_words(site, numbers)
        left = sealed.headers(site.conn, site.id, list(damaged(site, numbers)))
        copies = [(stored, Batch(stored.header, sound_tables(site, stored))) for stored in list(left) if stored.seals]
        if whole := [copy for stored, copy in copies if copy.id == stored.name]:
            put_right(site, whole)
        return len(numbers) - len(damaged(site, numbers))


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
    ends = conn.execute("SELECT min(id), (SELECT max(id) FROM batch) FROM batch").fetchone()
    if not any(item.seals for item in sealed.headers(conn, site.id, list(ends))):
        raise FieldkitError(
            _("The site's id in {file} is damaged. Restore a backup, then sync.").format(file=site.path.name)
        )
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
    for head in site.chain.heads():
        if head.batch in own:
            adding.sign(conn, site.key.sign(head.batch))
    site.checked.forget_all()
    derive.rebuild_if_possible(conn)
