"""The ledger as lists: duty by duty, and each unit's periods at a glance."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Line, Listing, Paged
from fieldkit.errors import one_of
from fieldkit.i18n import N_
from fieldkit.model.clock import day_of_number
from fieldkit.model.columns import Array, Coded, Row, distinct
from fieldkit.model.periods import DAYS, HALF_MONTHS, Period, first_days, half_months
from fieldkit.model.timeline import FOREVER
from fieldkit.programme.duties import Duties, duties, duty_name
from fieldkit.programme.duty import DUTIES, DUTY_STATES, IMAGING, ROUTINE
from fieldkit.store.records import Records

COLUMNS = ["tag", "unit", "duty", "opens", "due", "done", "state", "clause", "reason"]
_STATES = list(DUTY_STATES)
_REPAIRS = "repairs"


def _names(ledger: Duties) -> Coded:
    """Each duty's name, coded in the order of the alphabet."""
    names = [duty_name(ground) for ground in ledger.grounds]
    words = sorted(set(names))
    return Coded(np.array([words.index(name) for name in names], np.int64)[ledger.ground], words)


def _listing(records: Records, rows: Array) -> Listing:
    ledger, tags = records.once(duties), records.register["tag"]
    # A leak's duties were made in order, and those of one day stay so. The ground's own number differs by device.
    sort = (np.maximum(rows, ledger.monitoring_count - 1), ledger.opens[rows])
    by_tag = np.append(records.register.tag_rank, -1)[ledger.component[rows]]  # a unit's own duty has no tag
    by_unit = np.argsort(np.argsort(ledger.unit.words))[ledger.unit.codes[rows]]
    keys = (by_unit, _names(ledger).codes[rows], *sort, by_tag, ledger.due[rows])
    order = rows[np.lexsort(keys)]

    def line(row: int, component: int, opens: int, due: int, done: int, state: int, place: int) -> Row:
        ground = ledger.grounds[place]
        return {
            "tag": tags[component] if component >= 0 else None,
            "unit": ledger.unit[row] or None,
            "duty": duty_name(ground),
            "opens": day_of_number(opens),
            "due": day_of_number(due),
            "done": None if done == FOREVER else day_of_number(done),
            "state": _STATES[state],
            "clause": ground.clause,
            "reason": ledger.reason(row),
        }

    def page(start: int, stop: int) -> list[Row]:
        some = order[start:stop]
        columns = (ledger.component, ledger.opens, ledger.due, ledger.done, ledger.state, ledger.ground)
        return list(map(line, some.tolist(), *(column[some].tolist() for column in columns)))

    return Listing(COLUMNS, Paged(len(order), page), words={"state": DUTY_STATES})


@dataclass(frozen=True, kw_only=True)
class Wanted:
    period: Period | None = None  # by `due`
    unit: str | None = None
    states: Sequence[str] = ()
    components: Collection[int] | None = None  # their ids

    def rows(self, records: Records) -> Array:
        ledger = records.once(duties)
        chosen = ledger.chosen(self.period, self.unit)
        if self.states:
            chosen &= np.isin(ledger.state, [_STATES.index(one_of(state, _STATES)) for state in self.states])
        if self.components is not None:
            chosen &= np.isin(ledger.component, records.register.position(np.array([*self.components], np.int64)))
        return np.flatnonzero(chosen)


def duty_listing(records: Records, wanted: Wanted) -> Listing:
    """By the day due, then by tag."""
    return _listing(records, wanted.rows(records))


@dataclass(frozen=True, kw_only=True)
class UnitPeriod:
    """One unit's duties of one name in one period. Starts, finishes and re-checks go together, as repairs."""

    unit: str
    duty: str
    period: Period


def _periods(records: Records, rows: Array) -> tuple[Array, list[UnitPeriod]]:
    """A duty that recurs by the month or less often goes by its own period, and any other by its due date's quarter."""
    ledger = records.once(duties)
    first, last, names = ledger.opens[rows], ledger.due[rows], _names(ledger)
    names = Coded(np.where(ledger.is_repair, len(names.words), names.codes), [*names.words, _REPAIRS])
    once, size = (rows >= ledger.recurring_count) | (last - first < DAYS["weekly"]), HALF_MONTHS["quarterly"]
    quarter = half_months(last[once]) // size * size
    first[once], last[once] = first_days(quarter), first_days(quarter + size) - 1
    number, cases = distinct(ledger.unit.codes[rows], names.codes[rows], first, last)
    return number, [
        UnitPeriod(unit=ledger.unit.words[unit], duty=names.words[name], period=Period(*map(day_of_number, days)))
        for unit, name, *days in cases
    ]


def _place(item: UnitPeriod) -> tuple[str, bool, str, date, int]:
    """A unit's rounds come first, and of two periods that end together, the shorter."""
    return item.unit, item.duty not in (ROUTINE, IMAGING), item.duty, item.period.last, -item.period.first.toordinal()


def period_listing(records: Records, wanted: Wanted) -> Listing:
    """How many duties each unit owed in each period, and what became of them."""
    rows = wanted.rows(records)
    number, periods = _periods(records, rows)
    counts = np.zeros((len(periods), len(_STATES)), int)
    np.add.at(counts, (number, records.once(duties).state[rows]), 1)
    lines = []
    for item, own in sorted(zip(periods, counts.tolist(), strict=True), key=lambda pair: _place(pair[0])):
        about = {"unit": item.unit or None, "period": str(item.period), "duty": item.duty, "owed": sum(own)}
        span = {"first": item.period.first, "last": item.period.last}
        lines.append(Line(item, about | dict(zip(_STATES, own, strict=True)) | span))
    labels = {
        "met": _("Met"),
        "missed": _("Missed"),
        "late": _("Late"),
        "excused": _("Excused"),
        "open": _("Still open"),
    }
    words = {"duty": DUTIES | {_REPAIRS: N_("repairs")}}
    return Listing(["unit", "period", "duty", "owed", *labels], lines, words=words, labels=labels)


def duties_of_period(records: Records, wanted: UnitPeriod) -> Listing:
    ledger = records.once(duties)
    rows = np.flatnonzero(ledger.chosen(wanted.period) & ledger.unit.isin(wanted.unit))
    number, periods = _periods(records, rows)
    return _listing(records, rows[np.array([item == wanted for item in periods], bool)[number]])
