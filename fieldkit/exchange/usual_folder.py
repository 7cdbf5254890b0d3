"""The exchange folder that this computer uses."""

from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.home import preferences, remember


def remembered(home: Path) -> Path | None:
    folder = preferences(home).get("folder")
    return Path(folder) if folder and isinstance(folder, str) else None


def present(home: Path) -> Path:
    """It is never made here: a folder that has gone is most likely a stick that is not plugged in."""
    if not (folder := remembered(home)):
        raise FieldkitError(_("No exchange folder is remembered yet. Give one, as `fieldkit sync folder DIR`."))
    if not folder.is_dir():
        message = _("{folder} is not there. Check its name, and that the stick is plugged in.")
        raise FieldkitError(message.format(folder=folder))
    return folder


def note_use(home: Path, folder: Path, is_new: bool) -> list[str]:
    """Remember it. A new one may be a slip of the finger, so it takes another's place only when it is used again."""
    before, folder = remembered(home), folder.resolve()
    if is_new and before and before != folder:
        return [_("The usual folder is still {folder}.").format(folder=before)]
    if before != folder:
        remember(home, folder=str(folder))
    return []
