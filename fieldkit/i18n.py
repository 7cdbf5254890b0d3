"""The language of everything that a user reads. All four packages call plain gettext, which this sets up."""

import gettext
import locale
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "it")
_DATE_ORDER = ContextVar("date_order", default="")  # of one thread, since a report is written beside the screens


def N_(text: str) -> str:
    """Mark text that is declared at import and translated when shown."""
    return text


def system_language() -> str:
    names = (os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    # Windows sets none of these, and calls the locale "Italian_Italy".
    name = next(filter(None, names), None) or locale.getlocale()[0] or "en"
    return "it" if name.lower().startswith("it") else "en"


def set_language(code: str) -> None:
    os.environ["LANGUAGE"] = code
    gettext.bindtextdomain("fieldkit", Path(__file__).with_name("locale"))
    gettext.textdomain("fieldkit")


def language() -> str:
    return "it" if os.environ.get("LANGUAGE") == "it" else "en"


@cache
def _translated(_language: str, text: str) -> str:
    return gettext.gettext(text)


def worded(label: str) -> str:
    """gettext looks for its catalogue on disk at every call, which is too slow for each cell of a long list."""
    return _translated(language(), label)


def show_number(value: float, decimals: int | None = None) -> str:
    """With the language's marks. Without `decimals`: six significant figures, and no trailing zeros."""
    if decimals is None:
        text = f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
    else:
        text = f"{value:,.{decimals}f}"
    return text.translate({44: ".", 46: ","}) if language() == "it" else text


@contextmanager
def dates_in_order(order: str) -> Iterator[None]:
    """Within it, English dates are "mdy" or "dmy", and not ISO. Italian ones always have the day first."""
    token = _DATE_ORDER.set(order)
    try:
        yield
    finally:
        _DATE_ORDER.reset(token)


def _show_day(day: date) -> str:
    order = "dmy" if language() == "it" else _DATE_ORDER.get()
    if not order:
        return day.isoformat()[:10]
    return f"{day.day:02}/{day.month:02}/{day.year}" if order == "dmy" else f"{day.month:02}/{day.day:02}/{day.year}"


def show(value: object) -> str:
    """Any value as a person reads it. Unknown is blank, never zero."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return worded(N_("yes") if value else N_("no"))
    if isinstance(value, int | float):
        return show_number(value)
    if isinstance(value, date):
        return f"{_show_day(value)} {value:%H:%M}" if isinstance(value, datetime) else _show_day(value)
    if isinstance(value, list | tuple):
        return ", ".join(map(show, value))
    return str(value)
