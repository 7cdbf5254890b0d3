"""The names under which fields and values are recognised: their own, their labels in each language, and aliases."""

import gettext
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import fieldkit.model
from drivers.sheets.headings import Wanted
from drivers.sheets.text import fold
from fieldkit.model.schema import AnyKind, Field

YES = {"yes", "y", "true", "t", "1", "x", "si", "s", "vero"}
NO = {"no", "n", "false", "f", "0", "falso"}
_PACKAGE = Path(fieldkit.model.__file__).parent


@cache
def _aliases() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((_PACKAGE / "aliases.toml").read_text("utf-8"))


@cache
def _italian(text: str) -> str:
    return gettext.translation("fieldkit", _PACKAGE.with_name("locale"), ["it"], fallback=True).gettext(text)


def _units(field: Field) -> tuple[str, ...]:
    if field.type == "fraction":
        return "%", "wt%", "% wt", "% w/w", "% peso"
    return (*field.units, *(("MJ/m2", "MJ/m2/giorno") if field.name == "solar_mj_m2_day" else ()))


def headings(kind: AnyKind) -> list[Wanted]:
    aliases = _aliases()["headings"]
    found = [
        Wanted(f.name, [f.name, f.label, _italian(f.label), *aliases.get(f.name, ())], _units(f))
        for f in kind.sheet_fields
    ]
    # With no aliases, since a census can have a column "From" that means something else.
    found += [Wanted(f.name, [f.name, f.label, _italian(f.label)]) for f in kind.entry_fields[len(found) :]]
    if any(item.field == "time" for item in found):
        found.append(Wanted("date", aliases["date"]))  # the day may have a column of its own
    return found


def values(choices: Mapping[str, str]) -> dict[str, str]:
    aliases = _aliases()["values"]
    return {
        fold(name): word for word, label in choices.items() for name in (*aliases.get(word, ()), _italian(label), word)
    }
