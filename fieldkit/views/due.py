"""Each component's next monitoring."""

from datetime import date

import numpy as np

from fieldkit.display.listing import Listing, Paged
from fieldkit.model.clock import day_number, day_of_number
from fieldkit.model.columns import Row
from fieldkit.programme.due import next_due
from fieldkit.store.records import Records


def due(records: Records, until: date | None = None, unit: str | None = None) -> Listing:
    """The soonest first."""
    found, register = records.once(next_due), records.register
    keep = np.flatnonzero((found.day <= day_number(until or date.max)) & register.in_unit(unit)[found.component])
    order = keep[np.lexsort((register.tag_rank[found.component[keep]], found.day[keep]))]

    def page(start: int, stop: int) -> list[Row]:
        some = order[start:stop]
        tags, units = (register[name].take(found.component[some]).text().tolist() for name in ("tag", "unit"))
        frequencies, reasons = (column.take(some).text().tolist() for column in (found.frequency, found.reason))
        days, lates = map(day_of_number, found.day[some].tolist()), found.late[some].tolist()
        columns = (tags, days, frequencies, reasons, units, lates)
        return [
            {
                "tag": tag,
                "due": day,
                "frequency": frequency or None,
                "reason": reason,
                "unit": unit or None,
                "late": late,
            }
            for tag, day, frequency, reason, unit, late in zip(*columns, strict=True)
        ]

    return Listing(["tag", "unit", "due", "late", "frequency", "reason"], Paged(len(order), page))
