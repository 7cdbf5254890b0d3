"""A round with no analyzer: one answer for each pump, on disk before the next is shown."""

from dataclasses import dataclass
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.field.rounds import check_standing, tag_holder
from fieldkit.model.ldar_kinds import Component
from fieldkit.model.visual_kinds import VISUAL_CHECKS, VisualCheck
from fieldkit.office import corrections
from fieldkit.office.reasons import need_reason
from fieldkit.programme.duty import SENSOR, VISUAL
from fieldkit.programme.leaks import latest_leak
from fieldkit.programme.visual_due import checks_of, owed_now
from fieldkit.store.changes import save
from fieldkit.store.record_ids import record_id
from fieldkit.store.site import Site
from fieldkit.views.leaks import deadlines_text, waiting_for
from fieldkit.views.visual import stops


@dataclass
class VisualStop:
    component: Component
    duties: list[str]
    owed: list[str]

    @property
    def asked(self) -> list[str]:
        """What one key answers: what is owed; else all that it ever owes; else a look."""
        return self.owed or self.duties or [VISUAL]


@dataclass(frozen=True)
class _Saved:
    stop: VisualStop
    owed: list[str]
    ids: list[int]
    found_something: bool


class VisualRound:
    def __init__(self, site: Site, route: str | None, technician: str) -> None:
        self.site, self.route, self.technician = site, route, technician
        site.author = technician
        check_standing(site)
        self._last: _Saved | None = None
        self._load()
        if not self.stops:
            raise FieldkitError(_("No component here has visual duties. `fieldkit rules` shows who owes them."))
        self._place = next((place for place, stop in enumerate(self.stops) if stop.owed), 0)
        self._detour: VisualStop | None = None

    def _load(self) -> None:
        with self.site.records() as records:
            duties, owed, ids = records.once(checks_of), records.once(owed_now), records.register.ids.tolist()
            self._duties = {ids[place]: (own, list(owed.get(place, ()))) for place, own in duties.items()}
            self.stops = [self._stop_of(component) for _place, component in stops(records, self.route, None)]

    def _stop_of(self, component: Component) -> VisualStop:
        return VisualStop(component, *self._duties.get(component.id, ([], [])))

    @property
    def stop(self) -> VisualStop:
        return self._detour or self.stops[self._place]

    @property
    def position(self) -> int | None:
        """From 1; None off the route."""
        return None if self._detour else self._place + 1

    @property
    def left(self) -> int:
        return len([stop for stop in self.stops if stop.owed])

    def move(self, by: int) -> None:
        """From a detour, either way leads back to the stop that was left."""
        self._place, self._detour = (self._place + (0 if self._detour else by)) % len(self.stops), None

    def go_to(self, tag: str) -> None:
        if (number := tag_holder(self.site, tag)) is None:
            raise FieldkitError(_('There is no component "{tag}". Nothing was recorded.').format(tag=tag))
        places = [place for place, stop in enumerate(self.stops) if stop.component.id == number]
        self._place, self._detour = places[0] if places else self._place, None
        if not places:
            with self.site.records(only=[number]) as records:
                self._detour = self._stop_of(records.register.component(0))

    def all_clear(self) -> str:
        asked = self.stop.asked
        return self.record(seen="clear" if VISUAL in asked else None, sensor="normal" if SENSOR in asked else None)

    def record(self, seen: str | None = None, sensor: str | None = None) -> str:
        """Returns what to tell the technician. The round moves on once the stop owes nothing more."""
        stop, site = self.stop, self.site
        if seen == "uncapped" and stop.duties:
            raise FieldkitError(_("Not saved. Type or scan the tag of the open line first."))
        check = VisualCheck(
            tag=stop.component.tag, time=float(int(site.now())), seen=seen, sensor=sensor, technician=self.technician
        )
        found_something = check.shows_a_leak or seen == "uncapped"
        with site.saving_in_round():
            before = site.log.last_id(VISUAL_CHECKS)
            save(site, VISUAL_CHECKS, check)
            self._last = _Saved(stop, stop.owed, site.log.ids_after(VISUAL_CHECKS, before), found_something)
        stop.owed = [duty for duty in stop.owed if not (seen if duty == VISUAL else sensor)]
        if not stop.owed:
            self._go_on()
        words = [VISUAL_CHECKS[name].word(word) for name, word in (("seen", seen), ("sensor", sensor)) if word]
        told = _("Saved: {tag}, {value}").format(tag=stop.component.tag, value=", ".join(words))
        if not check.shows_a_leak:
            return told
        passed = _("An earlier drip was read and passed, so no reading is owed. You can still declare a leak.")
        return f"{told}. {self.to_do(stop) or passed}"

    def to_do(self, stop: VisualStop) -> str:
        """What an open leak, or a sign of one, calls for."""
        with self.site.records(only=[stop.component.id]) as records:
            leak = latest_leak(records)
            return (
                f"{_('LEAK')}. {deadlines_text(leak)}" if leak and not leak.closed else " ".join(waiting_for(records))
            )

    def _go_on(self) -> None:
        """To the next stop that owes something; with none, simply to the next."""
        count, was_detour, self._detour = len(self.stops), self._detour is not None, None
        later = [(self._place + step) % count for step in range(0 if was_detour else 1, count + 1)]
        self._place = next((place for place in later if self.stops[place].owed), later[0])

    @property
    def undoing_needs_a_reason(self) -> bool:
        return self._last is not None and self._last.found_something

    def undo(self, reason: str = "") -> str:
        if not (last := self._last):
            raise FieldkitError(_("There is nothing to undo. Only the last save can be undone, and once."))
        reason = need_reason(reason) if last.found_something else _("typing slip")
        with self.site.transaction():
            for number in last.ids:
                corrections.set_void(self.site, record_id(VISUAL_CHECKS, number), void=True, reason=reason)
        self._last, last.stop.owed = None, last.owed
        self.go_to(last.stop.component.tag)
        return _("Undone: {tag}.").format(tag=last.stop.component.tag)
