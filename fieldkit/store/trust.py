"""Which devices are admitted, and which batches are set aside: withdrawn, or past a device's retirement."""

import json
from collections import defaultdict
from collections.abc import Collection

from fieldkit.store.chain import Chain
from fieldkit.store.engine import Conn
from fieldkit.store.tables import column_of, scalar
from fieldkit.store.versions import Version, live, read_edits

WITHDRAWN = "withdrawn"
HELD = "held"


def founders(conn: Conn) -> set[str]:
    """A site's id begins with its founder's, so no bundle can claim another founder."""
    site = scalar(conn, "SELECT value FROM meta WHERE key = 'site'")
    return set(column_of(conn, "SELECT device FROM head WHERE substr(device, 1, 32) = ?", site[:32]))


def admitted(conn: Conn, ignoring: Collection[int] = (), also: Collection[str] = ()) -> set[str]:
    rows = conn.execute("SELECT b.id, b.device, d.device FROM rec_devices d JOIN batch b ON b.id = d.id >> 32")
    admissions = [(by, whom) for batch, by, whom in rows if batch not in ignoring]
    known = founders(conn) | set(also)
    while more := {whom for by, whom in admissions if by in known} - known:
        known |= more
    return known


def _held(conn: Conn) -> set[int]:
    chain, edits = Chain(conn), read_edits(conn, "devices", "e.field = 'heads'")
    past: dict[str, list[int]] = {}
    # In order, so that a retired device can neither reinstate itself nor retire another.
    for edit in sorted(edits, key=lambda version: (version.clock, version.id)):
        author = scalar(conn, "SELECT device FROM batch WHERE id = ?", edit.batch)
        if author != edit.entity and edit.batch not in past.get(author, ()):
            covered = chain.coverage(json.loads(edit.value or "[]"))
            past[edit.entity] = chain.beyond(covered, edit.entity) if edit.value else []
    held = {batch for batches in past.values() for batch in batches}
    if held:
        for device in admitted(conn) - admitted(conn, ignoring=held):
            held.update(chain.beyond({}, device))
    return held


def withdrawals(conn: Conn, held: Collection[int] = ()) -> dict[str, list[Version]]:
    """For each batch ever withdrawn, the standing versions of that decision."""
    by_batch = defaultdict(list)
    for edit in read_edits(conn, "batches"):
        edit.active = edit.batch not in held
        by_batch[edit.entity].append(edit)
    return {batch: live(versions, void_wins=True) for batch, versions in by_batch.items()}


def set_aside(conn: Conn) -> set[int]:
    """Bring `aside` up to date, and return the batches whose standing changed."""
    held = _held(conn)
    wanted = dict.fromkeys(held, HELD)
    for batch, standing in withdrawals(conn, held).items():
        number = scalar(conn, "SELECT id FROM batch WHERE hash = ?", batch)
        if number and standing and standing[0].value == "void":
            wanted[number] = WITHDRAWN
    changed = {batch for batch, _why in wanted.items() ^ set(conn.execute("SELECT batch, why FROM aside"))}
    if changed:
        conn.execute("DELETE FROM aside")
        conn.executemany("INSERT INTO aside VALUES (?, ?)", wanted.items())
    return changed
