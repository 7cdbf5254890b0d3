"""Recognising a camera's file by its first bytes, and making a still from it."""

import io
import struct
from gettext import gettext as _
from pathlib import Path
from typing import BinaryIO

from PIL import Image, ImageDraw, ImageFont, ImageOps

from drivers.camera.flir import read_fff
from drivers.camera.info import CameraFile, Malformed
from drivers.camera.jpeg import read_jpeg
from drivers.camera.mp4 import read_mp4
from drivers.errors import DriverError

EXTENSIONS = {".jpg", ".jpeg", ".png", ".fff", ".seq", ".csq", ".mp4", ".m4v", ".mov"}
EXTENSIONS |= {".avi", ".ts", ".mts", ".m2ts", ".wmv", ".asf", ".mkv"}
VIDEOS = ("mp4", "avi", "mpegts", "asf", "matroska")  # as FFmpeg names them
STILL_WIDTH = 640


def _undated_format(head: bytes) -> str | None:
    """Formats that are kept and shown, but whose time is not read."""
    if head.startswith(b"RIFF") and head[8:12] == b"AVI ":
        return "avi"
    if head[0:1] + head[188:189] == b"GG" or head[4:5] + head[196:197] == b"GG":  # each packet begins so
        return "mpegts"
    return {b"\x89PNG": "png", b"\x30\x26\xb2\x75": "asf", b"\x1a\x45\xdf\xa3": "matroska"}.get(head[:4])


def _read(file: BinaryIO, size: int) -> CameraFile | None:
    head = file.read(200)
    magic = head[:8]
    if magic.startswith(b"\xff\xd8"):
        return read_jpeg(file, size)
    if magic.startswith(b"FFF\0"):
        read_fff(file, info := CameraFile("fff"))
        return info
    if magic[4:] in (b"ftyp", b"moov", b"mdat", b"wide"):
        return read_mp4(file, size)
    return CameraFile(format_) if (format_ := _undated_format(head)) else None


def inspect(path: Path) -> CameraFile:
    try:
        with path.open("rb") as file:
            info = _read(file, path.stat().st_size)
    except (Malformed, struct.error):
        raise DriverError(
            _("{file} is cut short or damaged. Copy it from the card again.").format(file=path.name)
        ) from None
    if info is None:
        raise DriverError(_("{file} is empty, or is not a picture or a video that is known.").format(file=path.name))
    return info


def _middle_frame(path: Path, format_: str) -> Image.Image:
    import av

    try:
        # The format is fixed, since others can name further files or addresses to open.
        with path.open("rb") as file, av.open(file, "r", format=format_) as video:
            middle, shown = (video.start_time or 0) + (video.duration or 0) // 2, None
            # Seeking stops at the key frame before, which can be seconds early; in a transport stream, after.
            if format_ != "mpegts":
                video.seek(middle)
            for frame in video.decode(video=0):
                if shown is not None and (frame.time or 0) * av.time_base > middle + 1:
                    break
                shown = frame
            if shown is None:
                raise OSError(path.name)
            return shown.to_image().rotate(shown.rotation, expand=True)  # type: ignore[no-untyped-call]
    except (av.FFmpegError, IndexError) as error:
        raise OSError(error) from None


def photo(path: Path, pixels: int) -> Image.Image:
    """Upright, and no larger than this on either side."""
    try:
        with Image.open(path, formats=["JPEG", "PNG"]) as picture:
            picture.thumbnail((pixels, pixels))
            return ImageOps.exif_transpose(picture).convert("RGB")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise DriverError(_("No picture could be read from {file}.").format(file=path.name)) from None


def still(path: Path, format_: str, caption: str) -> bytes:
    """A JPEG of the picture, or of a video's middle, with the caption on a band beneath it."""
    try:
        picture = (
            _middle_frame(path, format_)
            if format_ in VIDEOS
            else ImageOps.exif_transpose(Image.open(path, formats=["JPEG", "PNG"]))
        )
        picture = ImageOps.contain(picture.convert("RGB"), (STILL_WIDTH, STILL_WIDTH))
    except (OSError, ValueError, Image.DecompressionBombError):
        raise DriverError(_("No picture could be read from {file}.").format(file=path.name)) from None
    framed = Image.new("RGB", (STILL_WIDTH, picture.height + 32), "white")
    framed.paste(picture, ((STILL_WIDTH - picture.width) // 2, 0))
    ImageDraw.Draw(framed).text((6, picture.height + 5), caption, "black", ImageFont.load_default(19))
    framed.save(out := io.BytesIO(), "JPEG", quality=85)
    return out.getvalue()
