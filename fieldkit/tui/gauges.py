"""The live reading in large digits, and its trace. Only glyphs that every Windows console font has."""

import math
from collections.abc import Sequence
from gettext import gettext as _

from rich.text import Text

from fieldkit.display.values import marked_over
from fieldkit.field.analyzer import Analyzer
from fieldkit.i18n import show, show_number

# Five rows of three cells each.
_FONT = {
    "0": "111101101101111", "1": "010110010010111", "2": "111001111100111", "3": "111001111001111",
    "4": "101101111001001", "5": "111100111001111", "6": "111100111101111", "7": "111001001001001",
    "8": "111101111101111", "9": "111101111001111", "-": "000000111000000", ">": "100010001010100",
}  # fmt: skip
DIGITS_WIDTH = 49


def large(text: str) -> list[str]:
    rows = [
        " ".join(_FONT[char][row * 3 : row * 3 + 3].replace("1", "██").replace("0", "  ") for char in text)
        for row in range(5)
    ]
    return [row.rjust(DIGITS_WIDTH) for row in rows]


def trace(values: Sequence[float], width: int, rows: int = 2) -> list[str]:
    """Recent readings as bars, on a logarithmic scale from 1 to 100,000 ppm."""
    halves = [1 + round(math.log10(max(value, 1)) / 5 * (rows * 2 - 1)) for value in values[-width:]]
    return [
        "".join(" ▄█"[max(min(half - 2 * row, 2), 0)] for half in halves).rjust(width) for row in reversed(range(rows))
    ]


def gauge(analyzer: Analyzer, now: float, side: Sequence[str] = ()) -> list[Text]:
    """Seven lines: the digits with the analyzer's state beside them, then the trace."""
    sampler = analyzer.sampler
    live, problem = sampler.live(now), sampler.problem(now)
    over = live is not None and live >= sampler.ceiling
    state = problem or (_("OVER RANGE") if over else _("CLEARING") if sampler.clearing else _("Analyzer OK"))
    peak = "—"
    if sampler.peak is not None:
        peak = marked_over(show_number(sampler.peak, 0 if sampler.peak >= 100 else 1), sampler.over_range)
    beside = [
        Text(f" {state if analyzer.link else _('TYPED BY HAND')} "[:27], "bold reverse" if problem or over else "bold"),
        Text(f" {_('Peak')} {peak} ppm", "bold"),
        Text(f" {_('Sampled')} {show(round(sampler.seconds(now)))} s"),
        *(Text(f" {line}") for line in side),
        *[Text()] * 2,
    ]
    digits = large("--" if live is None else marked_over(str(min(round(live), 999_999)), over))
    lines = [Text.assemble((row, "bold"), "  ", note) for row, note in zip(digits, beside, strict=False)]
    return lines + [Text(" " + row) for row in trace(list(sampler.trace), 78)]
