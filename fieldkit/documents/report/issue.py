"""Writing the report, and recording that it was issued."""

from datetime import date
from gettext import gettext as _
from pathlib import Path

from fieldkit.documents.issuing import Issued
from fieldkit.documents.report import closing, duties, emissions, monitoring, repairs, rules, summary
from fieldkit.documents.report.subject import Subject
from fieldkit.documents.writing import check_name, document, in_local_style, write
from fieldkit.errors import one_of
from fieldkit.i18n import show
from fieldkit.measures import following_site
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.model.periods import Period
from fieldkit.store.records import Records
from fieldkit.store.site import Progress, Site, no_progress
from fieldkit.store.verify import need_sound_records
from reports.document import Block, Document

_PARTS = (
    summary.summary,
    rules.rules,
    monitoring.census,
    duties.duties,
    monitoring.monitoring,
    repairs.repairs,
    repairs.instruments,
    emissions.emissions,
    emissions.whole_site,
    duties.restatements,
    closing.closing,
)


def campaign_period(records: Records, campaign: str) -> Period:
    readings = records.facts(READINGS, ["campaign"])
    names = readings.coded("campaign")
    times = readings["time"][names.isin(one_of(campaign, [word for word in names.words if word]))]
    return Period(records.clock.day(times.min()), records.clock.day(times.max()))


def _cover(records: Records) -> list[tuple[str, str]]:
    pairs = [
        (_("Operator"), records.settings.operator),
        (_("Permit"), records.settings.permit),
        (_("Municipality"), records.settings.municipality),
        (_("Position at"), show(records.today)),
        (_("Issued"), show(records.clock.day(records.now))),
    ]
    return [(name, value) for name, value in pairs if value]


def _report(subject: Subject, progress: Progress) -> Document:
    blocks: list[Block] = []
    for number, part in enumerate(_PARTS, 1):
        blocks += part(subject)
        progress(number)
    made = document(subject.records, _("LDAR report"), subject.title, blocks)
    made.cover, made.contents, made.attachments = _cover(subject.records), _("Contents"), subject.attachments
    return made


def write_report(
    site: Site,
    path: str | Path,
    period: Period | int,
    unit: str | None = None,
    campaign: str | None = None,
    method: str | None = None,
    as_of: date | None = None,
    progress: Progress = no_progress,
) -> tuple[Path, str | None]:
    """A period that has ended is reported as it stood on its last day."""
    path, period = Path(path), Period.of(period) if isinstance(period, int) else period
    check_name(path)
    need_sound_records(site)
    with (
        site.settled(),
        site.records_for(period, as_of) as records,
        following_site(site.units()),
        in_local_style(records),
    ):
        made = _report(Subject(records, site.media, period, unit=unit, campaign=campaign, method=method), progress)
        issued = Issued(site, records, period)
    del records  # drawing a large site's report needs the memory of all that was worked out
    path, advice = write(made, path)
    issued.record(path)
    return path, advice
