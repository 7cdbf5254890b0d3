"""What some batches hold, by column, so that the reach of a large import is found without reading it by row."""

from collections.abc import Collection
from functools import cached_property

from fieldkit.model.columns import Table, concat
from fieldkit.model.kinds import EDITS, Edit
from fieldkit.model.schema import AnyKind
from fieldkit.store.chain import Chain
from fieldkit.store.engine import Conn
from fieldkit.store.tables import id_ranges, scalar, select


class Written:
    def __init__(self, conn: Conn, batches: Collection[int]) -> None:
        self._conn, self._ranges, self.batches = conn, id_ranges(batches), batches
        self.counts = Chain(conn).record_count(batches)  # by the name of each kind that they hold

    def earliest(self, kind: AnyKind) -> float:
        """The first time among their facts of a kind that they hold."""
        sql = f"SELECT min(time) FROM rec_{kind.sql_name} WHERE id BETWEEN ? AND ?"
        times = [scalar(self._conn, sql, *ids) for ids in self._ranges]
        return min(time for time in times if time is not None)

    def table(self, kind: AnyKind, *fields: str) -> Table:
        """Some fields of their register rows of a kind that they hold."""
        return concat([select(self._conn, kind, "id BETWEEN ? AND ?", ids, fields) for ids in self._ranges])

    @cached_property
    def edits(self) -> list[Edit]:
        if EDITS.name not in self.counts:
            return []
        return EDITS.records(self.table(EDITS, "kind", "entity", "field", "time"))
