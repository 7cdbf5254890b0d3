"""Findings and field exceptions as lists, and signing them off."""

from gettext import gettext as _

from fieldkit.app.listing import Listing
from fieldkit.app.register import need_reason
from fieldkit.audit.finding import Finding
from fieldkit.audit.register import field_exceptions
from fieldkit.errors import FieldkitError
from fieldkit.model.kinds import SIGNOFFS
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def finding_listing(findings: list[Finding]) -> Listing:
    rows = [vars(f) | {"records": [f"{n >> 32}.{n & 0xFFFFFFFF}" for n in f.records[:100]]} for f in findings]
    return Listing(["id", "severity", "code", "message", "tags", "signed_off"], rows)


def exceptions(records: Records) -> Listing:
    rows = [row | {"time": records.clock.when(row["time"])} for row in field_exceptions(records)]
    return Listing(["id", "exception", "time", "tag", "unit", "location", "ppm"], rows)


def sign_off(site: Site, finding: str, reason: str) -> None:
    with site.transaction():
        draft = Draft(site)
        draft.put(SIGNOFFS, [{"finding": finding, "reason": need_reason(reason)}])
        draft.save()


def check_listed(site: Site, finding: str, findings: list[Finding]) -> None:
    with site.records() as records:
        listed = {row["id"] for row in field_exceptions(records)} | {item.id for item in findings}
    if finding not in listed:
        raise FieldkitError(
            _('There is no finding "{value}". Give an id from `fieldkit audit`, with the same --year.').format(
                value=finding
            )
        )
