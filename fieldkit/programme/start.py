"""The day from which monitoring is owed."""

from datetime import date

from fieldkit.model.ldar_kinds import OGI, READINGS
from fieldkit.store.records import Records


def stated_start(records: Records) -> date | None:
    text = records.settings.programme_start
    return date.fromisoformat(text) if text else None


def programme_start(records: Records) -> date | None:
    """The setting, else the first reading or survey, else the first enrolment. None if nothing has begun."""
    if records.seen_from:
        # A year before the first reading owed nothing, though it cannot know that from its own records.
        return records.seen_from.once(programme_start)
    if stated := stated_start(records):
        return stated
    times = [time for kind in (READINGS, OGI) if (time := records.first_time(kind)) is not None]
    if times and (first := records.clock.day(min(times))) <= records.today:
        return first
    enrolled = records.census.first_enrolment()
    return enrolled if enrolled and enrolled <= records.today else None
