"""Pairing a sheet's rows with the facts that are stored for them already, perhaps with other values."""

from collections import defaultdict
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from fieldkit.importing.misread import Again, Misread
from fieldkit.importing.options import ImportOptions
from fieldkit.model.clock import has_time, have_time
from fieldkit.model.columns import Array, Row, is_null, take, texts
from fieldkit.model.words import is_known_reason
from fieldkit.store.changes import Draft
from fieldkit.store.stored_facts import StoredFact, edited_facts, find_fact
from fieldkit.store.versions import VOID
from sync.batch import length

_RESULT = ("ppm", "over_range", "sensory")
_DAY_S = 86400
_FEW_ROWS = 50_000  # in a larger sheet, only the stored facts with something missing are looked at


class _Point(NamedTuple):
    owner: str  # a component can have had several tags
    day: int


class _Stored(NamedTuple):
    values: Row
    edited: StoredFact | None = None  # where these are the first values of a fact since voided or corrected


class _SheetRow(NamedTuple):
    place: int
    now: Row
    then: Row
    points: tuple[_Point, _Point]  # now and then


class _Fit(Enum):
    EQUAL = auto()
    ADDS_NOTHING = auto()
    MISREAD = auto()


class _Pair(NamedTuple):
    row: _SheetRow
    stored: _Stored
    fit: _Fit


def _points(again: Again, rows: list[Row]) -> list[_Point]:
    names, times = [row.get(again.kind.subject) or "" for row in rows], np.array([row["time"] for row in rows], float)
    if again.kind.subject == "tag" and rows:
        entities = again.records.census.entities_at(texts(names), times)
        names = [entity or name for entity, name in zip(entities, names, strict=True)]
    return list(map(_Point, names, again.records.clock.days(times).tolist()))


def _times(again: Again) -> tuple[Array, Array]:
    """Each row's, now and then. A kind with no time has 0."""
    now = again.table.get("time", np.zeros(length(again.table)))
    then = again.former.get("time", now)
    return now, np.where(np.isnan(then), now, then)


def _candidates(again: Again, draft: Draft, restore: bool) -> list[_Stored]:
    """The stored facts that could be a row of the sheet with other values."""
    kind, table, days = again.kind, again.table, again.records.clock.days
    now, then = _times(again)
    first, last = min(now.min(), then.min()) - _DAY_S, max(now.max(), then.max()) + _DAY_S
    stored = again.records.facts(kind, None, first, last)
    changed = again.read_otherwise(kind.by_name) | again.is_campaign
    is_wanted = np.isin(stored["time"], np.r_[now[changed], then[changed]])
    if again.sources:
        # Release 1 did not know every heading, left merged cells empty, and took a formula with no result for 0.
        lacking = stored["ppm"] == 0 if "ppm" in table else np.zeros(len(stored), bool)
        for name in (name for name in table if name in kind.by_name and not is_null(table[name]).any()):
            lacking |= stored[name] == 0 if kind[name].is_text else np.isnan(stored[name])
        is_wanted |= np.isin(stored["time"], now) & (lacking | (len(now) < _FEW_ROWS) | again.has_merges)
    if again.sources or again.is_campaign:
        is_wanted |= ~have_time(stored["time"]) & np.isin(days(stored["time"]), days(now[have_time(now)]))
    if again.is_campaign:
        is_wanted |= np.isin(days(stored["time"]), days(now[~have_time(now)]))
    edited = [fact for fact in edited_facts(draft.site, kind, first, last) if not (restore and fact.standing.is_void)]
    originals = [_Stored(fact.original | {"id": fact.standing.rows[0]}, fact) for fact in edited]
    return [*map(_Stored, stored.take(is_wanted).rows()), *originals]


def _sheet_rows(again: Again, stored: list[_Point]) -> list[_SheetRow]:
    """Those on the days of these stored facts."""
    kind, days = again.kind, [point.day for point in stored]
    is_near = np.any([np.isin(again.records.clock.days(times), days) for times in _times(again)], axis=0)
    if kind.subject == "tag" and is_near.sum() > _FEW_ROWS:
        owners = again.records.census.entities_at(again.table["tag"], _times(again)[0])
        known = {point.owner for point in stored}
        is_near &= np.array([not owner or owner in known for owner in owners.tolist()]) | again.read_otherwise(["tag"])
    places, blank = np.flatnonzero(is_near), Row.fromkeys(kind.by_name)
    now, then = (
        [blank | row for row in kind.rows(take(table | {"time": times}, places))]
        for table, times in zip((again.table, again.table | again.former), _times(again), strict=True)
    )
    return list(map(_SheetRow, places.tolist(), now, then, zip(_points(again, now), _points(again, then), strict=True)))


class _Judge:
    """Whether a stored fact, of the row's subject and day, is that row."""

    def __init__(self, again: Again) -> None:
        self._again = again
        self.compared = [name for name in again.kind.by_name if name not in ("nth", again.kind.subject)]

    def is_equal(self, stored: Row, row: _SheetRow) -> bool:
        return all(stored[name] == row.now[name] for name in self.compared)

    def adds_nothing(self, stored: Row, row: _SheetRow) -> bool:
        """The same reading, whatever its campaign is called, and whichever columns the sheet lacks."""
        now, settings = row.now, self._again.records.settings
        other = {name for name in self.compared if stored[name] != now[name]} - {"campaign"}
        other -= {name for name in other if now[name] is None and name not in _RESULT}
        if not has_time(now["time"]):
            other.discard("time")
        if "reason" in other and all(
            is_known_reason(word or "?", settings) for word in (stored["reason"], now["reason"])
        ):
            other.discard("reason")
        return self._again.is_campaign and not other

    def is_misread(self, stored: Row, row: _SheetRow) -> bool:
        now, is_campaign = row.now, self._again.is_campaign
        other = {name for name in self.compared if stored[name] not in (now[name], row.then[name])}
        if "ppm" in other and ("time" in other or (stored.get("reason") and now.get("reason") is None)):
            return False
        gaps = {name for name in other if stored[name] is None or (name == "ppm" and stored[name] == 0)}
        if not has_time(stored["time"]) or (is_campaign and not has_time(now["time"])):
            gaps.add("time")
        if is_campaign:
            other -= {"campaign", *(name for name in other if name in gaps or now[name] is None)} - set(_RESULT)
        return not other or (other <= gaps and self._again.is_from_this_file(stored["id"]))


def _pair(again: Again, rows: list[_SheetRow], pool: dict[_Point, list[_Stored]], order: list[_Fit]) -> list[_Pair]:
    """A stored fact stands for one row, so those that it fits best choose first."""
    judge, free, pairs = _Judge(again), {point: list(some) for point, some in pool.items()}, {}
    tests: dict[_Fit, Callable[[Row, _SheetRow], bool]] = {
        _Fit.EQUAL: judge.is_equal,
        _Fit.ADDS_NOTHING: judge.adds_nothing,
        _Fit.MISREAD: judge.is_misread,
    }
    for fit in order:
        for row in (row for row in rows if row.place not in pairs):
            points = row.points if fit is _Fit.MISREAD else row.points[:1]
            fitting = [(p, s) for p in points for s in free.get(p, ()) if tests[fit](s.values, row)]
            if fitting:
                point, stored = min(
                    fitting, key=lambda item: (item[1].values["time"] != row.then["time"], item[1].values["nth"] or 0)
                )
                free[point].remove(stored)
                is_equal = point == row.points[0] and judge.is_equal(stored.values, row)
                pairs[row.place] = _Pair(row, stored, _Fit.EQUAL if is_equal else fit)
    return list(pairs.values())


def _doubled(again: Again, stored: list[_Stored], pairs: list[_Pair]) -> list[Row]:
    """Release 1 stored a row that is merged downwards once for each line that it covers."""

    def without_count(item: _Stored) -> tuple[object, ...]:
        return tuple(item.values[name] for name in again.kind.by_name if name != "nth")

    taken, firsts = {pair.stored.values["id"] for pair in pairs}, {without_count(pair.stored) for pair in pairs}
    spare = [item for item in stored if not item.edited and item.values["id"] not in taken]
    copies = [item.values for item in spare if item.values["nth"] and without_count(item) in firsts]
    return [row for row in copies if again.is_from_this_file(row["id"])]


def _best_pairs(again: Again, stored: list[_Stored]) -> list[_Pair]:
    points, pool = _points(again, [item.values for item in stored]), defaultdict(list)
    for point, item in zip(points, stored, strict=True):
        pool[point].append(item)
    rows = _sheet_rows(again, points)
    pairs = _pair(again, rows, pool, list(_Fit))
    if len(pairs) < len(rows) and "time" in again.former:
        # A time that is now read an hour later can land on what was stored for the next row.
        return max(pairs, _pair(again, rows, pool, [_Fit.MISREAD, _Fit.EQUAL, _Fit.ADDS_NOTHING]), key=len)
    return pairs


def _put_in_table(again: Again, place: int, values: Row) -> None:
    kind, table = again.kind, again.table
    for name in (name for name in kind.by_name if name != "nth"):
        if name not in table and values[name] is not None:
            table[name] = kind[name].nulls(length(table))
        if name in table:
            table[name][place] = kind[name].column([values[name]])[0]


def _mend(again: Again, draft: Draft, pair: _Pair) -> None:
    stored, now = pair.stored.values, pair.row.now
    fact = find_fact(draft.site, again.kind, stored["id"])
    if pair.row.points[0].owner != _points(again, [stored])[0].owner:  # a correction keeps its subject
        draft.edit_fact(fact, VOID, draft.source)
        _put_in_table(again, pair.row.place, now)
        return
    kept = [name for name, value in now.items() if value is None and name not in (*_RESULT, "reason")]
    if stored["time"] not in (now["time"], pair.row.then["time"]) and has_time(stored["time"]):
        kept.append("time")
    draft.edit_fact(fact, now | {name: stored.get(name) for name in kept}, draft.source)


def settle(again: Again, draft: Draft, options: ImportOptions) -> None:
    """A paired row takes the stored values, so that the store finds it to be there already."""
    if not (again.former or again.sources or again.is_campaign):
        return
    stored = _candidates(again, draft, options.restore)
    pairs = _best_pairs(again, stored) if stored else []
    again.doubled = _doubled(again, stored, pairs) if again.has_merges else []
    for copy in again.doubled if options.correct else ():
        draft.edit_fact(find_fact(draft.site, again.kind, copy["id"]), VOID, draft.source)
    pairs = [pair for pair in pairs if pair.fit is not _Fit.EQUAL]
    if pairs:
        again.table = {name: column.copy() for name, column in again.table.items()}
    for pair in sorted(pairs, key=lambda pair: pair.row.place):
        _put_in_table(again, pair.row.place, pair.stored.values)
        edited = pair.stored.edited
        if pair.fit is _Fit.MISREAD and not edited:
            again.misread.append(Misread(pair.row.place, pair.stored.values, pair.row.now))
            if options.correct:
                _mend(again, draft, pair)
        elif pair.fit is _Fit.MISREAD and edited and not edited.standing.is_void:
            again.by_hand.append(Misread(pair.row.place, edited.values, pair.row.now))
