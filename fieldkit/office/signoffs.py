"""Settling findings and field exceptions: by a sign-off, or by registering the component that was found."""

from gettext import gettext as _

from fieldkit.audit.exceptions import field_exceptions
from fieldkit.audit.finding import Finding
from fieldkit.errors import FieldkitError, one_of
from fieldkit.model.clock import Clock
from fieldkit.model.kinds import SIGNOFFS, Signoff
from fieldkit.model.ldar_kinds import READINGS, Reading, Untagged
from fieldkit.office.components import add_component
from fieldkit.office.reasons import need_reason
from fieldkit.store.changes import save
from fieldkit.store.site import Site


def check_listed(site: Site, finding: str, findings: list[Finding]) -> None:
    with site.records() as records:
        listed = {item.id for item in field_exceptions(records)} | {item.id for item in findings}
    if finding not in listed:
        message = _('There is no finding "{value}". Give an id from `fieldkit audit`, with the same --year.')
        raise FieldkitError(message.format(value=finding))


def sign_off(site: Site, finding: str, reason: str) -> None:
    save(site, SIGNOFFS, Signoff(finding=finding, reason=need_reason(reason)))


def component_values(seen: Untagged, clock: Clock) -> dict[str, str]:
    """The fields of a new component that the technician's record gives, as they would be typed."""
    values = {
        "unit": seen.unit,
        "location": seen.location,
        "type": seen.type,
        "enrolled": clock.day(seen.time).isoformat(),
    }
    return {name: value for name, value in values.items() if value}


def tag_untagged(site: Site, exception: str, values: dict[str, str]) -> None:
    """Add the component that a technician found. Its reading becomes the component's, so a leak gets its dates."""
    with site.transaction(), site.records() as records:
        open_ = {item.id: item.untagged for item in field_exceptions(records) if item.untagged}
        seen = open_[one_of(exception, open_)]
        tag = add_component(site, component_values(seen, records.clock) | values).tag
        if seen.ppm is not None:
            reading = Reading(
                tag=tag,
                time=seen.time,
                ppm=seen.ppm,
                over_range=seen.over_range,
                technician=seen.technician,
                instrument=seen.instrument,
            )
            save(site, READINGS, reading)
        sign_off(site, exception, f"→ {tag}")
