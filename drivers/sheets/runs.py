"""A cell's text from its runs, each with a look of its own."""

from collections.abc import Iterable
from typing import NamedTuple

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Run(NamedTuple):
    text: str
    is_raised: bool = False
    is_struck: bool = False


def joined(runs: Iterable[Run]) -> str:
    """Neither a footnote's mark nor a struck-out number may become more digits of the number beside it."""
    parts, last = [], Run("")
    for run in (run for run in runs if run.text):
        if run.is_struck != last.is_struck and last.text[-1:].isdigit() and run.text[0].isdigit():
            parts.append("\n")
        parts.append(run.text.translate(_RAISED) if run.is_raised else run.text)
        last = run
    return "".join(parts)
