"""Vector charts that read in black and white: series differ by shade and hatching, and bars carry their values."""

import io
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.document import Bars, Scatter

INK = "#17364f"
_FILLS = ((INK, ""), ("white", "////"), ("#b9c4cc", ""), ("white", "...."))
_STYLE: dict[Any, Any] = {
    "font.size": 8, "text.parse_math": False, "svg.hashsalt": "fieldkit", "hatch.linewidth": 0.5,
    "axes.spines.top": False, "axes.spines.right": False, "axes.linewidth": 0.6,
}  # fmt: skip


def _bars(axes: Axes, chart: Bars) -> None:
    width = 0.76 / len(chart.series)
    for number, (name, values) in enumerate(chart.series.items()):
        places = [index - 0.38 + width * (number + 0.5) for index in range(len(values))]
        colour, hatch = _FILLS[number % len(_FILLS)]
        draw = axes.bar if chart.upright else axes.barh
        bars = draw(places, values, width, color=colour, hatch=hatch, edgecolor=INK, linewidth=0.6, label=name)
        axes.bar_label(bars, list(chart.texts[name]), padding=2, fontsize=7)
    named, measured = (axes.xaxis, axes.yaxis) if chart.upright else (axes.yaxis, axes.xaxis)
    named.set_ticks(range(len(chart.labels)), [label[:34] for label in chart.labels])
    measured.set_visible(False)
    axes.spines["left" if chart.upright else "bottom"].set_visible(False)
    axes.tick_params(length=0, labelsize=7 if chart.upright else 8)
    if chart.upright:
        axes.margins(y=0.12)
    else:
        axes.margins(x=0.12, y=0.03)
        axes.invert_yaxis()
    if len(chart.series) > 1:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _scatter(axes: Axes, chart: Scatter) -> None:
    axes.loglog(*zip(*chart.points, strict=True), "o", color=INK, markersize=3, markerfacecolor="white")
    if chart.line:
        axes.loglog(*zip(*chart.line, strict=True), color="black", linewidth=1)
    axes.set(xlabel=chart.axes[0], ylabel=chart.axes[1])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")


def svg(chart: Bars | Scatter) -> bytes:
    lying = isinstance(chart, Bars) and not chart.upright
    height = 0.3 + len(chart.labels) * (0.08 + 0.15 * len(chart.series)) if isinstance(chart, Bars) and lying else 2.0
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(6.7, height), layout="constrained")
        if isinstance(chart, Bars):
            _bars(figure.subplots(), chart)
        else:
            _scatter(figure.subplots(), chart)
        figure.savefig(out := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return out.getvalue()
