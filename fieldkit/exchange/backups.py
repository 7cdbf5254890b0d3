"""A copy of a site, with its files."""

from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.store import files
from fieldkit.store.media import Media
from fieldkit.store.site import Site


def backup(site: Site, target: Path) -> None:
    """Safe while a round is open."""
    if target.exists():
        raise FieldkitError(_("{file} exists already. Choose another name.").format(file=target))
    copies = Media(target.with_name(target.stem + ".media"))
    site.copy_to(target)
    for name in files.recorded(site):
        if site.media.has(name):
            copies.add(site.media.path(name), name)
