"""Telling a heading's name from the unit that it states, as in "Diameter (ft)", "throughput_bbl" and "% COV"."""

import re
from collections.abc import Iterator

from drivers.sheets import units
from drivers.sheets.text import fold

_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]")
_SIGNS = re.compile(r"[\s_,]+|(?<=[^\W\d])(?=%)|(?<=^%)(?=[^\W\d])")
DATE_FORM = re.compile(r"([dgmh]{2}|yyyy|aaaa)([-/.: ][dgmyahs]{2,4})+", re.IGNORECASE)
# What stands in brackets after a heading, and is no unit. The second sort could make it another field.
_REMARK = re.compile(
    rf"[-*†\d]{{0,2}}|(a |at |@ ?)?\d+ ?[°º] ?[cf]|fid|pid|local|local time|ora locale|locale|{DATE_FORM.pattern}",
    re.IGNORECASE,
)
_QUALIFIER = re.compile(
    r"(19|20)\d\d|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|tva\w*|max\.?|maximum|massim[ao]|min\.?|minimum|minim[ao]|avg|mean|"
    r"medi[ao]|raw|net|peak|picco",
    re.IGNORECASE,
)
_MULTIPLIER = re.compile(r"x?1[.,]?000([.,]?000)?|10\^?[36³⁶]|thousands?|millions?|migliaia|milioni|mln", re.IGNORECASE)
_ZONE_NAME = re.compile(r"[A-Z]{2,3}T|[A-Z][a-z]+/[A-Z]\w+")
_PER = ("per", "al", "/")


def _words(text: str) -> list[str]:
    return [word for word in _SIGNS.split(text) if word]


def brackets(heading: str) -> list[str]:
    return [(round_ or square).strip() for round_, square in _BRACKETS.findall(heading)]


def is_qualifier(text: str) -> bool:
    return bool(_QUALIFIER.fullmatch(text))


def names(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to take it as a folded name and a rest, which may be a unit. Remarks in brackets are left out."""
    words = _words(_BRACKETS.sub(" ", heading))[:20]
    stated = [text for text in brackets(heading) if not _REMARK.fullmatch(text)]
    yield fold("".join(words)), " ".join(stated)
    for cut in range(1, len(words)) if not stated else ():
        first, second = " ".join(words[:cut]), " ".join(words[cut:])
        yield fold(first), second.removeprefix("in ")
        if first.startswith(("%", "ppm", "ppb")):
            yield fold(second), first


def _looks_like_a_unit(text: str) -> bool:
    first = re.split(r"[/ ]", text)[0]
    return len(text) > 1 and text.lower() not in ("in", "mg", "pa") and (units.is_unit(text) or _is_rate(text, first))


def _is_rate(text: str, first: str) -> bool:
    return ("/" in text and units.is_unit(first)) or first.startswith("%")


def _in_words(words: list[str], own: str) -> str:
    if any(map(_MULTIPLIER.fullmatch, words)):
        return " ".join(words[next(at for at, word in enumerate(words) if _MULTIPLIER.fullmatch(word)) :])
    for start in range(len(words)):
        tail = " ".join(words[start:])
        if units.find(tail, own) or (start < len(words) - 1 and units.is_unit(tail)):
            return tail
    for at, word in enumerate(words):
        if word == "%" or _looks_like_a_unit(word):
            pair, following = " ".join(words[at : at + 2]), "".join(words[at + 1 : at + 2]).lower()
            return " ".join(words[at:]) if following in _PER else pair if units.is_unit(pair) else word
    return ""


def _zone(heading: str) -> str:
    stated = re.search(r"(?<![^\W_])(UTC|GMT|zulu)( ?[-+]\d\d?(:?\d\d)?)?(?![^\W_])", heading, re.IGNORECASE)
    named = (text for text in brackets(heading) if _ZONE_NAME.fullmatch(text) or units.find(text, units.TIME_ZONE))
    return stated[0] if stated else next(named, "")


def stated_unit(heading: str, own: str) -> str:
    """The unit that a column's heading states, known or not, for a field whose own unit is `own`; or ""."""
    if own == units.TIME_ZONE:
        return _zone(heading)
    inside, words = brackets(heading), _words(_BRACKETS.sub(" ", heading))
    multiplied = [text for text in (*words, *inside) if _MULTIPLIER.fullmatch(text)]
    if known := [text for text in inside if units.find(text, own)]:
        return " ".join([*multiplied, known[-1]])
    inside = [text for text in inside if not _REMARK.fullmatch(text) and not _QUALIFIER.fullmatch(text)]
    foreign = [text for text in inside if _looks_like_a_unit(text) or text in multiplied]
    if foreign or not own:
        return "".join(foreign[-1:])
    return _in_words(words, own) or "".join(inside[-1:])
