"""What is due, and the routes that get it read."""

from datetime import date
from gettext import gettext as _

from fieldkit.i18n import show
from fieldkit.importing.forms import typed_day
from fieldkit.model.kinds import Route
from fieldkit.office import routes as planning
from fieldkit.tui.dialogs import Ask
from fieldkit.tui.lists import Action, ListPage, from_records, on_item
from fieldkit.views.due import due as due_listing
from fieldkit.views.routes import routes as route_list


def new_route(page: ListPage, source: str = "all", unit: str = "", day: date | None = None, step: int = 1) -> None:
    def make(values: dict[str, str]) -> str:
        given = typed_day(page.site, values.pop("day"))
        name, count = planning.make_route(page.site, day=given, step=step, **values)
        return _("Route {route}, components: {count}.").format(route=name, count=show(count))

    questions = [
        Ask("source", _("Made from"), source, {word: _(label) for word, label in planning.SOURCES.items()}),
        Ask("unit", _("Unit"), unit),
        Ask("area", _("Area")),
        Ask("day", _("Date"), day.isoformat() if day else "", hint=_("Due by this day; or the day of the drift")),
        Ask("technician", _("Technician")),
        Ask("campaign", _("Campaign")),
        Ask("name", _("Name")),
    ]
    page.ask(_("Make a route"), questions, make)


def due() -> ListPage:
    actions = [Action("m", _("Make a route"), lambda page, row: new_route(page, "due", row["unit"] or ""))]
    about = _("Each component's next monitoring, the soonest first, with the reason under the list.")
    return ListPage(_("Due"), about, from_records(due_listing), actions, detail=["reason"])


def _assign(page: ListPage, route: Route) -> None:
    question = Ask("technician", _("Technician"), route.technician or "")
    page.ask(
        route.route, [question], lambda values: planning.assign_route(page.site, route.route, values["technician"])
    )


def routes() -> ListPage:
    actions = [
        Action("m", _("Make a route"), lambda page, _row: new_route(page), needs_row=False),
        Action("a", _("Assign"), on_item(Route, _assign)),
    ]
    return ListPage(_("Routes"), _("A route reaches a laptop with the next sync."), from_records(route_list), actions)
