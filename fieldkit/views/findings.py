"""Findings and field exceptions as lists, and signing them off."""

from gettext import gettext as _

from fieldkit.audit.finding import Finding
from fieldkit.audit.register import field_exceptions
from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError, one_of
from fieldkit.model.kinds import SIGNOFFS
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.office.components import add_component, need_reason
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def finding_listing(findings: list[Finding]) -> Listing:
    rows = [vars(f) | {"records": [f"{n >> 32}.{n & 0xFFFFFFFF}" for n in f.records[:100]]} for f in findings]
    return Listing(["id", "severity", "code", "message", "tags", "signed_off"], rows)


def exceptions(records: Records) -> Listing:
    rows = [row | {"time": records.clock.when(row["time"])} for row in field_exceptions(records)]
    return Listing(["id", "exception", "time", "tag", "unit", "location", "ppm", "leak"], rows)


def tag_untagged(site: Site, exception: str, values: dict[str, str]) -> None:
    """Add the component that a technician found. Its reading becomes the component's, so a leak gets its dates."""
    with site.transaction(), site.records() as records:
        open_ = {row["id"]: row for row in field_exceptions(records) if row["exception"] == "untagged"}
        seen = open_[one_of(exception, open_)]
        known = {name: seen[name] for name in ("unit", "location", "type") if seen[name]}
        tag = add_component(site, known | {"enrolled": records.clock.day(seen["time"]).isoformat()} | values)["tag"]
        if seen["ppm"] is not None:
            draft = Draft(site)
            draft.put(READINGS, [seen | {"tag": tag}])
            draft.save()
        sign_off(site, exception, f"→ {tag}")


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
