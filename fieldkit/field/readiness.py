"""What an instrument's tests say of it now, in the words that every screen of the day shows."""

import math
from dataclasses import dataclass
from datetime import date
from gettext import gettext as _

from fieldkit.field.sampling import UNTESTED_RESPONSE_S
from fieldkit.i18n import show
from fieldkit.model.clock import DAY, has_time
from fieldkit.model.ldar_kinds import CALIBRATIONS, READINGS, Calibration
from fieldkit.programme.quality import ZERO_AIR_PPM, Instruments, tested_response_time
from fieldkit.programme.rule_book import RuleBook
from fieldkit.programme.rules import CalibrationRule
from fieldkit.programme.standing import FAULTS, Standing, same_scale, standings
from fieldkit.store.records import Records
from fieldkit.store.site import Site

_GAS_REMEMBERED_S = 1e7  # nearly four months
_LEAST_RESPONSE_S = 1.0  # no analyzer's samples can show less


@dataclass(frozen=True, kw_only=True)
class Readiness:
    instrument: str
    day: date
    standing: Standing
    calibrated_at: str  # the time of day, if it is known
    rule: CalibrationRule
    lacking: list[str]  # the quarterly tests that it has not passed
    response_s: float  # how long every reading is sampled for, at least
    has_read: bool  # today
    gases_checked: list[float]  # for drift, since its last reading
    gases_to_check: list[float]  # the others that it was calibrated with
    spans: list[Calibration]  # the recent ones, the latest last. Their gases and cylinders are offered again

    @property
    def is_calibrated(self) -> bool:
        return self.standing.fault is None

    @property
    def owes_drift_check(self) -> bool:
        """The pack asks for one, or one has been begun and not finished."""
        is_expected = bool(self.gases_checked) or (self.has_read and self.rule.drift_check)
        return is_expected and bool(self.gases_to_check)

    def span_to_offer(self, test: str, threshold: float) -> Calibration | None:
        """The last one whose gas is still to be checked, or suits the threshold; else simply the last."""
        if test == "drift":
            fitting = [span for span in self.spans if span.gas_ppm in self.gases_to_check]
        else:
            fitting = [span for span in self.spans if self.rule.suits(span.gas_ppm or 0, threshold)]
        return next(reversed(fitting or self.spans), None)

    def warning(self, threshold: float | None = None) -> str | None:
        """What is wrong with it, for a component with that leak definition."""
        if self.standing.fault:
            return f"{_('NOT CALIBRATED')}: {_(FAULTS[self.standing.fault])}"
        if threshold is not None and not self.standing.suits(self.rule, threshold):
            message = _("WRONG SPAN GAS: {gas} ppm, for a threshold of {threshold}")
            return message.format(gas=self._gases, threshold=show(threshold))
        return None

    @property
    def _gases(self) -> str:
        return " + ".join(show(gas) for gas in self.standing.gases if gas)

    def text(self, threshold: float | None = None) -> str:
        if warning := self.warning(threshold):
            return f"{self.instrument} · {warning}"
        parts = [self.instrument, f"{_('calibrated')} {self.calibrated_at}".strip()]
        if self._gases:
            parts.append(f"{self._gases} ppm")
        if not self.standing.has_result:
            parts.append(_("NO RESULT NOTED"))
        if self.lacking:
            parts.append(_("QUARTERLY TESTS DUE"))
        return " · ".join(parts)


def _last_reading(records: Records, instrument: str) -> float | None:
    """Its time, if it was today."""
    start, end = records.clock.start(records.today), records.clock.start(records.today + DAY)
    today = records.facts(READINGS, ["instrument"], start, end)
    times = today["time"][today.coded("instrument").isin(instrument)]
    return max(float(times.max()), start) if len(times) else None


def readiness(site: Site, instrument: str) -> Readiness:
    with site.records() as records:
        today, clock, instruments = records.today, records.clock, Instruments(records, records.today)
        tests = [
            test
            for test in instruments.on(instrument, today)
            if not has_time(test.time) or test.time <= math.ceil(records.now)
        ]
        found, last_read = standings(tests, today, clock), _last_reading(records, instrument)
        standing = found[-1]
        used = standing if last_read is None else [one for one in found if one.since <= last_read][-1]
        since = used.since if last_read is None else last_read
        checks = [test for test in tests if test.test == "drift" and test.time >= since and not test.lacks_result]
        checked = [test.gas_ppm for test in checks if test.gas_ppm and not test.is_zero_air]
        recent = records.facts(CALIBRATIONS, start=records.now - _GAS_REMEMBERED_S)
        recent = recent.take(recent.coded("instrument").isin(instrument) & (recent["gas_ppm"] >= ZERO_AIR_PPM))
        response = tested_response_time(records, instrument)
        return Readiness(
            instrument=instrument,
            day=today,
            standing=standing,
            calibrated_at=f"{clock.local(standing.since):%H:%M}" if standing.since > clock.start(today) else "",
            rule=RuleBook(records).calibration(today),
            lacking=instruments.lacking(instrument, today),
            response_s=UNTESTED_RESPONSE_S if response is None else max(round(response, 1), _LEAST_RESPONSE_S),
            has_read=last_read is not None,
            gases_checked=checked,
            gases_to_check=[gas for gas in used.gases if gas and not any(same_scale(gas, other) for other in checked)],
            spans=sorted(recent.records(), key=lambda span: span.time),
        )
