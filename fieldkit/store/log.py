"""Who entered what and when, read from the batches' headers."""

import json
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from fieldkit.model.columns import Array, Row
from fieldkit.model.kinds import KINDS
from fieldkit.model.schema import AnyKind
from fieldkit.store.chain import Chain
from fieldkit.store.engine import Conn
from fieldkit.store.facts import CORRECTION
from fieldkit.store.tables import id_ranges, scalar, select, to_text
from fieldkit.store.written import Written


class Origin(NamedTuple):
    author: str
    entered: int
    device: str  # its name, or the start of its id
    source: str  # the imported file's name, or "" for an entry by hand
    clock: int


class Import(NamedTuple):
    batch: str
    file: str
    entered: int
    author: str
    state: str | None  # "withdrawn" or "held", if it does not count
    counts: dict[str, int]  # its records, by kind


class Log:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def last_number(self) -> int:
        """The number of the last batch stored, whoever wrote it."""
        return scalar(self._conn, "SELECT max(id) FROM batch")

    def last_entered(self) -> int | None:
        """The latest time at which any device entered its last batch, by that device's clock."""
        return scalar(self._conn, "SELECT max(entered) FROM head JOIN batch ON hash = head.batch")

    def origin(self, batch: int) -> Origin:
        columns = "author, entered, coalesce(name, substr(device, 1, 8)), source, clock"
        sql = f"SELECT {columns} FROM batch LEFT JOIN now_devices USING (device) WHERE batch.id = ?"
        return Origin(*self._conn.execute(sql, [batch]).fetchone())

    def entered(self, ids: Array) -> Array:
        """When each of these records was entered."""
        batches = np.array(self._conn.execute("SELECT id, entered FROM batch ORDER BY id").fetchall(), np.int64)
        return batches[np.searchsorted(batches[:, 0], ids >> 32), 1]

    def imports(self) -> list[Import]:
        """The latest first."""
        rows = self._conn.execute(
            "SELECT hash, source, entered, author, why, seals FROM batch LEFT JOIN aside ON batch = id"
            " WHERE source != '' ORDER BY clock DESC"
        )
        found = []
        for batch, file, entered, author, state, seals in rows:
            counts = {kind: count for kind, (count, _hash) in json.loads(seals).items()}
            found.append(Import(batch=batch, file=file, entered=entered, author=author, state=state, counts=counts))
        return found

    def written_after(self, number: int) -> Written:
        """What has been stored in this file since the batch with that number."""
        return Written(self._conn, range(number + 1, self.last_number() + 1))

    def written_beyond(self, heads: list[str]) -> Written:
        chain = Chain(self._conn)
        return Written(self._conn, chain.beyond(chain.coverage(heads)))

    def rows_since(self, heads: list[str], but: Collection[str] = ()) -> Iterator[tuple[AnyKind, Row]]:
        """Every row written after these heads, whether or not it counts, except of the kinds named.

        A corrected fact is given once, as its edit.
        """
        conn, chain = self._conn, Chain(self._conn)
        batches = chain.beyond(chain.coverage(heads))
        for kind in (KINDS[name] for name in sorted(chain.record_count(batches)) if name not in but):
            for ids in id_ranges(batches):
                for row in kind.rows(to_text(conn, kind, select(conn, kind, "id BETWEEN ? AND ?", ids))):
                    if row.get("nth") != CORRECTION:
                        yield kind, row
