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
    rows: list[Row]  # those that were there, each as its `kind` and its `values` when it was found
    kept: str | None  # the batch in which its sound rows were entered again
    is_recovered: bool  # a sound copy has come since

    @property
    def is_loss(self) -> bool:
        return self.records != 0 and not self.is_recovered


def is_on_record(conn: Conn, batch: str) -> bool:
    return bool(scalar(conn, "SELECT 1 FROM rec_edits WHERE kind = ? AND entity = ?", DAMAGE, batch))


def originals(conn: Conn) -> dict[str, str]:
    """For each batch of rows that were entered again, the damaged one that they came from."""
    return {item.kept: item.batch for item in set_aside(conn) if item.kept}


def set_aside(conn: Conn) -> list[SetAside]:
    return [
        SetAside(
            batch=edit.entity,
            by=edit.batch,
            records=edit.value["records"],
            rows=edit.value["rows"],
            kept=edit.value.get("kept"),
            is_recovered=bool(scalar(conn, "SELECT 1 FROM batch WHERE hash = ? AND NOT lost", edit.entity)),
        )
        for edit in sorted(read_edits(conn, DAMAGE), key=lambda edit: (edit.clock, json.dumps(edit.value)))
    ]
