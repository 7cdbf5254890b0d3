"""The names under which fields and values are recognised: their own, their labels in each language, and aliases."""

from collections.abc import Mapping
from dataclasses import replace

from drivers.sheets import units
from drivers.sheets.headings import Wanted
from drivers.sheets.text import fold
from fieldkit.i18n import N_
from fieldkit.model.fields import MEASURED
from fieldkit.model.ldar_kinds import COMPONENTS, REPAIRS, STREAMS
from fieldkit.model.schema import AnyKind, Field
from fieldkit.model.visual_kinds import SEEN
from fieldkit.model.words import aliases, italian

YES = {"yes", "y", "true", "t", "1", "x", "si", "s", "vero"}
NO = {"no", "n", "false", "f", "0", "falso"}
_NONE = {"no", "none", "nessuno", "nessuna", "false", "falso", "n", "0"}
_OWN_UNITS = {
    "vent_kpa": units.GAUGE_KPA,
    "vacuum_kpa": units.GAUGE_KPA,
    "throughput_m3": units.THROUGHPUT,
    "quantity": units.AMOUNT,
}

# Columns that a sheet can have, and that are stored as part of other fields or only checked.
DATE = Field(N_("Date"), "time", name="date", help=N_("The day, where the time of day has a column of its own"))
_EXTRA = {
    COMPONENTS.name: [
        Field(N_("Difficult to monitor"), "bool", name="dtm", help=N_("Yes makes the access difficult")),
        Field(N_("Unsafe to monitor"), "bool", name="utm", help=N_("Yes makes the access unsafe")),
        replace(STREAMS["carcinogenic"], help=N_("Only checked against the stream, which is what counts")),
    ],
    REPAIRS.name: [
        Field(N_("Repair date"), "time", name="repaired", help=N_("Both its start and its finish, if one is not given"))
    ],
}


def means_none(word: str) -> bool:
    """As an answer to whether there was a repair, or a sensory leak."""
    return word.lower() in _NONE


def is_measured(item: Field) -> bool:
    """Whether it is a leak's measured rate. A factor has the same name, and neither its aliases nor its units."""
    return item.label == MEASURED.label


def own_unit(item: Field) -> str:
    if is_measured(item):
        return units.FLOW
    if item.type in ("fraction", "time"):
        return units.FRACTION if item.type == "fraction" else units.TIME_ZONE
    return _OWN_UNITS.get(item.name) or "".join(item.units[:1])


def extra_fields(kind: AnyKind) -> list[Field]:
    return _EXTRA.get(kind.name, [])


def columns_of(kind: AnyKind) -> list[Field]:
    """Every column that a sheet of this kind can have."""
    has_time = any(item.name == "time" for item in kind.sheet_fields)
    return [*kind.entry_fields, *([DATE] if has_time else []), *extra_fields(kind)]


def wanted(item: Field, *, with_aliases: bool = True) -> Wanted:
    own = [item.name, item.label, italian(item.label)]
    if not with_aliases:
        return Wanted(item.name, own)
    key = "measured" if is_measured(item) else "look" if item.choices is SEEN else item.name
    names, second = (
        [name for language in ("", "italian_") for name in aliases(f"{rank}{language}headings").get(key, [])]
        for rank in ("", "second_")
    )
    return Wanted(item.name, [*own, *names], own_unit(item), second)


def headings(kind: AnyKind) -> list[Wanted]:
    # The day of a change has no aliases, since a census can have a column "From" that means something else.
    return [wanted(item, with_aliases=item.name != "effective" or not kind.dated) for item in columns_of(kind)]


def values(choices: Mapping[str, str]) -> dict[str, str]:
    others = aliases("values")
    return {
        fold(name): word for word, label in choices.items() for name in (*others.get(word, ()), italian(label), word)
    }
