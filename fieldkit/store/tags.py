"""Whose tag it was. A fact belongs to the component that last took its tag by then, else to the first that did."""

from collections.abc import Iterable

import numpy as np

from fieldkit.model.columns import Array, Table, runs, starts, take
from fieldkit.store import cache
from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among


class Tags:
    def __init__(self, holdings: Table) -> None:
        name = holdings["name"]
        self.holdings = holdings
        self._sole = -np.arange(1, name.max(initial=0) + 2)
        self._sole[name] = holdings["id"]
        shared = take(holdings, np.bincount(name)[name] > 1)
        shared = take(shared, np.lexsort((shared["tie"], shared["since"], shared["name"])))
        self.shared = {int(shared["name"][run.start]): take(shared, run) for run in runs(shared["name"])}

    @classmethod
    def load(cls, conn: Conn, names: Iterable[int] | None = None) -> "Tags":
        """All holdings; or enough for the given tags, and for every other tag that their components have had."""
        if names is None:
            snapshot = cache.Snapshot(conn, "holding")
            return cls({name: snapshot.numbers(name) for name in ("id", "name", "since", "tie")})
        holders = f"SELECT component FROM holding WHERE name IN {AMONG}"
        where = f"name IN (SELECT name FROM holding WHERE component IN ({holders}))"
        return cls(cache.holdings(conn, where, among(names)))

    def owner(self, names: Array, times: Array) -> Array:
        """Component ids. A tag that no component has had gives a negative number of its own."""
        known = (names >= 0) & (names < len(self._sole))
        owner = self._sole[names] if known.all() else np.where(known, self._sole[names * known], -np.abs(names) - 1)
        if self.shared:
            rows = np.flatnonzero(np.isin(names, list(self.shared)))
            rows = rows[np.argsort(names[rows], kind="stable")]
            for some in np.split(rows, np.flatnonzero(starts(names[rows])))[1:]:
                holders = self.shared[int(names[some[0]])]
                owner[some] = holders["id"][np.maximum(np.searchsorted(holders["since"], times[some], "right") - 1, 0)]
        return owner

    def aliases(self) -> dict[int, list[int]]:
        """For each tag, itself and every other that one of its holders has had."""
        by_component: dict[int, list[int]] = {}
        for component, name in zip(self.holdings["id"].tolist(), self.holdings["name"].tolist(), strict=True):
            by_component.setdefault(component, []).append(name)
        found: dict[int, set[int]] = {}
        for names in by_component.values():
            for name in names:
                found.setdefault(name, set()).update(names)
        return {name: sorted(others) for name, others in found.items()}
