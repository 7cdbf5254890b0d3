"""The order in time of what one row of a contractor's sheet gives: its reading, its repair and its re-check."""

from collections.abc import Sequence
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.importing.parsed import Parsed
from fieldkit.model.clock import Clock, have_time, surely_after, whole_seconds
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import READINGS


def _beside(part: Parsed, name: str, other: Parsed) -> Array:
    """For each row of `other`, what `part` has in the same row of the sheet."""
    found = part.kind[name].nulls(len(other.numbers))
    if name in part.table:
        _both, own, theirs = np.intersect1d(part.numbers, other.numbers, return_indices=True)
        found[theirs] = part.table[name][own]
    return found


def note_early_repairs(readings: Parsed, repairs: Parsed) -> None:
    if "started" in repairs.table:
        early = surely_after(_beside(readings, "time", repairs), repairs.table["started"])
        repairs.note(early, "started", _("the repair is dated before the reading. Check both"))


def note_early_rechecks(repairs: Parsed, rechecks: Parsed) -> None:
    if "time" in rechecks.table:
        early = surely_after(_beside(repairs, "finished", rechecks), rechecks.table["time"])
        rechecks.note(early, "time", _("the re-check is dated before the repair. Check both"))


def note_before_census(readings: Parsed, effective: date | None, clock: Clock) -> None:
    if effective and "time" in readings.table:
        message = _("the reading is dated before --effective, and a new component counts only from that day")
        readings.note(readings.table["time"] < clock.start(effective), "time", message)


def _height(ppm: Array, over_range: Array) -> Array:
    return np.where(over_range == 1, np.inf, ppm)


def keep_rise_in_order(readings: Parsed, rechecks: Parsed, clock: Clock) -> None:
    """With no time of day, a day's higher reading counts as its first, so a failed re-check would seem to pass."""
    if "time" not in rechecks.table or "time" not in readings.table:
        return
    first, second = _beside(readings, "time", rechecks), rechecks.table["time"]
    before, after = (
        _height(_beside(part, "ppm", rechecks), _beside(part, "over_range", rechecks)) for part in (readings, rechecks)
    )
    rises = (after > before) & ~np.isnan(first + second) & ~(have_time(first) & have_time(second) & (first != second))
    rises[rises] = clock.days(first[rises]) == clock.days(second[rises])
    if not rises.any():
        return
    start = np.where(have_time(first), first, np.minimum(whole_seconds(first), np.ceil(second) - 1))
    end = np.maximum(whole_seconds(second), start + 1)
    places = np.searchsorted(readings.numbers, rechecks.numbers[rises])
    readings.table["time"][places], rechecks.table["time"][rises] = start[rises], end[rises]
    message = _(
        "the re-check is higher than the same day's reading. To keep them in order, a missing time of day is stored"
        " as noon, or a second from the other's"
    )
    rechecks.note(rises, "ppm", message)


def name_after_readings(campaigns: Sequence[Parsed], rechecks: Parsed) -> None:
    """A re-check that stands beside several campaigns belongs to the last that read its component before it."""
    if "time" not in rechecks.table:
        return
    names, latest = READINGS["campaign"].nulls(len(rechecks.numbers)), np.full(len(rechecks.numbers), -np.inf)
    for readings in campaigns:
        times = _beside(readings, "time", rechecks)
        is_later = (times > latest) & ~surely_after(times, rechecks.table["time"])
        names[is_later], latest[is_later] = _beside(readings, "campaign", rechecks)[is_later], times[is_later]
    rechecks.table["campaign"] = names
