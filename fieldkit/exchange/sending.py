"""What goes into a bundle. No row that fails its hash ever does, and no damaged row holds back the others."""

from collections.abc import Callable, Iterator
from gettext import gettext as _

from fieldkit.exchange.tally import Exchange
from fieldkit.home import computer_name
from fieldkit.store import mending, setting_aside, transfer
from fieldkit.store.chain import Coverage
from fieldkit.store.site import Site
from sync.batch import Batch
from sync.bundle import Manifest
from sync.keys import is_genuine

Write = Callable[[Manifest, list[int], Iterator[Batch]], None]  # the batches by their numbers, and as they are read


def _manifest(site: Site, covered: Coverage) -> Manifest:
    own = site.key.device
    with site.records() as records:
        name = records.settings.name
    return Manifest(
        site=site.id,
        site_name=name,
        sender=own,
        sender_name=site.peers.names().get(own) or computer_name(site.home),
        heads=[head for head in site.chain.heads() if is_genuine(head)],
        needs=site.chain.tips(covered),
        made=site.now(),
        lost=sorted({item.batch for item in site.log.set_aside()}.intersection(site.chain.lost())),
        claims_founding=site.peers.founder() == own and site.peers.has_claimed(own),
    )


def send(site: Site, covered: Coverage, write: Write) -> list[int]:
    """To a receiver that holds what is covered. Returns the batches sent. Raises Unsound if any is damaged."""
    with site.settled():
        numbers = site.chain.beyond(covered)
        write(_manifest(site, covered), numbers, transfer.outgoing(site, numbers))
    return numbers


def set_aside_unsent(site: Site, done: Exchange) -> None:
    """This device's damaged work that no other device has. Call it once all that can be mended has been."""
    lost = setting_aside.set_aside(site, mending.damaged(site, site.peers.unsent_batches(site.key.device)))
    done.set_aside += lost
    if lost:
        message = _(
            "Records that were damaged on this computer are set aside, on the record: {count}. The rest were sent."
            " `fieldkit damaged` lists them: enter them again."
        )
        done.passed_over.append(message.format(count=lost))


def damage_warning(site: Site, numbers: list[int]) -> str:
    message = _(
        "Records of {devices} are damaged on this computer, and were not sent. `fieldkit verify` says how to put"
        " them right."
    )
    return message.format(devices=", ".join(sorted(map(site.peers.label, site.chain.by_device(numbers)))) or "?")


def send_what_is_sound(site: Site, covered: Coverage, write: Write, done: Exchange) -> list[int]:
    """After `send` has failed. A damaged batch goes as a stub, which is enough for a receiver that has it."""
    with site.settled():
        wanted = site.chain.beyond(covered)
        cut_off = transfer.broken_branches(site, wanted)
        numbers = [number for number in wanted if number not in cut_off]
        damaged = mending.damaged(site, numbers)
        write(_manifest(site, covered), numbers, transfer.outgoing(site, numbers, as_stubs=damaged))
    if cut_off or damaged:
        done.passed_over.append(damage_warning(site, [*cut_off, *damaged]))
    return [number for number in numbers if number not in damaged]
