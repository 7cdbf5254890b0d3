"""Findings and field exceptions as lists."""

from fieldkit.audit.exceptions import FieldException, field_exceptions
from fieldkit.audit.finding import Finding
from fieldkit.display.listing import Line, Listing
from fieldkit.model.clock import Clock
from fieldkit.store.record_ids import place_text
from fieldkit.store.records import Records

_RECORDS_NAMED = 100


def finding_listing(findings: list[Finding]) -> Listing:
    rows = [
        Line(finding, vars(finding) | {"records": [place_text(number) for number in finding.records[:_RECORDS_NAMED]]})
        for finding in findings
    ]
    return Listing(["id", "severity", "code", "message", "tags", "signed_off"], rows)


def _exception_line(item: FieldException, clock: Clock) -> Line:
    seen, time = item.untagged, clock.when(item.time)
    # Scripts may read the CSV by position, and the two sorts have their first columns in different orders.
    first = {"tag": None, "time": time} if seen else {"time": time, "tag": item.tag}
    cells = {
        "exception": item.exception,
        **first,
        "unit": item.unit,
        "location": item.location,
        "type": seen.type if seen else None,
        "ppm": seen.ppm if seen else None,
        "over_range": seen.over_range if seen else None,
        "leak": item.leak,
        "technician": seen.technician if seen else None,
        "instrument": seen.instrument if seen else None,
        "id": item.id,
        "kg_h": seen.kg_h if seen else None,
        "vent": seen.vent if seen else None,
    }
    return Line(item, cells)


def exceptions(records: Records) -> Listing:
    rows = [_exception_line(item, records.clock) for item in field_exceptions(records)]
    return Listing(["id", "exception", "time", "tag", "unit", "location", "ppm", "kg_h", "leak"], rows)
