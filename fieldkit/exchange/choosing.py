"""Which of some bundles can be merged together.

They are judged as one, since each may need another: a laptop's first bundle needs the office's admission, and the
office's bundle with that admission needs the laptop's records.
"""

from dataclasses import dataclass, field
from functools import cache
from gettext import gettext as _

from fieldkit.exchange.devices import stranger_label
from fieldkit.exchange.offers import Offer, Offered
from fieldkit.store.decisions import founded
from fieldkit.store.peers import FIELD
from fieldkit.store.site import Site
from sync.errors import SyncError


@dataclass
class Choice:
    ready: list[Offer]
    refused: dict[Offer, SyncError] = field(default_factory=dict)
    strangers: dict[str, str] = field(default_factory=dict)  # by id, the name that each would be given
    awaiting_admission: list[Offer] = field(default_factory=list)


class _Chooser:
    def __init__(self, site: Site, offers: list[Offer]) -> None:
        self._site, self._link = site, cache(site.chain.link)
        self._names = {offer.bundle.manifest.sender: offer.bundle.manifest.sender_name for offer in offers}
        self.choice = Choice(offers)

    def _refuse(self, refused: dict[Offer, SyncError]) -> bool:
        self.choice.refused |= refused
        self.choice.ready = [offer for offer in self.choice.ready if offer not in refused]
        return bool(refused)

    def _name(self, device: str) -> str:
        return self._site.peers.name(device) or self._names.get(device) or device[:8]

    def _reachable(self) -> tuple[dict[str, Offered], set[str]]:
        """The new batches whose ancestors are all here or offered, and those that do not follow from their parent."""
        usable = {
            name: batch
            for offer in self.choice.ready
            for name, batch in offer.new.items()
            if not batch.is_stub or name in offer.bundle.manifest.lost
        }
        reached: dict[str, Offered] = {}
        misfits = set()
        for name, batch in sorted(usable.items(), key=lambda item: item[1].counter):
            start = Offered(batch.device, "", counter=0, clock=0, is_stub=False)
            if parent := reached.get(batch.parent) or (self._link(batch.parent) if batch.parent else start):
                if (parent.device, parent.counter + 1) == (batch.device, batch.counter) and parent.clock < batch.clock:
                    reached[name] = batch
                else:
                    misfits.add(name)
        return reached, misfits

    def refuse_incomplete(self) -> bool:
        """A bundle is taken only with all that its sender held, so no record is ever here without what it rests on."""
        reached, misfits = self._reachable()
        refused = {}
        for offer in self.choice.ready:
            needed = [(name, batch.device) for name, batch in offer.new.items()]
            needed += [(head.batch, head.device) for head in offer.bundle.manifest.heads]
            lacking = next((device for name, device in needed if name not in reached and not self._link(name)), None)
            if not misfits.isdisjoint(offer.new):
                refused[offer] = offer.bundle.damaged()
            elif lacking:
                cause = _(
                    "it follows records of device {device} that are not here. Merge the earlier bundle first,"
                    " or export again without --for; in a folder, let a device that has them sync"
                )
                refused[offer] = offer.bundle.refusal(cause.format(device=self._name(lacking)))
        return self._refuse(refused)

    def _strangers_in(self) -> dict[Offer, list[str]]:
        admissions = [admission for offer in self.choice.ready for admission in offer.admissions]
        writers = {offer: {batch.device for batch in offer.new.values()} for offer in self.choice.ready}
        founders = [device for devices in writers.values() for device in devices if founded(self._site.id, device)]
        known = self._site.peers.vouched_for([self._site.key.device, *set(founders)], admissions)
        found = {offer: sorted(devices - known) for offer, devices in writers.items()}
        for devices in found.values():
            self.choice.strangers |= {device: self._name(device) for device in devices}
        return {offer: devices for offer, devices in found.items() if devices}

    def find_strangers(self, admit: bool) -> bool:
        found = self._strangers_in()
        if admit:
            return False
        if self._site.peers.member(self._site.key.device).role == FIELD:
            cause = _("it has records of a device that the office has not admitted yet: {devices}")
        else:
            cause = _(
                "it has records of a device that is not admitted: {devices}. If you know it,"
                " run this again with --trust"
            )
        self.choice.awaiting_admission += found
        labels = {offer: [stranger_label(device, self._name(device)) for device in found[offer]] for offer in found}
        return self._refuse({o: o.bundle.refusal(cause.format(devices=", ".join(labels[o]))) for o in found})


def choose(site: Site, offers: list[Offer], admit: bool) -> Choice:
    """With `admit`, the strangers are those that must be admitted; else those that were refused."""
    chooser = _Chooser(site, offers)
    while chooser.refuse_incomplete() or chooser.find_strangers(admit):
        pass
    return chooser.choice
