"""Which media files the records name, and which of those never came to this computer."""

from collections.abc import Collection

from fieldkit.store.site import Site
from fieldkit.store.tables import column_of, id_ranges, keep_local_list, local_list, scalar
from sync.files import listing

_UNFETCHED = "not_fetched"
# Anything else is a damaged row, which the hashes find.
_IS_A_HASH = "typeof(file) = 'text' AND length(CAST(file AS BLOB)) = 64 AND trim(file, '0123456789abcdef') = ''"


def recorded(site: Site) -> list[str]:
    """Void ones too, since their records can be restored."""
    return column_of(site.conn, f"SELECT DISTINCT file FROM rec_files WHERE {_IS_A_HASH} ORDER BY 1")


def recorded_in(site: Site, batches: Collection[int]) -> list[str]:
    sql = f"SELECT file FROM rec_files WHERE id BETWEEN ? AND ? AND {_IS_A_HASH}"
    return sorted({name for ids in id_ranges(batches) for name in column_of(site.conn, sql, *ids)})


def is_recorded(site: Site, name: str) -> bool:
    return scalar(site.conn, "SELECT 1 FROM rec_files WHERE entity = ?", name) is not None


def label(site: Site, name: str) -> str:
    """As it was called when it was recorded, with the start of its hash."""
    return f"{scalar(site.conn, 'SELECT name FROM rec_files WHERE entity = ?', name)} ({name[:12]})"


def unfetched(site: Site) -> list[str]:
    return local_list(site.conn, _UNFETCHED)


def note_unfetched(site: Site, more: Collection[str] = ()) -> None:
    """So that `verify` can tell a file that never came from one that has gone."""
    before = unfetched(site)
    here = {entry.name for entry in listing(site.media.folder)} if before or more else set()
    names = sorted({*before, *more} - here)
    if names != before:
        keep_local_list(site.conn, _UNFETCHED, names)
