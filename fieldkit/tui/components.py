"""Finding a component, its history and trend, and changing the register."""

from gettext import gettext as _

from rich.text import Text

from fieldkit.display.listing import Listing
from fieldkit.i18n import show
from fieldkit.importing.by_hand import as_typed, enter, typed_day
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import COMPONENTS, EVENTS
from fieldkit.office import components as register
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Ask, asks
from fieldkit.tui.gauges import trace
from fieldkit.tui.lists import Action, ListPage
from fieldkit.tui.records import changing, reason
from fieldkit.views import findings
from fieldkit.views.browsing import search_components
from fieldkit.views.history import history as everything
from fieldkit.views.history import trend
from fieldkit.views.schedules import standing

_EDITABLE = [item.name for item in COMPONENTS.sheet_fields if item.name != "tag"]


class _History(ListPage):
    def __init__(self, number: int, tag: str) -> None:
        about = _("Everything recorded of this component. Above is the trend of its readings.")
        super().__init__(
            tag,
            about,
            lambda site: everything(site, number),
            changing(),
            ["time", "kind", "what", "state", "detail"],
            ["detail", "reason", "author", "entered"],
        )
        self._number = number

    def reload(self) -> None:
        super().reload()
        if values := trend(self.site, self._number)[-36:]:
            bars = trace([value for value in values for _twice in range(2)], 2 * len(values), 3)
            scale = f"  {show(min(values))} – {show(max(values))} ppm"
            self.lead(Text("\n".join(" " + row + scale * (index == 2) for index, row in enumerate(bars))))


def history(number: int, tag: str) -> ListPage:
    return _History(number, tag)


def add(page: ListPage, row: Row) -> None:
    """If `row` is an untagged component from the field, it gives what is known already."""
    untagged = row.get("exception") == "untagged"
    known = {name: row[name] for name in ("unit", "location", "type") if untagged and row[name]}
    with page.site.records() as records:
        known["enrolled"] = (row["time"] if untagged else records.today).isoformat()[:10]

    def save(values: dict[str, str]) -> str:
        if untagged:
            findings.tag_untagged(page.site, row["id"], values)
        else:
            register.add_component(page.site, values)
        return f"{_('Recorded.')} {standing(page.site, values['tag']) if untagged else ''}"

    page.ask(_("Add a component"), asks(COMPONENTS, **known), save)


def _edit(page: ListPage, row: Row) -> None:
    before = as_typed(COMPONENTS, row)

    def save(values: dict[str, str]) -> None:
        why = values.pop("reason")
        register.edit_components(page.site, [row["number"]], {k: v for k, v in values.items() if v != before[k]}, why)

    page.ask(row["tag"], [*asks(COMPONENTS, *_EDITABLE, **before), reason()], save)


def _edit_all(page: ListPage, _row: Row) -> None:
    rows = page.rows.listing.rows if page.rows.listing else []

    def save(values: dict[str, str]) -> str:
        changed = register.edit_components(
            page.site, [row["number"] for row in rows], {values["field"]: values["value"]}, values["reason"]
        )
        return _("Components changed: {count}.").format(count=show(changed))

    questions = [
        Ask("field", _("Field"), choices={name: COMPONENTS[name].title for name in _EDITABLE}),
        Ask("value", _("Value")),
        reason(),
    ]
    page.ask(_("Edit all {count} in this list").format(count=show(len(rows))), questions, save)


def _day() -> Ask:
    return Ask("day", _("Date"), hint=_("The day; else today"))


def retag(page: ListPage, number: int, tag: str) -> None:
    def save(values: dict[str, str]) -> None:
        register.retag_component(
            page.site, number, values["tag"], typed_day(page.site, values["day"]), values["reason"]
        )

    page.ask(f"{tag}: {_('Retag')}", [Ask("tag", _("New tag")), _day(), reason()], save)


def remove(page: ListPage, number: int, tag: str) -> None:
    page.ask(
        f"{tag}: {_('Remove')}",
        [_day(), reason()],
        lambda v: register.remove_component(page.site, number, typed_day(page.site, v["day"]), v["reason"]),
    )


def _event(page: ListPage, row: Row) -> None:
    page.ask(
        row["tag"],
        asks(EVENTS, "event", "time", "note"),
        lambda values: enter(page.site, EVENTS, values | {"tag": row["tag"]}),
    )


def search() -> ListPage:
    words = [""]

    def find(page: ListPage, _row: Row) -> None:
        def keep(values: dict[str, str]) -> str:
            words[0], page.rows.cursor = values["words"], 0
            page.heading = f"{_('Components')}: {words[0]}".rstrip(": ")
            return ""

        page.ask(
            _("Search"),
            [Ask("words", _("Search"), words[0], hint=_("Parts of a tag, unit, area, line, stream or location"))],
            keep,
        )

    def load(site: Site) -> Listing:
        return search_components(site.conn, words[0])

    actions = [
        Action("slash", _("Search"), find, needs_row=False),
        Action("enter", _("History"), lambda page, row: page.app.push_screen(history(row["number"], row["tag"]))),
        Action("a", _("Add"), add, needs_row=False),
        Action("e", _("Edit"), _edit),
        Action("b", _("Edit all"), _edit_all),
        Action("t", _("Retag"), lambda page, row: retag(page, row["number"], row["tag"])),
        Action("x", _("Remove"), lambda page, row: remove(page, row["number"], row["tag"])),
        Action("v", _("Event"), _event),
    ]
    return ListPage(
        _("Components"), _("The register. Search first, to edit many at once."), load, actions, directly=True
    )
