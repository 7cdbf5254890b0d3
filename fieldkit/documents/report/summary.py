"""The one-page summary, and the rules and methods in force."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.audit.finding import BREACHES
from fieldkit.documents.report.subject import Subject
from fieldkit.emissions.ledger import INTERVALS
from fieldkit.emissions.rates import METHODS
from fieldkit.i18n import show, show_number
from fieldkit.model.ldar_kinds import COMPONENTS, SECTORS, TYPES
from fieldkit.model.periods import FREQUENCIES
from fieldkit.programme.leak import URGENCY
from fieldkit.programme.plant import Plant, has_result
from fieldkit.programme.rules import Duty, Rules
from fieldkit.programme.surveys import Surveys
from reports.document import Bars, Block, Bullets, Heading, Pairs, Text, Tiles


def tonnes(kg: float) -> str:
    return show_number(kg / 1000, 3)


def voc_bars(subject: Subject, key: str, title: str, most: int = 8) -> Iterator[Block]:
    rows = sorted(subject.emissions(key).groups, key=lambda row: -row["voc_kg"])[:most]
    if rows:
        names = [_(TYPES[row[key]]) if key == "type" else row[key] or "—" for row in rows]
        yield Bars(title, names, {"": [row["voc_kg"] for row in rows]}, {"": [tonnes(row["voc_kg"]) for row in rows]})


def summary(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Summary"), new_page=True)
    yield Heading(_("Does the site comply?"), 2)
    grave = [f for f in subject.findings if f.severity == "violation"]
    day = show(subject.records.today)
    if grave:
        counts = {"count": len(grave), "signed": sum(bool(f.signed_off) for f in grave), "day": day}
        yield Text(
            _("Not fully. Findings of non-compliance at {day}: {count}, of which signed off: {signed}.").format(
                **counts
            ),
            "bad",
        )
        codes = Counter(finding.code for finding in grave)
        told = "; ".join(f"{_(BREACHES[code])} ({count})" for code, count in codes.items())
        yield Text(f"{told[0].upper()}{told[1:]}.")
    elif not len(subject.readings) and not subject.records.once(Surveys).all:
        yield Text(_("It cannot be shown: no monitoring is recorded in this period."), "bad")
    else:
        yield Text(_("The records show no non-compliance at {day}.").format(day=day), "good")
    read = subject.readings["component"][has_result(subject.readings)]
    yield Tiles(
        [
            (show(int(subject.present.sum())), _("components")),
            (show(len(np.unique(read))), _("read by Method 21")),
            (show(sum(leak.found in subject.period for leak in subject.leaks)), _("leaks found")),
            (show(sum(leak.late for leak in subject.leaks)), _("leaks with a missed deadline")),
        ]
    )
    yield Heading(_("How much did it emit?"), 2)
    total, whole = subject.total, subject.inventory
    tiles = [
        (f"{tonnes(total.voc_kg)} t", _("VOC from components")),
        (f"{tonnes(total.toc_kg)} t", _("TOC from components")),
    ]
    if whole and len(whole.sources) > 1:
        tiles += [
            (f"{tonnes(whole.voc_kg)} t", _("VOC, all sources estimated")),
            (f"{tonnes(whole.benzene_kg)} t", _("benzene")),
        ]
    yield Tiles(tiles)
    yield Text(f"{_('Method')}: {_(METHODS[total.settings['method']])}.", "note")
    yield from voc_bars(subject, "unit", _("VOC by unit, the largest (t)"), 6)
    yield Heading(_("What is open?"), 2)
    states = Counter(leak.state for leak in subject.leaks)
    unsigned = sum(not finding.signed_off for finding in subject.findings)
    labels = (_("leaks open"), _("leaks in repair"), _("leaks awaiting a re-check"), _("leaks delayed"))
    tiles = [
        (show(states[state]), label)
        for state, label in zip(("open", "in-repair", "awaiting-recheck", "delayed"), labels, strict=True)
    ]
    yield Tiles([*tiles, (show(unsigned), _("findings not signed off"))])


def _duty(duty: Duty) -> str:
    parts = [
        ", ".join(map(COMPONENTS[name].word, words))
        for name, words in (("type", duty.types), ("service", duty.services), ("access", duty.access))
    ]
    parts += [_("carcinogenic stream")] if duty.carcinogenic else []
    frequency = _(FREQUENCIES[duty.frequency]) if duty.frequency else _("no date is set")
    frequency = (
        _("monthly until clean, then {frequency}").format(frequency=frequency)
        if duty.monthly_until_clean
        else frequency
    )
    frequency += ", " + _("reducible") if duty.reducible else ""
    return f"{'; '.join(filter(None, parts)) or _('all others')}: {frequency}"


def describe_rules(rules: Rules) -> list[tuple[str, str]]:
    leak, repair, reduction = rules.leak, rules.repair, rules.reduction

    def limits(table: dict[str, float]) -> str:
        ours = " " + _("(our choice)") if leak.default_is_ours else ""
        named = sorted(table, key=lambda name: name == "default")
        return "; ".join(
            f"{_(TYPES[n]) if n in TYPES else _('all others') + ours if len(table) > 1 else _('all')} {show(table[n])}"
            for n in named
        )

    days = _("working days") if repair.working_days else _("calendar days")
    origin = _("detection") if repair.finish_from == "detection" else _("its start")
    recheck = _("re-check within {n} {days} of the finish").format(n=repair.days_to_recheck, days=days)
    clocks = [
        _("start within {n} {days} of detection").format(n=repair.days_to_start, days=days),
        *(_(URGENCY[why]) for why in repair.same_day),
        _("finish within {n} {days} of {origin}").format(n=repair.days_to_finish, days=days, origin=origin),
        _("re-check by the same day") if repair.recheck_within_finish else recheck,
    ]
    ladder = _("semiannual after {two} periods and annual after {five}, with {sign} {percent}% leaking").format(
        two=reduction.semiannual_after,
        five=reduction.annual_after,
        sign="≤" if reduction.at_limit else "<",
        percent=show(reduction.percent),
    )
    return [
        (
            _("Leak at or above (ppm)") if leak.at_threshold else _("Leak above (ppm)"),
            f"{limits(leak.ppm)} ({leak.source})",
        ),
        *([(_("On carcinogenic streams (ppm)"), limits(leak.carcinogenic_ppm))] if leak.carcinogenic_ppm else []),
        (_("Repairs"), f"{'; '.join(clocks)} ({repair.source})"),
        *(
            (_("Monitoring") if not index else "", f"{_duty(duty)} ({duty.source})")
            for index, duty in enumerate(rules.monitoring)
        ),
        (_("Reduction"), f"{ladder} ({reduction.source})"),
    ]


def rules(subject: Subject) -> Iterator[Block]:
    book, settings, period = subject.records.once(Plant).rules, subject.records.settings, subject.period
    yield Heading(_("Rules and methods"), new_page=True)
    for since, pack in zip(book.dates, book.packs, strict=True):
        if pack is book.at(period.first) or since in period:
            yield Heading(
                f"{_('Rule pack')} {pack.name}"
                + (f", {_('from {day}').format(day=show(since))}" if since > date.min else ""),
                2,
            )
            yield Pairs(describe_rules(pack))
    yield Heading(_("Calculation"), 2)
    yield Pairs(
        [
            (_("Sector"), _(SECTORS[settings.sector])),
            (_("Method"), f"{_(METHODS[subject.total.settings['method']])} (EPA-453/R-95-017; Allegato H, app. A)"),
            (_("The rate between two readings"), _(INTERVALS[settings.interval])),
            (
                _("Time zone and holidays"),
                ", ".join(filter(None, (settings.timezone, settings.holidays, settings.own_holidays))),
            ),
            (_("Factor tables"), subject.total.settings["tables"]),
        ]
    )
    yield Bullets(
        [
            _(
                "A leak is judged as read, with no background subtracted. Over range,"
                " sensory and OGI leaks always count."
            ),
            _("The first reading's rate reaches back to the period's start, and the last one's forward to its end."),
            _("A leak's rate holds until a lower reading. A component with no reading takes the average factor."),
        ]
    )
