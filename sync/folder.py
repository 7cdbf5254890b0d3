"""An exchange folder: bundles and media named by their content, so that no two writers ever collide."""

import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sync import bundle
from sync.batch import Batch
from sync.errors import SyncError
from sync.files import Listed, file_hash, listing

# What operating systems leave on every stick is nobody's mistake.
_LITTER = {"system volume information", "$recycle.bin", "desktop.ini", "thumbs.db", "lost+found", "media"}


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.media = path, path / "media"

    def entries(self) -> list[Listed]:
        """All that should be bundles."""
        found = listing(self.path)
        return [entry for entry in found if not entry.name.startswith(".") and entry.name.lower() not in _LITTER]

    def paths(self) -> list[Path]:
        return [self.path / entry.name for entry in self.entries()]

    def manifests(self) -> Iterable[bundle.Manifest]:
        """Of those that can be read, the oldest file first."""
        for entry in sorted(self.entries(), key=lambda entry: entry.written):
            with suppress(SyncError, OSError):
                yield bundle.manifest_of(self.path / entry.name)

    def add(self, manifest: bundle.Manifest, batches: Iterable[Batch]) -> Path:
        draft = self.path / f".{secrets.token_hex(6)}.new"
        try:
            bundle.write(draft, manifest, batches, {})
            return draft.replace(self.path / f"{file_hash(draft)[:32]}.fkb")
        finally:
            draft.unlink(missing_ok=True)
