"""A total with its range and its groups, and an account of what it rests on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from gettext import gettext as _
from typing import Any, NamedTuple, TypedDict

import numpy as np

from fieldkit.emissions import factors
from fieldkit.emissions.notes import of_tables
from fieldkit.emissions.rates import Rater, benzene_fraction, composition
from fieldkit.model.columns import Array, Coded, Row, Table
from fieldkit.programme.plant import is_cmr

Keys = Callable[[Table], Mapping[str, Coded]]  # by name, what each line is grouped by
_ROOMY = 1 << 40  # a group's number can be this large, and take one more field with no overflow


class Range(TypedDict):
    """Of the TOC, and of the VOC."""

    low_kg: float
    high_kg: float
    voc_low_kg: float
    voc_high_kg: float


class Lines(NamedTuple):
    """Each line has its `component`, `kg`, `factor`, `stream` and `end`."""

    central: Table
    lower: Table  # what is added to the total to give the low end of its range
    higher: Table


@dataclass(kw_only=True)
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
    rests_on: dict[str, float]  # the TOC that comes from pegged readings, average factors, defaults and the like
    groups: list[Row] = field(default_factory=list)
    settings: dict[str, Any]
    notes: list[str]
    cmr_kg: float  # the VOC of streams that are CMR 1A or 1B
    voc_unmarked_kg: float  # that of streams which do not say whether they are
    range: Range
    narrowing: list[Row] = field(default_factory=list)
    carried_kg: float = 0  # of TOC, beside the total and not in it
    carried_voc_kg: float = 0


def exact(value: Any) -> float:
    """To eleven figures, so that the order in which records arrived cannot show in a sum."""
    return float(f"{value:.11g}")


def exact_change(value: Any) -> float:
    """The same for a sum of both signs, whose last figures are what is left of larger ones."""
    return exact(round(float(value), 8)) + 0.0


def range_note() -> str:
    return _(
        "The range is not a confidence interval. It shows only what the site's own data leave open: when each leak"
        " began, rates beyond an instrument's range, and unread components. The factors' own error is not in it."
    )


def _range(toc_kg: float, voc_kg: float, less: Sequence[Any], more: Sequence[Any]) -> Range:
    """`less` and `more` are changes of TOC and of VOC. A doubt that moves mass out of a group leaves its end be."""

    def end(total: float, change: float, sign: int) -> float:
        return total if sign * change < 1e-8 else max(exact_change(total + change), 0)

    return Range(
        low_kg=min(end(toc_kg, less[0], -1), toc_kg),
        high_kg=max(end(toc_kg, more[0], 1), toc_kg),
        voc_low_kg=min(end(voc_kg, less[1], -1), voc_kg),
        voc_high_kg=max(end(voc_kg, more[1], 1), voc_kg),
    )


def _share(stream: Row, fraction: float | None) -> float:
    toc = composition(stream)[0]
    return 0 if not fraction or not toc else fraction / toc


def _rule(table: str) -> str:
    return table.rstrip("0123456789").rstrip("-")


def species(streams: list[Row]) -> dict[str, Array]:
    """For each species, its share of each stream's TOC."""
    fractions: dict[str, Callable[[Row], float | None]] = {
        "voc_kg": lambda stream: composition(stream)[1],
        "methane_kg": lambda stream: composition(stream)[2],
        "benzene_kg": benzene_fraction,
    }
    return {name: np.array([_share(stream, of(stream)) for stream in streams]) for name, of in fractions.items()}


def _has_benzene(streams: list[Row]) -> bool:
    return any(stream.get("benzene") is not None for stream in streams)


def _numbered(by: Mapping[str, Coded]) -> tuple[Array, list[tuple[str, ...]]]:
    """Each line's group, and each group's words."""
    number: Any = 0
    for coded in by.values():
        if np.max(number, initial=0) > _ROOMY:
            number = np.unique(number, return_inverse=True)[1]
        number = number * len(coded.words) + coded.codes.astype(np.int64)
    _keys, examples, which = np.unique(number, return_index=True, return_inverse=True)
    return which, list(zip(*(coded.take(examples).text().tolist() for coded in by.values()), strict=True))


def _changes(lines: Table, voc_share: Array, keys: Keys) -> dict[tuple[str, ...], tuple[float, float]]:
    number, words = _numbered(keys(lines))
    toc, voc = np.bincount(number, lines["kg"]), np.bincount(number, lines["kg"] * voc_share[lines["stream"]])
    return dict(zip(words, zip(toc.tolist(), voc.tolist(), strict=True), strict=True))


def grouped(lines: Lines, weights: Array, streams: list[Row], keys: Keys) -> list[Row]:
    """`weights` is how many each component is."""
    central, shares = lines.central, species(streams)
    if not len(central["kg"]):
        return []
    by = keys(central)
    number, words = _numbered(by)
    pairs = np.unique(number * len(weights) + central["component"])
    columns = {
        "components": np.bincount(pairs // len(weights), weights[pairs % len(weights)]).astype(int).tolist(),
        "toc_kg": map(exact, np.bincount(number, central["kg"]).tolist()),
    }
    for name, share in shares.items():
        if name != "benzene_kg" or _has_benzene(streams):
            columns[name] = map(exact, np.bincount(number, central["kg"] * share[central["stream"]]).tolist())
    less, more = (_changes(some, shares["voc_kg"], keys) for some in (lines.lower, lines.higher))
    rows = []
    for key, *values in sorted(zip(words, *columns.values(), strict=True)):
        row: Row = {name: word or None for name, word in zip(by, key, strict=True)}
        row |= zip(columns, values, strict=True)
        row["range"] = _range(row["toc_kg"], row["voc_kg"], less.get(key, (0, 0)), more.get(key, (0, 0)))
        rows.append(row)
    return rows


def _basis(lines: Table, weights: Array, rater: Rater) -> dict[str, int]:
    latest, last = np.full(len(weights), -np.inf), np.full(len(weights), -1)
    np.maximum.at(latest, lines["component"], lines["end"])
    final = lines["end"] == latest[lines["component"]]
    last[lines["component"][final]] = lines["factor"][final]
    basis: dict[str, int] = {}
    for factor, count in zip(rater.factors, np.bincount(last[last >= 0], weights[last >= 0]).tolist(), strict=False):
        if count:
            basis[_rule(factor.table)] = basis.get(_rule(factor.table), 0) + int(count)
    return basis


def _rests_on(rater: Rater, streams: list[Row], by_factor: Array, by_stream: Array) -> dict[str, float]:
    marks = {
        "pegged_kg": [factor.table.startswith("pegged") for factor in rater.factors],
        "average_kg": [factor.table == "average" for factor in rater.factors],
        "default_zero_kg": [factor.table == "default-zero" for factor in rater.factors],
        "substitute_kg": [factor.substitute for factor in rater.factors],
        "unconfirmed_kg": [factor.trust == "unconfirmed" for factor in rater.factors],
        "measured_kg": [factor.trust == "measured" for factor in rater.factors],
    }
    rests_on = {name: exact(by_factor[chosen].sum()) for name, chosen in marks.items()}
    return rests_on | {"default_stream_kg": exact(by_stream[[not stream for stream in streams]].sum())}


def summarise(
    lines: Lines, weights: Array, rater: Rater, streams: list[Row], settings: Row, notes: Sequence[str] = ()
) -> Emissions:
    """`weights` is how many each component is."""
    central, shares = lines.central, species(streams)
    by_stream = np.bincount(central["stream"], central["kg"], len(streams))
    by_factor = np.bincount(central["factor"], central["kg"], len(rater.factors))
    toc_kg, totals = exact(by_stream.sum()), {name: exact(by_stream @ share) for name, share in shares.items()}
    less, more = ((end["kg"].sum(), end["kg"] @ shares["voc_kg"][end["stream"]]) for end in (lines.lower, lines.higher))
    names = sorted({name for stream in streams for name in stream.get("constituents", ())})
    parts = {name: [_share(s, s.get("constituents", {}).get(name)) for s in streams] for name in names}
    basis, no_benzene = _basis(central, weights, rater), [stream.get("benzene") is None for stream in streams]
    voc = by_stream * shares["voc_kg"]
    return Emissions(
        toc_kg=toc_kg,
        voc_kg=totals["voc_kg"],
        methane_kg=totals["methane_kg"],
        benzene_kg=totals["benzene_kg"] if _has_benzene(streams) else None,
        voc_without_benzene_kg=exact(voc[no_benzene].sum()),
        cmr_kg=exact(voc[[bool(is_cmr(stream)) for stream in streams]].sum()),
        voc_unmarked_kg=exact(voc[[is_cmr(stream) is None for stream in streams]].sum()),
        constituents_kg={name: exact(by_stream @ share) for name, share in parts.items()},
        components=sum(basis.values()),
        basis=basis,
        rests_on=_rests_on(rater, streams, by_factor, by_stream),
        settings={"method": rater.method, "sector": rater.sector, "methane_cap": rater.methane_cap}
        | {"tables": factors.version(), **settings},
        notes=[*notes, *of_tables(central, weights, rater, streams, by_factor), range_note()],
        range=_range(toc_kg, totals["voc_kg"], less, more),
    )
