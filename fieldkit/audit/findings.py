"""Every check, with the sign-offs that people have given."""

from fieldkit.audit import duties, instruments, register, work
from fieldkit.audit.finding import CODES, SEVERITIES, Finding
from fieldkit.audit.scope import Scope
from fieldkit.model.periods import Period
from fieldkit.store.records import Records

_CHECKS = (
    duties.monitoring, duties.repairs, duties.imaging, instruments.calibration, instruments.drift,
    work.pace, work.values, work.few_leaks, register.consistency,
)  # fmt: skip


def audit(records: Records, period: Period | None = None, unit: str | None = None) -> list[Finding]:
    """The gravest first."""
    scope = Scope(records, period, unit)
    found = [finding for check in _CHECKS for finding in check(scope)]
    sql = "SELECT finding, reason, author FROM now_signoffs s JOIN batch ON batch.id = s.id >> 32"
    signed = {row[0]: row[1:] for row in records.conn.execute(sql)}
    for finding in found:
        finding.signed_off, finding.signed_by = signed.get(finding.id, (None, None))
    return sorted(found, key=lambda f: (list(SEVERITIES).index(f.severity), list(CODES).index(f.code), f.message))
