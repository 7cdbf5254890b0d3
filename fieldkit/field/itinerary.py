"""The order of a round's stops, and which are done, skipped, or waiting for a retest. A component is its `id`."""

import json
from gettext import gettext as _

import numpy as np

from fieldkit.errors import FieldkitError
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant, has_result
from fieldkit.programme.walking import route_named, walking_order
from fieldkit.store.records import Facts, Records

_FIELDS = ["route", "ppm", "sensory"]


def _awaiting_retest(records: Records, among: set[int]) -> set[int]:
    """Following every leak of a large site takes seconds, so only those repaired since their last reading are."""
    plant, ids = records.once(Plant), records.register.ids
    finishes = [(place, repair.finished) for place, repair in records.repairs() if repair.finished]
    finishes += [(place, one.time) for place, own in plant.events.items() for one in own if one.event == "replacement"]
    finishes = [(place, time) for place, time in finishes if ids[place] in among]
    if not finishes:
        return set()
    last_read = np.full(len(ids), -np.inf)
    np.maximum.at(last_read, plant.readings["component"], plant.readings["time"])
    day = DAY.total_seconds()  # a record may have no time of day
    candidates = sorted({place for place, time in finishes if time + day >= last_read[place]})
    if not candidates:
        return set()
    narrowed = records.whole_life_of(candidates)
    waiting = [leak.component for leak in schedule(narrowed).leaks if leak.state == "awaiting-recheck"]
    return set(narrowed.register.ids[waiting].tolist())


def _numbers(ids: Array, readings: Facts[Reading]) -> set[int]:
    return set(ids[readings["component"]].tolist())


class Itinerary:
    """With no route, it is the whole site, and what has been read today is done."""

    def __init__(self, records: Records, route: str | None) -> None:
        ids, today = records.register.ids, records.today
        self.campaign: str | None = None
        if route:
            planned = route_named(records, route)
            self.campaign = planned.campaign
            self.stops = records.census.not_removed(json.loads(planned.stops), today)
            visits = records.facts(READINGS, _FIELDS)
            visits = visits.take(visits.coded("route").isin(route))
        else:
            self.stops = ids[walking_order(records, np.flatnonzero(records.once(Plant).in_programme(today)))].tolist()
            visits = records.facts(READINGS, _FIELDS, records.clock.start(today), records.clock.start(today + DAY))
        if not self.stops:
            raise FieldkitError(_("There are no components to read. Import a census first."))
        self._place = {number: index for index, number in enumerate(self.stops)}
        visited = _numbers(ids, visits)
        self.done = visited & self._place.keys()
        self.skipped = self.done - _numbers(ids, visits.take(has_result(visits)))
        self.retests = _awaiting_retest(records, visited | self._place.keys())
        self._first = sorted(self.retests, key=lambda number: (self._place.get(number, -1), number))
        # A retest or a detour is no sign of where the walk had got to, so that is the last stop to be first visited.
        first_visit: dict[int, float] = {}
        for number, time in sorted(zip(ids[visits["component"]].tolist(), visits["time"].tolist(), strict=True)):
            if number in self._place:
                first_visit.setdefault(number, time)
        last = max(first_visit, key=lambda number: (first_visit[number], self._place[number]), default=None)
        self._position = 0 if last is None else self._place[last]

    def __contains__(self, number: int) -> bool:
        return number in self._place

    def is_read(self, number: int) -> bool:
        return number in self.done and number not in self.skipped

    @property
    def left(self) -> int:
        return len(self.stops) - len(self.done)

    @property
    def place(self) -> int:
        """The stop of the route that the walk has reached."""
        return self.stops[self._position]

    def arrive(self, number: int) -> None:
        """A detour, or a retest that came first, keeps the place in the route."""
        if number in self._first:
            self._first.remove(number)
        else:
            self._position = self._place.get(number, self._position)

    def mark(self, number: int, *, visited: bool, skipped: bool, awaits_retest: bool) -> None:
        on_route = number in self._place
        for marked, is_so in ((self.done, visited and on_route), (self.skipped, skipped and on_route)):
            if is_so:
                marked.add(number)
            else:
                marked.discard(number)
        if awaits_retest:
            self.retests.add(number)
        else:
            self.retests.discard(number)

    def after(self, current: int | None) -> int | None:
        """Pending retests, then the next stop that is not done. At the route's end, any that were passed over."""
        if waiting := [number for number in self._first if number in self.retests and number != current]:
            return waiting[0]
        count = len(self.stops)
        later = (self.stops[(self._position + step) % count] for step in range(count if self.left else 0))
        return next((number for number in later if number not in self.done and number != current), None)

    def beside(self, current: int, by: int) -> int:
        """From a detour, either way leads back to the stop that was left."""
        if by > 0 and self._first:
            return self.after(current) or self.place
        return self.stops[(self._position + by) % len(self.stops)] if current == self.place else self.place
