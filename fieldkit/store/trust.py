"""Each device's standing, and the batches that do not count: the derived tables `member`, `request` and `aside`."""

import json
from collections import defaultdict
from collections.abc import Collection

from fieldkit.model.schema import AnyKind
from fieldkit.store import damage
from fieldkit.store.authority import Authority
from fieldkit.store.chain import Chain
from fieldkit.store.decisions import DECLINED, FIELD, OFFICE, PLACE, Place, decisions, founders
from fieldkit.store.engine import Conn
from fieldkit.store.routine import FIELD_FACTS, Routine
from fieldkit.store.tables import AMONG, among, column_of, scalar
from fieldkit.store.versions import Version, live, read_edits

# Why a batch is set aside. It can also be DECLINED.
WITHDRAWN = "withdrawn"
HELD = "held"  # its device is retired, or was admitted by a batch that does not count
WAITING = "waiting"  # for review
OVERRULED = "overruled"  # a decision that lost to a senior device's

# A device's state.
ADMITTED, RETIRED, NOT_ADMITTED = "admitted", "retired", "not-admitted"


def authority_of(conn: Conn) -> Authority:
    return Authority(founders(conn), decisions(conn))


def why_aside(kind: AnyKind) -> str:
    """SQL for `aside.why` as it bears on new facts of a kind. An import's readings never wait for the rest of it."""
    if kind.name not in FIELD_FACTS:
        return "why"
    return f"iif(why IN ('{WAITING}', '{DECLINED}') AND source != '', NULL, why)"


def not_counting(conn: Conn, kind: AnyKind) -> list[int]:
    """The batches whose facts of this kind are as if they had not been entered. A withdrawn fact is void, instead."""
    return column_of(
        conn, f"SELECT id FROM aside CROSS JOIN batch ON id = batch WHERE {why_aside(kind)} != ?", WITHDRAWN
    )


def waiting_batches(conn: Conn, device: str) -> list[int]:
    return column_of(
        conn, "SELECT id FROM aside CROSS JOIN batch ON id = batch WHERE why = ? AND device = ?", WAITING, device
    )


def withdrawals(conn: Conn, held: Collection[int] | None = None) -> dict[str, list[Version]]:
    """For each batch ever withdrawn, the standing versions of that decision."""
    by_batch = defaultdict(list)
    for edit in read_edits(conn, "batches"):
        if held is not None:
            edit.active = edit.batch not in held
        by_batch[edit.entity].append(edit)
    return {batch: live(versions, void_wins=True) for batch, versions in by_batch.items()}


def _member(authority: Authority, device: str) -> tuple[str, str, str, int | None, str]:
    state = ADMITTED if authority.is_admitted(device) else NOT_ADMITTED
    if authority.retirement(device):
        state = RETIRED
    roles = authority.roles(device)
    terms = json.dumps([role.batch.name for role in roles])
    return device, state, roles[0].act if roles else OFFICE, authority.ranks.get(device), terms


def _note_members(conn: Conn, authority: Authority) -> set[str]:
    """Returns the devices whose roles have changed."""
    devices = {*authority.ranks, *column_of(conn, "SELECT device FROM head UNION SELECT device FROM rec_devices")}
    members = {_member(authority, device) for device in devices}
    before = set(conn.execute("SELECT device, state, role, rank, terms FROM member"))
    if members != before:
        conn.execute("DELETE FROM member")
        conn.executemany("INSERT INTO member VALUES (?, ?, ?, ?, ?)", sorted(members))
    return {device for device, _terms in {(m[0], m[-1]) for m in members} - {(m[0], m[-1]) for m in before}}


def _note_requests(conn: Conn, authority: Authority, added: Collection[int], changed: set[str]) -> None:
    """A request is a batch that needs review."""
    chain, routine = Chain(conn), Routine(conn)
    again = [number for device in changed for number in chain.beyond({}, device)]
    conn.execute(f"DELETE FROM request WHERE batch IN {AMONG}", [among(again)])
    writers = column_of(conn, "SELECT DISTINCT device FROM head")
    ever_field = [device for device in writers if any(role.act == FIELD for role in authority.roles(device))]
    sql = f"SELECT {PLACE} FROM batch b WHERE id IN {AMONG} AND device IN {AMONG} AND NOT lost"
    batches = [Place(*row) for row in conn.execute(sql, (among({*again, *added}), among(ever_field)))]
    requests = [[batch.number] for batch in batches if authority.is_from_field(batch) and not routine.covers(batch)]
    conn.executemany("INSERT OR IGNORE INTO request VALUES (?)", requests)


def _wanted_aside(conn: Conn, authority: Authority) -> dict[int, str]:
    chain = Chain(conn)
    wanted = {decision.batch.number: OVERRULED for decision in authority.void}
    reviewing = {decision.batch.number for decision in authority.void if decision.act in ("accepted", "declined")}
    # CROSS makes SQLite start from the few requests, and not from every batch.
    for number, name in conn.execute("SELECT id, hash FROM request CROSS JOIN batch ON id = batch"):
        if number not in reviewing and not authority.review(name):
            wanted[number] = WAITING
    declined = column_of(conn, f"SELECT id FROM batch WHERE hash IN {AMONG}", among(authority.declined()))
    wanted |= dict.fromkeys(declined, DECLINED)
    for device, state, rank in conn.execute("SELECT device, state, rank FROM member WHERE state != ?", [ADMITTED]):
        retirement = authority.retirement(device)
        if rank is not None and not authority.is_admitted(device):
            wanted |= dict.fromkeys(chain.beyond({}, device), HELD)
        elif state == RETIRED and retirement:
            wanted |= dict.fromkeys(chain.beyond(retirement.spared, device), HELD)
    for batch, standing in withdrawals(conn, wanted).items():
        number = scalar(conn, "SELECT id FROM batch WHERE hash = ?", batch)
        if number and standing and standing[0].value == "void":
            wanted[number] = WITHDRAWN
    # Rows that were entered again after damage go the way of the batch that they came from.
    for kept, original in damage.originals(conn).items():
        again, first = chain.link(kept), chain.link(original)
        if again and first and wanted.get(first.number) in (WITHDRAWN, DECLINED):
            wanted[again.number] = wanted[first.number]
    return wanted


def set_aside(conn: Conn, added: Collection[int] = ()) -> set[int]:
    """Bring the three tables up to date, and return the batches whose standing changed."""
    authority = authority_of(conn)
    _note_requests(conn, authority, added, _note_members(conn, authority))
    wanted = _wanted_aside(conn, authority)
    changed = {batch for batch, _why in wanted.items() ^ set(conn.execute("SELECT batch, why FROM aside"))}
    if changed:
        conn.execute("DELETE FROM aside")
        conn.executemany("INSERT INTO aside VALUES (?, ?)", wanted.items())
    return changed
