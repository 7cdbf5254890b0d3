import contextlib
import json
import random
import struct
import tracemalloc

import pytest

from drivers.camera.files import inspect, still
from drivers.errors import DriverError
from tests import camera_files
from tests.support import SHARED, fieldkit, needs_shared


@needs_shared
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("exiftool_FLIR.jpg", ["2012-02-11T14:17:08.253+01:00", "470023842", "FOL7", None, None]),
        ("flirpy_frame_le_T420.fff", ["2024-08-23T14:29:24.092+00:00", "62109905", "FOL10", None, None]),
        ("flirpy_frame_be_DuoProR_gps.fff", ["2018-11-05T12:14:43.084+01:00", "8340357", None, 53.4489064, -2.8150262]),
    ],
)
def test_real_files_give_what_exiftool_gives(name, expected):
    found = json.loads(fieldkit("ogi", "inspect", SHARED / "flir" / name, "--format", "json").out)
    assert [found[key] for key in ("time", "serial", "lens", "latitude", "longitude")] == expected


@pytest.mark.parametrize("order", "<>")
def test_a_sequence_speaks_by_its_first_frame(tmp_path, order):
    (tmp_path / "a.seq").write_bytes(camera_files.fff(order) + camera_files.fff(order, seconds=1))
    info = inspect(tmp_path / "a.seq")
    assert (info.time.isoformat(), info.camera, info.longitude) == ("2023-11-14T23:13:20.250000+01:00", "GF320", -17.25)


def test_other_makers_give_their_own_time_and_a_still(tmp_path):
    assert (
        inspect(camera_files.jpeg(tmp_path / "a.jpg", "2025:03:10 09:15:00")).time.isoformat() == "2025-03-10T09:15:00"
    )
    video = inspect(camera_files.mp4(tmp_path / "a.mp4"))
    assert (video.time.isoformat(), video.seconds) == ("2025-03-10T09:30:00", 2)
    assert still(tmp_path / "a.mp4", "mp4", "caption").startswith(b"\xff\xd8")


@pytest.mark.parametrize(
    "content",
    [
        b"",
        camera_files.fff()[:700],
        camera_files.fff()[:0x1C] + b"\xff\xff\xff\xff" + camera_files.fff()[0x20:],
        b"\xff\xd8" + b"\xff\xe1\x00\x00" * 10,
        b"\xff\xd8" + b"\xff\xe0\x00\x02" * 50_000,
        struct.pack(">I4s", 8, b"ftyp") + struct.pack(">I4sQ", 1, b"moov", 0),
        struct.pack(">I4s", 8, b"ftyp") + struct.pack(">I4sI4s", 16, b"moov", 8, b"mvhd"),
    ],
    ids=["empty", "cut", "endless directory", "segment of no length", "endless segments", "looping box", "empty box"],
)
def test_a_broken_file_is_named(tmp_path, content):
    (tmp_path / "bad.jpg").write_bytes(content)
    assert "bad.jpg" in fieldkit("ogi", "inspect", "bad.jpg", code=2).err


def test_fuzzed_files_are_read_or_refused_in_little_memory(tmp_path):
    plain, block = (
        camera_files.jpeg(tmp_path / "a.jpg", "2025:03:10 09:15:00").read_bytes(),
        b"FLIR\0\1\0\0" + camera_files.fff(),
    )
    flir = plain[:2] + b"\xff\xe1" + struct.pack(">H", len(block) + 2) + block + plain[2:]
    seeds, chance = [camera_files.fff(), flir, camera_files.mp4(tmp_path / "a.mp4").read_bytes()], random.Random(2)
    (tmp_path / "f").write_bytes(flir)
    assert inspect(tmp_path / "f").serial == "44401"
    tracemalloc.start()
    for _case in range(900):
        data = bytearray(chance.choice(seeds))
        for _change in range(chance.randint(1, 6)):
            at = chance.randrange(chance.choice([160, len(data)]))
            data[at : at + 4] = chance.choice([b"\xff\xff\xff\xff", bytes(4), b"\x7f\xff\xff\xff", chance.randbytes(4)])
        (tmp_path / "f").write_bytes(data)
        with contextlib.suppress(DriverError):
            inspect(tmp_path / "f")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 << 20
