"""Closed years as lists, and the note that a result of a restated year carries."""

from gettext import gettext as _

from fieldkit.audit.closed_years import ClosedYear, closed_within, closed_years
from fieldkit.audit.figures import Figure, Figures, differences, in_order, year_figures
from fieldkit.display.listing import Line, Listing
from fieldkit.model.columns import Row
from fieldkit.model.periods import Period
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records


def _named(figure: Figure) -> Row:
    return {"figure": figure.label, "measure": figure.measure, "of": figure.of, "name": figure.name or None}


def _shown(row: Row) -> Row:
    figure = Figure(row["measure"], row["of"], row["name"] or "")
    values = {key: figure.shown(row[key]) for key in ("value", "closed", "now") if row.get(key) is not None}
    return row | values | {"figure": figure.shown_label}


def figure_listing(figures: Figures) -> Listing:
    rows = [_named(figure) | {"value": figures[figure]} for figure in in_order(figures)]
    return Listing(["figure", "value"], rows, shown=_shown)


def _changes(records: Records, closed: ClosedYear, now: Figures) -> list[Row]:
    unexplained, reasons, first = closed.unexplained(now), closed.reasons(records), closed.closed
    likely = [closed.likely_cause(records)] if unexplained else []
    return [
        {
            "year": closed.year,
            **_named(figure),
            "closed": figure.value_in(first),
            "now": figure.value_in(now),
            "cause": "; ".join(dict.fromkeys(reasons.get(figure, []) + (likely if figure in unexplained else []))),
            "explained": figure not in unexplained,
        }
        for figure in in_order({*differences(first, now), *unexplained})
    ]


def restatements(records: Records, period: Period | None = None, afresh: bool = False) -> Listing:
    """Each figure that is no longer as it was closed. With `afresh`, a year is worked out even if nothing is new."""
    present, rows = records.seen_from or records.whole, []
    for closed in closed_within(records, period):
        rows += _changes(present, closed, present.once(year_figures, closed.year) if afresh else closed.now(present))
    return Listing(["year", "figure", "closed", "now", "cause"], rows, labels={"closed": _("As closed")}, shown=_shown)


def restatement_notes(records: Records, period: Period | None) -> list[str]:
    present, notes = records.seen_from or records.whole, []
    for closed in closed_within(records, period):
        if changes := _changes(present, closed, closed.now(present)):
            message = _("{year} was closed, and has been restated: {count} figures differ ({causes}).")
            causes = "; ".join(dict.fromkeys(part for row in changes for part in row["cause"].split("; ")))
            notes.append(message.format(year=closed.year, count=len(changes), causes=causes))
    return notes


def closing_listing(records: Records) -> Listing:
    rows = []
    for closed in records.once(closed_years).values():
        origin, now = records.log.origin(batch_of(closed.revisions[0].id)), closed.now(records)
        cells = {
            "year": closed.year,
            "entered": records.clock.day(origin.entered),
            "author": origin.author,
            "restated": len(differences(closed.closed, now)),
            "unexplained": len(closed.unexplained(now)),
        }
        rows.append(Line(closed, cells))
    labels = {"entered": _("Closed on"), "restated": _("Figures restated"), "unexplained": _("With no reason")}
    return Listing(["year", "entered", "author", "restated", "unexplained"], rows, labels=labels)
