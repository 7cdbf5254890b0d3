"""Stored records for a screen: straight from SQL, a page at a time, so that their number costs nothing."""

from fieldkit.display.listing import Listing, Paged, displayed
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import Kind
from fieldkit.office.corrections import record_id
from fieldkit.store.records import Records
from fieldkit.store.tables import Conn, scalar, select, to_text


def browse(records: Records, kind: Kind) -> Listing:
    """Facts with the last stored first, and register rows by their key."""
    conn, clock = records.conn, records.clock
    source, order = ("rec", "id DESC") if kind.subject else ("now", "entity")
    shown = f"id NOT IN (SELECT id FROM hidden WHERE kind = ?) ORDER BY {order} LIMIT ? OFFSET ?"

    def page(start: int, stop: int) -> list[Row]:
        table = select(conn, kind, shown, [kind.name, stop - start, start], source=source)
        rows = zip(kind.rows(to_text(conn, kind, table)), table["id"].tolist(), strict=True)
        return [displayed(kind, row, clock) | {"id": record_id(kind, number)} for row, number in rows]

    count = scalar(conn, f"SELECT count(*) FROM {source}_{kind.sql_name}")
    count -= scalar(conn, "SELECT count(*) FROM hidden WHERE kind = ?", kind.name)
    return Listing([item.name for item in kind.sheet_fields][:9], Paged(count, page), kind)


def search_components(conn: Conn, text: str) -> Listing:
    """Every word must be somewhere in the row."""
    words = text.lower().split()
    joined = " || ' ' || ".join(
        f"coalesce({name}, '')" for name in ("tag", "type", "unit", "area", "line", "stream", "pid", "location")
    )
    where = " AND ".join([f"instr(lower({joined}), ?)"] * len(words)) or "1"

    def page(start: int, stop: int) -> list[Row]:
        table = select(
            conn, COMPONENTS, f"{where} ORDER BY tag, id LIMIT ? OFFSET ?", [*words, stop - start, start], source="now"
        )
        return [row | {"number": n} for row, n in zip(COMPONENTS.rows(table), table["id"].tolist(), strict=True)]

    count = scalar(conn, f"SELECT count(*) FROM now_components WHERE {where}", *words)
    return Listing(["tag", "type", "unit", "stream", "location", "removed"], Paged(count, page), COMPONENTS)
