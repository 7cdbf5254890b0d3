"""Every kilogram of a period, piece by piece. Totals, groups and `explain` are all read from this one table."""

from dataclasses import dataclass, field
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.emissions import over_time, untagged
from fieldkit.emissions.bounds import Neighbours, bounds, read_neighbours
from fieldkit.emissions.carried import carried
from fieldkit.emissions.fit import fit_bagging
from fieldkit.emissions.known import known_rates
from fieldkit.emissions.pieces import Reckoning
from fieldkit.emissions.points import UNREAD, in_each_state
from fieldkit.emissions.rates import BELOW_RANGE, METHODS, Rater
from fieldkit.emissions.stakes import OUT_OF_SERVICE, at_stake
from fieldkit.emissions.untagged import Stray
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import N_
from fieldkit.model.columns import Array, Coded, Row, Table, concat, take
from fieldkit.model.ldar_kinds import BAGGING, FACTORS, Untagged
from fieldkit.model.periods import Period
from fieldkit.model.schema import choices
from fieldkit.store.records import Records

INTERVALS = choices(N_("midpoint"), N_("linear"), N_("trapezoid"))


@dataclass(kw_only=True)
class Ledger:
    records: Records  # as they stood when the period's last year ended, or stand today
    period: Period
    rater: Rater
    interval: str
    ignore_streams: bool
    points: Table
    streams: list[Row]
    pieces: Table
    # Pieces of either sign. With `pieces`, they give the two ends of the range.
    lower: Table
    higher: Table
    doubt_kg_h: Array  # for each point, how far apart its lowest and highest rates are, unless it is unread
    neighbours: Neighbours
    # Pieces that are in no total.
    carried: Table
    carried_streams: list[Row]
    at_stake: dict[str, Table]
    strays: list[Stray] = field(default_factory=list)  # the components, and the states, after the register's

    @property
    def untagged(self) -> list[Untagged]:
        return [stray.record for stray in self.strays]

    @property
    def count(self) -> int:
        return len(self.records.register) + len(self.strays)

    def _with_untagged(self, column: Coded, name: str) -> Coded:
        if not self.untagged:
            return column
        numbering = Coded.of([*column.words, *(getattr(row, name, None) or "" for row in self.untagged)])
        return Coded(np.concatenate([column.codes, numbering.codes[len(column.words) :]]), numbering.words)

    def of_states(self, name: str) -> Coded:
        return self._with_untagged(self.records.states[name], name)

    def of_components(self, name: str) -> Coded:
        return self._with_untagged(self.records.register[name], name)

    def in_unit(self, unit: str) -> Array:
        """A mask of states. An unknown unit is refused, or it would pass for an empty one."""
        units = self.of_states("unit")
        return units.isin(one_of(unit, sorted(filter(None, units.words))))


def site_rater(records: Records, method: str | None) -> Rater:
    settings = records.settings
    method = one_of(method or settings.method, METHODS)
    fits = fit_bagging(records.all(BAGGING)) if method == "unit-specific" else []
    if method == "unit-specific" and not fits:
        raise FieldkitError(_("The unit-specific method needs bagging data. Add it with `fieldkit import bagging`."))
    return Rater(settings.sector, method, settings.methane_cap, records.all(FACTORS), fits)


def _seeing_the_year(records: Records, period: Period) -> Records:
    """A report looks back from its period's last day, but a quarter's tonnes rest on its whole year's readings."""
    present, year_end = records.seen_from, date(period.last.year, 12, 31)
    if present is None or records.today >= min(year_end, present.today):
        return records
    return present.once(Records.at_end_of, year_end) if year_end < present.today else present


def _neighbours(reckoning: Reckoning, points: Table, pieces: Table) -> Neighbours:
    records, rater = reckoning.records, reckoning.rater
    if not (points["origin"] == UNREAD).any():
        return {}
    if records.only is not None:
        return ledger(
            records.whole, reckoning.span, rater.method, reckoning.interval, reckoning.ignore_streams
        ).neighbours
    return read_neighbours(records, points, pieces)


def _add_untagged(book: Ledger, reckoning: Reckoning) -> None:
    if found := untagged.strays(book.records, reckoning.span):
        own = untagged.stray_pieces(reckoning, found, book.period, len(book.points["time"]))
        book.pieces = untagged.joined(book.pieces, own.central)
        book.lower, book.higher = untagged.joined(book.lower, own.lower), untagged.joined(book.higher, own.higher)
        others = book.at_stake.get(OUT_OF_SERVICE, take(book.pieces, slice(0)))
        book.at_stake[OUT_OF_SERVICE] = untagged.joined(others, own.at_stake)
        points = untagged.stray_points(book.records, found)
        book.points = concat([book.points, points])
        book.doubt_kg_h = np.append(book.doubt_kg_h, np.where(points["table"] == BELOW_RANGE, points["sv"], 0))
        book.strays = found


def ledger(
    records: Records,
    period: Period,
    method: str | None = None,
    interval: str | None = None,
    ignore_streams: bool = False,
) -> Ledger:
    """A period is a slice of its whole calendar years, so that a year's parts add up to it."""
    rater, interval = site_rater(records, method), one_of(interval or records.settings.interval, INTERVALS)
    if period.first > min(period.last, records.today):
        raise FieldkitError(_("The period {period} has not begun. Choose an earlier one.").format(period=period))
    period = Period(period.first, min(period.last, records.today))
    records = _seeing_the_year(records, period)
    years = Period(date(period.first.year, 1, 1), min(date(period.last.year, 12, 31), records.today))
    reckoning = Reckoning(records, rater, interval, ignore_streams, years)
    points = known_rates(records, rater, years, not ignore_streams)
    carried_pieces, carried_streams = carried(reckoning, points, period)
    points = in_each_state(records, points, years)
    pieces = reckoning.pieces(points)
    neighbours = _neighbours(reckoning, points, pieces)
    lower, higher, doubt_kg_h = bounds(reckoning, points, pieces, neighbours)

    def sliced(whole: Table) -> Table:
        return whole if period == years else over_time.within(records.clock, whole, period)

    book = Ledger(
        records=records,
        period=period,
        rater=rater,
        interval=interval,
        ignore_streams=ignore_streams,
        points=points,
        streams=reckoning.streams,
        pieces=sliced(pieces),
        lower=sliced(lower),
        higher=sliced(higher),
        doubt_kg_h=doubt_kg_h,
        neighbours=neighbours,
        carried=carried_pieces,
        carried_streams=carried_streams,
        at_stake={name: sliced(some) for name, some in at_stake(reckoning, points).items()},
    )
    if rater.method != "average":
        _add_untagged(book, reckoning)
    return book
