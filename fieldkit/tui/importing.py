"""Importing a sheet, with a preview of which column becomes which field, and of what would change."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.failures import explain
from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError
from fieldkit.importing.account import Imported
from fieldkit.importing.forms import typed, typed_day, typed_duration
from fieldkit.importing.mappings import save_mapping, with_mapping
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.preview import preview
from fieldkit.importing.restating import WouldRestate
from fieldkit.importing.run import import_files, takes_effective
from fieldkit.model.columns import Row
from fieldkit.model.kinds import IMPORTABLE
from fieldkit.model.ldar_kinds import CALIBRATIONS
from fieldkit.office.reasons import need_reason
from fieldkit.office.withdrawals import withdraw
from fieldkit.store.log import Import
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Ask, Choose, Form, Notice, reason
from fieldkit.tui.lists import Action, ListPage, on_item
from fieldkit.views.imports import import_listing


def _told(results: list[Imported], most: int) -> str:
    return "\n".join(line for r in results for line in (r.summary(), *r.changes[:most], *r.warnings[:most]))


def _path(text: str) -> Path:
    return Path(text.strip('"')).expanduser()


class _Mapping(ListPage):
    def __init__(self, kind: str, path: Path | None, options: ImportOptions) -> None:
        actions = [
            Action("enter", _("Check, then import"), lambda *_unused: self._check(), needs_row=False),
            Action("m", _("Change the column"), lambda _page, row: self._map(row)),
            Action("t", _("Translate a word"), lambda _page, row: self._translate(row)),
            Action("o", _("Options"), lambda *_unused: self._options(), needs_row=False),
            Action("s", _("Save this mapping"), lambda *_unused: self._save(), needs_row=False),
        ]
        about = _(
            "Each field, the column that it will be read from, and its first values."
            " Nothing is written until you confirm."
        )
        super().__init__(f"{_('Import')}: {path.name if path else options.media}", about, self._preview, actions)
        self.kind, self.path, self.options = kind, path, options
        self.headings: list[str] = []

    def _preview(self, _site: Site) -> Listing:
        rows: list[Row] = []
        if self.path and self.kind in IMPORTABLE:
            self.headings, rows = preview(IMPORTABLE[self.kind], self.path, self.options)
        return Listing(["field", "column", "values"], rows, labels={"column": _("Column")})

    def _map(self, row: Row) -> None:
        def change(values: dict[str, str]) -> str:
            name, options = row["field"].rstrip("*"), self.options
            options.map.pop(name, None)
            options.set.pop(name, None)
            if values["value"]:
                options.set[name] = values["value"]
            elif values["column"]:
                options.map[name] = values["column"]
            elif row["column"]:
                options.ignore.append(row["column"])
            return ""

        columns = {"": "—"} | {heading: heading for heading in self.headings if heading}
        self.ask(
            row["field"],
            [Ask("column", _("Column"), row["column"] or "", columns), Ask("value", _("One value for every row"))],
            change,
        )

    def _translate(self, row: Row) -> None:
        name = row["field"].rstrip("*")

        def change(values: dict[str, str]) -> str:
            self.options.translate.setdefault(name, {})[values["word"]] = values["value"]
            return ""

        item = IMPORTABLE[self.kind].by_name.get(name)
        meanings = Ask.of(item).choices if item else {}
        self.ask(name, [Ask("word", _("The sheet's word")), Ask("value", _("What it means"), choices=meanings)], change)

    def _options(self) -> None:
        def change(values: dict[str, str]) -> str:
            with self.site.records() as records:
                ceiling = typed(records, CALIBRATIONS, {"gas_ppm": values.pop("ceiling")})["gas_ppm"]
            effective = typed_day(self.site, values.pop("effective", ""))
            offset = typed_duration(values.pop("clock_offset", "") or "0")
            given: Row = {name: value == "yes" if name in flags else value or None for name, value in values.items()}
            self.options = replace(options, ceiling=ceiling, clock_offset=offset, effective=effective, **given)
            return ""

        def choice(name: str, label: str, words: dict[str, str]) -> Ask:
            return Ask(name, label, getattr(options, name) or "", {"": "—"} | words)

        options = self.options
        flags = {
            "percent": _("Fractions are per cent"),
            "skip_invalid": _("Skip the bad rows"),
            "correct": _("Replace stored values"),
            "restore": _("Bring back void rows"),
        }
        questions = [
            choice("decimal", _("The decimal mark"), {",": ",", ".": "."}),
            choice("dates", _("The order of day and month"), {"dmy": "31/03", "mdy": "03/31"}),
            Ask("ceiling", _("Top of its range (ppm)"), f"{options.ceiling:.0f}" if options.ceiling else ""),
            *(
                Ask(name, label, "yes" if getattr(options, name) else "no", {"no": _("no"), "yes": _("yes")})
                for name, label in flags.items()
            ),
            choice("dst", _("An hour that came twice"), {"first": _("the first"), "second": _("the second")}),
            Ask("sheet", _("Which sheet of a workbook"), options.sheet or ""),
            Ask("encoding", _("Encoding"), options.encoding or "", hint=_("A text file's encoding, such as cp850")),
        ]
        if self._can_be_dated:
            hint = _("The day of a real change; else it is a correction")
            questions.append(Ask("effective", _("Effective from"), str(options.effective or ""), hint=hint))
        if options.media:
            hint = _("What to add to the camera's clock, as -1h or 90s")
            questions.append(Ask("clock_offset", _("Clock offset"), f"{options.clock_offset:.0f}s", hint=hint))
        self.ask(_("Options"), questions, change)

    @property
    def _can_be_dated(self) -> bool:
        return self.kind in IMPORTABLE and takes_effective(IMPORTABLE[self.kind])

    def _ask_then_check(self, heading: str, question: Ask, keep: Callable[[str], None], lead: str = "") -> None:
        self.tell("")
        self.app.push_screen(Form(heading, [question], lambda values: keep(values[question.name]), self._check, lead))

    def _ask_day(self) -> None:
        def keep(text: str) -> None:
            with self.site.records() as records:
                today = records.today
            self.options.effective = typed_day(self.site, text) or today

        self._ask_then_check(_("Import"), Ask("day", _("Effective from"), hint=_("The day; else today")), keep)

    def failed(self, error: BaseException) -> None:
        def keep(text: str) -> None:
            self.options.restate = need_reason(text)

        if isinstance(error, WouldRestate):
            self._ask_then_check(_("Restate a closed year"), reason(), keep, error.difference)
            return
        if " --" in (text := explain(error)):  # the importer's remedies name the command's options
            error = FieldkitError(text + "\n\n" + _("Here: o sets the options, m a column, and t a word's meaning."))
        super().failed(error)

    def _save(self) -> None:
        self.ask(
            _("Save this mapping"),
            [Ask("name", _("Name"))],
            lambda values: save_mapping(self.site, values["name"], self.options),
        )

    def _run(self, site: Site, dry_run: bool) -> list[Imported]:
        return import_files(
            site, self.kind, [self.path] if self.path else [], replace(self.options, dry_run=dry_run), self.progress
        )

    def _check(self) -> None:
        def imported(results: list[Imported]) -> None:
            self.app.pop_screen()
            self.app.push_screen(Notice(_("Import"), _told(results, 200)))

        def confirm(results: list[Imported]) -> None:
            self.tell("")
            start = partial(self.work, partial(self._run, dry_run=False), imported)
            options: dict[str, Callable[[], object]] = {_("Import"): start}
            if self._can_be_dated and not self.options.effective and any(r.changed or r.added for r in results):
                options = {
                    _("Import, as holding for the past too"): start,
                    _("It really changed, on a day: the past stays as it was"): self._ask_day,
                }
            options[_("Not now")] = lambda: None
            unused = [_("not used: {headings}").format(headings=", ".join(r.unused)) for r in results if r.unused]
            lead = "\n".join([*unused, _told(results, 100)])
            self.app.push_screen(Choose(_("This is what would change"), options, lead))

        self.progress()
        self.work(lambda site: self._run(site, dry_run=True), confirm)


def _withdraw(page: ListPage, item: Import) -> None:
    def submit(values: dict[str, str]) -> None:
        withdraw(page.site, item.batch, withdrawn=item.state != "withdrawn", reason=values["reason"])

    page.ask_entry(item.file, [reason()], submit)


class ImportPage(ListPage):
    def __init__(self) -> None:
        actions = [
            Action("n", _("Import a file"), lambda *_unused: self._new(), needs_row=False),
            Action("w", _("Withdraw, or bring back"), on_item(Import, _withdraw)),
        ]
        super().__init__(
            _("Import"), _("The imports so far. Withdrawing one voids all that it added."), import_listing, actions
        )

    def _new(self) -> None:
        pages: list[_Mapping] = []

        def prepare(values: dict[str, str]) -> None:
            options = ImportOptions(
                sheet=values["sheet"] or None, media=_path(values["media"]) if values["media"] else None
            )
            options = with_mapping(self.site, values["mapping"], options) if values["mapping"] else options
            path = _path(values["file"]) if values["file"] or not options.media else None
            if path:
                path.open("rb").close()
            pages.append(_Mapping(values["kind"], path, options))

        kinds = {name: _(kind.label) for name, kind in IMPORTABLE.items()} | {"tva": _("a TVA log")}
        questions = [
            Ask("kind", _("Kind"), choices=kinds),
            Ask("file", _("File"), hint="CSV, XLSX, XLS, ODS"),
            Ask("sheet", _("Which sheet of a workbook")),
            Ask("mapping", _("Use a saved mapping")),
            Ask("media", _("The camera's card")),
        ]
        self.app.push_screen(Form(_("Import a file"), questions, prepare, lambda: self.app.push_screen(pages[-1])))
