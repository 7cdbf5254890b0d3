"""Turning what a person or a sheet says into one batch: only what is new, and edits that name what they supersede."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fieldkit.model.clock import time_order
from fieldkit.model.columns import Array, Row, Table, concat, group, is_null, place_in_group, starts, take
from fieldkit.model.kinds import EDITS, FILES, KINDS, Edit, StoredFile
from fieldkit.model.schema import AnyKind, Kind, R
from fieldkit.store import cache, facts, register, trust
from fieldkit.store.second_thoughts import over_own_requests
from fieldkit.store.site import Progress, Site, no_progress
from fieldkit.store.stored_facts import StoredFact, find_fact, from_rows
from fieldkit.store.tables import AMONG, among, column_of, local_nulls, select, to_local, to_text
from fieldkit.store.versions import ORIGINAL, VOID, edit, identity, live
from sync.batch import length


@dataclass
class Change:
    entity: str
    field: str
    old: Any
    new: Any


@dataclass
class Outcome:
    """What became of a table's rows."""

    added: int = 0
    known: int = 0
    changed: list[Change] = field(default_factory=list)
    kept: list[Change] = field(default_factory=list)  # edited by hand, so left alone
    void: int = 0  # stored already, and void
    restored: int = 0
    rivals: list[tuple[Row, Row]] = field(default_factory=list)  # another value for a stored subject and time
    corrected: int = 0
    still_void: list[str] = field(default_factory=list)  # the register rows that `void` counts
    undated: list[Change] = field(default_factory=list)  # left alone, since the field has changed on a day
    crowded: list[str] = field(
        default_factory=list
    )  # the tag of each new row whose rival, if it has one, is not certain

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(**{name: value + getattr(other, name) for name, value in vars(self).items()})


class Draft:
    """A batch in the making. Use it inside one transaction."""

    def __init__(self, site: Site, source: str = "") -> None:
        self.site, self._conn, self.source = site, site.conn, source
        self._tables: dict[str, list[Table]] = defaultdict(list)
        self._local: dict[str, Table] = {}
        self._corrections: dict[str, list[Row]] = defaultdict(list)
        self._files: set[str] = set()
        self._edits: list[Edit] = []

    def save(self, progress: Progress = no_progress) -> str | None:
        for name, rows in self._corrections.items():
            self._tables[name].insert(0, KINDS[name].table(rows))  # first, since edits refer to them by position
        edits = over_own_requests(self._conn, self.site.key.device, self._edits) if self._edits else []
        self._tables[EDITS.name].append(EDITS.table([EDITS.values(item) for item in edits]))
        tables = {}
        for name, parts in self._tables.items():
            used = [item for item in KINDS[name].by_name.values() if any(item.name in part for part in parts)]
            tables[name] = concat(
                [{f.name: p[f.name] if f.name in p else f.nulls(length(p)) for f in used} for p in parts]
            )
        local = {name: table for name, table in self._local.items() if len(self._tables[name]) == 1}
        self._tables.clear()
        return self.site.write(tables, self.source, progress, local)

    @property
    def is_empty(self) -> bool:
        return not self._edits and not any(length(part) for parts in self._tables.values() for part in parts)

    def add(self, kind: Kind[R], *records: R) -> Outcome:
        """A few records, of either sort. A register row that exists changes only in the fields that were given."""
        return self.put(kind, [kind.values(record) for record in records])

    def put(self, kind: AnyKind, rows: list[Row], reason: str = "") -> Outcome:
        """The same by fields' names, for some fields of a register row, or for code that serves every kind."""
        named = {name for row in rows for name in row}
        if unknown := named - kind.by_name.keys():
            raise KeyError(f"{kind.name} has no field {min(unknown)}")
        if kind.subject:
            return self.add_facts(kind, kind.table(rows))
        table = kind.table([{"entity": kind.entity(row)} | row for row in rows])
        return self.put_rows(kind, {name: table[name] for name in table if name in named or name == "entity"}, reason)

    def add_file(self, file: StoredFile) -> None:
        """Record a file, unless one with its hash is recorded already, under any name."""
        if file.file in self._files or column_of(self._conn, "SELECT 1 FROM now_files WHERE entity = ?", file.file):
            return
        self._files.add(file.file)
        self.add(FILES, file)

    def put_rows(
        self, kind: AnyKind, table: Table, reason: str = "", *, fixed: Collection[str] = (), restore: bool = False
    ) -> Outcome:
        """New rows are added. Of known ones, the fields that differ are recorded, but for those in `fixed`."""
        entities = table["entity"].tolist()
        chosen = (f"entity IN {AMONG}", [among(entities)]) if len(entities) < 50_000 else ("1", [])
        now = select(self._conn, kind, *chosen, fields=table, source="now")
        place = {entity: index for index, entity in enumerate(now["entity"].tolist())}
        at = np.array([place.get(entity, -1) for entity in entities], np.int64)
        absent, known = take(table, at < 0), take(table, at >= 0)
        sql = f"SELECT entity FROM rec_edits WHERE kind = ? AND field = '{VOID}'"
        void = set(column_of(self._conn, sql, kind.name)) - place.keys()
        is_void = np.array([entity in void for entity in absent["entity"].tolist()], bool)
        outcome = Outcome(added=int((~is_void).sum()), known=length(known))
        self._tables[kind.name].append(take(absent, ~is_void))
        for row in kind.rows(take(absent, is_void)):
            if self.source and not restore:
                outcome.void += 1
                outcome.still_void.append(row["entity"])
            else:
                self.edit_row(
                    kind, row["entity"], {k: v for k, v in row.items() if k != "entity"} | {VOID: None}, reason
                )
                outcome.restored += 1
        differing: dict[str, list[Change]] = defaultdict(list)
        for name in (name for name in table if name not in fixed):
            old, new = now[name][at[at >= 0]], known[name]
            rows = (old != new) & ~(is_null(old) & is_null(new))
            for entity, a, b in zip(
                known["entity"][rows].tolist(), old[rows].tolist(), new[rows].tolist(), strict=True
            ):
                differing[entity].append(Change(entity, name, kind[name].load(a), kind[name].load(b)))
        for entity, history in register.histories(self._conn, kind, differing).items():
            for change in differing[entity]:
                standing = live(history[change.field])
                if self.source and standing and standing[0].by_hand:
                    outcome.kept.append(change)
                else:
                    outcome.changed.append(change)
                    self._edits.append(
                        edit(kind.name, entity, change.field, change.new, over=(v.id for v in standing), reason=reason)
                    )
        return outcome

    def edit_row(self, kind: AnyKind, entity: str, values: Row, reason: str, time: float | None = None) -> None:
        """Set some fields of a register row. That supersedes their standing versions, so it closes a conflict too."""
        history = register.histories(self._conn, kind, [entity])[entity]
        for name, value in values.items():
            over = (version.id for version in live(history[name]))
            self._edits.append(edit(kind.name, entity, name, value, over=over, reason=reason, time=time))

    def set_withdrawn(self, batch: str, withdrawn: bool, reason: str) -> None:
        """Void all that a batch added, or bring it back."""
        over = (version.id for version in trust.withdrawals(self._conn).get(batch, []))
        self._edits.append(edit("batches", batch, VOID, VOID if withdrawn else None, over=over, reason=reason))

    def decide(self, kind: str, about: str, value: Any, reason: str = "") -> None:
        """A decision on a device or a batch. `kind` is one of those in `decisions`."""
        self._edits.append(edit(kind, about, "", value, over=(), reason=reason))

    def enter_again(self, kind: Kind[R], record: R) -> None:
        """A register row as a first entry, even if another device has entered it too."""
        row = kind.values(record)
        self._tables[kind.name].append(kind.table([row | {"entity": kind.entity(row)}]))

    def add_facts(
        self, kind: AnyKind, table: Table, *, correct: bool = False, restore: bool = False, beside: Array | None = None
    ) -> Outcome:
        """Add the facts that are not stored yet.

        With `correct`, one replaces the fact at its subject and time, unless `beside` is true for its row.
        """
        if "time" not in table or np.isnan(table["time"]).any():
            table = table | {"time": np.zeros(length(table))}
        table = {name: column for name, column in table.items() if name != "nth"}
        local = to_local(self._conn, kind, table)
        local.setdefault(kind.subject, local_nulls(kind, kind.subject, length(local)))
        scope = facts.scope_of_points(self._conn, kind, local[kind.subject], local["time"])
        order = time_order(local[kind.subject], local["time"])
        local["nth"] = _nth(scope, local, order)
        outcome, new = Outcome(), np.ones(length(local), bool)
        if length(scope.rows):
            beside = np.zeros(length(local), bool) if beside is None else beside
            self._compare(scope, local, new, outcome, beside, correct=correct, restore=restore)
        # In the order of the index, which makes a large import several times quicker.
        order = order[new[order]]
        order = order[np.argsort(cache.period_of(local["time"][order]), kind="stable")]
        self._local[kind.name] = take(local, order)
        self._tables[kind.name].append(take(table | {"nth": local["nth"]}, order))
        outcome.added = len(order)
        return outcome

    def _compare(
        self,
        scope: facts.Scope,
        local: Table,
        new: Array,
        outcome: Outcome,
        beside: Array,
        *,
        correct: bool,
        restore: bool,
    ) -> None:
        kind, count = scope.kind, length(local)
        held = trust.not_counting(self._conn, kind)
        stored = take(scope.rows, ~np.isin(scope.rows["id"] >> 32, held))
        point = group(
            np.concatenate([scope.owners(local), scope.owners(stored)]), np.r_[local["time"], stored["time"]]
        )[0]
        mine, theirs = np.flatnonzero(np.isin(point[:count], point[count:])), np.isin(point[count:], point[:count])
        if not len(mine):
            return
        stored, my_point, their_point = take(stored, theirs), point[mine], point[count:][theirs]
        sheet = {name: local[name][mine] if name in local else local_nulls(kind, name, len(mine)) for name in stored}
        both = concat([sheet, stored | {"nth": np.maximum(stored["nth"], 0)}])
        same = facts.value_groups(scope, both)
        my_value, their_value = same[: len(mine)], same[len(mine) :]
        shown = ~np.isin(stored["id"], list(facts.hidden_among(self._conn, kind, stored["id"])))
        known = np.isin(my_value, their_value)
        new[mine[known]] = False
        outcome.known = int(known.sum())
        unseen = np.isin(their_value, my_value[~np.isin(my_value, their_value[shown])]) & (stored["nth"] >= 0)
        for fact in from_rows(self.site, scope, take(stored, unseen)):
            if fact.standing.is_void and (restore or not self.source):
                self.edit_fact(fact, ORIGINAL, self.source)
                outcome.restored += 1
            elif fact.standing.is_void:
                outcome.void += 1
        # A new row rivals a stored fact only if they are the one unmatched pair at their subject and time.
        left = shown & ~np.isin(their_value, my_value)
        ones = [np.flatnonzero(np.bincount(p) == 1) for p in (my_point[~known], their_point[left])]
        points = np.setdiff1d(np.intersect1d(ones[0], ones[1]), my_point[~known & beside[mine]])
        ours = np.flatnonzero(~known & np.isin(my_point, points))
        others = np.flatnonzero(left & np.isin(their_point, points))
        ours, others = ours[np.argsort(my_point[ours])], others[np.argsort(their_point[others])]
        if kind.subject == "tag":
            crowded = ~known & np.isin(my_point, their_point[left]) & ~np.isin(my_point, points)
            outcome.crowded = [tag for tag in to_text(self._conn, kind, take(sheet, crowded))["tag"].tolist() if tag]
        before, after = (kind.rows(to_text(self._conn, kind, t)) for t in (take(stored, others), take(sheet, ours)))
        outcome.rivals = list(zip(before, after, strict=True)) if kind.subject == "tag" else []
        for number, (_old, row) in zip(stored["id"][others].tolist(), outcome.rivals if correct else (), strict=False):
            self.edit_fact(find_fact(self.site, kind, number), row, self.source)
            outcome.corrected += 1
        new[mine[ours[: outcome.corrected]]] = False

    def edit_fact(self, fact: StoredFact, value: Row | str, reason: str) -> None:
        """`value` is VOID, ORIGINAL, or the corrected row. A correction keeps the fact's subject."""
        kind, place = fact.kind, ""
        subject = fact.original[kind.subject]
        if isinstance(value, dict):
            row = kind.rows(kind.table([value | {kind.subject: subject, "nth": fact.original["nth"]}]))[0]
            value = ORIGINAL if row == fact.original else {k: v for k, v in row.items() if v is not None and k != "nth"}
        if isinstance(value, dict):
            place = str(len(self._corrections[kind.name]))
            self._corrections[kind.name].append(value | {"nth": facts.CORRECTION})
        over = [version.id for version in fact.standing.versions] + list(fact.standing.withdrawn_by)
        name = identity(kind, fact.original)
        self._edits.append(
            edit(kind.name, name, place, value, over=over, reason=reason, subject=subject, time=fact.original["time"])
        )


def _nth(scope: facts.Scope, local: Table, order: Array) -> Array:
    """Each row's place among identical rows. Few rows share a subject and a time, so only those are compared."""
    alone = starts(local[scope.kind.subject][order], local["time"][order])
    shared = np.sort(order[~(alone & np.roll(alone, -1))])
    nth = np.zeros(len(order))
    if len(shared):
        nth[shared] = place_in_group(facts.value_groups(scope, take(local, shared)))
    return nth


def save(site: Site, kind: Kind[R], *records: R) -> None:
    """A few records of one kind, as a batch of their own."""
    with site.transaction():
        draft = Draft(site)
        draft.add(kind, *records)
        draft.save()
