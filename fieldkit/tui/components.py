"""Finding a component, its history and trend, and changing the register."""

from datetime import date
from gettext import gettext as _

from rich.text import Text

from fieldkit.audit.exceptions import FieldException
from fieldkit.display.listing import item_of
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import as_typed, typed, typed_day
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import COMPONENTS, EVENTS, Component
from fieldkit.office import components as register
from fieldkit.office.reasons import need_reason
from fieldkit.office.signoffs import component_values, tag_untagged
from fieldkit.tui.dialogs import Ask, asks, reason
from fieldkit.tui.gauges import trace
from fieldkit.tui.lists import Action, ListPage, from_records, on_item
from fieldkit.tui.records import changing, correct_or_change
from fieldkit.tui.reports import write_document
from fieldkit.views.browsing import search_components
from fieldkit.views.history import history_with_duties, trend
from fieldkit.views.leaks import standing

_EDITABLE = [item.name for item in COMPONENTS.sheet_fields if item.name != "tag"]


class HistoryPage(ListPage):
    def __init__(self, number: int, tag: str) -> None:
        super().__init__(
            tag,
            _("Everything recorded of this component, with its duties. Above is the trend of its readings."),
            lambda site: history_with_duties(site, number),
            changing(),
            columns=["time", "kind", "what", "state", "detail"],
            detail=["detail", "reason", "author", "entered"],
        )
        self._number = number

    def reload(self) -> None:
        super().reload()
        if values := trend(self.site, self._number)[-36:]:
            bars = trace([value for value in values for _twice in range(2)], 2 * len(values), rows=3)
            bars[-1] += f"  {show(min(values))} – {show(max(values))} ppm"
            self.lead(Text("\n".join(" " + row for row in bars)))


def _history(page: ListPage, component: Component) -> None:
    page.app.push_screen(HistoryPage(component.id, component.tag))


def add(page: ListPage, found: FieldException | None = None) -> None:
    """If it is an untagged component that was `found` in the field, what is known of it is filled in."""
    seen = found.untagged if found else None
    with page.site.records() as records:
        defaults = component_values(records, seen) if seen else {"enrolled": records.today.isoformat()}

    def submit(values: dict[str, str]) -> str:
        if found and seen:
            tag_untagged(page.site, found.id, values)
            return f"{_('Recorded.')} {standing(page.site, values['tag'])}"
        register.add_component(page.site, values)
        return _("Recorded.")

    page.ask_entry(_("Add a component"), asks(COMPONENTS, **defaults), submit)


def _edited(page: ListPage, ids: list[int], values: dict[str, str], why: str) -> str:
    def apply(day: date | None) -> str:
        changed = register.edit_components(page.site, ids, values, why, day)
        return _("Components changed: {count}.").format(count=show(changed))

    if values.keys().isdisjoint(COMPONENTS.dated):
        return apply(None)
    need_reason(why)
    with page.site.records() as records:
        typed(records, COMPONENTS, values)  # a bad value is refused while its form is still open
    return correct_or_change(page, _("Components"), apply)


def _edit(page: ListPage, component: Component) -> None:
    with page.site.records() as records:
        before = as_typed(COMPONENTS, component, records.clock)

    def submit(values: dict[str, str]) -> str:
        why = values.pop("reason")
        changed = {name: value for name, value in values.items() if value != before[name]}
        return _edited(page, [component.id], changed, why)

    page.ask_entry(component.tag, [*asks(COMPONENTS, *_EDITABLE, **before), reason()], submit)


def _edit_all(page: ListPage, _row: Row) -> None:
    rows = page.rows.listing.rows if page.rows.listing else []

    def submit(values: dict[str, str]) -> str:
        ids = [item_of(row, Component).id for row in rows]
        return _edited(page, ids, {values["field"]: values["value"]}, values["reason"])

    questions = [
        Ask("field", _("Field"), choices={name: COMPONENTS[name].title for name in _EDITABLE}),
        Ask("value", _("Value")),
        reason(),
    ]
    page.ask_entry(_("Edit all {count} in this list").format(count=show(len(rows))), questions, submit)


def _day() -> Ask:
    return Ask("day", _("Date"), hint=_("The day; else today"))


def retag(page: ListPage, component: Component) -> None:
    def submit(values: dict[str, str]) -> None:
        day = typed_day(page.site, values["day"])
        register.retag_component(page.site, component.id, values["tag"], day, values["reason"])

    page.ask_entry(f"{component.tag}: {_('Retag')}", [Ask("tag", _("New tag")), _day(), reason()], submit)


def remove(page: ListPage, component: Component) -> None:
    def submit(values: dict[str, str]) -> None:
        register.remove_component(page.site, component.id, typed_day(page.site, values["day"]), values["reason"])

    page.ask_entry(f"{component.tag}: {_('Remove')}", [_day(), reason()], submit)


def _event(page: ListPage, component: Component) -> None:
    questions = asks(EVENTS, "event", "time", "note")
    page.ask_entry(component.tag, questions, lambda values: enter(page.site, EVENTS, values | {"tag": component.tag}))


def _labels(page: ListPage, _row: Row) -> None:
    from fieldkit.documents.labels import MAX_LABELS, Wanted, component_labels

    rows = page.rows.listing.rows if page.rows.listing else []
    if len(rows) > MAX_LABELS:
        raise FieldkitError(
            _("Search first: at most {limit} labels are printed at once.").format(limit=show(MAX_LABELS))
        )
    listed = [item_of(row, Component) for row in rows]
    if not (tags := [component.tag for component in listed if not component.removed]):
        raise FieldkitError(_("These components are all removed."))
    write_document(page, "labels", lambda site: component_labels(site, Wanted(tags=tags)))


def search() -> ListPage:
    words = ""

    def find(page: ListPage, _row: Row) -> None:
        def keep(values: dict[str, str]) -> str:
            nonlocal words
            words, page.rows.cursor = values["words"], 0
            page.heading = f"{_('Components')}: {words}".rstrip(": ")
            return ""

        hint = _("Parts of a tag, unit, area, line, stream or location")
        page.ask(_("Search"), [Ask("words", _("Search"), words, hint=hint)], keep)

    actions = [
        Action("slash", _("Search"), find, needs_row=False),
        Action("enter", _("History"), on_item(Component, _history)),
        Action("a", _("Add"), lambda page, _row: add(page), needs_row=False),
        Action("e", _("Edit"), on_item(Component, _edit)),
        Action("b", _("Edit all"), _edit_all),
        Action("t", _("Retag"), on_item(Component, retag)),
        Action("x", _("Remove"), on_item(Component, remove)),
        Action("v", _("Event"), on_item(Component, _event)),
        Action("l", _("Labels"), _labels),
    ]
    load = from_records(lambda records: search_components(records, words))
    about = _("The register. Search first, to edit many at once.")
    return ListPage(_("Components"), about, load, actions, directly=True)
