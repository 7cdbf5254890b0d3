"""The visual round: one key for each pump, and no analyzer."""

from collections.abc import Callable
from gettext import gettext as _
from pathlib import Path
from time import monotonic

from rich.text import Text
from textual import events

from fieldkit.display.listing import Line, Listing, item_of
from fieldkit.display.terminal import safe
from fieldkit.errors import FieldkitError
from fieldkit.field.keyboard import Repeats
from fieldkit.field.outcomes import Sound
from fieldkit.field.visual_round import VisualRound
from fieldkit.home import preferences, remember
from fieldkit.model.columns import Row
from fieldkit.model.kinds import Route
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.programme.duty import SENSOR, VISUAL
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Ask, Form
from fieldkit.tui.lists import Action, ListPage, from_records
from fieldkit.tui.page import Key, Page
from fieldkit.tui.planning import new_route
from fieldkit.tui.reports import write_file
from fieldkit.tui.sounds import play
from fieldkit.views.routes import route_listing, route_progress
from fieldkit.views.visual import visual_due

_MAY_REPEAT = ("left", "right", "backspace")
_LONGEST_TAG = 60


class VisualPage(Page):
    def __init__(self, route: str | None = None) -> None:
        about = _("Enter says that all is clear, and goes on. Type or scan a tag, ending in Enter, to jump to it.")
        super().__init__(_("Visual round"), about)
        self._route, self._typing, self._repeats = route, "", Repeats()
        self.round: VisualRound | None = None

    def on_mount(self) -> None:
        def begin(values: dict[str, str]) -> None:
            if not values["technician"]:
                raise FieldkitError(_("Give the technician."))
            self.round = VisualRound(self.site, self._route, values["technician"])
            remember(self.app.folder, **values)

        question = Ask("technician", _("Technician"), preferences(self.app.folder).get("technician", ""))
        self.app.push_screen(Form(_("Visual round"), [question], begin))

    def on_screen_resume(self) -> None:
        self.show_keys()
        self._draw()

    def offered(self) -> list[Key]:
        if not (own := self.round):
            return [Key("enter", _("Start"), self.on_mount)]

        def doing(act: Callable[[], str | None], sound: Sound | None = None) -> Callable[[], None]:
            return lambda: self._do(act, sound)

        return [
            Key("enter", _("All clear"), self._enter),
            Key("f2", _("Dripping"), doing(lambda: own.record(seen="dripping"), Sound.ALARM)),
            Key("f3", _("Declare a leak"), doing(lambda: own.record(seen="declared-leak"), Sound.ALARM)),
            Key("f4", _("Sensor tripped"), doing(lambda: own.record(sensor="tripped"), Sound.ALARM)),
            Key("f5", _("Uncapped"), doing(lambda: own.record(seen="uncapped"), Sound.ALARM)),
            Key("left", _("Previous"), doing(lambda: own.move(-1))),
            Key("right", _("Next"), doing(lambda: own.move(1))),
            Key("pageup", _("Undo"), self._undo),
            Key("f12", _("Sunlight"), self.app.switch_theme),
        ]

    def typed(self, event: events.Key) -> bool:
        """Letters and digits are never commands, since a scanner types them."""
        if self.round is None:
            return False
        is_repeat = self._repeats.is_repeat(event.key, monotonic())
        if event.is_printable and event.character:
            self._typing = (self._typing + event.character).lstrip()[:_LONGEST_TAG]
        elif event.key == "backspace":
            self._typing = self._typing[:-1]
        elif event.key == "escape" and self._typing:
            self._typing = ""
        else:
            return is_repeat and event.key not in (*_MAY_REPEAT, "escape")
        self._draw()
        return True

    def _enter(self) -> None:
        assert self.round is not None
        own, tag = self.round, self._typing.strip()
        self._typing = ""
        self._do(lambda: own.go_to(tag), None) if tag else self._do(own.all_clear, Sound.SAVED)

    def _undo(self) -> None:
        assert self.round is not None
        own = self.round
        if own.undoing_needs_a_reason:
            question = Ask("reason", _("Reason"))
            self.app.push_screen(Form(_("Undo"), [question], lambda values: self.tell(own.undo(values["reason"]))))
        else:
            self._do(own.undo, None)

    def _do(self, act: Callable[[], str | None], sound: Sound | None) -> None:
        try:
            if self._typing and sound:
                raise FieldkitError(_("Not saved. Finish the tag with Enter, or clear it with Esc."))
            self.tell(act() or "")
        finally:
            self._draw()
        if sound:
            play(self.app, sound)

    def _draw(self) -> None:
        if not (own := self.round):
            return
        stop, one = own.stop, own.stop.component
        place = f"{own.position}/{len(own.stops)}" if own.position else _("OFF ROUTE")
        left = _("{count} to do").format(count=own.left) if own.left else _("ALL DONE")
        self.put("title", safe(" · ".join(filter(None, (self.heading, own.route, place, left)))))
        about = [COMPONENTS[name].word(getattr(one, name)) for name in ("type", "designation", "unit", "area")]
        questions = {
            VISUAL: _("Is the seal dry? No drip, spray, mist or ice?"),
            SENSOR: _("Is the seal sensor normal?"),
        }
        lines = [
            Text(),
            Text.assemble("  ", (f"  {safe(one.tag)}  ", "bold reverse")),
            Text(),
            Text(f"  {safe(' · '.join(filter(None, about)))}"),
            Text(f"  {safe((one.location or '')[:150])}"),
            Text(),
            *(Text(f"  {questions[duty]}", "bold") for duty in stop.asked),
            Text(f"  {'' if stop.owed else _('No visual check is owed here now.')}"),
            Text(f"  {safe(own.to_do(stop))}", "bold"),
            Text(f"  {_('Tag')}: {safe(self._typing)}_" if self._typing else ""),
        ]
        self.put("body", Text("\n").join(lines))


def _route_of(row: Row) -> str | None:
    return item_of(row, Route).route if isinstance(row, Line) else None  # the whole site is no route


def _sheet(page: ListPage, row: Row) -> None:
    from fieldkit.documents.visual_sheet import write_visual_sheet

    def writer(site: Site, path: Path, _values: dict[str, str]) -> tuple[Path, str | None]:
        with site.records() as records:
            return write_visual_sheet(records, path, _route_of(row), None)

    write_file(page, _("Sheet"), [], "visual-round.pdf", writer)


def _due(page: ListPage, row: Row) -> None:
    about = _("The looks and sensor checks that are owed now, in walking order.")
    load = from_records(lambda records: visual_due(records, _route_of(row)))
    page.app.push_screen(ListPage(_("Due"), about, load, [], detail=["location"]))


def rounds() -> ListPage:
    def choices(records: Records) -> Listing:
        listing = route_listing(route_progress(records, visual=True))
        listing.rows = [*listing.rows, {"route": _("The whole site")}]
        return listing

    actions = [
        Action("enter", _("Start"), lambda page, row: page.app.push_screen(VisualPage(_route_of(row)))),
        Action("d", _("Due"), _due),
        Action("p", _("Sheet"), _sheet),
        Action("m", _("Make a route"), lambda page, _row: new_route(page, "visual"), needs_row=False),
    ]
    about = _("Weekly looks and daily sensor checks. A route serves every week, and shows how many owe nothing now.")
    return ListPage(_("Visual rounds"), about, from_records(choices), actions)
