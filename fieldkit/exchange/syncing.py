"""Exchanging records through a file or a folder, and joining a site."""

import time
from collections import Counter
from collections.abc import Callable
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.exchange.devices import device_named
from fieldkit.exchange.merging import merge, note_sender
from fieldkit.exchange.tally import Exchange
from fieldkit.model.kinds import RULES
from fieldkit.office.locations import file_name
from fieldkit.office.sites import computer_name
from fieldkit.store import files
from fieldkit.store.chain import Coverage
from fieldkit.store.media import Media
from fieldkit.store.site import Progress, Site, no_progress
from sync import bundle as bundles
from sync.bundle import Bundle, Manifest
from sync.errors import SyncError
from sync.folder import Folder


def _outgoing(site: Site, covered: Coverage) -> tuple[Manifest, list[int]]:
    """For a receiver that holds what is covered: the manifest, and the batches to send."""
    with site.records() as records:
        manifest = Manifest(
            site=site.id,
            site_name=records.settings.name,
            sender=site.key.device,
            sender_name=site.peers.names().get(site.key.device) or computer_name(site),
            heads=site.chain.heads(),
            needs=site.chain.tips(covered),
        )
        return manifest, site.chain.beyond(covered)


def _tips(manifest: Manifest) -> list[str]:
    return [head.batch for head in manifest.heads]


def export_file(site: Site, path: Path, device: str | None = None, media: bool = True) -> Exchange:
    """Write a bundle of every record. With `device`, only of those that it lacked when last heard from."""
    if path.resolve() == site.path.resolve() or path.suffix == ".fieldkit":
        raise FieldkitError(_("{file} would be taken for a site file. End its name in .fkb.").format(file=path))
    heard = site.peers.last_heard(device_named(site, device)) if device else None
    manifest, batches = _outgoing(site, site.chain.coverage(heard.heads if heard else []))
    sent = {name: site.media.path(name) for name in files.recorded_in(site, batches) if media and site.media.has(name)}
    bundles.write(path, manifest, site.chain.read(site.id, batches), sent)
    site.peers.note_sent(_tips(manifest))
    return Exchange(sent=Counter(site.chain.record_count(batches)), files_sent=len(sent))


def import_file(
    site: Site, path: Path, *, admit: bool = False, media: bool = True, progress: Progress = no_progress
) -> Exchange:
    done = Exchange()
    merge(site, Bundle(path), done, admit=admit, media=media, progress=progress)
    return done


def _is_held(site: Site, manifest: Manifest) -> bool:
    return manifest.site == site.id and all(site.chain.holds(tip) for tip in _tips(manifest))


def _take_from(site: Site, found: list[Bundle], done: Exchange, admit: bool, progress: Progress) -> list[Bundle]:
    """Merge in whatever order works: one bundle may hold the parents, or the admission, that another needs."""
    waiting, merged = sorted(found, key=lambda bundle: len(bundle.manifest.needs)), []
    while True:
        refused, done.strangers = {}, []
        for bundle in waiting:
            try:
                if not _is_held(site, bundle.manifest):
                    merge(site, bundle, done, progress=progress)
                merged.append(bundle)
            except SyncError as error:
                refused[bundle] = str(error)
        # A device is admitted only when no bundle merges without that, since another bundle may bring its admission.
        if len(refused) == len(waiting) and admit:
            for bundle in waiting:
                try:
                    merge(site, bundle, done, admit=True, progress=progress)
                    merged.append(bundle)
                    del refused[bundle]
                    break
                except SyncError as error:
                    refused[bundle] = str(error)
        if len(refused) == len(waiting):
            done.passed_over += refused.values()
            return merged
        waiting = list(refused)


def _held_by_folder(site: Site, merged: list[Bundle]) -> Coverage:
    """The batches that a new device could get from these bundles. A bundle whose parents are lost adds none."""
    tips: set[str] = set()
    while True:
        covered = site.chain.coverage(tips)
        usable = [
            bundle for bundle in merged if all(site.chain.covers(covered, need) for need in bundle.manifest.needs)
        ]
        if not usable:
            return covered
        tips |= {tip for bundle in usable for tip in _tips(bundle.manifest)}
        merged = [bundle for bundle in merged if bundle not in usable]


def _note_senders(site: Site, merged: list[Bundle]) -> None:
    """From the bundle that holds least to the one that holds most, so that each device's latest is what stays."""

    def batches_held(bundle: Bundle) -> int:
        return sum(site.chain.coverage(_tips(bundle.manifest)).values())

    with site.transaction():
        for bundle in sorted(merged, key=batches_held):
            note_sender(site, bundle.manifest)


def _exchange_media(site: Site, folder: Folder, done: Exchange, fetch: bool) -> None:
    shared = Media(folder.media)
    for name in files.recorded(site):
        try:
            if site.media.has(name):
                if shared.has(name) and shared.path(name).stat().st_size != site.media.path(name).stat().st_size:
                    shared.path(name).unlink()  # a copy that was cut short
                if not shared.has(name):
                    done.files_sent += 1
                    shared.add(site.media.path(name), name)
            elif fetch and shared.has(name):
                site.media.add(shared.path(name), name)
                done.files_received += 1
        except FieldkitError as error:
            done.passed_over.append(str(error))
    files.note_unfetched(site)


def sync_folder(
    site: Site, path: Path, *, admit: bool = False, media: bool = True, progress: Progress = no_progress
) -> Exchange:
    path.mkdir(exist_ok=True)
    folder, done = Folder(path), Exchange()
    found, done.passed_over = folder.scan()
    merged = _take_from(site, found, done, admit, progress)
    _note_senders(site, merged)
    _exchange_media(site, folder, done, fetch=media)
    manifest, batches = _outgoing(site, _held_by_folder(site, merged))
    # A bundle with no batches is a receipt: it tells the others what this device now holds.
    has_told = any(
        other.manifest.sender == manifest.sender and other.manifest.heads == manifest.heads for other in found
    )
    if batches or not has_told:
        folder.add(manifest, site.chain.read(site.id, batches))
    site.peers.note_sent(_tips(manifest))
    done.sent.update(site.chain.record_count(batches))
    return done


def join(
    source: Path,
    path: Path | None = None,
    *,
    admit: bool = False,
    media: bool = True,
    home: Path | None = None,
    now: Callable[[], float] = time.time,
) -> tuple[Site, Exchange]:
    """Make this computer's site file from a bundle or an exchange folder."""
    found = Folder(source).scan()[0] if source.is_dir() else [Bundle(source)]
    sites = {bundle.manifest.site: bundle.manifest.site_name for bundle in found}
    if len(sites) != 1:
        message = _(
            "{folder} must hold the bundles of one site, and holds those of {count}. Sync to it from the office first."
        )
        raise FieldkitError(message.format(folder=source, count=len(sites)))
    (site_id, name), done = sites.popitem(), Exchange()
    path = path or Path(file_name(name))
    with Site.creating(path, site_id, home, now) as site:
        if source.is_dir():
            _take_from(site, found, done, admit, no_progress)
        else:
            merge(site, found[0], done, admit=admit, media=media)
        with site.records() as records:
            if not records.all(RULES):
                cause = _("The site's first records are not there. Sync from the office again.")
                raise FieldkitError("\n".join([*done.passed_over, cause]))
    site = Site(path, home, now)
    if source.is_dir():
        rest = sync_folder(site, source, admit=admit, media=media)
        done.files_received, done.passed_over = rest.files_received, rest.passed_over
    return site, done
