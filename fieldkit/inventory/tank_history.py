"""A tank and its fittings through one year: as they were from each dated change until the next."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import TypeVar

from fieldkit.model.clock import DAY
from fieldkit.model.inventory_kinds import FITTINGS, TANKS, Fitting, TankRecord
from fieldkit.model.kinds import DatedChange
from fieldkit.model.periods import Period
from fieldkit.model.record import known
from fieldkit.model.schema import Kind
from fieldkit.store.records import Records

Part = TypeVar("Part", TankRecord, Fitting)


@dataclass(frozen=True)
class Stretch:
    period: Period
    tank: TankRecord
    fittings: list[Fitting]
    stock_since: date | None  # the day of the last real change of its stock
    were_typical: bool  # all its fittings were listed from a day, and before that it took the typical ones

    def share_of(self, month: int) -> float:
        """The part of a month that lies in it."""
        whole = Period.around(date(self.period.first.year, month, 1), "monthly")
        days = (min(whole.last, self.period.last) - max(whole.first, self.period.first)).days + 1
        return max(days, 0) / whole.last.day


def _as_on(kind: Kind[Part], row: Part, changes: list[DatedChange], day: date) -> Part:
    in_force = [change for change in changes if change.effective <= day.isoformat()]
    return row.changed(**{change.field: kind[change.field].from_text(change.value) for change in in_force})


def _stock_since(tank: TankRecord, changes: list[DatedChange], day: date) -> date | None:
    stock, since = tank.stock, None
    for change in changes:
        if change.field == "stock" and change.effective <= day.isoformat() and change.value != stock:
            stock, since = change.value or "", date.fromisoformat(change.effective)
    return since


def stretches(records: Records, year: int) -> list[list[Stretch]]:
    """For each tank that was there in some part of the year. A change after `as_of` is not seen."""
    whole, known_until = Period.of(year), (records.as_of or date.max).isoformat()
    changes: dict[tuple[str, str], list[DatedChange]] = defaultdict(list)
    for change in (*records.dated_changes(TANKS), *records.dated_changes(FITTINGS)):
        if change.effective <= known_until:
            changes[change.kind, change.record].append(change)
    every_fitting, found = FITTINGS.records(records.undated(FITTINGS)), list[list[Stretch]]()
    for tank in TANKS.records(records.undated(TANKS)):
        began = max(whole.first, date.fromisoformat(tank.enrolled)) if tank.enrolled else whole.first
        is_removed = tank.removed and tank.removed <= min(known_until, whole.last.isoformat())
        ended = date.fromisoformat(known(tank.removed)) if is_removed else whole.last + DAY
        if began >= ended or (tank.enrolled or "") > known_until:
            continue
        own = changes[TANKS.name, tank.entity]
        fittings = [(row, changes[FITTINGS.name, row.entity]) for row in every_fitting if row.tank == tank.tank]
        days = {date.fromisoformat(change.effective) for some in (own, *(c for _row, c in fittings)) for change in some}
        bounds = sorted({began, ended, *(day for day in days if began < day < ended)})
        parts: list[Stretch] = []
        for first, stop in pairwise(bounds):
            then = [_as_on(FITTINGS, row, some, first) for row, some in fittings]
            fitted = [row for row in then if row.count is not None]
            now, stock_since = _as_on(TANKS, tank, own, first), _stock_since(tank, own, first)
            were_typical = bool(fitted) and not tank.enrolled and all(row.count is None for row, _some in fittings)
            parts.append(Stretch(Period(first, stop - DAY), now, fitted, stock_since, were_typical))
        found.append(parts)
    return found
