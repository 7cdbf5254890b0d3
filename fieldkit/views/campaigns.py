"""The campaigns that readings name."""

from collections import defaultdict
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Listing
from fieldkit.model.clock import surely_after
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import READINGS, Repair
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import has_result
from fieldkit.store.records import Records


def repairs_with_no_leak(records: Records) -> dict[int, list[Repair]]:
    """By the id of the last reading before each. Contractors also tighten what reads under the threshold."""
    found = records.once(schedule)
    of_leaks = {repair.entity for leak in found.leaks for repair in leak.repairs}
    facts, by_reading = records.facts(READINGS, ["ppm"]), defaultdict(list)
    facts = facts.take(np.lexsort((facts["ppm"], facts["time"], facts["component"])))
    for component, repair in records.repairs():
        if repair.started is not None and repair.entity not in of_leaks:
            own = slice(*np.searchsorted(facts["component"], [component, component + 1]))
            before = facts["id"][own][~surely_after(facts["time"][own], np.full(1, repair.started))]
            if len(before):
                by_reading[int(before[-1])].append(repair)
    return dict(by_reading)


def campaign_listing(records: Records) -> Listing:
    """A leak counts for the campaign whose reading found it, and so do its repairs. Re-checks are readings too."""
    facts, rows = records.facts(READINGS, ["campaign", "ppm", "sensory"]), list[Row]()
    facts = facts.take(facts["campaign"] != 0)
    names = facts.coded("campaign")
    for code in np.unique(names.codes).tolist():
        own, found = facts.take(names.codes == code), records.once(schedule)
        is_read, is_recheck = has_result(own), np.isin(own["id"], list(found.rechecks))
        first = own.take(is_read & ~is_recheck)
        points = set(zip(first["component"].tolist(), first["time"].tolist(), strict=True))
        leaks = [leak for leak in found.leaks if (leak.component, leak.time) in points]
        other_repairs = records.once(repairs_with_no_leak)
        rows.append(
            {
                "campaign": names.words[code],
                "first": records.clock.day(own["time"].min()),
                "last": records.clock.day(own["time"].max()),
                "components": len(np.unique(own["component"])),
                "readings": int(is_read.sum()),
                "not_read": int((~is_read).sum()),
                "leaks": len(leaks),
                "repairs": sum(len(leak.repairs) for leak in leaks)
                + sum(len(other_repairs.get(n, ())) for n in own["id"].tolist()),
                "rechecks": int(is_recheck.sum()),
            }
        )
    labels = {
        "first": _("From"),
        "last": _("To"),
        "not_read": _("Not read"),
        "leaks": _("Leaks"),
        "repairs": _("Repairs"),
        "rechecks": _("Re-checks"),
    }
    columns = ["campaign", "first", "last", "components", "readings", "not_read", "leaks", "repairs", "rechecks"]
    return Listing(columns, sorted(rows, key=lambda row: (row["first"], row["campaign"])), labels=labels)
