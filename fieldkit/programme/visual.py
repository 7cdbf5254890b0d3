"""The visual checks on record: which duties they meet, and which of them found something."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from fieldkit.model.clock import day_number
from fieldkit.model.columns import Array
from fieldkit.model.timeline import DaySet
from fieldkit.model.visual_kinds import VISUAL_CHECKS, VisualCheck
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Facts, Records


def found_something(checks: Facts[VisualCheck]) -> Array:
    return ~checks.coded("seen").isin("", "clear") | checks.coded("sensor").isin("tripped")


class VisualChecks:
    def __init__(self, records: Records) -> None:
        self._records, self._facts = records, records.facts(VISUAL_CHECKS, ["seen", "sensor"])

    def _days(self, components: Array, times: Array) -> DaySet:
        days = self._records.clock.days(times)
        happened = days <= day_number(self._records.today)
        return DaySet(components[happened], days[happened])

    @cached_property
    def looked(self) -> DaySet:
        """Whoever records a sensory leak has looked too."""
        looks, readings = self._facts.take(self._facts["seen"] != 0), self._records.once(Plant).readings
        sensed = readings.take(readings["sensory"] != 0)
        return self._days(*(np.concatenate([looks[name], sensed[name]]) for name in ("component", "time")))

    @cached_property
    def sensor_checked(self) -> DaySet:
        checks = self._facts.take(self._facts["sensor"] != 0)
        return self._days(checks["component"], checks["time"])

    @cached_property
    def troubles(self) -> dict[int, list[VisualCheck]]:
        """By component, those that were not clear."""
        facts, found = self._facts, defaultdict(list)
        if len(facts):
            for check in facts.take(found_something(facts)).records():
                found[check.component].append(check)
        return dict(found)
