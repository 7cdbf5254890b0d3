"""A JPEG's EXIF, and the FFF block that FLIR spreads over its APP1 segments."""

import io
import warnings
from contextlib import suppress
from datetime import datetime
from typing import BinaryIO

from PIL import ExifTags, Image

from drivers.camera.flir import read_fff
from drivers.camera.info import CameraFile, Malformed, read_at, text

MAX_SEGMENTS = 2000
_APP1, _START_OF_SCAN = 0xE1, 0xDA


def read_jpeg(file: BinaryIO, size: int) -> CameraFile:
    info, position, chunks, last = CameraFile("jpeg"), 2, {}, -1
    for _segment in range(MAX_SEGMENTS):
        head = read_at(file, position, 4)
        length = int.from_bytes(head[2:])
        if head[0] != 0xFF or length < 2:
            raise Malformed
        if head[1] == _START_OF_SCAN:
            break
        payload = read_at(file, position + 4, length - 2) if head[1] == _APP1 else b""
        if payload.startswith(b"FLIR\0") and len(payload) >= 8:
            chunks[payload[6]], last = payload[8:], payload[7]
        elif payload.startswith(b"Exif\0\0"):
            # Damaged EXIF says nothing; the picture and FLIR's block may still be good.
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                _exif(payload, info)
        position += 1 if head[1] == 0xFF else length + 2
    else:
        raise Malformed
    if sorted(chunks) != list(range(last + 1)) or not _ends(file, position, size):
        raise Malformed
    if chunks:
        read_fff(io.BytesIO(b"".join(chunks[number] for number in sorted(chunks))), info)
    return info


def _ends(file: BinaryIO, position: int, size: int) -> bool:
    """The end-of-image mark cannot occur inside the scan, and some makers write more after it."""
    return any(b"\xff\xd9" in read_at(file, at, min(size - at, (1 << 20) + 1)) for at in range(position, size, 1 << 20))


def _exif(payload: bytes, info: CameraFile) -> None:
    exif, tag = Image.Exif(), ExifTags.Base
    exif.load(payload)
    tags = {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
    info.camera, info.serial, info.lens = (
        text(str(tags.get(key, "")).encode("latin-1", "replace"))
        for key in (tag.Model, tag.BodySerialNumber, tag.LensModel)
    )
    with suppress(ValueError):
        stamp = str(tags.get(tag.DateTimeOriginal) or tags.get(tag.DateTime)).replace(":", "-", 2)
        info.time = datetime.fromisoformat(stamp + tags.get(tag.OffsetTimeOriginal, ""))
    gps = exif.get_ifd(ExifTags.IFD.GPSInfo)
    degrees = [sum(float(part) / 60**n for n, part in enumerate(gps[key])) for key in (2, 4)]
    info.place(degrees[0] * (-1 if gps[1] == "S" else 1), degrees[1] * (-1 if gps[3] == "W" else 1))
