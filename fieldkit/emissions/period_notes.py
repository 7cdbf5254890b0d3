"""What a reader must know of a period's total: what is beside it, and what contradicts it."""

from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.emissions import bounds, stakes
from fieldkit.emissions.ledger import Ledger
from fieldkit.emissions.measured import is_measured
from fieldkit.emissions.points import IMAGED, READ, SENSED, UNREAD
from fieldkit.emissions.rates import AVERAGE, CORRELATION, MEASURED_METHANE, OGI_COLUMNS, ceiling_doubts
from fieldkit.i18n import N_, show
from fieldkit.measures import show_mass
from fieldkit.model.clock import DAY
from fieldkit.model.columns import Array, Table, take
from fieldkit.model.ldar_kinds import OGI, READINGS, UNTAGGED
from fieldkit.model.schema import JOINER
from fieldkit.programme.leaks import schedule
from fieldkit.programme.surveys import Surveys
from fieldkit.programme.untagged import registered_as, signed_off_at, untagged_leaks
from fieldkit.programme.visual import VisualChecks
from fieldkit.store.records import Records

_TAGS_NAMED = 5
_CONTROLLED = {"dual-seal", "sealless", "routed", "rupture-disk", "vacuum", "no-detectable-emissions"}
_AT_STAKE = {
    stakes.BEFORE_ENROLMENT: N_(
        "{count} components were read before they were enrolled ({tags}). If the readings are right, the total lacks"
        " {mass} of TOC."
    ),
    stakes.OUT_OF_SERVICE: N_(
        "{count} components were read leaking while out of service, or while their unit was down ({tags}). If the"
        " readings are right, the total lacks {mass} of TOC."
    ),
    stakes.AFTER_REMOVAL: N_(
        "{count} components were read leaking after they were removed ({tags}). If the readings are right, the total"
        " lacks {mass} of TOC."
    ),
}


def largest_tags(book: Ledger, components: Array, kg: Array, most: int) -> list[str]:
    """An untagged component goes by its place."""
    if len(components) > most:  # only these can be among the largest, and the rest need no name
        keep = np.abs(kg).round(6) >= np.sort(np.abs(kg).round(6))[-most]
        components, kg = components[keep], kg[keep]
    tags, count = book.of_components("tag"), len(book.records.register)
    names = [tags[number] or book.strays[number - count].record.location for number in components.tolist()]
    return [name for _kg, name in sorted(zip((-np.abs(kg).round(6)).tolist(), names, strict=True))[:most]]


def _told(book: Ledger, message: str, lines: Table) -> str:
    components, which = np.unique(lines["component"], return_inverse=True)
    tags = largest_tags(book, components, np.bincount(which, lines["kg"]), _TAGS_NAMED)
    named = ", ".join([*tags, "…"] if len(components) > _TAGS_NAMED else tags)
    return message.format(count=show(len(components)), tags=named, mass=show_mass(float(lines["kg"].sum())))


def of_carried(book: Ledger, carried: Table) -> Iterator[str]:
    kg = np.bincount(carried["component"], carried["kg"], book.count)
    if abs(kg.sum()) >= 0.00005:
        message = _(
            "Carried: by the interval rule, this period's readings change the time before it by {mass} of TOC"
            " ({tags}). That is in no year's total."
        )
        changed = np.flatnonzero(np.abs(kg) > 1e-9)
        yield _told(book, message, {"component": changed, "kg": kg[changed]})


def of_stakes(book: Ledger, at_stake: dict[str, Table]) -> Iterator[str]:
    for name, lines in at_stake.items():
        if len(lines["kg"]):
            yield _told(book, _(_AT_STAKE[name]), lines)


def of_readings(book: Ledger, lines: Table) -> Iterator[str]:
    records, points = book.records, book.points
    if book.period.last == records.today and (records.today + DAY).timetuple().tm_yday > 1:
        yield _("The period stops at the end of {day}.").format(day=show(records.today))
    used = np.zeros(len(points["level"]), bool)
    used[lines["point"]] = True
    doubted = np.flatnonzero(used & (points["table"] == CORRELATION))
    if records.states.any_changed:  # a reading has a point in each state, and counts once
        doubted = doubted[np.unique(points["id"][doubted], return_index=True)[1]]
    yield from ceiling_doubts(points["level"][doubted])
    if book.rater.method == "ogi":
        surveys = [survey for survey in records.once(Surveys).all if survey.day <= book.period.last]
        if any(survey.check is None or survey.check.threshold_g_h > OGI_COLUMNS[-1] for survey in surveys):
            yield _("Surveys with a threshold above 60 g/h, or with none known, took the 60 g/h column.")
        if (used & (points["id"] > 0) & ~is_measured(points)).any():
            yield _("Leaks that no camera saw took the correlation of their readings, for as long as they were open.")
    elif np.isin(points["origin"][points["leak"]], (SENSED, IMAGED)).any():
        yield from _open_but_lowered(book, lines)
    yield from _with_no_rate(book, lines)
    yield from _with_no_credit(book, lines)


def _with_no_credit(book: Ledger, lines: Table) -> Iterator[str]:
    designations = book.records.register["designation"]
    if not any(designations.words):
        return
    is_controlled = designations.map(lambda own: not _CONTROLLED.isdisjoint(own.split(JOINER)), bool)
    chosen = np.isin(lines["component"], np.flatnonzero(is_controlled)) & (
        book.points["table"][lines["point"]] == AVERAGE
    )
    if chosen.any():
        message = _(
            "{count} components are sealed, routed or under vacuum by their designation, and took the average factor"
            " all the same: {mass} of TOC ({tags}). No credit is given for a control."
        )
        yield _told(book, message, take(lines, chosen))


def _with_no_rate(book: Ledger, lines: Table) -> Iterator[str]:
    clock = book.records.clock
    troubled = [
        component
        for component, checks in book.records.once(VisualChecks).troubles.items()
        if any(clock.day(check.time) in book.period for check in checks)
    ]
    if troubled and (chosen := np.isin(lines["component"], troubled)).any():
        message = _(
            "Visual checks found a drip, an alarm or an open line on {count} components ({tags}). A check gives no"
            " rate, so they took that of their readings."
        )
        yield _told(book, message, take(lines, chosen))


def _open_but_lowered(book: Ledger, lines: Table) -> Iterator[str]:
    """A leak that was seen, heard or smelt needs a repair, whatever is read afterwards."""
    points, end = book.points, book.records.clock.start(book.period.last + DAY)
    since = np.full(book.count, np.inf)
    for leak in book.records.once(schedule).leaks:
        if leak.needs_repair and leak.time < end <= (leak.closed_at or end):
            since[leak.component] = leak.time
    passed = ~points["leak"] & (points["origin"] == READ) & (points["time"] > since[points["component"]])
    if (chosen := passed[lines["point"]]).any():
        message = _("{count} leaks are open, though a later reading passed ({tags}). They took that reading's rate.")
        yield _told(book, message, take(lines, chosen))


def _unrated(records: Records, end: float, unit: str | None) -> int:
    """The untagged components that are still to be settled, and are of no measured leak."""
    if records.only is not None:
        return 0
    measured = {seen.id for leak in untagged_leaks(records, end) for seen in leak.records}
    rows = [seen for seen in records.all(UNTAGGED) if seen.time < end and unit in (None, seen.unit)]
    return sum(
        seen.id not in measured and signed_off_at(records, seen) >= end and not registered_as(records, seen)
        for seen in rows
    )


def _of_gases(book: Ledger, lines: Table) -> Iterator[str]:
    """`lines` are of measured rates."""
    as_methane = book.points["methane"][lines["point"]]
    is_methane = np.array([stream is MEASURED_METHANE for stream in book.streams])[lines["stream"]]
    lacks_it = np.array([bool(stream) and not stream.get("methane") for stream in book.streams])[lines["stream"]]
    if is_methane.any():
        message = _("{mass} were measured as methane with no stream ({tags}), and count as methane and not as VOC.")
        yield _told(book, message, take(lines, is_methane))
    if (chosen := as_methane & lacks_it).any():
        message = _("{mass} were measured as methane, on streams that have none ({tags}). They follow their streams.")
        yield _told(book, message, take(lines, chosen))


def of_measurements(book: Ledger, lines: Table, unit: str | None) -> Iterator[str]:
    records, points = book.records, book.points
    end = records.clock.start(book.period.last + DAY)
    if book.rater.method == "average":
        if any((records.facts_giving(kind, "kg_h")["time"] < end).any() for kind in (READINGS, OGI, UNTAGGED)):
            yield _("The method of average factors uses no reading, so it leaves out the measured rates too.")
        return
    measured = is_measured(points)
    if measured.any():
        rows, lapsed = (
            np.flatnonzero(np.isin(points["state"], points["state"][measured])),
            np.zeros(len(measured), bool),
        )
        lapsed[rows] = ~np.isnan(bounds.measured_at_another_time(take(points, rows), np.zeros(len(rows))))
        if (chosen := lapsed[lines["point"]]).any():
            message = _(
                "{count} leaks were measured on one day, and only read on another ({tags}). Those readings took the"
                " equation or the factor, which gave {mass}. If the rate held then too, give it to them."
            )
            yield _told(book, message, take(lines, chosen))
        yield from _of_gases(book, take(lines, measured[lines["point"]]))
    numbered = list(enumerate(book.strays, len(records.register)))
    if (chosen := np.isin(lines["component"], [n for n, stray in numbered if stray.was_tested_clean])).any():
        message = _("{count} untagged leaks are taken to have ended at a clean test of their place ({tags}).")
        yield _told(book, message, take(lines, chosen))
    if (chosen := np.isin(lines["component"], [n for n, stray in numbered if stray.is_doubtful])).any():
        message = _(
            "{count} untagged rates share their place with other records ({tags}), and each counts by itself: {mass}."
            " If one repeats another or has ended, void it or sign it off."
        )
        yield _told(book, message, take(lines, chosen))
    start = records.clock.start(book.period.first)
    marked = (records.facts_giving(kind, "below_range", ["kg_h"]) for kind in (READINGS, OGI, UNTAGGED))
    if count := sum(int((np.isnan(f["kg_h"]) & (f["time"] >= start) & (f["time"] < end)).sum()) for f in marked):
        message = _("{count} rates are below range with no limit given, so they take the place of nothing.")
        yield message.format(count=show(count))
    if unrated := _unrated(records, end, unit):
        message = _("{count} untagged components have no measured rate, and are in no total until they are registered.")
        yield message.format(count=show(unrated))


def of_range(book: Ledger, lines: Table) -> Iterator[str]:
    if book.rater.method == "average":
        yield _("The method of average factors uses no reading, so the site's data give it no range.")
        return
    is_unread = book.points["origin"] == UNREAD
    if is_unread.any():
        unread = take(lines, is_unread[lines["point"]])
        columns = {name: book.of_states(name).take(unread["state"]) for name in bounds.ALIKE[0]}
        if (alone := np.isnan(bounds.like_neighbours(columns, book.neighbours))).any():
            message = _(
                "{count} unread components have no read neighbour of their type, so their {mass} have no range."
            )
            yield _told(book, message, take(unread, alone))
