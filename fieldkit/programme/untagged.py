"""Components that a technician found with no tag: which records are of one leak, and what became of it.

Only a unit, a location and a type say which leak a record is of. Where they do not, each record stands by itself, so
that no leak is lost.
"""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from fieldkit.model.clock import has_time
from fieldkit.model.columns import texts
from fieldkit.model.kinds import SIGNOFFS
from fieldkit.model.ldar_kinds import COMPONENTS, UNTAGGED, Component, Untagged
from fieldkit.model.periods import Period
from fieldkit.programme.plant import Plant
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records

UNTAGGED_COMPONENT = "untagged"
TAGGED_AS = "→ "  # the sign-off of one that has been registered is this, and then its tag


def exception_id(exception: str, time: float, tag: str | None, ppm: float | None, location: str | None) -> str:
    """Sign-offs are stored under it, so how it is made must never change."""
    return hashlib.sha256(repr([exception, time, tag, ppm, tag or location]).encode()).hexdigest()[:8]


def untagged_id(seen: Untagged) -> str:
    """Measured ones often have no ppm to tell them apart, so more goes into theirs."""
    more = "" if seen.kg_h is None else repr([seen.unit, seen.type, seen.kg_h, seen.nth])
    return exception_id(UNTAGGED_COMPONENT + more, seen.time, None, seen.ppm, seen.location)


def registered_as(records: Records, seen: Untagged) -> Component | None:
    for signoff in records.all(SIGNOFFS, finding=untagged_id(seen)):
        if signoff.reason.startswith(TAGGED_AS):
            tags = texts([signoff.reason.removeprefix(TAGGED_AS)])
            (entity,) = records.census.entities_at(tags, np.array([seen.time]))
            return next(iter(records.all(COMPONENTS, entity=entity)), None)
    return None


def signed_off_at(records: Records, seen: Untagged) -> float:
    signoffs = records.all(SIGNOFFS, finding=untagged_id(seen))
    return records.log.origin(batch_of(signoffs[0].id)).entered if signoffs else np.inf


@dataclass
class Stretch:
    """The time for which one record's measured rate holds."""

    record: Untagged
    start: float
    is_first: bool  # since its place was clean, so that nothing shows when it began
    end: float = np.inf


@dataclass(eq=False)
class UntaggedLeak:
    """A leak or a vent whose first record has a measured rate."""

    records: list[Untagged]
    stretches: list[Stretch]
    may_repeat_another: bool = False


def _are_alike(*records: Untagged) -> bool:
    return len({record.type for record in records} - {None}) < 2


@dataclass
class _Place:
    """One unit and location, whose records are taken in order of time."""

    records: Records
    leaks: list[UntaggedLeak] = field(default_factory=list)
    clean_tests: list[Untagged] = field(default_factory=list)

    def _is_clean(self, seen: Untagged) -> bool:
        """It passed, and measured no rate or one below range."""
        found_none = seen.ppm is not None if seen.kg_h is None else bool(seen.below_range)
        return found_none and not self.records.once(Plant).may_leak(seen) and not seen.vent

    def _is_open(self, leak: UntaggedLeak, seen: Untagged) -> bool:
        last = leak.stretches[-1]
        is_another_sort = bool(last.record.vent) != bool(seen.vent) and not self._is_clean(seen)
        is_settled = signed_off_at(self.records, last.record) < seen.time
        return _are_alike(*leak.records, seen) and last.end == np.inf and not is_settled and not is_another_sort

    def _can_follow(self, leak: UntaggedLeak, seen: Untagged) -> bool:
        """On the same day only a later clean test does. Another leaking record may well be another leak."""
        last, clock = leak.records[-1], self.records.clock
        if clock.day(last.time) < clock.day(seen.time):
            return True
        return has_time(last.time) and has_time(seen.time) and last.time < seen.time and self._is_clean(seen)

    def _may_follow(self, seen: Untagged) -> list[UntaggedLeak]:
        """Those of its own type come before those of none."""
        leaks = [leak for leak in self.leaks if self._is_open(leak, seen) and self._can_follow(leak, seen)]
        return [leak for leak in leaks if seen.type and any(r.type for r in leak.records)] or leaks

    def _start_of(self, seen: Untagged, after: Untagged) -> float:
        clock = self.records.clock
        return seen.time if clock.day(after.time) == clock.day(seen.time) else clock.start(clock.day(seen.time))

    def _new_year(self, seen: Untagged) -> float:
        clock = self.records.clock
        return clock.start(Period.around(clock.day(seen.time), "annual").first)

    def _follow(self, leak: UntaggedLeak, seen: Untagged) -> None:
        last, start = leak.stretches[-1], self._start_of(seen, leak.records[-1])
        is_back = self._is_clean(last.record) and not self._is_clean(seen)
        if is_back and seen.kg_h is not None:
            start = max(self._new_year(seen), last.start)
        if seen.kg_h is not None or self._is_clean(seen):
            last.end = start
        if seen.kg_h is not None:
            leak.stretches.append(Stretch(seen, start, is_first=is_back))
        leak.records.append(seen)

    def _begin(self, seen: Untagged, beside: list[UntaggedLeak]) -> None:
        """It reaches back to 1 January, or to when its place was last clean."""
        clock, alike = self.records.clock, [leak for leak in self.leaks if _are_alike(*leak.records, seen)]
        ends = [signed_off_at(self.records, leak.stretches[-1].record) for leak in alike]
        ends += [clock.boundary(test.time) for test in self.clean_tests if _are_alike(test, seen)]
        start = max([self._new_year(seen), *(time for time in ends if time < seen.time)])
        self.leaks.append(UntaggedLeak([seen], [Stretch(seen, start, is_first=True)], may_repeat_another=bool(beside)))

    def take(self, moment: list[Untagged]) -> None:
        """Records of one time."""
        claims = {id(seen): self._may_follow(seen) for seen in moment}
        followed, unmatched = list[UntaggedLeak](), list[Untagged]()
        for seen in moment:
            own = claims[id(seen)]
            rivals = [other for other in moment if any(leak in own for leak in claims[id(other)])]
            # Several leaks are matched only by a visit that has a rate or a clean test for every one of them.
            tells_all = len(rivals) >= len(own) and all(r.kg_h is not None or self._is_clean(r) for r in rivals)
            free = [leak for leak in own if leak not in followed]
            if free and (tells_all or len(own) == len(rivals) == 1):
                self._follow(free[0], seen)
                followed.append(free[0])
            elif seen.kg_h is not None:
                self._begin(seen, [leak for leak in self.leaks if self._is_open(leak, seen)])
            elif self._is_clean(seen):
                unmatched.append(seen)
        for leak in self.leaks:
            leak.may_repeat_another |= any(self._is_open(leak, seen) for seen in unmatched)
        self.clean_tests += filter(self._is_clean, moment)


def untagged_leaks(records: Records, until: float = np.inf) -> list[UntaggedLeak]:
    """From the records before `until`."""
    if not len(records.ids_giving(UNTAGGED, "kg_h")):
        return []
    by_place = defaultdict(list)
    for seen in records.all(UNTAGGED):
        if seen.time < until:
            by_place[seen.unit, seen.location.casefold()].append(seen)
    found = []
    for own in by_place.values():
        place = _Place(records)
        for _time, moment in groupby(own, lambda seen: seen.time):
            place.take(list(moment))
        found += place.leaks
    return found


def records_of_its_leak(records: Records, seen: Untagged) -> list[Untagged]:
    """In order, with this one among them."""
    for leak in untagged_leaks(records):
        if any(record.id == seen.id for record in leak.records):
            return [record for record in leak.records if not registered_as(records, record)]
    return [seen]


def emitting_since(records: Records) -> dict[int, float]:
    """For each component that was registered from a measured untagged leak, by its id: when that leak began."""
    found: dict[int, float] = {}
    for leak in records.once(untagged_leaks):
        for stretch in leak.stretches:
            if component := registered_as(records, stretch.record):
                found[component.id] = min(stretch.start, found.get(component.id, np.inf))
    return found
