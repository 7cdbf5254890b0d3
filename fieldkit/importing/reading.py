"""Opening a file for one kind of record, and reading the columns that its fields are in."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from gettext import gettext as _
from pathlib import Path

import numpy as np

from drivers.sheets import halves, heading_units
from drivers.sheets.body import merged_down, read_body
from drivers.sheets.column import Column
from drivers.sheets.dates import parse_moments
from drivers.sheets.files import grids
from drivers.sheets.grid import Grid, as_text
from drivers.sheets.headings import Matcher, Source, Wanted
from drivers.sheets.sheet import Sheet, find_table
from drivers.sheets.text import fold
from drivers.sheets.unit_columns import unit_columns
from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing import left_out, unit_doubts, vocabulary
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import EFFECTIVE, Parsed
from fieldkit.model.columns import group
from fieldkit.model.inventory_kinds import STOCKS
from fieldkit.model.ldar_kinds import READINGS, REPAIRS
from fieldkit.model.schema import AnyKind, Field
from fieldkit.model.settings import Settings
from fieldkit.model.words import italian
from fieldkit.store.site import Progress

_COUNTED_BY_ROW = {"ppm", "count", "kg_h", "throughput_m3", "quantity"}


def check_field_names(wanted: Sequence[Wanted], options: ImportOptions) -> None:
    for name in (*options.map, *options.set, *options.translate, *options.unit, *options.fill_down):
        one_of(name, [item.field for item in wanted])


def _needed(kind: AnyKind, options: ImportOptions) -> list[tuple[str, ...]]:
    needed: list[tuple[str, ...]] = []
    for item in kind.sheet_fields:
        if item.required and kind.dated and item.name not in kind.key:
            # A dated row changes only the fields that it gives.
            needed += [] if options.effective else [(item.name, EFFECTIVE)]
        elif item.required:
            needed.append(("time", "date") if item.name == "time" else (item.name,))
    if kind is READINGS:
        needed.append(("ppm", "sensory", "reason", "kg_h"))
    elif kind is STOCKS:
        needed.append(("vapour_mw", "cmr", "carcinogenic", "benzene"))
    elif kind is REPAIRS:
        needed.append(("started", "repaired", "delay_until"))
    return needed


def matcher(kind: AnyKind, options: ImportOptions) -> Matcher:
    wanted = vocabulary.headings(kind)
    check_field_names(wanted, options)
    return Matcher(wanted, options.map, options.set, options.ignore, _needed(kind, options))


def _own_sheet(kind: AnyKind, found: list[Grid]) -> str | None:
    """In a workbook that fieldkit exported, a kind's sheet is known by its name, whatever other sheets fit."""
    about = [as_text(cell) for row in found[-1].top[:10] for cell in row[1:2]] if found[-1].sheet else []
    labels = {fold(label[:27]) for label in (kind.label, italian(kind.label))}
    named = [grid.sheet for grid in found if fold(grid.sheet or "").rstrip("0123456789") in labels]
    return named[0] if len(named) == 1 and any(text.startswith("fieldkit ") for text in about) else None


def open_for(kind: AnyKind, path: Path, options: ImportOptions) -> Sheet:
    judge, found = matcher(kind, options), grids(path, options.sheet, options.encoding)
    sheet = find_table(path.name, found, judge, options.sheet or _own_sheet(kind, found), options.span())
    return sheet if judge.is_enough(sheet.headings) else halves.joined(sheet, judge)


def refuse_missing(sheet: Sheet, missing: Sequence[Field]) -> None:
    if missing:
        message = _(
            "{file} has no column for {fields}. Its headings, on row {row}, are: {headings}."
            " Name the column with --map {field}=Heading, or give one value for all with --set {field}=VALUE."
        )
        shown = ", ".join(f'"{heading}"' for heading in sheet.headings[:30] if heading)
        names = ", ".join(item.spoken_name for item in missing)
        row = sheet.heading_row + 1
        raise FieldkitError(
            message.format(file=sheet.name, fields=names, row=row, headings=shown, field=missing[0].name)
        )


def drop_unless_yes_or_no(sheet: Sheet, found: dict[str, Source], options: ImportOptions) -> None:
    """A census can have UTM coordinates, or a carcinogen's name."""
    for name in {"dtm", "utm", "carcinogenic", "vent"}.intersection(found) - {*options.map, *options.translate}:
        words = {fold(text) for text in sheet.sample(found[name].columns[0])} - {""}
        if words and words.isdisjoint({*vocabulary.YES, *vocabulary.NO, name}):
            del found[name]


def date_columns(parts: Sequence[dict[str, Source]], fields: Collection[Field]) -> list[int]:
    names = {item.name for item in fields if item.type in ("date", "time")}
    return [source.columns[0] for part in parts for name, source in part.items() if name in names]


def _joined(parts: list[Column], between: str) -> Column:
    number, examples = group(*(part.codes for part in parts))
    words = [np.array(part.words(), object)[part.codes[examples]] for part in parts]
    return Column(number, [between.join(filter(None, row)) for row in zip(*words, strict=True)])


def _with_units(values: Column, units: Column) -> Column:
    number, examples = group(values.codes, units.codes)
    words = units.words()
    cells = [values.cells[code] for code in values.codes[examples].tolist()]
    return Column(number, cells, values.unit, [words[code] for code in units.codes[examples].tolist()])


class Reading:
    """The body of a sheet, read once for all the `parts`: each is a set of fields with their columns."""

    def __init__(
        self,
        sheet: Sheet,
        judge: Matcher,
        parts: Sequence[dict[str, Source]],
        options: ImportOptions,
        progress: Progress,
    ) -> None:
        self.sheet, self._judge, self._options = sheet, judge, options
        self._fields = {source.columns[0]: name for part in parts for name, source in part.items()}
        self._own_units = {index: judge.units[name] for index, name in self._fields.items() if judge.units[name]}
        self._plant_unit = next((i for i, name in self._fields.items() if name == "unit" and judge.is_open(name)), None)
        self._unit_columns = self._find_unit_columns(parts)
        sources = [source for part in parts for source in part.values()]
        self._used = {index for source in sources for index in (*source.columns, *source.twins)}
        self._used |= set(self._unit_columns.values())
        self.body = read_body(sheet, sorted(self._used), judge, progress, lone_cell_is_data=len(judge.needed) < 2)

    def _find_unit_columns(self, parts: Sequence[dict[str, Source]]) -> dict[int, int]:
        taken = {index for part in parts for source in part.values() for index in (*source.columns, *source.twins)}
        taken |= self._judge.set_aside(self.sheet.name, self.sheet.headings)[1]
        free = set(range(len(self.sheet.headings))) - taken
        apart = [index for index, name in self._fields.items() if name.endswith("background")]
        found = unit_columns(self.sheet, self._own_units, free, self._plant_unit, apart)
        for part in parts if self._plant_unit in found.values() else ():
            part.pop("unit", None)
        return {index: column for index, column in found.items() if self._fields[index] not in self._options.unit}

    def with_its_dates(self, settings: Settings, dated: Collection[int]) -> Settings:
        """One column of dates can show the order of day and month for the others, unless two disagree."""
        samples = [self.body.columns[index].cells[:5000] for index in dated] if len(dated) > 1 else []
        orders = {order for cells in samples for order in parse_moments(cells, np.ones(len(cells))).orders}
        return replace(settings, dates=orders.pop()) if len(orders) == 1 else settings  # type: ignore[arg-type]

    def heading(self, source: Source) -> str:
        return "+".join(self.sheet.headings[index] for index in source.columns)

    def column_at(self, name: str, index: int) -> Column:
        stated = self.sheet.stated_unit(index, self._judge.units[name])
        column = replace(self.body.columns[index], unit=self._options.unit.get(name, stated))
        if index in self._unit_columns:
            return _with_units(column, self.body.columns[self._unit_columns[index]])
        return column

    def column(self, name: str, source: Source) -> Column:
        if len(source.columns) == 1:
            return self.column_at(name, source.columns[0])
        between = " " if self._judge.units[name] or name == "location" else "-"
        column = _joined([self.body.columns[index] for index in source.columns], between)
        stated = heading_units.stated_unit(self.heading(source), self._judge.units[name])
        return replace(column, unit=self._options.unit.get(name, stated))

    def note_merged_amounts(self, parsed: Parsed, found: dict[str, Source]) -> None:
        places = self.body.numbers - self.sheet.heading_row - 2
        for name in found.keys() & _COUNTED_BY_ROW if self.sheet.grid.looks.merges and len(places) else ():
            covered = merged_down(self.sheet, found[name].columns[0], places[-1] + 1)[places]
            parsed.note(covered, name, _("its cell is merged with the row above, and counts once for each row"))

    def account(self, parsed: Parsed) -> None:
        """Tell what was left out, and what the values alone do not show."""
        headings = self.sheet.headings
        parsed.unused += [heading for index, heading in enumerate(headings) if heading and index not in self._used]
        for values, column in self._unit_columns.items():
            parsed.columns[_("unit of {heading}").format(heading=headings[values])] = headings[column]
        cause = _("it has more cells than there are headings. Put quotes round a value with a comma in it")
        parsed.fault(self.body.overlong, "…", cause)
        given = [index for index, name in self._fields.items() if name in self._options.unit]
        parsed.notes += unit_doubts.notes(self.sheet, self._own_units, {*given, *self._unit_columns}, self._plant_unit)
        left_out.tell(parsed, self.sheet, self.body, self._used)
