"""The one printer: results to standard output, warnings and progress to standard error."""

import json
import shutil
import sys
import textwrap
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import is_dataclass
from datetime import date, datetime
from functools import lru_cache
from gettext import gettext as _
from pathlib import Path
from typing import Any

from fieldkit.display.listing import Listing
from fieldkit.display.terminal import aligned, column_widths, safe
from fieldkit.i18n import show

_QUIET_S = 2
_LONG = 40  # a column wider than this goes under its row in a terminal


class Working:
    """After two seconds, says on standard error that the command is still at work, until it prints its result."""

    current: "Working | None" = None

    def __enter__(self) -> None:
        self.done, self._over, Working.current = 0, threading.Event(), self
        self._thread = threading.Thread(target=self._tell, args=(time.monotonic(),), daemon=True)
        self._thread.start()

    def __exit__(self, *_error: object) -> None:
        self._over.set()
        self._thread.join()

    def _tell(self, began: float) -> None:
        terminal, line, pause = sys.stderr.isatty(), "", float(_QUIET_S)
        while not self._over.wait(pause):
            line = _("Working: {seconds} s").format(seconds=round(time.monotonic() - began)) + (
                f" ({show(self.done)})" if self.done else ""
            )
            print(line.ljust(40), end="\r" if terminal else "\n", file=sys.stderr, flush=True)
            pause = 0.5 if terminal else 10
        if line and terminal:
            print(" " * 40, end="\r", file=sys.stderr, flush=True)


def progress(done: int) -> None:
    if Working.current:
        Working.current.done = done


def _stop_progress() -> None:
    if Working.current and sys.stdout.isatty():
        Working.current.__exit__()


def say(*lines: str) -> None:
    _stop_progress()
    for line in lines:
        print(safe(line))


def warn(*lines: str) -> None:
    for line in lines:
        print(safe(line), file=sys.stderr)


# A long list has the same few days on every row, and looking one up is quicker than writing it.
_iso_day = lru_cache(maxsize=8192)(date.isoformat)


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat() if isinstance(value, datetime) else _iso_day(value)
    return vars(value) if is_dataclass(value) else str(value)


def print_json(value: Any) -> None:
    _stop_progress()
    print(json.dumps(value, default=_plain, ensure_ascii=False, allow_nan=False))


def print_pairs(pairs: Sequence[tuple[str, str]]) -> None:
    width = max((len(name) for name, _value in pairs), default=0)
    say(*(f"{name:{width}}  {value}" for name, value in pairs))


def _table(listing: Listing) -> Iterable[str]:
    listing = listing.filled() if len(listing.rows) <= 5000 else listing
    sample = listing.rows[:5000]
    headings, numeric = [listing.label(key) for key in listing.columns], listing.numeric(sample)
    widths, room = column_widths([headings, *map(listing.cells, sample)]), shutil.get_terminal_size().columns
    crowded = sys.stdout.isatty() and sum(widths) + 2 * len(widths) > room
    beside = [index for index, width in enumerate(widths) if width <= _LONG or not crowded or not index]
    shape = [widths[i] for i in beside], [numeric[i] for i in beside]
    yield aligned([headings[i] for i in beside], *shape)
    for cells in map(listing.cells, listing.rows):
        yield aligned([cells[i] for i in beside], *shape)
        for index in range(len(cells)) if crowded else ():
            if index not in beside:
                yield from textwrap.wrap(safe(cells[index]), room - 1, initial_indent="    ", subsequent_indent="    ")


def print_listing(listing: Listing, format_: str = "table") -> None:
    _stop_progress()
    if format_ == "json":
        print("[", end="")
        for start in range(0, len(listing.rows), 20_000):
            text = json.dumps(
                listing.rows[start : start + 20_000],
                default=_plain,
                ensure_ascii=False,
                allow_nan=False,
                check_circular=False,
            )
            print(f",{text[1:-1]}" if start else text[1:-1], end="")
        print("]")
    elif format_ == "csv":
        from reports.spreadsheets import write_csv

        write_csv(sys.stdout, listing.worksheet("", for_people=False))
    elif len(listing.rows):
        sys.stdout.writelines(line + "\n" for line in _table(listing))
    else:
        say(_("None."))


def print_result(
    result: Any, format_: str, listing: Listing, pairs: Sequence[tuple[str, str]] = (), notes: Sequence[str] = ()
) -> None:
    """JSON has the whole result. A table has its headline and its list; CSV has the list."""
    if format_ == "json":
        print_json(result)
        return
    if format_ == "table":
        print_pairs(pairs)
        if pairs and len(listing.rows):
            say("")
    if len(listing.rows) or format_ == "csv" or not pairs:
        print_listing(listing, format_)
    sys.stdout.flush()
    warn(*notes)


def print_figures(figures: dict[str, Any], format_: str, pairs: Sequence[tuple[str, str]]) -> None:
    print_result(figures, format_, Listing(list(figures), [figures] if format_ == "csv" else []), pairs)


def written(path: Path, advice: str | None = None) -> None:
    say(_("Written: {file}").format(file=path))
    if advice:
        warn(advice)
