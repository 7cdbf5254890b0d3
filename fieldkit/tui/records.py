"""Records of any kind: listing, adding, correcting and voiding them; and the site's settings."""

from datetime import date
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import typed_day
from fieldkit.model.columns import Row
from fieldkit.model.kinds import IMPORTABLE, KINDS
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.office import corrections, sites
from fieldkit.tui.dialogs import Ask, asks
from fieldkit.tui.lists import Action, ListPage, from_records
from fieldkit.views.browsing import browse
from fieldkit.views.settings import setting_listing


def reason() -> Ask:
    return Ask("reason", _("Reason") + "*", hint=_("Why; it stays on record"))


def _correct(page: ListPage, row: Row) -> None:
    kind = KINDS[row["id"].partition(":")[0]]
    questions = [
        Ask("field", _("Field"), "ppm", {item.name: item.title for item in kind.sheet_fields}),
        Ask("value", _("Value")),
        reason(),
    ]
    page.ask(
        _("Correct"),
        questions,
        lambda v: corrections.correct(page.site, row["id"], {v["field"]: v["value"]}, v["reason"]),
    )


def _void(page: ListPage, row: Row, void: bool) -> None:
    page.ask(
        _("Void") if void else _("Restore"),
        [reason()],
        lambda values: corrections.set_void(page.site, row["id"], void, values["reason"]),
    )


def changing() -> list[Action]:
    """The keys that change a record, for any list whose rows have a record's id."""
    return [
        Action("c", _("Correct"), _correct),
        Action("v", _("Void"), lambda page, row: _void(page, row, void=True)),
        Action("u", _("Restore"), lambda page, row: _void(page, row, void=False)),
    ]


def _of_kind(kind: AnyKind) -> ListPage:
    def add(page: ListPage, _row: Row) -> None:
        page.ask(
            _(kind.label), asks(kind), lambda values: enter(page.site, kind, {k: v for k, v in values.items() if v})
        )

    actions = [Action("a", _("Add"), add, needs_row=False), *changing()[:2]]
    return ListPage(
        _(kind.label),
        _("Adding a row with the key of one that exists changes it."),
        from_records(lambda records: browse(records, kind)),
        actions,
        directly=True,
    )


def kinds() -> ListPage:
    rows = [{"kind": name} for name, kind in IMPORTABLE.items() if kind is not COMPONENTS]
    actions = [Action("enter", _("Open"), lambda page, row: page.app.push_screen(_of_kind(KINDS[row["kind"]])))]
    return ListPage(
        _("Other records"),
        _("Streams, units, downtime, tanks and the rest."),
        lambda _site: Listing(["kind"], rows),
        actions,
        directly=True,
    )


def _change(page: ListPage, row: Row) -> None:
    question = Ask("value", row["name"], str(row["value"]), hint=row["meaning"])
    page.ask(_("Settings"), [question], lambda values: sites.change_settings(page.site, {row["name"]: values["value"]}))


def _rules(page: ListPage, _row: Row) -> None:
    def adopt(values: dict[str, str]) -> None:
        with page.site.records() as records:
            day: date = typed_day(page.site, values["day"]) or records.today
        sites.adopt_rules(page.site, values["pack"], day)

    questions = [
        Ask("pack", _("Rule pack"), hint=_("ispra, ispra-renewal, us-vva, or a TOML file")),
        Ask("day", _("Effective from"), hint=_("The day; else today")),
    ]
    page.ask(_("Rules"), questions, adopt)


def settings() -> ListPage:
    actions = [Action("enter", _("Edit"), _change), Action("r", _("Rules"), _rules, needs_row=False)]
    about = _("Settings are records, so every device has the same.")
    return ListPage(_("Settings"), about, from_records(setting_listing), actions, detail=["meaning"])
