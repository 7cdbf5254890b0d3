"""Importing files: all of them, or nothing."""

from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING

from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing import references
from fieldkit.importing.account import Imported, describe, write_rejects
from fieldkit.importing.calibration_notes import calibration_notes
from fieldkit.importing.campaign import Campaign, check_campaign, parse_campaign, tally
from fieldkit.importing.campaign_layout import CAMPAIGN
from fieldkit.importing.entries import entry
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import EFFECTIVE, Parsed
from fieldkit.importing.parsing import parse_sheet
from fieldkit.importing.reading import open_for
from fieldkit.importing.storing import earlier_names, put_parts
from fieldkit.model.kinds import IMPORTABLE, StoredFile
from fieldkit.model.ldar_kinds import CALIBRATIONS, OGI, READINGS
from fieldkit.model.schema import AnyKind
from fieldkit.model.settings import Settings
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Progress, Site, no_progress
from sync.files import file_hash

if TYPE_CHECKING:
    from fieldkit.importing.camera_card import Card

KIND_NAMES = [*IMPORTABLE, CAMPAIGN, "tva"]


class BadRows(FieldkitError):
    """`unknown_words` has, by field, the words and names among the causes, for a screen to offer choices for."""

    def __init__(self, message: str, unknown_words: dict[str, list[str]]) -> None:
        super().__init__(message)
        self.unknown_words = unknown_words


def read_file(
    kind: AnyKind | None, path: Path, options: ImportOptions, settings: Settings, progress: Progress = no_progress
) -> Parsed:
    """Read and parse one file. With no kind, it is read as an analyzer's log."""
    if kind:
        return parse_sheet(kind, open_for(kind, path, options), options, settings, progress)
    from drivers.analyzers.tva_log import read_log

    sheet = read_log(path, options.ceiling)
    if "tag" not in options.set and not all(row[0] for row in sheet.rows() if row):
        message = _("{file} has readings with no tag. If all are of one component, give it with --set tag=TAG.")
        raise FieldkitError(message.format(file=path.name))
    return parse_sheet(READINGS, sheet, replace(options, decimal="."), settings, progress)


def refuse_bad_rows(sheets: Sequence[Parsed], options: ImportOptions) -> None:
    stopping = [parsed for parsed in sheets if parsed.faults and (parsed.undecided or not options.skip_invalid)]
    if stopping:
        ending = _("Nothing was imported.")
        if not any(parsed.undecided for parsed in stopping):
            ending += " " + _("Correct these rows, or take the rest with --skip-invalid.")
        lines = [line for parsed in stopping for line in parsed.lines()]
        raise BadRows("\n".join([*lines, ending]), stopping[0].unknown_words)


def takes_effective(kind_name: str) -> bool:
    fields = IMPORTABLE[kind_name].entry_fields if kind_name in IMPORTABLE else []
    return kind_name == CAMPAIGN or any(item.name == EFFECTIVE for item in fields)


def _checked(records: Records, kind_name: str, path: Path, options: ImportOptions, progress: Progress) -> Campaign:
    """A sheet of one kind is its own only part."""
    if kind_name == CAMPAIGN:
        campaign = parse_campaign(path, options, records.settings, progress)
        check_campaign(records, campaign)
        return campaign
    parsed = read_file(IMPORTABLE.get(kind_name), path, options, records.settings, progress)
    references.check(records, parsed)
    return Campaign(parsed, [parsed])


def _import_sheet(
    site: Site, original: StoredFile, sheet: Campaign, options: ImportOptions, card: "Card | None", progress: Progress
) -> Imported:
    whole, draft = sheet.whole, Draft(site, original.name)
    result = describe(whole)
    if not any(part is whole for part in sheet.parts):
        result.holds = tally(sheet)
    with site.records() as records:
        sources = earlier_names(records, original)
        tables = put_parts(draft, records, sheet.parts, whole.numbers[whole.bad], options, sources, result)
    for name in tables if card else ():
        result.warnings += card.attach(draft, IMPORTABLE[name], tables[name]) if card else []
    if not tables:
        result.warnings.append(_("{file} has no rows to import.").format(file=original.name))
    calibrations = tables.get(CALIBRATIONS.name)
    del tables  # saving a large sheet needs its memory
    if not draft.is_empty:
        draft.add_file(original)
    result.batch = draft.save(progress)
    if calibrations:
        with site.records() as records:
            result.warnings += calibration_notes(records, calibrations)
    return result


def import_files(
    site: Site,
    kind_name: str,
    paths: Sequence[str | Path],
    options: ImportOptions | None = None,
    progress: Progress = no_progress,
) -> list[Imported]:
    """Import sheets of one kind; with "campaign", contractors' sheets; or with "tva", analyzer logs.

    A bad row raises FieldkitError, with nothing written.
    """
    options, files = options or ImportOptions(), [Path(path) for path in paths]
    is_ogi = one_of(kind_name, KIND_NAMES) == OGI.name
    if not files and not (is_ogi and options.media):
        raise FieldkitError(_("Name the file to import."))
    if options.effective and not takes_effective(kind_name):
        message = _("Only these kinds take --effective: {kinds}.")
        raise FieldkitError(message.format(kinds=", ".join(filter(takes_effective, KIND_NAMES))))
    if kind_name == CAMPAIGN and len(files) > 1:
        raise FieldkitError(_("Import one campaign's file at a time, since each can add to the register."))
    with site.records() as records:
        sheets = [_checked(records, kind_name, path, options, progress) for path in files]
    refuse_bad_rows([sheet.whole for sheet in sheets], options)
    results, card, hashes = [], None, {path: file_hash(path) for path in files}
    if options.media:
        from fieldkit.importing.camera_card import Card

        card = Card(site, options.media, options, records.clock)
    with site.transaction(keep=not options.dry_run):
        with entry(site, options.restate) as notes:
            for path, sheet in zip(files, sheets, strict=True):
                original = StoredFile(file=hashes[path], name=path.name, role="original")
                results.append(_import_sheet(site, original, sheet, options, card, progress))
            if card and options.media:
                draft = Draft(site, options.media.name or "card")
                added = card.keep_rest(draft) if is_ogi else 0
                warnings = [*card.warnings, *card.not_kept(files)]
                results.append(Imported(str(options.media), added=added, warnings=warnings, batch=draft.save()))
        # Only now, so that an import that is refused leaves no file behind.
        for path, sheet, result in zip(files, sheets, results, strict=False):
            if result.batch and not options.dry_run:
                site.media.add(path, hashes[path])
            if sheet.whole.faults:
                rejects = (
                    sheet.whole.lines() if options.dry_run else [write_rejects(sheet.whole, path, site.path.parent)]
                )
                result.warnings += rejects
    results[-1].warnings += notes
    return results
