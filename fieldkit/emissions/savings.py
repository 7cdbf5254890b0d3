"""What repairs have saved, and what repairing each open leak would."""

from collections import defaultdict
from dataclasses import dataclass
from gettext import gettext as _

import numpy as np

from fieldkit.emissions.estimate import HOURS_A_YEAR
from fieldkit.emissions.ledger import site_rater
from fieldkit.emissions.over_time import enrolment
from fieldkit.emissions.rates import METHODS, SCREENING_PPM, classes
from fieldkit.emissions.result import exact
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array, Row
from fieldkit.model.ldar_kinds import OGI, READINGS
from fieldkit.model.periods import Period
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records


@dataclass
class Savings:
    avoided_toc_kg: float
    repairs: int
    assumption: str
    open_leaks: list[Row]


def _rates(records: Records, leaks: list[Leak], method: str, ppm: list[float], over: list[bool]) -> Array:
    rater, plant, states = site_rater(records, method), records.once(Plant), records.states
    when_found, values = np.array([leak.state_found for leak in leaks], int), np.array(ppm, float)
    tables = rater.tables(values, np.array(over, bool), values)
    factor = rater.index(tables, classes(states["type"], states["service"])[when_found])
    streams = (plant.stream(states["stream"][leak.state_found], leak.found) for leak in leaks)
    return rater.unscaled(factor, values) * [rater.scales(s)[t] for s, t in zip(streams, tables, strict=True)]


def _measured(records: Records) -> dict[int, list[tuple[float, float, bool]]]:
    """Each component's measurements in order: the time, the rate, and whether that was below range."""
    found = defaultdict(list)
    for kind in (READINGS, OGI):
        facts = records.facts_giving(kind, "kg_h", ["below_range"])
        below = facts["below_range"] == 1
        columns = (facts["component"], facts["time"], np.where(below, facts["kg_h"] / 2, facts["kg_h"]), below)
        for component, time, rate, is_below in zip(*(column.tolist() for column in columns), strict=True):
            found[component].append((time, rate, is_below))
    return {component: sorted(own) for component, own in found.items()}


def _take_measured(records: Records, leaks: list[Leak], before: Array, after: Array) -> None:
    """A leak's last measurement takes the place of its last reading's rate, and one after its repair of the next."""
    measured = _measured(records)
    for place, leak in enumerate(leaks):
        for time, rate, is_below in measured.get(leak.component, ()):
            day = records.clock.day(time)
            if day < leak.found or day > (leak.closed or day):
                continue
            # Repairs seldom have a time of day, so from that day on the rate itself says which it is.
            may_be_after = time == leak.closed_at or (leak.finished is not None and day >= leak.finished)
            is_after = may_be_after and time != leak.time and (is_below or rate < before[place] / 2)
            (after if is_after else before)[place] = rate


def savings(records: Records, period: Period, method: str | None = None) -> Savings:
    method = method or records.settings.method
    method = "correlation" if method in ("average", "ogi") else method  # these two cannot tell one leak from another
    leaks = records.once(schedule).leaks
    before = _rates(
        records, leaks, method,
        [SCREENING_PPM if leak.last_ppm is None else leak.last_ppm for leak in leaks],
        [leak.last_ppm is None or leak.last_over_range for leak in leaks],
    )  # fmt: skip
    after = _rates(records, leaks, method, [leak.ppm_after or 0 for leak in leaks], [False] * len(leaks))
    _take_measured(records, leaks, before, after)
    hours = records.states.numbers("hours")[[leak.state_found for leak in leaks]]
    saved = np.maximum(before - after, 0) * np.nan_to_num(hours / HOURS_A_YEAR, nan=1)
    removed = records.once(enrolment)[1]
    end = records.clock.start(min(period.last, records.today) + DAY)
    next_leak: dict[int, float] = {}
    avoided, waiting = [], []
    for leak, rate in reversed(list(zip(leaks, saved.tolist(), strict=True))):
        if leak.closed_by in ("recheck", "ogi") and leak.closed and leak.closed_at and leak.closed in period:
            until = min(end, next_leak.get(leak.component, end), removed[leak.component])
            avoided.append(rate * max(until - leak.closed_at, 0) / 3600)
        elif not leak.closed:
            waiting.append(
                {
                    "tag": leak.tag,
                    "ppm": leak.last_ppm,
                    "state": leak.state,
                    "toc_kg_a_year": exact(rate * HOURS_A_YEAR),
                }
            )
        next_leak[leak.component] = leak.time
    assumption = _(
        "Unrepaired, each leak would have kept its last measured rate, or else its last reading as read, until the"
        " period ended or the component leaked again. Readings are rated by the method {method}, with no downtime."
    ).format(method=_(METHODS[method]))
    waiting.sort(key=lambda row: (-row["toc_kg_a_year"], row["tag"]))
    return Savings(exact(sum(avoided)), len(avoided), assumption, waiting)
