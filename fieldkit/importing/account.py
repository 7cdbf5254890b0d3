"""What an import tells the user: how each file was read, what it changed, and which rows it skipped."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from gettext import gettext as _
from pathlib import Path

from drivers.sheets.grid import as_text
from fieldkit.display.values import display
from fieldkit.i18n import show
from fieldkit.importing.misread import Again
from fieldkit.importing.parsed import Parsed, a_few
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row
from fieldkit.model.schema import AnyKind
from fieldkit.store.changes import Change, Outcome
from reports.spreadsheets import Worksheet, write_csv
from sync.files import atomic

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
    left_out: list[str] = field(default_factory=list)  # titles, totals, and columns that repeat others
    differs: int = 0  # rows that an earlier import stored with other values, and that were left so
    unknown_words: dict[str, list[str]] = field(default_factory=dict)  # by field
    holds: dict[str, int] = field(default_factory=dict)  # a campaign's components, readings, repairs and re-checks

    def not_used(self) -> list[str]:
        found = [", ".join(self.unused)] if self.unused else []
        return [_("not used: {headings}").format(headings=text) for text in (*found, *self.left_out)]

    def how_read(self, label: Callable[[str], str] = str) -> list[str]:
        lines = [f"{self.file}: {self.found}"] if self.found else []
        lines += [f'  {label(name)} ← "{heading}"' for name, heading in self.columns.items()]
        return lines + [f"  {line}" for line in self.not_used()]

    def contents(self) -> list[str]:
        message = _(
            "Components: {components}. Readings: {readings}. Not read: {not_read}. Repairs: {repairs}."
            " Re-checks: {rechecks}."
        )
        return [message.format(**{name: show(count) for name, count in self.holds.items()})] if self.holds else []

    def summary(self) -> str:
        return _("{file}: {added} added, {known} there already, {changed} changed, {skipped} skipped.").format(
            file=self.file,
            added=show(self.added),
            known=show(self.known),
            changed=show(self.changed),
            skipped=show(self.skipped),
        )


def describe(parsed: Parsed) -> Imported:
    assert parsed.sheet is not None
    columns = {
        name: heading
        for name, heading in parsed.columns.items()
        if name != "time" or heading != parsed.columns.get("date")
    }
    if "repaired" in columns and columns.get("started") == columns["repaired"]:
        del columns["started"]
    return Imported(
        file=parsed.sheet.name,
        found=parsed.sheet.description,
        columns=columns,
        unused=parsed.unused,
        left_out=parsed.left_out,
        unknown_words=parsed.unknown_words,
        skipped=int(parsed.bad.sum()),
        warnings=parsed.notes,
    )


def _about(kind: AnyKind, clock: Clock, row: Row) -> str:
    when = show(clock.when(row["time"])) if row.get("time") else ""
    return f"{row.get(kind.subject or 'tag') or row.get(kind.fields[0].name)} {when}".strip()


def _rival(kind: AnyKind, clock: Clock, old: Row, new: Row) -> str:
    names = [item.name for item in kind.fields if item.name in new and old.get(item.name) != new[item.name]]
    changes = (Change("", name, old.get(name), new[name]) for name in names if name != "component")
    return _about(kind, clock, new) + ": " + ", ".join(_values(kind, clock, change) for change in changes)


def _add_doubled(result: Imported, again: Again, correct: bool) -> None:
    if correct:
        message = _("{row}: an earlier import's second copy of a merged row is voided")
        result.changed += len(again.doubled)
    else:
        message = _("{row}: an earlier import stored a merged row twice. The copy counts until you use --correct.")
        result.differs += len(again.doubled)
    lines = [message.format(row=_about(again.kind, again.records.clock, row)) for row in again.doubled[:SHOWN]]
    (result.changes if correct else result.warnings).extend(lines)


def add_misread(result: Imported, again: Again, correct: bool) -> None:
    kind, misread, clock = again.kind, again.misread, again.records.clock
    for item in again.by_hand[:SHOWN]:
        change = _rival(kind, clock, item.stored, item.now)
        result.warnings.append(_("Left as edited by hand: {change}").format(change=change))
    _add_doubled(result, again, correct)
    lines = [_rival(kind, clock, item.stored, item.now) for item in misread[:SHOWN]]
    if correct:
        result.changes += lines
        result.changed += len(misread)
        # Each was counted as there already, or as added where it took the place of a row with another key.
        of_known = min(len(misread), result.known) if kind.subject or kind.name == "components" else 0
        result.known, result.added = result.known - of_known, max(result.added - len(misread) + of_known, 0)
    elif misread:
        result.differs += len(misread)
        message = _(
            "Rows that an earlier import read differently: {count}. They are not added again, and the stored values"
            " stay until you import with --correct."
        )
        result.warnings += [*lines, message.format(count=show(len(misread)))]


def _worth_telling(changes: list[Change]) -> list[Change]:
    """A unit's pack changes with its name, and runs to pages."""
    return [change for change in changes if change.field != "pack"]


def add_outcome(result: Imported, kind: AnyKind, outcome: Outcome, clock: Clock) -> None:
    # A restored row counts as added, and an edited one as changed, so neither also counts as there already.
    edited = len({change.entity for change in outcome.changed})
    restored_facts = outcome.restored if kind.subject else 0
    result.added += outcome.added + outcome.restored
    result.known += outcome.known - restored_facts - edited
    result.changed += edited + outcome.corrected
    outcome = replace(outcome, changed=_worth_telling(outcome.changed), kept=_worth_telling(outcome.kept))
    result.changes += [_change(kind, clock, change) for change in outcome.changed]
    for change in outcome.kept[:SHOWN]:
        result.warnings.append(_("Left as edited by hand: {change}").format(change=_change(kind, clock, change)))
    for change in outcome.undated[:SHOWN]:
        message = _(
            "Left as it is, since the field has a dated change: {change}. Give --effective if it changed again."
        )
        result.warnings.append(message.format(change=_change(kind, clock, change)))
    if emptied := [change for change in outcome.changed if change.new is None]:
        message = _(
            "Stored values that empty cells have erased: {count}, as {change}. Withdrawing the import undoes that."
        )
        result.warnings.append(message.format(count=len(emptied), change=_change(kind, clock, emptied[0])))
    if outcome.void:
        message = _("Rows that were voided or withdrawn, and stay void: {count}. --restore brings them back.")
        result.warnings.append(message.format(count=outcome.void))
    rivals = [_rival(kind, clock, old, new) for old, new in outcome.rivals[:SHOWN]]
    if outcome.corrected:
        result.changes += rivals
    elif rivals:
        message = _(
            "Rows with other values for a stored tag and time: {count}. Both are kept, so void the wrong one."
            " A sheet that is first imported with --correct replaces the old."
        )
        result.warnings += [*rivals, message.format(count=len(outcome.rivals))]
    if outcome.crowded:
        message = _(
            "Rows that are added beside other values for their tag and time: {count} ({tags}). It is not clear"
            " whether they replace one. If they do, void that one."
        )
        result.warnings.append(message.format(count=len(outcome.crowded), tags=a_few(sorted(set(outcome.crowded)))))


def _values(kind: AnyKind, clock: Clock, change: Change) -> str:
    old, new = (show(display(kind[change.field], value, clock)) or "—" for value in (change.old, change.new))
    return f"{kind[change.field].spoken_name} {old} → {new}"


def _change(kind: AnyKind, clock: Clock, change: Change) -> str:
    return f"{change.entity.partition('|')[0].removesuffix('#0')}: {_values(kind, clock, change)}"


def write_rejects(parsed: Parsed, source: Path, folder: Path) -> str:
    assert parsed.sheet is not None
    causes, first = parsed.causes(), parsed.sheet.heading_row + 2
    rows = [
        [number, causes[number], *map(as_text, row)]
        for number, row in enumerate(parsed.sheet.rows(), first)
        if number in causes
    ]
    # Beside the site, not the sheet, which may be on a card or a share that is not ours to write to.
    target = folder / f"{source.stem}.rejected.csv"
    with atomic(target) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        write_csv(file, Worksheet("", [_("Row"), _("Cause"), *parsed.sheet.headings], rows))
    return _("Rows skipped: {count}. They are in {file}, with their causes.").format(count=show(len(rows)), file=target)
