"""A contractor's sheet becomes components, readings, repairs and re-checks. A row gives those that it has cells for."""

from dataclasses import dataclass, field, replace
from gettext import gettext as _
from pathlib import Path

import numpy as np

from drivers.sheets.column import Column
from drivers.sheets.dates import parse_moments
from drivers.sheets.files import grids
from drivers.sheets.headings import Source
from drivers.sheets.sheet import Sheet, find_table
from fieldkit.errors import FieldkitError
from fieldkit.importing import references
from fieldkit.importing.campaign_layout import (
    CENSUS_FIELDS,
    DAY_IN_A_LABEL,
    FIELDS,
    READING_FIELDS,
    RECHECK,
    RECHECK_FIELDS,
    REPAIR_FIELDS,
    Block,
    CampaignMatcher,
    Layout,
    find_layout,
    refuse_undated,
)
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import EFFECTIVE, Fault, Parsed
from fieldkit.importing.parsing import compare_twins, constants, filled_down, parse_columns
from fieldkit.importing.reading import Reading, date_columns, refuse_missing
from fieldkit.model.clock import surely_after
from fieldkit.model.columns import Array, is_null
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS
from fieldkit.model.schema import AnyKind
from fieldkit.model.settings import Settings
from fieldkit.model.words import is_known_reason
from fieldkit.store.records import Records
from fieldkit.store.site import Progress

_CENSUS, _READING, _REPAIR, _RECHECK = (
    {item.name for item in fields} for fields in (CENSUS_FIELDS, READING_FIELDS, REPAIR_FIELDS, RECHECK_FIELDS)
)
_NOTHING = ("", "-", "--", "---", "–", "—", "/")


@dataclass
class Campaign:
    whole: Parsed  # it has every row's faults and the notes, and no table
    parts: list[Parsed] = field(default_factory=list)
    rechecks: list[Parsed] = field(default_factory=list)  # those of the parts that are


def open_campaign(path: Path, options: ImportOptions) -> Sheet:
    found = grids(path, options.sheet, options.encoding)
    return find_table(path.name, found, CampaignMatcher(options), options.sheet, options.span())


def _days_in_labels(sheet: Sheet, layout: Layout, options: ImportOptions, settings: Settings) -> dict[str, str]:
    """They are read as one column, so that one can show the order of day and month for all."""
    written = {block.label: day[0] for block in layout.blocks if (day := DAY_IN_A_LABEL.search(block.label))}
    found = parse_moments(list(written.values()), np.ones(len(written)), options.dates, settings.dates or None)
    if found.errors:
        raise FieldkitError(f"{sheet.name}: {found.errors[min(found.errors)]}.")
    return {
        label: str(np.datetime64(int(day), "D"))
        for label, day in zip(written, found.days.tolist(), strict=True)
        if not np.isnan(day)
    }


class _Splitter:
    def __init__(self, reading: Reading, whole: Parsed, options: ImportOptions, settings: Settings) -> None:
        self._reading, self._whole, self._settings = reading, whole, settings
        self.campaign, self._count = Campaign(whole), len(whole.numbers)
        self._options = options

    def columns(self, found: dict[str, Source]) -> dict[str, Column]:
        columns = {name: self._reading.column(name, source) for name, source in found.items()}
        for name in columns.keys() & self._options.fill_down:
            columns[name] = filled_down(columns[name])
        return columns | constants(self._options, self._count)

    def _gives(self, columns: dict[str, Column], *names: str) -> Array:
        """The rows that have something in one of these columns. A value that is set for all rows makes no row."""
        rows = np.zeros(self._count, bool)
        for column in (columns[name] for name in names if name in columns and name not in self._options.set):
            rows |= np.array([word not in _NOTHING for word in column.words()], bool)[column.codes]
        return rows

    def part(self, kind: AnyKind, columns: dict[str, Column], found: dict[str, Source], rows: Array) -> Parsed:
        headings = {name.removeprefix(RECHECK): self._reading.heading(found[name]) for name in columns if name in found}
        places, options = np.flatnonzero(rows), self._options
        own = {name.removeprefix(RECHECK): column.take(places) for name, column in columns.items()}
        if RECHECK + "ppm" in columns:  # a word means the same in a reading and in its re-check
            words = {name: options.translate.get(name, {}) | options.translate.get(RECHECK + name, {}) for name in own}
            options = replace(options, translate={name: some for name, some in words.items() if some})
        if kind is not COMPONENTS:
            options = replace(options, effective=None)
        parsed = Parsed(kind, self._whole.sheet, headings, self._whole.numbers[places])
        if len(places):
            self.campaign.parts.append(parse_columns(parsed, own, options, self._settings))
        return parsed

    def _readings(self, columns: dict[str, Column], found: dict[str, Source]) -> Parsed:
        has_result, is_dated = self._gives(columns, "ppm", "sensory", "reason"), self._gives(columns, "date", "time")
        name = next(name for name in ("ppm", "sensory", "reason") if name in columns)
        self._whole.columns[name] = self._reading.heading(found[name]) if name in found else name
        if "date" in found or "time" in found:
            self._whole.note(is_dated & ~has_result, name, _("there is a date but no reading, so none is stored"))
            column = columns[name]
            is_reason = np.array([is_known_reason(word, self._settings) for word in column.words()], bool)[column.codes]
            undated = has_result & ~is_dated & is_reason
            self._whole.note(undated, name, _("a reason for no reading is not stored, since it has no date"))
            has_result &= ~undated
        return self.part(READINGS, _only(columns, _READING), found, has_result)

    def _rechecks(self, columns: dict[str, Column], found: dict[str, Source]) -> Parsed:
        own, name = _only(columns, {*_RECHECK, "campaign"}), RECHECK + "ppm"
        rows = self._gives(columns, name)
        self._whole.columns[name] = self._reading.heading(found[name]) if name in found else name
        unread = self._gives(columns, RECHECK + "date", RECHECK + "time") & ~rows
        self._whole.note(unread, name, _("there is a date but no reading, so none is stored"))
        if RECHECK + "date" not in own and RECHECK + "time" not in own:
            stand_in = next((name for name in ("finished", "repaired") if name in columns), None)
            if stand_in is None and rows.any():
                refuse_missing(self._reading.sheet, [FIELDS[RECHECK + "date"]])
            own[RECHECK + "date"] = columns[stand_in or "tag"]
            found = found | {RECHECK + "date": found[stand_in]} if stand_in in found else found
            self._whole.note(rows, name, _("the re-checks have no date, and are taken to be of their repairs' day"))
        self.campaign.rechecks.append(parsed := self.part(READINGS, own, found, rows))
        return parsed

    def _note_order(self, earlier: Parsed, field_: str, later: Parsed, other: str, text: str) -> None:
        if field_ in earlier.table and other in later.table:
            _both, first, second = np.intersect1d(earlier.numbers, later.numbers, return_indices=True)
            wrong = second[surely_after(earlier.table[field_][first], later.table[other][second])]
            later.note(np.isin(np.arange(len(later.numbers)), wrong), other, text)

    def block(self, found: dict[str, Source], name: str, day: str | None, *, has_readings: bool = True) -> None:
        columns = self.columns(found)
        if day and "date" not in columns and not self._has_days(columns):
            columns["date"] = Column.constant(day, self._count)
        own = columns.get("campaign") or Column.constant("", self._count)
        columns["campaign"] = replace(own, cells=[cell if cell != "" else name for cell in own.cells], is_plain=False)
        nothing = Parsed(READINGS, None, {}, np.zeros(0, int))
        readings = self._readings(columns, found) if has_readings else nothing
        repairs = self.part(REPAIRS, _only(columns, _REPAIR), found, self._gives(columns, *_REPAIR))
        rechecks = self._rechecks(columns, found) if RECHECK + "ppm" in columns else nothing
        self._note_order(readings, "time", repairs, "started", _("the repair is dated before the reading. Check both"))
        self._note_order(
            repairs, "finished", rechecks, "time", _("the re-check is dated before the repair. Check both")
        )

    @staticmethod
    def _has_days(columns: dict[str, Column]) -> bool:
        return "time" in columns and any(len(word) > 8 for word in columns["time"].words())


def _only(columns: dict[str, Column], names: set[str]) -> dict[str, Column]:
    return {name: column for name, column in columns.items() if name in names or name == "tag"}


def _name(block: Block, path: Path, days: dict[str, str]) -> str:
    if DAY_IN_A_LABEL.fullmatch(block.label):
        return days.get(block.label, block.label)
    return block.label if len(block.label) > 2 else f"{path.stem} {block.label}".strip()


def _check_columns(sheet: Sheet, layout: Layout, options: ImportOptions, days: dict[str, str]) -> None:
    given = {*layout.shared, *options.set, *(name for block in layout.blocks for name in block.found)}
    refuse_missing(sheet, [FIELDS[name] for name in CampaignMatcher(options).missing(given)])
    if RECHECK + "ppm" not in given and given & _RECHECK:
        refuse_missing(sheet, [FIELDS[RECHECK + "ppm"]])
    for block in (block for block in layout.blocks if block.label not in days):
        if len(layout.blocks) > 1 and not {"date", "time"} & block.found.keys():
            raise refuse_undated(sheet, block)
        refuse_missing(sheet, [] if given & {"date", "time"} else [FIELDS["date"]])


def parse_campaign(path: Path, options: ImportOptions, settings: Settings, progress: Progress) -> Campaign:
    sheet, judge = open_campaign(path, options), CampaignMatcher(options)
    layout = find_layout(sheet, judge, options)
    days = _days_in_labels(sheet, layout, options, settings)
    _check_columns(sheet, layout, options, days)
    given = {*layout.shared, *options.set}
    is_census = {"type", "service"} <= given or bool(
        given & _CENSUS - {"tag"} and (options.effective or EFFECTIVE in given)
    )
    if not is_census:  # a few of its columns, as a reminder of what each tag is, change nothing in the register
        layout.shared = {name: source for name, source in layout.shared.items() if name not in _CENSUS - {"tag"}}
    if len(layout.blocks) > 1:
        layout.shared.pop("date", None)
        layout.shared.pop("time", None)
    parts = [layout.shared, *(block.found for block in layout.blocks)]
    reading = Reading(sheet, judge, parts, options, progress)
    settings = reading.with_its_dates(settings, date_columns(parts, FIELDS.values()))
    whole = Parsed(READINGS, sheet, {}, reading.body.numbers)
    splitter, shared = _Splitter(reading, whole, options, settings), layout.shared
    if is_census:
        splitter.part(COMPONENTS, _only(splitter.columns(shared), _CENSUS), shared, np.ones(len(whole.numbers), bool))
    for block in layout.blocks:
        common = {name: source for name, source in shared.items() if name in _READING or name == "tag"}
        splitter.block(common | block.found, _name(block, path, days), days.get(block.label))
    if shared.keys() & (_REPAIR | _RECHECK):  # one set of them, beside several campaigns
        splitter.block(shared, path.stem, None, has_readings=False)
    whole.columns = {name: reading.heading(source) for name, source in shared.items()}
    for block in layout.blocks:
        suffix = f" ({block.label})" if len(layout.blocks) > 1 else ""
        whole.columns |= {name + suffix: reading.heading(source) for name, source in block.found.items()}
    for found in parts:
        compare_twins(whole, reading, found, FIELDS, options, settings)
    reading.account(whole)
    return splitter.campaign


def check_campaign(records: Records, campaign: Campaign) -> None:
    """Check each part against the site, and gather what they found into the whole."""
    whole, census = campaign.whole, [part for part in campaign.parts if part.kind is COMPONENTS]
    new_tags = {tag for part in census for tag in part.table["tag"].tolist()}
    for part in campaign.parts:
        references.check(records, part, new_tags)
        places = np.searchsorted(whole.numbers, part.numbers)
        whole.faults += [fault._replace(rows=places[fault.rows]) for fault in part.faults]
        whole.notes += [note for note in part.notes if note not in whole.notes]
        whole.undecided |= part.undecided
        for name, words in part.unknown_words.items():
            whole.unknown_words[name] = list(dict.fromkeys([*whole.unknown_words.get(name, []), *words]))
    for part in census if whole.faults else ():
        # Were one row of a component skipped, its others could be left with no component.
        bad, tags = whole.bad, part.table["tag"]
        others = np.isin(tags, tags[bad]) & ~bad
        if others.any():
            whole.faults.append(Fault(np.flatnonzero(others), part.heading("tag"), _("another row of this tag is bad")))


def tally(campaign: Campaign) -> dict[str, int]:
    """What its good rows hold."""
    counts = dict.fromkeys(("components", "readings", "not_read", "repairs", "rechecks"), 0)
    bad = campaign.whole.numbers[campaign.whole.bad]
    for part in campaign.parts:
        good = ~np.isin(part.numbers, bad)
        if part.kind is COMPONENTS:
            counts["components"] = len(set(part.table["tag"][good].tolist()))
        elif part.kind is REPAIRS:
            counts["repairs"] += int(good.sum())
        else:
            unread = np.all([is_null(part.table[name]) for name in ("ppm", "sensory") if name in part.table], axis=0)
            counts["not_read"] += int((good & unread).sum())
            is_recheck = any(part is other for other in campaign.rechecks)
            counts["rechecks" if is_recheck else "readings"] += int((good & ~unread).sum())
    return counts
