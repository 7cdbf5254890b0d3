"""One component as a round sees it: how to find it, what it last read, and what would make it a leak."""

from dataclasses import dataclass
from typing import NamedTuple

from fieldkit.model.kinds import ATTACHMENTS
from fieldkit.model.ldar_kinds import NOTES, READINGS, Component, Note, Reading
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import latest_leak
from fieldkit.programme.plant import Plant
from fieldkit.programme.standards import Standard
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.views.leaks import waiting_for

_READINGS_KEPT = 4
_ONLY = 0  # the position of the component, in records that are narrowed to one


class Judged(NamedTuple):
    reading: Reading
    leaking: bool

    @property
    def is_skip(self) -> bool:
        return self.reading.ppm is None and not self.reading.sensory

    @property
    def is_sign(self) -> bool:
        """Seen, heard or smelt, where the rules ask for a reading before they call it a leak."""
        return bool(self.reading.sensory) and not self.leaking


@dataclass(frozen=True, kw_only=True)
class Stop:
    component: Component
    standard: Standard
    lowest_threshold: float  # that a component beside it could have
    carcinogenic: bool
    readings: list[Judged]  # the latest first
    today: Judged | None  # the latest, if it is today's
    leak: Leak | None  # its latest leak, whether open or closed
    waiting: list[str]  # what a sign of a leak, in its latest reading, calls for
    notes: list[Note]  # the latest first
    photo: str | None  # the name of its latest, among the site's media

    @property
    def threshold(self) -> float:
        return self.standard.threshold

    @property
    def number(self) -> int:
        return self.component.id

    @property
    def tag(self) -> str:
        return self.component.tag

    @property
    def open_leak(self) -> Leak | None:
        return self.leak if self.leak and not self.leak.closed else None

    @property
    def is_leaking(self) -> bool:
        """Whether it has an open leak that its last reading showed."""
        return self.open_leak is not None and bool(self.readings) and self.readings[0].leaking

    @property
    def awaits_retest(self) -> bool:
        return self.leak is not None and self.leak.state == "awaiting-recheck"

    def leaks_at(self, ppm: float) -> bool:
        """A retest must pass the threshold that its leak was found under, too."""
        if self.leak and self.awaits_retest and self.leak.standard.exceeds(ppm):
            return True
        return bool(self.standard.exceeds(ppm))


def judged_readings(records: Records) -> list[Judged]:
    """For records narrowed to one component. The latest first."""
    readings = records.facts(READINGS)
    leaking = records.once(Plant).leaking(readings).tolist()
    judged = [Judged(*pair) for pair in zip(readings.records(), leaking, strict=True)]
    return sorted(judged, key=lambda one: -one.reading.time)


def _latest_photo(records: Records) -> str | None:
    links = records.facts(ATTACHMENTS)
    photos = (
        [link for link in links.records() if link.role == "photo" and link.component == _ONLY] if len(links) else []
    )
    return max(photos, key=lambda link: (link.time, link.id)).file if photos else None


def stop_of(site: Site, number: int) -> Stop:
    with site.records(only=[number]) as records:
        plant, today = records.once(Plant), records.today
        readings, notes = judged_readings(records), records.facts(NOTES)
        standard = plant.standard_of(_ONLY, today)
        return Stop(
            component=records.register.component(_ONLY),
            standard=standard,
            lowest_threshold=min(standard.rules.leak.ppm.values()),
            carcinogenic=bool(plant.carcinogenic(today)[_ONLY]),
            readings=readings[:_READINGS_KEPT],
            today=next((one for one in readings if records.clock.day(one.reading.time) == today), None),
            leak=latest_leak(records),
            waiting=waiting_for(records) if readings and readings[0].is_sign else [],
            notes=sorted(notes.records(), key=lambda note: -note.time) if len(notes) else [],
            photo=_latest_photo(records),
        )
