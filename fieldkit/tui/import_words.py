"""Asking, in one form, what each of a sheet's unknown words means."""

from collections.abc import Callable, Mapping, Sequence
from gettext import gettext as _

from fieldkit.importing.options import ImportOptions
from fieldkit.model.fields import SENSES, SKIPS
from fieldkit.model.schema import Field
from fieldkit.model.words import BELOW_DETECTION, NOT_READ, OVER_RANGE_WORD
from fieldkit.tui.dialogs import Ask, Form

MOST_WORDS = 100  # more than this, and it is the wrong column


def meanings(item: Field, streams: Sequence[str] = ()) -> dict[str, str]:
    """What a word of this field can be translated to, each with its label. Empty if it is free text."""
    if item.type == "ppm":
        senses = {sense: _("sensory leak: {sense}").format(sense=_(label)) for sense, label in SENSES.items()}
        first = {OVER_RANGE_WORD: _("over range"), BELOW_DETECTION: _("below detection: 0 ppm")}
        return first | senses | {NOT_READ: _("not read")} | {word: _(label) for word, label in SKIPS.items()}
    if item.refers == "streams":
        return {name: name for name in streams}
    return {word: label for word, label in Ask.of(item).choices.items() if word}


def translatable(
    fields: Sequence[Field], unknown: Mapping[str, Sequence[str]], streams: Sequence[str]
) -> list[tuple[Field, str]]:
    found = [(item, word) for item in fields if meanings(item, streams) for word in unknown.get(item.name, ())]
    return found[:MOST_WORDS]


def words_form(
    words: Sequence[tuple[Field, str]], streams: Sequence[str], options: ImportOptions, then: Callable[[], object]
) -> Form:
    def keep(values: dict[str, str]) -> None:
        for (item, word), meaning in zip(words, values.values(), strict=True):
            if meaning:
                options.translate.setdefault(item.name, {})[word] = meaning

    questions = [
        Ask(
            f"word-{number}",
            word,
            choices={"": f"— {_(item.label)} —"} | meanings(item, streams),
            hint=f'{_(item.label)}: "{word}". {_("Space, an arrow or a first letter changes it")}',
        )
        for number, (item, word) in enumerate(words)
    ]
    return Form(_("What each word means"), questions, keep, then)
