"""A sheet, or a form, becomes a table of one kind."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from gettext import gettext as _

import numpy as np

from drivers.sheets import units
from drivers.sheets.column import Column
from drivers.sheets.grid import NO_RESULT
from drivers.sheets.headings import Source
from drivers.sheets.sheet import Sheet
from drivers.sheets.text import fold, tidy
from fieldkit.errors import one_of
from fieldkit.importing import cells, doubts, measured, quantities, times, vocabulary
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import EFFECTIVE, OWN_DATE, Parsed
from fieldkit.importing.reading import Reading, date_columns, drop_unless_yes_or_no, matcher, refuse_missing
from fieldkit.model.columns import Array, Coded, Table, is_null
from fieldkit.model.ldar_kinds import COMPONENTS, FACTORS
from fieldkit.model.schema import AnyKind, Field
from fieldkit.model.settings import Settings
from fieldkit.store.site import Progress, no_progress


def parse_sheet(
    kind: AnyKind, sheet: Sheet, options: ImportOptions, settings: Settings, progress: Progress = no_progress
) -> Parsed:
    judge = matcher(kind, options)
    found = judge.match(sheet.name, sheet.headings)
    if kind is COMPONENTS or "vent" in kind.by_name:
        drop_unless_yes_or_no(sheet, found, options)
    notes = measured.drop_strangers(sheet, found, options) if "vent" in kind.by_name else []
    refuse_missing(sheet, [kind[name] for name in judge.missing(found)])
    reading = Reading(sheet, judge, [found], options, progress)
    parsed = Parsed(
        kind, sheet, {name: reading.heading(source) for name, source in found.items()}, reading.body.numbers
    )
    parsed.notes += notes
    reading.account(parsed)
    reading.note_merged_amounts(parsed, found)
    settings = reading.with_its_dates(settings, date_columns([found], vocabulary.columns_of(kind)))
    columns = {name: reading.column(name, source) for name, source in found.items()}
    compare_twins(parsed, reading, found, kind.by_name, options, settings)
    reading.body.columns.clear()
    columns |= constants(options, len(parsed.numbers))
    if kind is FACTORS:
        _fill_printed_groups(parsed, columns)
    for name in set(options.fill_down).intersection(columns):
        columns[name] = filled_down(columns[name])
    return parse_columns(parsed, columns, options, settings)


def constants(options: ImportOptions, rows: int) -> dict[str, Column]:
    return {
        name: replace(Column.constant(value, rows), unit=options.unit.get(name, ""))
        for name, value in options.set.items()
    }


def filled_down(column: Column, where: Array | None = None) -> Column:
    """An empty cell or a ditto mark takes the value above it."""
    is_gap = np.array([cell == "" or cell in cells.DITTO for cell in column.cells], bool)[column.codes]
    places = np.where(is_gap if where is None else is_gap & where, 0, np.arange(len(is_gap)))
    return column.take(np.maximum.accumulate(places))


def _fill_printed_groups(parsed: Parsed, columns: dict[str, Column]) -> None:
    """A printed table of factors gives a type once for its services, and a factor once where they share it."""
    in_a_group = columns["type"].is_empty()
    for name in ("type", "kg_h"):
        gaps = columns[name].is_empty() & in_a_group
        columns[name] = filled_down(columns[name], in_a_group)
        parsed.note(gaps & ~columns[name].is_empty(), name, _("an empty cell is taken to repeat the one above"))


def compare_twins(
    parsed: Parsed,
    reading: Reading,
    found: dict[str, Source],
    fields: dict[str, Field],
    options: ImportOptions,
    settings: Settings,
) -> None:
    """Two columns that give one field in different units must agree, to 1% and their last digits."""
    for name, source in found.items():
        for twin in source.twins:
            pair = [reading.column_at(name, index) for index in (source.columns[0], twin)]
            heading, own = reading.sheet.headings[twin], vocabulary.own_unit(fields[name])
            if any((unit := units.find(column.unit, own)) and unit.is_pending for column in pair):
                parsed.unused.append(heading)  # a mass beside a volume
                continue
            first, second = (quantities.in_own_unit(fields[name], column, options, settings) for column in pair)
            slack = 0.01 * np.abs(first) + sum(quantities.last_digit(fields[name], column) for column in pair) / 2
            differs = (np.abs(first - second) > slack) | (np.isnan(first) & ~np.isnan(second))
            message = _('"{other}" gives the same field another value. Choose between them with --map {field}=Heading')
            parsed.fault(differs, name, message.format(other=heading, field=name))
            parsed.undecided |= bool(differs.any())
            parsed.left_out.append(
                _('"{other}", which agrees with "{heading}"').format(other=heading, heading=reading.heading(source))
            )


def parse_form(kind: AnyKind, values: dict[str, str], settings: Settings, *, whole: bool) -> Parsed:
    """Without `whole`, only the given fields are checked."""
    known = [item.name for item in vocabulary.columns_of(kind) if item not in vocabulary.extra_fields(kind)]
    if kind.dated and not whole:
        known.remove(EFFECTIVE)  # it is no field of the record, and would be dropped
    for name in values:
        one_of(name, known)
    blank = {item.name: "" for item in kind.sheet_fields if item.required and whole}
    columns = {name: Column.constant(value, 1) for name, value in (blank | values).items()}
    parsed = Parsed(kind, sheet=None, columns={}, numbers=np.ones(1, int))
    return parse_columns(parsed, columns, ImportOptions(), settings, whole=whole)


def translated(column: Column, words: dict[str, str]) -> Column:
    """A number is translated only as it is written: without its marks, 1.0 would be 10."""

    def key(word: str) -> str:
        return word if any(map(str.isdigit, word)) and not any(map(str.isalpha, word)) else fold(word) or word

    known = {key(tidy(old)): tidy(new) for old, new in words.items()}
    changed = [known.get(key(word), cell) for word, cell in zip(column.words(), column.cells, strict=True)]
    return replace(column, cells=changed, is_plain=False)


def _cells(item: Field, column: Column, options: ImportOptions, settings: Settings) -> cells.Cells:
    if item.type == "text":
        return cells.text_cells(item, column)
    if item.type in ("choice", "bool", "month"):
        return cells.word_cells(item, column)
    return quantities.number_cells(item, column, options, settings)


def _spread(table: Table, own: str, found: dict[str, Array], codes: Array) -> None:
    """From distinct cells to rows. A field that a ppm cell fills too keeps what either gives."""
    for name, values in found.items():
        if name == own or not is_null(values).all():
            values = values[codes]
            table[name] = np.where(is_null(values) | (values == 0), table[name], values) if name in table else values


def _parse_field(
    parsed: Parsed, item: Field, column: Column, options: ImportOptions, settings: Settings
) -> Array | None:
    """Returns each row's unit, for a field that still needs it."""
    name, found = item.name, _cells(item, column, options, settings)
    broken = cells.broken_cells(column) if parsed.sheet else {}
    if name == "note":  # nothing is worked out from it, and "idem" or "#URGENT!" is just what it says
        broken = {index: cause for index, cause in broken.items() if column.cells[index] == NO_RESULT}
    summaries = {index: text for index, text in found.summaries.items() if index not in broken}
    if "sensory" in found.values and "sensory" not in parsed.kind.by_name:
        for index in np.flatnonzero(found.values.pop("sensory") != "").tolist():
            found.errors[index] = _("a sensory leak has no value to estimate from. Write it as >10000")
            found.notes = {text: indexes for text, indexes in found.notes.items() if indexes != [index]}
    parsed.fault_cells(name, column.codes, found.errors | broken, found.undecided, summaries)
    for text, indexes in found.notes.items():
        parsed.note(np.isin(column.codes, indexes), name, text)
    if found.unknown_words:
        parsed.unknown_words[name] = found.unknown_words
    if item.refers:
        parsed.references[name] = Coded(column.codes, found.values[name].tolist())
    if item.type == "text" and parsed.sheet:
        doubts.note_spellings(parsed, name, found.values[name].tolist(), column)
    _spread(parsed.table, name, found.values, column.codes)
    parsed.former |= {
        other: values[column.codes] for other, values in found.former.items() if other in parsed.kind.by_name
    }
    return None if found.units is None else found.units[column.codes]


def parse_columns(
    parsed: Parsed, columns: dict[str, Column], options: ImportOptions, settings: Settings, *, whole: bool = True
) -> Parsed:
    kind, table, fraction_units = parsed.kind, parsed.table, dict[str, Array]()
    for name in options.translate.keys() & columns.keys():
        columns[name] = translated(columns[name], options.translate[name])
    for item in (*kind.entry_fields, *vocabulary.extra_fields(kind)):
        names = ["date", "time"] if item.name == "time" else [item.name]
        given: dict[str, Column] = {name: columns.pop(name) for name in names if name in columns}
        if not given:
            continue
        if item.type == "time":
            table[item.name] = times.time_column(parsed, item.name, given, options, settings)
        elif item.type == "date":
            table[item.name] = times.day_column(parsed, item.name, given[item.name], options, settings)
        elif (stated := _parse_field(parsed, item, given[item.name], options, settings)) is not None:
            (fraction_units if item.type == "fraction" else parsed.pending_units)[item.name] = stated
    measured.settle(parsed, options)
    _fractions(parsed, {name: stated != "" for name, stated in fraction_units.items()}, options.percent)
    _merge_extra_columns(parsed)
    doubts.notice(parsed, options)
    _date_rows(parsed, options.effective)
    _check(parsed, whole)
    return parsed


def _merge_extra_columns(parsed: Parsed) -> None:
    table, kind = parsed.table, parsed.kind
    if "repaired" in table:
        for some in (table, parsed.former) if "repaired" in parsed.former else (table,):
            day = some.pop("repaired")
            for name in ("started", "finished"):
                own = some.get(name, table.get(name, day))
                some[name] = np.where(np.isnan(own), day, own)
        parsed.columns.setdefault("started", parsed.heading("repaired"))
    for flag, access in (("dtm", "difficult"), ("utm", "unsafe")):
        if flag in table:
            given, before = table.pop(flag), table.get("access", kind["access"].nulls(len(parsed.numbers)))
            unflagged = np.where((given == 0) & (before == ""), "normal", before)
            table["access"] = np.where((given == 1) & (before != "unsafe"), access, unflagged)
    if kind is COMPONENTS and "carcinogenic" in table:
        parsed.called_carcinogenic = table.pop("carcinogenic") == 1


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


def _fractions(parsed: Parsed, has_unit: dict[str, Array], all_percent: bool) -> None:
    """A value with no unit is per cent if the user says so, or if its column's values are mostly above 1."""
    table = parsed.table
    bare = {name: np.where(stated, np.nan, table[name]) for name, stated in has_unit.items()}
    shown = {n for n, v in bare.items() if not all_percent and (v >= 2).any() and (v > 1).sum() >= (v > 0).sum() / 2}
    parsed.notes += [_('"{heading}" is read as per cent.').format(heading=parsed.heading(n)) for n in sorted(shown)]
    for name, stated in has_unit.items():
        if shown and name not in shown and (bare[name] > 0).any():
            parsed.undecided = True
            cause = _("it may be a fraction, or per cent like another column. Add % signs, or use --percent")
            parsed.fault(bare[name] > 0, name, cause)
        if all_percent or name in shown:
            table[name] = np.where(stated, table[name], np.round(table[name] / 100, 12))
        cause = _("a fraction is at most 1. For per cent, add a % sign or use --percent")
        parsed.fault((table[name] > 1) & ~parsed.bad, name, cause)
