"""When each delay was decided, and which leak it belongs to."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date

from fieldkit.model.ldar_kinds import REPAIRS, Repair
from fieldkit.programme.duty import RECHECK
from fieldkit.programme.grounds import Delay
from fieldkit.programme.leak import Leak
from fieldkit.store.records import Records
from fieldkit.store.revisions import Entry

_FIELDS = ("delay_until", "delay_reason", "delay_decided", "delay_ground", "delay_approver")


@dataclass(frozen=True)
class Placed:
    """A delay and its leak. `rivals` are the other leaks that a delay with no day of decision would have fitted."""

    component: int
    delay: Delay
    leak: Leak | None
    rivals: list[Leak] = field(default_factory=list)


def _decisions(records: Records, repair: Repair, entries: list[Entry]) -> list[Delay]:
    """A row shows one delay, but can have been given several in turn. Putting off its end is a new decision."""
    found, values = list[Delay](), dict[str, str | None]()
    for entry in entries:
        values |= entry.values
        if not (text := values.get("delay_until")):
            found = []
            continue
        until, entered = date.fromisoformat(text), records.clock.day(records.log.origin(entry.batch).entered)
        reason, last = values.get("delay_reason") or "", found[-1] if found else None
        ground, approver = values.get("delay_ground"), values.get("delay_approver")
        delay = Delay(
            until=until,
            reason=reason,
            ground=ground,
            approver=approver,
            decided=None,
            entered=entered,
            clock=entry.clock,
            repair=repair,
        )
        if stated := entry.values.get("delay_decided"):
            # It corrects the decision with this end, and any that is not earlier than its own day.
            day = date.fromisoformat(stated)
            found = [other for other in found if other.until != until and (other.decided or date.min) < day]
            found.append(replace(delay, decided=day))
        elif not last:
            found.append(replace(delay, decided=entered if entry.by_hand else None))
        elif until == last.until:
            found[-1] = replace(last, reason=reason, ground=ground, approver=approver)
        elif until < last.until or not (last.decided or entry.by_hand):
            found[-1] = replace(delay, decided=last.decided)
        else:
            found.append(replace(delay, decided=entered))
    return found


def _order(delay: Delay) -> tuple[date, int, int, str]:
    """Of two decisions on one day, the later entry stands; of two in one sheet, the shorter."""
    if delay.decided:
        return delay.decided, delay.clock, -delay.until.toordinal(), delay.repair.entity
    return date.min, 0, delay.until.toordinal(), delay.repair.entity


def decided_delays(records: Records, repairs: list[tuple[int, Repair]]) -> dict[int, list[Delay]]:
    """By component, in the order of their decisions. Those with no such day come first, the longest of them last."""
    rows = [(component, repair) for component, repair in repairs if repair.delay_until]
    if not rows:
        return {}
    entries = records.revisions.entries(REPAIRS, _FIELDS, [repair.entity for _component, repair in rows])
    found = [
        (component, delay)
        for component, repair in rows
        for delay in _decisions(records, repair, entries[repair.entity])
    ]
    dated = {(component, delay.until) for component, delay in found if delay.decided}
    by_component = defaultdict(list)
    for component, delay in sorted(found, key=lambda pair: _order(pair[1])):
        # A sheet that repeats a delay without its day must not turn a late decision into a timely one.
        is_repeat = not delay.decided and (component, delay.until) in dated
        if not is_repeat and (delay.decided or date.min) <= records.today:
            by_component[component].append(delay)
    return by_component


def open_on(leaks: list[Leak], day: date) -> Leak | None:
    """The last of a component's leaks that was open at some time on the day."""
    return next((leak for leak in reversed(leaks) if leak.found <= day <= (leak.closed or date.max)), None)


def _repaired_by(leaks: list[Leak], repair: Repair) -> Leak | None:
    return next((leak for leak in leaks if any(own.entity == repair.entity for own in leak.repairs)), None)


def _by_fit(component: int, delay: Delay, leaks: list[Leak]) -> Placed:
    """The earliest leak that would otherwise be late, unless it was closed in an earlier year; else the last found."""
    found = [leak for leak in leaks if leak.found <= delay.until]
    needing = [
        leak
        for leak in found
        if set(leak.missed) - {RECHECK} and (not leak.closed or leak.closed.year >= delay.until.year)
    ]
    if needing:
        return Placed(component, delay, needing[0], needing[1:])
    return Placed(component, delay, found[-1] if found else None)


def place_delays(
    component: int, delays: list[Delay], leaks: list[Leak], by_now: dict[str, Placed], judge: Callable[[Leak], None]
) -> list[Placed]:
    """Give each delay to its leak. Where the records look back, `by_now` says whose the undated ones are."""
    placed, unplaced = [], []
    for delay in delays:
        if delay.decided:
            placed.append(Placed(component, delay, open_on(leaks, delay.decided)))
        elif later := by_now.get(delay.repair.entity):
            own = [leak for leak in leaks if later.leak and leak.time == later.leak.time]
            placed += [Placed(component, delay, leak, later.rivals) for leak in own]
        elif owner := _repaired_by(leaks, delay.repair):
            placed.append(Placed(component, delay, owner))
        else:
            unplaced.append(delay)

    def hand_over(item: Placed) -> None:
        if item.leak:
            item.leak.delays = sorted([*item.leak.delays, item.delay], key=delays.index)
            judge(item.leak)

    for item in placed:
        hand_over(item)
    for delay in unplaced:
        placed.append(_by_fit(component, delay, leaks))
        hand_over(placed[-1])
    return placed
