"""A year of a fleet's work, made as a fleet makes it: ten laptops save each reading singly, and sync every evening."""

import csv
import multiprocessing
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from multiprocessing.synchronize import Barrier
from pathlib import Path

import numpy as np

from benchmarks.plant import YEAR, make_site, tags
from fieldkit.exchange import folder_sync, syncing
from fieldkit.exchange.devices import admit_device
from fieldkit.field.rounds import Round
from fieldkit.home import remember
from fieldkit.store.site import Site

LAPTOPS = 10
A_DAY = 400
COMPONENTS = 250_000
_START = datetime(YEAR, 1, 2, 8, tzinfo=UTC).timestamp()
_WORKERS = 2


@dataclass(frozen=True)
class Visit:
    tag: str
    time: float
    ppm: float
    background: float
    seconds: float


def visits(names: list[str], laptop: int, day: int) -> Iterator[Visit]:
    """Each laptop walks its own tenth of the plant, about once a quarter. 2% of the readings are leaks."""
    chance, share = np.random.default_rng([laptop, day]), len(names) // LAPTOPS
    ppm = np.minimum(chance.lognormal(2.5, 1.6, A_DAY), 9000).round(1)
    ppm = np.where(chance.random(A_DAY) < 0.02, chance.integers(10_001, 90_000, A_DAY), ppm)
    seconds, morning = chance.integers(9, 30, A_DAY), _START + day * 7 // 5 * 86_400
    for place in range(A_DAY):
        tag = names[laptop * share + (day * A_DAY + place) % share]
        time = morning + place * 60 + int(seconds[place])
        yield Visit(tag, time, float(ppm[place]), float(day % 5), float(seconds[place]))


class Laptop:
    def __init__(self, folder: Path, number: int) -> None:
        self.number, self.time, self.stick = number, _START - 86_400, folder / "stick"
        home = folder / f"laptop-{number}"
        if (path := home / "site.fieldkit").exists():
            self.site = Site(path, home, lambda: self.time)
        else:
            remember(home, device=home.name)
            self.site = syncing.join(self.stick, path, home=home, now=lambda: self.time)[0]
        self.site.conn.execute("PRAGMA synchronous = OFF")  # a million flushes would take hours, and change no byte

    def walk(self, work: Round, names: list[str], day: int) -> None:
        for visit in visits(names, self.number, day):
            self.time = visit.time
            observed = {"ppm": visit.ppm, "seconds": visit.seconds}
            work.record(visit.tag, observed, visit.background, work.witness_at(visit.time))

    def round(self) -> Round:
        return Round(self.site, None, f"TECH-{self.number}", f"FID-{self.number}")


def _work(folder: Path, numbers: range, days: int, components: int, evening: Barrier) -> None:
    folder_sync.FOLD_AT = 10**9  # every bundle stays, which is the worst case
    names, laptops = tags(components), [Laptop(folder, number) for number in numbers]
    rounds = [laptop.round() for laptop in laptops]
    try:
        for day in range(days):
            for laptop, work in zip(laptops, rounds, strict=True):
                laptop.walk(work, names, day)
                done = syncing.sync_folder(laptop.site, laptop.stick)
                assert not done.passed_over, done.passed_over
            evening.wait()
    except BaseException:
        evening.abort()  # else the other worker would wait for ever
        raise
    for laptop in laptops:
        laptop.site.close()


def build(folder: Path, days: int, components: int = COMPONENTS) -> Path:
    """Returns the office's site, which has not yet taken any of the rounds from the stick."""
    path = make_site(folder / "office", components)
    with Site(path, path.with_name("home")) as office:
        syncing.sync_folder(office, folder / "stick")
        for number in range(LAPTOPS):
            with Laptop(folder, number).site as site:
                admit_device(office, site.key.device, f"laptop-{number}", role="field")
        syncing.sync_folder(office, folder / "stick")
    evening = multiprocessing.Barrier(_WORKERS)
    shares = [range(first, LAPTOPS, _WORKERS) for first in range(_WORKERS)]
    workers = [multiprocessing.Process(target=_work, args=(folder, n, days, components, evening)) for n in shares]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
        assert worker.exitcode == 0
    return path


def write_sheet(path: Path, days: int, components: int = COMPONENTS) -> None:
    """The same readings, as one sheet."""
    names = tags(components)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["tag", "time", "ppm", "background", "seconds", "technician", "instrument"])
        for day in range(days):
            for laptop in range(LAPTOPS):
                for visit in visits(names, laptop, day):
                    time = datetime.fromtimestamp(visit.time, UTC).strftime("%Y-%m-%d %H:%M:%S")
                    values = [visit.ppm, visit.background, visit.seconds]
                    writer.writerow([visit.tag, time, *values, f"TECH-{laptop}", f"FID-{laptop}"])
