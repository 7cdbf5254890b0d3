"""The years that have been closed, and how their figures have changed since."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from gettext import gettext as _
from itertools import pairwise

from fieldkit.audit.figures import (
    Figure,
    Figures,
    difference_lines,
    differences,
    every_difference,
    in_order,
    software,
    year_figures,
)
from fieldkit.audit.finding import Case, Finding, gather
from fieldkit.audit.reach import kinds_reaching
from fieldkit.audit.scope import Scope
from fieldkit.model.kinds import CLOSINGS, KINDS, Closing
from fieldkit.model.periods import Period
from fieldkit.store.record_ids import batch_of
from fieldkit.store.records import Records

_LINES_NAMED = 3


def stored_figures(closing: Closing) -> Figures:
    return {Figure(*figure): value for *figure, value in json.loads(closing.figures)}


def figures_text(figures: Figures) -> str:
    return json.dumps([[*figure, figures[figure]] for figure in in_order(figures)])


def _label(kind: str) -> str:
    """Edits of other kinds than those of records withdraw an import, or are decisions of sync."""
    if kind in KINDS:
        return _(KINDS[kind].label)
    return _("Import") if kind == "batches" else _("Sync")


@dataclass(frozen=True)
class ClosedYear:
    year: int
    revisions: list[Closing]  # the first is its closing

    @property
    def closed(self) -> Figures:
        return stored_figures(self.revisions[0])

    @property
    def accepted(self) -> Figures:
        """The last figures for which someone has given the reason."""
        return stored_figures(self.revisions[-1])

    def unexplained(self, now: Figures) -> list[Figure]:
        return differences(self.accepted, now)

    def _kinds_since(self, records: Records) -> list[str]:
        return kinds_reaching(records, records.log.written_beyond(json.loads(self.revisions[-1].heads)), self.year)

    def now(self, records: Records) -> Figures:
        """They are worked out again only if a record that can change them has come, or the software is another."""
        has_recovered = any(item.is_recovered for item in records.log.set_aside())  # those rows come in no new batch
        if self.revisions[-1].software == software() and not self._kinds_since(records) and not has_recovered:
            return self.accepted
        return records.once(year_figures, self.year)

    def reasons(self, records: Records) -> dict[Figure, list[str]]:
        """For each figure, the reasons given for its changes, each with who gave it."""
        found: dict[Figure, list[str]] = {}
        for before, after in pairwise(self.revisions):
            author = records.log.origin(batch_of(after.id)).author
            for figure in every_difference(stored_figures(before), stored_figures(after)):
                found.setdefault(figure, []).append(f"{after.reason or _('closed again on another device')} ({author})")
        return found

    def likely_cause(self, records: Records) -> str:
        """Of a change that has no reason yet."""
        causes = []
        if kinds := self._kinds_since(records):
            labels = ", ".join(dict.fromkeys(map(_label, kinds)))
            causes.append(_("records that came later: {kinds}").format(kinds=labels))
        if (then := self.revisions[-1].software) != software():
            causes.append(_("fieldkit {old} is now {new}").format(old=then, new=software()))
        return "; ".join([_("no reason given yet"), *causes])


def closed_years(records: Records) -> dict[int, ClosedYear]:
    def order(closing: Closing) -> tuple[int, int, int, str]:
        return closing.year, closing.revision, records.log.origin(batch_of(closing.id)).clock, closing.digest

    found: dict[int, ClosedYear] = {}
    for closing in sorted(records.all(CLOSINGS), key=order):
        found.setdefault(closing.year, ClosedYear(closing.year, [])).revisions.append(closing)
    return found


def closed_within(records: Records, period: Period | None) -> list[ClosedYear]:
    """Those that overlap the period, and had ended by the day from which the records are seen."""
    last_ended = (records.seen_from or records).today.year - 1
    first, last = (period.first.year, min(period.last.year, last_ended)) if period else (0, last_ended)
    return [closed for year, closed in records.once(closed_years).items() if first <= year <= last]


def awaiting_reason(records: Records, closed: ClosedYear) -> Finding | None:
    present = records.seen_from or records.whole
    lines = difference_lines(closed.accepted, now := closed.now(present))
    if not lines:
        return None
    text = _("{group} is closed, and its figures have changed with no reason given: {count} ({changes}).")
    changes = "; ".join([*lines[:_LINES_NAMED], "…"] if len(lines) > _LINES_NAMED else lines)
    key = f"{len(closed.revisions)} {[round(now[figure], 3) for figure in in_order(now)]}"
    return next(gather("restated", [Case(str(closed.year), [], count=len(lines))], text, key=key, changes=changes))


def restated(scope: Scope) -> Iterator[Finding]:
    for closed in closed_within(scope.records, scope.period):
        if finding := awaiting_reason(scope.records, closed):
            yield finding
