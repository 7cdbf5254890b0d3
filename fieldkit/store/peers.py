"""The devices that share a site: their standing, and what each is known to hold."""

import json
import re
from collections.abc import Iterable
from gettext import gettext as _
from typing import NamedTuple

from fieldkit.store import decisions, spares, trust
from fieldkit.store.authority import vouched_for
from fieldkit.store.chain import FOUNDERS, Chain, Coverage
from fieldkit.store.decisions import FIELD, OFFICE
from fieldkit.store.engine import Conn, any_text
from fieldkit.store.tables import column_of, keep_local_list, local_list, noted_list, scalar
from fieldkit.store.trust import ADMITTED, NOT_ADMITTED, RETIRED

__all__ = ["ADMITTED", "FIELD", "NOT_ADMITTED", "OFFICE", "RETIRED", "Heard", "Member", "Peers"]
_CLAIMANTS = "claimants"  # the local list of devices whose bundles have asked to be the founder


class Heard(NamedTuple):
    """What a device held when its last bundle was made, and when that arrived here."""

    heads: list[str]
    time: int
    made: float = 0  # by that device's clock. Format 1 does not say


class Member(NamedTuple):
    state: str
    role: str
    rank: int | None  # 0 for the founder, then in order of admission; None if nobody has vouched for it

    @property
    def is_held(self) -> bool:
        """Whether what it writes from now on does not count."""
        return self.state == RETIRED or (self.state == NOT_ADMITTED and self.rank is not None)


class Peers:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    def names(self) -> dict[str, str]:
        """Of the devices on record. One with no name goes by the start of its id."""
        return dict(self._conn.execute("SELECT device, coalesce(name, substr(device, 1, 8)) FROM now_devices"))

    def name(self, device: str) -> str | None:
        """Its name on record, else the one that its bundles give, else one from an admission that does not count."""
        tables = ("now_devices", "peer", "rec_devices")
        names = (scalar(self._conn, f"SELECT name FROM {table} WHERE device = ?", device) for table in tables)
        return next(filter(None, names), None)

    def label(self, device: str) -> str:
        """For a message. The start of its id is added only where its name would not tell it from another."""
        name = self.name(device)
        if name and sum(self.name(other) == name for other in self.every(device)) > 1:
            return f"{name} ({device[:8]})"
        return name or device[:8]

    def every(self, own: str) -> list[str]:
        """Those on record, those that have written or been heard from, and this one."""
        return column_of(self._conn, "SELECT device FROM member UNION SELECT device FROM peer UNION SELECT ?", own)

    def member(self, device: str) -> Member:
        row = self._conn.execute("SELECT state, role, rank FROM member WHERE device = ?", [device]).fetchone()
        return Member(*row) if row else Member(NOT_ADMITTED, OFFICE, None)

    def founders(self) -> list[str]:
        """The first, and each that has taken its place since."""
        return decisions.founders(self._conn)

    def founder(self) -> str | None:
        return next(reversed(self.founders()), None)

    def offices(self) -> list[str]:
        """The admitted devices with that role, the senior first."""
        sql = "SELECT device FROM member WHERE state = ? AND role = ? ORDER BY rank"
        return column_of(self._conn, sql, ADMITTED, OFFICE)

    def role_set_by(self, device: str) -> str | None:
        roles = trust.authority_of(self._conn).roles(device)
        return roles[0].author if roles else None

    def retired_by(self, device: str) -> str | None:
        is_retired = self.member(device).state == RETIRED
        retirement = trust.authority_of(self._conn).retirement(device) if is_retired else None
        return retirement.author if retirement else None

    def vouched_for(self, roots: Iterable[str], more: Iterable[tuple[str, str]]) -> set[str]:
        """The devices whose records may be merged, given more admissions, each as its author and its device.

        An admission that does not count lets records in too. They are then held.
        """
        stored = [(item.author, item.about) for item in decisions.admissions(self._conn)]
        return set(vouched_for([*decisions.founders(self._conn), *roots], [*stored, *more]))

    def held_records(self) -> dict[str, int]:
        """By device: how many it wrote after its retirement, or under an admission that does not count."""
        chain = Chain(self._conn)
        held = chain.by_device(column_of(self._conn, "SELECT batch FROM aside WHERE why = ?", trust.HELD))
        return {device: sum(chain.record_count(numbers).values()) for device, numbers in held.items()}

    def waiting(self, device: str) -> int:
        """How many of its changes wait for review."""
        return len(trust.waiting_batches(self._conn, device))

    def declined(self, device: str) -> int:
        """How many of its changes have been declined."""
        sql = "SELECT count(*) FROM aside CROSS JOIN batch b ON b.id = batch WHERE why = ? AND device = ?"
        return scalar(self._conn, sql, decisions.DECLINED, device)

    def last_heard(self, device: str) -> Heard | None:
        sql = (
            "SELECT CAST(heads AS BLOB), CAST(seen AS INTEGER), total(made) FROM peer WHERE device = ? GROUP BY device"
        )
        row = self._conn.execute(sql, [device]).fetchone()
        return Heard(noted_list(row[0]), row[1], row[2]) if row else None

    def note_heard(self, device: str, name: str, heard: Heard) -> None:
        values = (device, json.dumps(heard.heads), heard.time, name, heard.made)
        self._conn.execute("REPLACE INTO peer VALUES (?, ?, ?, ?, ?)", values)

    def drop_unreadable_notes(self) -> None:
        with any_text(self._conn):
            notes = self._conn.execute("SELECT rowid, device, name FROM peer").fetchall()
        for number, device, name in notes:
            if (
                not re.fullmatch("[0-9a-f]{64}", str(device))
                or not isinstance(name, str | None)
                or "\ufffd" in (name or "")
            ):
                self._conn.execute("DELETE FROM peer WHERE rowid = ?", [number])

    def note_stranger(self, device: str, name: str, time: int) -> None:
        """So that it can be listed, and admitted by its name."""
        self.note_heard(device, name, self.last_heard(device) or Heard([], time))

    def _heads_of(self, devices: Iterable[str]) -> set[str]:
        return {head for heard in map(self.last_heard, devices) if heard for head in heard.heads}

    def held_by(self, devices: Iterable[str]) -> Coverage:
        """What one or another of them is known to have."""
        return Chain(self._conn).coverage(self._heads_of(devices))

    def _others_in_use(self, own: str) -> list[str]:
        return [device for device in self.every(own) if device != own and self.member(device).state != RETIRED]

    def unsent_batches(self, own: str) -> list[int]:
        """This device's batches that no other device in use is known to have."""
        return Chain(self._conn).beyond(self.held_by(self._others_in_use(own)), own)

    def unsent(self, own: str) -> int:
        """How many records those have."""
        return sum(Chain(self._conn).record_count(self.unsent_batches(own)).values())

    def drop_spares_of_sent(self, own: str) -> None:
        spares.drop_through(self._conn, self._heads_of(self._others_in_use(own)))

    def claimants(self) -> list[str]:
        """The devices that ask to be the founder, and have not been confirmed here."""
        asking = {claim.author for claim in decisions.claims(self._conn)} | set(local_list(self._conn, _CLAIMANTS))
        return sorted(asking - set(decisions.founders(self._conn)))

    def claim_notes(self) -> list[str]:
        """Retiring a device silences it, though its code still works: the key that retired it may be the stolen one."""
        asking = [device for device in self.claimants() if self.member(device).state != RETIRED]
        message = _(
            "Device {device} asks to replace the site's founding key. If the office has told you so,"
            " run `fieldkit sync founder CODE` with the code that it gave you."
        )
        return [message.format(device=self.label(device)) for device in asking]

    def note_claimant(self, device: str) -> None:
        keep_local_list(self._conn, _CLAIMANTS, sorted({*local_list(self._conn, _CLAIMANTS), device}))

    def has_claimed(self, device: str) -> bool:
        return any(claim.author == device for claim in decisions.claims(self._conn))

    def confirm_founder(self, device: str) -> None:
        """This is never synced: each device must be told by its own user. Call `Site.take_in` afterwards."""
        earlier = [other for other in local_list(self._conn, FOUNDERS) if other != device]
        keep_local_list(self._conn, FOUNDERS, [*earlier, device])
