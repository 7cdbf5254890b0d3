"""The round. Any letter or digit begins a tag, so a scanner can never press a key by accident."""

from collections.abc import Callable, Sequence
from functools import partial
from gettext import gettext as _

from rich.text import Text
from textual import events

from fieldkit.display.terminal import safe
from fieldkit.display.values import marked_over
from fieldkit.errors import FieldkitError
from fieldkit.field.analyzer import Analyzer
from fieldkit.field.rounds import Judged, Round
from fieldkit.field.sampling import Observed
from fieldkit.i18n import show
from fieldkit.model.clock import Clock
from fieldkit.model.fields import SENSES, SKIPS
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS, UNTAGGED, Reading
from fieldkit.tui.dialogs import Ask, Choose, Form, asks
from fieldkit.tui.gauges import gauge
from fieldkit.tui.page import Key, Page
from fieldkit.views.leaks import deadlines_text

_AFTER_A_SCAN_S = 0.3  # some scanners end a code with two line ends


def _ppm(reading: Reading) -> str:
    return marked_over(show(reading.ppm), reading.over_range)


def _sense(reading: Reading) -> str:
    return show(READINGS["sensory"].word(reading.sensory))


def _value(reading: Reading) -> str:
    if reading.ppm is not None:
        return f"{_ppm(reading)} ppm"
    return _sense(reading) or show(_(SKIPS[reading.reason]) if reading.reason in SKIPS else reading.reason)


def _earlier(judged: Judged, clock: Clock) -> str:
    """A past reading's day and value, with ! if it leaked."""
    reading = judged.reading
    text = f"{show(clock.day(reading.time))} {_ppm(reading) or _sense(reading) or '—'}"
    return f"{text}!" if judged.leaking else text


class RoundPage(Page):
    def __init__(self, work: Round, analyzer: Analyzer, calibrated: bool = True) -> None:
        about = _(
            "Probe the component, then press Enter: its peak is saved and the next one shown. After a leak the screen"
            " stays: F6 records a first attempt at repair, and Enter then saves the retest. Type or scan a tag to jump"
            " to it. ← and → go back and on. Del starts the peak afresh. The round resumes where you leave it."
        )
        super().__init__(_("Round"), about)
        self.round, self.analyzer, self._calibrated = work, analyzer, calibrated
        self.tag = ""
        self.leak_shown = False  # the leak has been saved, so Enter goes on and saves nothing
        self._saved, self._scanned, self._alarmed = "", -1.0, False

    def offered(self) -> list[Key]:
        return [
            Key("enter", _("Save"), self._enter),
            Key("f2", _("By hand"), self._type),
            Key("f3", _("Background"), self._background),
            Key("f4", _("Skip"), lambda: self._choose(_("Why no reading"), SKIPS, lambda word: Observed(reason=word))),
            Key(
                "f5", _("Sensory"), lambda: self._choose(_("Sensory leak"), SENSES, lambda word: Observed(sensory=word))
            ),
            Key("f6", _("Repair"), self._repair),
            Key("f7", _("Correct"), self._correct),
            Key("f8", _("Ignite"), lambda: self.tell(self.analyzer.ignite())),
            Key("f9", _("Note"), self._note),
            Key("f10", _("Untagged"), self._untagged),
            Key("f12", _("Sunlight"), self.app.switch_theme),
            Key("left", "", lambda: self._moved(lambda: self.round.step(-1))),
            Key("right", "", lambda: self._moved(lambda: self.round.step(1))),
            Key("delete", "", lambda: self._afresh(after_tail=False)),
        ]

    def on_mount(self) -> None:
        if self.round.background is not None:
            self.analyzer.sampler.background = self.round.background
        self._afresh()
        self.set_interval(0.2, self.draw)

    def on_paste(self, event: events.Paste) -> None:
        self.tag += event.text.strip()[:100]
        self.draw()

    def typed(self, event: events.Key) -> bool:
        if event.is_printable and event.character:
            self.tag = (self.tag + event.character).lstrip()[:100]
            self.call_later(self.draw)
        elif self.tag and event.key in ("enter", "tab", "ctrl+j"):
            tag, self.tag, self._scanned = self.tag.strip(), "", self.analyzer.poll()
            self.tell("")
            self.attempt(lambda: self._moved(lambda: self.round.jump(tag)))
        elif self.tag and event.key in ("backspace", "escape"):
            self.tag = self.tag[:-1] if event.key == "backspace" else ""
        else:
            self.tag = ""
            return False
        return True

    def _afresh(self, after_tail: bool = True) -> None:
        self.analyzer.sampler.restart(self.analyzer.poll(), after_tail)
        self.leak_shown = self._alarmed = False
        if after_tail:
            leak = self.round.stop.leak
            self.analyzer.act(tag="" if leak and leak.was_worked_on else self.round.stop.component.tag)
        self.draw()

    def _moved(self, move: Callable[[], None]) -> None:
        move()
        self._afresh()

    def _enter(self) -> None:
        sampler, now = self.analyzer.sampler, self.analyzer.poll()
        if now - self._scanned < _AFTER_A_SCAN_S:
            return
        if self.leak_shown:
            self._moved(self.round.advance)
        elif not self.analyzer.link:
            self._type()
        elif refusal := sampler.refusal(now):
            raise FieldkitError(_("Not saved: {why}.").format(why=refusal))
        else:
            self._save(sampler.reading(now))

    def _save(self, observed: Observed) -> None:
        reading, leaking = self.round.save(observed)
        self._saved = _("Saved: {tag}, {value}").format(tag=reading.tag, value=_value(reading))
        if leaking:
            self.round.refresh()
            self.leak_shown = True
            self.app.bell()
            self.draw()
        else:
            self._moved(self.round.advance)

    def _form(
        self,
        heading: str,
        questions: Sequence[Ask],
        submit: Callable[[dict[str, str]], object],
        then: Callable[[], object] | None = None,
    ) -> None:
        heading = f"{self.round.stop.component.tag}: {heading}"
        self.app.push_screen(Form(heading, questions, submit, then or (lambda: self.tell(_("Recorded.")))))

    def _type(self) -> None:
        ask = Ask("ppm", READINGS["ppm"].title, hint=_("As the analyzer shows it; >50000 for over range"))
        self._form(_("Typed by hand"), [ask], lambda values: self._save(self.round.parse_ppm(values["ppm"])), self.draw)

    def _background(self) -> None:
        def take(ppm: float) -> None:
            if ppm > self.round.stop.threshold / 2:
                raise FieldkitError(_("That is too high for a background. Step away from the source."))
            self.round.background = self.analyzer.sampler.background = round(ppm, 2)
            self._afresh(after_tail=False)

        live = self.analyzer.sampler.live(self.analyzer.poll())
        if live is None:
            self._form(
                _("Background"),
                asks(READINGS, "background"),
                lambda values: take(self.round.parse_ppm(values["background"])["ppm"]),
            )
        else:
            take(live)

    def _choose(self, heading: str, words: dict[str, str], observed: Callable[[str], Observed]) -> None:
        options = {_(label): partial(self._save, observed(word)) for word, label in words.items()}
        self.app.push_screen(Choose(f"{self.round.stop.component.tag}: {heading}", options))

    def _repair(self) -> None:
        def retest() -> None:
            self._afresh()
            self.tell(_("Recorded. Probe it again, and press Enter to save the retest."))

        questions = asks(REPAIRS, "action", "leak_point", action=_("tightened"))
        self._form(_("First attempt at repair"), questions, lambda values: self.round.attempt_repair(**values), retest)

    def _correct(self) -> None:
        stop = self.round.correctable()
        tag, last = stop.component.tag, stop.readings[0].reading

        def save(values: dict[str, str]) -> None:
            self.round.correct_last(stop, **values)
            self._saved = _("Corrected: {tag}").format(tag=tag)

        questions = [
            Ask("text", _("The right value (ppm)"), hint=_("Empty: void it, and read it again")),
            Ask("reason", _("Reason") + "*"),
        ]
        heading = f"{tag}: {_('Correct')} {_value(last)} ({show(self.round.clock.when(last.time))})"
        self.app.push_screen(Form(heading, questions, save, self._afresh))

    def _note(self) -> None:
        questions = [Ask("note", _("Note")), Ask("photo", _("Photo"), hint=_("The path of a JPEG or PNG file"))]
        self._form(_("Note"), questions, lambda values: self.round.add_note(**values))

    def _untagged(self) -> None:
        sampler, now = self.analyzer.sampler, self.analyzer.poll()
        peak = "" if sampler.refusal(now) else marked_over(f"{sampler.peak:.0f}", sampler.over_range)

        def save(values: dict[str, str]) -> None:
            self._saved = _("Saved: {tag}, {value}").format(tag=_("Untagged"), value=values["location"])
            if self.round.add_untagged(values):
                self.app.bell()
                self.tell(f"####  {_('LEAK')}  ####  " + _("Mark it, and tell the office today: it needs a tag."))

        self._form(
            _("An untagged component near it"),
            asks(UNTAGGED, "location", "type", "ppm", ppm=peak),
            save,
            self._afresh,
        )

    def _banner(self) -> list[Text]:
        stop, sampler = self.round.stop, self.analyzer.sampler
        rising = sampler.over_range or (sampler.peak is not None and stop.leaks_at(sampler.peak))
        if rising and not self._alarmed and not self.leak_shown:
            self._alarmed = True
            self.app.bell()
        if self.leak_shown or rising:
            told = (
                deadlines_text(stop.leak)
                if self.leak_shown and stop.leak
                else _("Hold the probe at the maximum, then press Enter.")
            )
            after = _("F6: attempt a repair. Enter: next component.") if self.leak_shown else ""
            return [Text(line.center(80), "bold reverse") for line in (f"####  {_('LEAK')}  ####", told, after)]
        if stop.leak and not stop.leak.closed:
            return [Text(), Text(" " + _("Open leak.") + " " + deadlines_text(stop.leak), "bold"), Text()]
        return [
            Text(),
            Text(" " + _("The route is complete. Esc, then check the drift.") if self.round.finished else "", "bold"),
            Text(),
        ]

    def draw(self) -> None:
        work, now = self.round, self.analyzer.poll()
        stop, component = work.stop, work.stop.component
        who = f"{work.technician} · {work.instrument}" + ("" if self._calibrated else " · " + _("NOT CALIBRATED"))
        self.put("title", safe(f"{len(work.done)}/{len(work.stops)} · {work.route or _('The whole site')} · {who}"))
        marks = []
        if work.current in work.done:
            marks.append(_("done"))
        if component.removed:
            marks.append(_("Removed").upper())
        what = [COMPONENTS["type"].word(component.type), COMPONENTS["service"].word(component.service)]
        what += [component.unit, component.area]
        stream = [component.stream]
        if stop.carcinogenic:
            stream.append(_("carcinogenic stream").upper())
        stream.append(f"{_('Threshold')} {show(stop.threshold)} ppm")
        earlier = [_earlier(judged, work.clock) for judged in stop.readings[:3]]
        background = f"{_('Background')} {show(work.background) or '—'} ppm"
        lines = [
            Text.assemble(
                (f" {safe(component.tag)} ", "bold reverse"), " ", safe(" · ".join(filter(None, [*marks, *what])))
            ),
            Text(" " + safe(component.location or ""), "bold"),
            Text(" " + safe(" · ".join(filter(None, stream)))),
            Text(f" {_('Last readings')}: {'   '.join(earlier) or '—'}"),
            Text(),
            *gauge(self.analyzer, now, [background]),
            Text(),
            *self._banner(),
            Text(f" {_('Go to tag')}: {safe(self.tag)}_", "bold") if self.tag else Text(" " + safe(self._saved)),
        ]
        for line in lines:
            line.truncate(self.size.width or 80, overflow="ellipsis")
        self.put("body", Text("\n").join(lines))
