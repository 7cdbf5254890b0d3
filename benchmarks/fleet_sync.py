"""A fleet's year of rounds against the same readings as one sheet: python -m benchmarks.fleet_sync [FOLDER]

Making the year takes twenty minutes. It is kept in FOLDER, if one is given, and used again.
"""

import compileall
import gc
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import fleet
from benchmarks.plant import FIELDKIT, make_site, run, tags
from fieldkit.exchange import folder_sync, syncing
from fieldkit.exchange.devices import admit_device
from fieldkit.store.site import Site
from tests.format_1 import OldLaptop

DAYS = 250
TIMES = 3
EVENINGS = 5
OLD_A_DAY = 40  # format 1 signs each reading as a batch, so its year is a tenth as large
FIELDKIT_UNFOLDED = [
    sys.executable,
    "-c",
    "from fieldkit.exchange import folder_sync; folder_sync.FOLD_AT = 10**9; import fieldkit.__main__",
]


def opened(folder: Path) -> Site:
    return Site(folder / "site.fieldkit", folder / "home")


def sync_seconds(site: Site, stick: Path) -> float:
    """Within this process, since the half second that a command takes to start would hide the difference."""
    began = time.process_time()
    done = syncing.sync_folder(site, stick)
    assert not done.passed_over, done.passed_over
    return time.process_time() - began


def join(source: Path, scratch: Path) -> tuple[float, float]:
    """With the stick left as it was found."""
    new = Path(tempfile.mkdtemp(dir=scratch))
    before = set(source.iterdir()) if source.is_dir() else set()
    figures = run([*FIELDKIT, "sync", "folder" if before else "import", str(source)], new, cpu=True)[:2]
    for receipt in set(source.iterdir()) - before if before else ():
        receipt.unlink()
    shutil.rmtree(new)
    return figures


def compare(what: str, ours: list[tuple[float, float]], theirs: list[tuple[float, float]], most: float) -> None:
    (seconds, megabytes), (base, _megabytes) = min(ours), min(theirs)
    print(
        f"{what:34} {seconds:6.2f} s {megabytes:5.0f} MB, against {base:.2f} s: {seconds / base:.2f} x (at most {most})"
    )


def against_one_sheet(year: Path, scratch: Path) -> None:
    sheet, rounds = scratch / "sheet", year / "office"
    make_site(sheet, fleet.COMPONENTS)
    fleet.write_sheet(sheet / "readings.csv", DAYS)
    run([*FIELDKIT, "import", "readings", "readings.csv"], sheet)
    run([*FIELDKIT, "sync", "folder", "stick"], sheet)
    with opened(rounds) as office:
        syncing.sync_folder(office, year / "stick")
    print(f"{len(list((year / 'stick').glob('*.fkb')))} bundles")
    works = {
        "verify": lambda site, _stick: run([*FIELDKIT, "verify"], site, cpu=True)[:2],
        "sync export": lambda site, _stick: run([*FIELDKIT, "sync", "export", "all.fkb", "--no-media"], site, cpu=True)[
            :2
        ],
        "joining from the folder": lambda _site, stick: join(stick, scratch),
    }
    for what, work in works.items():
        pairs = [(work(rounds, year / "stick"), work(sheet, sheet / "stick")) for _time in range(TIMES)]
        compare(what, *map(list, zip(*pairs, strict=True)), most=2)
    base = (sheet / "site.fieldkit").stat().st_size
    for whose in ("office", "laptop-0"):
        size = (year / whose / "site.fieldkit").stat().st_size
        print(f"file, {whose:28} {size / 1e6:6.0f} MB, against {base / 1e6:.0f} MB: {size / base:.2f} x (at most 1.5)")


def evening(folder: Path, day: int) -> dict[str, float]:
    """Every laptop walks and syncs, and then the office does."""
    names, seconds = tags(fleet.COMPONENTS), []
    for number in range(fleet.LAPTOPS):
        laptop = fleet.Laptop(folder, number)
        laptop.walk(laptop.round(), names, day)
        laptop.site.close()
        with opened_laptop(folder, number) as site:
            seconds.append(sync_seconds(site, folder / "stick"))
    return {"a laptop's daily sync": statistics.median(seconds)} | office_syncs(folder)


def opened_laptop(folder: Path, number: int) -> Site:
    return Site(folder / f"laptop-{number}" / "site.fieldkit", folder / f"laptop-{number}")


def office_syncs(folder: Path) -> dict[str, float]:
    found = {}
    with opened(folder / "office") as office:
        found["the office's daily sync"] = sync_seconds(office, folder / "stick")
    command = [*FIELDKIT_UNFOLDED, "sync", "folder", str(folder / "stick")]
    found["nothing new, the whole command"] = min(
        run(command, folder / "office", cpu=True)[0] for _time in range(TIMES)
    )
    return found


def print_daily(large: list[dict[str, float]], small: list[dict[str, float]]) -> None:
    """The first evening only catches up."""
    for what in large[0]:
        seconds, base = (statistics.median(found[what] for found in evenings[1:]) for evenings in (large, small))
        print(f"{what:34} {seconds:6.3f} s, against {base:.3f} s with 25 bundles: {seconds / base:.2f} x (at most 1.5)")


def daily(year: Path, scratch: Path) -> None:
    large, small = shutil.copytree(year, scratch / "large"), scratch / "small"
    fleet.build(small, days=1)
    evenings = [(evening(large, DAYS + day), evening(small, 1 + day)) for day in range(1 + EVENINGS)]
    print_daily(*map(list, zip(*evenings, strict=True)))


class OldFleet:
    """Ten laptops on format 1, and an office that is upgraded."""

    def __init__(self, folder: Path, days: int) -> None:
        self.folder, self.names, self.day = folder, tags(fleet.COMPONENTS // 10), 0
        make_site(folder / "office", len(self.names))
        with opened(folder / "office") as office:
            self.laptops = [OldLaptop(office, f"old-{number}") for number in range(fleet.LAPTOPS)]
            for laptop in self.laptops:
                admit_device(office, laptop.key.device, laptop.name)
            syncing.sync_folder(office, folder / "stick")
        self.first_heads = self.laptops[0].others
        for _day in range(days):
            self.send()

    def send(self) -> None:
        for number, laptop in enumerate(self.laptops):
            for visit in list(fleet.visits(self.names, number, self.day))[:OLD_A_DAY]:
                laptop.read(visit.tag, visit.time, visit.ppm)
            others = [other for other in self.laptops if other is not laptop and other.head]
            laptop.others = self.first_heads + [list(other.key.sign(other.head)) for other in others]
            laptop.send(self.folder / "stick")
        self.day += 1

    def evening(self) -> dict[str, float]:
        self.send()
        return office_syncs(self.folder)


def format_1(scratch: Path) -> None:
    large, small = OldFleet(scratch / "old-large", DAYS - 1), OldFleet(scratch / "old-small", 1)
    evenings = [(large.evening(), small.evening()) for _day in range(1 + EVENINGS)]
    print("With format 1's bundles:")
    print_daily(*map(list, zip(*evenings, strict=True)))
    run([*FIELDKIT, "sync", "export", "all.fkb"], large.folder / "office")
    sources = (large.folder / "stick", large.folder / "office" / "all.fkb")
    pairs = [[join(source, scratch) for source in sources] for _time in range(TIMES)]
    compare("joining, folder against one file", *map(list, zip(*pairs, strict=True)), most=1.5)


if __name__ == "__main__":
    for package in ("fieldkit", "drivers", "sync", "reports"):
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    gc.set_threshold(200_000, 50, 100)  # as `main` does for every command and screen
    folder_sync.FOLD_AT = 10**9  # every bundle stays, which is the worst case
    with tempfile.TemporaryDirectory() as temporary:
        kept = Path(sys.argv[1]).resolve() if sys.argv[1:] else Path(temporary, "year")
        if not kept.exists():
            fleet.build(kept, DAYS)
        against_one_sheet(kept, Path(temporary))
        daily(kept, Path(temporary))
        format_1(Path(temporary))
