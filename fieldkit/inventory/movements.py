"""What went through a tank in each month, and what it held in the months between."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from gettext import gettext as _
from typing import NamedTuple

from fieldkit.errors import FieldkitError
from fieldkit.inventory.tank import Tank
from fieldkit.inventory.tank_history import Stretch
from fieldkit.model.inventory_kinds import Movement

MONTHS = range(1, 13)
Identity = Callable[[str], str]  # one word for all the names of a stock


class Content(NamedTuple):
    month: int
    stock: str
    throughput_m3: float
    share: float  # of the month


def _is_same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-6)


def _overlaps(first: Movement, second: Movement) -> bool:
    return None in (first.month, second.month) or first.month == second.month


def _own_stocks(row: Movement, parts: list[Stretch]) -> set[str]:
    return {part.tank.stock for part in parts if not row.month or part.share_of(row.month)}


def once_each(rows: list[Movement], parts: list[Stretch], identity: Identity, warnings: set[str]) -> list[Movement]:
    """A movement is known by its stock too, so one that is imported again with its stock named is stored twice."""
    named: list[Movement] = []
    for row in (row for row in rows if row.stock):
        twins = [
            other
            for other in named
            if other.month == row.month and identity(other.stock or "") == identity(row.stock or "")
        ]
        if any(_is_same(twin.throughput_m3, row.throughput_m3) for twin in twins):
            continue
        if twins:
            warnings.add(
                _("two movements give one stock under two names, and both count. If they are one, void the other")
            )
        named.append(row)
    kept = list(named)
    for row in (row for row in rows if not row.stock):
        beside = [other for other in named if row.month in (None, other.month)]
        own = set(map(identity, _own_stocks(row, parts)))
        if beside and _is_same(sum(other.throughput_m3 for other in beside), row.throughput_m3):
            continue
        if same := [other for other in beside if other.month == row.month and identity(other.stock or "") in own]:
            if not _is_same(same[0].throughput_m3, row.throughput_m3):
                warnings.add(
                    _("a movement is given with its stock and without, in two amounts. The one with it counts")
                )
            continue
        if any(_overlaps(row, other) for other in named):
            warnings.add(_("a movement with no stock counts beside those that name one. If it repeats them, void it"))
        kept.append(row)
    return kept


def while_present(rows: list[Movement], parts: list[Stretch]) -> list[Movement]:
    """What moved through a tank that came or went during the year moved while it was there, and so at a higher rate."""
    present = {month: sum(part.share_of(month) for part in parts) for month in MONTHS}
    if any(row.month and row.throughput_m3 and not present[row.month] for row in rows):
        raise FieldkitError(
            _("it has movements before it was enrolled, or after it was removed. Correct them, or that date")
        )
    shares = [present[row.month] if row.month else sum(present.values()) / len(MONTHS) for row in rows]
    return [
        row.changed(throughput_m3=row.throughput_m3 / share) for row, share in zip(rows, shares, strict=True) if share
    ]


def says_what_it_held(row: Movement) -> bool:
    """A month with no stock and no throughput is an idle one."""
    return bool(row.stock or row.throughput_m3)


def _shares(volumes: Mapping[str, float]) -> dict[str, float]:
    total = sum(volumes.values())
    return {name: volume / total if total else 1 / len(volumes) for name, volume in volumes.items()}


def held_at_new_year(earlier: list[Movement], part: Stretch) -> dict[str, float]:
    """What its last movements of earlier years left in it, by share; unless its stock has had a dated change since."""
    own = part.tank.stock
    if not earlier:
        return {own: 1}
    last_month = max(row.month or MONTHS[-1] for row in earlier)
    rows = [row for row in earlier if row.month in (None, last_month)]
    if part.stock_since and part.stock_since >= date(rows[0].year, max(row.month or 1 for row in rows), 1):
        return {own: 1}
    return _shares(_in_month(rows, last_month, own))


def _in_month(rows: list[Movement], month: int, own_stock: str) -> dict[str, float]:
    moved: dict[str, float] = defaultdict(float)
    for row in rows:
        if row.month in (None, month) and says_what_it_held(row):
            moved[row.stock or own_stock] += row.throughput_m3 / (1 if row.month else 12)
    return moved


def contents(tank: Tank, part: Stretch, rows: list[Movement], held: dict[str, float]) -> list[Content]:
    """With no movement the tank holds what it last held, until a dated change of stock. `held` is at the new year."""
    year, own = part.period.first.year, tank["stock"]
    if list(held) != [own] and not any(row.month in (None, 1) for row in rows):
        tank.assume("stock", ", ".join(held))
    if not rows:
        # Buried and variable-space tanks have no standing loss, so their estimate needs a throughput.
        volume = tank["throughput_m3"] if tank.kind in ("buried", "variable") else tank.record.throughput_m3 or 0
        return [Content(month, name, volume * share / 12, share) for month in MONTHS for name, share in held.items()]
    monthly = {row.stock or own for row in rows if row.month}
    if any(not row.month and (row.stock or own) in monthly for row in rows):
        raise FieldkitError(_("its movements give one stock both by month and for the year. Keep one"))
    restocked = part.stock_since.month if part.stock_since and part.stock_since.year == year else None
    found = []
    for month in MONTHS:
        if restocked in (month - 1, month):
            held = {own: 1}
        is_unnamed = any(not row.stock and row.throughput_m3 and row.month in (None, month) for row in rows)
        if is_unnamed and own not in held and part.share_of(month):
            message = _("a movement with no stock counts as the tank's own, though it last held another. Name it")
            tank.warnings.add(message)
        moved = _in_month(rows, month, own)
        held = _shares(moved) if moved else held
        found += [Content(month, name, moved.get(name, 0), share) for name, share in held.items()]
    return found
