"""The ledger: every duty from the programme's start to the next one of each, with what became of it.

Whatever says that something is due, or was missed, reads it from here.
"""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from fieldkit.errors import one_of
from fieldkit.model.clock import day_number, day_of_number
from fieldkit.model.columns import Array, Coded, Table, concat
from fieldkit.model.periods import Period
from fieldkit.model.timeline import FOREVER
from fieldkit.programme.connector_years import by_years
from fieldkit.programme.course import Share
from fieldkit.programme.duty import (
    DUTY_STATES,
    EXCUSED,
    GONE,
    MISSED,
    NOT_MET,
    OPEN,
    ROUTINE,
    STOPPED,
    Deadline,
    excuse_text,
)
from fieldkit.programme.follow_ups import FollowUp, follow_ups
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.recurring import recurring
from fieldkit.programme.spells import Regime
from fieldkit.store.records import Records

_SHARED = ("component", "unit", "opens", "due", "done", "state", "gone", "outstanding")


class RepairDuty(NamedTuple):
    leak: Leak
    deadline: Deadline

    @property
    def component(self) -> int:
        return self.leak.component

    @property
    def clause(self) -> str:
        return self.leak.standard.repair_source

    @property
    def reason(self) -> str:
        return self.leak.why_owed(self.deadline)


OneOff = FollowUp | Share | RepairDuty
Ground = Regime | OneOff  # what made a duty owed


@dataclass(frozen=True, kw_only=True)
class Duties:
    """By column. Days are days since 1970, and `FOREVER` where there is none."""

    component: Array  # -1 for a duty of a whole unit
    unit: Coded  # as it was when the duty was owed
    opens: Array
    due: Array
    done: Array
    state: Array
    gone: Array  # the day from which a recurring duty was no longer owed
    outstanding: Array  # it is open, or it was missed and doing it now would still answer it
    ground: Array  # its place in `grounds`
    grounds: list[Ground]
    recurring_count: int  # the recurring duties come first
    monitoring_count: int  # then the follow-ups, and after them the repairs

    def __len__(self) -> int:
        return len(self.due)

    @property
    def is_repair(self) -> Array:
        return np.arange(len(self)) >= self.monitoring_count

    @property
    def not_met(self) -> Array:
        return np.isin(self.state, NOT_MET)

    def chosen(self, period: Period | None = None, unit: str | None = None) -> Array:
        """A mask of those that fall due in the period, and are the unit's."""
        chosen = (
            self.unit.isin(one_of(unit, sorted(filter(None, self.unit.words)))) if unit else np.ones(len(self), bool)
        )
        if period:
            chosen &= (self.due >= day_number(period.first)) & (self.due <= day_number(period.last))
        return chosen

    def named(self, *names: str) -> Array:
        """A mask of the duties with one of these names."""
        return np.array([duty_name(ground) in names for ground in self.grounds] or [False])[self.ground]

    def counts(self, chosen: Array) -> dict[str, int]:
        """By state."""
        return dict(zip(DUTY_STATES, np.bincount(self.state[chosen], minlength=len(DUTY_STATES)).tolist(), strict=True))

    def late_leaks(self, chosen: Array) -> list[Leak]:
        """The leaks with a duty among those chosen that was not met."""
        grounds = (self.grounds[place] for place in self.ground[chosen & self.is_repair & self.not_met].tolist())
        return list({id(ground.leak): ground.leak for ground in grounds if isinstance(ground, RepairDuty)}.values())

    def reason(self, row: int) -> str:
        """Why it was owed, and why it was excused."""
        ground = self.grounds[self.ground[row]]
        if self.state[row] != EXCUSED:
            return ground.reason
        if not isinstance(ground, Regime):
            excuse = excuse_text(ground.deadline.excuse, ground.deadline.lapsed)
        elif self.gone[row] != FOREVER:
            excuse = excuse_text(GONE, day_of_number(int(self.gone[row])))
        else:
            excuse = excuse_text(STOPPED, None)
        return f"{ground.reason}; {excuse}"


def duty_name(ground: Ground) -> str:
    return ground.duty if isinstance(ground, Regime) else ground.deadline.duty


def recurring_names(records: Records) -> list[str]:
    """The routine duty first, and then any others that a pack sets."""
    packs = records.once(Plant).rules.packs
    return list(dict.fromkeys([ROUTINE, *(rule.duty for pack in packs for rule in pack.monitoring)]))


def _day_numbers(days: list[date | None]) -> Array:
    numbers = {day: FOREVER if day is None else day_number(day) for day in set(days)}
    return np.array([numbers[day] for day in days], np.int64)


def _one_off_table(records: Records, owed: list[OneOff]) -> Table:
    deadlines, last_whole_day = [item.deadline for item in owed], records.last_whole_day
    component = np.array([-1 if isinstance(item, Share) else item.component for item in owed], np.int64)
    # A repair's duties all stay with the unit in which the leak was found.
    arose = _day_numbers([item.leak.found if isinstance(item, RepairDuty) else item.deadline.opens for item in owed])
    state = np.array([deadline.state(last_whole_day) for deadline in deadlines], np.int8)
    has_lapsed = np.array([bool(deadline.lapsed) for deadline in deadlines], bool)
    units = records.states["unit"]
    unit = units.codes[records.states.at(np.maximum(component, 0), arose)]
    unit[component < 0] = [units.words.index(item.unit) for item in owed if isinstance(item, Share)]
    return {
        "component": component,
        "unit": unit,
        "opens": _day_numbers([deadline.opens for deadline in deadlines]),
        "due": _day_numbers([deadline.due for deadline in deadlines]),
        "done": np.where(state == EXCUSED, FOREVER, _day_numbers([deadline.done for deadline in deadlines])),
        "state": state,
        "gone": np.full(len(owed), FOREVER),
        "outstanding": np.isin(state, (OPEN, MISSED)) & ~has_lapsed,
    }


def duties(records: Records) -> Duties:
    assert records.only is None, "a component's frequency depends on the rest of its unit"
    parts, grounds = [], list[Ground]()
    for name in recurring_names(records):
        found = records.once(recurring, name)
        parts.append({key: found.table[key] for key in _SHARED} | {"ground": found.table["regime"] + len(grounds)})
        grounds += found.regimes
    recurring_count = sum(len(part["due"]) for part in parts)
    once: list[OneOff] = list(records.once(follow_ups))
    once += [share for course in records.once(by_years).values() for share in course.shares]
    monitoring_count = recurring_count + len(once)
    once += [RepairDuty(leak, deadline) for leak in records.once(schedule).leaks for deadline in leak.deadlines]
    parts.append(_one_off_table(records, once) | {"ground": np.arange(len(once)) + len(grounds)})
    table = concat(parts)
    return Duties(
        unit=Coded(table.pop("unit"), records.states["unit"].words),
        **table,
        grounds=[*grounds, *once],
        recurring_count=recurring_count,
        monitoring_count=monitoring_count,
    )
