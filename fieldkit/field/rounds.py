"""A technician's round: where it stands, and what each key records. Every save is on disk before it returns."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from gettext import gettext as _
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fieldkit.errors import FieldkitError
from fieldkit.field.sampling import Observed
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import typed
from fieldkit.importing.photos import attach_photo
from fieldkit.model.clock import DAY
from fieldkit.model.ldar_kinds import NOTES, READINGS, REPAIRS, UNTAGGED, Component, Reading, Untagged
from fieldkit.office import corrections
from fieldkit.office.routes import route_named, walking_order
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import latest_leak
from fieldkit.programme.plant import Plant
from fieldkit.store.changes import save
from fieldkit.store.record_ids import record_id
from fieldkit.store.records import Facts, Records
from fieldkit.store.site import Site

_READINGS_KEPT = 4
_ONLY = 0  # the position of the component, in records that are narrowed to one


class Judged(NamedTuple):
    reading: Reading
    leaking: bool


@dataclass(frozen=True, kw_only=True)
class Stop:
    component: Component
    threshold: float
    carcinogenic: bool
    readings: list[Judged]  # the latest first
    read_today: bool
    leak: Leak | None  # its latest leak, whether open or closed
    leaks_at: Callable[[float], bool]


def _judged(records: Records, readings: Facts[Reading]) -> list[Judged]:
    leaking = records.once(Plant).leaking(readings).tolist()
    return [Judged(*pair) for pair in zip(readings.records(), leaking, strict=True)]


class Round:
    """With no route, the round is the whole site, and what has been read today is done. A component is its `id`."""

    def __init__(self, site: Site, route: str | None, technician: str, instrument: str) -> None:
        self.site, self.route, self.technician, self.instrument = site, route, technician, instrument
        self._saved_last: int | None = None
        self.campaign: str | None = None
        self._times: dict[int, float] = {}
        site.author = technician
        with site.records() as records:
            plant, register, self.clock = records.once(Plant), records.register, records.clock
            plant.calendar.is_working(records.today)  # loads the holidays now, and not at the first leak
            start, end = (records.clock.start(day) for day in (records.today, records.today + DAY))
            today = records.facts(READINGS, ["instrument", "background"], start, end)
            own = today.take(today.coded("instrument").isin(instrument) & ~np.isnan(today["background"]))
            self.background: float | None = own["background"][own["time"].argmax()].item() if len(own) else None
            if route:
                planned = route_named(records, route)
                self.campaign = planned.campaign
                self.stops = records.census.not_removed(json.loads(planned.stops), records.today)
                read = records.facts(READINGS, ["route"])
                read = read.take(read.coded("route").isin(route))
            else:
                in_order = walking_order(records, np.flatnonzero(plant.in_programme(records.today)))
                self.stops, read = register.ids[in_order].tolist(), today
            self.done = set(register.ids[read["component"]].tolist()) & set(self.stops)
            last = int(register.ids[read["component"][read["time"].argmax()]]) if len(read) else None
        if not self.stops:
            raise FieldkitError(_("There are no components to read. Import a census first."))
        self._place = {number: index for index, number in enumerate(self.stops)}
        self.position = self._place.get(last or 0, -1)
        self.current = self.stops[self.position]
        self.advance()

    @property
    def finished(self) -> bool:
        return len(self.done) == len(self.stops)

    @property
    def _on_route(self) -> bool:
        return self.current in self._place

    def _go(self, number: int) -> None:
        self.current, self.position = number, self._place.get(number, self.position)
        self.refresh()

    def refresh(self) -> None:
        self.stop = self._stop(self.current)

    def _stop(self, number: int) -> Stop:
        with self.site.records(only=[number]) as records:
            plant, today = records.once(Plant), records.today
            readings = sorted(_judged(records, records.facts(READINGS)), key=lambda judged: -judged.reading.time)
            threshold = plant.thresholds(today)[_ONLY].item()
            return Stop(
                component=records.register.component(_ONLY),
                threshold=threshold,
                carcinogenic=bool(plant.carcinogenic(today)[_ONLY]),
                readings=readings[:_READINGS_KEPT],
                read_today=bool(readings) and records.clock.day(readings[0].reading.time) == today,
                leak=latest_leak(records),
                leaks_at=lambda ppm: bool(plant.rules.at(today).leak.exceeds(ppm, threshold)),
            )

    def advance(self) -> None:
        """Move to the next component that is not done. At the route's end, go back to any that were passed."""
        # After a detour, the search begins with the stop that was left, and not with the one after it.
        count, first = len(self.stops), 1 if self._on_route else 0
        later = (self.stops[(self.position + step) % count] for step in range(first, count + 1))
        self._go(self.current if self.finished else next(number for number in later if number not in self.done))

    def step(self, by: int) -> None:
        """From a detour, either way leads back to the stop that was left."""
        self._go(self.stops[(self.position + by) % len(self.stops) if self._on_route else self.position])

    def jump(self, tag: str) -> None:
        try:
            self._go(self.site.census.holder(tag))
        except FieldkitError:
            # Case is ignored, since Shift is hard to press with gloves on.
            alike = self.site.census.holders_in_any_case(tag)
            if len(alike) != 1:
                raise FieldkitError(_('No component has the tag "{tag}".').format(tag=tag)) from None
            self._go(alike[0])

    def _now(self) -> float:
        """A leak, its repair and the retest must keep their order even within one second."""
        self._times[self.current] = max(float(int(self.site.now())), self._times.get(self.current, 0) + 1)
        return self._times[self.current]

    def save(self, observed: Observed) -> Judged:
        """Record a reading, a sensory leak or a reason for no reading. Returns it as stored."""
        measured = observed.get("ppm") is not None
        reading = Reading(
            tag=self.stop.component.tag,
            time=self._now(),
            technician=self.technician,
            route=self.route,
            campaign=self.campaign,
            instrument=self.instrument if measured else None,
            background=self.background if measured else None,
            **observed,
        )
        save(self.site, READINGS, reading)
        self._saved_last = self.current
        if self._on_route:
            self.done.add(self.current)
        with self.site.records(only=[self.current]) as records:
            saved = _judged(records, records.facts(READINGS, start=reading.time, end=reading.time + 1))
        if not saved:
            raise FieldkitError(_("Saved, but by this clock the tag was another component's. Check the date."))
        return saved[-1]

    def parse_ppm(self, text: str) -> Observed:
        with self.site.records() as records:
            values = typed(records, READINGS, {"ppm": text})
        if values["ppm"] is None:
            raise FieldkitError(_('"{value}" is not a number. Correct it').format(value=text) + ".")
        return Observed(ppm=values["ppm"], over_range=values.get("over_range"), typed=True)

    def correctable(self) -> Stop:
        """The stop whose reading the technician may correct: this one if it was read today, else the last saved."""
        stop = self.stop if self.stop.read_today or not self._saved_last else self._stop(self._saved_last)
        if not stop.read_today:
            raise FieldkitError(_("This component has no reading of today to correct."))
        return stop

    def correct_last(self, stop: Stop, text: str, reason: str) -> None:
        """Correct the last reading, or void it if `text` is empty. Go back there if it is now unread, or leaking."""
        number, record = stop.component.id, record_id(READINGS, stop.readings[0].reading.id)
        if text.strip():
            self.parse_ppm(text)  # refuses a word, which a correction would keep as a reason for no reading
            corrections.correct(self.site, record, {"ppm": text}, reason)
            go_back = self._stop(number).readings[0].leaking
        else:
            corrections.set_void(self.site, record, void=True, reason=reason)
            self.done.discard(number)
            go_back = True
        self._go(number if go_back else self.current)

    def attempt_repair(self, action: str, leak_point: str) -> None:
        tag, now = self.stop.component.tag, self.clock.local(self._now()).isoformat(" ")
        enter(
            self.site,
            REPAIRS,
            {"tag": tag, "started": now, "finished": now, "action": action, "leak_point": leak_point},
        )
        self.refresh()

    def add_note(self, note: str, photo: str) -> None:
        tag = self.stop.component.tag
        with self.site.transaction():
            if photo:
                attach_photo(self.site, tag, Path(photo.strip('"')).expanduser())
            if note or not photo:
                enter(self.site, NOTES, {"tag": tag, "note": note, "technician": self.technician})

    def add_untagged(self, values: dict[str, str]) -> bool:
        """Returns whether it leaks."""
        observed = self.parse_ppm(values["ppm"]) if values["ppm"] else Observed()
        ppm, over_range = observed.get("ppm"), observed.get("over_range")
        who = {"unit": self.stop.component.unit or "", "technician": self.technician, "instrument": self.instrument}
        enter(self.site, UNTAGGED, who | values | {"ppm": ""}, exact={"ppm": ppm, "over_range": over_range})
        with self.site.records(only=[self.current]) as records:
            seen = Untagged(
                time=records.now,
                location=values["location"],
                type=values["type"] or None,
                ppm=ppm,
                over_range=over_range,
            )
            return records.once(Plant).may_leak(seen)
