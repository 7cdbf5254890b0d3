"""The analyzer of a day's work: real, simulated, or none, with values typed by hand."""

import random
import time
from gettext import gettext as _

from drivers.analyzers.link import Link
from drivers.analyzers.profile import protocol_named
from drivers.analyzers.protocol import Protocol
from drivers.analyzers.simulator import BACKGROUND_PPM, VOICES, Simulator
from fieldkit.errors import FieldkitError, one_of
from fieldkit.field.sampling import Sampler

SIMULATOR = "SIMULATOR"  # the instrument's name on practice readings, so that none can pass for real


class Analyzer:
    def __init__(self, name: str = "", port: str = "", simulate: bool = False, ceiling: float | None = None) -> None:
        protocol = protocol_named(name) if name else None
        if protocol and not port and not simulate:
            raise FieldkitError(_("Give the analyzer's port."))
        self.simulator = Simulator(one_of(name, VOICES), interval=0.5) if simulate else None
        self.link = Link(protocol, self.simulator.url if self.simulator else port) if protocol else None
        self.sampler = Sampler(ceiling or (protocol or Protocol).ceiling)
        self._arrives: tuple[float, float] | None = None

    def poll(self) -> float:
        """Take in what has arrived. Returns the time now, on the sampler's clock."""
        while self.link and not self.link.events.empty():
            self.sampler.feed(*self.link.events.get())
        now = time.monotonic()
        if self.simulator and self._arrives and now > self._arrives[0] and not self.sampler.clearing:
            self.simulator.detector.at_probe, self._arrives = self._arrives[1], None
        return now

    def ignite(self) -> str:
        if self.link and self.link.ignite():
            return _("Ignition was asked for. It takes about 15 seconds.")
        return _("Light it from its own keys: it cannot be lit from here.")

    def act(self, ppm: float | None = None, tag: str = "") -> None:
        """In practice, put the simulated probe in a gas; or walk it to a tag, of which one in six leaks."""
        if self.simulator:
            luck = random.Random(tag)
            leaks = luck.random() < 1 / 6
            found = luck.choice([14_000, 33_000]) if leaks else BACKGROUND_PPM + luck.choice([0, 0, 6, 40])
            self.simulator.detector.lag_s = 0.8
            self.simulator.detector.at_probe = BACKGROUND_PPM if ppm is None else ppm
            self._arrives = (time.monotonic() + 0.5, found) if tag else None

    def close(self) -> None:
        for part in (self.link, self.simulator):
            if part:
                part.close()
