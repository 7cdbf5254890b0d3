"""Batches as a compressed stream. What is read here is untrusted, so every size is checked before it is used."""

import hashlib
import struct
import zlib
from collections.abc import Collection, Iterator
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field, TypeAdapter

from sync.batch import Batch, Header, Seals, Table, batch_id, canonical, column_bytes, column_label, length, seal

MAX_ROWS = 20_000_000
MAX_BATCH_BYTES = 1 << 31
MAX_OUTLINE_BYTES = 1 << 20
MAX_PREVIEW_BYTES = 1 << 20  # of a table that is decoded before its signature has been checked
_PIECE = 1 << 20

_Column = tuple[str, Literal["text", "number"], Annotated[int, Field(ge=0)]]
_Rows = Annotated[int, Field(ge=1, le=MAX_ROWS)]
_Shapes = dict[str, tuple[_Rows, Annotated[list[_Column], Field(min_length=1)]]]


class _Outline(NamedTuple):
    header: Header
    shapes: _Shapes
    stub_of: dict[str, tuple[_Rows, str]] | None = None


_OUTLINE = TypeAdapter(_Outline)


class Preview(NamedTuple):
    """A batch's name and shape, worked out from its bytes without holding its rows."""

    id: str
    header: Header
    shapes: _Shapes  # by kind: its rows, and each column's name, type and bytes. A stub has none
    tables: dict[str, Table]  # only those that were asked for


def encode(batch: Batch) -> Iterator[bytes]:
    shapes, bodies = {}, []
    for kind, table in sorted(batch.tables.items()):
        forms = [(name, form) for name in sorted(table) if (form := column_bytes(table[name]))]
        shapes[kind] = (length(table), [(name, form[0], len(form[1])) for name, form in forms])
        bodies += [form[1] for _name, form in forms]
    outline: list[object] = [list(batch.header.hashed().values()), shapes]
    if batch.stub_of:
        outline.append(batch.stub_of)
    head = canonical(outline)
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


def _read_outline(stream: _Inflater) -> _Outline:
    (size,) = struct.unpack("<I", stream.read(4))
    if size > MAX_OUTLINE_BYTES:
        raise ValueError("an oversized batch header")
    outline = _OUTLINE.validate_json(stream.read(size), strict=True)
    header = outline.header
    if not all(0 <= n < 1 << 53 for n in (header.counter, header.clock, abs(header.entered), abs(header.until))):
        raise ValueError("a counter out of range")
    if bool(outline.shapes) == bool(outline.stub_of):
        raise ValueError("neither a batch nor a stub")
    if sum(column[2] for _rows, columns in outline.shapes.values() for column in columns) > MAX_BATCH_BYTES:
        raise ValueError("an oversized batch")
    return outline


def decode(chunks: Iterator[bytes], declared: int) -> Iterator[Batch]:
    """Raises ValueError or zlib.error for anything malformed."""
    stream = _Inflater(chunks, declared)
    while stream.left:
        header, shapes, stub_of = _read_outline(stream)
        yield Batch(header, {kind: _read_table(stream, *shape) for kind, shape in shapes.items()}, stub_of)


def _hash_table(stream: _Inflater, columns: list[_Column]) -> str:
    digest = hashlib.sha256()
    for name, form, size in columns:
        digest.update(column_label(name, form, size))
        for start in range(0, size, _PIECE):
            digest.update(stream.read(min(_PIECE, size - start)))
    return digest.hexdigest()


def preview(chunks: Iterator[bytes], declared: int, wanted: Collection[str]) -> Iterator[Preview]:
    """Like `decode`, in little memory however large the batches. Only tables of the `wanted` kinds are decoded."""
    stream = _Inflater(chunks, declared)
    while stream.left:
        header, shapes, stub_of = _read_outline(stream)
        seals: Seals = dict(stub_of or {})
        tables = {}
        for kind, (rows, columns) in shapes.items():
            if kind not in wanted:
                seals[kind] = (rows, _hash_table(stream, columns))
            elif sum(size for _name, _form, size in columns) > MAX_PREVIEW_BYTES:
                raise ValueError("an oversized table")
            else:
                tables[kind] = _read_table(stream, rows, columns)
                seals[kind] = seal(tables[kind])
        yield Preview(batch_id(header, seals), header, shapes, tables)
