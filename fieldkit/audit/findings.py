"""Every finding, with the sign-offs that people have given."""

from fieldkit.audit.checks import every_finding
from fieldkit.audit.closed_years import restated
from fieldkit.audit.finding import CODES, SEVERITIES, Finding
from fieldkit.audit.scope import Scope
from fieldkit.model.kinds import SIGNOFFS
from fieldkit.model.periods import Period
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records


def audit(records: Records, period: Period | None = None, unit: str | None = None) -> list[Finding]:
    """Every finding, with the most severe first."""
    scope = Scope(records, period, unit)
    found = [*every_finding(scope), *restated(scope)]
    signoffs = {signoff.finding: signoff for signoff in records.all(SIGNOFFS)}
    for finding in found:
        if signoff := signoffs.get(finding.id):
            finding.signed_off = signoff.reason
            finding.signed_by = records.log.origin(batch_of(signoff.id)).author
    return sorted(found, key=lambda f: (list(SEVERITIES).index(f.severity), list(CODES).index(f.code), f.message))
