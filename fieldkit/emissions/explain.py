"""One component's sum, in steps that can be redone on a calculator."""

from gettext import gettext as _

import numpy as np

from fieldkit.emissions import points as origins
from fieldkit.emissions.factors import Factor
from fieldkit.emissions.ledger import Ledger
from fieldkit.emissions.over_time import weigh
from fieldkit.emissions.pieces import before_repair
from fieldkit.emissions.rates import TABLES, composition
from fieldkit.emissions.result import exact
from fieldkit.i18n import N_, show_number
from fieldkit.model.columns import Row, take
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.record import known

_ORIGINS = {
    origins.READ: N_("reading"),
    origins.SENSED: N_("sensory leak, as over range"),
    origins.IMAGED: N_("OGI observation"),
    origins.SURVEYED: N_("OGI observation"),
    origins.RESTORED: N_("passing re-check, back to the rate before the leak"),
    origins.READ_CLEAN: N_("reading"),
    origins.UNREAD: N_("no reading used"),
}


def _correlated(point: Row, reading: Reading, sv: float) -> str:
    ppm, background = known(reading.ppm), reading.background or 0
    net = ppm - (0 if point["leak"] and background > ppm else background)
    value = show_number(ppm) + (f" − {show_number(background)}" if net != ppm else "")
    return f"({value}) × {show_number(sv / net)}" if not np.isclose(sv, net) else value


def _equation(book: Ledger, piece: Row, point: Row, reading: Reading | None) -> str:
    factor, stream = book.rater.factors[piece["factor"]], book.streams[piece["stream"]]
    if factor.trust == "measured":
        return show_number(point["sv"]) + (" / 2" if factor.table == "below-range" else "")
    text = show_number(factor.kg_h)
    if factor.exponent:
        sv = (piece["own_rate"] / factor.kg_h) ** (1 / factor.exponent)  # with the response factor of its time
        text += f" × ({_correlated(point, known(reading), sv)})^{show_number(factor.exponent)}"
    toc, _voc, methane = composition(stream)
    if factor.table == "average" and toc != 1:
        text += f" × {show_number(toc)}"
    if factor.table in TABLES[:3] and book.rater.methane_adjustment(toc, methane) not in (None, 1):
        text += f" × {show_number(toc)}/({show_number(toc)} − {show_number(min(methane, book.rater.methane_cap))})"
    return text


def _basis(point: Row, factor: Factor, keeps_leaks_rate: bool) -> str:
    if keeps_leaks_rate:
        return _("passing re-check, at the leak's own rate, which is the lower")
    if point["origin"] == origins.RESTORED and not point["id"]:
        return _("passing re-check, at the no-leak factor")
    basis = _(_ORIGINS[point["origin"]])
    if factor.trust == "measured" and point["origin"] != origins.RESTORED:
        basis = _("measured rate") if factor.table == "measured" else _("measured below range, at half the limit")
    return f"{basis}, {_('designed vent')}" if point["vent"] else basis


def steps(book: Ledger) -> list[Row]:
    """The book's records hold the one component. Each step is hours × mean_kg_h = toc_kg."""
    records, pieces = book.records, take(book.pieces, np.argsort(book.pieces["start"], kind="stable"))
    lines = weigh(pieces) | {"own_rate": pieces["rate"]}
    readings = {reading.id: reading for reading in records.facts(READINGS).records()}
    found = []
    for index in range(len(lines["kg"])):
        piece = {name: column[index].item() for name, column in lines.items()}
        point, before = (
            {name: column[place].item() for name, column in book.points.items()}
            for place in (piece["point"], before_repair(book.points)[piece["point"]])
        )
        reading, factor = readings.get(point["id"]), book.rater.factors[piece["factor"]]
        rated_by = before if piece["capped"] else point
        toc, voc, _methane = composition(book.streams[piece["stream"]])
        found.append(
            {
                "from": records.clock.local(piece["start"]),
                "to": records.clock.local(piece["end"]),
                "hours": exact(piece["hours"]),
                "basis": _basis(point, factor, piece["capped"]),
                "time": None if point["origin"] == origins.UNREAD else records.clock.when(point["time"]),
                "ppm": reading.ppm if reading else None,
                "over_range": bool(reading and reading.over_range),
                "background": reading.background if reading else None,
                "equation": _equation(book, piece, rated_by, readings.get(rated_by["id"])),
                "kg_h": exact(piece["own_rate"]),
                "mean_kg_h": exact(piece["rate"]),
                "toc_kg": exact(piece["kg"]),
                "voc_kg": exact(piece["kg"] * voc / toc if toc else 0),
                "table": factor.source,
                "row": factor.row,
                "trust": factor.trust,
                "substitute": factor.substitute,
            }
        )
    return found
