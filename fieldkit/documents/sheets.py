"""One-page sheets: a leak's, for maintenance; and a day's, for its technician to sign."""

from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Listing
from fieldkit.documents.report.emissions import fit_plot
from fieldkit.documents.report.issue import document
from fieldkit.documents.report.repairs import pictures, stills
from fieldkit.documents.report.subject import grid
from fieldkit.emissions.fit import Fit
from fieldkit.errors import FieldkitError
from fieldkit.field.calibrating import test_listing
from fieldkit.i18n import show
from fieldkit.model.clock import DAY
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS
from fieldkit.programme.leak import STATES
from fieldkit.programme.plant import Plant, has_result
from fieldkit.programme.quality import Instruments
from fieldkit.store.records import Records, holder
from fieldkit.store.site import Site
from fieldkit.views import queries, schedules
from reports.document import Block, Bullets, Document, Heading, Pairs, Signatures, Text, Tiles

MAX_SHEETS = 200
_DAY_ROWS = 16


def repair_sheets(site: Site, tags: list[str], unit: str | None = None) -> Document:
    """A page for each open leak of these tags; with none, of the unit or the site."""
    with site.records(only=[holder(site.conn, tag) for tag in tags] or None) as records:
        leaks, blocks = schedules.chosen_leaks(records, unit=unit), list[Block]()
        if not 0 < len(leaks) <= MAX_SHEETS:
            raise FieldkitError(
                _("Open leaks here: {count}. Choose from 1 to {limit}, by tag or by unit.").format(
                    count=len(leaks), limit=MAX_SHEETS
                )
            )
        for leak in leaks:
            with site.records(only=[int(records.register.ids[leak.component])]) as own:
                readings = queries.listing(own, READINGS)
                readings = Listing(
                    ["time", "ppm", "sensory", "background", "technician", "note"], readings.rows[-5:], READINGS
                )
                row = own.register.rows(np.zeros(1, int))[0]
            shown = ("type", "service", "unit", "area", "line", "stream", "pid", "location", "size_in")
            blocks += [
                Heading(f"{_('Repair sheet')}: {leak.tag}", new_page=bool(blocks)),
                Text(
                    f"{_(STATES[leak.state]).capitalize()}. {schedules.deadlines_text(leak)}",
                    "bad" if leak.late or leak.urgency else "good",
                ),
                Pairs(
                    [(_("Found"), show(leak.found)), (_("Why"), leak.reason)]
                    + [(COMPONENTS[n].title, show(COMPONENTS[n].word(row[n]))) for n in shown if row[n]]
                ),
                *([grid(readings)] if readings.rows else []),
                *pictures(site.media, stills(records, leak, any_time=True)[-2:], 2),
                Signatures(
                    [_("Started"), _("Finished"), _("Re-check")], [_("Action, or ppm"), _("Date and signature")]
                ),
            ]
        return document(records, _("Repair sheet"), show(records.today), blocks)


def fit_sheet(records: Records, fits: list[Fit]) -> Document:
    title = _("Unit-specific correlation")
    blocks: list[Block] = [Heading(title), *map(fit_plot, fits), Bullets([fit.warning for fit in fits if fit.warning])]
    return document(records, title, show(records.today), blocks)


def day_sheet(site: Site, technician: str, day: date | None) -> Document:
    with site.records() as records:
        day, clock = day or records.today, records.clock
        facts = records.facts(READINGS, None, clock.start(day), clock.start(day + DAY))
        facts = facts.take(facts.coded("technician").isin(technician))
        if not len(facts):
            raise FieldkitError(
                _("{technician} has no reading on {day}. Check both.").format(technician=technician, day=show(day))
            )
        facts = facts.take(np.argsort(facts["time"], kind="stable"))
        leaking, read = records.once(Plant).leaking(facts), has_result(facts)
        rows = [row | {"time": clock.when(row["time"])} for row in facts.take(leaking | ~read).rows()]
        instruments = sorted(set(facts.coded("instrument").words) - {""})
        tests = [test for test in Instruments(records, day).tests if test.day == day and test.instrument in instruments]
        counts = {
            _("components"): len(np.unique(facts["component"][read])),
            _("readings"): read.sum(),
            _("leaking"): leaking.sum(),
            _("not read"): (~read).sum(),
        }
        units = sorted(set(records.register["unit"].take(facts["component"]).text()) - {""})
        blocks: list[Block] = [
            Heading(f"{_('Day sheet')}: {technician}, {show(day)}"),
            Tiles([(show(int(count)), label) for label, count in counts.items()]),
            Pairs(
                [
                    (_("From"), show(clock.when(facts["time"][0]))),
                    (_("To"), show(clock.when(facts["time"][-1]))),
                    (_("Units"), show(units[:8])),
                    (_("Instruments"), show(instruments)),
                ]
            ),
            Heading(_("Calibrations"), 2),
            grid(test_listing(tests[-6:], records)) if tests else Text(_("None."), "bad"),
            Heading(_("Leaks, and components not read"), 2),
            grid(Listing(["time", "tag", "ppm", "sensory", "reason"], rows, READINGS), _DAY_ROWS)
            if rows
            else Text(_("None.")),
            Text(_("And {count} more.").format(count=len(rows) - _DAY_ROWS) if len(rows) > _DAY_ROWS else "", "note"),
            Signatures([_("Technician"), _("Checked by")], [_("Date and signature")]),
        ]
        return document(records, _("Day sheet"), show(day), blocks)
