"""One file on its way in: which column becomes which field, what is wrong, and what would change."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from gettext import gettext as _
from pathlib import Path

from drivers.sheets.sheet import SeveralSheets
from fieldkit.display.failures import explain
from fieldkit.display.listing import Line, Listing
from fieldkit.errors import FieldkitError
from fieldkit.importing.account import SHOWN, Imported
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import typed_day
from fieldkit.importing.mappings import save_mapping
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import a_few
from fieldkit.importing.preview import Mapped, Preview, fields_of, preview
from fieldkit.importing.restating import WouldRestate
from fieldkit.importing.run import BadRows, import_files, takes_effective
from fieldkit.importing.vocabulary import own_unit
from fieldkit.model.ldar_kinds import STREAMS
from fieldkit.office.reasons import need_reason
from fieldkit.store.site import Site
from fieldkit.tui import import_options, import_words
from fieldkit.tui.dialogs import Ask, Choose, Form, Notice, asks, reason
from fieldkit.tui.file_picker import FilePicker
from fieldkit.tui.import_options import for_the_screen
from fieldkit.tui.lists import Action, ListPage, on_item

Choices = dict[str, Callable[[], object]]


def _summary(results: list[Imported]) -> str:
    return "\n".join(line for result in results for line in (*result.contents(), result.summary()))


def _details(results: list[Imported]) -> str:
    lines = []
    for result in results:
        lines += [*map(for_the_screen, result.warnings), *result.not_used(), *result.changes[:SHOWN]]
        if len(result.changes) > SHOWN:
            lines.append(_("And {count} more.").format(count=len(result.changes) - SHOWN))
    return "\n".join(lines)


class MappingPage(ListPage):
    def __init__(self, kind: str, path: Path | None, options: ImportOptions) -> None:
        actions = [
            Action("enter", _("Check, then import"), lambda *_unused: self._check(), needs_row=False),
            Action("m", _("Change the column"), on_item(Mapped, lambda _page, row: self._map(row))),
            Action("t", _("Translate a word"), on_item(Mapped, lambda _page, row: self._translate(row))),
            Action("o", _("Options"), lambda *_unused: self._options(), needs_row=False),
            Action("s", _("Save this mapping"), lambda *_unused: self._save(), needs_row=False),
        ]
        about = _(
            "Each field, the column that it will be read from, and its first values."
            " Nothing is written until you confirm."
        )
        super().__init__(f"{_('Import')}: {path.name if path else options.media}", about, self._preview, actions)
        self.kind, self.path, self.options = kind, path, options
        self._seen = Preview("", [], [], [])

    def _preview(self, _site: Site) -> Listing:
        if self.path and fields_of(self.kind):
            self._seen = preview(self.kind, self.path, self.options)
        # Those that have a column or need one come first, since a kind can have dozens.
        fields = sorted(self._seen.fields, key=lambda row: not (row.column or row.values or row.is_required))
        rows = [
            Line(
                row,
                {
                    "field": _(row.item.label) + ("*" if row.is_required else ""),
                    "column": row.column or None,
                    "values": " | ".join(row.values),
                },
            )
            for row in fields
        ]
        return Listing(["field", "column", "values"], rows, labels={"column": _("Column")})

    def _loaded(self, listing: Listing) -> None:
        super()._loaded(listing)
        unused = [_("not used: {headings}").format(headings=a_few(self._seen.unused))] if self._seen.unused else []
        if self._seen.description:
            self.lead("\n".join([self._seen.description, *unused]))

    def _map(self, row: Mapped) -> None:
        name, options = row.item.name, self.options
        columns = {"": "—"} | {heading: heading for heading in (row.column, *self._seen.headings) if heading}

        def change(values: dict[str, str]) -> str:
            for by_field in (options.set, options.unit):
                by_field.pop(name, None)
            options.fill_down = [other for other in options.fill_down if other != name]
            options.fill_down += [name] if values["fill_down"] == "yes" else []
            options.unit |= {name: values["unit"]} if values.get("unit") else {}
            if values["value"] or values["column"] != row.column or row.column in self._seen.headings:
                options.map.pop(name, None)
                if values["value"]:
                    options.set[name] = values["value"]
                elif values["column"]:
                    options.map[name] = values["column"]
                else:
                    options.ignore += [
                        h for h in {row.column, *row.column.split(", ")} if h and h in self._seen.headings
                    ]
            return ""

        questions = [
            Ask("column", _("Column"), row.column, columns),
            Ask("value", import_options.label("set"), options.set.get(name, "")),
            import_options.yes_or_no("fill_down", name in options.fill_down),
        ]
        if own_unit(row.item):
            hint = _("Only where the sheet does not say it, or says it wrongly")
            questions.append(Ask("unit", import_options.label("unit"), options.unit.get(name, ""), hint=hint))
        self.ask(_(row.item.label), questions, change)

    def _streams(self) -> list[str]:
        with self.site.records() as records:
            return sorted(set(records.names.defined(STREAMS.name)))

    def _translate(self, row: Mapped) -> None:
        def change(values: dict[str, str]) -> str:
            self.options.translate.setdefault(row.item.name, {})[values["word"]] = values["value"]
            return ""

        meanings = {} if row.item.type == "ppm" else import_words.meanings(row.item, self._streams())
        questions = [Ask("word", _("The sheet's word")), Ask("value", _("What it means"), choices=meanings)]
        self.ask(_(row.item.label), questions, change)

    def _options(self) -> None:
        def change(values: dict[str, str]) -> str:
            self.options = import_options.answered(self.site, self.options, values)
            return ""

        self.ask(_("Options"), import_options.questions(self.options, takes_effective(self.kind)), change)

    def _save(self) -> None:
        self.ask(
            _("Save this mapping"),
            [Ask("name", _("Name"))],
            lambda values: save_mapping(self.site, values["name"], self.options),
        )

    def _ask_then_check(self, heading: str, question: Ask, keep: Callable[[str], None], lead: str = "") -> None:
        self.tell("")
        self.app.push_screen(Form(heading, [question], lambda values: keep(values[question.name]), self._check, lead))

    def _ask_day(self) -> None:
        def keep(text: str) -> None:
            with self.site.records() as records:
                today = records.today
            self.options.effective = typed_day(self.site, text) or today

        self._ask_then_check(_("Import"), Ask("day", _("Effective from"), hint=_("The day; else today")), keep)

    def _define_streams(self, names: list[str]) -> None:
        """One form after another. The mapping waits underneath."""
        if not names:
            self._check()
            return

        def submit(values: dict[str, str]) -> None:
            if not values["carcinogenic"]:
                raise FieldkitError(_("Say whether it is carcinogenic, since its deadlines depend on that."))
            enter(self.site, STREAMS, {"stream": names[0]} | {name: text for name, text in values.items() if text})

        questions = [
            Ask.of(replace(STREAMS["carcinogenic"], required=True)),
            *asks(STREAMS, "voc", "methane", "benzene"),
        ]
        heading = _('Stream "{stream}" ({count} to go)').format(stream=names[0], count=len(names))
        self.app.push_screen(Form(heading, questions, submit, partial(self._define_streams, names[1:])))

    def _import_streams(self) -> None:
        def chosen(path: Path | None) -> None:
            if path:
                self.app.push_screen(MappingPage(STREAMS.name, path, ImportOptions()))

        self.app.push_screen(FilePicker(self.path.parent if self.path else Path()), chosen)

    def _for_unknown(self, unknown: dict[str, list[str]]) -> Choices:
        streams, choices = self._streams(), Choices()
        if words := import_words.translatable(fields_of(self.kind), unknown, streams):
            form = partial(import_words.words_form, words, streams, self.options, self._check)
            label = _("Say what the unknown words mean ({count})").format(count=len(words))
            choices[label] = lambda: self.app.push_screen(form())
        if missing := unknown.get("stream"):
            choices[_("Import the streams from a file, then come back")] = self._import_streams
            label = _("Define the missing streams here ({count})").format(count=len(missing))
            choices[label] = partial(self._define_streams, missing)
        return choices

    def _use_sheet(self, name: str) -> None:
        self.options.sheet = name
        self.reload()

    def failed(self, error: BaseException) -> None:
        def keep(text: str) -> None:
            self.options.restate = need_reason(text)

        text = for_the_screen(explain(error))
        self.tell("")
        if isinstance(error, WouldRestate):
            self._ask_then_check(_("Restate a closed year"), reason(), keep, error.difference)
        elif isinstance(error, SeveralSheets):
            choices: Choices = {name: partial(self._use_sheet, name) for name in error.sheets}
            self.app.push_screen(Choose(_("Which sheet of a workbook"), choices, details=text))
        elif isinstance(error, BadRows) and (choices := self._for_unknown(error.unknown_words)):
            self.app.bell()
            self.app.push_screen(Choose(_("Problem"), choices, details=text))
        else:
            super().failed(FieldkitError(text))

    def _run(self, site: Site, dry_run: bool) -> list[Imported]:
        paths = [self.path] if self.path else []
        return import_files(site, self.kind, paths, replace(self.options, dry_run=dry_run), self.progress)

    def _imported(self, results: list[Imported]) -> None:
        self.app.pop_screen()
        self.app.push_screen(Notice(_("Import"), f"{_summary(results)}\n\n{_details(results)}".strip()))

    def _would_change_the_past(self, results: list[Imported]) -> bool:
        is_register = takes_effective(self.kind) and all(not r.holds or r.holds["components"] for r in results)
        return is_register and not self.options.effective and any(r.changed or r.added for r in results)

    def _confirm(self, results: list[Imported]) -> None:
        self.tell("")
        start = partial(self.work, partial(self._run, dry_run=False), self._imported)
        choices: Choices = {_("Import"): start}
        if self._would_change_the_past(results):
            choices = {
                _("Import, as holding for the past too"): start,
                _("It really changed, on a day: the past stays as it was"): self._ask_day,
            }
        choices |= self._for_unknown(results[0].unknown_words)
        choices[_("Not now")] = lambda: None
        self.app.push_screen(Choose(_("This is what would change"), choices, _summary(results), _details(results)))

    def _check(self) -> None:
        self.progress()
        self.work(partial(self._run, dry_run=True), self._confirm)
