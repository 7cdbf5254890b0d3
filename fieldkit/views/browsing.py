"""Stored records for a screen, fetched a page at a time so that their number costs nothing."""

from fieldkit.display.listing import Line, Listing, Paged
from fieldkit.display.values import displayed_record
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.store.record_ids import record_id
from fieldkit.store.records import Records


def browse(records: Records, kind: AnyKind) -> Listing:
    """A kind's records, paged from the store: facts with the last stored first, and register rows by their key."""
    stored, clock = records.pages.of_kind(kind), records.clock

    def page(start: int, stop: int) -> list[Row]:
        return [
            displayed_record(kind, record, clock) | {"id": record_id(kind, record.id)}
            for record in stored.read(start, stop)
        ]

    return Listing([item.name for item in kind.sheet_fields][:9], Paged(stored.count, page), kind)


def search_components(records: Records, text: str) -> Listing:
    """The components that have every word of the text in one field or another."""
    found = records.pages.components_with(text.lower().split())

    def page(start: int, stop: int) -> list[Row]:
        return [Line(component, COMPONENTS.values(component)) for component in found.read(start, stop)]

    return Listing(["tag", "type", "unit", "stream", "location", "removed"], Paged(found.count, page), COMPONENTS)
