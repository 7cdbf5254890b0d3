"""Batches as a compressed stream. What is read here is untrusted, so every size is checked before it is used."""

import struct
import zlib
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, TypeAdapter

from sync.batch import Batch, Header, Table, canonical, column_bytes, length

MAX_ROWS = 20_000_000
MAX_BATCH_BYTES = 1 << 31
MAX_OUTLINE_BYTES = 1 << 20

_Column = tuple[str, Literal["text", "number"], Annotated[int, Field(ge=0)]]
_Rows = Annotated[int, Field(ge=1, le=MAX_ROWS)]
_Outline = tuple[Header, dict[str, tuple[_Rows, Annotated[list[_Column], Field(min_length=1)]]]]
_OUTLINE: TypeAdapter[_Outline] = TypeAdapter(_Outline)


def encode(batch: Batch) -> Iterator[bytes]:
    outline, bodies = {}, []
    for kind, table in sorted(batch.tables.items()):
        forms = [(name, form) for name in sorted(table) if (form := column_bytes(table[name]))]
        outline[kind] = (length(table), [(name, form[0], len(form[1])) for name, form in forms])
        bodies += [form[1] for _name, form in forms]
    head = canonical([batch.header, outline])
    yield struct.pack("<I", len(head)) + head
    yield from bodies


class _Inflater:
    """Hands out exact amounts of a zlib stream, and never more than was declared."""

    def __init__(self, chunks: Iterator[bytes], declared: int) -> None:
        self._chunks, self.left = chunks, declared
        self._zlib = zlib.decompressobj()
        self._buffer = bytearray()

    def read(self, size: int) -> bytes:
        if size > self.left:
            raise ValueError("more data than declared")
        while len(self._buffer) < size:
            packed = self._zlib.unconsumed_tail or next(self._chunks, b"")
            piece = self._zlib.decompress(packed, max(size - len(self._buffer), 1 << 16))
            if not piece and (not packed or self._zlib.eof):
                raise ValueError("less data than declared")
            self._buffer += piece
        data = bytes(self._buffer[:size])
        del self._buffer[:size]
        self.left -= size
        return data


def _read_table(stream: _Inflater, rows: int, columns: list[_Column]) -> Table:
    table: Table = {}
    for name, form, size in columns:
        data = stream.read(size)
        if form == "number":
            table[name] = np.frombuffer(data, "<f8")
            if size != rows * 8 or np.isinf(table[name]).any():
                raise ValueError("a bad column of numbers")
        elif data.count(b"\0") == rows - 1:
            table[name] = np.array(data.decode().split("\0"), object)
        else:
            raise ValueError("a bad column of text")
    return table


def decode(chunks: Iterator[bytes], declared: int) -> Iterator[Batch]:
    """Raises ValueError or zlib.error for anything malformed."""
    stream = _Inflater(chunks, declared)
    while stream.left:
        (size,) = struct.unpack("<I", stream.read(4))
        if size > MAX_OUTLINE_BYTES:
            raise ValueError("an oversized batch header")
        header, outline = _OUTLINE.validate_json(stream.read(size), strict=True)
        if not all(0 <= number < 1 << 53 for number in (header.counter, header.clock, abs(header.entered))):
            raise ValueError("a counter out of range")
        if sum(column[2] for _rows, columns in outline.values() for column in columns) > MAX_BATCH_BYTES:
            raise ValueError("an oversized batch")
        yield Batch(header, {kind: _read_table(stream, *shape) for kind, shape in outline.items()})
