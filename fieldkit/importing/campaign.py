"""Reading a contractor's sheet of components, readings, repairs and re-checks, and checking it against the site."""

from dataclasses import dataclass, field
from gettext import gettext as _
from pathlib import Path

import numpy as np

from drivers.sheets.dates import parse_moments
from drivers.sheets.files import grids
from drivers.sheets.sheet import Sheet, find_table
from fieldkit.errors import FieldkitError
from fieldkit.importing import references
from fieldkit.importing.campaign_layout import (
    CENSUS,
    DAY_IN_A_LABEL,
    FIELDS,
    READING,
    RECHECK,
    RECHECKS,
    REPAIR,
    Block,
    CampaignMatcher,
    Layout,
    find_layout,
    refuse_undated,
)
from fieldkit.importing.campaign_rows import Splitter
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import EFFECTIVE, Fault, Parsed
from fieldkit.importing.parsing import compare_twins
from fieldkit.importing.reading import Reading, date_columns, refuse_missing
from fieldkit.model.columns import is_null
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS
from fieldkit.model.settings import Settings
from fieldkit.store.records import Records
from fieldkit.store.site import Progress

# These say what a reading was, so one column of them cannot serve several campaigns.
_OF_ONE_READING = ("over_range", "sensory", "reason", "kg_h", "below_range")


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
    written = {block.label: block.day for block in layout.blocks if block.day}
    found = parse_moments(list(written.values()), np.ones(len(written)), options.dates, settings.dates or None)
    if found.errors:
        raise FieldkitError(f"{sheet.name}: {found.errors[min(found.errors)]}.")
    return {
        label: str(np.datetime64(int(day), "D"))
        for label, day in zip(written, found.days.tolist(), strict=True)
        if not np.isnan(day)
    }


def _name(block: Block, path: Path, days: dict[str, str]) -> str:
    if DAY_IN_A_LABEL.fullmatch(block.label):
        return days.get(block.label, block.label)
    return block.label if len(block.label) > 2 else f"{path.stem} {block.label}".strip()


def _check_columns(sheet: Sheet, layout: Layout, options: ImportOptions, days: dict[str, str]) -> None:
    given = {*layout.shared, *options.set, *(name for block in layout.blocks for name in block.found)}
    refuse_missing(sheet, [FIELDS[name] for name in CampaignMatcher(options).missing(given)])
    if RECHECK + "ppm" not in given and given & RECHECKS:
        refuse_missing(sheet, [FIELDS[RECHECK + "ppm"]])
    for block in (block for block in layout.blocks if block.label not in days):
        if len(layout.blocks) > 1 and not {"date", "time"} & block.found.keys():
            raise refuse_undated(sheet, block)
        refuse_missing(sheet, [] if given & {"date", "time"} else [FIELDS["date"]])


def _drop_what_is_not_used(layout: Layout, options: ImportOptions) -> bool:
    """Returns whether it has a census. A few of its columns, as a reminder of what each tag is, are none."""
    given = {*layout.shared, *options.set}
    is_dated_change = bool(given & CENSUS - {"tag"} and (options.effective or EFFECTIVE in given))
    is_census = {"type", "service"} <= given or is_dated_change
    unused = set() if is_census else CENSUS - {"tag"}
    if len(layout.blocks) > 1:
        unused |= {"date", "time", "campaign"}
    layout.shared = {name: source for name, source in layout.shared.items() if name not in unused}
    return is_census


def _check_shared(whole: Parsed, reading: Reading, layout: Layout) -> None:
    """The columns about a reading that stand once, beside several campaigns."""
    for name in (name for name in layout.shared if name in READING):
        heading = reading.heading(layout.shared[name])
        if name in _OF_ONE_READING:
            message = _(
                '{file}: "{heading}" could belong to any of the campaigns. Write its campaign in its heading, or leave'
                " it out with --ignore."
            )
            raise FieldkitError(message.format(file=reading.sheet.name, heading=heading))
        whole.notes.append(_('"{heading}" is taken to hold for every campaign.').format(heading=heading))


def _headings_by_field(reading: Reading, layout: Layout) -> dict[str, str]:
    found = {name: reading.heading(source) for name, source in layout.shared.items()}
    for block in layout.blocks:
        suffix = f" ({block.label})" if len(layout.blocks) > 1 else ""
        found |= {name + suffix: reading.heading(source) for name, source in block.found.items()}
    return found


def parse_campaign(path: Path, options: ImportOptions, settings: Settings, progress: Progress) -> Campaign:
    sheet, judge = open_campaign(path, options), CampaignMatcher(options)
    layout = find_layout(sheet, judge, options)
    days = _days_in_labels(sheet, layout, options, settings)
    _check_columns(sheet, layout, options, days)
    is_census = _drop_what_is_not_used(layout, options)
    parts = [layout.shared, *(block.found for block in layout.blocks)]
    reading = Reading(sheet, judge, parts, options, progress)
    settings = reading.with_its_dates(settings, date_columns(parts, FIELDS.values()))
    whole = Parsed(READINGS, sheet, {}, reading.body.numbers, notes=layout.notes)
    _check_shared(whole, reading, layout)
    splitter = Splitter(reading, whole, options, settings)
    if is_census:
        splitter.take_census(layout.shared)
    common = {name: source for name, source in layout.shared.items() if name in READING or name == "tag"}
    for block in layout.blocks:
        splitter.take_campaign(common | block.found, _name(block, path, days), days.get(block.label))
    if layout.shared.keys() & (REPAIR | RECHECKS):
        splitter.take_shared_work(layout.shared)
    whole.columns = _headings_by_field(reading, layout)
    for found in parts:
        compare_twins(whole, reading, found, FIELDS, options, settings)
    reading.account(whole)
    return Campaign(whole, splitter.parts, splitter.rechecks)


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
