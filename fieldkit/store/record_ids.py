"""How a person names a stored record: `readings:12.3` is row 3 of batch 12. It holds in this site file only."""

from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.model.schema import AnyKind


def place_text(number: int) -> str:
    return f"{number >> 32}.{number & 0xFFFFFFFF}"


def record_id(kind: AnyKind, number: int) -> str:
    return f"{kind.name}:{place_text(number)}"


def no_such_record() -> FieldkitError:
    return FieldkitError(_("There is no such record. `fieldkit history` shows the ids."))


def parse_record_id(text: str) -> tuple[str, int]:
    """The name of its kind, and its row's id."""
    try:
        name, place = text.split(":")
        batch, row = map(int, place.split("."))
    except ValueError:
        raise no_such_record() from None
    return name, (batch % (1 << 31) << 32) + row % (1 << 32)


def batch_of(number: int) -> int:
    return number >> 32
