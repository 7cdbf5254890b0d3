"""Text files: their encoding, and the one way in which words are tidied and compared."""

import codecs
import difflib
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from gettext import gettext as _
from pathlib import Path
from typing import Any

from drivers.errors import DriverError

MAX_TOML_BYTES = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b-\u200f\u2060\ufeff\ud800-\udfff]")
_UTF8_ACCENT = re.compile(rb"[\xc2\xc3][\xa0-\xbf]")
_FOREIGN_WORD = re.compile(rb"[\x80-\x9f\xa1-\xff]{4,}")
_PLACEHOLDERS = {"", "-", "--", "---", "–", "—", "/", "n/a", "na", "n.a.", "n.d.", "nd", "n/d", "null"}
_DIGITS_ON_TWO_LINES = re.compile(r"\d *+[\r\n]\s*+\d")
_NOT_COMPARED = re.compile("[^a-z0-9%]")


def tidy(text: str) -> str:
    """One spelling for what looks the same: composed accents, single spaces, nothing invisible."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def fold(text: str) -> str:
    """What is compared when case, accents, spacing and punctuation do not matter."""
    if text.isascii():
        return _NOT_COMPARED.sub("", text.lower())
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum() or c == "%")


def has_two_lines_of_digits(text: str) -> bool:
    return not text.isprintable() and bool(_DIGITS_ON_TWO_LINES.search(text))


def is_placeholder(text: str) -> bool:
    return text.lower() in _PLACEHOLDERS


def nearest(word: str, known: Iterable[str]) -> str | None:
    """For a suggestion only: nothing is ever matched by likeness."""
    folded = {fold(item).lstrip("0"): item for item in known}
    wanted = fold(word).lstrip("0")
    if wanted in folded:
        return folded[wanted]
    # Among a refinery's tags, only those that begin or end alike are worth the comparison.
    near = [f for f in folded if f[:5] == wanted[:5] or f[-4:] == wanted[-4:]] if len(folded) > 5000 else list(folded)
    close = difflib.get_close_matches(wanted, near[:20000], 1, 0.6)
    return folded[close[0]] if close else None


def is_slip_for(word: str, known: str) -> bool:
    """Whether one letter was dropped, added or changed, or two were swapped. Both are folded, and not short."""
    if min(len(word), len(known)) < 5 or abs(len(word) - len(known)) > 1:
        return False
    at = next((i for i, (a, b) in enumerate(zip(word, known, strict=False)) if a != b), min(len(word), len(known)))
    a, b = word[at:], known[at:]
    return a[1:] == b or a == b[1:] or a[1:] == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


def detect_encoding(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(4096)
        if marked := [name for mark, name in _MARKS.items() if head.startswith(mark)]:
            return marked[0]
        for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if zeros.count(0) > len(zeros) * 0.6:
                return name
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while head:
                decoder.decode(head)
                head = file.read(1 << 20)
            decoder.decode(b"", True)
        except UnicodeDecodeError:
            _refuse_unless_western(path)
            return "cp1252"
    return "utf-8"


def _refuse_unless_western(path: Path) -> None:
    """Nearly any bytes can be read as Windows-1252, so a wrong guess would garble names in silence."""
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            if not line.isascii() and (
                _UTF8_ACCENT.search(line) or any(len(set(run)) > 2 for run in _FOREIGN_WORD.findall(line))
            ):
                message = _(
                    "{file}, line {line}: this is not Western European text, and the file is not all UTF-8."
                    " Save it as UTF-8, or name a sheet's code page with --encoding."
                )
                raise DriverError(message.format(file=path.name, line=number))


def read_text(path: Path, limit: int) -> str:
    if path.stat().st_size > limit:
        raise DriverError(_("{file} is larger than the limit of {size} MB.").format(file=path.name, size=limit >> 20))
    try:
        return path.read_text(detect_encoding(path))
    except UnicodeError:
        raise DriverError(_("{file} is not a text file. Save it as UTF-8.").format(file=path.name)) from None


def read_toml(path: Path) -> dict[str, Any]:
    text = unicodedata.normalize("NFC", read_text(path, MAX_TOML_BYTES)).replace("\u00a0", " ").rstrip("\x1a")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        message = _("{file} is not valid TOML: {cause}. Use straight quotes, and a point for decimals.")
        raise DriverError(message.format(file=path.name, cause=error)) from None
