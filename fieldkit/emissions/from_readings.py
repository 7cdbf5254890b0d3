"""The points of the methods that go by Method 21 readings."""

from collections import defaultdict
from datetime import date

import numpy as np

from fieldkit.emissions import measured
from fieldkit.emissions.points import IMAGED, READ, RESTORED, SENSED, in_order, last_where, new_points
from fieldkit.emissions.rates import MEASURED, NO_LEAK, SCREENING_PPM, Rater, applied_response, screening_value
from fieldkit.model.columns import Array, Table, concat, take
from fieldkit.model.ldar_kinds import READINGS, OgiObservation, Reading
from fieldkit.model.record import known
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import READING_FIELDS, Plant, has_result
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Facts, Records

RATED_FIELDS = [*READING_FIELDS, "background"]
MEASURED_FIELDS = ["kg_h", "below_range", "gas"]


def gives_a_rate(readings: Facts[Reading]) -> Array:
    return has_result(readings) | ~np.isnan(readings["kg_h"])


def reading_points(records: Records, rater: Rater, found: Facts[Reading], streams: bool) -> Table:
    """Each of the readings gives a rate. Those of components with no measurement need not have its fields."""
    plant = records.once(Plant)
    high, no_ppm, vent = plant.high(found), np.isnan(found["ppm"]), plant.of_vents(found)
    ppm, over = np.where(no_ppm, SCREENING_PPM, found["ppm"]), no_ppm | (found["over_range"] == 1)
    response: Array | float = 1.0
    if streams and any(row.response_factor for rows in plant.streams.values() for row in rows):
        response, states = np.ones(len(found)), plant.states_of(found)
        for day, rows in plant.epochs(found["time"]):
            response[rows] = plant.stream_values("response_factor", day, 1.0)[states[rows]]
    sv = screening_value(ppm, found["background"], high, response)
    points = {
        "table": rater.tables(ppm, over, sv),
        "sv": sv,
        "response": np.broadcast_to(applied_response(response), len(found)).copy(),
        "level": np.where(no_ppm, np.inf, ppm + over * 0.5),
        "leak": high | no_ppm | vent,
        "vent": vent,
        "repaired": np.zeros(len(found), bool),
        "methane": np.zeros(len(found), bool),
        "id": found["id"],
        "component": found["component"],
        "time": found["time"],
        "origin": np.where(no_ppm & high, np.int8(SENSED), np.int8(READ)),
    }
    if "kg_h" in found.columns:
        methane = found.coded("gas").isin("methane")
        points = measured.with_rates(points, found["kg_h"], found["below_range"] == 1, methane)
        measured.of_seen_leaks(records, points)
    return points


def image_points(rows: list[OgiObservation], tables: list[int] | int) -> Table:
    emits = [row.emits for row in rows]
    points = new_points(
        [row.component for row in rows],
        [row.time for row in rows],
        IMAGED,
        table=tables,
        level=np.where(emits, np.inf, 0),
        leak=emits,
        vent=[bool(row.vent) for row in rows],
    )
    kg_h = np.array([row.kg_h if row.emits else None for row in rows], float)
    below_range = np.array([bool(row.below_range) for row in rows], bool)
    return measured.with_rates(points, kg_h, below_range, np.array([row.gas == "methane" for row in rows], bool))


def _adding_to(records: Records, read: Table, seen: list[OgiObservation]) -> list[OgiObservation]:
    """An image has no ppm, so where the same visit gave a leaking reading, it adds only a rate that it measured."""
    leaks = take(read, read["leak"])
    visits = set(zip(leaks["component"].tolist(), records.clock.days(leaks["time"]).tolist(), strict=True))
    days = records.clock.days(np.array([row.time for row in seen], float)).tolist()
    return [
        row for row, day in zip(seen, days, strict=True) if row.kg_h is not None or (row.component, day) not in visits
    ]


def _clean_images(records: Records, points: Table, end: float) -> Table:
    """Of components with a vent or a measured rate, but for those made while a leak was open.

    Each one's `sv` is the rate that its camera was shown to see.
    """
    components = set(points["component"][points["vent"] | measured.is_measured(points)].tolist())
    own = [s for component in components for s in records.once(Surveys).tagged.get(component, ())]
    own = [survey for survey in own if not survey.record.emits and survey.check and survey.record.time < end]
    open_days = defaultdict(list)
    for leak in records.once(schedule).leaks if own else ():
        open_days[leak.component].append((leak.found, leak.closed or date.max))
    own = [s for s in own if not any(first <= s.day <= last for first, last in open_days[s.record.component])]
    rows, limits = [survey.record for survey in own], [known(survey.check).threshold_g_h / 1000 for survey in own]
    times = [row.time for row in rows]
    return new_points([row.component for row in rows], times, IMAGED, table=NO_LEAK, sv=limits, repaired=True)


def _with_clean_images(records: Records, points: Table, end: float) -> Table:
    """In order. With no leak open, a camera that sees nothing ends a vent, or a rate that it would have seen."""
    points = in_order(records, concat([points, _clean_images(records, points, end)]))
    is_clean = (points["origin"] == IMAGED) & ~points["leak"]
    before = last_where(~is_clean, points["component"])
    would_see = (points["table"][before] == MEASURED) & (points["sv"][before] > points["sv"])
    ends_one = (before >= 0) & (points["vent"][before] | would_see)
    points = take(points, ~is_clean | ends_one)
    is_clean = (points["origin"] == IMAGED) & ~points["leak"]
    points["origin"][is_clean] = RESTORED
    return take(points, ~(is_clean & np.roll(is_clean, 1)))


def _restore(points: Table) -> None:
    """A passing OGI re-check goes back to the last clean reading, where there is one. A measurement is not restored."""
    is_clean = ~points["leak"] & (points["origin"] == READ) & ~measured.is_measured(points)
    clean = last_where(is_clean, points["component"])
    rows = np.flatnonzero((points["origin"] == RESTORED) & (clean >= 0))
    for name in ("table", "sv", "response", "id"):
        points[name][rows] = points[name][clean[rows]]


def _ended_unread(records: Records) -> list[tuple[int, float]]:
    """The component and the time of each leak that a camera closed, and of each sensory one that a repair ended."""
    ended = []
    if records.once(Surveys).all:
        by_camera = [leak for leak in records.once(schedule).leaks if leak.closed_by == "ogi"]
        ended += [(leak.component, leak.closed_at or 0) for leak in by_camera]
    if any(pack.equipment for pack in records.once(Plant).rules.packs):
        ended += records.once(schedule).cleared
    return ended


def from_readings(records: Records, rater: Rater, start: float, end: float, streams: bool) -> Table:
    """From each component's last reading before `start`. An OGI leak is over range, until a reading replaces it."""
    surveys, with_rate = records.once(Surveys), records.once(Records.facts_giving, READINGS, "kg_h")
    seen = [survey.record for survey in surveys.all if survey.record.emits and survey.record.time < end]
    cleared = [(component, time) for component, time in _ended_unread(records) if time < end]
    # These components' rates can rest on records before their last reading.
    whole = np.zeros(len(records.register), bool)
    whole[[component for component, _time in cleared] + [row.component for row in seen]] = True
    whole[with_rate["component"]] = True
    if surveys.tagged:
        whole[records.facts_giving(READINGS, "vent")["component"]] = True
    found = records.facts_reaching_back(READINGS, RATED_FIELDS, start, end, has_result)
    plain = has_result(found) & ~whole[found["component"]]
    others = reading_points(records, rater, found if plain.all() else found.take(plain), streams)
    del found
    if not whole.any():
        return in_order(records, others)
    own = records.facts_of(READINGS, RATED_FIELDS + MEASURED_FIELDS, np.flatnonzero(whole), end)
    points = reading_points(records, rater, own.take(gives_a_rate(own)), streams)
    over_range = rater.tables(np.array([float(SCREENING_PPM)]), np.array([True]), np.ones(1))[0]
    closings = [time for _component, time in cleared]
    restored = new_points([component for component, _time in cleared], closings, RESTORED, table=NO_LEAK, repaired=True)
    points = concat([points, image_points(_adding_to(records, points, seen), over_range), restored])
    points = _with_clean_images(records, points, end)
    _restore(points)
    return concat([in_order(records, others), measured.shared(records, points)])
