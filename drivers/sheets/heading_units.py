"""Telling a heading's name from the unit that it states, as in "Diameter (ft)", "throughput_bbl" and "% COV"."""

import re
from collections.abc import Iterator

from drivers.sheets import units
from drivers.sheets.text import fold

_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]")
_BETWEEN_WORDS = re.compile(r"[\s_,]+|(?<=[^\W\d])(?=%)|(?<=^%)(?=[^\W\d])")
_INSIDE_A_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])[-/.:](?=\w)")  # DiamFt, Dia-ft
DATE_FORM = re.compile(r"([dgmh]{2}|yyyy|aaaa)([-/.: ][dgmyahs]{2,4})+", re.IGNORECASE)
# What stands in brackets after a heading, and is no unit. The second sort could make it another field.
_REMARK = re.compile(
    rf"[-*†\d]{{0,2}}|(a |at |@ ?)?\d+ ?[°º] ?[cf]|fid|pid|local|local time|ora locale|locale|{DATE_FORM.pattern}"
    r"|nominale?|intern[ao]|internal|inside|annual|annu[ao]",
    re.IGNORECASE,
)
_QUALIFIER = re.compile(
    r"(19|20)\d\d|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|tva\w*|max\.?|maximum|massim[ao]|min\.?|minimum|minim[ao]|avg|mean|"
    r"medi[ao]|raw|net|peak|picco",
    re.IGNORECASE,
)
_MULTIPLIER = re.compile(
    r"[x×]10+|x?1[.,]?000([.,]?000)?|10\^?[36³⁶]|thousands?|millions?|migliaia|milioni|mln", re.IGNORECASE
)
_VOLUMES = ("m³", units.THROUGHPUT, units.AMOUNT)
# Words that make it another unit wherever in the heading they stand: the fields' own units, the words, and that unit.
_CHANGERS = (
    ((units.FRACTION,), re.compile(r"\b(vol|volume|volumetric[ao]?|v/v)\b"), "% vol"),
    ((units.FRACTION,), re.compile(r"\b(mol|mole|molar[ei]?|moli)\b"), "% mol"),
    (("ppm",), re.compile(r"\b(lel|lie|uel)\b"), "% LEL"),
    (_VOLUMES, re.compile(r"\b(imp|imperial[ei]?|uk)\b.*\bgal|\bgal.*\b(imp|imperial[ei]?|uk)\b"), "imp gal"),
)
_UTC = re.compile(r"(?<![^\W_])(UTC|GMT|zulu)( ?[-+]\d\d?(:?\d\d)?)?(?![^\W_])", re.IGNORECASE)
_USUAL_ZONE = re.compile(r"(?<![^\W_])([ECMP][SD]T|[CEW]ES?T|BST)(?![^\W_])")
_ZONE_NAME = re.compile(r"[A-Z]{2,3}T|[A-Z][a-z]+/[A-Z]\w+")
_PER = ("per", "al", "/")


def _words(text: str) -> list[str]:
    return [word for word in _BETWEEN_WORDS.split(_BRACKETS.sub(" ", text)) if word]


def brackets(heading: str) -> list[str]:
    return [(round_ or square).strip() for round_, square in _BRACKETS.findall(heading)]


def is_qualifier(text: str) -> bool:
    return bool(_QUALIFIER.fullmatch(text))


def names(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to take it as a folded name and a rest, which may be a unit. Remarks in brackets are left out."""
    words = _words(heading)[:20]
    stated = [text for text in brackets(heading) if not _REMARK.fullmatch(text)]
    yield fold("".join(words)), " ".join(stated)
    for cut in range(1, len(words)) if not stated else ():
        first, second = " ".join(words[:cut]), " ".join(words[cut:])
        yield fold(first), second.removeprefix("in ")
        if first.startswith(("%", "ppm", "ppb")):
            yield fold(second), first


def _looks_like_a_unit(text: str) -> bool:
    """A single letter, or a word such as "in", is too likely to be something else."""
    if len(text) < 2 or text.lower() in ("in", "mg", "pa"):
        return False
    first = re.split(r"[/ ]", text)[0]
    return units.is_unit(text) or ("/" in text and units.is_unit(first)) or first.startswith("%")


def _at_the_end(words: list[str], own: str) -> str:
    """The longest run of last words that is a unit. One word alone must be a unit of this field."""
    for start in range(len(words)):
        tail = " ".join(words[start:])
        if units.find(tail, own) or (start < len(words) - 1 and units.is_unit(tail)):
            return tail
    return ""


def _in_the_middle(words: list[str]) -> str:
    for at, word in enumerate(words):
        if word == "%" or _looks_like_a_unit(word):
            if "".join(words[at + 1 : at + 2]).lower() in _PER:
                return " ".join(words[at:])
            pair = " ".join(words[at : at + 2])
            return pair if units.is_unit(pair) else word
    return ""


def _outside_brackets(heading: str, own: str) -> str:
    words = _words(heading)
    if multiplied := [at for at, word in enumerate(words) if _MULTIPLIER.fullmatch(word)]:
        return " ".join(words[multiplied[0] :])
    pieces = _words(_INSIDE_A_WORD.sub(" ", heading))
    return _at_the_end(words, own) or _in_the_middle(words) or _at_the_end(pieces, own) or _in_the_middle(pieces[1:])


def _zone(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    stated = _UTC.search(spaced) or _USUAL_ZONE.search(spaced)
    named = (text for text in brackets(heading) if _ZONE_NAME.fullmatch(text) or units.find(text, units.TIME_ZONE))
    return stated[0] if stated else next(named, "")


def _changed_by_a_word(heading: str, own: str) -> str:
    spaced = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    return next((unit for owns, words, unit in _CHANGERS if own in owns and words.search(spaced)), "")


def stated_unit(heading: str, own: str) -> str:
    """The unit that a column's heading states, known or not, for a field whose own unit is `own`; or ""."""
    if own == units.TIME_ZONE:
        return _zone(heading)
    if changed := _changed_by_a_word(heading, own):
        return changed
    inside = brackets(heading)
    multiplied = [text for text in (*_words(heading), *inside) if _MULTIPLIER.fullmatch(text)]
    if known := [text for text in inside if units.find(text, own)]:
        return " ".join([*multiplied, known[-1]])
    inside = [text for text in inside if not _REMARK.fullmatch(text) and not _QUALIFIER.fullmatch(text)]
    foreign = [text for text in inside if _looks_like_a_unit(text) or text in multiplied]
    if foreign or not own:
        return "".join(foreign[-1:])
    return _outside_brackets(heading, own) or "".join(inside[-1:])


def of_group(text: str, own: str) -> str:
    """The unit that a text over several columns states for this field. Those of other quantities are not meant."""
    stated = stated_unit(text, own) if text and own else ""
    if own == units.TIME_ZONE:
        return stated if _UTC.fullmatch(stated) or _USUAL_ZONE.fullmatch(stated) else ""
    if units.find(stated, own):
        # A letter alone may be a name, as in "Tank T", and so may "in".
        is_plain = len(stated) > 1 and stated.lower() != "in"
        return stated if is_plain or stated in (text, "%", *brackets(text)) else ""
    is_unusable = units.is_unusable(stated) or any(map(_MULTIPLIER.fullmatch, stated.split()[:1]))
    return stated if is_unusable or (stated and stated == _changed_by_a_word(text, own) and "%" in text) else ""
