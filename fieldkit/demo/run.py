"""The whole job, by the product's own paths: two laptops read a simulated TVA2020, and sync to the office."""

import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from gettext import gettext as _
from pathlib import Path

from drivers.analyzers.link import Link
from drivers.analyzers.simulator import BACKGROUND_PPM, Simulator
from drivers.analyzers.tva import Tva2020
from fieldkit.demo.chemical import chemical_sheets
from fieldkit.demo.history import HOLIDAYS
from fieldkit.demo.plant import demo_sheets
from fieldkit.errors import FieldkitError, one_of
from fieldkit.exchange import syncing
from fieldkit.field import calibrating
from fieldkit.field.analyzer import Analyzer, Arrival
from fieldkit.field.machine import Machine
from fieldkit.field.outcomes import gas_text
from fieldkit.field.rounds import Round
from fieldkit.field.sampling import UNTESTED_RESPONSE_S
from fieldkit.home import remember
from fieldkit.i18n import N_
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.run import import_files
from fieldkit.office.routes import make_route
from fieldkit.office.sites import change_settings, create_site
from fieldkit.store.site import Site
from fieldkit.views.leaks import deadlines_text

Say = Callable[[str], None]
OFFICE = "office.fieldkit"
_MARK = "SYNTHETIC.txt"
_MADE = ("sheets", "stick", "laptop-1", "laptop-2", "office.media")


@dataclass(frozen=True, kw_only=True)
class _Plant:
    name: str
    sector: str
    timezone: str
    holidays: str
    settings: dict[str, str]
    sheets: Callable[[Path, date], dict[str, Path]]
    areas: tuple[str, str]  # that the two laptops read
    span_ppm: int


PLANTS = {
    "ispra": _Plant(
        name=N_("Demo refinery (synthetic)"),
        sector="refinery",
        timezone="Europe/Rome",
        holidays=HOLIDAYS,
        settings={"permit": "AIA-DEMO", "municipality": "TOWN-1"},
        sheets=demo_sheets,
        areas=("CDU-1", "REF-1"),
        span_ppm=10_000,
    ),
    "us-hon": _Plant(
        name=N_("Demo chemical plant (synthetic)"),
        sector="chemical",
        timezone="America/Chicago",
        holidays="US-TX",
        settings={"permit": "PERMIT-DEMO", "address": "ROAD-1, TOWN-1, COUNTY-1", "units": "us"},
        sheets=chemical_sheets,
        areas=("RXN-2", "DST-2"),
        span_ppm=500,
    ),
}


class _Bench:
    """A simulator run fast, on a clock that gains one second with each sample."""

    def __init__(self, start: float) -> None:
        self.simulator, self.time = Simulator("tva2020", interval=0.001), start
        self.simulator.limit = 0
        self.link = Link(Tva2020(), self.simulator.url)
        self.analyzer = Analyzer(ceiling=Tva2020.ceiling, clock=lambda: self.time)

    def probe(self, ppm: float, seconds: int, take: Callable[[Arrival], None]) -> None:
        self.simulator.detector.at_probe = ppm
        self.simulator.limit += seconds
        for _second in range(seconds):
            self.time += 1
            take(self.analyzer.receive(self.time, self.link.events.get(timeout=20)[1]))


def _laptop(folder: Path, stick: Path, *, crew: int, route: str, start: float, span_ppm: int, say: Say) -> None:
    remember(folder, device=folder.name)
    bench, who = _Bench(start), {"technician": f"TECH-{crew}", "instrument": f"FID-{crew}"}
    try:
        with syncing.join(stick, folder / "site.fieldkit", home=folder, now=lambda: bench.time)[0] as site:
            for test in ("precision", "response", "daily"):
                results = []
                for step in calibrating.steps(test, span_ppm):
                    trial = calibrating.Trial(bench.analyzer, step, UNTESTED_RESPONSE_S)
                    bench.probe(step.gas_ppm, 20, trial.feed)
                    if step.recorded:
                        results.append((step, trial.value()))
                calibrating.record_test(site, test, who | {"cylinder": "CYL-DEMO"}, results)
            machine = Machine(Round(site, route, **who), bench.analyzer)
            bench.probe(BACKGROUND_PPM, 30, machine.feed)
            machine.take_background(machine.live_background())
            for number in range(8):
                bench.probe(BACKGROUND_PPM, 20, machine.feed)
                bench.probe(14_000 * crew if number == 2 + crew else BACKGROUND_PPM + number % 3 * 9, 16, machine.feed)
                found = f"{machine.stop.tag} {gas_text(machine.sample())}"
                machine.save_sample()
                if machine.saved and machine.stop.leak:
                    say(f"  {folder.name}: {found}, {_('LEAK')}. {deadlines_text(machine.stop.leak)}")
                    machine.go_on()
            syncing.sync_folder(site, stick)
    finally:
        bench.link.close()
        bench.simulator.close()


def _clear(folder: Path) -> None:
    if folder.exists() and any(folder.iterdir()) and not (folder / _MARK).exists():
        raise FieldkitError(
            _("{folder} has other files in it. Give the demo an empty or new folder.").format(folder=folder)
        )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARK).write_text("Everything in this folder is synthetic: no real plant or person is behind it.\n")
    for name in _MADE:
        shutil.rmtree(folder / name, ignore_errors=True)
    for path in folder.glob(OFFICE + "*"):
        path.unlink()


def build_demo(folder: Path, say: Say, rules: str = "ispra") -> Site:
    """Returns the office's site, open."""
    plant = PLANTS[one_of(rules, PLANTS)]
    _clear(folder)
    site = create_site(
        folder / OFFICE,
        name=_(plant.name),
        sector=plant.sector,
        rules=rules,
        timezone=plant.timezone,
        holidays=plant.holidays,
    )
    site.author = "OFFICE-1"
    change_settings(site, {"operator": "OPERATOR-1", **plant.settings})
    with site.records() as records:
        today, start = records.today, max(records.clock.start(records.today), time.time() - 900)
    say(_("The office imports the plant's sheets from {folder}.").format(folder=folder / "sheets"))
    for kind, path in plant.sheets(folder / "sheets", today).items():
        import_files(site, kind, [path], ImportOptions(media=path.with_name("card") if kind == "ogi" else None))
    routes = [
        make_route(site, f"{area}-demo", area=area, technician=f"TECH-{n}")[0] for n, area in enumerate(plant.areas, 1)
    ]
    syncing.sync_folder(site, folder / "stick")
    say(_("Two laptops join, calibrate, and read from a simulated TVA2020."))
    for crew, route in enumerate(routes, 1):
        _laptop(
            folder / f"laptop-{crew}",
            folder / "stick",
            crew=crew,
            route=route,
            start=start,
            span_ppm=plant.span_ppm,
            say=say,
        )
    say(_("The office syncs.") + " " + syncing.sync_folder(site, folder / "stick", admit=True).summary()[0])
    return site
