"""A total with its groups, and an account of what it rests on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from gettext import gettext as _
from typing import Any

import numpy as np

from fieldkit.emissions import factors
from fieldkit.emissions.rates import Rater, composition
from fieldkit.i18n import show, show_number
from fieldkit.model.columns import Array, Coded, Row, Table


@dataclass
class Emissions:
    """Masses are kilograms. One that is not known is None."""

    toc_kg: float
    voc_kg: float
    methane_kg: float
    benzene_kg: float | None
    voc_without_benzene_kg: float  # from streams that give no benzene figure
    constituents_kg: dict[str, float]
    components: int
    basis: dict[str, int]  # components, by the rule that each took last
    rests_on: dict[
        str, float
    ]  # the TOC that comes from pegged readings, average factors, defaults, unconfirmed figures
    groups: list[Row]
    settings: dict[str, Any]
    notes: list[str]


def exact(value: Any) -> float:
    """To eleven figures, so that the order in which records arrived cannot show in a sum."""
    return float(f"{value:.11g}")


def _share(stream: Row, fraction: float | None) -> float:
    toc = composition(stream)[0]
    return 0 if not fraction or not toc else fraction / toc


def _rule(table: str) -> str:
    return table.rstrip("0123456789").rstrip("-")


def _species(streams: list[Row]) -> dict[str, Array]:
    """For each species, its share of each stream's TOC."""
    fractions: dict[str, Callable[[Row], float | None]] = {
        "voc_kg": lambda stream: composition(stream)[1],
        "methane_kg": lambda stream: composition(stream)[2],
        "benzene_kg": lambda stream: stream.get("benzene"),
    }
    return {name: np.array([_share(stream, of(stream)) for stream in streams]) for name, of in fractions.items()}


def _count(lines: Table, weights: Array, chosen: Array) -> int:
    seen = np.zeros(len(weights), bool)
    seen[lines["component"][chosen]] = True
    return int(weights[seen].sum())


def _groups(lines: Table, weights: Array, species: dict[str, Array], by: Mapping[str, Coded]) -> list[Row]:
    number = np.zeros(len(lines["kg"]), np.int64)
    for coded in by.values():
        number = number * len(coded.words) + coded.codes
    _keys, examples, number = np.unique(number, return_index=True, return_inverse=True)
    pairs = np.unique(number * len(weights) + lines["component"])
    columns = {
        "components": np.bincount(pairs // len(weights), weights[pairs % len(weights)]).astype(int).tolist(),
        "toc_kg": map(exact, np.bincount(number, lines["kg"]).tolist()),
    }
    for name, share in species.items():
        columns[name] = map(exact, np.bincount(number, lines["kg"] * share[lines["stream"]]).tolist())
    keys = {name: coded.take(examples).text().tolist() for name, coded in by.items()}
    rows = [
        dict(zip([*keys, *columns], values, strict=True))
        for values in zip(*keys.values(), *columns.values(), strict=True)
    ]
    rows.sort(key=lambda row: [row[name] for name in by])
    return [row | {name: None for name in by if row[name] == ""} for row in rows]


def _notes(lines: Table, weights: Array, rater: Rater, streams: list[Row], by_factor: Array) -> list[str]:
    notes = [warning for row in rater.own if (warning := factors.implausible(row, rater.sector))]
    notes += [fit.warning for fit in rater.fits if fit.warning]
    used = np.flatnonzero(np.bincount(lines["factor"], minlength=1)).tolist()
    lent = np.array([factor.substitute for factor in rater.factors])
    if lent[used].any():
        rows = sorted({f"{rater.factors[i].type}/{rater.factors[i].service}" for i in used if lent[i]})
        message = _("{count} components have no row of their own in a table, and took a substitute: {rows}.")
        notes.append(message.format(count=show(_count(lines, weights, lent[lines["factor"]])), rows=", ".join(rows)))
    for trust, message in (
        ("unconfirmed", _("{kg} kg rest on figures not confirmed against their source: {sources}.")),
        ("weak", _("{kg} kg rest on figures confirmed only by one weak, second-hand copy: {sources}.")),
        ("site", _("{kg} kg rest on the site's own factors: {sources}.")),
    ):
        if marked := [index for index in used if rater.factors[index].trust == trust]:
            sources = "; ".join(sorted({rater.factors[index].source for index in marked}))
            notes.append(message.format(kg=show_number(by_factor[marked].sum(), 1), sources=sources))
    if rater.fits:
        notes.append(_("The steps of the fit are not confirmed against EPA's protocol."))
        if any(rater.factors[index].table == "correlation" for index in used):
            notes.append(_("Types and services with no bagging data took EPA's correlation."))
    screened = np.array([factor.table in ("average", "leak", "no-leak") for factor in rater.factors])
    for chosen, message in (
        (lambda s: not s, _("{count} components have no stream: all VOC, no methane, not carcinogenic.")),
        (lambda s: bool(s) and s.get("benzene") is None, _("{count} components have a stream with no benzene figure.")),
        (
            lambda s: (s.get("benzene") or 0) >= 0.001 and s.get("carcinogenic") is None,
            _("{count} components carry benzene in a stream that is not marked as carcinogenic."),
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


def summarise(
    lines: Table, weights: Array, rater: Rater, streams: list[Row], by: Mapping[str, Coded], settings: Row,
    notes: Sequence[str] = (),
) -> Emissions:  # fmt: skip
    """Each line has its `component`, `kg`, `factor`, `stream` and `end`. `weights` is how many each component is."""
    by_stream = np.bincount(lines["stream"], lines["kg"], len(streams))
    by_factor = np.bincount(lines["factor"], lines["kg"], len(rater.factors))
    species = _species(streams)
    totals = {name: exact(by_stream @ share) for name, share in species.items()}
    if not any(stream.get("benzene") is not None for stream in streams):
        del species["benzene_kg"]
    names = sorted({name for stream in streams for name in stream.get("constituents", ())})
    shares = {name: [_share(s, s.get("constituents", {}).get(name)) for s in streams] for name in names}
    latest, last = np.full(len(weights), -np.inf), np.full(len(weights), -1)
    np.maximum.at(latest, lines["component"], lines["end"])
    final = lines["end"] == latest[lines["component"]]
    last[lines["component"][final]] = lines["factor"][final]
    basis: dict[str, int] = {}
    for factor, count in zip(rater.factors, np.bincount(last[last >= 0], weights[last >= 0]).tolist(), strict=False):
        if count:
            basis[_rule(factor.table)] = basis.get(_rule(factor.table), 0) + int(count)
    marks = {
        "pegged_kg": [factor.table.startswith("pegged") for factor in rater.factors],
        "average_kg": [factor.table == "average" for factor in rater.factors],
        "default_zero_kg": [factor.table == "default-zero" for factor in rater.factors],
        "substitute_kg": [factor.substitute for factor in rater.factors],
        "unconfirmed_kg": [factor.trust == "unconfirmed" for factor in rater.factors],
    }
    rests_on = {name: exact(by_factor[chosen].sum()) for name, chosen in marks.items()}
    rests_on["default_stream_kg"] = exact(by_stream[[not stream for stream in streams]].sum())
    return Emissions(
        toc_kg=exact(by_stream.sum()),
        voc_kg=totals["voc_kg"],
        methane_kg=totals["methane_kg"],
        benzene_kg=totals["benzene_kg"] if "benzene_kg" in species else None,
        voc_without_benzene_kg=exact(
            (by_stream * species["voc_kg"])[[s.get("benzene") is None for s in streams]].sum()
        ),
        constituents_kg={name: exact(by_stream @ share) for name, share in shares.items()},
        components=sum(basis.values()),
        basis=basis,
        rests_on=rests_on,
        groups=_groups(lines, weights, species, by) if by and len(lines["kg"]) else [],
        settings={"method": rater.method, "sector": rater.sector, "methane_cap": rater.methane_cap}
        | {"tables": factors.version(), **settings},
        notes=[*notes, *_notes(lines, weights, rater, streams, by_factor)],
    )
