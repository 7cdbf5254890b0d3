"""Routes: components in walking order, for someone to read."""

import json
from collections.abc import Collection
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.emissions.ledger import ledger
from fieldkit.emissions.totals import steps_to_narrow
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import N_
from fieldkit.model.clock import day_number
from fieldkit.model.kinds import ROUTES, Route
from fieldkit.model.periods import Period
from fieldkit.programme.due import next_due
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.quality import Instruments, to_read_again
from fieldkit.programme.surveys import method21_coverage
from fieldkit.programme.visual_due import checks_of
from fieldkit.programme.walking import route_named, walking_order
from fieldkit.store.changes import Draft, save
from fieldkit.store.records import Records
from fieldkit.store.site import Site

SOURCES = {
    "all": N_("every component"),
    "due": N_("what is due"),
    "rechecks": N_("pending re-checks"),
    "coverage": N_("the year's Method 21 coverage"),
    "drift": N_("readings to repeat after drift"),
    "narrow": N_("what would narrow the emissions' range"),
    "visual": N_("weekly looks and sensor checks"),
}


def _to_narrow(records: Records, year: int, unit: str, step: int) -> list[int]:
    """Those of one step that are still in the plant. An untagged component cannot be a stop."""
    steps = steps_to_narrow(ledger(records, Period.of(year)), unit or None)
    if not 1 <= step <= len(steps):
        message = _("Steps that would narrow the range of {year}: {count}. `fieldkit emissions` lists them.")
        raise FieldkitError(message.format(year=year, count=len(steps)))
    present = np.flatnonzero(records.register.present(records.today))
    if not len(stops := np.intersect1d(steps[step - 1].components, present)):
        raise FieldkitError(_("That step's components are all untagged or removed. Choose another with --step."))
    return stops.tolist()


def _source(records: Records, source: str, day: date | None, unit: str, step: int) -> list[int]:
    if source == "narrow":
        return _to_narrow(records, (day or records.today).year, unit, step)
    if source == "due":
        found = records.once(next_due)
        # With no date: all that is overdue, and all that falls due at the next deadline.
        limit = day_number(day) if day else max(found.day[found.day >= day_number(records.today)].min(initial=10**6), 0)
        return found.component[found.day <= limit].tolist()
    if source == "visual":
        return list(checks_of(records))
    if source == "rechecks":
        return [leak.component for leak in records.once(schedule).leaks if leak.state == "awaiting-recheck"]
    if source == "coverage":
        units = method21_coverage(records, (day or records.today).year)
        return [component for covered in units for component in covered.to_read]
    if source == "drift":
        day = day or records.today
        drifts = [test for test in Instruments(records, day).tests if test.test == "drift" and test.day == day]
        return [component for drift in drifts for component in to_read_again(records, drift)[0]]
    return np.flatnonzero(records.once(Plant).in_programme(records.today)).tolist()


def _unused_name(stem: str, taken: Collection[str]) -> str:
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem}-{number}"
    return name


def make_route(
    site: Site,
    name: str = "",
    *,
    source: str = "all",
    unit: str = "",
    area: str = "",
    day: date | None = None,
    technician: str = "",
    campaign: str = "",
    step: int = 1,
) -> tuple[str, int]:
    """Save a route. Returns its name and its number of stops. `step` is the rank of one that would narrow a range."""
    with site.transaction(), site.records() as records:
        chosen = np.unique(np.array(_source(records, one_of(source, SOURCES), day, unit, step), int))
        for field, word in (("unit", unit), ("area", area)):
            if word:
                chosen = chosen[records.register[field].isin(word)[chosen]]
        if not len(chosen):
            raise FieldkitError(_("No component fits, so there is no route to make. Check the unit and the area."))
        taken, today = {route.route for route in records.all(ROUTES)}, records.today.isoformat()
        if name in taken:
            raise FieldkitError(_('There is a route "{name}" already. Choose another name.').format(name=name))
        if not name:
            name = _unused_name("-".join(filter(None, (unit, area, "" if source == "all" else source, today))), taken)
        stops = json.dumps(records.register["entity"].take(walking_order(records, chosen)).text().tolist())
        route = Route(route=name, technician=technician, campaign=campaign, made=today, stops=stops)
        save(site, ROUTES, route.changed(visual=True) if source == "visual" else route)
    return name, len(chosen)


def assign_route(site: Site, name: str, technician: str) -> None:
    with site.transaction(), site.records() as records:
        draft = Draft(site)
        draft.put(ROUTES, [{"route": route_named(records, name).route, "technician": technician}])
        draft.save()
