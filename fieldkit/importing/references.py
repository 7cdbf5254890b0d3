"""Checking a parsed sheet against the site: the names that it refers to, and which row is which record."""

from collections.abc import Collection
from datetime import date
from gettext import gettext as _

import numpy as np

from drivers.sheets.text import nearest
from fieldkit.emissions.factors import implausible
from fieldkit.emissions.rates import ceiling_doubts
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.importing.cells import unknown
from fieldkit.importing.parsing import Parsed
from fieldkit.inventory import library
from fieldkit.model.columns import Array, Coded, group, is_null, take, texts
from fieldkit.model.ldar_kinds import COMPONENTS, FACTORS, READINGS, REPAIRS, STREAMS
from fieldkit.store import register
from fieldkit.store.records import Records
from fieldkit.store.tables import AMONG, Conn, among, column_of, name_ids
from fieldkit.store.tags import Tags

_DEFINED = {
    "components": "SELECT text AS word FROM name WHERE id IN (SELECT name FROM holding)",
    "streams": "SELECT stream AS word FROM now_streams",
    "units": "SELECT unit AS word FROM now_units UNION SELECT unit FROM now_components WHERE unit NOT NULL",
    "tanks": "SELECT tank AS word FROM now_tanks",
    "stocks": "SELECT stock AS word FROM now_stocks",
}


def _defined(conn: Conn, kind: str, words: list[str]) -> Collection[str]:
    if kind == "components" and len(words) < 1000:
        sql = f"SELECT text FROM name JOIN holding ON holding.name = name.id WHERE text IN {AMONG}"
        return set(column_of(conn, sql, among(words)))
    return set(column_of(conn, _DEFINED[kind]))


def check_names(records: Records, parsed: Parsed) -> None:
    for item in (item for item in parsed.kind.fields if item.name in parsed.references):
        coded = parsed.references.pop(item.name)
        known = _defined(records.conn, item.refers, coded.words)
        strange = [index for index, word in enumerate(coded.words) if word and word not in known]
        if strange and item.refers == "units":
            names = ", ".join(coded.words[index] for index in strange[:10])
            parsed.notes.append(_("No component is in these units yet: {units}.").format(units=names))
        elif strange:
            every = column_of(records.conn, _DEFINED[item.refers])
            remedy = _("Correct it, or first run `fieldkit import {kind}`").format(kind=item.refers)
            suggested = 200 if len(every) < 5000 else 5
            errors = {
                index: unknown(
                    coded.words[index], nearest(coded.words[index], every) if n < suggested else None, remedy
                )
                for n, index in enumerate(strange)
            }
            parsed.fault_cells(item.name, coded.codes, errors)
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


def _components_at(conn: Conn, tags: Array, times: Array) -> Array:
    names = name_ids(conn, tags.tolist())
    ids = Tags.load(conn, names if len(names) < 1000 else None).owner(names, times).tolist()
    entities = dict(conn.execute(f"SELECT id, entity FROM now_components WHERE id IN {AMONG}", [among(ids)]))
    return texts([entities.get(number, "") for number in ids])


def _identify_census(records: Records, parsed: Parsed) -> None:
    """A census never revives or reuses a freed tag. A row for one is the old component, and changes nothing."""
    conn, table = records.conn, parsed.table
    table["entity"] = table["tag"] + "#0"
    sql = (
        "SELECT text, entity, tag = text AND removed IS NULL, removed FROM holding JOIN name ON name.id = holding.name"
        " JOIN now_components c ON c.id = component WHERE holding.name IN (SELECT name FROM holding WHERE component IN"
        " (SELECT component FROM holding WHERE tie UNION SELECT id FROM now_components WHERE removed NOT NULL))"
        " ORDER BY since, tie"
    )
    holders: dict[str, list[tuple[str, bool, str | None]]] = {}
    for tag, *holder in conn.execute(sql):
        holders.setdefault(tag, []).append((holder[0], holder[1], holder[2]))
    rows = np.flatnonzero([tag in holders for tag in table["tag"].tolist()]) if holders else np.zeros(0, int)
    histories = register.histories(conn, COMPONENTS, {h[0] for tag in table["tag"][rows] for h in holders[tag]})
    freed = []
    for index, row in zip(rows.tolist(), COMPONENTS.rows(take(table, rows)), strict=True):
        given = {name: value for name, value in row.items() if value is not None and name not in ("entity", "tag")}
        past = [entity for entity, current, _removed in holders[row["tag"]] if not current]
        now = [entity for entity, current, _removed in holders[row["tag"]] if current]
        same = [
            e for e in past if all(any(v.value == value for v in histories[e][name]) for name, value in given.items())
        ]
        if same or (not now and not row.get("removed")):
            table["entity"][index] = ""
            freed += [] if same else [row["tag"]]
        else:
            table["entity"][index] = (now or past)[-1]
    if freed:
        message = _(
            "These tags were removed or replaced, so their rows change nothing: {tags}. To reuse one:"
            " `fieldkit component add`."
        )
        parsed.notes.append(message.format(tags=", ".join(freed[:20])))


def _identify(records: Records, parsed: Parsed) -> None:
    kind, table = parsed.kind, parsed.table
    if kind is COMPONENTS:
        _identify_census(records, parsed)
    else:
        rows = kind.rows(table)
        if kind is REPAIRS:
            times = [
                row.get("started") or records.clock.undated(date.fromisoformat(row.get("delay_until") or "2000-01-01"))
                for row in rows
            ]
            table["component"] = _components_at(records.conn, table["tag"], np.array(times, float))
            rows = [row | ({"delay_until": None} if row.get("started") else {}) for row in kind.rows(table)]
        table["entity"] = texts([kind.entity(row) for row in rows])
    entity = Coded.of(table["entity"].tolist())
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


def _warn(records: Records, parsed: Parsed) -> None:
    kind, table = parsed.kind, parsed.good()
    if kind.subject and "time" in table and (future := table["time"] > records.now + 43200).any():
        message = _("Rows dated in the future: {count}, up to {day}. Check the order of day and month.")
        parsed.notes.append(message.format(count=int(future.sum()), day=show(records.clock.day(table["time"].max()))))
    if kind is READINGS and "ppm" in table and "over_range" not in table:
        parsed.notes += ceiling_doubts(table["ppm"])
    for row in kind.rows(table) if kind in (FACTORS, STREAMS) else ():
        if kind is FACTORS and (warning := implausible({"sector": None} | row, records.settings.sector)):
            parsed.notes.append(warning)
        elif (
            kind is STREAMS
            and (row.get("benzene") or 0) >= 0.001
            and row.get("carcinogenic") is None
            and not row.get("effective")
        ):
            parsed.notes.append(
                _('Stream "{stream}" holds benzene, but is not marked as carcinogenic.').format(stream=row["stream"])
            )


def check(records: Records, parsed: Parsed) -> None:
    """Adds faults and notes. A register's rows gain their `entity`, which is empty for a row to pass over."""
    check_names(records, parsed)
    if parsed.kind.key:
        _identify(records, parsed)
    _warn(records, parsed)
