"""How a kind of record is declared. Its table, hashed form, sheet, form and export all follow from this."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from gettext import gettext as _
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from fieldkit.i18n import N_, language
from fieldkit.model.columns import Array, Row, Table, texts
from fieldkit.model.record import Record

R = TypeVar("R", bound=Record)
_R_co = TypeVar("_R_co", bound=Record, covariant=True)  # so that every kind is also an `AnyKind`
FieldType = Literal["text", "choice", "date", "number", "integer", "fraction", "size", "ppm", "bool", "time", "month"]
JOINER = "+"


@dataclass(frozen=True)
class Field:
    label: str
    type: FieldType = "text"
    choices: Mapping[str, str] = field(default_factory=dict)  # the stored word, and its label
    low: float = 0.0
    high: float = 1e12
    units: tuple[str, ...] = ()  # what may end its heading, the usual one first
    refers: str = ""  # the kind that must define this value
    internal: bool = False  # filled in by the product, so it has no column in a sheet
    yes_if_empty: bool = False  # what a yes-or-no field means where it was left empty
    help: str = ""
    several: bool = False  # a choice that can hold more than one word, with `JOINER` between them
    # `declare` fills these two in, from the attribute that the field annotates.
    name: str = ""
    required: bool = False

    @property
    def is_text(self) -> bool:
        return self.type in ("text", "choice", "date")

    @property
    def title(self) -> str:
        return f"{_(self.label)} ({self.units[0]})" if self.units else _(self.label)

    @property
    def spoken_name(self) -> str:
        """For a message: its name in English, which is also its heading; its label in another language."""
        return self.name if language() == "en" or not self.label else _(self.label)

    @property
    def hint(self) -> str:
        """How to write a value."""
        forms = {
            "bool": f"{_('yes')}, {_('no')}",
            "date": _("A date, as 2025-03-31"),
            "time": _("A date, with or without a time of day"),
            "fraction": _("A fraction, as 0.45 or 45%"),
            "size": '3, 3/4", 1 1/2, DN80',
            "month": _("1 to 12, or its name"),
        }
        return ". ".join(filter(None, (forms.get(self.type), self.help and _(self.help))))

    def word(self, value: Any) -> Any:
        """A choice's label in the user's language; any other value as it is."""
        if self.several and value:
            return f" {JOINER} ".join(_(self.choices.get(word, word)) for word in value.split(JOINER))
        return _(self.choices[value]) if value in self.choices else value

    def load(self, value: Any) -> Any:
        """From the stored form to a row's."""
        if value is None or value == "" or value != value:
            return None
        if self.type == "bool":
            return bool(value)
        return int(value) if self.type in ("integer", "month") else value

    def to_text(self, value: Any) -> str | None:
        """A value as a dated change holds it, whatever its type."""
        return value if value is None or self.is_text else repr(float(value)).removesuffix(".0")

    def from_text(self, text: str | None) -> Any:
        return self.load(float(text) if text and not self.is_text else text)

    def column(self, values: Iterable[Any]) -> Array:
        if self.is_text:
            return texts([value or "" for value in values])
        return np.array(list(values), float)

    def nulls(self, count: int) -> Array:
        return np.full(count, "", object) if self.is_text else np.full(count, np.nan)


_CHANGED_FROM = Field(
    N_("Effective from"), "date", name="effective", help=N_("The day of a real change. Empty: it has always held")
)


class Check(NamedTuple):
    """A rule across fields: `broken` marks the rows that break it."""

    field: str
    message: str
    broken: Callable[[Table], Array]


@dataclass(frozen=True, eq=False)
class Kind(Generic[_R_co]):
    """A kind of fact has a `subject`, the field that says whom it is about. A kind of register row has a `key`."""

    name: str
    label: str
    record_type: type[_R_co]
    fields: tuple[Field, ...]
    key: tuple[str, ...] = ()
    subject: str = ""
    checks: tuple[Check, ...] = ()
    importable: bool = True
    dated: tuple[str, ...] = ()  # the fields that can change from a day, by a record of `dated-changes`

    @property
    def sql_name(self) -> str:
        return self.name.replace("-", "_")

    @cached_property
    def by_name(self) -> dict[str, Field]:
        """Every stored column: the declared fields, and the one that identifies a row."""
        extra = [Field("", name="entity", internal=True)] if self.key else []
        extra += [Field("", "integer", name="nth", internal=True)] if self.subject else []
        return {item.name: item for item in (*self.fields, *extra)}

    @property
    def sheet_fields(self) -> list[Field]:
        return [item for item in self.fields if not item.internal]

    @property
    def entry_fields(self) -> list[Field]:
        """What a sheet or a form can give. A dated change is entered as a row of its kind, with its day."""
        return [*self.sheet_fields, _CHANGED_FROM] if self.dated else self.sheet_fields

    def __getitem__(self, name: str) -> Field:
        return self.by_name[name]

    def table(self, rows: list[Row]) -> Table:
        return {name: item.column(row.get(name) for row in rows) for name, item in self.by_name.items()}

    def rows(self, table: Table) -> list[Row]:
        names = [name for name in table if name in self.by_name]
        columns = [list(map(self[name].load, table[name].tolist())) for name in names]
        return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]

    def records(self, table: Table) -> list[_R_co]:
        """A field that the table lacks is None. The table's `id`s are kept."""
        blank: Row = dict.fromkeys(item.name for item in self.fields)
        rows = [blank | row for row in self.rows(table)]
        if "id" in table:
            for row, number in zip(rows, table["id"].tolist(), strict=True):
                row["id"] = number
        return [self.record_type(**row) for row in rows]

    def values(self, record: Record) -> Row:
        """The stored fields that the record was given, by name, for code that serves every kind."""
        return {name: value for name, value in vars(record).items() if name in self.by_name}

    def entity(self, row: Row) -> str:
        """A register row's identity, from its key."""
        parts = (self[name].load(row.get(name)) for name in self.key)
        words = ("" if part is None else str(part).replace("\\", "\\\\").replace("|", "\\|") for part in parts)
        return "|".join(words) or "-"


AnyKind = Kind[Record]


def declare(
    record_type: type[R],
    name: str,
    label: str,
    *,
    key: tuple[str, ...] = (),
    subject: str = "",
    checks: tuple[Check, ...] = (),
    importable: bool = True,
    dated: tuple[str, ...] = (),
) -> Kind[R]:
    """The kind whose fields are the class's attributes, each `Annotated` with a Field.

    An attribute with no default is required.
    """
    fields = tuple(
        replace(annotation.__metadata__[0], name=attribute, required=attribute not in vars(record_type))
        for attribute, annotation in record_type.__annotations__.items()
    )
    return Kind(
        name, label, record_type, fields, key=key, subject=subject, checks=checks, importable=importable, dated=dated
    )


def choices(*words: str) -> dict[str, str]:
    """Choices whose label is their stored word with spaces for hyphens."""
    return {word.replace(" ", "-"): word for word in words}
