"""What an audit looks at: a site's readings in time order, narrowed to a period and a unit if asked."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property

import numpy as np

from fieldkit.audit.finding import Case
from fieldkit.model.clock import DAY, day_of_number, have_time, time_order
from fieldkit.model.columns import Array, Coded, runs
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.periods import Period
from fieldkit.programme.plant import READING_FIELDS, Plant
from fieldkit.store.records import Facts, Records

_FIELDS = [*READING_FIELDS, "background", "technician", "instrument", "dwell"]


class Scope:
    def __init__(self, records: Records, period: Period | None = None, unit: str | None = None) -> None:
        self.records, self.period, self.unit = records, period, unit
        self.plant, self.register, self.limits = records.once(Plant), records.register, records.settings
        self.chosen = self.register.in_unit(unit)  # the components that are in the unit now
        self.chosen_states = records.states.in_unit(unit)
        self._ordered: dict[str, Array] = {}

    def covers(self, day: date, component: int | None = None) -> bool:
        if self.period and day not in self.period:
            return False
        return component is None or bool(self.chosen_states[self.records.states.of(component, day)])

    @cached_property
    def readings(self) -> Facts[Reading]:
        """The period's readings that have a value."""
        clock, period = self.records.clock, self.period
        span = (clock.start(period.first), clock.start(period.last + DAY)) if period else ()
        found = self.records.facts(READINGS, _FIELDS, *span)
        keep = ~np.isnan(found["ppm"]) & self.chosen_states[self.plant.states_of(found)]
        return found if keep.all() else found.take(keep)

    @cached_property
    def states(self) -> Array:
        """The state of each reading's component on its day."""
        return self.plant.states_of(self.readings)

    @cached_property
    def days(self) -> Array:
        return self.records.clock.days(self.readings["time"])

    @cached_property
    def leaking(self) -> Array:
        return self.plant.leaking(self.readings)

    @cached_property
    def instrument_days(self) -> list[tuple[str, date, Array]]:
        """Each instrument and day that readings name, with those readings."""
        names = self.readings.coded("instrument")
        rows = np.flatnonzero(self.readings["instrument"] != 0)
        key = names.codes[rows].astype(np.int64) * 10**6 + self.days[rows]
        order = np.argsort(key, kind="stable")
        groups = [rows[order[run]] for run in runs(key[order])]
        return [(names[group[0]], day_of_number(int(self.days[group[0]])), group) for group in groups]

    def by(self, name: str) -> Array:
        """The readings that have a time of day and a value in this field, sorted by that value and then by time."""
        if name not in self._ordered:
            readings = self.readings
            rows = np.flatnonzero((readings[name] != 0) & have_time(readings["time"]))
            rows = rows[time_order(readings[name][rows], readings["time"][rows])]
            tied = np.flatnonzero((np.diff(readings["time"][rows]) == 0) & (np.diff(readings[name][rows]) == 0))
            if len(tied):
                # Readings of the same second are sorted by tag, since their stored order differs between devices.
                tied = np.union1d(tied, tied + 1)
                some = readings.take(rows[tied])
                rank = self.register.tag_rank
                rows[tied] = rows[tied][np.lexsort((some["ppm"], rank[some["component"]], some["time"], some[name]))]
            self._ordered[name] = rows
        return self._ordered[name]

    @cached_property
    def _tags(self) -> Array:
        return self.register["tag"].text()

    def tags(self, components: Array | list[int]) -> list[str]:
        """A duty of a whole unit has the component -1, and no tag."""
        components = np.asarray(components, int)
        return self._tags[components[components >= 0]].tolist()

    def unit_of(self, component: int, day: date) -> str:
        return self.records.states["unit"][self.records.states.of(component, day)]

    def cases(self, rows: Array, by: str = "unit") -> Iterator[Case]:
        """Readings as cases: one for each day of each unit, technician or instrument."""
        some = self.readings.take(rows)
        groups: Coded = self.records.states["unit"].take(self.states[rows]) if by == "unit" else some.coded(by)
        key = groups.codes.astype(np.int64) * 10**6 + self.days[rows]
        order = np.argsort(key, kind="stable")
        for run in runs(key[order]):
            chosen = order[run]
            day = day_of_number(int(self.days[rows[chosen[0]]]))
            yield Case(
                groups[chosen[0]],
                self.tags(some["component"][chosen]),
                day,
                tuple(some["id"][chosen[:5]].tolist()),
                len(chosen),
            )
