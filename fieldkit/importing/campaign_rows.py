"""A row of a contractor's sheet gives the records that it has cells for: a component, readings, repairs, re-checks."""

from collections.abc import Callable, Collection
from dataclasses import replace
from gettext import gettext as _

import numpy as np

from drivers.sheets.column import Column
from drivers.sheets.headings import Source
from drivers.sheets.text import is_placeholder
from fieldkit.importing import campaign_order, vocabulary
from fieldkit.importing.campaign_layout import CENSUS, FIELDS, READING, RECHECK, RECHECKS, REPAIR
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import Parsed
from fieldkit.importing.parsing import constants, filled_down, parse_columns
from fieldkit.importing.reading import Reading, refuse_missing
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Array, group
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS
from fieldkit.model.schema import AnyKind
from fieldkit.model.settings import Settings
from fieldkit.model.words import is_known_reason

Columns = dict[str, Column]
Sources = dict[str, Source]
_SAME_READING = ("tag", "date", "time", "ppm", "over_range", "sensory", "reason", "kg_h")


def _is_dash(word: str) -> bool:
    return not word.strip("-–—/")


def _says_none(word: str) -> bool:
    return is_placeholder(word) or vocabulary.means_none(word)


def _only(columns: Columns, names: Collection[str]) -> Columns:
    return {name: column for name, column in columns.items() if name in names or name == "tag"}


def _rows_with(column: Column, test: Callable[[str], bool]) -> Array:
    return np.array(list(map(test, column.words())), bool)[column.codes]


def _words_by_row(column: Column) -> list[str]:
    words = column.words()
    return [words[code] for code in column.codes.tolist()]


class Splitter:
    """Gathers the `parts` of a sheet. What concerns its rows and no part is noted in `whole`."""

    def __init__(self, reading: Reading, whole: Parsed, options: ImportOptions, settings: Settings) -> None:
        self._reading, self._whole, self._options, self._settings = reading, whole, options, settings
        self._count, self._clock = len(whole.numbers), Clock(settings.timezone)
        self._first_readings: list[Parsed] = []
        self.parts: list[Parsed] = []
        self.rechecks: list[Parsed] = []

    def _columns(self, found: Sources) -> Columns:
        self._whole.columns = {name: self._reading.heading(source) for name, source in found.items()}
        columns = {name: self._reading.column(name, source) for name, source in found.items()}
        for name in columns.keys() & self._options.fill_down:
            columns[name] = filled_down(columns[name])
        return columns | constants(self._options, self._count)

    def _gives(self, columns: Columns, *names: str, is_nothing: Callable[[str], bool] = _says_none) -> Array:
        """The rows that have something in one of these columns. A value that is set for all rows makes no row."""
        rows = np.zeros(self._count, bool)
        for name in columns.keys() & set(names) - self._options.set.keys():
            rows |= ~_rows_with(columns[name], is_nothing)
        return rows

    def _part(self, kind: AnyKind, columns: Columns, rows: Array) -> Parsed:
        headings = self._whole.columns
        headings = {name.removeprefix(RECHECK): headings[name] for name in columns if name in headings}
        places, options = np.flatnonzero(rows), self._options
        own = {name.removeprefix(RECHECK): column.take(places) for name, column in columns.items()}
        if RECHECK + "ppm" in columns:  # a word means the same in a reading and in its re-check
            words = {name: options.translate.get(name, {}) | options.translate.get(RECHECK + name, {}) for name in own}
            options = replace(options, translate={name: some for name, some in words.items() if some})
        if kind is not COMPONENTS:
            options = replace(options, effective=None)
        parsed = Parsed(kind, self._whole.sheet, headings, self._whole.numbers[places])
        if len(places):
            self.parts.append(parse_columns(parsed, own, options, self._settings))
        return parsed

    def _once_each(self, columns: Columns, rows: Array, name: str) -> Array:
        """A second attempt at a repair takes a row of its own, which often repeats the reading."""
        keys = [column.codes[rows] for key, column in columns.items() if key.removeprefix(RECHECK) in _SAME_READING]
        places, first = np.flatnonzero(rows), np.zeros(self._count, bool)
        if len(places):
            first[places[np.unique(group(*keys)[0], return_index=True)[1]]] = True
        self._whole.note(rows & ~first, name, _("it repeats the reading of a row above, which is stored once"))
        return first

    def _repeats_a_recheck(self, columns: Columns) -> Array:
        """The row of a second attempt can give the first one's failed re-check as its reading."""
        repeats, names = np.zeros(self._count, bool), [name for name in ("date", "time", "ppm") if name in columns]
        if "ppm" not in names or any(RECHECK + name not in columns for name in names):
            return repeats
        tags, above = _words_by_row(columns["tag"]), set()
        readings, rechecks = (
            zip(tags, *(_words_by_row(columns[prefix + name]) for name in names), strict=True)
            for prefix in ("", RECHECK)
        )
        for place, (reading, recheck) in enumerate(zip(readings, rechecks, strict=True)):
            repeats[place] = reading in above and bool(reading[-1])
            above.add(recheck)
        return repeats

    def _stored_rows(self, columns: Columns, name: str, has_result: Array, is_dated: Array) -> Array:
        """Of the rows that have a date or a result in the column `name`, those that give a reading."""
        self._whole.note(is_dated & ~has_result, name, _("there is a date but no reading, so none is stored"))
        is_reason = _rows_with(columns[name], lambda word: bool(word) and is_known_reason(word, self._settings))
        undated = has_result & ~is_dated & is_reason
        self._whole.note(undated, name, _("a reason for no reading is not stored, since it has no date"))
        return self._once_each(columns, has_result & ~undated, name)

    def _readings(self, columns: Columns) -> Parsed:
        own, name = _only(columns, READING), next(name for name in ("ppm", "sensory", "reason") if name in columns)
        rows = self._gives(own, "ppm", is_nothing=_is_dash) | self._gives(own, "over_range", "sensory", "reason")
        rows |= self._gives(own, "kg_h")
        has_own_date = not {"date", "time"}.isdisjoint(self._whole.columns)
        rows = self._stored_rows(own, name, rows, self._gives(own, "date", "time") if has_own_date else rows)
        repeats = rows & self._repeats_a_recheck(columns)
        self._whole.note(repeats, name, _("it repeats the reading of a row above, which is stored once"))
        self._first_readings.append(parsed := self._part(READINGS, own, rows & ~repeats))
        campaign_order.note_before_census(parsed, self._options.effective, self._clock)
        return parsed

    def _rechecks(self, columns: Columns) -> Parsed:
        own, name = _only(columns, {*RECHECKS, "campaign"}), RECHECK + "ppm"
        rows = self._gives(own, name, is_nothing=lambda word: word != "0" and _says_none(word))
        if RECHECK + "date" not in own and RECHECK + "time" not in own:
            stand_in = next((name for name in ("finished", "repaired") if name in columns), None)
            if stand_in is None and rows.any():
                refuse_missing(self._reading.sheet, [FIELDS[RECHECK + "date"]])
            own[RECHECK + "date"] = columns[stand_in] if stand_in else Column.constant("", self._count)
            self._whole.columns[RECHECK + "date"] = self._whole.heading(stand_in or name)
            self._whole.note(rows, name, _("the re-checks have no date, and are taken to be of their repairs' day"))
        is_dated = self._gives(own, RECHECK + "date", RECHECK + "time")
        is_dated &= rows | self._gives(columns, RECHECK + "date", RECHECK + "time")
        self.rechecks.append(parsed := self._part(READINGS, own, self._stored_rows(own, name, rows, is_dated)))
        return parsed

    def _work(self, columns: Columns, readings: list[Parsed]) -> Parsed | None:
        """Takes the repairs, and returns the re-checks."""
        repairs = self._part(REPAIRS, _only(columns, REPAIR), self._gives(columns, *REPAIR))
        rechecks = self._rechecks(columns) if RECHECK + "ppm" in columns else None
        if len(readings) == 1:
            campaign_order.note_early_repairs(readings[0], repairs)
        if rechecks:
            campaign_order.note_early_rechecks(repairs, rechecks)
            campaign_order.keep_in_order(readings, repairs, rechecks, self._clock)
            rechecks.never_corrects = ~np.isin(rechecks.numbers, np.concatenate([some.numbers for some in readings]))
        return rechecks

    def take_census(self, found: Sources) -> None:
        self._part(COMPONENTS, _only(self._columns(found), CENSUS), np.ones(self._count, bool))

    def take_campaign(self, found: Sources, name: str, day: str | None) -> None:
        """`day` is the one in its label."""
        columns = self._columns(found)
        times_have_days = "time" in columns and any(len(word) > len("00:00:00") for word in columns["time"].words())
        if day and "date" not in columns and not times_have_days:
            columns["date"] = Column.constant(day, self._count)
        own = columns.get("campaign") or Column.constant("", self._count)
        columns["campaign"] = replace(own, cells=[cell if cell != "" else name for cell in own.cells], is_plain=False)
        readings = self._readings(columns)
        self._work(columns, [readings])
        unread = self._gives(columns, "note") & ~np.isin(self._whole.numbers, readings.numbers)
        self._whole.note(unread, "note", _("a note is stored with its reading, and there is none"))

    def take_shared_work(self, found: Sources) -> None:
        """One set of repairs and re-checks, beside several campaigns. Call it after those are taken."""
        if rechecks := self._work(self._columns(found), self._first_readings):
            campaign_order.name_after_readings(self._first_readings, rechecks)
