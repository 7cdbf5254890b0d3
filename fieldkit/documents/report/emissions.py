"""The components' emissions, and the whole site's inventory."""

from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Listing
from fieldkit.documents.report.subject import Subject
from fieldkit.documents.report.summary import tonnes, voc_bars
from fieldkit.documents.writing import grid
from fieldkit.emissions.fit import Fit
from fieldkit.emissions.ledger import ledger
from fieldkit.emissions.over_time import weigh
from fieldkit.emissions.result import Emissions, range_note
from fieldkit.emissions.savings import savings
from fieldkit.emissions.totals import totals as summed
from fieldkit.i18n import show_number
from fieldkit.inventory.tanks import tank_year
from fieldkit.inventory.whole import site_inventory
from fieldkit.measures import converted, relabelled
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Row
from fieldkit.model.fields import SERVICES, TYPES
from fieldkit.model.periods import Period
from fieldkit.programme.plant import Plant
from fieldkit.views import totals
from reports.document import Bars, Block, Heading, Pairs, Scatter, Text
from reports.spreadsheets import Worksheet


def fit_plot(fit: Fit) -> Scatter:
    title = f"{_(TYPES[fit.type])}, {_(SERVICES[fit.service])}"
    line = [(ppm, fit.a * ppm**fit.b) for ppm in (fit.points[0][0], fit.points[-1][0])] if fit.a and fit.b else []
    equation = f": {show_number(fit.a)} × SV^{show_number(fit.b, 3)}" if fit.a and fit.b else ""
    return Scatter(title + equation, ("ppm", "kg/h"), fit.points, line)


def _year_before(subject: Subject) -> Period | None:
    """None where the site's readings do not reach back to it."""
    before, readings = subject.period.a_year_earlier(), subject.records.once(Plant).readings
    return before if (readings["time"] < subject.records.clock.start(before.last + DAY)).any() else None


def _in_tonnes(row: Row) -> Row:
    return row | {"toc_t": row["toc_kg"] / 1000, "voc_t": row["voc_kg"] / 1000}


def _by(subject: Subject, key: str, before: Emissions | None, label: str) -> list[Block]:
    now, earlier = subject.emissions(key), {row[key]: row["voc_kg"] / 1000 for row in before.groups} if before else {}
    rows = [
        _in_tonnes(row) | {"before_t": earlier.get(row[key])}
        for row in sorted(now.groups, key=lambda row: -row["voc_kg"])
    ]
    total = {key: _("Total"), "components": now.components, "toc_kg": now.toc_kg, "voc_kg": now.voc_kg}
    rows.append(_in_tonnes(total) | {"before_t": before and before.voc_kg / 1000})
    listing = Listing([key, "components", "toc_t", "voc_t", "before_t"], rows, labels={"before_t": label}).filled()
    return subject.table(f"emissions-by-{key}", listing, limit=40, total=True)


def _each_component(subject: Subject) -> None:
    book, register = subject.book, subject.records.register
    lines, chosen = weigh(book.pieces), np.flatnonzero(subject.present)
    names = ["tag", "unit", "type", "service", "stream"]
    sums = [np.bincount(lines["component"], lines[name], book.count).round(6) for name in ("hours", "kg")]
    columns = [register[name].take(chosen).text() for name in names] + [column[chosen] for column in sums]
    rows = sorted(zip(*(column.tolist() for column in columns), strict=True))
    for number, seen in enumerate(book.untagged, len(register)):
        if sums[0][number] and subject.unit in (None, seen.unit):
            rows.append(("", seen.unit, seen.type, "", "", sums[0].item(number), sums[1].item(number)))
    subject.attach(Worksheet("components", [*names, "hours", "toc_kg"], rows))


def emissions(subject: Subject) -> Iterator[Block]:
    records, before = subject.records, _year_before(subject)
    yield Heading(_("Emissions from components"))
    yield Pairs(totals.summary(subject.total))
    yield Text(range_note(), "note")
    yield Heading(_("By method"), 2)
    methods = totals.by_method(records, subject.period, unit=subject.unit)
    yield from subject.table(
        "emissions-by-method",
        Listing(["method", "toc_t", "voc_t"], list(map(_in_tonnes, methods.rows)), words=methods.words),
    )
    book = ledger(records, before, subject.method) if before else None
    for key, title in (("unit", _("By unit")), ("type", _("By type"))):
        yield Heading(title, 2)
        yield from _by(subject, key, summed(book, [key], subject.unit) if book else None, f"{_('VOC (t)')}, {before}")
    del book
    yield from voc_bars(subject, "type", relabelled(_("VOC by type (t)"), "t"))
    if len(months := subject.emissions("month").groups) > 1:
        texts = [show_number(converted(row["voc_kg"], "kg"), 0) for row in months]
        yield Bars(
            relabelled(_("VOC by month (kg)"), "kg"),
            [row["month"] for row in months],
            {"": [row["voc_kg"] for row in months]},
            {"": texts},
            upright=True,
        )
    yield from map(fit_plot, subject.book.rater.fits)
    if not subject.unit and (saved := savings(records, subject.period, subject.method)).repairs:
        yield Text(
            _("Repairs closed in the period avoided about {mass} of TOC.").format(mass=tonnes(saved.avoided_toc_kg))
            + f" {saved.assumption}"
        )
    _each_component(subject)
    del subject.book  # no later part reads it, and a large site's attachments need the memory


def whole_site(subject: Subject) -> Iterator[Block]:
    if not (whole := subject.inventory):
        return
    records, year = subject.records, subject.period.first.year
    yield Heading(_("VOC inventory of the whole site"))
    yield Pairs(totals.inventory_summary(whole))
    before = site_inventory(records, year - 1, subject.method) if _year_before(subject) else None
    earlier = {(s.source, s.name): s.voc_kg for s in before.sources} if before else {}
    listing = totals.source_listing(whole)
    rows = [row | {"before_kg": earlier.get((row["source"], row["name"]))} for row in listing.rows]
    rows.append(
        {
            "source": _("Total"),
            "voc_kg": whole.voc_kg,
            "benzene_kg": whole.benzene_kg,
            "before_kg": before and before.voc_kg,
        }
    )
    columns = ["source", "name", "voc_kg", "before_kg", "benzene_kg", "basis", "reason"]
    yield from subject.table(
        "inventory",
        Listing(columns, rows, words=listing.words, labels={"before_kg": f"{_('VOC (kg)')}, {year - 1}"}).filled(),
        total=True,
    )
    if whole.cross_checks:
        yield Heading(_("Cross-checks, not added"), 2)
        yield grid(totals.source_listing(whole, cross_checks=True))
    yield Heading(_("Not estimated"), 2)
    yield from subject.table("not-estimated", totals.gap_listing(whole.not_estimated))
    if any(source.source == "tanks" for source in whole.sources):
        yield Heading(_("Tanks"), 2)
        yield from subject.table("tanks", totals.tank_listing(tank_year(records, year)))
        yield Text(_("The attachment tanks.csv lists every default that each tank took."), "note")
