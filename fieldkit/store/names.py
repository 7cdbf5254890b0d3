"""The names that one kind of record defines and others refer to, such as tags, streams and tanks."""

from fieldkit.model.kinds import KINDS
from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among, column_of

# Any other kind defines the values of the first field of its key.
_DEFINED = {
    "components": "SELECT text FROM name WHERE id IN (SELECT name FROM holding)",
    "units": "SELECT unit FROM now_units UNION SELECT unit FROM now_components WHERE unit NOT NULL"
    " UNION SELECT value FROM now_dated_changes WHERE kind = 'components' AND field = 'unit' AND value NOT NULL",
}


class Names:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def defined(self, kind: str) -> list[str]:
        """`kind` is what a field `refers` to. A component's earlier tags are defined too."""
        by_key = f'SELECT "{KINDS[kind].key[0]}" FROM now_{KINDS[kind].sql_name}'
        return column_of(self._conn, _DEFINED.get(kind, by_key))

    def unknown(self, kind: str, words: list[str]) -> set[str]:
        if kind == "components" and len(words) < 1000:
            sql = f"SELECT text FROM name JOIN holding ON holding.name = name.id WHERE text IN {AMONG}"
            return set(words).difference(column_of(self._conn, sql, among(words)))
        return set(words).difference(self.defined(kind))

    def orphans(self) -> set[tuple[str, str]]:
        """The tags and streams that records use and nothing defines, as ("tag", "V1")."""
        tags = " UNION ".join(
            f"SELECT tag FROM rec_{kind.sql_name} r"
            f" WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = '{kind.name}' AND id = r.id)"
            for kind in KINDS.values()
            if kind.subject == "tag"
        )
        rows = self._conn.execute(
            f"SELECT 'tag', text FROM name WHERE id IN ({tags} EXCEPT SELECT name FROM holding)"
            " UNION SELECT 'stream', stream FROM now_components"
            " WHERE stream NOT IN (SELECT stream FROM now_streams) AND stream NOT NULL"
            " UNION SELECT 'stream', value FROM now_dated_changes WHERE kind = 'components' AND field = 'stream'"
            " AND value NOT IN (SELECT stream FROM now_streams) AND value NOT NULL"
        )
        return set(rows)
