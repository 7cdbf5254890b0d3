"""Accepting or declining what a field device asks for."""

from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.office.reasons import need_reason
from fieldkit.store import decisions
from fieldkit.store.changes import Draft
from fieldkit.store.site import Site

_SHORTEST_ID = 4


def review(site: Site, ids: list[str], accept: bool, reason: str) -> None:
    """A later review of the same change takes the place of an earlier one."""
    if site.key.device not in site.peers.offices():
        raise FieldkitError(_("Only an office device reviews changes. Do that at the office."))
    with site.transaction(), site.records() as records:
        draft, reason, requests = Draft(site), need_reason(reason), records.requests.all()
        for text in dict.fromkeys(ids):
            found = [request for request in requests if len(text) >= _SHORTEST_ID and request.batch.startswith(text)]
            if len(found) != 1:
                message = _('"{value}" does not name one change. Give its id, from `fieldkit review --all`.')
                raise FieldkitError(message.format(value=text))
            draft.decide(
                decisions.REVIEWS, found[0].batch, decisions.ACCEPTED if accept else decisions.DECLINED, reason
            )
        draft.save()
