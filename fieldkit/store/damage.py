"""The record of rows that were found damaged, and set aside."""

import json
from typing import NamedTuple

from fieldkit.model.columns import Row
from fieldkit.store.decisions import DAMAGE
from fieldkit.store.engine import Conn
from fieldkit.store.tables import scalar
from fieldkit.store.versions import read_edits


class SetAside(NamedTuple):
    batch: str  # the one that was damaged
    by: int  # the number of the batch that says so
    records: int | None  # how many of its records could not be kept; None if the whole batch is gone
    rows: list[Row]  # some of those, as they read when they were found, each with its `kind`
    is_recovered: bool  # a sound copy has come since

    @property
    def is_loss(self) -> bool:
        return self.records != 0 and not self.is_recovered


def set_aside(conn: Conn) -> list[SetAside]:
    return [
        SetAside(
            batch=edit.entity,
            by=edit.batch,
            records=edit.value["records"],
            rows=edit.value["rows"],
            is_recovered=bool(scalar(conn, "SELECT 1 FROM batch WHERE hash = ? AND NOT lost", edit.entity)),
        )
        for edit in sorted(read_edits(conn, DAMAGE), key=lambda edit: (edit.clock, json.dumps(edit.value)))
    ]
