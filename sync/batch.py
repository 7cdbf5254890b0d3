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


def seal(table: Table) -> tuple[int, str]:
    digest = hashlib.sha256()
    for name in sorted(table):
        if form := column_bytes(table[name]):
            digest.update(canonical([name, form[0], len(form[1])]))
            digest.update(form[1])
    return length(table), digest.hexdigest()


def batch_id(header: Header, seals: Seals) -> str:
    return hashlib.sha256(canonical({**header._asdict(), "seals": seals})).hexdigest()


@dataclass
class Batch:
    header: Header
    tables: dict[str, Table]

    @cached_property
    def seals(self) -> Seals:
        return {kind: seal(table) for kind, table in self.tables.items()}

    @cached_property
    def id(self) -> str:
        return batch_id(self.header, self.seals)
