"""The imports so far."""

from fieldkit.display.listing import Line, Listing
from fieldkit.model.kinds import FILES
from fieldkit.store.site import Site


def import_listing(site: Site) -> Listing:
    with site.records() as records:
        rows = [
            Line(
                item,
                {
                    "batch": item.batch[:12],
                    "file": item.file,
                    "entered": records.clock.local(item.entered),
                    "author": item.author,
                    "state": item.state,
                    "records": sum(count for kind, count in item.counts.items() if kind != FILES.name),
                },
            )
            for item in records.log.imports()
        ]
    return Listing(["batch", "file", "records", "entered", "author", "state"], rows)
