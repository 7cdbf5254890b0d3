"""A sheet, or a form, becomes a table of one kind."""

from collections.abc import Callable
from datetime import date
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
from fieldkit.importing.parsed import EFFECTIVE, OWN_DATE, Parsed, row_ranges
from fieldkit.model.clock import NOON_S, Clock, mark_untimed
from fieldkit.model.columns import Array, Coded, Table, group, is_null
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.model.schema import AnyKind, Field
from fieldkit.model.settings import Settings
from fieldkit.store.site import Progress, no_progress


def matcher(kind: AnyKind, options: ImportOptions) -> Matcher:
    wanted = vocabulary.headings(kind)
    for name in (*options.map, *options.set, *options.translate):
        one_of(name, [item.field for item in wanted])
    return Matcher(wanted, options.map, options.set, options.ignore)


def open_for(kind: AnyKind, path: Path, options: ImportOptions) -> Sheet:
    return open_sheet(path, matcher(kind, options).score, options.sheet, options.encoding)


def _joined(parts: list[Column], between: str) -> Column:
    number, examples = group(*(part.codes for part in parts))
    words = [np.array(part.words(), object)[part.codes[examples]] for part in parts]
    return Column(number, [between.join(filter(None, row)) for row in zip(*words, strict=True)])


def parse_sheet(
    kind: AnyKind, sheet: Sheet, options: ImportOptions, settings: Settings, progress: Progress = no_progress
) -> Parsed:
    found = matcher(kind, options).match(sheet.name, sheet.headings)
    given = {*found, *options.set}
    if "date" in given:
        given.add("time")
    needed = [item.name for item in kind.sheet_fields if item.required]
    if kind.dated and (options.effective or EFFECTIVE in given):
        needed = list(kind.key)  # a dated row changes only the fields that it gives
    if kind is READINGS and not given & {"sensory", "reason"}:
        needed.append("ppm")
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


def parse_form(kind: AnyKind, values: dict[str, str], settings: Settings, *, whole: bool) -> Parsed:
    """Without `whole`, only the given fields are checked."""
    known = [item.field for item in vocabulary.headings(kind)]
    if kind.dated and not whole:
        known.remove(EFFECTIVE)  # it is no field of the record, and would be dropped
    for name in values:
        one_of(name, known)
    blank = {item.name: "" for item in kind.sheet_fields if item.required and whole}
    columns = {name: Column.constant(value, 1) for name, value in (blank | values).items()}
    parsed = Parsed(kind, sheet=None, columns={}, numbers=np.ones(1, int))
    return _parse(parsed, columns, ImportOptions(), settings, whole=whole)


def _parse(
    parsed: Parsed, columns: dict[str, Column], options: ImportOptions, settings: Settings, *, whole: bool = True
) -> Parsed:
    kind, table = parsed.kind, parsed.table
    for name, words in options.translate.items():
        if name in columns:
            known = {fold(old) or old: tidy(new) for old, new in words.items()}
            columns[name] = Column(columns[name].codes, [known.get(fold(w) or w, w) for w in columns[name].words()])
    marked = {}
    for item in kind.entry_fields:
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
    _date_rows(parsed, options.effective)
    _check(parsed, whole)
    return parsed


def _date_rows(parsed: Parsed, day: date | None) -> None:
    """Rows with no date of their own take the one given for the whole sheet."""
    table = parsed.table
    if day or (parsed.kind.dated and EFFECTIVE in table):
        own = table.get(EFFECTIVE, np.full(len(parsed.numbers), "", object))
        table[EFFECTIVE] = np.where(own == "", day.isoformat() if day else "", own)
        if parsed.kind.dated:
            table[OWN_DATE] = own != ""


def _check(parsed: Parsed, whole: bool) -> None:
    """A dated change needs only its key here. The row that results from it is checked against the site."""
    kind, table, count = parsed.kind, parsed.table, len(parsed.numbers)
    is_change = table[EFFECTIVE] != "" if OWN_DATE in table else np.zeros(count, bool)
    everything, clean = _WithNulls(kind, table, count), ~parsed.bad
    for item in kind.sheet_fields:
        if item.required and (item.name in table or OWN_DATE in table):
            needing = clean if item.name in kind.key else clean & ~is_change
            parsed.fault(is_null(everything[item.name]) & needing, item.name, _("it is empty. Fill it in"))
    clean = ~parsed.bad & ~is_change
    for check in kind.checks if whole else ():
        parsed.fault(check.broken(everything) & clean, check.field, _(check.message))


class _WithNulls(dict[str, Array]):
    """A table in which a column that the sheet lacks is all null."""

    def __init__(self, kind: AnyKind, table: Table, count: int) -> None:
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
    wall = days * 86400 + np.where(untimed, NOON_S, seconds)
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
            parsed.notes.append(message.format(rows=row_ranges(parsed.numbers[odd & ~stated].tolist())))
    return mark_untimed(np.where(stated, wall - offsets, utc), untimed)


def _fractions(parsed: Parsed, marked: dict[str, Array], all_percent: bool) -> None:
    """Divide by 100 what is given as per cent.

    That is a cell with a % sign, a column with one in its heading, and a column whose values are mostly above 1.
    """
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
