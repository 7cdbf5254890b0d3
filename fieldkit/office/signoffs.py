"""Settling findings and field exceptions: by a sign-off, or by registering the component that was found."""

from gettext import gettext as _

from fieldkit.audit.exceptions import FieldException, field_exceptions
from fieldkit.audit.finding import Finding
from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing.restating import close_year
from fieldkit.model.kinds import SIGNOFFS, Signoff
from fieldkit.model.ldar_kinds import READINGS, UNTAGGED, Reading, Untagged
from fieldkit.office.components import add_component
from fieldkit.office.reasons import need_reason
from fieldkit.programme.untagged import TAGGED_AS, records_of_its_leak, untagged_id
from fieldkit.store.changes import save
from fieldkit.store.peers import FIELD
from fieldkit.store.records import Records
from fieldkit.store.site import Site

_OF_A_READING = ("time", "ppm", "over_range", "technician", "instrument", "kg_h", "gas", "below_range", "vent")


def listed_as(site: Site, finding: str, findings: list[Finding]) -> Finding | FieldException:
    with site.records() as records:
        every: list[Finding | FieldException] = [*field_exceptions(records), *findings]
    listed = {item.id: item for item in every}
    if finding not in listed:
        message = _('There is no finding "{value}". Give an id from `fieldkit audit`, with the same --year.')
        raise FieldkitError(message.format(value=finding))
    return listed[finding]


def sign_off(site: Site, finding: str, reason: str) -> None:
    save(site, SIGNOFFS, Signoff(finding=finding, reason=need_reason(reason)))


def settle(site: Site, finding: Finding | FieldException, reason: str) -> None:
    """Signing off `restated` gives the reason for the year's new figures, which ends that finding."""
    if isinstance(finding, Finding) and finding.code == "restated":
        close_year(site, int(finding.group), restate=need_reason(reason))
    else:
        sign_off(site, finding.id, reason)


def component_values(records: Records, seen: Untagged) -> dict[str, str]:
    """The fields of a new component that the technician's record gives, as they would be typed."""
    values = {
        "unit": seen.unit,
        "location": seen.location,
        "type": seen.type,
        "enrolled": records.clock.day(records_of_its_leak(records, seen)[0].time).isoformat(),
    }
    return {name: value for name, value in values.items() if value}


def tag_untagged(site: Site, exception: str, values: dict[str, str]) -> None:
    """Add the component that a technician found. Its readings become the component's, so a leak gets its dates."""
    if site.peers.member(site.key.device).role == FIELD:
        raise FieldkitError(_("This is a field device. Do that on an office device."))
    with site.transaction(), site.records() as records:
        open_ = {item.id: item.untagged for item in field_exceptions(records) if item.untagged}
        seen = open_[one_of(exception, open_)]
        tag = add_component(site, component_values(records, seen) | values).tag
        for record in records_of_its_leak(records, seen):
            if record.ppm is not None or record.kg_h is not None:
                shared = {name: value for name, value in UNTAGGED.values(record).items() if name in _OF_A_READING}
                save(site, READINGS, Reading(tag=tag, **shared))
            sign_off(site, untagged_id(record), TAGGED_AS + tag)
