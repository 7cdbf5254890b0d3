"""The devices that share a site, with what each has and lacks."""

from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.home import computer_name
from fieldkit.i18n import show
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row
from fieldkit.store.peers import FIELD
from fieldkit.store.site import Site


def _records_in(site: Site, batches: list[int]) -> int:
    return sum(site.chain.record_count(batches).values())


def _line(site: Site, device: str, clock: Clock) -> Row:
    chain, is_own, heard = site.chain, device == site.key.device, site.peers.last_heard(device)
    lacks, seen = None, None
    if is_own:
        lacks = 0
    elif heard:
        lacks = _records_in(site, chain.beyond(chain.coverage(heard.heads)))
        seen = clock.local(heard.time) if heard.time else None
    branches, member = [head for head in chain.heads() if head.device == device], site.peers.member(device)
    return {
        "device": device,
        "id": f"{device[:8]}*" if is_own else device[:8],
        "name": site.peers.name(device) or (computer_name(site.home) if is_own else None),
        "this": is_own,
        "state": member.state,
        "records": _records_in(site, chain.beyond({}, device)),
        "lacks": lacks,
        "held": site.peers.held_records().get(device, 0),
        "forks": max(len(branches) - 1, 0),
        "seen": seen,
        "role": member.role,
    }


def device_listing(site: Site) -> Listing:
    with site.records() as records:
        rows = [_line(site, device, records.clock) for device in site.peers.every(site.key.device)]
    rows.sort(key=lambda row: (row["name"] or "", row["device"]))
    return Listing(
        ["id", "name", "role", "state", "records", "lacks", "held", "forks", "seen"], rows, labels={"role": _("Role")}
    )


def _offices_for(site: Site, own: str) -> list[str]:
    """Where roles are not in use every device is an office, so there it is the senior one that is meant."""
    offices = site.peers.offices()
    return offices if site.peers.member(own).role == FIELD else offices[:1]


def work_status(site: Site) -> str:
    """Whether the office has this computer's work. Only the office's own bundle shows that it does."""
    own, peers = site.key.device, site.peers
    offices = _offices_for(site, own)
    if own in offices or not offices:
        if unsent := peers.unsent(own):
            return _("Records of this computer that no other device has yet: {count}.").format(count=show(unsent))
        return _("Every record of this computer is on another device too.")
    lacking = site.chain.beyond(peers.held_by(offices), own)
    if not lacking:
        return _("The office has all the records of this computer, up to the last one.")
    with site.records() as records:
        first = records.clock.day(records.log.origin(lacking[0]).entered)
        since = _("today's work") if first == records.today else _("the work since {day}").format(day=show(first))
    message = _("The office has not confirmed {work} (records: {count}). Sync again after the office has.")
    return message.format(work=since, count=show(_records_in(site, lacking)))
