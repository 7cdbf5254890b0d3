"""Lists as lines of plain text, for the terminal and the screens alike."""

import re
from collections.abc import Sequence

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def safe(text: str) -> str:
    """A user's text must not move the cursor or recolour a terminal."""
    return text if text.isprintable() else _CONTROL.sub(" ", text)


def column_widths(lines: Sequence[Sequence[str]], room: int | None = None) -> list[int]:
    """Each column's width. With `room`, the widest columns are narrowed until all fit in it."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    while room is not None and sum(widths) + len(widths) - 1 > room and max(widths) > 1:
        widths[widths.index(max(widths))] -= 1
    return widths


def aligned(
    cells: Sequence[str], widths: Sequence[int], numeric: Sequence[bool], gap: str = "  ", cut: bool = False
) -> str:
    parts = []
    for cell, width, right in zip(cells, widths, numeric, strict=True):
        cell = safe(cell[: width - 1] + "…" if cut and len(cell) > width else cell)
        parts.append(cell.rjust(width) if right else cell.ljust(width))
    return gap.join(parts).rstrip()


def bar(value: float, largest: float, width: int) -> str:
    return "█" * round(width * value / largest) if largest > 0 else ""
