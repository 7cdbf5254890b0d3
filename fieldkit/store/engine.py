"""SQLite itself: connecting to it, its version, and its errors under the names that other packages catch."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

Conn = sqlite3.Connection
DamagedFile = sqlite3.DatabaseError  # also the base of the next two
UnusableFile = sqlite3.OperationalError  # locked, read-only, or on a full disk
BrokenConstraint = sqlite3.IntegrityError
# What reading a damaged value can raise.
UNREADABLE = (sqlite3.DatabaseError, ValueError, TypeError, LookupError, AttributeError, OverflowError)
VERSION = sqlite3.sqlite_version
IS_TOO_OLD = sqlite3.sqlite_version_info < (3, 38)


LOCK_WAIT_S = 30


def is_locked(error: BaseException) -> bool:
    """Whether another connection was writing for longer than this one would wait."""
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return primary_code == sqlite3.SQLITE_BUSY


def is_environmental(error: BaseException) -> bool:
    """Whether the disk, a lock or a permission is at fault, and not what the file holds."""
    is_content = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR or "UTF-8" in str(error)
    return isinstance(error, UnusableFile) and not is_content


@contextmanager
def any_text(conn: Conn) -> Iterator[None]:
    """Read text that is not UTF-8 with marks in place of its bad bytes, and not as an error. It is slower."""
    before, conn.text_factory = conn.text_factory, lambda text: text.decode(errors="replace")
    try:
        yield
    finally:
        conn.text_factory = before


def connect(path: Path) -> Conn:
    conn = sqlite3.connect(path, timeout=LOCK_WAIT_S, isolation_level=None, check_same_thread=False)
    conn.execute("PRAGMA synchronous = FULL")
    conn.execute("PRAGMA cache_size = -65536")
    conn.execute("PRAGMA temp_store = MEMORY")
    return conn
