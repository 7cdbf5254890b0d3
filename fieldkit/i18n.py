"""The language of everything that a user reads. All four packages call plain gettext, which this sets up."""

import gettext
import locale
import os
from datetime import date, datetime
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "it")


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


def show(value: object) -> str:
    """Any value as a person reads it. Unknown is blank, never zero."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return worded(N_("yes") if value else N_("no"))
    if isinstance(value, int | float):
        return show_number(value)
    if isinstance(value, date):
        day = f"{value.day:02}/{value.month:02}/{value.year}" if language() == "it" else value.isoformat()[:10]
        return f"{day} {value:%H:%M}" if isinstance(value, datetime) else day
    if isinstance(value, list | tuple):
        return ", ".join(map(show, value))
    return str(value)
