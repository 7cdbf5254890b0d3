from dataclasses import dataclass
from datetime import datetime
from typing import BinaryIO


@dataclass
class CameraFile:
    format: str  # jpeg, png, fff, or one of the videos in `files.VIDEOS`
    time: datetime | None = None  # with no zone where the file gives none
    camera: str | None = None
    serial: str | None = None
    lens: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    seconds: float | None = None

    def place(self, latitude: float, longitude: float) -> None:
        if abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude):
            self.latitude, self.longitude = round(latitude, 7), round(longitude, 7)


class Malformed(ValueError):
    """The file is cut short, or its structure leads nowhere."""


def read_at(file: BinaryIO, offset: int, size: int) -> bytes:
    file.seek(offset)
    data = file.read(size)
    if len(data) != size:
        raise Malformed
    return data


def text(data: bytes) -> str | None:
    words = data.split(b"\0")[0].decode("latin-1").strip()
    return words if words.isprintable() and words.strip("*") else None
