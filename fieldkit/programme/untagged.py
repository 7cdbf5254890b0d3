"""Components that a technician found with no tag: which records are of one, and what became of it."""

import hashlib
from collections import defaultdict
from datetime import date
from itertools import groupby

import numpy as np

from fieldkit.model.columns import texts
from fieldkit.model.kinds import SIGNOFFS
from fieldkit.model.ldar_kinds import COMPONENTS, UNTAGGED, Component, Untagged
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records

UNTAGGED_COMPONENT = "untagged"
TAGGED_AS = "→ "  # the sign-off of one that has been registered is this, and then its tag
Visit = list[Untagged]  # the records of one place and one day


def exception_id(exception: str, time: float, tag: str | None, ppm: float | None, location: str | None) -> str:
    """Sign-offs are stored under it, so how it is made must never change."""
    return hashlib.sha256(repr([exception, time, tag, ppm, tag or location]).encode()).hexdigest()[:8]


def untagged_id(seen: Untagged) -> str:
    return exception_id(UNTAGGED_COMPONENT, seen.time, None, seen.ppm, seen.location)


def places(records: Records) -> list[list[Visit]]:
    """Each place's visits, in order. A place is a unit and a location; and a type, where its records give several."""
    by_location, found = defaultdict(list), []
    for seen in records.all(UNTAGGED):
        by_location[seen.unit, seen.location.casefold()].append(seen)
    for own in by_location.values():
        has_several, by_type = len({seen.type for seen in own} - {None}) > 1, defaultdict(list)
        for seen in own:
            by_type[seen.type if has_several else None].append(seen)
        for rows in by_type.values():
            found.append([list(visit) for _day, visit in groupby(rows, lambda seen: records.clock.day(seen.time))])
    return found


def measurements(records: Records, visit: Visit) -> Visit:
    """Rows of one sheet are so many leaks. A later sheet or entry gives the same ones again, and replaces them."""
    measured = [seen for seen in visit if seen.kg_h is not None]
    origins = [records.log.origin(batch_of(seen.id)) for seen in measured]
    order = [(origin.clock, origin.entered, origin.device) for origin in origins]
    return [seen for seen, place in zip(measured, order, strict=True) if place == max(order)]


def registered_as(records: Records, seen: Untagged) -> Component | None:
    for signoff in records.all(SIGNOFFS, finding=untagged_id(seen)):
        if signoff.reason.startswith(TAGGED_AS):
            tags = texts([signoff.reason.removeprefix(TAGGED_AS)])
            (entity,) = records.census.entities_at(tags, np.array([seen.time]))
            return next(iter(records.all(COMPONENTS, entity=entity)), None)
    return None


def settled_at(records: Records, seen: Untagged) -> float:
    """When the component that it became was enrolled; else when it was signed off; else never."""
    if component := registered_as(records, seen):
        return records.clock.start(date.fromisoformat(component.enrolled)) if component.enrolled else -np.inf
    signoffs = records.all(SIGNOFFS, finding=untagged_id(seen))
    return records.log.origin(batch_of(signoffs[0].id)).entered if signoffs else np.inf
