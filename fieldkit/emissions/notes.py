"""What a reader must know of the tables and streams that a total rests on."""

from gettext import gettext as _

import numpy as np

from fieldkit.emissions import factors
from fieldkit.emissions.rates import MEASURED_METHANE, Rater, composition, is_impossible
from fieldkit.i18n import show
from fieldkit.measures import show_amount
from fieldkit.model.columns import Array, Row, Table


def _count(lines: Table, weights: Array, chosen: Array) -> int:
    seen = np.zeros(len(weights), bool)
    seen[lines["component"][chosen]] = True
    return int(weights[seen].sum())


def of_tables(lines: Table, weights: Array, rater: Rater, streams: list[Row], by_factor: Array) -> list[str]:
    notes = [warning for row in rater.own if (warning := factors.implausible(row, rater.sector))]
    notes += [fit.warning for fit in rater.fits if fit.warning]
    used = np.flatnonzero(np.bincount(lines["factor"], minlength=1)).tolist()
    lent = np.array([factor.substitute for factor in rater.factors])
    if lent[used].any():
        rows = sorted({f"{rater.factors[i].type}/{rater.factors[i].service}" for i in used if lent[i]})
        message = _("{count} components have no row of their own in a table, and took a substitute: {rows}.")
        notes.append(message.format(count=show(_count(lines, weights, lent[lines["factor"]])), rows=", ".join(rows)))
    for trust, message in (
        ("unconfirmed", _("{mass} rest on figures not confirmed against their source: {sources}.")),
        ("weak", _("{mass} rest on figures confirmed only by one weak, second-hand copy: {sources}.")),
        ("site", _("{mass} rest on the site's own factors: {sources}.")),
    ):
        if marked := [index for index in used if rater.factors[index].trust == trust]:
            sources = "; ".join(sorted({rater.factors[index].source for index in marked}))
            notes.append(message.format(mass=show_amount(by_factor[marked].sum(), "kg", 1), sources=sources))
    if rater.fits:
        notes.append(_("The steps of the fit are not confirmed against EPA's protocol."))
        if any(rater.factors[index].table == "correlation" for index in used):
            notes.append(_("Types and services with no bagging data took EPA's correlation."))
    screened = np.array([factor.table in ("average", "leak", "no-leak") for factor in rater.factors])
    for chosen, message in (
        (lambda s: not s, _("{count} components have no stream: all VOC, no methane, not carcinogenic.")),
        (
            lambda s: bool(s) and s is not MEASURED_METHANE and s.get("benzene") is None,
            _("{count} components have a stream with no benzene figure."),
        ),
        (
            lambda s: (s.get("benzene") or 0) >= 0.001 and s.get("carcinogenic") is None,
            _("{count} components carry benzene in a stream that is not marked as carcinogenic."),
        ),
        (
            is_impossible,
            _("{count} components have a stream whose parts exceed their whole, and were cut to fit. Correct it."),
        ),
    ):
        flags = np.array(list(map(chosen, streams)))
        if flags.any() and (count := _count(lines, weights, flags[lines["stream"]])):
            notes.append(message.format(count=show(count)))
    adjustments = [rater.methane_adjustment(*composition(stream)[::2]) for stream in streams]
    for marks, message in (
        (
            [a is None for a in adjustments],
            _("{count} components carry only methane, so their factor is not adjusted."),
        ),
        (
            [rater.sector == "refinery" and composition(s)[2] > rater.methane_cap for s in streams],
            _("{count} components have their methane capped for the adjustment. The cap is unconfirmed."),
        ),
    ):
        if any(marks) and (
            count := _count(lines, weights, np.array(marks)[lines["stream"]] & screened[lines["factor"]])
        ):
            notes.append(message.format(count=show(count)))
    return notes
