"""Where two devices disagree, with who entered each value."""

from fieldkit.display.listing import Listing
from fieldkit.display.values import version_text
from fieldkit.i18n import show
from fieldkit.model.columns import Row
from fieldkit.store.conflicts import Conflict
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.versions import Version


def _option(records: Records, conflict: Conflict, version: Version) -> Row:
    origin = records.log.origin(version.batch)
    return {
        "value": version_text(conflict.kind, conflict.field, version.value, records.clock),
        "author": origin.author,
        "device": origin.device,
        "entered": records.clock.local(origin.entered),
    }


def _line(records: Records, conflict: Conflict) -> Row:
    options = [_option(records, conflict, version) for version in conflict.versions]
    told = [
        f"{number}: {option['value']} ({option['author']}, {option['device']}, {show(option['entered'])})"
        for number, option in enumerate(options, 1)
    ]
    return {
        "id": conflict.id,
        "kind": conflict.kind.name,
        "tag": conflict.subject,
        "field": conflict.field,
        "values": "; ".join(told),
        "options": options,
    }


def conflict_listing(site: Site) -> Listing:
    with site.records() as records:
        rows = [_line(records, conflict) for conflict in records.conflicts()]
    return Listing(["id", "kind", "tag", "field", "values"], rows)
