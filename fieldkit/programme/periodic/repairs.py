"""What the periodic report says of leaks: how many were found, how many were not repaired in time, and each delay."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from fieldkit.model.periods import Period
from fieldkit.programme.duty import NOT_MET, START
from fieldkit.programme.leak import Leak
from fieldkit.programme.plant import Plant
from fieldkit.store.records import Records


@dataclass(frozen=True, kw_only=True)
class Counts:
    """Of components, and not of readings."""

    found: int
    delayed: int
    late: int
    nonrepairable: int  # those of the delayed that wait for a shutdown


@dataclass(frozen=True, kw_only=True)
class Month:
    unit: str | None
    month: str
    type: str
    found: int
    delayed: int
    late: int
    nonrepairable: int


@dataclass(frozen=True, kw_only=True)
class Delayed:
    unit: str | None
    tag: str
    type: str
    found: date
    finish_by: date | None
    delay_decided: date | None
    delay_ground: str | None
    delay_reason: str
    delay_approver: str | None
    delay_until: date
    delay_ends: date | None  # None if it moved no date
    closed: date | None


def _late_on(records: Records, leak: Leak) -> date | None:
    """The first day by which it had to be repaired, and was not. The report does not ask about first attempts."""
    missed = [one for one in leak.deadlines if one.duty != START and one.state(records.last_whole_day) in NOT_MET]
    return min((one.due for one in missed), default=None)


def _delayed_on(records: Records, leak: Leak) -> date | None:
    """Its first deadline, if it was still open then and a delay had moved that."""
    day = leak.finish.first_due
    was_open = day <= records.last_whole_day and (leak.closed or date.max) > day
    return day if leak.granted and was_open and _late_on(records, leak) != day else None


def _counts_in(period: Period, leak: Leak, day: date | None) -> bool:
    return day is not None and (day if leak.rules.periodic.unrepaired_in == "due" else leak.known_on) in period


def counts(records: Records, leaks: list[Leak], period: Period) -> Counts:
    late = {leak.component for leak in leaks if _counts_in(period, leak, _late_on(records, leak))}
    delayed = [leak for leak in leaks if _counts_in(period, leak, _delayed_on(records, leak))]
    delayed = [leak for leak in delayed if leak.component not in late]
    return Counts(
        found=len({leak.component for leak in leaks if leak.known_on in period}),
        delayed=len({leak.component for leak in delayed}),
        late=len(late),
        nonrepairable=len({leak.component for leak in delayed if any(one.waits_for_shutdown for one in leak.granted)}),
    )


def reported_as(records: Records, leak: Leak) -> str:
    """Its type in the report, or "" if it has none, or was on a stream outside the programme."""
    type_ = leak.standard.equipment.counts_as
    return (
        type_ if type_ and records.once(Plant).stream_values("in_programme", leak.found, True)[leak.state_found] else ""
    )


def by_type(records: Records, leaks: list[Leak]) -> dict[str, list[Leak]]:
    found = defaultdict(list)
    for leak in leaks:
        found[reported_as(records, leak)].append(leak)
    return found


def months(records: Records, unit: str, leaks: list[Leak], period: Period) -> list[Month]:
    """A row for each type that the unit's packs of that month report on, even if it is all zeros."""
    book, of_type, rows = records.once(Plant).rules, by_type(records, leaks), []
    for month in period.split("monthly"):
        asked = [name for day in (month.first, month.last) for name in book.at(day, unit).periodic.types]
        # A leak keeps the pack under which it was found, so its type can outlast that pack.
        for type_ in dict.fromkeys([*asked, *filter(None, of_type)]):
            own = vars(counts(records, of_type.get(type_, []), month))
            if type_ in asked or any(own.values()):
                rows.append(Month(unit=unit or None, month=f"{month.first:%Y-%m}", type=type_, **own))
    return rows


def delays(records: Records, unit: str, leaks: list[Leak], period: Period) -> list[Delayed]:
    """Every decision about a leak that was open in the period, of any type."""
    return [
        Delayed(
            unit=unit or None,
            tag=leak.tag,
            type=records.states["type"][leak.state_found],
            found=leak.found,
            finish_by=leak.finish_by,
            delay_decided=allowance.delay.decided,
            delay_ground=allowance.rule.ground if allowance.rule else allowance.delay.ground,
            delay_reason=allowance.delay.reason,
            delay_approver=allowance.delay.approver,
            delay_until=allowance.delay.until,
            delay_ends=allowance.until if allowance in leak.granted else None,
            closed=leak.closed,
        )
        for leak in leaks
        if leak.found <= period.last and (leak.closed or date.max) >= period.first
        for allowance in leak.allowances
    ]
