"""One exchange through a folder: take what is new, write what it lacks, and fold this device's old bundles."""

from collections.abc import Iterator
from gettext import gettext as _
from pathlib import Path

from fieldkit.exchange import sending
from fieldkit.exchange.folder_contents import Contents, Held, heads_hash
from fieldkit.exchange.merging import Terms
from fieldkit.exchange.offers import read_offer
from fieldkit.exchange.rescue import mend_everything
from fieldkit.exchange.shared_media import exchange_media
from fieldkit.exchange.tally import Exchange
from fieldkit.store import mending
from fieldkit.store.media import Media
from fieldkit.store.site import Site
from fieldkit.store.transfer import Unsound
from sync.batch import Batch
from sync.bundle import Bundle, Manifest
from sync.files import Listed
from sync.folder import Folder

# A stick's top folder holds some 16,000 files, and ten devices write 2,500 a year.
FOLD_AT = 64
_SMALL_BYTES = 1 << 20


def _writer(contents: Contents) -> sending.Write:
    def write(manifest: Manifest, numbers: list[int], batches: Iterator[Batch]) -> None:
        # A bundle with no batches is a receipt: it tells the others what this device now holds.
        news = heads_hash(manifest)
        if numbers or not any(held.own_heads == news for held in contents.bundles.values()):
            contents.folder.add(manifest, batches)

    return write


def _foldable(contents: Contents) -> dict[Listed, Held]:
    """Only this device's own, so that no two devices fold the same bundle."""
    return {entry: held for entry, held in contents.bundles.items() if held.can_fold and entry.size < _SMALL_BYTES}


def _fold(site: Site, contents: Contents, old: dict[Listed, Held]) -> list[int]:
    """Write one bundle with all that the old ones have and all that is new. They go once it has been read back."""
    folder, covered = contents.folder, contents.coverage()
    for held in old.values():
        stubs = filter(None, map(site.chain.link, held.stubs))
        for branch, first in [*(span[:2] for span in held.spans), *((link.branch, link.counter) for link in stubs)]:
            covered[branch] = min(covered.get(branch, 0), first - 1)
    written: list[Path] = []
    carried = sending.send(site, covered, lambda manifest, _all, batches: written.append(folder.add(manifest, batches)))
    read_offer(site, Bundle(written[0]))
    for entry, held in old.items():
        try:
            if entry.name != written[0].name:
                (folder.path / entry.name).unlink(missing_ok=True)
            site.checked.forget([entry.stamp])
        except OSError:  # a share may allow new files and no deleting, and it must not be folded again every day
            site.checked.keep({entry.stamp: held._replace(can_fold=False).note})
    return carried


def _send(site: Site, contents: Contents) -> list[int]:
    covered, old = contents.coverage(), _foldable(contents)
    if len(old) < FOLD_AT:
        return sending.send(site, covered, _writer(contents))
    carried = set(_fold(site, contents, old))
    return [number for number in site.chain.beyond(covered) if number in carried]


def _send_despite_damage(site: Site, contents: Contents, done: Exchange, terms: Terms) -> list[int]:
    mend_everything(site, contents.folder.paths(), done)
    sending.set_aside_unsent(site, done)
    contents.problems.clear()
    contents.take(done, terms)
    return sending.send_what_is_sound(site, contents.coverage(), _writer(contents), done)


def _warn_of(site: Site, damaged: dict[int, str], done: Exchange) -> None:
    """Unsent work that is damaged is set aside when it is sent, and is told of then."""
    if left := damaged.keys() - set(site.peers.unsent_batches(site.key.device)):
        done.passed_over.append(sending.damage_warning(site, list(left)))


def _new_folder_note(path: Path, was_there: bool, contents: Contents) -> str:
    if not was_there:
        return _(
            "{folder} is new: it did not exist, and has been made. Check its name, and that the stick is plugged in."
        ).format(folder=path)
    note = _("{folder} is new to this site: no other device has synced there.").format(folder=path)
    if contents.other_sites:
        note += " " + _("It is shared with: {sites}.").format(sites=", ".join(sorted(contents.other_sites)))
    return note


def exchange(site: Site, path: Path, done: Exchange, terms: Terms, *, media: bool, mend: bool) -> None:
    was_there = path.is_dir()
    path.mkdir(exist_ok=True)
    contents = Contents(site, Folder(path))
    if mend:
        mend_everything(site, contents.folder.paths(), done)
    contents.take(done, terms)
    if not contents.has_this_site:
        done.new_folder = True
        done.notes.append(_new_folder_note(path, was_there, contents))
    contents.mend(contents.damaged_stubs(), done)
    _warn_of(site, mending.damaged(site) if mend else contents.damaged_stubs(), done)
    # Files go first, so that whoever finds a record finds its photo.
    stamps = exchange_media(site, Media(contents.folder.media), done, fetch=media)
    try:
        sent = _send(site, contents)
    except Unsound:
        sent = _send_despite_damage(site, contents, done, terms)
        exchange_media(site, Media(contents.folder.media), done, fetch=media)  # a file's record may be among the mended
    done.sent.update(site.chain.record_count(sent))
    done.passed_over = list(dict.fromkeys([*contents.problems, *done.passed_over]))
    site.checked.prune(stamps + contents.stamps)
