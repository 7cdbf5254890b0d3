"""One record as a typed object. Its values are as stored: a date is ISO text, and a time is UTC seconds."""

from typing import Any, Self, TypeVar, dataclass_transform

T = TypeVar("T")


def known(value: T | None) -> T:
    """An optional field that the kind's checks, or the caller's, have shown to be there. Unknown is never zero."""
    if value is None:
        raise ValueError("a record lacks a value that its other fields call for")
    return value


@dataclass_transform(kw_only_default=True, frozen_default=True)
class _Typed:
    """To mypy, each subclass is a frozen dataclass.

    Real dataclasses would add 40 ms to the start of every command, since each of the 35 kinds compiles its own methods.
    """

    def __init__(self, **values: Any) -> None:
        vars(self).update(values)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in vars(self).items() if value is not None)
        return f"{type(self).__name__}({values})"

    def changed(self, **values: Any) -> Self:
        """A copy with other values in some fields."""
        if unknown := [name for name in values if not hasattr(self, name)]:
            raise AttributeError(f"{type(self).__name__} has no field {unknown[0]}")
        return type(self)(**vars(self) | values)


class Record(_Typed):
    id: int = 0  # of its stored row, in this site file only


class RegisterRow(Record):
    """Something that the plant has. It is known by its key, and is edited field by field."""

    entity: str = ""  # its key as text, which is the same on every device


class Fact(Record):
    """Something that happened at a time. It is never edited, and equal ones count once."""

    nth: int = 0  # its place among identical rows of one sheet


class TaggedFact(Fact):
    component: int = -1  # the position in `Records.register` of the component that had the tag then
