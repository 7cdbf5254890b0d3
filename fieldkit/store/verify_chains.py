"""Checking the chains of batches: their links, their signatures, and that no batch which something names is gone."""

import json
from collections.abc import Iterator
from gettext import gettext as _

from fieldkit.store import damage
from fieldkit.store.adding import EXPECTED_HEADS
from fieldkit.store.decisions import claims, decisions
from fieldkit.store.engine import Conn
from fieldkit.store.sealed import Stored
from fieldkit.store.tables import column_of, local_list, noted_list
from sync.batch import Head
from sync.keys import is_genuine


def _links(batches: list[Stored]) -> Iterator[str]:
    seen = {""}
    tips: dict[int, str] = {}
    for stored in batches:
        header = stored.header
        if not stored.seals:
            yield _("Batch {batch}: its header was edited or inserted.").format(batch=str(stored.name)[:12])
        elif header.parent not in seen:
            yield _("Batch {batch} was deleted.").format(batch=header.parent[:12])
        elif tips.get(stored.branch, header.parent) != header.parent:
            yield _("Batch {batch}: its header was edited or inserted.").format(batch=stored.name[:12])
        seen.add(stored.name)
        tips[stored.branch] = stored.name


def _signatures(conn: Conn, batches: list[Stored]) -> Iterator[str]:
    tips = {stored.branch: (stored.header.device, stored.name) for stored in batches}
    heads = {row[0]: Head(*row[1:]) for row in conn.execute("SELECT branch, device, batch, signature FROM head")}
    for branch in sorted(tips.keys() | heads.keys(), key=str):
        head = heads.get(branch)
        if branch not in tips:
            yield _("Batch {batch} was deleted.").format(batch=str(heads[branch].batch)[:12])
        elif not head or head[:2] != tips[branch] or not is_genuine(head):
            yield _("Batch {batch} has no valid signature.").format(batch=str(tips[branch][1])[:12])


def _named(conn: Conn, batches: list[Stored]) -> Iterator[tuple[str, list[str]]]:
    """Who names some batches, and their names."""
    for name, heads in conn.execute("SELECT name, heads FROM rec_reports"):
        yield _("the report {file}").format(file=name), json.loads(heads)
    for year, heads in conn.execute("SELECT year, heads FROM rec_closings"):
        yield _("the closing of {year}").format(year=int(year)), json.loads(heads)
    yield _("a later batch"), [name for stored in batches if stored.seals for name in stored.header.saw.split()]
    yield _("a later batch"), [name for decision in (*decisions(conn), *claims(conn)) for name in decision.heads]
    yield _("a later batch"), column_of(conn, "SELECT entity FROM rec_edits WHERE kind IN ('batches', 'reviews')")
    for heads in column_of(conn, "SELECT CAST(heads AS BLOB) FROM peer"):
        yield _("another device"), noted_list(heads)
    yield _("this file's own list"), local_list(conn, EXPECTED_HEADS)


def missing_batches(conn: Conn, batches: list[Stored]) -> dict[str, str]:
    """Each that is named, and is neither here nor on record as lost, with the first that names it."""
    accounted_for = {item.batch for item in damage.set_aside(conn)} | {stored.name for stored in batches}
    missing: dict[str, str] = {}
    for by, names in _named(conn, batches):
        for name in sorted(set(names) - accounted_for):
            missing.setdefault(name, by)
    return missing


def chain_problems(conn: Conn, batches: list[Stored]) -> list[str]:
    problems = [*_links(batches), *_signatures(conn, batches)]
    on_record = {item.batch for item in damage.set_aside(conn)}
    for stored in batches:
        if stored.is_lost and stored.name not in on_record:
            problems.append(_("Batch {batch} was deleted.").format(batch=str(stored.name)[:12]))
    for name, by in missing_batches(conn, batches).items():
        problems.append(_("Batch {batch} was deleted: {by} names it.").format(batch=name[:12], by=by))
    return list(dict.fromkeys(problems))
