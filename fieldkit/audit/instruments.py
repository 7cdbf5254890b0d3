"""Findings about Method 21 quality."""

from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.i18n import show_number
from fieldkit.model.clock import day_of_number, have_time
from fieldkit.programme.quality import Instruments, to_read_again


def calibration(scope: Scope) -> Iterator[Finding]:
    instruments, readings, limits = scope.records.once(Instruments), scope.readings, scope.limits
    names = readings.coded("instrument")
    keys, day_of = np.unique(names.codes.astype(np.int64) * 10**6 + scope.days, return_inverse=True)
    used = [(names.words[key // 10**6], day_of_number(key % 10**6)) for key in keys.tolist()]
    named = readings["instrument"] != 0
    starts = [instruments.calibrated_from(*day) for day in used]
    since = np.array([np.inf if start is None else start for start in starts])[day_of]
    early = np.isinf(since) | (have_time(readings["time"]) & (readings["time"] < since))
    text = _("Instrument {group}: readings with no good calibration before them that day: {count} ({when}).")
    yield from gather("no-calibration", scope.cases(np.flatnonzero(early & named), "instrument"), text)
    text = _("Readings that name no instrument, so no calibration can be shown: {count} ({when}).")
    yield from gather("no-calibration", scope.cases(np.flatnonzero(~named), "instrument"), text)
    lacking = np.array([bool(instruments.lacking(*day)) for day in used], bool)[day_of]
    text = _(
        "Instrument {group}: readings without passing precision and response tests in three months: {count} ({when})."
    )
    yield from gather("certification", scope.cases(np.flatnonzero(lacking & named), "instrument"), text)
    response = [next((t.value for t in instruments.latest(name, "response", day)), None) for name, day in used]
    needed = 2 * np.array(response, float)[day_of]
    # Where the dwell was not measured, it cannot have been longer than the gap since the previous reading.
    dwell, order = readings["dwell"].copy(), scope.by("instrument")
    gaps = np.where(np.diff(readings["instrument"][order]) == 0, np.diff(readings["time"][order]), np.nan)
    to_the_second = (readings["time"][order[1:]] % 60 != 0) | (readings["time"][order[:-1]] % 60 != 0)
    dwell[order[1:]] = np.where(np.isnan(dwell[order[1:]]) & to_the_second, gaps, dwell[order[1:]])
    risen = readings["ppm"] - np.nan_to_num(readings["background"]) >= limits.rise_ppm
    text = _("Technician {group}: raised readings held for under twice the response time: {count} ({when}).")
    yield from gather("short-dwell", scope.cases(np.flatnonzero(risen & (dwell < needed)), "technician"), text)


def drift(scope: Scope) -> Iterator[Finding]:
    for test in scope.records.once(Instruments).tests:
        if (
            test.test == "drift"
            and test.gas_ppm
            and abs(test.value or 0) > scope.limits.drift_percent + 1e-9
            and scope.covers(test.day)
        ):
            must, may = to_read_again(scope.records, test)
            text = _("Instrument {group} drifted by {percent}% on {when}.").replace(
                "{percent}", show_number(test.value or 0, 1)
            )
            text += " " + (
                _("Components that may be read again: {count}.") if may else _("Components to read again: {count}.")
            )
            case = Case(test.instrument, scope.tags(must or may), test.day, count=len(must or may))
            yield from gather("drift", [case], text, None if must else "warning", str(test.time))
