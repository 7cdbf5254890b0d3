"""Where two devices disagree. Every device shows the same winner, and the conflict stays until a person closes it."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fieldkit.model.kinds import DATED_CHANGES, KINDS
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.store import facts, register
from fieldkit.store.engine import Conn
from fieldkit.store.tables import column_of, name_ids
from fieldkit.store.tags import Tags
from fieldkit.store.versions import Version, disagree, live, read_edits

CLAIM = "claim"  # stands as the field of a conflict in which two components have one tag


@dataclass
class Conflict:
    kind: AnyKind
    entity: str
    subject: str
    field: str  # empty for a fact, which is corrected whole
    versions: list[Version]  # one for each value, the winner first

    @property
    def id(self) -> str:
        return hashlib.sha256("\0".join([self.kind.name, self.entity, self.subject, self.field]).encode()).hexdigest()[
            :8
        ]


def _distinct(versions: list[Version]) -> list[Version]:
    return [v for index, v in enumerate(versions) if all(v.value != other.value for other in versions[:index])]


def _of_register(conn: Conn, kind: AnyKind) -> Iterator[Conflict]:
    label = f'"{"tag" if "tag" in kind.by_name else kind.key[0]}"'
    if kind is DATED_CHANGES:
        label = "replace(record, '#0', '') || ' ' || field || ' ' || effective"
    subjects = dict(conn.execute(f"SELECT entity, {label} FROM now_{kind.sql_name} WHERE conflict"))
    for entity, history in register.histories(conn, kind, subjects).items() if subjects else ():
        for field in kind.fields:
            if disagree(standing := live(history[field.name])):
                yield Conflict(kind, entity, str(subjects[entity] or ""), field.name, _distinct(standing))


def _of_facts(conn: Conn, kind: AnyKind) -> Iterator[Conflict]:
    edits = read_edits(conn, kind.name)
    if len(edits) < 2:
        return
    names = name_ids(conn, [edit.subject for edit in edits])
    scope = facts.Scope(kind, {}, Tags.load(conn, names) if kind.subject == "tag" else None)
    by_fact = defaultdict(list)
    for edit, owner in zip(edits, scope.owner(names, np.array([e.time for e in edits], float)).tolist(), strict=True):
        by_fact[owner, edit.entity].append(edit)
    for versions in by_fact.values():
        if disagree(standing := live(versions, void_wins=True)):
            yield Conflict(kind, standing[0].entity, standing[0].subject, "", _distinct(standing))


def _claims(conn: Conn) -> Iterator[Conflict]:
    # Only a retag or a reuse can put two components on one tag. Only those holdings have a `tie`, so it finds them.
    sql = (
        "SELECT tag FROM now_components WHERE removed IS NULL AND tag IN (SELECT c.tag FROM holding"
        " JOIN now_components c ON c.id = component WHERE tie) GROUP BY tag HAVING count(*) > 1"
    )
    for tag in column_of(conn, sql):
        entities = column_of(
            conn, "SELECT entity FROM now_components WHERE tag = ? AND removed IS NULL ORDER BY 1", tag
        )
        claims = []
        for entity, history in register.histories(conn, COMPONENTS, entities).items():
            claim = live(history["tag"])[0]
            claim.value = entity
            claims.append(claim)
        yield Conflict(COMPONENTS, entities[0], tag, CLAIM, claims)


def conflicts(conn: Conn) -> list[Conflict]:
    found = list(_claims(conn))
    for kind in KINDS.values():
        found += _of_register(conn, kind) if kind.key else _of_facts(conn, kind) if kind.subject else []
    return sorted(found, key=lambda item: (item.kind.name, item.subject, item.field, item.entity))
