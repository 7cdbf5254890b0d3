"""A site's emissions from its components over a period, grouped as asked."""

from collections.abc import Sequence
from gettext import gettext as _

import numpy as np

from fieldkit.emissions import over_time
from fieldkit.emissions.ledger import Ledger, ledger, weigh
from fieldkit.emissions.rates import CORRELATION, OGI_COLUMNS, ceiling_doubts
from fieldkit.emissions.result import Emissions, summarise
from fieldkit.errors import one_of
from fieldkit.i18n import show
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Coded, Table, take
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.model.periods import Period
from fieldkit.programme.surveys import Surveys
from fieldkit.store.records import Records

GROUPS = ("unit", "area", "type", "service", "stream", "carcinogenic", "month", "campaign", "tag")


def _key(records: Records, book: Ledger, lines: Table, name: str) -> Coded:
    if name == "month":
        months = book.period.split("monthly")
        starts = [records.clock.start(month.first) for month in months]
        return Coded(np.searchsorted(starts, lines["start"], "right") - 1, [f"{m.first:%Y-%m}" for m in months])
    if name == "carcinogenic":
        return Coded(np.array([int(bool(s.get(name))) for s in book.streams])[lines["stream"]], ["no", "yes"])
    if name == "campaign":
        # The campaign of the reading whose rate the piece took.
        readings = records.facts(READINGS, ["campaign"])
        order, ids = np.argsort(readings["id"]), book.points["id"][lines["point"]]
        coded = readings.coded("campaign")
        words = Coded.of([*coded.words, ""])
        codes = np.append(words.codes[coded.codes[order]], words.codes[-1])
        return Coded(codes[np.where(ids > 0, np.searchsorted(readings["id"][order], ids), -1)], words.words)
    if name == "tag":
        return records.register[name].take(lines["component"])
    return records.states[name].take(lines["state"])


def totals(records: Records, book: Ledger, by: Sequence[str] = (), unit: str | None = None) -> Emissions:
    pieces, notes = book.pieces, []
    if unit:
        pieces = take(pieces, records.states.in_unit(unit)[pieces["state"]])
    by = [one_of(name, GROUPS) for name in by]
    if book.period.last == records.today and (records.today + DAY).timetuple().tm_yday > 1:
        notes.append(_("The period stops at the end of {day}.").format(day=show(records.today)))
    used = np.zeros(len(book.points["level"]), bool)
    used[pieces["point"]] = True
    doubted = np.flatnonzero(used & (book.points["table"] == CORRELATION))
    if records.states.any_changed:  # a reading has a point in each state, and counts once
        doubted = doubted[np.unique(book.points["id"][doubted], return_index=True)[1]]
    notes += ceiling_doubts(book.points["level"][doubted])
    if book.rater.method == "ogi":
        surveys = records.once(Surveys).all
        if any(
            s.check is None or s.check.threshold_g_h > OGI_COLUMNS[-1] for s in surveys if s.day <= book.period.last
        ):
            notes.append(_("Surveys with a threshold above 60 g/h, or with none known, took the 60 g/h column."))
    settings = {
        "first": book.period.first.isoformat(),
        "last": book.period.last.isoformat(),
        "interval": book.interval,
        "ignore_streams": book.ignore_streams,
        "digest": records.digest,
    }

    def summed(some: Table, names: Sequence[str]) -> Emissions:
        lines = weigh(book, some)
        keys = {name: _key(records, book, lines, name) for name in names}
        return summarise(lines, np.ones(len(records.register)), book.rater, book.streams, keys, settings, notes)

    result = summed(pieces, [] if "month" in by else by)
    # A month at a time: cut at every month's end at once, a large site's pieces would take a gigabyte.
    for month in book.period.split("monthly") if "month" in by else ():
        within = over_time.clip(pieces, records.clock.start(month.first), records.clock.start(month.last + DAY))
        result.groups += summed(within, by).groups
    for row in result.groups if "carcinogenic" in by else ():
        row["carcinogenic"] = row["carcinogenic"] == "yes"
    return result


def component_emissions(
    records: Records,
    period: Period | int,
    method: str | None = None,
    by: Sequence[str] = (),
    interval: str | None = None,
    ignore_streams: bool = False,
    unit: str | None = None,
) -> Emissions:
    """The components' emissions over a year or any period. The site's settings fill in what is not given."""
    span = Period.of(period) if isinstance(period, int) else period
    return totals(records, ledger(records, span, method, interval, ignore_streams), by, unit)
