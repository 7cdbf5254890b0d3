"""Findings about each day's calibration: none in force, the wrong span gas, dirty zero air, or no drift check."""

from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.i18n import show
from fieldkit.model.clock import has_time, have_time
from fieldkit.model.columns import Array
from fieldkit.programme.quality import ZERO_AIR_PPM, Instruments, Test
from fieldkit.programme.standing import Standing, same_scale, standings


class _Judged:
    """Each column has a row for each of the scope's readings that says what is wrong with it."""

    def __init__(self, scope: Scope) -> None:
        self._scope, count = scope, len(scope.readings)
        self.uncalibrated = np.ones(count, bool)
        self.span_breaks_rule, self.span_doubtful = np.zeros((2, count), bool)
        self.no_drift_check, self.adjusted_unchecked = np.zeros((2, count), bool)
        instruments = scope.records.once(Instruments)
        self._standards = scope.plant.standard_places(scope.readings)
        asks_drift_check = scope.plant.answers(self._standards, lambda own: own.rules.calibration.drift_check)
        for instrument, day, rows in scope.instrument_days:
            tests = instruments.on(instrument, day)
            is_over = day <= scope.records.last_whole_day
            for standing, some in self._by_standing(standings(tests, day, scope.records.clock), rows):
                if not standing.fault:
                    self.uncalibrated[some] = False
                    self._judge_span(standing, some)
                if is_over and len(to_check := some[asks_drift_check[some]]):
                    for gas in standing.gases or (None,):
                        self._judge_drift(tests, gas, to_check)

    def _by_standing(self, found: list[Standing], rows: Array) -> list[tuple[Standing, Array]]:
        if len(found) == 1:
            return [(found[0], rows)]
        times = self._scope.readings["time"][rows]
        which = np.searchsorted([standing.since for standing in found], times, "right") - 1
        good = [place for place, standing in enumerate(found) if not standing.fault]
        # A reading with no time of day is given the day's best standing.
        which[~have_time(times)] = max(good, key=lambda place: len(found[place].gases), default=0)
        return [(standing, rows[which == place]) for place, standing in enumerate(found)]

    def _judge_span(self, standing: Standing, rows: Array) -> None:
        places = self._standards[rows]
        for place in np.unique(places).tolist():
            standard = self._scope.plant.standards.all[place]
            rule, threshold = standard.rules.calibration, standard.threshold
            if not standing.suits(rule, threshold):
                too_high = all(gas and gas > rule.span_range(threshold)[1] for gas in standing.gases)
                column = self.span_breaks_rule if too_high and not rule.span_above_is_ours else self.span_doubtful
                column[rows[places == place]] = True

    def _judge_drift(self, tests: list[Test], gas: float | None, rows: Array) -> None:
        """Each scale is checked with its own gas, and before the meter is adjusted (40 CFR 60.485a(b)(2))."""
        tests = [test for test in tests if not test.is_zero_air and same_scale(gas, test.gas_ppm)]
        checks = [test.time for test in tests if test.test == "drift" and not test.lacks_result and not test.expired]
        times = self._scope.readings["time"][rows]
        if not checks:
            self.no_drift_check[rows] = True
        elif all(map(has_time, checks)):
            self.no_drift_check[rows] |= have_time(times) & (times > max(checks))
            for adjusted in (test.time for test in tests if test.test == "daily" and has_time(test.time)):
                checked = max((time for time in checks if time <= adjusted), default=-np.inf)
                self.adjusted_unchecked[rows] |= have_time(times) & (checked < times) & (times < adjusted)


def _tests_in(scope: Scope) -> Iterator[Test]:
    used = {(instrument, day) for instrument, day, _rows in scope.instrument_days}
    for test in scope.records.once(Instruments).tests:
        if scope.covers(test.day) and (not scope.unit or (test.instrument, test.day) in used):
            yield test


def _zero_air(scope: Scope) -> Iterator[Finding]:
    instruments = scope.records.once(Instruments)
    cases = []
    for test in _tests_in(scope):
        if test.is_dirty_zero:
            later = [other for other in instruments.on(test.instrument, test.day) if other.time >= test.time]
            if not any(other.test == test.test and other.is_zero_air and other.passed for other in later):
                cases.append(Case(test.instrument, [], test.day))
    text = _(
        "Instrument {group}: zero air that read {limit} ppm or more, and was not repeated clean: {count} ({when})."
    )
    yield from gather("zero-air", cases, text, limit=show(ZERO_AIR_PPM))


def daily(scope: Scope) -> Iterator[Finding]:
    judged, named = _Judged(scope), scope.readings["instrument"] != 0

    def cases(chosen: Array) -> Iterator[Case]:
        return scope.cases(np.flatnonzero(chosen), "instrument")

    text = _("Instrument {group}: readings with no good calibration in force: {count} ({when}).")
    yield from gather("no-calibration", cases(judged.uncalibrated & named), text)
    text = _("Readings that name no instrument, so no calibration can be shown: {count} ({when}).")
    yield from gather("no-calibration", cases(~named), text)
    text = _("Instrument {group}: readings with a span gas too far above their leak definition: {count} ({when}).")
    yield from gather("span-gas", cases(judged.span_breaks_rule), text)
    text = _("Instrument {group}: readings with a span gas that is not near their leak definition: {count} ({when}).")
    yield from gather("span-gas", cases(judged.span_doubtful), text, "warning", key="ours")
    text = _("Instrument {group}: readings with no drift check after them that day: {count} ({when}).")
    yield from gather("no-drift-check", cases(judged.no_drift_check), text)
    text = _("Instrument {group}: readings with a recalibration before their drift check: {count} ({when}).")
    adjusted = cases(judged.adjusted_unchecked & ~judged.no_drift_check)
    yield from gather("no-drift-check", adjusted, text, "warning", key="adjusted")
    yield from _zero_air(scope)
    text = _("Instrument {group}: tests that give no result to judge: {count} ({when}).")
    blank = [Case(test.instrument, [], test.day) for test in _tests_in(scope) if test.lacks_result]
    yield from gather("no-result", blank, text)
