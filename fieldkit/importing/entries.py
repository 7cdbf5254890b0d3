"""One entry by a person in the office: all of it or none, checked against closed years, and told what it reaches.

A round's saves and what arrives by sync do not pass through here, since they are never refused.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from gettext import gettext as _

from fieldkit.i18n import show
from fieldkit.importing.restating import check_closed_years
from fieldkit.importing.standing import not_counting_since, unseen_requests
from fieldkit.model.inventory_kinds import ACTIVITIES, FITTINGS, MOVEMENTS, TANKS, WEATHER
from fieldkit.model.kinds import CLOSINGS, DATED_CHANGES, Edit
from fieldkit.model.ldar_kinds import COMPONENTS, CONSTITUENTS, REPAIRS, STREAMS, UNITS
from fieldkit.model.schema import AnyKind
from fieldkit.programme.start import programme_start
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.versions import VOID
from fieldkit.store.written import Written

_DATABLE: tuple[AnyKind, ...] = (COMPONENTS, STREAMS, CONSTITUENTS, UNITS, TANKS, FITTINGS)


def _corrected(records: Records, kind: AnyKind, edits: list[Edit]) -> list[str]:
    """For each row that was changed throughout, the day from which it has been there, or "" for always."""
    bearing = kind.dated or [name for name in kind.by_name if name not in ("next_shutdown", "pack")]
    entities = {edit.entity for edit in edits if edit.kind == kind.name and edit.field in (*bearing, "enrolled")}
    if any(edit.kind == kind.name and edit.field == "enrolled" for edit in edits):
        return [""]  # the years that it had before may be earlier than those that it has now
    table = records.undated(kind, entities)
    if "effective" in table:
        return [day for day in table["effective"].tolist() if not day]
    return table["enrolled"].tolist() if "enrolled" in table else [""] * len(entities)


def _added_throughout(records: Records, written: Written, kind: AnyKind) -> bool:
    if kind.name not in written.counts or kind is STREAMS:  # a new stream changes nothing until it is used
        return False
    if kind in (TANKS, FITTINGS) and len(records.undated(kind)["id"]) == written.counts[kind.name]:
        return False  # the first of their kind change no result that anyone had
    if kind is FITTINGS:
        return bool((written.table(kind, "count")["count"] >= 0).any())
    if kind is UNITS:
        table = written.table(kind, "effective", "ogi_frequency", "rules", "skip_periods")
        bears = (table["ogi_frequency"] != "") | (table["rules"] != "") | (table["skip_periods"] == 1)
        return bool(((table["effective"] == "") & bears).any())
    name = "effective" if kind is CONSTITUENTS else "enrolled"
    return bool((written.table(kind, name)[name] == "").any())


def _first_year_on_record(records: Records, start: date | None) -> int | None:
    years = [row.year for kind in (MOVEMENTS, ACTIVITIES, WEATHER, CLOSINGS) for row in records.all(kind) if row.year]  # type: ignore[attr-defined]
    return min([*years, start.year] if start else years, default=None)


def _past_changed(records: Records, written: Written, start: date | None) -> str | None:
    """Which past years a change with no date alters. `start` is the programme's, before the change."""
    edits, firsts = written.edits, []
    for kind in _DATABLE:
        since = _corrected(records, kind, edits) + ([""] if _added_throughout(records, written, kind) else [])
        if not since:
            continue
        first = date.fromisoformat(min(since)) if min(since) else date.min
        if kind in (TANKS, FITTINGS):
            # A tank has a result for every year, whether or not anything is recorded in it.
            year = _first_year_on_record(records, start) or records.today.year - 1
            firsts.append(max(first, date(year, 1, 1)))
        elif start:
            firsts.append(max(first, start))
    if not firsts or min(firsts) >= records.today:
        return None
    years = [*map(str, range(min(firsts).year, records.today.year)), _("this year so far")]
    message = _(
        "With no date this is a correction, and applies throughout. It changes the past: {years}."
        " A real change takes its date, as --effective DATE or the field effective."
    )
    return message.format(years=", ".join(years))


def _still_overridden(records: Records, edits: list[Edit]) -> Iterator[str]:
    """A stream's or a unit's dated rows are records of their own, which a correction of its first row leaves."""
    for kind in (STREAMS, CONSTITUENTS, UNITS):
        own = [edit for edit in edits if edit.kind == kind.name and edit.field in kind.by_name]
        own = [edit for edit in own if not kind[edit.field or ""].internal]
        rows = kind.rows(records.undated(kind)) if own else []
        for edit in own:
            # Its key ends with its day, so the key of an undated row begins those of its dated ones.
            later = [row for row in rows if row["effective"] and row["entity"] == edit.entity + row["effective"]]
            if days := [date.fromisoformat(row["effective"]) for row in later if row[edit.field or ""] is not None]:
                message = _("{name}: a dated row gives {field} too, and still holds from {day}. Correct it as well.")
                yield message.format(name=later[0][kind.key[0]], field=edit.field, day=show(min(days)))


def _typical_fittings_lost(records: Records, written: Written) -> Iterator[str]:
    if FITTINGS.name not in written.counts:
        return
    listed_before = {row.tank for row in FITTINGS.records(records.undated(FITTINGS)) if row.count is not None}
    listed_before |= {row.tank for row in records.all(TANKS) if row.enrolled}
    if tanks := sorted(set(written.table(FITTINGS, "tank")["tank"]) - listed_before):
        message = _("the fittings listed from a day take the place of all the typical ones. List every one")
        yield f"{', '.join(tanks)}: {message}."


def _puts_off_a_delay(records: Records, edits: list[Edit]) -> bool:
    """With no day of decision."""
    ends, dated = ({edit.entity for edit in edits if edit.field == name} for name in ("delay_until", "delay_decided"))
    changed = records.revisions.of_field(REPAIRS, "delay_until", ends - dated) if ends else []
    return any(item.earlier[-1] and item.earlier[-1] < (item.by.value or "") for item in changed)


def _notes(records: Records, written: Written, start: date | None) -> Iterator[str]:
    if past := _past_changed(records, written, start):
        yield past
    yield from _still_overridden(records, written.edits)
    yield from _typical_fittings_lost(records, written)
    if _puts_off_a_delay(records, written.edits):
        yield _("Putting off a delay's end is a new decision, made today. To mend a slip, give delay_decided too.")
    voided = [edit for edit in written.edits if edit.kind == DATED_CHANGES.name and edit.field == VOID]
    if gone := len(voided) - len(records.undated(DATED_CHANGES, [edit.entity for edit in voided])["id"]):
        yield _("Dated changes that no longer count: {count}. `fieldkit restore` brings one back.").format(count=gone)
    if start and (moved := programme_start(records)) and moved != start:
        message = _("The programme now starts on {new}, and not on {old}. The setting programme_start fixes that day.")
        yield message.format(new=show(moved), old=show(start))


@contextmanager
def entry(site: Site, restate: str = "") -> Iterator[list[str]]:
    """Once the block has ended, the list that this yields has what the person should be told.

    `restate` is the reason for changing a closed year.
    """
    notes: list[str] = []
    with site.transaction():
        with site.records() as before:
            start, last = programme_start(before), site.log.last_number()
        yield notes
        written = site.log.written_after(last)
        if written.batches:
            with site.records() as records:
                restated = check_closed_years(site, records, written, restate)
                notes += not_counting_since(site, last)
                if not notes:
                    notes += _notes(records, written, start)
                    notes += [_("{year} is restated.").format(year=year) for year in restated]
        else:
            notes += unseen_requests(site)
