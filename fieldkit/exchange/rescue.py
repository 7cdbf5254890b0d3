"""Mending a site file from bundles, without relying on anything in it but its batches' names."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.exchange import merging
from fieldkit.exchange.tally import Exchange
from fieldkit.store import mending, verify
from fieldkit.store.engine import UNREADABLE, is_environmental
from fieldkit.store.site import Site
from sync.bundle import Bundle
from sync.errors import SyncError


def readable(site: Site, paths: Iterable[Path]) -> list[Bundle]:
    found = []
    for path in paths:
        with suppress(SyncError, OSError):
            found.append(Bundle(path))
    return [bundle for bundle in found if bundle.manifest.site == site.id]


def mend_everything(site: Site, paths: Iterable[Path], done: Exchange) -> None:
    """From this device's spares first, and then from the bundles."""
    done.mended += mending.restore_headers(site) + mending.restore_rows(site, mending.damaged(site))
    wanted = {*mending.damaged(site).values(), *mending.gaps(site)} - {""}
    bundles, tried = readable(site, paths) if wanted else [], set[str]()
    while wanted:  # a batch that fills a gap can name another
        merging.mend(site, bundles, wanted, done)
        tried |= wanted
        wanted = mending.gaps(site) - tried
    verify.rebuild(site)


def despite_damage(site: Site, work: Callable[[], None], paths: Callable[[], Iterable[Path]], done: Exchange) -> None:
    """If a damaged value stops the work, mend the file from those bundles, and try once more."""
    try:
        done.mended += mending.restore_headers(site)
        if mending.has_lost_a_header(site):  # else a bundle would bring the batch as a new one, after its own children
            mend_everything(site, paths(), done)
        work()
        return
    except UNREADABLE as error:
        if is_environmental(error):
            raise
    try:
        mend_everything(site, paths(), done)
        work()
    except UNREADABLE as error:
        if is_environmental(error) or verify.verify(site, media=False).ok:
            raise
        message = _("{file} is damaged, and this could not be finished. `fieldkit verify` says how to put it right.")
        raise FieldkitError(message.format(file=site.path.name)) from None
