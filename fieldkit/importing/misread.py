"""Rows that an earlier import of the sheet stored with other values, which must not be counted twice.

Release 1 misread some cells. `Parsed.former` has what it took them for, and a stored record that has those values is
the same row. It is left as it is and listed, or with --correct it is mended.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fieldkit.importing import references
from fieldkit.model.columns import Array, Row, Table, is_null, take, texts
from fieldkit.model.ldar_kinds import COMPONENTS, REPAIRS, STREAMS
from fieldkit.model.schema import AnyKind
from fieldkit.model.words import is_known_reason
from fieldkit.store.changes import Draft
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Facts, Records
from fieldkit.store.stored_facts import find_fact
from fieldkit.store.versions import VOID
from sync.batch import length

_RESULT = ("ppm", "over_range", "sensory")


class Misread(NamedTuple):
    place: int  # in the sheet's table
    stored: Row
    now: Row


@dataclass
class Again:
    """One table of a sheet against the site. `sources` are the names under which its file was imported before."""

    records: Records
    kind: AnyKind
    table: Table
    former: Table
    sources: Collection[str]
    is_campaign: bool = False  # one reading is in many contractors' sheets, each with other columns
    misread: list[Misread] = field(default_factory=list)

    def _is_from_this_file(self, number: int) -> bool:
        return bool(self.sources) and self.records.log.origin(batch_of(number)).source in self.sources

    def _changed(self, names: Collection[str]) -> Array:
        """The rows that release 1 read otherwise, in any of these fields."""
        changed = np.zeros(length(self.table), bool)
        for name in self.former.keys() & names:
            then = self.former[name]
            now = self.table.get(name, self.kind[name].nulls(len(then)))
            changed |= (then != now) & ~(is_null(then) & is_null(now))
        return changed

    # Facts

    def _stored_facts(self) -> Facts:  # type: ignore[type-arg]
        """Those at the times of the rows that could be stored already with other values."""
        table, times = self.table, self.table.get("time", np.zeros(length(self.table)))
        former = self.former.get("time", times)
        span = np.r_[times, former[~np.isnan(former)]]
        stored = self.records.facts(self.kind, None, span.min(), span.max() + 1)
        changed = self._changed(self.kind.by_name) | self.is_campaign
        wanted = np.r_[times[changed], former[changed]]
        if self.sources and len(stored):
            # Release 1 did not know every heading, left merged cells empty, and took a formula with no result for 0.
            lacking = stored["ppm"] == 0 if "ppm" in table else np.zeros(len(stored), bool)
            for name in (name for name in table if name in self.kind.by_name and not is_null(table[name]).any()):
                lacking |= stored[name] == 0 if self.kind[name].is_text else np.isnan(stored[name])
            wanted = np.r_[wanted, times if length(table) < 50_000 else stored["time"][lacking]]
        return stored.take(np.isin(stored["time"], wanted))

    def _owners(self, rows: list[Row]) -> list[object]:
        """Whom each row is about. A component can have had several tags."""
        names = [row.get(self.kind.subject) or "" for row in rows]
        if self.kind.subject != "tag" or not rows:
            return list(names)
        times = np.nan_to_num(np.array([row["time"] for row in rows], float))
        return [
            entity or name
            for entity, name in zip(self.records.census.entities_at(texts(names), times), names, strict=True)
        ]

    def _compared(self) -> list[str]:
        return [name for name in self.kind.by_name if name not in ("nth", self.kind.subject)]

    def _adds_nothing(self, stored: Row, now: Row) -> bool:
        """The same reading, whatever its campaign is called, and whichever columns the sheet lacks."""
        return all(
            stored[name] == now[name]
            or (now[name] is None and name not in _RESULT)
            or name == "campaign"
            or (name == "reason" and self._are_both_reasons(stored, now))
            for name in self._compared()
        )

    def _are_both_reasons(self, stored: Row, now: Row) -> bool:
        return all(row["reason"] and is_known_reason(row["reason"], self.records.settings) for row in (stored, now))

    def _is_same_row(self, stored: Row, now: Row, then: Row) -> bool:
        other = [name for name in self._compared() if stored[name] not in (now[name], then[name])]
        if self.is_campaign:
            other = [n for n in other if n in _RESULT or not (n == "campaign" or None in (stored[n], now[n]))]
        is_gap = [stored[name] is None or (name == "ppm" and stored[name] == 0) for name in other]
        if stored.get("reason") and now.get("reason") is None and "ppm" in other:
            return False
        return not other or (all(is_gap) and self._is_from_this_file(stored["id"]))

    def _substitute(self, place: int, row: Row) -> None:
        """The store then finds the row to be there already."""
        for name in (self.kind.subject, *self._compared()):
            if name not in self.table and row[name] is not None:
                self.table[name] = self.kind[name].nulls(length(self.table))
            if name in self.table:
                self.table[name][place] = self.kind[name].column([row[name]])[0]

    def find_facts(self) -> None:
        if not (self.former or self.sources or self.is_campaign) or not len(found := self._stored_facts()):
            return
        self.table = {name: column.copy() for name, column in self.table.items()}
        times = self.table.get("time", np.zeros(length(self.table)))
        places = np.flatnonzero(np.isin(times, found["time"]) | np.isin(self.former.get("time", times), found["time"]))
        blank: Row = dict.fromkeys(self.kind.by_name) | {"time": 0.0}
        now, then = (
            [blank | row for row in self.kind.rows(take(t, places))] for t in (self.table, self.table | self.former)
        )
        stored, at_point = found.rows(), defaultdict(list)
        for owner, row in zip(self._owners(stored), stored, strict=True):
            at_point[owner, row["time"]].append(row)
        left = list(zip(places.tolist(), now, then, self._owners(now), self._owners(then), strict=True))
        # A stored fact stands for one row, so those that it fits best choose first.
        for test in ("equal", "adds nothing", "misread") if self.is_campaign else ("equal", "misread"):
            left = [item for item in left if not self._pair(test, at_point, *item)]

    def _pair(
        self,
        test: str,
        at_point: dict[tuple[object, float], list[Row]],
        place: int,
        now: Row,
        then: Row,
        *owners: object,
    ) -> bool:
        points = [(owners[0], now["time"])] + ([(owners[1], then["time"])] if test == "misread" else [])
        for point in points:
            for stored in at_point.get(point, ()):
                if test == "equal":
                    fits = all(stored[name] == now[name] for name in self._compared())
                else:
                    fits = (
                        self._is_same_row(stored, now, then) if test == "misread" else self._adds_nothing(stored, now)
                    )
                if not fits:
                    continue
                at_point[point].remove(stored)
                if test != "equal":
                    self._substitute(place, stored)
                if test == "misread":
                    self.misread.append(Misread(place, stored, now))
                return True
        return False

    def mend_facts(self, draft: Draft) -> None:
        owners = zip(
            self._owners([m.stored for m in self.misread]), self._owners([m.now for m in self.misread]), strict=True
        )
        for (place, stored, now), (was, is_now) in zip(self.misread, owners, strict=True):
            fact = find_fact(draft.site, self.kind, stored["id"])
            if was != is_now:  # a correction keeps its subject
                draft.edit_fact(fact, VOID, draft.source)
                self._substitute(place, now)
                continue
            kept = [name for name in self._compared() if now[name] is None and name not in (*_RESULT, "reason")]
            draft.edit_fact(fact, now | {name: stored[name] for name in kept}, draft.source)

    # Register rows

    def _former_entities(self, rows: Array) -> Array:
        then = take(self.table | self.former, rows)
        if self.kind is REPAIRS:
            references.identify_repairs(self.records, then)
            return then["entity"]
        if self.kind is COMPONENTS:
            return then["tag"] + "#0"
        return texts([self.kind.entity(row) for row in self.kind.rows(then)])

    def find_rows(self) -> None:
        """Those whose key was misread. One with its right key changes as any other does. A spare stream is harmless."""
        kind, table = self.kind, self.table
        places = np.flatnonzero(self._changed({"tag", *kind.key}) & (table["entity"] != ""))
        if kind is STREAMS or not len(places):
            return
        formers, listed = self._former_entities(places).tolist(), set(table["entity"].tolist())
        found = self.records.undated(kind, {*formers, *table["entity"][places].tolist()})
        stored = {row["entity"]: row | {"id": n} for row, n in zip(kind.rows(found), found["id"].tolist(), strict=True)}
        for place, former, now in zip(places.tolist(), formers, kind.rows(take(table, places)), strict=True):
            if now["entity"] in stored or former in listed or former not in stored:
                continue
            old = stored[former]
            others = [name for name in now if name not in ("entity", "tag", "component", *kind.key, *self.former)]
            is_alike = all(old[name] == now[name] for name in others)
            if kind is REPAIRS or is_alike or self._is_from_this_file(old["id"]):
                self.misread.append(Misread(place, stored.pop(former), now))

    def hold_rows(self) -> None:
        entities = self.table["entity"].copy()
        entities[[item.place for item in self.misread]] = ""
        self.table = self.table | {"entity": entities}

    def mend_rows(self, draft: Draft) -> None:
        """A component takes its right tag, and keeps its history. Any other row gives way to the right one."""
        entities = self.table["entity"].copy()
        for place, stored, now in self.misread:
            if self.kind is COMPONENTS:
                today = self.records.clock.start(self.records.today)
                draft.edit_row(COMPONENTS, stored["entity"], {"tag": now["tag"]}, draft.source, time=today)
                entities[place] = stored["entity"]
            else:
                draft.edit_row(self.kind, stored["entity"], {VOID: VOID}, draft.source)
        self.table = self.table | {"entity": entities}

    def settle(self, draft: Draft, correct: bool) -> Table:
        """Returns the table to store."""
        if self.kind.subject:
            self.find_facts()
            if correct:
                self.mend_facts(draft)
        else:
            self.find_rows()
            if correct:
                self.mend_rows(draft)
            else:
                self.hold_rows()
        return self.table
