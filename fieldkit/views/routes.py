"""The routes, and how far each has got."""

import json
from datetime import date
from typing import NamedTuple

import numpy as np

from fieldkit.display.listing import Line, Listing
from fieldkit.model.clock import day_number
from fieldkit.model.kinds import ROUTES, Route
from fieldkit.model.ldar_kinds import READINGS
from fieldkit.programme.visual_due import owed_now
from fieldkit.store.records import Records


class RouteProgress(NamedTuple):
    route: Route
    components: int
    done: int

    @property
    def is_finished(self) -> bool:
        return self.done == self.components


def route_progress(records: Records, visual: bool | None = None) -> list[RouteProgress]:
    """Unfinished ones first, then the newest. A visual route's stop is done for as long as it owes nothing."""
    stored = [route for route in records.all(ROUTES) if visual in (None, bool(route.visual))]
    if not stored:
        return []
    readings = records.facts(READINGS, ["route"])
    readings = readings.take(readings["route"] != 0)
    names, entities, found = readings.coded("route"), records.register["entity"], []
    is_removed = records.register.days("removed", 10**6) <= day_number(records.today)
    removed = set(entities.take(np.flatnonzero(is_removed)).text())
    for route in stored:
        stops, read = (
            set(json.loads(route.stops)),
            set(entities.take(readings["component"][names.isin(route.route)]).text()),
        )
        if route.visual:
            read = stops - removed - set(entities.take(np.array(list(records.once(owed_now)), int)).text())
        # A round passes over a component that has been removed, so the route must not wait for it.
        found.append(RouteProgress(route, components=len(stops - (removed - read)), done=len(read & stops)))
    found.sort(key=lambda item: (item.is_finished, -date.fromisoformat(item.route.made).toordinal(), item.route.route))
    return found


def route_listing(routes: list[RouteProgress]) -> Listing:
    rows = [
        Line(
            route,
            {
                "route": route.route,
                "technician": route.technician,
                "campaign": route.campaign,
                "made": date.fromisoformat(route.made),
                "components": components,
                "done": done,
                "progress": f"{done}/{components}",
                "visual": route.visual,
            },
        )
        for route, components, done in routes
    ]
    return Listing(["route", "progress", "technician", "campaign", "made"], rows)


def routes(records: Records) -> Listing:
    return route_listing(route_progress(records))
