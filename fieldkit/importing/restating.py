"""Closing a year, and keeping later entries from changing it without a reason."""

import json
from gettext import gettext as _

from fieldkit.audit.closed_years import ClosedYear, closed_years, figures_text
from fieldkit.audit.figures import Figures, difference_lines, differences, every_difference, software, year_figures
from fieldkit.audit.reach import kinds_reaching
from fieldkit.errors import FieldkitError
from fieldkit.importing.standing import not_counting_since
from fieldkit.model.kinds import CLOSINGS, Closing
from fieldkit.model.periods import Period
from fieldkit.store.changes import save
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.verify import need_sound_records
from fieldkit.store.written import Written

_LINES_SHOWN = 12


class WouldRestate(FieldkitError):
    """An entry would change a closed year. `difference` is the message without its remedy, for a screen."""

    def __init__(self, difference: str) -> None:
        remedy = _("Nothing was written. To restate the year, run this again with --restate REASON.")
        super().__init__(f"{difference}\n{remedy}")
        self.difference = difference


def _told(heading: str, before: Figures, after: Figures) -> str:
    lines = difference_lines(before, after)
    if len(lines) > _LINES_SHOWN:
        lines[_LINES_SHOWN:] = [_("And {count} more.").format(count=len(lines) - _LINES_SHOWN)]
    return "\n".join([heading, *(f"  {line}" for line in lines)])


def _revision(site: Site, closed: ClosedYear, figures: Figures, reason: str) -> Closing:
    """It must be saved in this same transaction, which closes any open batch among the heads that it names."""
    return Closing(
        year=closed.year,
        revision=closed.revisions[-1].revision + 1 if closed.revisions else 0,
        digest=site.chain.digest(),
        reason=reason or None,
        figures=figures_text(figures),
        heads=json.dumps([head.batch for head in site.chain.heads()]),
        software=software(),
    )


def _own_change_only(closed: ClosedYear, before: Figures, after: Figures) -> Figures:
    """The accepted figures, moved by as much as this entry moved them. What else has changed still needs its reason."""
    figures = closed.accepted
    for figure in every_difference(before, after):
        figures[figure] = figures.get(figure, 0) + after.get(figure, 0) - before.get(figure, 0)
        if figure not in after and abs(figures[figure]) < 1e-6:
            del figures[figure]
    return figures


def check_closed_years(site: Site, records: Records, written: Written, reason: str) -> list[int]:
    """Call it after an entry is written, and before it is committed. Returns the years that the entry restates."""
    changed = []
    for closed in records.once(closed_years).values():
        if not kinds_reaching(records, written, closed.year):
            continue
        after = year_figures(records, closed.year)
        if not closed.unexplained(after):
            continue
        # Another connection still sees the site without this entry.
        with site.reopen() as other, other.records() as earlier:
            before = closed.now(earlier)
        if differences(before, after):
            changed.append((closed, before, after))
    if changed and not reason.strip():
        heading = _("{year} is closed, and this would change it:")
        raise WouldRestate("\n".join(_told(heading.format(year=c.year), before, after) for c, before, after in changed))
    for closed, before, after in changed:
        revision = _revision(site, closed, after, reason.strip())
        if closed.unexplained(before):
            last, figures = closed.revisions[-1], figures_text(_own_change_only(closed, before, after))
            revision = revision.changed(figures=figures, heads=last.heads, software=last.software)
        save(site, CLOSINGS, revision)
    return [closed.year for closed, _before, _after in changed]


def _saved(site: Site, closing: Closing, done: str) -> str:
    last = site.log.last_number()
    save(site, CLOSINGS, closing)
    return " ".join(not_counting_since(site, last)) or done


def close_year(site: Site, year: int, restate: str = "") -> tuple[Figures, str]:
    """Record a year's figures; for a closed one, the reason why they have changed. Returns them, and what was done."""
    need_sound_records(site)
    with site.transaction(), site.records() as records:
        if Period.of(year).last >= records.today:
            raise FieldkitError(_("{year} has not ended. Close it after 31 December.").format(year=year))
        figures, closed = year_figures(records, year), records.once(closed_years).get(year)
        if not closed:
            closing = _revision(site, ClosedYear(year, []), figures, "")
            return figures, _saved(site, closing, _("{year} is closed.").format(year=year))
        if not closed.unexplained(figures):
            return figures, _("{year} is closed already, and no change to it lacks a reason.").format(year=year)
        if not restate.strip():
            heading = _("{year} is closed already, and has changed since:").format(year=year)
            raise WouldRestate(_told(heading, closed.accepted, figures))
        closing = _revision(site, closed, figures, restate.strip())
        return figures, _saved(site, closing, _("{year} is restated.").format(year=year))
