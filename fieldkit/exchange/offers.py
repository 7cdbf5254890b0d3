"""Reading a bundle through once, to see what it offers. Nothing is written until its signatures have been checked."""

import sys
from dataclasses import dataclass, field
from gettext import gettext as _
from typing import NamedTuple

from fieldkit.model.kinds import DEVICES, KINDS
from fieldkit.store.site import Site
from sync.bundle import Bundle
from sync.keys import is_genuine
from sync.wire import Preview


class Offered(NamedTuple):
    """A batch that is not here yet."""

    device: str
    parent: str
    counter: int
    clock: int
    is_stub: bool


@dataclass(eq=False)
class Offer:
    bundle: Bundle
    new: dict[str, Offered] = field(default_factory=dict)
    held: dict[str, int] = field(default_factory=dict)  # the number here of each batch that it has whole too
    runs: dict[str, str] = field(default_factory=dict)  # each unbroken run's last batch, and its first one's parent
    stubs: list[str] = field(default_factory=list)
    admissions: list[tuple[str, str]] = field(default_factory=list)  # each one's author, and the device admitted

    @property
    def first_clock(self) -> int:
        return min((batch.clock for batch in self.new.values()), default=0)


def _is_known(batch: Preview) -> bool:
    return all(
        name in KINDS and field in KINDS[name].by_name and KINDS[name][field].is_text == (form == "text")
        for name, (_rows, columns) in batch.shapes.items()
        for field, form, _size in columns
    )


def _add(site: Site, offer: Offer, batch: Preview) -> None:
    header, is_stub = batch.header, not batch.shapes
    if is_stub:
        offer.stubs.append(batch.id)
    else:
        offer.runs[batch.id] = offer.runs.pop(header.parent, header.parent)
    if link := site.chain.link(batch.id):
        if not is_stub:
            offer.held[batch.id] = link.number
        return
    offer.new[batch.id] = Offered(sys.intern(header.device), header.parent, header.counter, header.clock, is_stub)
    offer.admissions += [(header.device, device) for device in batch.tables.get(DEVICES.name, {}).get("device", ())]


def read_offer(site: Site, bundle: Bundle) -> Offer:
    """Raises SyncError unless every batch is one that a signature in this bundle vouches for."""
    manifest, offer = bundle.manifest, Offer(bundle)
    if manifest.site != site.id:
        raise bundle.refusal(_('it belongs to another site, "{site}". Check --site').format(site=manifest.site_name))
    unsigned = bundle.refusal(_("a signature is missing or false, so it was altered. Export it again"))
    writers = {head.device for head in manifest.heads}
    tips: dict[str, str] = {}  # the device of each batch that no later one here follows
    is_later_format = False
    for batch in bundle.previews([DEVICES.name]):
        if batch.header.device not in writers:
            raise unsigned
        if batch.header.site != site.id:
            raise bundle.damaged()
        is_later_format |= not _is_known(batch)
        tips.pop(batch.header.parent, None)
        tips[batch.id] = batch.header.device
        _add(site, offer, batch)
    signed = {head.batch for head in manifest.heads if tips.get(head.batch) == head.device and is_genuine(head)}
    if signed != tips.keys():
        raise unsigned
    if is_later_format:
        raise bundle.refusal(_("it has a later format than this program knows. Upgrade fieldkit"))
    return offer
