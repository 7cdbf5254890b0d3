"""A guided test of the analyzer, one step at a time."""

from collections.abc import Callable
from gettext import gettext as _

from rich.text import Text

from fieldkit.errors import FieldkitError
from fieldkit.field import calibrating
from fieldkit.field.analyzer import Analyzer
from fieldkit.importing.forms import typed
from fieldkit.model.ldar_kinds import CALIBRATIONS, TESTS
from fieldkit.tui.dialogs import Form, asks
from fieldkit.tui.gauges import gauge
from fieldkit.tui.page import Key, Page


class CalibrationPage(Page):
    def __init__(
        self,
        analyzer: Analyzer,
        test: str,
        gas_ppm: float,
        common: dict[str, str],
        done: Callable[[calibrating.Result], None],
    ) -> None:
        super().__init__(
            f"{_('Test')}: {_(TESTS[test])}", _("Follow each step. Nothing is recorded until the last one.")
        )
        self._analyzer, self._test, self._common, self._done = analyzer, test, common, done
        self._steps, self._at = calibrating.steps(test, gas_ppm), 0
        self._results: list[tuple[calibrating.Step, float]] = []

    def offered(self) -> list[Key]:
        return [
            Key("enter", _("Take the reading"), self._take),
            Key("f2", _("Type it"), self._type),
            Key("f8", _("Ignite"), lambda: self.tell(self._analyzer.ignite())),
        ]

    def on_mount(self) -> None:
        self._begin()
        self.set_interval(0.2, self._draw)

    def _begin(self) -> None:
        self._analyzer.sampler.restart(self._analyzer.poll())
        self._analyzer.act(self._steps[self._at].gas_ppm)
        self._draw()

    def _draw(self) -> None:
        at = min(self._at, len(self._steps) - 1)
        prompt = Text(f"\n {at + 1}/{len(self._steps)}  {self._steps[at].prompt}\n", "bold")
        self.put("body", Text("\n").join([prompt, *gauge(self._analyzer, self._analyzer.poll())]))

    def _take(self) -> None:
        step, sampler, now = self._steps[self._at], self._analyzer.sampler, self._analyzer.poll()
        if not step.recorded:
            self._next(0)
        elif not self._analyzer.link:
            self._type()
        elif refusal := sampler.refusal(now):
            raise FieldkitError(_("Not saved: {why}.").format(why=refusal))
        elif sampler.over_range and (sampler.live(now) or 0) >= sampler.ceiling:
            raise FieldkitError(_("Not saved: {why}.").format(why=_("over range")))
        else:
            self._next((sampler.response_time() if step.timed else sampler.live(now)) or 0)

    def _type(self) -> None:
        name, given = "seconds" if self._steps[self._at].timed else "reading_ppm", list[float]()

        def check(values: dict[str, str]) -> None:
            with self.site.records() as records:
                if (value := typed(records, CALIBRATIONS, values)[name]) is None:
                    raise FieldkitError(_("it is empty. Fill it in"))
            given.append(value)

        self.app.push_screen(Form(_("Type it"), asks(CALIBRATIONS, name), check, lambda: self._next(given[-1])))

    def _next(self, value: float) -> None:
        step = self._steps[self._at]
        results = [*self._results, (step, round(value, 2))] if step.recorded else self._results
        if self._at + 1 < len(self._steps):
            self._results, self._at = results, self._at + 1
            self._begin()
            return
        result = calibrating.record_test(self.site, self._test, self._common, results)
        self._analyzer.act()
        self.app.pop_screen()
        self._done(result)
