"""Records of any kind: listing, adding, correcting and voiding them; and the site's settings."""

from collections.abc import Callable
from datetime import date
from functools import partial
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.display.outdated_rules import outdated_pack
from fieldkit.errors import FieldkitError
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import typed, typed_day
from fieldkit.measures import follow_site
from fieldkit.model.columns import Row
from fieldkit.model.kinds import DATED_CHANGES, IMPORTABLE, KINDS
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.office import corrections, sites
from fieldkit.office.reasons import need_reason
from fieldkit.programme.pack_names import pack_choices
from fieldkit.tui.dialogs import Ask, Choose, reason
from fieldkit.tui.lists import Action, ListPage, from_records
from fieldkit.views.browsing import browse
from fieldkit.views.settings import setting_listing


def correct_or_change(page: ListPage, heading: str, apply: Callable[[date | None], object]) -> str:
    """For a form's `submit`: once the form has closed, ask which is meant. `apply` takes the day of a real change."""

    def from_a_day(values: dict[str, str]) -> object:
        with page.site.records() as records:
            today = records.today
        return apply(typed_day(page.site, values["day"]) or today)

    question = Ask("day", _("Effective from"), hint=_("The day; else today"))
    options = {
        _("It really changed, on a day: the past stays as it was"): partial(
            page.ask_entry, heading, [question], from_a_day
        ),
        _("It was recorded wrongly: correct it for the past too"): partial(page.make_entry, partial(apply, None)),
    }
    page.call_after_refresh(page.app.push_screen, Choose(heading, options))
    return _("Nothing was written.")


def _record_of(row: Row) -> str:
    if not row["id"]:
        raise FieldkitError(_("A duty is worked out from the records. Change those."))
    return row["id"]


def _correct(page: ListPage, row: Row) -> None:
    record = _record_of(row)
    kind = KINDS[record.partition(":")[0]]

    def submit(values: dict[str, str]) -> object:
        given, why = {values["field"]: values["value"]}, need_reason(values["reason"])

        def apply(day: date | None) -> None:
            if day:
                corrections.change_from(page.site, record, given, day, why)
            else:
                corrections.correct(page.site, record, given, why)

        if not corrections.can_change_on_a_day(kind, values["field"]):
            apply(None)
            return _("Recorded.")
        with page.site.records() as records:
            typed(records, kind, given)  # a bad value is refused while its form is still open
        return correct_or_change(page, _(kind.label), apply)

    questions = [
        Ask("field", _("Field"), "ppm", {item.name: item.title for item in kind.sheet_fields}),
        Ask("value", _("Value")),
        reason(),
    ]
    page.ask_entry(_("Correct"), questions, submit)


def _void(page: ListPage, row: Row, void: bool) -> None:
    record = _record_of(row)
    page.ask_entry(
        _("Void") if void else _("Restore"),
        [reason()],
        lambda values: corrections.set_void(page.site, record, void, values["reason"]),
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
        page.ask_entry(
            _(kind.label),
            [Ask.of(item) for item in kind.entry_fields],
            lambda values: enter(page.site, kind, {name: value for name, value in values.items() if value}),
        )

    correct, void, _restore = changing()
    actions = [Action("a", _("Add"), add, needs_row=False), correct, void] if kind.importable else [void]
    return ListPage(
        _(kind.label),
        _("Adding a row with the key of one that exists changes it."),
        from_records(lambda records: browse(records, kind)),
        actions,
        directly=True,
    )


def kinds() -> ListPage:
    rows = [{"kind": name} for name in (*IMPORTABLE, DATED_CHANGES.name) if name != COMPONENTS.name]
    actions = [Action("enter", _("Open"), lambda page, row: page.app.push_screen(_of_kind(KINDS[row["kind"]])))]
    return ListPage(
        _("Other records"),
        _("Streams, units, downtime, tanks and the rest."),
        lambda _site: Listing(["kind"], rows),
        actions,
        directly=True,
    )


def _change(page: ListPage, row: Row) -> None:
    def change(values: dict[str, str]) -> None:
        sites.change_settings(page.site, {row["name"]: values["value"]})
        follow_site(page.site.units())

    question = Ask("value", row["name"], "" if row["value"] is None else str(row["value"]), hint=row["meaning"])
    page.ask_entry(_("Settings"), [question], change)


def _rules(page: ListPage, _row: Row) -> None:
    def adopt(values: dict[str, str]) -> None:
        with page.site.records() as records:
            day: date = typed_day(page.site, values["day"]) or records.today
        sites.adopt_rules(page.site, values["pack"], day, values["unit"])

    questions = [
        Ask("pack", _("Rule pack"), hint=pack_choices()),
        Ask("day", _("Effective from"), hint=_("The day; else today")),
        Ask("unit", _("Unit"), hint=_("Empty: the whole site")),
    ]
    with page.site.records() as records:
        outdated = outdated_pack(records)
    page.ask_entry(_("Rules"), questions, adopt, "\n".join(outdated.lines[:-1]) if outdated else "")


def settings() -> ListPage:
    actions = [Action("enter", _("Edit"), _change), Action("r", _("Rules"), _rules, needs_row=False)]
    about = _("Settings are records, so every device has the same.")
    return ListPage(_("Settings"), about, from_records(setting_listing), actions, detail=["meaning"])
