"""The order in which components are walked, and a route by its name."""

import re

import numpy as np

from fieldkit.errors import one_of
from fieldkit.model.columns import Array, Coded
from fieldkit.model.kinds import ROUTES, Route
from fieldkit.store.records import Records


def _natural(column: Coded) -> Array:
    """A sort key by which V-2 comes before V-10."""
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(12), word) for word in column.words]
    return np.argsort(np.argsort(np.array(padded, object), kind="stable"))[column.codes]


def walking_order(records: Records, chosen: Array) -> Array:
    register = records.register
    unit, area, tag = (_natural(Coded.of(register[name].take(chosen).text())) for name in ("unit", "area", "tag"))
    return chosen[np.lexsort((tag, area, register.numbers("sequence")[chosen], unit))]


def route_named(records: Records, name: str) -> Route:
    routes = {route.route: route for route in records.all(ROUTES)}
    return routes[one_of(name, routes)]
