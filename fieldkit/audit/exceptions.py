"""What comes back from the field for the office to settle: components not found, with no tag, or not registered."""

from collections.abc import Iterator
from dataclasses import dataclass

from fieldkit.model.clock import time_order
from fieldkit.model.columns import ends
from fieldkit.model.kinds import SIGNOFFS
from fieldkit.model.ldar_kinds import UNTAGGED, Untagged
from fieldkit.model.record import known
from fieldkit.programme.plant import Plant
from fieldkit.programme.untagged import UNTAGGED_COMPONENT, exception_id, untagged_id
from fieldkit.programme.visits import attempts
from fieldkit.store.records import Records


@dataclass(frozen=True, kw_only=True)
class FieldException:
    exception: str  # "not-found", "tag-missing", "removed" or "untagged"
    time: float
    tag: str | None
    unit: str | None
    location: str | None
    untagged: Untagged | None = None  # what the technician recorded of a component that the register lacks
    leak: bool | None = None

    @property
    def id(self) -> str:
        if self.untagged:
            return untagged_id(self.untagged)
        return exception_id(self.exception, self.time, self.tag, None, self.location)


def _not_found(records: Records) -> Iterator[FieldException]:
    """Components still in the plant that were looked for in vain, and have not been read since."""
    register, readings, tried = records.register, records.once(Plant).readings, records.once(attempts)
    present = register.present(records.today)[tried["component"]]
    tried = tried.take(tried.coded("reason").isin("not-found", "tag-missing", "removed") & present)
    tried = tried.take(time_order(tried["component"], tried["time"]))
    for attempt in tried.take(ends(tried["component"])).records():
        read_since = (readings["component"] == attempt.component) & (readings["time"] > attempt.time)
        if not read_since.any():
            tag, unit, location = (register[name][attempt.component] or None for name in ("tag", "unit", "location"))
            yield FieldException(
                exception=known(attempt.reason), time=attempt.time, tag=tag, unit=unit, location=location
            )


def _untagged(records: Records) -> Iterator[FieldException]:
    for seen in records.all(UNTAGGED):
        yield FieldException(
            exception=UNTAGGED_COMPONENT,
            time=seen.time,
            tag=None,
            unit=seen.unit,
            location=seen.location,
            untagged=seen,
            leak=records.once(Plant).may_leak(seen),
        )


def field_exceptions(records: Records) -> list[FieldException]:
    """The open ones: a later reading, a removal or a sign-off closes each."""
    closed = {signoff.finding for signoff in records.all(SIGNOFFS)}
    found = [item for item in (*_not_found(records), *_untagged(records)) if item.id not in closed]
    return sorted(found, key=lambda item: (item.time, item.id))
