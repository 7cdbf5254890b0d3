"""What a spreadsheet shows for a number, given its format's code (ECMA-376, part 1, 18.8.30 and 18.8.31)."""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

from drivers.sheets.grid import Cell, Shown

_DATE_IDS = (*range(14, 18), 22, *range(27, 32), 36, *range(50, 59))
BUILT_IN = {1: "0", 2: "0.00", 3: "0", 4: "0.00", 9: "0%", 10: "0.00%", 46: "[h]:mm:ss"}
BUILT_IN |= dict.fromkeys(_DATE_IDS, "yyyy-mm-dd") | dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), "h:mm:ss")

_TOKEN = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^\]]*\]|general|am/pm|a/p|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+\.?\d*)\]")
_COMPARE = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge, "=": operator.eq}
_DIGITS = ("0", "#", "?")
_ROUNDING = Context(prec=700, rounding=ROUND_HALF_UP)
_UNSHOWABLE = "####"


@lru_cache(maxsize=4096)
def _day(serial: int) -> str:
    return (date(1899, 12, 30) + timedelta(days=serial)).isoformat()


@lru_cache(maxsize=86_400)
def clock_text(seconds: int) -> str:
    """A time of day, or a duration of any length."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _literal(token: str) -> str:
    if token[0] in "_*[":
        return " " if token[0] == "_" else ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _fill(tokens: list[str], digits: str) -> str:
    """The digits before the point, put into their places from the right. Thousands marks vary by country: no marks."""
    shown, places = [], sum(token in _DIGITS for token in tokens)
    for token in reversed(tokens):
        if token in _DIGITS:
            places -= 1
            taken, digits = (digits[-1:], digits[:-1]) if places else (digits, "")
            shown.append(taken or ("0" if token == "0" else ""))
        elif token != ",":
            shown.append(_literal(token))
    return "".join(reversed(shown)) + digits


@dataclass
class _Section:
    tokens: list[str]
    applies: Callable[[float], bool] | None = None

    def __post_init__(self) -> None:
        words = [token.lower() for token in self.tokens]
        self.is_duration = any(re.fullmatch(r"\[(h+|m+|s+)\]", word) for word in words)
        has_time = not {"h", "s"}.isdisjoint(words)
        self.has_date = not {"d", "y"}.isdisjoint(words) or ("m" in words and not has_time)
        self.is_moment = has_time or self.has_date
        numeric = [place for place, word in enumerate(words) if word in (*_DIGITS, "general", "@")]
        self.has_number = bool(numeric)
        self._first, self._last = (numeric[0], numeric[-1]) if numeric else (0, -1)
        # A fraction or an exponent shows the number itself, in another way.
        self._as_it_is = not {"general", "@", "e+", "e-"}.isdisjoint(words) or ("/" in words and "?" in words)
        after = words[self._last + 1 :]
        thousands = next((place for place, word in enumerate(after) if word != ","), len(after))
        self.scale = 100 ** words.count("%") / 1000**thousands
        self.hides_thousands = thousands > 0 and not any(_literal(token).strip() for token in after[thousands:])

    def text(self, value: float) -> str:
        tokens = self.tokens
        if self._as_it_is or not self.has_number:
            before, after = ("".join(map(_literal, part)) for part in (tokens[: self._first], tokens[self._last + 1 :]))
            return f"{before}{value:.15g}{after}" if self.has_number else after
        point = tokens.index(".") if "." in tokens[: self._last] else len(tokens)
        places = [token for token in tokens[point:] if token in _DIGITS]
        rounded = _ROUNDING.quantize(Decimal(f"{value:.15g}"), Decimal(1).scaleb(-len(places)))
        whole, _point, decimals = f"{rounded:f}".partition(".")
        decimals = decimals.rstrip("0").ljust(places.count("0"), "0")
        after = "".join(_literal(token) for token in tokens[point + 1 :] if token not in (*_DIGITS, ","))
        return _fill(tokens[:point], whole.lstrip("0")) + (f".{decimals}" if decimals else "") + after


def _section(tokens: list[str]) -> _Section:
    for token in tokens:
        if condition := _CONDITION.fullmatch(token):
            compare, limit = _COMPARE.get(condition[1], operator.ne), float(condition[2])
            return _Section(tokens, lambda value: compare(value, limit))  # noqa: B023
    return _Section(tokens)


class NumberFormat:
    def __init__(self, code: str, from_1904: bool = False) -> None:
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code[:255]):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append(token)
        self._sections, self._epoch = [_section(part) for part in parts[:3]], 1462 if from_1904 else 0
        self._is_general = code.lower() in ("", "general", "@")
        for_text = parts[-1] if "@" in parts[-1] else ["@"]
        at = for_text.index("@")
        self._before, self._after = ("".join(map(_literal, part)) for part in (for_text[:at], for_text[at + 1 :]))
        self._adds_to_text = bool(self._before.strip() or self._after.strip())

    def _section_for(self, value: float) -> _Section:
        sections = self._sections
        if len(sections) == 1:
            return sections[0]
        if any(section.applies for section in sections):
            return next((s for s in sections if s.applies is None or s.applies(value)), sections[-1])
        return sections[1] if value < 0 else sections[2] if value == 0 and len(sections) > 2 else sections[0]

    def _moment(self, section: _Section, value: float) -> str:
        if not 0 <= value < 2_900_000:
            return "9999-12-31" if int(value) == 2_958_465 else _UNSHOWABLE
        total = round(value * 86400)
        if section.is_duration or (value <= 1 and not section.has_date) or 0 < value < 1:
            return clock_text(total)
        days, seconds = divmod(total, 86400)
        day = _day(days + self._epoch if days else 0)
        # A date that is typed alone is stored as midnight, whatever its format shows.
        return f"{day} {clock_text(seconds)}" if seconds else day

    def show_text(self, text: str) -> Cell:
        return Shown(self._before + text + self._after, None, text) if self._adds_to_text and text.strip() else text

    def show(self, value: float) -> Cell:
        """Dates and times become ISO text."""
        if not math.isfinite(value):
            return "#NUM!"
        if self._is_general:
            return value
        section = self._section_for(value)
        if section.is_moment or section.is_duration:
            return self._moment(section, value)
        scaled = value if section.scale == 1 else float(f"{value * section.scale:.15g}")
        if not math.isfinite(scaled):
            return "#NUM!"
        text = section.text(abs(scaled)).strip()
        if not section.has_number:
            # An accountant's dash is still a zero.
            return Shown(text, None, value) if any(map(str.isalnum, text)) else value
        if value < 0:
            text = "-" + text.strip("-()")
        if not text or text == f"{value:.15g}":
            return value
        return Shown(text, value if section.hides_thousands else scaled, value)
