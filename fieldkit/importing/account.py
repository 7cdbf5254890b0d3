"""What an import tells the user: how each file was read, what it changed, and which rows it skipped."""

from dataclasses import dataclass, field
from gettext import gettext as _
from pathlib import Path

from drivers.sheets.sheet import as_text
from fieldkit.display.values import display
from fieldkit.i18n import show
from fieldkit.importing.parsed import Parsed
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

    def how_read(self) -> list[str]:
        lines = [f"{self.file}: {self.found}"] if self.found else []
        lines += [f'  {name} ← "{heading}"' for name, heading in self.columns.items()]
        if self.unused:
            more = " …" if len(self.unused) > 12 else ""
            lines.append("  " + _("not used: {headings}").format(headings=", ".join(self.unused[:12]) + more))
        return lines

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
    used = {part for heading in columns.values() for part in (heading, *heading.split("+"))}
    return Imported(
        file=parsed.sheet.name,
        found=parsed.sheet.description,
        columns=columns,
        unused=[heading for heading in parsed.sheet.headings if heading and heading not in used],
        skipped=int(parsed.bad.sum()),
        warnings=parsed.notes,
    )


def _rival(kind: AnyKind, clock: Clock, old: Row, new: Row) -> str:
    differing = [name for name in kind.by_name if old[name] != new[name] and name not in ("nth", "tag")]
    changes = ", ".join(f"{name} {show(old[name]) or '—'} → {show(new[name]) or '—'}" for name in differing)
    return f"{new['tag']} {show(clock.when(new['time']))}: {changes}"


def add_outcome(result: Imported, kind: AnyKind, outcome: Outcome, clock: Clock) -> None:
    # A restored row counts as added, and an edited one as changed, so neither also counts as there already.
    edited = len({change.entity for change in outcome.changed})
    restored_facts = outcome.restored if kind.subject else 0
    result.added = outcome.added + outcome.restored
    result.known = outcome.known - restored_facts - edited
    result.changed = edited + outcome.corrected
    result.changes = [_change(kind, clock, change) for change in outcome.changed]
    for change in outcome.kept[:SHOWN]:
        result.warnings.append(_("Left as edited by hand: {change}").format(change=_change(kind, clock, change)))
    for change in outcome.undated[:SHOWN]:
        message = _(
            "Left as it is, since the field has a dated change: {change}. Give --effective if it changed again."
        )
        result.warnings.append(message.format(change=_change(kind, clock, change)))
    if emptied := [change for change in outcome.changed if change.new is None]:
        message = _(
            "Stored values that empty cells have erased: {count}, as {change}. `fieldkit withdraw` undoes that."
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
            "Rows with other values for a stored tag and time: {count}. Both are kept; with --correct,"
            " these would replace the old."
        )
        result.warnings += [*rivals, message.format(count=len(outcome.rivals))]


def _change(kind: AnyKind, clock: Clock, change: Change) -> str:
    old, new = (show(display(kind[change.field], value, clock)) or "—" for value in (change.old, change.new))
    return f"{change.entity.partition('|')[0].removesuffix('#0')}: {change.field} {old} → {new}"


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
