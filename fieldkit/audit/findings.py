"""Every check, with the sign-offs that people have given."""

from fieldkit.audit import duties, instruments, register, work
from fieldkit.audit.finding import CODES, SEVERITIES, Finding
from fieldkit.audit.scope import Scope
from fieldkit.model.kinds import SIGNOFFS
from fieldkit.model.periods import Period
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records

_CHECKS = (
    duties.monitoring, duties.repairs, duties.imaging, instruments.calibration, instruments.drift,
    work.pace, work.values, work.few_leaks, register.consistency,
)  # fmt: skip


def audit(records: Records, period: Period | None = None, unit: str | None = None) -> list[Finding]:
    """Every finding, with the most severe first."""
    scope = Scope(records, period, unit)
    found = [finding for check in _CHECKS for finding in check(scope)]
    signoffs = {signoff.finding: signoff for signoff in records.all(SIGNOFFS)}
    for finding in found:
        if signoff := signoffs.get(finding.id):
            finding.signed_off = signoff.reason
            finding.signed_by = records.log.origin(batch_of(signoff.id)).author
    return sorted(found, key=lambda f: (list(SEVERITIES).index(f.severity), list(CODES).index(f.code), f.message))
