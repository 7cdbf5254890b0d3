"""Routes: components in walking order, for someone to read."""

import json
import re
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import N_
from fieldkit.model.clock import day_number
from fieldkit.model.columns import Array, Coded, Row
from fieldkit.model.kinds import ROUTES
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.programme.due import next_due
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import Plant
from fieldkit.programme.quality import Instruments, to_read_again
from fieldkit.programme.surveys import method21_coverage
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Site

SOURCES = {
    "all": N_("every component"),
    "due": N_("what is due"),
    "rechecks": N_("pending re-checks"),
    "coverage": N_("the year's Method 21 coverage"),
    "drift": N_("readings to repeat after drift"),
}


def _natural(column: Coded) -> Array:
    """V-2 comes before V-10."""
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(12), word) for word in column.words]
    return np.argsort(np.argsort(np.array(padded, object), kind="stable"))[column.codes]


def walking_order(records: Records, chosen: Array) -> Array:
    register = records.register
    unit, area, tag = (_natural(Coded.of(register[name].take(chosen).text())) for name in ("unit", "area", "tag"))
    return chosen[np.lexsort((tag, area, register.numbers("sequence")[chosen], unit))]


def _source(records: Records, source: str, day: date | None) -> list[int]:
    if source == "due":
        found = records.once(next_due)
        # With no date: all that falls due at the next deadline, and all that is past it.
        limit = day_number(day) if day else max(found.day[found.day >= day_number(records.today)].min(initial=10**6), 0)
        return found.component[found.day <= limit].tolist()
    if source == "rechecks":
        return [leak.component for leak in records.once(schedule).leaks if leak.state == "awaiting-recheck"]
    if source == "coverage":
        return [c for unit in method21_coverage(records, (day or records.today).year) for c in unit.to_read]
    if source == "drift":
        tests = Instruments(records, day or records.today).tests
        return [
            c
            for t in tests
            if t.test == "drift" and t.day == (day or records.today)
            for c in to_read_again(records, t)[0]
        ]
    return np.flatnonzero(records.once(Plant).in_programme(records.today)).tolist()


def make_route(
    site: Site, name: str = "", source: str = "all", unit: str = "", area: str = "", day: date | None = None,
    technician: str = "", campaign: str = "",
) -> tuple[str, int]:  # fmt: skip
    """Returns its name and its length."""
    with site.transaction(), site.records() as records:
        chosen, register = np.unique(np.array(_source(records, one_of(source, SOURCES), day), int)), records.register
        for field, word in (("unit", unit), ("area", area)):
            chosen = chosen[register[field].isin(word)[chosen]] if word else chosen
        if not len(chosen):
            raise FieldkitError(_("No component fits, so there is no route to make. Check the unit and the area."))
        taken = {row["route"] for row in records.rows(ROUTES)}
        if name in taken:
            raise FieldkitError(_('There is a route "{name}" already. Choose another name.').format(name=name))
        stem = "-".join(filter(None, (unit, area, source * (source != "all"), records.today.isoformat())))
        name = name or next(n for n in (stem, *(f"{stem}-{i}" for i in range(2, len(taken) + 3))) if n not in taken)
        stops = json.dumps(register["entity"].take(walking_order(records, chosen)).text().tolist())
        draft = Draft(site)
        draft.put(
            ROUTES,
            [
                {
                    "route": name,
                    "technician": technician,
                    "campaign": campaign,
                    "made": records.today.isoformat(),
                    "stops": stops,
                }
            ],
        )
        draft.save()
    return name, len(chosen)


def assign_route(site: Site, name: str, technician: str) -> None:
    with site.transaction(), site.records() as records:
        draft = Draft(site)
        draft.put(
            ROUTES, [{"route": one_of(name, [row["route"] for row in records.rows(ROUTES)]), "technician": technician}]
        )
        draft.save()


def routes(records: Records) -> Listing:
    """Unfinished ones first."""
    rows, stored = list[Row](), records.rows(ROUTES)
    readings = records.facts(READINGS, ["route"], end=np.inf if stored else -np.inf)
    readings = readings.take(readings["route"] != 0)
    names, entities = readings.coded("route"), records.register["entity"]
    for row in stored:
        stops = json.loads(row["stops"])
        done = len(set(entities.take(readings["component"][names.isin(row["route"])]).text()) & set(stops))
        rows.append(
            {name: row[name] for name in ("route", "technician", "campaign")}
            | {
                "made": date.fromisoformat(row["made"]),
                "components": len(stops),
                "done": done,
                "progress": f"{done}/{len(stops)}",
            }
        )
    rows.sort(key=lambda row: (row["done"] == row["components"], -row["made"].toordinal(), row["route"]))
    return Listing(["route", "progress", "technician", "campaign", "made"], rows)
