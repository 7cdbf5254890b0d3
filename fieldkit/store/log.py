"""Who entered what and when, read from the batches' headers."""

import json
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from fieldkit.model.columns import Array, Row
from fieldkit.model.kinds import KINDS
from fieldkit.model.schema import AnyKind
from fieldkit.store import damage
from fieldkit.store.chain import Chain
from fieldkit.store.engine import Conn
from fieldkit.store.facts import CORRECTION
from fieldkit.store.tables import column_of, id_ranges, scalar, select, to_text
from fieldkit.store.written import Written


class Origin(NamedTuple):
    author: str
    entered: int
    device: str  # its name, or the start of its id
    source: str  # the imported file's name, or "" for an entry by hand
    clock: int
    is_round: bool  # its rows were entered one by one, each as it happened

    def entered_for(self, time: float | None) -> int:
        """When a row with this time of its own was entered."""
        return int(time) if self.is_round and time else self.entered


class Import(NamedTuple):
    batch: str
    file: str
    entered: int
    author: str
    state: str | None  # why it does not count, if it does not
    counts: dict[str, int]  # its records, by kind


class Log:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def last_number(self) -> int:
        """The number of the last batch stored, whoever wrote it."""
        return scalar(self._conn, "SELECT max(id) FROM batch")

    def last_name(self) -> str:
        """Of that batch. It changes with every save, even one that only adds to a round's batch."""
        return scalar(self._conn, "SELECT hash FROM batch ORDER BY id DESC LIMIT 1") or ""

    def last_id(self, kind: AnyKind) -> int:
        return scalar(self._conn, f"SELECT max(id) FROM rec_{kind.sql_name}") or 0

    def ids_after(self, kind: AnyKind, last_id: int) -> list[int]:
        return column_of(self._conn, f"SELECT id FROM rec_{kind.sql_name} WHERE id > ?", last_id)

    def last_entered(self) -> int | None:
        """The latest time at which any device entered its last batch, by that device's clock."""
        return scalar(self._conn, "SELECT max(max(entered, until)) FROM head JOIN batch ON hash = head.batch")

    def origin(self, batch: int) -> Origin:
        columns = "author, entered, coalesce(name, substr(device, 1, 8)), source, clock, until != 0"
        sql = f"SELECT {columns} FROM batch LEFT JOIN now_devices USING (device) WHERE batch.id = ?"
        return Origin(*self._conn.execute(sql, [batch]).fetchone())

    def entered(self, ids: Array, times: Array) -> Array:
        """When each of these facts was entered, given their own times."""
        batches = np.array(self._conn.execute("SELECT id, entered, until FROM batch ORDER BY id").fetchall(), np.int64)
        places = np.searchsorted(batches[:, 0], ids >> 32)
        return np.where(batches[:, 2].astype(bool)[places], times, batches[places, 1])

    def entered_since(self, time: float) -> list[int]:
        return column_of(self._conn, "SELECT id FROM batch WHERE max(entered, until) >= ?", time)

    def why_aside(self, batch: int) -> str | None:
        return scalar(self._conn, "SELECT why FROM aside WHERE batch = ?", batch)

    def set_aside(self) -> list[damage.SetAside]:
        return damage.set_aside(self._conn)

    def imports(self) -> list[Import]:
        """The latest first."""
        rows = self._conn.execute(
            "SELECT hash, source, entered, author, why, seals FROM batch LEFT JOIN aside ON batch = id"
            " WHERE source != '' AND NOT lost ORDER BY clock DESC"
        )
        found, originals = {}, damage.originals(self._conn)
        for name, file, entered, author, state, seals in rows:
            batch = originals.get(name, name)  # it is withdrawn by its first name
            counts = {kind: count for kind, (count, _hash) in json.loads(seals).items()}
            found[batch] = Import(batch=batch, file=file, entered=entered, author=author, state=state, counts=counts)
        return list(found.values())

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
