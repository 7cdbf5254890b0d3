"""What a concentration can be besides a number: a limit, a drift below zero, or a word."""

from gettext import gettext as _

import numpy as np

from drivers.sheets.numbers import Numbers
from fieldkit.emissions.rates import SCREENING_PPM
from fieldkit.i18n import show, show_number
from fieldkit.importing.cells import Cells
from fieldkit.importing.parsed import a_few
from fieldkit.model.columns import texts
from fieldkit.model.fields import SENSES, SKIPS
from fieldkit.model.schema import Field
from fieldkit.model.settings import Settings
from fieldkit.model.words import BELOW_DETECTION, LEAK_WORD, NOT_READ, OVER_RANGE_WORD, meaning_of

_HIGHEST_DETECTION_LIMIT = 100
_LOWEST_DRIFT = -10


def _taken_as(word: str, ppm: float) -> str:
    return _('"{value}" is taken as {ppm} ppm').format(value=word, ppm=show_number(ppm))


def take_signs(item: Field, cells: Cells, numbers: Numbers, words: list[str]) -> set[int]:
    """Returns the cells whose sign is understood."""
    values, understood = cells.values[item.name], set()
    for index, sign in numbers.signs.items():
        if sign == "<" and values[index] <= _HIGHEST_DETECTION_LIMIT:
            # EPA's protocol: the default zero up to a limit of 1 ppm, and half the limit above that.
            values[index] = 0 if values[index] <= 1 else values[index] / 2
            cells.note(index, _taken_as(words[index], values[index]))
            understood.add(index)
        elif sign == ">" and item.type == "ppm":
            understood.add(index)
            if values[index] < _HIGHEST_DETECTION_LIMIT:
                message = _('"{value}" is taken as over range at {ppm} ppm, which is low. Check its mark and its unit')
                cells.note(index, message.format(value=words[index], ppm=show_number(values[index])))
    return understood


def clamp_drift(item: Field, cells: Cells) -> None:
    """An analyzer's zero drifts a little either way. A whole number such as -1 is likelier a code for no reading."""
    values = cells.values[item.name]
    drifted = np.flatnonzero((values < item.low) & (values > _LOWEST_DRIFT))
    if item.low == 0 and (indexes := [index for index in drifted.tolist() if not values[index].is_integer()]):
        values[indexes] = 0
        cells.notes[_("a reading a little below zero is the analyzer's drift, and is taken as 0 ppm")] = indexes


def take_words(cells: Cells, numbers: Numbers, words: list[str], ceiling: float | None, settings: Settings) -> None:
    ppm, over = cells.values["ppm"], np.full(len(words), np.nan)
    reason, sensory, former_reason = (texts([""] * len(words)) for _column in range(3))
    former_ppm, strange = cells.former.get("ppm", ppm).copy(), []
    for index in sorted(index for index in numbers.words if words[index]):
        word = words[index]
        former_reason[index] = word if np.isnan(former_ppm[index]) else ""  # a format can show a word for a number
        meaning = meaning_of(word, settings)
        if meaning == OVER_RANGE_WORD and not word.startswith("<"):
            ppm[index], over[index] = ceiling or SCREENING_PPM, 1
            message = _(
                '"{value}" is taken as over range, above {ppm} ppm. If the instrument reads higher, give its'
                " ceiling with --ceiling"
            )
            if not ceiling:
                cells.note(index, message.format(value=word, ppm=show(SCREENING_PPM)))
        elif meaning == LEAK_WORD or word.startswith(">"):
            cells.errors[index] = _(
                '"{value}" has no value. Write it as >10000, or say what it means with --translate'
            ).format(value=word)
            cells.unknown_words.append(word)
        elif meaning == BELOW_DETECTION:
            ppm[index] = 0
            cells.note(index, _taken_as(word, 0))
        elif meaning in SENSES:
            sensory[index] = meaning
            cells.note(
                index, _('"{value}" is taken as a sensory leak: {sense}').format(value=word, sense=_(SENSES[meaning]))
            )
        else:
            reason[index] = meaning if meaning in SKIPS else word
            strange += [index] if meaning not in (NOT_READ, *SKIPS) else []
    if strange:
        names = list(dict.fromkeys(words[index] for index in strange))
        message = _(
            "these words are not known, and are kept as reasons for no reading: {words}. If one means a leak or a"
            " value, say so with --translate"
        )
        cells.notes[message.format(words=a_few(names, 30))] = strange
        cells.unknown_words += names
    over[[index for index, sign in numbers.signs.items() if sign == ">"]] = 1
    over[ppm >= (ceiling or np.inf)] = 1
    cells.values |= {"over_range": over, "reason": reason, "sensory": sensory}
    if (former_reason != reason).any() or "ppm" in cells.former:
        former_over = np.where((former_reason == "") & (former_ppm == ppm), over, np.nan)
        cells.former |= {
            "ppm": former_ppm,
            "over_range": former_over,
            "reason": former_reason,
            "sensory": texts([""] * len(words)),
        }
