"""FLIR's FFF block, as ExifTool documents it. A SEQ or CSQ is such blocks end to end; the first speaks for it."""

import os
import struct
from datetime import UTC, datetime, timedelta, timezone
from typing import BinaryIO

from drivers.camera.info import CameraFile, Malformed, read_at, text

MAX_ENTRIES = 1024
CAMERA, GPS = 0x20, 0x2B


def read_fff(file: BinaryIO, info: CameraFile) -> None:
    size, header = file.seek(0, os.SEEK_END), read_at(file, 0, 64)
    # Both byte orders occur. The right one puts the version between 100 and 199.
    order = next((o for o in "<>" if 100 <= struct.unpack_from(o + "I", header, 0x14)[0] < 200), None)
    if order is None or not header.startswith(b"FFF\0"):
        raise Malformed
    directory, count = struct.unpack_from(order + "II", header, 0x18)
    if count > MAX_ENTRIES:
        raise Malformed
    records: dict[int, tuple[int, int]] = {}
    for kind, offset, length in struct.iter_unpack(order + "H10xII12x", read_at(file, directory, count * 32)):
        if kind and offset + length > size:
            raise Malformed
        records.setdefault(kind, (offset, length))
    offset, length = records.get(CAMERA, (0, 0))
    if length < 0x38E:
        raise Malformed
    _camera(read_at(file, offset, 0x38E), info)
    offset, length = records.get(GPS, (0, 0))
    if length >= 0x20:
        valid, north, east, latitude, longitude = struct.unpack("<I4xcxc5xdd", read_at(file, offset, 0x20))
        if valid:
            # Some cameras sign a western longitude and others do not, so only the letter is trusted.
            info.place(abs(latitude) * (-1 if north == b"S" else 1), abs(longitude) * (-1 if east == b"W" else 1))


def _camera(record: bytes, info: CameraFile) -> None:
    order = {b"\2\0": "<", b"\0\2": ">"}.get(record[:2])  # the record has a byte order of its own
    if order is None:
        raise Malformed
    info.camera = text(record[0xD4:0xF4]) or info.camera
    info.serial, info.lens = text(record[0x104:0x114]), text(record[0x170:0x190])
    seconds, millis, west = struct.unpack_from(order + "IIh", record, 0x384)
    if seconds and abs(west) <= 14 * 60:
        moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=seconds, milliseconds=(millis & 0xFFFF) % 1000)
        info.time = moment.astimezone(timezone(timedelta(minutes=-west)))
