"""What became of a component that a technician found with no tag."""

import hashlib
from datetime import date

import numpy as np

from fieldkit.model.columns import texts
from fieldkit.model.kinds import SIGNOFFS
from fieldkit.model.ldar_kinds import COMPONENTS, Untagged
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records

UNTAGGED_COMPONENT = "untagged"
TAGGED_AS = "→ "  # the sign-off of one that has been registered is this, and then its tag


def exception_id(exception: str, time: float, tag: str | None, ppm: float | None, location: str | None) -> str:
    """Sign-offs are stored under it, so how it is made must never change."""
    return hashlib.sha256(repr([exception, time, tag, ppm, tag or location]).encode()).hexdigest()[:8]


def untagged_id(seen: Untagged) -> str:
    return exception_id(UNTAGGED_COMPONENT, seen.time, None, seen.ppm, seen.location)


def settled_at(records: Records, seen: Untagged) -> float:
    """When the component that it became was enrolled; else when it was signed off; else never."""
    signoffs = records.all(SIGNOFFS, finding=untagged_id(seen))
    if not signoffs:
        return np.inf
    reason = signoffs[0].reason
    if reason.startswith(TAGGED_AS):
        (entity,) = records.census.entities_at(texts([reason.removeprefix(TAGGED_AS)]), np.array([seen.time]))
        for component in records.all(COMPONENTS, entity=entity):
            return records.clock.start(date.fromisoformat(component.enrolled)) if component.enrolled else -np.inf
    return records.log.origin(batch_of(signoffs[0].id)).entered
