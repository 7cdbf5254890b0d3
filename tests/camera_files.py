"""Small camera files, built from the published layouts."""

import struct

import av
import numpy as np
from PIL import Image


def fff(order="<", seconds=1_700_000_000, west=-60):
    camera = bytearray(0x470)
    struct.pack_into(order + "H", camera, 0, 2)
    camera[0xD4:0xD9], camera[0x104:0x109], camera[0x170:0x175] = b"GF320", b"44401", b"FOL23"
    struct.pack_into(order + "IIh", camera, 0x384, seconds, 250, west)
    gps = struct.pack("<I4xcxcx4xdd", 1, b"N", b"W", 40.5, 17.25)
    header = b"FFF\0".ljust(0x14, b"\0") + struct.pack(order + "III", 101, 64, 2)
    entries = struct.pack(order + "H10xII12x", 0x20, 128, len(camera)) + struct.pack(
        order + "H10xII12x", 0x2B, 128 + len(camera), len(gps)
    )
    return header.ljust(64, b"\0") + entries + bytes(camera) + gps


def jpeg(path, taken=None, shade=90):
    exif = Image.Exif()
    if taken:
        exif[306] = taken
    Image.new("L", (64, 48), shade).save(path, exif=exif)
    return path


def mp4(path, created="2025-03-10T09:30:00Z"):
    with av.open(str(path), "w") as video:
        video.metadata["creation_time"] = created
        stream = video.add_stream("mpeg4", rate=5, width=64, height=48)
        for shade in range(10):
            video.mux(stream.encode(av.VideoFrame.from_ndarray(np.full((48, 64, 3), shade * 20, np.uint8))))
        video.mux(stream.encode())
    return path
