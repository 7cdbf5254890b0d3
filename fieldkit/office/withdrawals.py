"""Withdrawing a whole import, and bringing it back."""

from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.model.ldar_kinds import COMPONENTS, STREAMS
from fieldkit.office.reasons import need_reason
from fieldkit.store.changes import Draft
from fieldkit.store.log import Import
from fieldkit.store.site import Site

_SHORTEST_HASH = 6


def _import_named(site: Site, text: str) -> Import:
    """By its file's name, or the start of its batch's hash."""
    found = [
        item
        for item in site.log.imports()
        if item.file == text or (len(text) >= _SHORTEST_HASH and item.batch.startswith(text))
    ]
    if len(found) != 1:
        message = _('"{value}" does not name one import. Give its batch, from `fieldkit imports`.')
        raise FieldkitError(message.format(value=text))
    return found[0]


def withdraw(site: Site, batch: str, withdrawn: bool, reason: str) -> None:
    """Refused if it would leave other records with a tag or a stream that nothing defines."""
    with site.transaction(), site.records() as records:
        found, draft = _import_named(site, batch), Draft(site)
        takes_names_away = withdrawn and not found.counts.keys().isdisjoint({COMPONENTS.name, STREAMS.name})
        before = records.names.orphans() if takes_names_away else set()
        draft.set_withdrawn(found.batch, withdrawn, need_reason(reason))
        draft.save()
        if takes_names_away and (lost := records.names.orphans() - before):
            name, value = min(lost)
            message = _('Other records depend on this import, as for {field} "{value}". Withdraw or void those first.')
            raise FieldkitError(message.format(field=name, value=value))
