"""Telling a person that what they have just entered does not count."""

from gettext import gettext as _

from fieldkit.store.requests import WAITING
from fieldkit.store.site import Site


def not_counting_since(site: Site, last_number: int) -> list[str]:
    """Notes on what this file has stored after the batch with that number."""
    whys, notes = {site.log.why_aside(number) for number in site.log.written_after(last_number).batches}, []
    if WAITING in whys:
        notes.append(_("This is a field device, so the change waits for review at the office, and does not count yet."))
    if whys - {WAITING, None}:
        notes.append(
            _("This does not count: this computer is retired or not admitted, or a senior device overrules it.")
        )
    return notes
