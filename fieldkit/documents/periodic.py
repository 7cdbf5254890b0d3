"""The periodic report of the US rules, as a PDF or a workbook."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from gettext import gettext as _
from pathlib import Path

from fieldkit.documents.exporting import about, write_sheets
from fieldkit.documents.issuing import Issued
from fieldkit.documents.writing import document, grid, in_local_style, write
from fieldkit.errors import one_of
from fieldkit.i18n import show
from fieldkit.model.periods import Period
from fieldkit.programme.periodic.report import Periodic, periodic
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.verify import need_sound_records
from fieldkit.views.periodic import Part, heading, parts, unit_listing
from reports.document import Block, Bullets, Heading, Pairs, Signatures, Text
from reports.spreadsheets import Worksheet

_WORKBOOKS = (".xlsx", ".ods")
_ABOUT_A_DELAY = (
    "tag",
    "found",
    "delay_decided",
    "delay_ground",
    "delay_reason",
    "delay_approver",
    "delay_ends",
    "closed",
)


def _caveats() -> list[str]:
    return [
        _("No regulator or lawyer has reviewed this reading of the rules."),
        _("This is not the CEDRI template."),
    ]


def _part(part: Part) -> Iterator[Block]:
    yield Heading(f"{part.title} ({part.clause})" if part.clause else part.title, 2)
    listing = replace(part.listing, columns=_ABOUT_A_DELAY) if part.name == "delays" else part.listing.filled()
    yield grid(listing) if listing.rows else Text(_("None."))


def _blocks(result: Periodic) -> Iterator[Block]:
    yield Heading(_("Periodic report"))
    yield Pairs(heading(result))
    yield grid(unit_listing(result))
    yield Bullets([*result.notes, *_caveats()])
    yield Signatures([_("Prepared by"), _("For the operator")], [_("Name"), _("Date and signature")])
    for unit in dict.fromkeys(one.unit for one in result.units):
        yield Heading(f"{_('Unit')} {unit or '—'}", new_page=True)
        for part in parts(result, unit, every_unit=False):
            yield from _part(part)


def _sheets(records: Records, result: Periodic) -> Iterator[tuple[str, Worksheet]]:
    lines = [*heading(result), *((_("Note"), note) for note in (*result.notes, *_caveats()))]
    lines += [(part.title, part.clause) for part in parts(result) if part.clause]
    yield "heading", Worksheet(_("Periodic report"), [_("Name"), _("Value")], lines)
    yield "units", unit_listing(result).worksheet(_("Units"))
    for part in parts(result):
        yield part.name, part.listing.worksheet(part.title)
    yield "about", about(records)


def write_periodic(
    site: Site, path: Path, period: Period, unit: str | None = None, as_of: date | None = None
) -> tuple[Path, str | None]:
    """A period that has ended is reported as it stood on its last day."""
    is_workbook = one_of(path.suffix.lower(), (".pdf", ".html", *_WORKBOOKS)) in _WORKBOOKS
    need_sound_records(site)
    with site.settled(), site.records_for(period, as_of) as records, in_local_style(records):
        result, issued, advice = periodic(records, period, unit), Issued(site, records, period), None
        if is_workbook:
            write_sheets(path, _sheets(records, result))
        else:
            subtitle = f"{show(period.first)} – {show(period.last)}"
            made = document(records, _("Periodic report"), subtitle, list(_blocks(result)))
            path, advice = write(made, path)
    issued.record(path)
    return path, advice
