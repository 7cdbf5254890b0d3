"""Branch numbers are this file's own, and follow from the batches' parents, so they can be worked out again."""

from fieldkit.store import schema, sealed
from fieldkit.store.engine import Conn, any_text
from fieldkit.store.tables import column_of, scalar


def are_consistent(conn: Conn) -> bool:
    """Whether each branch has a head, which is its last batch. It reads no more than that batch."""
    last = "SELECT hash FROM batch WHERE branch = head.branch ORDER BY counter DESC LIMIT 1"
    headed = column_of(conn, f"SELECT branch FROM head WHERE batch = ({last})")
    # It skips along the index, where DISTINCT would read a million batches of format 1.
    following = "SELECT (SELECT min(branch) FROM batch WHERE branch > b) FROM found WHERE b NOT NULL"
    found = f"WITH RECURSIVE found(b) AS (SELECT min(branch) FROM batch UNION ALL {following})"
    every = column_of(conn, f"{found} SELECT b FROM found WHERE b NOT NULL")
    every += column_of(conn, "SELECT branch FROM batch WHERE branch IS NULL LIMIT 1")
    return set(headed) == set(every) and len(headed) == scalar(conn, "SELECT count(*) FROM head")


def renumber(conn: Conn, site: str) -> None:
    """It does nothing while a header is damaged or a batch is missing, since the parents are then not known."""
    with any_text(conn):
        signatures = dict(conn.execute("SELECT batch, signature FROM head"))
    tips: dict[str, tuple[int, str]] = {}  # each one's branch and device
    numbers: dict[int, int] = {}
    seen, count = {""}, 0
    for stored in sealed.headers(conn, site):
        if not stored.seals or stored.header.parent not in seen:
            return
        if stored.header.parent not in tips:
            count += 1
        numbers[stored.number] = tips.pop(stored.header.parent, (count, ""))[0]
        tips[stored.name] = numbers[stored.number], stored.header.device
        seen.add(stored.name)
    own = scalar(conn, "SELECT max(id) FROM batch WHERE branch = (SELECT value FROM meta WHERE key = 'branch')")
    with schema.unguarded(conn):
        conn.executemany("UPDATE batch SET branch = ?2 WHERE id = ?1 AND branch IS NOT ?2", numbers.items())
    conn.execute("DELETE FROM head")
    heads = [(branch, device, name, signatures.get(name, "")) for name, (branch, device) in tips.items()]
    conn.executemany("INSERT INTO head VALUES (?, ?, ?, ?)", heads)
    conn.execute("UPDATE meta SET value = ? WHERE key = 'branch'", [numbers.get(own)])
