"""The competing versions of one value, and the winner that every device picks alike."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fieldkit.model.columns import Row
from fieldkit.model.kinds import Edit
from fieldkit.model.schema import AnyKind
from fieldkit.store.engine import Conn
from sync.batch import canonical

VOID = "void"
ORIGINAL = "original"


@dataclass
class Version:
    value: Any
    supersedes: list[str]
    batch: int
    clock: int
    by_hand: bool
    active: bool  # false in a batch that is withdrawn or held, or has not passed review
    field: str = ""
    entity: str = ""
    subject: str = ""
    time: float | None = None
    reason: str = ""

    @property
    def id(self) -> str:
        """A hash of the content, so that the same change made on two devices counts as one."""
        return hashlib.sha256(canonical([self.value, self.supersedes])).hexdigest()[:16]


def identity(kind: AnyKind, row: Row) -> str:
    """How an edit names a fact: by its values and `nth`. The subject is left out, since a tag can change."""
    return canonical(
        {k: v for k, v in row.items() if k in kind.by_name and k != kind.subject and v is not None}
    ).decode()


def read_edits(conn: Conn, kind: str, where: str = "1", *params: Any) -> list[Version]:
    rows = conn.execute(
        "SELECT e.value, e.supersedes, b.id, b.clock, b.source = '', b.id NOT IN (SELECT batch FROM aside),"
        " coalesce(e.field, ''), e.entity, coalesce(e.subject, ''), e.time, coalesce(e.reason, '')"
        f" FROM rec_edits e JOIN batch b ON b.id = e.id >> 32 WHERE e.kind = ? AND {where}",
        (kind, *params),
    )
    return [Version(json.loads(row[0]), (row[1] or "").split(), *row[2:]) for row in rows]


def live(versions: Iterable[Version], void_wins: bool = False) -> list[Version]:
    """The versions that nothing supersedes, the winner first. A person's beats an import's; then the later wins."""
    every = [(version.id, version) for version in versions]
    parents = {name: version.supersedes for name, version in every}
    pending = [name for _name, version in every if version.active for name in version.supersedes]
    superseded = set()
    while pending:
        if (name := pending.pop()) not in superseded:
            superseded.add(name)
            pending += parents.get(name, [])
    standing = [(name, version) for name, version in every if version.active and name not in superseded]
    standing.sort(key=lambda v: (void_wins and v[1].value == VOID, v[1].by_hand, v[1].clock, v[0]), reverse=True)
    return [version for _name, version in standing]


def disagree(standing: list[Version]) -> bool:
    return any(version.value != standing[0].value for version in standing[1:])


def edit(
    kind: str,
    entity: str,
    field: str,
    value: Any,
    *,
    over: Iterable[str],
    reason: str,
    subject: str | None = None,
    time: float | None = None,
) -> Edit:
    """`over` names the versions that it supersedes."""
    return Edit(
        kind=kind,
        entity=entity,
        subject=subject,
        time=time,
        field=field,
        value=canonical(value).decode(),
        supersedes=" ".join(sorted(set(over))),
        reason=reason,
    )
