"""The records of one technician's round. Each is on disk, whole, before its method returns."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.field.itinerary import Itinerary
from fieldkit.field.outcomes import value_text
from fieldkit.field.sampling import Observed
from fieldkit.field.stops import Judged, Stop, judged_readings, stop_of
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import typed
from fieldkit.importing.photos import attach_photo
from fieldkit.model.kinds import ATTACHMENTS
from fieldkit.model.ldar_kinds import DISCARDS, NOTES, READINGS, REPAIRS, UNTAGGED, Discard, Note, Reading, Untagged
from fieldkit.model.schema import AnyKind
from fieldkit.office import corrections
from fieldkit.programme.plant import Plant
from fieldkit.store.changes import save
from fieldkit.store.record_ids import record_id
from fieldkit.store.requests import WAITING
from fieldkit.store.site import Site

_SAME_VISIT_S = 10


@dataclass(frozen=True, kw_only=True)
class LastSave:
    """What one key can undo."""

    number: int  # the component that it was saved at
    kind: AnyKind
    ids: list[int]
    what: str  # as the technician is told it
    is_leak: bool = False

    @classmethod
    def of(cls, stop: Stop, saved: Judged) -> "LastSave":
        what = value_text(saved.reading)
        return cls(number=stop.number, kind=READINGS, ids=[saved.reading.id], what=what, is_leak=saved.leaking)


@dataclass(frozen=True, kw_only=True)
class Witness:
    """Who measured a gas, with what, when, and on which route."""

    technician: str
    instrument: str
    time: float
    route: str | None
    campaign: str | None


def check_standing(site: Site) -> None:
    if site.peers.member(site.key.device).is_held:
        raise FieldkitError(
            _("This computer is retired, or waits to be admitted, so its readings would not count. Ask the office.")
        )


def tag_holder(site: Site, tag: str) -> int | None:
    """The component with this whole tag, in any case, since Shift is hard to press with gloves on."""
    try:
        return site.census.holder(tag)
    except FieldkitError:
        alike = site.census.holders_in_any_case(tag)
        return alike[0] if len(alike) == 1 else None


class Round:
    def __init__(self, site: Site, route: str | None, technician: str, instrument: str) -> None:
        self.site, self.route, self.technician, self.instrument = site, route, technician, instrument
        self.last_save: LastSave | None = None
        self.last_read: int | None = None  # the component of the last reading
        self._before_a_discard: LastSave | None = None
        self._times: dict[int, float] = {}
        site.author = technician
        check_standing(self.site)
        with site.records() as records:
            self.clock, self.settings = records.clock, records.settings
            records.once(Plant).calendar.is_working(records.today)  # loads the holidays now, and not at the first leak
            self.itinerary = Itinerary(records, route)

    @property
    def today(self) -> date:
        return self.clock.day(self.site.now())

    def stop(self, number: int) -> Stop:
        return stop_of(self.site, number)

    def find(self, tag: str) -> int | None:
        return tag_holder(self.site, tag)

    def parse_ppm(self, text: str) -> Observed:
        with self.site.records() as records:
            values = typed(records, READINGS, {"ppm": text})
        if values["ppm"] is None:
            raise FieldkitError(_('"{value}" is not a number. Correct it').format(value=text) + ".")
        return Observed(ppm=values["ppm"], over_range=values.get("over_range"), typed=True)

    def witness(self, stop: Stop) -> Witness:
        """Now. A leak, its repair and the retest must keep their order even within one second."""
        now = float(int(self.site.now()))
        just_read = [one.reading.time for one in stop.readings if one.reading.time <= now + _SAME_VISIT_S]
        before = max([self._times.get(stop.number, -math.inf), *map(math.floor, just_read)])
        # A time far ahead comes from a clock that has since been put right.
        time = before + 1 if now <= before <= now + _SAME_VISIT_S else now
        self._times[stop.number] = time
        return self.witness_at(time)

    def witness_at(self, time: float) -> Witness:
        return Witness(
            technician=self.technician,
            instrument=self.instrument,
            time=float(time),
            route=self.route,
            campaign=self.itinerary.campaign,
        )

    @contextmanager
    def _saving(self, stop: Stop, kind: AnyKind, what: str, is_leak: bool = False) -> Iterator[None]:
        with self.site.saving_in_round():
            before = self.site.log.last_id(kind)
            yield
            ids = self.site.log.ids_after(kind, before)
        self.last_save = LastSave(number=stop.number, kind=kind, ids=ids, what=what, is_leak=is_leak)

    def _changed(self, number: int) -> Stop:
        """Read a stop afresh, and tell the itinerary what its records now say."""
        stop = self.stop(number)
        if self.route:
            visits = [one for one in stop.readings if one.reading.route == self.route]
        else:
            visits = [one for one in stop.readings if self.clock.day(one.reading.time) == self.today]
        skipped = bool(visits) and all(one.is_skip for one in visits)
        self.itinerary.mark(number, visited=bool(visits), skipped=skipped, awaits_retest=stop.awaits_retest)
        return stop

    def record(self, tag: str, observed: Observed, background: float | None, witness: Witness) -> Reading:
        """All that `save` writes, without working out the stop afresh."""
        measured = "ppm" in observed
        reading = Reading(
            tag=tag,
            time=witness.time,
            technician=witness.technician,
            route=witness.route,
            campaign=witness.campaign,
            instrument=witness.instrument if measured else None,
            background=background if measured else None,
            **observed,
        )
        with self.site.saving_in_round():
            save(self.site, READINGS, reading)
        return reading

    def save(
        self, stop: Stop, observed: Observed, background: float | None = None, witness: Witness | None = None
    ) -> tuple[Judged, Stop]:
        """Record a reading, a sensory leak or a reason for no reading. Returns it, and its stop as it now stands."""
        witness = witness or self.witness(stop)
        with self.site.transaction():
            reading = self.record(stop.tag, observed, background, witness)
            after = self.stop(stop.number)
            saved = self._stored_as(after, reading)
        self.last_save, self.last_read = LastSave.of(stop, saved), stop.number
        was_read = not saved.is_skip or self.itinerary.is_read(stop.number)
        self.itinerary.mark(stop.number, visited=True, skipped=not was_read, awaits_retest=after.awaits_retest)
        return saved, after

    def save_recovered(self, stop: Stop, gas: Observed, witness: Witness) -> Stop:
        """Gas of an earlier round, which may have been on another route or day."""
        self.save(stop, gas, witness=witness)
        return self._changed(stop.number)

    def _stored_as(self, stop: Stop, reading: Reading) -> Judged:
        def same(among: list[Judged]) -> Judged | None:
            return next(
                (one for one in among if (one.reading.time, one.reading.ppm) == (reading.time, reading.ppm)), None
            )

        if saved := same(stop.readings):
            return saved
        with self.site.records(only=[stop.number]) as records:  # it is not among the latest
            if saved := same(judged_readings(records)):
                return saved
        check_standing(self.site)
        raise FieldkitError(_("Not saved: by this clock the tag was another component's. Check the date."))

    def discard(self, stop: Stop, gas: Observed, reason: str, witness: Witness | None = None) -> None:
        witness = witness or self.witness(stop)
        discard = Discard(
            tag=stop.tag,
            time=witness.time,
            ppm=gas.get("ppm"),
            over_range=gas.get("over_range"),
            reason=reason,
            technician=witness.technician,
            instrument=witness.instrument,
        )
        with self.site.saving_in_round():
            save(self.site, DISCARDS, discard)
        self._before_a_discard = self.last_save

    @property
    def has_discarded_since(self) -> bool:
        """Since the last save."""
        return self._before_a_discard is self.last_save

    def attempt_repair(self, stop: Stop, action: str, leak_point: str) -> Stop:
        now = self.clock.local(self.witness(stop).time).isoformat(" ")
        with self._saving(stop, REPAIRS, _("attempt at repair")):
            values = {"tag": stop.tag, "started": now, "finished": now, "action": action, "leak_point": leak_point}
            enter(self.site, REPAIRS, values)
        return self._changed(stop.number)

    def add_note(self, stop: Stop, note: str) -> Stop:
        with self._saving(stop, NOTES, _("Note")):
            save(
                self.site,
                NOTES,
                Note(tag=stop.tag, time=self.witness(stop).time, note=note, technician=self.technician),
            )
        return self.stop(stop.number)

    def add_photo(self, stop: Stop, path: Path) -> Stop:
        with self._saving(stop, ATTACHMENTS, _("Photo")):
            attach_photo(self.site, stop.tag, path)
        return self.stop(stop.number)

    def add_untagged(self, near: Stop, location: str, type_: str | None, gas: Observed) -> bool:
        """Returns whether it leaks."""
        seen = Untagged(
            unit=near.component.unit,
            time=self.witness(near).time,
            location=location,
            type=type_,
            ppm=gas.get("ppm"),
            over_range=gas.get("over_range"),
            technician=self.technician,
            instrument=self.instrument,
        )
        with self.site.records(only=[near.number]) as records:
            leaks = records.once(Plant).may_leak(seen)
        with self._saving(near, UNTAGGED, f"{_('Untagged')}, {location}", is_leak=leaks):
            save(self.site, UNTAGGED, seen)
        return leaks

    def told(self, done: str) -> str:
        """After an undo or a correction. On a field device, one of yesterday's reading or of another's must wait."""
        is_waiting = self.site.log.why_aside(self.site.log.last_number()) == WAITING
        return _("Not changed yet: it waits for review at the office.") if is_waiting else done

    def undo(self, last: LastSave, reason: str) -> Stop:
        with self.site.transaction():
            for number in last.ids:
                corrections.set_void(self.site, record_id(last.kind, number), void=True, reason=reason)
        self.last_save = None
        return self._changed(last.number)

    def correct(self, stop: Stop, reading: Reading, value: Observed, reason: str) -> Stop:
        corrections.correct(self.site, record_id(READINGS, reading.id), {}, reason, exact=dict(value))
        self.last_save = None
        return self._changed(stop.number)

    def move(self, stop: Stop, reading: Reading, to: Stop) -> Stop:
        """Returns the stop that now has the reading."""
        if to.number == stop.number:
            raise FieldkitError(_("It is on that tag already."))
        reason = _("moved from {old} to {new}").format(old=stop.tag, new=to.tag)
        corrections.correct(self.site, record_id(READINGS, reading.id), {}, reason, exact={"tag": to.tag})
        self.last_save, self.last_read = None, to.number
        self._changed(stop.number)
        return self._changed(to.number)
