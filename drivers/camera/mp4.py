"""An MP4's time and length, and FLIR's own boxes as ExifTool lists them. No real file has confirmed those."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import BinaryIO

from drivers.camera.info import CameraFile, Malformed, read_at, text

MAX_BOXES = 100_000
_SERIAL = bytes.fromhex("57f5b93e51e448afa0d9c3ef1b37f712")
_POSITION = bytes.fromhex("7f2e21008b464918afb1de709a74f6f5")
_CREATED = b"com.apple.quicktime.creationdate"
_WITH_OFFSET = re.compile(rb"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?[-+]\d\d(:?\d\d)?")
_LENS = bytes.fromhex("2b452fdc74354094baee22a6b23a7cf8")


def _boxes(file: BinaryIO, position: int, end: int) -> Iterator[tuple[bytes, int, int]]:
    """Only headers are read, so a video of any size costs nothing."""
    for _box in range(MAX_BOXES):
        if end - position < 8:
            return
        size, kind = struct.unpack(">I4s", read_at(file, position, 8))
        header = 16 if size == 1 else 8
        size = int.from_bytes(read_at(file, position + 8, 8)) if size == 1 else size or end - position
        if size < header or position + size > end:
            raise Malformed
        yield kind, position + header, position + size
        position += size
    raise Malformed


def read_mp4(file: BinaryIO, size: int) -> CameraFile:
    info, has_movie, stated = CameraFile("mp4"), False, list[datetime]()
    for kind, start, end in _boxes(file, 0, size):
        for inner, first, last in _boxes(file, start, end) if kind in (b"moov", b"udta") else ():
            if inner == b"mvhd":
                has_movie = True
                _movie(read_at(file, first, min(last - first, 32)), info)
            elif inner == b"uuid":
                _flir(read_at(file, first, min(last - first, 256)), info)
        if kind == b"moov":
            with suppress(Malformed, ValueError):  # cameras put what they like among their own notes
                stated.extend(_stated_times(file, start, end))
    if not has_movie:
        raise Malformed
    info.time = stated[0] if stated else info.time
    return info


def _stated_times(file: BinaryIO, start: int, end: int, depth: int = 0) -> Iterator[datetime]:
    """QuickTime's creation date, by its key or as ©day, which has the local time and its offset."""
    wanted = {b"\xa9day"}
    for kind, first, last in _boxes(file, start, end):
        if kind in (b"udta", b"meta") and depth < 2:
            # In an MP4, but not in a QuickTime file, a meta box begins with four bytes of version.
            skipped = 4 if kind == b"meta" and read_at(file, first, 4) == bytes(4) else 0
            yield from _stated_times(file, first + skipped, last, depth + 1)
        elif kind == b"keys":
            names = [read_at(file, a, min(b - a, 64)) for _space, a, b in _boxes(file, first + 8, last)]
            wanted |= {(names.index(_CREATED) + 1).to_bytes(4)} if _CREATED in names else set()
        for name, a, b in _boxes(file, first, last) if kind == b"ilst" else [(kind, first, last)]:
            if name in wanted and (found := _WITH_OFFSET.search(read_at(file, a, min(b - a, 128)))):
                yield datetime.fromisoformat(found[0].decode())


def _movie(data: bytes, info: CameraFile) -> None:
    created, scale, duration = struct.unpack_from(">4xQ8xIQ" if data[:1] == b"\1" else ">4xI4xII", data)
    info.seconds = duration / scale if scale else None
    # Meant to be UTC, but cameras often write their own clock's time, so it is given no zone.
    if 2_082_844_800 < created < 1 << 33:
        info.time = datetime(1904, 1, 1) + timedelta(seconds=created)


def _flir(data: bytes, info: CameraFile) -> None:
    name, body = data[:16], data[16:]
    if name == _SERIAL:
        info.serial = text(body[0x7E : 0x7E + 9])
    elif name == _LENS:
        info.lens = text(body[5:11])
    elif name == _POSITION and len(body) >= 12:
        info.place(*struct.unpack_from(">ff", body, 4))
