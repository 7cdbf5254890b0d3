"""Taking bundles into a site: all of each, or none of it."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from fieldkit.exchange.choosing import Choice, choose
from fieldkit.exchange.devices import record_admissions, stranger_label
from fieldkit.exchange.offers import Offer
from fieldkit.exchange.tally import Exchange
from fieldkit.model.kinds import DEVICES, KINDS
from fieldkit.store import files, mending, transfer
from fieldkit.store.engine import BrokenConstraint
from fieldkit.store.peers import Heard
from fieldkit.store.site import Progress, Site, no_progress
from sync.batch import Batch
from sync.bundle import Bundle
from sync.errors import SyncError

_UNUSABLE = (SyncError, ValueError, TypeError, LookupError, OverflowError, AttributeError, BrokenConstraint)


@dataclass(frozen=True, kw_only=True)
class Terms:
    """How to receive."""

    admit: bool = False  # the devices that are new
    role: str | None = None  # for those
    progress: Progress = no_progress


def _in_order(site: Site, offers: list[Offer]) -> Iterator[Batch]:
    """The new batches, each after its parent. Each must have been stored before the next is asked for."""
    whole = {name for offer in offers for name, batch in offer.new.items() if not batch.is_stub}
    waiting, holds = sorted(offers, key=lambda offer: offer.first_clock), site.chain.holds
    while waiting := [offer for offer in waiting if not all(map(holds, offer.new))]:
        last = site.log.last_number()
        for offer in waiting:
            for batch in offer.bundle.batches():
                # Hashed again as it is decoded, so nothing is stored that the first reading did not see.
                is_wanted = batch.id in offer.new and not (batch.stub_of and batch.id in whole) and not holds(batch.id)
                if is_wanted and (not batch.header.parent or holds(batch.header.parent)):
                    yield batch
        if site.log.last_number() == last:
            raise waiting[0].bundle.damaged()


def _store(site: Site, choice: Choice, terms: Terms) -> list[int]:
    with site.transaction():
        lost_before = set(site.chain.lost())
        added = transfer.store(site, _in_order(site, choice.ready), terms.progress)
        transfer.sign(site, (head for offer in choice.ready for head in offer.bundle.manifest.heads))
        if not added:
            return []
        if not set(site.chain.lost()) <= lost_before | {item.batch for item in site.log.set_aside()}:
            raise ValueError("rows left out, with nothing on record")
        site.take_in(added)
        if terms.admit and choice.strangers:
            record_admissions(site, choice.strangers, terms.role)
        with site.records() as records:
            records.settings  # noqa: B018 - a site whose settings cannot be read must not be committed
        files.note_unfetched(site, files.recorded_in(site, added))
    return added


def _tally(site: Site, added: list[int], done: Exchange) -> None:
    kinds: set[str] = set()
    for device, numbers in site.chain.by_device(added).items():
        counts = site.chain.record_count(numbers)
        done.received.update(counts)
        done.received_from.setdefault(site.peers.label(device), Counter()).update(counts)
        kinds.update(counts)
    # New facts and admissions alone cannot make a conflict, and looking for one is slow on a large site.
    if any(not KINDS[name].subject and name != DEVICES.name for name in kinds):
        with site.records() as records:
            done.conflicts = len(records.conflicts())


def _merge_chosen(site: Site, choice: Choice, done: Exchange, terms: Terms) -> bool:
    try:
        added = _store(site, choice, terms)
    except _UNUSABLE:
        return False
    _tally(site, added, done)
    if terms.admit:
        done.admitted += choice.strangers.values()
    return True


def _merge_one_by_one(site: Site, offers: list[Offer], done: Exchange, terms: Terms) -> Choice:
    """One of them is signed, and still cannot be used. This finds it, and takes the others."""
    outcome = Choice([])
    waiting: list[Offer] = []
    for offer in sorted(offers, key=lambda offer: offer.first_clock):
        choice = choose(site, [*waiting, offer], terms.admit)
        if _merge_chosen(site, choice, done, terms):
            outcome.ready += choice.ready
            waiting = list(choice.refused)
        else:
            outcome.refused[offer] = offer.bundle.damaged()
    outcome.refused |= choose(site, waiting, terms.admit).refused
    return outcome


def _fill_gaps(site: Site, offers: list[Offer], done: Exchange) -> None:
    """A batch that seems to fork a chain may be one that is here already, under a damaged name."""
    heads = site.chain.heads()
    writers, tips = {head.device for head in heads}, {head.batch for head in heads}
    tips.update(name for offer in offers for name in offer.new)
    if any(batch.device in writers and batch.parent not in tips for offer in offers for batch in offer.new.values()):
        gaps = mending.gaps(site)
        mend(site, [offer.bundle for offer in offers if not gaps.isdisjoint(offer.new)], gaps, done)


def merge(site: Site, offers: list[Offer], done: Exchange, terms: Terms) -> Choice:
    """Adds to `done` what came. Returns which were taken, and why the others were not."""
    _fill_gaps(site, offers, done)
    choice = choose(site, offers, terms.admit)
    if choice.ready and not _merge_chosen(site, choice, done, terms):
        rest = _merge_one_by_one(site, choice.ready, done, terms)
        choice.ready, choice.refused = rest.ready, choice.refused | rest.refused
    with site.transaction():
        for offer in (*choice.ready, *choice.awaiting_admission):
            if offer.bundle.manifest.claims_founding:
                site.peers.note_claimant(offer.bundle.manifest.sender)
        for device, name in () if terms.admit else choice.strangers.items():
            site.peers.note_stranger(device, name, int(site.now()))
            done.strangers = sorted({*done.strangers, stranger_label(device, name)})
    lost = set(site.chain.lost())
    mend(site, [offer.bundle for offer in choice.ready if any(_has_whole(offer, name) for name in lost)], lost, done)
    return choice


def _has_whole(offer: Offer, batch: str) -> bool:
    return batch in offer.held or (batch in offer.new and not offer.new[batch].is_stub)


def mend(site: Site, bundles: list[Bundle], wanted: Collection[str], done: Exchange) -> None:
    """Take from the bundles a sound copy of each of these batches, which are damaged or lost here."""
    copies: dict[str, Batch] = {}
    for bundle in bundles if wanted else ():
        with suppress(SyncError):  # a malformed one is reported when it is offered
            copies |= {batch.id: batch for batch in bundle.batches() if batch.id in wanted and not batch.stub_of}
    if copies:
        mending.put_right(site, copies.values())
        done.mended += len(copies)


def note_senders(site: Site, offers: list[Offer], *, only_if_later: bool) -> None:
    """Remember what each sender holds. A folder keeps old bundles too, which must not pass for the latest news."""
    link = cache(site.chain.link)

    def amount(heard: Heard) -> int:
        return sum(found.counter for found in map(link, heard.heads) if found)

    manifests = [offer.bundle.manifest for offer in offers if offer.bundle.manifest.sender != site.key.device]
    news = [(m, Heard([head.batch for head in m.heads], int(site.now()), m.made)) for m in manifests]
    with site.transaction():
        for manifest, heard in sorted(news, key=lambda item: item[1].made):
            before = site.peers.last_heard(manifest.sender) if only_if_later else None
            # A device holds less than it did only if it has been restored from a backup.
            if not before or amount(heard) >= amount(before) or heard.made > before.made:
                site.peers.note_heard(manifest.sender, manifest.sender_name, heard)
        site.peers.drop_spares_of_sent(site.key.device)
