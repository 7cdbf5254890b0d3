"""A list on a screen. Only the rows in view are fetched and drawn, so its length costs nothing."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from typing import NamedTuple, TypeVar

from rich.text import Text
from textual import events
from textual.widget import Widget
from textual.widgets import Static

from fieldkit.display.listing import Listing, item_of
from fieldkit.display.terminal import aligned, column_widths, safe
from fieldkit.i18n import show
from fieldkit.model.columns import Row
from fieldkit.office.reasons import need_reason
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Ask, Form, Notice, reason
from fieldkit.tui.page import Key, Page

T = TypeVar("T")
Submit = Callable[[dict[str, str]], object]


class Rows(Widget):
    def __init__(self) -> None:
        super().__init__()
        self.listing: Listing | None = None
        self.cursor = 0
        self._held: tuple[int, int, Sequence[Row]] = (-1, 0, [])

    @property
    def height(self) -> int:
        return max(self.size.height - 1, 1)

    def show(self, listing: Listing) -> None:
        # The cursor stays on its record when the list is reordered, or the next key would act on another.
        was = self.row if isinstance(listing.rows, list) else None
        if was and (keys := [key for key in ("tag", "found", "id", "route") if key in was]):
            same = (i for i, row in enumerate(listing.rows) if all(row.get(key) == was[key] for key in keys))
            self.cursor = next(same, self.cursor)
        self.listing, self._held = listing, (-1, 0, [])
        self.move(0)

    def move(self, by: int) -> None:
        self.cursor = max(min(self.cursor + by, len(self.listing.rows) - 1 if self.listing else 0), 0)
        self.refresh()

    def _page(self) -> tuple[int, Sequence[Row]]:
        top = self.cursor - self.cursor % self.height
        if self.listing and self._held[:2] != (top, self.height):
            self._held = (top, self.height, self.listing.rows[top : top + self.height])
        return top, self._held[2]

    @property
    def row(self) -> Row | None:
        top, rows = self._page()
        return rows[self.cursor - top] if self.cursor - top < len(rows) else None

    def render(self) -> Text:
        top, rows = self._page()
        if self.listing is None or not rows:
            return Text(_("Working…") if self.listing is None else _("None."))
        listing = replace(self.listing, rows=rows).filled()
        cells, numeric = [listing.cells(row) for row in rows], listing.numeric(rows)
        headings, room = [listing.label(key) for key in listing.columns], self.size.width - 2
        widths = column_widths([headings, *cells])
        if sum(widths) + len(widths) - 1 > room:  # shorten the headings before cutting any value
            widths = column_widths([[heading[:5] for heading in headings], *cells], room)
        gap = "  " if sum(widths) + 2 * len(widths) <= room else " "
        lines = [Text("  " + aligned(headings, widths, numeric, gap, cut=True), "bold underline")]
        for index, line in enumerate(cells, top):
            here = index == self.cursor
            lines.append(
                Text(
                    ("> " if here else "  ") + aligned(line, widths, numeric, gap, cut=True).ljust(room),
                    "reverse" if here else "",
                )
            )
        return Text("\n", no_wrap=True).join(lines)


class Action(NamedTuple):
    key: str
    label: str
    run: Callable[["ListPage", Row], object]
    needs_row: bool = True


def on_item(type_: type[T], run: Callable[["ListPage", T], object]) -> Callable[["ListPage", Row], object]:
    """An action on the typed object that the row shows."""
    return lambda page, row: run(page, item_of(row, type_))


def from_records(make: Callable[[Records], Listing]) -> Callable[[Site], Listing]:
    def load(site: Site) -> Listing:
        with site.records() as records:
            return make(records)

    return load


class ListPage(Page):
    """`detail` names the keys shown in full under the list. A listing that pages from SQL is loaded `directly`."""

    def __init__(
        self,
        heading: str,
        about: str,
        load: Callable[[Site], Listing],
        actions: Sequence[Action] = (),
        *,
        columns: Sequence[str] = (),
        detail: Sequence[str] = (),
        directly: bool = False,
    ) -> None:
        super().__init__(heading, about)
        self.load, self._actions, self._columns, self._detail, self._directly = load, actions, columns, detail, directly
        self.rows = Rows()

    def body(self) -> Iterable[Widget]:
        yield Static(id="lead", markup=False)
        yield self.rows
        if self._detail:
            yield Static(id="detail", markup=False)

    def offered(self) -> list[Key]:
        def run(action: Action) -> None:
            if (row := self.rows.row) or not action.needs_row:
                action.run(self, row or {})

        return [Key(action.key, action.label, partial(run, action)) for action in self._actions]

    def on_mount(self) -> None:
        self.query_one("#lead").display = False
        self.reload()

    def on_screen_resume(self) -> None:
        if self.rows.listing is not None and self.app.changes != self._loaded_at:
            self.reload()

    def lead(self, text: Text | str) -> None:
        self.put("lead", text)
        self.query_one("#lead").display = True

    def reload(self) -> None:
        self._loaded_at = self.app.changes
        if self._directly:
            self.attempt(lambda: self._loaded(self.load(self.site)))
        else:
            self.work(self.load, self._loaded, only_latest=True)

    def _loaded(self, listing: Listing) -> None:
        listing.columns = self._columns or [key for key in listing.columns if key not in self._detail]
        self.rows.show(listing)
        self._moved()

    def _moved(self) -> None:
        listing, row = self.rows.listing, self.rows.row
        place = f"  {show(self.rows.cursor + 1)}/{show(len(listing.rows))}" if listing and row else ""
        self.put("title", safe(self.heading) + place)
        if self._detail:
            self.put(
                "detail",
                safe("  ".join(filter(None, (listing.cell(key, row) for key in self._detail))))
                if listing and row
                else "",
            )

    def typed(self, event: events.Key) -> bool:
        height = self.rows.height
        steps = {"up": -1, "down": 1, "pageup": -height, "pagedown": height, "home": -(10**9), "end": 10**9}
        if event.key in steps:
            self.rows.move(steps[event.key])
            self._moved()
        elif event.key == "space" and self.rows.listing and (row := self.rows.row):
            listing = self.rows.listing
            shown = [key for key in dict.fromkeys([*listing.columns, *self._detail]) if listing.cell(key, row)]
            whole = {
                key: show(row[key][:200]) if isinstance(row[key], list) else listing.cell(key, row) for key in shown
            }
            self.app.push_screen(
                Notice(self.heading, "\n".join(f"{listing.label(key)}: {text}" for key, text in whole.items()))
            )
        return event.key in steps or event.key == "space"

    def help(self) -> None:
        about, self.about = (
            self.about,
            f"{self.about}\n\n{_('Arrows, PgUp and PgDn move. The space bar shows a row in full.')}",
        )
        super().help()
        self.about = about

    def ask(self, heading: str, questions: Sequence[Ask], submit: Submit, lead: str = "") -> None:
        """Open a form. If `submit` returns text, the page then shows it."""
        said: list[object] = []

        def then() -> None:
            self.tell(said[-1] if isinstance(said[-1], str) else _("Recorded."))
            self.reload()

        self.app.push_screen(Form(heading, questions, lambda values: said.append(submit(values)), then, lead))

    def ask_entry(self, heading: str, questions: Sequence[Ask], submit: Submit, lead: str = "") -> None:
        """A form that changes the site. If that would change a closed year, a second form asks for the reason."""
        from fieldkit.importing.restating import WouldRestate

        def first_try(values: dict[str, str]) -> object:
            try:
                return self._entered(partial(submit, dict(values)))
            except WouldRestate as refusal:
                self.call_after_refresh(self._ask_to_restate, partial(submit, values), refusal.difference)
                return _("Nothing was written.")

        self.ask(heading, questions, first_try, lead)

    def make_entry(self, change: Callable[[], object]) -> None:
        """The same for a change that needs no form."""
        from fieldkit.importing.restating import WouldRestate

        try:
            self.tell(self._entered(change))
            self.reload()
        except WouldRestate as refusal:
            self._ask_to_restate(change, refusal.difference)

    def _ask_to_restate(self, change: Callable[[], object], difference: str) -> None:
        def restate(values: dict[str, str]) -> str:
            return self._entered(change, need_reason(values["reason"]))

        self.ask(_("Restate a closed year"), [reason()], restate, difference)

    def _entered(self, change: Callable[[], object], restate: str = "") -> str:
        from fieldkit.importing.entries import entry

        with entry(self.site, restate) as notes:
            said = change()
        return " ".join([said if isinstance(said, str) else _("Recorded."), *notes])
