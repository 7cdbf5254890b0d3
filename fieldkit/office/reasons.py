"""Every change to a record carries its reason."""

from gettext import gettext as _

from drivers.sheets.text import tidy
from fieldkit.errors import FieldkitError


def need_reason(reason: str) -> str:
    if not reason.strip():
        raise FieldkitError(_("Give a reason: it stays on record with the change."))
    return tidy(reason)
