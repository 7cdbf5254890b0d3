"""Syncing through a folder, the devices, and conflicts."""

from collections.abc import Callable
from functools import partial
from gettext import gettext as _
from pathlib import Path

from fieldkit.exchange import syncing
from fieldkit.exchange.devices import admit_device, name_device, retire_device
from fieldkit.exchange.tally import Exchange
from fieldkit.home import preferences, remember
from fieldkit.model.columns import Row
from fieldkit.office.conflicts import resolve_conflict
from fieldkit.store.verify import Verdict, verify
from fieldkit.tui.dialogs import Ask, Choose, Form, Notice, reason
from fieldkit.tui.lists import Action, ListPage
from fieldkit.views.conflicts import conflict_listing
from fieldkit.views.devices import device_listing


def _sync(page: ListPage, admit: bool = False) -> None:
    saved = preferences(page.app.folder)
    if not saved.get("folder"):
        _folder(page, {})
        return

    def done(result: Exchange) -> None:
        page.tell("\n".join(result.summary()))
        page.reload()
        if result.strangers:
            options = {_("Admit them, and sync again"): lambda: _sync(page, admit=True), _("Not now"): lambda: None}
            page.app.push_screen(Choose(_("New devices"), options, "\n".join(sorted(result.strangers))))
        elif result.passed_over:
            page.app.push_screen(Notice(_("Passed over"), "\n".join(result.passed_over)))

    page.progress()
    page.work(
        lambda site: syncing.sync_folder(
            site, Path(saved["folder"]), admit=admit, media=saved.get("media") != "no", progress=page.progress
        ),
        done,
    )


def _folder(page: ListPage, _row: Row) -> None:
    saved = preferences(page.app.folder)
    questions = [
        Ask("folder", _("Exchange folder"), saved.get("folder", ""), hint=_("On a USB stick, or a share")),
        Ask("media", _("Fetch photos and videos"), saved.get("media", "yes"), {"yes": _("yes"), "no": _("no")}),
    ]
    page.app.push_screen(
        Form(_("Sync"), questions, lambda values: remember(page.app.folder, **values), lambda: _sync(page))
    )


def _resolve(page: ListPage, row: Row) -> None:
    values = {str(number): option["value"][:40] for number, option in enumerate(row["options"], 1)}
    questions = [Ask("keep", _("Keep"), choices=values), reason()]
    page.ask_entry(
        row["tag"],
        questions,
        lambda v: resolve_conflict(page.site, row["id"], int(v["keep"]), v["reason"]),
        row["values"],
    )


def _conflicts(page: ListPage, _row: Row) -> None:
    about = _("Two devices changed one thing. The first value holds until you choose.")
    actions = [Action("enter", _("Choose"), _resolve)]
    page.app.push_screen(
        ListPage(_("Conflicts"), about, conflict_listing, actions, columns=["kind", "tag", "field"], detail=["values"])
    )


def _device(page: ListPage, row: Row) -> None:
    def rename() -> None:
        page.ask(
            row["id"],
            [Ask("name", _("Name"), row["name"] or "")],
            lambda values: name_device(page.site, row["device"], values["name"]),
        )

    options = {
        _("Name a device"): rename,
        _("Admit a device, or take a retired one back"): lambda: admit_device(page.site, row["device"]),
        _("Retire a device: its later records are held"): lambda: retire_device(page.site, row["device"]),
        _("Accept what a retired device has sent since"): lambda: retire_device(page.site, row["device"], again=True),
    }

    def then_reload(run: Callable[[], None]) -> None:
        run()
        page.reload()

    page.app.push_screen(
        Choose(row["name"] or row["id"], {label: partial(then_reload, run) for label, run in options.items()})
    )


def _verify(page: ListPage, _row: Row) -> None:
    def done(verdict: Verdict) -> None:
        page.tell("")
        page.app.push_screen(
            Notice(
                _("pass") if verdict.ok else _("FAIL"), "\n".join([verdict.digest, *verdict.problems, *verdict.notes])
            )
        )

    page.progress()
    page.work(verify, done)


def devices() -> ListPage:
    actions = [
        Action("enter", _("Sync now"), lambda page, _row: _sync(page), needs_row=False),
        Action("f", _("Exchange folder"), _folder, needs_row=False),
        Action("c", _("Conflicts"), _conflicts, needs_row=False),
        Action("d", _("Device"), _device),
        Action("v", _("Verify"), _verify, needs_row=False),
    ]
    return ListPage(
        _("Sync"),
        _("Enter exchanges records both ways through the folder. The star marks this device."),
        device_listing,
        actions,
    )
