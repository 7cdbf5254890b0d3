"""The other names under which fields and values are recognised, and what a word in place of a reading means."""

import gettext
import tomllib
from functools import cache
from pathlib import Path

from drivers.sheets.text import fold
from fieldkit.model.fields import SKIPS
from fieldkit.model.pick_lists import SKIP_REASONS
from fieldkit.model.settings import Settings

OVER_RANGE_WORD, BELOW_DETECTION, LEAK_WORD, NOT_READ = "over-range", "below-detection", "leak", "not-read"
_PACKAGE = Path(__file__).parent


@cache
def aliases(section: str) -> dict[str, list[str]]:
    return tomllib.loads((_PACKAGE / "aliases.toml").read_text("utf-8"))[section]


@cache
def italian(text: str) -> str:
    return gettext.translation("fieldkit", _PACKAGE.with_name("locale"), ["it"], fallback=True).gettext(text)


@cache
def _meanings() -> dict[str, str]:
    listed = {fold(name): meaning for meaning, names in aliases("readings").items() for name in (meaning, *names)}
    return listed | {fold(name): word for word, label in SKIPS.items() for name in (word, italian(label))}


def meaning_of(word: str, settings: Settings) -> str | None:
    """One of the four above, a sense, or a reason to skip; or None for a word that is not known."""
    if not word.strip("-–—/ ") or fold(word) in map(fold, SKIP_REASONS.words(settings)[len(SKIPS) :]):
        return NOT_READ
    return _meanings().get(fold(word))


def is_known_reason(word: str, settings: Settings) -> bool:
    return meaning_of(word, settings) in (NOT_READ, *SKIPS)
