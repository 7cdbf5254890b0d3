"""The moments at which each component's rate is known: its readings, or its OGI observations."""

import numpy as np

from fieldkit.emissions.rates import AVERAGE, OGI, OGI_COLUMNS, SCREENING_PPM, Rater, screening_value
from fieldkit.model.clock import day_number, have_time, time_order
from fieldkit.model.columns import Array, Table, concat, group, starts, take
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.model.periods import Period
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import READING_FIELDS, Plant, has_result
from fieldkit.programme.surveys import Survey, Surveys
from fieldkit.store.records import Records

# Where a point came from. `level` orders readings, to tell when a leak is followed by a lower one.
READ, SENSED, IMAGED, RESTORED, UNREAD = range(5)
_BLANK = {"table": np.int8(AVERAGE), "sv": np.nan, "level": -1.0, "leak": False, "id": 0}


def _points(component: Array | list[int], time: Array | list[float], origin: int, **columns: object) -> Table:
    count = len(component)
    table = {name: np.full(count, columns.get(name, blank), np.asarray(blank).dtype) for name, blank in _BLANK.items()}
    fixed = {"component": np.asarray(component, np.int32), "time": np.asarray(time, float)}
    return table | fixed | {"origin": np.full(count, origin, np.int8)}


def _keep_the_days_order(records: Records, points: Table) -> None:
    """A point with no time of day is at noon, unless that would put a day's pass before its leak."""
    time, leak = points["time"], points["leak"]
    untimed = ~have_time(time)
    if untimed.any() and not untimed.all():
        visit = group(points["component"], records.clock.days(time))[0]
        first_pass, last_leak = np.full(len(time), np.inf), np.full(len(time), -np.inf)
        np.minimum.at(first_pass, visit[~untimed & ~leak], time[~untimed & ~leak])
        np.maximum.at(last_leak, visit[~untimed & leak], time[~untimed & leak])
        moved = np.where(leak, np.minimum(time, first_pass[visit]), np.maximum(time, last_leak[visit]))
        points["time"] = np.where(untimed, moved, time)


def _sorted(records: Records, points: Table) -> Table:
    _keep_the_days_order(records, points)
    order = time_order(points["component"], points["time"])
    if not starts(points["component"][order], points["time"][order]).all():
        # At one moment, the highest first; and by value, since the order of rows differs from device to device.
        keys = (-np.nan_to_num(points["sv"]), -points["level"], ~points["leak"], points["time"], points["component"])
        order = np.lexsort(keys)
    return {name: points.pop(name)[order] for name in list(points)}


def _from_readings(records: Records, rater: Rater, start: float, end: float, whole: Array, streams: bool) -> Table:
    plant = records.once(Plant)
    found = records.facts_reaching_back(READINGS, [*READING_FIELDS, "background"], start, end, has_result, whole)
    told = has_result(found)
    found = found if told.all() else found.take(told)
    leaking, sensed = plant.leaking(found), np.isnan(found["ppm"])
    ppm, over = np.where(sensed, SCREENING_PPM, found["ppm"]), sensed | (found["over_range"] == 1)
    response: Array | float = 1.0
    if streams and any(row.response_factor for rows in plant.streams.values() for row in rows):
        response, states = np.ones(len(found)), plant.states_of(found)
        for day, rows in plant.epochs(found["time"]):
            response[rows] = plant.stream_values("response_factor", day, 1.0)[states[rows]]
    sv = screening_value(ppm, found["background"], leaking, response)
    return {
        "table": rater.tables(ppm, over, sv),
        "sv": sv,
        "level": np.where(sensed, np.inf, ppm + over * 0.5),
        "leak": leaking,
        "id": found["id"],
        "component": found["component"],
        "time": found["time"],
        "origin": sensed.astype(np.int8),
    }


def _with_imaging(records: Records, rater: Rater, start: float, end: float, streams: bool) -> Table:
    """Method 21 readings, with an OGI leak as over range and a passing OGI re-check as the rate before the leak."""
    surveys = records.once(Surveys)
    seen = [s.record for s in surveys.all if s.record.leak and s.record.time < end]
    cleared = [leak for leak in records.once(schedule).leaks if leak.closed_by == "ogi"] if surveys.all else []
    cleared = [leak for leak in cleared if (leak.closed_at or 0) < end]
    whole = np.zeros(len(records.register), bool)
    whole[[leak.component for leak in cleared] + [row.component for row in seen]] = True
    points = _from_readings(records, rater, start, end, whole, streams)
    if not whole.any():
        return _sorted(records, points)
    # An image "with no ppm": where the same visit gave a leaking reading, that reading speaks.
    measured = take(points, points["leak"] & whole[points["component"]])
    visits = set(zip(measured["component"].tolist(), records.clock.days(measured["time"]).tolist(), strict=True))
    days = records.clock.days(np.array([row.time for row in seen], float)).tolist()
    seen = [row for row, day in zip(seen, days, strict=True) if (row.component, day) not in visits]
    pegged = rater.tables(np.array([float(SCREENING_PPM)]), np.array([True]), np.ones(1))[0]
    imaged = _points([r.component for r in seen], [r.time for r in seen], IMAGED, table=pegged, level=np.inf, leak=True)
    restored = _points([leak.component for leak in cleared], [leak.closed_at or 0 for leak in cleared], RESTORED)
    points = _sorted(records, concat([points, imaged, restored]))
    index = np.arange(len(points["time"]))
    clean = np.maximum.accumulate(np.where(~points["leak"] & (points["origin"] == READ), index, -1))
    rows = np.flatnonzero(
        (points["origin"] == RESTORED) & (clean >= 0) & (points["component"][clean] == points["component"])
    )
    for name in ("table", "sv", "id"):
        points[name][rows] = points[name][clean[rows]]
    return points


def _ogi_table(survey: Survey | None, leak: bool) -> int:
    """The column at or above the threshold that the day's check showed; with no check, the last."""
    column = (
        int(np.searchsorted(OGI_COLUMNS, survey.check.threshold_g_h)) if survey and survey.check else len(OGI_COLUMNS)
    )
    return OGI + min(column, len(OGI_COLUMNS) - 1) + len(OGI_COLUMNS) * leak


def _from_surveys(records: Records, start: float, end: float) -> Table:
    surveys = records.once(Surveys)
    own = [
        s for found in surveys.tagged.values() for s in found if s.record.time < end and (s.record.leak or not s.fault)
    ]
    leaks = [bool(survey.record.leak) for survey in own]
    tables = [_ogi_table(survey, leak) for survey, leak in zip(own, leaks, strict=True)]
    parts = [
        _points(
            [s.record.component for s in own],
            [s.record.time for s in own],
            IMAGED,
            table=tables,
            leak=leaks,
            level=leaks,
        )
    ]
    for credits in surveys.credits.values():
        before = [survey for survey in credits if survey.record.time < start][-1:]
        for survey in before + [survey for survey in credits if start <= survey.record.time < end]:
            members = np.setdiff1d(surveys.components(survey), [s.record.component for s in own if s.day == survey.day])
            parts.append(
                _points(
                    members, np.full(len(members), survey.record.time), IMAGED, table=_ogi_table(survey, False), level=0
                )
            )
    # A Method 21 re-check ends an imaged leak too.
    imaged = {survey.record.component: survey for survey in own if survey.record.leak}
    for leak in records.once(schedule).leaks if imaged else ():
        if leak.component in imaged and leak.closed_by == "recheck" and (closed := leak.closed_at or end) < end:
            parts.append(
                _points([leak.component], [closed], RESTORED, table=_ogi_table(imaged[leak.component], False), level=0)
            )
    return _sorted(records, concat(parts))


def in_each_state(records: Records, points: Table, period: Period) -> Table:
    """A component's points, once for each state that it had in the period. A state's points lie together.

    Its readings hold across a dated change, while their rates follow the type and the stream of the day.
    """
    states = records.states
    if not states.any_changed:
        return points | {"state": points["component"]}
    count = len(points["component"])
    first, last = (np.full(count, day_number(day)) for day in (period.first, period.last))
    pieces = states.timeline.split(points["component"], first, last)
    order = np.argsort(pieces.entry, kind="stable")
    return take(points, pieces.row[order]) | {"state": pieces.entry[order]}


def known_rates(records: Records, rater: Rater, start: float, end: float, streams: bool) -> Table:
    """Each component's points lie together, in time order. One with no reading has a single point, at the average."""
    if rater.method == "average":
        return _points(np.arange(len(records.register)), np.full(len(records.register), start), UNREAD)
    points = (
        _from_surveys(records, start, end)
        if rater.method == "ogi"
        else _with_imaging(records, rater, start, end, streams)
    )
    unread = np.flatnonzero(np.bincount(points["component"], minlength=len(records.register)) == 0)
    return concat([points, _points(unread, np.full(len(unread), start), UNREAD)]) if len(unread) else points
