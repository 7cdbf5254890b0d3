"""What sync found in the files that it has read, by each file's stamp, so that an unchanged one is read only once."""

from collections.abc import Collection, Mapping

from fieldkit.store.engine import Conn, UnusableFile, any_text
from fieldkit.store.tables import AMONG, among, column_of, scalar

_SPARE = 20_000  # stamps of files that are not at hand, such as those of another stick


class Checked:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def among(self, stamps: Collection[str]) -> dict[str, str]:
        try:
            return dict(self._conn.execute(f"SELECT stamp, found FROM checked WHERE stamp IN {AMONG}", [among(stamps)]))
        except UnusableFile:  # text that is not UTF-8
            self.forget_all()
            return {}

    def found_as(self, found: str) -> set[str]:
        with any_text(self._conn):
            return set(column_of(self._conn, "SELECT stamp FROM checked WHERE found = ?", found))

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
