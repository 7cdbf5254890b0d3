"""Moving all that a technician recorded on one day under a wrong clock."""

from datetime import date
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.model.clock import DAY, has_time
from fieldkit.model.kinds import ATTACHMENTS, KINDS
from fieldkit.model.ldar_kinds import READINGS, REPAIRS, Reading, Repair
from fieldkit.model.record import known
from fieldkit.model.schema import AnyKind
from fieldkit.office.reasons import need_reason
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.stored_facts import find_fact

# Besides readings, every kind of fact that names its technician.
_OTHER_WORK = [
    kind for kind in KINDS.values() if kind.subject and "technician" in kind.by_name and kind is not READINGS
]
_DAY_S = 86_400
_LAST_ATTEMPT_S = 3600  # a first attempt at repair can follow the round's last reading by this much


def _day_of_work(
    records: Records, day: date, wanted: dict[str, str]
) -> tuple[list[Reading], list[tuple[AnyKind, int]]]:
    """The readings that match, and the ids of those and of what else their technicians recorded that day."""
    span = records.clock.start(day), records.clock.start(day + DAY)
    readings = [
        reading
        for reading in records.facts(READINGS, None, *span).records()
        if all(getattr(reading, name) == value for name, value in wanted.items())
    ]
    people = {reading.technician for reading in readings if reading.technician}
    if not people and "technician" in wanted:
        people = {wanted["technician"]}
    found: list[tuple[AnyKind, int]] = [(READINGS, reading.id) for reading in readings]
    for kind in _OTHER_WORK:
        facts = records.facts(kind, ["technician"], *span)
        found += [(kind, number) for number in facts["id"][facts.coded("technician").isin(*people)].tolist()]
    tags = {reading.tag for reading in readings}
    found += [(ATTACHMENTS, link.id) for link in records.facts(ATTACHMENTS, None, *span).records() if link.tag in tags]
    return readings, found


def _first_attempts(records: Records, readings: list[Reading]) -> list[Repair]:
    """The repairs made during the round, which start and finish at one moment."""
    if not readings:
        return []
    tags, times = {reading.tag for reading in readings}, [reading.time for reading in readings]
    first, last = min(times), max(times) + _LAST_ATTEMPT_S
    return [
        repair
        for repair in records.all(REPAIRS)
        if repair.tag in tags and repair.started is not None and repair.started == repair.finished
        if has_time(repair.started) and first <= repair.started <= last
    ]


def shift(site: Site, day: date, seconds: float, reason: str, **only: str | None) -> int:
    """`only` names a technician, an instrument or a route. Returns how many records were moved."""
    wanted = {name: value for name, value in only.items() if value}
    if not wanted:
        raise FieldkitError(_("Say whose round it was: give its technician, instrument or route."))
    with site.transaction(), site.records() as records:
        draft, reason = Draft(site), need_reason(reason)
        readings, facts = _day_of_work(records, day, wanted)
        attempts = _first_attempts(records, readings)
        if not facts and not attempts:
            message = _("Nothing of theirs is recorded on {day}. Give the day that the wrong clock showed.")
            raise FieldkitError(message.format(day=show(day)))
        for kind, number in facts:
            fact = find_fact(site, kind, number)
            time = fact.values["time"]
            # A fact with no time of day moves by whole days.
            step = round(seconds) if has_time(time) else round(seconds / _DAY_S) * _DAY_S
            draft.edit_fact(fact, fact.values | {"time": time + step}, reason)
        for repair in attempts:
            moved = known(repair.started) + round(seconds)
            draft.edit_row(REPAIRS, repair.entity, {"started": moved, "finished": moved}, reason)
        draft.save()
    return len(facts) + len(attempts)
