"""One-page sheets: a leak's, for maintenance; a day's, for its technician to sign; and the site's own correlations."""

from collections.abc import Iterator
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Listing
from fieldkit.display.values import displayed_record
from fieldkit.documents.report.emissions import fit_plot
from fieldkit.documents.stills import stills
from fieldkit.documents.writing import document, grid, in_local_style, pictures
from fieldkit.emissions.fit import Fit
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.model.clock import DAY
from fieldkit.model.ldar_kinds import COMPONENTS, DISCARDS, READINGS, Reading
from fieldkit.model.visual_kinds import VISUAL_CHECKS, VisualCheck
from fieldkit.programme.leak import STATES, Leak
from fieldkit.programme.plant import Plant, has_result
from fieldkit.programme.quality import Instruments
from fieldkit.programme.visual import found_something
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Facts, Records
from fieldkit.store.site import Site
from fieldkit.store.verify import need_sound_batches
from fieldkit.views import filtering
from fieldkit.views.calibrations import calibration_listing
from fieldkit.views.leaks import chosen_leaks, deadlines_text
from reports.document import Block, Bullets, Document, Heading, Pairs, Signatures, Text, Tiles

MAX_SHEETS = 200
_DAY_ROWS = 16
_ABOUT_A_COMPONENT = ("type", "service", "unit", "area", "line", "stream", "pid", "location", "size_in")


def _repair_sheet(site: Site, records: Records, leak: Leak, new_page: bool) -> Iterator[Block]:
    with site.records(only=[int(records.register.ids[leak.component])]) as own:
        latest = filtering.listing(own, READINGS).rows[-5:]
        component = own.register.component(0)
    yield Heading(f"{_('Repair sheet')}: {leak.tag}", new_page=new_page)
    state = f"{_(STATES[leak.state]).capitalize()}. {deadlines_text(leak)}"
    yield Text(state, "bad" if leak.late or leak.urgency else "good")
    pairs = [(_("Found"), show(leak.found)), (_("Why"), leak.reason)]
    for name in _ABOUT_A_COMPONENT:
        if value := getattr(component, name):
            pairs.append((COMPONENTS[name].title, show(COMPONENTS[name].word(value))))
    yield Pairs(pairs)
    if latest:
        yield grid(Listing(["time", "ppm", "sensory", "background", "technician", "note"], latest, READINGS))
    yield from pictures(site.media, stills(records, leak, any_time=True)[-2:], limit=2)
    yield Signatures([_("Started"), _("Finished"), _("Re-check")], [_("Action, or ppm"), _("Date and signature")])


def repair_sheets(site: Site, tags: list[str], unit: str | None = None) -> Document:
    """A page for each open leak of these tags. With no tags, for each one in the unit or the whole site."""
    with site.records(only=[site.census.holder(tag) for tag in tags] or None) as records, in_local_style(records):
        leaks, blocks = chosen_leaks(records, unit=unit), list[Block]()
        if not 0 < len(leaks) <= MAX_SHEETS:
            message = _("Open leaks here: {count}. Choose from 1 to {limit}, by tag or by unit.")
            raise FieldkitError(message.format(count=len(leaks), limit=MAX_SHEETS))
        for leak in leaks:
            blocks += _repair_sheet(site, records, leak, new_page=leak is not leaks[0])
        return document(records, _("Repair sheet"), show(records.today), blocks)


def fit_sheet(records: Records, fits: list[Fit]) -> Document:
    title = _("Unit-specific correlation")
    blocks: list[Block] = [Heading(title), *map(fit_plot, fits), Bullets([fit.warning for fit in fits if fit.warning])]
    return document(records, title, show(records.today), blocks)


def _day(records: Records, readings: Facts[Reading], day: date) -> Iterator[Block]:
    """`readings` are in order of time."""
    clock, leaking, read = records.clock, records.once(Plant).leaking(readings), has_result(readings)
    counts = {
        _("components"): len(np.unique(readings["component"][read])),
        _("readings"): int(read.sum()),
        _("leaking"): int(leaking.sum()),
        _("not read"): int((~read).sum()),
    }
    yield Tiles([(show(count), label) for label, count in counts.items()])
    units = sorted(set(records.register["unit"].take(readings["component"]).text()) - {""})
    instruments = sorted(set(readings.coded("instrument").words) - {""})
    yield Pairs(
        [
            (_("From"), show(clock.when(readings["time"][0]))),
            (_("To"), show(clock.when(readings["time"][-1]))),
            (_("Units"), show(units[:8])),
            (_("Instruments"), show(instruments)),
        ]
    )
    yield Heading(_("Calibrations"), 2)
    tests = [test for test in Instruments(records, day).tests if test.day == day and test.instrument in instruments]
    yield grid(calibration_listing(tests[-6:], clock)) if tests else Text(_("None."), "bad")
    yield Heading(_("Leaks, signs of one, and components not read"), 2)
    rows = [
        displayed_record(READINGS, reading, clock)
        for reading in readings.take(leaking | ~read | (readings["sensory"] != 0)).records()
    ]
    listing = Listing(["time", "tag", "ppm", "sensory", "reason"], rows, READINGS)
    if any(row["kg_h"] is not None for row in rows):
        listing.columns = [*listing.columns, "kg_h"]
    yield grid(listing, _DAY_ROWS) if rows else Text(_("None."))
    yield Text(_("And {count} more.").format(count=len(rows) - _DAY_ROWS) if len(rows) > _DAY_ROWS else "", "note")


def _discards(records: Records, technician: str, day: date) -> Iterator[Block]:
    own = [one for one in records.all(DISCARDS) if one.technician == technician and records.clock.day(one.time) == day]
    if own:
        yield Heading(_(DISCARDS.label), 2)
        rows = [displayed_record(DISCARDS, discard, records.clock) for discard in own]
        yield grid(Listing(["time", "tag", "ppm", "reason"], rows, DISCARDS))


def _visual_checks(records: Records, checks: Facts[VisualCheck]) -> Iterator[Block]:
    yield Heading(_(VISUAL_CHECKS.label), 2)
    found = sorted(checks.take(found_something(checks)).records(), key=lambda check: check.time)
    yield Text(_("Made: {count}. Not clear: {found}.").format(count=show(len(checks)), found=show(len(found))))
    if found:
        rows = [displayed_record(VISUAL_CHECKS, check, records.clock) for check in found]
        yield grid(Listing(["time", "tag", "seen", "sensor", "note"], rows, VISUAL_CHECKS))


def day_sheet(site: Site, technician: str, day: date | None) -> Document:
    with site.records() as records, in_local_style(records):
        day = day or records.today
        span = records.clock.start(day), records.clock.start(day + DAY)
        readings, checks = records.facts(READINGS, None, *span), records.facts(VISUAL_CHECKS, None, *span)
        readings = readings.take(readings.coded("technician").isin(technician))
        checks = checks.take(checks.coded("technician").isin(technician))
        if not len(readings) and not len(checks):
            message = _("{technician} has no reading on {day}. Check both.")
            raise FieldkitError(message.format(technician=technician, day=show(day)))
        shown = {batch_of(number) for number in (*readings["id"].tolist(), *checks["id"].tolist())}
        # A reading that has been deleted is in no shown batch, but was not entered before its day.
        need_sound_batches(site, shown.union(records.log.entered_since(records.clock.start(day))))
        readings = readings.take(np.argsort(readings["time"], kind="stable"))
        blocks: list[Block] = [Heading(f"{_('Day sheet')}: {technician}, {show(day)}")]
        blocks += _day(records, readings, day) if len(readings) else ()
        blocks += _visual_checks(records, checks) if len(checks) else ()
        blocks += _discards(records, technician, day)
        blocks.append(Signatures([_("Technician"), _("Checked by")], [_("Date and signature")]))
        return document(records, _("Day sheet"), show(day), blocks)
