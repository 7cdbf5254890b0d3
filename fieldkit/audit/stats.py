"""The programme's figures (Allegato H, item k)."""

from dataclasses import dataclass, field

import numpy as np

from fieldkit.model.clock import DAY, day_number, day_of_number, time_order
from fieldkit.model.columns import Array, Row
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.periods import Period
from fieldkit.programme.duties import duties
from fieldkit.programme.plant import READING_FIELDS, Plant, has_result
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Facts, Records


@dataclass
class Stats:
    readings: int
    late_repairs: int
    periods: list[Row]
    intervals: Row
    technician_days: list[Row]
    duties: dict[str, int]  # those that fall due in the period, by state
    notes: list[str] = field(default_factory=list)


def intervals(records: Records, period: Period, chosen: Array | None = None) -> tuple[Facts[Reading], Array]:
    """Each reading of the period that has one before it, and the days between the two. `chosen` is a mask of states."""
    readings = records.once(Plant).readings
    readings = readings.take(time_order(readings["component"], readings["time"]))
    days = records.clock.days(readings["time"])
    start, end = records.clock.start(period.first), records.clock.start(period.last + DAY)
    keep = (np.diff(readings["component"]) == 0) & (readings["time"][1:] >= start) & (readings["time"][1:] < end)
    if chosen is not None:
        keep &= chosen[records.once(Plant).states_of(readings)[1:]]
    return readings.take(np.flatnonzero(keep) + 1), np.diff(days)[keep]


def stats(records: Records, period: Period, every: str = "quarterly", unit: str | None = None) -> Stats:
    plant, clock, register = records.once(Plant), records.clock, records.register
    chosen = records.states.in_unit(unit)
    found = records.facts(
        READINGS, [*READING_FIELDS, "technician"], clock.start(period.first), clock.start(period.last + DAY)
    )
    found = found.take(has_result(found) & chosen[plant.states_of(found)])
    leaking, surveys, periods = plant.leaking(found), records.once(Surveys), []
    for part in period.split(every):
        inside = (found["time"] >= clock.start(part.first)) & (found["time"] < clock.start(part.last + DAY))
        imaged = np.zeros(len(register), bool)
        for survey in surveys.all:
            if survey.day in part and not survey.fault:
                seen = surveys.components(survey)
                imaged[seen[chosen[records.states.at(seen, day_number(survey.day))]]] = True
        periods.append(
            {
                "period": str(part),
                "first": part.first,
                "last": part.last,
                "readings": int(inside.sum()),
                "components": int(np.count_nonzero(np.bincount(found["component"][inside]))),
                "leaking": int(np.count_nonzero(np.bincount(found["component"][inside & leaking]))),
                "ogi_components": int((imaged & register.present(part.first, part.last)).sum()),
            }
        )
    people = found.coded("technician")
    visits = np.unique(
        (clock.days(found["time"]) * len(people.words) + people.codes) * len(register) + found["component"]
    )
    keys, counts = np.unique(visits // max(len(register), 1), return_counts=True)
    days = [
        {
            "technician": people.words[key % len(people.words)] or None,
            "date": day_of_number(key // len(people.words)),
            "components": n,
        }
        for key, n in zip(keys.tolist(), counts.tolist(), strict=True)
    ]
    gaps = intervals(records, period, chosen)[1]
    measures = {"min_days": np.min, "median_days": np.median, "mean_days": np.mean, "max_days": np.max}
    spread = {name: round(float(measure(gaps)), 1) if len(gaps) else None for name, measure in measures.items()}  # type: ignore[operator]
    ledger = records.once(duties)
    owed = ledger.chosen(period, unit)
    days.sort(key=lambda row: (row["date"], row["technician"] or ""))
    return Stats(
        readings=len(found),
        late_repairs=len(ledger.late_leaks(owed)),
        periods=periods,
        intervals={"count": len(gaps), **spread},
        technician_days=days,
        duties=ledger.counts(owed),
    )
