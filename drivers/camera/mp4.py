"""An MP4's time and length, and FLIR's own boxes as ExifTool lists them. No real file has confirmed those."""

import struct
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import BinaryIO

from drivers.camera.info import CameraFile, Malformed, read_at, text

MAX_BOXES = 100_000
_SERIAL = bytes.fromhex("57f5b93e51e448afa0d9c3ef1b37f712")
_POSITION = bytes.fromhex("7f2e21008b464918afb1de709a74f6f5")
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
    info, has_movie = CameraFile("mp4"), False
    for kind, start, end in _boxes(file, 0, size):
        for inner, first, last in _boxes(file, start, end) if kind in (b"moov", b"udta") else ():
            if inner == b"mvhd":
                has_movie = True
                _movie(read_at(file, first, min(last - first, 32)), info)
            elif inner == b"uuid":
                _flir(read_at(file, first, min(last - first, 256)), info)
    if not has_movie:
        raise Malformed
    return info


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
