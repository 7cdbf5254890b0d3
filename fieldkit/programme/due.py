"""Each component's next monitoring: the first of its duties in the ledger that a reading would answer."""

from dataclasses import dataclass

import numpy as np

from fieldkit.i18n import show
from fieldkit.i18n import worded as _  # cached, since a long list words a reason for each row
from fieldkit.model.clock import day_of_number
from fieldkit.model.columns import Array, Coded, distinct, ends, starts
from fieldkit.model.fields import SKIPS
from fieldkit.model.timeline import ALWAYS
from fieldkit.programme.duties import Duties, duties, duty_name, recurring_names
from fieldkit.programme.duty import IMAGING, OPEN, RECHECK, ROUTINE, WITHOUT_ANALYZER
from fieldkit.programme.plant import Plant
from fieldkit.programme.recurring import recurring
from fieldkit.programme.spells import Regime
from fieldkit.programme.visits import Visits, attempts
from fieldkit.store.records import Records


@dataclass
class Due:
    """By column, for the components that have a duty and are in service."""

    component: Array
    day: Array  # days since 1970
    late: Array
    frequency: Coded
    reason: Coded


def _first_outstanding(records: Records, ledger: Duties) -> Array:
    """A row of the ledger for each component. On one day, a duty that an event called for goes before the routine."""
    in_service = np.append(records.once(Plant).in_programme(records.today), False)  # the last is for -1
    wanted = ledger.outstanding & in_service[ledger.component]
    if set(recurring_names(records)) & set(WITHOUT_ANALYZER):
        wanted &= ~ledger.named(*WITHOUT_ANALYZER)
    repairs = np.flatnonzero(wanted & ledger.is_repair)
    wanted[repairs] = [duty_name(ledger.grounds[place]) == RECHECK for place in ledger.ground[repairs].tolist()]
    rows = np.flatnonzero(wanted)
    rows = rows[np.lexsort((rows < ledger.recurring_count, ledger.due[rows], ledger.component[rows]))]
    return rows[starts(ledger.component[rows])]


def _last_visits(records: Records, components: Array, current: Array, regimes: list[Regime]) -> Array:
    visits = records.once(Visits)
    last = visits.read.latest(components)
    by_camera = np.array([*(regime.duty == IMAGING for regime in regimes), False])[current]
    if by_camera.any():
        last[by_camera] = visits.imaged.latest(components[by_camera])
    return last


def _failed_attempts(records: Records, components: Array, last_visits: Array) -> dict[int, str]:
    """The latest visit in vain since the last reading, by the component's place among those given."""
    tried = records.once(attempts)
    if not len(tried):
        return {}
    place = np.full(len(records.register), -1)
    place[components] = np.arange(len(components))
    tried = tried.take(place[tried["component"]] >= 0)
    tried = tried.take(records.clock.days(tried["time"]) > last_visits[place[tried["component"]]])
    tried = tried.take(np.lexsort((tried.coded("reason").text().astype(str), tried["time"], tried["component"])))
    found = {}
    for attempt in tried.take(ends(tried["component"])).records():
        excuse = _(SKIPS[attempt.reason]) if attempt.reason in SKIPS else attempt.reason
        day = show(records.clock.day(attempt.time))
        found[int(place[attempt.component])] = _("tried {day}: {reason}").format(day=day, reason=excuse)
    return found


def next_due(records: Records) -> Due:
    ledger, routine = records.once(duties), records.once(recurring, ROUTINE)
    rows = _first_outstanding(records, ledger)
    components = ledger.component[rows]
    current = routine.current[components]
    last_visits = _last_visits(records, components, current, routine.regimes)
    # The routine duties and their regimes come first in the ledger. One that was missed is told by today's regime.
    ground = np.where(rows < len(routine.table["due"]), current, ledger.ground[rows])
    case, cases = distinct(ground, last_visits)
    reasons = []
    for place, last in cases:
        why = ledger.grounds[place]
        reasons.append(f"{why.reason} ({why.clause})")
        if isinstance(why, Regime):
            history = _("never read") if last == ALWAYS else _("last read {day}").format(day=show(day_of_number(last)))
            reasons[-1] += f"; {history}"
    for place, attempt in _failed_attempts(records, components, last_visits).items():
        reasons.append(f"{reasons[case[place]]}; {attempt}")
        case[place] = len(reasons) - 1
    return Due(
        component=components,
        day=ledger.due[rows],
        late=ledger.state[rows] != OPEN,
        frequency=Coded(current + 1, ["", *(regime.frequency for regime in routine.regimes)]),
        reason=Coded(case, reasons),
    )
