"""The emissions and the whole inventory as workbooks, with the year before beside each figure."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.listing import Listing
from fieldkit.documents.exporting import about, write_sheets
from fieldkit.emissions.ledger import ledger
from fieldkit.emissions.rates import METHODS
from fieldkit.emissions.result import Emissions
from fieldkit.emissions.totals import totals
from fieldkit.errors import FieldkitError
from fieldkit.inventory.tanks import LOSSES
from fieldkit.inventory.whole import ALL_SOURCES, Inventory, Parts, added_up, parts_of
from fieldkit.model.columns import Row
from fieldkit.model.periods import Period
from fieldkit.store.records import Records
from fieldkit.views.closed_years import restatement_notes
from reports.spreadsheets import Worksheet

Sheets = Iterator[tuple[str, Worksheet]]
_COMPONENT = ("tag", "unit", "type", "service", "stream", "location")
_MASSES = ("toc_kg", "low_kg", "high_kg", "voc_kg", "voc_low_kg", "voc_high_kg", "methane_kg", "benzene_kg")
_BEFORE = "before_"


@dataclass
class _Pair:
    """How a period and the same one a year earlier are laid side by side."""

    now: Period
    before: Period

    def sheet(
        self,
        title: str,
        keys: Sequence[str],
        columns: Sequence[str],
        now: Sequence[Row],
        before: Sequence[Row],
        *,
        has_total: bool = False,
    ) -> Worksheet:
        """What only one of the two periods has is empty in the other, and not zero."""
        again = [name for name in ("toc_kg", "voc_kg", "total_kg", "benzene_kg") if name in columns]
        earlier = defaultdict(list)  # two sources can have one name
        for row in before:
            earlier[tuple(row[key] for key in keys)].append(row)

        def line(named: Row, own: Row) -> Row:
            alike = earlier.get(tuple(named[key] for key in keys))
            then = alike.pop(0) if alike else {}
            cells = {key: named[key] for key in keys} | {name: own.get(name) for name in columns}
            return cells | {_BEFORE + name: then.get(name) for name in again}

        rows = [line(row, row) for row in now]
        total = [rows.pop()] if has_total else []
        rows += [*(line(row, {}) for alike in earlier.values() for row in list(alike)), *total]
        plain = Listing([], [])
        labels = {name: f"{plain.si_label(name)}, {self.now}" for name in columns if name.endswith("_kg")}
        labels |= {_BEFORE + name: f"{plain.si_label(name)}, {self.before}" for name in again}
        words = {"source": ALL_SOURCES, "method": METHODS}
        listing = Listing([*keys, *columns, *(_BEFORE + name for name in again)], rows, labels=labels, words=words)
        return listing.worksheet(title, in_shown_units=True)


def _notes(records: Records, pair: _Pair, now: list[str], before: list[str]) -> Worksheet:
    rows = [
        (str(period), note)
        for period, notes in ((pair.now, now), (pair.before, before))
        for note in (*notes, *restatement_notes(records, period))
    ]
    return Worksheet(_("Notes"), [_("Period"), _("Note")], rows)


def _flat(rows: Sequence[Row]) -> list[Row]:
    return [row | row["range"] for row in rows]


def _of_components(pair: _Pair, now: Callable[..., Emissions], before: Callable[..., Emissions]) -> Sheets:
    by_unit = (_flat(result(["unit"]).groups) for result in (now, before))
    yield "by-unit", pair.sheet(_("By unit"), ["unit"], ["components", *_MASSES], *by_unit)
    by_component = (_flat(result(_COMPONENT).groups) for result in (now, before))
    yield "by-component", pair.sheet(_("By component"), _COMPONENT, _MASSES, *by_component)


def _results(
    records: Records,
    period: Period,
    method: str | None,
    interval: str | None = None,
    ignore_streams: bool = False,
    unit: str | None = None,
) -> Callable[..., Emissions]:
    """The period's result, grouped as the caller asks."""
    book = ledger(records, period, method, interval, ignore_streams)
    return lambda by=(): totals(book, by, unit)


def export_emissions(
    records: Records,
    path: Path,
    period: Period,
    method: str | None = None,
    interval: str | None = None,
    ignore_streams: bool = False,
    unit: str | None = None,
) -> None:
    pair = _Pair(period, period.a_year_earlier())
    now, before = (_results(records, span, method, interval, ignore_streams, unit) for span in (period, pair.before))
    whole = [result() for result in (now, before)]
    rows = ([vars(result) | result.range | {"method": result.settings["method"], "unit": unit}] for result in whole)
    keys, columns = ["method", "unit"] if unit else ["method"], ["components", *_MASSES, "carried_kg"]

    def sheets() -> Sheets:
        yield "total", pair.sheet(_("Total"), keys, columns, *rows)
        yield from _of_components(pair, now, before)
        yield "notes", _notes(records, pair, whole[0].notes, whole[1].notes)
        yield "about", about(records)

    write_sheets(path, sheets())


def _source_rows(whole: Inventory) -> list[Row]:
    total = {"source": _("Total"), "name": None, "voc_kg": whole.voc_kg, "benzene_kg": whole.benzene_kg}
    ends = {"voc_low_kg": whole.range["low_kg"], "voc_high_kg": whole.range["high_kg"]}
    return [*map(asdict, whole.sources), total | ends | {"carried_voc_kg": whole.carried_kg}]


def _tank_rows(parts: Parts) -> list[Row]:
    return [] if isinstance(parts.tanks, FieldkitError) else parts.tanks.tanks


def export_inventory(
    records: Records, path: Path, year: int, method: str | None = None, tank_method: str | None = None
) -> None:
    pair = _Pair(Period.of(year), Period.of(year - 1))
    now = parts_of(records, year, method, tank_method)
    before = parts_of(records, year - 1, method, tank_method, must_have_tanks=False)
    whole, earlier = added_up(records, now), added_up(records, before)

    def sheets() -> Sheets:
        columns = ["voc_kg", "voc_low_kg", "voc_high_kg", "carried_voc_kg", "benzene_kg", "basis", "reason"]
        rows = _source_rows(whole), _source_rows(earlier)
        yield "sources", pair.sheet(_("VOC inventory"), ["source", "name"], columns, *rows, has_total=True)
        if now.components:
            yield from _of_components(pair, *(_results(records, span, method) for span in (pair.now, pair.before)))
        columns = ["kind", "stock", *LOSSES, "total_kg", "benzene_kg", "defaults"]
        yield "by-tank", pair.sheet(_("By tank"), ["tank"], columns, _tank_rows(now), _tank_rows(before))
        if whole.cross_checks or earlier.cross_checks:
            rows = [asdict(row) for row in whole.cross_checks], [asdict(row) for row in earlier.cross_checks]
            columns = ["voc_kg", "benzene_kg", "basis", "reason"]
            yield "cross-checks", pair.sheet(_("Cross-checks, not added"), ["source", "name"], columns, *rows)
        gaps = [{"year": result.settings["year"]} | gap for result in (whole, earlier) for gap in result.not_estimated]
        yield "not-estimated", Listing([], gaps, words={"source": ALL_SOURCES}).worksheet(_("Not estimated"))
        yield "notes", _notes(records, pair, whole.notes, earlier.notes)
        yield "about", about(records)

    write_sheets(path, sheets())
