"""A technician's round: where it stands, and what each key records. Every save is on disk before it returns."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from gettext import gettext as _
from pathlib import Path

import numpy as np

from fieldkit.display.listing import displayed
from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing.by_hand import enter, typed
from fieldkit.importing.camera_card import attach_photo
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Row
from fieldkit.model.kinds import ROUTES
from fieldkit.model.ldar_kinds import NOTES, READINGS, REPAIRS, UNTAGGED
from fieldkit.office import corrections
from fieldkit.office.routes import walking_order
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import latest_leak
from fieldkit.programme.plant import Plant
from fieldkit.store.changes import Draft
from fieldkit.store.records import holder
from fieldkit.store.site import Site
from fieldkit.store.tables import AMONG, among, column_of


@dataclass
class Stop:
    number: int
    component: Row
    threshold: float
    carcinogenic: bool
    readings: list[Row]  # the latest first, each with its `id` and whether it was `leaking`
    read_today: bool
    leak: Leak | None  # the latest, open or closed
    leaks_at: Callable[[float], bool]


class Round:
    """With no route, the round is the whole site, and what has been read today is done."""

    def __init__(self, site: Site, route: str | None, technician: str, instrument: str) -> None:
        self.site, self.route, self.technician, self.instrument = site, route, technician, instrument
        self._saved_last: int | None = None
        self.campaign = None
        self._times: dict[int, float] = {}
        site.author = technician
        with site.records() as records:
            plant, register = records.once(Plant), records.register
            plant.calendar.is_working(records.today)  # loads the holidays now, and not at the first leak
            start, end = (records.clock.start(day) for day in (records.today, records.today + DAY))
            today = records.facts(READINGS, ["instrument", "background"], start, end)
            own = today.take(today.coded("instrument").isin(instrument) & ~np.isnan(today["background"]))
            self.background: float | None = own["background"][own["time"].argmax()].item() if len(own) else None
            if route:
                stored = {row["route"]: row for row in records.rows(ROUTES)}
                self.campaign, entities = stored[one_of(route, stored)]["campaign"], json.loads(stored[route]["stops"])
                sql = f"SELECT entity, id FROM now_components WHERE entity IN {AMONG} AND coalesce(removed, '9') > ?"
                ids = dict(site.conn.execute(sql, (among(entities), records.today.isoformat())))
                self.stops: list[int] = [ids[entity] for entity in entities if entity in ids]
                read = records.facts(READINGS, ["route"])
                read = read.take(read.coded("route").isin(route))
            else:
                self.stops = register.ids[
                    walking_order(records, np.flatnonzero(plant.in_programme(records.today)))
                ].tolist()
                read = today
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

    def _go(self, number: int) -> None:
        self.current, self.position = number, self._place.get(number, self.position)
        self.refresh()

    def refresh(self) -> None:
        self.stop = self._stop(self.current)

    def _stop(self, number: int) -> Stop:
        with self.site.records(only=[number]) as records:
            plant, facts = records.once(Plant), records.facts(READINGS)
            rows = sorted(
                zip(facts.rows(), plant.leaking(facts).tolist(), strict=True), key=lambda pair: -pair[0]["time"]
            )
            return Stop(
                number,
                records.register.rows(np.zeros(1, int))[0],
                plant.thresholds(records.today)[0].item(),
                bool(plant.carcinogenic(records.today)[0]),
                [
                    displayed(READINGS, row, records.clock) | {"id": row["id"], "leaking": leaking}
                    for row, leaking in rows[:4]
                ],
                bool(rows) and records.clock.day(rows[0][0]["time"]) == records.today,
                latest_leak(records),
                lambda ppm: bool(plant.exceeds(np.array([ppm]), np.zeros(1, int), records.today)[0]),
            )

    def advance(self) -> None:
        """To the next component that is not done, going round to pick up any passed by."""
        count, first = len(self.stops), int(self.current in self._place)  # after a detour, back to where it began
        later = (self.stops[(self.position + step) % count] for step in range(first, count + 1))
        self._go(self.current if self.finished else next(number for number in later if number not in self.done))

    def step(self, by: int) -> None:
        off_route = self.current not in self._place
        self._go(self.stops[self.position if off_route else (self.position + by) % len(self.stops)])

    def jump(self, tag: str) -> None:
        try:
            self._go(holder(self.site.conn, tag))
        except FieldkitError:
            # Typed with gloves on, a tag need not have its capitals.
            alike = column_of(
                self.site.conn, "SELECT id FROM now_components WHERE tag = ? COLLATE NOCASE AND removed IS NULL", tag
            )
            if len(alike) != 1:
                raise FieldkitError(_('No component has the tag "{tag}".').format(tag=tag)) from None
            self._go(alike[0])

    def _now(self) -> float:
        """A leak, its repair and the retest must keep their order even within one second."""
        self._times[self.current] = max(float(int(self.site.now())), self._times.get(self.current, 0) + 1)
        return self._times[self.current]

    def save(self, values: Row) -> Row:
        """Record a reading, a sensory leak or a reason for no reading. Returns it as stored."""
        row = {"tag": self.stop.component["tag"], "time": self._now(), "technician": self.technician}
        row |= {"route": self.route, "campaign": self.campaign}
        row |= {"instrument": self.instrument, "background": self.background} if values.get("ppm") is not None else {}
        with self.site.transaction():
            draft = Draft(self.site)
            draft.put(READINGS, [row | values])
            draft.save()
        self._saved_last = self.current
        if self.current in self._place:
            self.done.add(self.current)
        with self.site.records(only=[self.current]) as records:
            saved = records.facts(READINGS, None, row["time"], row["time"] + 1)
            if not len(saved):
                raise FieldkitError(_("Saved, but by this clock the tag was another component's. Check the date."))
            stored = saved.rows()[-1] | {"leaking": bool(records.once(Plant).leaking(saved)[-1])}
        return stored

    def parse_ppm(self, text: str) -> Row:
        with self.site.records() as records:
            values = typed(records, READINGS, {"ppm": text})
        if values["ppm"] is None:
            raise FieldkitError(_('"{value}" is not a number. Correct it').format(value=text) + ".")
        return values | {"typed": True}

    def correctable(self) -> Stop:
        """This component if it was read today, else the one saved last. Older readings are the office's to correct."""
        stop = self.stop if self.stop.read_today or not self._saved_last else self._stop(self._saved_last)
        if not stop.read_today:
            raise FieldkitError(_("This component has no reading of today to correct."))
        return stop

    def correct_last(self, stop: Stop, text: str, reason: str) -> None:
        """With no value, the reading is void. The round returns to a component that is now unread, or leaking."""
        record = corrections.record_id(READINGS, stop.readings[0]["id"])
        if text.strip():
            self.parse_ppm(text)
            corrections.correct(self.site, record, {"ppm": text}, reason)
        else:
            corrections.set_void(self.site, record, True, reason)
            self.done.discard(stop.number)
        back = not text.strip() or self._stop(stop.number).readings[0]["leaking"]
        self._go(stop.number if back else self.current)

    def attempt_repair(self, action: str, leak_point: str) -> None:
        with self.site.records() as records:
            now = records.clock.local(self._now()).isoformat(" ")
        enter(
            self.site,
            REPAIRS,
            {
                "tag": self.stop.component["tag"],
                "started": now,
                "finished": now,
                "action": action,
                "leak_point": leak_point,
            },
        )
        self.refresh()

    def add_note(self, note: str, photo: str) -> None:
        tag = self.stop.component["tag"]
        with self.site.transaction():
            if photo:
                attach_photo(self.site, tag, Path(photo.strip('"')).expanduser())
            if note or not photo:
                enter(self.site, NOTES, {"tag": tag, "note": note, "technician": self.technician})

    def add_untagged(self, values: dict[str, str]) -> bool:
        """Returns whether it leaks."""
        reading = self.parse_ppm(values["ppm"]) if values["ppm"] else {}
        exact = {name: reading.get(name) for name in ("ppm", "over_range")}
        who = {"unit": self.stop.component["unit"] or "", "technician": self.technician, "instrument": self.instrument}
        enter(self.site, UNTAGGED, who | values | {"ppm": ""}, exact=exact)
        with self.site.records(only=[self.current]) as records:
            return records.once(Plant).may_leak(exact | {"time": records.now, "type": values["type"] or None})
