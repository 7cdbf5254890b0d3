"""An exchange folder: bundles and media named by their content, so that no two writers ever collide."""

import secrets
from collections.abc import Iterable
from gettext import gettext as _
from pathlib import Path

from sync import bundle
from sync.batch import Batch
from sync.errors import SyncError
from sync.files import file_hash

# What operating systems leave on every stick is nobody's mistake.
_LITTER = {"system volume information", "$recycle.bin", "desktop.ini", "thumbs.db", "lost+found", "media"}


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.media = path, path / "media"

    def scan(self) -> tuple[list[bundle.Bundle], list[str]]:
        """The sound bundles, and a message for each file passed over."""
        found, problems = [], []
        for path in sorted(self.path.iterdir()):
            if path.name.startswith(".") or path.name.lower() in _LITTER:
                continue
            try:
                if not path.is_file():
                    raise SyncError(_("{file} was passed over: it is not a file.").format(file=path.name))
                found.append(bundle.Bundle(path))
            except SyncError as error:
                problems.append(str(error))
            except OSError as error:
                problems.append(_("{file} was not merged: {cause}.").format(file=path.name, cause=error.strerror))
        return found, problems

    def add(self, manifest: bundle.Manifest, batches: Iterable[Batch]) -> None:
        draft = self.path / f".{secrets.token_hex(6)}.new"
        try:
            bundle.write(draft, manifest, batches, {})
            draft.replace(self.path / f"{file_hash(draft)[:32]}.fkb")
        finally:
            draft.unlink(missing_ok=True)
