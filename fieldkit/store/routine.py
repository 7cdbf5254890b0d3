"""Which of a field device's batches are a technician's ordinary work, and so count without review.

The answer rests only on the batch and on its own chain before it, so nothing that arrives later can change it.
"""

import json
from datetime import date
from functools import cached_property

from fieldkit.model.clock import Clock
from fieldkit.model.kinds import ATTACHMENTS, EDITS, FILES, KINDS, REPORTS, ROUTES, Edit
from fieldkit.model.ldar_kinds import CALIBRATIONS, DISCARDS, NOTES, OGI, OGI_CHECKS, READINGS, REPAIRS, UNTAGGED
from fieldkit.model.visual_kinds import VISUAL_CHECKS
from fieldkit.store import damage
from fieldkit.store.chain import Chain
from fieldkit.store.decisions import CLAIMS, DAMAGE, Place
from fieldkit.store.engine import Conn
from fieldkit.store.layout import PERIOD, PERIOD_BITS
from fieldkit.store.tables import column_of, id_ranges, name_ids, scalar, select, to_text
from fieldkit.store.versions import identity

FIELD_FACTS = {
    kind.name
    for kind in (READINGS, VISUAL_CHECKS, NOTES, CALIBRATIONS, OGI, OGI_CHECKS, UNTAGGED, DISCARDS, ATTACHMENTS)
}
# The last three change no result, and the laptop needs them at once.
_ROUTINE_KINDS = FIELD_FACTS | {kind.name for kind in (REPAIRS, EDITS, FILES, ROUTES, REPORTS)}
_DESCRIBING_A_REPAIR = ("tag", "action", "work_order", "leak_point")
_DELAY = ("delay_until", "delay_reason", "delay_decided", "delay_ground", "delay_approver")


class Routine:
    def __init__(self, conn: Conn) -> None:
        self._conn = conn

    @cached_property
    def _clock(self) -> Clock:
        """From the site's first record of its zone, which never changes. The derived settings may not be there yet."""
        sql = "SELECT value FROM rec_settings r JOIN batch b ON b.id = r.id >> 32 WHERE name = 'timezone'"
        return Clock(json.loads(scalar(self._conn, f"{sql} ORDER BY clock, hash LIMIT 1") or '"UTC"'))

    def covers(self, batch: Place) -> bool:
        conn = self._conn
        seals, entered = conn.execute("SELECT seals, entered FROM batch WHERE id = ?", [batch.number]).fetchone()
        kinds, (ids,) = json.loads(seals).keys(), id_ranges([batch.number])
        if not kinds <= _ROUTINE_KINDS:
            return False
        delays = "SELECT 1 FROM rec_repairs WHERE id BETWEEN ? AND ? AND delay_until NOT NULL"
        if REPAIRS.name in kinds and scalar(conn, delays, *ids):
            return False
        if EDITS.name not in kinds:
            return True
        edits, day = EDITS.records(select(conn, EDITS, "id BETWEEN ? AND ?", ids)), self._clock.day(entered)
        return all(self._is_routine(edit, batch, day) for edit in edits)

    def _is_routine(self, edit: Edit, batch: Place, day: date) -> bool:
        if edit.kind in FIELD_FACTS:
            return self._corrects_days_fact(edit, batch, day)
        if edit.kind == REPAIRS.name and edit.field not in _DELAY:
            is_finish = edit.field == "finished" and not edit.supersedes
            return is_finish or edit.field in _DESCRIBING_A_REPAIR or self._corrects_days_repair(edit, batch, day)
        return edit.kind in (ROUTES.name, DAMAGE, CLAIMS)  # none of these changes a result

    def _corrects_days_fact(self, edit: Edit, batch: Place, day: date) -> bool:
        conn, kind, value = self._conn, KINDS[edit.kind], json.loads(edit.value)
        if edit.time is None or self._clock.day(edit.time) != day:
            return False
        if isinstance(value, dict) and self._clock.day(value["time"]) != day:
            return False
        subject = int(name_ids(conn, [edit.subject or ""])[0]) or None
        where = f'{PERIOD} = ?1 AND "{kind.subject}" IS ?2 AND time BETWEEN ?3 AND ?3'
        stored = select(conn, kind, where, [int(edit.time) >> PERIOD_BITS, subject, edit.time])
        rows = zip(stored["id"].tolist(), kind.rows(to_text(conn, kind, stored)), strict=True)
        return any(identity(kind, row) == edit.entity and self._is_days_own(n >> 32, batch, day) for n, row in rows)

    def _corrects_days_repair(self, edit: Edit, batch: Place, day: date) -> bool:
        value = json.loads(edit.value)
        if isinstance(value, int | float) and self._clock.day(value) != day:
            return False
        sql = "SELECT id >> 32, started FROM rec_repairs WHERE entity = ? AND started NOT NULL AND delay_until IS NULL"
        return any(
            self._clock.day(started) == day and self._is_days_own(number, batch, day)
            for number, started in self._conn.execute(sql, [edit.entity]).fetchall()
        )

    def _is_days_own(self, number: int, batch: Place, day: date) -> bool:
        """Whether an earlier batch is of this one's chain, with nothing of a later day between them.

        So setting the clock back does not reopen a day that the device has left.
        """
        conn, chain = self._conn, Chain(self._conn)
        name = chain.name(number)
        # Rows that were entered again after damage have the place of the batch that they came from.
        earlier = chain.link(damage.originals(conn).get(name, name))
        if not earlier or earlier.counter > chain.coverage([batch.name]).get(earlier.branch, -1):
            return False
        sql = "SELECT max(entered, until) FROM batch WHERE branch = ? AND id BETWEEN ? AND ?"
        return all(
            self._clock.day(time) <= day for time in column_of(conn, sql, batch.branch, earlier.number, batch.number)
        )
