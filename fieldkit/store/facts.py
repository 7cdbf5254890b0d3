"""Which stored facts count. `hidden` lists the rest: repeats, and rows that are void, corrected or set aside."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from fieldkit.model.clock import time_order
from fieldkit.model.columns import Array, Table, group, runs, starts, take
from fieldkit.model.schema import AnyKind
from fieldkit.store import cache
from fieldkit.store.engine import Conn
from fieldkit.store.layout import PERIOD, PERIOD_BITS
from fieldkit.store.tables import AMONG, among, column_of, name_ids, scalar, select, to_text
from fieldkit.store.tags import Tags
from fieldkit.store.trust import WITHDRAWN, why_aside
from fieldkit.store.versions import ORIGINAL, VOID, Version, identity, live, read_edits

CORRECTION = -1  # the `nth` of a row that holds a corrected fact's new values
FEW = 2000  # up to this many facts are looked up one by one; for more, whole periods are loaded


@dataclass
class Scope:
    """Some stored rows, together with every other row that could be a repeat of one of them."""

    kind: AnyKind
    rows: Table
    tags: Tags | None

    def owner(self, subjects: Array, times: Array) -> Array:
        return self.tags.owner(subjects, times) if self.tags else subjects.astype(np.int64)

    def owners(self, rows: Table) -> Array:
        return self.owner(rows[self.kind.subject], rows["time"])


def scope_of_periods(conn: Conn, kind: AnyKind, periods: Collection[int] | None, fields: Iterable[str]) -> Scope:
    rows = cache.load(conn, kind, [kind.subject, "time", "nth", *fields], periods)
    return Scope(kind, rows, Tags.load(conn) if kind.subject == "tag" else None)


def scope_of_times(conn: Conn, kind: AnyKind, times: Array) -> Scope:
    """The rows from the first of these times to the last, in the periods that they fall in."""
    periods, first, last = np.unique(cache.period_of(times)).tolist(), times.min(), times.max()
    rows = cache.load(conn, kind, [kind.subject, "time", "nth"], periods, (first, last))
    within = (rows["time"] >= first) & (rows["time"] <= last)
    return Scope(kind, rows if within.all() else take(rows, within), Tags.load(conn) if kind.subject == "tag" else None)


def scope_of_points(conn: Conn, kind: AnyKind, subjects: Array, times: Array) -> Scope:
    if len(times) > FEW:
        return scope_of_periods(conn, kind, np.unique(cache.period_of(times)).tolist(), kind.by_name)
    tags = Tags.load(conn, subjects) if kind.subject == "tag" else None
    aliases = tags.aliases() if tags else {}
    points = {
        (int(time) >> PERIOD_BITS, alias or None, time)
        for name, time in zip(subjects.tolist(), times.tolist(), strict=True)
        for alias in aliases.get(name, [name])
    }
    # Given "time = ?", SQLite puts the value into the period's expression, and no longer sees the index.
    where = f'{PERIOD} = ?1 AND "{kind.subject}" IS ?2 AND time BETWEEN ?3 AND ?3'
    sql = f"SELECT id FROM rec_{kind.sql_name} WHERE {where}"
    ids = [number for point in points for number in column_of(conn, sql, *point)]
    scope = Scope(kind, select(conn, kind, f"id IN {AMONG}", [among(ids)]), tags)
    if tags and len(ids):
        # An old tag may now be another component's. Drop that one's rows, since only some of them were loaded.
        wanted = set(zip(scope.owner(subjects, times).tolist(), times.tolist(), strict=True))
        found = zip(scope.owners(scope.rows).tolist(), scope.rows["time"].tolist(), strict=True)
        scope.rows = take(scope.rows, np.array([point in wanted for point in found]))
    return scope


def of_subjects(conn: Conn, kind: AnyKind, names: Iterable[int], fields: Iterable[str] | None = None) -> Table:
    where = f'{PERIOD} IN {AMONG} AND "{kind.subject}" IN {AMONG}'
    return select(conn, kind, where, [among(cache.periods(conn, kind)), among(names)], fields)


def without_subject(conn: Conn, kind: AnyKind, fields: Iterable[str]) -> Table:
    where = f'{PERIOD} IN {AMONG} AND "{kind.subject}" IS NULL'
    return select(conn, kind, where, [among(cache.periods(conn, kind))], fields)


def first_time(conn: Conn, kind: AnyKind) -> float | None:
    counts = "id NOT IN (SELECT id FROM hidden WHERE kind = ?)"
    sql = f"SELECT min(time) FROM rec_{kind.sql_name} WHERE {PERIOD} = ? AND {counts}"
    times = (scalar(conn, sql, period, kind.name) for period in cache.periods(conn, kind))
    return next((time for time in times if time is not None), None)


def value_groups(scope: Scope, rows: Table, with_nth: bool = True) -> Array:
    skipped = ("id", scope.kind.subject, "" if with_nth else "nth")
    columns = [column for name, column in rows.items() if name not in skipped and starts(column).sum() > 1]
    return group(scope.owners(rows), *columns)[0]


@dataclass
class Standing:
    """One fact: its equal rows, and what has been done to it."""

    rows: list[int]
    edits: list[Version]
    withdrawn_by: set[str]  # the withdrawn batches that hold it, unless a person has restored it since
    counted: bool  # false if all its rows are in batches that are held, or have not passed review

    @property
    def versions(self) -> list[Version]:
        return live(self.edits, void_wins=True)

    @property
    def is_void(self) -> bool:
        return bool(self.withdrawn_by) or any(version.value == VOID for version in self.versions)

    @property
    def shown(self) -> int | None:
        """The id of the row that has the fact's present values, or None if the fact does not count."""
        if self.is_void or not self.counted:
            return None
        winner = next(iter(self.versions), None)
        return correction_row(winner) if winner and winner.value != ORIGINAL else self.rows[0]


def correction_row(edit: Version) -> int:
    return (edit.batch << 32) + int(edit.field)


def edits_at(conn: Conn, scope: Scope, times: Array) -> dict[tuple[int, float], list[Version]]:
    where, params = (f"e.time IN {AMONG}", [among(times)]) if len(times) <= FEW else ("1", [])
    edits = read_edits(conn, scope.kind.name, where, *params)
    subjects = name_ids(conn, [edit.subject for edit in edits])
    found = defaultdict(list)
    for edit, owner in zip(
        edits, scope.owner(subjects, np.array([e.time for e in edits], float)).tolist(), strict=True
    ):
        found[owner, edit.time or 0.0].append(edit)
    return found


def _batch_facts(conn: Conn, kind: AnyKind, ids: Array) -> tuple[Array, Array, list[str]]:
    """For each row: its batch's place in an order that all devices share, and whether that batch is set aside."""
    numbers, which = np.unique(ids >> 32, return_inverse=True)
    sql = f"SELECT id, hash, {why_aside(kind)} FROM batch LEFT JOIN aside ON batch = id WHERE id IN {AMONG}"
    found = conn.execute(f"{sql} ORDER BY clock, hash", [among(numbers)]).fetchall()
    place = {row[0]: index for index, row in enumerate(found)}
    rank = np.array([place.get(number, len(found)) for number in numbers.tolist()], np.int64)[which]
    why = np.array([{None: 0, WITHDRAWN: 2}.get(row[2], 1) for row in found] + [0], np.int8)
    return rank, why[rank], [row[1] for row in found]


def standings(conn: Conn, scope: Scope, rows: Table) -> list[Standing]:
    """The standing of each original row given. `rows` must include the equals of each."""
    edits = edits_at(conn, scope, rows["time"])
    rank, aside, hashes = _batch_facts(conn, scope.kind, rows["id"])
    number, owners = value_groups(scope, rows), scope.owners(rows).tolist()
    values = scope.kind.rows(to_text(conn, scope.kind, rows))
    order = np.lexsort((rows["id"], rank, aside, number))
    found: dict[int, Standing] = {}
    for run in runs(number[order]):
        equal = order[run].tolist()
        row = values[equal[0]]
        name = identity(scope.kind, row)
        own = [edit for edit in edits.get((owners[equal[0]], row["time"]), []) if edit.entity == name]
        restored = {batch for edit in own if edit.active for batch in edit.supersedes}
        withdrawn = {hashes[rank[i]] for i in equal if aside[i] == 2} - restored
        standing = Standing(rows["id"][equal].tolist(), own, withdrawn, any(aside[i] != 1 for i in equal))
        found.update(dict.fromkeys(equal, standing))
    return [found[index] for index in range(len(values))]


def _small_numbers(owner: Array) -> Array:
    """Small numbers for large ids. np.unique's own inverse takes several times the memory."""
    return np.searchsorted(np.sort(owner), owner)


def hide_corrections(conn: Conn, kind: AnyKind, ids: tuple[int, int]) -> None:
    """Of the edits with these ids. `settle` shows the one that stands, so none counts where its fact has been lost."""
    row = "(id >> 32 << 32) + CAST(field AS INTEGER)"
    edits = "rec_edits WHERE id BETWEEN ? AND ? AND kind = ? AND field != ''"
    conn.execute(f"INSERT OR IGNORE INTO hidden SELECT kind, {row} FROM {edits}", (*ids, kind.name))


def settle(conn: Conn, scope: Scope) -> None:
    """Bring `hidden` up to date for the scope's facts."""
    kind, original = scope.kind, scope.rows["nth"] != CORRECTION
    rows = scope.rows if original.all() else take(scope.rows, original)
    if not len(rows["id"]):
        return
    owner, time = scope.owners(rows), rows["time"]
    edits = edits_at(conn, scope, time)
    edited = np.isin(time, [point[1] for point in edits])
    edited[edited] = [point in edits for point in zip(owner[edited].tolist(), time[edited].tolist(), strict=True)]
    order = time_order(_small_numbers(owner), time)
    alone = starts(owner[order], time[order])
    doubtful = edited | np.isin(rows["id"] >> 32, column_of(conn, "SELECT batch FROM aside"))
    doubtful[order[~(alone & np.roll(alone, -1))]] = True
    plain, changed = rows["id"][doubtful & ~edited], rows["id"][edited]
    if doubtful.any() and len(rows) <= len(kind.by_name):
        rows = cache.load(conn, kind, kind.by_name, np.unique(cache.period_of(time[doubtful])).tolist())
    hidden = set(_repeats(conn, scope, take(rows, np.isin(rows["id"], plain))))
    corrections = set()
    for standing in standings(conn, scope, take(rows, np.isin(rows["id"], changed))) if len(changed) else ():
        own = {correction_row(edit) for edit in standing.edits if edit.value not in (VOID, ORIGINAL)}
        corrections |= own
        hidden |= (own | set(standing.rows)) - {standing.shown}
    judged = np.concatenate([scope.rows["id"][original], np.fromiter(corrections, np.int64)])
    before = hidden_among(conn, kind, judged)
    conn.executemany("DELETE FROM hidden WHERE kind = ? AND id = ?", ((kind.name, n) for n in before - hidden))
    conn.executemany("INSERT INTO hidden VALUES (?, ?)", ((kind.name, n) for n in sorted(hidden - before)))


def _repeats(conn: Conn, scope: Scope, rows: Table) -> list[int]:
    """The rows to hide, among facts that nobody has edited. It is `Standing.shown`'s rule, applied by column."""
    if not len(rows["id"]):
        return []
    rank, aside, _hashes = _batch_facts(conn, scope.kind, rows["id"])
    number = value_groups(scope, rows)
    order = np.lexsort((rows["id"], rank, aside, number))
    shown = starts(number[order]) & (aside[order] == 0) & ~np.isin(number[order], number[aside == 2])
    return rows["id"][order[~shown]].tolist()


def hidden_among(conn: Conn, kind: AnyKind, ids: Array) -> set[int]:
    if len(ids) <= FEW:
        return set(column_of(conn, f"SELECT id FROM hidden WHERE kind = ? AND id IN {AMONG}", kind.name, among(ids)))
    sql = "SELECT json_group_array(id) FROM hidden WHERE kind = ? AND id BETWEEN ? AND ?"
    every = np.array(json.loads(column_of(conn, sql, kind.name, int(ids.min()), int(ids.max()))[0]), np.int64)
    return set(every[np.isin(every, ids)].tolist()) if len(every) else set()
