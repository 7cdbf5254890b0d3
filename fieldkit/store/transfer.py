"""Whole batches out of this file and into it, for sync."""

from collections.abc import Callable, Collection, Iterable, Iterator

from fieldkit.store import adding, sealed
from fieldkit.store.site import Site
from sync.batch import Batch, Head
from sync.keys import is_genuine


class Unsound(Exception):
    """A batch that was to be sent fails its hash, or does not lead to a signature."""


def outgoing(site: Site, numbers: list[int], as_stubs: Collection[int] = ()) -> Iterator[Batch]:
    """Each is checked as it is read. Raises Unsound for any but those that are to go `as_stubs`."""
    signed = {head.batch for head in site.chain.heads() if is_genuine(head)}
    tips: set[str] = set()
    for stored, batch in sealed.batches(site.conn, site.id, numbers):
        parent = stored.header.parent
        if not stored.seals or (batch is None and stored.number not in as_stubs):
            raise Unsound
        if parent and parent not in tips and not site.chain.holds(parent):
            raise Unsound
        tips.discard(parent)
        tips.add(stored.name)
        yield batch or stored.stub
    if not tips <= signed:
        raise Unsound


def broken_branches(site: Site, numbers: list[int]) -> set[int]:
    """The numbers of all those among these batches that a damaged header or signature cuts off from their chain."""
    batches = list(sealed.headers(site.conn, site.id, numbers))
    signed = {head.batch for head in site.chain.heads() if is_genuine(head)}
    broken = {branch for branch, name in {item.branch: item.name for item in batches}.items() if name not in signed}
    for stored in batches:
        parent = site.chain.link(stored.header.parent) if stored.seals and stored.header.parent else None
        if not stored.seals or (stored.header.parent and (not parent or parent.branch in broken)):
            broken.add(stored.branch)
    return {stored.number for stored in batches if stored.branch in broken}


def store(site: Site, batches: Iterable[Batch], progress: Callable[[int], None]) -> list[int]:
    """Inside a transaction, parents first. Then call `sign`, and `Site.take_in`."""
    new = adding.Adding(site.conn, progress)
    for batch in batches:
        new.add(batch)
        new.store_if_many()
    new.finish()
    return new.numbers


def sign(site: Site, heads: Iterable[Head]) -> None:
    """Give each head here that lacks a true signature the one among these."""
    lacking = {head.batch for head in site.chain.heads() if not is_genuine(head)}
    for head in heads:
        if head.batch in lacking and is_genuine(head):
            adding.sign(site.conn, head)
