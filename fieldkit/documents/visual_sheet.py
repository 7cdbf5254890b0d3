"""A sheet for a visual round: to fill in by hand, or in a spreadsheet that is then imported."""

from gettext import gettext as _
from pathlib import Path

from fieldkit.documents.exporting import write_sheet
from fieldkit.documents.writing import document, in_local_style, write
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import show
from fieldkit.model.fields import TYPES
from fieldkit.model.visual_kinds import VISUAL_CHECKS
from fieldkit.programme.duty import SENSOR, VISUAL
from fieldkit.programme.visual_due import checks_of
from fieldkit.store.records import Records
from fieldkit.views.visual import stops
from reports.document import Block, Grid, Heading, Signatures, Text
from reports.spreadsheets import Worksheet

_SPACE = "\N{NO-BREAK SPACE}"


def _boxes(field: str, *words: str) -> str:
    return " ".join(f"[{_SPACE * 3}]{_SPACE}{VISUAL_CHECKS[field].word(word)}{_SPACE * 2}" for word in words)


def write_visual_sheet(records: Records, path: Path, route: str | None, unit: str | None) -> tuple[Path, str | None]:
    is_printed = one_of(path.suffix.lower(), (".pdf", ".html", ".xlsx", ".ods", ".csv")) in (".pdf", ".html")
    if not (chosen := stops(records, route, unit)):
        raise FieldkitError(_("No component here has visual duties. `fieldkit rules` shows who owes them."))
    if not is_printed:
        if path.exists():  # it may have been filled in
            raise FieldkitError(_("{file} exists already. Choose another name.").format(file=path))
        headings = ["tag", "location", "date", "seen", "sensor", "technician", "note"]
        rows = [[one.tag, one.location, *[None] * (len(headings) - 2)] for _place, one in chosen]
        write_sheet(path, Worksheet(_(VISUAL_CHECKS.label), headings, rows))
        return path, None
    lines = []
    for place, one in chosen:
        duties = records.once(checks_of).get(place, [VISUAL])
        look = _boxes("seen", "clear", "dripping") if VISUAL in duties else ""
        sensor = _boxes("sensor", "normal", "tripped") if SENSOR in duties else ""
        lines.append([one.tag, _(TYPES[one.type]), one.location or "", look, sensor])
    headings = [_("Tag"), _("Type"), _("Location"), _("Seen"), _("Seal sensor")]
    blocks: list[Block] = [
        Heading(": ".join(filter(None, (_("Visual round"), route or unit)))),
        Text(f"{_('Dripping includes spray, mist, cloud and ice')}.", "note"),
        Grid(headings, lines, [False] * len(headings)),
        Signatures([_("Technician")], [_("Name"), _("Date and signature")]),
    ]
    with in_local_style(records):
        return write(document(records, _("Visual round"), show(records.today), blocks), path)
