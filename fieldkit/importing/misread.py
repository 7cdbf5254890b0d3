"""Rows that an earlier import of the sheet stored with other values, which must not be counted twice.

Release 1 misread some cells. `Parsed.former` has what it took them for, and a stored record that has those values is
the same row. It is left as it is and listed, or with --correct it is mended.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fieldkit.model.columns import Array, Row, Table, is_null
from fieldkit.model.schema import AnyKind
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records
from sync.batch import length


class Misread(NamedTuple):
    place: int  # in the sheet's table
    stored: Row
    now: Row


@dataclass
class Again:
    """One table of a sheet against the site. `sources` are the names under which its file was imported before."""

    records: Records
    kind: AnyKind
    table: Table  # what to store, once it is settled
    former: Table
    sources: Collection[str]
    is_campaign: bool = False  # one reading is in many contractors' sheets, each with other columns
    has_merges: bool = False
    doubled: list[Row] = field(default_factory=list)  # stored for the lower rows of merged cells
    misread: list[Misread] = field(default_factory=list)
    by_hand: list[Misread] = field(default_factory=list)  # misread too, but a person has corrected them since

    def is_from_this_file(self, number: int) -> bool:
        return bool(self.sources) and self.records.log.origin(batch_of(number)).source in self.sources

    def read_otherwise(self, names: Collection[str]) -> Array:
        """The rows that release 1 read otherwise, in any of these fields."""
        changed = np.zeros(length(self.table), bool)
        for name in self.former.keys() & names:
            then = self.former[name]
            now = self.table.get(name, self.kind[name].nulls(len(then)))
            changed |= (then != now) & ~(is_null(then) & is_null(now))
        return changed
