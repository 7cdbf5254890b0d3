"""Chronic emitters: components to replace at their unit's next shutdown (Allegato H, "emettitore cronico")."""

from datetime import date

import numpy as np

from fieldkit.model.clock import day_of_number, has_time, time_order
from fieldkit.model.columns import Array, runs
from fieldkit.model.ldar_kinds import Reading
from fieldkit.model.periods import half_month
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Facts, Records


def _at_least(readings: Facts[Reading]) -> Array:
    """Over range at 9,999 is 10,000 or more."""
    return np.where(readings["over_range"] == 1, readings["ppm"] + 1, readings["ppm"])


def find_chronic(records: Records, rechecks: set[int]) -> dict[int, list[date]]:
    """Each one not yet replaced or removed, with the days of the findings that made it so. A re-check is no finding."""
    plant = records.once(Plant)
    high = plant.readings.take(_at_least(plant.readings) >= min(pack.chronic.ppm for pack in plant.rules.packs))
    high = high.take(~np.isin(high["id"], list(rechecks)) & ~plant.of_vents(high))
    times_needed = min(pack.chronic.times for pack in plant.rules.packs)
    high = high.take(np.bincount(high["component"])[high["component"]] >= times_needed)
    high = high.take(time_order(high["component"], high["time"]))
    days, present, found = plant.clock.days(high["time"]), records.register.present(records.today), {}
    levels = _at_least(high)
    for run in runs(high["component"]):
        component = int(high["component"][run.start])
        replaced = [e.time for e in plant.events.get(component, ()) if e.event == "replacement"]
        quarters: dict[int, date] = {}
        for time, ppm, number in zip(high["time"][run], levels[run], days[run].tolist(), strict=True):
            day = day_of_number(number)
            rule = plant.standard_of(component, day).rules.chronic
            if ppm < rule.ppm or (replaced and not _after(plant, time, day, replaced[-1])):
                continue
            quarter = half_month(day) // 6
            quarters.setdefault(quarter, day)
            recent = [first for q, first in quarters.items() if quarter - q < rule.quarters]
            if len(recent) >= rule.times and present[component]:
                found[component] = recent
                break
    return found


def _after(plant: Plant, time: float, day: date, replaced: float) -> bool:
    """Without times of day, a failing reading comes before that day's replacement."""
    return time > replaced if has_time(time) and has_time(replaced) else day > plant.clock.day(replaced)
