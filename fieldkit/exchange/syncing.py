"""Exchanging records through a file or a folder, and joining a site."""

import time
from collections.abc import Callable, Iterator
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.exchange import folder_sync, merging, sending
from fieldkit.exchange.devices import device_named
from fieldkit.exchange.folder_contents import Contents
from fieldkit.exchange.merging import Terms
from fieldkit.exchange.news import telling_news
from fieldkit.exchange.offers import read_offer
from fieldkit.exchange.rescue import despite_damage, mend_everything
from fieldkit.exchange.shared_media import receive_media, sound_media
from fieldkit.exchange.tally import Exchange
from fieldkit.model.kinds import RULES
from fieldkit.office.locations import file_name
from fieldkit.store import files, mending
from fieldkit.store.site import Progress, Site, no_progress
from fieldkit.store.transfer import Unsound
from sync import bundle as bundles
from sync.batch import Batch
from sync.bundle import Bundle, Manifest, manifest_of
from sync.errors import SyncError
from sync.folder import Folder


def export_file(site: Site, path: Path, device: str | None = None, media: bool = True) -> Exchange:
    """Write a bundle of every record. With `device`, only of those that it lacked when last heard from."""
    if path.resolve() == site.path.resolve() or path.suffix == ".fieldkit":
        raise FieldkitError(_("{file} would be taken for a site file. End its name in .fkb.").format(file=path))
    receivers, done = [device_named(site, device)] if device else [], Exchange()
    left_out: list[str] = []

    def write(manifest: Manifest, numbers: list[int], batches: Iterator[Batch]) -> None:
        names, left_out[:] = sound_media(site, files.recorded_in(site, numbers) if media else [])
        bundles.write(path, manifest, batches, {name: site.media.path(name) for name in names})
        done.files_sent = len(names)

    def send() -> None:
        try:
            sent = sending.send(site, site.peers.held_by(receivers), write)
        except Unsound:
            mend_everything(site, [], done)
            sending.set_aside_unsent(site, done)
            sent = sending.send_what_is_sound(site, site.peers.held_by(receivers), write, done)
        done.sent.update(site.chain.record_count(sent))

    despite_damage(site, send, list, done)
    done.passed_over += left_out
    return done


def _take_file(site: Site, bundle: Bundle, done: Exchange, terms: Terms, media: bool) -> None:
    offer = read_offer(site, bundle)
    merging.mend(site, [bundle], set(mending.damaged(site, list(offer.held.values())).values()), done)
    for refusal in merging.merge(site, [offer], done, terms).refused.values():
        raise SyncError("\n".join([str(refusal), *site.peers.claim_notes()]))
    merging.note_senders(site, [offer], only_if_later=False)
    if media:
        receive_media(site, bundle, done)


def import_file(
    site: Site,
    path: Path,
    *,
    admit: bool = False,
    role: str | None = None,
    media: bool = True,
    progress: Progress = no_progress,
) -> Exchange:
    """`role` is for the devices that `admit` lets in. Records that are damaged here are put right from the bundle."""
    done, bundle = Exchange(), Bundle(path)

    def take() -> None:
        with telling_news(site, done):
            _take_file(site, bundle, done, Terms(admit=admit, role=role, progress=progress), media)

    despite_damage(site, take, lambda: [path], done)
    return done


def sync_folder(
    site: Site,
    path: Path,
    *,
    admit: bool = False,
    role: str | None = None,
    media: bool = True,
    mend: bool = False,
    progress: Progress = no_progress,
) -> Exchange:
    """With `mend`, every record and file is checked on both sides, and not only what is new."""
    done, terms = Exchange(), Terms(admit=admit, role=role, progress=progress)

    def exchange() -> None:
        with telling_news(site, done):
            folder_sync.exchange(site, path, done, terms, media=media, mend=mend)

    despite_damage(site, exchange, Folder(path).paths, done)
    return done


def is_in_use(site: Site, folder: Path) -> bool:
    return any(manifest.site == site.id for manifest in Folder(folder).manifests())


def sites_in(source: Path) -> dict[str, str]:
    """Each one's name, by its id. A site can be renamed, so it is the name in the bundle written last."""
    if not source.exists():
        message = _("{folder} is not there. Check its name, and that the stick is plugged in.")
        raise FieldkitError(message.format(folder=source))
    manifests = Folder(source).manifests() if source.is_dir() else [manifest_of(source)]
    return {manifest.site: manifest.site_name for manifest in manifests}


def _site_to_join(source: Path, choice: str | None) -> tuple[str, str]:
    sites = sites_in(source)
    if not sites:
        raise FieldkitError(_("{folder} has no site to join. Sync to it from the office first.").format(folder=source))
    chosen = [
        (site, name)
        for site, name in sites.items()
        if not choice or name.casefold() == choice.casefold() or (len(choice) >= 8 and site.endswith(choice))
    ]
    if len(chosen) != 1:
        named = ", ".join(sorted(f'"{name}" ({site[-8:]})' for site, name in sites.items()))
        message = _("{folder} has these sites: {sites}. Choose one with --join NAME, or by the code in brackets.")
        raise FieldkitError(message.format(folder=source, sites=named))
    return chosen[0]


def check_joined(site: Site, source: Path, choice: str) -> None:
    """Where there is a site file already, a request to join another site must not sync this one instead."""
    if _site_to_join(source, choice)[0] != site.id:
        message = _('{file} is another site. To join "{site}", give --site with the name of a new file.')
        raise FieldkitError(message.format(file=site.path.name, site=choice))


def join(
    source: Path,
    path: Path | None = None,
    *,
    choice: str | None = None,
    admit: bool = False,
    role: str | None = None,
    media: bool = True,
    home: Path | None = None,
    now: Callable[[], float] = time.time,
) -> tuple[Site, Exchange]:
    """Make this computer's site file from a bundle or an exchange folder. `choice` names one of a folder's sites."""
    (site_id, name), done, terms = _site_to_join(source, choice), Exchange(), Terms(admit=admit, role=role)
    path = path or Path(file_name(name))
    with Site.creating(path, site_id, home, now) as site:
        contents = Contents(site, Folder(source))
        if source.is_dir():
            contents.take(done, terms)
        else:
            _take_file(site, Bundle(source), done, terms, media)
        with site.records() as records:
            if not records.all(RULES):
                cause = _(
                    "The site's first records are not there. At the office, run `fieldkit sync folder --mend`,"
                    " or export again."
                )
                raise FieldkitError("\n".join([*contents.problems[:10], cause]))
    site = Site(path, home, now)
    try:
        with telling_news(site, done):
            if source.is_dir():
                folder_sync.exchange(site, source, done, terms, media=media, mend=False)
        return site, done
    except BaseException:
        site.close()
        raise
