"""The ends of a total's range. Each is what the pieces would gain or lose if every doubt fell the same way."""

from collections import defaultdict

import numpy as np

from fieldkit.emissions import over_time
from fieldkit.emissions.measured import is_measured
from fieldkit.emissions.pieces import Reckoning
from fieldkit.emissions.points import READ, UNREAD, emits_much, insert_before, nearest_where
from fieldkit.emissions.rates import BELOW_RANGE, NO_LEAK, OGI_NO_LEAK, PEGGED_HIGH, PEGGED_LOW, Rater
from fieldkit.model.columns import Array, Coded, Table, concat, distinct, starts, take
from fieldkit.store.records import Records

Neighbours = dict[tuple[str, ...], float]
# The fields that a neighbour shares, the nearest sort first.
ALIKE = (("unit", "type", "service"), ("type", "service"), ("type",))


def mean_rates(columns: dict[str, Coded], kg: Array, hours: Array) -> Neighbours:
    """Of components that were read, for each set of values that they share."""
    number, cases = distinct(*(columns[name].codes for name in ALIKE[0]))
    sums: dict[tuple[str, ...], Array] = defaultdict(lambda: np.zeros(2))
    for case, *amounts in zip(cases, np.bincount(number, kg), np.bincount(number, hours), strict=True):
        words = {name: columns[name].words[code] for name, code in zip(ALIKE[0], case, strict=True)}
        for names in ALIKE:
            sums[tuple(words[name] for name in names)] += amounts
    return {key: total_kg / total_hours for key, (total_kg, total_hours) in sums.items() if total_hours}


def like_neighbours(columns: dict[str, Coded], neighbours: Neighbours) -> Array:
    """For each, the mean rate of the nearest that were read; or NaN."""
    number, cases = distinct(*(columns[name].codes for name in ALIKE[0]))
    rates = []
    for case in cases:
        words = {name: columns[name].words[code] for name, code in zip(ALIKE[0], case, strict=True)}
        keys = (tuple(words[name] for name in names) for names in ALIKE)
        rates.append(next((neighbours[key] for key in keys if key in neighbours), np.nan))
    return np.array(rates)[number]


def read_neighbours(records: Records, points: Table, pieces: Table) -> Neighbours:
    """A vent is no guide to its neighbours."""
    lines = over_time.weigh(take(pieces, ((points["origin"] != UNREAD) & ~points["vent"])[pieces["point"]]))
    kg, hours = (np.bincount(lines["state"], lines[name], len(records.states)) for name in ("kg", "hours"))
    return mean_rates({name: records.states[name] for name in ALIKE[0]}, kg, hours)


def other_pegged(rater: Rater, table: Array, class_: Array) -> Array:
    """For a pegged reading, the pegged rate that it did not take; else NaN."""
    is_pegged = (table == PEGGED_LOW) | (table == PEGGED_HIGH)
    other = rater.index(np.where(table == PEGGED_LOW, PEGGED_HIGH, PEGGED_LOW), class_)
    return np.where(is_pegged, rater.unscaled(other, np.ones(len(table))), np.nan)


def _clean_before_first_leaks(reckoning: Reckoning, points: Table, own: Array) -> Table:
    """A leak with no point before it reaches back to 1 January, but may have begun just before it was found."""
    is_first = starts(points["state"]) | np.roll(points["origin"] == UNREAD, 1)
    rows = np.flatnonzero(is_first & emits_much(points) & ~points["vent"])
    table = OGI_NO_LEAK if reckoning.rater.method == "ogi" else NO_LEAK
    # Where the leak's own rate is below that factor, it is the low end already.
    lowest = np.fmin(own[rows], points["other"][rows])
    return insert_before(points, rows, table=table, origin=READ, leak=False, level=0, other=lowest, repaired=False)


def _numbered(pieces: Table, points: Table) -> Table:
    return pieces | {"point": points["number"][pieces["point"]]}


def measured_at_another_time(points: Table, own: Array) -> Array:
    """For a leak's point with no measurement, the leak's last measured rate, or else its next; or NaN."""
    leak = np.cumsum(starts(points["state"], points["leak"]))
    nearest = nearest_where(is_measured(points), leak)
    return np.where(points["leak"] & ~is_measured(points) & (nearest >= 0), own[nearest], np.nan)


def bounds(reckoning: Reckoning, points: Table, pieces: Table, neighbours: Neighbours) -> tuple[Table, Table, Array]:
    """Pieces of either sign that, added to `pieces`, give the low end and the high end; and each point's doubt."""
    states, rater = reckoning.records.states, reckoning.rater
    doubtful = np.zeros(len(states), bool)
    doubtful[points["state"][emits_much(points) | (points["origin"] == UNREAD) | is_measured(points)]] = True
    rows = np.flatnonzero(doubtful[points["state"]])
    some = take(points, rows) | {"number": rows.astype(np.int32)}
    own = rater.unscaled(reckoning.factors(some["table"], some["state"]), some["sv"])
    pegged = other_pegged(rater, some["table"], reckoning.classes[some["state"]])
    measured = measured_at_another_time(some, own)
    below, unread = some["table"] == BELOW_RANGE, some["origin"] == UNREAD
    lowest = np.where(below, 0, np.fmin(pegged, measured))
    highest = np.where(below, some["sv"], np.fmax(pegged, measured))
    doubt = np.zeros(len(points["time"]))
    doubt[rows] = np.fmax(own, highest) - np.fmin(own, lowest)
    alike = {name: states[name].take(some["state"][unread]) for name in ALIKE[0]}
    lowest[unread] = highest[unread] = like_neighbours(alike, neighbours)
    low, high = _clean_before_first_leaks(reckoning, some | {"other": lowest}, own), some | {"other": highest}
    as_they_are = over_time.negated(take(pieces, doubtful[pieces["state"]]))
    lower = concat([_numbered(reckoning.pieces(low, np.fmin), low), as_they_are])
    return lower, concat([_numbered(reckoning.pieces(high, np.fmax), high), as_they_are]), doubt
