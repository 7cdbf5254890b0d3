"""A copy of a site, with its files."""

from dataclasses import dataclass
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.exchange.shared_media import sound_media
from fieldkit.store import files
from fieldkit.store.site import Site


@dataclass
class Lacking:
    """What a backup does not have."""

    problems: list[str]  # a message for each file that should have been here
    notes: list[str]


def backup(site: Site, target: Path) -> Lacking:
    """Safe while a round is open."""
    if target.exists():
        raise FieldkitError(_("{file} exists already. Choose another name.").format(file=target))
    site.copy_to(target)
    with Site(target, site.home, site.now) as copy:
        recorded = files.recorded(copy)
        sound, problems = sound_media(site, recorded)
        for name in sound:
            copy.media.add(site.media.path(name), name)
    lacking = Lacking(problems, [])
    if recorded and copy.media.folder.resolve() == site.media.folder.resolve():
        message = _(
            "The site's files were not copied: a backup of that name shares {folder}. Use another name or folder."
        )
        lacking.notes.append(message.format(folder=site.media.folder))
    if unfetched := len(recorded) - len(sound) - len(problems):
        message = _("Files that were never fetched to this computer are not in the backup: {count}.")
        lacking.notes.append(message.format(count=unfetched))
    if problems:
        message = _("The backup has every record, but lacks {count} of the site's {total} files.")
        lacking.notes.append(message.format(count=len(recorded) - len(sound), total=len(recorded)))
    return lacking
