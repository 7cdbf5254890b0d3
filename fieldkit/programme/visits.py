"""The readings and surveys that can meet a recurring duty, and the visits that gave no reading."""

from functools import cached_property

import numpy as np

from fieldkit.model.clock import day_number
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.timeline import DaySet
from fieldkit.programme.duty import VISUAL, WITHOUT_ANALYZER
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant, has_result
from fieldkit.programme.surveys import Surveys
from fieldkit.programme.visual import VisualChecks
from fieldkit.store.records import Facts, Records


def attempts(records: Records) -> Facts[Reading]:
    """Visits that gave a reason for no reading."""
    found = records.facts(READINGS, ["reason"])
    if not found["reason"].any():
        return found.take(slice(0))
    found = records.facts(READINGS, ["reason", "ppm", "sensory"])
    return found.take(~has_result(found) & (found["reason"] != 0))


def is_measured(plant: Plant, readings: Facts[Reading]) -> Array:
    """Whether each can meet a duty to read. Under some rules, what was only seen, heard or smelt cannot."""
    measured = ~np.isnan(readings["ppm"])
    sensed = np.flatnonzero(~measured)
    measured[sensed] = ~plant.of_readings(readings.take(sensed), lambda standard: standard.rules.leak.needs_ppm)
    return measured


class Visits:
    """Up to the end of today. The columns have a row for each of the plant's readings."""

    def __init__(self, records: Records) -> None:
        self._records, self._plant = records, records.once(Plant)
        readings, rechecks = self._plant.readings, records.once(schedule).rechecks
        self.component, self.day = readings["component"], records.clock.days(readings["time"])
        self._is_recheck = np.isin(readings["id"], list(rechecks)) if rechecks else np.zeros(len(readings), bool)
        self._happened = self.day <= day_number(records.today)
        self.is_routine = self._happened & ~self._is_recheck
        rows = np.flatnonzero(self._is_recheck & self._happened)
        rechecks_count = self._plant.of_readings(readings.take(rows), lambda own: own.recheck_is_routine)
        self.is_routine[rows] = rechecks_count
        self.is_routine &= is_measured(self._plant, readings)

    def _days(self, chosen: Array) -> DaySet:
        return DaySet(self.component[chosen], self.day[chosen])

    @cached_property
    def is_leak(self) -> Array:
        return self._plant.leaking(self._plant.readings) & self._happened

    @cached_property
    def read(self) -> DaySet:
        return self._days(self.is_routine)

    @cached_property
    def _is_high(self) -> Array:
        return self.is_routine & self.is_leak & self._plant.past_threshold(self._plant.readings)

    @cached_property
    def _high(self) -> DaySet:
        return self._days(self._is_high)

    @cached_property
    def _high_without_rechecks(self) -> DaySet:
        return self._days(self._is_high & ~self._is_recheck)

    @cached_property
    def _read_without_rechecks(self) -> DaySet:
        return self._days(self.is_routine & ~self._is_recheck)

    def read_high(self, components: Array, first: int, last: int) -> Array:
        """Whether a routine reading of each leaked by its ppm. A re-check counts only where there is no other."""
        return np.where(
            self._read_without_rechecks.any_within(components, first, last),
            self._high_without_rechecks.any_within(components, first, last),
            self._high.any_within(components, first, last),
        )

    def meeting(self, duty: str) -> DaySet:
        """The days that can meet a recurring duty of this name, outside OGI units."""
        if duty not in WITHOUT_ANALYZER:
            return self.read
        checks = self._records.once(VisualChecks)
        return checks.looked if duty == VISUAL else checks.sensor_checked

    @cached_property
    def tried(self) -> DaySet:
        tried = self._records.once(attempts)
        return DaySet(tried["component"], self._records.clock.days(tried["time"]))

    @cached_property
    def imaged(self) -> DaySet:
        """By a survey that counts, other than the re-check of one component."""
        surveys, rechecks = self._records.once(Surveys), self._records.once(schedule).ogi_rechecks
        components, days = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for survey in surveys.all:
            is_recheck = survey.record.tag and survey.record.id in rechecks
            if not survey.fault and not is_recheck and survey.day <= self._records.today:
                components.append(surveys.components(survey))
                days.append(np.full(len(components[-1]), day_number(survey.day)))
        return DaySet(np.concatenate(components), np.concatenate(days))

    @cached_property
    def _findings(self) -> tuple[DaySet, DaySet, DaySet]:
        leaks = self.is_routine & self.is_leak
        first_readings = self._days(self._happened & ~self._is_recheck)
        return self._days(leaks & ~self._is_recheck), self._days(leaks & self._is_recheck), first_readings

    def found_leaking(self, components: Array, first: int, last: int) -> Array:
        """A failed re-check counts only where it stands for the period's reading."""
        leaks, failed_rechecks, first_readings = self._findings
        found = leaks.any_within(components, first, last)
        failed = np.flatnonzero(failed_rechecks.any_within(components, first, last))
        found[failed] |= ~first_readings.any_within(components[failed], first, last)
        return found
