"""The looks and sensor checks that are owed now. They come from the same periods as the ledger's."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np

from fieldkit.model.clock import day_number, day_of_number
from fieldkit.programme.duties import recurring_names
from fieldkit.programme.duty import OPEN, WITHOUT_ANALYZER
from fieldkit.programme.plant import Plant
from fieldkit.programme.recurring import recurring
from fieldkit.store.records import Records


class Owed(NamedTuple):
    due: date  # of the period under way
    missed: int  # the periods missed since its last check


def _names(records: Records) -> list[str]:
    return [name for name in recurring_names(records) if name in WITHOUT_ANALYZER]


def checks_of(records: Records) -> dict[int, list[str]]:
    """The duties of each component that has any, whether or not it owes them today."""
    found, in_service = defaultdict(list), records.once(Plant).in_programme(records.today)
    for name in _names(records):
        for component in np.flatnonzero((records.once(recurring, name).current >= 0) & in_service).tolist():
            found[component].append(name)
    return dict(found)


def owed_now(records: Records) -> dict[int, dict[str, Owed]]:
    """By component and duty: those whose period has begun, and is still to be met."""
    found: dict[int, dict[str, Owed]] = defaultdict(dict)
    in_service = records.once(Plant).in_programme(records.today)
    for name in _names(records):
        table = records.once(recurring, name).table
        waiting = table["outstanding"] & (table["opens"] <= day_number(records.today)) & in_service[table["component"]]
        missed = np.bincount(table["component"][waiting & (table["state"] != OPEN)], minlength=len(in_service))
        rows = np.flatnonzero(waiting & (table["state"] == OPEN))
        for component, due in zip(table["component"][rows].tolist(), table["due"][rows].tolist(), strict=True):
            found[component][name] = Owed(day_of_number(due), missed.item(component))
    return dict(found)
