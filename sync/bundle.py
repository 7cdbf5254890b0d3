"""The bundle file: batches and media in one container that holds no paths. docs/formats.md has the layout."""

import hashlib
import re
import struct
import tempfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from gettext import gettext as _
from itertools import chain
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field

from sync import wire
from sync.batch import Batch, Head
from sync.errors import SyncError
from sync.files import CHUNK, atomic, chunks

FORMAT = 2
MAX_UNPACKED = 16 << 30
MAX_MANIFEST = 32 << 20
_MAGIC = re.compile(rb"FIELDKIT-BUNDLE (\d{1,6})\n")

Hash = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
Size = Annotated[int, Field(ge=0)]


class Manifest(BaseModel):
    site: Hash
    site_name: Annotated[str, Field(max_length=200)]
    sender: Hash
    sender_name: Annotated[str, Field(max_length=200)]
    heads: list[Head]  # all that the sender holds
    needs: list[Hash]  # the batches that it takes the receiver to hold already
    packed: Size = 0
    unpacked: Size = 0
    media: dict[Hash, Size] = {}
    made: Annotated[float, Field(allow_inf_nan=False)] = 0  # by the sender's clock
    lost: list[Hash] = []  # the stubs that the sender has on record as set aside
    claims_founding: bool = False  # the sender asks to take the place of the site's founder


def write(path: Path, manifest: Manifest, batches: Iterable[Batch], media: Mapping[str, Path]) -> None:
    """Batches come parents first."""
    with tempfile.TemporaryFile() as body, atomic(path) as draft:
        packer, unpacked = zlib.compressobj(3), 0
        for piece in chain.from_iterable(map(wire.encode, batches)):
            unpacked += len(piece)
            body.write(packer.compress(piece))
        body.write(packer.flush())
        sizes = {name: media[name].stat().st_size for name in sorted(media)}
        head = manifest.model_copy(update={"packed": body.tell(), "unpacked": unpacked, "media": sizes})
        text = head.model_dump_json().encode()
        body.seek(0)
        pieces = chain(
            [b"FIELDKIT-BUNDLE %d\n" % FORMAT, struct.pack("<I", len(text)), text],
            iter(lambda: body.read(CHUNK), b""),
            *(chunks(media[name]) for name in sizes),
        )
        digest = hashlib.sha256()
        with draft.open("wb") as file:
            for piece in pieces:
                digest.update(piece)
                file.write(piece)
            file.write(digest.digest())


def refusal(path: Path, cause: str) -> SyncError:
    return SyncError(_("{file} was not merged: {cause}.").format(file=path.name, cause=cause))


def _damaged(path: Path) -> SyncError:
    return refusal(path, _("it is damaged. Copy or export it again"))


def _read_manifest(path: Path) -> tuple[int, Manifest, int]:
    """The format, the manifest, and where the batches start."""
    with path.open("rb") as file:
        magic = _MAGIC.fullmatch(file.readline(32))
        if not magic:
            raise refusal(path, _("it is not a fieldkit bundle. Make one with `fieldkit sync export`"))
        if int(magic[1]) > FORMAT:
            raise refusal(path, _("it has a later format than this program knows. Upgrade fieldkit"))
        size = int.from_bytes(file.read(4), "little")
        if size > MAX_MANIFEST:
            raise _damaged(path)
        text = file.read(size)
        if len(text) < size or not size:
            raise refusal(path, _("it is cut short or half copied. Copy it again"))
        try:
            return int(magic[1]), Manifest.model_validate_json(text, strict=True), file.tell()
        except ValueError:
            raise _damaged(path) from None


def manifest_of(path: Path) -> Manifest:
    """What a bundle says of itself, without a check of the rest."""
    return _read_manifest(path)[1]


class Bundle:
    """A bundle whose size and checksum have been checked."""

    def __init__(self, path: Path) -> None:
        self.path = path
        size = path.stat().st_size
        self.format, self.manifest, self._start = _read_manifest(path)
        if self.manifest.unpacked > MAX_UNPACKED:
            raise self.refusal(_("it unpacks to more than the limit of 16 GiB. Export for this device only"))
        if size != self._start + self.manifest.packed + sum(self.manifest.media.values()) + 32:
            raise self.refusal(_("it is cut short or half copied. Copy it again"))
        digest = hashlib.sha256()
        for chunk in chunks(path, 0, size - 32):
            digest.update(chunk)
        if digest.digest() != b"".join(chunks(path, size - 32)):
            raise self.damaged()

    def refusal(self, cause: str) -> SyncError:
        return refusal(self.path, cause)

    def damaged(self) -> SyncError:
        return _damaged(self.path)

    def batches(self) -> Iterator[Batch]:
        try:
            yield from wire.decode(chunks(self.path, self._start, self.manifest.packed), self.manifest.unpacked)
        except (ValueError, zlib.error):
            raise self.damaged() from None

    def previews(self, wanted: Collection[str]) -> Iterator[wire.Preview]:
        try:
            yield from wire.preview(
                chunks(self.path, self._start, self.manifest.packed), self.manifest.unpacked, wanted
            )
        except (ValueError, zlib.error):
            raise self.damaged() from None

    def media(self) -> Iterator[tuple[str, Iterator[bytes]]]:
        start = self._start + self.manifest.packed
        for name, size in sorted(self.manifest.media.items()):
            yield name, chunks(self.path, start, size)
            start += size
