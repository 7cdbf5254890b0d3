"""Telling a person that what they have just entered does not count."""

from gettext import gettext as _

from fieldkit.store.requests import WAITING
from fieldkit.store.routine import FIELD_FACTS
from fieldkit.store.site import Site


def _waits(site: Site, whys: dict[int, str | None]) -> str:
    waiting = [number for number, why in whys.items() if why == WAITING]
    imported = site.chain.record_count(number for number in waiting if site.log.origin(number).source)
    if not FIELD_FACTS.isdisjoint(imported):
        return _(
            "This is a field device. New readings of known components count at once;"
            " the rest waits for review at the office."
        )
    if None in whys.values():
        return _("This is a field device. The entry counts, and what goes with it waits for review at the office.")
    return _("This is a field device, so the change waits for review at the office, and does not count yet.")


def not_counting_since(site: Site, last_number: int) -> list[str]:
    """Notes on what this file has stored after the batch with that number."""
    whys, notes = {number: site.log.why_aside(number) for number in site.log.written_after(last_number).batches}, []
    if WAITING in whys.values():
        notes.append(_waits(site, whys))
    if set(whys.values()) - {WAITING, None}:
        notes.append(
            _("This does not count: this computer is retired or not admitted, or a senior device overrules it.")
        )
    return notes


def unseen_requests(site: Site) -> list[str]:
    """For an entry that changed nothing, which may have been meant to undo one that waits."""
    count = site.peers.waiting(site.key.device)
    message = _(
        "Earlier changes of this computer still wait for review, and do not show here: {count}."
        " To take one back, ask the office to decline it."
    )
    return [message.format(count=count)] if count else []
