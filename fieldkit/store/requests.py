"""A field device's batches that need review, with what each would do and what was decided."""

from dataclasses import dataclass

from fieldkit.model.columns import Row, Table
from fieldkit.model.kinds import KINDS
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.model.schema import AnyKind
from fieldkit.store import cache, facts, trust
from fieldkit.store.chain import Chain
from fieldkit.store.decisions import DECLINED, Decision
from fieldkit.store.engine import Conn
from fieldkit.store.facts import CORRECTION
from fieldkit.store.tables import column_of, id_ranges, scalar, select, to_text

WAITING = trust.WAITING


@dataclass(frozen=True)
class Request:
    number: int
    batch: str
    state: str  # waiting, accepted or declined; or overruled, though it was accepted
    review: Decision | None


class Requests:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def waiting(self) -> int:
        return scalar(self._conn, "SELECT count(*) FROM aside WHERE why = ?", WAITING)

    def all(self) -> list[Request]:
        """The earliest first. A retired device's are left out until its records are accepted."""
        authority, found = trust.authority_of(self._conn), []
        sql = (
            "SELECT id, hash, why FROM batch LEFT JOIN aside ON aside.batch = id"
            " WHERE id IN (SELECT batch FROM request UNION SELECT batch FROM aside WHERE why = ?) ORDER BY clock, hash"
        )
        for number, name, why in self._conn.execute(sql, [DECLINED]):
            review = authority.review(name)
            if why == WAITING or (review and why != trust.HELD):
                state = review.act if review and why != trust.OVERRULED else why
                found.append(Request(number, name, state, review))
        return found

    def unregistered(self, batch: int | None = None) -> Table:
        """The readings that no result has, since their components were entered only by batches that do not count."""
        conn = self._conn
        batches = column_of(
            conn, "SELECT batch FROM aside WHERE why != ? AND batch = coalesce(?, batch)", trust.WITHDRAWN, batch
        )
        sql = (
            "SELECT name.id FROM rec_components c JOIN name ON text = tag WHERE c.id BETWEEN ? AND ?"
            " AND NOT EXISTS (SELECT 1 FROM holding WHERE holding.name = name.id)"
        )
        names = [name for ids in id_ranges(batches) for name in column_of(conn, sql, *ids)]
        rows = facts.of_subjects(conn, READINGS, names, ("tag", "time", "ppm"))
        return to_text(conn, READINGS, cache.without(rows, facts.hidden_among(conn, READINGS, rows["id"])))

    def rows(self, request: Request, most: int) -> list[tuple[AnyKind, int, list[Row]]]:
        """For each kind in it: how many rows, and the first few. A corrected fact is given once, as its edit."""
        conn, found = self._conn, []
        for name in sorted(Chain(conn).record_count([request.number])):
            kind, (ids,) = KINDS[name], id_ranges([request.number])
            where = f"id BETWEEN ? AND ? {f'AND nth IS NOT {CORRECTION}' if kind.subject else ''}"
            if count := scalar(conn, f"SELECT count(*) FROM rec_{kind.sql_name} WHERE {where}", *ids):
                table = select(conn, kind, f"{where} ORDER BY id LIMIT ?", [*ids, most])
                found.append((kind, count, kind.rows(to_text(conn, kind, table))))
        return found
