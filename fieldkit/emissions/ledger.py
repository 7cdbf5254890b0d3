"""Every kilogram of a period, piece by piece. Totals, groups and `explain` are all read from this one table."""

from dataclasses import dataclass
from datetime import date
from gettext import gettext as _
from itertools import pairwise

import numpy as np

from fieldkit.emissions import over_time
from fieldkit.emissions.fit import fit_bagging
from fieldkit.emissions.points import in_each_state, known_rates
from fieldkit.emissions.rates import METHODS, Rater, classes
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import N_
from fieldkit.model.clock import DAY, whole_seconds
from fieldkit.model.columns import Row, Table, concat
from fieldkit.model.ldar_kinds import BAGGING, FACTORS
from fieldkit.model.periods import Period
from fieldkit.model.schema import choices
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records

INTERVALS = choices(N_("midpoint"), N_("linear"), N_("trapezoid"))


@dataclass
class Ledger:
    period: Period
    rater: Rater
    interval: str
    ignore_streams: bool
    points: Table
    # point, component, state, start, end, rate, slope, factor, its share of the hours, and which of `streams` it had
    pieces: Table
    streams: list[Row]


def site_rater(records: Records, method: str | None) -> Rater:
    settings = records.settings
    method = one_of(method or settings.method, METHODS)
    fits = fit_bagging(records.all(BAGGING)) if method == "unit-specific" else []
    if method == "unit-specific" and not fits:
        raise FieldkitError(_("The unit-specific method needs bagging data. Add it with `fieldkit import bagging`."))
    return Rater(settings.sector, method, settings.methane_cap, records.all(FACTORS), fits)


def ledger(
    records: Records,
    period: Period,
    method: str | None = None,
    interval: str | None = None,
    ignore_streams: bool = False,
) -> Ledger:
    plant, states, clock = records.once(Plant), records.states, records.clock
    rater, interval = site_rater(records, method), one_of(interval or records.settings.interval, INTERVALS)
    if period.first > min(period.last, records.today):
        raise FieldkitError(_("The period {period} has not begun. Choose an earlier one.").format(period=period))
    period = Period(period.first, min(period.last, records.today))
    points = known_rates(records, rater, clock.start(period.first), clock.start(period.last + DAY), not ignore_streams)
    points = in_each_state(records, points, period)
    factor = rater.index(points["table"], classes(states["type"], states["service"])[points["state"]])
    unscaled, names = rater.unscaled(factor, points["sv"]), states["stream"]
    changes = [day for day in ([] if ignore_streams else plant.stream_changes) if day in period]
    bounds = sorted({*changes, *(year.first for year in period.split("annual")), period.last + DAY})
    streams: list[Row] = []
    parts = []
    for first, stop in pairwise(bounds):
        now = [{} if ignore_streams else _stream(plant, name, first) for name in names.words or [""]]
        stream = names.codes[points["state"]]
        rate = unscaled * np.array([rater.scales(row) for row in now])[stream, points["table"]]
        part = over_time.clip(over_time.spread(points, rate, interval), clock.start(first), clock.start(stop))
        part = over_time.in_service(records, points, part)
        point, year = part["point"], Period.around(first, "annual")
        part |= {"component": points["component"][point], "factor": factor[point], "rate": rate[point]}
        part["state"] = points["state"][point] if states.any_changed else part["component"]
        part["stream"] = stream[point] + len(streams)
        share = np.nan_to_num(states.numbers("hours") / (24 * ((year.last - year.first).days + 1)), nan=1)
        part["share"] = share[part["state"]]
        parts.append(part)
        streams += now
    return Ledger(period, rater, interval, ignore_streams, points, concat(parts), streams)


def _stream(plant: Plant, name: str, day: date) -> Row:
    return plant.stream(name, day) | {"constituents": plant.constituents_of(name, day)} if name else {}


def weigh(book: Ledger, pieces: Table) -> Table:
    """Add each piece's hours, mean rate and mass."""
    rate = pieces["rate"]
    if "slope" in pieces:
        rate = rate + pieces["slope"] * (
            (pieces["start"] + pieces["end"]) / 2 - whole_seconds(book.points["time"][pieces["point"]])
        )
    hours = (pieces["end"] - pieces["start"]) / 3600 * pieces["share"]
    return pieces | {"rate": rate, "hours": hours, "kg": rate * hours}
