"""A file can decay with no change to its size or date, so each sync reads a few of the known ones again."""

import random

from sync.files import Listed

_MOST_FILES = 16
_MOST_BYTES = 4 << 20


def spot_checks(entries: list[Listed]) -> list[Listed]:
    chosen, room = [], _MOST_BYTES
    for entry in random.sample(entries, min(len(entries), _MOST_FILES)):
        if entry.size <= room:
            chosen.append(entry)
            room -= entry.size
    return chosen
