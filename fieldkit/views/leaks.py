"""The repair schedule, a leak's deadlines in words, and the shutdown list."""

from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Line, Listing
from fieldkit.i18n import show
from fieldkit.model.columns import Row
from fieldkit.programme.follow_ups import follow_ups
from fieldkit.programme.grounds import FAULTS
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import latest_leak, schedule
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def leak_rows(records: Records, leaks: list[Leak]) -> list[Row]:
    when_found, reasons = np.array([leak.state_found for leak in leaks], int), dict[object, str]()
    units, types = (records.states[name].take(when_found).text().tolist() for name in ("unit", "type"))
    rows: list[Row] = []
    for leak, unit, type_ in zip(leaks, units, types, strict=True):
        if (case := leak.case) not in reasons:
            reasons[case] = leak.reason
        delay, granted = leak.delay, leak.granted_by(date.max)
        cells = {
            "tag": leak.tag,
            "found": leak.found,
            "ppm": leak.ppm,
            "state": leak.state,
            "start_by": leak.start_by if leak.owes_start else None,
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
            "delay_until": delay and delay.until,
            "delay_reason": delay and delay.reason,
            "closed": leak.closed,
            "ppm_after": leak.ppm_after,
            "next_deadline": leak.next_deadline,
            "missed": leak.missed,
            "reason": reasons[case],
            "delay_decided": delay and delay.decided,
            "delay_entered": delay and delay.entered,
            "delay_ground": granted.rule.ground if granted and granted.rule else delay and delay.ground,
            "delay_approver": delay and delay.approver,
            "delay_ends": granted and granted.until,
        }
        rows.append(Line(leak, cells))
    return rows


def chosen_leaks(records: Records, closed_too: bool = False, unit: str | None = None) -> list[Leak]:
    """A leak stays with the unit in which it was found."""
    chosen, leaks = records.states.in_unit(unit).tolist(), records.once(schedule).leaks
    return [leak for leak in leaks if (closed_too or not leak.closed) and chosen[leak.state_found]]


def leak_listing(records: Records, leaks: list[Leak]) -> Listing:
    columns = ["tag", "found", "ppm", "state", "start_by", "finish_by", "recheck_by", "late", "chronic", "reason"]
    return Listing(columns, leak_rows(records, leaks))


def repair_schedule(records: Records, closed_too: bool = False, unit: str | None = None) -> Listing:
    """By the day found."""
    return leak_listing(records, chosen_leaks(records, closed_too, unit))


def _urgency(leak: Leak) -> tuple[bool, date]:
    """A leak that is itself a violation is due at once. Any other with no deadline can wait."""
    undated = leak.found if leak.standard.equipment.is_limit else date.max
    return bool(leak.closed), leak.next_deadline or leak.closed or undated


def by_deadline(leaks: list[Leak]) -> list[Leak]:
    """The nearest deadline first, then the closed ones."""
    return sorted(leaks, key=_urgency)


def deadlines_text(leak: Leak) -> str:
    if leak.closed:
        return _("Leak closed on {day}.").format(day=show(leak.closed))
    if not leak.owes_repair:
        return _("No deadline: {why}.").format(why=leak.clocks)
    if leak.state == "awaiting-recheck":
        return _("Re-check by {day}.").format(day=show(leak.recheck_by)) if leak.recheck_by else _("Re-check it.")
    dates = {"start": show(leak.start.due), "finish": show(leak.finish.due)}
    must_start = leak.owes_start and not leak.started
    return (_("Start by {start}, finish by {finish}.") if must_start else _("Finish by {finish}.")).format(**dates)


def shutdown_list(records: Records, unit: str | None = None) -> Listing:
    """What waits for each unit's next shutdown: delayed repairs and chronic emitters."""
    why = {
        component: _("chronic emitter: replace it ({days})").format(days=show(days))
        for component, days in records.once(schedule).chronic.items()
    }
    for leak in chosen_leaks(records):
        if leak.delays:  # even one decided too late to move a deadline says what the repair waits for
            why[leak.component] = "; ".join(filter(None, (leak.allowances[-1].text, why.get(leak.component))))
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


def waiting_for(records: Records) -> list[str]:
    """For records narrowed to one component: what its signs of a leak, and its events, still call for."""
    owed = [item for item in records.once(follow_ups) if not item.deadline.done and not item.deadline.lapsed]
    return [_("Due by {day}: {what}.").format(day=show(item.deadline.due), what=item.reason) for item in owed]


def standing(site: Site, tag: str) -> str:
    """Where a component's latest leak stands, in a sentence."""
    with site.records(only=[site.census.holder(tag)]) as records:
        leak, waiting = latest_leak(records), waiting_for(records)
    if waiting and (leak is None or leak.closed):
        return " ".join(waiting)
    if leak is None:
        return _("It has no leak.")
    if leak.allowances and (fault := leak.allowances[-1].fault) and not leak.closed:
        return f"{deadlines_text(leak)} " + _("The delay moves no date, since {why}.").format(why=_(FAULTS[fault]))
    decided = leak.delays[-1].decided if leak.delays else None
    if decided and leak.late and leak.state != "awaiting-recheck" and (leak.next_deadline or date.max) < decided:
        return f"{deadlines_text(leak)} {_('It is late: a delay moves only a date that had not passed when decided.')}"
    return deadlines_text(leak)
