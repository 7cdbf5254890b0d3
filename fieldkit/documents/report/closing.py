"""Findings, assumptions, the programme's checklist, and what makes the report checkable."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, replace
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Finding
from fieldkit.display.listing import Listing
from fieldkit.documents.report.subject import MEASUREMENT, PRINTED_ROWS, Subject
from fieldkit.model.clock import have_time
from fieldkit.model.kinds import DOCUMENTS, ProgrammeDocument
from fieldkit.model.ldar_kinds import Reading
from fieldkit.programme.checklists import Checklist, checklist_of
from fieldkit.store.records import Facts, Records
from fieldkit.version import __version__
from fieldkit.views.findings import finding_listing
from reports.document import Block, Bullets, Heading, Pairs, Signatures, Text
from reports.spreadsheets import Worksheet, csv_cell

PRINTED_NOTES = 40
_ROWS_AT_ONCE = 50_000


def _cells(facts: Facts[Reading], name: str) -> list[str]:
    if facts.kind[name].is_text:
        return facts.coded(name).map(csv_cell, object).tolist()
    values, which = np.unique(facts[name], return_inverse=True)
    return np.array([csv_cell(facts.kind[name].load(value)) for value in values.tolist()], object)[which].tolist()


def _attach_data(subject: Subject) -> None:
    readings = subject.readings
    names = ["ppm", "over_range", "background", "sensory", "reason", "technician", "instrument", "campaign"]
    names += [name for name in MEASUREMENT if name in readings.columns]
    order = np.argsort(readings["time"], kind="stable")

    def rows() -> Iterator[tuple[object, ...]]:
        for start in range(0, len(order), _ROWS_AT_ONCE):
            some = readings.take(order[start : start + _ROWS_AT_ONCE])
            times = some["time"].astype(np.int64).astype("datetime64[s]").astype(str)
            days = subject.records.clock.days(some["time"]).astype("datetime64[D]").astype(str)
            columns = [_cells(some, "tag"), np.where(have_time(some["time"]), np.char.add(times, "Z"), days).tolist()]
            yield from zip(*columns, *(_cells(some, name) for name in names), strict=True)

    subject.attach(Worksheet("readings", ["tag", "time", *names], rows(), in_csv_form=True))
    figures = {"emissions": asdict(subject.total), "inventory": subject.inventory and asdict(subject.inventory)}
    subject.attachments["figures.json"] = json.dumps(figures, indent=1, ensure_ascii=False).encode()


def _some_of_each_first(findings: list[Finding]) -> list[Finding]:
    """Where the list is cut in print, one common code must not push the others out."""
    if len(findings) <= PRINTED_ROWS:
        return findings
    share = PRINTED_ROWS // len({finding.code for finding in findings})
    seen, first, rest = Counter[str](), list[Finding](), list[Finding]()
    for finding in findings:
        seen[finding.code] += 1
        (first if seen[finding.code] <= share else rest).append(finding)
    return first + rest


def _with_signer(finding: Finding) -> Finding:
    if not finding.signed_off:
        return finding
    return replace(finding, signed_off=f"{finding.signed_off} ({finding.signed_by})")


def _checklist(records: Records, checklist: Checklist) -> Listing:
    given, missing, rows = {found.item: found for found in records.all(DOCUMENTS)}, _("MISSING"), []
    for item, what in checklist.items.items():
        found = given.get(item, ProgrammeDocument(item=item))
        rows.append(
            {"item": item, "what": _(what), "reference": found.reference or missing, "role": found.role or missing}
        )
    return Listing(["item", "what", "reference", "role"], rows, DOCUMENTS, labels={"item": _("Item")})


def closing(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Findings"))
    listing = finding_listing([_with_signer(finding) for finding in _some_of_each_first(subject.findings)])
    listing.columns = ["severity", "code", "message", "tags", "signed_off"]
    yield from subject.table("findings", listing.filled())
    yield Heading(_("Assumptions and unconfirmed figures"))
    notes = subject.inventory.notes if subject.inventory else subject.total.notes
    yield Bullets(notes[:PRINTED_NOTES]) if notes else Text(_("None."))
    if len(notes) > PRINTED_NOTES:
        message = _("{shown} of {count} rows are printed. The attachment {file} has them all.")
        yield Text(message.format(shown=PRINTED_NOTES, count=len(notes), file="figures.json"), "note")
    checklists = {checklist_of(pack).source: checklist_of(pack) for _since, pack, _unit in subject.adopted}
    for number, checklist in enumerate(checklists.values(), 1):
        yield Heading(_("The programme's documents ({source})").format(source=_(checklist.source)))
        name = "documents" if number == 1 else f"documents-{number}"
        yield from subject.table(name, _checklist(subject.records, checklist))
    _attach_data(subject)
    yield Heading(_("Records and signatures"))
    yield Pairs(
        [
            (_("Digest of the records"), subject.records.digest),
            (_("Software"), f"fieldkit {__version__}"),
            (_("Attachments"), ", ".join(subject.attachments)),
        ]
    )
    yield Text(
        _(
            "`fieldkit verify` prints the same digest wherever the same records are held."
            " `fieldkit issued FILE` says whether a file is the report issued."
        ),
        "note",
    )
    yield Signatures([_("Prepared by"), _("Checked by"), _("For the operator")], [_("Name"), _("Date and signature")])
