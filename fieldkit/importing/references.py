"""Checking a parsed sheet against the site: the names that it refers to, and which row is which record."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from gettext import gettext as _
from typing import Any

import numpy as np

from drivers.sheets.grid import is_error
from drivers.sheets.text import nearest
from fieldkit.emissions.factors import implausible
from fieldkit.emissions.rates import ceiling_doubts
from fieldkit.errors import FieldkitError
from fieldkit.i18n import N_, show
from fieldkit.importing import amounts, doubts
from fieldkit.importing.cells import unknown
from fieldkit.importing.dated_plan import plan_for
from fieldkit.importing.parsed import EFFECTIVE, OWN_DATE, Parsed, a_few
from fieldkit.inventory import library
from fieldkit.model.clock import NOON_S
from fieldkit.model.columns import Coded, Row, Table, group, is_null, take, texts
from fieldkit.model.inventory_kinds import FITTINGS, MIXTURES, STOCKS, TANKS
from fieldkit.model.kinds import KINDS
from fieldkit.model.ldar_kinds import (
    COMPONENTS,
    FACTORS,
    IN_ORDER,
    READINGS,
    REPAIRS,
    STREAMS,
    UNITS,
    Component,
    Repair,
    Stream,
)
from fieldkit.model.schema import Check
from fieldkit.programme.plant import merged_stream
from fieldkit.programme.rule_book import RuleBook, unit_pack
from fieldkit.store.records import Records

# What to say of one name that nothing defines, and of many.
_UNDEFINED = {
    "components": (
        N_("Correct it, or import components first"),
        N_("{count} tags are not in the register ({names}). Correct them, or import components first"),
    ),
    "streams": (
        N_("Correct it, or import streams first"),
        N_("{count} streams are not defined ({names}). Correct them, or import streams first"),
    ),
}
_ONE_KEY = {
    "components": N_(
        "these rows have one key and different values. Keep one, or join two columns with --map tag=Unit+Tag"
    ),
    "repairs": N_("these repairs start at one time. Give each its time of day, or make them one"),
}
_ONE_KEY_OTHER = N_("these rows have one key and different values. Keep one")
_UNDEFINED_OTHER = (
    N_("Correct it, or import it first, under {kind}"),
    N_("{count} names are not defined ({names}). Correct them, or import them first, under {kind}"),
)


def check_names(records: Records, parsed: Parsed, new_tags: Collection[str] = ()) -> None:
    """`new_tags` are those that the same import defines."""
    for item in (item for item in parsed.kind.fields if item.name in parsed.references):
        coded = parsed.references.pop(item.name)
        undefined = records.names.unknown(item.refers, coded.words)
        undefined = undefined.difference(new_tags) if item.name == "tag" else undefined
        strange = [index for index, word in enumerate(coded.words) if word and word in undefined] if undefined else []
        strange = [index for index in strange if not is_error(coded.words[index])]  # those have their own cause
        if strange and item.refers == "units":
            units = ", ".join(coded.words[index] for index in strange[:10])
            parsed.notes.append(_("No component is in these units yet: {units}.").format(units=units))
        elif strange:
            every = records.names.defined(item.refers)
            names = parsed.unknown_words[item.name] = list(dict.fromkeys(coded.words[index] for index in strange))
            kind = _(KINDS[item.refers].label)
            remedy, summary = (_(text) for text in _UNDEFINED.get(item.refers, _UNDEFINED_OTHER))
            summary = summary.format(count=show(len(names)), names=a_few(names), kind=kind)
            suggested = 200 if len(every) < 5000 else 5
            errors = {
                index: unknown(
                    coded.words[index],
                    nearest(coded.words[index], every) if n < suggested else None,
                    remedy.format(kind=kind),
                )
                for n, index in enumerate(strange)
            }
            parsed.fault_cells(item.name, coded.codes, errors, summaries=dict.fromkeys(errors, summary))
    if parsed.kind in (TANKS, FITTINGS):
        _check_library_names(parsed)
    amounts.convert(records, parsed)


def _check_tank_dates(records: Records, parsed: Parsed) -> None:
    """A row that gives one of the two dates is held against the other as it is stored."""
    stored = {row["entity"]: row for row in TANKS.rows(records.undated(TANKS))}
    merged = TANKS.table([stored.get(row["entity"], {}) | row for row in TANKS.rows(parsed.table)])
    cause = _("it would be removed before it is enrolled. Give both dates, or register the tank again by another name")
    parsed.fault(IN_ORDER.broken(merged) & ~parsed.bad, "enrolled", cause)


def _check_marked_stocks(records: Records, parsed: Parsed) -> None:
    """A row with no molecular weight only marks a stock, which must be known by other means."""
    known = {row.stock for row in records.all(MIXTURES)} | {row.stock for row in records.all(STOCKS) if row.vapour_mw}
    names = parsed.table["stock"].tolist()
    is_new = np.array([name not in known and not library.matches("stocks", name) for name in names], bool)
    lacking = is_null(parsed.table["vapour_mw"]) if "vapour_mw" in parsed.table else True
    cause = _("it is empty. Fill it in. A row without it can only mark a built-in stock or a mixture, as with cmr")
    parsed.fault(is_new & lacking & ~parsed.bad, "vapour_mw", cause)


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
            "These tags were removed or replaced, so their rows change nothing: {tags}. To reuse one, add its"
            " component by hand."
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


def identify_repairs(records: Records, table: Table) -> None:
    times = []
    for repair in REPAIRS.records(table):
        day = repair.delay_decided or repair.delay_until or "2000-01-01"  # a bad row has no day, and is not kept
        times.append(repair.started or records.clock.undated(date.fromisoformat(day)))
    holders = records.census.entities_at(table["tag"], np.array(times, float))
    table["component"] = np.where(holders == "", table["tag"] + "#0", holders)  # the same import may define it
    table["entity"] = texts([_repair_entity(records, repair) for repair in REPAIRS.records(table)])


def _identify(records: Records, parsed: Parsed) -> None:
    kind, table = parsed.kind, parsed.table
    if kind is COMPONENTS:
        _identify_census(records, parsed)
    elif kind is REPAIRS:
        identify_repairs(records, table)
    else:
        table["entity"] = texts([kind.entity(row) for row in kind.rows(table)])
    entity = Coded.of((table["entity"] + "|" + table[EFFECTIVE] if OWN_DATE in table else table["entity"]).tolist())
    repeated = np.flatnonzero((np.bincount(entity.codes)[entity.codes] > 1) & (table["entity"] != "") & ~parsed.bad)
    if len(repeated):
        firsts = repeated[group(*(column[repeated] for column in table.values()))[1]]
        clashing = np.isin(entity.codes, np.flatnonzero(np.bincount(entity.codes[firsts]) > 1))
        cause = _(_ONE_KEY.get(kind.name, _ONE_KEY_OTHER))
        name = "tag" if "tag" in table else kind.key[0]
        keys = [show(kind[name].load(key)) for key in table[name][clashing].tolist()]
        errors = {code: f"{key}: {cause}" for key, code in zip(keys, entity.codes[clashing].tolist(), strict=True)}
        summary = f"{a_few(list(dict.fromkeys(keys)))}: {cause}"
        parsed.fault_cells(name, entity.codes, errors, summaries=dict.fromkeys(errors, summary))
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


def _with_packs(records: Records, parsed: Parsed) -> None:
    """A unit's pack is stored whole with its name, so that an upgrade never changes its rules."""
    table, packs = parsed.table, []
    for place, (entity, name) in enumerate(zip(table["entity"].tolist(), table["rules"].tolist(), strict=True)):
        try:
            table["rules"][place], pack = unit_pack(records, entity, name)
        except FieldkitError as error:
            parsed.fault(np.arange(len(table["rules"])) == place, "rules", str(error))
            pack = ""
        packs.append(pack)
    table["pack"] = texts(packs)


def _warn_of_empty_units(records: Records, parsed: Parsed) -> None:
    """A misspelt unit would leave the real one under the wrong rules."""
    if empty := sorted(set(parsed.good()["unit"].tolist()) - set(records.states["unit"].words)):
        parsed.notes.append(_("No component is in these units yet: {units}.").format(units=", ".join(empty[:10])))


def _warn_of_census(records: Records, parsed: Parsed) -> None:
    table = parsed.table
    if "unit" in table:
        own, stored = set(table["unit"].tolist()), set(records.names.defined("units"))
        found = doubts.spellings(sorted(own | stored))
        doubts.tell_spellings(parsed, "unit", [some for some in found if set(some) - own and set(some) - stored])
    if parsed.called_carcinogenic is not None:
        marked = {stream.stream for stream in records.all(STREAMS) if stream.carcinogenic}
        streams = table.get("stream", COMPONENTS["stream"].nulls(len(parsed.numbers)))
        unmarked = parsed.called_carcinogenic & np.array([name not in marked for name in streams.tolist()], bool)
        message = _("the row says carcinogenic, but only its stream counts, and that is not marked so. Mark the stream")
        parsed.note(unmarked, "carcinogenic", message)


def _warn(records: Records, parsed: Parsed) -> None:
    kind, table = parsed.kind, parsed.good()
    # Half a day's grace, since a row dated today with no time of day is at noon.
    if kind.subject and "time" in table and (future := table["time"] > records.now + NOON_S).any():
        message = _("Rows dated in the future: {count}, up to {day}. Check the order of day and month.")
        parsed.notes.append(message.format(count=int(future.sum()), day=show(records.clock.day(table["time"].max()))))
    if kind is COMPONENTS and parsed.sheet:
        _warn_of_census(records, parsed)
    elif kind is READINGS and "ppm" in table and "over_range" not in table:
        parsed.notes += ceiling_doubts(table["ppm"][np.isnan(table["kg_h"])] if "kg_h" in table else table["ppm"])
    elif kind is REPAIRS and parsed.sheet:
        if undated := [row.tag for row in REPAIRS.records(table) if row.delay_until and not row.delay_decided]:
            message = _("Delays with no day of decision are taken as timely: {tags}. Give it as delay_decided.")
            parsed.notes.append(message.format(tags=", ".join(undated[:20])))
        groundless = [row.tag for row in REPAIRS.records(table) if row.delay_until and not row.delay_ground]
        if groundless and any(pack.grounds for pack in records.once(RuleBook).packs):
            message = _("Under the US rules a delay needs its ground, as delay_ground: {tags}. See `fieldkit audit`.")
            parsed.notes.append(message.format(tags=", ".join(groundless[:20])))
    elif kind is UNITS:
        _warn_of_empty_units(records, parsed)
    elif kind is FACTORS:
        for factor in FACTORS.records(table):
            if warning := implausible(factor, records.settings.sector):
                parsed.notes.append(warning)
    elif kind is STREAMS:
        for stream in STREAMS.records(table):
            if (stream.benzene or 0) >= 0.001 and stream.carcinogenic is None and not stream.effective:
                message = _('Stream "{stream}" holds benzene, but is not marked as carcinogenic.')
                parsed.notes.append(message.format(stream=stream.stream))


def check(records: Records, parsed: Parsed, new_tags: Collection[str] = ()) -> None:
    """Adds faults and notes. A register's rows gain their `entity`, which is empty for a row to pass over."""
    check_names(records, parsed, new_tags)
    if parsed.kind.key:
        _identify(records, parsed)
    if OWN_DATE in parsed.table:
        _check_dated_changes(records, parsed)
    elif parsed.kind is STREAMS:
        _check_streams(records, parsed)
    elif parsed.kind is UNITS and "rules" in parsed.table:
        _with_packs(records, parsed)
    elif parsed.kind is TANKS:
        _check_tank_dates(records, parsed)
    elif parsed.kind is STOCKS:
        _check_marked_stocks(records, parsed)
    _warn(records, parsed)
