"""What an exchange has changed in the standing of devices and of their records, for this device's user."""

from collections.abc import Iterator
from contextlib import contextmanager
from gettext import gettext as _

from fieldkit.exchange.devices import standing_notes
from fieldkit.exchange.tally import Exchange
from fieldkit.store.peers import FIELD
from fieldkit.store.site import Site


@contextmanager
def telling_news(site: Site, done: Exchange) -> Iterator[None]:
    own, peers = site.key.device, site.peers
    role, declined, held = peers.member(own).role, peers.declined(own), peers.held_records()
    yield
    with site.records() as records:
        done.waiting = records.requests.waiting()
    done.notes += standing_notes(site)
    if peers.member(own).role == FIELD and role != FIELD:
        done.notes.append(
            _("This computer is now a field device. Changes other than the day's work wait for review at the office.")
        )
    if (count := peers.declined(own) - declined) > 0:
        message = _("Changes of this computer that the office has declined: {count}. `fieldkit review --all` says why.")
        done.notes.append(message.format(count=count))
    for device, now_held in peers.held_records().items():
        if device != own and (count := now_held - held.get(device, 0)) > 0:
            message = _("Records of {device} are held, since it is retired or not admitted, and do not count: {count}.")
            done.notes.append(message.format(device=peers.label(device), count=count))
