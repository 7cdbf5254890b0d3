"""Taking one bundle into a site: all of it, or none of it."""

from gettext import gettext as _

from fieldkit.exchange.tally import Exchange
from fieldkit.model.kinds import DEVICES, KINDS, Device
from fieldkit.store import files
from fieldkit.store.chain import Link
from fieldkit.store.changes import save
from fieldkit.store.engine import BrokenConstraint
from fieldkit.store.peers import Heard
from fieldkit.store.site import Progress, Site, no_progress
from sync.batch import Batch
from sync.bundle import Bundle, Manifest
from sync.errors import SyncError
from sync.keys import is_genuine


def _damaged(bundle: Bundle) -> SyncError:
    return bundle.refusal(_("it is damaged. Copy or export it again"))


def _missing(site: Site, bundle: Bundle, device: str) -> SyncError:
    cause = _(
        "it follows records of device {device} that are not here. Merge the earlier bundle first,"
        " or export again without --for"
    )
    return bundle.refusal(cause.format(device=site.peers.names().get(device, device[:8])))


def _check_fits(site: Site, batch: Batch, bundle: Bundle) -> None:
    """Its kinds and fields must be known here, and it must be the next link of its device's chain."""
    header = batch.header
    for name, table in batch.tables.items():
        fields = KINDS[name].by_name if name in KINDS else {}
        if any(key not in fields or fields[key].is_text != (column.dtype == object) for key, column in table.items()):
            raise bundle.refusal(_("it has a later format than this program knows. Upgrade fieldkit"))
    parent = site.chain.link(header.parent) if header.parent else Link(header.device, counter=0, clock=0)
    if parent is None:
        raise _missing(site, bundle, header.device)
    follows = parent.device == header.device and parent.counter == header.counter - 1 and parent.clock < header.clock
    if header.site != site.id or not follows or not batch.tables:
        raise _damaged(bundle)


def _add_batches(site: Site, bundle: Bundle, progress: Progress) -> tuple[list[int], set[str]]:
    """Returns the new batches, and the devices that wrote them."""
    added, devices = [], set()
    for batch in bundle.batches():
        if not site.chain.holds(batch.id):
            _check_fits(site, batch, bundle)
            added.append(site.chain.add(batch, no_progress))
            devices.add(batch.header.device)
            progress(len(added))
    return added, devices


def _check_signatures(site: Site, bundle: Bundle) -> None:
    chain, heads = site.chain, bundle.manifest.heads
    unsigned = {head.batch for head in chain.heads() if not head.signature}
    for head in heads:
        if head.batch in unsigned and is_genuine(head):
            chain.sign(head)
    if any(not head.signature for head in chain.heads()):
        raise bundle.refusal(_("a signature is missing or false, so it was altered. Export it again"))
    if absent := [head.device for head in heads if not chain.holds(head.batch)]:
        raise _missing(site, bundle, absent[0])


def _strangers(site: Site, manifest: Manifest, devices: set[str]) -> dict[str, str]:
    """The devices that are not admitted, each with the name that it would be given."""
    unknown = sorted(devices - site.peers.admitted(also=[site.key.device]))
    return {device: manifest.sender_name if device == manifest.sender else device[:8] for device in unknown}


def _take_in(site: Site, bundle: Bundle, added: list[int]) -> None:
    try:
        site.take_in(added)
        with site.records() as records:
            records.settings  # noqa: B018 - a site whose settings cannot be read must not be committed
    except (ValueError, TypeError, KeyError, OverflowError, AttributeError, BrokenConstraint):
        raise _damaged(bundle) from None


def note_sender(site: Site, manifest: Manifest) -> None:
    site.peers.note_heard(manifest.sender, Heard([head.batch for head in manifest.heads], int(site.now())))


def merge(
    site: Site,
    bundle: Bundle,
    done: Exchange,
    *,
    admit: bool = False,
    media: bool = True,
    progress: Progress = no_progress,
) -> None:
    """Adds to `done` what came."""
    manifest = bundle.manifest
    if manifest.site != site.id:
        raise bundle.refusal(_('it belongs to another site, "{site}". Check --site').format(site=manifest.site_name))
    with site.transaction():
        added, devices = _add_batches(site, bundle, progress)
        _check_signatures(site, bundle)
        strangers = _strangers(site, manifest, devices)
        if strangers and not admit:
            labels = [f"{name} ({device[:8]})" for device, name in strangers.items()]
            done.strangers = sorted({*done.strangers, *labels})
            cause = _(
                "it has records of a device that is not admitted: {devices}. If you know it,"
                " run this again with --trust"
            )
            raise bundle.refusal(cause.format(devices=", ".join(labels)))
        _take_in(site, bundle, added)
        if strangers:
            save(site, DEVICES, *(Device(device=device, name=name) for device, name in strangers.items()))
        for name, pieces in bundle.media() if media else ():
            if not site.media.has(name) and files.is_recorded(site, name):
                site.media.receive(name, pieces, bundle.path.name)
                done.files_received += 1
        files.note_unfetched(site, files.recorded_in(site, added))
        note_sender(site, manifest)
    counts = site.chain.record_count(added)
    done.received.update(counts)
    done.admitted += strangers.values()
    # New facts and admissions alone cannot make a conflict, and looking for one is slow on a large site.
    if any(not KINDS[name].subject and name != DEVICES.name for name in counts):
        with site.records() as records:
            done.conflicts = len(records.conflicts())
