"""Patterns in someone's readings that honest work seldom makes. Each is a prompt to look, never a verdict."""

import math
from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.scope import Scope
from fieldkit.i18n import show_number
from fieldkit.model.clock import have_time
from fieldkit.model.columns import Array, starts

_BANDS_BELOW = 3  # the just-under check compares its band with this many equally wide bands below it


def poisson_tail(count: int, mean: float) -> float:
    """The chance of `count` or fewer."""
    return sum(math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in range(count + 1)) if mean > 0 else 1


def binomial_tail(count: int, trials: int, chance: float) -> float:
    """The chance of `count` or more."""
    return sum(
        math.exp(
            math.lgamma(trials + 1) - math.lgamma(k + 1) - math.lgamma(trials - k + 1)
            + k * math.log(chance) + (trials - k) * math.log1p(-chance)
        )
        for k in range(count, trials + 1)
    )  # fmt: skip


def _spans(begins: Array, length: int, total: int) -> Array:
    """A mask of `total` rows, true for the `length` rows that start at each of `begins`."""
    edges = np.bincount(begins, minlength=total + 1) - np.bincount(begins + length, minlength=total + 1)
    return np.cumsum(edges)[:total] > 0


def pace(scope: Scope) -> Iterator[Finding]:
    readings, limits = scope.readings, scope.limits
    told = {code: np.zeros(len(readings), bool) for code in ("too-fast", "two-places")}
    for name, who in (("technician", _("Technician {group}")), ("instrument", _("Instrument {group}"))):
        order = scope.by(name)
        person, time, run = readings[name][order], readings["time"][order], limits.fast_run
        # Times written to the minute make neighbours look simultaneous, so they are allowed 60 seconds more.
        slack = np.where((time[1:] % 60 == 0) & (time[:-1] % 60 == 0), 60, 0)
        count = max(len(order) - run + 1, 0)
        span = time[run - 1 :] - time[:count] + slack[:count]
        # A run of readings that all have the same round time was written up afterwards, and says nothing of pace.
        fast = (person[run - 1 :] == person[:count]) & (span < limits.fast_seconds * (run - 1))
        fast &= (time[run - 1 :] > time[:count]) | (time[:count] % 60 != 0)
        units = scope.records.states["unit"].take(scope.states[order])
        unit, known = units.codes, units.map(bool, bool)
        jump = (np.diff(person) == 0) & (np.diff(unit) != 0) & known[1:] & known[:-1]
        jump &= np.diff(time) + np.where(np.diff(time) > 0, slack, 0) < limits.travel_seconds
        found = {
            "too-fast": (
                _spans(np.flatnonzero(fast), run, len(order)),
                _("readings logged faster than anyone can probe: {count} ({when})."),
            ),
            "two-places": (
                _spans(np.flatnonzero(jump), 2, len(order)),
                _("readings in two units at once: {count} ({when})."),
            ),
        }
        for code, (flags, text) in found.items():
            rows = order[flags & ~told[code][order]]
            told[code][rows] = True
            yield from gather(code, scope.cases(rows, name), f"{who}: {text}", key=name)


def values(scope: Scope) -> Iterator[Finding]:
    readings, limits = scope.readings, scope.limits
    order = (
        np.lexsort((readings["time"], readings["technician"]))
        if len(scope.by("technician")) < len(readings) / 2
        else scope.by("technician")
    )
    order = order[have_time(readings["time"][order])]
    ppm = readings["ppm"][order]
    run = np.cumsum(starts(readings["technician"][order], ppm)) if len(order) else order
    raised = (ppm - np.nan_to_num(readings["background"][order]) >= limits.repeat_ppm) & (
        readings["over_range"][order] != 1
    )
    # Many readings on the highest value of all are an instrument's ceiling.
    raised &= (ppm < ppm.max(initial=0)) | (ppm < 10_000)
    rows = order[raised & (np.bincount(run)[run] >= limits.repeat_run)]
    text = _("Technician {group}: readings in long runs of one value well above background: {count} ({when}).")
    yield from gather("repeated-values", scope.cases(rows, "technician"), text)

    share = readings["ppm"] / scope.plant.thresholds_of(readings)
    band = ~scope.leaking & (share > 1 - limits.under_share)
    near = ~scope.leaking & (share > 1 - limits.under_share * (_BANDS_BELOW + 1))
    for person in np.unique(readings["technician"][band]).tolist():
        theirs = readings["technician"] == person
        count, trials = int((band & theirs).sum()), int((near & theirs).sum())
        # Honest readings thin out as they rise, so an even spread over the bands is the most to expect.
        if count > trials / 2 and binomial_tail(count, trials, 1 / (_BANDS_BELOW + 1)) < limits.chance:
            text = _("Technician {group}: readings bunched just under the threshold: {count} ({when}).")
            yield from gather("just-under", scope.cases(np.flatnonzero(band & theirs), "technician"), text)


def few_leaks(scope: Scope) -> Iterator[Finding]:
    """Technicians who find far fewer leaks than others do on the same type and service in the same unit."""
    readings, states = scope.readings, scope.records.states
    people = readings.coded("technician")
    like = np.zeros(len(states), np.int64)
    for name in ("unit", "type", "service"):
        like = like * len(states[name].words) + states[name].codes
    like = np.unique(like, return_inverse=True)[1][scope.states]
    shape = (len(people.words), int(like.max(initial=0)) + 1)
    cell = people.codes * shape[1] + like
    read, leaks = (np.bincount(cell, w, shape[0] * shape[1]).reshape(shape) for w in (None, scope.leaking))
    others_read, others_leaks = read.sum(0) - read, leaks.sum(0) - leaks
    comparable = others_read >= np.maximum(read / 5, 20)
    expected = (read * comparable * others_leaks / np.maximum(others_read, 1)).sum(1)
    for person, found, mean in zip(
        people.words, (leaks * comparable).sum(1).astype(int).tolist(), expected.tolist(), strict=True
    ):
        if person and found < mean / 4 and poisson_tail(found, mean) < scope.limits.chance:
            text = _("Technician {group} found {count} leaks, where others on like components would have found {mean}.")
            yield from gather(
                "few-leaks", [Case(person, [], count=found)], text.replace("{mean}", show_number(mean, 0))
            )
