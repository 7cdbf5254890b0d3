"""One column of cells becomes one field's values, with a cause for every cell that cannot."""

import re
from dataclasses import dataclass, field
from gettext import gettext as _

from drivers.sheets.column import Column
from drivers.sheets.dates import MONTHS
from drivers.sheets.grid import NO_RESULT, Shown, as_text, is_error
from drivers.sheets.text import fold, is_placeholder, is_slip_for
from fieldkit.importing import vocabulary
from fieldkit.importing.parsed import a_few
from fieldkit.model.columns import Array, texts
from fieldkit.model.schema import JOINER, Field

# In a text file, two ditto marks side by side are read as a quoted separator.
DITTO = {'"', "''", "〃", "”", "“", "„", "″", "idem", "Idem", "ditto", "Ditto", ",", ";"}
_FOOTNOTE = re.compile(r" ?(⁽?[⁰¹²³⁴-⁹]+⁾?|\(\*+\))$")


@dataclass
class Cells:
    """A parsed column, with one entry for each distinct cell."""

    values: dict[str, Array]  # by field: a ppm cell can also fill `over_range`, `sensory` or `reason`
    errors: dict[int, str] = field(default_factory=dict)
    undecided: bool = False
    notes: dict[str, list[int]] = field(default_factory=dict)  # each warning, with its cells
    summaries: dict[int, str] = field(default_factory=dict)
    unknown_words: list[str] = field(default_factory=list)
    former: dict[str, Array] = field(default_factory=dict)
    units: Array | None = None  # each cell's, as it is written, for numbers

    def note(self, index: int, text: str) -> None:
        self.notes.setdefault(text, []).append(index)


def unknown(value: str, near: str | None, remedy: str) -> str:
    hint = _('Did you mean "{near}"?').format(near=near) + " " if near else ""
    return _('"{value}" is not known.').format(value=value) + f" {hint}{remedy}"


def broken_cells(column: Column) -> dict[int, str]:
    """Those that hold no value for any field: a spreadsheet's errors, and ditto marks."""
    found = {}
    if column.is_plain and len(column.cells) > 50_000:
        return {}
    for index, cell in enumerate(column.cells):
        if cell == NO_RESULT:
            found[index] = _(
                "its formula has no stored result, since a program wrote the file. Open it in a spreadsheet,"
                " recalculate it and save it"
            )
        elif isinstance(cell, str) and is_error(cell):
            found[index] = _("the cell shows the error {error}. Mend its formula, or type its value").format(error=cell)
        elif cell in DITTO:
            found[index] = _("the cell holds a ditto mark. Write the value, or use --fill-down")
    return found


def text_cells(item: Field, column: Column) -> Cells:
    words = column.words()
    if not item.required and len(words) < 50_000:
        words = [word if word.strip("-–—") else "" for word in words]  # a dash means that there is none
    cells = Cells({item.name: texts(words)})
    if not column.is_plain and Shown in set(map(type, column.cells)):
        stored = (
            as_text(c.stored) if isinstance(c, Shown) else word for c, word in zip(column.cells, words, strict=True)
        )
        cells.former[item.name] = texts(list(stored))
    return cells


def _hint(word: str, known: dict[str, object]) -> str | None:
    """Only for a slip of one letter: a word that is merely alike may be another type of component."""
    near = {str(meaning) for name, meaning in known.items() if is_slip_for(word, name)}
    return near.pop() if len(near) == 1 else None


def _several(item: Field, cell: str) -> str | None:
    """The choices that a cell lists, in the order of the field's own. None if any is not known, or they disagree."""
    known = vocabulary.values(item.choices)
    chosen = {known.get(fold(part)) for part in re.split("[+,;/&]", cell) if part.strip()}
    if None in chosen or ("none" in chosen and len(chosen) > 1):
        return None
    return JOINER.join(word for word in item.choices if word in chosen)


def word_cells(item: Field, column: Column) -> Cells:
    if item.type == "bool":
        known: dict[str, object] = dict.fromkeys(vocabulary.YES, 1) | dict.fromkeys(vocabulary.NO, 0)
        known |= {item.name: 1} if item.name in ("dtm", "utm", "vent") else {}
        names = [_("yes"), _("no")]
    elif item.type == "month":
        known = {**MONTHS, **{f"{n:0{width}}": n for n in range(1, 13) for width in (1, 2)}}
        names = ["1", "…", "12"]
    else:
        known, names = {**vocabulary.values(item.choices)}, [_(label) for label in item.choices.values()]
    words = column.words()
    # Numbers are not folded: that drops punctuation, and the month "1.0" would become "10".
    keys = [
        re.sub(r"[.,]0*$", "", word) if re.fullmatch(r"\d[\d.,]*", word) else fold(_FOOTNOTE.sub("", word) or word)
        for word in words
    ]
    keys = [
        word if key.isdigit() and not re.fullmatch(r"[\d.,]*", word) else key
        for key, word in zip(keys, words, strict=True)
    ]
    single = dict(known)
    if item.several:
        known |= {key: joined for key, word in zip(keys, words, strict=True) if (joined := _several(item, word))}
    cells = Cells({item.name: item.column(map(known.get, keys))})
    strange = [index for index, word in enumerate(words) if keys[index] not in known and not is_placeholder(word)]
    strange = [index for index in strange if not (item.name == "sensory" and vocabulary.means_none(words[index]))]
    cells.unknown_words = list(dict.fromkeys(words[index] for index in strange))
    remedy = _("Use one of: {known}; or say what it means with --translate").format(known=", ".join(names))
    summary = _("{count} words are not known ({words}).").format(
        count=len(cells.unknown_words), words=a_few(cells.unknown_words, 20)
    )
    for index in strange:
        near = _hint(keys[index], single) if item.choices and len(strange) < 1000 else None
        cells.errors[index] = unknown(words[index], near, remedy)
        cells.summaries[index] = f"{summary} {remedy}"
    return cells
