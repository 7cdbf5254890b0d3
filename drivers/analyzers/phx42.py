"""LDARtools' phx42, as its maker's published PhxAccess code speaks to it."""

import re
from datetime import datetime

from drivers.analyzers.protocol import Protocol, Sample

HEARTBEAT_S = 0.8  # the unit wants one at least every second
ERRORS = {
    "5": "calibration table full",
    "18": "clock not set",
    "20": "calibration inconsistent",
    "21": "warm-up not finished",
    "22": "hydrogen too low",
    "24": "refit the probe filter",
}


def _command(text: str) -> bytes:
    return f"ZUzu {text}\r\n".encode()


class Phx42(Protocol):
    name = "phx42"
    ceiling = 100_000.0
    ignition = _command("AIGS GO=1")
    _beat = 0.0
    _reports_at: float | None = None

    def outgoing(self, now: float) -> list[bytes]:
        commands = []
        if not self._started:
            self._started, self._beat, self._reports_at = True, now, now + 0.5
            commands += [f"TIME TS={datetime.now():%Y/%m/%d_%H:%M:%S}"]
            commands += [f"PRPT TYPE={report},EN=0" for report in ("FIDR", "RDNG", "DRVL", "BATS")]
            commands += ["CHEK", "TRPT MS=1000"]
        if self._reports_at is not None and now >= self._reports_at:
            self._reports_at = None
            commands.append("PRPT TYPE=FIDR,EN=1,EXT=1")
        if now - self._beat >= HEARTBEAT_S:
            self._beat = now
            commands.append("CHEK")
        return list(map(_command, commands))

    def parse(self, line: str) -> Sample | None:
        parts = re.fullmatch(r"YTyt ([A-Z]{4})(?: (\S*).*)?", line)
        if not parts or line.count("YTyt") > 1:
            return None
        pairs = dict(pair.split("=") for pair in (parts[2] or "").split(",") if pair.count("=") == 1)
        if parts[1] == "SHUT":
            return Sample("flame-out", "SHUT")
        if parts[1] in ("SERR", "EROR"):
            code = pairs.get("CODE", "")
            return Sample("fault", f"{parts[1]} {code} {ERRORS.get(code, '')}".strip())
        value = pairs.get("CALPPM", "")
        if parts[1] != "FIDR" or not re.fullmatch(r"-?\d{1,7}(\.\d+)?", value, re.ASCII):
            return None
        # A negative value is a state, never a concentration.
        if value.startswith("-"):
            return Sample("flame-out", "NOT_LIT" if float(value) < -99 else f"NOT_LIT {value}")
        return Sample("ok", "OK", float(value))
