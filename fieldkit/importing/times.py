"""Columns of dates and times become days, or instants in UTC."""

import math
from datetime import datetime
from gettext import gettext as _

import numpy as np

from drivers.sheets import units
from drivers.sheets.column import Column
from drivers.sheets.dates import SWAPPED, Moments, parse_moments, to_utc
from drivers.sheets.grid import as_text
from drivers.sheets.text import is_placeholder
from fieldkit.importing.cells import broken_cells
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import Parsed
from fieldkit.model.clock import NOON_S, Clock, mark_untimed
from fieldkit.model.columns import Array, texts
from fieldkit.model.ldar_kinds import DOWNTIME
from fieldkit.model.settings import Settings


def _among(column: Column, indexes: set[int]) -> Array:
    return np.isin(column.codes, list(indexes))


def _moments(
    parsed: Parsed, name: str, column: Column, options: ImportOptions, settings: Settings, *, has_the_day: bool
) -> Moments:
    found = parse_moments(column.cells, column.counts(), options.dates, settings.dates or None)
    lacking = np.isnan(found.days) if has_the_day else np.isnan(found.seconds) & np.isnan(found.days)
    for index in set(np.flatnonzero(lacking).tolist()) - found.none:
        if is_placeholder(text := as_text(column.cells[index])):
            continue
        if has_the_day:
            message = _('"{value}" has no date. Write it as 2025-03-31, or name the column with --map date=Heading')
            found.errors.setdefault(index, message.format(value=text))
        elif index not in found.errors:
            parsed.note(column.codes == index, name, _('"{value}" is taken as no time of day').format(value=text))
    parsed.fault_cells(name, column.codes, found.errors | broken_cells(column), found.undecided)
    if has_the_day and found.none:
        example = as_text(column.cells[min(found.none)])
        parsed.note(_among(column, found.none), name, _('"{value}" is taken as no date').format(value=example))
    if found.half_swapped and not found.undecided:
        message = _(
            "some dates are date cells with a day up to 12, and the rest are text. If the spreadsheet swapped their"
            " day and month, use --dates swapped"
        )
        parsed.note(~column.is_empty(), name, message)
    return found


def day_column(parsed: Parsed, name: str, column: Column, options: ImportOptions, settings: Settings) -> Array:
    found = _moments(parsed, name, column, options, settings, has_the_day=True)
    days = ["" if math.isnan(day) else str(np.datetime64(int(day), "D")) for day in found.days.tolist()]
    return texts(days)[column.codes]


def _stated_offsets(parsed: Parsed, name: str, column: Column, clock: Clock) -> Array | None:
    """Each row's seconds east of UTC, where a heading or a column of its own gives a zone other than the site's."""
    if not column.unit and not column.units:
        return None
    own = {"", str(clock.zone), *(datetime(2025, month, 1, tzinfo=clock.zone).tzname() for month in (1, 7))}
    written = [text or column.unit for text in column.units] if column.units else [column.unit]
    codes = column.codes if column.units else np.zeros(len(column.codes), int)
    zones = {text: units.find(text, units.TIME_ZONE) for text in set(written)}
    message = _('the time zone "{zone}" is neither the site\'s nor an offset. Give it with --unit {field}=UTC+1')
    errors = {
        i: message.format(zone=text, field=name)
        for i, text in enumerate(written)
        if not zones[text] and text not in own
    }
    parsed.fault_cells(name, codes, errors, undecided=True)
    return np.array([zone.offset if (zone := zones[text]) else np.nan for text in written])[codes]


def _instants(parsed: Parsed | None, name: str, parts: list[Array], clock: Clock, dst: str | None) -> Array:
    days, seconds, offsets = parts
    untimed = np.isnan(seconds)
    stated = ~np.isnan(offsets) & ~untimed
    wall = days * 86400 + np.where(untimed, NOON_S, seconds)
    utc, repeated, skipped = to_utc(wall, clock.zone, later=dst == "second")
    if parsed:
        twice = _("that hour came twice as the clocks went back. The first is taken; for the other use --dst second")
        parsed.note(repeated & ~stated & (not dst), name, twice)
        parsed.note(
            skipped & ~stated, name, _("that hour was skipped as the clocks went forward. It is read as winter time")
        )
    return mark_untimed(np.where(stated, wall - offsets, utc), untimed)


def _combined(found: list[Moments], columns: list[Column]) -> list[Array]:
    """Days, seconds and offsets for each row. The day is the first column's, and the time of day the last's."""
    parts = [[v[c.codes] for v in (f.days, f.seconds, f.offsets)] for f, c in zip(found, columns, strict=True)]
    if len(parts) == 1:
        return parts[0]
    first, last = parts
    return [
        np.where(np.isnan(first[0]), last[0], first[0]),
        *(np.where(np.isnan(last[i]), first[i], last[i]) for i in (1, 2)),
    ]


def time_column(
    parsed: Parsed, name: str, given: dict[str, Column], options: ImportOptions, settings: Settings
) -> Array:
    """`given` is one column, or that of the day and then that of the time of day."""
    clock, columns, first = Clock(settings.timezone), list(given.values()), next(iter(given))
    parsed.columns.setdefault(name, parsed.heading(first))
    found = [_moments(parsed, n, c, options, settings, has_the_day=n == first) for n, c in given.items()]
    days, seconds, offsets = former = _combined(found, columns)
    if len(found) > 1:
        message = _('its day is not that of "{heading}". Correct one, or leave one out with --ignore')
        other_day = np.abs(found[1].days[columns[1].codes] - days) > 0
        parsed.fault(other_day, name, message.format(heading=parsed.heading(first)))
    if options.dates == SWAPPED:
        former = _combined([parse_moments(column.cells, column.counts()) for column in columns], columns)
    for own_name, column in reversed(given.items()):
        if (stated := _stated_offsets(parsed, own_name, column, clock)) is not None:
            taken = np.isnan(offsets) & ~np.isnan(stated)
            offsets = np.where(taken, stated, offsets)
            parsed.note(taken & ~np.isnan(seconds), own_name, _("the times are converted to the site's time zone"))
    timed = ~np.isnan(seconds) & ~np.isnan(days)
    # A typed midnight is meant, and so is one with the site's offset. A downtime's date means its midnight anyway.
    if (
        parsed.sheet
        and parsed.kind is not DOWNTIME
        and timed.any()
        and not (seconds[timed].any() or (offsets != 0)[timed & ~np.isnan(offsets)].any())
    ):
        seconds = np.full(len(seconds), np.nan)
        parsed.note(timed, name, _("every time is midnight, so they are taken as dates with no time of day"))
    if any(now is not then for now, then in zip((days, seconds, offsets), former, strict=True)):
        parsed.former[name] = _instants(None, name, former, clock, options.dst)
    elif options.dst == "second":  # as the warning of an import without it advises
        parsed.former[name] = _instants(None, name, former, clock, None)
    return _instants(parsed, name, [days, seconds, offsets], clock, options.dst)
