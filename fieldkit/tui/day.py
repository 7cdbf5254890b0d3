"""A technician's day: who and with what, calibration, the round, and the drift check."""

import os
from datetime import date
from functools import partial
from gettext import gettext as _

from rich.text import Text

from drivers.analyzers.ports import Port, find_ports, unless_it_hangs
from drivers.analyzers.profile import NAMES
from fieldkit.display.listing import Line, Listing, item_of
from fieldkit.display.terminal import safe
from fieldkit.errors import FieldkitError
from fieldkit.field import calibrating
from fieldkit.field.analyzer import SIMULATOR, Analyzer
from fieldkit.field.machine import Machine
from fieldkit.field.outcomes import Sound
from fieldkit.field.readiness import Readiness, readiness
from fieldkit.field.rounds import Round
from fieldkit.home import preferences, remember
from fieldkit.i18n import show
from fieldkit.importing.forms import typed
from fieldkit.model.columns import Row
from fieldkit.model.kinds import ROUTES, Route
from fieldkit.model.ldar_kinds import CALIBRATIONS, TESTS
from fieldkit.office.doctor import clock_warning
from fieldkit.office.routes import make_route
from fieldkit.programme.quality import ZERO_AIR_PPM
from fieldkit.store.records import Records
from fieldkit.tui.calibration import CalibrationPage
from fieldkit.tui.dialogs import Ask, Choose, Form, asks
from fieldkit.tui.lists import Action, ListPage, from_records
from fieldkit.tui.page import Key, Page
from fieldkit.tui.request import RoundRequest
from fieldkit.tui.round import RoundPage
from fieldkit.tui.sounds import play
from fieldkit.tui.taps import tappable
from fieldkit.views.routes import route_listing, route_progress

_LOCK_WAIT_S = 0.15  # the keys and the gauge wait while a save does


def _port_to_offer(last: str, ports: list[Port]) -> str:
    """The last one, unless that has gone and just one other is there."""
    devices = [port.device for port in ports]
    has_gone = last not in devices and "://" not in last and not os.path.exists(last)
    return devices[0] if devices and (not last or (has_gone and len(devices) == 1)) else last


def _drift_state(ready: Readiness) -> str:
    states = [_("FAILED")] if ready.standing.fault == "drift" else []
    if ready.owes_drift_check:
        states.append(f"{_('DUE')}: {' + '.join(map(show, ready.gases_to_check))} ppm")
    return " · ".join(states) or (_("done") if ready.gases_checked else "")


class DayPage(Page):
    def __init__(self, request: RoundRequest | None = None) -> None:
        super().__init__(
            _("The day"), _("Calibrate before you read, and check the drift when you end. Enter does what comes next.")
        )
        self.request, self.analyzer = request or RoundRequest(), Analyzer()
        self.who: dict[str, str] = {}

    def _readiness(self) -> Readiness:
        return readiness(self.site, self.who["instrument"])

    def _next_step(self) -> None:
        if self.who and self._readiness().is_calibrated:
            self._round()
        else:
            self._test("daily")

    def offered(self) -> list[Key]:
        return [
            Key("enter", _("Next step"), self._next_step),
            Key("1", "", lambda: self._test("daily")),
            Key("2", "", self._round),
            Key("3", "", lambda: self._test("drift")),
            Key("4", "", lambda: self._test("precision")),
            Key("5", "", lambda: self._test("response")),
            Key("6", "", self._set_up),
            Key("f12", _("Sunlight"), self.app.switch_theme),
        ]

    def on_mount(self) -> None:
        self.site.wait_for_locks(_LOCK_WAIT_S)
        self._set_up()

    def on_unmount(self) -> None:
        self.site.wait_for_locks()
        self.analyzer.close()

    def on_screen_resume(self) -> None:
        due, standing = dict.fromkeys(TESTS, ""), Text()
        if self.who:
            ready = self._readiness()
            due |= {name: _("DUE") if name in ready.lacking else _("done") for name in ("precision", "response")}
            due["daily"] = _("done") if ready.is_calibrated else _("DUE")
            due["drift"] = _drift_state(ready)
            standing = Text(f" {safe(ready.text())} ", "" if ready.is_calibrated else "bold reverse")
        steps = [
            (_("Calibrate: zero and span"), due["daily"]),
            (_("Read components"), ""),
            (_("End the day: check the drift"), due["drift"]),
            (_("Quarterly precision test"), due["precision"]),
            (_("Quarterly response-time test"), due["response"]),
            (_("Change technician or analyzer"), safe(" · ".join(self.who.values()))),
        ]
        lines = [
            tappable(Text.assemble("  ", (f" {n} ", "reverse bold"), f" {label:42}", (state, "bold")), str(n))
            for n, (label, state) in enumerate(steps, 1)
        ]
        note = _("No analyzer driver has been tried on real hardware yet.")
        self.put("body", Text("\n\n").join([standing, *lines, Text("  " + note)]))

    def _set_up(self) -> None:
        self.progress()
        self.work(lambda _site: unless_it_hangs(find_ports, 1.5), self._ask_who)

    def _ask_who(self, ports: list[Port] | None) -> None:
        last, request = preferences(self.app.folder), self.request
        with self.site.records() as records:
            today, warning = records.today, clock_warning(self.site, records.now)
        analyzer = request.analyzer or last.get("analyzer", "tva2020")
        analyzer = analyzer or "tva2020" if request.simulate else analyzer
        found = "; ".join(f"{port.device} ({port.description})" for port in ports or []) or _("none found")
        questions = [Ask("technician", _("Technician"), last.get("technician", "TECH-1" if request.simulate else ""))]
        if not request.simulate:
            questions += [
                Ask("instrument", _("Instrument"), last.get("instrument", ""), hint=_("Its serial number or code")),
                Ask(
                    "analyzer",
                    _("Analyzer"),
                    analyzer,
                    {name: name for name in (*NAMES, analyzer) if name} | {"": _("none: type the values")},
                ),
                Ask(
                    "port",
                    _("Port"),
                    request.port or _port_to_offer(last.get("port", ""), ports or []),
                    hint=f"{_('Serial ports')}: {found}",
                ),
                Ask(
                    "ceiling",
                    _("Top of its range (ppm)"),
                    last.get("ceiling", "") if analyzer == last.get("analyzer") else "",
                    hint=_("Empty: 50000 for a TVA, 100000 for a phx42, or the profile's. All are unconfirmed"),
                ),
            ]
        questions.append(
            Ask("date", _("Is today {day}?").format(day=show(today)), choices={"yes": _("yes"), "no": _("no")})
        )

        def start(values: dict[str, str]) -> None:
            if values.pop("date") == "no":
                raise FieldkitError(_("Set the computer's date and time first: every reading takes them."))
            who = {"technician": values["technician"], "instrument": values.get("instrument", SIMULATOR)}
            if not all(who.values()):
                raise FieldkitError(_("Give the technician and the instrument."))
            with self.site.records() as records:
                ceiling = typed(records, CALIBRATIONS, {"gas_ppm": values.get("ceiling", "")})["gas_ppm"]
            if ceiling and values["ceiling"] == last.get("ceiling") and values["analyzer"] != last.get("analyzer"):
                last["analyzer"] = values["analyzer"]
                raise FieldkitError(_("That top of range was the last analyzer's. Check it, then save again."))
            chosen = Analyzer(values.get("analyzer", analyzer), values.get("port", ""), request.simulate, ceiling)
            self.analyzer.close()
            self.analyzer = chosen
            self.who, self.site.author = who, who["technician"]
            if not request.simulate:
                remember(self.app.folder, **values)

        def then() -> None:
            self.on_screen_resume()
            if request.simulate or self._readiness().is_calibrated:
                self._round()

        self.tell("")
        self.app.push_screen(Form(_("Start of the day"), questions, start, then, warning or ""))

    def _test(self, test: str) -> None:
        if not self.who:
            self._set_up()
            return
        ready, threshold = self._readiness(), calibrating.site_thresholds(self.site)[0]
        defaults, given = {"gas_ppm": f"{threshold:g}"}, dict[str, str]()
        if last := ready.span_to_offer(test, threshold):
            defaults = {
                "gas_ppm": f"{last.gas_ppm:g}",
                "cylinder": last.cylinder or "",
                "cylinder_expiry": last.cylinder_expiry or "",
            }
        gas: list[float] = []

        def check(values: dict[str, str]) -> None:
            with self.site.records() as records:
                row = typed(records, CALIBRATIONS, values)
                if not all(row.values()):
                    raise FieldkitError(_("Give the span gas, its cylinder and the cylinder's expiry."))
                if date.fromisoformat(row["cylinder_expiry"]) < records.today:
                    raise FieldkitError(_("That cylinder has expired. Use another."))
                if row["gas_ppm"] < ZERO_AIR_PPM:
                    raise FieldkitError(_("That is zero air. Give the span gas's concentration."))
            gas.append(row.pop("gas_ppm"))
            given.update(row)

        def run() -> None:
            self.app.push_screen(
                CalibrationPage(self.analyzer, ready, test, gas[-1], self.who | given, partial(self._tested, test))
            )

        questions = asks(CALIBRATIONS, "gas_ppm", "cylinder", "cylinder_expiry", **defaults)
        least, most = map(show, ready.rule.span_range(threshold))
        hint = _("As certified. A threshold of {threshold} ppm needs a gas from {least} to {most} ppm")
        questions[0].hint = hint.format(threshold=show(threshold), least=least, most=most)
        self.app.push_screen(Form(f"{_('Test')}: {_(TESTS[test])}", questions, check, run))

    def _tested(self, test: str, result: calibrating.Result) -> None:
        lines = result.lines
        if test == "drift":
            lines = [*lines, _("Components to read again: {count}.").format(count=result.to_read_again)]
        ready = self._readiness()
        warnings = filter(None, map(ready.warning, calibrating.site_thresholds(self.site)))
        warning = next(warnings, None) if test in ("daily", "drift") else None
        self.on_screen_resume()
        self.tell("\n".join([*lines, warning] if warning else lines))
        play(self.app, Sound.SAVED if result.passed and not warning else Sound.ATTENTION)

        def again() -> None:
            name, _count = make_route(self.site, source="drift", technician=self.who["technician"])
            self.request.route = name
            self.tell(_("Calibrate again, then read the route {route}.").format(route=name))

        if result.to_read_again:
            options = {_("Make them a route"): again, _("Not now"): lambda: None}
            self.app.push_screen(Choose(_("Drift"), options, "\n".join(lines)))

    def _round(self) -> None:
        def begin(route: str | None) -> None:
            self.app.push_screen(RoundPage(Machine(Round(self.site, route, **self.who), self.analyzer)))

        def picked(_page: ListPage, row: Row) -> None:
            self.app.pop_screen()
            route = item_of(row, Route).route if isinstance(row, Line) else None  # the whole site is no route
            self.attempt(lambda: begin(route))

        def choices(records: Records) -> Listing:
            me = self.who["technician"]
            routes = sorted(
                route_progress(records, visual=False), key=lambda item: (item.is_finished, item.route.technician != me)
            )
            listing = route_listing(routes)
            listing.rows = [*listing.rows, {"route": _("The whole site")}]
            return listing

        if not self.who:
            self._set_up()
            return
        with self.site.records() as records:
            has_routes = any(not route.visual for route in records.all(ROUTES))
        if self.request.route or not has_routes:
            route, self.request.route = self.request.route, None
            begin(route)
        else:
            about = _("Your own unfinished routes come first. A round resumes where it stopped.")
            self.app.push_screen(
                ListPage(_("Which route?"), about, from_records(choices), [Action("enter", _("Start"), picked)])
            )
