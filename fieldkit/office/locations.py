"""Where a site file is: naming it, finding it, and warning of a place where it could be damaged."""

import os
import re
import sys
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError

# The names that cloud clients give their folders, in lower case, in English and Italian.
_CLOUD_FOLDERS = (
    r"(onedrive|dropbox|nextcloud|owncloud|cloudstorage)\b.*",
    r"google ?drive\b.*|(my drive|il mio drive)( \(.*\))?|shared drives|drive condivisi|\.shortcut-targets-by-id",
    r"icloud ?(drive)?\b.*|mobile documents|com~apple~clouddocs",
    r"box|box[ -](sync|drive|box)",
    # A SharePoint library is synced as "Its site - Documents".
    r".*\bsharepoint\b.*|.+ - (documents|documenti)|shared documents|documenti condivisi",
)
_CLOUD = re.compile("|".join(_CLOUD_FOLDERS))
_NETWORK = ("nfs", "nfs4", "cifs", "smb3", "smbfs", "fuse.sshfs")
_DRIVE_REMOTE = 4  # what Windows's GetDriveType calls a network drive


def file_name(name: str, ending: str = ".fieldkit") -> str:
    return (re.sub(r"[\W_]+", "-", name.lower()).strip("-")[:60] or "site") + ending


def named_site(given: Path | None) -> Path | None:
    named = given or os.environ.get("FIELDKIT_SITE")
    return Path(named) if named else None


def find_site(given: Path | None) -> Path | None:
    """--site, else FIELDKIT_SITE, else the only site file in the current folder."""
    if named := named_site(given):
        return named
    here = sorted(Path().glob("*.fieldkit"))
    if len(here) > 1:
        raise FieldkitError(
            _("There are several site files here ({files}). Choose one with --site.").format(
                files=", ".join(map(str, here))
            )
        )
    return here[0] if here else None


def _on_network(path: Path) -> bool:
    if sys.platform == "win32":
        import ctypes

        return ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _DRIVE_REMOTE
    mounts = Path("/proc/mounts")
    places = [line.split()[1:3] for line in mounts.read_text(errors="replace").splitlines()] if mounts.exists() else []
    # Of the mounts that hold the path, the one with the longest name is the one in force.
    holding = [(len(place), system) for place, system in places if path.is_relative_to(place)]
    return bool(holding) and max(holding)[1] in _NETWORK


def location_warning(path: Path) -> str | None:
    path = path.resolve()
    if any(_CLOUD.fullmatch(part.lower()) for part in path.parent.parts) or _on_network(path):
        message = _(
            "{file} is on a network share or in a cloud folder, where it can be damaged."
            " Keep it on this computer's own disk, and use `sync folder` there."
        )
        return message.format(file=path.name)
    return None
