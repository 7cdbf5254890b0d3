"""Emissions from one sheet of counts, with no site."""

from collections.abc import Sequence
from gettext import gettext as _

import numpy as np

from fieldkit.emissions import bounds
from fieldkit.emissions.rates import AVERAGE, SCREENING_PPM, Rater, ceiling_doubts, classes, screening_value
from fieldkit.emissions.result import Emissions, Lines, grouped, summarise
from fieldkit.errors import one_of
from fieldkit.i18n import show
from fieldkit.model.columns import Array, Coded, Table, group, take
from fieldkit.model.ldar_kinds import ESTIMATE

HOURS_A_YEAR = 8760
GROUPS = ("unit", "type", "service")


def _other_rates(table: Table, rater: Rater, tables: Array, rate: Array, hours: Array) -> Array:
    """For each row, a rate that it could as well have, or NaN."""
    columns, is_read = {name: Coded.of(table[name]) for name in GROUPS}, tables != AVERAGE
    neighbours = bounds.mean_rates(columns, rate * hours * is_read, hours * is_read)
    pegged = bounds.other_pegged(rater, tables, classes(columns["type"], columns["service"]))
    return np.where(is_read, pegged, bounds.like_neighbours(columns, neighbours))


def estimate(table: Table, rater: Rater, by: Sequence[str], ignore_streams: bool = False) -> Emissions:
    count = np.nan_to_num(table["count"], nan=1)
    ppm, over = table["ppm"], table["over_range"] == 1
    fractions = {
        name: np.full(len(ppm), np.nan) if ignore_streams else table[name] for name in ("toc", "voc", "methane")
    }
    stream, examples = group(*fractions.values())
    streams = [{k: v for k, v in row.items() if v is not None} for row in ESTIMATE.rows(take(fractions, examples))]
    sv = screening_value(ppm, np.zeros(len(ppm)), ppm >= SCREENING_PPM, 1.0)
    tables = rater.tables(ppm, over, sv)
    factor = rater.index(tables, classes(Coded.of(table["type"]), Coded.of(table["service"])))
    rate = rater.unscaled(factor, sv) * np.array([rater.scales(row) for row in streams])[stream, tables]
    hours, rows = count * np.nan_to_num(table["hours"], nan=HOURS_A_YEAR), np.arange(len(ppm))
    other = _other_rates(table, rater, tables, rate, hours)
    lines = Lines(
        *(
            {"component": rows, "kg": kg_h * hours, "factor": factor, "stream": stream, "end": np.zeros(len(rows))}
            for kg_h in (rate, np.fmin(rate, other) - rate, np.fmax(rate, other) - rate)
        )
    )
    keys = {name: Coded.of(table[one_of(name, GROUPS)]) for name in by}
    unread = int(count[np.isnan(ppm)].sum()) if rater.method != "average" else 0
    notes = (
        [_("{count} components have no reading, and took the average factor.").format(count=unread)] if unread else []
    )
    if rater.method == "correlation":
        # A row stands for its count of components, and five on one value are enough to tell.
        readings = np.repeat(ppm[~over], np.minimum(count[~over], 1000).astype(int))
        notes += ceiling_doubts(readings, remedy=_("say so with --ceiling {value}"))
    if alone := int(count[(tables == AVERAGE) & np.isnan(other)].sum()):
        message = _("{count} unread components have no read neighbour of their type, so they have no range.")
        notes.append(message.format(count=show(alone)))
    result = summarise(lines, count, rater, streams, {"ignore_streams": ignore_streams}, notes)
    result.groups = grouped(lines, count, streams, lambda _lines: keys) if by else []
    return result
