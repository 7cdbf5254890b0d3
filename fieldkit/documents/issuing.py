"""Recording that a report was issued, and from which records."""

import json
from pathlib import Path

from fieldkit.model.kinds import REPORTS, IssuedReport
from fieldkit.model.periods import Period
from fieldkit.store.changes import save
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from sync.files import file_hash


class Issued:
    """Make it within the view that the report is drawn from, and `record` it once that view has ended."""

    def __init__(self, site: Site, records: Records, period: Period) -> None:
        self._site, self._period, self._time = site, period, float(int(records.now))
        self._digest, self._heads = records.digest, [head.batch for head in site.chain.heads()]

    def record(self, path: Path) -> None:
        issued = IssuedReport(
            file=file_hash(path),
            name=path.name,
            time=self._time,
            first=self._period.first.isoformat(),
            last=self._period.last.isoformat(),
            digest=self._digest,
            heads=json.dumps(self._heads),
        )
        save(self._site, REPORTS, issued)
