"""One note for many ordinary bundles of a folder, so that a sync need not look up thousands of notes."""

import json
from collections.abc import Iterable
from typing import NamedTuple, Self

from fieldkit.store.chain import Span
from fieldkit.store.site import Site
from sync.folder import Folder


def _key(folder: Folder) -> str:
    return f"pool {str(folder.path.resolve())!a}"


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for branch, first, last in sorted(spans):
        if joined and joined[-1][0] == branch and first <= joined[-1][2] + 1:
            joined[-1] = (branch, joined[-1][1], max(joined[-1][2], last))
        else:
            joined.append((branch, first, last))
    return joined


class Pool(NamedTuple):
    stamps: frozenset[str] = frozenset()
    spans: tuple[Span, ...] = ()  # all that those bundles have

    @classmethod
    def load(cls, site: Site, folder: Folder, at_hand: set[str]) -> Self:
        """It is empty if any of its bundles has changed or gone. Each one's own note is then used."""
        try:
            stamps, spans = json.loads(site.checked.among([_key(folder)]).get(_key(folder), "[[], []]"))
            pool = cls(frozenset(stamps), tuple((branch, first, last) for branch, first, last in spans))
        except (ValueError, TypeError):
            return cls()
        return pool if pool.stamps <= at_hand else cls()

    def keep_with(self, site: Site, folder: Folder, stamps: Iterable[str], spans: Iterable[Span]) -> None:
        joined = _joined([*self.spans, *((branch, first, last) for branch, first, last in spans)])
        site.checked.keep({_key(folder): json.dumps([[*self.stamps, *stamps], joined])})
