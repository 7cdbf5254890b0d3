"""The imports so far, and choosing the next file."""

from gettext import gettext as _
from pathlib import Path

from fieldkit.importing.campaign_layout import CAMPAIGN
from fieldkit.importing.mappings import with_mapping
from fieldkit.importing.options import ImportOptions
from fieldkit.model.kinds import IMPORTABLE
from fieldkit.office.withdrawals import withdraw
from fieldkit.store.log import Import
from fieldkit.tui.dialogs import Ask, Form, reason
from fieldkit.tui.file_picker import FilePicker
from fieldkit.tui.import_mapping import MappingPage
from fieldkit.tui.lists import Action, ListPage, from_records, on_item
from fieldkit.views.campaigns import campaign_listing
from fieldkit.views.imports import import_listing


def _path(text: str) -> Path:
    return Path(text.strip('"')).expanduser()


def _withdraw(page: ListPage, item: Import) -> None:
    def submit(values: dict[str, str]) -> None:
        withdraw(page.site, item.batch, withdrawn=item.state != "withdrawn", reason=values["reason"])

    page.ask_entry(item.file, [reason()], submit)


def _campaigns(page: ListPage, _row: object) -> None:
    about = _("The campaigns that readings name, with their leaks and repairs.")
    page.app.push_screen(ListPage(_("Campaigns"), about, from_records(campaign_listing)))


class ImportPage(ListPage):
    def __init__(self) -> None:
        actions = [
            Action("n", _("Import a file"), lambda *_unused: self._new(), needs_row=False),
            Action("w", _("Withdraw, or bring back"), on_item(Import, _withdraw)),
            Action("c", _("Campaigns"), _campaigns, needs_row=False),
        ]
        super().__init__(
            _("Import"), _("The imports so far. Withdrawing one voids all that it added."), import_listing, actions
        )
        self._folder = Path()

    def _open(self, kind: str, options: ImportOptions, path: Path | None) -> None:
        def chosen(picked: Path | None) -> None:
            if picked:
                self._open(kind, options, picked)

        if path and not path.is_dir():
            self._folder = path.parent
        elif path or not options.media:
            self.app.push_screen(FilePicker(path or self._folder), chosen)
            return
        self.app.push_screen(MappingPage(kind, path, options))

    def _new(self) -> None:
        given: list[tuple[str, ImportOptions, Path | None]] = []

        def prepare(values: dict[str, str]) -> None:
            options = ImportOptions(
                sheet=values["sheet"] or None, media=_path(values["media"]) if values["media"] else None
            )
            options = with_mapping(self.site, values["mapping"], options) if values["mapping"] else options
            path = _path(values["file"]) if values["file"] else None
            if path and not path.is_dir():
                path.open("rb").close()
            given.append((values["kind"], options, path))

        kinds = {name: _(kind.label) for name, kind in IMPORTABLE.items()}
        kinds |= {"tva": _("a TVA log"), CAMPAIGN: _("a contractor's campaign")}
        questions = [
            Ask("kind", _("Kind"), choices=kinds),
            Ask("file", _("File (empty: browse)"), hint=_("Leave it empty, and F2 opens the folders")),
            Ask("sheet", _("Which sheet of a workbook")),
            Ask("mapping", _("Use a saved mapping")),
            Ask("media", _("The camera's card")),
        ]
        self.app.push_screen(Form(_("Import a file"), questions, prepare, lambda: self._open(*given[-1])))
