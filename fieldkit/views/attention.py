"""What needs attention today, as counts."""

from datetime import timedelta

import numpy as np

from fieldkit.audit.exceptions import field_exceptions
from fieldkit.model.clock import day_number
from fieldkit.programme.due import next_due
from fieldkit.store.site import Site
from fieldkit.views.leaks import chosen_leaks


def attention(site: Site) -> dict[str, int]:
    with site.records() as records:
        leaks, week = chosen_leaks(records), records.today + timedelta(days=7)
        waiting = [leak for leak in leaks if leak.state == "awaiting-recheck"]
        in_time = [leak for leak in leaks if not leak.late and leak.state != "awaiting-recheck"]
        days, today = records.once(next_due).day, day_number(records.today)
        return {
            "late": len([leak for leak in leaks if leak.late]),
            "repairs": len([leak for leak in in_time if leak.next_deadline and leak.next_deadline <= week]),
            "rechecks": len(waiting),
            "overdue": int(np.count_nonzero(days < today)),
            "due": int(np.count_nonzero((days >= today) & (days <= day_number(week)))),
            "exceptions": len(field_exceptions(records)),
            "conflicts": len(records.conflicts()),
            "unsent": site.peers.unsent(site.key.device),
        }
