"""Everything ever recorded of one component, void or not, with each edit of it."""

from collections.abc import Iterator
from dataclasses import dataclass

from fieldkit.model.columns import Row, take
from fieldkit.model.kinds import DATED_CHANGES, KINDS
from fieldkit.model.ldar_kinds import COMPONENTS, REPAIRS
from fieldkit.model.schema import AnyKind
from fieldkit.store import facts, register
from fieldkit.store.engine import Conn
from fieldkit.store.site import Site
from fieldkit.store.stored_facts import facts_at
from fieldkit.store.tables import column_of, select
from fieldkit.store.tags import Tags
from fieldkit.store.versions import Version, read_edits


@dataclass
class Recorded:
    """One record as it was first entered, and what has been done to it."""

    kind: AnyKind
    id: int
    original: Row
    is_void: bool
    counts: bool
    edits: list[Version]


def _register_row(conn: Conn, kind: AnyKind, entity: str) -> Recorded:
    stored = select(conn, kind, "entity = ? ORDER BY id", [entity])
    standing = register.resolve(kind, entity, register.histories(conn, kind, [entity])[entity])
    return Recorded(
        kind=kind,
        id=int(stored["id"][0]),
        original=kind.rows(stored)[0],
        is_void=standing is None,
        counts=standing is not None,
        edits=read_edits(conn, kind.name, "e.entity = ?", entity),
    )


def _facts(site: Site, number: int) -> Iterator[Recorded]:
    names = column_of(site.conn, "SELECT name FROM holding WHERE component = ?", number)
    tags = Tags.load(site.conn, names)
    for kind in (kind for kind in KINDS.values() if kind.subject == "tag"):
        points = facts.of_subjects(site.conn, kind, names, ("tag", "time"))
        own = tags.owner(points["tag"], points["time"]) == number
        if not own.any():
            continue
        for fact in facts_at(site, kind, take(points, own)):
            standing = fact.standing
            yield Recorded(
                kind=kind,
                id=standing.rows[0],
                original=fact.original,
                is_void=standing.is_void,
                counts=standing.shown is not None,
                edits=standing.edits,
            )


def component_history(site: Site, number: int) -> list[Recorded]:
    """The component's own row, then its dated changes and its repairs, then its facts by kind."""
    conn, entity = site.conn, site.census.component(number).entity
    # A repair's key begins with its component's, so the first test lets the index be used.
    repairs = column_of(
        conn, "SELECT DISTINCT entity FROM rec_repairs WHERE entity > ? AND component = ?", entity, entity
    )
    sql = "SELECT DISTINCT entity FROM rec_dated_changes WHERE kind = ? AND record = ?"
    return [
        _register_row(conn, COMPONENTS, entity),
        *(_register_row(conn, DATED_CHANGES, change) for change in column_of(conn, sql, COMPONENTS.name, entity)),
        *(_register_row(conn, REPAIRS, repair) for repair in repairs),
        *_facts(site, number),
    ]
