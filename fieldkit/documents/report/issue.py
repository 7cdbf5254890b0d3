"""Writing a report, recording that it was issued, and saying later what has changed since."""

import json
from datetime import date
from gettext import gettext as _
from pathlib import Path

from fieldkit.display.listing import Listing, displayed
from fieldkit.documents.report import closing, monitoring, repairs
from fieldkit.documents.report import emissions as masses
from fieldkit.documents.report import summary as front
from fieldkit.documents.report.subject import Subject
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import language, show
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Row
from fieldkit.model.kinds import EDITS, KINDS, REPORTS
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.model.periods import Period
from fieldkit.store import chain
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Progress, Site, no_progress
from fieldkit.store.tables import id_ranges, select, to_text
from reports import render
from reports.document import Block, Document
from reports.errors import NoPango
from sync.files import atomic, file_hash

_PARTS = (
    front.summary, front.rules, monitoring.census, monitoring.monitoring, repairs.repairs, repairs.instruments,
    masses.emissions, masses.whole_site, closing.closing,
)  # fmt: skip
_NO_BEARING = ("files", "reports", "routes", "devices", "mappings")


def document(records: Records, title: str, subtitle: str, blocks: list[Block]) -> Document:
    footer = f"{_('Digest of the records')}: {records.digest}"
    return Document(title, records.settings.name, language(), footer, (_("Page"), _("of")), blocks, subtitle)


def check_name(path: Path) -> None:
    one_of(path.suffix.lower(), (".pdf", ".html"))


def write(made: Document, path: Path) -> tuple[Path, str | None]:
    """Without Pango it is written as HTML. Returns the file, and in that case how to get the PDF."""
    check_name(path)
    advice = None
    try:
        content = render.pdf(made) if path.suffix.lower() == ".pdf" else render.html(made).encode()
    except NoPango as error:
        path, content, advice = path.with_suffix(".html"), render.html(made).encode(), str(error)
    with atomic(path) as draft:
        draft.write_bytes(content)
    return path, advice


def campaign_period(records: Records, campaign: str) -> Period:
    readings = records.facts(READINGS, ["campaign"])
    names = readings.coded("campaign")
    times = readings["time"][names.isin(one_of(campaign, [word for word in names.words if word]))]
    return Period(records.clock.day(times.min()), records.clock.day(times.max()))


def write_report(
    site: Site, path: str | Path, period: Period | int, unit: str | None = None, campaign: str | None = None,
    method: str | None = None, as_of: date | None = None, progress: Progress = no_progress,
) -> tuple[Path, str | None]:  # fmt: skip
    """A period that has ended is reported as it stood on its last day."""
    path, period = Path(path), Period.of(period) if isinstance(period, int) else period
    check_name(path)
    with site.records_for(period, as_of) as records:
        subject, blocks = Subject(records, site.media, period, unit, campaign, method), list[Block]()
        for number, part in enumerate(_PARTS, 1):
            blocks += part(subject)
            progress(number)
        made, settings = document(records, _("LDAR report"), subject.title, blocks), records.settings
        cover = [
            (_("Operator"), settings.operator),
            (_("Permit"), settings.permit),
            (_("Municipality"), settings.municipality),
        ]
        cover += [(_("Position at"), show(records.today)), (_("Issued"), show(records.clock.day(records.now)))]
        made.cover, made.contents, made.attachments = (
            [pair for pair in cover if pair[1]],
            _("Contents"),
            subject.attachments,
        )
        issued = {
            "first": period.first.isoformat(),
            "last": period.last.isoformat(),
            "digest": records.digest,
            "time": float(int(records.now)),
        }
        issued["heads"] = json.dumps([head.batch for head in chain.heads(site.conn)])
    del subject, records
    path, advice = write(made, path)
    with site.transaction():
        draft = Draft(site)
        draft.put(REPORTS, [{"file": file_hash(path), "name": path.name, **issued}])
        draft.save()
    return path, advice


def issued(records: Records) -> Listing:
    rows = sorted(records.rows(REPORTS), key=lambda row: row["time"])
    return Listing(
        ["time", "name", "first", "last", "digest"], [displayed(REPORTS, row, records.clock) for row in rows], REPORTS
    )


def changed_since(records: Records, path: Path) -> tuple[Row, Listing]:
    """The record of this file's issue, and the records that have come since and bear on its period."""
    found = records.rows(REPORTS, "file = ?", file_hash(path))
    if not found:
        raise FieldkitError(
            _("{file} is not a report that this site issued, or it has been altered.").format(file=path.name)
        )
    report, conn, rows = found[0], records.conn, []
    batches = chain.beyond(conn, chain.coverage(conn, json.loads(report["heads"])))
    end = records.clock.start(date.fromisoformat(report["last"]) + DAY)
    for kind in (KINDS[name] for name in sorted(chain.record_count(conn, batches)) if name not in _NO_BEARING):
        for ids in id_ranges(batches):
            for row in kind.rows(to_text(conn, kind, select(conn, kind, "id BETWEEN ? AND ?", ids))):
                # What came before the period counts too: its last reading carries into it.
                time = row.get("time") or row.get("started") or row.get("start")
                if (
                    (time or 0) < end
                    and (row.get("nth") or 0) >= 0
                    and not (kind is EDITS and row["kind"] in _NO_BEARING)
                ):
                    name = (
                        row.get("subject")
                        or row.get("tag")
                        or row.get(kind.subject)
                        or row["entity"].removesuffix("#0")[:40]
                    )
                    what = _("changed") if kind is EDITS else _("added")
                    when = time and records.clock.when(time)
                    rows.append(
                        {
                            "kind": row["kind"] if kind is EDITS else kind.name,
                            "what": what,
                            "name": name,
                            "time": when,
                            "reason": row.get("reason"),
                        }
                    )
    return displayed(REPORTS, report, records.clock), Listing(["kind", "what", "name", "time", "reason"], rows)
