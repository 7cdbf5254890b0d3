"""A unit's way along a ladder that names each period's days: what it owed in turn, and how each period was judged."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cached_property
from gettext import gettext as _
from typing import NamedTuple

import numpy as np

from fieldkit.model.clock import day_number
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import PlantUnit
from fieldkit.model.periods import Period
from fieldkit.programme.duty import Deadline
from fieldkit.programme.leak import Leak
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import Rules
from fieldkit.programme.tallies import Tally, delayed_leaks, on_ladder
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_AHEAD = 2  # a valve that is monthly now may join only the period after the next


class Stage(NamedTuple):
    """It holds from `first` until the next one. A reading is owed within its `window`, if it has one."""

    first: date
    frequency: str
    why: str
    window: Period | None = None


class Judged(NamedTuple):
    tally: Tally
    frequency: str  # from then on
    mean: Fraction | None = None


@dataclass(frozen=True, kw_only=True)
class Share:
    """A part of a unit's components, which must have been read by a day. No one of them owes it."""

    unit: str
    deadline: Deadline
    clause: str
    reason: str


@dataclass
class Course:
    records: Records
    ladder: str
    unit: str
    stages: list[Stage] = field(default_factory=list)
    judged: list[Judged] = field(default_factory=list)
    shares: list[Share] = field(default_factory=list)

    @cached_property
    def code(self) -> int:
        """The unit's, in `records.states`."""
        return self.records.states["unit"].words.index(self.unit)

    @cached_property
    def ever_in_unit(self) -> set[int]:
        states = self.records.states
        return set(states.component[states["unit"].codes == self.code].tolist())

    @cached_property
    def delayed(self) -> list[Leak]:
        return [leak for leak in self.records.once(delayed_leaks) if leak.component in self.ever_in_unit]

    @property
    def goes_on(self) -> bool:
        """Until enough periods that have not begun are listed."""
        begun = max(self.records.today, self.stages[0].first) if self.stages else date.max
        return len([stage for stage in self.stages if stage.window and stage.first > begun]) < _AHEAD

    @property
    def not_judged_yet(self) -> str:
        return _("unit {unit} has no finished period yet").format(unit=self.unit or "—")

    def is_over(self, period: Period) -> bool:
        return period.last <= self.records.last_whole_day

    def elections(self, day: date) -> PlantUnit:
        """One that has not yet taken effect is not seen."""
        return self.records.once(Plant).unit(self.unit, min(day, self.records.today))

    def pack(self, day: date, has_ladder: Callable[[Rules], object]) -> Rules:
        """The unit's on the day. If that one has no such ladder, the last before it that had."""
        book, day = self.records.once(Plant).rules, min(day, self.records.today)
        days = [day, *(change for change in reversed([date.min, *book.changes_of(self.unit)]) if change <= day)]
        packs = [*(book.at(one, self.unit) for one in days), *book.packs]
        return next(pack for pack in packs if has_ladder(pack))

    def members(self, period: Period) -> Array:
        components, units = self.records.once(on_ladder, self.ladder, period)
        return components[units == self.code]

    def read_on(self, components: Array, period: Period) -> Array:
        """The day of each one's first reading in the period, or `FOREVER`."""
        return self.records.once(Visits).read.first_within(components, *days_of(period))

    def nonrepairable(self, components: Array, period: Period, found_before: date = date.max) -> Array:
        """A mask of those whose leak waited for a shutdown in the period."""
        leaks = [leak for leak in self.delayed if leak.found < found_before]
        return np.isin(components, [leak.component for leak in leaks if leak.was_nonrepairable_in(period)])

    def tally(self, period: Period, components: Array, *, leaking: int, counted: Array | None = None) -> Tally:
        """`counted` marks those that count as read, whether or not they were."""
        visits = self.records.once(Visits)
        read = visits.read.any_within(components, *days_of(period)) | (False if counted is None else counted)
        untried = ~read & ~visits.tried.any_within(components, *days_of(period))
        return Tally(
            period=period, components=len(components), read=int(read.sum()), leaking=leaking, untried=int(untried.sum())
        )


def days_of(period: Period) -> tuple[int, int]:
    return day_number(period.first), day_number(period.last)
