"""The reports issued, and what has changed since one was."""

import json
from datetime import date
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.listing import Listing
from fieldkit.display.values import displayed_record
from fieldkit.errors import FieldkitError
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Row
from fieldkit.model.kinds import DATED_CHANGES, EDITS, REPORTS
from fieldkit.model.schema import AnyKind
from fieldkit.store.records import Records
from sync.files import file_hash

_NO_BEARING = ("files", "reports", "routes", "devices", "mappings", "closings")


def issued(records: Records) -> Listing:
    reports = sorted(records.all(REPORTS), key=lambda report: report.time)
    rows = [displayed_record(REPORTS, report, records.clock) for report in reports]
    return Listing(["time", "name", "first", "last", "digest"], rows, REPORTS)


def _name(kind: AnyKind, row: Row) -> str | None:
    """Whom a row of any kind is about. A survey of a whole unit has no tag, and goes by the unit."""
    if kind.subject:
        return row[kind.subject] or row.get("unit")
    return row.get("subject") or row.get("tag") or (row.get("record") or row["entity"]).removesuffix("#0")[:40]


def changed_since(records: Records, path: Path) -> tuple[Row, Listing]:
    """The record of this file's issue, and the records that have come since and bear on its period."""
    found = records.all(REPORTS, file=file_hash(path))
    if not found:
        message = _("{file} is not a report that this site issued, or it has been altered.")
        raise FieldkitError(message.format(file=path.name))
    report, rows = found[0], []
    # There is no first day: a reading from before the period carries its rate into it.
    end = records.clock.start(date.fromisoformat(report.last) + DAY)
    for kind, row in records.log.rows_since(json.loads(report.heads), but=_NO_BEARING):
        time = row.get("time") or row.get("started") or row.get("start")
        if kind is DATED_CHANGES:
            time = records.clock.undated(date.fromisoformat(row["effective"]))
        about = row["kind"] if kind is EDITS else kind.name
        if (time or 0) < end and about not in _NO_BEARING:
            rows.append(
                {
                    "kind": about,
                    "what": _("changed") if kind is EDITS else _("added"),
                    "name": _name(kind, row),
                    "time": time and records.clock.when(time),
                    "reason": row.get("reason"),
                }
            )
    return displayed_record(REPORTS, report, records.clock), Listing(["kind", "what", "name", "time", "reason"], rows)
