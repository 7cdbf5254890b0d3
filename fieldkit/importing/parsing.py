"""A sheet becomes a table of one kind, with every bad row and its cause."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from gettext import gettext as _
from pathlib import Path

import numpy as np

from drivers.sheets.dates import to_utc
from drivers.sheets.headings import Matcher
from drivers.sheets.sheet import Column, Sheet, open_sheet
from drivers.sheets.text import fold, tidy
from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing import cells, vocabulary
from fieldkit.importing.options import ImportOptions
from fieldkit.model.clock import NO_TIME, Clock
from fieldkit.model.columns import Array, Coded, Table, group, is_null, runs, take
from fieldkit.model.schema import Field, Kind
from fieldkit.model.settings import Settings
from fieldkit.store.site import Progress, no_progress

MAX_LINES = 1000


def _ranges(numbers: list[int]) -> str:
    spans = [numbers[run] for run in runs(np.array(numbers) - np.arange(len(numbers)))]
    return ", ".join(f"{s[0]}–{s[-1]}" if len(s) > 2 else ", ".join(map(str, s)) for s in spans)


@dataclass
class Parsed:
    kind: Kind
    sheet: Sheet | None  # None for a form
    columns: dict[str, str]  # each field's heading
    numbers: Array
    table: Table = field(default_factory=dict)
    references: dict[str, Coded] = field(default_factory=dict)  # the columns that name other records
    faults: list[tuple[Array, str, str]] = field(default_factory=list)  # rows, heading, cause
    notes: list[str] = field(default_factory=list)
    undecided: bool = False

    @property
    def bad(self) -> Array:
        bad = np.zeros(len(self.numbers), bool)
        for rows, _heading, _cause in self.faults:
            bad[rows] = True
        return bad

    def fault(self, rows: Array, name: str, cause: str) -> None:
        if rows.any():
            self.faults.append((np.flatnonzero(rows), self.columns.get(name, name), cause))

    def fault_cells(self, name: str, codes: Array, errors: dict[int, str], undecided: bool = False) -> None:
        rows = np.flatnonzero(np.isin(codes, list(errors)))
        rows = rows[np.argsort(codes[rows], kind="stable")]
        found = [(rows[run], self.columns.get(name, name), errors[codes[rows[run.start]]]) for run in runs(codes[rows])]
        self.undecided |= undecided
        # One option settles every doubtful cell of a column, so a few stand for all.
        self.faults += found[:3] if undecided and len(found) > 20 else found

    def causes(self) -> dict[int, str]:
        found = defaultdict(list)
        for rows, heading, cause in self.faults:
            for number in self.numbers[rows].tolist():
                found[number].append(f"{heading}: {cause}")
        return {number: " | ".join(causes) for number, causes in found.items()}

    def lines(self) -> list[str]:
        lines = []
        for rows, heading, cause in sorted(self.faults, key=lambda fault: fault[0][0])[:MAX_LINES]:
            place = _("{file}, row {rows}") if len(rows) == 1 else _("{file}, rows {rows}")
            where = (
                place.format(file=self.sheet.name, rows=_ranges(self.numbers[rows].tolist())) + ", "
                if self.sheet
                else ""
            )
            lines.append(f'{where}"{heading}": {cause}' + "." * (not cause.endswith((".", "?"))))
        return lines + [_("There are more. --skip-invalid writes them all to a sheet.")] * (
            len(self.faults) > MAX_LINES
        )

    def good(self) -> Table:
        return take(self.table, ~self.bad) if self.faults else self.table


def matcher(kind: Kind, options: ImportOptions) -> Matcher:
    wanted = vocabulary.headings(kind)
    for name in (*options.map, *options.set, *options.translate):
        one_of(name, [item.field for item in wanted])
    return Matcher(wanted, options.map, options.set, options.ignore)


def open_for(kind: Kind, path: Path, options: ImportOptions) -> Sheet:
    return open_sheet(path, matcher(kind, options).score, options.sheet, options.encoding)


def _joined(parts: list[Column], between: str) -> Column:
    number, examples = group(*(part.codes for part in parts))
    words = [np.array(part.words(), object)[part.codes[examples]] for part in parts]
    return Column(number, [between.join(filter(None, row)) for row in zip(*words, strict=True)])


def parse_sheet(
    kind: Kind, sheet: Sheet, options: ImportOptions, settings: Settings, progress: Progress = no_progress
) -> Parsed:
    found = matcher(kind, options).match(sheet.name, sheet.headings)
    given = {*found, *options.set} | ({"time"} if "date" in (*found, *options.set) else set())
    needed = [item.name for item in kind.sheet_fields if item.required]
    needed += ["ppm"] if kind.name == "readings" and not given & {"sensory", "reason"} else []
    if missing := [name for name in needed if name not in given]:
        message = _(
            "{file} has no column for {fields}. Its headings, on row {row}, are: {headings}. Use --map or --set."
        )
        shown = ", ".join(f'"{heading}"' for heading in sheet.headings[:30] if heading)
        raise FieldkitError(
            message.format(file=sheet.name, fields=", ".join(missing), row=sheet.heading_row + 1, headings=shown)
        )
    body = sheet.read({index for indexes in found.values() for index in indexes}, progress)
    columns = {
        name: _joined([body.columns[i] for i in indexes], " " if name in ("time", "date", "location") else "-")
        if len(indexes) > 1
        else body.columns[indexes[0]]
        for name, indexes in found.items()
    }
    body.columns.clear()
    columns |= {name: Column.constant(value, len(body.numbers)) for name, value in options.set.items()}
    headings = {name: "+".join(sheet.headings[i] for i in indexes) for name, indexes in found.items()}
    parsed = Parsed(kind, sheet, headings, body.numbers)
    parsed.fault(
        body.overlong, "…", _("it has more cells than there are headings. Put quotes round a value with a comma in it")
    )
    return _parse(parsed, columns, options, settings)


def parse_form(
    kind: Kind, values: dict[str, str], options: ImportOptions, settings: Settings, whole: bool = True
) -> Parsed:
    """Without `whole`, only the given fields are checked."""
    for name in values:
        one_of(name, [item.field for item in vocabulary.headings(kind)])
    blank = {item.name: "" for item in kind.sheet_fields if item.required and whole}
    columns = {name: Column.constant(value, 1) for name, value in (blank | values).items()}
    return _parse(Parsed(kind, None, {}, np.ones(1, int)), columns, options, settings, whole)


def _parse(
    parsed: Parsed, columns: dict[str, Column], options: ImportOptions, settings: Settings, whole: bool = True
) -> Parsed:
    kind, table = parsed.kind, parsed.table
    for name, words in options.translate.items():
        if name in columns:
            known = {fold(old) or old: tidy(new) for old, new in words.items()}
            columns[name] = Column(columns[name].codes, [known.get(fold(w) or w, w) for w in columns[name].words()])
    marked = {}
    for item in kind.sheet_fields:
        if item.type == "time" and (item.name in columns or (item.name == "time" and "date" in columns)):
            table[item.name] = _times(parsed, item, columns, options, settings)
        elif (column := columns.pop(item.name, None)) is not None:
            found = cells.parse_cells(item, column, options, settings)
            parsed.fault_cells(item.name, column.codes, found.errors, found.undecided)
            parsed.notes += found.notes
            if item.refers:
                parsed.references[item.name] = Coded(column.codes, found.values[item.name].tolist())
            if item.type == "fraction":
                marked[item.name] = found.values.pop("marked")[column.codes]
            for name, values in found.values.items():
                if name == item.name or not is_null(values).all():
                    values = values[column.codes]
                    if name in table:
                        values = np.where(is_null(values) | (values == 0), table[name], values)
                    table[name] = values
    if "over_range" in table:  # "no" is stored as nothing, so that a reading has one form
        table["over_range"] = np.where(table["over_range"] == 1, 1, np.nan)
    _fractions(parsed, marked, options.percent)
    everything, clean = _WithNulls(kind, table, len(parsed.numbers)), ~parsed.bad
    for item in kind.sheet_fields:
        if item.required and item.name in table:
            parsed.fault(is_null(table[item.name]) & clean, item.name, _("it is empty. Fill it in"))
    clean = ~parsed.bad
    for check in kind.checks if whole else ():
        parsed.fault(check.broken(everything) & clean, check.field, _(check.message))
    return parsed


class _WithNulls(dict[str, Array]):
    """A table in which a column that the sheet lacks is all null."""

    def __init__(self, kind: Kind, table: Table, count: int) -> None:
        super().__init__(table)
        self._nulls: Callable[[str], Array] = lambda name: kind[name].nulls(count)

    def __missing__(self, name: str) -> Array:
        return self._nulls(name)


def _times(
    parsed: Parsed, item: Field, columns: dict[str, Column], options: ImportOptions, settings: Settings
) -> Array:
    names = [name for name in (("date", "time") if item.name == "time" else (item.name,)) if name in columns]
    parts = []
    for name in names:
        column = columns.pop(name)
        found = cells.moments(column, options, settings)
        if name == names[0]:
            cells.need_dates(found, column)
        parsed.fault_cells(name, column.codes, found.errors, found.undecided)
        parts.append([values[column.codes] for values in (found.days, found.seconds, found.offsets)])
    parsed.columns.setdefault(item.name, parsed.columns.get(names[0], names[0]))
    days, seconds, offsets = parts[0]
    if len(parts) > 1:
        days = np.where(np.isnan(days), parts[1][0], days)
        seconds, offsets = (np.where(np.isnan(parts[1][i]), parts[0][i], parts[1][i]) for i in (1, 2))
    untimed, stated = np.isnan(seconds), ~np.isnan(offsets)
    wall = days * 86400 + np.where(untimed, 43200, seconds)
    utc, repeated, skipped = to_utc(wall, Clock(settings.timezone).zone, later=options.dst == "second")
    for odd, message in (
        (
            repeated & (not options.dst),
            _(
                "Rows {rows}: that hour came twice as the clocks went back. The first is taken;"
                " --dst second takes the other."
            ),
        ),
        (skipped, _("Rows {rows}: that hour was skipped as the clocks went forward. It is read as winter time.")),
    ):
        if (odd & ~stated).any():
            parsed.notes.append(message.format(rows=_ranges(parsed.numbers[odd & ~stated].tolist())))
    return np.where(stated, wall - offsets, utc) + untimed * NO_TIME


def _fractions(parsed: Parsed, marked: dict[str, Array], all_percent: bool) -> None:
    """Per cent shows by its sign, in a cell or a heading, or by a column of values that no fraction could have."""
    table = parsed.table
    bare = {name: np.where(signs, np.nan, table[name]) for name, signs in marked.items()}
    stated = {name for name in marked if all_percent or "%" in parsed.columns.get(name, "")}
    shown = {n for n, v in bare.items() if n not in stated and (v >= 2).any() and (v > 1).sum() >= (v > 0).sum() / 2}
    parsed.notes += [
        _('"{heading}" is read as per cent.').format(heading=parsed.columns.get(n, n)) for n in sorted(shown)
    ]
    for name, signs in marked.items():
        if shown and name not in stated | shown and (bare[name] > 0).any():
            parsed.undecided = True
            parsed.fault(
                bare[name] > 0,
                name,
                _("it may be a fraction, or per cent like another column. Pass --percent, or add % signs"),
            )
        table[name] = np.where(signs | (name in stated | shown), np.round(table[name] / 100, 12), table[name])
        parsed.fault(
            (table[name] > 1) & ~parsed.bad,
            name,
            _("a fraction is at most 1. For per cent, add a % sign or pass --percent"),
        )
