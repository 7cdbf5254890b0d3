"""Findings about records that cannot all be true, where tonnes or a leak depend on which is."""

from collections import defaultdict
from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.model.columns import Array, Table, concat, take
from fieldkit.model.ldar_kinds import OGI, READINGS, UNTAGGED
from fieldkit.programme.contradictions import before_enrolment, stopped_until, untagged_stopped_until
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import READING_FIELDS, has_result

_KEPT = ("id", "component", "time")


def _cases(scope: Scope, found: Table) -> Iterator[Case]:
    for number, component, time in zip(*(found[name].tolist() for name in _KEPT), strict=True):
        if scope.covers(day := scope.records.clock.day(time), component):
            yield Case(scope.unit_of(component, day), scope.tags([component]), day, (number,))


def _chosen(columns: Table, rows: Array) -> Table:
    return {name: columns[name][rows] for name in _KEPT}


def _untagged_while_down(scope: Scope) -> Iterator[Case]:
    records = scope.records
    for seen in records.facts_giving(UNTAGGED, "kg_h").records():
        day, is_stopped = records.clock.day(seen.time), not np.isnan(untagged_stopped_until(records, seen))
        if is_stopped and scope.covers(day) and scope.unit in (None, seen.unit):
            yield Case(seen.unit or "", [], day, (seen.id,))


def with_the_register(scope: Scope) -> Iterator[Finding]:
    records, readings = scope.records, scope.plant.readings
    measured = records.facts_giving(READINGS, "kg_h", READING_FIELDS)
    measured = measured.take(~has_result(measured))
    imaged = records.facts(OGI, ["leak", "vent"])
    imaged = imaged.take(imaged["component"] >= 0)
    early = concat(
        [
            _chosen(facts.columns, before_enrolment(records, facts["component"], facts["time"]))
            for facts in (readings, measured, imaged)
        ]
    )
    text = _("Unit {group}: readings made before their components were enrolled: {count} ({when}).")
    yield from gather("before-enrolment", _cases(scope, early), text)
    leaks = concat(
        [
            _chosen(readings.columns, scope.plant.leaking(readings) | scope.plant.of_vents(readings)),
            _chosen(measured.columns, np.ones(len(measured), bool)),
            _chosen(imaged.columns, (imaged["leak"] == 1) | (imaged["vent"] == 1)),
        ]
    )
    stopped = take(leaks, ~np.isnan(stopped_until(records, leaks["component"], leaks["time"])))
    text = _("Unit {group}: leaks read while the component was out of service, or its unit down: {count} ({when}).")
    yield from gather("leak-out-of-service", [*_cases(scope, stopped), *_untagged_while_down(scope)], text)


def measured_with_no_leak(scope: Scope) -> Iterator[Finding]:
    """A rate with no ppm beside it opens no leak, so nothing else would ask for its repair."""
    records = scope.records
    measured = records.facts_giving(READINGS, "kg_h", [*READING_FIELDS, "below_range", "vent"])
    measured = measured.take(~has_result(measured) & (measured["below_range"] != 1) & (measured["vent"] != 1))
    if not len(measured):
        return
    leaks = defaultdict(list)
    for leak in records.once(schedule).leaks:
        leaks[leak.component].append(leak)
    alone = []
    for component, time in zip(measured["component"].tolist(), measured["time"].tolist(), strict=True):
        day = records.clock.day(time)
        alone.append(not any(leak.found <= day <= (leak.closed or day) for leak in leaks[component]))
    text = _("Unit {group}: rates measured on components that have no leak on record: {count} ({when}).")
    yield from gather("measured-no-leak", _cases(scope, _chosen(measured.columns, np.array(alone))), text)
