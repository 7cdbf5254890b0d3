"""The guided tests of an analyzer: their steps, and what their results mean."""

from dataclasses import dataclass
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.i18n import show_number
from fieldkit.importing.by_hand import enter
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import CALIBRATIONS, TESTS
from fieldkit.programme.quality import Instruments, Test, to_read_again
from fieldkit.store.records import Records
from fieldkit.store.site import Site


@dataclass(frozen=True)
class Step:
    prompt: str
    gas_ppm: float
    recorded: bool = True
    timed: bool = False


def steps(test: str, gas_ppm: float) -> list[Step]:
    gas = {"ppm": show_number(gas_ppm)}
    zero = _("Apply zero air. When the reading is steady, press Enter.")
    span = _("Apply the {ppm} ppm gas. When the reading is steady, press Enter.").format(**gas)
    if test == "daily":
        adjust = _("Calibrate the analyzer by its own menu first.")
        return [Step(f"{adjust} {zero}", 0), Step(span, gas_ppm)]
    if test == "drift":
        return [Step(_("Do not adjust the analyzer.") + f" {span}", gas_ppm)]
    if test == "precision":
        return [Step(zero, 0, recorded=False), Step(span, gas_ppm)] * 3
    switch = _("Apply zero air. Press Enter at the moment that you switch to the {ppm} ppm gas.").format(**gas)
    return [
        Step(switch, 0, recorded=False),
        Step(_("When the reading is steady, press Enter."), gas_ppm, timed=True),
    ] * 3


def verdict(test: Test) -> str:
    unit = " s" if test.test == "response" else "%" if test.gas_ppm else " ppm"
    result = (
        _("cylinder expired")
        if test.expired
        else {True: _("pass"), False: _("FAIL"), None: _("not judged")}[test.passed]
    )
    return result if test.value is None else f"{show_number(test.value, 1)}{unit}: {result}"


@dataclass
class Result:
    passed: bool
    lines: list[str]
    to_read_again: int = 0


def record_test(site: Site, test: str, common: dict[str, str], results: list[tuple[Step, float]]) -> Result:
    """`common` has the instrument, technician, cylinder and its expiry."""
    with site.transaction():
        with site.records() as records:
            # One second apart, so that three equal trials are three facts.
            first, clock = int(records.now) - len(results) + 1, records.clock
        for index, (step, value) in enumerate(results):
            measured = {"gas_ppm": step.gas_ppm, "seconds" if step.timed else "reading_ppm": value}
            own = common if step.gas_ppm else {k: v for k, v in common.items() if not k.startswith("cylinder")}
            enter(
                site,
                CALIBRATIONS,
                own | {"test": test, "time": clock.local(first + index).isoformat(" ")},
                exact=measured,
            )
    with site.records() as records:
        tests = [
            t
            for t in Instruments(records, records.today).tests
            if (t.instrument, t.test) == (common["instrument"], test)
        ]
        tests = list({t.gas_ppm: t for t in tests if t.time >= first}.values())
        lines = [f"{_(TESTS[test])}, {show_number(t.gas_ppm or 0)} ppm: {verdict(t)}" for t in tests]
        again = sum(len(to_read_again(records, t)[0]) for t in tests if test == "drift")
    return Result(all(t.passed is not False for t in tests), lines, again)


def readiness(site: Site, instrument: str) -> tuple[bool, list[str], Row]:
    """Whether it is calibrated today, the quarterly tests that it lacks, and the gas last used on it."""
    with site.records() as records:
        instruments = Instruments(records, records.today)
        used = [
            row
            for row in records.facts(CALIBRATIONS, None, records.now - 1e7).rows()
            if row["instrument"] == instrument and row["gas_ppm"]
        ]
        gas = max(used, key=lambda row: row["time"], default={})
        return (
            instruments.calibrated_from(instrument, records.today) is not None,
            instruments.lacking(instrument, records.today),
            gas,
        )


def test_listing(tests: list[Test], records: Records) -> Listing:
    rows = [
        {
            "instrument": t.instrument,
            "time": records.clock.when(t.time),
            "test": t.test,
            "gas_ppm": t.gas_ppm,
            "result": verdict(t),
        }
        for t in tests
    ]
    return Listing(["instrument", "time", "test", "gas_ppm", "result"], rows)
