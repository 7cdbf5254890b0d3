"""The guided tests of an analyzer: their steps, and what their results mean."""

from dataclasses import dataclass
from gettext import gettext as _

from fieldkit.i18n import show_number
from fieldkit.importing.by_hand import enter
from fieldkit.model.ldar_kinds import CALIBRATIONS, TESTS, Calibration
from fieldkit.programme.quality import Instruments, to_read_again
from fieldkit.store.site import Site
from fieldkit.views.calibrations import verdict

_GAS_REMEMBERED_S = 1e7  # nearly four months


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


@dataclass
class Result:
    passed: bool
    lines: list[str]
    to_read_again: int = 0


def record_test(site: Site, test: str, common: dict[str, str], results: list[tuple[Step, float]]) -> Result:
    """`common` has the instrument, technician, cylinder and its expiry."""
    for_zero_air = {name: value for name, value in common.items() if not name.startswith("cylinder")}
    with site.transaction(), site.records() as records:
        # The trials are stored a second apart, since equal facts at one time would count once.
        first = int(records.now) - len(results) + 1
        for time, (step, value) in enumerate(results, first):
            measured = {"gas_ppm": step.gas_ppm, "seconds" if step.timed else "reading_ppm": value}
            what = {"test": test, "time": records.clock.local(time).isoformat(" ")}
            enter(site, CALIBRATIONS, (common if step.gas_ppm else for_zero_air) | what, exact=measured)
    with site.records() as records:
        by_gas = {
            made.gas_ppm: made
            for made in Instruments(records, records.today).tests
            if made.instrument == common["instrument"] and made.test == test and made.time >= first
        }
        tests = list(by_gas.values())
        return Result(
            passed=all(made.passed is not False for made in tests),
            lines=[f"{_(TESTS[test])}, {show_number(made.gas_ppm or 0)} ppm: {verdict(made)}" for made in tests],
            to_read_again=sum(len(to_read_again(records, made)[0]) for made in tests) if test == "drift" else 0,
        )


@dataclass(frozen=True, kw_only=True)
class Readiness:
    calibrated_today: bool
    lacking: list[str]  # the quarterly tests that it has not passed
    last_span: Calibration | None  # its gas and cylinder are offered again


def readiness(site: Site, instrument: str) -> Readiness:
    with site.records() as records:
        instruments = Instruments(records, records.today)
        recent = records.facts(CALIBRATIONS, start=records.now - _GAS_REMEMBERED_S).records()
        spans = [made for made in recent if made.instrument == instrument and made.gas_ppm]
        return Readiness(
            calibrated_today=instruments.calibrated_from(instrument, records.today) is not None,
            lacking=instruments.lacking(instrument, records.today),
            last_span=max(spans, key=lambda made: made.time, default=None),
        )
