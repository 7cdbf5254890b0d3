"""One component's sum, in steps that can be redone on a calculator."""

from gettext import gettext as _

import numpy as np

from fieldkit.emissions import points as origins
from fieldkit.emissions.ledger import Ledger, weigh
from fieldkit.emissions.rates import TABLES, composition
from fieldkit.emissions.result import exact
from fieldkit.i18n import N_, show_number
from fieldkit.model.columns import Row, take
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.record import known
from fieldkit.store.records import Records

_ORIGINS = {
    origins.READ: N_("reading"),
    origins.SENSED: N_("sensory leak, as over range"),
    origins.IMAGED: N_("OGI observation"),
    origins.RESTORED: N_("passing re-check, back to the rate before the leak"),
    origins.UNREAD: N_("no reading used"),
}


def _equation(book: Ledger, piece: Row, point: Row, reading: Reading | None) -> str:
    factor, stream = book.rater.factors[piece["factor"]], book.streams[piece["stream"]]
    text = show_number(factor.kg_h)
    if factor.exponent:
        ppm, background = known(known(reading).ppm), known(reading).background or 0
        net = ppm - (0 if point["leak"] and background > ppm else background)
        value = show_number(ppm) + (f" − {show_number(background)}" if net != ppm else "")
        value = f"({value}) × {show_number(point['sv'] / net)}" if not np.isclose(point["sv"], net) else value
        text += f" × ({value})^{show_number(factor.exponent)}"
    toc, _voc, methane = composition(stream)
    if factor.table == "average" and toc != 1:
        text += f" × {show_number(toc)}"
    if factor.table in TABLES[:3] and book.rater.methane_adjustment(toc, methane) not in (None, 1):
        text += f" × {show_number(toc)}/({show_number(toc)} − {show_number(min(methane, book.rater.methane_cap))})"
    return text


def steps(records: Records, book: Ledger) -> list[Row]:
    """`records` holds the one component. Each step is hours × mean_kg_h = toc_kg."""
    pieces = take(book.pieces, np.argsort(book.pieces["start"], kind="stable"))
    lines = weigh(book, pieces) | {"own_rate": pieces["rate"]}
    readings = {reading.id: reading for reading in records.facts(READINGS).records()}
    found = []
    for index in range(len(lines["kg"])):
        piece = {name: column[index].item() for name, column in lines.items()}
        point = {name: column[piece["point"]].item() for name, column in book.points.items()}
        reading, factor = readings.get(point["id"]), book.rater.factors[piece["factor"]]
        toc, voc, _methane = composition(book.streams[piece["stream"]])
        found.append(
            {
                "from": records.clock.local(piece["start"]),
                "to": records.clock.local(piece["end"]),
                "hours": exact(piece["hours"]),
                "basis": _(_ORIGINS[point["origin"]]),
                "time": None if point["origin"] == origins.UNREAD else records.clock.when(point["time"]),
                "ppm": reading.ppm if reading else None,
                "over_range": bool(reading and reading.over_range),
                "background": reading.background if reading else None,
                "equation": _equation(book, piece, point, reading),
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
