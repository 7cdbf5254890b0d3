"""Putting what a file holds into one batch."""

from collections.abc import Collection, Sequence
from gettext import gettext as _

import numpy as np

from fieldkit.errors import FieldkitError
from fieldkit.importing import misread_facts, misread_rows
from fieldkit.importing.account import SHOWN, Imported, add_misread, add_outcome
from fieldkit.importing.dated_rows import put_with_dates
from fieldkit.importing.misread import Again
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import Parsed
from fieldkit.model.columns import Array, Table, concat, group, take
from fieldkit.model.kinds import FILES, StoredFile
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.store.changes import Draft, Outcome
from fieldkit.store.records import Records
from sync.batch import length


def put_table(
    draft: Draft, kind: AnyKind, table: Table, options: ImportOptions, reason: str = "", beside: Array | None = None
) -> Outcome:
    if kind.subject:
        return draft.add_facts(kind, table, correct=options.correct, restore=options.restore, beside=beside)
    rows = take(table, table["entity"] != "")
    if kind.dated:
        outcome = put_with_dates(draft, kind, rows, reason, options.restore)
    else:
        outcome = draft.put_rows(kind, rows, reason, fixed=["tag"], restore=options.restore)
    outcome.known += int((table["entity"] == "").sum())
    return outcome


def earlier_names(records: Records, original: StoredFile) -> set[str]:
    """The names under which this file, or one of its name, has been imported."""
    names = {original.name, *(file.name for file in records.all(FILES, file=original.file))}
    return names.intersection(item.file for item in records.log.imports())


def _was_withdrawn(records: Records, sources: Collection[str]) -> bool:
    latest = next((item for item in records.log.imports() if item.file in sources), None)
    return latest is not None and latest.state == "withdrawn"


def _good_rows(parts: Sequence[Parsed], bad_numbers: Array) -> tuple[Table, Table]:
    """The parts of one kind as one table, and what release 1 read otherwise. The parts let go of theirs."""
    kind, tables, formers = parts[0].kind, [], []
    names, changed = ({name: 0 for part in parts for name in getattr(part, of)} for of in ("table", "former"))
    for part in parts:
        table = {
            name: part.table[name] if name in part.table else kind[name].nulls(len(part.numbers)) for name in names
        }
        former = {name: part.former.get(name, table.get(name)) for name in changed}
        former = {name: kind[name].nulls(len(part.numbers)) if then is None else then for name, then in former.items()}
        good = ~np.isin(part.numbers, bad_numbers) if len(bad_numbers) else slice(None)
        tables.append(take(table, good))
        formers.append(take(former, good))  # type: ignore[arg-type]
        part.table, part.former = {}, {}
    table = concat(tables)
    if kind.key and len(parts) > 1 and length(table):  # a repair that two campaigns' columns both give
        table["entity"][np.setdiff1d(np.arange(length(table)), group(table["entity"])[1])] = ""
    return table, concat(formers)


def _never_correct(parts: Sequence[Parsed], bad_numbers: Array) -> Array:
    rows = [np.zeros(len(part.numbers), bool) if part.never_corrects is None else part.never_corrects for part in parts]
    return np.concatenate(rows)[~np.isin(np.concatenate([part.numbers for part in parts]), bad_numbers)]


def put_parts(
    draft: Draft,
    records: Records,
    parts: Sequence[Parsed],
    bad_numbers: Array,
    options: ImportOptions,
    sources: Collection[str],
    result: Imported,
) -> dict[str, Table]:
    """Returns the table of each kind that has rows."""
    tables = {}
    for kind in dict.fromkeys(part.kind for part in parts):
        own = [part for part in parts if part.kind is kind]
        table, former = _good_rows(own, bad_numbers)
        if not length(table):
            continue
        has_merges = bool(own[0].sheet and own[0].sheet.grid.looks.merges)
        again = Again(records, kind, table, former, sources, is_campaign=bool(result.holds), has_merges=has_merges)
        if kind.subject:
            misread_facts.settle(again, draft, options)
        else:
            misread_rows.settle(again, draft, options.correct)
            result.warnings += misread_rows.moved_repairs(again)[:SHOWN]
        table = tables[kind.name] = again.table
        if again.misread and again.is_campaign and kind is COMPONENTS:
            message = _(
                "{file}: an earlier import read its tags differently, as {old} for {new}. Nothing was imported."
                " First import it as components, with --correct."
            )
            first = again.misread[0]
            raise FieldkitError(message.format(file=result.file, old=first.stored["tag"], new=first.now["tag"]))
        outcome = put_table(draft, kind, table, options, beside=_never_correct(own, bad_numbers))
        if again.is_campaign and outcome.void and _was_withdrawn(records, sources):
            # Its components and repairs would come back, and its readings would not.
            message = _(
                "{file} was imported before, and withdrawn. Nothing was imported. To bring it back use --restore."
            )
            raise FieldkitError(message.format(file=result.file))
        add_outcome(result, kind, outcome, records.clock)
        add_misread(result, again, options.correct)
    return tables
