"""The repair schedule, a leak's deadlines in words, and the shutdown list."""

from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Line, Listing
from fieldkit.i18n import show
from fieldkit.model.columns import Row
from fieldkit.programme.chronic import chronic_emitters
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import latest_leak, schedule
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def leak_rows(records: Records, leaks: list[Leak]) -> list[Row]:
    register, reasons = records.register, dict[object, str]()
    components = np.array([leak.component for leak in leaks], int)
    units, types = (register[name].take(components).text().tolist() for name in ("unit", "type"))
    rows: list[Row] = []
    for leak, unit, type_ in zip(leaks, units, types, strict=True):
        if (case := leak.case) not in reasons:
            reasons[case] = leak.reason
        cells = {
            "tag": leak.tag,
            "found": leak.found,
            "ppm": leak.ppm,
            "state": leak.state,
            "start_by": leak.start_by,
            "finish_by": leak.finish_by,
            "recheck_by": leak.recheck_by,
            "late": leak.late,
            "chronic": leak.chronic,
            "over_range": leak.over_range,
            "seen_by": leak.seen_by,
            "unit": unit or None,
            "type": type_,
            "started": leak.started,
            "finished": leak.finished,
            "delay_until": leak.delay_until,
            "delay_reason": leak.delay_reason,
            "closed": leak.closed,
            "ppm_after": leak.ppm_after,
            "next_deadline": leak.next_deadline,
            "missed": leak.missed,
            "reason": reasons[case],
        }
        rows.append(Line(leak, cells))
    return rows


def chosen_leaks(records: Records, closed_too: bool = False, unit: str | None = None) -> list[Leak]:
    chosen = records.register.in_unit(unit).tolist()
    return [leak for leak in records.once(schedule).leaks if (closed_too or not leak.closed) and chosen[leak.component]]


def leak_listing(records: Records, leaks: list[Leak]) -> Listing:
    columns = ["tag", "found", "ppm", "state", "start_by", "finish_by", "recheck_by", "late", "chronic", "reason"]
    return Listing(columns, leak_rows(records, leaks))


def repair_schedule(records: Records, closed_too: bool = False, unit: str | None = None) -> Listing:
    """By the day found."""
    return leak_listing(records, chosen_leaks(records, closed_too, unit))


def by_deadline(leaks: list[Leak]) -> list[Leak]:
    """The nearest deadline first, then the closed ones."""
    return sorted(leaks, key=lambda leak: (bool(leak.closed), leak.next_deadline or leak.closed))


def deadlines_text(leak: Leak) -> str:
    if leak.closed:
        return _("Leak closed on {day}.").format(day=show(leak.closed))
    if leak.state == "awaiting-recheck":
        return _("Re-check by {day}.").format(day=show(leak.recheck_by))
    dates = {"start": show(leak.excused(leak.start_by)), "finish": show(leak.excused(leak.finish_by))}
    return (_("Finish by {finish}.") if leak.started else _("Start by {start}, finish by {finish}.")).format(**dates)


def shutdown_list(records: Records, unit: str | None = None) -> Listing:
    """What waits for each unit's next shutdown: delayed repairs and chronic emitters."""
    why = {
        component: _("chronic emitter: replace it ({days})").format(days=show(days))
        for component, days in records.once(chronic_emitters).items()
    }
    for leak in chosen_leaks(records):
        if leak.delay_until:
            delayed = _("delayed until {day}: {reason}").format(day=show(leak.delay_until), reason=leak.delay_reason)
            why[leak.component] = "; ".join(filter(None, (delayed, why.get(leak.component))))
    waiting = zip(records.register.components(np.array(list(why), int)), why.values(), strict=True)
    rows = []
    for component, reason in sorted(waiting, key=lambda pair: (pair[0].unit or "", pair[0].tag)):
        if unit in (None, component.unit):
            shutdown = records.once(Plant).unit(component.unit or "", records.today).next_shutdown
            rows.append(
                {
                    "unit": component.unit,
                    "tag": component.tag,
                    "type": component.type,
                    "location": component.location,
                    "next_shutdown": date.fromisoformat(shutdown) if shutdown else None,
                    "reason": reason,
                }
            )
    return Listing(["unit", "next_shutdown", "tag", "type", "location", "reason"], rows)


def standing(site: Site, tag: str) -> str:
    """Where a component's latest leak stands, in a sentence."""
    with site.records(only=[site.census.holder(tag)]) as records:
        leak = latest_leak(records)
    return deadlines_text(leak) if leak else _("It has no leak.")
