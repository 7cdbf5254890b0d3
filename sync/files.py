"""Writing a file so that it is whole or absent, and naming one by its content."""

import hashlib
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

CHUNK = 1 << 20


@contextmanager
def atomic(target: Path) -> Iterator[Path]:
    """Yield a draft's path. The draft takes the target's name only once it is complete and on disk."""
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        if str(error.filename) == str(draft):
            error.filename = str(target)
        raise
    finally:
        draft.unlink(missing_ok=True)


class Listed(NamedTuple):
    """An entry of a folder. Its `stamp` changes whenever it is written, so what was checked once need not be again."""

    name: str
    is_file: bool
    size: int
    written: float
    stamp: str


def listing(folder: Path) -> list[Listed]:
    """In no order. A folder that is not there is empty."""
    if not folder.is_dir():
        return []
    found = []
    with os.scandir(folder) as entries:
        for entry in entries:
            try:
                status = entry.stat()
            except FileNotFoundError:
                continue  # another device has just taken it away
            found.append(_listed(entry.name, status))
    return found


def listed(path: Path) -> Listed:
    return _listed(path.name, path.stat())


def _listed(name: str, status: os.stat_result) -> Listed:
    stamp = f"{name!a} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    return Listed(name, stat.S_ISREG(status.st_mode), status.st_size, status.st_mtime, stamp)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def chunks(path: Path, start: int = 0, size: int | None = None) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(start)
        left = path.stat().st_size - start if size is None else size
        while left > 0 and (chunk := file.read(min(CHUNK, left))):
            left -= len(chunk)
            yield chunk
