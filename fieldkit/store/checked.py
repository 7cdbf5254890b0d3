"""What was found in files that sync has read, by each file's stamp, so that an unchanged one is read only once."""

from collections.abc import Collection, Mapping

from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among, scalar

_SPARE = 20_000  # stamps of files that are not at hand, such as those of another stick


class Checked:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def all(self) -> dict[str, str]:
        return dict(self._conn.execute("SELECT stamp, found FROM checked"))

    def keep(self, found: Mapping[str, str]) -> None:
        self._conn.executemany("REPLACE INTO checked VALUES (?, ?)", found.items())

    def forget(self, stamps: Collection[str]) -> None:
        if stamps:
            self._conn.execute(f"DELETE FROM checked WHERE stamp IN {AMONG}", [among(stamps)])

    def forget_all(self) -> None:
        self._conn.execute("DELETE FROM checked")

    def prune(self, at_hand: Collection[str]) -> None:
        if scalar(self._conn, "SELECT count(*) FROM checked") > 2 * len(at_hand) + _SPARE:
            self._conn.execute(f"DELETE FROM checked WHERE stamp NOT IN {AMONG}", [among(at_hand)])
