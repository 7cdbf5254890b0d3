"""The records that were set aside as damaged, as they read when they were found."""

from gettext import gettext as _

from fieldkit.audit.unsettled import plausible_time
from fieldkit.display.listing import Listing
from fieldkit.i18n import show
from fieldkit.model.columns import Row
from fieldkit.store.records import Records

_UNSAID = ("tag", "time", "nth", "entity")


def _line(records: Records, row: Row) -> Row:
    values, time = row["values"], plausible_time(row["values"])
    return {
        "kind": row["kind"],
        "tag": values.get("tag"),
        "time": None if time is None else records.clock.when(time),
        "values": ", ".join(f"{name} {show(value)}" for name, value in values.items() if name not in _UNSAID),
    }


def damaged_listing(records: Records) -> Listing:
    rows = []
    for item in (item for item in records.log.set_aside() if item.is_loss):
        origin = records.log.origin(item.by)
        lines = [_line(records, row) for row in item.rows]
        if item.records != len(lines):
            count = "?" if item.records is None else show(item.records - len(lines))
            unlisted = _("Records that are gone, or too many to keep: {count}").format(count=count)
            lines.append({"kind": None, "tag": None, "time": None, "values": unlisted})
        rows += [{"found": records.clock.day(origin.entered), "device": origin.device} | line for line in lines]
    return Listing(["found", "device", "kind", "tag", "time", "values"], rows, labels={"device": _("Device")})
