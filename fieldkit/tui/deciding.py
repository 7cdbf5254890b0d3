"""What sync leaves for a person to decide: conflicts, and the changes that field devices ask for."""

from functools import partial
from gettext import gettext as _

from fieldkit.model.columns import Row
from fieldkit.office.conflicts import resolve_conflict
from fieldkit.office.reviews import review
from fieldkit.tui.dialogs import Ask, reason
from fieldkit.tui.lists import Action, ListPage
from fieldkit.views.conflicts import conflict_listing
from fieldkit.views.reviews import review_listing

_LEAD_LETTERS = 700


def _resolve(page: ListPage, row: Row) -> None:
    values = {str(number): option["value"][:40] for number, option in enumerate(row["options"], 1)}
    questions = [Ask("keep", _("Keep"), choices=values), reason()]
    page.ask_entry(
        row["tag"],
        questions,
        lambda v: resolve_conflict(page.site, row["id"], int(v["keep"]), v["reason"]),
        row["values"],
    )


def conflicts() -> ListPage:
    about = _("Two devices changed one thing. The first value holds until you choose.")
    actions = [Action("enter", _("Choose"), _resolve)]
    return ListPage(
        _("Conflicts"), about, conflict_listing, actions, columns=["kind", "tag", "field"], detail=["values"]
    )


def _decide(page: ListPage, row: Row, accept: bool) -> None:
    page.ask_entry(
        _("Accept") if accept else _("Decline"),
        [reason()],
        lambda values: " ".join([_("Recorded."), *review(page.site, [row["id"]], accept, values["reason"])]),
        row["what"] if len(row["what"]) <= _LEAD_LETTERS else row["what"][:_LEAD_LETTERS] + "…",
    )


def reviews(decided_too: bool = False) -> ListPage:
    actions = [
        Action("a", _("Accept"), partial(_decide, accept=True)),
        Action("d", _("Decline"), partial(_decide, accept=False)),
    ]
    if not decided_too:
        actions.append(
            Action("h", _("Decided ones too"), lambda page, _row: page.app.push_screen(reviews(True)), False)
        )
    return ListPage(
        _("Review"),
        _("Changes that field devices ask for. They do not count until an office device accepts them."),
        partial(review_listing, decided_too=decided_too),
        actions,
        columns=["entered", "device", "state", "what"] if decided_too else ["entered", "device", "what"],
        detail=["what", "reason", "author", "decision"],
    )
