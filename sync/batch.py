"""A batch: tables of columns, named by the hash of their content and of the batch before."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# A column is float64 with NaN for null, or an object array of text with "" for null.
Table = dict[str, NDArray[Any]]
Seals = dict[str, tuple[int, str]]


class Header(NamedTuple):
    site: str
    device: str
    parent: str  # "" at the start of a device's chain
    counter: int
    clock: int  # above that of every batch its writer held: an order that needs no wall clock
    author: str
    entered: int
    source: str  # the imported file's name, or "" for an entry by hand
    until: int = 0  # for a batch that grew save by save, when the last one was entered
    saw: str = ""  # the heads that reached its writer since the parent, with spaces between

    def hashed(self) -> dict[str, object]:
        """Format 1 has neither `until` nor `saw`, so its batches are hashed and sent without them."""
        fields = self._asdict()
        if not self.until and not self.saw:
            del fields["until"], fields["saw"]
        return fields


class Head(NamedTuple):
    """The signed end of a chain. The signature vouches for every batch before it."""

    device: str
    batch: str
    signature: str


def canonical(value: object) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def length(table: Table) -> int:
    return len(next(iter(table.values()), ()))


def column_bytes(column: NDArray[Any]) -> tuple[str, bytes] | None:
    """A column's type and hashed form. A column of nulls has none, so that a new column changes no old hash."""
    if column.dtype == object:
        text = "\0".join(column.tolist())
        return ("text", text.encode()) if len(text) >= len(column) > 0 else None
    null = np.isnan(column)
    if null.all():
        return None
    # SQLite keeps neither a NaN's payload nor the sign of zero.
    return "number", np.where(null, np.nan, column + 0.0).astype("<f8").tobytes()


def column_label(name: str, form: str, size: int) -> bytes:
    """What a seal hashes before each column's bytes."""
    return canonical([name, form, size])


def seal(table: Table) -> tuple[int, str]:
    digest = hashlib.sha256()
    for name in sorted(table):
        if form := column_bytes(table[name]):
            digest.update(column_label(name, form[0], len(form[1])))
            digest.update(form[1])
    return length(table), digest.hexdigest()


def batch_id(header: Header, seals: Seals) -> str:
    return hashlib.sha256(canonical({**header.hashed(), "seals": seals})).hexdigest()


@dataclass
class Batch:
    header: Header
    tables: dict[str, Table]
    # A stub has the seals of a batch, and none of its rows. It has that batch's name, so it keeps the chain whole.
    stub_of: Seals | None = None

    @cached_property
    def seals(self) -> Seals:
        return self.stub_of or {kind: seal(table) for kind, table in self.tables.items()}

    @cached_property
    def id(self) -> str:
        return batch_id(self.header, self.seals)
