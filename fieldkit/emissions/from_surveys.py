"""The points of the OGI method: what a camera saw, and every leak for as long as it was open."""

from collections import defaultdict

import numpy as np

from fieldkit.emissions import measured
from fieldkit.emissions.from_readings import (
    MEASURED_FIELDS,
    RATED_FIELDS,
    gives_a_rate,
    image_points,
    reading_points,
)
from fieldkit.emissions.points import READ_CLEAN, RESTORED, SURVEYED, in_order, last_where, new_points
from fieldkit.emissions.rates import OGI, OGI_COLUMNS, OGI_NO_LEAK, Rater
from fieldkit.model.clock import DAY, has_time, have_time
from fieldkit.model.columns import Array, Table, concat, runs, starts, take
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant, has_result
from fieldkit.programme.stops import Span
from fieldkit.programme.surveys import Survey, Surveys
from fieldkit.store.records import Facts, Records


def _table(survey: Survey | None, leak: bool) -> int:
    """The column at or above the threshold that the day's check showed; with no check, the last."""
    column = len(OGI_COLUMNS)
    if survey and survey.check:
        column = int(np.searchsorted(OGI_COLUMNS, survey.check.threshold_g_h))
    return OGI + min(column, len(OGI_COLUMNS) - 1) + len(OGI_COLUMNS) * leak


def _of_units(records: Records, own: list[Survey], start: float, end: float, whole: Array) -> list[Table]:
    """From each component's last survey before `start`. Those in `whole` get all their earlier ones."""
    surveys, parts, silent = records.once(Surveys), [], defaultdict(list)
    for survey in own:  # a unit's row says nothing of a component that has its own that day
        silent[survey.day].append(survey.record.component)
    credits = [survey for some in surveys.credits.values() for survey in some if survey.record.time < end]
    settled_on = np.zeros(len(whole), int)
    for survey in sorted(credits, key=lambda survey: -survey.record.time):
        members = np.setdiff1d(surveys.components(survey), silent[survey.day]).astype(int)
        if survey.record.time < start:
            members = members[whole[members] | (settled_on[members] <= survey.day.toordinal())]
            settled_on[members] = survey.day.toordinal()
        times = np.full(len(members), survey.record.time)
        parts.append(new_points(members, times, SURVEYED, table=_table(survey, False), level=0))
    return parts


def _sniffed(records: Records, rater: Rater, found: Facts[Reading], streams: bool, imaged: list[Survey]) -> Table:
    """The points of readings that show a leak or a vent, or measure a rate. No camera's factor fits them."""
    points = reading_points(records, rater, found, streams)
    # Once a camera has seen the leak, its factor speaks until the leak is closed.
    seen = defaultdict(list)
    for survey in imaged:
        seen[survey.record.component].append(survey.day)
    spans: dict[int, list[Span]] = defaultdict(list)
    for leak in records.once(schedule).leaks:
        days = [day for day in seen[leak.component] if leak.found <= day <= (leak.closed or day)]
        spans[leak.component] += [(records.clock.start(min(days)), _closed_at(records, leak))] if days else []
    rows = zip(points["component"].tolist(), points["time"].tolist(), strict=True)
    spoken_for = np.array([any(a <= time <= b for a, b in spans[component]) for component, time in rows], bool)
    return take(points, ~spoken_for | points["vent"] | measured.is_measured(points))


def _closed_at(records: Records, leak: Leak) -> float:
    """A closing with no time of day comes after all else on its day."""
    if leak.closed is None or leak.closed_at is None:
        return np.inf
    return leak.closed_at if has_time(leak.closed_at) else records.clock.start(leak.closed + DAY)


def _without_passes_while_open(records: Records, points: Table, leaks: list[Leak]) -> Table:
    """A camera that does not see an open leak has not closed it. Its passing re-check has."""
    points = take(points, np.argsort(points["component"], kind="stable"))
    rows_of = {int(points["component"][run.start]): run for run in runs(points["component"])}
    keep = np.ones(len(points["time"]), bool)
    for leak in (leak for leak in leaks if leak.component in rows_of):
        rows, day_start = rows_of[leak.component], records.clock.start(leak.found)
        time = points["time"][rows]
        began = time >= np.where(have_time(time) & has_time(leak.time), leak.time, day_start)
        passes = ~points["leak"][rows] & (points["id"][rows] == 0)
        closes = passes & (time == leak.closed_at) & (leak.closed_by == "ogi")
        keep[rows] &= ~(passes & began & (time < _closed_at(records, leak)) & ~closes)
        points["repaired"][rows] |= closes
    return take(points, keep)


def _closings(leaks: list[Leak], imaged: list[Survey], end: float, sniffed: Table) -> Table:
    """A Method 21 reading that closes a leak brings it back to the no-leak factor, unless it measured a rate."""
    passes = take(sniffed, ~sniffed["leak"])
    with_rate = set(zip(passes["component"].tolist(), passes["time"].tolist(), strict=True))
    closed = [
        leak for leak in leaks if leak.closed_by in ("recheck", "reading", "months") and (leak.closed_at or end) < end
    ]
    closed = [leak for leak in closed if (leak.component, leak.closed_at) not in with_rate]
    sightings = defaultdict(list)
    for survey in imaged:
        sightings[survey.record.component].append(survey)
    tables = []
    for leak in closed:
        earlier = [survey for survey in sightings[leak.component] if leak.closed and survey.day <= leak.closed]
        tables.append(_table(earlier[-1] if earlier else None, False))
    times = [leak.closed_at or 0 for leak in closed]
    return new_points([leak.component for leak in closed], times, RESTORED, table=tables, level=0, repaired=True)


def _only_passes_that_end_something(points: Table) -> Table:
    """A unit's row says that there is no leak, and a vent is none. A clean reading ends a vent or a measured rate."""
    last_own = last_where(points["origin"] != SURVEYED, points["component"])
    points = take(points, ~((points["origin"] == SURVEYED) & (last_own >= 0) & points["vent"][last_own]))
    ends_one = np.roll(points["vent"] | measured.is_measured(points), 1) & ~starts(points["component"])
    return take(points, (points["origin"] != READ_CLEAN) | ends_one)


def from_surveys(records: Records, rater: Rater, start: float, end: float, streams: bool) -> Table:
    own = [survey for some in records.once(Surveys).tagged.values() for survey in some if survey.record.time < end]
    own = [survey for survey in own if survey.record.emits or not survey.fault]
    imaged, found, plant = [s for s in own if s.record.is_leak], records.once(schedule), records.once(Plant)
    readings = records.facts(READINGS, RATED_FIELDS + MEASURED_FIELDS, end=end)
    telling = plant.high(readings) | plant.of_vents(readings) | ~np.isnan(readings["kg_h"])
    sniffed = _sniffed(records, rater, readings.take(telling & gives_a_rate(readings)), streams, imaged)
    seen = image_points([survey.record for survey in own], [_table(survey, survey.record.emits) for survey in own])
    whole = np.zeros(len(records.register), bool)
    whole[sniffed["component"]] = whole[seen["component"][seen["leak"]]] = True
    clean = readings.take(~telling & has_result(readings) & whole[readings["component"]])
    read_clean = new_points(clean["component"], clean["time"], READ_CLEAN, table=OGI_NO_LEAK, level=0)
    points = concat([seen, sniffed, read_clean, *_of_units(records, own, start, end, whole)])
    leaks = [leak for leak in found.leaks if leak.time < end]
    points = concat([_without_passes_while_open(records, points, leaks), _closings(leaks, imaged, end, sniffed)])
    cleared = [(component, time) for component, time in (*found.cleared, *found.read_clean) if time < end]
    components, times = [component for component, _time in cleared], [time for _component, time in cleared]
    points = concat([points, new_points(components, times, RESTORED, table=OGI_NO_LEAK, level=0, repaired=True)])
    points = _only_passes_that_end_something(in_order(records, points))
    return measured.shared(records, points)
