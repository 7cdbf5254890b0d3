"""Any failure, as words for the person who met it. Never a traceback."""

from gettext import gettext as _

from drivers.errors import DriverError
from fieldkit.display.terminal import safe
from fieldkit.errors import FieldkitError
from fieldkit.store.engine import DamagedFile, UnusableFile, is_locked
from reports.errors import ReportError
from sync.errors import SyncError

FORESEEN = (FieldkitError, DriverError, SyncError, ReportError)


def explain(error: BaseException) -> str:
    if isinstance(error, FORESEEN):
        text = str(error)
    elif isinstance(error, OSError):
        message = _("{file}: {cause}. Check the name, the free space, and that no other program has it open.")
        text = message.format(file=error.filename or "fieldkit", cause=error.strerror or error)
    elif isinstance(error, MemoryError):
        text = _(
            "This needs more memory than the computer has free. Nothing was changed. Split the file, if it is one."
        )
    elif is_locked(error):
        text = _("Not saved: the site file is locked by another program, such as a sync. Try again when that ends.")
    elif isinstance(error, UnusableFile):
        text = _(
            "The site file could not be used ({cause}). Nothing was changed. Check the free space, and try again."
        ).format(cause=error)
    elif isinstance(error, DamagedFile):
        text = _("The file is damaged ({cause}). Restore a backup, then sync.").format(cause=error)
    else:
        message = _(
            "fieldkit failed unexpectedly ({cause}). Run `fieldkit verify`. FIELDKIT_DEBUG=1 shows the details."
        )
        text = message.format(cause=f"{type(error).__name__}: {error}")
    return "\n".join(map(safe, text.split("\n")))
