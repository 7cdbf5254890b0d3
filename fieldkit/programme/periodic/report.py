"""The whole periodic report, with what its reader must know before relying on it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from gettext import gettext as _

import numpy as np

from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import N_, show
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import UNTAGGED
from fieldkit.model.periods import Period
from fieldkit.programme.duties import duties
from fieldkit.programme.grounds import Grounds
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.programme.periodic import monitoring, repairs
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import Rules
from fieldkit.programme.start import programme_start
from fieldkit.store.records import Records

_TAGS_NAMED = 8
_UNREPAIRED_IN = {
    "due": N_(
        "A repair that was not made in time counts in the month that holds its last day: on delay, or else late."
    ),
    "found": N_(
        "A repair that was not made in time counts in the month of its leak, if its last day is in the period."
    ),
}


@dataclass(frozen=True, kw_only=True)
class ReportedUnit:
    unit: str | None
    rules: str
    clause: str
    form: str


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """How many there are at the period's end, and what has changed since the day before it."""

    unit: str | None
    type: str
    count: int
    added: int
    removed: int


@dataclass(frozen=True, kw_only=True)
class UnitShutdown:
    unit: str | None
    first: date
    last: date


@dataclass(kw_only=True)
class Periodic:
    operator: str | None
    site: str
    address: str | None
    first: date
    last: date
    due: date
    units: list[ReportedUnit] = field(default_factory=list)
    equipment: list[Equipment] = field(default_factory=list)
    months: list[repairs.Month] = field(default_factory=list)
    delays: list[repairs.Delayed] = field(default_factory=list)
    shutdowns: list[UnitShutdown] = field(default_factory=list)
    # Only for the form "periods".
    periods: list[monitoring.MonitoringPeriod] = field(default_factory=list)
    tests: list[monitoring.LimitTest] = field(default_factory=list)
    releases: list[monitoring.Release] = field(default_factory=list)
    starts: list[monitoring.Start] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def last_half_year(today: date) -> Period:
    return Period.around(today, "semiannual", -1)


def _held(records: Records, unit: str, period: Period) -> list[Rules]:
    """The unit's packs in the period, in order."""
    book = records.once(Plant).rules
    days = [period.first, *(day for day in book.changes_of(unit) if day in period and day <= records.today)]
    return [book.at(day, unit) for day in days]


def _packs(records: Records, unit: str, period: Period) -> list[Rules]:
    return [pack for pack in _held(records, unit, period) if pack.periodic.form]


def _census(records: Records, day: date) -> tuple[Array, Array]:
    """For each component, the type under which it is reported on the day or "", and its unit's code."""
    plant, states = records.once(Plant), records.states.on(day)
    types = plant.of_states(day, lambda standard: standard.equipment.counts_as)[states]
    return np.where(records.register.present(day) & plant.covered(day), types, ""), records.states["unit"].codes[states]


def _equipment(records: Records, unit: str, pack: Rules, period: Period) -> Iterator[Equipment]:
    code = records.states["unit"].words.index(unit)
    censuses = [records.once(_census, day) for day in (period.first - DAY, min(period.last, records.today))]
    for type_ in pack.periodic.types:
        before, after = ((types == type_) & (units == code) for types, units in censuses)
        changes = {"added": int((after & ~before).sum()), "removed": int((before & ~after).sum())}
        yield Equipment(unit=unit or None, type=type_, count=int(after.sum()), **changes)


def _add_unit(result: Periodic, records: Records, unit: str, packs: list[Rules], leaks: list[Leak]) -> None:
    period, pack = Period(result.first, result.last), packs[-1]
    named = {one.name: one.periodic for one in packs}
    result.units += [ReportedUnit(unit=unit or None, rules=n, clause=r.source, form=r.form) for n, r in named.items()]
    result.equipment += _equipment(records, unit, pack, period)
    if period.first <= records.today:
        result.months += repairs.months(records, unit, leaks, Period(period.first, min(period.last, records.today)))
    result.delays += repairs.delays(records, unit, leaks, period)
    for shutdown in records.once(Grounds).shutdowns.get(unit, ()):
        if shutdown.first <= min(period.last, records.today) and shutdown.last >= period.first:
            result.shutdowns.append(UnitShutdown(unit=unit or None, first=shutdown.first, last=shutdown.last))
    if any(one.periodic.form == "periods" for one in packs):
        result.periods += monitoring.periods(records, unit, leaks, period)
        result.tests += monitoring.tests(records, unit, period)
        result.releases += monitoring.releases(records, unit, period)
        result.starts += monitoring.starts(records, unit, period)


def _told(message: str, names: list[str]) -> list[str]:
    names = sorted(set(names))
    some = ", ".join([*names[:_TAGS_NAMED], "…"] if len(names) > _TAGS_NAMED else names)
    return [message.format(count=show(len(names)), names=some)] if names else []


def _of_the_period(records: Records, period: Period) -> Iterator[str]:
    if period.last > records.last_whole_day:
        yield _("The period has not ended. These are its figures at {day}.").format(day=show(records.today))
    if period.first.day != 1 or (period.last + DAY).day != 1:
        yield _("The period does not begin and end with a month, so a month at its edge is counted only in part.")
    start = records.once(programme_start)
    if start is None or start > period.last:
        yield _("No monitoring is recorded up to the end of this period, so its zeros show nothing.")
    elif start > period.first:
        yield _("Monitoring is owed from {day}, the programme's start.").format(day=show(start))


def _of_what_is_left_out(records: Records, units: list[str], leaks: list[Leak], period: Period) -> Iterator[str]:
    ledger, plant = records.once(duties), records.once(Plant)
    if missed := int((ledger.chosen(period) & ledger.unit.isin(*units) & ledger.not_met & ~ledger.is_repair).sum()):
        message = _("Monitoring duties not met in this period: {count}. Leaks may have gone unfound.")
        yield message.format(count=show(missed))
    others = [leak.tag for leak in leaks if leak.known_on in period and not repairs.reported_as(records, leak)]
    yield from _told(
        _("Leaks that the report does not count, by their equipment, stream or pack: {count} ({names})."), others
    )
    untagged = [row for row in records.all(UNTAGGED) if records.clock.day(row.time) in period and plant.may_leak(row)]
    places = [row.location for row in untagged if (row.unit or "") in units or not row.unit]
    yield from _told(_("Leaks found with no tag, which count only once registered: {count} ({names})."), places)


def _of_the_fields(result: Periodic, needs_address: bool) -> Iterator[str]:
    refused = [row.tag for row in result.delays if row.delay_ends is None]
    yield from _told(_("Delays that moved no date, for want of a ground or of time: {count} ({names})."), refused)
    if needs_address and not (result.address and result.operator):
        yield _("The report asks for the company and its address. Give them as the settings operator and address.")
    if result.releases:
        yield _("A release's minutes, pounds, cause and action are only what its note says.")
    if any(unit.form == "periods" for unit in result.units):
        yield _("Not recorded here: tests of closed vents, their bypasses, batch pressure tests and changes of method.")


def periodic(records: Records, period: Period, unit: str | None = None) -> Periodic:
    """`records` should stand at the period's end."""
    states, settings, leaks = records.states, records.settings, defaultdict(list)
    enrolled = records.register.present(date.min, period.last)[states.component]
    names = sorted(set(states["unit"].take(enrolled).text()))
    packs = {
        name: _packs(records, name, period) for name in ([one_of(unit, [*filter(None, names)])] if unit else names)
    }
    units = [name for name, own in packs.items() if own]
    if not units:
        raise FieldkitError(
            _(
                "No unit here had components under a pack with a periodic report in that period. The US packs have"
                " one. `fieldkit rules` shows those in force, and says if one was stored before it had a report."
            )
        )
    result = Periodic(
        operator=settings.operator or None,
        site=settings.name,
        address=settings.address or None,
        first=period.first,
        last=period.last,
        due=period.last + timedelta(settings.periodic_days),
    )
    for leak in records.once(schedule).leaks:
        leaks[states["unit"][leak.state_found]].append(leak)
    for name in units:
        _add_unit(result, records, name, packs[name], leaks[name])
    without = [name or "—" for name in names if name in packs and name not in units]
    result.notes += _of_the_period(records, period)
    result.notes += sorted({_(_UNREPAIRED_IN[pack.periodic.unrepaired_in]) for own in packs.values() for pack in own})
    result.notes += _told(_("Units whose rules have no periodic report: {count} ({names})."), without)
    in_part = [name or "—" for name in units if not all(pack.periodic.form for pack in _held(records, name, period))]
    message = _("Units that had such rules for only part of the period, which alone is reported: {count} ({names}).")
    result.notes += _told(message, in_part)
    result.notes += _of_what_is_left_out(records, units, [leak for name in units for leak in leaks[name]], period)
    result.notes += _of_the_fields(result, any(pack.periodic.needs_address for own in packs.values() for pack in own))
    return result
