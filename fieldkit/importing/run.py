"""Importing files: all of them, or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from gettext import gettext as _
from pathlib import Path

from drivers.sheets.sheet import NoHeadings, as_text, open_sheet
from fieldkit.display.listing import display
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import show
from fieldkit.importing import references, vocabulary
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsing import Parsed, matcher, open_for, parse_sheet
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row, Table, take
from fieldkit.model.kinds import IMPORTABLE
from fieldkit.model.ldar_kinds import OGI, READINGS
from fieldkit.model.schema import Kind
from fieldkit.model.settings import Settings
from fieldkit.store.changes import Change, Draft, Outcome
from fieldkit.store.site import Progress, Site, no_progress
from reports.spreadsheets import Worksheet, write_csv
from sync.batch import length
from sync.files import atomic, file_hash

SHOWN = 200


@dataclass
class Imported:
    file: str
    found: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    added: int = 0
    known: int = 0
    changed: int = 0
    skipped: int = 0
    batch: str | None = None
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def how_read(self) -> list[str]:
        lines = [f"{self.file}: {self.found}"] if self.found else []
        lines += [f'  {name} ← "{heading}"' for name, heading in self.columns.items()]
        unused = ", ".join(self.unused[:12]) + " …" * (len(self.unused) > 12)
        return lines + (["  " + _("not used: {headings}").format(headings=unused)] if unused else [])

    def summary(self) -> str:
        counts = {name: show(getattr(self, name)) for name in ("added", "known", "changed", "skipped")}
        return _("{file}: {added} added, {known} there already, {changed} changed, {skipped} skipped.").format(
            file=self.file, **counts
        )


def read_file(
    kind: Kind | None, path: Path, options: ImportOptions, settings: Settings, progress: Progress = no_progress
) -> Parsed:
    """With no kind, the file is an analyzer's log."""
    if kind:
        return parse_sheet(kind, open_for(kind, path, options), options, settings, progress)
    from drivers.analyzers.tva_log import read_log

    sheet = read_log(path, options.ceiling)
    if "tag" not in options.set and not all(row[0] for row in sheet.rows() if row):
        raise FieldkitError(
            _("{file} has readings with no tag. If all are of one component, pass --set tag=TAG.").format(
                file=path.name
            )
        )
    return parse_sheet(READINGS, sheet, replace(options, decimal="."), settings, progress)


def preview(kind: Kind, path: Path, options: ImportOptions) -> tuple[list[str], list[Row]]:
    """The headings as --map names them, and each field with its column and first values."""
    try:
        sheet = open_for(kind, path, options)
    except NoHeadings:
        sheet = open_sheet(path, lambda cells: sum(map(bool, cells)), options.sheet, options.encoding)
    found, names = matcher(kind, options).match(sheet.name, sheet.headings, choose_first=True), sheet.headings
    names = [
        name if names.count(name) == 1 else name and f"{name}#{names[: i + 1].count(name)}"
        for i, name in enumerate(names)
    ]
    first, rows = sheet.grid.top[sheet.heading_row + 1 :][:3], []
    for wanted in vocabulary.headings(kind):
        indexes, name = found.get(wanted.field, []), wanted.field
        values = options.set.get(name) or " | ".join(
            as_text(row[i]) for row in first for i in indexes[:1] if i < len(row)
        )
        required = name in kind.by_name and kind[name].required
        rows.append(
            {"field": name + "*" * required, "column": "+".join(names[i] for i in indexes) or None, "values": values}
        )
    return names, rows


def refuse_bad_rows(sheets: Sequence[Parsed], options: ImportOptions) -> None:
    stopping = [parsed for parsed in sheets if parsed.faults and (parsed.undecided or not options.skip_invalid)]
    if stopping:
        ending = _("Nothing was imported.")
        if not any(parsed.undecided for parsed in stopping):
            ending += " " + _("Correct these rows, or pass --skip-invalid to take the rest.")
        raise FieldkitError("\n".join([*(line for parsed in stopping for line in parsed.lines()), ending]))


def describe(parsed: Parsed) -> Imported:
    assert parsed.sheet is not None
    columns = {
        name: heading
        for name, heading in parsed.columns.items()
        if name != "time" or heading != parsed.columns.get("date")
    }
    used = {part for heading in columns.values() for part in (heading, *heading.split("+"))}
    unused = [heading for heading in parsed.sheet.headings if heading and heading not in used]
    return Imported(
        parsed.sheet.name,
        parsed.sheet.description,
        columns,
        unused,
        skipped=int(parsed.bad.sum()),
        warnings=parsed.notes,
    )


def write_rejects(parsed: Parsed, source: Path, fallback: Path) -> str:
    assert parsed.sheet is not None
    causes, first = parsed.causes(), parsed.sheet.heading_row + 2
    rows = [
        [number, causes[number], *map(as_text, row)]
        for number, row in enumerate(parsed.sheet.rows(), first)
        if number in causes
    ]
    # Beside the site, not the sheet, which may be on a card or a share that is not ours to write to.
    target = fallback / f"{source.stem}.rejected.csv"
    with atomic(target) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        write_csv(file, Worksheet("", [_("Row"), _("Cause"), *parsed.sheet.headings], rows))
    return _("Rows skipped: {count}. They are in {file}, with their causes.").format(count=show(len(rows)), file=target)


def _change(kind: Kind, clock: Clock, change: Change) -> str:
    old, new = (show(display(kind[change.field], value, clock)) or "—" for value in (change.old, change.new))
    return f"{change.entity.partition('|')[0].removesuffix('#0')}: {change.field} {old} → {new}"


def _account(result: Imported, kind: Kind, outcome: Outcome, clock: Clock) -> None:
    result.added, result.known = outcome.added + outcome.restored, outcome.known - outcome.restored * bool(kind.subject)
    result.changed = len({change.entity for change in outcome.changed}) + outcome.corrected
    result.known -= result.changed - outcome.corrected
    result.changes = [_change(kind, clock, change) for change in outcome.changed]
    result.warnings += [
        _("Left as edited by hand: {change}").format(change=_change(kind, clock, c)) for c in outcome.kept[:SHOWN]
    ]
    if outcome.void:
        result.warnings.append(
            _("Rows that were voided or withdrawn, and stay void: {count}. --restore brings them back.").format(
                count=outcome.void
            )
        )
    for old, new in outcome.rivals[:SHOWN]:
        differing = [name for name in kind.by_name if old[name] != new[name] and name not in ("nth", "tag")]
        text = f"{new['tag']} {show(clock.when(new['time']))}: " + ", ".join(
            f"{n} {show(old[n]) or '—'} → {show(new[n]) or '—'}" for n in differing
        )
        (result.changes if outcome.corrected else result.warnings).append(text)
    if outcome.rivals and not outcome.corrected:
        message = _(
            "Rows with other values for a stored tag and time: {count}. Both are kept; with --correct,"
            " these would replace the old."
        )
        result.warnings.append(message.format(count=len(outcome.rivals)))


def put_table(draft: Draft, kind: Kind, table: Table, options: ImportOptions, reason: str = "") -> Outcome:
    if kind.subject:
        return draft.add_facts(kind, table, options.correct, options.restore)
    outcome = draft.put_rows(kind, take(table, table["entity"] != ""), reason, ("tag",), options.restore)
    outcome.known += int((table["entity"] == "").sum())
    return outcome


def import_files(
    site: Site,
    kind_name: str,
    paths: Sequence[str | Path],
    options: ImportOptions | None = None,
    progress: Progress = no_progress,
) -> list[Imported]:
    """Import sheets of one kind, or with "tva", analyzer logs. A bad row raises FieldkitError, with nothing written."""
    options, files = options or ImportOptions(), [Path(path) for path in paths]
    kind = IMPORTABLE.get(one_of(kind_name, [*IMPORTABLE, "tva"]))
    if not files and not (kind is OGI and options.media):
        raise FieldkitError(_("Name the file to import."))
    with site.records() as records:
        sheets = [read_file(kind, path, options, records.settings, progress) for path in files]
        for parsed in sheets:
            references.check(records, parsed)
    refuse_bad_rows(sheets, options)
    results, card = [], None
    if options.media:
        from fieldkit.importing.camera_card import Card

        card = Card(site, options.media, options.clock_offset, records.clock, keep=not options.dry_run)
    with site.transaction(keep=not options.dry_run):
        for path, parsed in zip(files, sheets, strict=True):
            result, draft, table = describe(parsed), Draft(site, path.name), parsed.good()
            parsed.table = {}
            if length(table):
                _account(result, parsed.kind, put_table(draft, parsed.kind, table, options), records.clock)
                result.warnings += card.attach(draft, parsed.kind, table) if card else []
            else:
                result.warnings.append(_("{file} has no rows to import.").format(file=path.name))
            del table
            if not draft.is_empty:
                name = file_hash(path) if options.dry_run else site.media.add(path)
                draft.add_file({"file": name, "name": path.name, "role": "original"})
            result.batch = draft.save(progress)
            if parsed.faults and not options.dry_run:
                result.warnings.append(write_rejects(parsed, path, site.path.parent))
            results.append(result)
        if card and options.media:
            draft = Draft(site, options.media.name or "card")
            results.append(
                Imported(str(options.media), added=card.keep_rest(draft) if kind is OGI else 0, warnings=card.warnings)
            )
            results[-1].batch = draft.save()
    return results
