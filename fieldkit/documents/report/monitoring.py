"""The census, and the monitoring done."""

from collections.abc import Iterator
from gettext import gettext as _
from itertools import pairwise

import numpy as np

from fieldkit.audit.stats import stats
from fieldkit.display.listing import Listing
from fieldkit.documents.report.subject import PRINTED_ROWS, Subject
from fieldkit.i18n import show
from fieldkit.model.columns import Array, Row
from fieldkit.model.fields import TYPES
from fieldkit.model.periods import FREQUENCIES, Period
from fieldkit.programme.courses import COURSES
from fieldkit.programme.plant import Plant
from fieldkit.programme.reduction import ladders
from fieldkit.programme.spells import BY_YEARS
from fieldkit.programme.tallies import Tally, leaking_by_unit
from fieldkit.views import ogi
from reports.document import Bars, Block, Heading, Text

RANGES = (0, 10, 100, 1_000, 10_000, 100_000)


def census(subject: Subject) -> Iterator[Block]:
    register, present = subject.records.register, subject.present
    units, types = register["unit"].take(present), register["type"].take(present)
    counts = np.zeros((len(units.words), len(types.words)), int)
    np.add.at(counts, (units.codes, types.codes), 1)
    used = [name for name in TYPES if name in types.words and counts[:, types.words.index(name)].any()]
    lines = sorted((unit or "—", line) for unit, line in zip(units.words, counts.tolist(), strict=True) if any(line))
    rows = [
        {"unit": unit} | {name: line[types.words.index(name)] for name in used} | {"total": sum(line)}
        for unit, line in [*lines, (_("Total"), counts.sum(0).tolist())]
    ]
    yield Heading(_("Census"))
    yield from subject.table(
        "census", Listing(["unit", *used, "total"], rows, labels={name: _(TYPES[name]) for name in used}), total=True
    )
    if len(rows) > PRINTED_ROWS:  # the table is cut before its row of totals
        yield Text(
            ", ".join(f"{_(TYPES[name])} {show(rows[-1][name])}" for name in used)
            + f"; {_('Total')} {show(rows[-1]['total'])}."
        )


def _tally_row(unit: str, tally: Tally) -> Row:
    counts = {name: getattr(tally, name) for name in ("components", "read", "untried", "leaking", "percent")}
    return {"unit": unit or "—", "period": str(tally.period), **counts}


def _leaking(subject: Subject, chosen: Array) -> Listing:
    """`chosen` is a mask of states."""
    period = Period(subject.period.first, min(subject.period.last, subject.records.today))
    parts = [
        Period(part.first, min(Period.around(part.first, "quarterly").last, subject.period.last))
        for part in period.split("quarterly")
    ]
    by_part = [leaking_by_unit(subject.records, part, chosen) for part in parts]
    rows = [_tally_row(unit, tally) for tallies in by_part for unit, tally in tallies.items() if tally.read]
    return Listing(
        ["unit", "period", "components", "read", "leaking", "percent"], sorted(rows, key=lambda row: row["unit"])
    )


def _earned(subject: Subject) -> Listing:
    """The periods that ended in the report's, as the rules count them."""
    records = subject.records
    judged: list[tuple[str, str | None, Tally, str]] = [
        (unit, None, rung.tally, rung.frequency)
        for unit, ladder in records.once(ladders).items()
        for rung in ladder.rungs
    ]
    for ladder, courses in COURSES.items():
        type_ = "connector" if ladder == BY_YEARS else "valve"
        judged += [
            (own.unit, type_, one.tally, one.frequency) for own in records.once(courses).values() for one in own.judged
        ]
    rows = [
        _tally_row(unit, tally) | {"after": frequency} | {"type": type_}
        for unit, type_, tally, frequency in sorted(judged, key=lambda item: item[0])
        if tally.period.last in subject.period and subject.unit in (None, unit)
    ]
    columns = ["unit", "type", "period", "components", "read", "untried", "leaking", "percent", "after"]
    labels = {"after": _("Frequency after")}
    return Listing(columns, rows, words={"after": FREQUENCIES}, labels=labels, decimals={"percent": 2}).filled()


def monitoring(subject: Subject) -> Iterator[Block]:
    records, period = subject.records, subject.period
    figures = stats(records, period, unit=subject.unit)
    yield Heading(_("Monitoring"))
    yield Heading(_("Coverage"), 2)
    yield from subject.table(
        "coverage", Listing(["period", "readings", "components", "leaking", "ogi_components"], figures.periods)
    )
    subject.attach(
        Listing(["technician", "date", "components"], figures.technician_days).worksheet(
            "technician-days", for_people=False
        )
    )
    if figures.intervals["count"]:
        days = {key: show(value) for key, value in figures.intervals.items()}
        yield Text(
            _("Days between two readings of one component: median {median_days}, longest {max_days}.").format(**days)
        )
    coverage = ogi.coverage(records, period.last.year)
    if rows := [row for row in coverage.rows if subject.unit in (None, row["unit"])]:
        yield Heading(_("Method 21 in OGI units, {year}").format(year=period.last.year), 2)
        yield from subject.table("method21-coverage", Listing(coverage.columns, rows))
    ppm, over = subject.readings["ppm"], subject.readings["over_range"] == 1
    if (~np.isnan(ppm)).any():
        counts = [*np.histogram(ppm[~over & ~np.isnan(ppm)], [*RANGES, np.inf])[0].tolist(), int(over.sum())]
        labels = [f"{show(low)} – <{show(high)}" for low, high in pairwise(RANGES)] + [
            f"≥ {show(RANGES[-1])}",
            _("over range"),
        ]
        yield Heading(_("Readings by range"), 2)
        yield Bars(_("Readings in each range of ppm"), labels, {"": counts}, {"": list(map(show, counts))})
    yield Heading(_("Percent leaking"), 2)
    yield from subject.table("percent-leaking", _leaking(subject, subject.chosen))
    if subject.is_us:
        yield Text(_("Of all components read. The rules' own percentages are under Frequency earned."), "note")
    else:
        yield Heading(_("Carcinogenic streams"), 2)
        carcinogenic = records.once(Plant).stream_values("carcinogenic", min(period.last, records.today), False)
        yield from subject.table("carcinogenic", _leaking(subject, subject.chosen & carcinogenic))
    if (earned := _earned(subject)).rows:
        yield Heading(_("Frequency earned"), 2)
        yield from subject.table("frequency", earned)
