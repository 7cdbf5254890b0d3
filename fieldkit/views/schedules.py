"""The programme's lists: leaks, what is due, the shutdown list, and what needs attention today."""

from datetime import date, timedelta
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Listing, Paged
from fieldkit.i18n import show
from fieldkit.model.clock import day_number, day_of_number
from fieldkit.model.columns import Row
from fieldkit.programme.chronic import chronic_emitters
from fieldkit.programme.due import next_due
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import latest_leak, schedule
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records, holder
from fieldkit.store.site import Site


def leak_rows(records: Records, leaks: list[Leak]) -> list[Row]:
    register, reasons = records.register, dict[object, str]()
    components = np.array([leak.component for leak in leaks], int)
    places = zip(*(register[name].take(components).text().tolist() for name in ("unit", "type")), strict=True)
    rows = []
    for leak, (unit, type_) in zip(leaks, places, strict=True):
        if (case := leak.case) not in reasons:
            reasons[case] = leak.reason
        rows.append(
            {
                "tag": leak.tag, "found": leak.found, "ppm": leak.ppm, "state": leak.state, "start_by": leak.start_by,
                "finish_by": leak.finish_by, "recheck_by": leak.recheck_by, "late": bool(leak.missed),
                "chronic": leak.chronic, "over_range": leak.over_range, "seen_by": leak.seen_by, "unit": unit or None,
                "type": type_, "started": leak.started, "finished": leak.finished, "delay_until": leak.delay_until,
                "delay_reason": leak.delay_reason, "closed": leak.closed, "ppm_after": leak.ppm_after,
                "next_deadline": leak.next_deadline, "missed": leak.missed, "reason": reasons[case],
            }
        )  # fmt: skip
    return rows


def chosen_leaks(records: Records, closed_too: bool = False, unit: str | None = None) -> list[Leak]:
    chosen = records.register.in_unit(unit).tolist()
    return [leak for leak in records.once(schedule).leaks if (closed_too or not leak.closed) and chosen[leak.component]]


def leaks(records: Records, closed_too: bool = False, unit: str | None = None) -> Listing:
    """The repair schedule."""
    columns = ["tag", "found", "ppm", "state", "start_by", "finish_by", "recheck_by", "late", "chronic", "reason"]
    return Listing(columns, leak_rows(records, chosen_leaks(records, closed_too, unit)))


def deadlines_text(leak: Leak) -> str:
    if leak.closed:
        return _("Leak closed on {day}.").format(day=show(leak.closed))
    if leak.state == "awaiting-recheck":
        return _("Re-check by {day}.").format(day=show(leak.recheck_by))
    dates = {"start": show(leak.excused(leak.start_by)), "finish": show(leak.excused(leak.finish_by))}
    return (_("Finish by {finish}.") if leak.started else _("Start by {start}, finish by {finish}.")).format(**dates)


def due(records: Records, until: date | None = None, unit: str | None = None) -> Listing:
    """Each component's next monitoring, the soonest first."""
    found, register = records.once(next_due), records.register
    keep = np.flatnonzero((found.day <= day_number(until or date.max)) & register.in_unit(unit)[found.component])
    order = keep[np.lexsort((register.tag_rank[found.component[keep]], found.day[keep]))]

    def page(start: int, stop: int) -> list[Row]:
        some = order[start:stop]
        tags, units = (register[name].take(found.component[some]).text().tolist() for name in ("tag", "unit"))
        frequencies, reasons = (column.take(some).text().tolist() for column in (found.frequency, found.reason))
        return [
            {
                "tag": tag,
                "due": day,
                "frequency": frequency or None,
                "reason": reason,
                "unit": unit or None,
                "late": day < records.today,
            }
            for tag, day, frequency, reason, unit in zip(
                tags, map(day_of_number, found.day[some].tolist()), frequencies, reasons, units, strict=True
            )
        ]

    return Listing(["tag", "unit", "due", "late", "frequency", "reason"], Paged(len(order), page))


def shutdown_list(records: Records, unit: str | None = None) -> Listing:
    """What waits for each unit's next shutdown: delayed repairs and chronic emitters."""
    plant, register = records.once(Plant), records.register
    why = {
        c: _("chronic emitter: replace it ({days})").format(days=show(days))
        for c, days in records.once(chronic_emitters).items()
    }
    for leak in chosen_leaks(records):
        if leak.delay_until:
            delayed = _("delayed until {day}: {reason}").format(day=show(leak.delay_until), reason=leak.delay_reason)
            why[leak.component] = "; ".join(filter(None, (delayed, why.get(leak.component))))
    rows = []
    for row, reason in zip(register.rows(np.array(list(why), int)), why.values(), strict=True):
        shutdown = plant.unit(row["unit"], records.today).get("next_shutdown")
        place = {name: row[name] for name in ("unit", "tag", "type", "location")}
        rows += [place | {"next_shutdown": shutdown and date.fromisoformat(shutdown), "reason": reason}] * (
            unit in (None, row["unit"])
        )
    rows.sort(key=lambda row: (row["unit"] or "", row["tag"]))
    return Listing(["unit", "next_shutdown", "tag", "type", "location", "reason"], rows)


def attention(records: Records) -> dict[str, int]:
    """The home screen's counts."""
    from fieldkit.audit.register import field_exceptions
    from fieldkit.store.conflicts import conflicts

    open_, days, today = chosen_leaks(records), records.once(next_due).day, records.today
    week = today + timedelta(days=7)
    return {
        "late": sum(leak.late for leak in open_),
        "repairs": sum(
            not x.late and x.state != "awaiting-recheck" and (x.next_deadline or date.max) <= week for x in open_
        ),
        "rechecks": sum(leak.state == "awaiting-recheck" for leak in open_),
        "overdue": int((days < day_number(today)).sum()),
        "due": int(((days >= day_number(today)) & (days <= day_number(week))).sum()),
        "exceptions": len(field_exceptions(records)),
        "conflicts": len(conflicts(records.conn)),
    }


def standing(site: Site, tag: str) -> str:
    """Where a component's latest leak stands, in a sentence."""
    with site.records(only=[holder(site.conn, tag)]) as records:
        leak = latest_leak(records)
    return deadlines_text(leak) if leak else _("It has no leak.")
