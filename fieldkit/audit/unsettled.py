"""Records that the results leave out for now: those that are set aside as damaged, held, or waiting for review."""

from collections.abc import Iterator
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.i18n import show
from fieldkit.model.columns import Row, Table, take
from fieldkit.store.damage import SetAside
from fieldkit.store.records import Records
from fieldkit.store.requests import WAITING

_ROWS_NAMED = 3
_PLAUSIBLE_TIMES = range(2**33)


def plausible_time(values: Row) -> float | None:
    """Any value of a damaged row may be nonsense."""
    time = values.get("time", values.get("started"))
    return time if isinstance(time, float) and int(time) in _PLAUSIBLE_TIMES else None


def _day(records: Records, values: Row) -> date | None:
    time = plausible_time(values)
    return None if time is None else records.clock.day(time)


def _as_found(records: Records, item: SetAside) -> str:
    told = []
    for row in item.rows[:_ROWS_NAMED]:
        values = row["values"]
        ppm = f"{show(values['ppm'])} ppm" if "ppm" in values else None
        whose = values.get("tag") or values.get("subject") or values.get("entity") or row["kind"]
        told.append(" ".join(filter(None, (str(whose)[:40], show(_day(records, values)), ppm))))
    return "; ".join([*told, "…"] if (item.records or 0) > len(told) else told)


def set_aside(scope: Scope) -> Iterator[Finding]:
    """They bear on every period up to the day on which they were found, since their own dates cannot be trusted."""
    records = scope.records
    text = _("Device {group} found records damaged, and set them aside: {count} ({when}). They read: {rows}.")
    for item in records.log.set_aside():
        origin = records.log.origin(item.by)
        found = records.clock.day(origin.entered)
        if not item.is_loss or (scope.period and scope.period.first > found):
            continue
        if item.records is None:
            gone = _("Device {group} found that a batch of records is gone ({when}). What it held is not known.")
            yield from gather("set-aside", [Case(origin.device, [], found)], gone, key=item.batch)
        else:
            tags = [str(row["values"]["tag"]) for row in item.rows if "tag" in row["values"]]
            cases = [Case(origin.device, tags, found, count=item.records)]
            yield from gather("set-aside", cases, text, key=item.batch, rows=_as_found(records, item))


def highest(readings: Table) -> str:
    measured = readings["ppm"][~np.isnan(readings["ppm"])]
    return f"{show(float(measured.max()))} ppm" if len(measured) else "—"


def unregistered(scope: Scope) -> Iterator[Finding]:
    """With no component they have no threshold, so it cannot be said whether they leak."""
    records, found = scope.records, scope.records.requests.unregistered()
    days = [records.clock.day(time) for time in found["time"].tolist()]
    chosen = np.array([day <= records.today and (not scope.period or day in scope.period) for day in days], bool)
    cases = [Case("", [tag], day) for tag, day, is_in in zip(found["tag"].tolist(), days, chosen, strict=True) if is_in]
    text = _(
        "Readings that are in no result, since their components wait for review, were declined or are held:"
        " {count} ({when}). The highest is {highest}."
    )
    yield from gather("unregistered", cases, text, highest=highest(take(found, chosen)))


def held(scope: Scope) -> Iterator[Finding]:
    peers = scope.records.peers
    text = _("Records of device {group} are held, and do not count: {count}.")
    for device, count in sorted(peers.held_records().items()):
        yield from gather("held", [Case(peers.label(device), [], count=count)], text, key=str(count))


def awaiting_review(scope: Scope) -> Iterator[Finding]:
    records, cases = scope.records, []
    for request in records.requests.all() if records.requests.waiting() else ():
        origin = records.log.origin(request.number)
        if request.state == WAITING:
            cases.append(Case(origin.device, [], records.clock.day(origin.entered)))
    text = _("Changes from device {group} wait for review, and do not count yet: {count} ({when}).")
    yield from gather("unreviewed", cases, text, key=str(len(cases)))
