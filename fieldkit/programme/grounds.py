"""Whether a delay has a ground that its pack allows, and the day on which that ground ends it."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from fieldkit.i18n import N_, show
from fieldkit.i18n import worded as _  # cached, since a long list words a reason for each row
from fieldkit.model.clock import DAY
from fieldkit.model.fields import DELAY_GROUNDS
from fieldkit.model.ldar_kinds import DOWNTIME, Repair
from fieldkit.model.periods import months_after
from fieldkit.programme.plant import Plant
from fieldkit.programme.rules import GroundRule, Rules
from fieldkit.programme.standards import selects
from fieldkit.programme.stops import unbroken
from fieldkit.store.records import Records

FAULTS = {
    "none": N_("it has none of the grounds that the rules allow"),
    "not-open": N_("its ground is not open to this equipment"),
    "in-service": N_("its ground is isolation, and the component is not on record as out of service"),
}
_DENIAL = r"\b(no|not|non|senza|without|avoid|avoids|avoiding)\b"


@dataclass(frozen=True, kw_only=True)
class Delay:
    until: date
    reason: str
    ground: str | None
    approver: str | None
    decided: date | None  # None where a sheet did not say, and it is taken as timely
    entered: date
    clock: int  # of the batch that entered it
    repair: Repair


class Shutdown(NamedTuple):
    first: date
    last: date
    restart: date


class Restart(NamedTuple):
    day: date
    days: int | None  # allowed for the re-check. None sets no date


class Allowance(NamedTuple):
    """What a delay is worth under the rules."""

    delay: Delay
    until: date
    rule: GroundRule | None = None  # None under a pack that lists no grounds, or with a fault
    fault: str = ""
    shutdown: Shutdown | None = None  # that ends it
    returned: date | None = None  # the return to service that ends it

    @property
    def waits_for_shutdown(self) -> bool:
        return bool(self.rule and self.rule.shutdowns)

    @property
    def restart(self) -> Restart | None:
        return Restart(self.returned, self.rule.restart_days) if self.rule and self.returned else None

    @property
    def text(self) -> str:
        text = _("delayed until {day}: {reason}").format(day=show(self.until), reason=self.delay.reason)
        if self.fault:
            return _("{delay}; this moves no date, since {why}").format(delay=text, why=_(FAULTS[self.fault]))
        if not self.rule:
            return text
        ground = _("ground: {ground}").format(ground=_(DELAY_GROUNDS[self.rule.ground]))
        return f"{text} ({ground}, {self.rule.source})"


def _named_in(reason: str, pack: Rules) -> str | None:
    """The ground that a reason names, for a delay that gives none. A reason that denies anything names none."""
    text = reason.casefold()
    named = (rule.ground for rule in pack.grounds for word in rule.words if re.search(rf"\b{re.escape(word)}", text))
    return None if re.search(_DENIAL, text) else next(named, None)


class Grounds:
    def __init__(self, records: Records) -> None:
        self._records, self._plant = records, records.once(Plant)

    @cached_property
    def shutdowns(self) -> dict[str, list[Shutdown]]:
        """By unit, in order. A stop of under 24 hours is none, unless its row says that it is."""
        clock, spans, said = self._records.clock, defaultdict(list), defaultdict[str, list[float]](list)
        for row in self._records.all(DOWNTIME):
            if row.shutdown is not False and row.start < self._records.cutoff:
                spans[row.unit].append((clock.boundary(row.start), clock.boundary(row.end)))
                said[row.unit] += [clock.boundary(row.start)] if row.shutdown else []
        found = defaultdict(list)
        for unit, own in spans.items():
            for start, end in unbroken(own):
                is_long = clock.local(end) - clock.local(start) >= DAY  # by the wall clock, so a date's day is a day
                if is_long or any(start <= time < end for time in said[unit]):
                    found[unit].append(Shutdown(clock.day(start), clock.day(end - 1), clock.day(end)))
        return dict(found)

    def open_to(self, pack: Rules, state: int, day: date) -> list[GroundRule]:
        traits = self._plant.traits(state, day)
        return [rule for rule in pack.grounds if selects(pack, rule, traits)]

    def restart_after(self, pack: Rules, state: int, finished: date) -> Restart | None:
        """For work that finished during a shutdown, under a pack that lets this equipment wait for one."""
        own = self.shutdowns.get(self._records.states["unit"][state], ()) if pack.grounds else ()
        for shutdown in (shutdown for shutdown in own if shutdown.first <= finished <= shutdown.last):
            for rule in (rule for rule in self.open_to(pack, state, finished) if rule.shutdowns):
                return Restart(shutdown.restart, rule.restart_days)
        return None

    def _rule(self, ground: str | None, pack: Rules, state: int, arose: date, decided: date) -> GroundRule | None:
        """The ground must be open on the day decided too, since a rule that forbids it may have begun by then."""
        then = self._records.states.of(self._records.states.component.item(state), decided)
        later = self._plant.standard(then, decided).rules
        if later.grounds and ground not in [rule.ground for rule in self.open_to(later, then, decided)]:
            return None
        return next((rule for rule in self.open_to(pack, state, arose) if rule.ground == ground), None)

    def _last_shutdown(self, rule: GroundRule, unit: str, since: date) -> Shutdown | None:
        ahead = [shutdown for shutdown in self.shutdowns.get(unit, ()) if shutdown.last >= since]
        place = rule.shutdowns - 1
        if 0 < place < len(ahead) and ahead[place].first < months_after(ahead[place - 1].last, rule.close_months):
            place += 1
        return ahead[place] if place < len(ahead) else None

    def _return_to_service(self, component: int, decided: date, needed_by: date) -> date | None:
        """From the outage that covers the decision, or that begins by the day on which the repair was due."""
        clock = self._records.clock
        for left, returned in self._plant.outages.get(component, ()):
            if returned > clock.start(decided) and left < clock.start(max(decided, needed_by) + DAY):
                return date.max if returned == math.inf else clock.day(returned)
        return None

    def allow(
        self, delay: Delay, pack: Rules, state: int, *, arose: date, needed_by: date, earlier: list[Allowance]
    ) -> Allowance:
        """`arose` is the day of the leak or the release. `earlier` are the delays that it has had already."""
        if not pack.grounds:
            return Allowance(delay, delay.until)
        ground, states = delay.ground or _named_in(delay.reason, pack), self._records.states
        until, decided, shutdown, returned = delay.until, delay.decided or arose, None, None
        if (rule := self._rule(ground, pack, state, arose, decided)) is None:
            return Allowance(delay, delay.until, fault="not-open" if ground else "none")
        if rule.months:
            until = min(until, months_after(arose, rule.months))
        if rule.while_isolated:
            if not (returned := self._return_to_service(states.component.item(state), decided, needed_by)):
                return Allowance(delay, delay.until, fault="in-service")
            until, returned = min(until, returned), returned if returned <= until else None
        if rule.shutdowns:
            # Deciding again does not pass over a shutdown, so they count from the first decision to wait for one.
            since = next((one.delay.decided or arose for one in earlier if one.waits_for_shutdown), decided)
            # One that ends on the day of the leak is over: the leak was found in starting up.
            shutdown = self._last_shutdown(rule, states["unit"][state], max(since, arose + DAY))
            # The day given is when the repair was expected. A shutdown that has begun by then may run its course.
            if shutdown and shutdown.first <= until:
                until = shutdown.last
            else:
                shutdown = None
        return Allowance(delay, until, rule, shutdown=shutdown, returned=returned)

    def outlasts_plan(self, allowance: Allowance, unit: str, decided: date) -> bool:
        """Whether a delay for a shutdown ends well after any that is logged or planned."""
        rule = allowance.rule
        if not rule or not rule.shutdowns or allowance.shutdown:
            return False
        planned = self._plant.unit(unit, self._records.today).next_shutdown
        starts = [date.fromisoformat(planned)] if planned else []
        starts += [shutdown.first for shutdown in self.shutdowns.get(unit, ()) if shutdown.first > allowance.until]
        return not any(decided <= day >= allowance.until - timedelta(rule.shutdown_days) for day in starts)
