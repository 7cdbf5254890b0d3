"""The visual checks that are owed, and the sheet for a round of them."""

import json

import numpy as np

from fieldkit.display.listing import Listing
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import Component
from fieldkit.programme.visual_due import checks_of, owed_now
from fieldkit.programme.walking import route_named, walking_order
from fieldkit.store.records import Records


def on_the_round(records: Records, route: str | None = None, unit: str | None = None) -> Array:
    """In walking order: a route's components, or else all that have visual duties."""
    if route:
        stops = records.census.not_removed(json.loads(route_named(records, route).stops), records.today)
        chosen = records.register.position(np.array(stops, np.int64))
    else:
        chosen = walking_order(records, np.array(sorted(records.once(checks_of)), np.int64))
    return chosen[records.register.in_unit(unit)[chosen]]


def stops(records: Records, route: str | None, unit: str | None) -> list[tuple[int, Component]]:
    chosen = on_the_round(records, route, unit)
    return list(zip(chosen.tolist(), records.register.components(chosen), strict=True))


def visual_due(records: Records, route: str | None = None, unit: str | None = None) -> Listing:
    owed = records.once(owed_now)
    rows = [
        {"tag": one.tag, "unit": one.unit, "type": one.type, "duty": duty, "due": due, "missed": missed}
        | {"location": one.location}
        for place, one in stops(records, route, unit)
        for duty, (due, missed) in owed.get(place, {}).items()
    ]
    return Listing(["tag", "unit", "type", "duty", "due", "missed", "location"], rows)
