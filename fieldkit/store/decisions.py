"""What devices have decided about one another, and about one another's batches, as the records state it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fieldkit.store.chain import FOUNDERS, Chain, Coverage
from fieldkit.store.engine import Conn
from fieldkit.store.tables import column_of, local_list, scalar

# Kinds of edit that change no field. docs/formats.md has their values.
ROLES = "roles"
REVIEWS = "reviews"
CLAIMS = "founders"
DAMAGE = "damage"

OFFICE, FIELD = "office", "field"
ACCEPTED, DECLINED = "accepted", "declined"

Act = Literal["admit", "retire", "reinstate", "office", "field", "accepted", "declined"]


class Place(NamedTuple):
    """A batch, as far as authority goes."""

    number: int
    name: str
    device: str
    branch: int
    counter: int
    clock: int


PLACE = "b.id, b.hash, b.device, b.branch, b.counter, b.clock"


@dataclass(eq=False)
class Decision:
    batch: Place
    row: int
    act: Act
    about: str  # a device; for a review, a batch
    heads: list[str] = field(default_factory=list)  # a retirement or a role bears on the batches after these
    spared: Coverage = field(default_factory=dict)  # those heads, with their ancestors
    reason: str = ""
    is_claim: bool = False  # to the founder's place

    @property
    def author(self) -> str:
        return self.batch.device

    @property
    def order(self) -> tuple[int, bool, str, int]:
        """The same on every device. Of two reviews with one clock, the refusal is the later."""
        return self.batch.clock, self.act == DECLINED, self.batch.name, self.row

    def bears_on(self, batch: Place) -> bool:
        return batch.counter > self.spared.get(batch.branch, -1)


def founded(site: str, device: str) -> bool:
    """A site's id begins with its first founder's, so no bundle can name another."""
    return device[:32] == site[:32]


def founders(conn: Conn) -> list[str]:
    """The first, then each one that has been confirmed in its place on this device."""
    site = scalar(conn, "SELECT value FROM meta WHERE key = 'site'") or ""
    first = [device for device in column_of(conn, "SELECT DISTINCT device FROM head") if founded(site, str(device))]
    confirmed = local_list(conn, FOUNDERS)
    if not confirmed:
        return first
    # This device may have missed a founder in between. The latest one's claim names them all.
    named = [claim.about for claim in claims(conn) if claim.author == confirmed[-1]]
    return [
        *(device for device in dict.fromkeys([*first, *named, *confirmed]) if device != confirmed[-1]),
        confirmed[-1],
    ]


def _edits(conn: Conn, kind: str, where: str = "1") -> Iterator[tuple[Place, int, str, str, str]]:
    sql = f"SELECT {PLACE}, e.id & 0xFFFFFFFF, e.entity, e.value, coalesce(e.reason, '') FROM rec_edits e"
    for row in conn.execute(f"{sql} JOIN batch b ON b.id = e.id >> 32 WHERE e.kind = ? AND {where}", [kind]):
        yield Place(*row[:6]), row[6], row[7], row[8], row[9]


def admissions(conn: Conn) -> list[Decision]:
    sql = f"SELECT {PLACE}, d.id & 0xFFFFFFFF, d.device FROM rec_devices d JOIN batch b ON b.id = d.id >> 32"
    return [Decision(Place(*row[:6]), row[6], "admit", row[7]) for row in conn.execute(sql)]


def claims(conn: Conn) -> list[Decision]:
    """Each is a device's request to be the founder. Once confirmed, it retires each founder before."""
    return [
        Decision(batch, row, "retire", old, json.loads(value), reason=reason, is_claim=True)
        for batch, row, old, value, reason in _edits(conn, CLAIMS)
    ]


def decisions(conn: Conn) -> list[Decision]:
    """The earliest first. What a device decides about itself is left out."""
    confirmed = founders(conn)
    found = admissions(conn) + [claim for claim in claims(conn) if claim.author in confirmed]
    for batch, row, device, value, _reason in _edits(conn, "devices", "e.field = 'heads'"):
        heads = json.loads(value)
        found.append(Decision(batch, row, "retire" if heads else "reinstate", device, json.loads(heads or "[]")))
    for batch, row, device, value, _reason in _edits(conn, ROLES):
        role, heads = json.loads(value)
        found.append(Decision(batch, row, "office" if role == OFFICE else "field", device, heads))
    for batch, row, name, value, reason in _edits(conn, REVIEWS):
        act: Act = "accepted" if json.loads(value) == ACCEPTED else "declined"
        found.append(Decision(batch, row, act, name, reason=reason))
    chain = Chain(conn)
    for decision in found:
        decision.spared = chain.coverage(decision.heads)
    return sorted((decision for decision in found if decision.about != decision.author), key=lambda item: item.order)
