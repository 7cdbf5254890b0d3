"""Accepting or declining what a field device asks for."""

from collections.abc import Iterator
from gettext import gettext as _

from fieldkit.audit.unsettled import highest
from fieldkit.errors import FieldkitError
from fieldkit.office.reasons import need_reason
from fieldkit.store import decisions
from fieldkit.store.changes import Draft
from fieldkit.store.requests import Request
from fieldkit.store.site import Site

_SHORTEST_ID = 4


def _named(requests: list[Request], text: str) -> Request:
    found = [request for request in requests if len(text) >= _SHORTEST_ID and request.batch.startswith(text)]
    if len(found) != 1:
        message = _('"{value}" does not name one change. Give its id, from `fieldkit review --all`.')
        raise FieldkitError(message.format(value=text))
    return found[0]


def _surprises(site: Site, chosen: list[Request], accept: bool, conflicts_before: set[str]) -> Iterator[str]:
    with site.records() as records:
        if count := len({conflict.id for conflict in records.conflicts()} - conflicts_before):
            message = _(
                "Another change to the same value was made meanwhile, and may be the one that holds."
                " New conflicts for `fieldkit conflicts`: {count}."
            )
            yield message.format(count=count)
        for request in chosen:
            if accept and records.log.why_aside(request.number):
                yield _("{id} still does not count: it is withdrawn, or a senior device overrules it.").format(
                    id=request.batch[:8]
                )
            if count := len((readings := records.requests.unregistered(request.number))["tag"]):
                message = _("Readings on its new components are now in no result: {count}. The highest is {highest}.")
                yield message.format(count=count, highest=highest(readings))


def review(site: Site, ids: list[str], accept: bool, reason: str) -> list[str]:
    """A later review of a change takes the place of an earlier one. Returns what the reviewer may not expect."""
    if site.key.device not in site.peers.offices():
        raise FieldkitError(_("Only an office device reviews changes. Do that at the office."))
    with site.transaction(), site.records() as records:
        draft, reason, requests = Draft(site), need_reason(reason), records.requests.all()
        chosen = [_named(requests, text) for text in dict.fromkeys(ids)]
        conflicts = {conflict.id for conflict in records.conflicts()}
        for request in chosen:
            draft.decide(decisions.REVIEWS, request.batch, decisions.ACCEPTED if accept else decisions.DECLINED, reason)
        draft.save()
        return list(_surprises(site, chosen, accept, conflicts))
