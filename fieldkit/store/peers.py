"""The devices that share a site, and what each is known to hold."""

import json
from collections.abc import Collection
from typing import NamedTuple

from fieldkit.store import trust
from fieldkit.store.chain import Chain
from fieldkit.store.engine import Conn
from fieldkit.store.tables import column_of, keep_local_list, local_list


class Heard(NamedTuple):
    """What a device held when its last bundle was made, and when that arrived here."""

    heads: list[str]
    time: int


class Peers:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def names(self) -> dict[str, str]:
        """Of the devices on record. One with no name goes by the start of its id."""
        return dict(self._conn.execute("SELECT device, coalesce(name, substr(device, 1, 8)) FROM now_devices"))

    def every(self, own: str) -> list[str]:
        """Those on record, those that have written or been heard from, and this one."""
        sql = (
            "SELECT device FROM now_devices UNION SELECT device FROM head UNION SELECT device FROM peer UNION SELECT ?"
        )
        return column_of(self._conn, sql, own)

    def admitted(self, also: Collection[str] = ()) -> set[str]:
        return trust.admitted(self._conn, also=also)

    def retired(self) -> set[str]:
        return set(column_of(self._conn, "SELECT device FROM now_devices WHERE heads != ''"))

    def held_batches(self, device: str) -> list[int]:
        """What it wrote after its retirement."""
        sql = "SELECT batch FROM aside JOIN batch b ON b.id = batch WHERE why = ? AND device = ?"
        return column_of(self._conn, sql, trust.HELD, device)

    def last_heard(self, device: str) -> Heard | None:
        row = self._conn.execute("SELECT heads, seen FROM peer WHERE device = ?", [device]).fetchone()
        return Heard(json.loads(row[0]), row[1]) if row else None

    def note_heard(self, device: str, heard: Heard) -> None:
        self._conn.execute("REPLACE INTO peer VALUES (?, ?, ?)", (device, json.dumps(heard.heads), heard.time))

    def note_sent(self, heads: list[str]) -> None:
        keep_local_list(self._conn, "sent", heads)

    def unsent(self, own: str) -> int:
        """How many of this device's records have not left it."""
        chain = Chain(self._conn)
        waiting = chain.beyond(chain.coverage(local_list(self._conn, "sent")), own)
        return sum(chain.record_count(waiting).values())
