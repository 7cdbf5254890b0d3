"""Checking a parsed sheet against the site: the names that it refers to, and which row is which record."""

from collections import defaultdict
from datetime import date
from gettext import gettext as _
from typing import Any

import numpy as np

from drivers.sheets.text import nearest
from fieldkit.emissions.factors import implausible
from fieldkit.emissions.rates import ceiling_doubts
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.importing.cells import unknown
from fieldkit.importing.dated_plan import plan_for
from fieldkit.importing.parsed import EFFECTIVE, OWN_DATE, Parsed
from fieldkit.inventory import library
from fieldkit.model.clock import NOON_S
from fieldkit.model.columns import Coded, Row, Table, group, is_null, take, texts
from fieldkit.model.inventory_kinds import FITTINGS, TANKS
from fieldkit.model.ldar_kinds import COMPONENTS, FACTORS, READINGS, REPAIRS, STREAMS, Component, Repair, Stream
from fieldkit.model.schema import Check
from fieldkit.programme.plant import merged_stream
from fieldkit.store.records import Records


def check_names(records: Records, parsed: Parsed) -> None:
    for item in (item for item in parsed.kind.fields if item.name in parsed.references):
        coded = parsed.references.pop(item.name)
        undefined = records.names.unknown(item.refers, coded.words)
        strange = [index for index, word in enumerate(coded.words) if word and word in undefined]
        if strange and item.refers == "units":
            names = ", ".join(coded.words[index] for index in strange[:10])
            parsed.notes.append(_("No component is in these units yet: {units}.").format(units=names))
        elif strange:
            every = records.names.defined(item.refers)
            remedy = _("Correct it, or first run `fieldkit import {kind}`").format(kind=item.refers)
            suggested = 200 if len(every) < 5000 else 5
            errors = {
                index: unknown(
                    coded.words[index], nearest(coded.words[index], every) if n < suggested else None, remedy
                )
                for n, index in enumerate(strange)
            }
            parsed.fault_cells(item.name, coded.codes, errors)
    if parsed.kind in (TANKS, FITTINGS):
        _check_library_names(parsed)


def _check_library_names(parsed: Parsed) -> None:
    """A tank's paint, seal or fitting must be a built-in one, unless its row gives the factors itself."""
    for name, table, own in (
        ("paint", "paints", "absorptance"),
        ("seal", "seals", "kra"),
        ("fitting", "fittings", "kfa"),
    ):
        words = parsed.table.get(name, texts([]))
        needed = is_null(parsed.table[own]) if own in parsed.table else True
        for word in sorted(set(words.tolist()) - {""}):
            try:
                library.lookup(table, word.split(",")[0] if name == "paint" else word)
            except FieldkitError as error:
                parsed.fault((words == word) & needed, name, str(error))


def _identify_census(records: Records, parsed: Parsed) -> None:
    """Give each row its component. A row whose tag was removed or replaced means the old one, and is passed over."""
    table, holders = parsed.table, records.census.holders_of_moved_tags()
    table["entity"] = table["tag"] + "#0"
    rows = np.flatnonzero([tag in holders for tag in table["tag"].tolist()]) if holders else np.zeros(0, int)
    ever = records.census.values_ever({holder.entity for tag in table["tag"][rows] for holder in holders[tag]})
    freed = []
    for index, listed in zip(rows.tolist(), COMPONENTS.records(take(table, rows)), strict=True):
        past = [holder.entity for holder in holders[listed.tag] if not holder.still_has_it]
        now = [holder.entity for holder in holders[listed.tag] if holder.still_has_it]
        if EFFECTIVE in table and (holder := _holder_on(records, listed.tag, table[EFFECTIVE][index])):
            table["entity"][index] = holder
        elif any(_describes(listed, ever[entity]) for entity in past):
            table["entity"][index] = ""
        elif not now and not listed.removed:
            table["entity"][index] = ""
            freed.append(listed.tag)
        else:
            table["entity"][index] = (now or past)[-1]
    if freed:
        message = _(
            "These tags were removed or replaced, so their rows change nothing: {tags}. To reuse one:"
            " `fieldkit component add`."
        )
        parsed.notes.append(message.format(tags=", ".join(freed[:20])))


def _holder_on(records: Records, tag: str, day: str) -> str | None:
    """The component that a dated row means: the one that had the tag on its day, whatever became of it later."""
    if not day:
        return None
    start = records.clock.start(date.fromisoformat(day))
    (entity,) = records.census.entities_at(texts([tag]), np.array([start]))
    (holder,) = records.all(COMPONENTS, entity=entity)
    had_the_tag = holder.tag == tag or records.census.tagged_since(holder.id) > start
    return entity if had_the_tag and (holder.removed or "9") > day else None


def _describes(listed: Component, values_ever: dict[str, list[Any]]) -> bool:
    """Whether a component has had, at some time, each value that a row of the census gives."""
    given = {name: value for name, value in COMPONENTS.values(listed).items() if name not in ("entity", "tag")}
    return all(value is None or value in values_ever[name] for name, value in given.items())


def _repair_entity(records: Records, repair: Repair) -> str:
    """A repair is known by its component and its start; a delay with no start, by its end and its day of decision."""
    entity = REPAIRS.entity(REPAIRS.values(repair.changed(delay_until=None) if repair.started else repair))
    if repair.started or not repair.delay_decided:
        return entity
    # One that was stored with no day of decision, and has been given it since, keeps its name.
    is_stored = any(row.delay_decided == repair.delay_decided for row in records.all(REPAIRS, entity=entity))
    return entity if is_stored else f"{entity}|{repair.delay_decided}"


def _identify_repairs(records: Records, table: Table) -> None:
    times = []
    for repair in REPAIRS.records(table):
        day = repair.delay_decided or repair.delay_until or "2000-01-01"  # a bad row has no day, and is not kept
        times.append(repair.started or records.clock.undated(date.fromisoformat(day)))
    table["component"] = records.census.entities_at(table["tag"], np.array(times, float))
    table["entity"] = texts([_repair_entity(records, repair) for repair in REPAIRS.records(table)])


def _identify(records: Records, parsed: Parsed) -> None:
    kind, table = parsed.kind, parsed.table
    if kind is COMPONENTS:
        _identify_census(records, parsed)
    elif kind is REPAIRS:
        _identify_repairs(records, table)
    else:
        table["entity"] = texts([kind.entity(row) for row in kind.rows(table)])
    entity = Coded.of((table["entity"] + "|" + table[EFFECTIVE] if OWN_DATE in table else table["entity"]).tolist())
    repeated = np.flatnonzero((np.bincount(entity.codes)[entity.codes] > 1) & (table["entity"] != "") & ~parsed.bad)
    if len(repeated):
        firsts = repeated[group(*(column[repeated] for column in table.values()))[1]]
        clashing = np.isin(entity.codes, np.flatnonzero(np.bincount(entity.codes[firsts]) > 1))
        cause = _("these rows have one key and different values. Keep one, or join columns as in --map tag=Unit+Tag")
        name = "tag" if "tag" in table else kind.key[0]
        errors = {
            int(code): f"{table[name][row]}: {cause}"
            for row, code in zip(np.flatnonzero(clashing), entity.codes[clashing], strict=True)
        }
        parsed.fault_cells(name, entity.codes, errors)
        table["entity"][np.setdiff1d(repeated, firsts)] = ""


def _check_dated_changes(records: Records, parsed: Parsed) -> None:
    kind, usable = parsed.kind, (parsed.table["entity"] != "") & ~parsed.bad
    table = take(parsed.table, usable)
    plan, rows = plan_for(records, kind, table)[0], np.flatnonzero(usable)[table[EFFECTIVE] != ""]
    by_fault = defaultdict(list)
    for place, name, cause in plan.faults():
        by_fault[name, cause].append(rows[place])
    for (name, cause), some in by_fault.items():
        parsed.fault(np.isin(np.arange(len(usable)), some), name, cause)
    if plan.not_yet_enrolled:
        message = _("These were enrolled after the row's date, and do not count before that: {names}.")
        parsed.notes.append(message.format(names=", ".join(plan.not_yet_enrolled[:20])))
    if plan.enrolment_kept and not parsed.sheet:
        parsed.fault(
            usable, "enrolled", _("Another day of enrolment is a correction of the past. Enter it with no date.")
        )
    elif plan.enrolment_kept:
        message = _("These keep their day of enrolment, since another would change the time before the row's: {names}.")
        parsed.notes.append(message.format(names=", ".join(plan.enrolment_kept[:20])))
    whole_sheet = table[EFFECTIVE][~table[OWN_DATE] & (table[EFFECTIVE] != "")]
    if len(whole_sheet) and any(change.effective > whole_sheet[0] for change in records.dated_changes(kind)):
        message = _("Changes of a later day are on record. If they came from a census, import that again after this.")
        parsed.notes.append(message)


def stream_faults(records: Records, given: list[Row]) -> dict[str, Check]:
    """The streams that some new or changed rows would leave impossible on some day, with the check that each breaks."""
    rows = {row.entity: row for row in records.all(STREAMS)}
    for row in given:
        rows[row["entity"]] = rows[row["entity"]].changed(**row) if row["entity"] in rows else Stream(**row)
    found = {}
    for name in {rows[row["entity"]].stream for row in given}:
        own = sorted((row for row in rows.values() if row.stream == name), key=lambda row: row.effective or "")
        results = STREAMS.table([merged_stream(own[: count + 1]) for count in range(len(own))])
        if broken := [check for check in STREAMS.checks if check.broken(results).any()]:
            found[name] = broken[0]
    return found


def _check_streams(records: Records, parsed: Parsed) -> None:
    usable = (parsed.table["entity"] != "") & ~parsed.bad
    for name, check in stream_faults(records, STREAMS.rows(take(parsed.table, usable))).items():
        cause = _("with the stream's other rows, {cause}").format(cause=_(check.message))
        parsed.fault(usable & (parsed.table["stream"] == name), check.field, cause)


def _warn(records: Records, parsed: Parsed) -> None:
    kind, table = parsed.kind, parsed.good()
    # Half a day's grace, since a row dated today with no time of day is at noon.
    if kind.subject and "time" in table and (future := table["time"] > records.now + NOON_S).any():
        message = _("Rows dated in the future: {count}, up to {day}. Check the order of day and month.")
        parsed.notes.append(message.format(count=int(future.sum()), day=show(records.clock.day(table["time"].max()))))
    if kind is READINGS and "ppm" in table and "over_range" not in table:
        parsed.notes += ceiling_doubts(table["ppm"])
    elif kind is REPAIRS and parsed.sheet:
        if undated := [row.tag for row in REPAIRS.records(table) if row.delay_until and not row.delay_decided]:
            message = _("Delays with no day of decision are taken as timely: {tags}. Give it as delay_decided.")
            parsed.notes.append(message.format(tags=", ".join(undated[:20])))
    elif kind is FACTORS:
        for factor in FACTORS.records(table):
            if warning := implausible(factor, records.settings.sector):
                parsed.notes.append(warning)
    elif kind is STREAMS:
        for stream in STREAMS.records(table):
            if (stream.benzene or 0) >= 0.001 and stream.carcinogenic is None and not stream.effective:
                message = _('Stream "{stream}" holds benzene, but is not marked as carcinogenic.')
                parsed.notes.append(message.format(stream=stream.stream))


def check(records: Records, parsed: Parsed) -> None:
    """Adds faults and notes. A register's rows gain their `entity`, which is empty for a row to pass over."""
    check_names(records, parsed)
    if parsed.kind.key:
        _identify(records, parsed)
    if OWN_DATE in parsed.table:
        _check_dated_changes(records, parsed)
    elif parsed.kind is STREAMS:
        _check_streams(records, parsed)
    _warn(records, parsed)
