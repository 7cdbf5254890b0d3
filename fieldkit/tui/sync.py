"""Syncing through a folder: what came and went, and whether the office has this computer's work."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.listing import Listing
from fieldkit.display.terminal import safe
from fieldkit.errors import FieldkitError
from fieldkit.exchange import syncing, usual_folder
from fieldkit.exchange.devices import standing_notes, strangers_in
from fieldkit.exchange.tally import Exchange
from fieldkit.home import preferences, remember
from fieldkit.model.columns import Row
from fieldkit.store.peers import NOT_ADMITTED
from fieldkit.store.site import Site
from fieldkit.store.verify import Verdict, verify
from fieldkit.tui.deciding import conflicts, reviews
from fieldkit.tui.devices import ask_to_admit, device_menu
from fieldkit.tui.dialogs import Ask, Choose, Form, Notice
from fieldkit.tui.lists import Action, ListPage
from fieldkit.views.devices import device_listing, work_status

_LINES_UNDER_THE_LIST = 4


class SyncPage(ListPage):
    def __init__(self) -> None:
        actions = [
            Action("enter", _("Sync now"), lambda _page, _row: self._start(), needs_row=False),
            Action("f", _("Exchange folder"), lambda _page, _row: self._ask_for_folder(), needs_row=False),
            Action("r", _("Review"), lambda page, _row: page.app.push_screen(reviews()), needs_row=False),
            Action("c", _("Conflicts"), lambda page, _row: page.app.push_screen(conflicts()), needs_row=False),
            Action("d", _("Device"), device_menu),
            Action("v", _("Verify"), lambda _page, _row: self._verify(), needs_row=False),
            Action("m", _("Mend"), lambda _page, _row: self._start(mend=True), needs_row=False),
        ]
        about = _(
            "Enter exchanges records both ways through the folder. The office has your work once it has synced too,"
            " and your next sync shows that. Mend also checks every old record and file, and takes longer."
        )
        super().__init__(_("Sync"), about, self._devices, actions, columns=["name", "role", "state", "lacks", "seen"])
        self._status: list[str] = []
        self._is_syncing = False

    def _devices(self, site: Site) -> Listing:
        def named(row: Row) -> Row:
            own = _("{device} (this computer)").format(device=row["name"])
            role = None if row["state"] == NOT_ADMITTED else row["role"]
            return row | {"name": own if row["this"] else site.peers.label(row["device"]), "role": role}

        listing = device_listing(site)
        self._status = [work_status(site), *standing_notes(site)]
        return replace(listing, rows=[named(row) for row in listing.rows])

    def _loaded(self, listing: Listing) -> None:
        super()._loaded(listing)
        folder = usual_folder.remembered(self.app.folder)
        self.lead("\n".join(map(safe, [f"{_('Exchange folder')}: {folder or '—'}", *self._status, ""])))

    def _ask_for_folder(self) -> None:
        saved, given = preferences(self.app.folder), dict[str, str]()

        def check(values: dict[str, str]) -> None:
            if not values["folder"].strip('"'):
                raise FieldkitError(_("Give the folder."))
            remember(self.app.folder, media=values["media"])
            given.update(values)

        questions = [
            Ask("folder", _("Exchange folder"), saved.get("folder", ""), hint=_("On a USB stick, or a share")),
            Ask("media", _("Fetch photos and videos"), saved.get("media", "yes"), {"yes": _("yes"), "no": _("no")}),
        ]
        self.app.push_screen(
            Form(_("Sync"), questions, check, lambda: self._start(Path(given["folder"].strip('"')).expanduser()))
        )

    def _start(self, folder: Path | None = None, mend: bool = False) -> None:
        if not (chosen := folder or usual_folder.remembered(self.app.folder)):
            self._ask_for_folder()
            return

        def looked(is_in_use: bool) -> None:
            if is_in_use:
                self._sync(chosen, mend)
            else:
                self._ask_about_new(chosen)

        self.progress()
        self.work(lambda site: syncing.is_in_use(site, chosen), looked)

    def _ask_about_new(self, folder: Path) -> None:
        self.tell(_("Nothing was sent."))
        if folder.is_dir():
            lead, use = _("{folder} has nothing of this site. No other device has synced there."), _("Use it")
        else:
            lead, use = _("{folder} is not there. Check its name, and that the stick is plugged in."), _("Make it")
        options: dict[str, Callable[[], object]] = {
            _("Look again"): partial(self._start, folder),
            _("Choose another folder"): self._ask_for_folder,
            f"{use}: {_('it is a new exchange folder')}": partial(self._sync, folder),
        }
        self.app.push_screen(Choose(_("A new folder?"), options, safe(lead.format(folder=folder))))

    def _sync(self, folder: Path, mend: bool = False) -> None:
        media = preferences(self.app.folder).get("media") != "no"

        def run(site: Site) -> Exchange:
            try:
                done = syncing.sync_folder(site, folder, media=media, mend=mend, progress=self.progress)
                usual_folder.note_use(site.home, folder, is_new=False)
                done.notes = [] if done.new_folder else done.notes  # it has been asked about already
                return done
            finally:
                self._is_syncing = False

        if not self._is_syncing:
            self._is_syncing = True
            self.progress()
            self.work(run, partial(self._synced, folder))

    def _synced(self, folder: Path, done: Exchange) -> None:
        lines, site = done.summary(), self.site
        is_short = len(lines) <= _LINES_UNDER_THE_LIST
        self.tell("\n".join(lines if is_short else [line for line in lines if not line.startswith(" ")]))
        self.reload()
        strangers = strangers_in(site, done)
        if strangers and site.key.device in site.peers.offices():
            ask_to_admit(self, strangers[0], partial(self._sync, folder))
            return
        # A technician needs a new device's name, and not the name of each of its files.
        problems = [text for text in done.passed_over if not any(label in text for label in done.strangers)]
        waiting = _("The records of {device} wait until the office admits it.")
        more = [*(waiting.format(device=site.peers.label(device)) for device in strangers), *problems, *done.notes]
        if more or not is_short:
            heading = _("Not everything was exchanged") if done.passed_over else _("Sync")
            self.app.push_screen(Notice(heading, "\n".join([*lines, "", *more]).strip()))

    def _verify(self) -> None:
        def done(verdict: Verdict) -> None:
            self.tell("")
            lines = [*verdict.problems, *verdict.notes, f"{_('Digest')}: {verdict.digest}"]
            self.app.push_screen(Notice(_("pass") if verdict.ok else _("FAIL"), "\n".join(lines)))

        self.progress()
        self.work(verify, done)
