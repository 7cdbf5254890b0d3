"""The duties that come round: one for each period of each spell, and the next one still to come.

A period is owed by the regime that holds on its last day. So a new duty is first owed in the period in which it
begins, and any reading of that period meets it.
"""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from fieldkit.model.clock import EPOCH, day_number
from fieldkit.model.columns import Array, Table, concat, ends, starts, take
from fieldkit.model.periods import DAYS, HALF_MONTHS, first_days, half_months
from fieldkit.model.settings import Weekday
from fieldkit.model.timeline import ALWAYS, FOREVER, DaySet, repeated
from fieldkit.programme.duty import EXCUSED, IMAGING, MET, MISSED, OPEN
from fieldkit.programme.frequencies import with_frequencies
from fieldkit.programme.spells import Regime, Spells, follows_on, new_since
from fieldkit.programme.stops import Stops
from fieldkit.programme.visits import Visits
from fieldkit.store.records import Records

_MONTH, _YEAR = HALF_MONTHS["monthly"], HALF_MONTHS["annual"]


@dataclass(frozen=True)
class Recurring:
    """The duties of one name. `gone` is the day from which one was no longer owed, or `FOREVER`."""

    table: Table  # component, unit, regime, opens, due, done, state, gone, outstanding
    regimes: list[Regime]
    current: Array  # each component's regime for its next duty, or -1


def _reach(records: Records, spells: Table) -> Array:
    """The last day of each spell for which periods are wanted."""
    return np.minimum(spells["last"], np.maximum(spells["first"], day_number(records.today)))


def _calendar_periods(records: Records, spells: Spells, chosen: Array) -> Table:
    table = take(spells.table, chosen)
    size = spells.of_regime(lambda regime: HALF_MONTHS.get(regime.frequency, 0))[chosen]
    in_first_month = spells.of_regime(lambda regime: regime.first_month and regime.frequency == "quarterly")[chosen]
    first, last = half_months(table["first"]) // size, half_months(_reach(records, table)) // size
    row, step = repeated(np.where(table["last"] == FOREVER, last + 1, last) - first + 1)
    begins = (first[row] + step) * size[row]
    length = np.where(in_first_month, _MONTH, size)[row]
    return {"spell": chosen[row], "opens": first_days(begins), "due": first_days(begins + length) - 1}


def _short_periods(records: Records, spells: Spells, chosen: Array) -> Table:
    """Days and weeks."""
    table, size = take(spells.table, chosen), spells.of_regime(lambda regime: DAYS.get(regime.frequency, 0))[chosen]
    origin = get_args(Weekday).index(records.settings.week_starts) - EPOCH.weekday()  # a day on which a week began
    first, last = (table["first"] - origin) // size, (_reach(records, table) - origin) // size
    row, step = repeated(np.where(table["last"] == FOREVER, last + 1, last) - first + 1)
    opens = (first[row] + step) * size[row] + origin
    return {"spell": chosen[row], "opens": opens, "due": opens + size[row] - 1}


def _own_periods(records: Records, spells: Spells, chosen: Array) -> Table:
    chosen = chosen[spells.of_regime(lambda regime: regime.window is not None)[chosen]]
    opens = spells.of_regime(lambda regime: day_number(regime.window.first) if regime.window else 0)
    due = spells.of_regime(lambda regime: day_number(regime.window.last) if regime.window else 0)
    return {"spell": chosen, "opens": opens[chosen], "due": due[chosen]}


def _biennial_periods(records: Records, spells: Spells, chosen: Array) -> Table:
    """Each is two calendar years, and begins in the year after the last reading."""
    found, table, today = [], spells.table, day_number(records.today)
    year = half_months(spells.since[chosen]) // _YEAR
    met_by = records.once(Visits).meeting(spells.regimes[table["regime"][chosen[0]]].duty)
    while len(chosen):
        opens, due = first_days(year * _YEAR), first_days((year + 2) * _YEAR) - 1
        found.append({"spell": chosen, "opens": opens, "due": due})
        done = met_by.first_within(table["component"][chosen], opens, due)
        year = half_months(np.minimum(done, due)) // _YEAR + 1
        goes_on = (opens <= today) & (first_days(year * _YEAR) <= table["last"][chosen])
        chosen, year = chosen[goes_on], year[goes_on]
    return concat(found)


_WAYS = (_calendar_periods, _short_periods, _own_periods, _biennial_periods)


def _way(regime: Regime) -> int:
    """Which of `_WAYS` gives its periods."""
    if regime.has_own_periods:
        return _WAYS.index(_own_periods)
    if regime.frequency == "biennial":
        return _WAYS.index(_biennial_periods)
    return _WAYS.index(_short_periods if regime.frequency in DAYS else _calendar_periods)


def _too_new(records: Records, spells: Spells, periods: Table, new_days: Array) -> Array:
    """The periods that end while a new component still has time for its first reading."""
    component = spells.table["component"][periods["spell"]]
    entered = records.once(new_since)[component]
    too_new = (new_days > 0) & (periods["due"] < entered + new_days)
    rows = np.flatnonzero(too_new)
    too_new[rows] = ~records.once(Visits).read.any_within(component[rows], entered[rows], periods["opens"][rows] - 1)
    return too_new


def _periods(records: Records, spells: Spells) -> Table:
    """Every period that a spell touches, unless it was due before the spell began. They are in the spells' order."""
    way = spells.of_regime(_way)
    used = np.flatnonzero(np.bincount(way, minlength=1)).tolist() or [0]
    parts = [_WAYS[place](records, spells, np.flatnonzero(way == place)) for place in used]
    periods, new_days = concat(parts), spells.of_regime(lambda regime: regime.new_days)
    is_owed = periods["due"] >= spells.table["first"][periods["spell"]]
    if new_days.any():
        is_owed &= ~_too_new(records, spells, periods, new_days[periods["spell"]])
    rows = np.flatnonzero(is_owed)
    if len(parts) > 1:
        rows = rows[np.argsort(periods["spell"][rows], kind="stable")]
    return take(periods, rows)


def _taken_over(rows: Table, cut_short: Array, has_begun: Array) -> Array:
    """Which periods appear again in a later spell of their component that has begun."""
    taken = np.zeros(len(cut_short), bool)
    if cut_short.any():
        some = np.flatnonzero(has_begun & np.isin(rows["component"], rows["component"][cut_short]))
        keys = [rows[name][some] for name in ("component", "by_camera", "opens", "due")]
        order = np.lexsort((rows["spell"][some], *reversed(keys)))
        taken[some[order]] = ~ends(*(key[order] for key in keys))
    return taken


def _judged(records: Records, spells: Spells, met_by: DaySet) -> Table:
    """A period that outlasts its spell stays if it was met in time, or if the component owed nothing afterwards."""
    visits, table = records.once(Visits), spells.table
    rows = _periods(records, spells)
    spell, opens, due = rows["spell"], rows["opens"], rows["due"]
    component = rows["component"] = table["component"][spell]
    camera = rows["by_camera"] = spells.of_regime(lambda regime: regime.duty == IMAGING)[spell]
    last = np.minimum(due, table["last"][spell])
    done = rows["done"] = met_by.first_within(component, opens, last)
    if camera.any():
        done[camera] = visits.imaged.first_within(component[camera], opens[camera], last[camera])
    is_met, cut_short = done != FOREVER, due > last
    is_gone = cut_short & ~np.roll(follows_on(table), -1)[spell]
    stopped = records.once(Stops).cover(component, np.maximum(opens, spells.since[spell]), due)
    has_passed = due <= day_number(records.last_whole_day)
    rows["state"] = np.select([is_met, is_gone | stopped, has_passed], [MET, EXCUSED, MISSED], OPEN).astype(np.int8)
    rows["gone"] = np.where(is_gone, last + 1, FOREVER)
    has_begun = table["first"][spell] <= day_number(records.today)
    return take(rows, (~cut_short | is_met | is_gone) & ~_taken_over(rows, cut_short, has_begun))


def _up_to_the_next(records: Records, spells: Spells, rows: Table) -> Table:
    """Of the periods that have not begun, a component keeps only the first, and only if it has no other open."""
    today = day_number(records.today)
    keep = (rows["opens"] <= today) & (spells.table["first"][rows["spell"]] <= today)
    is_open = rows["state"] == OPEN
    has_open = np.bincount(rows["component"][keep & is_open], minlength=len(records.register)) > 0
    ahead = np.flatnonzero(~keep & (rows["state"] != MET) & ~has_open[rows["component"]])
    ahead = ahead[starts(rows["component"][ahead])]
    keep[ahead] = is_open[ahead]
    return take(rows, keep)


def _outstanding(rows: Table, current: Array, met_by: DaySet) -> Array:
    """The open duties, and the misses that nothing has followed."""
    outstanding, missed = rows["state"] == OPEN, np.flatnonzero(rows["state"] == MISSED)
    if len(missed):
        settled, last_settled = np.isin(rows["state"], (MET, EXCUSED)), np.full(len(current), ALWAYS)
        settled_on = np.minimum(rows["due"], np.minimum(rows["done"], rows["gone"]))
        np.maximum.at(last_settled, rows["component"][settled], settled_on[settled])
        component, due = rows["component"][missed], rows["due"][missed]
        read_since = ~rows["by_camera"][missed] & (met_by.latest(component) > due)
        outstanding[missed] = (current[component] >= 0) & (last_settled[component] < due) & ~read_since
    return outstanding


def recurring(records: Records, duty: str) -> Recurring:
    spells, met_by = with_frequencies(records, duty), records.once(Visits).meeting(duty)
    rows = _up_to_the_next(records, spells, _judged(records, spells, met_by))
    rows |= {name: spells.table[name][rows["spell"]] for name in ("unit", "regime")}
    current, goes_on = np.full(len(records.register), -1), spells.table["last"] == FOREVER
    current[spells.table["component"][goes_on]] = spells.table["regime"][goes_on]
    is_open = rows["state"] == OPEN
    current[rows["component"][is_open]] = rows["regime"][is_open]
    return Recurring(rows | {"outstanding": _outstanding(rows, current, met_by)}, spells.regimes, current)
