"""Works a round through the screen, and prints each reading that it shows as saved. Made to be killed."""

import sys
from pathlib import Path

from drivers.analyzers.simulator import Simulator
from fieldkit.tui.request import RoundRequest
from tests.keys import drive


def gas_at(tag):
    number = int(tag[1:])
    return 20_000 + number if number % 57 == 0 else 2 + number / 100


def main(path):
    simulator = Simulator("tva2020", interval=0.01)
    detector = simulator.detector
    detector.lag_s, detector.noise, detector.at_probe = 0, 0, 0

    async def fault(keys, shown, begin, end):
        begin()
        await keys.see(shown)
        keys.press("enter")
        await keys.see("Not saved")
        end()

    async def script(keys):
        await keys.fill("Start of the day", "T", "I")
        await keys.see("Read components")
        keys.press("2")
        await keys.see("Threshold")
        page = keys.app.screen
        work, sampler = page.round, page.analyzer.sampler
        while not work.finished:
            tag = work.stop.component.tag
            if tag == "V100":
                await fault(
                    keys,
                    "NO ANALYZER",
                    lambda: setattr(simulator, "plugged", False),
                    lambda: setattr(simulator, "plugged", True),
                )
            if tag == "V300":
                await fault(
                    keys, "FLAME OUT", lambda: setattr(detector, "lit", False), lambda: setattr(detector, "lit", True)
                )
            detector.at_probe = 0 if sampler.clearing else gas_at(tag)
            await keys.until(lambda: page.analyzer.poll() and not sampler.clearing)
            detector.at_probe = ppm = gas_at(tag)
            await keys.until(
                lambda ppm=ppm: not sampler.refusal(page.analyzer.poll()) and abs(sampler.peak - ppm) < 0.001
            )
            keys.press("enter")
            await keys.see(f"Saved: {tag}")
            print(tag, file=sys.__stdout__, flush=True)
            if ppm > 10_000:
                await keys.see("Start by")
                keys.press("enter")
                await keys.until(lambda tag=tag: work.stop.component.tag != tag)

    drive(Path(path), script, RoundRequest("R", "tva2020", simulator.url))


if __name__ == "__main__":
    main(sys.argv[1])
