"""Values that can be read, but are unlikely to be what was meant."""

import re
from collections import defaultdict
from collections.abc import Iterable
from gettext import gettext as _

import numpy as np

from drivers.sheets.column import Column
from drivers.sheets.numbers import nominal_inches
from drivers.sheets.text import fold
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import Parsed, a_few
from fieldkit.model.columns import Array

_NAMES = ("unit", "area", "stream", "technician", "instrument", "camera", "campaign", "stock", "tank", "owner")
_ANTOINE = ("antoine_a", "antoine_b", "antoine_c")
# Each of these, at zero, makes something emit nothing or next to nothing.
_SELDOM_ZERO = (
    "hours",
    "toc",
    "voc",
    "vapour_pressure_kpa",
    "absorptance",
    "factor",
    "size_in",
    "solar_mj_m2_day",
    "kra",
    "liquid_c",
)
_MAY_NUMBER_THE_ROWS = ("n", "no", "number", "numero")
_MANGLED = re.compile(r"\d{4}-\d\d-\d\d|\d+:\d\d:\d\d|\d[.,]\d+[eE]\+\d\d")


def spellings(words: Iterable[str]) -> list[list[str]]:
    """The names that differ only in case, accents, punctuation or leading zeros. 1-11 and 11-1 are two names."""
    alike = defaultdict(list)
    for word in dict.fromkeys(filter(None, words)):
        unpadded = re.sub(r"(?<!\d)0+(?=\d)", "", word)
        alike[fold(unpadded), *re.findall(r"\d+", unpadded)].append(word)
    return [some for some in alike.values() if len(some) > 1]


def tell_spellings(parsed: Parsed, name: str, found: list[list[str]]) -> None:
    if found:
        message = _('"{heading}": one name seems to be spelt in several ways, and each counts apart: {names}.')
        parsed.notes.append(message.format(heading=parsed.heading(name), names="; ".join(map(a_few, found[:10]))))


def note_spellings(parsed: Parsed, name: str, words: list[str], column: Column) -> None:
    """Of one column. A plant's units are compared with the site's own too, when the sheet is checked against it."""
    if name in _NAMES and not parsed.kind[name].refers and len(words) < 20_000:
        tell_spellings(parsed, name, spellings(words))
    elif name == "tag" and not parsed.kind[name].refers:
        if len(set(map(str.lower, words))) < len(set(words)):
            tell_spellings(parsed, name, spellings(words))
        mangled = [index for index, word in enumerate(words) if _MANGLED.fullmatch(word)]
        message = _("the spreadsheet seems to have turned these tags into dates, times or powers of ten")
        parsed.note(np.isin(column.codes, mangled), name, message)


def _zeros(parsed: Parsed) -> None:
    table = parsed.table
    if all(name in table for name in _ANTOINE):
        none = np.all([table[name] == 0 for name in _ANTOINE], axis=0)
        for name in _ANTOINE:
            table[name] = np.where(none, np.nan, table[name])
        parsed.note(none, "antoine_a", _("three Antoine constants of 0 are taken to mean that there are none"))
        message = _("an Antoine constant of 0 is not possible. Give all three, or none")
        parsed.fault((table["antoine_a"] == 0) | (table["antoine_b"] == 0), "antoine_a", message)
    for names in (("kra", "krb", "n"), ("kfa", "kfb", "m")):
        if len(given := [table[name] for name in names if name in table]) > 1:
            none = (np.nansum(given, axis=0) == 0) & (np.sum(np.equal(given, 0), axis=0) > 1)
            table |= {name: np.where(none, np.nan, table[name]) for name in names if name in table}
            parsed.note(none, names[0], _("loss factors that are all 0 are taken to mean that there are none"))
    for name in (name for name in _SELDOM_ZERO if name in table and parsed.sheet):
        zero = table[name] == 0
        if name == "voc" and "methane" in table:
            zero &= ~(table["methane"] > 0)
        parsed.note(zero, name, _("0 is taken as a true zero. If it stands for no figure, empty the cell"))


def _runs_on(counts: Array, fewest: int) -> bool:
    """As 1, 2, 3 or 10, 20, 30 do, perhaps with gaps, or starting again for each group."""
    steps = np.diff(counts)
    starts_again = (counts[1:] == counts[:1]) & (steps <= 0)
    if len(counts) < fewest or starts_again.mean() > 0.6:
        return False
    steps, step = steps[~starts_again], 10 if len(counts) > 2 and counts[0] == 10 else 1
    return bool((steps == step).mean() > 0.5 and (steps > 0).mean() >= 0.8)


def _counts(parsed: Parsed, options: ImportOptions) -> None:
    counts = parsed.table["count"]
    if not parsed.kind["count"].required:
        parsed.note(np.isnan(counts) & ~parsed.bad, "count", _("an empty cell is taken as 1"))
    is_likely = fold(parsed.heading("count")) in _MAY_NUMBER_THE_ROWS and "count" not in options.map
    if not _runs_on(counts, 2 if is_likely else 4):
        return
    every = np.ones(len(counts), bool)
    if is_likely:
        message = _(
            "it runs 1, 2, 3, so it seems to number the rows. Leave it out with --ignore, or if these are counts,"
            " say so with --map count=Heading"
        )
        parsed.fault(every, "count", message)
        parsed.undecided = True
    else:
        parsed.note(every, "count", _("it runs 1, 2, 3, as if it numbered the rows. It is taken as counts"))


def _sizes(parsed: Parsed, options: ImportOptions) -> None:
    sizes = parsed.table["size_in"]
    # No usual pipe has 15, 25, 50 or 65 inches, or more than 60.
    odd = [
        size
        for size in np.unique(sizes[sizes >= 15]).tolist()
        if size > 60 or (size % 10 and nominal_inches(size)) or size == 50
    ]
    if odd and "size_in" not in options.unit:
        message = _("these sizes are taken as inches, but look like DN. If they are, use --unit size_in=DN")
        parsed.note(np.isin(sizes, odd), "size_in", message)


def notice(parsed: Parsed, options: ImportOptions) -> None:
    _zeros(parsed)
    if parsed.sheet and "count" in parsed.table:
        _counts(parsed, options)
    if parsed.sheet and "size_in" in parsed.table:
        _sizes(parsed, options)
