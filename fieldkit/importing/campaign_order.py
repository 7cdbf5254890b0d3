"""The order in time of what one row of a contractor's sheet gives: its reading, its repair and its re-check."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from gettext import gettext as _
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from fieldkit.importing.parsed import Parsed
from fieldkit.model.clock import Clock, has_time, stored_instant, surely_after
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import READINGS

_MAY_FAIL_PPM = 100  # below any pack's threshold, so a lower re-check passes, and counts last as it is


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


class _Taken(NamedTuple):
    """A reading or a re-check, and the timed repair of its row that it must not cross."""

    number: int
    is_recheck: bool
    time: float
    height: float  # NaN where it has no ppm
    limit: float
    part: Parsed
    place: int


def _by_tag_and_day(
    part: Parsed, repairs: Parsed, is_recheck: bool, tags: Collection[str], clock: Clock
) -> Iterator[tuple[tuple[str, int], _Taken]]:
    if "time" not in part.table:
        return
    times, own_tags = part.table["time"], part.table["tag"].tolist()
    places = np.flatnonzero(np.array([tag in tags for tag in own_tags], bool) & ~np.isnan(times))
    heights = np.where(_beside(part, "over_range", part) == 1, np.inf, _beside(part, "ppm", part))
    limits = _beside(repairs, "finished" if is_recheck else "started", part)
    for place, day in zip(places.tolist(), clock.days(times[places]).tolist(), strict=True):
        is_limit = has_time(limits[place]) and clock.day(limits[place]) == clock.day(times[place])
        limit = limits[place] if is_limit else np.nan
        taken = _Taken(part.numbers[place], is_recheck, times[place], heights[place], limit, part, place)
        yield (own_tags[place], day), taken


def _would_swap(first: _Taken, recheck: _Taken) -> bool:
    """With no time of day, a failing reading counts as its day's first, and the highest of them as the very first."""
    if has_time(first.time) and has_time(recheck.time) and first.time != recheck.time:
        return False
    is_behind = (has_time(first.time) and not has_time(recheck.time)) or np.isnan(first.height)
    return bool(recheck.height > first.height or (is_behind and recheck.height >= _MAY_FAIL_PPM))


def _give_times(day: list[_Taken]) -> None:
    previous = -np.inf
    for at, taken in enumerate(day):
        if has_time(taken.time):
            time = taken.time + (taken.time == previous)
        else:
            time = max(stored_instant(taken.time), previous + 1)
            time = np.fmax(time, taken.limit) if taken.is_recheck else np.fmin(time, taken.limit)
            time = min([time, *(later.time - n for n, later in enumerate(day[at:]) if has_time(later.time))])
        taken.part.table["time"][taken.place] = previous = time


def keep_in_order(campaigns: Sequence[Parsed], repairs: Parsed, rechecks: Parsed, clock: Clock) -> None:
    """A re-check comes after the same day's readings in its own row and those above."""
    tags = set(rechecks.table["tag"].tolist()) if rechecks.table else set()
    days: dict[tuple[str, int], list[_Taken]] = defaultdict(list)
    for part in (*campaigns, rechecks):
        for key, taken in _by_tag_and_day(part, repairs, part is rechecks, tags, clock):
            days[key].append(taken)
    moved = np.zeros(len(rechecks.numbers), bool)
    for day in days.values():
        day.sort(key=attrgetter("number", "is_recheck"))
        if swapped := [b.place for a, b in pairwise(day) if b.is_recheck and _would_swap(a, b)]:
            moved[swapped] = True
            _give_times(day)
    message = _(
        "the re-check would count as earlier than the same day's reading. To keep them in order, a missing time of day"
        " is stored as noon, or next to the other's"
    )
    rechecks.note(moved, "ppm", message)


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
