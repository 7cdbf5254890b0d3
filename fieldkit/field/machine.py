"""The round's state machine. It knows no key and no screen, and holds three rules whatever it is asked to do.

1. Gas above the threshold ends as a record. Anything that would forget it, or a flame-out, raises `Unsettled`.
2. A measured reading needs a sample of the instrument's response time. That time never depends on the reading.
3. The instrument's standing is known at every moment.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from gettext import gettext as _
from typing import NamedTuple

from fieldkit.errors import FieldkitError
from fieldkit.field.analyzer import Analyzer, Arrival
from fieldkit.field.clearing import AMBIENT_PPM, CLEAR_PPM, NOISE
from fieldkit.field.outcomes import Sound, announcement, change_announcement, gas_text, value_text
from fieldkit.field.probe import Probe
from fieldkit.field.readiness import readiness
from fieldkit.field.rounds import LastSave, Round
from fieldkit.field.sampling import Observed
from fieldkit.field.stops import Stop
from fieldkit.field.unsaved import Notepad
from fieldkit.i18n import show
from fieldkit.model.ldar_kinds import READINGS, REPAIRS
from fieldkit.model.pick_lists import NOT_OVER_RANGE

_TEST_GAS_LINGERS_S = 60
_PACE_SAVES = 20
_AT_ONCE_S = 2.5  # too short to reach another component and draw its gas in


class Unsettled(Exception):
    """There is gas or a flame-out to account for first.

    `then` takes the place of the action that was refused. `toward` is where it was going. With `instead`, saving the
    gas makes the action pointless.
    """

    def __init__(
        self, then: Callable[[], object] | None = None, toward: Stop | None = None, instead: bool = False
    ) -> None:
        self.then, self.toward, self.instead = then, toward, instead


class Background(NamedTuple):
    ppm: float
    at: float


class Machine:
    stop: Stop
    next_number: int | None  # the component that comes after it

    def __init__(self, work: Round, analyzer: Analyzer) -> None:
        self.round, self.analyzer, self.itinerary = work, analyzer, work.itinerary
        self.readiness = readiness(work.site, work.instrument)
        self.sounds: list[Sound] = []  # for the screen to play, and empty
        self.said = ""  # the last thing recorded
        self.announced: list[str] = []
        self.caution = ""  # why the last thing recorded may be on the wrong tag
        self.saved = False  # this stop has its record, so Enter goes on and saves nothing
        self.wants_background = False
        self.saves: deque[float] = deque(maxlen=_PACE_SAVES)
        self._backgrounds: dict[str | None, Background | None] = {}  # by unit; None where it was declined
        self._notepad = Notepad(work.site)
        self._repaired_at: dict[int, float] = {}
        for _earlier in analyzer.arrivals():
            pass  # what came before the round is no component's
        self.probe = Probe(analyzer, self.leaks, self._may_leak, self.readiness.response_s)
        self._was_working = analyzer.problem is None
        first = self.itinerary.after(None)
        after_a_test = analyzer.clock() - analyzer.tested_at < _TEST_GAS_LINGERS_S
        self._arrive(work.stop(first or self.itinerary.place), covered_to=math.inf if after_a_test else 0)
        if first is None:
            self.saved, self.wants_background = True, False

    def poll(self) -> None:
        """Take in the analyzer's samples. Call it before every action, and several times a second."""
        for arrival in self.analyzer.arrivals():
            self.feed(arrival)
        if self.readiness.day != self.round.today:  # yesterday's calibration ends at midnight
            self.readiness = readiness(self.round.site, self.round.instrument)
            self.probe.response_s = self.readiness.response_s
            self.stop = self.round.stop(self.stop.number)
            self.sounds.append(Sound.ATTENTION)
        if self._was_working and self.analyzer.problem:
            self.sounds.append(Sound.ATTENTION)
        self._was_working = self.analyzer.problem is None
        self._note_unrecorded()
        if not (self.probe.holds_gas or self.probe.flame_out or self.probe.window.tail):
            self.analyzer.reach_the_tag()

    def _note_unrecorded(self) -> None:
        self._notepad.keep(self.stop.tag, self.probe.unrecorded(), self.round.witness_at(int(self.round.site.now())))

    def feed(self, arrival: Arrival) -> None:
        held, was_lit = self.probe.holds_gas, self.probe.is_lit
        self.probe.feed(arrival)
        if self.probe.holds_gas and not held:
            self.announced = []
            self.sounds.append(Sound.ALARM)
        if was_lit and not self.probe.is_lit:
            self.sounds.append(Sound.ALARM)

    def leaks(self, ppm: float) -> bool:
        return ppm >= self.analyzer.ceiling or self.stop.leaks_at(ppm)

    def _may_leak(self, ppm: float) -> bool:
        return self.leaks(ppm) or ppm > self.stop.lowest_threshold

    @property
    def is_doubtful(self) -> bool:
        """Whether the gas may not be this component's, so that the technician must say whose it is."""
        if self.saved or self.wants_background or self.probe.waiting:
            return True
        window = self.probe.window
        if self._before_repair and (self.analyzer.live or 0) >= max(self._before_repair, window.peak or 0) / NOISE:
            return False  # the last gas was this component's too, and it has not fallen
        return window.may_be_other_gas or (self.probe.was_over_range and window.tail is not None)

    @property
    def is_finished(self) -> bool:
        return not self.itinerary.left and self.itinerary.after(self.stop.number) is None

    @property
    def background(self) -> Background | None:
        return self._backgrounds.get(self.stop.component.unit)

    def _gas_to_record(self) -> Observed:
        if self.probe.flame_out or self.probe.puffs_in_question:
            raise Unsettled(instead=True)
        return self.probe.gas()

    def sample(self) -> Observed:
        """The gas, if it may be saved. A leak that the analyzer can no longer finish sampling still may."""
        is_cut_short = self.probe.flame_out or (self.probe.holds_gas and self.analyzer.problem)
        if (why := self.probe.refusal) and not is_cut_short:
            raise FieldkitError(_("Not saved: {why}.").format(why=why))
        return self._gas_to_record()

    def require_settled(self, instead: bool = False) -> None:
        if self.probe.holds_gas or self.probe.flame_out:
            raise Unsettled(instead=instead)

    @property
    def _background_ppm(self) -> float:
        return self.background.ppm if self.background else 0

    def _restart(self, covered_to: float | None) -> None:
        self.probe.restart(covered_to, background=self._background_ppm, lingers=self.saved)
        self._before_repair: float | None = None  # the level as a repair was recorded
        self.caution = ""
        self._note_unrecorded()

    @property
    def _covered_to(self) -> float:
        """Of a window that holds no leak: gas below this stop's threshold needs no record."""
        return self.probe.window.tail.covered_to if self.probe.window.tail else self.stop.threshold

    def _arrive(self, stop: Stop, covered_to: float, saved: bool = False) -> None:
        self.stop, self.saved = stop, saved
        self.itinerary.arrive(stop.number)
        self.next_number = self.itinerary.after(stop.number)
        self.wants_background = not saved and stop.component.unit not in self._backgrounds
        self._restart(covered_to)
        if not saved:
            self._walk_the_simulator()

    def _walk_the_simulator(self) -> None:
        is_clean = self.wants_background or self.saved or (self.stop.leak and self.stop.leak.was_worked_on)
        self.analyzer.act(tag="" if is_clean else self.stop.tag)

    def go(self, stop: Stop) -> None:
        if stop.number == self.stop.number:
            return
        # A technician may probe first and scan second, so the gas is judged by both thresholds.
        if (
            self.probe.holds_gas
            or self.probe.flame_out
            or (self.probe.window.peak is not None and stop.leaks_at(self.probe.window.peak))
        ):
            raise Unsettled(then=partial(self.go, stop), toward=stop)
        self.announced = []
        self._arrive(stop, self._covered_to)

    def go_on(self) -> None:
        if (number := self.itinerary.after(self.stop.number)) is not None:
            self.go(self.round.stop(number))
            return
        self.require_settled(instead=True)
        raise FieldkitError(_("Nothing was saved: the route is complete. Scan a tag to read it again."))

    def afresh(self) -> None:
        """Forget the peak, and take the gas that is there now as this component's."""
        self.require_settled(instead=True)
        self.saved, self.announced = False, []
        self._restart(None)

    def sample_again(self) -> None:
        """Forget a peak below the threshold, and wait for the gas that is there now to clear."""
        self.require_settled(instead=True)
        self._arrive(self.stop, self._covered_to)

    def _may_be_the_last_components(self) -> bool:
        """Of a leak that is taken as new gas: whether it came at once, or is the last gas come back."""
        window = self.probe.window
        if not self.saves or self.round.last_read in (None, self.stop.number) or self.is_doubtful:
            return False
        if self.probe.was_over_range:
            return not window.samples or window.samples[-1][0] - self.saves[-1] <= _AT_ONCE_S
        came_back = window.rose_through and 1 / 2 < (window.peak or 0) / window.rose_through < 2
        return self.probe.holds_gas and bool(came_back or window.onset - self.saves[-1] <= _AT_ONCE_S)

    def _save(self, stop: Stop, observed: Observed) -> None:
        background = self._backgrounds.get(stop.component.unit)
        covered_to = math.inf if self.probe.holds_gas else self._covered_to
        saved, after = self.round.save(stop, observed, background.ppm if background else None)
        self.saves.append(self.analyzer.clock())
        self.said = _("Saved: {tag}, {value}").format(tag=after.tag, value=value_text(saved.reading))
        self.announced = announcement(stop, saved, after)
        is_leak = saved.leaking or (stop.awaits_retest and not saved.is_skip and after.open_leak is not None)
        self.sounds.append(Sound.ALARM if is_leak or saved.is_sign else Sound.SAVED)
        if stop.number != self.stop.number:
            self.itinerary.arrive(stop.number)
        following = self.itinerary.after(stop.number)
        if is_leak or following is None:
            self._stay(after, math.inf if is_leak else covered_to)
        else:
            self._arrive(self.round.stop(following), covered_to)

    def _stay(self, stop: Stop, covered_to: float) -> None:
        self.stop, self.saved, self.wants_background = stop, True, False
        self.next_number = self.itinerary.after(stop.number)
        self._restart(covered_to)

    def save_sample(self, on: Stop | None = None) -> None:
        last = self.round.last_read if self._may_be_the_last_components() else None
        self._save(on or self.stop, self.sample())
        if last is not None and last != self.round.last_read:
            message = _("It came so soon that it may be from {tag}. If so, F7 moves it.")
            self.caution = message.format(tag=self.round.stop(last).tag)

    def require_unsaved(self) -> None:
        if self.saved:
            raise FieldkitError(_("This component is saved already. Correct it, or go on to the next."))

    def save_typed(self, observed: Observed) -> None:
        """A typed leak stands for the gas that was seen, unless it is lower. A typed pass cannot."""
        self.require_unsaved()
        is_leak = observed.get("over_range") or self.stop.leaks_at(observed["ppm"])
        if self.probe.flame_out or (
            self.probe.holds_gas and not (is_leak and observed["ppm"] * NOISE >= self._gas_to_record()["ppm"])
        ):
            raise Unsettled(instead=True)
        since_repair = self.analyzer.clock() - self._repaired_at.get(self.stop.number, -math.inf)
        needed = self.readiness.response_s
        if since_repair < needed:
            message = _("Not saved: a retest needs {needed} s at the component. Probe it, then press Enter.")
            raise FieldkitError(message.format(needed=show(needed)))
        self._save(self.stop, observed)

    def save_sensory(self, sense: str) -> None:
        self.require_settled()
        self._save(self.stop, Observed(sensory=sense))

    def skip(self, reason: str) -> None:
        self.require_settled(instead=True)
        self.require_unsaved()
        self._save(self.stop, Observed(reason=reason))

    def save_untagged(self, location: str, type_: str | None, typed: Observed | None) -> None:
        """With no typed value, it takes the analyzer's gas, which is then no longer this stop's."""
        gas = self.sample() if typed is None else typed
        leaks = self.round.add_untagged(self.stop, location, type_, gas)
        self.said = _("Saved: {tag}, {value}").format(tag=_("Untagged"), value=location)
        self.sounds.append(Sound.ALARM if leaks else Sound.SAVED)
        if leaks:
            self.announced = [f"{_('LEAK')}: {gas_text(gas)}", _("Mark it, and tell the office today: it needs a tag.")]
        if typed is None:
            self._restart(math.inf if leaks or self.probe.holds_gas else self.stop.threshold)

    def discard(self, reason: str) -> None:
        if self.probe.window.peak is None and not self.probe.holds_gas and not self.probe.flame_out:
            return  # the answer to a flame-out has already accounted for it
        gas = self._gas_to_record()
        self.round.discard(self.stop, gas, reason)
        self.said = _("Discarded, on record: {value}").format(value=gas_text(gas))
        self._restart(math.inf)

    def answer_flame_out(self, over_range: bool) -> None:
        """After a yes, the gas is held like any other. After a no, a peak below the threshold is sampled again."""
        if over_range:
            self.probe.answer_flame_out(over_range=True)
            return
        is_peak_kept = self.probe.holds_gas or self.probe.window.peak is None
        self.round.discard(self.stop, Observed() if is_peak_kept else self.probe.gas(), NOT_OVER_RANGE)
        self.probe.answer_flame_out(over_range=False)
        self.said = _("The flame-out is on record.")
        if not self.probe.holds_gas:
            self._restart(self._covered_to)

    def answer_puffs(self, one_source: bool) -> None:
        self.probe.answer_puffs(one_source, self._background_ppm)

    def require_leak(self) -> None:
        self.require_settled()
        if not self.stop.open_leak:
            raise FieldkitError(_("This component has no open leak to repair."))

    def attempt_repair(self, action: str, leak_point: str) -> None:
        self.require_leak()
        covered_to = self._covered_to
        self.stop = self.round.attempt_repair(self.stop, action, leak_point)
        self.saved, self.announced = False, []
        self._repaired_at[self.stop.number] = self.analyzer.clock()
        self.said = _("Saved: {tag}, {value}").format(tag=self.stop.tag, value=_("attempt at repair"))
        self.sounds.append(Sound.SAVED)
        self._restart(covered_to)
        self._before_repair = self.analyzer.live
        self._walk_the_simulator()

    def ask_for_background(self) -> None:
        self.require_settled()
        self.wants_background = True
        self.analyzer.act()

    def live_background(self) -> float:
        self.require_settled()
        if why := self.probe.refusal:
            raise FieldkitError(_("No background yet: {why}.").format(why=why))
        return self.analyzer.trace[-1]

    def take_background(self, ppm: float | None) -> None:
        """None declines it, and keeps any that the unit has."""
        self.require_settled()
        unit, window = self.stop.component.unit, self.probe.window
        if ppm is None:
            self._backgrounds.setdefault(unit, None)
        else:
            if ppm > self.stop.threshold / 2:
                raise FieldkitError(_("That is too high for a background. Step away from the source."))
            self._backgrounds[unit] = Background(ppm, self.analyzer.clock())
            self.said = f"{_('Background')}: {show(ppm)} ppm"
        # The probe was away from the component, so its time starts again. A raised peak is kept, and asked about.
        if (window.peak or 0) <= max((ppm or 0) + CLEAR_PPM, AMBIENT_PPM):
            self._restart(self._covered_to)
        else:
            window.doubtful_below = max(window.doubtful_below, 2 * (window.peak or 0))
        self.wants_background = False
        self._walk_the_simulator()

    def undo(self, last: LastSave, reason: str) -> None:
        self.require_settled(instead=True)
        stop = self.round.undo(last, reason)
        self.said = self.round.told(_("Undone: {tag}, {value}").format(tag=stop.tag, value=last.what))
        self.announced = []
        if last.kind is READINGS or last.kind is REPAIRS:
            self._arrive(stop, self._covered_to, saved=last.kind is REPAIRS)
        elif stop.number == self.stop.number:
            self.stop = stop

    def show_changed(self, before: Stop, stop: Stop) -> None:
        """After a stop's readings were changed: go there if it now leaks, and leave it if it is now done."""
        self.announced, covered_to = change_announcement(before, stop), self._covered_to
        following = self.itinerary.after(stop.number)
        if stop.is_leaking:
            self.sounds.append(Sound.ALARM)
            self._arrive(stop, covered_to, saved=True)
        elif stop.number == self.stop.number:
            self._arrive(self.round.stop(following) if following else stop, covered_to, saved=following is None)
        else:
            here = self.round.stop(self.stop.number)
            if here.today == self.stop.today:  # its sample goes on
                self.stop, self.next_number = here, self.itinerary.after(here.number)
            else:
                self._arrive(here, covered_to)
