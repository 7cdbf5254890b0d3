"""What a report is about, and the figures that several of its parts share."""

import io
import zipfile
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from gettext import gettext as _

from fieldkit.audit.finding import Finding
from fieldkit.audit.findings import audit
from fieldkit.display.listing import Listing
from fieldkit.documents.writing import grid
from fieldkit.emissions.ledger import Ledger, ledger
from fieldkit.emissions.result import Emissions
from fieldkit.emissions.totals import totals
from fieldkit.i18n import show
from fieldkit.inventory.whole import Inventory, site_inventory
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.periods import Period
from fieldkit.programme.duties import Duties, duties
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import Rules
from fieldkit.store.media import Media
from fieldkit.store.records import Facts, Records
from reports.document import Block, Text
from reports.spreadsheets import Worksheet, write_csv

PRINTED_ROWS = 60
MEASUREMENT = ("kg_h", "gas", "below_range", "vent")  # attached only where a site has any
ZIPPED_OVER = 1 << 20


@dataclass
class Subject:
    records: Records
    media: Media
    period: Period
    unit: str | None = None
    campaign: str | None = None
    method: str | None = None
    attachments: dict[str, bytes] = field(default_factory=dict)

    @property
    def title(self) -> str:
        unit = self.unit and _("unit {unit}").format(unit=self.unit)
        return " · ".join(filter(None, (self.campaign, str(self.period), unit)))

    @property
    def with_year_before(self) -> Period:
        """A report prints the year before beside its own, so it says when either has been restated."""
        return Period(date(self.period.first.year - 1, 1, 1), self.period.last)

    @cached_property
    def adopted(self) -> list[tuple[date, Rules, str]]:
        """The packs that held in the period for the site, or for its unit: each with its day, and its unit if any."""
        book, period = self.records.once(Plant).rules, self.period
        found = []
        for unit in [self.unit] if self.unit else ["", *book.of_units]:
            own = book.of_units.get(unit, [])
            for day in [period.first, *(day for day in book.changes_of(unit) if day in period)]:
                pack = book.as_adopted(day, unit)
                held = [item for item in (*book.of_site, *own) if item.rules is pack and item.since <= day]
                since, whose = (held[-1].since, held[-1].unit) if held else (date.min, "")
                found.append((since, pack, whose))
        return [item for place, item in enumerate(found) if item not in found[:place]]

    @property
    def is_us(self) -> bool:
        return all(pack.is_us for _since, pack, _unit in self.adopted)

    @cached_property
    def chosen(self) -> Array:
        """A mask of states."""
        return self.records.states.in_unit(self.unit)

    @cached_property
    def present(self) -> Array:
        """The components that were in the plant in the period, each in the unit that it had at the end."""
        register = self.records.register
        return register.in_unit(self.unit) & register.present(self.period.first, self.period.last)

    @cached_property
    def duties(self) -> Duties:
        return self.records.once(duties)

    @cached_property
    def owed(self) -> Array:
        """A mask of the duties that fell due in the period."""
        return self.duties.chosen(self.period, self.unit)

    @cached_property
    def readings(self) -> Facts[Reading]:
        clock = self.records.clock
        fields = ["ppm", "over_range", "sensory", "reason", "background", "technician", "instrument", "campaign"]
        if any(len(self.records.ids_giving(READINGS, name)) for name in MEASUREMENT):
            fields += MEASUREMENT
        start, end = clock.start(self.period.first), clock.start(self.period.last + DAY)
        found = self.records.facts(READINGS, fields, start, end)
        keep = self.chosen[self.records.once(Plant).states_of(found)]
        if self.campaign:
            keep &= found.coded("campaign").isin(self.campaign)
        return found if keep.all() else found.take(keep)

    @cached_property
    def leaks(self) -> list[Leak]:
        """The leaks that were open at any time in the period."""
        return [
            leak
            for leak in self.records.once(schedule).leaks
            if self.chosen[leak.state_found] and leak.found <= self.period.last
            if leak.closed is None or leak.closed >= self.period.first
        ]

    @cached_property
    def findings(self) -> list[Finding]:
        return audit(self.records, self.period, self.unit)

    @cached_property
    def book(self) -> Ledger:
        return ledger(self.records, self.period, self.method)

    def emissions(self, *by: str) -> Emissions:
        return totals(self.book, by, self.unit)

    @cached_property
    def total(self) -> Emissions:
        return self.emissions()

    @cached_property
    def inventory(self) -> Inventory | None:
        """The VOC inventory exists only for a whole year of the whole site."""
        whole = self.period == Period.around(self.period.first, "annual") and not self.unit
        return site_inventory(self.records, self.period.first.year, self.method) if whole else None

    def attach(self, sheet: Worksheet) -> str:
        """Attach a file and return its name. A large one is zipped: the PDF's compression takes a second a megabyte."""
        with io.TextIOWrapper(io.BytesIO(), "utf-8", newline="") as file:
            write_csv(file, sheet)
            file.flush()
            name, content = f"{sheet.name}.csv", file.buffer.getvalue()
        if len(content) > ZIPPED_OVER:
            with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive:
                archive.writestr(name, content)
            name, content = f"{name}.zip", packed.getvalue()
        self.attachments[name] = content
        return name

    def table(self, name: str, listing: Listing, limit: int = PRINTED_ROWS, total: bool = False) -> list[Block]:
        """A table that is printed up to the row limit, and attached whole."""
        count = len(listing.rows)
        if not count:
            return [Text(_("None."))]
        file = self.attach(listing.worksheet(name, for_people=False))
        blocks: list[Block] = [grid(listing, limit, total and count <= limit)]
        if count > limit:
            message = _("{shown} of {count} rows are printed. The attachment {file} has them all.")
            blocks.append(Text(message.format(shown=limit, count=show(count), file=file), "note"))
        return blocks
