"""The pictures of a leak."""

import math
from collections import defaultdict

from fieldkit.i18n import show
from fieldkit.model.clock import DAY
from fieldkit.model.kinds import ATTACHMENTS, Attachment
from fieldkit.programme.leak import Leak
from fieldkit.store.records import Records


def _by_component(records: Records) -> dict[int, list[Attachment]]:
    found = defaultdict(list)
    for link in records.all(ATTACHMENTS):
        if link.role == "still":
            found[link.component].append(link)
    return found


def stills(records: Records, leak: Leak, any_time: bool = False) -> list[tuple[str, str]]:
    """The files of the pictures taken while a leak was open, each with its caption."""
    clock = records.clock
    start, end = clock.start(leak.found), clock.start(leak.closed + DAY) if leak.closed else math.inf
    return [
        (still.file, f"{leak.tag}, {show(clock.when(still.time))}")
        for still in records.once(_by_component).get(leak.component, [])
        if any_time or start <= still.time < end
    ]
