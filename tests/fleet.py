"""An office and its laptops, which meet through one stick."""

import time

from fieldkit.field.rounds import Round
from fieldkit.home import remember
from tests.support import Desk

WHY = ("--reason", "checked")


class Fleet:
    """The office has three valves. The laptop is admitted, and has sent a leak on V1."""

    def __init__(self, office):
        self.office, self.top = office.valves("V1", "V2", "V3"), office.folder.parent
        self.stick = self.top / "stick"
        with office.site() as site:
            office("sync", "name", site.key.device, "office")
        self.sync(office)
        self.laptop = self.join("laptop")
        add_reading(self.laptop, "V1", "2025-03-03 09:00", 50_000)
        self.admit(self.laptop)

    def sync(self, desk, *options, code=0):
        return desk("sync", "folder", self.stick, *options, code=code)

    def join(self, name, *options, code=0):
        desk = Desk(self.top / name)
        remember(desk.home, device=name)
        self.sync(desk, *options, code=code)
        return desk

    def admit(self, desk, *options):
        self.sync(desk)
        self.office("sync", "folder", self.stick, "--trust", *options)
        self.sync(desk)

    def admitted(self, name, *options):
        desk = self.join(name)
        self.sync(self.office)
        self.office("sync", "admit", name, *options)
        self.meet(desk)
        return desk

    def meet(self, *others):
        """The office and these, until all hold the same."""
        for desk in (*others, self.office, *others):
            self.sync(desk)
        assert len({desk.digest() for desk in (self.office, *others)}) == 1


def add_reading(desk, tag, when, ppm):
    return desk("add", "readings", f"tag={tag}", f"time={when}", f"ppm={ppm}", "technician=TECH-1")


def standing(desk):
    return {row["name"]: row["state"] for row in desk.json("sync", "status")}


class Walk:
    """A round on a clock that gains a minute with each save."""

    def __init__(self, desk, start=None):
        self.time = float(int(start or time.time() - 1))
        self.site = desk.site(lambda: self.time)
        self.round = Round(self.site, None, "TECH-1", "FID-1")

    def stop(self, tag):
        return self.round.stop(self.round.find(tag))

    def read(self, tag, ppm):
        self.time += 60
        return self.round.save(self.stop(tag), {"ppm": float(ppm)})

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self.site.close()
