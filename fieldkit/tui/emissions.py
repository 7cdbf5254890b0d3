"""Emissions with bars and a trend, and the whole site's inventory."""

from collections.abc import Callable
from functools import partial
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.listing import Listing
from fieldkit.display.terminal import aligned, bar, column_widths
from fieldkit.emissions.ledger import ledger
from fieldkit.emissions.rates import METHODS
from fieldkit.emissions.result import range_note
from fieldkit.emissions.totals import totals as summed
from fieldkit.inventory.tanks import tank_year
from fieldkit.measures import show_amount, show_mass
from fieldkit.model.columns import Row
from fieldkit.model.periods import Period
from fieldkit.office.locations import file_name
from fieldkit.store.records import Records
from fieldkit.tui.dialogs import Choose, Notice
from fieldkit.tui.lists import Action, ListPage, from_records
from fieldkit.tui.planning import new_route
from fieldkit.tui.reports import write_workbook
from fieldkit.views import declaring, totals
from fieldkit.views.closed_years import restatement_notes
from fieldkit.views.results import declaration, site_inventory

_GROUPS = ("unit", "type", "service", "stream", "month", "campaign", "tag")
_NAMES = Listing([], [])


def _with_bars(rows: list[Row], width: int) -> list[Row]:
    largest = max((row["voc_kg"] or 0 for row in rows), default=0)
    return [row | {"bar": bar(row["voc_kg"] or 0, largest, width)} for row in rows]


def _beside(low_kg: float, high_kg: float, carried_kg: float) -> str:
    text = f"{_('Range of the VOC')} {totals.range_text(low_kg, high_kg)}, {_('not a confidence interval')}"
    return f"{text}\n{_('Carried')}: {totals.carried_text(carried_kg, _('VOC'))}" if round(carried_kg, 4) else text


class _Yearly(ListPage):
    def __init__(self, heading: str, about: str, actions: list[Action]) -> None:
        moves = [
            Action(key, label, lambda *_unused, by=by: self.change(back=self.back + by), needs_row=False)
            for key, label, by in (("left", _("Year"), 1), ("right", _("Year"), -1))
        ]
        notes = Action(
            "n",
            _("Notes"),
            lambda *_unused: self.app.push_screen(Notice(_("Notes"), "\n\n".join(self.notes) or _("None."))),
            needs_row=False,
        )
        super().__init__(heading, about, from_records(self.figures), [*moves, *actions, notes])
        self.back, self.notes = 0, list[str]()

    def export(self, workbook: Callable[[Records, Path], None]) -> None:
        with self.site.records() as records:
            name = file_name(f"{self.heading} {self.year(records)}", ".xlsx")
        write_workbook(self, name, workbook)

    def figures(self, records: Records) -> Listing:
        raise NotImplementedError

    def year(self, records: Records) -> int:
        self.back = max(self.back, 0)
        return records.today.year - self.back

    def change(self, **values: object) -> None:
        vars(self).update(values)
        self.reload()


class EmissionsPage(_Yearly):
    def __init__(self) -> None:
        actions = [
            Action(
                "b",
                _("Group by"),
                lambda *_unused: self._pick("by", {key: _NAMES.label(key) for key in _GROUPS}),
                needs_row=False,
            ),
            Action(
                "m",
                _("Method"),
                lambda *_unused: self._pick("method", {key: _(label) for key, label in METHODS.items()}),
                needs_row=False,
            ),
            Action("c", _("Compare methods"), lambda *_unused: self._compare(), needs_row=False),
            Action("r", _("Range"), lambda *_unused: self._narrow(), needs_row=False),
            Action("x", _("Export"), lambda *_unused: self.export(self.workbook), needs_row=False),
        ]
        super().__init__(
            _("Emissions"), _("The components' VOC, largest first. Above it is the trend by month."), actions
        )
        self.by, self.method = "unit", None

    def _pick(self, name: str, labels: dict[str, str]) -> None:
        self.app.push_screen(
            Choose(_("Emissions"), {label: partial(self.change, **{name: key}) for key, label in labels.items()})
        )

    def _compare(self) -> None:
        load = from_records(lambda records: totals.by_method(records, Period.of(self.year(records))))
        self.app.push_screen(ListPage(_("Compare methods"), _("The methods can differ tenfold."), load))

    def _narrow(self) -> None:
        def steps(records: Records) -> Listing:
            return totals.narrowing_listing(summed(ledger(records, Period.of(self.year(records)))))

        def route(page: ListPage, row: Row) -> None:
            with self.site.records() as records:
                new_route(page, "narrow", day=Period.of(self.year(records)).first, step=row["step"])

        actions, about = [Action("m", _("Make a route"), route)], range_note()
        heading = _("To narrow the range")
        self.app.push_screen(ListPage(heading, about, from_records(steps), actions, detail=["advice", "tags"]))

    def workbook(self, records: Records, path: Path) -> None:
        from fieldkit.documents.workbooks import export_emissions

        export_emissions(records, path, Period.of(self.year(records)), self.method)

    def figures(self, records: Records) -> Listing:
        book = ledger(records, Period.of(self.year(records)), self.method)
        result, months = summed(book, [self.by]), summed(book, ["month"]).groups
        highest = max((row["voc_kg"] for row in months), default=0) or 1
        trend = [
            "".join(" ▄█"[max(min(round(6 * row["voc_kg"] / highest) - 2 * level, 2), 0)] * 4 + " " for row in months)
            for level in (2, 1, 0)
        ]
        trend[0] += f" {show_amount(highest, 'kg', 0)}"
        headline = " · ".join(
            [
                str(self.year(records)),
                *(f"{name} {value}" for name, value in totals.summary(result)[1:3]),
                _(METHODS[book.rater.method]),
            ]
        )
        restated = restatement_notes(records, book.period)
        headline += f" · {_('restated')}" if restated else ""
        self.notes = [f"{name}: {value}" for name, value in totals.summary(result)[3:]] + result.notes + restated
        beside = _beside(result.range["voc_low_kg"], result.range["voc_high_kg"], result.carried_voc_kg)
        self.call_later(
            self.lead, "\n".join([headline, beside, *trend, "".join(f" {row['month'][5:]}  " for row in months), ""])
        )
        rows = result.groups if self.by == "month" else sorted(result.groups, key=lambda row: -row["voc_kg"])
        return Listing([self.by, "components", "voc_kg", "bar"], _with_bars(rows, 30), labels={"bar": " "})


class _DeclarationPage(_Yearly):
    def __init__(self, back: int) -> None:
        about = _("The EU's yearly estimate. Its uncertainties are yours, and are among the settings.")
        super().__init__(_("Declaration"), about, [])
        self.back = back

    def figures(self, records: Records) -> Listing:
        found = declaration(records, self.year(records))
        table = declaring.estimates(found).filled()
        cells = [[table.label(key) for key in table.columns], *map(table.cells, table.rows)]
        lines = [aligned(line, column_widths(cells), table.numeric(table.rows), " ") for line in cells]
        missing = "" if found.total.uncertainty else _("State your uncertainties in the settings.")
        self.call_later(self.lead, "\n".join([f"{self.year(records)}  {missing}", *lines, ""]))
        self.notes = [f"{name}: {value}" for name, value in declaring.summary(found)[1:]] + found.notes
        return declaring.thresholds(found)


class _InventoryPage(_Yearly):
    def __init__(self) -> None:
        about = _("Every source of VOC. What is not estimated is listed as such, never as zero.")
        actions = [
            Action("t", _("Tanks"), lambda *_unused: self._tanks(), needs_row=False),
            Action("d", _("Declaration"), lambda *_unused: self._declare(), needs_row=False),
            Action("x", _("Export"), lambda *_unused: self.export(self.workbook), needs_row=False),
        ]
        super().__init__(_("VOC inventory"), about, actions)

    def _declare(self) -> None:
        self.app.push_screen(_DeclarationPage(self.back))

    def workbook(self, records: Records, path: Path) -> None:
        from fieldkit.documents.workbooks import export_inventory

        export_inventory(records, path, self.year(records))

    def _tanks(self) -> None:
        load = from_records(lambda records: totals.tank_listing(tank_year(records, self.year(records))))
        self.app.push_screen(ListPage(_("Tanks"), _("Each tank's losses in the year."), load, detail=["kind", "stock"]))

    def figures(self, records: Records) -> Listing:
        whole = site_inventory(records, self.year(records))
        masses = f"{_('VOC')} {show_mass(whole.voc_kg)} · {_('Benzene')} {show_mass(whole.benzene_kg)}"
        if restatement_notes(records, Period.of(self.year(records))):
            masses += f" · {_('restated')}"
        self.call_later(
            self.lead, f"{self.year(records)} · {masses}\n{_beside(**whole.range, carried_kg=whole.carried_kg)}\n"
        )
        sources = totals.source_listing(whole)
        self.notes = [
            f"{gap['name'] or sources.word('source', gap['source'])}: {gap['reason']}." for gap in whole.not_estimated
        ] + whole.notes
        gaps = [gap | {"bar": _("Not estimated")} for gap in whole.not_estimated]
        return Listing(
            ["source", "name", "voc_kg", "benzene_kg", "bar"],
            _with_bars(list(sources.rows), 20) + gaps,
            words=sources.words,
            labels={"bar": " "},
        )


def inventory() -> ListPage:
    return _InventoryPage()
