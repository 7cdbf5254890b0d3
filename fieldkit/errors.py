from collections.abc import Collection
from gettext import gettext as _


class FieldkitError(Exception):
    """Something that the user can put right. The message names the place, the cause and the way out."""


def one_of(value: str, known: Collection[str]) -> str:
    if value not in known:
        raise FieldkitError(
            _('"{value}" is not known. Use one of: {known}').format(value=value, known=", ".join(known))
        )
    return value
