"""The devices that share a site, with what each has and lacks."""

from fieldkit.display.listing import Listing
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row
from fieldkit.store.site import Site


def _records_in(site: Site, batches: list[int]) -> int:
    return sum(site.chain.record_count(batches).values())


def _state(site: Site, device: str) -> str:
    if device in site.peers.retired():
        return "retired"
    return "admitted" if device in site.peers.admitted() else "not-admitted"


def _line(site: Site, device: str, clock: Clock) -> Row:
    chain, is_own, heard = site.chain, device == site.key.device, site.peers.last_heard(device)
    lacks, seen = None, None
    if is_own:
        lacks = 0
    elif heard:
        lacks = _records_in(site, chain.beyond(chain.coverage(heard.heads)))
        seen = clock.local(heard.time) if heard.time else None
    branches = [head for head in chain.heads() if head.device == device]
    return {
        "device": device,
        "id": f"{device[:8]}*" if is_own else device[:8],
        "name": site.peers.names().get(device),
        "this": is_own,
        "state": _state(site, device),
        "records": _records_in(site, chain.beyond({}, device)),
        "lacks": lacks,
        "held": _records_in(site, site.peers.held_batches(device)),
        "forks": max(len(branches) - 1, 0),
        "seen": seen,
    }


def device_listing(site: Site) -> Listing:
    with site.records() as records:
        rows = [_line(site, device, records.clock) for device in site.peers.every(site.key.device)]
    rows.sort(key=lambda row: (row["name"] or "", row["device"]))
    return Listing(["id", "name", "state", "records", "lacks", "held", "forks", "seen"], rows)
