"""The one-page summary."""

from collections import Counter
from collections.abc import Iterator
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import BREACHES
from fieldkit.documents.report.subject import Subject
from fieldkit.emissions.rates import METHODS
from fieldkit.i18n import show, show_number
from fieldkit.measures import converted, is_us, relabelled, show_amount, symbol
from fieldkit.model.fields import TYPES
from fieldkit.programme.leaks import schedule
from fieldkit.programme.plant import has_result
from fieldkit.programme.surveys import Surveys
from fieldkit.views.closed_years import restatement_notes
from reports.document import Bars, Block, Heading, Text, Tiles


def tonnes(kg: float) -> str:
    return show_amount(kg / 1000, "t", 3)


def _tile(kg: float, caption: str) -> tuple[str, str]:
    """The US unit's name is too long to stand beside the figure."""
    if is_us():
        return show_number(converted(kg / 1000, "t"), 3), f"{caption} ({symbol('t')})"
    return tonnes(kg), caption


def voc_bars(subject: Subject, key: str, title: str, most: int = 8) -> Iterator[Block]:
    rows = sorted(subject.emissions(key).groups, key=lambda row: -row["voc_kg"])[:most]
    if rows:
        names = [_(TYPES[row[key]]) if key == "type" and row[key] else row[key] or "—" for row in rows]
        texts = [show_number(converted(row["voc_kg"] / 1000, "t"), 3) for row in rows]
        yield Bars(title, names, {"": [row["voc_kg"] for row in rows]}, {"": texts})


def _late_since(subject: Subject) -> int:
    """A campaign ends with its last reading, before most of its leaks' deadlines."""
    present = subject.records.seen_from or subject.records
    found = {(leak.component, leak.time) for leak in subject.leaks if leak.found in subject.period}
    return len([leak for leak in present.once(schedule).leaks if leak.late and (leak.component, leak.time) in found])


def _compliance(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Does the site comply?"), 2)
    grave = [finding for finding in subject.findings if finding.severity == "violation"]
    day = show(subject.records.today)
    if grave:
        signed = [finding for finding in grave if finding.signed_off]
        message = _("Not fully. Findings of non-compliance at {day}: {count}, of which signed off: {signed}.")
        yield Text(message.format(day=day, count=len(grave), signed=len(signed)), "bad")
        codes = Counter(finding.code for finding in grave)
        told = "; ".join(f"{_(BREACHES[code])} ({count})" for code, count in codes.items())
        yield Text(f"{told[0].upper()}{told[1:]}.")
    elif carried := sum(finding.count for finding in subject.findings if finding.code == "still-late"):
        message = _("Not fully. Leaks that were already past a deadline when the period began: {count}.")
        yield Text(message.format(count=show(carried)), "bad")
    elif subject.campaign and (since := _late_since(subject)):
        message = _("Not fully. Leaks of this campaign that have missed a deadline since it ended: {count}.")
        yield Text(message.format(count=show(since)), "bad")
    elif not len(subject.readings) and not any(s.day in subject.period for s in subject.records.once(Surveys).all):
        yield Text(_("It cannot be shown: no monitoring is recorded in this period."), "bad")
    else:
        yield Text(_("The records show no non-compliance at {day}.").format(day=day), "good")
    message = _("Duties due in the period: {met} met, {missed} missed, {late} late, {excused} excused, {open} open.")
    yield Text(message.format(**{state: show(n) for state, n in subject.duties.counts(subject.owed).items()}))
    for note in restatement_notes(subject.records, subject.with_year_before):
        yield Text(note, "bad")
    read = subject.readings["component"][has_result(subject.readings)]
    found = [leak for leak in subject.leaks if leak.known_on in subject.period]
    late = subject.duties.late_leaks(subject.owed)
    yield Tiles(
        [
            (show(int(np.count_nonzero(subject.present))), _("components")),
            (show(len(np.unique(read))), _("read by Method 21")),
            (show(len(found)), _("leaks found")),
            (show(len(late)), _("leaks with a missed deadline")),
        ]
    )


def _emitted(subject: Subject) -> Iterator[Block]:
    yield Heading(_("How much did it emit?"), 2)
    total, whole = subject.total, subject.inventory
    tiles = [
        _tile(total.voc_kg, _("VOC from components")),
        _tile(total.toc_kg, _("TOC from components")),
    ]
    if whole and len(whole.sources) > 1:
        tiles += [
            _tile(whole.voc_kg, _("VOC, all sources estimated")),
            _tile(whole.benzene_kg, _("benzene")),
        ]
    yield Tiles(tiles)
    told = [f"{_('Method')}: {_(METHODS[total.settings['method']])}."]
    ends = {"low": tonnes(total.range["voc_low_kg"]), "high": tonnes(total.range["voc_high_kg"])}
    told.append(
        _("The components' VOC ranges from {low} to {high}, which is not a confidence interval.").format(**ends)
    )
    if round(total.carried_voc_kg):
        message = _("This period's readings also change earlier years by {mass}, which is in no year's total.")
        told.append(message.format(mass=tonnes(total.carried_voc_kg)))
    yield Text(" ".join(told), "note")
    yield from voc_bars(subject, "unit", relabelled(_("VOC by unit, the largest (t)"), "t"), most=6)


def _still_open(subject: Subject) -> Iterator[Block]:
    yield Heading(_("What is open?"), 2)
    states = Counter(leak.state for leak in subject.leaks)
    unsigned = [finding for finding in subject.findings if not finding.signed_off]
    yield Tiles(
        [
            (show(states["open"]), _("leaks open")),
            (show(states["in-repair"]), _("leaks in repair")),
            (show(states["awaiting-recheck"]), _("leaks awaiting a re-check")),
            (show(states["delayed"]), _("leaks delayed")),
            (show(len(unsigned)), _("findings not signed off")),
        ]
    )


def summary(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Summary"), new_page=True)
    yield from _compliance(subject)
    yield from _emitted(subject)
    yield from _still_open(subject)
