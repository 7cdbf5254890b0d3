"""What needs attention today, as counts."""

from datetime import timedelta

import numpy as np

from fieldkit.audit.closed_years import awaiting_reason, closed_within
from fieldkit.audit.exceptions import field_exceptions
from fieldkit.model.clock import day_number
from fieldkit.model.periods import Period
from fieldkit.programme.due import next_due
from fieldkit.programme.duties import duties
from fieldkit.programme.visual_due import owed_now
from fieldkit.store.site import Site
from fieldkit.views.leaks import chosen_leaks


def attention(site: Site) -> dict[str, int]:
    with site.records() as records:
        leaks, week = chosen_leaks(records), records.today + timedelta(days=7)
        waiting = [leak for leak in leaks if leak.state == "awaiting-recheck"]
        in_time = [leak for leak in leaks if not leak.late and leak.state != "awaiting-recheck"]
        due, ledger = records.once(next_due), records.once(duties)
        closed = closed_within(records, None)
        return {
            "late": len([leak for leak in leaks if leak.late]),
            "repairs": len([leak for leak in in_time if leak.next_deadline and leak.next_deadline <= week]),
            "rechecks": len(waiting),
            "overdue": int(np.count_nonzero(due.late)),
            "due": int(np.count_nonzero(~due.late & (due.day <= day_number(week)))),
            "visual": len(records.once(owed_now)),
            "missed": int(np.count_nonzero(ledger.not_met & ledger.chosen(Period.of(records.today.year)))),
            "restated": len([year for year in closed if awaiting_reason(records, year)]),
            "exceptions": len(field_exceptions(records)),
            "conflicts": len(records.conflicts()),
            "review": records.requests.waiting(),
            "unsent": site.peers.unsent(site.key.device),
        }
