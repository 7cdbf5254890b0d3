"""What an exchange folder holds. Each bundle is read once, and known by its stamp from then on."""

import hashlib
import json
from collections.abc import Sequence
from gettext import gettext as _
from typing import NamedTuple

from fieldkit.exchange import merging
from fieldkit.exchange.folder_pool import Pool
from fieldkit.exchange.offers import Offer, read_offer
from fieldkit.exchange.rescue import readable
from fieldkit.exchange.spot_checks import spot_checks
from fieldkit.exchange.tally import Exchange
from fieldkit.store import mending
from fieldkit.store.chain import Coverage, Span
from fieldkit.store.site import Site
from sync.bundle import FORMAT, Bundle, Manifest
from sync.errors import SyncError
from sync.files import Listed
from sync.folder import Folder

POOL_AT = 50


class Held(NamedTuple):
    """A bundle whose batches are all here. This says what it was seen to have, and not what it claims."""

    spans: Sequence[Span] = ()  # of the batches that it has whole
    own_heads: str = ""  # if this device wrote it, a hash of all that it held then
    can_fold: bool = False  # it is this device's, and no laptop on an earlier format can need it
    stubs: Sequence[str] = ()
    lost: Sequence[str] = ()  # those stubs that are on record as set aside. A receiver takes no other
    other_site: str | None = None  # its site's name, if that is not this one

    @property
    def note(self) -> str:
        """Without the empty fields at its end, since every sync reads thousands of these."""
        values = list(self)
        while values and not values[-1]:
            values.pop()
        return json.dumps(values, separators=(",", ":"))


def heads_hash(manifest: Manifest) -> str:
    return hashlib.sha256("".join([*(head.batch for head in manifest.heads), *manifest.lost]).encode()).hexdigest()[:16]


class Contents:
    def __init__(self, site: Site, folder: Folder) -> None:
        self._site, self.folder = site, folder
        self._pool = Pool()
        self.bundles: dict[Listed, Held] = {}  # this site's, but for those in the pool
        self.other_sites: set[str] = set()
        self.has_this_site = False
        self.problems: list[str] = []
        self.stamps: list[str] = []

    def take(self, done: Exchange, terms: merging.Terms) -> None:
        """Merge every bundle that is new."""
        site, entries = self._site, self.folder.entries()
        known = self._known(entries)
        unpooled = [entry for entry in entries if entry.stamp not in self._pool.stamps]
        found, offers = self._read(sorted(entry for entry in unpooled if entry not in known))
        choice = merging.merge(site, list(offers), done, terms)
        self.problems += map(str, choice.refused.values())
        found |= {offers[offer]: self._held(offer) for offer in choice.ready}
        with site.transaction():
            merging.note_senders(site, choice.ready, only_if_later=True)
            site.checked.keep({entry.stamp: held.note for entry, held in found.items()})
            known |= found
            self._grow_pool(known)
        self.bundles = {entry: held for entry, held in known.items() if held.other_site is None}
        self.other_sites = {held.other_site for held in known.values() if held.other_site is not None}
        self.has_this_site = bool(self.bundles or self._pool.stamps or offers)
        self.stamps = [entry.stamp for entry in entries]

    def _known(self, entries: list[Listed]) -> dict[Listed, Held]:
        """Those that have been read before, and are not in the pool."""
        at_hand = {entry.stamp for entry in entries}
        for entry in spot_checks(entries):
            try:
                Bundle(self.folder.path / entry.name)
            except (SyncError, OSError):
                at_hand.remove(entry.stamp)
                self._site.checked.forget([entry.stamp])
        self._pool = Pool.load(self._site, self.folder, at_hand)
        checked = self._site.checked.among(at_hand - self._pool.stamps)
        known = [entry for entry in entries if entry.stamp in checked]
        try:
            # One text is parsed several times quicker than thousands.
            notes = json.loads(f"[{','.join(checked[entry.stamp] for entry in known)}]")
            return {entry: Held(*note) for entry, note in zip(known, notes, strict=True)}
        except (ValueError, TypeError):
            self._site.checked.forget_all()
            self._pool = Pool()
            return {}

    def _grow_pool(self, known: dict[Listed, Held]) -> None:
        """With the bundles of which nothing but their spans is noted."""
        ordinary = {entry.stamp: held for entry, held in known.items() if not any(held[1:])}
        if len(ordinary) >= POOL_AT:
            spans = (span for held in ordinary.values() for span in held.spans)
            self._pool.keep_with(self._site, self.folder, ordinary, spans)

    def _read(self, entries: list[Listed]) -> tuple[dict[Listed, Held], dict[Offer, Listed]]:
        """The bundles of other sites, and what this site's offer."""
        foreign, offers = {}, {}
        for entry in entries:
            try:
                if not entry.is_file:
                    raise SyncError(_("{file} was passed over: it is not a file.").format(file=entry.name))
                bundle = Bundle(self.folder.path / entry.name)
                if bundle.manifest.site == self._site.id:
                    offers[read_offer(self._site, bundle)] = entry
                else:
                    foreign[entry] = Held(other_site=bundle.manifest.site_name or "?")
            except SyncError as error:
                self.problems.append(str(error))
            except FileNotFoundError:
                continue  # its sender has just folded it into another
            except OSError as error:
                cause = error.strerror
                self.problems.append(_("{file} was not merged: {cause}.").format(file=entry.name, cause=cause))
        return foreign, offers

    def _held(self, offer: Offer) -> Held:
        manifest, chain = offer.bundle.manifest, self._site.chain
        spans = [span for last, after in offer.runs.items() for span in chain.spans(after, last)]
        is_own = manifest.sender == self._site.key.device
        return Held(
            spans=spans,
            own_heads=heads_hash(manifest) if is_own else "",
            can_fold=is_own and offer.bundle.format == FORMAT,
            stubs=offer.stubs,
            lost=[name for name in manifest.lost if name in offer.stubs],
        )

    def _stubs(self) -> dict[str, Span]:
        links = {name: self._site.chain.link(name) for held in self.bundles.values() for name in held.stubs}
        return {name: (link.branch, link.counter, link.counter) for name, link in links.items() if link}

    def damaged_stubs(self) -> dict[int, str]:
        """The batches that are stubs in the folder, and damaged here."""
        links = filter(None, map(self._site.chain.link, self._stubs()))
        return mending.damaged(self._site, [link.number for link in links])

    def coverage(self) -> Coverage:
        """What a new device could get from the folder. A stub counts only where this device could do no better."""
        spans = [(branch, first, last) for held in self.bundles.values() for branch, first, last in held.spans]
        spans += self._pool.spans
        if stubs := self._stubs():
            on_record = {name for held in self.bundles.values() for name in held.lost}
            no_better = {*on_record.intersection(self._site.chain.lost()), *self.damaged_stubs().values()}
            spans += [span for name, span in stubs.items() if name in no_better]
        return self._site.chain.coverage_of_spans(spans)

    def mend(self, damaged: dict[int, str], done: Exchange) -> None:
        """From any bundle that has these batches."""
        if damaged:
            merging.mend(self._site, readable(self._site, self.folder.paths()), set(damaged.values()), done)
