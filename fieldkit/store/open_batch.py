"""A round's saves, gathered in one batch.

Each save adds its row to the batch, hashes it afresh and signs it, in one transaction. So the file is whole and
verifiable after every save, and a day's work is stored, sent and checked as one unit. The batch is closed for good
once anything else could name it: another batch, a bundle, a report or a backup.
"""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fieldkit.model.columns import Table, is_null
from fieldkit.model.kinds import KINDS
from fieldkit.model.ldar_kinds import REPAIRS
from fieldkit.store import adding, derive, spares
from fieldkit.store.engine import Conn
from fieldkit.store.tables import insert, row_ids, to_local
from sync.batch import Batch, length

if TYPE_CHECKING:
    from sync.keys import DeviceKey

MOST_ROWS = 1000  # every save hashes them all
LONGEST_S = 12 * 3600
# The batch has no time of entry for each row. A row's own time stands for it, so the two must be this close.
_SLACK_S = 15


def happens_now(tables: dict[str, Table], now: int) -> bool:
    """Whether this is one fact, or one attempt at repair, that is being entered as it happens."""
    if len(tables) != 1:
        return False
    ((name, table),) = tables.items()
    if name == REPAIRS.name:
        times = table.get("started") if "delay_until" not in table or is_null(table["delay_until"]).all() else None
    else:
        times = table.get("time") if KINDS[name].subject else None
    return times is not None and len(times) == 1 and abs(times[0] - now) <= _SLACK_S


@dataclass
class OpenBatch:
    """It is hashed from these rows and not from the file's, so a row that was changed there is never signed."""

    number: int
    batch: Batch

    @classmethod
    def begin(cls, conn: Conn, number: int, batch: Batch) -> "OpenBatch":
        conn.execute("REPLACE INTO meta VALUES (?, ?)", (adding.OPEN, batch.id))
        return cls(number, batch)

    def takes(self, conn: Conn, author: str, now: int) -> bool:
        header = self.batch.header
        return (
            adding.open_batch(conn) == self.batch.id
            and author == header.author
            and header.until <= now <= header.entered + LONGEST_S
            and sum(map(length, self.batch.tables.values())) < MOST_ROWS
        )

    def extended(self, conn: Conn, key: "DeviceKey", name: str, row: Table, now: int) -> "OpenBatch":
        kind, before = KINDS[name], self.batch
        earlier = before.tables.get(name, {})
        count = length(earlier)
        table = {
            field: np.concatenate(
                [
                    earlier[field] if field in earlier else kind[field].nulls(count),
                    row[field] if field in row else kind[field].nulls(1),
                ]
            )
            for field in earlier.keys() | row.keys()
        }
        after = Batch(before.header._replace(until=now), before.tables | {name: table})
        ids = row_ids(self.number, 1, after=count)
        insert(conn, kind, ids, to_local(conn, kind, row), lambda _done: None)
        spares.keep(conn, key, self.number, after, grown=name)
        sql = "UPDATE batch SET hash = ?, seals = ?, until = ? WHERE id = ?"
        conn.execute(sql, (after.id, json.dumps(after.seals), now, self.number))
        sql = "UPDATE head SET batch = ?, signature = ? WHERE batch = ?"
        conn.execute(sql, (after.id, key.sign(after.id).signature, before.id))
        adding.move_expected_heads(conn, {before.id}, {after.id})
        derive.refresh_rows(conn, {name: 1}, [(int(ids[0]), int(ids[0]))])
        return OpenBatch.begin(conn, self.number, after)
