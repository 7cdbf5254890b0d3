"""Photos, videos and imported originals: files beside the site, named by their SHA-256."""

import hashlib
import re
from collections.abc import Iterable
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from sync.files import atomic, chunks, file_hash


class Media:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, name: str) -> Path:
        """Names come from records, which come from other machines: none may lead out of the folder."""
        if not re.fullmatch(r"[0-9a-f]{64}", name):
            raise FieldkitError(_('"{name}" is not the name of a stored file.').format(name=name))
        return self.folder / name

    def has(self, name: str) -> bool:
        return self.path(name).is_file()

    def is_sound(self, name: str) -> bool:
        """Whether it is there, and has the content that its name says."""
        try:
            return file_hash(self.path(name)) == name
        except OSError:
            return False

    def add(self, source: Path, name: str | None = None) -> str:
        name = name or file_hash(source)
        if not self.is_sound(name):
            self.receive(name, chunks(source), source.name)
        return name

    def receive(self, name: str, pieces: Iterable[bytes], origin: str) -> None:
        """Whatever had the name is replaced only by content that has been seen to match it."""
        self.folder.mkdir(exist_ok=True)
        digest = hashlib.sha256()
        with atomic(self.path(name)) as draft:
            with draft.open("wb") as file:
                for piece in pieces:
                    digest.update(piece)
                    file.write(piece)
            if digest.hexdigest() != name:
                raise FieldkitError(_("{file} is damaged or still being written. Copy it again.").format(file=origin))
