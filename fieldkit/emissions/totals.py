"""A site's emissions from its components over a period, grouped as asked."""

from collections.abc import Sequence

import numpy as np

from fieldkit.emissions import over_time, period_notes
from fieldkit.emissions.ledger import Ledger, ledger
from fieldkit.emissions.narrowing import Step, narrowing
from fieldkit.emissions.result import Emissions, Lines, exact, exact_change, grouped, species, summarise
from fieldkit.errors import one_of
from fieldkit.model.columns import Coded, Row, Table, take
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.model.periods import Period
from fieldkit.programme.plant import is_cmr
from fieldkit.store.records import Records

GROUPS = (
    "unit",
    "area",
    "type",
    "service",
    "stream",
    "carcinogenic",
    "cmr",
    "vent",
    "month",
    "campaign",
    "tag",
    "location",
)
_YES_OR_NO = ("carcinogenic", "cmr", "vent")
_TAGS_LISTED = 20


def _key(book: Ledger, lines: Table, name: str) -> Coded:
    records = book.records
    if name == "month":
        months = book.period.split("monthly")
        starts = [records.clock.start(month.first) for month in months]
        return Coded(np.searchsorted(starts, lines["start"], "right") - 1, [f"{m.first:%Y-%m}" for m in months])
    if name == "vent":
        return Coded(book.points["vent"][lines["point"]].astype(int), ["no", "yes"])
    if name in _YES_OR_NO:
        marks = [is_cmr(stream) if name == "cmr" else stream.get(name) for stream in book.streams]
        return Coded(np.array([int(bool(mark)) for mark in marks])[lines["stream"]], ["no", "yes"])
    if name == "campaign":
        # The campaign of the reading whose rate the piece took.
        readings = records.once(Records.facts, READINGS, ("campaign",))
        order, ids = np.argsort(readings["id"]), book.points["id"][lines["point"]]
        coded = readings.coded("campaign")
        words = Coded.of([*coded.words, ""])
        codes = np.append(words.codes[coded.codes[order]], words.codes[-1])
        return Coded(codes[np.where(ids > 0, np.searchsorted(readings["id"][order], ids), -1)], words.words)
    if name in ("tag", "location"):
        return book.of_components(name).take(lines["component"])
    return book.of_states(name).take(lines["state"])


def _of_unit(book: Ledger, pieces: Table, unit: str | None) -> Table:
    return take(pieces, book.in_unit(unit)[pieces["state"]]) if unit else pieces


def _weighed(book: Ledger, unit: str | None, period: Period | None = None) -> Lines:
    tables = (_of_unit(book, pieces, unit) for pieces in (book.pieces, book.lower, book.higher))
    tables = (over_time.within(book.records.clock, pieces, period) if period else pieces for pieces in tables)
    return Lines(*map(over_time.weigh, tables))


def _groups(book: Ledger, lines: Lines, by: Sequence[str]) -> list[Row]:
    def keys(some: Table) -> dict[str, Coded]:
        return {name: _key(book, some, name) for name in by}

    rows = grouped(lines, np.ones(book.count), book.streams, keys)
    for name in set(by).intersection(_YES_OR_NO):
        for row in rows:
            row[name] = row[name] == "yes"
    return rows


def steps_to_narrow(book: Ledger, unit: str | None = None) -> list[Step]:
    return narrowing(book, *_weighed(book, unit))


def _step_row(book: Ledger, step: Step) -> Row:
    tags = period_notes.largest_tags(book, step.components, step.widths, _TAGS_LISTED)
    return {
        "action": step.action,
        "components": len(step.components),
        "width_kg": exact_change(step.width_kg),
        "tags": tags,
    }


def totals(book: Ledger, by: Sequence[str] = (), unit: str | None = None) -> Emissions:
    by, lines = [one_of(name, GROUPS) for name in by], _weighed(book, unit)
    carried = over_time.weigh(_of_unit(book, book.carried, unit))
    at_stake = {name: over_time.weigh(_of_unit(book, pieces, unit)) for name, pieces in book.at_stake.items()}
    notes = [
        *period_notes.of_readings(book, lines.central),
        *period_notes.of_stakes(book, at_stake),
        *period_notes.of_carried(book, carried),
        *period_notes.of_measurements(book, lines.central, unit),
        *period_notes.of_range(book, lines.central),
    ]
    settings = {
        "first": book.period.first.isoformat(),
        "last": book.period.last.isoformat(),
        "interval": book.interval,
        "ignore_streams": book.ignore_streams,
        "digest": book.records.digest,
    }
    result = summarise(lines, np.ones(book.count), book.rater, book.streams, settings, notes)
    result.rests_on["vent_kg"] = exact(lines.central["kg"][book.points["vent"][lines.central["point"]]].sum())
    result.carried_kg = exact_change(carried["kg"].sum())
    result.carried_voc_kg = exact_change(carried["kg"] @ species(book.carried_streams)["voc_kg"][carried["stream"]])
    result.narrowing = [_step_row(book, step) for step in narrowing(book, *lines)]
    if "month" in by:
        # A month at a time: cut at every month's end at once, a large site's pieces would take a gigabyte.
        for month in book.period.split("monthly"):
            result.groups += _groups(book, _weighed(book, unit, month), by)
    elif by:
        result.groups = _groups(book, lines, by)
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
    return totals(ledger(records, span, method, interval, ignore_streams), by, unit)
