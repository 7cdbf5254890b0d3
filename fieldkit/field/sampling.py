"""From an analyzer's stream of samples to the one value that a component is given."""

from collections import deque
from gettext import gettext as _
from typing import TypedDict

from drivers.analyzers.protocol import Sample

STALE_S = 3.0
CLEAR_PPM = 10  # within this of the background, the last component's gas has left the analyzer


class Observed(TypedDict, total=False):
    """What was found at a component. The round adds whose it is, when, and by whom, to make a reading."""

    ppm: float
    over_range: bool | None
    seconds: float
    dwell: float
    typed: bool
    sensory: str
    reason: str


class Sampler:
    """Keeps the peak of an analyzer's samples. Its times come from the monotonic clock."""

    def __init__(self, ceiling: float) -> None:
        self.ceiling, self.background = ceiling, 0.0
        self.trace: deque[float] = deque(maxlen=120)
        self._last: tuple[float, Sample | None] = (-STALE_S, None)
        self._tail = self._low = 0.0
        self.restart(0)

    def restart(self, now: float, after_tail: bool = False) -> None:
        """Forget the peak. With `after_tail`, sampling waits until the gas now in the analyzer has gone."""
        self.samples: list[tuple[float, float]] = []
        self.over_range, self._since, self._steady = False, now, 0
        level = self.trace[-1] if self.trace else 0
        self.clearing = after_tail and level > self.background + CLEAR_PPM
        self._tail = self._low = level

    def feed(self, at: float, event: Sample | str) -> None:
        sample = event if isinstance(event, Sample) else None
        self._last = (at, sample)
        if sample is None or sample.state not in ("ok", "over-range"):
            return
        ppm = self.ceiling if sample.ppm is None else min(max(sample.ppm, 0), self.ceiling)
        self.trace.append(ppm)
        if at < self._since or (self.clearing and not self._cleared(ppm)):
            return
        self.clearing = False
        self.samples.append((at, ppm))
        self.over_range |= ppm >= self.ceiling

    def _cleared(self, ppm: float) -> bool:
        """The last gas has gone once the level is near background, or has fallen well and then held steady.

        The second case is a component that stands beside another source.
        """
        self._steady = self._steady + 1 if ppm > self._low * 0.97 else 0
        self._low = min(self._low, ppm)
        fallen = self._low < self._tail / 2 or self._tail < 100  # so low a level may be the air itself, and never halve
        return ppm <= self.background + CLEAR_PPM or (fallen and self._steady >= 3)

    def problem(self, now: float) -> str | None:
        """Why the analyzer cannot be believed at this moment."""
        at, sample = self._last
        if sample is None:
            return _("NO ANALYZER")
        if now - at > STALE_S:
            return _("NO DATA")
        if sample.state in ("flame-out", "fault"):
            return (_("FLAME OUT") if sample.state == "flame-out" else _("FAULT")) + f" ({sample.status})"
        return None

    def live(self, now: float) -> float | None:
        return None if self.problem(now) or not self.trace else self.trace[-1]

    @property
    def peak(self) -> float | None:
        return max((ppm for _at, ppm in self.samples), default=None)

    def seconds(self, now: float) -> float:
        return now - self.samples[0][0] if self.samples else 0

    def refusal(self, now: float) -> str | None:
        if problem := self.problem(now):
            return problem
        if self.clearing:
            return _("the last component's gas is still clearing")
        return None if self.samples else _("no sample yet")

    def reading(self, now: float) -> Observed:
        peak = self.peak or 0
        ends = [at for at, _ppm in self.samples[1:]] + [now]
        dwell = sum(
            min(end - at, STALE_S) for (at, ppm), end in zip(self.samples, ends, strict=True) if ppm >= 0.9 * peak
        )
        return {
            "ppm": round(peak, 2),
            "over_range": self.over_range or None,
            "seconds": round(self.seconds(now), 1),
            "dwell": round(dwell, 1),
        }

    def response_time(self) -> float | None:
        """The seconds from the restart until the reading reached 90% of its final value (Method 21)."""
        final = self.samples[-1][1] if self.samples else 0
        return next((round(at - self._since, 1) for at, ppm in self.samples if ppm >= 0.9 * final), None)
